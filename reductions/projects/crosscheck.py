"""CP-SAT's view of a project: a start for each activity, held apart by the precedences."""

import numpy as np

from ...core.compiled import Array
from ..answers.checking import Reference, Scale, differs, solve_with_cp_sat
from .instance import Instance


def fault(instance: Instance, earliest: Array, latest: Array, objective: float) -> str | None:
    durations, earlier, later, lags, _ = instance.activities
    drift = 0 if instance.whole else 1e-11 * instance.span
    for name, starts in (("earliest", earliest), ("latest", latest)):
        for link in np.flatnonzero(starts[later] < starts[earlier] + durations[earlier] + lags - drift):
            first, second = instance.names.take([earlier[link], later[link]])
            return f"the {name} start of {second!r} is too soon after {first!r}"
        if starts.min() < 0 or differs(objective, (starts + durations).max()):
            return f"the {name} starts run from {starts.min():g} to a finish at {(starts + durations).max():g}"
    return None


def reference(instance: Instance, time_limit: float) -> Reference:
    from ortools.sat.python import cp_model

    durations, earlier, later, lags, _ = instance.activities
    model, scale = cp_model.CpModel(), Scale.fitting(np.append(durations, lags), instance.span, room=2.0**53)
    takes, horizon = scale(durations), scale(instance.span) + len(durations) + len(lags)
    starts, finish = [model.new_int_var(0, horizon, "") for _ in takes], model.new_int_var(0, horizon, "")
    for first, second, lag in zip(earlier.tolist(), later.tolist(), scale(lags)):
        model.add(starts[second] >= starts[first] + takes[first] + lag)
    for start, duration in zip(starts, takes):
        model.add(finish >= start + duration)
    model.minimize(finish)
    return solve_with_cp_sat(model, time_limit, scale, 2 * len(takes), workers=1)
