"""A host's circuit as instances and solutions keep it, and its JSON form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from optroute._errors import InputError, OptrouteError, in_one_line
from optroute.formats.hosts.host import Host
from optroute.formats.hosts.lookup import host_type
from optroute.formats.text import checked_list, checked_object
from optroute.problems.graph import is_integer


@dataclass(frozen=True)
class Hosted:
    """A circuit that nobody else holds, so that it cannot change once it has been checked."""

    circuit: Any = field(hash=False)
    host: Host = field(compare=False)
    order: tuple[int, ...] | None = None
    """Of its operations, if some read one bit. The library keeps none among those."""
    content: Any = field(default=None, compare=False)
    """Its JSON, if it came from a file."""


def original_to_json(hosted: Hosted) -> dict[str, Any]:
    return _to_json(hosted) | hosted.host.settings()


def mapped_to_json(hosted: Hosted) -> dict[str, Any]:
    return _to_json(hosted) | ({} if hosted.order is None else {"order": list(hosted.order)})


def _to_json(hosted: Hosted) -> dict[str, Any]:
    try:
        content = hosted.content or hosted.host.dumped(hosted.circuit)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(
            f"the circuit cannot be stored, since {hosted.host.title} has no JSON for it: "
            f"{in_one_line(error)}"
        ) from None
    return {"library": hosted.host.library, "content": content}


def original_from_json(data: Any) -> Hosted:
    fields = checked_object(data, "the instance's circuit", ("library", "content"), ("idle",))
    kind = host_type(fields["library"])
    host = _read(kind, lambda: kind.of(kind.loaded(fields["content"]), fields))
    return Hosted(host.original, host, content=fields["content"])


def mapped_from_json(data: Any, host: Host) -> Hosted:
    fields: Mapping[str, Any] = checked_object(
        data, "the mapped circuit", ("library", "content"), ("order",)
    )
    if fields["library"] != host.library:
        raise InputError(f"the mapped circuit is not of {host.title}, as the instance's is")
    order = tuple(checked_list(fields["order"])) if "order" in fields else None
    if not all(map(is_integer, order or ())):
        raise InputError("the order must list operations by their numbers")
    circuit = _read(type(host), lambda: host.loaded(fields["content"]))
    return Hosted(circuit, host, order, fields["content"])


def _read(kind: type[Host], reading: Any) -> Any:
    """A library raises errors of any class for JSON that is damaged."""
    try:
        return reading()
    except OptrouteError:
        raise
    except Exception as error:
        raise InputError(
            f"{kind.title} cannot read the stored circuit: {in_one_line(error)}"
        ) from None
