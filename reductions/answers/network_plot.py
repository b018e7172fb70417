"""Pictures of a reduction: a small network in layers with the route on it, or how large each layer of a search was."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.ticker import MaxNLocator

from ...core.compiled import Array
from ..inputs.amounts import shown
from ..inputs.given import Arguments
from . import plotting

MOST_DRAWN = 150
_MOST_NAMED_IN_A_LAYER, _MOST_NAMED_LAYERS, _MOST_TAGGED_ARCS = 14, 10, 26

Arc = tuple[Hashable, Hashable, float]


def state_text(state: object) -> str:
    if isinstance(state, frozenset | set):
        return "{" + ",".join(sorted(map(state_text, state))) + "}"
    if isinstance(state, tuple):
        return ", ".join(f"({state_text(part)})" if isinstance(part, tuple) else state_text(part) for part in state)
    return shown(state, 4) if isinstance(state, float) else str(state)


def _depths(nodes: Sequence[Hashable], arcs: Sequence[Arc]) -> dict[Hashable, int]:
    """Without cycles, the most arcs from the start, so that every arc points right; with them, the fewest."""
    import networkx as nx

    graph = nx.DiGraph(arc[:2] for arc in arcs)
    graph.add_nodes_from(nodes)
    if nx.is_directed_acyclic_graph(graph):
        return {node: depth for depth, layer in enumerate(nx.topological_generations(graph)) for node in layer}
    return dict.fromkeys(nodes, 0) | nx.single_source_shortest_path_length(graph, nodes[0])


def layered_positions(nodes: Sequence[Hashable], arcs: Sequence[Arc]) -> dict[Hashable, tuple[float, float]]:
    """Each node stands level with those that lead to it, as far as its layer allows."""
    depth, sources = _depths(nodes, arcs), defaultdict(list)
    for tail, head, _ in arcs:
        sources[head].append(tail)
    places: dict[Hashable, tuple[float, float]] = {}
    for layer in sorted(set(depth.values())):
        members = [node for node in nodes if depth[node] == layer]
        pull = {node: np.mean([places[tail][1] for tail in sources[node] if tail in places] or [0]) for node in members}
        for row, node in enumerate(sorted(members, key=lambda node: -pull[node])):
            places[node] = (layer, 1 - (row + 0.5) / len(members))
    return places


def _draw_arc(
    ax: Axes, start: Array, end: Array, bend: float, is_on_route: bool, weight: str | None, boxes: Any
) -> None:
    colour, width = (plotting.BLUE, 2.0) if is_on_route else (plotting.GREY, 0.7)
    style: Arguments = {
        "arrowstyle": "-|>",
        "mutation_scale": 9,
        "connectionstyle": f"arc3,rad={bend}",
        "color": colour,
        "lw": width,
    }
    ends: Arguments = {"patchA": boxes[0], "patchB": boxes[1], "shrinkA": 3, "shrinkB": 3}
    ax.add_patch(FancyArrowPatch(tuple(start), tuple(end), zorder=5 + is_on_route, **style, **ends))
    if weight is not None:
        # The bend is a matter of the page, so the label's place is worked out there, when the picture is drawn.
        def place(_: object) -> Any:
            from matplotlib.transforms import Affine2D

            a, b = ax.transData.transform([start, end])
            control, share = (a + b) / 2 + bend * np.array([b[1] - a[1], a[0] - b[0]]), 0.42
            return Affine2D().translate(*((1 - share) ** 2 * a + 2 * share * (1 - share) * control + share**2 * b))

        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
        ink = plotting.BLUE if is_on_route else "#555555"
        ax.annotate(
            weight,
            (0, 0),
            xycoords=place,
            ha="center",
            va="center",
            fontsize=8,
            color=ink,
            bbox=box,
            zorder=7,
            annotation_clip=False,
        )


def draw_graph(
    ax: Axes,
    nodes: Sequence[Hashable],
    arcs: Sequence[Arc],
    route: Sequence[Hashable],
    *,
    key: str | None = None,
    name: Callable[[Any], str] = state_text,
    pruned: Collection[Hashable] = (),
    dropped: str = "pruned by the bound",
) -> None:
    """The first node is the start. Nodes are named where there is room, and otherwise only those of the route."""
    places, steps, on_route = layered_positions(nodes, arcs), set(zip(route, route[1:])), set(route)
    heights, boxes = Counter(x for x, _ in places.values()), {}
    has_room = len(heights) <= _MOST_NAMED_LAYERS
    for node, place in places.items():
        colour = "#CFE6F5" if node in on_route else "#EEEEEE" if node in pruned else "white"
        edge = plotting.BLUE if node in on_route else plotting.GREY if node in pruned else "#555555"
        if has_room and (node in on_route or max(heights.values()) <= _MOST_NAMED_IN_A_LAYER):
            width = max(6, 60 // len(heights))
            text = "\n".join(textwrap.wrap(plotting.literal(name(node), 2 * width), width)[:3])
            box = {"boxstyle": "round,pad=0.25", "facecolor": colour, "edgecolor": edge, "lw": 0.8}
            ink = "#888888" if node in pruned else "black"
            boxes[node] = ax.text(
                *place, text, ha="center", va="center", fontsize=7.5, color=ink, bbox=box, zorder=4
            ).get_bbox_patch()
        else:
            ax.scatter(*place, s=16, facecolor=plotting.BLUE if node in on_route else colour, edgecolor=edge, zorder=3)
    weights: dict[tuple[Hashable, Hashable], list[float]] = defaultdict(list)
    for tail, head, weight in arcs:
        weights[tail, head].append(weight)
    for (tail, head), each in weights.items():
        start, end = np.array(places[tail]), np.array(places[head])
        is_tagged = len(weights) <= _MOST_TAGGED_ARCS or (has_room and (tail, head) in steps)
        label = "/".join(shown(weight, 4) for weight in sorted(set(each))[:3]) if is_tagged else None
        if tail != head:
            bend = 0.0 if end[0] - start[0] == 1 and (head, tail) not in weights else 0.18
            _draw_arc(ax, start, end, bend, (tail, head) in steps, label, (boxes.get(tail), boxes.get(head)))
    ax.set(xlim=(-0.5, max(heights) + 0.5), ylim=(-0.03, 1.03))
    ax.set_axis_off()
    handles = [
        Line2D([], [], color=plotting.BLUE, lw=2, label="best route"),
        Line2D([], [], color=plotting.GREY, lw=0.7, label="other arcs"),
    ]
    if pruned:
        handles.append(Line2D([], [], lw=0, marker="s", mfc="#EEEEEE", mec=plotting.GREY, ms=9, label=dropped))
    title = key and plotting.literal(key, 110)
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=3,
        frameon=False,
        fontsize=9,
        title=title,
        title_fontsize=9,
    )


def draw_layers(ax: Axes, layers: Sequence[tuple[int, int]], size: str) -> None:
    """`layers` has the states made and the states kept."""
    if len(layers) < 2:
        plotting.say(
            ax,
            f"The network has {size}, too many to draw. No layer was searched, "
            f"since the first answer met the bound at the start.",
        )
        return
    (made, kept), edges = np.array(layers).T, np.arange(len(layers) + 1) - 0.5
    ax.stairs(made, edges, baseline=0, fill=True, color="#DDDDDD", label="reached, then pruned")
    ax.stairs(kept, edges, baseline=0, fill=True, color=plotting.BLUE, label="searched")
    ax.set(
        xlabel=f"arcs from the start\n(the network has {size}, too many to draw)",
        ylabel="states",
        xlim=(edges[0], edges[-1]),
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter("{x:,.0f}")
    plotting.legend(ax)
