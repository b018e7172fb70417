"""Tables that are matrices: one column, the side, names the rows, and the other headers name the columns."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..units.clocks import folded
from ..units.quantities import Quantity, in_one_unit
from ..units.units import Unit, unit_named
from ..values.labels import Labels
from .grid import TOTAL, Cut, Grid
from .headers import NAMING, Column, header_key, is_unnamed, parsed_header
from .layouts import Evidence, Layout, Proposal, Told
from .matching import matched
from .no_header import counts_up
from .table import NOTHING, Table, is_an_amount, is_blank

SIDE = Column("name of each row", "name", names_rows=True)
_NO_WAY = frozenset(["x", "m", "no", "none"])
_ON_A_DIAGONAL = NOTHING | _NO_WAY | {"0", "0.0", "0,0", "0.00", "inf"}
_MOST_OTHERS = 50  # rows or columns beside a square


class Square(NamedTuple):
    """A square matrix with its names. A cell that is blank is NaN, and so is one that is crossed out, as with x."""

    matrix: Array  # [from, to]
    names: list[Hashable]
    unit: Unit | None
    is_crossed_out: Array


def _key(name: object) -> str:
    return folded(name).removesuffix(".0")


def cell_headers(proposal: Proposal) -> list[Hashable]:
    """The columns of numbers that nothing else accounts for. A column may be all crossed out."""
    table = proposal.table
    free = [header for header in proposal.free if header not in table.index and not TOTAL.fullmatch(str(header))]
    free = [header for header in free if header_key(header) not in NAMING.split()]
    return [h for h in free if table.is_numeric(h) or any(folded(cell) in _NO_WAY for cell in table.sample(h)[:3])]


def has_a_diagonal(table: Table, headers: Sequence[Hashable]) -> bool:
    """Whether these columns form a square whose diagonal holds only blanks, zeros or marks such as x."""
    if len(headers) != len(table):
        return False
    diagonal = (table.columns[header][row] for row, header in enumerate(headers))
    return all(is_blank(cell) or folded(cell) in _ON_A_DIAGONAL for cell in diagonal)


def _with_side(layout: Layout, cut: Cut, told: Told, side: Hashable, agreeing: Sequence[Hashable]) -> Proposal:
    """The proposal in which `side` names the rows. `agreeing` are the headers that are also names of rows."""
    start = Proposal.of(layout, cut, told).using([side], SIDE, Evidence.NAMED)
    cell = layout.groups[-1][0]
    proposal = matched(layout, cut, told, start.using(agreeing, cell, Evidence.NAMED))
    proposal = proposal.using(cell_headers(proposal), cell, Evidence.NAMED)
    table = proposal.table
    # A corner or a title such as "Distances in miles" speaks for all the cells.
    for word in (parsed_header(text).unit for text in reversed(cut.titles)):
        if word is not None and table.header(side).unit is None:
            table = replace(table, units_beneath={**table.units_beneath, side: word})
    margins = [h for h in proposal.free if TOTAL.fullmatch(str(h)) or h in table.index]
    prose = [h for h in proposal.free if is_unnamed(h) or not layout.optional]
    return replace(proposal, table=table, agreeing=len(agreeing)).leaving([*margins, *prose])


def _side_candidates(table: Table) -> list[Hashable]:
    """The columns that could name the rows: the first, one after saved row numbers, and any of text."""
    headers = list(table.columns)
    worded = [h for h in headers[:5] + headers[-5:] if not table.is_numeric(h)]
    first = headers[: 2 if table.index else 1]
    return [h for h in dict.fromkeys([*worded, *first, *headers[-1:]]) if isinstance(h, str) and not is_an_amount(h)]


def _could_be_a_first_row(table: Table, side: Hashable, headers: Sequence[Hashable]) -> bool:
    """Whether the header could be distances: the corner and diagonal are empty, and its numbers are no count."""
    if table.notation is None or not is_unnamed(side) or list(table.columns[side]) != list(headers):
        return False
    are_distances = all(re.fullmatch(r"(?!0\d)[\d.,]+", str(header)) for header in headers)
    cells = [tuple(table.columns[header]) for header in headers]
    is_symmetric = cells == list(zip(*cells))
    return are_distances and is_symmetric and not counts_up(headers) and not any(c[at] for at, c in enumerate(cells))


def as_square(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Propose a matrix whose names stand on both sides, or whose diagonal shows that both list the same places."""
    height, width = grid.shape
    if height > 2 * width + _MOST_OTHERS:
        return None
    filled = [sum(cell != "" for cell in cells) for cells in grid.top()]
    widest, by_diagonal = filled.index(max(filled)), None
    for position in dict.fromkeys([grid.first_wide_row(), widest, max(0, widest - 1)]):
        cut = grid.under(position)
        table = cut.table
        for side in _side_candidates(table) if len(table) else ():
            names, others = set(map(_key, table.columns[side])), [h for h in table.columns if h != side]
            # The top row of a symmetric matrix without names repeats its first column too. Its corner tells.
            if not others or str(table.columns[others[0]][0]) == side:
                continue
            proposal = _with_side(layout, cut, told, side, [header for header in others if _key(header) in names])
            headers = proposal.table.find_all(layout.groups[-1][0])
            is_in_order = len(headers) > 2 and not table.is_numeric(side) and has_a_diagonal(table, headers)
            if _could_be_a_first_row(table, side, headers) and told.layout is None:
                fault = "the top row could be the places' numbers or the first one's distances; write 0 on the diagonal"
                proposal = replace(proposal, fault=f"{table.name}: {fault}")
            are_alike = len({is_an_amount(name) for name in (*headers, *names)}) == 1
            is_a_short_triangle = are_alike and 0 < proposal.agreeing == len(headers) - 1 == len(table) - 1
            if 2 * proposal.agreeing > len(headers) or is_a_short_triangle:
                # In a long list, two places called X and Y are little evidence of a matrix.
                is_a_list = 2 * len(headers) < len(table)
                return replace(proposal, agreeing=0, evidence={SIDE: Evidence.NAMED}) if is_a_list else proposal
            if is_in_order:
                by_diagonal = by_diagonal or proposal
    return by_diagonal


