"""PERT, crashing, tied paths and activities on arrows, against enumeration, networkx and a linear programme."""

import itertools
from dataclasses import replace

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import linprog

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning", "ignore:there is nothing to do")

SIZE = 6
PAIRS = st.lists(st.sampled_from(list(itertools.combinations(range(SIZE), 2))), max_size=10, unique=True)
SEED, UNIT = st.integers(0, 10**6), st.sampled_from([1, 0.1, np.pi])


def least_cost(normal, shortest, rates, links, release, deadline, finish_by):
    """The variables are the starts and then the finishes."""
    unit, rows, limits = np.eye(2 * SIZE), [], []
    for at in range(SIZE):
        rows += [unit[at + SIZE] - unit[at], unit[at] - unit[at + SIZE]]
        limits += [normal[at], -shortest[at]]
    for earlier, later, lag, kind in links:
        rows.append(unit[earlier + SIZE * (kind[0] == "F")] - unit[later + SIZE * (kind[1] == "F")])
        limits.append(-lag)
    bounds = [(release.get(at, 0), None) for at in range(SIZE)]
    bounds += [(0, min(finish_by, deadline.get(at, np.inf))) for at in range(SIZE)]
    found = linprog(np.append(rates, -rates), rows, limits, bounds=bounds)
    return found.fun + rates @ normal if found.success else None


@pytest.mark.slow
@given(PAIRS, SEED, UNIT, UNIT, st.booleans())
def test_crashing_agrees_with_a_linear_programme(pairs, seed, time, money, has_rules):
    random = np.random.default_rng(seed)
    shortest, normal = np.sort(random.integers(0, 10, (2, SIZE)), axis=0) * time
    rates, kinds = random.integers(0, 7, SIZE) * money, ["FS", "FS", "SS", "FF", "SF"] if has_rules else ["FS"]
    links = [(*pair, random.integers(-2, 3) * time * has_rules, str(random.choice(kinds))) for pair in pairs]
    release, deadline = ({1: 2 * time}, {3: random.integers(3, 20) * time}) if has_rules else ({}, {})
    crash = dict(enumerate(zip(shortest, rates)))
    project = nc.Project(normal, links, crash=crash, release=release, deadline=deadline)

    def expected(finish_by):
        cost = least_cost(normal, shortest, rates, links, release, deadline, finish_by)
        return None if cost is None else pytest.approx(cost, abs=1e-6)

    if expected(np.inf) is None:
        assert project.solve(finish_by=99).status == "infeasible"
        return
    durations, costs = project.time_cost_curve().to_numpy(float).T
    slopes = np.diff(costs) / -np.diff(durations)
    assert (np.diff(durations) < 0).all() and (np.diff(slopes) > 1e-9).all()
    assert costs[0] == expected(np.inf)
    assert durations[-1] < 0.01 or project.solve(finish_by=durations[-1] - 0.01).status == "infeasible"
    assert durations[-1] < 0.01 or expected(durations[-1] - 0.01) is None
    for finish_by in (*durations, random.uniform(durations[-1], durations[0] + 1)):
        plan = project.solve(finish_by=finish_by)
        assert plan.objective == expected(finish_by) == np.interp(finish_by, durations[::-1], costs[::-1])
        assert plan.duration <= finish_by * (1 + 1e-11) and plan.cross_check().status == "agrees"
    assert nc.Project.from_pandas(project.to_frame()).solve(finish_by=finish_by).objective == expected(finish_by)


def test_a_crashed_plan_says_what_it_shortens():
    crash = {"dig": (2, 150), "order": (1, 0), "pour": (1, 400)}
    project = nc.Project(
        {"dig": 5, "order": 4, "pour": 2}, [("dig", "pour"), ("order", "pour")], crash=crash, start="2026-01-05"
    )
    plan = project.solve(finish_by="2026-01-09")
    assert (plan.objective, plan.duration, plan.shortened) == (300, 5, {"dig": 2, "order": 1})
    assert plan.to_frame().added_cost.tolist() == [300, 0, 0] and "shorten dig by 2" in repr(plan)
    assert replace(plan, objective=299).cross_check().status == "disagrees"
    late = project.solve(finish_by=2)
    assert "earliest finish is 2026-01-07" in late.reason and late.cross_check().status == "agrees"
    assert late.to_frame().empty and project.solve(finish_by=5, time_limit=0).status == "unknown"
    assert project.solve().objective == 7 and project.solve(finish_by=9).shortened == {}


