"""`--column`, `--sheet` and `--header` reach each table of every command, and a refusal's advice names that table."""

import json
import shlex
from pathlib import Path

import openpyxl
import pytest

import nicholson as nc

MAP = str(nc.datasets.example("town.geojson"))
POINTS = "name,latitude,longitude\nDepot,50.0,8.002\nBakery,50.003,8.011\nCafe,50.006,8.021"
PAIRS = "from,to,{}\nD,A,5\nD,B,6\nA,B,2"
# Each table as its key, a purpose that the header of that name serves, and its text.
TABLES = {
    "roads": ("links", "from", "from,to,minutes\nD,A,5\nA,B,2\nB,D,6"),
    "network": ("network", "to", "from,to,km\nD,A,5\nA,B,2\nB,D,6"),
    "points": ("stops", "latitude", POINTS),
    "stops": ("stops", "name", "name,service\nD,0\nA,1\nB,2"),
    "days": ("stops", "name", "name,service,day\nD,0,\nA,1,Mon\nB,2,Tue"),
    "point_days": ("stops", "latitude", "name,latitude,longitude,day\nD,50.0,8.002,\nA,50.003,8.011,Mon"),
    "orders": ("orders", "demand", "name,demand\nD,0\nA,1\nB,2"),
    "order_days": ("orders", "demand", "name,demand,day\nD,0,\nA,1,Mon\nB,2,Tue"),
    "vehicles": ("vehicles", "capacity", "name,capacity\nBlue,4\nRed,3"),
    "vehicle_days": ("vehicles", "capacity", "name,capacity,day\nBlue,4,Mon\nRed,3,Tue"),
    "distances": ("distances", "from", PAIRS.format("km")),
    "times": ("travel_times", "from", PAIRS.format("minutes")),
    "operations": ("operations", "machine", "job,step,machine,hours\na,1,saw,2\nb,1,saw,3"),
    "parts": ("orders", "part", "order,part,quantity\no1,axle,2\no2,axle,3"),
    "routings": ("routings", "machine", "part,machine,hours\naxle,saw,2\naxle,mill,1"),
    "setups": ("setups", "from", "from,to,setup\na,b,1\nb,a,2"),
    "breaks": ("breaks", "start", "machine,start,end\nsaw,1,2"),
    "shifts": ("shifts", "start", "machine,days,start,end\nsaw,Mon-Fri,07:00,15:00"),
    "fixed": ("fixed", "job", "job,step,machine,start\na,1,saw,4"),
    "activities": ("activities", "duration", "task,duration,predecessors,crew\ndig,2,,1\npour,3,dig,2"),
    "capacities": ("capacities", "capacity", "resource,capacity\ncrew,2"),
    "tasks": ("tasks", "task", "task,time,predecessors\na,2,\nb,3,a"),
    "lanes": ("links", "cost", "from,to,cost\nD,A,5\nD,B,6"),
    "supplies": ("supplies", "supply", "node,supply\nD,3\nA,-1\nB,-2"),
    "links": ("links", "capacity", "from,to,free_flow_time,capacity\nD,A,5,100\nA,B,2,100\nD,B,9,100"),
    "demand": ("demand", "trips", "origin,destination,trips\nD,B,50"),
    "zones": ("zones", "jobs", "zone,lat,lon,population,jobs\nP,50.002,8.003,70,50\nQ,50.004,8.014,60,15"),
    "counts": ("counts", "count", "from,to,count\nD,A,40"),
    "scenarios": ("scenarios", "action", "scenario,action,from,to\nshut,close,D,A"),
    "origins": ("origins", "node", "node,note\nD,here\nA,there"),
    "destinations": ("destinations", "node", "node,jobs\nA,3\nB,4"),
    "places": ("places", "node", "node,note\nA,here\nB,there"),
    "sites": ("origins", "latitude", POINTS),
}
COMMANDS = [
    "route @roads D B --show",
    "tour @points --show",
    "tour @stops --distances @distances --travel-times @times --show",
    "tour @days --distances @distances --by day --show",
    "tour @points --network MAP --weight minutes --show",
    "tour @point_days --network MAP --weight minutes --by day --show",
    "fleet @orders @vehicles --distances @distances --travel-times @times --show",
    "fleet @orders @vehicles --network @network --show",
    "fleet @order_days @vehicle_days --distances @distances --by day --show",
    "fleet @order_days @vehicles --network @network --by day --show",
    "sequence @operations --setups @setups --breaks @breaks --fixed @fixed --show",
    "sequence @parts --routings @routings --shifts @shifts --start 2026-03-02 --show",
    "plan @activities @capacities --show",
    "balance @tasks --cycle-time 5 --show",
    "ship @lanes @supplies --show",
    "assign MAP --zones @zones --trip-rate 0.2 --show",
    "assign @links @demand --counts @counts",
    "study @links @demand @scenarios --places @places",
    "access @roads @origins @destinations --within 9",
    "access @roads @origins --towards --directed",
    "access MAP @sites all",
    "matrix @roads --origins @origins --destinations @destinations --directed",
    "matrix @roads @places --directed",
    "matrix MAP --origins @sites",
]
CASES = [
    pytest.param(command, word[1:], marks=[pytest.mark.slow] * ("--show" not in command or "MAP" in command))
    for command in COMMANDS
    for word in command.split()
    if word.startswith("@")
]


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(name)
    return name


