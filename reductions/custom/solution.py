"""A route read back as the user's own moves and states."""

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from nicholson.reductions.amounts import reported_sum
from nicholson.reductions.checking import Reference
from nicholson.reductions.custom import crosscheck
from nicholson.reductions.custom.network import Move
from nicholson.reductions.labels import counted, listed
from nicholson.reductions.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from nicholson.reductions.custom.problem import StateSpace


@dataclass(frozen=True, repr=False, eq=False)
class StateRoute(Solution):
    """A solution of a `StateSpace`. `objective` is the cost of its moves."""

    problem: "StateSpace"
    _steps: tuple[Move, ...]

    @property
    def moves(self) -> list[Any]:
        """The moves in order."""
        return [step.name for step in self._steps]

    @property
    def states(self) -> list[Any]:
        """The states from the start to the goal; empty when no route was found."""
        return [] if self.objective is None else [self.problem.start, *(step.state for step in self._steps)]

    def _columns(self) -> dict[str, Any]:
        costs = [step.cost for step in self._steps]
        totals = [reported_sum(total, isinstance(total, int)) for total in itertools.accumulate(costs)]
        return {"move": self.moves, "state": self.states[1:], "cost": costs, "total": totals}

    def _answer(self) -> dict[str, Any]:
        return {"moves": self.moves, "states": self.states}

    def _describe(self) -> tuple[str, list[str]]:
        if self.objective is None:
            return "Route to the goal", ["none was found"]
        return f"Route of {counted(len(self._steps), 'move')}", [listed(self.moves, 20, " → ") or "the start is a goal"]

    def _measure(self) -> str:
        return "cost {}"

    def _fault(self) -> str | None:
        return crosscheck.fault(self.problem, self._steps, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self.problem, time_limit, self.objective)

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.custom.plot import draw_moves

        draw_moves(ax, self)
