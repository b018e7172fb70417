"""A project as a Gantt chart."""

import numpy as np
from matplotlib.axes import Axes

from ..answers import plotting
from ..answers.shapes import Columns


def draw_plan(ax: Axes, columns: Columns) -> None:
    starts, ends, critical = columns["earliest_start"], columns["earliest_finish"], columns["critical"]
    order = np.lexsort((ends, starts))
    rows = np.argsort(order)
    plotting.draw_bars(ax, rows, ends, columns["latest_finish"], "#E3E3E3", label="slack")
    plotting.draw_bars(ax, rows[~critical], starts[~critical], ends[~critical], plotting.SKY, label="can slip")
    thick = {"linewidth": 1.2} if len(rows) > 300 else {}
    plotting.draw_bars(
        ax, rows[critical], starts[critical], ends[critical], plotting.VERMILION, label="critical", **thick
    )
    if (starts == ends).any() and len(rows) <= 300:
        ax.scatter(
            starts[starts == ends],
            rows[starts == ends],
            marker="D",
            s=22,
            color="black",
            label="milestone",
            clip_on=False,
        )
    plotting.name_rows(ax, [columns["activity"][row] for row in order], "activity")
    ax.set_xlabel("time from the start of the project")
    ax.set_xlim(left=0)
    plotting.legend(ax)
