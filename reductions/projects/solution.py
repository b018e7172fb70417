"""Routes read back as start times and slack."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..answers.checking import Reference
from ..answers.shapes import Columns, Json, records
from ..answers.solution import Solution
from ..inputs.amounts import reported_sums
from ..inputs.labels import counted, listed
from ..inputs.problem import Problem
from . import crosscheck
from .answer import Timing
from .instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Plan(Solution):
    """A solution of a `Project`. Its `objective` is the project's length, and `to_frame()` has each activity's times.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.Project([3, 2], [(0, 1)]).solve().to_frame().earliest_start.tolist()
    [0, 3]
    """

    problem: Problem
    _instance: Instance
    _timing: Timing

    @property
    def critical_path(self) -> list[Hashable]:
        """One chain of activities that sets the project's length.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.Project({"dig": 3, "order": 1}).solve().critical_path
        ['dig']
        """
        return self._instance.names.take(self._timing.critical_path)

    def _columns(self) -> Columns:
        durations, (earliest, latest, free_slack, _) = self._instance.activities.durations, self._timing
        times = {"duration": durations, "earliest_start": earliest, "earliest_finish": earliest + durations}
        times |= {"latest_start": latest, "latest_finish": latest + durations}
        times |= {"total_slack": latest - earliest, "free_slack": free_slack}
        numbers = {
            name: reported_sums(values, self._instance.whole, self.objective or 0) for name, values in times.items()
        }
        return {"activity": list(self._instance.names)} | numbers | {"critical": latest == earliest}

    def _own_keys(self) -> Json:
        return {"critical_path": self.critical_path, "activities": records(self._columns())}

    def _describe(self) -> tuple[str, list[str]]:
        title = f"Project of {counted(len(self._instance.names), 'activity', 'activities')}"
        return title, [f"critical path: {listed(self.critical_path, 20, ' → ')}"]

    def _measure(self) -> str:
        return "duration {}"

    def _fault(self) -> str | None:
        return crosscheck.fault(self._instance, self._timing.earliest, self._timing.latest, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self._instance, time_limit)

    def _draw(self, ax: "Axes") -> None:
        from .plot import draw_plan

        draw_plan(ax, self._columns())