def tries(run):
    return [shlex.split(line)[2:] for line in run.err.splitlines() if line.startswith("try:")]


def answer(run):
    assert run.code == 0, run.err
    found = json.loads(run.out)
    kept = ("summary", "objective", "matrix", "access", "counts")
    return [found.get(name) for name in kept], len(found.get("scenarios", ())), run.err.count("warning:")


@pytest.mark.parametrize(("command", "name"), CASES)
def test_each_table_is_told(command, name, cli):
    key, purpose, text = TABLES[name]
    header, _, body = text.partition("\n")

    def run(own, *flags):
        words = [MAP if word == "MAP" else word for word in command.split()]
        for at, word in enumerate(words):
            if word.startswith("@"):
                words[at] = own if word == f"@{name}" else f"f{at}.csv"
                Path(f"f{at}.csv").write_text(TABLES[word[1:]][2])
        return cli(*words, "--json", *flags)

    Path("plain.csv").write_text(text)
    expected = answer(run("plain.csv"))

    renamed = ",".join("Zzq" if each == purpose else each for each in header.split(","))
    Path("renamed.csv").write_text(f"{renamed}\n{body}")
    assert answer(run("renamed.csv", "--column", f"{key}.{purpose}=Zzq")) == expected

    rubbish = f"{header}\n{','.join('?' * len(header.split(',')))}"
    Path("lower.csv").write_text(f"{rubbish}\n{text}")
    assert answer(run("lower.csv", "--header", f"{key}=3")) == expected

    book = workbook("book.xlsx", Other="what,ever\nu,v\nw,z", Right=text)
    assert answer(run(book, "--sheet", f"{key}=Right")) == expected
    (advice,) = [words for words in tries(run(book)) if words[-1].endswith("Right")]
    assert answer(cli(*advice)) == expected


def test_one_workbook_holds_all_the_tables(cli):
    book = workbook("orders.xlsx", Mon=TABLES["orders"][2], Vans="x\n" + TABLES["vehicles"][2], Km=PAIRS.format("km"))
    sheets = {"orders": "Mon", "vehicles": "Vans", "distances": "Km"}
    fleet = nc.read_fleet(book, sheet=sheets, header={"orders": 1, "vehicles": 2})
    assert "2 stops from D, enough vehicles of 2 kinds" in fleet.summary
    for flags in (["Mon", "--sheet", "Vans"], ["Mon", "--sheet", "vehicles=Vans"]):
        assert fleet.summary in cli("fleet", book, "--show", "--sheet", "distances=Km", "--sheet", *flags).out
    assert "no table 'lorries'" in cli("fleet", book, "--sheet", "lorries=Vans").err


def test_a_sheets_name_may_hold_an_equals_sign(cli):
    book = workbook("book.xlsx", **{"n=3": POINTS, "n=2": "what,ever\nu,v"})
    assert cli("tour", book, "--sheet", "n=3", "--show").code == 0


