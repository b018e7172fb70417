"""Traffic studies: joins the scenarios, an executor and a folder of saved results."""

import contextlib
from collections.abc import Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

import numpy as np

from nicholson.core.budget import checked_limit
from nicholson.core.errors import InputError
from nicholson.core.threads import WORKERS
from nicholson.datasets.study_store import StudyFolder
from nicholson.datasets.text import FilePath
from nicholson.reductions.amounts import amount
from nicholson.reductions.progress import status_line
from nicholson.reductions.traffic.comparison import Study
from nicholson.reductions.traffic.problem import DEFAULT_GAP, Traffic
from nicholson.reductions.traffic.scenario import Scenario
from nicholson.reductions.traffic.study import Settings, run_study


def _as_executor(given: Any) -> Executor:
    executor: Executor = given.get_executor(pure=False) if hasattr(given, "get_executor") else given
    if not hasattr(executor, "submit"):
        raise InputError(f"executor must be a Dask client or come from concurrent.futures, not {type(given).__name__}")
    return executor


def study(
    traffic: Traffic,
    scenarios: Iterable[Scenario],
    *,
    gap: float = DEFAULT_GAP,
    system_optimum: bool = False,
    time_limit: float | None = None,
    check: bool = False,
    executor: Executor | None = None,
    folder: FilePath | None = None,
    progress: bool | None = None,
) -> Study:
    """Solve the base and each scenario, each within `time_limit`, and compare them.

    `executor` is any from `concurrent.futures`, or a Dask client; by default, local threads.
    Results are saved in `folder` as they end, and reused while their inputs stay the same.
    """
    chosen = list(scenarios)
    if not all(isinstance(scenario, Scenario) for scenario in chosen):
        raise InputError("scenarios must be a list of Scenario")
    checked_limit(time_limit, "the time limit", "seconds")
    settings = Settings(amount(gap, "the gap"), system_optimum, time_limit, check)
    store = None if folder is None else StudyFolder(folder)
    with contextlib.ExitStack() as stack:
        show = stack.enter_context(status_line(progress))
        workers = stack.enter_context(ThreadPoolExecutor(WORKERS)) if executor is None else _as_executor(executor)
        return run_study(
            traffic, chosen, settings, workers, store, lambda done, count: show(f"{done} of {count} solved")
        )


def rank_closures(traffic: Traffic, *, links: Iterable[Any] | None = None, **options: Any) -> Study:
    """Close each link in turn (by default every open one), and order them by harm. Options are those of `study`."""
    known = traffic._roads.links
    chosen = (
        np.flatnonzero(np.isfinite(known.weights))
        if links is None
        else [at for key in links for at in known.named(key)]
    )
    scenarios = []
    for link in dict.fromkeys(chosen):
        has_twin = len(known.lanes_between(known.tails[link], known.heads[link])) > 1
        name = f"close {known.describe(link).removeprefix('link ')}" + f" (link {known.ids[link]})" * has_twin
        scenarios.append(Scenario(name, close=[known.ids[link]]))
    return study(traffic, scenarios, **options)._worst_first()
