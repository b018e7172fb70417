"""A planner's week: its tables, planning again, why not, and what is handed on. The exports are model-written."""

import io
import json
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import nicholson as nc
from nicholson.reductions.sequencing.reading.layouts import COMPANIONS

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")
EXPORTS, example = Path(__file__).parent / "exports", nc.datasets.example
DAYS = {"start": "2026-03-02 07:00", "shifts": "Mon-Fri 07:00-15:30"}
WEEK = DAYS | {"operators": {"setter": 1}, "objective": "weighted_tardiness"}
FLAGS = ["--start", DAYS["start"], "--shifts", DAYS["shifts"], "--operators", "setter=1"]
FLAGS += ["--objective", "weighted_tardiness", "--strict", "--json"]


def read(text, **options):
    return nc.read_job_shop(io.StringIO(text), **options)


def heard(make):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return make(), [str(each.message) for each in caught]


@pytest.fixture(scope="module")
def plan():
    return nc.read_job_shop(example("work_orders.csv"), routings=example("routings.csv"), **WEEK).solve()


@pytest.mark.parametrize(
    ("name", "first_job", "waits", "doubts"),
    [
        ("by_material", [("SAEGE", 50, 15), ("DREH1", 240, 45)], 0, ["'Basic start date' was not used"]),
        ("by_job", [("LASER", 3.2, 0.5), ("BRAKE", 5, 0.75)], 4, ["whole quantity.*'OpComplete' was not used"]),
        ("by_routing", [(100, 192, 110), (400, 240, 20)], 150, ["time of one piece", "as a rank", "'Source No.'"]),
        ("grouped", [("Saw", 60), ("Bench", 150)], 0, ["status is 'Confirmed'"]),
    ],
)
def test_exports_of_several_systems(name, first_job, waits, doubts):
    options = DAYS | {"due_time": "15:30", "objective": "makespan" if name == "grouped" else "weighted_tardiness"}
    files = [EXPORTS / f"{name}_{table}.csv" for table in ("orders", "routings")]
    shop, said = heard(lambda: nc.read_job_shop(files[0], routings=files[1], **options))
    assert len(said) == len(doubts) and all(map(re.search, doubts, said)), said
    assert next(iter(shop.jobs.values())) == first_job and len(shop.jobs) == (1 if name == "grouped" else 2)
    assert shop.instance.wait.sum() == waits
    table = shop.solve().to_frame()
    assert {"Description", "Description (operation)"} <= set(table) or name != "by_routing"
    assert "due" not in table or table.due.str.endswith((" 15:30", " 15:00", " 12:00")).all()


@pytest.mark.parametrize(
    ("times", "machines"),
    [
        ("Job,O1,O2,O3\nJ1,3,2,2\nJ2,2,1,4\nJ3,4,3,1\n", "Job,O1,O2,O3\nJ2,1,3,2\nJ1,1,2,3\nJ3,2,3,1\n"),
        ("3,2,2\n2,1,4\n4,3,1\n", "0,1,2\n0,2,1\n1,2,0\n"),
        (",1,2,3\n1,a,b,c\n2,a,c,b\n3,b,c,a\n", ",1,2,3\n1,3,2,2\n2,2,1,4\n3,4,3,1\n"),
        (
            "Job,saw,mill,oven\nA,3,2,2\nB,2,4,1\nC,1,4,3\n",
            "Job,Op 1,Op 2,Op 3\nA,saw,mill,oven\nB,saw,oven,mill\nC,mill,oven,saw\n",
        ),
    ],
)
def test_a_table_of_times_beside_one_of_machines(times, machines):
    jobs = list(read(times, routings=io.StringIO(machines)).jobs.values())
    order = [machine for machine, _ in jobs[0]]
    routes = [[(order.index(machine), time) for machine, time in job] for job in jobs]
    assert routes == [[(0, 3), (1, 2), (2, 2)], [(0, 2), (2, 1), (1, 4)], [(1, 4), (2, 3), (0, 1)]]