@pytest.mark.parametrize(
    ("command", "text", "key"),
    [
        ("fleet orders.csv --network odd.csv --show", "Zzq,Zzr,km\nD,A,5\nA,B,2\nB,D,6", "network"),
        ("assign links.csv demand.csv --counts odd.csv", "from,to,Zzq\nD,A,40", "counts"),
        ("study links.csv demand.csv odd.csv", "Zzq,action,from,to\nshut,close,D,A", "scenarios"),
        ("access MAP odd.csv all", "name,Zzq,Zzr\nD,50.003,8.011\nA,50.006,8.021", "origins"),
    ],
)
@pytest.mark.slow
def test_advice_names_the_table(command, text, key, cli):
    for name in ("orders", "links", "demand", "roads"):
        Path(f"{name}.csv").write_text(TABLES[name][2])
    Path("odd.csv").write_text(text)
    advice = tries(cli(*(MAP if word == "MAP" else word for word in command.split())))[0]
    assert advice[-1].startswith(f"{key}.")
    assert cli(*advice).code == 0


def test_a_table_with_no_header_is_split_by_position(cli):
    Path("stops.csv").write_text("D,0,0,\nA,3,4,Mon\nB,6,8,Tue")
    columns = ["--column", "name=1", "--column", "x=2", "--column", "y=3"]
    run = cli("tour", "stops.csv", "--no-header", "--by", "4", *columns, "--json")
    assert json.loads(run.out)["objective"] == 30


def test_a_text_file_that_is_told_is_a_table(saved):
    shop = nc.read_job_shop(
        saved("shop.txt", "1 1 4\n1 2 3\n2 1 5"), header=False, columns={"job": 1, "machine": 2, "duration": 3}
    )
    assert "2 jobs on 2 machines, 3 operations" in shop.summary


def test_a_benchmark_stays_one_beside_a_table_that_is_told(saved):
    breaks = saved("breaks.csv", "Zzq,end\n1,2")
    benchmark = saved("shop.txt", "2 2\n0 1 1 2\n1 3 0 4")
    assert len(nc.read_job_shop(benchmark, breaks=breaks, columns={"start": "Zzq"}).jobs) == 2


def test_a_failed_benchmark_is_tried_as_a_table(saved):
    with pytest.warns(nc.InputWarning, match="read as a table"):
        shop = nc.read_job_shop(saved("shop.txt", "order station minutes\n1 1 4\n1 2 3\n2 1 5"))
    assert "2 jobs on 2 machines" in shop.summary


GAP = ",D,A,B,C\nD,0,5,6,7\nA,5,0,2,3\nB,6,2,0,\nC,7,3,,0"


@pytest.mark.parametrize("option", ["distances", "travel_times"])
@pytest.mark.parametrize("reader", [nc.read_tsp, nc.read_fleet])
def test_a_blank_in_a_saved_matrix_matters_only_where_it_is_needed(reader, option, saved):
    matrix = {option: saved("matrix.csv", GAP)}
    assert reader(saved("some.csv", "name\nD\nA\nB"), **matrix).solve().objective == 13
    every = saved("all.csv", "name\nD\nA\nB\nC")
    with pytest.raises(nc.InputError, match="from 'B' to 'C' is empty") as refusal:
        reader(every, **matrix)
    assert [each.options for each in refusal.value.tries] == [{"layout": "adjacency"}]
    assert reader(every, layout="adjacency", **matrix).solve().objective == 6 + 2 + 3 + 7


def test_minus_one_means_no_road(saved):
    both_ways = saved("both.csv", ",D,A,B,C\nD,-1,5,6,7\nA,5,-1,2,3\nB,6,2,-1,-1\nC,7,3,-1,-1")
    with pytest.warns(nc.InputWarning, match="-1 is taken to mean no road"):
        assert nc.read_tsp(both_ways).solve().objective == 18
    with pytest.raises(nc.InputError) as refusal:
        nc.read_tsp(saved("one.csv", GAP.replace("0,\n", "0,-1\n").replace(",,", ",4,")))
    assert [each.options for each in refusal.value.tries] == [{"layout": "adjacency"}]
    with pytest.raises(nc.InputError, match="-2") as refusal:
        nc.read_tsp(saved("two.csv", GAP.replace("0,\n", "0,-2\n").replace(",,", ",-2,")))
    assert not refusal.value.tries
