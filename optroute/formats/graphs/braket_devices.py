"""The connectivity of an Amazon Braket device, as lists of neighbours."""

from collections.abc import Mapping
from typing import Any

from optroute._errors import InputError, note, shown
from optroute._limits import check_graph_size
from optroute.formats.graphs.foreign import not_read
from optroute.formats.text import checked_list, parse_json
from optroute.problems.graph import is_integer

_HOLDERS = ("deviceCapabilities", "paradigm", "connectivity")
_KEYS = (*_HOLDERS, "connectivityGraph", "fullyConnected", "braketSchemaHeader")


def is_braket(data: Mapping[Any, Any]) -> bool:
    """A list under one of these keys holds the neighbours of a vertex with that name."""
    return any(key in data and not isinstance(data[key], list | tuple) for key in _KEYS)


def braket_neighbours(data: Mapping[str, Any]) -> Mapping[Any, Any]:
    """From the answer to GetDevice, or from any of its parts that holds the connectivity."""
    count = None
    for holder in _HOLDERS:
        if data.get("provider") or data.get("standardized"):
            note("the errors in Braket's device capabilities are ignored")
        count, data = data.get("qubitCount", count), _part(data, holder)
    if "connectivityGraph" not in data and "fullyConnected" not in data:
        raise not_read("the JSON", "an Amazon Braket document with no connectivity")
    if count is not None and not (is_integer(count) and count >= 0):
        raise InputError(f"Braket's qubitCount must be a whole number, not {shown(count)}")
    if not isinstance(full := data.get("fullyConnected", False), bool):
        raise InputError(f"Braket's fullyConnected is true or false, not {shown(full)}")
    lists = _checked_lists(data.get("connectivityGraph") or {})
    names = list(dict.fromkeys([*lists, *(name for row in lists.values() for name in row)]))
    if full:
        return _all_pairs(names, count)
    if not lists:
        raise InputError("Braket's connectivityGraph is empty, and fullyConnected is not true")
    if count not in (None, len(names)):
        note(f"Braket's qubitCount is {count}, but its connectivityGraph names {len(names)} qubits")
    return {name: lists.get(name, []) for name in names}


def _part(data: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    """GetDevice gives the capabilities as JSON in a string."""
    part = data.get(key, data)
    part = parse_json(part, f"Braket's {key}") if isinstance(part, str) else part
    if not isinstance(part, Mapping):
        raise InputError(f"Braket's {key} must be an object, not {shown(part)}")
    return part


def _checked_lists(lists: Any) -> dict[str, list[str]]:
    if not isinstance(lists, Mapping):
        raise InputError(f"Braket's connectivityGraph must be an object, not {shown(lists)}")
    return {
        _name(qubit): list(map(_name, checked_list(others, "Braket's connectivityGraph")))
        for qubit, others in lists.items()
    }


def _name(qubit: Any) -> str:
    if not (isinstance(qubit, str) or is_integer(qubit)):
        raise InputError(f"{shown(qubit)} in Braket's connectivityGraph is not a qubit")
    return str(qubit)


def _all_pairs(names: list[str], count: int | None) -> dict[str, list[str]]:
    """A fully connected device need not name its qubits, which then count from 0."""
    n = len(names) if count is None else count
    if not n:
        raise InputError("a fully connected Braket device needs its qubitCount; give its paradigm")
    check_graph_size(n, n * (n - 1) // 2)
    if len(names) != n:
        numbers = list(map(str, range(n)))
        if not set(names) <= set(numbers):
            raise InputError(f"Braket's qubitCount is {n}, but it names the qubits {shown(names)}")
        names = numbers
    return {name: names[place + 1 :] for place, name in enumerate(names)}
