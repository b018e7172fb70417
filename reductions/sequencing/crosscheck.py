"""CP-SAT's view of a job shop: an interval per operation, with no overlap on a machine."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..answers.checking import Reference, Scale, differs, solve_with_cp_sat
from .instance import Instance


def fault(instance: Instance, starts: dict[Any, list[float]], objective: float) -> str | None:
    drift, busy, finish = 0 if instance.whole else 1e-12 * objective, defaultdict(list), 0.0
    for (name, operations), free in zip(instance.routes().items(), instance.shop.release):
        for (machine, duration), start in zip(operations, starts[name], strict=True):
            if not start >= free - drift:
                return f"job {name!r} starts on {machine!r} at {start:g}, before it is ready"
            free = start + duration
            finish = max(finish, free)
            if duration > 0:
                busy[machine].append((start, free))
    for machine, spells in busy.items():
        spells.sort()
        for (_, end), (start, _) in zip(spells, spells[1:]):
            if start < end - drift:
                return f"machine {machine!r} has two operations at {start:g}"
    return f"its last operation ends at {finish:.15g}" if differs(objective, finish) else None


class IntervalModel:
    def __init__(self, instance: Instance) -> None:
        from ortools.sat.python import cp_model

        self.model, self.jobs = cp_model.CpModel(), list(instance.routes().values())
        durations, releases = np.array([time for job in self.jobs for _, time in job]), instance.shop.release
        self.terms = len(durations) + 1
        self.scale = Scale.fitting(np.append(durations, releases), durations.sum() + releases.max(), room=2.0**53)
        self.horizon = sum(self.scale(durations)) + self.scale(releases.max())
        self.makespan = self.model.new_int_var(0, self.horizon, "")
        self.on_machine: dict[Any, list[Any]] = defaultdict(list)
        for operations, release in zip(self.jobs, releases):
            self.do_in_order(operations, self.scale(release))
        self.do_one_at_a_time()
        self.model.minimize(self.makespan)

    def do_in_order(self, operations: list[tuple[Any, float]], ready: Any) -> None:
        for (machine, _), duration in zip(operations, self.scale([time for _, time in operations])):
            start = self.model.new_int_var(0, self.horizon, "")
            self.model.add(start >= ready)
            ready = start + duration
            if duration > 0:
                self.on_machine[machine].append(self.model.new_fixed_size_interval_var(start, duration, ""))
        if operations:
            self.model.add(self.makespan >= ready)

    def do_one_at_a_time(self) -> None:
        for intervals in self.on_machine.values():
            self.model.add_no_overlap(intervals)


def reference(instance: Instance, time_limit: float, workers: int = 0) -> Reference:
    intervals = IntervalModel(instance)
    return solve_with_cp_sat(intervals.model, time_limit, intervals.scale, intervals.terms, workers)
