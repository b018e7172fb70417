"""The validated data of a network: its nodes, links, attributes, geometry and turn rules."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..tables.headers import header_key
from ..tables.table import Table
from ..values import geography
from ..values.amounts import LARGEST_EXACT, decimal_scale, is_whole, require_exact
from ..values.labels import Labels, listed
from .keys import Mask

MOST_NODES = 20_000_000
OSM_CREDIT = "© OpenStreetMap contributors"
# Columns that a network gains, and keeps when it is saved.
BARRED = "barred_by_rule"  # the layer closes the link to this mode, whatever the weight
SHUT = "shut_by_change"  # the link was open until a change closed it
LEVELS = ("start_level", "end_level")
ASSUMED_SPEEDS = "assumed_speeds"  # a note: the warning that is due once the `minutes` are used
_NAMING_COLUMNS = ("name", "streetname", "street", "roadname", "bridgename", "ref")


@dataclass(eq=False)
class OneWayDoubt:
    """That a table's links were taken as one-way unasked. Networks made from it share this, and so warn only once."""

    table: str
    is_headed: bool  # whether its headers state a direction, as from and to do
    advice: str = "Say which with undirected=True or undirected=False (--undirected or --directed)"
    checks_left: int = 200  # so that a long run of queries is not slowed
    has_warned: bool = False
    two_way: Any = None  # the links that were last checked, and the router on their two-way copy


