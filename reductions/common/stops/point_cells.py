"""Both coordinates in one cell: `48.4, 15.6`, `(3, 4)`, or `POINT (15.6 48.4)` in well-known text (WKT)."""

import re
from dataclasses import replace

import numpy as np

from ..tables.grid import Grid
from ..tables.layouts import Layout, Proposal, Told
from ..tables.matching import as_list, header_row
from ..tables.table import Table
from .rules import LATITUDE, LONGITUDE, NAME, X, Y

_NUMBER = r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
_PAIR = re.compile(rf"(?i)(?:srid=\d+;)?(?:point ?)?[(\[]? *{_NUMBER}(?: *[,;] *| +){_NUMBER} *[)\]]?")


def _pair(cell: object) -> tuple[str, ...] | None:
    text = str(cell).strip()
    is_one_number = re.fullmatch(r"[-+]?\d+(,\d+| \d{3})", text)
    found = None if is_one_number else _PAIR.fullmatch(text)
    return found.groups() if found else None


def _holds_pairs(table: Table, header: object) -> bool:
    cells = table.sample(header)
    return 2 * sum(_pair(cell) is not None for cell in cells) > len(cells)


def _axes(header: str, cells: list[object], geographic: bool | None) -> tuple[list[str], bool]:
    """What the two numbers are, and whether that is only a guess."""
    points = np.abs(np.array([pair for pair in map(_pair, cells) if pair], float))
    said = re.findall("lat|lon|lng", header.casefold())
    is_said = len(said) == 2 and said.count("lat") == 1
    is_wkt = any("point" in str(cell).casefold() for cell in cells)
    could_be_degrees = points.max() <= 180 and points.max(axis=0).min() <= 90 and (points % 1).any()
    is_plane = not could_be_degrees or re.search(r"(?i)\bx\W*y\b", header)
    if not is_said and not (not is_plane if geographic is None else geographic):
        return ["x", "y"], geographic is None and not re.search(r"(?i)coord|pos|loc|point|geom|wkt|x\W*y", header)
    is_north_first = said[0] == "lat" if is_said else points[:, 0].max() <= 90
    return ["latitude", "longitude"][:: 1 if is_north_first and not is_wkt else -1], not is_said


def with_point_cells(layout: Layout, geographic: bool | None) -> Layout:
    """The layout, made to split the one column of pairs in a table that has no columns of coordinates."""
    plain = layout.propose or as_list

    def propose(own: Layout, grid: Grid, told: Told) -> Proposal | None:
        whole = plain(own, grid, told)
        if whole is None or not whole.missing:
            return whole
        cut, roles = grid.under(header_row(own, grid, told)), whole.table.roles or {}
        free = [h for h in cut.table.columns if roles.get(h, NAME) in (NAME, *own.needs) and not told.names(h)]
        headers = [header for header in free if _holds_pairs(cut.table, header)]
        has_axes = any(all(each.among(cut.table.columns) for each in pair) for pair in ((LATITUDE, LONGITUDE), (X, Y)))
        if len(headers) != 1 or has_axes:
            return whole
        header, cells, is_in_degrees = headers[0], cut.table.cells(headers[0]), LATITUDE in own.needs
        if _pair(header):
            return whole.unfit("has no header row", {"header": False})
        axes, is_a_guess = _axes(str(header), cells, is_in_degrees if told.layout == own.name else geographic)
        if is_in_degrees != ("latitude" in axes):
            return whole
        halves = zip(*(_pair(cell) or ["" if cell is None else str(cell)] * 2 for cell in cells))
        words = " ".join(re.findall(r"\w+", str(header)))
        columns = {other: kept for other, kept in cut.table.columns.items() if other != header}
        columns |= {f"{axis} ({words})": list(half) for axis, half in zip(axes, halves)}
        split = plain(own, replace(grid, frame=cut._replace(table=replace(cut.table, columns=columns))), told)
        if split is None or not is_a_guess:
            return split
        return split.assuming(f"{header!r} is taken as {axes[0]} and then {axes[1]}", told)

    return replace(layout, propose=propose)
