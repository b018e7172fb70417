"""Shops as people write them for their own programs: routes in cells, bare numbers, and jobs in a second file."""

import json
import warnings

import pytest

import nicholson as nc

JOB_SHOP = [[(0, 3), (1, 7), (2, 9)], [(2, 4), (0, 5), (1, 8)]]
FLOW_SHOP = [[("M1", 5), ("M2", 2)], [("M1", 1), ("M2", 6)], [("M1", 9), ("M2", 7.5)]]
NAMED = [[("saw", 3), ("big mill", 2.5)], [("big mill", 4)]]
PAIRS, MACHINES, TIMES = "0 3 1 7 2 9\n2 4 0 5 1 8\n", "0 1 2\n2 0 1\n", "3 7 9\n4 5 8\n"
DOWN, ACROSS = "5 2\n1 6\n9 7.5\n", "5 1 9\n2 6 7.5\n"


@pytest.fixture
def read(tmp_path):
    def read(name, text, **options):
        (tmp_path / name).write_text(text)
        with warnings.catch_warnings(record=True, action="always") as warned:
            shop = nc.read_job_shop(tmp_path / name, **options)
        return shop, " ".join(str(each.message) for each in warned)

    return read


@pytest.mark.parametrize(
    ("name", "text", "jobs", "says"),
    [
        ("a.csv", "Job,Phases\nA,saw[3] -> big mill[2.5]\nB,big mill[4]\n", NAMED, ""),
        ("a.csv", 'Job,Route\nA,"saw(3), big mill (2.5)"\nB,big mill(4)\n', NAMED, ""),
        ("a.csv", "Job,Route\nA,saw:3 > big mill:2.5\nB,big mill:4\n", NAMED, ""),
        ("a.csv", "Job,Ops\nA,\"[('saw', 3), ('big mill', 2.5)]\"\nB,\"[('big mill', 4)]\"\n", NAMED, ""),
        ("a.csv", 'job,ops\nA,"[(0, 3), (1, 7), (2, 9)]"\nB,"[[2,4],[0,5],[1,8]]"\n', JOB_SHOP, ""),
        ("a.csv", 'job,machines,times\nA,"[0, 1, 2]","[3, 7, 9]"\nB,"[2, 0, 1]","[4, 5, 8]"\n', JOB_SHOP, ""),
        ("a.csv", 'job,machine sequence,processing times\nA,"saw, big mill","3, 2.5"\nB,big mill,4\n', NAMED, ""),
        ("a.csv", "job,machines,times\nA,M1 M2,5 2\nB,M1 M2,1 6\nC,M1 M2,9 7.5\n", FLOW_SHOP, "need all"),
        ("a.json", json.dumps(JOB_SHOP), JOB_SHOP, ""),
        ("a.json", json.dumps({"name": "small", "jobs": JOB_SHOP}), JOB_SHOP, ""),
        ("a.json", json.dumps({"jobs": dict(zip("AB", NAMED))}), NAMED, ""),
        ("a.json", json.dumps(dict(zip(["J1", "J2"], NAMED))), NAMED, ""),
        ("a.json", json.dumps([{"id": at, "operations": job} for at, job in enumerate(JOB_SHOP)]), JOB_SHOP, ""),
        ("a", "# sizes\n3\n2\n3\n" + PAIRS, JOB_SHOP, ""),
        ("a.txt", "instance small\njobs: 2\nmachines: 3\n" + PAIRS, JOB_SHOP, ""),
        ("a.txt", "2 3 55\n" + PAIRS + "Due\n9\n9\n", JOB_SHOP, "not read: 5, 6"),
        ("a.txt", PAIRS, JOB_SHOP, "in pairs"),
        ("a.csv", PAIRS.replace(" ", ","), JOB_SHOP, "in pairs"),
        ("a.txt", "2 3\n" + TIMES + MACHINES, JOB_SHOP, "same steps"),
        ("a.txt", "Machines\n" + MACHINES + "Times\n" + TIMES, JOB_SHOP, "same steps"),
        ("a.txt", "2 3\n0 1 2\n3 7 9\n2 0 1\n4 5 8\n", JOB_SHOP, "same steps"),
        ("a.txt", "2 3\n3 1 0 3 1 1 7 1 2 9\n3 1 2 4 1 0 5 1 1 8\n", JOB_SHOP, ""),
        ("a.txt", "3 2\n" + DOWN, FLOW_SHOP, "taken as sizes"),
        ("a.csv", "M1,M2\n2,2\n1,6\n9,7\n", [[("M1", a), ("M2", b)] for a, b in [(2, 2), (1, 6), (9, 7)]], ""),
        ("a.txt", "3\n2\n" + ACROSS, FLOW_SHOP, ""),
        ("a.csv", ("3 2\n" + ACROSS).replace(" ", ","), FLOW_SHOP, ""),
        ("a.txt", "machines = 2\njobs = 3\n" + DOWN, FLOW_SHOP, ""),
        ("a.txt", "3 2 8736 20 18\n" + ACROSS, FLOW_SHOP, "not 8736"),
    ],
)
def test_a_shop_is_read_as_it_was_meant(read, name, text, jobs, says):
    shop, warned = read(name, text)
    assert [list(route) for route in shop.jobs.values()] == jobs
    assert says in warned if says else not warned


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("job,duration,operation\nA,3,cut(1) drill(2)\nB,4,cut(2) drill(3)\n", [[3], [4]]),
        ('job,saw,mill,parts\nA,3,4,"bolt(8), nut(8)"\nB,4,5,"bolt(2), nut(2)"\n', [[3, 4], [4, 5]]),
        ("job,machine,duration\nA,band saw,1 200\nB,lathe,30\n", [[1200], [30]]),
    ],
)
def test_what_only_looks_like_a_route_is_none(read, text, times):
    assert [[time for _, time in route] for route in read("a.csv", text)[0].jobs.values()] == times


