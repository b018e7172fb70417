"""The options for reading a network, bundled so that the reader of every format takes the same argument."""

from collections.abc import Hashable
from typing import NamedTuple, cast

from ..tables.headers import Column


class _DefaultFalse(int):
    """Equals False, and can be told by identity from a False that the user gave."""

    def __repr__(self) -> str:
        return "False"


UNSTATED = cast(bool, _DefaultFalse())


class LinkOptions(NamedTuple):
    source: Hashable = None
    target: Hashable = None
    weight: Hashable = None
    undirected: bool = False
    mode: str | None = None
    join_within: float | None = None
    avoid_centroids: bool = False
    for_traffic: tuple[Column, ...] = ()  # the free-flow time, and then what else an assignment reads
    directed: bool = False  # whether the user has confirmed that a table's links are one-way
