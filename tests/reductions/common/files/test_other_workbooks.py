"""Workbooks in .xls and OpenDocument form."""

import io
import sys
import zipfile
from pathlib import Path

import pytest

import nicholson as nc
from nicholson.reductions.common.files.sources import Source
from nicholson.reductions.common.files.tables import read_grid

XLS = Path(__file__).with_name("sheets.xls")
ROADS = [["Ayr", "Bude", 2.5], ["Ayr", "Cowes", 9], ["Bude", "Cowes", 3]]
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def cell(value, more=""):
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{value}</text:p></table:table-cell>'
    return f'<table:table-cell office:value-type="float" office:value="{value}" {more}/>'


def row(*cells, times=1):
    cells = (each if str(each).startswith("<") else cell(each) for each in cells)
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def ods(*sheets, manifest=""):
    tables = "".join(f'<table:table table:name="s{at}">{rows}</table:table>' for at, rows in enumerate(sheets))
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest>{manifest}</manifest>")
        archive.writestr("content.xml", f"<office:document-content {SPACES}>{body}</office:document-content>")
    return io.BytesIO(file.getvalue())


PADDING = '<table:table-cell table:number-columns-repeated="16384"/>'
MERGED = (
    row(PADDING, times=2)
    + row("from", "to", "km")
    + row(cell("Ayr", 'table:number-rows-spanned="2"'), "Bude", 2.5)
    + row("<table:covered-table-cell/>", "Cowes", 9)
    + row("Bude", "Cowes", 3)
    + row(PADDING, times=1_000_000)
)


@pytest.mark.filterwarnings("error::nicholson.InputWarning")
def test_merged_cells_fill_down():
    for network in (nc.read_network(XLS, sheet="roads"), nc.read_network(ods(row("A title"), MERGED))):
        assert network.to_frame().to_numpy().tolist() == ROADS


def test_several_visible_sheets_need_a_choice():
    with pytest.raises(nc.InputError, match="'roads', 'kinds';"):
        nc.read_network(XLS)
    with pytest.raises(nc.InputError, match="'s0', 's1'"):
        read_grid(Source(ods(MERGED, MERGED)))


def test_dates_and_times():
    moments = ["2026-01-05", "2026-01-05 08:30:00", "08:30:00", "26:00:00"]
    assert read_grid(Source(XLS, sheet=1)).rows[1] == (2, [*moments, "24:00:00", "26:00:00", "True", "Zürich"])
    values = [("date", "2026-01-05"), ("date", "2026-01-05T08:30:00"), ("time", "PT08H30M00S"), ("time", "PT26H00M00S")]
    cells = (f'<table:table-cell office:value-type="{kind}" office:{kind}-value="{text}"/>' for kind, text in values)
    assert read_grid(Source(ods(row(*cells)))).rows == [(1, moments)]


def test_an_error_or_an_unsaved_formula_is_never_quietly_blank():
    with pytest.warns(nc.InputWarning, match="#N/A"):
        read_grid(Source(XLS, sheet="errors"))
    with pytest.raises(nc.InputError, match="no saved value"):
        nc.read_network(ods(row("from", "to", "km") + row("A", "B", '<table:table-cell table:formula="of:=1+1"/>')))


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (ods(row(cell(1, 'table:number-columns-repeated="16000"'), times=10**6)), "more cells"),
        (ods(MERGED, manifest="<encryption-data/>"), "encrypted"),
        (io.BytesIO(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le")), "encrypted"),
        (io.BytesIO(XLS.read_bytes()[:1500]), "damaged"),
        (io.BytesIO(ods(MERGED).getvalue()[:500]), "not a readable .ods"),
    ],
)
def test_refusals(file, message):
    with pytest.raises(nc.InputError, match=message):
        nc.read_network(file)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(nc.InputError, match="`spreadsheets` extra"):
        nc.read_network(XLS)
