"""Routes read back as start times and slack."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from nicholson.reductions.amounts import reported_sums
from nicholson.reductions.checking import Reference
from nicholson.reductions.labels import counted, listed
from nicholson.reductions.projects import crosscheck
from nicholson.reductions.projects.network import Timing
from nicholson.reductions.solution import Solution, records

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from nicholson.reductions.projects.problem import Project


@dataclass(frozen=True, repr=False, eq=False)
class Plan(Solution):
    """A solution of a `Project`. `objective` is its length; `to_frame()` has each activity's starts and slack."""

    problem: "Project"
    _timing: Timing

    @property
    def critical_path(self) -> list[Any]:
        """One chain of activities that sets the project's length."""
        return self.problem._names.take(self._timing.critical_path)

    def _columns(self) -> dict[str, Any]:
        durations, (earliest, latest, free_slack, _) = self.problem._activities.durations, self._timing
        times = {"duration": durations, "earliest_start": earliest, "earliest_finish": earliest + durations}
        times |= {"latest_start": latest, "latest_finish": latest + durations}
        times |= {"total_slack": latest - earliest, "free_slack": free_slack}
        numbers = {
            name: reported_sums(values, self.problem._whole, self.objective or 0) for name, values in times.items()
        }
        return {"activity": list(self.problem._names)} | numbers | {"critical": latest == earliest}

    def _answer(self) -> dict[str, Any]:
        return {"critical_path": self.critical_path, "activities": records(self._columns())}

    def _describe(self) -> tuple[str, list[str]]:
        title = f"Project of {counted(len(self.problem._names), 'activity', 'activities')}"
        return title, [f"critical path: {listed(self.critical_path, 20, ' → ')}"]

    def _measure(self) -> str:
        return "duration {}"

    def _fault(self) -> str | None:
        return crosscheck.fault(self.problem, self._timing.earliest, self._timing.latest, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self.problem, time_limit)

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.projects.plot import draw_plan

        draw_plan(ax, self)
