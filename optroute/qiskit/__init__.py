"""Qiskit transpiler passes. The plugins named "optroute" are made of these."""

from optroute._extras import required as _required

_required("qiskit", "qiskit", "optroute.qiskit")

from optroute.qiskit.passes import OptrouteLayout, OptrouteSwap  # noqa: E402

__all__ = ["OptrouteLayout", "OptrouteSwap"]
