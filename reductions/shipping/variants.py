"""Shortages, maximum flows and the opposite convention of signs, each stated as a plain min-cost flow."""

from dataclasses import replace

import numpy as np

from ...core.runtime.compiled import Array
from ..common.links.links import Links
from ..common.values.amounts import LARGEST_EXACT
from ..common.values.labels import Labels
from .instance import Instance


def _extended(instance: Instance, costs: Array, supplies: Array, added: tuple[Array, Array, Array]) -> Instance:
    """`added` has the tails, the heads and the capacities of the new links, which come last."""
    links, (tails, heads, capacities) = instance.links, added
    nodes = links.nodes if len(supplies) == len(links.nodes) else Labels(range(len(supplies)), "node")
    ends = np.append(links.tails, tails), np.append(links.heads, heads)
    return Instance(
        Links(nodes, Labels(range(len(costs)), "link"), *ends, costs, "cost"),
        supplies,
        np.append(instance.lower, np.zeros(len(tails))),
        np.append(instance.capacities, capacities),
    )


def with_dummy_source(instance: Instance, shortage: float | None) -> Instance:
    """Add a dummy source that supplies `shortage` to the demands at no cost.

    With None its supply is unlimited and only its links have a cost, so that the least cost is the least shortage.
    """
    needy = np.flatnonzero(instance.supplies < 0)
    if shortage is None:
        costs = np.append(np.zeros(len(instance.lower)), np.ones(len(needy)))
    else:
        costs = np.append(instance.links.weights, np.zeros(len(needy)))
    supplies = np.append(instance.supplies, np.inf if shortage is None else shortage)
    return _extended(instance, costs, supplies, (np.full(len(needy), len(supplies) - 1), needy, -supplies[needy]))


def with_signs_turned(instance: Instance) -> Instance | None:
    """Each supply as a demand and each demand as a supply, at no cost. None if the signs cannot have been mistaken."""
    net = 0 - instance.by_given_node(instance.supplies)
    if not -LARGEST_EXACT / 4 < net[net < 0].sum() < 0 < net.max():
        return None
    supplies = np.zeros(len(instance.supplies))
    supplies[np.where(net < 0, instance.out_node, np.arange(len(net)))] = net
    return replace(instance, supplies=supplies, links=replace(instance.links, weights=np.zeros(len(instance.lower))))


def with_return_link(instance: Instance) -> Instance:
    """Add a link of cost -1 from the sink to the source, so that the cheapest circulation is a maximum flow."""
    assert instance.terminals is not None
    source, sink = instance.terminals
    added = instance.out_node[[sink]], np.array([source]), np.array([np.inf])
    return _extended(instance, np.append(instance.links.weights, -1), instance.supplies, added)
