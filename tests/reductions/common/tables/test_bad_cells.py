import io

import pandas as pd
import pytest

import nicholson as nc
from nicholson.reductions.common.tables.faults import add_other_faults
from nicholson.reductions.common.tables.table import Table
from nicholson.reductions.common.units.notation import Notation


def refusal(read, *given, **options):
    with pytest.raises(nc.InputError) as caught:
        read(*given, **options)
    return caught.value


def test_one_bad_cell_has_one_sentence_with_its_rows_name(tmp_path):
    (tmp_path / "t.csv").write_text("task,duration,after\ndig,2,\nwall,soon,dig\n")
    error = refusal(nc.read_project, tmp_path / "t.csv")
    assert error.args[0].endswith(
        "t.csv, line 3: 'duration' is 'soon', which is not a number; write it like 12 or 12.5 (the row of 'wall')"
    )
    (fault,) = error.faults
    assert (fault.row, fault.column, fault.name, fault.value) == (3, "duration", "wall", "soon")


def test_a_link_is_named_by_its_ends_and_a_frames_row_by_its_index():
    frame = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "km": [1, -2]}, index=[10, 20])
    (fault,) = refusal(nc.Network.from_pandas, frame).faults
    assert (fault.row, fault.column, fault.name, fault.value) == (20, "km", "B → C", -2)


def test_missing_columns_are_named_together():
    error = refusal(nc.read_network, io.StringIO("from,colour,owner\nA,red,Al\nB,blue,Bo\n"), layout="links")
    assert [(fault.row, fault.column) for fault in error.faults] == [(None, "to"), (None, "weight")]
    assert "end of each link" in str(error)
    assert "weight of each link" in str(error)


def test_only_cells_that_the_reader_would_refuse_are_named():
    columns = {"a": ["x", "-1", "", "x"], "b": ["-5", "", "y", "1"], "c": ["p", "q", "r", "s"]}
    table = Table("t", columns, [2, 3, 4, 5], Notation("."))

    def read():
        with pytest.raises(nc.InputError):
            table.numbers("c")  # a reader may try a column, and do without it
        table.numbers("a")
        table.numbers("b", blank=0, negative=True)

    error = refusal(read)
    add_other_faults(error, read)
    assert [(fault.row, fault.column) for fault in error.faults] == [(2, "a"), (3, "a"), (4, "a"), (4, "b"), (5, "a")]
    assert len(refusal(read).faults) == 1
