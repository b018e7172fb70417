"""CP-SAT's view of a tour: a circuit of chosen arcs, with a time or a rank for each city where needed."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.compiled import Array
from ..answers.checking import Reference, Scale, differs, solve_with_cp_sat
from .instance import Instance

MOST_ARCS = 300_000


def fault(instance: Instance, order: Sequence[int], objective: float) -> str | None:
    names = instance.cities
    if sorted(order) != list(range(len(names))):
        return "it does not visit each city once"
    if instance.start not in (None, order[0]) or instance.end not in (None, order[-1]):
        return "it starts or ends at the wrong city"
    rank = {city: step for step, city in enumerate(order)}
    for earlier, later in instance.precedences:
        if rank[earlier] > rank[later]:
            return f"it visits {names[later]!r} before {names[earlier]!r}"
    legs = list(zip(order, [*order[1:], order[0]] if instance.closed else order[1:]))
    if instance.windows is not None:
        clock = instance.windows[order[0], 0]
        for tail, head in legs:
            clock = max(clock + instance.service[tail] + instance.distances[tail, head], instance.windows[head, 0])
            if clock > instance.windows[head, 1] + 2 * instance.grace:
                return f"it reaches {names[head]!r} at {clock:g}, after its window"
    length = math.fsum(instance.distances[leg] for leg in legs)
    return f"its legs add up to {length:.15g}" if differs(objective, length) else None


class CircuitModel:
    """An open path is closed through one more node, at no cost."""

    def __init__(self, instance: Instance, longest_useful: float) -> None:
        from ortools.sat.python import cp_model

        self.instance, self.model, self.size = instance, cp_model.CpModel(), len(instance.distances)
        usable = np.isfinite(instance.distances) & (instance.distances <= longest_useful)
        usable &= ~np.eye(self.size, dtype=bool) | (self.size == 1)
        self.chosen = {(tail, head): self.model.new_bool_var("") for tail, head in np.argwhere(usable).tolist()}
        costs = instance.distances[usable]
        self.scale = Scale.fitting(costs, costs.max(initial=0) * self.size, room=2.0**53)
        self.model.minimize(cp_model.LinearExpr.weighted_sum(list(self.chosen.values()), self.scale(costs)))
        self.visit_each_city_once()
        if instance.precedences:
            self.keep_precedences()
        if instance.windows is not None:
            self.keep_windows(instance.windows, usable)

    def visit_each_city_once(self) -> None:
        arcs = [(*pair, chosen) for pair, chosen in self.chosen.items()]
        for city in range(0 if self.instance.closed else self.size):
            if self.instance.start in (None, city):
                arcs.append((self.size, city, self.model.new_bool_var("")))
            if self.instance.end in (None, city):
                arcs.append((city, self.size, self.model.new_bool_var("")))
        # The circuit ignores a node that no arc mentions, so each gets a loop that cannot be taken.
        loops = [(city, city, self.model.new_constant(0)) for city in range(self.size) if self.size > 1]
        self.model.add_circuit(arcs + loops)

    def _returns(self, head: int) -> bool:
        return self.instance.closed and head == self.instance.start

    def keep_precedences(self) -> None:
        ranks = [self.model.new_int_var(0, self.size - 1, "") for _ in range(self.size)]
        for (tail, head), chosen in self.chosen.items():
            if not self._returns(head):
                self.model.add(ranks[head] == ranks[tail] + 1).only_enforce_if(chosen)
        for earlier, later in self.instance.precedences:
            self.model.add(ranks[earlier] < ranks[later])

    def keep_windows(self, windows: Array, usable: Array) -> None:
        durations = np.where(usable, self.instance.distances + self.instance.service[:, None], 0)
        horizon = math.ceil(windows[:, 0].max() + durations.max(axis=1).sum()) + 1
        windows = np.minimum(windows, horizon)
        clock = Scale.fitting(np.concatenate([windows.ravel(), durations.ravel()]), horizon, room=2.0**53)
        # Rounding must not make a tour late that is just on time.
        allowance = self.size + 1 if clock.error else 0
        opens, closes = clock(windows[:, 0]), [close + allowance for close in clock(windows[:, 1])]
        starts = [self.model.new_int_var(*window, "") for window in zip(opens, closes)]
        takes = clock(durations)
        for (tail, head), chosen in self.chosen.items():
            arrival = closes[head] if self._returns(head) else starts[head]
            self.model.add(starts[tail] + takes[tail][head] <= arrival).only_enforce_if(chosen)


def reference(instance: Instance, time_limit: float, known_length: float | None, workers: int = 0) -> Reference:
    if np.isfinite(instance.distances).sum() > MOST_ARCS:
        return Reference(note=f"a model of over {MOST_ARCS:,} arcs is too large for CP-SAT")
    # An arc that is longer than a whole valid tour cannot matter, and would coarsen the scale.
    circuit = CircuitModel(instance, math.inf if known_length is None else known_length * (1 + 1e-9))
    return solve_with_cp_sat(circuit.model, time_limit, circuit.scale, circuit.size, workers)
