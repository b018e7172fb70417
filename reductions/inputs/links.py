"""The data behind a network, in the user's terms."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from .amounts import LARGEST_EXACT, decimal_scale, is_whole, require_exact
from .headers import header_key
from .labels import Labels, listed
from .table import Table

MOST_NODES = 20_000_000


@dataclass(frozen=True, eq=False)
class Links:
    """A link is one of the user's rows. A lane is one direction of travel on it.

    In a two-way network, lane `l + len(ids)` is link `l` taken backwards; otherwise lanes and links are the same.
    """

    nodes: Labels
    ids: Labels
    tails: Array
    heads: Array
    weights: Array
    weight_name: str
    two_way: bool = False
    attributes: Mapping[Any, Array] = field(default_factory=dict)
    zones: Array = field(default_factory=lambda: np.zeros(0, np.int64))  # nodes that no route passes through
    points: Array | None = None
    geographic: bool = False  # points are (longitude, latitude)
    shapes: Mapping[int, Array] = field(default_factory=dict)  # the points along links that are not straight
    turns: Mapping[tuple[int, int], float] = field(default_factory=dict)  # by pair of lanes; infinity is a ban
    u_turn: float = 0.0
    timed_weights: Array | None = None  # by lane; overrides `weights` for one journey through a varying network
    way_back: Mapping[int, int] = field(default_factory=dict)  # the second link of each row that runs both ways
    notes: Mapping[str, Any] = field(default_factory=dict)  # what the reader has to say about the file

    @cached_property
    def whole(self) -> bool:
        costs = np.concatenate([self.weights, list(self.turns.values()), [self.u_turn]])
        if self.timed_weights is not None or not is_whole(costs):
            return False
        costs = costs[np.isfinite(costs)]
        if costs.sum() >= LARGEST_EXACT:
            require_exact(np.sort(costs)[-max(1, len(self.nodes) - 1) :].sum(), "the weights along a route")
        return True

    @cached_property
    def has_decimals(self) -> bool:
        """Whether the weights are short decimals, whose sums should be shown as such."""
        return not self.whole and decimal_scale(self.weights[:1000], 1e6) is not None

    @cached_property
    def lane_tails(self) -> Array:
        return np.concatenate([self.tails, self.heads]) if self.two_way else self.tails

    @cached_property
    def lane_heads(self) -> Array:
        return np.concatenate([self.heads, self.tails]) if self.two_way else self.heads

    @cached_property
    def lane_weights(self) -> Array:
        if self.timed_weights is not None:
            return self.timed_weights
        return np.tile(self.weights, 2) if self.two_way else self.weights

    @cached_property
    def _lanes_by_ends(self) -> tuple[Array, Array]:
        keys = self.lane_tails.astype(np.int64) * len(self.nodes) + self.lane_heads
        order = np.argsort(keys, kind="stable")
        return keys[order], order

    def lanes_between(self, tail: int, head: int) -> Array:
        keys, order = self._lanes_by_ends
        key = tail * len(self.nodes) + head
        return order[np.searchsorted(keys, key) : np.searchsorted(keys, key, "right")]

    def lanes_leaving(self) -> dict[int, list[int]]:
        leaving = defaultdict(list)
        for lane, tail in enumerate(self.lane_tails.tolist()):
            leaving[tail].append(lane)
        return leaving

    def named(self, key: Any) -> Array:
        """The links that an id, or a (from, to) pair of nodes, stands for."""
        position = self.ids.find(key)
        if position is not None or not (isinstance(key, tuple | list) and len(key) == 2):
            link = self.ids.position(key)
            return np.array([link, self.way_back[link]] if link in self.way_back else [link])
        lanes = self.lanes_between(self.nodes.position(key[0]), self.nodes.position(key[1]))
        if not len(lanes):
            raise InputError(f"there is no link from {key[0]!r} to {key[1]!r}")
        return np.unique(lanes % len(self.ids))

    def describe(self, link: int | np.integer[Any]) -> str:
        return f"link {self.nodes[self.tails[link]]!r} → {self.nodes[self.heads[link]]!r}"

    def table(self) -> Table:
        """The columns that came with the links."""
        return Table("the network", self.attributes, list(self.ids), None, "link")

    def attribute(self, name: Any) -> Array:
        for known, values in self.attributes.items():
            if header_key(known) == header_key(name):
                return values
        raise InputError(f"the links have no column {name!r}; they have {listed(map(repr, self.attributes), 30)}")

    @cached_property
    def dead_ends(self) -> Array:
        """Whether each lane leads to a node that can only be left by turning round."""
        least, most = np.full(len(self.nodes), len(self.nodes)), np.full(len(self.nodes), -1)
        np.minimum.at(least, self.lane_tails, self.lane_heads)
        np.maximum.at(most, self.lane_tails, self.lane_heads)
        return np.asarray((least == most)[self.lane_heads])

    def turn_cost(self, before: int, after: int) -> float:
        turns_round = self.lane_tails[before] == self.lane_heads[after] and not self.dead_ends[before]
        return self.turns.get((before, after), self.u_turn if turns_round else 0.0)
