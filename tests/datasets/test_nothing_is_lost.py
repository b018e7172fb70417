"""No writer changes what is not its own, no file hides what an answer leaves out, and no answer is lost."""

import datetime
import errno
import io
import os
import shutil
import sqlite3
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.workbook.defined_name import DefinedName

import nicholson as nc
from nicholson import cli as entry
from nicholson.datasets import example

FORMATS = Path(__file__).parent.parent / "faults" / "formats"
SQUARE = [[0, 2, 3], [2, 0, 4], [3, 4, 0]]
TABLE = pd.DataFrame({"stop": ["a", "b"], "km": [1.5, 2.0]})
ORDERS = "name,x,y,kg,phone\nDepot,0,0,,\nA,1,0,3,call Al\nB,2,0,9,call Bo\n"


def plan(*names):
    return nc.Fleet(SQUARE, demands=[0, 1, 1], vehicles=[nc.Vehicle(n, capacity=2 / len(names)) for n in names]).solve()


def values(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def edit(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


@pytest.fixture
def copied(tmp_path):
    return lambda name: Path(shutil.copyfile(FORMATS / name, tmp_path / name))


def test_sheets_of_the_user_are_kept_whatever_their_names(copied):
    path = copied("own_summary.xlsx")
    before = values(path)
    for _ in range(2):
        with pytest.warns(nc.InputWarning, match="kept 'Summary', 'Blue'"):
            nc.write_table(plan("BLUE"), path)
        assert list(values(path)) == [*before, "summary (2)", "BLUE (2)"] and before.items() <= values(path).items()


@pytest.mark.filterwarnings("ignore::nicholson.InputWarning")
@pytest.mark.parametrize(
    "answer",
    [lambda: TABLE, lambda: plan("Blue"), lambda: nc.JobShop({"a": [("Saw", 1)], "b": [("Lathe", 2)]}).solve()],
)
def test_the_rest_of_a_workbook_is_unchanged(answer, tmp_path):
    def parts(path):
        with zipfile.ZipFile(path) as archive:
            return [archive.read(f"xl/worksheets/sheet{number}.xml") for number in range(1, 6)]

    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    for title in ("Nicholson", "SUMMARY", "blue", "saw"):
        book.create_sheet(title).append([1, 2.5, "=A1+B1"])
    book["blue"].merge_cells("A3:B4")
    book["saw"].sheet_state = "hidden"
    book.defined_names["budget"] = DefinedName("budget", attr_text="SUMMARY!$A$1")
    book.active.sheet_view.tabSelected = True
    book.save(path)
    edit(path, lambda book: None)
    before = values(path)
    nc.write_table(answer(), path)
    written = parts(path)
    nc.write_table(answer(), path)
    after = openpyxl.load_workbook(path)
    assert before.items() <= values(path).items() and parts(path) == written
    assert after.defined_names["budget"].attr_text == "SUMMARY!$A$1" and after["saw"].sheet_state == "hidden"
    assert str(after["blue"].merged_cells) == "A3:B4"


def test_a_sheet_that_was_edited_or_remade_is_kept(tmp_path):
    path = tmp_path / "a.xlsx"
    nc.write_table(plan("Blue", "Red"), path)
    edit(path, lambda book: book["Red"].append(["ring first"]))
    with pytest.warns(nc.InputWarning, match="kept 'Red'"):
        nc.write_table(plan("Green"), path)
    assert list(values(path)) == ["summary", "Red", "Green"] and values(path)["Red"][-1][0] == "ring first"


def test_a_sheet_that_was_only_saved_again_is_replaced(tmp_path):
    path, random = tmp_path / "a.xlsx", np.random.default_rng(0)
    table = pd.DataFrame({"x": random.normal(size=99) * 10.0 ** random.integers(-9, 20, 99), "text": " a\r\nb "})
    table["when"] = pd.Timestamp("2026-03-02") + pd.to_timedelta(random.uniform(0, 99, 99), "D")
    table["span"] = pd.to_timedelta(random.uniform(0, 99, 99), "h")
    nc.write_table(table.assign(day=datetime.date(2026, 3, 2), ok=True, blank="", big=10**17, formula="=1"), path)
    edit(path, lambda book: book.defined_names.add(DefinedName("rate", attr_text="0.2")))
    nc.write_table(TABLE, path)
    assert list(values(path)) == ["nicholson"] and "rate" in openpyxl.load_workbook(path).defined_names


def test_an_older_workbook_is_updated_and_has_one_tab_selected(copied):
    path = copied("grouped_tabs.xlsx")
    nc.write_table(plan("Blue"), path)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["summary", "Blue", "Mine", "Other"]
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == [book.active.title] == ["Mine"]


def test_charts_and_pictures_are_never_lost(copied, tmp_path):
    from matplotlib.image import imsave

    imsave(tmp_path / "logo.png", np.eye(2))
    nc.write_table(plan("Blue"), tmp_path / "a.xlsx")
    edit(tmp_path / "a.xlsx", lambda book: book["Blue"].add_image(openpyxl.drawing.image.Image(tmp_path / "logo.png")))
    for path in (copied("own_summary_chart.xlsx"), tmp_path / "a.xlsx"):
        before = path.read_bytes()
        with pytest.raises(nc.InputError, match="would lose a chart"):
            nc.write_table(plan("Blue"), path)
        assert path.read_bytes() == before


def test_other_layers_and_matrices_are_unchanged(tmp_path):
    def rows():
        with closing(sqlite3.connect(tmp_path / "a.gpkg")) as base:
            return base.execute("SELECT * FROM streets").fetchall()

    lines = gpd.read_file(example("town.geojson"))
    lines.to_file(tmp_path / "a.gpkg", layer="streets")
    before = rows()
    nc.write_table(lines[:2], tmp_path / "a.gpkg")
    assert rows() == before
    with h5py.File(tmp_path / "a.omx", "w") as file:
        file["data/trips"] = np.float32(np.eye(2) / 3)
    nc.write_table(pd.DataFrame(np.eye(2), [1, 2], [1, 2]), tmp_path / "a.omx")
    with h5py.File(tmp_path / "a.omx") as file:
        assert file["data/trips"][:].tobytes() == np.float32(np.eye(2) / 3).tobytes()


def test_a_layer_of_the_user_is_kept_though_it_has_our_name_and_columns(tmp_path):
    lines, path = gpd.read_file(example("town.geojson")), tmp_path / "a.gpkg"
    lines.to_file(path, layer="a")
    for size in (3, 2):
        with pytest.warns(nc.InputWarning, match="layer 'a' of its own"):
            nc.write_table(lines[:size], path)
    sizes = {name: len(gpd.read_file(path, layer=name)) for name in gpd.list_layers(path).name}
    assert sizes == {"a": len(lines), "a_nicholson": 2}


def test_a_matrix_of_the_user_is_kept_though_it_has_our_name(tmp_path):
    path = tmp_path / "a.omx"
    with h5py.File(path, "w") as file:
        file["data/matrix"] = np.eye(2)
    for value in (3, 2):
        with pytest.warns(nc.InputWarning, match="matrix 'matrix' of its own"):
            nc.write_table(pd.DataFrame(value, [1, 2], [1, 2]), path)
    with pytest.raises(nc.InputError, match="other zones"):
        nc.write_table(pd.DataFrame(SQUARE), path)
    with h5py.File(path) as file:
        assert {name: each[0, 0] for name, each in file["data"].items()} == {"matrix": 1, "matrix_nicholson": 2}


@pytest.mark.slow
def test_neighbouring_files_are_unchanged(cli, saved, tmp_path):
    stops = saved("stops.csv", "name,lat,lon\nDepot,50,8\nA,50,8.1\n")
    (tmp_path / "s.study").mkdir()
    for name in ("a", "a.txt", "a.csv.bak", "a-2.csv", ".a.part.csv", "s.study/base.json", "s.study/notes.txt"):
        (tmp_path / name).write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    tables = [f"a.{suffix}" for suffix in "csv tsv xlsx json parquet sol geojson gpkg".split()]
    for name in tables:
        assert cli("fleet", stops, "--output", name).code == 0
    assert cli("tour", stops, "--output", "a.tour", "--plot", "a.png", "--report", "a.html").code == 0
    nc.Network.from_matrix(SQUARE).save("a.npz")
    files = map(example, ("braess.csv", "trips.csv", "scenarios.csv"))
    assert cli("study", *files, "--folder", "s.study").code == 0
    assert all(path.read_bytes() == contents for path, contents in before.items())
    made = {path.name for path in tmp_path.iterdir() if path not in before}
    assert made == {*tables, "a.tour", "a.png", "a.html", "a.npz", "s.study"}


@pytest.mark.parametrize("name", ["mine.csv", "mine.tsv", "mine.xlsx"])
def test_a_template_replaces_nothing(name, cli, saved):
    path = saved(name, "precious")
    assert cli("template", "fleet", "--output", path).code == 2 and path.read_text() == "precious"


@pytest.mark.parametrize("suffix", ["csv", "json", "parquet"])
def test_a_table_lists_the_orders_that_are_left_out(suffix, saved, tmp_path):
    found, path = nc.read_fleet(saved("o.csv", ORDERS), capacity=5).solve(), tmp_path / f"a.{suffix}"
    nc.write_table(found, path)
    table = getattr(pd, f"read_{suffix}")(path)
    assert table.place.tolist() == ["Depot", "A", "Depot", "B"] and list(table)[:-1] == list(found.to_frame())
    assert table.iloc[-1][["action", "phone", "not served"]].tolist() == ["not served", "call Bo", found.unserved["B"]]


def test_the_reasons_keep_out_of_a_column_of_the_user(saved, tmp_path):
    orders = saved("o.csv", ORDERS.replace("phone", "not served"))
    nc.write_table(nc.read_fleet(orders, capacity=5).solve(), tmp_path / "a.csv")
    last = pd.read_csv(tmp_path / "a.csv").iloc[-1]
    assert last["not served"] == "call Bo" and "9 kg" in last["reason not served"]


def test_orders_are_listed_by_day_and_when_none_is_served(cli, saved):
    orders = saved("o.csv", "name,x,y,kg,day\nDepot,0,0,,\nA,1,0,3,Mon\nB,2,0,9,Tue\n")
    assert cli("fleet", orders, "--capacity", 5, "--by", "day", "--output", "a.csv").code == 1
    assert pd.read_csv("a.csv").iloc[-1][["day", "place", "action"]].tolist() == ["Tue", "B", "not served"]


def test_a_tour_lists_the_stops_that_it_skips(tmp_path):
    tour = nc.TravellingSalesman(SQUARE, labels="ABC", skip_penalties={"C": 1}).solve()
    nc.write_table(tour, tmp_path / "a.csv")
    nc.write_table(tour, tmp_path / "a.xlsx")
    assert (tmp_path / "a.csv").read_text().splitlines()[-2:] == ["2,A,2,4,", ",C,,,skipped"]
    assert values(tmp_path / "a.xlsx")["nicholson"][-1] == (None, "C", None, None, "skipped")


def test_a_file_with_no_place_for_what_is_left_out_warns(tmp_path):
    links = pd.DataFrame({"from": ["A"], "to": "B", "cost": 2, "capacity": 4})
    roads = links.rename(columns={"cost": "free_flow_time"})
    points = {"Depot": (50, 8), "A": (50, 8.1), "B": (50, 8.2)}
    for answer, name, words in (
        (nc.Transshipment(links, {"A": 9, "B": -6}, allow_shortage=True).solve(), "a.csv", "2 at B"),
        (nc.Traffic(roads, {("B", "A"): 5, ("A", "B"): 1}).solve(skip_unrouted=True), "a.xlsx", "from B to A"),
        (nc.Fleet.from_coordinates(points, geographic=True, demands=[0, 1, 9], capacity=5).solve(), "a.geojson", "B"),
    ):
        with pytest.warns(nc.InputWarning, match=f"leaves out: .*{words}"):
            nc.write_table(answer, tmp_path / name)


def test_any_text_makes_a_workbook_that_opens(tmp_path):
    nc.write_table(plan("a\uffff", "a\ufffe"), tmp_path / "a.xlsx")
    assert list(values(tmp_path / "a.xlsx")) == ["summary", "a\ufffd", "a\ufffd (2)"]
    with pytest.warns(nc.InputWarning, match="cut to the 32,767"):
        nc.write_table(pd.Series(["\ud800", "x" * 40_000, "\U0001f69a" * 20_000], dtype=object), tmp_path / "b.xlsx")
    assert [len(text) for (text,) in values(tmp_path / "b.xlsx")["nicholson"][1:]] == [1, 32_767, 16_383]


@pytest.mark.parametrize(("flag", "name"), [("--output", "a.xlsx"), ("--plot", "a.png"), ("--report", "a.html")])
def test_a_locked_file_is_refused_before_the_input_is_read(flag, name, cli, saved, monkeypatch):
    def locked(path, *_, **__):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))

    saved(name, "open")
    monkeypatch.setattr(Path, "open", locked)
    assert "close it in Excel" in cli("fleet", "absent.csv", flag, name).err


