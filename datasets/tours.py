"""Reads a travelling salesman problem from a file of any known format."""

import re
from typing import Any

import numpy as np

from nicholson.core.errors import InputError
from nicholson.datasets.sheets import Sheet
from nicholson.datasets.tables import TABLE_SUFFIXES, read_sheet
from nicholson.datasets.text import FilePath, Lines, naming, suffix_of
from nicholson.datasets.time_windows import read_time_windows
from nicholson.datasets.tsplib import read_tsplib
from nicholson.reductions.salesman.problem import LATITUDE, LONGITUDE, MOST_CITIES, TravellingSalesman, X, Y
from nicholson.reductions.table import Table


def read_tsp(path: FilePath, **options: Any) -> TravellingSalesman:
    """Read TSPLIB, a time-window file, or a table of distances or coordinates. Options are `TravellingSalesman`'s."""
    with naming(path):
        if suffix_of(path) not in TABLE_SUFFIXES:
            lines = Lines(path, comments="#")
            if suffix_of(path) in (".tsp", ".atsp", ".sop") or any("DIMENSION" in text.upper() for text in lines.texts):
                return read_tsplib(lines, options)
            if re.fullmatch(r"[\d.]+", lines.texts[0]):
                return read_time_windows(lines, options)
        sheet = read_sheet(path)
        if len(sheet.rows) > MOST_CITIES + 50:
            raise InputError(f"there are {len(sheet.rows):,} rows; the limit is {MOST_CITIES:,} cities")
        named = sheet.square()
        if named is None:
            for axes in ((LATITUDE, LONGITUDE), (X, Y)):
                if sheet.has(*axes):
                    return TravellingSalesman.from_coordinates(sheet.table(*axes), **options)
        return _from_matrix(sheet, named, options)


def _could_be_distances(sheet: Sheet, names: list[str]) -> bool:
    """Whether the top row is an empty corner and then numbers that do not simply count the cities."""
    counts = [list(map(str, range(first, first + len(names)))) for first in (0, 1)]
    is_numeric = all(re.fullmatch(r"(?!0\d)[\d.,]+", name) for name in names)
    return is_numeric and names not in counts and any(cells[:2] == ["", names[0]] for _, cells in sheet.rows)


def _from_matrix(sheet: Sheet, named: Table | None, options: dict[str, Any]) -> TravellingSalesman:
    table = named or sheet.bare_square()
    if table is None:
        raise InputError(
            "expected columns x and y, or latitude and longitude, or a square matrix whose top row and first column "
            f"hold the same names; the first row is {', '.join(sheet.rows[0][1][:8])!r}"
        )
    corner, *headers = table.columns
    names = table.columns[corner]
    if sorted(names) != sorted(headers):
        raise InputError(f"the matrix is not square: it has {len(names)} rows and {len(headers)} columns")
    diagonal = {table.columns[name][row] for row, name in enumerate(names)}
    if named is None and len(diagonal) > 1:
        raise InputError("without names on its rows, a matrix must have one value all along its diagonal")
    if not any(diagonal) and _could_be_distances(sheet, names):
        raise InputError("the top row could be cities' numbers or the first city's distances; write 0 on the diagonal")
    for row, name in enumerate(names):
        table.columns[name][row] = "0"  # people leave the diagonal blank, or put a dash there
    matrix = np.column_stack([table.numbers(name, blank=np.nan, infinite=True) for name in names])
    blank = np.isnan(matrix)
    for triangle in (np.tri(len(names), k=-1, dtype=bool), np.tri(len(names), k=-1, dtype=bool).T):
        if np.array_equal(blank, triangle):  # a mileage chart gives each distance once
            matrix, blank = np.where(blank, matrix.T, matrix), blank & False
    for row, column in np.argwhere(blank):
        raise InputError(f"{table.cell(row, names[column])} is empty; write a distance, or inf if there is no way")
    return TravellingSalesman(matrix, **{"labels": table.labels(corner)[0], **options})
