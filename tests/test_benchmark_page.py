from benchmarks import reporting


def test_publishing_fills_one_section_and_keeps_the_others(tmp_path, monkeypatch):
    monkeypatch.setattr(reporting, "DOCS", tmp_path)
    rest = "<!-- end -->\nprose\n<!-- b -->\nkept\n<!-- end -->\n"
    (tmp_path / "benchmarks.md").write_text("<!-- a -->\n" + rest)
    for text in ("old", "new"):
        reporting.publish("a", text)
        assert (tmp_path / "benchmarks.md").read_text() == f"<!-- a -->\n{text}\n{rest}"