@pytest.mark.parametrize(
    ("options", "end"),
    [
        ({"shifts": "Mon-Fri 07:00-15:30"}, "09 08:30"),
        ({"shifts": "weekdays 7am-3:30pm", "holidays": "2026-03-09 to 2026-03-10"}, "11 08:30"),
        ({"shifts": "07:00-15:30 Monday to Friday"}, "09 08:30"),
        ({"shifts": "Mo, We and Fr 0700-1200, 13-15; Sat 8.00-9.30"}, "09 08:30"),
        ({"shifts": ["Sun-Thu 22:00-06:00", "Fri 06:00-08:00"]}, "09 23:00"),
        ({"shifts": "Fri 22:00-06:00", "holidays": ["2026-03-07"]}, "14 00:00"),
        ({"shifts": {None: "Mon 07:00-08:00", "mill": "24/7"}}, "06 17:00"),
        ({"shifts": "Sat-Sun"}, "07 10:00"),
        ({"holidays": pd.to_datetime(["2026-03-06"])}, "07 10:00"),
        ({"shifts": "machine,days,start,end\n,Mon,07:00,08:00\nmill,Fri-Sat,06:00,14:00\n"}, "07 09:00"),
        ({"shifts": "Work centre,Shifts\nmill,Mon-Fri 07:00-15:30\nunused,24/7\n"}, "09 08:30"),
        ({"shifts": "Machine,Mon,Fri,Sat\nmill,07:00-15:30,07:00-13:00,off\n"}, "09 11:00"),
    ],
)
def test_ten_hours_from_friday_morning(options, end):
    if "\n" in str(options.get("shifts")):
        options = {"shifts": io.StringIO(options["shifts"])}
    shop = nc.JobShop([[("mill", 10)]], start="2026-03-06 07:00", unit="h", **options)
    for each in (shop, nc.JobShop(shop.to_frame())):
        assert each.solve().to_frame().end_clock.tolist() == [f"2026-03-{end}"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shifts": "Mon-Fri early"}, "written like"),
        ({"shifts": "Mon 07:00-32:00"}, "written like"),
        ({"shifts": ""}, "no working time"),
        ({"shifts": "Mon off"}, "no working time"),
        ({"shifts": 8}, "shifts are text"),
        ({"shifts": {"mil": "24/7"}}, "did you mean 'mill'"),
        ({"shifts": "missing.csv"}, "no such file"),
        ({"start": None}, "need a date to start from"),
        ({"holidays": "Easter"}, "Easter"),
        ({"holidays": "9999-01-01"}, "within 30 years"),
        ({"operators": {"setter": 0}}, "1 or more"),
        ({"unit": "kg"}, "one of time"),
        (
            {"fixed": pd.DataFrame({"job": [0], "step": 1, "machine": "saw", "start": "2026-03-03 08:00"})},
            "fixed on 'saw'",
        ),
        ({"fixed": pd.DataFrame({"job": [0], "step": 1, "status": "fixed"})}, "needs a start"),
        ({"fixed": pd.DataFrame({"job": [0], "step": 1, "status": "done"})}, "nothing to plan"),
    ],
)
def test_bad_rules_are_refused_by_name(options, words):
    with pytest.raises(nc.InputError, match=words):
        nc.JobShop([[("mill", 10)]], **DAYS | {"unit": "h"} | options)


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        ("operator\nA,mill,2,Anna", {}, "one each"),
        ("operator\nA,mill,2,2", {}, "holds numbers"),
        ("status\nA,mill,2,on hold", {}, "'on hold' is none of"),
        ("start\nA,mill,2,2026-03-02 09:00", {}, "'start' was not used"),
        ("deadline (h)\nA,mill,2,40", {}, "count from the midnight"),
        ("note\nA,mill,2,", {"shifts": "Mon-Fri 07:00-03:30"}, "24-hour clock"),
        ("note\nA,mill,2,\nB,saw,1,", {"shifts": {"saw": "Mon 7-9"}}, "round the clock"),
        ("note\nA,mill,2,", {"operators": {"setter": 1}}, "no operation needs"),
    ],
)
def test_guesses_are_warned_of(cells, options, words):
    with pytest.warns(nc.InputWarning, match=words):
        read(f"job,machine,hours,{cells}\n", **DAYS | options)


