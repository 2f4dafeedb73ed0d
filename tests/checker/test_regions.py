"""Certificates under a cap on spare qubits, against exhaustive search."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import optroute
from optroute.checker.mapping import region_search
from tests.capped_cases import OBJECTIVES, posed
from tests.claims import accepts, assert_tight, attempts, job_for, problem_of, written
from tests.solve.mapping.test_spare_qubits import ENDS_MEET, ROUND_A_RING, chip, random_cnots

BY_REGIONS = ("the search by regions", "each region")


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6))
def test_certificates_reach_the_optimum_and_no_further(objective, seed):
    instance, best = posed(seed, objective)
    assume(best is not None)
    complete = (*BY_REGIONS, "a refutation by SAT")
    with job_for(problem := problem_of(instance), best) as job:
        others = attempts(job).keys() - set(complete)
    assert_tight(problem, best, complete, skipped=others)


@pytest.mark.parametrize("objective", ["swaps", "gates", "error"])
@pytest.mark.parametrize("entries_per_state", [1, 10**9])
def test_the_checkers_own_search_finds_the_optimum(
    objective, entries_per_state, tmp_path, monkeypatch
):
    """With the table of counts and without. It is not told where a cheaper mapping is."""
    monkeypatch.setattr(region_search, "_ENTRIES_PER_STATE", entries_per_state)
    cases = (posed(seed, objective) for seed in range(14))
    for instance, best in (case for case in cases if case[1] and not case[0].restore_layout):
        verdicts = [
            accepts(
                problem_of(instance), bound, {"kind": "region search", "bound": bound}, tmp_path
            )
            for bound in (best, best + 1)
        ]
        assert verdicts == [True, False]


@pytest.mark.parametrize("what", [*BY_REGIONS, "a refutation by SAT"])
def test_a_certificate_for_a_cap_is_none_for_a_looser_one(what):
    problem = problem_of(optroute.map_circuit(ENDS_MEET, **ROUND_A_RING, spare_qubits=0).instance)
    with job_for(problem, 3) as job:
        certificate, folder = written(job, what), job.files.folder
        assert accepts(problem, 3, certificate, folder)
        for spare in (1, None):
            assert not accepts(problem | {"spare": spare}, 3, certificate, folder)


def test_a_cheaper_mapping_that_breaks_the_cap_disproves_nothing():
    problem = problem_of(optroute.map_circuit(ENDS_MEET, **ROUND_A_RING, spare_qubits=0).instance)
    with job_for(problem, 3) as job:
        assert attempts(job)["decision diagrams"].write(job, job.clock.expired) is None


def test_a_whole_proof_on_a_calibrated_chip(tmp_path):
    circuit, device = random_cnots(5, 12, 1), chip("falcon27", 1)
    result = optroute.map_circuit(circuit, device, "error", spare_qubits=0)
    assert (result.status, result.bound_method) == ("optimal", "regions")
    optroute.write_proof(result, tmp_path)
    assert optroute.verify(result, tmp_path).checked == "solution and bound"
    looser = optroute.to_json(result)
    looser["instance"]["spare_qubits"] = 1
    with pytest.raises(optroute.VerificationError):
        optroute.verify(looser, tmp_path)
