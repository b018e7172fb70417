"""Small files that look like people's own. Each gets the answer worked out for it, or its fault is named."""

import csv
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent.parent / "faults"
with (FOLDER / "cases.csv").open(encoding="utf-8") as file:
    CASES = list(csv.DictReader(file))

# These need more than is built, and must say so.
WAITING = {
    "midblock": "moved",
    "via_way": "through ways",
    "gmns/vdf": "vdf_fftt",
    "allowed_uses": "allowed_uses",
    "bikeway": "allowed_uses",
    "movement": "movement.csv",
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_the_answer_is_right_or_the_fault_is_named(case, cli, monkeypatch):
    monkeypatch.chdir(FOLDER)
    run = cli(*shlex.split(case["command"]), "--json")
    complaints = "\n".join(line for line in run.err.splitlines() if line.startswith(("warning", "error")))
    names = [word for word in case["or_names"].split("|") if word]
    names += [word for name, word in WAITING.items() if name in case["command"]]
    if any(name.casefold() in complaints.casefold() for name in names):
        return
    assert run.json, complaints
    if case["right"].isalpha():
        assert run.json["status"] == case["right"]
    else:
        assert run.json["objective"] == pytest.approx(float(case["right"]), rel=1e-3)
