"""What is said to be read is used: a change to any declared column changes the instance, or the user is told."""

import dataclasses
import importlib
import itertools
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import nicholson as nc
from nicholson.reductions.common.tables.layouts import Layout
from nicholson.reductions.common.tables.ledger import Ledger
from tests.reductions.columns.column_samples import CASES, written

# These hold cells as they were typed, and so would change whether or not anything is made of them.
COPIES = {"notes", "attributes", "account"}

# Columns that rightly make no difference in these tables, each with the column beside it, or None for any.
MOOT = {
    "sequencing": {
        ("release", "status"): "the operation is under way, and so has been released",
        ("setup", "status"): "the operation is under way, and so has been set up",
        ("fixed", "status"): "the operation is under way, and so is fixed",
        ("start", "fixed"): "the operation is not fixed, and so is planned again",
        ("start", "fixed_start"): "the fixed start is the one to keep",
    },
    "sequencing/plan": dict.fromkeys([("start", None), ("end", None)], "with no status, all is planned again"),
    "sequencing/routings": {("part", None): "the tables are joined by order, and the part goes on to the answer"},
    "projects": {
        ("start", outline): "it is a summary's start, which follows from its parts"
        for outline in ("outline_level", "outline_number")
    },
    "fleets": {("type", None): "with no load, a pick-up is like a delivery"},
    "links": {("reverse_cost", "two_way"): "the link has no way back"},
    "traffic/scenarios": {
        ("link", "from"): "the two ends say which link is meant",
        ("direction", "from"): "the two ends say which way is meant",
        ("direction", "factor"): "a factor is for all trips",
    },
    "traffic/links": {
        ("reverse_cost", "two_way"): "the link has no way back",
        ("speed", None): "it stays with the links, for a scenario that changes a speed",
    },
}


def declared_layouts():
    root, found = Path(nc.reductions.__path__[0]), {}
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        if "Layout" in path.read_text(encoding="utf-8"):
            for value in vars(importlib.import_module(".".join(("nicholson.reductions", *parts)))).values():
                for each in value if isinstance(value, tuple | list) else [value]:
                    if isinstance(each, Layout):
                        found[each] = found.get(each, set()) | {f"{parts[parts[0] == 'common']}/{each.name}"}
    return found


LAYOUTS = declared_layouts()


def contents(value):
    """An instance as plain data that can be compared."""
    if isinstance(value, np.ndarray):
        return repr(value.tolist())
    if isinstance(value, Mapping):
        return [(repr(key), contents(each)) for key, each in value.items()]
    if hasattr(value, "_asdict"):
        return contents({name: each for name, each in value._asdict().items() if name not in COPIES})
    if isinstance(value, list | tuple):
        return [contents(each) for each in value]
    if dataclasses.is_dataclass(value) or (
        type(value).__module__.startswith("nicholson") and not isinstance(value, int | str)
    ):
        names = getattr(value, "__dict__", None) or getattr(value, "__slots__", ())
        return [(name, contents(getattr(value, name))) for name in names if name not in COPIES]
    assert " at 0x" not in repr(value)
    return repr(value)


class Outcome(NamedTuple):
    instance: object  # None if the table was refused
    said: set[str]
    roles: dict  # of the headers that are reported as read
    layouts: Sequence[str] = ()


