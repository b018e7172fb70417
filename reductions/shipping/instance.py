"""A trans-shipment problem, validated."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from ..inputs.amounts import is_whole, reported_sum, require_exact
from ..inputs.labels import Labels
from ..inputs.links import Links


@dataclass(frozen=True, eq=False)
class Instance:
    """The weights of `links` are unit costs. A demand is a negative supply."""

    links: Links
    supplies: Array
    lower: Array
    capacities: Array
    limited: tuple[int, ...] = ()  # nodes with a capacity; their ways out are the last nodes, joined by the last links

    def __post_init__(self) -> None:
        links = self.links
        if not len(links.nodes):
            raise InputError("a trans-shipment problem needs at least one node")
        for link in np.flatnonzero(self.lower > self.capacities):
            raise InputError(
                f"{links.describe(link)} must carry {self.lower[link]:g} but its capacity is {self.capacities[link]:g}"
            )
        for node in np.flatnonzero(self.supplies == -np.inf):
            raise InputError(f"the demand of {links.nodes[node]!r} is infinite; only a supply can be")
        if self.whole_amounts:
            require_exact(2 * self.needed, "the amounts")
        if is_whole(links.weights):
            require_exact(4 * np.sort(np.abs(links.weights))[-len(self.supplies) :].sum(), "the costs along a route")

    @cached_property
    def whole_amounts(self) -> bool:
        return all(map(is_whole, (self.supplies, self.lower, self.capacities)))

    @cached_property
    def whole(self) -> bool:
        return self.whole_amounts and is_whole(self.links.weights)

    @cached_property
    def needed(self) -> float:
        """What must move: the demands, and what lower bounds send out and back."""
        return float(-self.supplies.sum(where=self.supplies < 0) + 2 * self.lower.sum())

    @cached_property
    def site_of(self) -> Array:
        """The user's node that each node stands for."""
        return np.append(np.arange(len(self.supplies) - len(self.limited)), np.array(self.limited, np.int64))

    @cached_property
    def own_links(self) -> Links:
        """The network as the user gave it."""
        links = self.links
        if not self.limited:
            return links
        nodes, count = len(links.nodes) - len(self.limited), len(links.ids) - len(self.limited)
        ends = self.site_of[links.tails[:count]], links.heads[:count]
        return Links(
            Labels(links.nodes[:nodes], "node"), Labels(links.ids[:count], "link"), *ends, links.weights[:count], "cost"
        )

    def by_site(self, values: Array) -> Array:
        return np.bincount(self.site_of, values) if len(values) and self.limited else values

    def cost_of(self, flow: Array) -> float:
        used = flow > 0
        terms = zip(flow[used].tolist(), self.links.weights[used].tolist())
        if self.whole:
            return sum(int(amount) * int(cost) for amount, cost in terms)
        return reported_sum(math.fsum(amount * cost for amount, cost in terms), False)


def with_node_capacities(instance: Instance, throughput: Array) -> Instance:
    """A node that can handle only so much becomes a way in and a way out, joined by a link of that capacity."""
    links, limited = instance.links, np.flatnonzero(np.isfinite(throughput))
    if not len(limited):
        return instance
    way_out, names = np.arange(len(links.nodes)), links.nodes.take(limited)
    way_out[limited] = len(links.nodes) + np.arange(len(limited))
    split = replace(
        links,
        nodes=Labels([*links.nodes, *((name, "out") for name in names)], "node"),
        ids=Labels([*links.ids, *((name, "through") for name in names)], "link"),
        tails=np.append(way_out[links.tails], limited),
        heads=np.append(links.heads, way_out[limited]),
        weights=np.append(links.weights, np.zeros(len(limited))),
    )
    # A supply must pass through the node to leave it, and a demand to arrive.
    supplies = np.append(instance.supplies, np.minimum(instance.supplies[limited], 0))
    supplies[limited] = np.maximum(supplies[limited], 0)
    lower, capacities = (
        np.append(instance.lower, np.zeros(len(limited))),
        np.append(instance.capacities, throughput[limited]),
    )
    return Instance(split, supplies, lower, capacities, tuple(limited.tolist()))
