"""Tables as people type them for their own programs."""

import io
import warnings

import pytest

import nicholson as nc
from nicholson.reductions.common.files.sources import Source
from nicholson.reductions.common.files.tables import read_grid
from nicholson.reductions.common.tables.no_header import is_headless

POINTS = [["0", "0"], ["3", "0"], ["3", "4"]]


def stream(text):
    return io.StringIO(text.replace(" / ", "\n") + "\n")


def grid_of(text):
    return read_grid(Source(stream(text))).with_header(None)


def cells_of(text):
    return [cells for _, cells in grid_of(text).rows]


@pytest.mark.parametrize(
    "text",
    [
        "3 / 0 0 / 3 0 / 3 4",
        "# points / 3 # so many / # columns / 2 / 0,0 / 3,0 / 3,4",
        "(0, 0) / (3, 0) / (3, 4)",
        "3 / (0 0), / (3 0), / (3 4)",
        "points = [[0, 0], / [3, 0], / [3, 4]]",
        "[ / (0, 0), / (3, 0), / (3, 4), / ]",
        "0 0; / 3 0; / 3 4;",
        "0 0 / 3 0 / 3 4 / EOF",
        "0,0 / 3,0 / 3,4 / -1",
    ],
)
def test_what_surrounds_the_rows_is_dropped(text):
    assert cells_of(text) == POINTS
    assert not grid_of(text).doubts


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("A -> B 3 / B->C: 4", "A|B|3 / B|C|4"),
        ("Job 1: 5 6 / Job 2: 7, 8", "Job 1|5|6 / Job 2|7|8"),
        ("1: 2 3 / 2: 3 1 / 3: 1 2", "from|to / 1|2 / 1|3 / 2|3 / 2|1 / 3|1 / 3|2"),
        ("3 / A - 1  4 / B A 2 5 / C A,B 1 3", "A|-|1|4 / B|A|2|5 / C|A,B|1|3"),
        ("name    x / Old Mill  3 / Quay    4", "name|x / Old Mill|3 / Quay|4"),
        ("Rome 1 2 / New York 3 4 / Oslo 5 6 / Bern 7 8", "Rome|1|2 / New York|3|4 / Oslo|5|6 / Bern|7|8"),
        ("3 2 / 1 2 7 / 2 3 8", "1|2|7 / 2|3|8"),
        ("3 / 4,5 / 6,7,8 / 9,1,2,3", "3 / 4|5 / 6|7|8 / 9|1|2|3"),
        ("20 30 / 10 15 25 / 1 2 3 / 4 5 6", "20|30 / 10|15|25 / 1|2|3 / 4|5|6"),
        ("1,3 / 2,4,1 / 3,5,1 / 4,2,3", "1|3 / 2|4|1 / 3|5|1 / 4|2|3"),
        ("12 High St / Flat 3 Low Road / The Mill / Quay", "12 High St / Flat 3 Low Road / The Mill / Quay"),
        ("stop / Mill / Quay / END", "stop / Mill / Quay / END"),
        ("name / Stop 1: Mill / Stop 2: Quay", "name / Stop 1: Mill / Stop 2: Quay"),
        ("name / Gate 1 / Gate 2 north / Gate 3", "name / Gate 1 / Gate 2 north / Gate 3"),
        ("Phase 1: dig,3 / Phase 2: pour,4", "Phase 1: dig|3 / Phase 2: pour|4"),
        ("name;x / Stop 1: Mill;1,5 / Stop 2: Quay;3", "name|x / Stop 1: Mill|1,5 / Stop 2: Quay|3"),
        ("task,days / A->B,3 / B->C,4", "task|days / A->B|3 / B->C|4"),
        ("task,days / Phase 1 / Job 1 cut,3 / Job 2 weld,4", "task|days / Phase 1 / Job 1 cut|3 / Job 2 weld|4"),
        ("Step 1 dig,3 / Step 2 pour,4 / Step 3 end,", "Step 1 dig|3 / Step 2 pour|4 / Step 3 end|"),
        ("2,3, / 4,5,2 / 6,7,4", "2|3| / 4|5|2 / 6|7|4"),
        ("3 1 2 / 1 0 4 5 / 2 4 0 6 / 3 5 6 0", "3|1|2 / 1|0|4|5 / 2|4|0|6 / 3|5|6|0"),
        ("Week 3 / Gate 1 north,3 / Gate 2 south,4", "Week 3 / Gate 1 north|3 / Gate 2 south|4"),
    ],
)
def test_cells(text, rows):
    assert cells_of(text) == [row.split("|") for row in rows.split(" / ")]


@pytest.mark.parametrize(
    "text",
    [
        "#task,days,after / A,3, / B,2,A / C,4,A,B",
        "# task days after / A 3 - / B 2 A / C 4 A, B",
        "3 / task days after / A 3 / B 2 A / C 4 A B",
        "| Task | Days | After | / |---|:-:|---| / | A | 3 | | / | B | 2 | A | / | C | 4 | A, B |",
        "('task', 'days', 'after'), / ('A', 3, []), / ('B', 2, ['A']), / ('C', 4, ['A', 'B'])",
    ],
)
def test_a_project_needs_no_warning(text):
    with warnings.catch_warnings(action="error"):
        assert nc.read_project(stream(text)).solve().objective == 9


def test_tasks_listed_last_to_first_keep_their_predecessors():
    with pytest.warns(UserWarning, match="taken as the predecessors.*further down"):
        project = nc.read_project(stream("task,days,Vorher / D,1,C / C,2,B / B,3,A / A,4,"))
    assert project.to_frame()["predecessors"].tolist()[:3] == ["C", "B", "A"]


def test_surplus_cells_continue_no_other_column():
    with pytest.raises(nc.InputError, match="has 4 cells and the header has 3"):
        nc.read_project(stream("task,after,days / A,,3 / B,A,2 / C,A,B,4"))


@pytest.mark.parametrize(("sizes", "warning"), [("4 43", "43, above the table"), ("9 43", "line 1 is read as a row")])
def test_sizes_that_count_nothing_are_warned_of(sizes, warning):
    text, columns = f"{sizes} / 0 0 0 / 3 4 5 / 6 1 7 / 8 8 2", {"x": 1, "y": 2, "demand": 3}
    with warnings.catch_warnings(record=True, action="always") as warned:
        nc.read_fleet(stream(text), capacity=43, header=False, columns=columns)
    assert any(warning in str(each.message) for each in warned)


def test_the_counts_of_nodes_and_links_are_no_link():
    grid = grid_of("4 5 / 1 2 / 2 3 / 3 4 / 1 3 / 2 4")
    assert len(grid.rows) == 5
    assert "count the nodes and links" in grid.doubts[0]


@pytest.mark.parametrize(
    "text", ["A,3, / B,two,A / C,4,B / D,1,C", ",A,3, / ,B,2,A / ,C,4,B / ,D,1,C", "1,2o,3 / 2,5,6 / 3,8,1 / 4,4,4"]
)
def test_a_bad_cell_or_an_empty_column_does_not_make_a_header(text):
    assert is_headless(grid_of(text))


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("param d := / 1 5 / 2 23;", "AMPL"),
        ("Table d(i,j) / a b / x 1 2;", "GAMS"),
        ("n = 2; / d = [3, 4];", "MiniZinc"),
    ],
)
def test_a_model_s_data_is_refused_by_name(text, language):
    with pytest.raises(nc.InputError, match=f"{language}.*Export it as CSV"):
        nc.read_project(stream(text))
