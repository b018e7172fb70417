"""The reduction: a node for the start of each activity, and arcs of minus the time that must pass between them.

The shortest route from the project's start to its finish is then the critical path.
"""

import numpy as np

from ...core.compiled import Array
from ...core.networks.acyclic import acyclic_tree
from ...core.networks.graph import Graph
from .answer import Timing
from .instance import Activities


def activity_graph(activities: Activities) -> Graph:
    """The project's start and finish are the last two nodes."""
    durations, earlier, later, lags, _ = activities
    size, each = len(durations), np.arange(len(durations))
    tails = np.concatenate([earlier, each, np.full(size, size)])
    heads = np.concatenate([later, np.full(size, size + 1), each])
    return Graph(size + 2, tails, heads, 0 - np.concatenate([durations[earlier] + lags, durations, np.zeros(size)]))


def timing_of(activities: Activities) -> Timing:
    graph, size = activity_graph(activities), len(activities.durations)
    order = np.concatenate([[size], activities.order, [size + 1]])
    ahead, behind = acyclic_tree(graph.forward, order, size), acyclic_tree(graph.backward, order[::-1], size + 1)
    earliest, free_slack = 0 - ahead.distance, np.full(size + 2, np.inf)
    np.minimum.at(free_slack, graph.tails, earliest[graph.heads] - earliest[graph.tails] + graph.weights)
    previous, path = graph.tails[ahead.via_arc].tolist(), [size + 1]
    while path[-1] != size:
        path.append(previous[path[-1]])
    latest = earliest[-1] + behind.distance
    # Sums of floats leave crumbs of slack on activities that have none.
    crumb = 0 if (graph.weights % 1 == 0).all() else 1e-12 * earliest[-1]
    latest, free_slack = (
        np.where(latest - earliest <= crumb, earliest, latest),
        np.where(free_slack <= crumb, 0, free_slack),
    )
    return Timing(
        earliest[:size], latest[:size], free_slack[:size], _from_the_first(path[-2:0:-1], activities, earliest)
    )


def _from_the_first(path: list[int], activities: Activities, earliest: Array) -> list[int]:
    """Routes tie where milestones take no time. Take in those that begin and end the path, as people expect."""
    durations, earlier, later, lags, _ = activities
    tight = earliest[earlier] + durations[earlier] + lags == earliest[later]
    before, after = (
        dict(zip(keys[keep].tolist(), values[keep].tolist()))
        for keys, values, keep in ((later, earlier, tight), (earlier, later, tight & (lags == 0)))
    )
    while path[0] in before:
        path.insert(0, before[path[0]])
    while path[-1] in after:
        path.append(after[path[-1]])
    return path
