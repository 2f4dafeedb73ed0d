"""Certificates of trajectories: each optimum is confirmed, and nothing above it."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optroute._api.mapping import mapping_instance
from optroute.checker.mapping.trajectories.claims import priced_trajectories, trajectories
from optroute.checker.reading import Part, Rejected
from optroute.prove.mapping import trajectories as writers
from optroute.verify.claims import checker
from tests import mapping_cases
from tests.claims import job_for, problem_of
from tests.layered_cases import cubic, drawn, qaoa

K4 = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]


def problem_for(layers, device, objective="swaps"):
    options = {"objective": objective, "commute": True}
    return problem_of(mapping_instance(qaoa(layers), device, options))


def written(problem, bound):
    write = writers.trajectories if problem["cost"] == "swaps" else writers.priced_trajectories
    with job_for(problem, bound) as job:
        return write(job, job.clock.expired)


def proven(problem, certificate):
    check = trajectories if problem["cost"] == "swaps" else priced_trajectories
    return check(checker().PROBLEMS["map"](Part(problem, Path())), Part(certificate, Path()))


@cache
def best(device, objective, depth):
    problem = problem_for([K4 if device == "path:4" else cubic(6, 1)] * depth, device, objective)
    bound = 1
    while written(problem, bound + 1):
        bound += 1
    return problem, bound, written(problem, bound)


def overstated(certificate, quotas=None):
    more = np.add(certificate["quotas"], np.arange(len(certificate["ring"])) == 0).tolist()
    more[-1] += 1
    return certificate | {"most": certificate["most"] + 1, "quotas": quotas or more}


@settings(max_examples=80)
@given(st.integers(0, 39), st.integers(1, 3), st.booleans(), st.integers(0, 999))
def test_the_optimum_is_confirmed_and_no_ring_gives_more(seed, depth, symmetric, shuffle):
    case, rng = drawn(seed, depth), np.random.default_rng(shuffle)
    n = 1 + max(map(max, case.edges))
    problem = problem_for(case.layers, {"vertices": n, "edges": list(map(list, case.edges))})
    certificate = written(problem, case.optimum)
    if symmetric:
        host = {"vertices": n, "edges": problem["edges"], "image": list(range(n))}
        certificate["host"] = host | {"generators": case.symmetries.tolist()}
    assert proven(problem, certificate) == case.optimum
    assert written(problem, case.optimum + 1) is None
    ring = rng.permutation(certificate["ring"]).tolist()
    quotas = rng.multinomial(2 * case.optimum + 1, rng.dirichlet(np.ones(len(ring)))).tolist()
    with pytest.raises(Rejected, match="there are trajectories"):
        proven(problem, overstated(certificate, quotas) | {"ring": ring})


@pytest.mark.parametrize(("objective", "commute"), mapping_cases.MODELS)
def test_no_optimum_is_passed_with_layouts_pins_and_fences(objective, commute):
    confirmed = 0
    for instance, optimum in (mapping_cases.posed(seed, objective, commute) for seed in range(8)):
        problem = problem_of(instance)
        assert written(problem, optimum + 1) is None
        bound = optimum // 2 if objective == "error" else optimum
        if certificate := written(problem, bound):
            assert bound <= proven(problem, certificate) <= optimum
            confirmed += 1
    assert confirmed


@pytest.mark.parametrize(
    "sample",
    [("heron156", "swaps", 1), ("nighthawk120", "gates", 1), ("path:4", "gates", 2)],
)
def test_a_certificate_proves_just_its_bound(sample):
    problem, bound, certificate = best(*sample)
    assert proven(problem, certificate) == bound
    with pytest.raises(Rejected, match="there are trajectories"):
        proven(problem, overstated(certificate))


def test_each_qubit_is_in_one_run_across_two_layers():
    """Each of the six pairs could save 2 CNOTs by itself, but only two pairs can at once."""
    problem = problem_for([K4, K4], "complete:4", "gates")
    assert proven(problem, written(problem, 20)) == 20
    assert written(problem, 21) is None


@pytest.mark.parametrize(
    ("field", "damage", "why"),
    [
        ("most", lambda most: most + 1, "quotas do not exceed"),
        ("most", lambda _: 150, "quotas do not exceed"),
        ("quotas", lambda quotas: [0] * len(quotas), "quotas do not exceed"),
        ("quotas", lambda quotas: [-1, *quotas[1:]], "not from 0"),
        ("ring", lambda ring: ring[1:], "just the qubits"),
        ("ring", lambda ring: [ring[1], *ring[1:]], "just the qubits"),
        ("phases", lambda _: 1, "there are trajectories"),
        ("shares", lambda shares: [share + 9 for share in shares], "needs less"),
        ("tolls", lambda tolls: np.multiply(tolls, 0).tolist(), "needs less"),
        ("tolls", lambda tolls: np.subtract(tolls, 1).tolist(), "not from 0"),
        ("merging", lambda _: 2, "needs less"),
        ("merging", lambda _: 0, "not from 1"),
        ("unit", lambda unit: unit // 2, "needs less"),
    ],
)
def test_damage_is_rejected(field, damage, why):
    problem, _, certificate = best("path:4", "gates", 2)
    with pytest.raises(Rejected, match=why):
        proven(problem, certificate | {field: damage(certificate[field])})


def test_shares_say_nothing_of_swaps():
    problem, _, certificate = best("path:4", "gates", 2)
    mapping = replace(checker().PROBLEMS["map"](Part(problem, Path())), cost="swaps")
    with pytest.raises(Rejected, match="only a price"):
        priced_trajectories(mapping, Part(certificate, Path()))
