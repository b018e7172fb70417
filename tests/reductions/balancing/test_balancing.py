import functools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nicholson as nc


@st.composite
def lines(draw):
    size, random = draw(st.integers(1, 13)), np.random.default_rng(draw(st.integers(0, 10**6)))
    units = random.integers(draw(st.sampled_from([0, 3])), draw(st.sampled_from([5, 12, 30])), size)
    order, density = random.permutation(size).tolist(), draw(st.sampled_from([0, 0.1, 0.3]))
    pairs = [(order[a], order[b]) for b in range(size) for a in range(b) if random.random() < density]
    return units.tolist(), pairs, max(1, units.max()) + draw(st.integers(0, 12)), draw(st.sampled_from([1, 10, 7]))


def fewest_stations(times, pairs, cycle):
    """Held and Karp's own recursion, a task at a time."""

    @functools.cache
    def best(done):
        lasts = [task for task in done if not any(a == task and b in done for a, b in pairs)]
        options = [(*best(done - {task}), times[task]) for task in lasts]
        return min(((n, load + t) if load + t <= cycle else (n + 1, t) for n, load, t in options), default=(1, 0))

    return best(frozenset(range(len(times))))[0]


@given(lines())
def test_the_fewest_stations_agree_with_plain_dynamic_programming_and_cp_sat(line):
    units, pairs, cycle, divisor = line
    balance = nc.AssemblyLine([unit / divisor for unit in units], pairs, cycle_time=cycle / divisor).solve()
    assert (balance.status, balance.objective) == ("optimal", fewest_stations(units, pairs, cycle))
    assert balance.cross_check().status == "agrees"


@given(lines())
def test_the_listed_network_has_the_same_optimum(listed_optimum, line):
    units, pairs, cycle, divisor = line
    pairs = [pair for pair in pairs if max(pair) < 8]
    problem = nc.AssemblyLine([unit / divisor for unit in units[:8]], pairs, cycle_time=cycle / divisor)
    assert problem.solve().objective == listed_optimum(problem)


@given(lines(), st.integers(1, 5))
def test_the_shortest_cycle_agrees_with_cp_sat(line, stations):
    units, pairs, _, divisor = line
    balance = nc.AssemblyLine([unit / divisor for unit in units], pairs, stations=stations).solve()
    assert balance.status == "optimal" and balance.cross_check().status == "agrees"


def test_all_of_scholls_instances_are_proved(data, published):
    for row in published("salbp/scholl_salbp1_optima.csv"):
        balance = nc.read_line(data / "salbp/scholl" / row["instance"], cycle_time=int(row["cycle_time"])).solve()
        assert (balance.status, balance.objective, balance._fault()) == ("optimal", int(row["stations"]), None), row


def test_no_result_contradicts_a_published_bound(data, published):
    for row in published("salbp/scholl_salbp2_optima.csv")[::5]:
        balance = nc.read_line(data / "salbp/scholl" / row["instance"], stations=int(row["stations"])).solve(
            time_limit=0.2
        )
        assert balance.lower_bound <= int(row["cycle_time"]) and int(row["lower_bound"]) <= balance.objective, row
        assert balance._fault() is None
    for row in published("salbp/otto/optima.csv")[::2]:
        balance = nc.read_line(data / "salbp/otto" / row["file"]).solve(time_limit=0.2)
        assert balance.lower_bound <= int(row["stations"]) and int(row["lower_bound"]) <= balance.objective, row
        assert balance._fault() is None


def test_loads_idle_time_and_the_listed_network():
    line = nc.read_line(nc.datasets.example("line.csv"), cycle_time=12)
    balance, graph = line.solve(), line.to_networkx()
    assert (sum(balance.loads), balance.idle_time, balance.efficiency) == (45, 3, 45 / 48)
    assert balance.stations[0][0] == "frame" and balance.stations[-1][-1] == "test ride"
    assert nx.shortest_path_length(graph, frozenset(), "end", "weight") == 4


def test_the_check_catches_a_spoiled_line_and_a_worse_one():
    balance = nc.AssemblyLine([4, 3, 2], [(0, 1)], cycle_time=5).solve()
    assert "before" in replace(balance, _stations=np.array([1, 0, 0])).cross_check().detail
    assert "longer than" in replace(balance, _stations=np.array([0, 1, 0])).cross_check().detail
    check = replace(balance, _stations=np.array([0, 1, 2]), objective=3, lower_bound=3).cross_check()
    assert (check.status, check.reference) == ("disagrees", 2)


@pytest.mark.parametrize(
    ("pairs", "options", "message"),
    [
        ([("a", "b"), ("b", "a")], {"stations": 2}, "cycle: 'a' → 'b' → 'a'"),
        ([], {"cycle_time": 3}, "task 'b' takes 4, longer than the cycle time of 3"),
        ([("a", "c")], {"stations": 2}, "unknown task 'c'"),
        ([], {}, "either"),
        ([], {"stations": 1.5}, "whole number"),
    ],
)
def test_bad_input_is_named(pairs, options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.AssemblyLine({"a": 1, "b": 4}, pairs, **options)
