"""Routes read back as flows and prices."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.reductions.amounts import reported_array, reported_sums, shown
from nicholson.reductions.checking import Reference
from nicholson.reductions.labels import listed
from nicholson.reductions.shipping import crosscheck
from nicholson.reductions.shipping.search import Result
from nicholson.reductions.solution import Solution, Status, records

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from nicholson.reductions.shipping.problem import Transshipment


@dataclass(frozen=True, repr=False, eq=False)
class Shipment(Solution):
    """A solution of a `Transshipment`. `objective` is the total cost."""

    problem: "Transshipment"
    _result: Result

    @property
    def flows(self) -> dict[Any, float]:
        """The amount on each link, by id."""
        return dict(
            zip(self.problem._links.ids, reported_array(self._result.flow, self.problem._whole_amounts).tolist())
        )

    @property
    def prices(self) -> dict[Any, float]:
        """A unit's worth at each node. A link is full if it costs less than its rise in price, and idle if more."""
        return dict(zip(self.problem._links.nodes, reported_array(self._result.prices, self.problem._whole).tolist()))

    @property
    def unmet(self) -> dict[Any, float]:
        """When infeasible, how much each node goes short; negative for what lower bounds force upon it."""
        shortfall = reported_array(self._result.shortfall, self.problem._whole_amounts).tolist()
        return {node: short for node, short in zip(self.problem._links.nodes, shortfall) if short}

    @property
    def blocking_links(self) -> list[tuple[Any, Any]]:
        """When infeasible, the (from, to) links whose limits are the cause. When unbounded, the endless cycle."""
        links, culprits = self.problem._links, self._result.culprits
        return list(zip(links.nodes.take(links.tails[culprits]), links.nodes.take(links.heads[culprits])))

    def _columns(self) -> dict[str, Any]:
        problem, flow, prices = self.problem, self._result.flow, self._result.prices
        links, rows = problem._links, np.arange(len(flow))
        tails, heads, costs = links.tails[rows], links.heads[rows], links.weights[rows]
        names = {"link": links.ids.take(rows), "source": links.nodes.take(tails), "target": links.nodes.take(heads)}
        amounts = {"flow": flow, "capacity": problem._capacities[rows]}
        names |= {name: reported_array(values, problem._whole_amounts) for name, values in amounts.items()}  # type: ignore[misc]
        dearest = float(np.abs(np.append(costs, prices)).max(initial=0))
        return names | {
            "unit_cost": reported_array(costs, problem._whole),
            "cost": reported_sums(costs * flow, problem._whole),
            "reduced_cost": reported_sums(costs + prices[tails] - prices[heads], problem._whole, dearest),
        }

    def _answer(self) -> dict[str, Any]:
        prices, unmet = (
            [{"node": node, key: value} for node, value in values.items()]
            for key, values in (("price", self.prices), ("amount", self.unmet))
        )
        return {
            "flows": records(self._columns()),
            "prices": prices,
            "unmet": unmet,
            "blocking_links": self.blocking_links,
        }

    def _describe(self) -> tuple[str, list[str]]:
        culprits = listed(f"{tail} → {head}" for tail, head in self.blocking_links)
        if self.status == Status.UNBOUNDED:
            return "Shipping plan", [f"shipping round {culprits} gains without limit"]
        if self.status == Status.INFEASIBLE:
            needs = (
                f"{node} {'lacks' if n > 0 else 'cannot pass on'} {shown(abs(n))}" for node, n in self.unmet.items()
            )
            cause = f"blocked by the limits of {culprits}" if culprits else "no link leads there from any spare supply"
            return "Shipping plan", [listed(needs), cause]
        columns = self._columns()
        used = zip(columns["flow"].tolist(), columns["source"], columns["target"])
        return "Shipping plan", [
            listed(f"{tail} → {head}: {shown(n)}" for n, tail, head in used if n) or "nothing is shipped"
        ]

    def _measure(self) -> str:
        return "cost {}"

    def _fault(self) -> str | None:
        return crosscheck.fault(self.problem, self._result.flow, self._result.prices, self.objective or 0)

    def _reference(self, time_limit: float) -> Reference:
        return crosscheck.reference(self.problem, time_limit)

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.shipping.plot import draw_shipment

        draw_shipment(ax, self)
