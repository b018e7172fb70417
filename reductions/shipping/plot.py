"""Shipments from suppliers on the left to customers on the right."""

import numpy as np
from matplotlib.axes import Axes

from ...core.compiled import Array
from ...core.networks.graph import Graph
from ...core.networks.trees import shortest_tree
from ..answers import plotting
from ..answers.network_plot import MOST_TAGGED_ARCS, draw_graph, say_too_large
from ..inputs.amounts import shown
from ..inputs.links import Links
from .answer import Result
from .instance import Instance


def _columns(links: Links, supplies: Array, used: Array) -> Array:
    """Depots stand by their number of links from a supplier, and each node near the one that ships most to it."""
    graph = Graph(len(supplies), links.tails, links.heads, np.ones(len(links.tails)))
    hops = shortest_tree(graph.forward, np.flatnonzero(supplies > 0)).distance
    if not (supplies > 0).any():
        return plotting.layout(len(supplies), links.tails, links.heads)
    x = np.where(np.isfinite(hops), hops, 1)
    x[supplies < 0] = x.max(where=supplies == 0, initial=0) + 1
    y = np.zeros(len(x))
    for column in np.unique(x):
        members = np.flatnonzero(x == column)
        pull = np.zeros(len(x))
        pull[links.heads[used]] = y[links.tails[used]]
        np.add.at(pull, links.heads[used], 1e-3 * (y[links.tails[used]] - pull[links.heads[used]]))
        y[members[np.argsort(-pull[members], kind="stable")]] = 1 - (np.arange(len(members)) + 0.5) / len(members)
    return np.column_stack([x / (x.max() or 1), y])


def draw_shipment(ax: Axes, instance: Instance, result: Result) -> None:
    links, supplies = instance.own_links, instance.by_site(instance.supplies)
    count, shortfall = len(links.ids), instance.by_site(result.shortfall)
    result = result._replace(
        flow=result.flow[:count], shortfall=shortfall, culprits=result.culprits[result.culprits < count]
    )
    used = np.argsort(result.flow, kind="stable")[(result.flow == 0).sum() :]
    points, few = _columns(links, supplies, used), len(links.ids) <= plotting.MOST_NAMED
    starts, ends = points[links.tails], points[links.heads]
    if len(links.ids) <= 500:
        plotting.draw_lines(ax, starts, ends, color=plotting.GREY, lw=0.6, label="unused link", zorder=1)
    if len(used):
        used = used[::-1]  # the legend shows the first line
        widths = (0.3 if len(used) < 500 else 0.08) + (5 if few else 2) * result.flow[used] / result.flow.max()
        style = {"color": plotting.BLUE, "lw": widths, "alpha": 1 if few else 0.5}
        plotting.draw_lines(ax, starts[used], ends[used], label=f"flow, up to {result.flow.max():,.6g}", **style)
    for link in used if few else ():
        plotting.tag(ax, starts[link], ends[link], f"{result.flow[link]:.4g}")
        plotting.draw_arrows(ax, starts[[link]], ends[[link]], plotting.BLUE, 4)
    if len(result.culprits):
        label = "endless cycle" if result.status == "unbounded" else "blocking link"
        plotting.draw_lines(
            ax, starts[result.culprits], ends[result.culprits], color=plotting.VERMILION, lw=2.5, label=label
        )
    kinds = (
        ("supply", supplies > 0, plotting.GREEN, "^"),
        ("depot", supplies == 0, "#777777", "o"),
        ("demand", supplies < 0, plotting.ORANGE, "v"),
    )
    for label, mine, colour, marker in kinds:
        if mine.any():
            plotting.draw_points(
                ax, points[mine], s=110 if mine.sum() <= 25 else 12, color=colour, marker=marker, label=label, zorder=3
            )
    if result.shortfall.any():
        plotting.draw_points(
            ax, points[result.shortfall != 0], s=330, facecolor="none", edgecolor=plotting.VERMILION, label="not met"
        )
    names = [f"{str(node)[:18]} ({abs(supply):g})" if supply else node for node, supply in zip(links.nodes, supplies)]
    plotting.name_points(ax, points, names)
    ax.margins(0.15, 0.08)
    ax.set_axis_off()
    plotting.legend(ax)


def draw_priced_network(ax: Axes, instance: Instance, result: Result) -> None:
    links, supplies = instance.own_links, instance.by_site(instance.supplies)
    if len(links.ids) > MOST_TAGGED_ARCS:
        draw_shipment(ax, instance, result)
        say_too_large(ax, f"{len(links.ids):,} links")
        return
    flow, arcs = np.append(result.flow, np.zeros(len(links.ids))), []
    for link, ends in enumerate(zip(links.tails.tolist(), links.heads.tolist())):
        limit = f"/{shown(instance.capacities[link], 4)}" if instance.capacities[link] < np.inf else ""
        arcs.append((*ends, f"{shown(flow[link], 4)}{limit} at {shown(links.weights[link], 4)}"))

    def name(node: int) -> str:
        amount = (
            f"\n{'has' if supplies[node] > 0 else 'needs'} {shown(abs(supplies[node]), 4)}" if supplies[node] else ""
        )
        return f"{links.nodes[node]}{amount}" + (
            f"\nprice {shown(result.prices[node], 4)}" if len(result.prices) else ""
        )

    used = {arc[:2] for arc, amount in zip(arcs, flow) if amount > 0}
    nodes, key = np.argsort(-supplies, kind="stable").tolist(), "flow/capacity at cost"
    draw_graph(ax, nodes, arcs, [], key=key, name=name, route_name="links used", marked=used)
