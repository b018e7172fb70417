"""The moves of a route, each as a bar from the cost before it to the cost after it."""

import numpy as np
from matplotlib.axes import Axes

from ..answers import plotting
from ..answers.shapes import Columns


def draw_moves(ax: Axes, columns: Columns, summary: str) -> None:
    if not columns["move"]:
        plotting.say(ax, summary)
        return
    ends, rows = np.array(columns["total"], float), np.arange(len(columns["move"]))
    thick = {"linewidth": 1.5} if len(rows) > 300 else {}
    plotting.draw_bars(ax, rows, ends - columns["cost"], ends, plotting.SKY, label="cost of the move", **thick)
    for row, end, state in zip(rows, ends, columns["state"]) if len(rows) <= 30 else ():
        ax.annotate(
            plotting.literal(f"→ {state}"), (end, row), (4, 0), textcoords="offset points", va="center", fontsize=8
        )
    plotting.name_rows(ax, [f"{number}. {move}" for number, move in enumerate(columns["move"], 1)], "move")
    ax.set_xlim(0, 1.3 * ends[-1] or 1)
    ax.set_xlabel("cost so far")
    plotting.legend(ax)
