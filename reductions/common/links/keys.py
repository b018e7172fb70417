"""The ways in which an argument may pick several links."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.runtime.compiled import Array
from ..values.frames import is_frame
from ..values.labels import is_missing

LinkChoice = str | Iterable[Hashable]


@dataclass(frozen=True, eq=False)
class Mask:
    """A boolean for each link. `labels` is the index of the Series that it came from, unless that only counts rows."""

    values: Array
    labels: list[Hashable] | None
    are_ids: bool


def link_keys(given: Any) -> tuple[Any, ...]:
    """Keys for `chosen_links`, from a list of them, just one, a mask, or some rows of `Network.links`."""
    if is_frame(given) and hasattr(given, "index"):
        return tuple(given["link"] if "link" in given.columns else given.index)
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        return (given,)
    keys = tuple(given)
    stated = [key for key in keys if not is_missing(key)]
    if not stated or not all(isinstance(key, bool | np.bool_) for key in stated):
        return keys
    values = np.array([not is_missing(key) and key for key in keys], bool)
    index = getattr(given, "index", None)
    if index is None or callable(index):
        return (Mask(values, None, False),)
    are_ids = index.name in ("link", "link_id")
    counts_rows = not are_ids and index.tolist() == list(range(len(keys)))
    return (Mask(values, None if counts_rows else index.tolist(), are_ids),)
