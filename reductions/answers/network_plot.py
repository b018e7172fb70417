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
_MOST_NAMED_IN_A_LAYER, _MOST_NAMED_LAYERS, _MOST_TAGGED_ARCS = 18, 20, 40
_LAYER_INCHES, _ROW_INCHES = 1.15, 0.5

Arc = tuple[Hashable, Hashable, float | str]
Places = dict[Hashable, tuple[float, float]]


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


def layered_positions(nodes: Sequence[Hashable], arcs: Sequence[Arc]) -> Places:
    """Each node stands level with those that lead to it, as far as its layer allows."""
    depth, sources = _depths(nodes, arcs), defaultdict(list)
    for tail, head, _ in arcs:
        sources[head].append(tail)
    places: Places = {}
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
    ax.add_patch(FancyArrowPatch(tuple(start), tuple(end), zorder=1 + is_on_route, **style, **ends))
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


def _draw_nodes(
    ax: Axes, places: Places, name: Callable[[Any], str], on_route: Collection[Hashable], pruned: Collection[Hashable]
) -> dict[Hashable, Any]:
    """Nodes are named where there is room, and otherwise only those of the route. Returns the boxes of the names."""
    heights, boxes = Counter(x for x, _ in places.values()), {}
    has_room, all_fit = len(heights) <= _MOST_NAMED_LAYERS, max(heights.values()) <= _MOST_NAMED_IN_A_LAYER
    if has_room:
        plotting.enlarge(ax, _LAYER_INCHES * len(heights), 1.2 + _ROW_INCHES * max(heights.values()) * all_fit)
    inches = ax.figure.bbox.width / ax.figure.dpi * min(1, 1.25 * ax.get_position().width) / len(heights)
    width = max(7, min(24, int(11 * inches)))
    for node, place in places.items():
        colour = "#CFE6F5" if node in on_route else "#EEEEEE" if node in pruned else "white"
        edge = plotting.BLUE if node in on_route else plotting.GREY if node in pruned else "#555555"
        if has_room and (node in on_route or all_fit):
            parts = [plotting.literal(part, 2 * width) for part in name(node).split("\n")[:3]]
            text = "\n".join(line for part in parts for line in textwrap.wrap(part, width)[:3])
            box = {"boxstyle": "round,pad=0.25", "facecolor": colour, "edgecolor": edge, "lw": 0.8}
            ink = "#888888" if node in pruned else "black"
            label = ax.text(*place, text, ha="center", va="center", fontsize=7.5, color=ink, bbox=box, zorder=4)
            boxes[node] = label.get_bbox_patch()
        else:
            ax.scatter(*place, s=16, facecolor=plotting.BLUE if node in on_route else colour, edgecolor=edge, zorder=3)
    return boxes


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
    route_name: str = "best route",
) -> None:
    """The first node is the start. An arc's label is its weight, or words."""
    places, steps = layered_positions(nodes, arcs), set(zip(route, route[1:]))
    boxes = _draw_nodes(ax, places, name, set(route), pruned)
    labels: dict[tuple[Hashable, Hashable], list[str]] = defaultdict(list)
    for tail, head, weight in arcs:
        labels[tail, head].append(plotting.literal(weight, 14) if isinstance(weight, str) else shown(weight, 4))
    all_fit = sum(map(any, labels.values())) <= _MOST_TAGGED_ARCS
    for (tail, head), each in labels.items():
        start, end = np.array(places[tail]), np.array(places[head])
        is_tagged = bool(boxes) and (all_fit or (tail, head) in steps)
        label = "/".join(list(dict.fromkeys(filter(None, each)))[:3]) if is_tagged else ""
        if tail != head:
            bend = 0.0 if end[0] - start[0] == 1 and (head, tail) not in labels else 0.18
            _draw_arc(ax, start, end, bend, (tail, head) in steps, label or None, (boxes.get(tail), boxes.get(head)))
    ax.set(xlim=(-0.5, max(x for x, _ in places.values()) + 0.5), ylim=(-0.03, 1.03))
    ax.set_axis_off()
    handles = [
        Line2D([], [], color=plotting.BLUE, lw=2, label=route_name),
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
