"""The public `Study`: each scenario's results beside the base's, as tables and maps. `report.py` makes its page."""

import sys
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from ...common.answers.console import encodable
from ...common.answers.digits import brief
from ...common.files.outputs import write_page
from ...common.files.paths import FilePath
from ...common.pages.markup import in_a_notebook
from ...common.values.amounts import amount, shown
from ...common.values.argument_types import ByLabel, TableLike
from ...common.values.labels import Labels
from ...common.values.records import Json, json_ready
from ..instance import Instance
from ..problem import Traffic
from ..reading.scenario_changes import with_scenario
from ..solution import Assignment
from .findings import Findings
from .impacts import AccessRule, places_on
from .outcome import BASE, Outcome, Results, worst_first
from .report import Drawings, report_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def _solve(instance: Instance) -> Assignment:
    return Traffic(instance).solve(skip_unrouted=True)


class Study:
    """The base and each scenario, side by side. Made by `study` or `rank_closures`.

    Examples
    --------
    >>> import nicholson as nc
    >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
    >>> isinstance(nc.study(traffic, []), nc.Study)
    True
    """

    def __init__(
        self,
        problem: Traffic,
        results: Results,
        base: Callable[[], Assignment] | None = None,
        findings: Findings | None = None,
    ) -> None:
        self._problem, self.results, self._base = problem, results, base or problem.solve
        self.findings = findings or Findings(
            problem.instance, results, places_on(problem.instance, None), _solve, False
        )

    def _change(self, outcome: Outcome) -> float | None:
        base = self.results[BASE][1].total_travel_time
        return None if base is None or outcome.total_travel_time is None else outcome.total_travel_time - base

    def _rows(self) -> list[Json]:
        rows, base = [], self.results[BASE][1].total_travel_time
        for _, outcome in self.results.values():
            change = self._change(outcome)
            row = {"scenario": outcome.name, "status": outcome.status, "total_travel_time": outcome.total_travel_time}
            row |= {"change": change, "change_percent": 100 * change / base if base and change is not None else None}
            fields = ["unrouted_trips", "objective", "lower_bound", "gap", "source", "note"]
            if outcome.check:
                fields.append("check")
            rows.append(row | {name: getattr(outcome, name) for name in fields})
        return rows

    def to_frame(self) -> "pd.DataFrame":
        """The results as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each scenario. `change` is in total travel time, against the base.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> nc.study(traffic, [nc.Scenario("shut", close=[("North", "South")])]).to_frame().change.round().tolist()
        [0.0, -12000.0]
        """
        import pandas as pd

        return pd.DataFrame(self._rows())

    def to_dict(self) -> Json:
        """The results as data that `json.dumps` accepts.

        Returns
        -------
        Json
            The base's status, objective and bound, and the table under `scenarios`.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> nc.study(traffic, []).to_dict()["scenarios"][0]["scenario"]
        'base'
        """
        base = self.results[BASE][1]
        common = {"status": base.status, "objective": base.objective, "lower_bound": base.lower_bound}
        return dict(json_ready(common | {"scenarios": self._rows()}))

    def _changed(self, name: str) -> tuple[Traffic, Outcome, Array]:
        scenario, outcome = self.results[self.findings.name_of(name)]
        for each in (outcome, self.results[BASE][1]):
            if not each.flow:
                raise InputError(f"scenario {each.name!r} has no flows to compare: {each.note or each.status}")
        changed = Traffic(with_scenario(self._problem.instance, scenario))
        return changed, outcome, np.pad(self.results[BASE][1].flow, (0, len(scenario.add)))

    def links(self, scenario: str) -> "pd.DataFrame":
        """Compare each link in a scenario with the base.

        Parameters
        ----------
        scenario : str
            Its name.

        Returns
        -------
        pandas.DataFrame
            Each link's flow and time, its flow in the base, and the change.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> round(nc.study(traffic, [nc.Scenario("shut", close=[("North", "South")])]).links("shut").change.min())
        -2000
        """
        import pandas as pd

        problem, outcome, before = self._changed(scenario)
        links = problem.instance.roads.links
        ends = {
            "link": list(links.ids),
            "source": links.nodes.take(links.tails),
            "target": links.nodes.take(links.heads),
        }
        flows = {"base_flow": before, "flow": outcome.flow, "change": outcome.flow - before, "time": outcome.time}
        return pd.DataFrame(ends | flows)

    def zones(self, scenario: str, *, within: float | None = None, decay: float | None = None) -> "pd.DataFrame":
        """Compare each zone in a scenario with the base: who gains, and who loses.

        Parameters
        ----------
        scenario : str
            Its name.
        within, decay : float, optional
            How jobs count towards access, as for `Network.accessibility`. By default they decay by 0.1 a minute.

        Returns
        -------
        pandas.DataFrame
            Each `zone` and its `population`; then its mean `trip_time`, `job_access`, `stranded_trips` and `time_to_`
            each of the study's places, each with its value in the base and its change. `attrs["totals"]` has the
            same figures for all zones together, weighted by population.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> zones = nc.study(traffic, [nc.Scenario("shut", close=[("North", "South")])]).zones("shut")
        >>> round(zones.set_index("zone").trip_time_change["Home"])
        -6
        """
        import pandas as pd

        access = None
        if (within, decay) != (None, None):
            limit = np.inf if within is None else amount(within, "within", infinite=True)
            access = AccessRule(limit, 0.0 if decay is None else amount(decay, "the decay"))
        impact = self.findings.impact(scenario, access)
        frame = pd.DataFrame(impact.columns())
        frame.attrs["totals"] = impact.totals()
        return frame

    def summary(self, scenario: str | None = None) -> str:
        """Who gains and who loses, in plain sentences.

        Parameters
        ----------
        scenario : str, optional
            Its name; by default each of the eight worst, under its name.

        Returns
        -------
        str
            A paragraph on people's trips, and one for each of the study's places.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> nc.study(traffic, [nc.Scenario("as now")]).summary("as now")
        'This changes nothing: every flow and every journey time stays as it is.'
        """
        if scenario is not None:
            return "\n".join(self.findings.paragraphs(scenario))
        return "\n\n".join(f"{name}\n{self.summary(name)}" for name in self.findings.mentioned)

    def plot_zones(self, scenario: str, ax: "Axes | None" = None, *, place: Hashable = None) -> "Axes":
        """Map the minutes that each zone gains or loses in a scenario.

        Parameters
        ----------
        scenario : str
            Its name.
        ax : Axes, optional
            Where to draw; by default a new figure.
        place : Hashable, optional
            One of the study's places, to map the time to it instead of the mean trip.

        Returns
        -------
        Axes
            The axes drawn on.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> nc.study(traffic, [nc.Scenario("shut", close=[("North", "South")])]).plot_zones("shut").get_title("left")
        'shut: change in the average trip from each zone'
        """
        from ...common.plots.plotting import titled_axes
        from .zone_maps import draw_zones

        name, impact, base = self.findings.name_of(scenario), self.findings.impact(scenario), self._problem.instance
        measure, what = impact.trip_time, "the average trip"
        if place is not None:
            places = Labels(impact.place_times, "place")
            measure, what = impact.place_times[places[places.position(place)]], f"the drive to {place}"
        ax = titled_axes(ax, f"{name}: change in {what} from each zone")
        (changes, outcome), before = self.results[name], self.results[BASE][1].flow
        gain = np.subtract(outcome.flow[: len(before)], before) if outcome.flow and before else np.zeros(0)
        draw_zones(ax, base, with_scenario(base, changes), impact, measure, np.argsort(-gain)[: (gain >= 0.5).sum()])
        return ax

    def plot(self, ax: "Axes | None" = None, *, scenario: str | None = None) -> "Axes":
        """Map how a scenario's flows differ from the base.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new figure.
        scenario : str, optional
            Its name; by default the one that changes total time the most.

        Returns
        -------
        Axes
            The axes drawn on.

        Examples
        --------
        >>> import nicholson as nc
        >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
        >>> nc.study(traffic, [nc.Scenario("shut", close=[("North", "South")])]).plot().get_title("left")
        'shut: total travel time falls by 12000'
        """
        from ...common.plots.plotting import say, titled_axes
        from ..output.plot import draw_difference

        changes = {name: self._change(outcome) for name, (_, outcome) in self.results.items() if name != BASE}
        sizes = {name: abs(change) for name, change in changes.items() if change is not None}
        if scenario is None and not sizes:
            ax = titled_axes(ax, "Study")
            say(ax, "No scenario has flows to compare with the base.")
            return ax
        problem, outcome, before = self._changed(max(sizes, key=sizes.__getitem__) if scenario is None else scenario)
        change, (per_unit, unit) = self._change(outcome) or 0, problem.instance.total_unit
        size = f"{abs(change) / per_unit:,.1f} {unit}" if unit else shown(abs(change), 4)
        stranded = f", without {outcome.unrouted_trips:,.0f} stranded trips" if outcome.unrouted_trips else ""
        is_rounding = abs(change) <= 1e-9 * (outcome.total_travel_time or 0)
        effect = "does not change" if is_rounding else f"{'falls' if change < 0 else 'rises'} by {size}"
        ax = titled_axes(ax, f"{outcome.name}: total travel time {effect}{stranded}")
        draw_difference(ax, self._problem.instance, problem.instance, before, outcome.flow - before)
        return ax

    def report(self, path: FilePath, *, counts: ByLabel[float] | TableLike | FilePath | None = None) -> None:
        """Write one HTML file that needs no internet: who gains and who loses, the ranking, maps and the assumptions.

        Parameters
        ----------
        path : FilePath
            Ending in `.html`.
        counts : mapping, table or path, optional
            To compare with the base, as for `Assignment.compare_counts`.

        Examples
        --------
        >>> import nicholson as nc
        >>> town, zones = nc.datasets.example("town.geojson"), nc.datasets.example("zones.csv")
        >>> traffic = nc.Traffic.from_map(nc.read_network(town), zones, trip_rate=0.25)
        >>> nc.study(traffic, [nc.Scenario("bridge shut", close=["Old Bridge"])]).report("study.html")
        """
        base = self._base()
        compared = None if counts is None else base.compare_counts(counts)
        write_page(path, report_of(base, self.results, self.findings, compared, Drawings(self.plot, self.plot_zones)))

    def worst_first(self) -> "Study":
        """The same study with the base first, then the scenarios that strand trips, then those that add most time.

        Returns
        -------
        Study
            In that order.

        Examples
        --------
        >>> import nicholson as nc
        >>> town, zones = nc.datasets.example("town.geojson"), nc.datasets.example("zones.csv")
        >>> traffic = nc.Traffic.from_map(nc.read_network(town), zones, trip_rate=0.25)
        >>> nc.study(traffic, [nc.Scenario("growth", demand_factor=1.1)]).worst_first().to_frame().scenario.tolist()
        ['base', 'growth']
        """
        return Study(self._problem, worst_first(self.results), self._base, self.findings)

    def __repr__(self) -> str:
        table = self.to_frame().drop(columns=["lower_bound", "note"])
        notes = [f"{name}: {outcome.note}" for name, (_, outcome) in self.results.items() if outcome.note]
        text = table.to_string(
            index=False, max_rows=40, na_rep="-", float_format=brief, formatters={"gap": "{:.0e}".format}
        )
        return encodable("\n".join([text, *notes[:20]]), sys.stdout)

    def _repr_html_(self) -> str:
        return in_a_notebook(repr(self))
