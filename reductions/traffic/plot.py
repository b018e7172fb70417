"""Flows on a map, and the difference between two sets of them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from ...core.compiled import Array
from ..answers import plotting
from ..inputs.amounts import shown
from ..inputs.links import Links
from ..routing.plot import positions
from .answer import Loading


def _right_hand_sides(ax: Axes, links: Links) -> tuple[Array, Array]:
    """Draw the bare network, and return each link moved a little to its right so that both directions show."""
    points, kind = positions(links)
    starts, ends = points[links.tails], points[links.heads]
    along = ends - starts
    lengths = np.hypot(*along.T)
    aside = along[:, ::-1] * [1, -1] / np.where(lengths > 0, lengths, 1)[:, None]
    aside *= min(0.008 * np.ptp(points, axis=0).max(), 0.1 * np.median(lengths))
    plotting.draw_lines(ax, starts + aside, ends + aside, color=plotting.GREY, lw=0.4, zorder=1)
    if len(points) <= plotting.MOST_NAMED:
        plotting.draw_points(ax, points, s=45, color="white", edgecolor="black", zorder=4)
        plotting.name_points(ax, points, list(links.nodes))
    plotting.map_axes(ax, points, kind)
    return starts + aside, ends + aside


def _widths(values: Array) -> Array:
    return np.asarray((5 if len(values) < 500 else 4) * values / (values.max() or 1))


def _key(width: float, colour: str, label: str, **style: Any) -> Line2D:
    return Line2D([], [], lw=width, color=colour, label=label, **style)


def draw_flows(ax: Axes, found: Loading) -> None:
    if not found.is_answered:
        plotting.say(ax, found.stranded())
        return
    starts, ends = _right_hand_sides(ax, found.instance.roads.links)
    flow, ratio = found.flow, np.nan_to_num(found.columns()["volume_over_capacity"])
    order, widths = np.argsort(ratio), _widths(flow)
    top = float(np.clip(np.percentile(ratio, 99), 1, 3))
    style = {"array": ratio[order], "cmap": "viridis_r", "norm": Normalize(0, top), "zorder": 2}
    lines = plotting.draw_lines(ax, starts[order], ends[order], lw=widths[order], **style)
    if len(flow) <= plotting.MOST_NAMED:
        plotting.draw_arrows(ax, starts[flow > 0], ends[flow > 0], "black", 4, most=plotting.MOST_NAMED)
    ax.figure.colorbar(lines, ax=ax, label="volume ÷ capacity", extend="max" if ratio.max() > top else "neither")
    keys = [_key(widths.max() * share, "#555555", f"flow {shown(flow.max() * share, 3)}") for share in (1, 0.25)]
    ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2, frameon=False, fontsize=9)


def draw_difference(ax: Axes, links: Links, change: Array) -> None:
    starts, ends = _right_hand_sides(ax, links)
    widths, keys = _widths(np.abs(change)), []
    for sign, colour, word in ((1, plotting.VERMILION, "more"), (-1, plotting.BLUE, "less")):
        mine = sign * change > 1e-6 * np.abs(change).max()
        if mine.any():
            plotting.draw_lines(ax, starts[mine], ends[mine], color=colour, lw=widths[mine], zorder=2)
            if len(change) <= plotting.MOST_NAMED:
                plotting.draw_arrows(ax, starts[mine], ends[mine], colour, 5, most=plotting.MOST_NAMED)
            keys.append(_key(widths[mine].max(), colour, f"{word} flow, up to {shown(np.abs(change[mine]).max(), 3)}"))
    closed = np.isinf(links.weights)
    if closed.any():
        plotting.draw_points(ax, (starts + ends)[closed] / 2, marker="x", s=70, color="black", zorder=5)
        keys.append(_key(0, "black", "closed", marker="x"))
    keys.append(_key(0.6, plotting.GREY, "unchanged"))
    plotting.legend(ax, keys, [str(key.get_label()) for key in keys])
