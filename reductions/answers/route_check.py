"""OR-Tools' view of a route through any links: one unit shipped from source to target at least cost."""

import math

import numpy as np

from ...core.compiled import Array
from ..inputs.links import Links
from .checking import Reference, Scale, differs


def fault(links: Links, source: int, target: int, lanes: list[int], objective: float) -> str | None:
    here, zones, costs = source, set(links.zones.tolist()), []
    for step, lane in enumerate(lanes):
        if links.lane_tails[lane] != here:
            return f"step {step + 1} does not begin at {links.nodes[here]!r}"
        if step and here in zones:
            return f"it passes through zone {links.nodes[here]!r}"
        costs.append(links.lane_weights[lane] + (links.turn_cost(lanes[step - 1], lane) if step else 0))
        if costs[-1] == math.inf:
            return f"it takes a closed link or a banned turn at {links.nodes[here]!r}"
        here = int(links.lane_heads[lane])
    if here != target:
        return f"it ends at {links.nodes[here]!r}"
    return f"its links add up to {math.fsum(costs):.15g}" if differs(objective, math.fsum(costs)) else None


def _node_model(links: Links, source: int) -> tuple[Array, Array, Array]:
    usable = ~np.isin(links.lane_tails, links.zones) | (links.lane_tails == source)
    return links.lane_tails[usable], links.lane_heads[usable], links.lane_weights[usable]


def _lane_model(links: Links, source: int, target: int) -> tuple[Array, Array, Array]:
    """Flow passes from lane to lane, so that each turn has its own price. Lanes are numbered after the nodes."""
    first, zones, leaving = len(links.nodes), set(links.zones.tolist()), links.lanes_leaving()
    moves = [(source, first + lane, links.lane_weights[lane]) for lane in leaving[source]]
    for lane, head in enumerate(links.lane_heads.tolist()):
        if head == target:
            moves.append((first + lane, target, 0.0))
        for after in [] if head in zones else leaving[head]:
            moves.append((first + lane, first + after, links.turn_cost(lane, after) + links.lane_weights[after]))
    tails, heads, costs = np.array(moves, float).reshape(-1, 3).T
    return tails.astype(int), heads.astype(int), costs


def reference(links: Links, source: int, target: int, known_length: float | None) -> Reference:
    from ortools.graph.python import min_cost_flow

    has_turns = bool(links.turns or links.u_turn)
    tails, heads, costs = _lane_model(links, source, target) if has_turns else _node_model(links, source)
    # A link that is longer than a whole valid route cannot matter, and would coarsen the scale.
    useful = costs < np.inf if known_length is None else costs <= known_length * (1 + 1e-9)
    tails, heads, costs = tails[useful], heads[useful], costs[useful]
    size = len(links.nodes) + has_turns * len(links.lane_tails)
    scale = Scale.fitting(costs, np.abs(costs).max(initial=0), room=2.0**57 / (size + 1))
    flow = min_cost_flow.SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(tails, heads, np.ones(len(tails), int), np.array(scale(costs), int))
    flow.set_node_supply(source, 1)
    flow.set_node_supply(target, 0 if source == target else -1)
    status = flow.solve()
    if status == flow.INFEASIBLE:
        return Reference(proves="infeasible")
    if status != flow.OPTIMAL:
        return Reference(note=f"OR-Tools' flow solver reported {status.name}")
    return scale.reference(flow.optimal_cost(), flow.optimal_cost(), terms=size)
