"""Templates, `--show`, and the error for a table that fits no layout."""

import shutil

import pandas as pd
import pytest

import nicholson as nc
from nicholson.commands.template import layouts_of

OPTIONS = {
    "route": ["Depot", "Bridge"],
    "matrix": ["--directed"],
    "tour": [],
    "sequence": [],
    "balance": ["--stations", 2],
    "assign": [],
    "ship": [],
    "plan": [],
}
# These layouts pose another problem than their command's usual one.
FLAGS = dict.fromkeys(["assignment", "pairs"], ("--assignment",))
FLAGS |= dict.fromkeys(["capacities", "capacity-matrix"], ("--max-flow", "Well", "Town"))
TEMPLATES = [(command, layout.name) for command in OPTIONS for layout in layouts_of(command)]
EXAMPLES = [
    "route roads.csv Depot Harbour --weight km",
    "route paper.csv 1 9 --undirected",
    "tour cities.csv",
    "tour deliveries.csv",
    "sequence jobs.csv",
    "balance line.csv --cycle-time 12",
    "assign braess.csv trips.csv",
    "ship shipping.csv",
    "plan project.csv",
]


@pytest.fixture
def among_examples(cli, tmp_path):
    shutil.copytree(nc.datasets.example("roads.csv").parent, tmp_path, dirs_exist_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize(("command", "layout"), TEMPLATES)
def test_every_template_is_solved_with_no_warning(command, layout, cli):
    assert f"{layout}: " in cli("template", command).out
    answers, flags = [], FLAGS.get(layout, ()) if command == "ship" else ()
    needed = ["--layout", layout] if layout == "unlinked" else []  # a project with no links is never assumed
    for file, told in (("a.csv", needed), ("a.xlsx", needed), ("a.csv", ["--layout", layout])):
        assert cli("template", command, "--layout", layout, "--output", file).code == 0
        run = cli(command, file, *OPTIONS[command], *flags, *told, "--strict", "--json")
        assert run.code == 0, run.err
        answers.append(run.json["objective"])
    assert answers[0] == answers[1] == answers[2]
    if command in ("ship", "plan"):
        cli(command, "a.csv", *flags, *needed, "--show", "--output", "shown.csv")
        assert cli(command, "shown.csv", *flags, "--strict", "--json").json["objective"] == answers[0]


def test_the_template_of_a_study_suits_that_of_its_network(cli):
    cli("template", "assign", "--output", "roads.csv")
    cli("template", "study", "--output", "scenarios.csv")
    traffic = nc.read_traffic("roads.csv")
    objectives = {traffic.apply(each).solve().objective for each in nc.read_scenarios("scenarios.csv")}
    assert len(objectives) > 1


@pytest.mark.parametrize("words", [example.split() for example in EXAMPLES], ids=EXAMPLES)
def test_what_is_shown_is_solved_to_the_same_answer(words, cli, among_examples):
    solved, shown = cli(*words, "--strict", "--json"), cli(*words, "--show", "--output", "shown.csv")
    assert shown.code == 0 and "optimal" not in shown.out
    assert shown.out.splitlines()[0] in solved.err.splitlines()
    others = [word for word in words[2:] if not word.endswith(".csv")]
    again = cli(words[0], "shown.csv", *others, "--strict", "--json")
    assert again.json["objective"] == pytest.approx(solved.json["objective"])


@pytest.mark.parametrize(
    "words", ["tour capitals.csv", "sequence week.csv --objective weighted_tardiness --setups s.csv"]
)
def test_the_other_examples_are_read_with_no_warning(words, cli, among_examples, saved):
    saved("s.csv", "from,to,setup\nsteel,steel,1\n")
    assert cli(*words.split(), "--strict", "--show").code == 0


def test_show_needs_only_the_table(cli, saved):
    path = saved("a.csv", ",Machine 1 (h),Machine 2 (h)\nJob 1,5,2\nJob 2,1,6\n")
    run = cli("sequence", path, "--show", "--json")
    assert run.json["summary"] == "2 jobs on 2 machines, 4 operations, in hours"
    assert run.json["table"][3] == {"job": "Job 2", "step": 2, "machine": "Machine 2", "duration (hours)": 6}
    assert cli("route", nc.datasets.example("paper.csv"), "--show").code == 0
    assert cli("route", nc.datasets.example("paper.csv")).code == 2
    assert cli("balance", nc.datasets.example("line.csv"), "--show").code == 0
    assert cli("sequence", path, "--show", "--check").code == 2


def test_a_table_that_fits_nothing_is_told_what_would(cli, saved):
    error = cli("sequence", saved("a.csv", "Job,Machine,Colour\nA,saw,red\n")).err
    for part in ("'Job', 'Machine', 'Colour'", '"operations"', "duration", "--column duration=", "template sequence"):
        assert part in error


def test_a_tie_describes_both_readings_and_a_layout_settles_it(cli, saved):
    path = saved("a.csv", "origin,destination,km,name,x,y\nA,B,3,P,0,0\nB,C,4,Q,0,6\nC,A,5,R,8,6\n")
    error = cli("tour", path).err
    assert '"points"' in error and '"pairs"' in error and "--layout" in error
    assert [cli("tour", path, "--layout", name, "--json").json["objective"] for name in ("points", "pairs")] == [24, 12]
    assert "the layouts here are" in cli("tour", path, "--layout", "pears").err


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_rules_with_no_column_travel_with_the_frame(tmp_path):
    shop = nc.JobShop(
        {"A": [("saw", 3, 1), {"mill": 2, "lathe": 4}], "B": [("saw", 4)], "C": [("saw", 2), ("mill", 5)]},
        due={"A": 9, "C": 5},
        weight=[2, 1, 3],
        family={"A": "red", "B": "blue", "C": "blue"},
        setups={("red", "blue"): 3, (None, "blue"): 1},
        breaks={"mill": [(4, 6)]},
        machines={"saw": 2},
        objective="weighted_tardiness",
    )
    tour = nc.TravellingSalesman.from_coordinates(
        {"D": (0, 0), "A": (0, 9), "B": (7, 7), "C": (9, 0), "E": (30, 30)},
        speed=30,
        end="C",
        start="D",
        windows={"D": ("08:00", "17:00"), "A": [("08:00", "08:10"), ("09:00", "09:30")]},
        service=5,
        skip_penalties={"E": 20},
        precedences=[("B", "A")],
    )
    links = [("a", "b", 1.5, "SS"), ("a", "c", -1), ("b", "d", "FF")]
    needs = {"a": {"crane": 1}, "c": {"crane": 2, "van": 0.5}}
    plan = nc.Project(
        {"a": 3, "b": 2, "c": 4, "d": 1}, links, resources={"crane": 2, "van": 1}, needs=needs, start="2026-01-05"
    )
    for problem in (shop, tour, plan):
        frame = problem.to_frame()
        again = type(problem).from_pandas(frame)
        pd.testing.assert_frame_equal(again.to_frame(), frame)
        assert again.solve().objective == pytest.approx(problem.solve().objective)
        frame.to_parquet(tmp_path / "a.parquet")
