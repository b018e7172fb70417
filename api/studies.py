"""Traffic studies: joins the scenarios, an executor and a folder of saved results."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import TypedDict, Unpack

import numpy as np

from nicholson.core.errors import InputError
from nicholson.core.runtime.budget import checked_limit
from nicholson.core.runtime.threads import WORKERS
from nicholson.reductions.common.answers.progress import status_line
from nicholson.reductions.common.files.paths import FilePath
from nicholson.reductions.common.links.keys import LinkChoice, link_keys
from nicholson.reductions.common.links.streets import are_connectors, chosen_links
from nicholson.reductions.common.values.amounts import amount
from nicholson.reductions.routing.problem import Points
from nicholson.reductions.traffic.problem import DEFAULT_GAP, Traffic
from nicholson.reductions.traffic.scenario import Scenario
from nicholson.reductions.traffic.studies.comparison import Study
from nicholson.reductions.traffic.studies.impacts import places_on
from nicholson.reductions.traffic.studies.running import StudySettings, run_study
from nicholson.reductions.traffic.studies.store import StudyFolder


class StudyOptions(TypedDict, total=False):
    """The keyword arguments of `study`."""

    places: Points | None
    gap: float
    system_optimum: bool
    time_limit: float | None
    check: bool
    skip_unrouted: bool
    executor: Executor | None
    folder: FilePath | None
    progress: bool | None


def study(
    traffic: Traffic,
    scenarios: Iterable[Scenario],
    *,
    places: Points | None = None,
    gap: float = DEFAULT_GAP,
    system_optimum: bool = False,
    time_limit: float | None = None,
    check: bool = False,
    skip_unrouted: bool = False,
    executor: Executor | None = None,
    folder: FilePath | None = None,
    progress: bool | None = None,
) -> Study:
    """Solve a traffic problem and some scenarios, and compare them.

    Parameters
    ----------
    traffic : Traffic
        The base.
    scenarios : Iterable[Scenario]
        The changes to try.
    places : Points, optional
        Places such as a hospital, to which each zone's time is compared: a mapping from names to nodes or points, a
        list of nodes, or a table, file or layer of named points.
    gap, system_optimum, time_limit : float, optional
        As for `Traffic.solve`, for each scenario.
    check : bool, optional
        Whether OR-Tools checks each result.
    executor : Executor, optional
        Any from `concurrent.futures`, or a Dask client; by default, local threads.
    folder : FilePath, optional
        Results are saved here as they end, and reused while their inputs stay the same.
    progress : bool, optional
        Whether to show progress.
    skip_unrouted : bool, optional
        Whether to list trips that have no route and assign the rest, instead of calling a scenario infeasible.

    Returns
    -------
    Study
        The results.

    Examples
    --------
    >>> import nicholson as nc
    >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
    >>> nc.study(traffic, [nc.Scenario("quiet", demand_factor=0.5)]).to_frame().scenario.tolist()
    ['base', 'quiet']
    """
    chosen = list(scenarios)
    if not all(isinstance(scenario, Scenario) for scenario in chosen):
        raise InputError("scenarios must be a list of Scenario")
    checked_limit(time_limit, "the time limit", "seconds")
    settings = StudySettings(amount(gap, "the gap"), system_optimum, time_limit, check, skip_unrouted)
    located = places_on(traffic.instance, places)
    store = None if folder is None else StudyFolder(folder)
    with contextlib.ExitStack() as stack:
        show = stack.enter_context(status_line(progress))
        workers = stack.enter_context(ThreadPoolExecutor(WORKERS)) if executor is None else executor
        return run_study(
            traffic, chosen, located, settings, workers, store, lambda done, count: show(f"{done} of {count} solved")
        )


def rank_closures(traffic: Traffic, *, links: LinkChoice | None = None, **options: Unpack[StudyOptions]) -> Study:
    """Close each link in turn, and order the closures by harm.

    Parameters
    ----------
    traffic : Traffic
        The base.
    links : LinkChoice, optional
        Those to close; by default every open one.
    **options
        Those of `study`.

    Returns
    -------
    Study
        Closures that strand trips come first, then those that add the most time.

    Examples
    --------
    >>> import nicholson as nc
    >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
    >>> nc.rank_closures(traffic).to_frame().scenario.tolist()[-1]
    "close 'North' → 'South'"
    """
    known, scenarios, chosen = traffic.instance.roads.links, [], []
    for key in () if links is None else link_keys(links):
        if isinstance(key, str) and known.ids.find(key) is None:  # a street is closed as a whole
            chosen_links(known, key)
            scenarios.append(Scenario(f"close {key}", close=[key]))
        else:
            chosen += chosen_links(known, key).links.tolist()
    if links is None:
        chosen = np.flatnonzero(np.isfinite(known.weights) & ~are_connectors(known)).tolist()
    ways_back = {known.way_back.get(link) for link in chosen}
    for link in dict.fromkeys(link for link in chosen if link not in ways_back):
        is_parallel = len(known.lanes_between(known.tails[link], known.heads[link])) > 1
        name = f"close {known.describe(link).removeprefix('link ')}"
        name += f" (link {known.ids[link]})" if is_parallel else ""
        name += ", both ways" if link in known.way_back else ""
        scenarios.append(Scenario(name, close=[known.ids[link]]))
    return study(traffic, scenarios, **options).worst_first()
