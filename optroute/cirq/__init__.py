"""A router for Cirq, which stands in for `cirq.RouteCQC`."""

from optroute._extras import required as _required

_required("cirq", "cirq", __name__)

from optroute.cirq.router import Router  # noqa: E402

__all__ = ["Router"]