def test_a_file_whose_contents_would_be_lost_is_refused_before_the_input_is_read(cli, copied, saved):
    for path in (copied("own_summary_chart.xlsx"), saved("a.gpkg", "notes")):
        assert "choose another name" in cli("fleet", "absent.csv", "--output", path).err


@pytest.mark.slow
def test_files_that_are_locked_during_the_solve_get_other_names(cli, saved, monkeypatch, tmp_path):
    def replace(draft, target):
        if target.stem == "a":
            raise PermissionError(errno.EACCES, "Permission denied")
        os.replace(draft, target)

    saved("a-2.xlsx", "mine")
    monkeypatch.setattr(Path, "replace", replace)
    run = cli("fleet", saved("o.csv", ORDERS), "--capacity", 20, "--output=a.xlsx", "--plot=a.png", "--report=a.html")
    assert run.code == 2 and "kept in a-3.xlsx" in run.err and "Fleet plan" in run.out
    assert {path.name for path in tmp_path.iterdir()} == {"o.csv", "a-2.xlsx", "a-3.xlsx", "a-2.png", "a-2.html"}


def test_an_answer_that_does_not_fit_its_format_is_kept_as_csv(cli):
    run = cli("fleet", FORMATS / "accents.csv", "--output", "a.csv", "--output-encoding", "ascii")
    assert run.code == 2 and not Path("a.csv").exists() and "Müller" in Path("a-2.csv").read_text("utf-8")