def test_a_wait_runs_through_the_night_and_an_overdue_order_is_late():
    rows = "A,paint,8,12,2026-02-27 07:00\nA,,,10,\nA,pack,1,,\n"
    schedule = read(f"job,machine,hours,Wait after (h),due\n{rows}", objective="max_lateness", **DAYS).solve()
    assert schedule.to_frame().end_clock.tolist() == ["2026-03-02 15:00", "2026-03-03 03:00", "2026-03-03 14:00"]
    assert schedule.objective == 103 and schedule.delays == {"A": "was overdue before it could start"}


@pytest.mark.parametrize(("cell", "makespan"), [("setter", 8), ("setter (set-up)", 5), ("-", 4)])
def test_an_operator_may_be_needed_for_the_set_up_alone(cell, makespan):
    text = f"job,machine,duration,setup,operator\nA,saw,3,1,{cell}\nB,mill,3,1,{cell}\nC,oven,0,0,setter\n"
    assert read(text, operators={"setter": 1}).solve().objective == makespan


@pytest.mark.slow
def test_the_templates_plan_a_week_together(cli, saved):
    files = {layout.name: saved(f"{layout.name}.csv", layout.example) for layout in COMPANIONS}
    words = [files["orders"], "--routings", files["routings"], "--fixed", files["fixed"], *FLAGS]
    words[words.index(DAYS["shifts"])] = files["shifts"]
    run = cli("sequence", *words, "--check")
    rows = {(row["job"], row["step"]): row for row in run.json["schedule"]}
    assert run.json["check"]["status"] == "agrees" and ("WO-1", 10) not in rows
    assert (rows["WO-1", 20]["start_clock"], rows["WO-1", 20]["end_clock"]) == ("2026-02-27 13:00", "2026-03-02 09:00")
    assert rows["WO-2", 20]["start_clock"] == "2026-03-03 09:00"


def test_a_workbook_is_handed_on_edited_and_planned_again(cli, plan):
    words = [example("work_orders.csv"), "--routings", example("routings.csv"), *FLAGS]
    assert cli("sequence", *words, "--output", "plan.xlsx", "--report", "week.html").json["objective"] == plan.objective
    sheets = pd.read_excel("plan.xlsx", None)
    assert list(sheets) == ["nicholson", "saw", "lathe", "paint", "mill"] and Path("week.html").exists()
    assert sheets["saw"].step.tolist() == [10] * 3 and sorted(sheets["saw"].Customer) == ["Acme", "Borg", "Calder"]
    assert sheets["lathe"].start.is_monotonic_increasing and sheets["saw"].setup_start[0] == DAYS["start"]
    assert cli("sequence", "plan.xlsx", *FLAGS).json["objective"] == pytest.approx(plan.objective)
    book = openpyxl.load_workbook("plan.xlsx")
    sheet, headers = book.active, [cell.value for cell in book.active[1]]
    for header, value in {"status": "fixed", "start_clock": "2026-03-04 09:00", "start": None}.items():
        sheet.cell(2, headers.index(header) + 1).value = value
    book.save("plan.xlsx")
    runs = [cli("sequence", "plan.xlsx", *FLAGS), cli("sequence", *words, "--fixed", "plan.xlsx")]
    assert [run.json["schedule"][0]["start_clock"] for run in runs] == ["2026-03-04 09:00"] * 2
    assert runs[0].json["objective"] == pytest.approx(runs[1].json["objective"]) != plan.objective
    assert runs[0].json["schedule"][0]["Customer"] == "Acme"


