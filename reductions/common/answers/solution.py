"""The base class of every solution. An application supplies the abstract methods, and inherits the public ones."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from ....core.incumbent import Incumbent
from ....core.runtime.budget import Budget, checked_limit
from ..pages.markup import in_a_notebook
from ..values.amounts import reported_sum, shown
from ..values.argument_types import Arguments
from ..values.records import Columns, Json, json_ready, sheet_titles
from .checking import CrossCheck, Reference, judge
from .console import encodable
from .digits import brief

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Status(StrEnum):
    """How much is known about a solution. A status equals its text.

    Attributes
    ----------
    OPTIMAL
        Proved best, or at the gap asked for.
    FEASIBLE
        Valid, and not proved best.
    INFEASIBLE
        Proved to have no answer.
    UNBOUNDED
        The cost can fall without limit.
    UNKNOWN
        A limit came before any answer.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.Project({"dig": 3}).solve().status == nc.Status.OPTIMAL == "optimal"
    True
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Stats:
    """Time taken, states or nodes examined, who did the work, and the limit that stopped the search, if one did.

    `found_by` names the method that found the answer. `proved_by` names the search or the bound that showed it to be
    optimal, or showed that there is none. Each is None where nothing did.

    `layers` has the states made and the states kept in each layer of the search's largest pass. Where an application
    has several state graphs, `graph` names the one that was taken up last, which need not have been searched.
    """

    seconds: float
    examined: int
    stopped_by: str | None = None
    layers: Sequence[tuple[int, int]] = field(default=(), repr=False)
    graph: str | None = None
    found_by: str | None = None
    proved_by: str | None = None

    def to_dict(self) -> Json:
        keys = ("seconds", "examined", "stopped_by", "graph", "found_by", "proved_by")
        return {key: getattr(self, key) for key in keys}

    @classmethod
    def of(
        cls, budget: Budget, finished: bool = True, *, found_by: str | None = None, proved_by: str | None = None
    ) -> "Stats":
        stopped_by = None if finished else budget.stopped_by
        return cls(budget.seconds, int(budget.examined), stopped_by, budget.layers, budget.graph, found_by, proved_by)


def conclusion(best: Incumbent[Any], budget: Budget, whole: bool, scale: float = 1.0) -> Arguments:
    """The common fields of a solution, from a search whose costs were the user's times `scale`."""
    found = best.answer is not None
    if best.proved:
        status = Status.OPTIMAL if found else Status.INFEASIBLE
    else:
        status = Status.FEASIBLE if found else Status.UNKNOWN
    proved_by = best.bounded_by if best.proved else None
    return {
        "status": status,
        "objective": reported_sum(best.cost / scale, whole) if found else None,
        "lower_bound": None if status == Status.INFEASIBLE else reported_sum(best.lower_bound / scale, whole),
        "stats": Stats.of(budget, best.proved, found_by=best.found_by or None, proved_by=proved_by),
    }


