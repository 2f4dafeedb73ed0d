import random
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Operator

import optroute
from benchmarks.transposition import TABLE_1
from optroute.bounds.transposition import changed_bits, degree
from optroute.formats.transposition.states import from_table
from optroute.heuristics.transposition import controlled

CONSTRUCTIONS = ["conjugation", "theorem-3a", "theorem-3b", "gray-code"]


def run(gates, bits):
    bits = list(bits)
    for _, *controls, target in gates:
        bits[target] ^= all(bits[c] for c in controls)
    return tuple(bits)


@cache
def fewest_gates(n, ancillas=0, most=8):
    """By breadth-first search: each permutation's table, with its fewest X, CNOT and Toffolis."""
    wires = range(n + ancillas)
    gates = [
        (sum(1 << c for c in controls), 1 << target)
        for target in wires
        for count in range(3)
        for controls in combinations(set(wires) - {target}, count)
    ]
    moves = [bytes(s ^ flip * (s & mask == mask) for s in range(256)) for mask, flip in gates]
    layer = {bytes(s << ancillas for s in range(2**n))}
    found = dict.fromkeys(layer, 0)
    for count in range(1, most + 1):
        layer = {table.translate(move) for table in layer for move in moves} - found.keys()
        found |= dict.fromkeys(layer, count)
    clean = {t: k for t, k in found.items() if not any(s % (1 << ancillas) for s in t)}
    return {tuple(s >> ancillas for s in table): count for table, count in clean.items()}


def test_the_search_itself():
    assert np.bincount([*fewest_gates(3).values()]).tolist() == [
        1,
        12,
        102,
        625,
        2780,
        8921,
        17049,
        10253,
        577,
    ]


@pytest.mark.parametrize(
    ("a", "b", "gates"),
    [("000", "111", 7), ("001", "110", 5), ("011", "111", 1), ("0", "1", 1), ("01", "10", 3)],
)
def test_known_optima(a, b, gates):
    result = optroute.transpose(a, b, "exact")
    assert (result.status, result.value, result.solution.ancillas) == ("optimal", gates, 0)


@pytest.mark.parametrize(
    ("n", "ancillas", "most"), [(2, 0, 8), (3, 0, 8), (3, 1, 4), (4, 0, 3), (4, 1, 3)]
)
def test_sat_and_the_bounds_agree_with_exhaustive_search(n, ancillas, most):
    known, rng = fewest_gates(n, ancillas, most), random.Random(0)
    tables = sorted(known)
    rare = sorted(tables, key=lambda table: sum(s != t for s, t in enumerate(table)))[:3]
    for table in rare + rng.sample(tables, 7):
        result = optroute.transpose(table=table, method="sat", ancillas=ancillas)
        assert (result.status, result.value) == ("optimal", known[table])
    for table in rare + rng.sample(tables, min(len(tables), 1500)):
        instance = optroute.TransposeInstance(*from_table(table))
        assert max(changed_bits(instance._plain), degree(instance._plain)) <= known[table]


def test_the_counting_bound_holds_for_the_family():
    family = [
        k for t, k in fewest_gates(3).items() if t[0] and sum(s != x for s, x in enumerate(t)) == 2
    ]
    hardest, average = optroute.counting_bound(3)
    assert 0 < hardest <= max(family) and 0 < average <= np.mean(family)
    assert optroute.counting_bound(1000)[0] == pytest.approx(1000 / np.log2(4 * 1000 * 999 * 998))


def test_an_odd_permutation_needs_an_ancilla():
    for options in ({"method": "exact"}, {"ancillas": 0}):
        with pytest.raises(optroute.InputError, match=r"no such circuit: the permutation is odd"):
            optroute.transpose("0000", "0001", **options)
    assert optroute.transpose("0111", "1111", "exact", ancillas=1).value == 3


