"""Small files that look like people's own. Each gets the answer worked out for it, or its fault is named."""

import csv
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent.parent / "faults"
with (FOLDER / "cases.csv").open(encoding="utf-8") as file:
    CASES = list(csv.DictReader(file))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_the_answer_is_right_or_the_fault_is_named(case, cli, monkeypatch):
    monkeypatch.chdir(FOLDER)
    run = cli(*shlex.split(case["command"]), "--json")
    complaints = "\n".join(line for line in run.err.splitlines() if line.startswith(("warning", "error")))
    names = [word for word in case["or_names"].split("|") if word]
    if any(name.casefold() in complaints.casefold() for name in names):
        return
    assert run.json, complaints
    if case["right"].isalpha():
        assert run.json["status"] == case["right"]
    else:
        assert run.json["objective"] == pytest.approx(float(case["right"]), rel=1e-3)
