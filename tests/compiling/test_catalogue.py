"""The list of kernels is whole. A fixture of all tests checks that its argument types are."""

import copy
import pickle

import numba
import pytest

import optroute
from benchmarks.kernels import all_kernels
from optroute._compiling import catalogue
from optroute._compiling.sources import used_by
from optroute.solve.mapping import forecasts

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def test_every_kernel_is_listed():
    assert list(catalogue.listed()) == all_kernels()


def test_the_types_read_back():
    for name, rows in catalogue.listed().items():
        found = [
            list(map(catalogue.described, c.signature)) for c in catalogue.compilations_of(name)
        ]
        assert found == [row["types"] for row in rows]


def test_a_forecast_names_kernels_that_have_one_signature():
    """A second one would be compiled for every job, although few need it."""
    names = [n for value in vars(forecasts).values() if type(value) is tuple for n in value]
    assert len(names) > 10
    assert {len(catalogue.compilations_of(name)) for name in names} == {1}


def test_no_kernel_calls_another():
    """The compiling processes pass named tuples in their own way, which only steps share."""
    for name in catalogue.listed():
        used = used_by(catalogue.dispatcher_named(name).py_func)
        assert not [called for called, value in used if hasattr(value, "py_func")], name


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
@pytest.mark.parametrize("model", ["swap", "reversal", "teleport"])
def test_a_copy_of_a_result_needs_no_other_types(model, copied):
    """A pool of processes returns such copies. The fixture `kernels_are_listed` checks types."""
    result = optroute.route("path:6", [4, 2, 5, 0, 3, 1], model=model)
    again = copied(result)
    optroute.verify(again)
    assert optroute.to_json(again) == optroute.to_json(result)
    assert optroute.route(again.instance).value == result.value
