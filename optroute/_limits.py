"""The sizes past which input is refused."""

from optroute._errors import LimitError, shown

MAX_VERTICES = 1_000_000
MAX_EDGES = 5_000_000
MAX_FILE_BYTES = 512 * 2**20
# pydot parses about 10 KiB a second.
MAX_DOT_BYTES = 512 * 2**10
MAX_TABLE_BITS = 20
# Routing by swaps keeps all distances, two bytes a pair.
MAX_SWAP_VERTICES = 20_000
MAX_SWAPS = 20_000_000
MAX_GATES = 5_000_000
MAX_QUBITS = 100_000
MAX_NESTING = 100
# Each statement of a loop that is written out has to be worked out anew.
MAX_UNROLLED = 200_000
# A gate on one or two qubits stays whole, and its matrix is multiplied out each time it is read.
MAX_NARROW_DEFINITION = 20_000
MAX_PATCHES = 300_000
MAX_PATH_CELLS = 20_000_000


def check_graph_size(vertices: int, edges: int = 0) -> None:
    for count, limit, what in ((vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            size = f"{count:,}" if count < 10**15 else "over 10^15"
            raise LimitError(f"the graph has {size} {what}; the limit is {limit:,}")


def check_swap_count(swaps: int) -> None:
    if swaps > MAX_SWAPS:
        raise LimitError(f"the schedule needs {swaps:,} swaps or more; the limit is {MAX_SWAPS:,}")


def check_gate_count(gates: int) -> None:
    if gates > MAX_GATES:
        size = f"{min(gates, 10**15):,}"
        raise LimitError(f"the circuit has {size} gates or more; the limit is {MAX_GATES:,}")


def check_definition_size(name: str, qubits: int, gates: int) -> None:
    """`gates` is what the gate has once all definitions are expanded."""
    check_gate_count(gates)
    if qubits <= 2 and gates > MAX_NARROW_DEFINITION:
        raise LimitError(
            f"the gate {shown(name)} is defined by {gates:,} gates; for a gate on one or two "
            f"qubits the limit is {MAX_NARROW_DEFINITION:,}"
        )
