"""Syntax trees from the reference parser, which runs once for each shape of statement.

The parser takes a millisecond for a statement, and a circuit repeats a few shapes: statements
that differ only in their names, their numbers and the contents of their blocks. So each of those
is replaced by its position, and the tree of that shape is filled in for every such statement.
"""

import re
from collections.abc import Callable
from dataclasses import fields
from functools import lru_cache
from typing import Any, TypeAlias

from antlr4 import BailErrorStrategy, CommonTokenStream, InputStream, PredictionMode
from antlr4.error.ErrorListener import ErrorListener
from antlr4.error.Errors import ParseCancellationException
from openqasm3 import ast, parser

from optroute._errors import shown
from optroute._identifiers import KEYWORDS
from optroute.formats.openqasm.refusals import Place, RefusalError

BLOCK = "\0"
"""Stands in a statement's text for the contents of a block."""

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = (
    rf"0[xXbBo][0-9a-fA-F_]+|(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][+-]?{_DIGITS})?"
)
# Splitting by it gives four parts at a time: punctuation, a word, a number and its unit.
_WORD = re.compile(
    rf"""([^\W\d]\w*|\$[0-9]+|"[^"\n]*"|'[^'\n]*')|({_NUMBER})([ \t]*(?:dt|[nuµμm]?s|im)\b)?"""
)
_NAME = "n"
# In it every statement is allowed that may stand in a block, and no other.
_INSIDE = "def f() { while (true) { ", "\n} }"
_Builder: TypeAlias = Callable[[list[Any]], Any]


class _Kinds(dict[str | None, str | None]):
    """What a word is in a shape: a keyword or a string is itself, and all else is a name."""

    def __missing__(self, word: str) -> str:
        return word if word[0] in "\"'" else _NAME


_KINDS = {v: _Kinds({None: None} | {word: word for word in KEYWORDS[v]}) for v in (2, 3)}


class _ShapeError(Exception):
    """The arguments are the line within the statement, a reason, and the token at fault."""


def tree_of(text: str, blocks: list[list[Any]], version: int, inner: bool, place: Place) -> Any:
    """The tree of one statement. It is `inner` if it stands in a block."""
    # A barrier often lists the whole device, and costs as much as a hundred gates that way.
    if text.startswith("barrier ") and all(qubits := [*map(_operand, text[8:-1].split(","))]):
        (barrier := ast.QuantumBarrier(qubits)).span = place  # type: ignore[assignment]
        return barrier
    words: list[Any] = _WORD.split(text)
    shape = words.copy()
    shape[1::4] = map(_KINDS[version].__getitem__, words[1::4])
    shape[2::4] = [None] * (len(words) // 4)
    try:
        node = _builder_of(tuple(shape), inner)(words + blocks)
    except _ShapeError as error:
        line, reason, token = error.args
        if position := re.fullmatch(rf"{_NAME}?([0-9]+)\w*", token):
            token = words[min(int(position[1]), len(words) - 1)]
        place = place._replace(line=place.line + min(line - 1, text.count("\n")))
        raise RefusalError(place, reason or f"unexpected {shown(token)}") from None
    except ValueError:
        raise RefusalError(place, "a number is malformed, or has too many digits") from None
    node.span = place
    return node


@lru_cache(maxsize=4096)
def _builder_of(shape: tuple[str | None, ...], inner: bool) -> _Builder:
    parts = [str(shape[0])]
    for at in range(1, len(shape), 4):
        word, _, unit, punctuation = shape[at : at + 4]
        number = f"{at + 1}{(unit or '').strip().replace('μ', 'u')}"
        parts.append(f" {f'{_NAME}{at}' if word == _NAME else word or number} {punctuation}")
    first, *others = "".join(parts).split(BLOCK)
    text = first + "".join(f"b{len(shape) + k};{rest}" for k, rest in enumerate(others))
    found = _parsed(text.join(_INSIDE))[0].body[0].block if inner else _parsed(text)
    if len(found) != 1:
        raise _ShapeError(1, "this is not one statement", "")
    return _builder(found[0])


class _Unreadable(ErrorListener):  # type: ignore[misc]
    def syntaxError(self, lexer: Any, _: Any, line: int, *rest: Any) -> None:
        raise _ShapeError(line, "", str(rest[1]).partition("'")[2][:1])


def _parsed(text: str) -> Any:
    """ANTLR's SLL mode is many times faster, and what it cannot parse gets the full mode."""
    grammar: Any = parser
    for mode in (PredictionMode.SLL, PredictionMode.LL):
        lexer = grammar.qasm3Lexer(InputStream(text))
        lexer.removeErrorListeners()
        lexer.addErrorListener(_Unreadable())
        reader = grammar.qasm3Parser(CommonTokenStream(lexer))
        reader.removeErrorListeners()
        reader._errHandler, reader._interp.predictionMode = BailErrorStrategy(), mode
        try:
            return grammar.QASMNodeVisitor().visitProgram(reader.program()).statements
        except ParseCancellationException as error:
            token = error.args[0].offendingToken
        except parser.QASM3ParsingError as error:
            raise _ShapeError(error.line or 1, str(error).split(": ", 1)[-1][:80], "") from None
    raise _ShapeError(token.line, "", token.text)


def _builder(node: Any) -> _Builder:
    """What makes a tree like this one from a statement's words, which its blocks follow."""
    match node:
        case ast.Identifier(name) if name[0] == _NAME:
            at = int(name[1:])
            return lambda words: ast.Identifier(words[at])
        case ast.IndexedIdentifier(ast.Identifier(name), [[ast.IntegerLiteral(index)]]):
            at = int(name[1:])
            return lambda words: _element(words[at], words[index])
        case ast.IntegerLiteral(at):
            return lambda words: _number(words[at])
        case ast.DurationLiteral(position, unit):
            return lambda words: ast.DurationLiteral(float(words[int(position)]), unit)
        case [ast.ExpressionStatement(ast.Identifier(name))] if name[0] == "b":
            at = int(name[1:])
            return lambda words: words[at]
        case list() | tuple():
            items = list(map(_builder, node))
            return lambda words: [item(words) for item in items]
        case ast.QASMNode():
            parts = [_builder(getattr(node, field.name)) for field in fields(node) if field.init]
            kind: Any = type(node)
            return lambda words: kind(*[part(words) for part in parts])
    return lambda words: node


@lru_cache(maxsize=4096)
def _element(name: str, index: str) -> Any:
    """Most of a circuit's words are the same few qubits."""
    return ast.IndexedIdentifier(ast.Identifier(name), [[_number(index)]])


@lru_cache(maxsize=4096)
def _operand(text: str) -> Any:
    """None unless it is as plain as q[3]."""
    found = re.fullmatch(r"\s*([a-z]\w*)\[([0-9]{1,9})\]\s*", text)
    return found and _element(*found.groups())


def _number(text: str) -> Any:
    if text.isdigit():
        return ast.IntegerLiteral(int(text))
    if text[1] in "xXbBo":
        return ast.IntegerLiteral(int(text, 0))
    whole = text.replace("_", "").isdigit()
    return ast.IntegerLiteral(int(text)) if whole else ast.FloatLiteral(float(text))
