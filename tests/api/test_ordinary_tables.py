"""Seeded tables in every layout read, with no `layout=`, as the problems that they were made from."""

import importlib
import pkgutil
from collections import defaultdict

import pytest

from benchmarks.ordinary_tables import GENERATORS, case_of
from benchmarks.ordinary_tables.drawing import STYLES
from benchmarks.ordinary_tables.outcomes import outcome_of
from nicholson import reductions
from nicholson.reductions.common.tables.layouts import Layout

SEEDS = range(2 * len(STYLES))
# No reader makes these into a problem: they are the arguments of a method, or only account for columns.
NOT_PROBLEMS = {"routing/nodes", "traffic/counts", "common/roads"}


def declared_layouts():
    """For each layout, its keys under every application that declares or imports it."""
    keys = defaultdict(set)
    for module in pkgutil.walk_packages(reductions.__path__, f"{reductions.__name__}."):
        application, *rooms = module.name.split(".")[2:]
        if {"search", "check", "output"}.isdisjoint(rooms):
            for value in vars(importlib.import_module(module.name)).values():
                for layout in value if isinstance(value, tuple | list) else [value]:
                    if isinstance(layout, Layout):
                        keys[id(layout)].add(f"{application}/{layout.name}")
                        if module.name.startswith("nicholson.reductions.common.stops."):
                            keys[id(layout)].add(f"salesman/{layout.name}")
    return list(keys.values())


@pytest.mark.slow
def test_every_layout_has_a_generator():
    layouts = declared_layouts()
    assert [keys for keys in layouts if keys.isdisjoint({*GENERATORS, *NOT_PROBLEMS})] == []
    assert {*GENERATORS, *NOT_PROBLEMS} <= set().union(*layouts)


@pytest.mark.slow
@pytest.mark.parametrize("layout", GENERATORS)
def test_ordinary_tables_read_as_the_problems_that_they_were_made_from(layout, tmp_path):
    outcomes = {seed: outcome_of(case_of(layout, seed), tmp_path) for seed in SEEDS}
    assert {seed: outcome for seed, outcome in outcomes.items() if outcome.kind != "right"} == {}


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("activity,duration,predecessors\nA,2,\nB,3,A\n", "right"),
        ("activity,duration,predecessors\nA,2,\nB,4,A\n", "misread"),
        ("activity,duration,predecessors\nA,2,\nB,3,\n", "misread"),
        ("activity,duration,predecessors,zeal\nA,2,,5\nB,3,A,7\n", "warned"),
        ("activity,duration,predecessors\nA,2,\nB,3,C\n", "refused"),
    ],
)
def test_outcomes_are_told_apart(text, kind, tmp_path):
    facts = {"durations": {"A": 2, "B": 3}, "precedences": {("A", "B")}}
    case = case_of("projects/activities", 0)._replace(files={"path": text}, facts=facts)
    assert outcome_of(case, tmp_path).kind == kind