class Trials:
    """Reads variations of one case's table."""

    def __init__(self, case, folder, monkeypatch):
        self.case, self.path, self.known, self.ledgers = case, folder / "tried.csv", {}, []
        (self.layout,) = (layout for layout, names in LAYOUTS.items() if case.layout in names)
        self.rows = [row.split(",") for row in case.table.split("/")]
        read = Ledger.read

        def noting(ledger, *arguments, **options):
            self.ledgers.append(ledger)
            return read(ledger, *arguments, **options)

        monkeypatch.setattr(Ledger, "read", noting)
        self.moot = {pair for start, pairs in MOOT.items() if case.layout.startswith(start) for pair in pairs}
        self.plain = self.read(self.rows)
        assert self.layout.name in self.plain.layouts, self.plain.said
        self.in_use = {role.key for role in self.plain.roles.values()}
        self.others = list(dict.fromkeys(column.key for column in self.layout.columns if column.key not in self.in_use))

    def read(self, rows):
        rows = zip(*rows) if self.layout.name == "jobs-across" else rows
        text = "/".join(map(",".join, rows))
        if text not in self.known:
            self.known[text] = self._outcome(text)
        return self.known[text]

    def _outcome(self, text):
        self.ledgers.clear()
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                problem = self.case.read(written(self.path, text))
            except nc.InputError as error:
                return Outcome(None, {str(error)}, {})
        proposals = [each for ledger in self.ledgers for each in ledger.proposals]
        own = [each for each in proposals if self.path.name in each.table.name or each.layout is self.layout]
        roles = {header: role for each in own for header, role in each.table.roles.items()}
        instance = contents(getattr(problem, "instance", problem))
        return Outcome(instance, {str(each.message) for each in caught}, roles, [each.layout.name for each in own])

    def header(self, key):
        return self.case.samples[key].header or key

    def with_samples(self, keys, changed=None):
        rows = [list(row) for row in self.rows]
        for key in keys:
            sample = self.case.samples[key]
            cells = list(itertools.islice(itertools.cycle(sample.others.split("|")), len(rows) - 1))
            cells[self.case.row if sample.row is None else sample.row] = (
                sample.after if key == changed else sample.before
            )
            for row, cell in zip(rows, [self.header(key), *cells]):
                row.append(cell)
        return self.read(rows)

    def verdict(self, key, *beside):
        before, after = self.with_samples(sorted([key, *beside])), self.with_samples(sorted([key, *beside]), key)
        if before.instance is None or after.instance is None:
            return "refused"
        if before.instance != after.instance:
            return "used"
        if (before.said | after.said) - self.with_samples(beside).said:
            return "warned of"
        return "lost" if self.header(key) in after.roles else "not read"

    def is_lost(self, key, *beside):
        is_moot = any((key, other) in self.moot for other in (None, *beside, *self.in_use))
        return not is_moot and self.verdict(key, *beside) == "lost"


def altered(cell):
    if re.search(r"\d", cell):
        return re.sub(r"\d(?=\D*$)", lambda digit: str((int(digit[0]) + 1) % 10), cell)
    return cell and f"{cell}s"


@pytest.fixture(params=CASES, ids=lambda case: case.layout)
def trials(request, tmp_path, monkeypatch):
    return Trials(request.param, tmp_path, monkeypatch)


def test_every_layout_has_a_case():
    tried = {case.layout for case in CASES}
    assert [names for names in LAYOUTS.values() if not names & tried] == []


def test_every_column_has_a_sample(trials):
    assert [key for key in trials.others if key not in trials.case.samples] == []
    for column in trials.layout.columns:
        assert column.key not in trials.others or column.fits(trials.header(column.key))


def test_each_column_of_a_plain_table_is_used(trials):
    for at, header in itertools.zip_longest(range(max(map(len, trials.rows))), trials.rows[0]):
        outcomes = (
            trials.read([[*row[:at], altered(row[at]), *row[at + 1 :]] if row is own else row for row in trials.rows])
            for own in trials.rows[1:]
            if at < len(own)
        )
        assert (header, None) in trials.moot or any(each.instance != trials.plain.instance for each in outcomes), at


@pytest.mark.slow
def test_no_column_is_lost_alone(trials):
    assert [key for key in trials.others if trials.is_lost(key)] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "trials", [case for case in CASES if case.in_pairs], ids=lambda case: case.layout, indirect=True
)
def test_no_column_is_lost_beside_another(trials):
    assert [pair for pair in itertools.permutations(trials.others, 2) if trials.is_lost(*pair)] == []
