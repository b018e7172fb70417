"""What every application's solution promises, tried on each."""

import io
import json

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import nicholson as nc
from nicholson.core.runtime.budget import Progress
from nicholson.reductions.common.answers import progress

A, B, C = "<b>", "$x_$", "=1+1"
LINKS = pd.DataFrame({"from": [A, B], "to": [B, C], "cost": [1, 2], "free_flow_time": [1, 2], "capacity": 9})
SOURCE = "def f(x):\n    if x == '<b>$x_$':\n        return 1\n        x = 2"

ANSWERED = {
    "route": lambda: nc.Network.from_pandas(LINKS, weight="cost").route(A, C),
    "street tour": lambda: nc.Network.from_pandas(LINKS, weight="cost", undirected=True).tour([A, C]),
    "timed route": lambda: nc.Network.from_pandas(LINKS, weight="cost").with_profiles({}).route(A, C, depart=1),
    "tour": lambda: nc.TravellingSalesman(np.ones((3, 3)), labels=[A, B, C]).solve(),
    "timed tour": lambda: nc.TravellingSalesman(np.ones((3, 3)), labels=[A, B, C], windows={B: (0, 1)}).solve(),
    "fleet": lambda: nc.Fleet(np.ones((3, 3)), labels=[A, B, C], vehicles=nc.Vehicle(B)).solve(),
    "schedule": lambda: nc.JobShop({A: [(B, 1), (C, 2)], B: [(C, 1), (B, 1)]}).solve(),
    "balance": lambda: nc.AssemblyLine({A: 1, B: 2, C: 3}, [(A, B)], stations=2).solve(),
    "assignment": lambda: nc.Traffic(LINKS.drop(columns="cost"), {(A, C): 5}).solve(),
    "shipment": lambda: nc.Transshipment(LINKS.drop(columns="free_flow_time"), {A: 5, C: -5}).solve(),
    "plan": lambda: nc.Project({A: 1, B: 2, C: 0}, [(A, B)]).solve(),
    "program": lambda: nc.ProgramFlow(SOURCE).solve(3),
    "own": lambda: nc.StateSpace(A, C, {A: [(A, B, 1)], B: [(B, C, 1)]}.get).solve(),
}
UNANSWERED = {
    "route": lambda: nc.Network.from_pandas(LINKS, weight="cost", undirected=False).route(C, A),
    "tour": lambda: nc.TravellingSalesman(np.full((3, 3), np.inf), windows={1: (0, 1)}).solve(),
    "street tour": lambda: nc.Network.from_pandas(LINKS, weight="cost", undirected=False).tour([A, C]),
    "assignment": lambda: nc.Traffic(LINKS.drop(columns="cost"), {(C, A): 5}).solve(),
    "shipment": lambda: nc.Transshipment(LINKS.drop(columns="free_flow_time"), {A: 50, C: -50}).solve(),
    "program": lambda: nc.ProgramFlow(SOURCE).solve(4),
    "own": lambda: nc.StateSpace(A, C, {}.get).solve(),
}


def render(draw):
    ax = draw()
    ax.figure.savefig(io.BytesIO(), format="png")
    plt.close(ax.figure)
    return ax.get_title("left")


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("solve", "status"),
    [
        pytest.param(solve, status, id=f"{name} {status}")
        for cases, status in ((ANSWERED, "optimal"), (UNANSWERED, "infeasible"))
        for name, solve in cases.items()
    ],
)
def test_the_common_members(solve, status):
    solution = solve()
    data = json.loads(json.dumps(solution.to_dict(), allow_nan=False))
    assert isinstance(solution, nc.Solution) and solution.status == data["status"] == status
    assert (data["objective"], data["lower_bound"]) == (solution.objective, solution.lower_bound)
    assert solution.to_frame().empty == (solution.objective is None) == (status == "infeasible")
    assert solution.stats.seconds >= 0 and solution.cross_check().status == "agrees"
    assert status in str(solution) and "<b>" not in solution._repr_html_()
    assert status in render(solution.plot)


def test_the_plane_of_two_jobs():
    assert "Schedule of 2 jobs" in render(ANSWERED["schedule"]().plot_plane)


@pytest.mark.parametrize("name", ["tour", "schedule", "balance", "assignment", "shipment", "plan", "program", "own"])
def test_problems_are_immutable(name):
    problem = ANSWERED[name]().problem
    for attribute in vars(problem):
        with pytest.raises(AttributeError, match="immutable"):
            setattr(problem, attribute, None)


def test_a_problem_does_not_share_the_users_array():
    distances = np.ones((3, 3))
    problem = nc.TravellingSalesman(distances)
    distances[:] = 5
    assert problem.solve().objective == 3 and not problem.distances.flags.writeable


def test_progress_shows_the_gap_on_request_and_is_wiped(monkeypatch, capsys):
    assert progress.describe(Progress(3.2, 1500, 200.0, 190.0)) == "3 s, 1,500 examined, best 200, bound 190, gap 5%"
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    problem = nc.datasets.random_salesman(500)
    problem.solve(time_limit=0.4)
    assert "gap" not in capsys.readouterr().err
    problem.solve(time_limit=0.4, progress=True)
    shown = capsys.readouterr().err
    assert "gap" in shown and shown.endswith(" \r")
