"""What every solution has."""

import html
import math
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.budget import Budget, checked_limit
from nicholson.core.incumbent import Incumbent
from nicholson.reductions.amounts import reported_sum, shown
from nicholson.reductions.checking import CrossCheck, Reference, judge
from nicholson.reductions.labels import is_missing, plain

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Status(StrEnum):
    """How much is known about a solution."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Stats:
    """Time taken, states or nodes examined, and the limit that stopped the search, if one did."""

    seconds: float
    examined: int
    stopped_by: str | None = None

    @classmethod
    def of(cls, budget: Budget, finished: bool = True) -> "Stats":
        return cls(budget.seconds, int(budget.examined), None if finished else budget.stopped_by)


def json_ready(value: Any) -> Any:
    """Plain lists, dicts, numbers and text. Infinity and NaN become None; an exotic label becomes its text."""
    value = plain(value)
    if isinstance(value, dict):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [json_ready(item) for item in value]
    if is_missing(value):
        return None
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


def records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """Columns as a list of rows."""
    return [dict(zip(columns, row)) for row in zip(*columns.values())]


def conclusion(best: Incumbent[Any], budget: Budget, whole: bool, scale: float = 1.0) -> dict[str, Any]:
    """The common fields of a solution, from a search whose costs were the user's times `scale`."""
    found = best.answer is not None
    if best.proved:
        status = Status.OPTIMAL if found else Status.INFEASIBLE
    else:
        status = Status.FEASIBLE if found else Status.UNKNOWN
    return {
        "status": status,
        "objective": reported_sum(best.cost / scale, whole) if found else None,
        "lower_bound": None if status == Status.INFEASIBLE else reported_sum(best.lower_bound / scale, whole),
        "stats": Stats.of(budget, best.proved),
    }


@dataclass(frozen=True, repr=False, eq=False)
class Solution(ABC):
    """An answer, how good it is, and the means to show and check it."""

    status: Status
    objective: float | None
    lower_bound: float | None
    stats: Stats

    @abstractmethod
    def _columns(self) -> dict[str, Any]:
        """The columns of `to_frame`."""

    @abstractmethod
    def _answer(self) -> dict[str, Any]:
        """The application's own keys in `to_dict`."""

    @abstractmethod
    def _describe(self) -> tuple[str, list[str]]:
        """A title such as "Tour of 4 cities", and a few lines about the answer."""

    @abstractmethod
    def _fault(self) -> str | None:
        """What is wrong when the answer is re-added and validated against the problem, if anything."""

    @abstractmethod
    def _reference(self, time_limit: float) -> Reference:
        """What OR-Tools makes of the problem."""

    @abstractmethod
    def _draw(self, ax: "Axes") -> None:
        """Draw everything but the title."""

    def to_frame(self) -> "pd.DataFrame":
        """The answer as a tidy table."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def to_dict(self) -> dict[str, Any]:
        """The solution as data that `json.dumps` accepts."""
        common = {"status": self.status, "objective": self.objective, "lower_bound": self.lower_bound}
        return dict(json_ready(common | self._answer() | {"stats": asdict(self.stats)}))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the answer on `ax`, or on a new figure, and return the axes."""
        ax = self._titled(ax)
        self._draw(ax)
        return ax

    def _titled(self, ax: "Axes | None") -> "Axes":
        from nicholson.reductions.plotting import titled_axes

        return titled_axes(ax, self._headline(digits=6))

    def cross_check(self, *, time_limit: float | None = 60) -> CrossCheck:
        """Validate the answer against the problem, then solve the problem again with OR-Tools and compare."""
        seconds = checked_limit(time_limit, "the time limit", "seconds", default=1e9)
        fault = None if self.objective is None else self._fault()
        return judge(self.status, self.objective, self.lower_bound, fault, lambda: self._reference(seconds))

    def _measure(self) -> str:
        """How the objective reads in a title, with `{}` for the number."""
        return "{}"

    def _headline(self, digits: int = 12) -> str:
        value = "" if self.objective is None else self._measure().replace("{}", shown(self.objective, digits), 1) + ", "
        unproved = self.status in (Status.FEASIBLE, Status.UNKNOWN) and self.lower_bound is not None
        bound = f" (lower bound {shown(self.lower_bound, digits)})" if unproved else ""
        return f"{self._describe()[0]}: {value}{self.status}{bound}"

    def _details(self) -> list[str]:
        stopped = f"; stopped early: {self.stats.stopped_by}" if self.stats.stopped_by else ""
        return [*self._describe()[1], f"{self.stats.examined:,} examined in {self.stats.seconds:.3g} s{stopped}"]

    def __repr__(self) -> str:
        return "\n  ".join([self._headline(), *self._details()])

    def _repr_html_(self) -> str:
        # MathJax skips `pre`, so a label with dollar signs stays text.
        lines = [f"<strong>{html.escape(self._headline())}</strong>", *map(html.escape, self._details())]
        return '<pre style="white-space: pre-wrap">' + "\n  ".join(lines) + "</pre>"