def test_a_summary_waits_for_whichever_activity_ends_last_once_crashed():
    links = [("a", "b", "SS"), ("both", "c")]
    project = nc.Project({"a": 4, "b": 5, "c": 1}, links, summaries={"both": ["a", "b"]}, crash={"b": (1, 1)})
    assert project.time_cost_curve().values.tolist() == [[6, 0], [5, 1]]


@given(PAIRS, SEED, UNIT)
def test_the_tied_paths_and_their_variance_agree_with_enumeration(pairs, seed, unit):
    random = np.random.default_rng(seed)
    likely, spread = random.integers(3, 5, SIZE), random.integers(0, 4, SIZE)
    project = nc.Project([((m - s) * unit, m * unit, (m + s) * unit) for m, s in zip(likely, spread)], pairs)
    graph, plan = nx.DiGraph([*pairs, *(("start", at) for at in range(SIZE))]), project.solve()
    paths = [path[1:] for path in nx.all_simple_paths(graph, "start", range(SIZE))]
    length = max(likely[path].sum() for path in paths)
    tied = sorted(path for path in paths if likely[path].sum() == length)
    variance = max(((spread[path] * unit / 3) ** 2).sum() for path in tied)
    assert sorted(plan.critical_paths) == tied and plan.variance == pytest.approx(variance)
    assert plan.objective == pytest.approx(length * unit) and plan.cross_check().status == "agrees"
    expected = stats.norm.cdf(unit, 0, variance**0.5) if variance else 1
    assert plan.probability((length + 1) * unit) == pytest.approx(expected)
    assert nc.Project.from_pandas(project.to_frame()).solve().variance == pytest.approx(variance)


def test_only_the_durations_that_a_path_runs_through_add_to_its_variance():
    assert nc.Project({"a": (0, 3, 6), "b": (2, 8, 14)}, [("a", "b", 1, "SS")]).solve().variance == 4
    assert nc.Project({"a": (2, 8, 14), "b": (0, 3, 6)}, [("a", "b", 1, "FF")]).solve().variance == 4


def test_paths_beyond_counting_are_cut_short():
    links = [((step, a), (step + 1, b)) for step in range(60) for a in "xy" for b in "xy"]
    plan = nc.Project({name: 1 for link in links for name in link}, links).solve()
    assert len(plan.critical_paths) == 1000 and "more paths tie" in repr(plan)


def test_a_simulation_agrees_with_one_written_out():
    estimates = {"a": (1, 2, 9), "b": (2, 3, 5), "c": (1, 4, 5), "d": 2}
    plan = nc.Project(estimates, [("a", "c", 1, "FF"), ("b", "d", 2, "SS"), ("c", "d", -1)], release={"b": 1}).solve()
    a, b, c = (
        stats.beta(1 + 4 * (m - o) / (p - o), 1 + 4 * (p - m) / (p - o), o, p - o).rvs(40_000, random_state=m)
        for o, m, p in list(estimates.values())[:3]
    )
    finishes = np.max([np.maximum(a + 1, c) + 1, 1 + b, np.full(len(a), 5)], axis=0)
    runs = plan.simulate(40_000, seed=3)
    assert stats.ks_2samp(runs.finishes.round(9), finishes.round(9)).pvalue > 0.001
    assert runs.criticality["a"] == pytest.approx(np.mean(finishes == a + 1 + 1), abs=0.015)
    assert runs.probability(6) == pytest.approx(np.mean(finishes <= 6), abs=0.015)
    assert runs.mean == plan.simulate(40_000, seed=3).mean != plan.simulate(40_000, seed=4).mean


def test_a_simulation_keeps_within_the_resources():
    needs = {"a": {"crane": 1}, "b": {"crane": 1}}
    plan = nc.Project({"a": (1, 2, 9), "b": (2, 3, 4)}, resources={"crane": 1}, needs=needs).solve()
    runs = plan.simulate()
    assert runs.mean == pytest.approx(6, abs=0.05) and runs.criticality == {"a": 1, "b": 1}
    assert plan.variance == pytest.approx(17 / 9)


