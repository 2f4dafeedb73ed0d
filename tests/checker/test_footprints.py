"""The checker's own search by footprints confirms an optimum, and nothing above it."""

from itertools import product

import pytest

import optroute
from optroute._api.mapping import mapping_instance
from optroute.prove.mapping.skeletons import host_of
from optroute.solve.mapping.covers import cover_of
from tests import mapping_cases
from tests.checker.test_against_optima import cnots
from tests.claims import accepts, attempts, job_for, problem_of, written
from tests.footprint_cases import DEVICES, drawn, posed
from tests.search.mapping.test_diagrams import searched


def forged(bound, **settings):
    return {"kind": "footprints", "bound": bound, "size": 8, "cap": 0, "loads": True} | settings


@pytest.mark.parametrize("name", DEVICES)
def test_no_setting_confirms_more_than_the_optimum(name, tmp_path):
    confirmed = 0
    for instance, best in (posed(seed, name) for seed in range(3)):
        problem = problem_of(instance)
        for size, cap, contacts in product((3, 5, 9), (15_000, 10**6), (False, True)):
            certificate = forged(best + 1, size=size, cap=cap, contacts=contacts)
            assert not accepts(problem, best + 1, certificate, tmp_path)
        with job_for(problem, best) as job:
            if certificate := written(job, "footprints"):
                confirmed += job.proven(certificate) == best
                assert job.proven(certificate | {"contacts": True}) == best
    assert confirmed or name in ("theta", "ladder")


@pytest.mark.parametrize("commute", [False, True])
def test_nor_with_given_layouts_early_measurements_and_idle_qubits(commute, tmp_path):
    confirmed = 0
    for instance, best in (mapping_cases.posed(seed, "error", commute) for seed in range(20)):
        problem = problem_of(instance)
        for bound in (best + 1, best // 2):
            accepted = accepts(problem, bound, forged(bound, cap=10**6, contacts=True), tmp_path)
            assert not accepted or bound <= best
            confirmed += accepted
    assert confirmed > 5


@pytest.mark.parametrize("seed", range(3))
def test_on_a_torus_it_confirms_the_fewest_gates_and_no_more(seed, tmp_path):
    chip = optroute.load_graph("falcon27")
    instance = drawn(seed, chip.edges, 5, 8, "gates")[0]
    problem, best = problem_of(instance), searched(instance._plain)[0]
    on_host = host_of(cover_of(chip._plain)) | {"size": 14, "contacts": bool(seed)}
    assert accepts(problem, best, forged(best, **on_host), tmp_path)
    assert not accepts(problem, best + 1, forged(best + 1, **on_host), tmp_path)


def test_a_size_with_room_for_two_cycles_is_rejected(tmp_path):
    problem = problem_of(posed(0, "theta")[0])
    assert accepts(problem, 1, forged(1, size=7), tmp_path)
    assert not accepts(problem, 1, forged(1, size=8), tmp_path)


def test_qubits_that_no_gates_link_are_rejected(tmp_path):
    device = posed(0, "path")[0].graph
    instance = mapping_instance(cnots([(0, 1), (2, 3)]), device, {"objective": "error"})
    assert not accepts(problem_of(instance), 1, forged(1), tmp_path)
    with job_for(problem_of(instance), 1) as job:
        assert "footprints" not in attempts(job)