def test_a_plan_keeps_its_choices_pools_and_changeovers(tmp_path):
    rows = [
        ("A", 1, "saw", 2.31, "p"),
        ("A", 1, "laser", 1.17, None),
        ("A", 2, "mill", np.pi, "p"),
        ("B", 1, "saw", 4, "p"),
    ]
    table = pd.DataFrame(
        [*rows, ("C", 1, "mill", 1 / 3, None)], columns=["job", "step", "machine", "hours", "operator"]
    )
    options = DAYS | {"operators": {"p": 1}, "setups": {"mill": {("C", "A"): 2, ("A", "C"): 1}}}
    shop = nc.JobShop(table.assign(alternative=1, setup=0.25), machines={"saw": 2}, **options)
    first = shop.solve()
    nc.write_table(first, tmp_path / "plan.csv")
    again = nc.read_job_shop(tmp_path / "plan.csv", **options)
    pd.testing.assert_frame_equal(again.to_frame(), shop.to_frame(), check_dtype=False)
    frozen = nc.JobShop(first.to_frame().assign(status="fixed"), **options).solve()
    assert frozen.machines == first.machines and frozen.to_frame().start.tolist() == pytest.approx(
        first.to_frame().start
    )
    said = heard(lambda: nc.read_job_shop(tmp_path / "plan.csv", operators={"p": 1}))[1]
    assert len(said) == 2 and "--setups again" in said[0] and "--shifts again" in said[1]


def test_the_last_job_done_sets_the_next_changeover():
    text = "job,machine,duration,status,start\nA,saw,1,done,0\nB,saw,1,,\n"
    assert read(text, setups={("A", "B"): 5}, start=2).solve().objective == 8


@pytest.fixture(scope="module")
def large():
    rules = {"shifts": "Mon-Fri 06:00-22:00", "operators": {"setter": 4}, "objective": "weighted_tardiness"}
    shop = nc.read_job_shop(
        example("week_orders.csv"), routings=example("week_routings.csv"), start="2026-03-02 06:00", **rules
    )
    return shop.solve(time_limit=0), rules


def test_a_large_week_has_a_valid_plan_at_once_and_can_be_planned_again(large):
    first, rules = large
    assert (first.status, first._fault(), len(first.to_frame())) == ("feasible", None, 800)
    table, now = first.to_frame(), "2026-03-03 11:17"
    later, said = heard(lambda: nc.JobShop(table, start=now, **rules).solve(time_limit=0))
    assert len(said) == 1 and "gone to plan" in said[0] and later._fault() is None
    assert len(later.to_frame()) == (table.end_clock > now).sum()
    is_fixed = (table.start_clock < "2026-03-04") | (table.index % 97 == 5)
    frozen = table.assign(status=np.where(is_fixed, "fixed", ""))
    again = nc.JobShop(frozen, start="2026-03-02 06:00", **rules).solve(time_limit=0)
    assert again._fault() is None
    assert again.to_frame()[is_fixed][["machine", "start"]].equals(table[is_fixed][["machine", "start"]])


@pytest.mark.parametrize(
    ("rows", "jobs", "words"),
    [
        ("A,mill,9,,2026-03-02 16:00,", ["A"], "cannot end before 2026-03-03 07:30"),
        ("A,mill,5,,2026-03-02 20:00,\nB,mill,4,,2026-03-03 07:00,", ["A", "B"], "need 9 h on mill"),
        ("A,mill,5,p,2026-03-02 20:00,\nB,saw,4,p,2026-03-03 07:00,", ["A", "B"], "compete for p"),
        ("A,mill,5,,,2026-03-02 08:00\nB,mill,4,,,2026-03-02 12:00", ["A", "B"], "both fixed on mill"),
        ("A,mill,5,,,2026-03-02 08:00\nB,mill,3,,2026-03-02 15:00,", ["A", "B"], "compete for mill"),
    ],
)
@pytest.mark.parametrize("others", [1, 60])
def test_a_conflict_names_a_few_jobs_and_the_machine(rows, jobs, words, others):
    rest = "".join(f"\nJ{job},{('mill', 'saw')[job % 2]},1,p,," for job in range(others))
    schedule = read(
        f"job,machine,hours,operator,deadline,fixed start\n{rows}{rest}\n", operators={"p": 1}, **DAYS
    ).solve()
    assert (schedule.status, schedule.conflict) == ("infeasible", jobs)
    assert words in schedule.reason and schedule.reason in repr(schedule)


