"""From a user's problem to the reduction and back: units, lower bounds, spare supply, and why there is no plan."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nicholson.core.budget import Budget
from nicholson.core.compiled import Array
from nicholson.core.graph import Graph
from nicholson.core.potentials import lifting_potentials
from nicholson.reductions.amounts import decimal_scale
from nicholson.reductions.shipping.network import Depots, Shipping
from nicholson.reductions.solution import Status

if TYPE_CHECKING:
    from nicholson.reductions.shipping.problem import Transshipment


class Result(NamedTuple):
    status: Status
    flow: Array = np.zeros(0)
    prices: Array = np.zeros(0)
    shortfall: Array = np.zeros(0)  # by node; negative for what cannot be got rid of
    culprits: Array = np.zeros(0, np.int64)  # the links that block a plan, or those of an endless cycle


def _depots(problem: "Transshipment", unit: float, cost_unit: float | None) -> Depots:
    """Lower bounds are shipped in advance, and spare supply goes to one more node at no cost."""
    links, size = problem._links, len(problem._supplies)
    supplies, lower = np.rint(problem._supplies * unit), np.rint(problem._lower * unit)
    suppliers = np.flatnonzero(supplies > 0) if supplies.sum() > 0 else np.zeros(0, np.int64)
    surplus = supplies + np.bincount(links.heads, lower, size) - np.bincount(links.tails, lower, size)
    return Depots(
        np.append(links.tails, suppliers),
        np.append(links.heads, np.full(len(suppliers), size)),
        np.append(np.rint(links.weights * cost_unit) if cost_unit else links.weights, np.zeros(len(suppliers))),
        np.append(np.rint(problem._capacities * unit) - lower, supplies[suppliers]),
        np.append(surplus, -max(0, supplies.sum())),
    )


def _diagnosis(problem: "Transshipment", shipping: Shipping, unit: float, noise: float) -> Result:
    """A set of nodes whose needs exceed all that the links across its border can bring, or take away."""
    links, surplus = problem._links, shipping.surplus[:-1]
    is_short = bool((surplus < -noise).any())
    stuck = surplus < -noise if is_short else surplus > noise
    inside = shipping.connected_to(np.flatnonzero(stuck), upstream=is_short) == is_short
    entering, leaving = ~inside[links.tails] & inside[links.heads], inside[links.tails] & ~inside[links.heads]
    blocking = np.flatnonzero(entering | (leaving & (problem._lower > 0)))
    return Result(Status.INFEASIBLE, shortfall=np.where(stuck, -surplus / unit, 0), culprits=blocking)


def cheapest_plan(problem: "Transshipment", budget: Budget) -> Result:
    links, count = problem._links, len(problem._lower)
    amounts = np.concatenate([problem._supplies, problem._lower, problem._capacities])
    exact = decimal_scale(amounts, max(1, min(1e6, 2.0**50 / max(problem._volume, 1))))
    unit = exact or 2.0**50 / max(problem._volume, 1e-200)
    noise = 0 if exact else problem._slack * unit
    cost_unit = decimal_scale(links.weights, max(1, 2.0**50 / max(np.abs(links.weights).sum(), 1)))
    depots = _depots(problem, unit, cost_unit)

    unlimited, prices = np.flatnonzero(np.isinf(depots.capacities)), np.zeros(len(depots.surplus))
    cycle: list[int] = []
    if (depots.costs[unlimited] < 0).any():
        graph = Graph(len(prices), depots.tails[unlimited], depots.heads[unlimited], depots.costs[unlimited])
        prices, cycle = lifting_potentials(graph, 0.0 if cost_unit else 1e-13 * np.abs(graph.weights).max())

    def unmet(shipping: Shipping) -> bool:
        return bool(np.abs(shipping.surplus).max() > noise)

    if not cycle:
        shipping = Shipping(depots, prices)
        if not shipping.run(budget):
            return Result(Status.UNKNOWN)
        if not unmet(shipping):
            flow = np.clip(shipping.flow[:count] / unit + problem._lower, problem._lower, problem._capacities)
            base = shipping.prices[-1] if len(depots.tails) > count else shipping.prices[:-1].min()
            return Result(Status.OPTIMAL, flow, (shipping.prices[:-1] - base) / (cost_unit or 1))
    # Costs play no part in whether there is a plan, and without them a shortage stays where the demand is.
    shipping = Shipping(depots._replace(costs=np.zeros(len(depots.costs))), np.zeros(len(prices)))
    if not shipping.run(budget):
        return Result(Status.UNKNOWN)
    return (
        _diagnosis(problem, shipping, unit, noise)
        if unmet(shipping)
        else Result(Status.UNBOUNDED, culprits=unlimited[cycle])
    )
