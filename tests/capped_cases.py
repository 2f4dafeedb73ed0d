"""Small instances with a cap on spare qubits, each with its optimum from exhaustive search."""

import math
import random
from functools import cache
from itertools import count

from optroute._api.mapping import mapping_instance
from tests.exhaustive.mapping_models import optimum
from tests.solve.mapping.test_models import built, calibrated, is_plain

FORK = [(0, 1), (1, 2), (2, 3), (2, 4)]
KITE = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]
TWO_PARTS = [(0, 1), (1, 2), (3, 4), (4, 5)]
UNEVEN_PARTS = [(0, 1), (2, 3), (3, 4), (3, 5)]
DEVICES = ["path:5", "star:5", "cycle:5", "cycle:4", "path:6", FORK, KITE, TWO_PARTS, UNEVEN_PARTS]
KINDS = [["cx"], ["cx", "cz", "rzz", "zz"], ["cz", "rzz"], ["cx", "dcx", "any", "swap", "rxx"]]
OTHERS = ["h", "barrier", "measure", "measure", "reset"]
OBJECTIVES = ["swaps", "depth", "gates", "error"]
_DEEPEST = 13


def _operations(rng, qubits, gates):
    """The gates may leave qubits out, or fall into two clusters."""
    order = rng.sample(range(qubits), qubits)
    clusters = rng.choice([[order], [order[:3]], [order[:3]], [order[:2]], [order[:2], order[2:]]])
    clusters = [cluster for cluster in clusters if len(cluster) > 1]
    gates = min(gates, 1 + sum(map(len, clusters)))  # Many on one pair form too many runs.
    names = rng.choices(rng.choice(KINDS), k=gates)
    operations = [(name, rng.sample(rng.choice(clusters), 2), []) for name in names]
    for name in rng.choices(OTHERS, k=rng.choice([0, 0, 2])):
        on = rng.sample(range(qubits), rng.randint(1, qubits) if name == "barrier" else 1)
        operations.insert(
            rng.randint(0, gates), (name, on, [rng.randrange(2)] * (name == "measure"))
        )
    return operations


def _drawn(rng, objective):
    """None if the exhaustive search would read the circuit otherwise, or is cut short."""
    timed, device = objective == "depth", calibrated(rng.choice(DEVICES), rng)
    n = device["vertices"]
    qubits = 3 if timed or n == 4 else rng.choice([3, 4])
    spare = rng.choice([0, 0, 1]) if qubits + 1 < n else 0
    operations = _operations(rng, qubits, rng.randint(2, 3) if timed else rng.randint(3, 6))
    if objective == "error":
        for q in (q for q in range(qubits) if rng.random() < 0.15):
            operations += [("measure", [q], [q % 2]), ("reset", [q], [])]
        operations += [("measure", [q], [q % 2]) for q in range(qubits) if rng.random() < 0.6]
    layout = rng.sample(range(n), qubits) if rng.random() < (0.6 if timed else 0.3) else None
    restore = rng.random() < 0.2 and (layout is not None or qubits == 3)
    commute = rng.random() < 0.5
    options = {"objective": objective, "commute": commute, "restore_layout": restore}
    options |= {"initial_layout": layout, "spare_qubits": spare}
    instance = mapping_instance(built(qubits, operations), device, options)
    if not is_plain(instance, operations):
        return None
    problem = device, qubits, operations, objective, commute, layout, restore
    if (best := optimum(*problem, _DEEPEST if timed else math.inf, spare=spare)) is None:
        fewest = optimum(*problem[:3], "swaps", *problem[4:], spare=spare) if timed else None
        return None if fewest is not None else (instance, None)
    return instance, best


@cache
def posed(seed, objective):
    """An instance and its optimum, which is None if it has no mapping."""
    drawn = (_drawn(random.Random(f"{seed} {k}"), objective) for k in count())
    return next(filter(None, drawn))


def cost_of(result):
    return round(result.value * (10**6 if result.instance.objective == "error" else 1))