def test_a_csv_for_excel(cli):
    assert "utf-8-sig" in cli("fleet", FORMATS / "accents.csv", "--output", "a.csv").err
    assert cli("fleet", FORMATS / "accents.csv", "--output", "b.csv", "--output-encoding", "utf-8-sig").code == 0
    assert Path("b.csv").read_bytes() == b"\xef\xbb\xbf" + Path("a.csv").read_bytes()
    assert Path("a.csv").read_text("utf-8").replace("Café Müller", "").isascii()
    cli("matrix", example("roads.csv"), "--weight", "km", "--output", "c.csv", "--output-encoding", "utf-8-sig")
    assert Path("c.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    for name, encoding in (("a.csv", "rot13"), ("a.csv", "nonsense"), ("a.xlsx", "utf-8")):
        assert "encoding" in cli("fleet", "absent.csv", "--output", name, "--output-encoding", encoding).err


def test_ranked_closures_are_ascii(cli):
    run = cli("study", example("braess.csv"), example("trips.csv"), "--rank-closures", "--output", "a.csv")
    assert run.code == 0 and Path("a.csv").read_bytes().isascii()


def test_an_answer_prints_on_a_stream_with_few_characters(monkeypatch):
    tour, raw = nc.TravellingSalesman([[0, 1], [1, 0]], labels=["Café", "Łódź"]).solve(), io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(raw, "cp1252"))
    print(tour, flush=True)
    assert "Café -> \\u0141ód\\u017a" in raw.getvalue().decode("cp1252")


def test_a_closed_pipe_on_windows(tmp_path):
    class Closed(io.FileIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    class Pipe(entry._Pipe, Closed):
        pass

    with Pipe(tmp_path / "out", "w") as pipe:
        assert pipe.write(b"abc") == 3


def test_a_formula_that_loses_its_sheet_is_warned_of(tmp_path):
    path = tmp_path / "plan.xlsx"
    nc.write_table(plan("Red", "Blue"), path)
    edit(path, lambda book: book.create_sheet("mine").append(["=blue!B2"]))
    with pytest.warns(nc.InputWarning, match="no sheet 'Blue'"):
        nc.write_table(plan("Red", "Green"), path)


def test_a_ranked_closure_is_saved_in_ascii(tmp_path):
    nc.write_table(pd.DataFrame({"scenario": ["close 'A' → 'B'", "mine → yours"]}), tmp_path / "study.csv")
    assert pd.read_csv(tmp_path / "study.csv").scenario.tolist() == ["close 'A' -> 'B'", "mine → yours"]
