"""A route read back as the user's own moves and states."""

import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..answers.checking import Reference
from ..answers.shapes import Columns, Json
from ..answers.solution import Solution
from ..inputs.amounts import reported_sum
from ..inputs.labels import counted, listed
from ..inputs.problem import Problem
from . import crosscheck
from .instance import Instance, Move

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class StateRoute(Solution):
    """A solution of a `StateSpace`. Its `objective` is the cost of its moves.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.StateSpace(0, 2, lambda n: [("step", n + 1, 2)]).solve().objective
    4
    """

    problem: Problem
    _instance: Instance
    _steps: tuple[Move, ...]

    @property
    def moves(self) -> list[Any]:
        """The moves in order.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.StateSpace(0, 2, lambda n: [("step", n + 1, 2)]).solve().moves
        ['step', 'step']
        """
        return [step.name for step in self._steps]

    @property
    def states(self) -> list[Any]:
        """The states from the start to the goal; empty when no route was found.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.StateSpace(0, 2, lambda n: [("step", n + 1, 2)]).solve().states
        [0, 1, 2]
        """
        return [] if self.objective is None else [self._instance.start, *(step.state for step in self._steps)]

    def _columns(self) -> Columns:
        costs = [step.cost for step in self._steps]
        totals = [reported_sum(total, isinstance(total, int)) for total in itertools.accumulate(costs)]
        return {"move": self.moves, "state": self.states[1:], "cost": costs, "total": totals}

    def _own_keys(self) -> Json:
        return {"moves": self.moves, "states": self.states}

    def _describe(self) -> tuple[str, list[str]]:
        if self.objective is None:
            return "Route to the goal", ["none was found"]
        return f"Route of {counted(len(self._steps), 'move')}", [listed(self.moves, 20, " → ") or "the start is a goal"]

    def _measure(self) -> str:
        return "cost {}"

    def _fault(self) -> str | None:
        return crosscheck.fault(self._instance, self._steps, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self._instance, time_limit, self.objective)

    def _draw(self, ax: "Axes") -> None:
        from .plot import draw_moves

        draw_moves(ax, self._columns(), self._describe()[1][0])
