"""Sphinx's settings for the manual. `make docs` builds it, and fails on any warning."""

import inspect
import re
from functools import partial

from pygments.lexer import RegexLexer, words
from pygments.lexers.special import TextLexer
from pygments.token import Comment, Keyword, Number, String, Text
from sphinx.util.inspect import stringify_signature

import optroute

project = "optroute"
release = optroute.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

html_theme = "furo"
html_title = f"optroute {release}"
html_show_copyright = False
html_copy_source = False
# These would change `--option` and "auto", which a reader has to type as they stand.
smartquotes = False
myst_heading_anchors = 6

# In a docstring, `name` is a link if the reference has that name, and else plain code.
default_role = "py:obj"
nitpicky = True
nitpick_ignore_regex = [("py:obj", ".*"), ("py:exc", "KeyboardInterrupt|TranspilerError")]
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
# Most arguments take many forms and are `Any`, and the other types name private modules.
autodoc_typehints = "none"
napoleon_attr_annotations = False
toc_object_entries_show_parents = "hide"


class QasmLexer(RegexLexer):
    """Pygments has none for OpenQASM."""

    keywords = ("OPENQASM", "include", "qreg", "creg", "qubit", "bit", "gate", "measure", "if")
    tokens = {  # noqa: RUF012
        "root": [
            (r"//.*", Comment),
            (r'"[^"]*"', String),
            (words(keywords, suffix=r"\b"), Keyword),
            (r"\d[\d.]*", Number),
            (r"\w+|[\s\S]", Text),
        ]
    }


def tidy_blocks(app, page, source):
    """A block that names a file shows that name, and no example ends in an empty line."""
    source[0] = source[0].replace("\n\n```\n", "\n```\n\n")
    source[0] = re.sub(r"(?m)^```(\w+) (\S+)$", r"```{code-block} \1\n:caption: \2", source[0])


def link_pages(app, what, name, item, options, lines):
    """A docstring names a page by its path, which `help` can show. Here that becomes a link."""
    lines[:] = [re.sub(r"docs(/[\w/-]+)\.md", r":doc:`\1`", line) for line in lines]


def constructor(app, what, name, item, options, signature, returns):
    """A class with no "Args" is only ever returned, and its constructor may be private."""
    if what != "class":
        return None
    if "Args:" not in item.__doc__:
        return "", None
    # The metaclass of Qiskit's passes hides their arguments from autodoc.
    own = inspect.signature(partial(item.__init__, None))
    return stringify_signature(own, show_annotation=False, show_return_annotation=False), None


def skip_field(app, what, name, item, skip, options):
    """The class's "Attributes" has the fields of a named tuple already."""
    return True if str(item.__doc__).startswith("Alias for field") else None


def setup(app):
    app.add_lexer("qasm", QasmLexer)
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", tidy_blocks)
    app.connect("autodoc-process-docstring", link_pages)
    app.connect("autodoc-process-signature", constructor)
    app.connect("autodoc-skip-member", skip_field)