def test_a_plain_shop_explains_itself_too():
    jobs = {"A": [("saw", 2), ("mill", 2)], "B": [("saw", 2), ("mill", 2)], "C": [("saw", 1)]}
    assert nc.JobShop(jobs, deadline={"A": 5, "B": 5, "C": 9}).solve().conflict == ["A", "B"]
    schedule, _ = heard(lambda: nc.JobShop(jobs, due=[4, 4, 9], permutation=True).solve())
    assert f"order: {', '.join(schedule.order)}" in repr(schedule) and "weighted_tardiness" in repr(schedule)
    assert schedule.order == sorted(jobs, key=schedule.starts.get)


def test_a_late_job_says_that_it_waited_for_an_operator():
    text = "job,machine,duration,operator,due,weight\nA,saw,3,setter,3,5\nB,mill,2,setter,2,1\n"
    schedule = read(text, operators={"setter": 1}, objective="weighted_tardiness").solve()
    assert schedule.delays == {"B": "waited 3 for a free setter"}


def test_the_gantt_chart_folds_the_nights_and_names_due_dates(plan):
    ax = plan.plot()
    assert np.ptp(ax.get_xlim()) < 3 * 8.5 and ax.get_xticklabels()[1].get_text() == "Tue\n3 Mar"
    named = {text.get_text(): text.xy[0] for text in ax.texts if hasattr(text, "xy")}
    assert named == {"WO-1": 13.5, "WO-2": 13.5, "WO-3": 17}


PROBE = """<script>
document.querySelector(".bar").dispatchEvent(new MouseEvent("mouseover", {bubbles: true}));
const isSeen = each => getComputedStyle(each).opacity === "1" && each.getBoundingClientRect().width > 0;
const seen = selector => [...document.querySelectorAll(selector)].filter(isSeen).map(each => each.textContent);
const found = {bars: seen(".bar"), dues: seen(".due"), headings: seen("h2"), bold: seen("td b, h2 b, .bar b")};
document.body.dispatchEvent(new MouseEvent("mouseover", {bubbles: true}));
document.body.textContent = "FOUND" + encodeURIComponent(JSON.stringify({...found, after: seen(".bar").length}));
</script>"""


def test_the_report_lights_up_a_job_in_a_browser(tmp_path):
    from urllib.parse import unquote

    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None:
        pytest.skip("no Chromium is installed")
    orders = pd.read_csv(example("work_orders.csv")).replace({"WO-1": '<b>"1"</b>', "Acme": "<b>&"})
    routings = pd.read_csv(example("routings.csv")).replace({"mill": "<b>mill"})
    page = tmp_path / "week.html"
    nc.JobShop(orders, routings=routings, **WEEK).solve().report(page)
    assert not re.search(r"https?:|src=|@import", page.read_text(encoding="utf-8"))
    page.write_text(page.read_text(encoding="utf-8") + PROBE, encoding="utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--dump-dom"]
    words = [browser, *flags, f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    shown = subprocess.run(words, capture_output=True, text=True, timeout=120, check=True).stdout
    found = json.loads(unquote(re.search(r"FOUND([^<\s]*)", shown)[1]))
    assert len(found["bars"]) == 3 and len(set(found["bars"])) == 1 and found["after"] == 9
    assert [due.split(" due ")[0] for due in found["dues"]] == found["bars"][:1]
    assert found["headings"][:2] == ["Late orders", "Load on each machine"] and "<b>mill" in found["headings"]
    assert found["bold"] == []


@pytest.mark.slow
def test_other_shops_load_nothing_of_the_floor_search():
    script = "import sys, nicholson as nc; nc.JobShop([[(0, 1)], [(0, 2)]], start=1).solve()\n"
    script += "sys.exit(any('sequencing.search.floor.' in name for name in sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
