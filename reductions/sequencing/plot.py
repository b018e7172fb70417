"""A schedule as a Gantt chart, and two jobs as their plane."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ...core.compiled import Array
from ..answers import plotting
from .instance import Instance

_MOST_RECTANGLES = 200_000


def draw_gantt(ax: Axes, instance: Instance, starts: Array) -> None:
    shop = instance.shop
    styles = [(colour, hatch) for hatch in plotting.HATCHES for colour in plotting.COLOURS]
    groups = min(len(instance.jobs), len(styles) if len(instance.jobs) <= len(styles) else len(plotting.COLOURS))
    machines = list(instance.machines)
    machines = sorted(machines) if all(isinstance(name, int) for name in machines) else machines
    rows = np.argsort(instance.machines.positions(machines))[shop.machine]
    handles: list[Artist] = []
    for group, (colour, hatch) in enumerate(styles[:groups]):
        mine = (shop.job % groups == group) & (shop.duration > 0)
        ends = starts[mine] + shop.duration[mine]
        style = {"hatch": hatch, "edgecolor": "white"} if hatch else {}
        handles.append(plotting.draw_bars(ax, rows[mine], starts[mine], ends, colour, **style))
    names = [plotting.literal(name) for name in instance.jobs]
    if len(names) > groups:
        names = [f"{name}, {names[group + groups]}, …" for group, name in enumerate(names[:groups])]
    handles.append(ax.axvline((starts + shop.duration).max(initial=0), color="black", ls="--", lw=1))
    plotting.name_rows(ax, machines, "machine")
    ax.set_xlim(left=shop.release.min() if instance.clock.is_shown else 0)
    plotting.time_axis(ax, instance.clock)
    plotting.legend(ax, handles, [f"job {name}" for name in names] + ["makespan"])


def draw_plane(ax: Axes, instance: Instance, starts: Array) -> None:
    shop = instance.shop
    jobs = [np.flatnonzero((shop.job == job) & (shop.duration > 0)) for job in (0, 1)]
    x, y = (np.append(0, np.cumsum(shop.duration[job])) for job in jobs)
    rows_on: dict[int, list[int]] = {}
    for row, machine in enumerate(shop.machine[jobs[1]].tolist()):
        rows_on.setdefault(machine, []).append(row)
    clashes = [rows_on.get(machine, []) for machine in shop.machine[jobs[0]].tolist()]
    count = sum(map(len, clashes))
    if count <= _MOST_RECTANGLES:
        i, k = np.array([(column, row) for column, rows in enumerate(clashes) for row in rows], int).reshape(-1, 2).T
        style = {"facecolor": "#F6DDA6", "edgecolor": plotting.ORANGE, "lw": 0.8 if len(i) < 2000 else 0.2}
        plotting.draw_boxes(ax, x[i], y[k], x[i + 1], y[k + 1], label="both need one machine", **style)
        for column, row in zip(i, k) if len(i) <= 12 else ():
            name = plotting.literal(instance.machines[shop.machine[jobs[0][column]]], 12)
            ax.text(x[column : column + 2].mean(), y[row : row + 2].mean(), name, ha="center", va="center", fontsize=8)
    times = np.unique([starts, starts + shop.duration])
    progress = [
        np.interp(times, np.column_stack([starts, starts + shop.duration])[job].ravel(), done.repeat(2)[1:-1])
        if len(job)
        else np.zeros(len(times))
        for job, done in zip(jobs, (x, y))
    ]
    ax.plot(*progress, color=plotting.BLUE, lw=2.2, label="shortest route")
    ax.set_xlabel(f"work done on job {plotting.literal(instance.jobs[0])}")
    ax.set_ylabel(f"work done on job {plotting.literal(instance.jobs[1])}")
    ax.set_aspect("equal" if 0.2 * y[-1] < x[-1] < 5 * y[-1] else "auto")
    plotting.legend(ax, title=None if count <= _MOST_RECTANGLES else f"{count:,} rectangles\nare too small to draw")
