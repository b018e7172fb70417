"""Each line `try:` that ends a refusal can be pasted into a shell, and gives the right answer."""

import io
import shutil
import subprocess
import sys

import pytest

MATRIX = "km,Depot,A,B,C\nDepot,0,1,2,3\nA,1,0,4,5\nB,2,4,0,6\nC,3,5,6,0\n"
FILES = {
    "matrix.csv": MATRIX,
    "coded.csv": "km,101,102,103\n101,0,1,2\n102,1,0,4\n103,2,4,0\n",
    "bare.csv": "0,1,2\n1,0,4\n2,4,0\n",
    "stops.csv": "name\nDepot\nA\nB\n",
    "names.csv": "Depot\nA\nB\n",
    "accounts.csv": "name,Kto\nDepot,101\nMill,103\nQuay,102\n",
    "orders.csv": "name,demand\nDepot,\nA,3\nB,4\n",
    "points.csv": "name,x,y,demand\nDepot,0,0,\nA,0,3,3\nB,4,0,4\n",
    "days.csv": "name,x,y,Delivery date\nDepot,0,0,\nA,0,3,2026-03-02\nB,4,0,2026-03-02\nA,0,3,2026-03-03\n"
    "C,0,5,2026-03-03\n",
    "book.csv": "order,part,quantity\no1,axle,2\no2,hub,1\n",
    "parts.csv": "part,machine,duration\naxle,saw,2\nhub,saw,5\n",
    "twice.txt": "cut\t4\nfold\t5\nglue\t6\npack\t2\nfold\t3\n",
    "roads.csv": "de,vers,combien\nDepot,A,1\nA,B,2\nB,Depot,4\n",
    "idle.csv": "task,wa,wb,after\ndig,0,3,\npour,0,4,dig\n",
}


@pytest.fixture(autouse=True)
def _files(saved, root, tmp_path):
    for name, text in FILES.items():
        saved(name, text)
    for name in ("fleets/city.csv", "shops/bare_flow.csv", "maps/noheader5.dat", "coursework/workers.csv"):
        shutil.copy(root / "tests/faults" / name, tmp_path)


def pasted(refusal):
    """The words of each line of advice, as a shell hands them on."""
    assert refusal.code == 2
    if shutil.which("sh") is None:
        pytest.skip("there is no POSIX shell")
    lines = [line.removeprefix("try: ") for line in refusal.err.splitlines() if line.startswith("try: ")]
    assert len(lines) == refusal.err.count("     which reads ") <= 3
    scripts = (f'nicholson() {{ printf "%s\\0" "$@"; }}; {line}' for line in lines)
    return [subprocess.check_output(["sh", "-c", each], text=True).split("\0")[:-1] for each in scripts]


@pytest.mark.parametrize(
    ("command", "added", "objective"),
    [
        ("sequence bare_flow.csv", "--layout jobs-down", 19),
        ("sequence book.csv parts.csv", "book.csv --routings parts.csv", 9),
        ("sequence parts.csv book.csv", "parts.csv --routings book.csv", 9),
        ("tour stops.csv matrix.csv", "--distances matrix.csv", 7),
        ("tour names.csv --distances matrix.csv", "--no-header", 7),
        ("tour accounts.csv --distances coded.csv", "--column name=Kto", 7),
        ("tour days.csv", "--by Delivery date", 22),
        ("fleet orders.csv matrix.csv --capacity 5", "--distances matrix.csv", 6),
        ("fleet points.csv matrix.csv --capacity 5", "--distances matrix.csv", 6),
        ("balance twice.txt --cycle-time 10", "--layout unlinked-tasks", 2),
        ("route roads.csv Depot B", "--column weight=combien", 3),
        ("assign workers.csv", "ship workers.csv --assignment", 8),
    ],
)
@pytest.mark.slow
def test_the_first_try_is_right_and_every_try_runs(cli, command, added, objective):
    first, *others = pasted(cli(*command.split()))
    assert added in " ".join(first)
    assert cli(*first, "--json").json["objective"] == objective
    assert [cli(*words, "--show").code for words in others] == [0] * len(others)


@pytest.mark.parametrize("header", ["délai estimé", "l'an", 'a "b"', "`wa`!", "a=b; c", "back\\slash", "*"])
def test_any_header_passes_through_the_shell(cli, saved, header):
    cell = header.replace('"', '""')
    saved("my $plan.csv", f'task,"{cell}",after\ndig,3,\npour,4,dig\n')
    (words,) = pasted(cli("plan", "my $plan.csv"))
    assert [row["duration"] for row in cli(*words, "--show", "--json").json["table"]] == [3, 4]


def test_a_repeated_name_leads_to_the_unique_column(cli):
    assert pasted(cli("tour", "city.csv")) == [["tour", "city.csv", "--column", "name=ZIP"]]


def test_a_try_says_which_numbers_it_leaves_out(cli):
    refusal = cli("route", "noheader5.dat", 1, 3)
    assert "has no header row" in refusal.err
    assert "3 one-way links, by column 3, leaving out 'column 4', 'column 5'" in refusal.err


def test_a_reading_with_nothing_to_do_is_not_offered(cli):
    assert pasted(cli("plan", "idle.csv")) == [["plan", "idle.csv", "--column", "duration=wb"]]


def test_flags_are_not_offered_for_a_map_that_they_do_not_reach(cli):
    refusal = cli("fleet", "orders.csv", "--network", "roads.csv")
    assert all(cli(*words, "--show").code == 0 for words in pasted(refusal))


def test_trying_writes_nothing(cli, tmp_path):
    first, *_ = pasted(cli("tour", "stops.csv", "matrix.csv", "--output", "out.csv", "--plot=out.png"))
    assert {"out.csv", "--plot=out.png"} <= set(first)
    assert not list(tmp_path.glob("out.*"))


def test_standard_input_gets_advice(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(FILES["roads.csv"]))
    (words,) = pasted(cli("route", "-", "Depot", "B"))
    monkeypatch.setattr(sys, "stdin", io.StringIO(FILES["roads.csv"]))
    assert cli(*words, "--show", "--json").json["summary"].startswith("3 nodes and 3 one-way links")


def test_a_surplus_word_that_is_no_file_is_a_mistake_of_usage(cli):
    refusal = cli("tour", "stops.csv", "Depot")
    assert (refusal.code, "unexpected extra argument" in refusal.err) == (2, True)


def test_a_surplus_file_that_no_option_takes_says_what_to_change(cli):
    refusal = cli("balance", "twice.txt", "twice.txt", "matrix.csv", "--cycle-time", 10)
    assert pasted(refusal) == []
    assert "put its columns in the first table" in refusal.err


def test_a_fleet_takes_a_bare_matrix(cli):
    assert cli("fleet", "bare.csv", "--show", "--json").json["summary"].startswith("2 stops from 0")


def test_a_fleet_warns_that_two_dates_are_planned_as_one_day(cli):
    assert '--by "Delivery date"' in cli("fleet", "days.csv", "--show").err
    assert "warning" not in cli("fleet", "days.csv", "--by", "Delivery date", "--show").err
