"""The results of a study, side by side."""

import html
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.errors import InputError
from nicholson.reductions.amounts import shown
from nicholson.reductions.labels import Labels
from nicholson.reductions.solution import json_ready
from nicholson.reductions.traffic.problem import Traffic
from nicholson.reductions.traffic.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

BASE = "base"


@dataclass(frozen=True)
class Outcome:
    """One scenario's result. Besides a solution's, its status may be "invalid" (bad input) or "failed" (a crash)."""

    name: str
    status: str
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    total_travel_time: float | None = None
    unrouted_trips: float | None = None
    note: str = ""
    check: str | None = None
    flow: list[float] = field(default_factory=list)
    time: list[float] = field(default_factory=list)
    source: str = "solved"


class Study:
    """The base and each scenario. Made by `study` or `rank_closures`."""

    def __init__(self, problem: Traffic, results: dict[str, tuple[Scenario, Outcome]]) -> None:
        self._problem, self._results = problem, results

    def _change(self, outcome: Outcome) -> float | None:
        base = self._results[BASE][1].total_travel_time
        return None if base is None or outcome.total_travel_time is None else outcome.total_travel_time - base

    def _rows(self) -> list[dict[str, Any]]:
        rows, base = [], self._results[BASE][1].total_travel_time
        for _, outcome in self._results.values():
            change = self._change(outcome)
            row = {"scenario": outcome.name, "status": outcome.status, "total_travel_time": outcome.total_travel_time}
            row |= {"change": change, "change_percent": 100 * change / base if base and change is not None else None}
            fields = (
                "unrouted_trips",
                "objective",
                "lower_bound",
                "gap",
                "source",
                "note",
                *["check"] * bool(outcome.check),
            )
            rows.append(row | {name: getattr(outcome, name) for name in fields})
        return rows

    def _worst_first(self) -> "Study":
        """Scenarios that strand trips come first, then those that add the most time."""

        def harm(name: str) -> tuple[bool, float, float]:
            outcome = self._results[name][1]
            change = self._change(outcome)
            return name == BASE, outcome.unrouted_trips or 0, -np.inf if change is None else change

        return Study(
            self._problem, {name: self._results[name] for name in sorted(self._results, key=harm, reverse=True)}
        )

    def to_frame(self) -> "pd.DataFrame":
        """A row per scenario. `change` is in total travel time, against the base."""
        import pandas as pd

        return pd.DataFrame(self._rows())

    def to_dict(self) -> dict[str, Any]:
        """The base's status, objective and bound, and the table, as data that `json.dumps` accepts."""
        base = self._results[BASE][1]
        common = {"status": base.status, "objective": base.objective, "lower_bound": base.lower_bound}
        return dict(json_ready(common | {"scenarios": self._rows()}))

    def _changed(self, name: str) -> tuple[Traffic, Outcome, Any]:
        names = Labels(self._results, "scenario")
        scenario, outcome = self._results[names[names.position(name)]]
        for each in (outcome, self._results[BASE][1]):
            if not each.flow:
                raise InputError(f"scenario {each.name!r} has no flows to compare: {each.note or each.status}")
        return self._problem.apply(scenario), outcome, np.pad(self._results[BASE][1].flow, (0, len(scenario.add)))

    def links(self, scenario: str) -> "pd.DataFrame":
        """Each link's flow and time in a scenario, beside its flow in the base."""
        import pandas as pd

        problem, outcome, before = self._changed(scenario)
        links = problem._roads.links
        ends = {
            "link": list(links.ids),
            "source": links.nodes.take(links.tails),
            "target": links.nodes.take(links.heads),
        }
        flows = {"base_flow": before, "flow": outcome.flow, "change": outcome.flow - before, "time": outcome.time}
        return pd.DataFrame(ends | flows)

    def plot(self, ax: "Axes | None" = None, *, scenario: str | None = None) -> "Axes":
        """A map of how flows differ from the base, by default for the scenario that changes total time the most."""
        from nicholson.reductions.plotting import say, titled_axes
        from nicholson.reductions.traffic.plot import draw_difference

        changes = {name: self._change(outcome) for name, (_, outcome) in self._results.items() if name != BASE}
        sizes = {name: abs(change) for name, change in changes.items() if change is not None}
        if scenario is None and not sizes:
            ax = titled_axes(ax, "Study")
            say(ax, "No scenario has flows to compare with the base.")
            return ax
        problem, outcome, before = self._changed(max(sizes, key=sizes.__getitem__) if scenario is None else scenario)
        change = self._change(outcome) or 0
        title = f"{outcome.name}: total travel time {'falls' if change < 0 else 'rises'} by {shown(abs(change), 4)}"
        ax = titled_axes(ax, title)
        draw_difference(ax, problem._roads.links, outcome.flow - before)
        return ax

    def __repr__(self) -> str:
        table = self.to_frame().drop(columns=["lower_bound", "note"])
        notes = [f"{name}: {outcome.note}" for name, (_, outcome) in self._results.items() if outcome.note]
        text = table.to_string(
            index=False, max_rows=40, na_rep="-", float_format="{:.8g}".format, formatters={"gap": "{:.0e}".format}
        )
        return "\n".join([text, *notes[:20]])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