@settings(max_examples=60)
@given(st.integers(4, 7), st.sampled_from([3, 4, 5, 6, 9, 16]), st.integers(0, 10**6))
def test_an_even_permutation_needs_none(n, moved, seed):
    rng, table = random.Random(seed), list(range(2**n))
    states = rng.sample(table, moved)
    for _ in range(2 * moved):
        a, b = rng.sample(states, 2)
        table[a], table[b] = table[b], table[a]
    result = optroute.transpose(table=table, ancillas=0)
    circuit, bits = result.solution, list(product((0, 1), repeat=n))
    assert [run(circuit.gates, state) for state in bits] == [bits[image] for image in table]
    transpositions = sum(len(cycle) - 1 for cycle in result.instance.cycles)
    assert circuit.counts["ccx"] <= (transpositions // 2 + 1) * max(4 * n - 14, 3)
    assert (result.method, circuit.ancillas) == ("even", 0)


def test_even_against_the_optimum_on_four_bits():
    for table, fewest in random.Random(0).sample(sorted(fewest_gates(4, 0, 3).items()), 40):
        result = optroute.transpose(table=list(table), method="even")
        assert result.instance.ancillas == 0 and result.lower_bound <= fewest <= result.value


def test_even_on_every_three_cycle_through_zero():
    states = ["".join(bits) for bits in product("01", repeat=4)]
    for others in combinations(states[1:], 2):
        gates = optroute.transpose(cycles=[(states[0], *others)], method="even").solution.gates
        assert run(gates, (0, 0, 0, 0)) == tuple(map(int, others[0]))


def test_even_on_many_bits_and_where_it_does_not_apply():
    a, b, c, d = (format(random.Random(seed).getrandbits(60), "060b") for seed in range(4))
    assert optroute.transpose(cycles=[(a, b), (c, d)], method="even").solution.counts["ccx"] == 226
    assert optroute.transpose("000", "111", "even").solution.ancillas == 0
    with pytest.raises(optroute.NotApplicableError, match="needs an even permutation"):
        optroute.transpose("0000", "1111", "even", ancillas=1)


@pytest.mark.parametrize("n", range(3, 8))
def test_the_multi_controlled_gates(n):
    spare = range(n + 1, 2 * n - 1)
    cases = [
        (controlled.with_borrowed, spare, 4 * n - 8),
        (controlled.with_one_clean, spare[:1], max(6 * n - 18, 3)),
        (controlled.with_many_clean, spare, 2 * n - 3),
        *((controlled.with_any_clean, spare[:k], 2 * n - 3) for k in range(1, n - 1)),
    ]
    for build, ancillas, toffolis in cases:
        gates = build(range(n), n, ancillas)
        assert sum(gate[0] == "ccx" for gate in gates) <= toffolis
        dirty = (0, 1) if build is controlled.with_borrowed else (0,)
        for bits in product(*[(0, 1)] * (n + 1), *[dirty] * len(ancillas)):
            assert run(gates, bits) == (*bits[:n], bits[n] ^ all(bits[:n]), *bits[n + 1 :])


@pytest.mark.parametrize("n", TABLE_1)
def test_table_1(n):
    """A CNOT count is twice the Hamming distance, so its mean and deviation are known."""
    a, b = "0" * n, "1" * (n // 2) + "0" * (n - n // 2)
    for method, cnots, toffolis, ancillas in zip(
        ("theorem-3a", "theorem-3b"),
        TABLE_1[n],
        TABLE_1[n][2:],
        (min(n - 1, 2), n - 1),
        strict=False,
    ):
        circuit = optroute.transpose(a, b, method).solution
        assert circuit.counts | {"x": 0} == {"x": 0, "h": 2, "cx": n // 2 * 2, "ccx": toffolis}
        assert circuit.counts["x"] <= 3 * n and circuit.ancillas == ancillas
        assert abs(cnots - n / (1 - 2**-n)) < 3 * np.sqrt(n / 200)


@given(st.integers(1, 14), st.randoms(use_true_random=False), st.sampled_from(CONSTRUCTIONS))
def test_every_construction_on_any_states(n, rng, method):
    a, b = (f"{rng.getrandbits(n):0{n}b}" for _ in "ab")
    result = optroute.transpose(a, b, method)
    assert optroute.verify(optroute.to_json(result)).result == result
    assert (result.value == 0) == (a == b)
    if method == "conjugation" and n >= 4:
        for cap in (None, 1, rng.randint(1, n)):
            circuit = optroute.transpose(a, b, ancillas=cap).solution
            assert circuit.counts["ccx"] <= 2 * n - 5 and circuit.ancillas <= min(cap or n, n - 3)


def matrix(result, lowering=None):
    """With clean ancillas, and with states numbered by their numerals."""
    circuit, spare = optroute.to_qiskit(result, lowering), 2**result.solution.ancillas
    return Operator(circuit.reverse_bits()).data[::spare, ::spare]


@pytest.mark.parametrize("lowering", [None, "standard", "paired", "relative-phase"])
@pytest.mark.parametrize(
    ("method", "n", "ancillas"),
    [
        *((m, 4, None) for m in CONSTRUCTIONS),
        ("auto", 6, 1),
        ("theorem-3a", 5, None),
        ("exact", 3, 0),
    ],
)
def test_the_unitary_of_a_cycle_that_is_not_its_own_inverse(lowering, method, n, ancillas):
    table = list(range(2**n))
    table[1], table[6], table[3] = 6, 3, 1
    result = optroute.transpose(table=table, method=method, ancillas=ancillas)
    assert np.allclose(matrix(result, lowering), np.eye(2**n)[:, table])


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from(["h", "x", "cx", "ccx", "ccx"]), st.permutations(range(3))),
        max_size=5,
    ),
    st.data(),
)
def test_lowering_keeps_any_circuit(listed, data):
    from qiskit import QuantumCircuit

    gates = [(name, *on[: len(name)]) for name, on in listed]
    gates += data.draw(st.sampled_from([gates[::-1], gates, gates[-2::-1]]))
    unitaries = []
    for version in (gates, optroute.ReversibleCircuit(3, gates).lowered()):
        circuit = QuantumCircuit(3)
        for name, *on in version:
            getattr(circuit, name)(*on)
        unitaries.append(Operator(circuit))
    assert unitaries[0] == unitaries[1]


