"""JSON serves wherever a table does."""

import io
import json

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nicholson as nc
from nicholson.reductions.common.files import workbooks
from nicholson.reductions.common.files.sources import Source
from nicholson.reductions.common.files.tables import read_grid

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")

ROWS = [["from", "to", "km"], ["Ayr", "Bude", 1.234], ["Bude", "Cowes", 2]]
ROADS = [dict(zip(ROWS[0], row)) for row in ROWS[1:]]
STEPS = [[{"machine": 0, "duration": 3}, {"machine": 1, "duration": 2}], [{"machine": 1, "duration": 4}]]


def cells_of(data, **options):
    return [cells for _, cells in read_grid(Source(io.StringIO(json.dumps(data)), **options)).rows]


def weights_of(*arguments, **options):
    return nc.read_network(*arguments, **options).to_frame().to_numpy().tolist()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", json.dumps(ROADS, indent=2)),
        ("a.json", json.dumps(ROWS)),
        ("a.json", json.dumps(ROWS[1:])),
        ("a.json", json.dumps({"name": "Coast", "version": 2, "n_roads": 2, "map": {"roads": ROADS}})),
        ("a.json", pd.DataFrame(ROADS).to_json()),
        ("a.json", pd.DataFrame(ROADS)[["to", "km", "from"]].to_json(orient="split")),
        ("a.json", json.dumps(pd.DataFrame(ROADS).to_dict("list"))),
        ("a.json", json.dumps({"roads": dict(zip("ab", ROADS))})),
        ("a.jsonl", "\n".join(map(json.dumps, ROADS))),
        ("a.ndjson", "\n".join(map(json.dumps, ROWS))),
        ("a", "\n".join(map(json.dumps, ROADS))),
        ("a.json", "from,to,km\nAyr,Bude,1.234\nBude,Cowes,2\n"),
    ],
)
def test_each_shape_gives_the_same_links(saved, name, text):
    assert weights_of(saved(name, text)) == ROWS[1:]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.floats(0, 1e12), min_size=1, max_size=5))
def test_what_we_write_reads_back(tmp_path_factory, weights):
    path = tmp_path_factory.mktemp("json") / "links.json"
    nc.write_table(pd.DataFrame({"from": "Zürich", "to": "Bern", "km": weights}), path)
    assert [row[2] for row in weights_of(path)] == weights


def test_keys_and_an_index_name_the_rows():
    assert cells_of({"A": {"x": 1}, "B": {"x": 2, "y": 3}}) == [["id", "x", "y"], ["A", "1", ""], ["B", "2", "3"]]
    frame = pd.DataFrame({"x": [1, 2], "y": [3, 4]}, index=[7, 9])
    for orient in ("columns", "split"):
        assert cells_of(json.loads(frame.to_json(orient=orient))) == [["", "x", "y"], ["7", "1", "3"], ["9", "2", "4"]]


def test_misnamed_csv_may_begin_with_a_bracket(saved):
    assert weights_of(saved("a.json", "[km],A,B\nA,0,1\nB,2,0\n")) == [["A", "B", 1], ["B", "A", 2]]


def test_an_object_in_a_row_is_not_lost_quietly():
    with pytest.warns(nc.InputWarning, match="were not used"):
        cells_of([["A", "B", {"km": 2}]])


def test_several_lists_are_sheets(saved):
    path = saved("a.json", json.dumps({"towns": [{"name": "Ayr"}], "roads": ROADS}))
    with pytest.raises(nc.InputError, match="'towns', 'roads'") as refusal:
        nc.read_network(path)
    assert len(refusal.value.tries) == 1
    assert weights_of(path, sheet="roads") == weights_of(path, sheet=1) == ROWS[1:]


@pytest.mark.parametrize("jobs", [STEPS, [{"id": at, "operations": steps} for at, steps in enumerate(STEPS)]])
def test_jobs_hold_their_operations(saved, jobs):
    shop = nc.read_job_shop(saved("a.json", json.dumps({"n_jobs": 2, "n_machines": 2, "bks": 6, "jobs": jobs})))
    assert shop.to_frame()[["job", "machine", "duration"]].to_numpy().tolist() == [[0, 0, 3], [0, 1, 2], [1, 1, 4]]


def test_objects_are_flattened_and_lists_fill_a_cell():
    records = [{"id": 1.0, "at": {"x": 2}, "after": []}, {"id": 2, "at": {"x": None}, "after": ["A, B", "C"]}]
    assert cells_of(records) == [["id", "at.x", "after"], ["1", "2", ""], ["2", "", "A, B; C"]]


def test_an_owner_keeps_its_row_and_its_own_values():
    jobs = [{"id": "a", "time": 9, "steps": [{"id": 1, "time": 2}]}, {"id": "b", "time": 8, "steps": []}]
    header = ["job id", "job time", "step id", "time"]
    assert cells_of({"jobs": jobs}) == [header, ["a", "9", "1", "2"], ["b", "8", "", ""]]


@pytest.mark.parametrize(
    "other", [{"capacity": 9}, {"depot": "Ayr"}, {"num_vehicles": 2}, {"n_roads": 3}, {"directed": False}, {"a": [1]}]
)
def test_other_values_that_could_matter_are_named(other):
    with pytest.warns(nc.InputWarning, match=repr(next(iter(other)))):
        cells_of(other | {"roads": ROADS})


def test_alternatives_are_not_taken_for_further_operations():
    with pytest.warns(nc.InputWarning, match="'options'"):
        assert len(cells_of([{"id": 1, "steps": [{"id": 1, "options": STEPS[0]}]}])) == 2


def test_a_feature_collection_is_geojson(saved):
    line = {"type": "LineString", "coordinates": [[8, 50], [8.1, 50]]}
    layer = {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": line, "properties": {}}]}
    assert weights_of(saved("a.json", json.dumps(layer))) == weights_of(saved("a.geojson", json.dumps(layer)))
    layer["features"] *= 2000
    assert Source(saved("sorted.json", json.dumps(layer, sort_keys=True))).suffix == ".geojson"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"from": 1},\n]', "line 2|line 1"),
        ('[{"km": 1, "km": 2}]', "'km' twice"),
        ('[{"a.b": 1, "a": {"b": 2}}]', "two keys"),
        ('[{"from": 1}, 2]', "item 2"),
        ('{"a": 1}', "holds no table"),
        ('{"A": {"A": 0, "B": 1}, "B": {"A": 2, "B": 0}}', "holds no table"),
        ('{"from": ["A", "B"], "to": ["C"]}', "holds no table"),
        ('{"A": [0, 1], "B": [2, 0]}', "holds no table"),
        ("[]", "holds no table"),
        ("[{}]", "empty"),
        ("[" * 100_000, "limit"),
        ("[" + '{"a":' * 30 + "1" + "}" * 30 + "]", "limit"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(saved, text, message):
    with pytest.raises(nc.InputError, match=message):
        nc.read_network(saved("a.json", text))


def test_records_with_different_keys_are_measured_as_a_table(monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_CELLS", 1000)
    with pytest.raises(nc.InputError, match="more cells"):
        cells_of([{f"key {at}": 1} for at in range(100)])
