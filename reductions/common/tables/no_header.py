"""Tables with no header: noticing one, and numbering the rows and columns of a bare matrix."""

import contextlib
import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import pairwise

from ....core.errors import InputError
from ..units.notation import Notation
from .grid import ROWS_SEARCHED, Grid
from .headers import NAMING, Column, is_unnamed
from .table import NOTHING, Table, is_an_amount

_CORNER = Column(
    "corner of a matrix",
    "name id worker employee person agent operator task item part product row source origin plant warehouse zone city",
    extra=NAMING,
)
_SKIPPED = NOTHING | {"x"}


def counts_up(cells: Iterable[object]) -> bool:
    """Whether the cells are 0, 1, 2... or 1, 2, 3..."""
    texts = list(map(str, cells))
    return texts in ([str(first + at) for at in range(len(texts))] for first in (0, 1))


def top_row(grid: Grid) -> list[str]:
    return grid.top()[grid.first_wide_row()]


def _columns_beneath(grid: Grid) -> list[list[str]]:
    """The first filled cells under each cell of the top row."""
    rows = [cells for _, cells in grid.rows[grid.first_wide_row() + 1 :][:ROWS_SEARCHED]]
    return [[row[at] for row in rows if row[at : at + 1] not in ([], [""])] for at in range(len(top_row(grid)))]


def corner_names_a_row(grid: Grid) -> bool:
    """Whether the first cell begins a series with the name beneath it, as J1 does above J2, or A above B."""
    corner, beneath = top_row(grid)[0], _columns_beneath(grid)[0]
    if is_an_amount(corner) or not re.search(r"(?:(?<![1-9])[01]|\b[Aa])$", corner):
        return False
    return beneath[:1] == [corner[:-1] + chr(ord(corner[-1]) + 1)]


def _numbers_on_top(grid: Grid) -> list[str]:
    """The top row's cells above the columns of numbers; none unless they are all numbers too."""
    top = ["" if at and cell.casefold() in _SKIPPED else cell for at, cell in enumerate(top_row(grid))]
    is_numeric = [2 * sum(map(is_an_amount, cells)) > len(cells) for cells in _columns_beneath(grid)]
    numbers = [cell for cell, is_above_numbers in zip(top, is_numeric) if is_above_numbers and cell]
    are_mistyped = sum(map(is_an_amount, numbers)) == len(numbers) - 1 > 1 and all(n[0].isdigit() for n in numbers)
    return numbers if are_mistyped or all(map(is_an_amount, numbers)) else []


def may_lack_a_header(grid: Grid, columns: Iterable[Column]) -> bool:
    """Whether the top row is like the rest: a number above each column of numbers, and no name for one of `columns`."""
    if grid.frame is None and grid.has_header is not None:
        return not grid.has_header
    top = top_row(grid)
    if grid.frame is not None or not top[0] or not (numbers := _numbers_on_top(grid)):
        return False
    if corner_names_a_row(grid):
        return True
    words = [cell for at, cell in enumerate(top) if not is_an_amount(cell) and not (at and cell.casefold() in _SKIPPED)]
    if len(numbers) > 1 and counts_up(numbers) and top[0].casefold() in {"0", *_SKIPPED}:  # pandas counts from 0
        return False
    return not any(column.among(word.split("/")) for column in (*columns, _CORNER) for word in words if len(word) > 1)


def _has_names_on_top(grid: Grid) -> bool:
    """Whether a table with no number beneath its top row begins with a name like the rest, as links may."""
    top, rows = top_row(grid), grid.rows[grid.first_wide_row() + 1 :][:ROWS_SEARCHED]
    beneath = {cell for _, cells in rows if cells != top for cell in cells if cell}
    return not any(map(is_an_amount, beneath)) and not beneath.isdisjoint(top)


def _is_referred_to(grid: Grid) -> bool:
    """Whether the top row's first word is in a later column of another row, as a predecessor is."""
    top, columns = top_row(grid), _columns_beneath(grid)
    at = next((at for at, cells in enumerate(columns) if cells), 0)
    is_a_name = bool(top[at]) and not is_an_amount(top[at]) and top[at] not in columns[at]
    return is_a_name and any(top[at] in cells and not {*cells}.isdisjoint(columns[at]) for cells in columns[at + 1 :])


