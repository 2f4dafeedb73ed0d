import doctest
import re
import shlex
from pathlib import Path

import pytest

import optroute
from optroute.cli.main import app, main

ROOT = Path(__file__).parent.parent


PAGES = ["README.md", *sorted(str(f.relative_to(ROOT)) for f in (ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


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


def test_every_method_and_public_name_is_documented():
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
    usage = (ROOT / "docs/reference/command-line.md").read_text()
    assert [name for name in optroute.__all__ if f"`{name}`" not in usage] == []
