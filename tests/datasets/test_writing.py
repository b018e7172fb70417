import csv
import json

import openpyxl
import pandas as pd
import pytest

import nicholson as nc
from nicholson.datasets.writing import replacing

LINKS = pd.DataFrame({"from": ["=1+1", "-5", "007"], "to": ["@A1", "<b>", "Zürich"], "km": [1.5, 2, 3], "=x": -1})


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_written_table_reads_back_the_same(tmp_path, suffix):
    nc.write_table(LINKS, tmp_path / f"a{suffix}")
    links = nc.read_network(tmp_path / f"a{suffix}").links
    assert links[["source", "target", "km", "=x"]].to_numpy().tolist() == LINKS.to_numpy().tolist()


def test_labels_never_become_formulas(tmp_path):
    for name in ("a.csv", "a.xlsx", "a.json"):
        nc.write_table(LINKS, tmp_path / name)
    rows = list(csv.reader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows[:2] == [["from", "to", "km", "'=x"], ["'=1+1", "'@A1", "1.5", "-1"]]
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))[0]["from"] == "=1+1"


def test_a_failed_write_leaves_the_old_file_and_no_draft(saved):
    path = saved("a.csv", "precious")
    with pytest.raises(nc.InputError, match="No space"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert path.read_text() == "precious" and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(("name", "message"), [("a.pickle", "must end in"), ("absent/a.csv", "no such folder")])
def test_a_bad_destination(tmp_path, name, message):
    with pytest.raises(nc.InputError, match=message):
        nc.write_table(LINKS, tmp_path / name)
