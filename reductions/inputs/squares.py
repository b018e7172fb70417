"""Tables that are matrices: one column names the rows, and the other headers name the columns."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from .headers import parsed_header
from .labels import Labels
from .quantities import in_one_unit
from .reading import CORNER
from .table import Table
from .units import Unit, unit_named

_NO_WAY = frozenset(["x", "m", "no", "none", "na"])


def _corner(table: Table, headers: Sequence[Hashable]) -> str:
    skipped = {CORNER, *headers}
    return table.corner or " ".join(str(name) for name in (*table.columns, *table.index_levels) if name not in skipped)


def row_names(table: Table) -> tuple[list[Hashable], list[Hashable]]:
    """The names down the side, from the first column or a DataFrame's index; and the headers of the rest."""
    first, *headers = table.columns
    if table.notation is None and table.is_numeric(first):
        is_only_counted = list(table.rows) == list(range(len(table))) and len(table.columns) == len(table)
        names, headers = list(table.columns if is_only_counted else table.rows), [first, *headers]
    else:
        names = table.labels(table.use(first, "name"))[0]
    if re.match(r"(?i)\W*(to|destination)\W+(from|origin)", corner := _corner(table, headers)):
        warn(f"{table.name}: the corner says {corner}, but each row is read as from and each column as to")
    return names, headers


def grid_of(
    table: Table, headers: Sequence[Hashable], role: str, *, negative: bool = False
) -> tuple[Array, Unit | None]:
    """The cells under these headers, in one unit, with NaN where one is blank or crossed out."""
    columns = []
    for header in headers:
        if not isinstance(table.columns[header], np.ndarray) or table.columns[header].dtype == object:
            table.columns[header] = ["" if str(cell).casefold() in _NO_WAY else cell for cell in table.columns[header]]
        columns.append(table.quantity(table.use(header, role), blanks=True, negative=negative, infinite=True))
        if table.header(header).unit is not None and not table.header(header).words:
            columns[-1] = columns[-1]._replace(unit=None)  # a place may be called Miles
    columns = in_one_unit([column._replace(remark=None) for column in columns])
    return np.column_stack([column.values for column in columns]), columns[0].unit


def square_of(table: Table, role: str, *, has_diagonal: bool = False) -> tuple[Array, list[Hashable], Unit | None]:
    """The cells, with the columns in the order of the rows and by default 0 on the diagonal; the names; the unit."""
    table.expect()
    names, headers = row_names(table)
    known = Labels(headers, "column")
    order = [known.find(name) for name in Labels(names, "row")]
    if None in order or len(names) != len(headers):
        raise InputError(f"{table.name}: the matrix is not square: it has {len(names)} rows and {len(headers)} columns")
    ordered = [headers[at] for at in order if at is not None]
    for row, header in enumerate(() if has_diagonal else ordered):
        table.columns[header] = list(table.columns[header])
        table.columns[header][row] = "0"  # people leave the diagonal blank, or put a dash there
    matrix, unit = grid_of(table, ordered, role)
    in_corner = unit_named(parsed_header(_corner(table, headers)).unit or "")
    if unit is None and in_corner is not None and in_corner.dimension == "time":
        unit = in_corner
    return matrix, names, unit


def empty_triangle(is_empty: Array) -> Array | None:
    """The half of a square on one side of its diagonal, if just those cells are empty."""
    lower = np.tri(len(is_empty), k=-1, dtype=bool)
    for triangle in (lower, lower.T):
        if is_empty[triangle].all() and not is_empty[triangle.T].all():
            return triangle
    return None


def is_square(table: Table) -> bool:
    """Whether the names down the side are the headers."""
    if CORNER in table.columns:
        return True
    if table.notation is not None or len(table.columns) - len(table) not in (0, 1) or not len(table):
        return False
    headers = list(table.columns)[-len(table) :]
    side = table.rows if len(table.columns) == len(table) else next(iter(table.columns.values()))
    return set(map(str, side)) == set(map(str, headers))
