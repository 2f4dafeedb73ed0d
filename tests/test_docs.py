import doctest
import inspect
import re
import shlex
import textwrap
from functools import cached_property
from pathlib import Path

import pytest

import optroute
import optroute.cirq
import optroute.qiskit
import optroute.tket
from optroute.cli.main import app, main
from tests.interface import members

ROOT = Path(__file__).parent.parent


PAGES = ["README.md", *sorted(str(f.relative_to(ROOT)) for f in (ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)

PUBLIC_MODULES = [optroute, optroute.qiskit, optroute.cirq, optroute.tket]
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in PUBLIC_MODULES
    for name in module.__all__
}
NEVER_RAISE = {"optroute.graphs", "optroute.library", "optroute.methods"}


def succeeds(line):
    with pytest.raises(SystemExit) as stop:
        main(shlex.split(line, comments=True)[1:])
    return stop.value.code == 0


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(pycon|sh\noptr)", (ROOT / p).read_text())]
)
def test_examples(page, tmp_path, monkeypatch):
    """A block with a name is a file for the blocks that follow it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for language, file, text in BLOCK.findall((ROOT / page).read_text()):
        if file:
            Path(file).write_text(text)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page, page, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif language not in ("console", "json"):
            for line in text.splitlines():
                assert line.startswith(("make ", "pip ")) or succeeds(line), line


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for link, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)", (ROOT / page).read_text()):
        target = (ROOT / page).parent / link if link else ROOT / page
        assert target.is_file(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], link


@pytest.mark.parametrize("command", [command.name for command in app.registered_commands])
def test_help_has_an_example(command, capsys):
    assert succeeds(f"optroute {command} --help")
    assert f"  optroute {command}" in capsys.readouterr().out.partition("Example")[2]


def test_every_method_is_documented():
    table = (ROOT / "docs/reference/methods.md").read_text()
    for m in optroute.methods():
        cells = (
            f"`{m.name}`",
            m.model or m.problem,
            m.graphs,
            ", ".join(m.objectives),
            m.guarantee,
            m.source,
        )
        assert " | ".join(cells) in table


def test_the_api_reference_has_every_public_name_once():
    pages = "".join(page.read_text() for page in (ROOT / "docs/reference/api").glob("*.md"))
    listed = re.findall(r"^\.\. auto(?:function|class|exception):: (\S+)$", pages, re.MULTILINE)
    assert sorted(listed) == sorted(PUBLIC)


def sections_of(item):
    """The text under each heading of a docstring, without its indentation."""
    found = re.findall(r"^(\w+):\n((?:(?:    .*)?\n)+)", f"{inspect.getdoc(item)}\n", re.MULTILINE)
    return {heading: textwrap.dedent(text) for heading, text in found}


def entries_of(item, heading):
    return re.findall(r"^\**(\w+): \S", sections_of(item).get(heading, ""), re.MULTILINE)


def check_summary(item):
    """A dataclass with no docstring has its signature as one, which ends in no full stop."""
    assert (item.__doc__ or "").partition("\n")[0].endswith("."), item


def check_arguments(item):
    called = item.__init__ if inspect.isclass(item) else item
    arguments = [name for name in inspect.signature(called).parameters if name != "self"]
    assert entries_of(item, "Args") == arguments, item


def check_function(function):
    check_summary(function)
    check_arguments(function)
    has_result = inspect.signature(function).return_annotation is not None
    assert ("Returns" in sections_of(function)) == has_result, function


@pytest.mark.parametrize("name", [name for name in PUBLIC if not inspect.isclass(PUBLIC[name])])
def test_a_public_function_documents_its_arguments_result_errors_and_use(name):
    """`test_docstring_examples` runs the example, since that is where the function is defined."""
    check_function(function := PUBLIC[name])
    assert bool(entries_of(function, "Raises")) == (name not in NEVER_RAISE)
    examples = doctest.DocTestParser().get_examples(sections_of(function)["Example"])
    assert any(f"{function.__name__}(" in example.source for example in examples)


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isclass(PUBLIC[name])])
def test_a_public_class_documents_its_attributes_and_methods(name):
    check_summary(kind := PUBLIC[name])
    if "Args" in sections_of(kind):
        check_arguments(kind)
    described = {*entries_of(kind, "Args"), *entries_of(kind, "Attributes")}
    # An attribute may exist only once the constructor has set it.
    stored = re.findall(r"self\.([a-z]\w*)(?=(?:, self\.\w+)* = )", inspect.getsource(kind))
    attributes = {*members(kind), *stored}
    assert set(entries_of(kind, "Attributes")) <= attributes
    for attribute in attributes:
        member = getattr(kind, attribute, None)
        if inspect.isfunction(member):
            check_function(member)
        elif isinstance(member, property | cached_property):
            check_summary(member)
        else:
            assert attribute in described
