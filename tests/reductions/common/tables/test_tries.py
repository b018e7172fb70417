"""A table whose header is missing or not understood is read rightly, or offered rightly, or refused."""

import csv
import io
import warnings

import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import nicholson as nc
from benchmarks.ordinary_tables import case_of
from benchmarks.ordinary_tables.drawing import STYLES, text_of
from benchmarks.ordinary_tables.outcomes import outcome_of
from nicholson.reductions.common.advice import trials
from nicholson.reductions.common.problem import nothing_to_do

TASKS = "A,4,\nB,3,A\nC,5,A\nD,2,B\n"
# Lists whose cells say all: they have no two ends, or two amounts, that only a header could tell apart.
PLAIN_LISTS = ["projects/activities", "balancing/tasks", "balancing/unlinked-tasks", "shipping/nodes"]


def refusal(read, *arguments, **options):
    with pytest.raises(nc.InputError) as caught:
        read(*arguments, **options)
    return caught.value


def durations(project):
    return project.to_frame()["duration"].tolist()


@pytest.mark.parametrize("stream", [io.StringIO, lambda text: io.BytesIO(text.encode())])
def test_a_stream_is_offered_keywords(stream):
    text = "task,combien,after\n" + TASKS
    error = refusal(nc.read_project, stream(text))
    assert "\ntry: columns={'duration': 'combien'}\n     which reads 4 activities" in str(error)
    assert durations(nc.read_project(stream(text), **error.tries[0].options)) == [4, 3, 5, 2]


def test_the_only_reading_is_taken_with_a_warning_that_its_options_silence():
    with pytest.warns(nc.InputWarning, match="no header row.*1 as task, 2 as duration, 3 as predecessors"):
        assert durations(nc.read_project(io.StringIO(TASKS))) == [4, 3, 5, 2]
    with warnings.catch_warnings(action="error"):
        nc.read_project(io.StringIO(TASKS), header=False, columns={"task": 1, "duration": 2, "predecessors": 3})


def test_a_frame_with_no_header_is_taken():
    frame = pd.read_csv(io.StringIO(TASKS), header=None)
    with pytest.warns(nc.InputWarning, match="give columns={'task': 0, 'duration': 1, 'predecessors': 2}"):
        assert durations(nc.Project.from_pandas(frame)) == [4, 3, 5, 2]
    with warnings.catch_warnings(action="error"):
        nc.Project.from_pandas(frame, columns={"task": 0, "duration": 1, "predecessors": 2})


@pytest.mark.parametrize(
    ("read", "text"),
    [(nc.Project.from_pandas, TASKS), (nc.TravellingSalesman.from_pandas, "A,1,2\nB,5,3\nC,7,7\nD,2,9\nE,4,4\n")],
)
def test_a_frame_with_a_row_of_data_for_its_header_is_sent_back_to_pandas(read, text):
    error = refusal(read, pd.read_csv(io.StringIO(text)))
    assert "header=None" in str(error)
    assert error.tries == ()


def test_a_fault_beneath_a_missing_header_is_named():
    assert "line 3: 'column 2' is -5" in str(refusal(nc.read_project, io.StringIO(TASKS.replace("5", "-5"))))


def test_a_first_place_may_be_called_like_a_header():
    with pytest.warns(nc.InputWarning, match="no header row"):
        fleet = nc.read_fleet(io.StringIO("Warehouse,3,4\nMill,5,9\nQuay,8,1\nFarm,7,7\n"))
    assert fleet.summary.startswith("3 stops from Warehouse")


def test_vehicles_with_no_header_keep_their_first_row():
    orders = io.StringIO("name,x,y,demand\nDepot,0,0,\nA,0,3,3\n")
    with pytest.warns(nc.InputWarning, match="no header row"):
        fleet = nc.read_fleet(orders, io.StringIO("Pine,50\nFir,70\n"))
    vehicles = fleet.to_frame().attrs["nicholson"]["vehicles"]
    assert {each["name"]: each["capacity"]["demand"] for each in vehicles} == {"Pine": 50, "Fir": 70}


def test_row_numbers_are_no_coordinate():
    error = refusal(nc.read_tsp, io.StringIO("nr,wa,wb\n1,50,99\n2,77,95\n3,41,55\n4,8,13\n"))
    assert [each.options for each in error.tries] == [{"columns": {"x": "wa", "y": "wb", "name": "nr"}}]


def test_two_columns_of_a_matrix_are_not_offered_as_a_list():
    error = refusal(nc.read_network, io.StringIO("wa,wb,wc,wd\n1,0,5,7\n2,5,0,7\n3,7,7,0\n"))
    assert error.tries == ()


def test_the_warning_of_nothing_to_do_is_recognised():
    assert trials.is_idle(nothing_to_do("no place needs anything"))


def test_what_is_read_at_once_is_not_studied(monkeypatch):
    monkeypatch.setattr(trials, "candidates", None)
    nc.read_project(io.StringIO("task,duration,after\n" + TASKS))


def test_a_long_table_is_read_only_once_more():
    calls = []

    @trials.advised
    def read(frame, *, columns=None):
        calls.append(columns)
        return nc.Network.from_pandas(frame, columns=columns)

    rows = range(20_000)
    frame = pd.DataFrame({"from": rows, "to": [row + 1 for row in rows], "wa": 1.5, "wb": 2.5, "wc": 3.5})
    assert len(refusal(read, frame).tries) == 1
    assert len(calls) == 2


@pytest.mark.slow
@given(st.sampled_from(PLAIN_LISTS), st.integers(0, 10_000), st.booleans())
def test_a_list_without_its_headers_is_never_misread(tmp_path_factory, layout, seed, is_renamed):
    case, folder = case_of(layout, seed), tmp_path_factory.mktemp("tables")
    *_, argument = case.files
    header, *rows = csv.reader(io.StringIO(case.files[argument]))
    assume(len(rows) > 3)
    assume(STYLES[seed % len(STYLES)] != "header words")  # rows called Job and Hours are a table on its side
    top = [[f"zq{letter}" for letter in "kwfjvb"[: len(header)]]] if is_renamed else []
    case = case._replace(files={**case.files, argument: text_of(top + rows)})
    outcome = outcome_of(case, folder)
    assert outcome.kind in ("right", "warned", "refused"), outcome
    if "\ntry: " in outcome.detail:
        tries = refusal(
            getattr(nc, case.reader), *(folder / f"{each}.csv" for each in case.files), **case.options
        ).tries
        outcomes = [outcome_of(case._replace(options={**case.options, **each.options}), folder) for each in tries]
        assert {"right", "warned"} & {each.kind for each in outcomes}, outcomes
