"""The torus that stands in for a large chip: its symmetries, its bounds and its plans."""

import random
from dataclasses import replace
from itertools import combinations, count

import numpy as np
import pytest

import optroute
from optroute._api.mapping import mapping_instance
from optroute._arrays import pairs
from optroute.encodings.mapping import places
from optroute.encodings.solvers import sat
from optroute.heuristics.mapping.swap_beam.mapper import one_sweep
from optroute.heuristics.mapping.swap_beam.routes import Route
from optroute.problems.mapping.cost_model import DEPTH
from optroute.problems.mapping.skeleton import Node, Plan, Skeleton
from optroute.search.mapping import torus
from optroute.search.mapping.diagram import search
from optroute.search.mapping.diagram.search import Limits
from optroute.search.mapping.params import DiagramParams
from optroute.solve.mapping import searcher
from optroute.solve.mapping.covers import cover_of
from optroute.solve.mapping.params import ProvingParams
from optroute.verify.mapping.plans import replay_plan
from tests.circuits import built
from tests.claims import accepts, job_for, problem_of, written
from tests.exhaustive.mapping_models import optimum
from tests.mapping_cases import skeleton_of
from tests.search.mapping.test_diagrams import searched
from tests.solve.mapping.test_models import built as built_with_blocks

FORK = [[0, 1], [1, 2], [1, 3]]
SMALL = {"square": torus._torus(torus._SQUARE, 16), "heavy hex": torus._torus(torus._HEAVY_HEX, 20)}


@pytest.mark.parametrize("lattice", SMALL)
def test_the_symmetries_are_a_group_of_automorphisms(lattice):
    graph, symmetries = SMALL[lattice]
    assert (np.sort(symmetries) == np.arange(graph.n)).all()
    assert (graph.distances[*symmetries[:, graph.ends].T] == 1).all()
    products = symmetries[:, symmetries].reshape(-1, graph.n)
    assert {row.tobytes() for row in products} == {row.tobytes() for row in symmetries}


@pytest.mark.parametrize("device", ["falcon27", "sycamore54", "hummingbird65", "grid:5x9"])
def test_a_chip_is_a_subgraph_of_its_torus(device):
    chip = optroute.load_graph(device)._plain
    (graph, symmetries), image = cover_of(chip)
    assert len(set(image)) == chip.n and image.min() >= 0
    assert (graph.distances[*image[chip.ends].T] == 1).all()
    assert (graph.distances[*symmetries[:, graph.ends].T] == 1).all()


def test_only_an_embedding_lets_the_torus_stand_for_a_chip():
    chip = optroute.load_graph("grid:4x4")._plain
    lattice, image = cover_of(chip)
    assert lattice.holds(chip, image)
    folded = image[[0, 1, 0, 1, 4, 5, 4, 5] * 2]
    assert (lattice.graph.distances[*folded[chip.ends].T] == 1).all()
    for wrong in (folded, np.roll(image, 1), image - lattice.graph.n):
        assert not lattice.holds(chip, wrong)


def test_a_chip_with_a_shortcut_has_no_torus():
    grid = optroute.load_graph("grid:4x4")
    assert cover_of(grid._plain) is not None
    assert cover_of(optroute.load_graph([*grid.edges, (1, 4)])._plain) is None


@pytest.mark.parametrize("width", [2, 60])
@pytest.mark.parametrize("lattice", SMALL)
def test_symmetry_loses_no_plan(lattice, width):
    params = DiagramParams(first_width=width, narrower=1)
    graph, symmetries = SMALL[lattice]
    for seed in range(6):
        rng = random.Random(seed)
        gates = [rng.sample(range(5), 2) for _ in range(9)]
        skeleton = skeleton_of(graph, gates, commute=seed == 0)
        bound, cost = searched(skeleton, symmetries=symmetries, params=params)
        assert bound == cost
        assert not cost or sat.decide(skeleton, cost - 1, 0, 1) is None


def test_what_fits_only_the_torus_is_not_taken_for_the_optimum(monkeypatch):
    """Two qubits with four partners each lie across a square, and the chip is too narrow for it."""
    monkeypatch.setattr(searcher, "PROVING", ProvingParams(large_chip=0))
    assert cover_of(optroute.load_graph("grid:3x4")._plain)
    gates = [(0, 2), (1, 2), (0, 3), (1, 3), (0, 4), (0, 5), (1, 6), (1, 7)]
    circuit = built(8, [("cx", gate, []) for gate in gates])
    result = optroute.map_circuit(circuit, "grid:3x4", method="search")
    assert (result.status, result.value) == ("optimal", 1)


@pytest.mark.parametrize("device", ["hummingbird65", "sycamore54"])
def test_plans_from_the_torus_are_brought_to_the_chip(device):
    chip = optroute.load_graph(device)._plain
    cover, skeleton = cover_of(chip), skeleton_of(chip, list(combinations(range(4), 2)))
    relaxed, limits = (
        replace(skeleton, graph=cover.torus.graph),
        Limits(10**9, lambda: 9, lambda: False),
    )
    *_, (bound, plan) = search.outcomes(relaxed, limits, cover.torus.symmetries)
    assert bound > 0
    for symmetry in cover.torus.symmetries[::50]:
        turned = plan._replace(layout=symmetry[plan.layout], swaps=symmetry[plan.swaps])
        assert replay_plan(skeleton, cover.on_device(skeleton, turned)).cost == bound


