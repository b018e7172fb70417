"""A job shop, validated."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.errors import InputError
from ..inputs.amounts import amounts, is_whole, per_label, reported_array, require_exact
from ..inputs.given import ByLabel, PerLabel
from ..inputs.labels import Labels
from ..inputs.quantities import Clock
from .shop import Shop, make_shop

Operations = Iterable[tuple[Hashable, float]]


@dataclass(frozen=True, eq=False)
class Instance:
    jobs: Labels
    machines: Labels
    shop: Shop
    whole: bool
    clock: Clock = field(default_factory=Clock)

    def routes(self) -> dict[Hashable, list[tuple[Hashable, float]]]:
        shop = self.shop
        steps = list(zip(self.machines.take(shop.machine), reported_array(shop.duration, self.whole).tolist()))
        return {name: steps[shop.first[job] : shop.first[job + 1]] for job, name in enumerate(self.jobs)}


def shop_with(jobs: Iterable[Operations] | ByLabel[Operations], release: PerLabel | None) -> Instance:
    given: Iterable[Any] = jobs.values() if isinstance(jobs, Mapping) else jobs
    try:
        routes = [list(route) for route in given]
        machines = [machine for route in routes for machine, _ in route]
        durations = [duration for route in routes for _, duration in route]
    except (TypeError, ValueError):
        raise InputError("each job must be a list of (machine, duration) pairs") from None
    if not routes:
        raise InputError("a job shop needs at least one job")
    names = Labels(jobs if isinstance(jobs, Mapping) else range(len(routes)), "job")
    distinct = Labels.distinct(machines, "machine")
    job = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    duration = amounts(durations, lambda at: f"the duration of job {names[job[at]]!r} on {machines[at]!r}")
    if duration.ndim != 1:
        raise InputError("each duration must be one number")
    releases = per_label(names, release, 0, "the release time")
    shop = make_shop(job, distinct.positions(machines), duration, releases, len(distinct))
    whole = is_whole(duration) and is_whole(releases)
    if whole:
        require_exact(duration.sum() + releases.max(), "the durations")
    return Instance(names, distinct, shop, whole)
