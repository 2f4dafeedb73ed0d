import gc
import logging
import signal
import threading

import pytest
from hypothesis import HealthCheck, settings

from optroute._kernels import interpret_for

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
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


@pytest.fixture(autouse=True)
def no_method_fails_unseen(request):
    """A run survives any crash in a lane, so one would pass with only a note.

    A test that expects a solver's failure asks for `caplog`, and for a bug it asks for `bugs`.
    """
    expected = "bugs" in request.fixturenames
    met, failures = request.getfixturevalue("bugs"), []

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
    assert not failures or "caplog" in request.fixturenames


def pytest_collection_finish():
    """By now the heavy libraries are loaded, and no garbage collection need walk them again."""
    gc.freeze()


def pytest_configure():
    """A shell ignores SIGINT in what it starts in the background, and children inherit that."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.default_int_handler)
