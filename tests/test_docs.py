import doctest
import re
import shlex
from pathlib import Path

import pytest

import optroute
from optroute.cli.main import main

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    "page", ["README.md", "docs/usage.md", "docs/reversals.md", "docs/teleportation.md"]
)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(ROOT / page), module_relative=False)
    assert attempted and not failed


def test_command_line_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"^optroute (.*)", (ROOT / "docs/usage.md").read_text(), re.MULTILINE)
    assert len(lines) > 5
    for line in lines:
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line))
        assert stop.value.code == 0, line


def test_the_instance_example(tmp_path):
    text = re.search(r"```json\n(.*?)```", (ROOT / "docs/formats.md").read_text(), re.DOTALL)[1]
    (tmp_path / "instance.json").write_text(text)
    assert optroute.route(tmp_path / "instance.json").value == 3


def test_every_method_and_public_name_is_documented():
    table = (ROOT / "docs/methods.md").read_text()
    for m in optroute.methods():
        cells = f"`{m.name}`", m.model, m.graphs, ", ".join(m.objectives), m.guarantee, m.source
        assert " | ".join(cells) in table
    usage = (ROOT / "docs/usage.md").read_text()
    assert [name for name in optroute.__all__ if f"`{name}`" not in usage] == []
