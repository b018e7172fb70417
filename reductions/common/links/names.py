"""Finds links by a street's name or a column's value, where one cell may hold several."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from ..values.labels import Labels, is_missing
from ..values.lists import printed_list
from ..values.words import word_in
from .links import Links

_GDAL_LIST = re.compile(r"\(\d+:(.*)\)")


def items_in(cell: object) -> list[object]:
    """A cell's values. OSMnx lists those of the ways that it merges, and a file holds that list as text."""
    if isinstance(cell, list | tuple | set | np.ndarray):
        return [item for item in cell if not is_missing(item)]
    if isinstance(cell, str) and (items := printed_list(cell)) is not None:
        return list(items)
    if isinstance(cell, str) and (found := _GDAL_LIST.fullmatch(cell)):
        return list(found[1].split(","))
    return [] if is_missing(cell) else [cell]


def names_in(cell: object) -> list[str]:
    """Each name in a cell, where OpenStreetMap puts semicolons between them."""
    return [name.strip() for item in items_in(cell) for name in str(item).split(";") if name.strip()]


def folded(name: object) -> str:
    return " ".join(word_in(name).split())


def bearing_a_name(cells: Array, wanted: object) -> Array:
    """Whether each cell is what is wanted, or has it among its names. Any one of a list will do."""
    words = set(map(folded, wanted if isinstance(wanted, list | tuple | set) else [wanted]))
    distinct = {repr(cell): cell for cell in cells.tolist()}
    found = {
        text for text, cell in distinct.items() if words & set(map(folded, [cell, *items_in(cell), *names_in(cell)]))
    }
    return np.array([repr(cell) in found for cell in cells.tolist()], bool)


def described_by(links: Links, key: str | Mapping[Any, Any]) -> Array | None:
    """The links with a street's name, "column=value" or {column: value}; None if the key is none of those."""
    if isinstance(key, str):
        matches = [bearing_a_name(links.attributes[column], key) for column in links.name_columns]
        found = np.flatnonzero(np.any(matches, axis=0))
        if len(found) and key.strip():
            return found
        if "=" not in key and links.name_columns and not isinstance(links.ids[0], str):
            cells = (cell for column in links.name_columns for cell in links.attributes[column])
            names = (name for cell in cells for name in names_in(cell))
            Labels.distinct(names, "link or street").position(key)  # raises, and suggests similar names
        if "=" not in key:
            return None
    rules = dict([key.split("=", 1)]) if isinstance(key, str) else key
    matches = [bearing_a_name(links.attribute(column), wanted) for column, wanted in rules.items()]
    found = np.flatnonzero(np.all(matches, axis=0) if matches else [])
    if not len(found):
        raise InputError(f"no link has {key!r}")
    return found