@dataclass(frozen=True, eq=False)
class Links:
    """A link is one of the user's rows. A lane is one direction of travel on it: a directed arc, not a traffic lane.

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
    points: Array | None = None  # [node, axis]
    geographic: bool = False  # points are (longitude, latitude)
    shapes: Mapping[int, Array] = field(default_factory=dict)  # the points along links that are not straight
    turns: Mapping[tuple[int, int], float] = field(default_factory=dict)  # by pair of lanes; infinity is a ban
    u_turn: float = 0.0
    timed_weights: Array | None = None  # by lane; overrides `weights` for one journey through a varying network
    way_back: Mapping[int, int] = field(default_factory=dict)  # the second link of each row that runs both ways
    notes: Mapping[str, Any] = field(default_factory=dict)  # what the reader has to say about the file
    banned_runs: tuple[tuple[int, ...], ...] = ()  # three lanes or more that may not be driven one after another
    crs: str | None = None  # of points that are projected
    credit: str | None = None  # for pictures
    parts: Mapping[str, Array] = field(default_factory=dict)  # the pieces of each split link, by its id or ends as text
    shares: Mapping[int, float] = field(default_factory=dict)  # each piece's fraction of its link
    one_way_doubt: OneWayDoubt | None = None

    @property
    def has_turn_rules(self) -> bool:
        return bool(self.turns or self.u_turn or self.banned_runs)

    @property
    def is_a_map(self) -> bool:
        return self.points is not None and (self.geographic or self.crs is not None)

    @property
    def name_columns(self) -> list[Hashable]:
        """The attributes that name streets, the likeliest first."""
        return [header for key in _NAMING_COLUMNS for header in self.attributes if header_key(header) == key]

    def marked(self, column: str) -> Array:
        """Whether each link has a flag such as BARRED or SHUT."""
        return np.asarray(self.attributes[column] == 1) if column in self.attributes else np.zeros(len(self.ids), bool)

    def with_weights(self, weights: Array) -> "Links":
        """A copy with new weights. A map marks the links that this closes as SHUT, since places may lie on them."""
        if BARRED in self.attributes:
            weights = np.where(self.marked(BARRED), np.inf, weights)
        if self.points is None:
            return replace(self, weights=weights)
        is_shut = np.isinf(weights) & (np.isfinite(self.weights) | self.marked(SHUT))
        others = {name: cells for name, cells in self.attributes.items() if name != SHUT}
        return replace(self, weights=weights, attributes=others | {SHUT: is_shut} if is_shut.any() else others)

    @cached_property
    def before_closures(self) -> "Links":
        """A copy with the SHUT links open again, at an arbitrary weight."""
        return (
            replace(self, weights=np.where(self.marked(SHUT), 1.0, self.weights)) if SHUT in self.attributes else self
        )

    def warn_if_assumed(self, column: object) -> None:
        if column == "minutes" and ASSUMED_SPEEDS in self.notes:
            warn(self.notes[ASSUMED_SPEEDS])

    def known_points(self) -> Array:
        if self.points is None:
            raise InputError("this network has no coordinates")
        return self.points

    @cached_property
    def in_degrees(self) -> "Links":
        """The same links with longitudes and latitudes."""
        if not self.is_a_map:
            raise InputError("this needs longitudes and latitudes, and the network has none")
        if self.crs is None:
            return self
        lines = [self.known_points(), *self.shapes.values()]
        points, *bent = np.split(
            geography.in_degrees(np.vstack(lines), self.crs), np.cumsum(list(map(len, lines)))[:-1]
        )
        return replace(self, points=points, shapes=dict(zip(self.shapes, bent)), geographic=True, crs=None)

    def line(self, lane: int) -> Array:
        """The points along a lane, from its tail. A file may list them either way round."""
        ends = self.known_points()[[self.lane_tails[lane], self.lane_heads[lane]]]
        shape = self.shapes.get(lane % len(self.ids))
        if shape is None:
            return ends
        ahead, back = (np.abs(shape[order] - ends).sum() for order in ([0, -1], [-1, 0]))
        return shape[::-1] if back < ahead or (back == ahead and lane >= len(self.ids)) else shape

    @cached_property
    def whole(self) -> bool:
        """Whether all weights and turn costs are integers. It is an InputError if a route's sum could be inexact."""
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
    def lane_head_names(self) -> Array:
        return np.asarray(self.nodes.array[self.lane_heads])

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
        """The links that a key stands for: an id, (from, to) or a mask. `chosen_links` also knows streets."""
        if isinstance(key, Mask):
            return self._masked(key)
        if self.parts and (parts := self.parts.get(str(tuple(key) if isinstance(key, list) else key))) is not None:
            return parts
        position = self.ids.find(key)
        if position is not None or not (isinstance(key, tuple | list) and len(key) == 2):
            link = self.ids.position(key)
            return np.array([link, self.way_back[link]] if link in self.way_back else [link])
        lanes = self.lanes_between(self.nodes.position(key[0]), self.nodes.position(key[1]))
        if not len(lanes):
            raise InputError(f"there is no link from {key[0]!r} to {key[1]!r}")
        return np.unique(lanes % len(self.ids))

    def _masked(self, mask: Mask) -> Array:
        """The links that a mask selects: by its labels if they are the links' ids, and otherwise by position."""
        rows = len(self.ids) - len(self.way_back)
        if mask.labels is not None and (mask.are_ids or set(mask.labels) in (set(self.ids), set(self.ids[:rows]))):
            found = {link for key in itertools.compress(mask.labels, mask.values) for link in self.named(key).tolist()}
            unwanted = {self.ids.find(key) for key in itertools.compress(mask.labels, ~mask.values)}
            return np.array(sorted(found - unwanted), np.int64)
        if len(mask.values) not in (rows, len(self.ids)):
            raise InputError(
                f"the mask has {len(mask.values):,} values and there are {len(self.ids):,} links; "
                "make it from the network's own `links`"
            )
        chosen = np.flatnonzero(mask.values).tolist()
        back = [self.way_back[link] for link in chosen if link in self.way_back and len(mask.values) == rows]
        return np.array(chosen + back, np.int64)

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
        turns_round = self.u_turn and self.lane_tails[before] == self.lane_heads[after] and not self.dead_ends[before]
        return self.turns.get((before, after), self.u_turn if turns_round else 0.0)