@given(PAIRS.filter(len), SEED)
def test_activities_on_arrows_agree_with_networkx(pairs, seed):
    rows = [(*pair, time) for pair, time in zip(pairs, np.random.default_rng(seed).integers(0, 4, 10).tolist())]
    graph, table = nx.DiGraph(), pd.DataFrame(rows, columns=["From", "To", "Days"])
    graph.add_weighted_edges_from(rows)
    project = nc.Project.from_pandas(table, layout="arrows")
    plan = project.solve()
    assert plan.objective == nx.dag_longest_path_length(graph) and plan.cross_check().status == "agrees"
    paired = nc.Project.from_pandas(pd.DataFrame({"Activity": [f"{a}-{b}" for a, b in pairs], "Days": table.Days}))
    pd.testing.assert_frame_equal(paired.to_frame(), project.to_frame())
    assert len(set(map(tuple, plan.critical_paths))) == len(plan.critical_paths)


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: nc.Project({"a": (1, 2)}), "optimistic, likely, pessimistic"),
        (lambda: nc.Project({"a": (3, 2, 4)}), "must rise"),
        (lambda: nc.Project({"a": (1, 2, np.inf)}), "pessimistic duration of 'a'"),
        (lambda: nc.Project({"a": 3}, crash={"a": (4, 1)}), "more than its normal"),
        (lambda: nc.Project({"a": 3}, crash={"a": (2, -1)}), "zero or more"),
        (lambda: nc.Project({"a": 3}, crash={"a": 2}), "shortest duration, cost"),
        (lambda: nc.Project({"a": 3}, crash={"b": (2, 1)}), "unknown activity"),
        (lambda: nc.Project({"a": 3}, crash={"a": (2, 1)}, resources={"x": 1}).solve(finish_by=2), "with resources"),
        (lambda: nc.Project({"a": 3}, crash={"a": (2, 1)}, resources={"x": 1}).time_cost_curve(), "with resources"),
        (lambda: nc.Project({"a": 3}).time_cost_curve(), "no activity can be shortened"),
        (lambda: nc.Project({"a": 3}).solve(finish_by="2026-01-05"), "start date"),
        (lambda: nc.Project({"a": 3}).solve().simulate(), "certain"),
        (lambda: nc.Project({"a": (1, 2, 3)}).solve().simulate(0), "1 or more"),
        (lambda: nc.Project({"a": (1, 2, 3)}).solve().simulate(10**9), "the limit"),
    ],
)
def test_bad_input_is_named(make, says):
    with pytest.raises(nc.InputError, match=says):
        make()


@pytest.mark.parametrize(("file", "gives"), [("pert.csv", 12), ("aoa_ij.csv", 11)])
def test_the_coursework(file, gives, cli, root, has_outcome, tmp_path):
    has_outcome(
        cli("plan", root / "tests/faults/coursework" / file, "--json", "--check", "--network", "a.svg"), gives, ""
    )
    assert (tmp_path / "a.svg").exists()
    plt.close("all")


def test_the_command_gives_chances_and_the_curve(cli, root, tmp_path):
    run = cli(
        "plan",
        root / "tests/faults/coursework/pert.csv",
        "--probability",
        12,
        "--simulate",
        2000,
        "--plot",
        "a.svg",
        "--json",
    )
    assert run.json["simulation"]["probability"] < run.json["probability"] == 0.5 and "reading" in run.json
    cli("template", "plan", "--layout", "crashing", "--output", "a.csv")
    run = cli("plan", "a.csv", "--time-cost-curve", "--check", "--json", "--output", "b.csv", "--plot", "b.svg")
    assert run.json["time_cost_curve"][:2] == [{"duration": 45, "cost": 0}, {"duration": 42, "cost": 300}]
    assert {check["status"] for check in run.json["checks"]} == {"agrees"}
    assert all((tmp_path / name).exists() for name in ("a.svg", "b.svg", "b.csv"))
