"""Finds the host for a circuit, and imports no library that the caller has not."""

import sys
from importlib import import_module
from typing import Any, NamedTuple

from optroute._errors import unknown
from optroute._extras import required
from optroute.formats.hosts.host import Host


class _Library(NamedTuple):
    package: str
    circuit_class: str
    host_class: str


_LIBRARIES = {
    "cirq": _Library("cirq", "AbstractCircuit", "CirqHost"),
    "tket": _Library("pytket", "Circuit", "TketHost"),
}


def library_of(circuit: Any) -> str | None:
    """None unless it is a circuit of a host."""
    if isinstance(circuit, Host):
        return circuit.library
    for name, library in _LIBRARIES.items():
        package = sys.modules.get(library.package)
        if isinstance(circuit, getattr(package, library.circuit_class, ())):
            return name
    return None


def host_type(name: Any) -> type[Host]:
    if not isinstance(name, str) or name not in _LIBRARIES:
        raise unknown("library", name, list(_LIBRARIES))
    required(_LIBRARIES[name].package, name, f"a circuit of {name}")
    module = import_module(f"optroute.formats.hosts.{name}_circuits")
    found: type[Host] = getattr(module, _LIBRARIES[name].host_class)
    return found


def host_for(circuit: Any) -> Host:
    """For an original circuit of a host. A front end may give the host itself."""
    return circuit if isinstance(circuit, Host) else host_type(library_of(circuit)).of(circuit, {})
