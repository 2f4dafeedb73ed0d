"""Cuts a program into statements, and gives each one's syntax tree.

OpenQASM 2 is put into the grammar of version 3. Only its own keywords are keywords, `^` is a
power, and `opaque` becomes an empty definition with the annotation `OPAQUE`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from openqasm3 import ast

from optroute._errors import LimitError
from optroute._limits import check_gate_count
from optroute.formats.openqasm.annotations import OPAQUE
from optroute.formats.openqasm.reading.shapes import BLOCK, tree_of
from optroute.formats.openqasm.refusals import Place, RefusalError, check_nesting

_DIRECTIVE = "\1"
_COMMENT = r"""("[^"\n]*")|//[^\n]*|/\*.*?(?:\*/|(\Z))"""
_DIRECTIVE_LINE = r"(?:\A|(?<=[;{}\n])|(?<=\*/))[ \t]*((?:#?pragma\b|@[^\W\d])[^\n]*)"
_PIECE = re.compile(r"([^;{}]*)([;{}]|\Z)")
_ELSE = re.compile(r"\s*else\b")
_HEADER = re.compile(r"OPENQASM\s+[0-9]+(\.[0-9]+)?\s*;")
_BEFORE_SET = re.compile(r"(?:[\[=]|\bin)$")
_BEFORE_CASES = re.compile(r"\bswitch\s*\(")
_NOT_READ = re.compile(r"\b(?:cal|defcal|durationof)\b")
_ASSIGNMENT = re.compile(r"(?<![=!<>])=(?!=)")
_UNARY_PLUS = re.compile(r"(?<=[(,*/^+-])(\s*)\+")
MOST_REMEMBERED = 100_000
_MOST_BRACKETS = 500


@dataclass
class _Block:
    """The statements of a block so far, and the parts of the one that has begun."""

    statements: list[Any] = field(default_factory=list)
    notes: list[Any] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)
    blocks: list[list[Any]] = field(default_factory=list)
    braces: list[str] = field(default_factory=list)
    """What each open brace of that statement holds, if it is no block: a set, or cases."""
    line: int = 0


def statements(text: str, version: int, file: str = "") -> Iterator[Any]:
    """The statements outside of blocks. Those with the same text may be the same object."""
    return _Cutter(version, file).statements(text)


