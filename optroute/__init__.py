"""Exact qubit routing: every answer is a checked solution with a proven bound.

The names in `__all__` are the public interface. So are those of `optroute.qiskit`, `optroute.cirq`
and `optroute.tket`. Every other submodule is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING
from typing import Any as _Any

from optroute._notebook import show_with as _show_with

if TYPE_CHECKING:
    from optroute import cirq as cirq
    from optroute import tket as tket
    from optroute._api.comparing import compare
    from optroute._api.drawing import draw
    from optroute._api.exports import to_cirq, to_pulses, to_qasm, to_qiskit, to_tket
    from optroute._api.files import (
        library,
        load_certificate,
        load_instance,
        load_ranking,
        load_result,
        save,
        to_json,
    )
    from optroute._api.graphs import (
        cartesian_product,
        hierarchical_product,
        load_graph,
        permutation,
    )
    from optroute._api.mapping import map_circuit
    from optroute._api.mapping.grading import grade
    from optroute._api.paths import paths
    from optroute._api.proofs.models import from_model, to_dimacs, to_mps
    from optroute._api.proofs.writing import write_proof
    from optroute._api.routing import route
    from optroute._api.surface import surface
    from optroute._api.teleportation import route_with_ancillas, simulate_teleportation
    from optroute._api.trade_offs import trade_off
    from optroute._api.transposition import counting_bound, transpose
    from optroute._api.verifying import Verification, verify
    from optroute._api.worst_case.searching import bounds, worst_case
    from optroute._compiling.warming_up import warm_up
    from optroute._errors import (
        InputError,
        LimitError,
        NoSolutionError,
        NotApplicableError,
        OptrouteError,
        SolverError,
        VerificationError,
    )
    from optroute.columns.lookup import methods
    from optroute.formats.reversals.pulses import Pulse
    from optroute.graphs.catalogue import NamedGraph, graphs
    from optroute.problems.certificate import Certificate
    from optroute.problems.grade import Grade
    from optroute.problems.graph import Graph
    from optroute.problems.hamiltonian import HamiltonianOperation, HamiltonianSchedule
    from optroute.problems.mapping.instance import MappedCircuit, MappingInstance
    from optroute.problems.paths.instance import PathSchedule, PathsInstance
    from optroute.problems.ranking import BatchRow, Ranking
    from optroute.problems.result import Comparison, Progress, Result
    from optroute.problems.reversals import Reversal, ReversalSchedule
    from optroute.problems.routing import RoutingInstance
    from optroute.problems.surface import PatchOperation, SurfaceInstance, SurfaceSchedule
    from optroute.problems.swaps import SwapSchedule
    from optroute.problems.teleportation import AncillaSchedule, TeleportSchedule
    from optroute.problems.trade_off import TradeOff
    from optroute.problems.transposition.instance import ReversibleCircuit, TransposeInstance
    from optroute.problems.worst_case.instance import WorstCase, WorstCaseInstance
    from optroute.problems.worst_case.report import Expansion, GraphBounds, WorstCaseBound
    from optroute.solve.methods import Method
    from optroute.studies.batches import batch
    from optroute.studies.certifying import certify
    from optroute.studies.routers.contenders import rustworkx_router

__version__ = "0.1.0"

__all__ = [
    "AncillaSchedule",
    "BatchRow",
    "Certificate",
    "Comparison",
    "Expansion",
    "Grade",
    "Graph",
    "GraphBounds",
    "HamiltonianOperation",
    "HamiltonianSchedule",
    "InputError",
    "LimitError",
    "MappedCircuit",
    "MappingInstance",
    "Method",
    "NamedGraph",
    "NoSolutionError",
    "NotApplicableError",
    "OptrouteError",
    "PatchOperation",
    "PathSchedule",
    "PathsInstance",
    "Progress",
    "Pulse",
    "Ranking",
    "Result",
    "Reversal",
    "ReversalSchedule",
    "ReversibleCircuit",
    "RoutingInstance",
    "SolverError",
    "SurfaceInstance",
    "SurfaceSchedule",
    "SwapSchedule",
    "TeleportSchedule",
    "TradeOff",
    "TransposeInstance",
    "Verification",
    "VerificationError",
    "WorstCase",
    "WorstCaseBound",
    "WorstCaseInstance",
    "batch",
    "bounds",
    "cartesian_product",
    "certify",
    "compare",
    "counting_bound",
    "draw",
    "from_model",
    "grade",
    "graphs",
    "hierarchical_product",
    "library",
    "load_certificate",
    "load_graph",
    "load_instance",
    "load_ranking",
    "load_result",
    "map_circuit",
    "methods",
    "paths",
    "permutation",
    "route",
    "route_with_ancillas",
    "rustworkx_router",
    "save",
    "simulate_teleportation",
    "surface",
    "to_cirq",
    "to_dimacs",
    "to_json",
    "to_mps",
    "to_pulses",
    "to_qasm",
    "to_qiskit",
    "to_tket",
    "trade_off",
    "transpose",
    "verify",
    "warm_up",
    "worst_case",
    "write_proof",
]

# Where each name is imported from on first use, so that `--help` and the solvers' child processes
# start quickly.
_HOMES = {
    "_api.comparing": "compare",
    "_api.drawing": "draw",
    "_api.exports": "to_cirq to_pulses to_qasm to_qiskit to_tket",
    "_api.files": "library load_certificate load_instance load_ranking load_result save to_json",
    "_api.mapping.grading": "grade",
    "_api.graphs": "cartesian_product hierarchical_product load_graph permutation",
    "_api.mapping": "map_circuit",
    "_api.proofs.models": "from_model to_dimacs to_mps",
    "_api.paths": "paths",
    "_api.proofs.writing": "write_proof",
    "_api.routing": "route",
    "_api.surface": "surface",
    "_api.teleportation": "route_with_ancillas simulate_teleportation",
    "_api.trade_offs": "trade_off",
    "_api.transposition": "counting_bound transpose",
    "_api.verifying": "Verification verify",
    "_compiling.warming_up": "warm_up",
    "_api.worst_case.searching": "bounds worst_case",
    "_errors": (
        "InputError LimitError NoSolutionError NotApplicableError "
        "OptrouteError SolverError VerificationError"
    ),
    "columns.lookup": "methods",
    "formats.reversals.pulses": "Pulse",
    "graphs.catalogue": "NamedGraph graphs",
    "problems.certificate": "Certificate",
    "problems.grade": "Grade",
    "problems.graph": "Graph",
    "problems.hamiltonian": "HamiltonianOperation HamiltonianSchedule",
    "problems.mapping.instance": "MappedCircuit MappingInstance",
    "problems.paths.instance": "PathSchedule PathsInstance",
    "problems.ranking": "BatchRow Ranking",
    "problems.result": "Comparison Progress Result",
    "problems.reversals": "Reversal ReversalSchedule",
    "problems.routing": "RoutingInstance",
    "problems.surface": "PatchOperation SurfaceInstance SurfaceSchedule",
    "problems.swaps": "SwapSchedule",
    "problems.teleportation": "AncillaSchedule TeleportSchedule",
    "problems.trade_off": "TradeOff",
    "problems.transposition.instance": "ReversibleCircuit TransposeInstance",
    "problems.worst_case.instance": "WorstCase WorstCaseInstance",
    "problems.worst_case.report": "Expansion GraphBounds WorstCaseBound",
    "solve.methods": "Method",
    "studies.batches": "batch",
    "studies.certifying": "certify",
    "studies.routers.contenders": "rustworkx_router",
}

_show_with(lambda item: _import_module("optroute._api.drawing").notebook_view(item))

if not TYPE_CHECKING:
    # Python binds a subpackage to its parent when it is first imported. Doing that now, and
    # undoing it, keeps these names for the functions.
    for _name in ("bounds", "graphs", "verify"):
        _import_module(f"{__name__}.{_name}")
        del globals()[_name]

    def __getattr__(name: str) -> _Any:
        if name in ("cirq", "tket"):
            return _import_module(f"{__name__}.{name}")
        # `map` is not in `__all__`, since `import *` would then hide the built-in one.
        wanted = "map_circuit" if name == "map" else name
        for home, names in _HOMES.items():
            if wanted in names.split():
                globals()[name] = getattr(_import_module(f"{__name__}.{home}"), wanted)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
