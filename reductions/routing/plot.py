"""A route drawn on its network."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from ...core.compiled import Array
from ..answers import plotting
from ..inputs.amounts import shown
from ..inputs.links import Links
from .answer import Journey

if TYPE_CHECKING:
    import pandas as pd


def positions(links: Links) -> tuple[Array, str | None]:
    """Where to draw each node, and what kind of axes those positions need."""
    if links.points is None:
        return plotting.layout(len(links.nodes), links.tails, links.heads), None
    return links.points, "geographic" if links.geographic else "plane"


def lines_of(links: Links, points: Array) -> list[Array]:
    lines = list(np.stack([points[links.tails], points[links.heads]], axis=1))
    for link in links.shapes if links.points is not None else ():
        lines[link] = links.line(link)
    return lines


def _place(route: Journey, side: int, points: Array) -> Array:
    return points[(route.source, route.target)[side]] if route.links.points is None else route.place(side)


def draw_streets(ax: Axes, links: Links, points: Array) -> None:
    width = 1.2 if len(links.ids) < 500 else 0.5
    plotting.draw_polylines(ax, lines_of(links, points), color=plotting.GREY, lw=width, label="links")
    if links.credit:
        plotting.credit(ax, links.credit)
    if len(points) <= plotting.MOST_NAMED:
        plotting.draw_points(ax, points, s=25, color="#777777", zorder=2)
        plotting.name_points(ax, points, list(links.nodes))
        ends = set(zip(links.lane_tails.tolist(), links.lane_heads.tolist()))
        tails, heads = np.array([pair for pair in ends if pair[::-1] not in ends], int).reshape(-1, 2).T
        plotting.draw_arrows(ax, points[tails], points[heads], plotting.GREY, most=200)


def zoom_to(ax: Axes, line: Array, points: Array) -> None:
    """On a large map, show the surroundings of a line rather than everything."""
    if len(points) > 500 and np.ptp(line, axis=0).max() > 0:
        margin = 0.15 * np.ptp(line, axis=0).max()
        ax.ignore_existing_data_limits = True
        ax.update_datalim([line.min(axis=0) - margin, line.max(axis=0) + margin])


def _draw_line(ax: Axes, route: Journey, points: Array, label: str | None) -> Array:
    line = points[[route.source, *route.links.lane_heads[route.lanes]]]
    if route.links.points is not None:
        line = route.points()
    if route.length is not None:
        ax.plot(*line.T, color=plotting.BLUE, lw=2.2, label=label, zorder=3)
        plotting.draw_arrows(ax, line[:-1], line[1:], plotting.BLUE, 2.5, most=12 if label == "route" else 3)
    return line


def draw_route(ax: Axes, route: Journey) -> None:
    links, lanes = route.links, route.lanes
    points, kind = positions(links)
    draw_streets(ax, links, points)
    line = _draw_line(ax, route, points, "route")
    if len(links.ids) <= plotting.MOST_NAMED and not any(route.joins):
        for tail, head, weight in zip(links.lane_tails[lanes], links.lane_heads[lanes], links.lane_weights[lanes]):
            plotting.tag(ax, points[tail], points[head], shown(weight, 4))
    plotting.draw_points(ax, _place(route, 0, points), s=90, color=plotting.GREEN, label="source", zorder=4)
    plotting.draw_points(ax, _place(route, 1, points), s=90, c=plotting.VERMILION, marker="s", label="target", zorder=4)
    zoom_to(ax, np.vstack([line, points[route.target]]), points)
    plotting.map_axes(ax, points, kind)
    plotting.legend(ax)


def draw_legs(ax: Axes, legs: Sequence[Journey]) -> None:
    links = legs[0].links
    points, kind = positions(links)
    draw_streets(ax, links, points)
    lines = [_draw_line(ax, leg, points, None if number else "streets driven") for number, leg in enumerate(legs)]
    stops = np.array(list({leg.name(side): _place(leg, side, points) for leg in legs for side in (0, 1)}.values()))
    few = len(stops) <= plotting.MOST_NAMED
    plotting.draw_points(ax, stops, s=150 if few else 12, color=plotting.ORANGE, label="stops, in order", zorder=4)
    for number, stop in enumerate(stops if few else (), 1):
        ax.annotate(str(number), stop, ha="center", va="center", fontsize=8, zorder=5)
    zoom_to(ax, np.vstack(lines), points)
    plotting.map_axes(ax, points, kind)
    plotting.legend(ax)


def draw_matrix(ax: Axes, frame: "pd.DataFrame", weight_name: str) -> None:
    image = ax.imshow(np.ma.masked_invalid(frame.to_numpy(float)), cmap="viridis", aspect="auto")
    ax.figure.colorbar(image, ax=ax, label=f"{plotting.literal(weight_name)} (white: no route)")
    plotting.name_rows(ax, list(frame.index), "origin")
    columns = range(0, frame.shape[1], -(-frame.shape[1] // 30))
    ax.set_xticks(columns, [plotting.literal(frame.columns[column]) for column in columns], rotation=90, fontsize=9)
    ax.set_xlabel("destination")
