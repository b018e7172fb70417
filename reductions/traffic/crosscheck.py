"""OR-Tools' view of an equilibrium: at these flows, how much cheaper are the routes that it finds?"""

import math
import time
from collections import defaultdict

import numpy as np

from ...core.compiled import Array
from ..answers.checking import Reference, Scale
from ..inputs.links import Links
from .answer import Loading
from .demand import Fleet


def _prices(found: Loading) -> tuple[list[Array], float]:
    """What each class pays on each link, and the objective, worked out afresh from the problem's columns."""
    roads, flows = found.instance.roads, found.state.flows
    total, free = flows.sum(axis=0), roads.links.weights
    used, is_open = total > 0, np.isfinite(free)
    ratio = np.divide(total, roads.capacity, out=np.zeros(len(total)), where=roads.capacity > 0)
    delay = np.where(is_open, free, 0) * roads.b * ratio**roads.power * (roads.power + 1 if found.system_optimum else 1)
    objective, prices = math.fsum((free + delay / (roads.power + 1))[used] * total[used]), []
    for fleet, own in zip(found.instance.fleets, flows):
        extra = fleet.toll_weight * roads.toll + fleet.distance_weight * roads.length
        objective += math.fsum(own * extra)
        prices.append(np.where(np.isin(np.arange(len(free)), fleet.banned), np.inf, free + delay + extra))
    return prices, objective


def _routed(found: Loading) -> list[Array]:
    """Each class's car equivalents, without those that the solution says have no route."""
    fleets = found.instance.fleets
    reached = np.split(np.isfinite(found.state.shortest), np.cumsum([len(fleet.volumes) for fleet in fleets])[:-1])
    return [fleet.volumes * fleet.pce * each for fleet, each in zip(fleets, reached)]


def fault(found: Loading, claimed: float) -> str | None:
    links, (prices, objective) = found.instance.roads.links, _prices(found)
    size = len(links.nodes)
    for fleet, own, price, demand in zip(found.instance.fleets, found.state.flows, prices, _routed(found)):
        for link in np.flatnonzero(~(own >= 0) | ((own > 0) & np.isinf(price))):
            return f"{links.describe(link)} carries {own[link]:g}, which it cannot"
        demand = demand * (fleet.origins != fleet.destinations)
        passing_in = np.bincount(links.heads, own, size) - np.bincount(fleet.destinations, demand, size)
        passing_out = np.bincount(links.tails, own, size) - np.bincount(fleet.origins, demand, size)
        noise = 1e-9 * demand.sum()
        for node in np.flatnonzero((np.abs(passing_in - passing_out) > noise) | (passing_in < -noise)):
            return f"flow is not conserved at {links.nodes[node]!r}"
        for zone in links.zones[passing_in[links.zones] > noise]:
            return f"flow passes through zone {links.nodes[zone]!r}"
    agrees = math.isclose(objective, claimed, rel_tol=1e-11)
    return None if agrees else f"its flows give an objective of {objective:.15g}"


def _distances(links: Links, price: Array, scale: Scale, origin: int, destinations: list[int]) -> Array:
    """Ship one unit to each destination at least cost, and measure the routes that the units took."""
    from ortools.graph.python import min_cost_flow

    usable = np.flatnonzero(np.isfinite(price) & (~np.isin(links.tails, links.zones) | (links.tails == origin)))
    flow, count = min_cost_flow.SimpleMinCostFlow(), len(destinations)
    costs = np.rint(price[usable] * scale.factor).astype(np.int64)
    arcs = flow.add_arcs_with_capacity_and_unit_cost(
        links.tails[usable], links.heads[usable], np.full(len(usable), count), costs
    )
    others = [node for node in destinations if node != origin]
    flow.set_nodes_supplies([origin, *others], [len(others), *[-1] * len(others)])
    if others and flow.solve_max_flow_with_min_cost() != flow.OPTIMAL:
        raise ArithmeticError("OR-Tools' flow solver failed")
    onward = defaultdict(list)
    for link in usable[flow.flows(arcs) > 0].tolist() if others else ():
        onward[links.tails.item(link)].append(link)
    distance, waiting = {origin: 0.0}, [origin]
    for node in waiting:
        for link in onward[node]:
            if links.heads.item(link) not in distance:
                distance[links.heads.item(link)] = distance[node] + price[link]
                waiting.append(links.heads.item(link))
    return np.array([distance.get(node, np.inf) for node in destinations])


def _least_costs(links: Links, fleet: Fleet, price: Array, scale: Scale, deadline: float) -> Array:
    least = np.empty(len(fleet.origins))
    for origin in np.unique(fleet.origins).tolist():
        if time.monotonic() > deadline:
            raise TimeoutError("OR-Tools did not finish within its time limit")
        mine = fleet.origins == origin
        least[mine] = _distances(links, price, scale, origin, fleet.destinations[mine].tolist())
    return least


def reference(found: Loading, time_limit: float, claimed_gap: float) -> Reference:
    links, fleets, deadline = found.instance.roads.links, found.instance.fleets, time.monotonic() + time_limit
    prices, objective = _prices(found)
    dearest = max(price.max(where=np.isfinite(price), initial=1e-200) for price in prices)
    scale = Scale(2.0**54 / (dearest * (len(links.nodes) + 3)), dearest * (len(links.nodes) + 3) / 2.0**55)
    try:
        least = [_least_costs(links, fleet, price, scale, deadline) for fleet, price in zip(fleets, prices)]
    except (TimeoutError, ArithmeticError) as error:
        return Reference(note=str(error))
    trips, lost = np.concatenate([fleet.volumes for fleet in fleets]), np.isinf(np.concatenate(least))
    demand = np.concatenate(_routed(found))
    if (lost & (trips > 0 if not found.is_answered else demand > 0)).any():
        return Reference(proves="infeasible")
    spent = math.fsum(own[own > 0] @ price[own > 0] for own, price in zip(found.state.flows, prices))
    bound = objective - spent + math.fsum(demand[~lost] * np.concatenate(least)[~lost])
    if found.is_answered and (~lost & (trips > 0) & (demand == 0)).any():
        bound = -math.inf  # trips were called unrouted that have a route
    return Reference(bound, bound, (min(claimed_gap, 1) + 1e-12) * spent)
