"""The core's searches, on a function's control flow."""

import numpy as np

from ...core.networks.graph import Graph
from ...core.networks.trees import shortest_tree
from ...core.networks.two_ended import Path, TwoEndedSearch
from .control_flow import ENTRY
from .instance import Instance


def _graph(instance: Instance) -> Graph:
    links = instance.links
    return Graph(len(links.nodes), links.tails, links.heads, links.weights)


def shortest_way(instance: Instance, target: int) -> Path:
    return TwoEndedSearch(_graph(instance)).path(ENTRY, target)


def unreachable(instance: Instance) -> list[int]:
    distances = shortest_tree(_graph(instance).forward, [ENTRY]).distance[len(instance.flow.lines) :]
    return [line for line, distance in zip(instance.lines, distances) if distance == np.inf]
