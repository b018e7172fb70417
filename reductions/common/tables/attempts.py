"""The record of one attempt at reading a problem, from which advice is worked out if it is refused."""

import contextlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from .grid import Grid
from .layouts import Layout, Proposal, Told

Loaded = TypeVar("Loaded")


@dataclass
class Seen:
    """A table that was offered to some layouts. `proposal` is the one chosen, or None if none was."""

    key: str
    grid: Grid
    layouts: Sequence[Layout]
    told: Told
    proposal: Proposal | None = None


@dataclass
class Attempt:
    loaded: dict[Hashable, Any]  # shared with later attempts, since a stream can be read only once
    tables: list[Seen] = field(default_factory=list)


_CURRENT: ContextVar[Attempt | None] = ContextVar("attempt", default=None)


def is_attempting() -> bool:
    return _CURRENT.get() is not None


@contextlib.contextmanager
def attempting(attempt: Attempt) -> Iterator[None]:
    token = _CURRENT.set(attempt)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def recorded(table: Seen) -> Seen:
    if attempt := _CURRENT.get():
        attempt.tables.append(table)
    return table


def remembered(key: Hashable, load: Callable[[], Loaded]) -> Loaded:
    """What `load` gives, which is called once for all the attempts at one problem."""
    attempt = _CURRENT.get()
    if attempt is None:
        return load()
    if key not in attempt.loaded:
        attempt.loaded[key] = load()
    return cast(Loaded, attempt.loaded[key])