def is_headless(grid: Grid) -> bool:
    """Whether a list's first row is data. Its words may be anything, since numbers name no purpose."""
    if grid.frame is not None:
        table = grid.frame.table
        return counts_up(header for header in table.columns if header not in table.index)
    if grid.has_header is not None:
        return not grid.has_header
    if may_lack_a_header(grid, ()) or _has_names_on_top(grid) or _is_referred_to(grid):
        return True
    has_a_corner = top_row(grid)[0] or not _columns_beneath(grid)[0]
    return bool(has_a_corner and _numbers_on_top(grid)) and has_a_first_row_of_data(grid)


def has_data_for_headers(grid: Grid) -> bool:
    """Whether a frame has a number above each column of numbers, as when pandas took a row of data for its header."""
    if grid.frame is None or is_headless(grid):
        return False
    table = grid.frame.table
    headers = [header for header in table.columns if header not in table.index and not is_unnamed(header)]
    numeric = [header for header in headers if table.sample(header) and table.is_numeric(header)]
    return bool(numeric) and all(is_an_amount(header) or header in NOTHING for header in numeric)


def has_a_first_row_of_data(grid: Grid) -> bool:
    """Whether the top row is named like the rest, or its numbers are no codes, such as 1, 2 or 10, 20, 30 or 205."""
    if grid.has_header is False or corner_names_a_row(grid):
        return True
    top = [cell for cell in top_row(grid) if is_an_amount(cell)]
    beneath = [cell for cells in _columns_beneath(grid) for cell in cells if is_an_amount(cell)]
    steps = {int(later) - int(code) for code, later in pairwise(top)} if all(map(str.isdecimal, top)) else {0}
    if counts_up(top) or (len(top) > 2 and len(steps) == 1 and min(steps) > 0):
        return False
    notation = grid.notation or Notation(".")
    with contextlib.suppress(InputError):
        return max(notation.parse(top, str), default=0) <= 3 * max(notation.parse(beneath, str), default=0)
    return True  # they have units


def require_a_header(grid: Grid, table: Table, column: Column, known: Iterable[Hashable]) -> None:
    """Refuse a list whose names stand under one of those `known` from another table, which it would then lack."""
    header = table.find(column)
    if grid.frame is not None or grid.has_header is not None or header is None or column.rank(header) is not None:
        return
    if str(header) in map(str, known) and header not in table.cells(column):
        raise InputError(
            f"{grid.name} seems to have no header row, since {header!r} is a name in the matrix. Add one",
            hints=[{"header": False}, {"header": grid.rows[grid.first_wide_row()][0]}],
        )


def _is_a_row_with_blanks(cells: list[str], width: int) -> bool:
    """Whether a line that is too sparse for a header is part of the matrix, and no title."""
    filled = [cell for cell in cells[1:] if cell]
    return len(cells) == width and bool(cells[0] and filled) and all(map(is_an_amount, filled))


def with_numbered_margins(
    grid: Grid, corner: str, row_prefix: str = "", column_prefix: str = "", *, has_names: bool = False
) -> Grid:
    """A bare matrix with a header that numbers its columns from 1, and its rows too unless they have names."""
    position = grid.first_wide_row()
    while position and _is_a_row_with_blanks(grid.rows[position - 1][1], len(top_row(grid))):
        position -= 1
    rows = grid.rows[position:]
    if not has_names and any(is_an_amount(cells[0]) for _, cells in rows):
        rows = [(line, [f"{row_prefix}{at + 1}", *cells]) for at, (line, cells) in enumerate(rows)]
    header = [corner, *(f"{column_prefix}{at}" for at in range(1, len(rows[0][1])))]
    numbered = replace(grid, rows=[(rows[0][0], header), *rows], has_header=None)
    return replace(numbered, frame=grid.cut(numbered.rows[0], rows, grid.rows[:position])._replace(is_numbered=True))
