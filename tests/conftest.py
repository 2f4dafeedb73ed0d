import gc
import logging
import os
import signal
import threading

import pytest
from hypothesis import HealthCheck, settings

from optroute._compiling import loading
from optroute._kernels import interpret_for

settings.register_profile(
    "seeded",
    derandomize=not os.environ.get("OPTROUTE_FRESH_EXAMPLES"),
    deadline=None,
    database=None,
    max_examples=100,
    print_blob=True,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def compiled_kernels():
    """The command line switches to interpreted kernels, which must not leak into other tests."""
    yield
    interpret_for(0)


@pytest.fixture
def bugs():
    """The notes on bugs of ours. A test that asks for these must cause at least one."""
    return []


@pytest.fixture
def failures():
    """The notes on a solver that has failed. Only a test that asks for these may cause one."""
    return []


@pytest.fixture(autouse=True)
def no_method_fails_unseen(request):
    """A run survives any crash in a lane, so one would pass with only a note.

    A test that expects a solver's failure asks for `failures`, and for a bug it asks for `bugs`.
    """
    expected, may_fail = ("bugs" in request.fixturenames), ("failures" in request.fixturenames)
    met, failures = request.getfixturevalue("bugs"), request.getfixturevalue("failures")

    class Notes(logging.Handler):
        def emit(self, record):
            if hasattr(record, "bug"):
                met.append(record)
            elif "solver failed" in record.getMessage():
                failures.append(record.getMessage())

    logging.getLogger("optroute").addHandler(notes := Notes())
    yield
    logging.getLogger("optroute").removeHandler(notes)
    assert bool(met) == expected, "\n".join(map(notes.format, met)) or "no bug was noted"
    assert may_fail or not failures, failures


@pytest.fixture(autouse=True)
def kernels_are_listed(monkeypatch):
    """`optroute warm-up` compiles what is listed, so no call may have other argument types."""
    from optroute._compiling.catalogue import compilations_of

    unlisted = []

    def load(dispatcher, signature):
        name = loading.name_of(dispatcher.py_func)
        if signature not in [each.signature for each in compilations_of(name)]:
            unlisted.append(name)
        return loaded(dispatcher, signature)

    loaded = loading._load
    monkeypatch.setattr(loading, "_load", load)
    yield
    assert not unlisted, f"run `make kernels`, which lists the argument types of {unlisted}"


def pytest_collection_finish():
    """By now the heavy libraries are loaded, and no garbage collection need walk them again."""
    gc.freeze()


def pytest_configure():
    """A shell ignores SIGINT in what it starts in the background, and children inherit that."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.default_int_handler)
