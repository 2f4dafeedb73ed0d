import numpy as np
import pytest

import optroute
from optroute.search.worst_case.ranking import ranking
from optroute.search.worst_case.reversal_times import has_table, least_ticks
from tests.exhaustive.reversals import reversal_optima


@pytest.mark.parametrize("name", ["path:2", "path:5", "cycle:5", "star:5", "complete:4", "falcon5"])
def test_every_permutation_against_exhaustive_search(name):
    graph = optroute.load_graph(name)
    n, ticks = len(graph.vertices), least_ticks(graph._plain)
    known = reversal_optima(n, graph.edges)
    assert has_table(graph._plain) and len(ticks) == len(known)
    assert ticks[ranking(n).numbers(np.array(list(known)))].tolist() == list(known.values())


def test_the_known_table_of_a_path_of_six():
    times = least_ticks(optroute.load_graph("path:6")._plain) / 3
    assert (times.max(), times.mean()) == pytest.approx((13 / 3, 3.099), abs=6e-4)


@pytest.mark.parametrize("name", ["path:1", "path:9", "complete:6", [(0, 1), (2, 3)]])
def test_other_graphs_have_none(name):
    assert not has_table(optroute.load_graph(name)._plain)
