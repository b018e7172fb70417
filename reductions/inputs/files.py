"""Files, for the few methods that take a path. Reading and writing them lies above, and is handed down on import."""

import os
from collections.abc import Callable
from typing import Any, NamedTuple

from .headers import Column
from .links import Links
from .reading import Ledger

FilePath = str | os.PathLike[str]


class Files(NamedTuple):
    read_places: Callable[[Any, tuple[Column, ...], Ledger], Any]  # a Table, or a GeoDataFrame
    read_demand: Callable[[Any, Ledger], Any]
    write_page: Callable[[FilePath, str], None]
    write_gif: Callable[[FilePath, bytes], None]
    save_network: Callable[[FilePath, Links, Any], None]  # with the ranks of a prepared one
    load_network: Callable[[Any], tuple[Links, Any]]


_provided: list[Files] = []


def provide(given: Files) -> None:
    _provided[:] = [given]


def files() -> Files:
    return _provided[0]


def is_a_file(given: object) -> bool:
    """A path, an open file, or a reader's own `Source`."""
    return (
        isinstance(given, str | os.PathLike) or callable(getattr(given, "read", None)) or hasattr(type(given), "suffix")
    )