class _Cutter:
    def __init__(self, version: int, file: str) -> None:
        self._version, self._file = version, file
        self._open = [_Block()]
        self._directives: list[str] = []
        self._known: dict[str, Any] = {}
        self._begun = False

    def statements(self, text: str) -> Iterator[Any]:
        text, line = self._without_comments(text), 1
        check_gate_count(text.count(";"))
        for found in _PIECE.finditer(text):
            piece, mark = found.groups()
            block = self._open[-1]
            if not block.pieces:
                block.line = line + piece.count("\n", 0, len(piece) - len(piece.lstrip()))
            line += piece.count("\n")
            if self._may_end(block, piece, mark, line) and (
                self._version == 2 or not _ELSE.match(text, found.end())
            ):
                self._end(self._open[-1])
                yield from self._open[0].statements
                self._open[0].statements.clear()

    def _without_comments(self, text: str) -> str:
        """A pragma or an annotation becomes a statement that holds its number."""

        def replaced(found: re.Match[str]) -> str:
            if found.lastindex == 2:
                line = text.count("\n", 0, found.start()) + 1
                raise RefusalError(Place(line, self._file), "the comment is not closed")
            if found.lastindex == 3:
                self._directives.append(found[3])
                return f"{_DIRECTIVE}{len(self._directives) - 1};"
            return found[1] or " " + "\n" * found[0].count("\n")

        if control := re.search(f"[{BLOCK}{_DIRECTIVE}]", text):
            line = text.count("\n", 0, control.start()) + 1
            raise RefusalError(Place(line, self._file), f"unexpected {control[0]!r}")
        directed = self._version == 3 and ("@" in text or "pragma" in text)
        return re.sub(_COMMENT + f"|{_DIRECTIVE_LINE}" * directed, replaced, text, flags=re.DOTALL)

    def _may_end(self, block: _Block, piece: str, mark: str, line: int) -> bool:
        """Takes the text up to the next mark. Whether a statement is whole, but for an `else`."""
        if mark == ";":
            block.pieces.append(f"{piece};")
            return True
        if mark == "{":
            self._open_brace(block, piece)
            return False
        if mark and block.braces:
            block.pieces.append(f"{piece}}}")
            return block.braces.pop() == "cases"
        if block.pieces or piece.strip():
            raise RefusalError(Place(block.line, self._file), "the statement does not end with ';'")
        if bool(mark) != (len(self._open) > 1):
            reason = "unexpected '}'" if mark else "a block is not closed"
            raise RefusalError(Place(line, self._file), reason)
        if mark:
            self._open.pop()
            self._open[-1].blocks.append(block.statements)
            self._open[-1].pieces.append(f"{BLOCK}}}")
        return bool(mark) and not self._open[-1].braces

    def _open_brace(self, block: _Block, piece: str) -> None:
        block.pieces.append(f"{piece}{{")
        if self._version == 3 and (word := _NOT_READ.search(piece)):
            reason = f"'{word[0]}' needs the device's calibrations, which mapping would invalidate"
            raise RefusalError(Place(block.line, self._file), reason)
        if self._version == 3 and ("set" in block.braces or _BEFORE_SET.search(piece.rstrip())):
            block.braces.append("set")
        elif self._version == 3 and _BEFORE_CASES.search(piece):
            block.braces.append("cases")
        else:
            check_nesting(len(self._open))
            self._open.append(_Block())

    def _end(self, block: _Block) -> None:
        text, first, self._begun = "".join(block.pieces).lstrip(), not self._begun, True
        place = Place(block.line, self._file)
        if text[0] == _DIRECTIVE:
            self._direct(block, self._directives[int(text[1:-1])], place)
        elif text != ";" and not (first and _HEADER.fullmatch(text)):
            block.statements.append(self._tree(block, text, place))
        block.pieces.clear()
        block.blocks.clear()

    def _direct(self, block: _Block, directive: str, place: Place) -> None:
        keyword, command, *_ = *directive.split(maxsplit=1), ""
        if keyword[0] == "@":
            block.notes.append(ast.Annotation(keyword[1:], command.strip()))
        else:
            block.statements.append(ast.Pragma(command.strip()))
            block.statements[-1].span = place

    def _tree(self, block: _Block, text: str, place: Place) -> Any:
        inner = block is not self._open[0]
        plain = not (inner or block.blocks or block.notes)
        if plain and (known := self._known.get(text)) is not None:
            return known
        if len(block.pieces) > 1:
            check_nesting(sum(bool(_ELSE.match(piece)) for piece in block.pieces))
        _check_brackets(text, place)
        grammatical = text if self._version == 3 else _as_version_3(text, block.notes)
        node = tree_of(grammatical, block.blocks, self._version, inner, place)
        if block.notes:
            node.annotations, block.notes = block.notes, []
        if plain and len(self._known) < MOST_REMEMBERED:
            self._known[text] = node
        return node


def _check_brackets(text: str, place: Place) -> None:
    """The reference parser's time grows with the square of their depth."""
    if text.count("(") + text.count("[") > _MOST_BRACKETS:
        steps = (1 if bracket in "([" else -1 for bracket in re.findall(r"[][()]", text))
        if max(accumulate(steps)) > _MOST_BRACKETS:
            raise LimitError(f"{place}: brackets may nest {_MOST_BRACKETS} deep at most")


def _as_version_3(text: str, notes: list[Any]) -> str:
    """In an assignment, which only tket's dialect has, `^` is an exclusive or."""
    if text.startswith("opaque") and text[6].isspace():
        notes.append(ast.Annotation(OPAQUE))
        return f"gate{text[6:-1]} {{}}"
    if "+" in text:
        text = _UNARY_PLUS.sub(r"\1", text)
    return text.replace("^", "**") if "^" in text and not _ASSIGNMENT.search(text) else text
