import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import nicholson as nc
from nicholson.datasets import example

SCENARIOS = nc.read_scenarios(example("scenarios.csv"))
BRAESS = [example("braess.csv"), example("trips.csv")]


def table(study):
    return study.to_frame().set_index("scenario")


class Counting(ThreadPoolExecutor):
    """Notes what it is asked to solve, and breaks on one scenario."""

    def __init__(self, fails=None):
        super().__init__(1)
        self.names, self.fails = [], fails

    def submit(self, task, base, scenario, settings):
        self.names.append(scenario.name)
        return super().submit(task, None if scenario.name == self.fails else base, scenario, settings)


def test_each_kind_of_change_gives_the_time_worked_out_by_hand(braess):
    study = nc.study(braess, SCENARIOS, check=True, gap=1e-12)
    minutes = (table(study).total_travel_time / 2000).to_dict()
    assert minutes == pytest.approx(
        {
            "base": 51,
            "close the shortcut": 45,
            "toll the shortcut": 45,
            "widen the north road": 41,
            "build a bypass": 40.938,
            "a quiet day": 31 / 2,
        },
        abs=1e-3,
    )
    assert set(table(study).check) == {"agrees"}
    assert study.links("close the shortcut").change.tolist() == pytest.approx([-1000, 1000, 1000, -1000, -2000])
    assert study.links("build a bypass").base_flow.tolist()[-1] == 0


def test_closures_are_ranked_by_harm_with_stranded_trips_first():
    links = pd.DataFrame({"from": list("ABBB"), "to": list("BCCC"), "time": [1, 2, 3, 90], "capacity": 100})
    ranked = table(nc.rank_closures(nc.Traffic(links, {("A", "C"): 200})))
    assert list(ranked.index) == ["base", "close 'A' → 'B'", *(f"close 'B' → 'C' (link {n})" for n in (1, 2, 3))]
    assert ranked.iloc[1][["status", "unrouted_trips", "note"]].tolist() == [
        *("infeasible", 200, "200 trips have no route: 200 from A to C")
    ]


def test_one_bad_or_failed_scenario_loses_no_other(braess, tmp_path):
    scenarios = [nc.Scenario("slip", close=[("Home", "Work")]), *SCENARIOS]
    first = table(nc.study(braess, scenarios, executor=Counting(fails="a quiet day"), folder=tmp_path))
    assert first.status.tolist() == ["optimal", "invalid", *["optimal"] * 4, "failed"]
    assert "no link from 'Home' to 'Work'" in first.note["slip"]
    again = Counting()
    nc.study(braess, scenarios, executor=again, folder=tmp_path)
    assert again.names == ["a quiet day"]


def test_changed_inputs_and_damaged_files_are_solved_again(braess, tmp_path):
    nc.study(braess, SCENARIOS, folder=tmp_path)
    next(tmp_path.glob("toll*")).write_text('{"format": "nicholson-sce')
    changed = table(nc.study(braess, [*SCENARIOS[:4], nc.Scenario("a quiet day", demand_factor=0)], folder=tmp_path))
    assert changed.source.tolist() == ["resumed", "resumed", "solved", "resumed", "resumed", "inputs changed"]
    assert changed.total_travel_time["a quiet day"] == 0
    busier = braess.apply(nc.Scenario("busier", demand_factor=1.001))
    assert set(table(nc.study(busier, SCENARIOS, folder=tmp_path)).source) == {"inputs changed"}


def test_a_study_stored_in_format_version_1_opens_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[3] / "api" / "study_version_1", tmp_path / "study")
    links = pd.DataFrame({"from": "A", "to": "B", "free_flow_time": [10, 20], "capacity": 100, "b": 1, "power": 1})
    arguments = nc.Traffic(links, {("A", "B"): 400}), [nc.Scenario("close one", close=[0])]
    study = nc.study(*arguments, gap=1e-8, folder=folder)
    assert set(table(study).source) == {"resumed"}
    assert study.links("close one")[["base_flow", "flow", "time"]].round(6).to_numpy().tolist() == [
        *([300, 0, float("inf")], [100, 400, 100])
    ]
    path = next(folder.glob("base*"))
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 2}))
    with pytest.raises(nc.InputError, match="later nicholson"):
        nc.study(*arguments, gap=1e-8, folder=folder)


