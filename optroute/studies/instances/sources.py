"""The instances that a study is given: objects, files, folders and parts of the library."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from optroute._api.files import load_instance
from optroute._api.mapping import mapping_instance
from optroute._errors import InputError, shown
from optroute.formats import library
from optroute.formats.graphs.sources import as_graph
from optroute.formats.text import parse_json, read_text
from optroute.solve.parts.workers import guarded

_QASM = (".qasm", ".qasm2", ".qasm3")


class Source(NamedTuple):
    """`read` is a function, so that a bad source fails by itself."""

    name: str
    read: Callable[[], Any]
    is_circuit: bool = False


class Device(NamedTuple):
    """What makes an instance of a bare circuit."""

    graph: Any = None
    objective: str | None = None
    commute: bool = False
    spare_qubits: int | None = None


def instances_in(given: Any, device: Device, left_out: Iterable[Any] = ()) -> Iterator[Source]:
    """Each source's `read` gives an instance. In folders the files `left_out` are passed over."""
    skipped, graph = {os.path.realpath(path) for path in left_out if path}, None
    options = {key: value for key, value in device._asdict().items() if value and key != "graph"}
    if device.spare_qubits is not None:
        options["spare_qubits"] = device.spare_qubits
    for name, read, is_circuit in _sources(given, device.graph is not None, skipped):
        if not is_circuit:
            yield Source(name, partial(_loaded, read))
        elif device.graph is None:
            raise InputError(f"the circuit {shown(name)} needs a graph to be mapped to")
        else:
            graph = graph or as_graph(device.graph)
            yield Source(name, partial(mapping_instance, read(), graph, options), True)


def _loaded(read: Callable[[], Any]) -> Any:
    return load_instance(read())


def _sources(given: Any, has_graph: bool, skipped: set[str]) -> Iterator[Source]:
    single = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    for number, item in enumerate([given] if single or _is_circuit(given) else given, 1):
        if _is_circuit(item):
            yield Source(_name(item) or str(number), _constant(item), True)
        elif not isinstance(item, str | os.PathLike):
            yield Source(_name(item) or str(number), _constant(item))
        elif (text := os.fspath(item)).startswith(library.PREFIX):
            wanted = [n for n in library.names() if n.startswith(text.removeprefix(library.PREFIX))]
            if not wanted:
                raise InputError(f"no name in the library starts like {shown(text)}")
            yield from (Source(name, _constant(library.PREFIX + name)) for name in wanted)
        elif os.path.isdir(item):
            yield from _sources(_files_in(Path(item), has_graph, skipped), has_graph, skipped)
        elif not os.path.exists(item):
            raise InputError(f"cannot read {shown(text)}: no such file or directory")
        elif text.lower().endswith(".jsonl"):
            yield from _lines(text)
        else:
            yield Source(text, _constant(item), has_graph and text.lower().endswith(_QASM))


def _is_circuit(item: Any) -> bool:
    is_text = isinstance(item, str) and "OPENQASM" in item and not os.path.exists(item)
    return is_text or hasattr(item, "num_clbits")


def _files_in(folder: Path, has_graph: bool, skipped: set[str]) -> list[Path]:
    """With a graph its circuits, if it has any, and else its instances."""
    files = [f for f in sorted(folder.iterdir()) if os.path.realpath(f) not in skipped]
    circuits = [f for f in files if f.suffix.lower() in _QASM]
    stored = [f for f in files if f.suffix.lower() in (".json", ".jsonl")]
    if circuits and not (has_graph or stored):
        raise InputError(f"the circuits in {shown(str(folder))} need a graph to be mapped to")
    return circuits if circuits and has_graph else stored


def _lines(file: str) -> Iterator[Source]:
    for number, line in enumerate(read_text(file).split("\n"), 1):
        if line.strip():
            place = f"{file}, line {number}"
            data, error = guarded(parse_json, line, place)
            read = partial(parse_json, line, place) if error else _constant(data)
            yield Source(_name(data) or place, read)


def _constant(value: Any) -> Callable[[], Any]:
    return lambda: value


def _name(item: Any) -> str:
    """Qiskit numbers a circuit that has no name, differently in each run."""
    if isinstance(item, Mapping):
        return str(item.get("name", ""))
    name = str(getattr(item, "name", ""))
    return "" if name.startswith("circuit-") else name