def test_a_measured_qubit_is_not_put_in_the_way_of_a_plan_from_the_torus():
    chip = optroute.load_graph("grid:4x4")._plain
    cover = cover_of(chip)
    nodes = Node((2, 3), 0, pinned=True), Node((0, 1, 3), 1)
    skeleton = Skeleton(chip, 3, nodes)
    for path in ([0, 1, 2], [1, 0, 4], [4, 0, 1], [5, 1, 0]):
        start, middle, end = cover.image[path]
        layout = np.array([start, end, cover.image[15]])
        plan = Plan(layout, pairs([(start, middle)]), np.array([0, 1]))
        assert replay_plan(skeleton, cover.on_device(skeleton, plan)).cost == 1


@pytest.mark.parametrize("device", ["falcon7", "falcon16", "grid:3x3"])
def test_a_small_chip_has_a_torus_with_no_short_way_round(device):
    chip = optroute.load_graph(device)._plain
    lattice, image = cover_of(chip)
    assert lattice.holds(chip, image) and lattice.graph.n >= 96


@pytest.mark.parametrize("lattice", SMALL)
def test_a_qubit_may_as_well_begin_on_an_origin(lattice):
    """The least depth is the same with and without that, and so with the radii that follow."""
    graph, symmetries = SMALL[lattice]
    origins = tuple(np.unique(symmetries.min(axis=0)).tolist())
    for seed in range(4):
        rng = random.Random(seed)
        gates = [rng.sample(range(4 + seed % 2), 2) for _ in range(5)]
        free = replace(skeleton_of(graph, gates, commute=seed == 0), model=DEPTH)
        anchored = replace(free, origins=origins)
        depth = next(value for value in count(1) if sat.decide(anchored, value, 0, 1))
        assert replay_plan(free, sat.decide(anchored, depth, 0, 1)).cost == depth
        assert sat.decide(free, depth - 1, 0, 1) is None


@pytest.mark.parametrize("seed", range(3))
def test_the_radii_hold_a_plan_of_the_beam(seed):
    """Each qubit of any plan, moved so that the busiest begins on an origin, keeps within them."""
    graph, symmetries = torus._torus(torus._HEAVY_HEX, 100)
    rng, origins = random.Random(seed), tuple(np.unique(symmetries.min(axis=0)).tolist())
    skeleton = skeleton_of(graph, [rng.sample(range(5), 2) for _ in range(12)])
    skeleton = replace(skeleton, model=DEPTH, origins=origins)
    plan, busiest = one_sweep(skeleton), skeleton.busy_times.argmax()
    turn = next(turn for turn in symmetries if turn[plan.layout[busiest]] in origins)
    possible = places._near_the_origins(skeleton, replay_plan(skeleton, plan).cost, 3)
    assert possible[0, busiest].sum() == len(origins) and not possible[-1].all()
    for made in range(len(plan.swaps) + 1):
        layout = turn[Route(plan.layout, plan.swaps[:made]).end()]
        assert possible[-1, np.arange(5), layout].all()


def test_the_depth_on_a_large_chip_is_proven_on_its_torus():
    gates = [(0, 1), (1, 2), (0, 2)]
    circuit = built(3, [("cx", gate, []) for gate in gates])
    result = optroute.map_circuit(circuit, "hummingbird65", "depth", "exact")
    operations = [("cx", list(gate), []) for gate in gates]
    assert result.value == optimum({"vertices": 4, "edges": FORK}, 3, operations, "depth", False)
    problem = problem_of(result.instance)
    with job_for(problem, result.value) as job:
        certificate = written(job, "a refutation on the torus")
        assert job.proven(certificate) == result.value
        assert not accepts(problem, result.value, certificate | {"anchor": 9}, job.files.folder)
    with job_for(problem, result.value + 1) as job:
        assert written(job, "a refutation on the torus") is None


def test_a_plan_that_goes_gate_by_gate_is_brought_to_the_chip():
    blocks = built_with_blocks(3, [("zz", pair, []) for pair in combinations(range(3), 2)])
    skeleton = mapping_instance(blocks, "falcon27", {"objective": "depth", "commute": True})._plain
    cover = cover_of(skeleton.graph)
    origins = tuple(np.unique(cover.torus.symmetries.min(axis=0)).tolist())
    plan = sat.decide(replace(skeleton, graph=cover.torus.graph, origins=origins), 9, 0, 1)
    assert plan.gate_by_gate
    assert replay_plan(skeleton, cover.on_device(skeleton, plan)).cost <= 9


def test_a_swap_of_vacant_vertices_does_not_keep_a_plan_off_the_chip():
    chip = optroute.load_graph("falcon7")._plain
    cover, skeleton = cover_of(chip), skeleton_of(chip, [(0, 1)])
    graph, layout = cover.torus.graph, cover.image[chip.ends[0]]
    far = graph.ends[graph.distances[layout[0], graph.ends[:, 0]].argmax()]
    plan = cover.on_device(skeleton, Plan(layout, pairs([far]), np.array([1])))
    assert replay_plan(skeleton, plan).cost == 0
