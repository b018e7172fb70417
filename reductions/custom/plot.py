"""A user's state graph with the route on it, or its layers where it is too large."""

import math
from typing import Any

from matplotlib.axes import Axes

from ..answers import network_plot
from ..answers.solution import Stats
from .instance import Instance
from .listing import moves_within


def draw_states(ax: Axes, instance: Instance, states: list[Any], stats: Stats) -> None:
    try:
        moves = moves_within(instance, math.inf, network_plot.MOST_DRAWN, 1.0)
    except (ArithmeticError, LookupError):  # the user's functions need not work on states that no search would reach
        moves = None
    if moves is None:
        network_plot.draw_summary(ax, stats, Axes.set_axis_off)
        return
    arcs = [(state, move.state, move.cost) for state, onward in moves.items() for move in onward]
    key = f"states are ({', '.join(instance.start._fields)})" if hasattr(instance.start, "_fields") else None
    network_plot.draw_graph(ax, list(moves), arcs, states, key=key)
