"""A trans-shipment problem, validated."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from ..inputs.amounts import is_whole, reported_sum, require_exact
from ..inputs.links import Links


@dataclass(frozen=True, eq=False)
class Instance:
    """The weights of `links` are unit costs. A demand is a negative supply."""

    links: Links
    supplies: Array
    lower: Array
    capacities: Array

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

    def cost_of(self, flow: Array) -> float:
        used = flow > 0
        terms = zip(flow[used].tolist(), self.links.weights[used].tolist())
        if self.whole:
            return sum(int(amount) * int(cost) for amount, cost in terms)
        return reported_sum(math.fsum(amount * cost for amount, cost in terms), False)