def test_a_scenario_stopped_by_a_limit_is_not_optimal_and_not_kept(tmp_path):
    study = table(
        nc.study(nc.datasets.random_traffic(), [nc.Scenario("more", demand_factor=2)], time_limit=0, folder=tmp_path)
    )
    assert set(study.status) == {"feasible"} and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_worker_processes_give_the_same_table(braess):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert table(nc.study(braess, SCENARIOS, executor=pool)).equals(table(nc.study(braess, SCENARIOS)))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,demolish,Home,North,", "line 2: the action 'demolish' is unknown"),
        ("a,close,Home,,", "needs 'from' and 'to'"),
        ("a,change,Home,North,", "needs one of"),
        ("a,add,Home,Work,5", "needs two ends, a free_flow_time and a capacity"),
        ("a,change,Home,North,0", "capacity of 0"),
        ("base,close,Home,North,", "'base'"),
    ],
)
def test_bad_scenarios_exit_with_two(cli, saved, rows, message):
    run = cli("study", *BRAESS, saved("a.csv", f"scenario,action,from,to,capacity\n{rows}\n"))
    assert run.code == 2 and message in run.err


@pytest.fixture
def town_study(tmp_path):
    """The words of a command that takes some seconds, and its table when run undisturbed."""
    town = nc.datasets.random_town(12)
    nc.write_table(town.links.drop(columns="weight").assign(free_flow_time=town.links.weight), tmp_path / "links.csv")
    trips = [(a, b, 60) for a in range(1, 145, 7) for b in range(3, 145, 7)]
    nc.write_table(pd.DataFrame(trips, columns=["origin", "destination", "trips"]), tmp_path / "trips.csv")
    rows = pd.DataFrame({"scenario": range(40), "action": "scale", "factor": [1 + n / 40 for n in range(40)]})
    nc.write_table(rows, tmp_path / "what.csv")
    traffic = nc.read_traffic(tmp_path / "links.csv", tmp_path / "trips.csv")
    expected = table(nc.study(traffic, nc.read_scenarios(tmp_path / "what.csv"))).drop(columns="source")
    return [sys.executable, "-m", "nicholson", "study", "links.csv", "trips.csv", "what.csv", "--json"], expected


def wait_for_results(folder, count, process):
    while len(list(folder.glob("[!.]*.json"))) < count:
        assert process.poll() is None, "the study ended before it could be disturbed"
        time.sleep(0.002)


def printed_table(output):
    return pd.DataFrame(json.loads(output)["scenarios"]).set_index("scenario")


@pytest.mark.slow
def test_a_killed_study_resumes_without_redoing_what_was_finished(town_study, tmp_path):
    words, expected = town_study
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        wait_for_results(tmp_path / "what.study", 5, process)
        process.kill()
    finished = len(list((tmp_path / "what.study").glob("[!.]*.json")))
    resumed = printed_table(subprocess.run(words, cwd=tmp_path, capture_output=True, check=True).stdout)
    assert (resumed.pop("source") == "resumed").sum() == finished < len(expected) and resumed.equals(expected)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_local_table_though_a_worker_is_killed(town_study, tmp_path):
    from distributed import Client, LocalCluster

    words, expected = town_study
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path / "dask"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        workers = list(client.run(os.getpid).values())
        words += ["--scheduler", cluster.scheduler_address]
        with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE) as process:
            wait_for_results(tmp_path / "what.study", 5, process)
            os.kill(workers[0], signal.SIGKILL)
            finished = len(list((tmp_path / "what.study").glob("[!.]*.json")))
            output = process.communicate(timeout=240)[0]
        assert workers[0] not in client.run(os.getpid).values()
    assert finished < len(expected) and printed_table(output).drop(columns="source").equals(expected)


def test_a_cluster_is_sent_the_base_once_and_a_closed_client_fails_its_scenarios(braess, tmp_path, monkeypatch):
    from distributed import Client

    sent = []
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    options |= {"local_directory": tmp_path, "processes": False}
    with Client(n_workers=1, threads_per_worker=1, **options) as client:
        submit = client.submit
        monkeypatch.setattr(client, "submit", lambda *given, **more: sent.append(given[1]) or submit(*given, **more))
        assert table(nc.study(braess, SCENARIOS, executor=client)).equals(table(nc.study(braess, SCENARIOS)))
        assert [isinstance(each, nc.Assignment) for each in sent] == [True] + [False] * len(SCENARIOS)
    none_solved = ["optimal"] + ["failed"] * len(SCENARIOS)
    assert table(nc.study(braess, SCENARIOS, executor=client)).status.tolist() == none_solved
    with Client(n_workers=0, **options) as idle:
        closing = threading.Timer(0.5, idle.close)
        closing.start()
        assert table(nc.study(braess, SCENARIOS, executor=idle)).status.tolist() == none_solved
        closing.join()


def test_a_difference_map_does_not_draw_rounding():
    traffic = nc.datasets.random_traffic()
    ax = nc.study(traffic, [nc.Scenario("same", demand_factor=1 + 1e-15)]).plot()
    assert [text.get_text() for text in (ax.get_legend() or ax.figure.legends[0]).get_texts()] == ["unchanged"]
    assert ax.get_title("left") == "same: total travel time does not change"