def _made_square(layout: Layout, grid: Grid, told: Told, names: list[str], body: Sequence[Sequence[str]]) -> Proposal:
    """The proposal for the grid's last rows, `body`, once `names` are put along the top and down the side."""
    start = len(grid.rows) - len(body)
    rows = [(line, [name, *cells]) for (line, _), name, cells in zip(grid.rows[start:], names, body)]
    titles = [row for row in grid.rows[:start] if row[1] != names and row[1] != [str(len(names))]]
    return _with_side(layout, grid.cut((1, ["", *names]), rows, titles), told, "column 1", names)


def as_bare_square(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Propose a matrix with no names down its side. It takes them from its top row, or else counts from 0."""
    if grid.frame is not None:
        table = grid.frame.table
        headers = [header for header in table.columns if header not in table.index]
        if len(headers) != len(table) or not all(map(table.is_numeric, headers)) or not len(table):
            return None
        cut = grid.frame._replace(table=replace(table, columns={"column 1": headers, **table.columns}))
        proposal = _with_side(layout, cut, told, "column 1", headers)
    else:
        size = len(grid.rows[-1][1])
        body, above = [cells for _, cells in grid.rows[-size:]], grid.rows[-size - 1 : -size]
        if len(body) < size or len(grid.rows) > size + 1 or any(len(cells) != size for cells in body):
            return None
        names = above[0][1] if above and len(above[0][1]) == size else list(map(str, range(size)))
        if not is_an_amount(body[-1][0]) or len(set(names) - {""}) < size:
            return None
        proposal, headers = _made_square(layout, grid, told, names, body), list(names)
        if len(proposal.table) < size:
            return None  # its first row was a header, such as km,1,2,3
    diagonal = {str(proposal.table.columns[header][row]) for row, header in enumerate(headers)}
    # Names on both sides are better evidence, and so are headers that are understood, unless many zeros line up.
    is_sure = len(headers) > 3 and diagonal <= {"0", "0.0"}
    proposal = replace(proposal, agreeing=len(headers) if is_sure else 0, evidence={SIDE: Evidence.NAMED})
    if len(diagonal) > 1 and told.layout != layout.name:
        return proposal.unfit("has no names on its rows, so as a matrix it must have one value all along its diagonal")
    return proposal


def as_chart(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Propose a mileage chart: no header, and on each row a name and its distances to earlier, later or all places."""
    if grid.frame is not None or grid.shape[0] > 2 * grid.shape[1] + _MOST_OTHERS:
        return None
    names, numbers = list[str](), list[list[str]]()
    for _, cells in reversed(grid.rows):
        words = [cell for cell in cells if cell[:1].isalpha()]
        words = [word for word in words if folded(word) not in _ON_A_DIAGONAL] or words  # a place may be called M
        if len(words) != 1 or words[0] in names:
            break
        names.insert(0, words[0])
        numbers.insert(0, [cell for cell in cells if cell and cell != words[0]])
    while len(names) > 2:
        size, lengths = len(names), list(map(len, numbers))
        is_lower = lengths in ([*range(size)], [*range(1, size + 1)])
        if is_lower or lengths[::-1] in ([*range(size)], [*range(1, size + 1)], [size] * size):
            blanks = [[""] * (size - len(own)) for own in numbers]
            body = [own + blank if is_lower else blank + own for own, blank in zip(numbers, blanks)]
            has_header = any(len(set(cells) & set(names)) > 1 for _, cells in grid.rows[:-size])
            is_a_chart = not has_header and all(folded(own[at]) in _ON_A_DIAGONAL for at, own in enumerate(body))
            return _made_square(layout, grid, told, names, body) if is_a_chart else None
        if numbers[0]:
            break
        names, numbers = names[1:], numbers[1:]  # a title
    return None


def cells_under(table: Table, headers: Sequence[Hashable], *, negative: bool = False) -> Quantity:
    """The cells under these headers as a matrix in one unit, with NaN where one is blank or crossed out."""
    cleared = {
        header: [None if str(cell).casefold() in _NO_WAY else cell for cell in table.cells(header)]
        for header in headers
        if getattr(table.columns[header], "dtype", np.dtype(object)).kind not in "fiub"
    }
    table, columns = table.with_columns(cleared), []
    for header in headers:
        column = table.quantity(header, blanks=True, negative=negative, infinite=True)._replace(remark=None)
        is_a_name = table.header(header).unit is not None and not table.header(header).words  # such as Miles
        columns.append(column._replace(unit=None) if is_a_name else column)
    columns = in_one_unit(columns)
    return Quantity(np.column_stack([column.values for column in columns]), columns[0].unit, table.name)


def _places(table: Table, headers: Sequence[Hashable]) -> tuple[list[Hashable], Array, Array]:
    """The names of all the places, and the position among them of each row and of each column."""
    (rows,) = table.labels(SIDE)
    exact, loose = Labels(rows, "row"), {_key(name): at for at, name in enumerate(rows)}
    found = [loose.get(_key(header)) if exact.find(header) is None else exact.find(header) for header in headers]
    in_order = np.arange(len(rows))
    if len(headers) == len(rows) == len(set(found) - {None}):
        return rows, in_order, np.array(found)
    if has_a_diagonal(table, headers) and all(at in (None, own) for own, at in enumerate(found)):
        return rows, in_order, in_order
    # A triangle may leave out the row and the column that would be empty.
    is_lower, is_upper = found[0] is None, found[-1] is None
    names = [*(headers[:1] if is_lower else ()), *rows, *(headers[-1:] if is_upper else ())]
    if table.notation is not None and isinstance(rows[0], int):
        names = [int(str(name)) if str(name).isdigit() else name for name in names]
    first = int(not is_lower and found[0] == 1)
    if is_lower == is_upper or list(map(_key, names[first:][: len(headers)])) != list(map(_key, headers)):
        raise _not_square(table, headers)
    return names, in_order + is_lower, np.arange(len(headers)) + first


def _not_square(table: Table, headers: Sequence[Hashable]) -> InputError:
    odd = {*map(str, headers)}.symmetric_difference(map(str, table.cells(SIDE)))
    only = f"; {min(odd)!r} stands on one side only" if odd else ""
    return InputError(
        f"{table.name}: the matrix is not square: it has {len(table)} rows and {len(headers)} columns{only}"
    )


def warn_if_turned(table: Table) -> None:
    if re.match(r"(?i)\W*(to|destination)\W+(from|origin)", str(table.find(SIDE))):
        warn(f"{table.name}: the corner says {table.find(SIDE)}, but each row is read as from and each column as to")


def square_of(table: Table, column: Column, *, has_diagonal: bool = False, negative: bool = False) -> Square:
    """The table's matrix, with its columns in the order of its rows. The diagonal is 0 unless `has_diagonal`."""
    headers, corner = table.find_all(column), table.find(SIDE)
    warn_if_turned(table)
    names, rows, columns = _places(table, headers)
    is_filled = np.ones((len(rows), len(columns)), bool)
    for at, header in enumerate(headers):
        cells = table.columns[header]
        if getattr(cells, "dtype", np.dtype(object)).kind in "fiub":
            is_filled[:, at] = cells == cells
        else:
            is_filled[:, at] = [not is_blank(cell) for cell in cells]
    on_diagonal = zip(headers, (columns - rows[0]).tolist()) if not has_diagonal else ()
    zeroed = {h: _with_zero(table.columns[h], row) for h, row in on_diagonal if 0 <= row < len(rows)}
    cells = cells_under(table.with_columns(zeroed), headers, negative=negative)
    matrix, is_crossed_out = np.full((len(names),) * 2, np.nan), np.zeros((len(names),) * 2, bool)
    matrix[np.ix_(rows, columns)] = cells.values
    is_crossed_out[np.ix_(rows, columns)] = np.isnan(cells.values) & is_filled
    if not has_diagonal:
        np.fill_diagonal(matrix, 0)
    if len(names) > min(len(rows), len(columns)) and empty_triangle(np.isnan(matrix)) is None:
        raise _not_square(table, headers)
    in_corner = unit_named(table.header(corner).unit or "")
    unit = cells.unit or (in_corner if in_corner and in_corner.dimension in ("time", "length") else None)
    return Square(matrix, names, unit, is_crossed_out)


def _with_zero(cells: Sequence[object], row: int) -> Sequence[object] | Array:
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiub":
        return np.where(np.arange(len(cells)) == row, 0, cells)
    return [*cells[:row], "0", *cells[row + 1 :]]


def empty_triangle(is_empty: Array) -> Array | None:
    """A mask of the lower or the upper triangle, if it is wholly empty and the other is not; or else None."""
    lower = np.tri(len(is_empty), k=-1, dtype=bool)
    for triangle in (lower, lower.T):
        if is_empty[triangle].all() and not is_empty[triangle.T].all():
            return triangle
    return None
