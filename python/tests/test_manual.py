"""Runs the Python in the manual, and the example. A line's comment gives the words or numbers that it prints."""

import re
import runpy
import sys

import pytest
from pytest import approx


def is_shown(expected, printed):
    if not re.fullmatch(r"-?[\d.]+", expected):
        return printed == expected
    return float(printed) == approx(float(expected), abs=0.51 * 10.0 ** -len(expected.partition(".")[2]))


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual_prints_what_it_says(top, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "".join(re.findall(r"^```python\n(.*?)^```", (top / page).read_text(), re.S | re.M))
    printed = []
    exec(code, {"print": lambda *values: printed.append(" ".join(map(str, values)))})
    expected = re.findall(r"^print\(.*\)  +# (.*)", code, re.M)
    assert len(printed) == len(expected) > 0
    for comment, line in zip(expected, printed):
        words = [re.findall(r"[\w.+-]+", text) for text in (comment, line)]
        assert len(words[0]) == len(words[1]) and all(map(is_shown, *words)), line


def test_the_example_fits_draws_and_reports(top, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["smile_report.py", str(tmp_path / "smiles.png")])
    table = runpy.run_path(str(top / "python/examples/smile_report.py"))["table"]
    assert int(capsys.readouterr().out.partition("%")[0]) >= 95
    assert (tmp_path / "smiles.png").read_bytes().startswith(b"\x89PNG")
    assert table["value"].is_monotonic_decreasing and table.notna().all(axis=None)