@dataclass(frozen=True, repr=False, eq=False)
class Solution(ABC):
    """An answer, how good it is, and the means to show and check it. Each application has its own subclass.

    Attributes
    ----------
    status : Status
        How much is known.
    objective : float | None
        The answer's value, or None if there is no answer.
    lower_bound : float | None
        No answer has a lower value.
    stats : Stats
        `seconds`, `examined`, `found_by`, `proved_by` and `stopped_by`.

    Examples
    --------
    >>> import nicholson as nc
    >>> found = nc.TravellingSalesman([[0, 1], [2, 0]]).solve()
    >>> isinstance(found, nc.Solution), found.objective, found.lower_bound
    (True, 3, 3)
    """

    status: Status
    objective: float | None
    lower_bound: float | None
    stats: Stats

    @abstractmethod
    def _columns(self) -> Columns:
        """The columns of `to_frame`."""

    @abstractmethod
    def _own_keys(self) -> Json:
        """The application's own keys in `to_dict`."""

    @abstractmethod
    def _describe(self) -> tuple[str, list[str]]:
        """A title such as "Tour of 4 cities", and a few lines about the answer."""

    @abstractmethod
    def _fault(self) -> str | None:
        """What is wrong, if anything, when the answer's cost is recomputed and its rules are validated."""

    @abstractmethod
    def _reference(self, time_limit: float) -> Reference:
        """OR-Tools' result for the same problem."""

    @abstractmethod
    def _draw(self, ax: "Axes") -> None:
        """Draw everything but the title."""

    def _draw_network(self, ax: "Axes") -> None:
        """Draw the reduction on axes that already have a title."""
        self._draw(ax)

    def to_frame(self) -> "pd.DataFrame":
        """The answer as a tidy table.

        Returns
        -------
        pandas.DataFrame
            A row for each step, stop, operation or link; empty when there is no answer.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.TravellingSalesman([[0, 1], [2, 0]]).solve().to_frame().total.tolist()
        [0, 1, 3]
        """
        import pandas as pd

        return pd.DataFrame(self._columns())

    def _saved_frame(self) -> "pd.DataFrame":
        """The answer as `write_table` puts it into a file that holds one table."""
        return self.to_frame()

    def to_sheets(self) -> "dict[str, pd.DataFrame]":
        """The answer as `write_table` puts it into a workbook.

        Returns
        -------
        dict[str, pandas.DataFrame]
            The sheets, by title. Most answers have one, which is `to_frame()` and any stops left out.

        Examples
        --------
        >>> import nicholson as nc
        >>> list(nc.Fleet([[0, 1], [2, 0]], vehicles=nc.Vehicle("Blue")).solve().to_sheets())
        ['summary', 'Blue']
        """
        import pandas as pd

        sheets = self._sheets()
        titles = sheet_titles(name for name, _ in sheets)
        return {title: pd.DataFrame(columns) for title, (_, columns) in zip(titles, sheets)}

    def _sheets(self) -> Sequence[tuple[object, Columns]]:
        """The columns of each sheet, after a name from which its title is made."""
        return [("nicholson", self._columns())]

    def to_dict(self) -> Json:
        """The solution as data that `json.dumps` accepts.

        Returns
        -------
        Json
            `status`, `objective`, `lower_bound`, `stats` and the application's own keys. Infinity becomes None.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.TravellingSalesman([[0, 1], [2, 0]]).solve().to_dict()["tour"]
        [0, 1]
        """
        common = {"status": self.status, "objective": self.objective, "lower_bound": self.lower_bound}
        return dict(json_ready(common | self._own_keys() | {"stats": self.stats.to_dict()}))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the answer.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        Axes
            The axes drawn on.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": 3}).solve().plot().get_title("left")
        'Project of 1 activity: duration 3, optimal'
        """
        ax = self._titled(ax)
        self._draw(ax)
        return ax

    def plot_network(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the network that the problem was reduced to, with the route on it; or a summary, if it is too large.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Examples
        --------
        >>> import nicholson as nc
        >>> ax = nc.Project({"dig": 3, "pour": 1}, [("dig", "pour")]).solve().plot_network()
        """
        ax = self._titled(ax)
        self._draw_network(ax)
        return ax

    def _titled(self, ax: "Axes | None") -> "Axes":
        from ..plots.plotting import titled_axes

        return titled_axes(ax, self._headline())

    def cross_check(self, *, time_limit: float | None = 60) -> CrossCheck:
        """Validate the answer against the problem, then solve the problem again with OR-Tools and compare.

        Parameters
        ----------
        time_limit : float, optional
            Seconds for OR-Tools; None for no limit.

        Returns
        -------
        CrossCheck
            The verdict, and both values.

        Examples
        --------
        >>> import nicholson as nc
        >>> print(nc.TravellingSalesman([[0, 1], [2, 0]]).solve().cross_check().status)
        agrees
        """
        seconds = checked_limit(time_limit, "the time limit", "seconds", default=1e9)
        fault = None if self.objective is None else self._fault()
        return judge(self.status, self.objective, self.lower_bound, fault, lambda: self._reference(seconds))

    def _measure(self) -> str:
        """How the objective reads in a title, with `{}` for the number."""
        return "{}"

    def _bound(self) -> tuple[str, float | None]:
        """Which bound a title gives for an answer that is not proved, and its value."""
        return "lower bound", self.lower_bound

    def _headline(self) -> str:
        side, bound = self._bound()
        is_open = self.status in (Status.FEASIBLE, Status.UNKNOWN) and bound is not None
        # Rounding must not make an unproved answer look equal to its bound.
        written = shown if is_open and brief(bound) == brief(self.objective) else brief
        value = "" if self.objective is None else self._measure().replace("{}", written(self.objective), 1) + ", "
        remark = f" ({side} {written(bound)})" if is_open else ""
        return f"{self._describe()[0]}: {value}{self.status}{remark}"

    def _details(self) -> list[str]:
        stats = self.stats
        work = [f"{stats.examined:,} examined in {stats.seconds:.3g} s"]
        if stats.found_by and stats.found_by == stats.proved_by:
            work.append(f"found and proved by {stats.found_by}")
        else:
            credits = {"found": stats.found_by, "proved": stats.proved_by}
            work += [f"{deed} by {method}" for deed, method in credits.items() if method]
        if stats.stopped_by:
            work.append(f"stopped early: {stats.stopped_by}")
        return [*self._describe()[1], "; ".join(work)]

    def __repr__(self) -> str:
        return encodable("\n  ".join([self._headline(), *self._details()]), sys.stdout)

    def _repr_html_(self) -> str:
        return in_a_notebook("".join(f"\n  {line}" for line in self._details()), self._headline())
