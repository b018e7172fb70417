import io

import pandas as pd
import pytest

import nicholson as nc

TASKS = 'task,duration,after\ndig,2,\nwall,soon,dig\nroof,-1,wal\n,4,dig\npaint,,"roof, tiles"\nend,1,paint\n'
TASK_FAULTS = [(3, "duration"), (4, "duration"), (4, "after"), (5, "task"), (6, "duration"), (6, "after")]
CASES = {
    "plan": (nc.read_project, nc.Project.from_pandas, {}, TASKS, TASK_FAULTS),
    "balance": (nc.read_line, nc.AssemblyLine.from_pandas, {"stations": 2}, TASKS, TASK_FAULTS),
    "route": (
        nc.read_network,
        nc.Network.from_pandas,
        {},
        "from,to,km\nA,B,1\nB,,2\nC,D,far\nD,A,-3\nA,C,\n",
        [(3, "to"), (4, "km"), (5, "km"), (6, "km")],
    ),
    "tour": (
        nc.read_tsp,
        nc.TravellingSalesman.from_pandas,
        {},
        "name,x,y\nA,0,0\nB,?,1\nC,-2,\nD,3,up\nE,4,4\n",
        [(3, "x"), (4, "y"), (5, "y")],
    ),
    "matrix": (
        nc.read_tsp,
        nc.TravellingSalesman.from_pandas,
        {},
        "place,A,B,C,D\nA,0,1,2,3\nB,1,0,4o,5\nC,2,4,0,-6\nD,3,5z,6,0\n",
        [(3, "C"), (4, "D"), (5, "B")],
    ),
    "fleet": (
        nc.read_fleet,
        nc.Fleet.from_pandas,
        {"capacity": 9},
        "name,x,y,demand,service,window\ndepot,0,0,0,0,\nA,1,?,2,5,09:00-10:00\nB,2,2,lots,5,am\nC,3,1,2,-5,\n",
        [(3, "y"), (4, "demand"), (4, "window"), (5, "service")],
    ),
    "sequence": (
        nc.read_job_shop,
        nc.JobShop.from_pandas,
        {},
        "job,machine,duration,due\nA,saw,2,9\nA,,3,9\nB,saw,long,asap\nB,drill,,\nC,saw,1,7\n",
        [(3, "machine"), (4, "duration"), (4, "due"), (5, "duration")],
    ),
    "ship": (
        nc.read_transshipment,
        None,
        {"max_flow": ("A", "D")},
        "from,to,capacity\nA,B,wide\nB,D,-1\nA,C,2 or 3\nC,D,3\nA,D,1\n",
        [(2, "capacity"), (3, "capacity"), (4, "capacity")],
    ),
}


def refusal(read, *given, **options):
    with pytest.raises(nc.InputError) as caught:
        read(*given, **options)
    return caught.value


@pytest.mark.parametrize("case", CASES)
def test_every_bad_cell_is_named_from_a_file_and_from_a_frame(case):
    read, from_frame, options, text, cells = CASES[case]
    error = refusal(read, io.StringIO(text), **options)
    assert sorted((fault.row, fault.column) for fault in error.faults) == sorted(cells)
    assert [fault.row for fault in error.faults] == [line for line, _ in cells]
    assert len(error.args[0].splitlines()) == 1 + len(cells)
    if from_frame is not None:
        error = refusal(from_frame, pd.read_csv(io.StringIO(text)), **options)
        assert sorted((fault.row + 2, fault.column) for fault in error.faults) == sorted(cells)


def test_an_unknown_predecessor_keeps_its_suggestion():
    message = str(refusal(nc.read_project, io.StringIO(TASKS)))
    assert "line 4: unknown activity 'wal'; did you mean 'wall'? (the row of 'roof')" in message


def test_the_faults_of_two_tables_are_named_together(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,free_flow_time,capacity\nA,B,1,many\nB,C,-1,10\nA,C,3,10\n")
    (tmp_path / "trips.csv").write_text("origin,destination,trips\nA,C,some\nA,B,4\nB,C,4\n")
    error = refusal(nc.read_traffic, tmp_path / "roads.csv", tmp_path / "trips.csv")
    found = {(fault.table[-9:], fault.row, fault.column) for fault in error.faults}
    assert found == {("roads.csv", 2, "capacity"), ("roads.csv", 3, "free_flow_time"), ("trips.csv", 2, "trips")}


@pytest.mark.parametrize("count", [25, pytest.param(20_000, marks=pytest.mark.slow)])
def test_ten_are_shown_and_all_are_carried(count):
    text = "task,duration,after\n" + "".join(f"T{row},-1,U{row}\n" for row in range(count))
    error = refusal(nc.read_project, io.StringIO(text))
    lines = error.args[0].splitlines()
    assert (len(lines), len(error.faults)) == (12, 2 * count)
    assert lines[-1] == f"  and {2 * count - 10:,} more"