def test_the_stage_that_a_job_has_reached_is_no_machine(read):
    shop, _ = read("a.csv", "job,stage,duration\nA,design,3\nB,build,4\nC,design,2\n")
    assert shop.to_frame()["machine"].nunique() == 1


def test_a_square_is_not_guessed(read):
    text = "3 3\n5 1 9\n2 6 7\n4 4 8\n"
    with pytest.raises(nc.InputError) as refusal:
        read("a.txt", text)
    assert [each.options for each in refusal.value.tries] == [{"layout": "jobs-down"}, {"layout": "jobs-across"}]
    assert [time for _, time in read("a.txt", text, layout="jobs-across")[0].jobs["J1"]] == [5, 2, 4]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "3,2,2\n2,1,4\n4,3,2\n"),
        ("a.txt", "3 2\n0 3 1 2\n1 4 0 1\n"),
        ("a.csv", "job,machine,duration\nA,Saw 1,1 30\nB,Saw 2,2\n"),
        ("a.csv", "job,stage,duration\nA,2,3\nA,1,4\nB,1,2\nB,2,2\n"),
        ("a", "4 2\n0 3 1 7\n1 4 0 5\n"),
        ("a.csv", 'job,machines,times\nA,"[0, 1, 2]","[3, 7]"\nB,"[2, 0, 1]","[4, 5, 8]"\n'),
        ("a.csv", 'job,route\nA,"saw(3), mill"\nB,"mill(4), saw(1)"\n'),
        ("a.csv", 'job,step,machines,times\nA,1,"[0, 1]","[3, 7]"\nA,2,"[2, 0]","[4, 5]"\n'),
    ],
)
def test_what_is_incomplete_or_no_route_is_refused(read, name, text):
    with pytest.raises(nc.InputError):
        read(name, text)


def test_operations_and_jobs_come_in_either_order(read, tmp_path):
    texts = [
        "job_id,stage,time\nA,S1,2\nA,S2,3\nB,S1,4\nB,S2,1\nC,S1,9\n",
        "job_id,release,due,weight\nA,1,5,2\nB,0,9,1\n",
    ]
    for first, second in (texts, texts[::-1]):
        (tmp_path / "b.csv").write_text(second)
        shop, warned = read("a.csv", first, routings=tmp_path / "b.csv", objective="weighted_tardiness")
        assert shop.jobs == {"A": [("S1", 2), ("S2", 3)], "B": [("S1", 4), ("S2", 1)]}
        assert shop.to_frame().groupby("job")[["release", "due", "weight"]].max().to_numpy().tolist() == [
            [1, 5, 2],
            [0, 9, 1],
        ]
        assert "no row for 'C'" in warned
