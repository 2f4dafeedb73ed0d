"""A true certificate, used where its argument does not hold. Each must meet its own objection."""

import pytest

from optroute.checker.reading import Part, Rejected
from optroute.verify.claims import checker
from tests.checker.test_damage import restore, sample


def reason(problem, certificate, folder):
    claim = {"problem": problem, "bound": -99, "certificate": certificate}
    with pytest.raises(Rejected) as rejection:
        checker().check_claim(Part(claim, folder))
    return str(rejection.value)


def with_an_edge(u, v):
    return lambda problem: {"edges": [*problem["edges"], [u, v]]}


def with_nodes(change):
    return lambda problem: {"nodes": change(problem["nodes"])}


def priced(problem):
    return {
        "cost": "price",
        "runs": [{"nodes": [i], "cost": 1, "with_swap": 2} for i in range(len(problem["nodes"]))],
        "edge_prices": [1] * len(problem["edges"]),
        "readout_prices": [0] * problem["vertices"],
        "measured": [],
    }


@pytest.mark.parametrize(
    ("name", "change", "objection"),
    [
        ("route search tree", {"cost": "depth"}, "does not bound"),
        ("route pair flows", {"cost": "depth"}, "does not bound"),
        ("route meetings", {"cost": "depth"}, "does not bound"),
        ("route timetables", {"cost": "depth"}, "does not bound"),
        ("route jerrum", {"cost": "depth"}, "does not bound"),
        ("route inversions", {"cost": "reversal"}, "does not bound"),
        ("route cut", {"cost": "reversal"}, "does not bound"),
        ("route exits", {"cost": "teleport", "ancillas": 6}, "does not bound"),
        ("route congestion", {"cost": "depth"}, "does not bound"),
        ("route distance", {"cost": "hamiltonian"}, "does not bound"),
        ("route entanglement", {"cost": "depth"}, "does not bound"),
        ("route inversions", with_an_edge(0, 5), "off the line"),
        ("route distance", {"targets": [4, 4, -1, -1, -1]}, "share a target"),
        ("route pair flows", lambda p: {"targets": [-1, -1, *p["targets"][2:]]}, "are free"),
        ("route meetings", lambda p: {"targets": [-1] * p["vertices"]}, "no token"),
        ("worst-case fetching", {"cost": "depth"}, "only the swaps"),
        ("map conflicts", {"cost": "depth"}, "only the SWAPs"),
        ("map suffixes", priced, "only the SWAPs"),
        ("map refutation", priced, "no formula"),
        ("map critical path", {"cost": "swaps"}, "only the depth"),
        ("map late gate", {"cost": "swaps"}, "only the depth"),
        ("map work", {"cost": "swaps"}, "only the depth"),
        ("map gates alone", {"cost": "swaps"}, "only a price"),
        ("map decision diagrams", {"cost": "depth"}, "do not bound the depth"),
        (
            "map decision diagrams on a torus",
            lambda p: {"edge_prices": [0, *p["edge_prices"][1:]]},
            "prices of its own",
        ),
        ("map suffixes", with_an_edge(0, 26), "no host"),
        ("map conflicts", with_nodes(lambda nodes: nodes[::-1]), "out of order"),
        ("map conflicts", with_nodes(lambda nodes: [nodes[0] | {"pins": True}]), "a measurement"),
        (
            "map priced swaps",
            lambda p: {"runs": [*p["runs"], {"nodes": [0, 1], "cost": 0, "with_swap": 0}]},
            "not on one pair",
        ),
        ("paths cut", lambda p: {"pairs": p["pairs"] * 2}, "of their own"),
        ("surface cut", {"place": True}, "slots are open"),
        ("surface rim", {"dense": True}, "qubits move"),
        ("surface refutation", {"dense": True}, "no formula"),
        ("transpose degree", lambda p: {"images": p["images"] * 2}, "two images"),
    ],
)
def test_on_another_problem(name, change, objection, tmp_path):
    restore(own := sample(name), tmp_path)
    problem = own.problem | (change(own.problem) if callable(change) else change)
    assert objection in reason(problem, own.certificate, tmp_path)


def test_a_token_counts_in_one_pattern_only(tmp_path):
    own = sample("route search tree")
    group = {"tokens": [0], "table": [0] * own.problem["vertices"]}
    forged = own.certificate | {"patterns": [group, group], "tree": [-1]}
    assert "is in two" in reason(own.problem, forged, tmp_path)


def test_a_pair_is_decided_once(tmp_path):
    own = sample("paths prices")
    forged = own.certificate | {"tree": [{"pair": 0}, {"pair": 0}]}
    assert "decided twice" in reason(own.problem, forged, tmp_path)


PATH = {"problem": "worst-case", "vertices": 4, "edges": [[0, 1], [1, 2], [2, 3]], "ancillas": 2}


@pytest.mark.parametrize(
    ("cost", "paths", "objection"),
    [
        ("depth", [[0, 1, 2]], "over two vertices"),
        ("depth", [[0, 1], [1, 2]], "at once"),
        ("reversal", [[0, 2]], "not on a simple path"),
        ("teleport", [[0, 1]], "no permutation"),
        ("teleport", [[0, 1, 2], [2, 1, 0]], "too many paths"),
    ],
)
def test_a_worst_cases_schedules_keep_the_rules(cost, paths, objection, tmp_path):
    moves = [{"path": path, "start": 0} for path in paths]
    forged = {"kind": "schedules", "schedules": [{"moves": moves}]}
    assert objection in reason(PATH | {"cost": cost}, forged, tmp_path)


@pytest.mark.parametrize(
    ("witness", "objection"),
    [
        ({"shape": "complete", "order": [0, 1, 2, 3]}, "does not hold"),
        ({"shape": "star", "order": [1, 0, 2, 3]}, "does not hold"),
        ({"shape": "tree", "order": [0, 3, 1, 2]}, "does not hold"),
        ({"shape": "modular", "rows": [[0, 1], [2, 3]], "columns": [0]}, "not modular"),
        ({"shape": "modular", "rows": [[1, 0], [2, 3]], "columns": []}, "no column"),
    ],
)
def test_a_routing_number_needs_its_shape(witness, objection, tmp_path):
    forged = {"kind": "routing number"} | witness
    assert objection in reason(PATH | {"cost": "depth"}, forged, tmp_path)
