from pathlib import Path

import pytest

import optroute

PROBLEMS = {method.problem for method in optroute.methods()}


def test_the_library_is_large_enough_and_small_enough():
    assert len(optroute.library()) >= 300
    assert (
        sum(f.stat().st_size for f in (Path(__file__).parent.parent / "instances").iterdir()) < 5e6
    )
    used = {name.split("/")[1].partition(":")[0] for name in optroute.library("route/")}
    assert used == {graph.name.partition(":")[0] for graph in optroute.graphs()}


@pytest.mark.parametrize("problem", sorted(PROBLEMS))
def test_every_solution_holds(problem):
    checked = [optroute.verify(name).result for name in optroute.library(f"{problem}/")]
    assert checked and {result.instance.problem for result in checked} == {problem}


def test_a_name_stands_for_a_file():
    name = "library:route/grid:3x3/depth/0"
    assert optroute.route(name).value == optroute.load_result(name).value
    with pytest.raises(optroute.InputError, match="did you mean 'route/grid:3x3/depth/0'"):
        optroute.load_result("library:route/grid:3x3/dept/0")
