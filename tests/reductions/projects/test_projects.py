from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nicholson as nc

LINKS = st.lists(
    st.tuples(st.integers(0, 6), st.integers(0, 6), st.integers(-4, 4)).filter(lambda link: link[0] < link[1]),
    max_size=12,
)


@given(st.lists(st.integers(0, 9), min_size=7, max_size=7), LINKS, st.sampled_from([1, 10, 7]))
def test_starts_and_slack_agree_with_trying_each_delay(durations, links, divisor):
    def starts(delayed=None, until=0):
        found = []
        for task in range(7):
            found.append(
                max([until * (task == delayed)] + [found[a] + durations[a] + lag for a, b, lag in links if b == task])
            )
        return found

    def finish(times):
        return max(start + duration for start, duration in zip(times, durations))

    project = nc.Project([d / divisor for d in durations], [(a, b, lag / divisor) for a, b, lag in links])
    plan, earliest = project.solve(), starts()
    table, graph = plan.to_frame(), project.to_networkx()
    assert (table.earliest_start * divisor).tolist() == pytest.approx(earliest, abs=1e-9)
    for task in range(7):
        trials = [(delay, starts(task, earliest[task] + delay)) for delay in range(90)]
        harmless = [(delay, times) for delay, times in trials if finish(times) == finish(earliest)]
        unnoticed = [delay for delay, times in harmless if sum(times) - sum(earliest) == delay]
        assert (table.total_slack[task] * divisor, table.free_slack[task] * divisor) == pytest.approx(
            (harmless[-1][0], unnoticed[-1])
        )
    assert table.critical[plan.critical_path].all() and plan.cross_check().status == "agrees"
    assert nx.bellman_ford_path_length(graph, graph.graph["source"], graph.graph["target"]) == pytest.approx(
        -plan.objective
    )


def test_psplib(data):
    with pytest.warns(nc.InputWarning, match="resources are ignored"):
        plan = nc.read_project(data / "psplib" / "j301_1.sm").solve()
    assert (plan.objective, plan.critical_path[0], plan.critical_path[-1]) == (38, 1, 32)


def test_a_long_chain():
    plan = nc.Project([2] * 100_000, [(task, task + 1) for task in range(99_999)]).solve()
    assert (plan.objective, len(plan.critical_path)) == (200_000, 100_000)


@pytest.mark.parametrize(
    ("cell", "start"),
    [
        ("A", 2),
        ("A, B-1", 5),
        ("A;B-1", 5),
        ("A B-1", 5),
        ("A+10", 12),
        ("B-1 - 2", 3),
        ("lay bricks", 7),
        (["A"], 2),
        ("-", 0),
        (None, 0),
    ],
)
def test_predecessors_as_people_write_them(cell, start):
    frame = pd.DataFrame(
        {"Activity": ["A", "B-1", "lay bricks", "Z"], "Days": [2, 5, 7, 1], "Predecessors": [None, "", "", cell]}
    )
    assert nc.Project.from_pandas(frame).solve().to_frame().earliest_start[3] == start


def test_a_cycle_is_named():
    with pytest.raises(nc.InputError, match="cycle: 'b' → 'c' → 'b'"):
        nc.Project(dict.fromkeys("abcd", 1), [tuple(pair) for pair in ("ab", "bc", "cb", "cd")])


def test_the_check_catches_a_spoiled_plan_and_a_worse_one():
    plan = nc.Project([2, 3], [(0, 1)]).solve()
    timing = plan._timing
    assert (
        replace(plan, _timing=timing._replace(earliest=0 * timing.earliest), objective=3).cross_check().status
        == "disagrees"
    )
    later = timing._replace(earliest=timing.earliest + 1, latest=timing.latest + 1)
    assert replace(plan, _timing=later, objective=6).cross_check().reference == 5