def test_a_pair_of_toffolis_takes_8_cnots_and_12_other_gates():
    pair = optroute.ReversibleCircuit(4, [("ccx", 0, 1, 2), ("cx", 2, 3), ("ccx", 0, 1, 2)])
    assert len(pair.lowered("paired")) == 1 + 8 + 12
    assert [pair.lowered_counts(how) for how in ("standard", "paired", "relative-phase")] == [
        {"cx": 13, "t": 14}, {"cx": 9, "t": 8}, {"cx": 7, "t": 8},
    ]  # fmt: skip


def test_the_forms_of_a_permutation_agree():
    forms = [
        {"cycles": "(00 01 11)"},
        {"cycles": [["00", "01", "11"], ["10"]]},
        {"table": {"00": "01", "01": "11", "11": "00"}},
        {"table": "00:01, 01 -> 11, 11:00"},
        {"table": [1, 3, 2, 0]},
        {"table": "01 11 10 00"},
        {"table": "1,3,2,0"},
    ]
    assert {optroute.transpose(**form).instance.cycles for form in forms} == {(("00", "01", "11"),)}


def test_an_oracle():
    circuit = optroute.transpose(oracle=["0110", "1111"]).solution
    for bits in product((0, 1), repeat=5):
        flip, spare = bits[:4] in ((0, 1, 1, 0), (1, 1, 1, 1)), (0,) * circuit.ancillas
        assert run(circuit.gates, bits + spare) == (*bits[:4], bits[4] ^ flip, *spare)


@pytest.mark.parametrize("method", ["auto", "theorem-3a"])
def test_a_thousand_bits_are_checked_on_a_sample_and_it_says_so(method):
    checked = optroute.verify(optroute.transpose("01" * 500, "0011" * 250, method))
    assert "not on every basis state" in checked.detail


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"a": "01", "b": "011"}, "unequal lengths"),
        ({"a": "021", "b": "011"}, "the character '2'"),
        ({"a": 5, "b": "011"}, "string of 0s and 1s"),
        ({"a": "", "b": ""}, "at least one bit"),
        ({"a": "01"}, "give two states"),
        ({"cycles": "(00 01)(01 10)"}, "'01' appears twice"),
        ({"table": [0, 0, 1, 2]}, "no state goes to '11'"),
        ({"table": [0, 1, 2]}, r"2\^n states"),
        ({"a": "0000", "b": "1111", "method": "theorem-3b", "ancillas": 2}, "needs 3 clean"),
        ({"a": "0" * 40, "b": "1" * 40, "method": "exact", "ancillas": 1}, "memory limit"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(optroute.InputError, match=message):
        optroute.transpose(**arguments)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ([["ccx", 0, 1, 4]], "leaves an ancilla dirty"),
        ([["h", 0], ["x", 0], ["h", 0]], "gets a phase"),
        ([["h", 1]], "ends in a superposition"),
        ([["ccx", 0, 1, 2]], "goes to the wrong state"),
        ([["cx", 1, 1]], "qubits of its own"),
        ([["x", 5]], "qubits of its own"),
    ],
)
def test_the_verifier(extra, message):
    data = optroute.to_json(optroute.transpose("0101", "1100"))
    data["solution"]["gates"] += extra
    with pytest.raises(optroute.VerificationError, match=message):
        optroute.verify(data)
