import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nicholson as nc
from nicholson.reductions.common.tables.tasks import listed_in
from nicholson.reductions.common.values.labels import Labels
from nicholson.reductions.common.values.lists import printed_list


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("['A', 'B']", ["A", "B"]),
        ('("A",)', ["A"]),
        ("{1, 2}", ["1", "2"]),
        ("[1.10, 1.1]", ["1.10", "1.1"]),
        ("[1. 2.]", ["1", "2"]),
        ("['A'\n 'B']", ["A", "B"]),
        ("[np.int64(1), np.str_('B'), np.float64(nan)]", ["1", "B"]),
        ("array(['A', 'B'], dtype='<U1')", ["A", "B"]),
        ("frozenset({3})", ["3"]),
        ("['nan', None, <NA>]", ["nan"]),
        *[(text, []) for text in ("[nan]", "set()", "()", "{}", "[ ]", "[null]")],
        *[(text, None) for text in ("A", "(1)", "[1-3]", "[1.2.3]", "{'A': 1}", "[('A', 1)]", "['A'", "[1 ... 9]")],
        ("[print('A')]", None),
    ],
)
def test_a_printed_list_gives_its_items(text, items):
    assert printed_list(text) == items


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.text(st.characters(max_codepoint=0x2FFF, min_codepoint=32), max_size=6), max_size=4))
def test_any_names_come_back(names):
    for text in (repr(names), repr(tuple(names)), json.dumps(names)):
        assert printed_list(text) == names
    assert sorted(printed_list(repr(set(names)))) == sorted(set(names))


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("[A, B]", ["A", "B"]),
        ("{A,B}", ["A", "B"]),
        ("(A)", ["A"]),
        ("[1.0]", ["1"]),
        ("[0]", []),
        ("['']", []),
        ("[2]", ["[2]"]),
        ("""["Bob's wall, north", 'A']""", ["Bob's wall, north", "A"]),
        (["A", np.nan], ["A"]),
    ],
)
def test_a_cell_lists_names(cell, names):
    assert listed_in(cell, Labels(["A", "B", "1", "[2]", "Bob's wall, north"], "task")) == names


@pytest.mark.parametrize("kind", [list, tuple, set, np.array, lambda own: list(map(float, own)) or [np.nan]])
def test_predecessors_that_pandas_saved_refer_to_the_ids(kind):
    before = [kind(own) for own in ([], [1], [1], [2, 3])]
    table = {"task": ["dig", "wall", "drain", "roof"], "id": [1, 2, 3, 4], "duration": [2, 5, 3, 4], "after": before}
    frame = pd.DataFrame(table)
    for project in (nc.read_project(io.StringIO(frame.to_csv(index=False))), nc.Project.from_pandas(frame)):
        assert project.solve().objective == 2 + 5 + 4
