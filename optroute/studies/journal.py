"""A batch's file of results: one JSON object a line, appended as they finish."""

import json
import os
from types import TracebackType
from typing import Any, Self

from optroute._errors import InputError, shown
from optroute.formats.documents import FORMAT, check_format
from optroute.formats.text import FilePath, check_writable

_OPENING = json.dumps({"format": FORMAT, "key": ""})[:-2].encode()
_FIGURES = ("status", "value", "lower_bound", "upper_bound", "seconds")


class Journal:
    """Use it as a context manager. `records` has each key's last figures, or its error."""

    def __init__(self, path: FilePath) -> None:
        check_writable(path)
        self._path = path
        self.records: dict[str, dict[str, Any]] = {}

    def __enter__(self) -> Self:
        try:
            self._file = open(self._path, "a+b")
        except OSError as error:
            raise InputError(
                f"cannot write {shown(os.fspath(self._path))}: {error.strerror}"
            ) from None
        try:
            self._lock()
            self._recover()
        except BaseException:
            self._file.close()
            raise
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        self._file.close()

    def _lock(self) -> None:
        if os.name == "posix":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another batch is writing to {self._path}") from None

    def _recover(self) -> None:
        """Only a last line that a killed run left unfinished is ever removed."""
        self._file.seek(0)
        kept = 0
        for number, line in enumerate(self._file, 1):
            try:
                if line.strip():
                    self._note(json.loads(line))
            except InputError:
                raise
            except (ValueError, KeyError, TypeError, RecursionError):
                if line.endswith(b"\n") or not _OPENING.startswith(
                    line.rstrip(b"\0")[: len(_OPENING)]
                ):
                    raise InputError(f"{self._path}, line {number}: not a batch's result") from None
                self._file.truncate(kept)
                return
            kept += len(line)
        if kept and not line.endswith(b"\n"):
            self._file.write(b"\n")

    def _note(self, record: dict[str, Any]) -> None:
        check_format(record)
        if "error" in record:
            self.records[record["key"]] = {"status": "failed", "error": record["error"]}
        else:
            self.records[record["key"]] = {key: record["result"][key] for key in _FIGURES}

    def append(self, key: str, fields: dict[str, Any]) -> None:
        record = {"format": FORMAT, "key": key} | fields
        try:
            self._file.write(json.dumps(record).encode() + b"\n")
            self._file.flush()
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(
                f"cannot write {shown(os.fspath(self._path))}: {error.strerror}"
            ) from None
        self._note(record)
