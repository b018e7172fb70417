"""Naming all of a problem's bad cells in one refusal.

Only a reader knows which columns it needs, and which may be blank or negative. So it stops at the first bad cell, and
is then run again with that column excused: its bad cells are noted, and stand-ins let the reading go on to the next.
"""

import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol

from ....core.errors import Fault, InputError
from ..units.quantities import Quantity
from ..values.labels import is_missing, plain

EMPTY = "is empty or NaN; it must be a number"
_MOST_SHOWN = 10


class _Table(Protocol):
    """What a fault needs of a `Table`, whose module imports this one."""

    @property
    def name(self) -> str: ...
    @property
    def columns(self) -> Mapping[Any, Any]: ...
    @property
    def rows(self) -> Sequence[Hashable]: ...
    @property
    def roles(self) -> Mapping[Hashable, Hashable] | None: ...
    @property
    def notation(self) -> object: ...
    @property
    def naming_headers(self) -> Sequence[Hashable]: ...
    def row(self, position: int) -> str: ...


class BadCell(NamedTuple):
    table: _Table
    position: int
    header: Hashable
    problem: str
    advice: Callable[[], str] | None = None  # for an unknown name; it is slow, so it is worked out only if shown

    def _value(self, header: Hashable) -> Any:
        cells = self.table.columns.get(header)
        cells = cells.values if isinstance(cells, Quantity) else cells
        value = None if cells is None else cells[self.position]
        if type(value) is str:  # as a file's cells are; there may be very many
            return value or None
        value = plain(value)
        return None if is_missing(value) or (isinstance(value, str) and not value) else value

    @property
    def fault(self) -> Fault:
        names = [name for name in map(self._value, self.table.naming_headers) if name is not None]
        name = " → ".join(map(str, names)) if len(names) > 1 else next(iter(names), None)
        row = plain(self.table.rows[self.position])
        return Fault(self.table.name, row, self.header, self.problem, name, self._value(self.header))

    @property
    def sentence(self) -> str:
        said = f"{self.problem}; {self.advice()}" if self.advice else f"{self.header!r} {self.problem}"
        fault = self.fault
        name = "" if fault.name in (None, fault.row) else f" (the row of {str(fault.name)[:80]!r})"
        return f"{self.table.row(self.position)}: {said}{name}"


class _Rereading(NamedTuple):
    excused: set[tuple[str, Hashable]]  # a table's name, with a header or a purpose
    noted: list[BadCell]


_CURRENT: ContextVar[_Rereading | None] = ContextVar("rereading", default=None)


def refuse(cell: BadCell) -> None:
    """Raise an InputError, unless the cell's column is excused. The caller then goes on with a stand-in."""
    rereading, table = _CURRENT.get(), cell.table
    column, purpose = (table.name, cell.header), (table.name, (table.roles or {}).get(cell.header, cell.header))
    if rereading is None or rereading.excused.isdisjoint((column, purpose)):
        raise InputError(cell.sentence, faults=[cell.fault]) from None
    rereading.excused.add(purpose)  # so that a matrix takes one more reading, and not one for each column
    rereading.noted.append(cell)


def _bad_columns(error: InputError) -> set[tuple[str, Hashable]]:
    return {(fault.table, fault.column) for fault in error.faults if fault.row is not None}


def _bad_cells(first: InputError, read: Callable[[], object]) -> list[BadCell]:
    """All that `read` meets before it ends, or is refused for something other than a cell."""
    rereading, columns = _Rereading(set(), []), _bad_columns(first)
    token = _CURRENT.set(rereading)
    try:
        while not columns <= rereading.excused:
            rereading.excused.update(columns)
            rereading.noted.clear()
            try:
                with warnings.catch_warnings(action="ignore"):
                    read()
            except InputError as error:
                columns = _bad_columns(error)
    finally:
        _CURRENT.reset(token)
    return rereading.noted


def add_other_faults(error: InputError, read: Callable[[], object]) -> None:
    """Make the refusal of one bad cell name them all, from the top of each table. `read` repeats the refused call."""
    noted = _bad_cells(error, read)
    tables = list(dict.fromkeys(cell.table.name for cell in noted))
    noted.sort(key=lambda cell: (tables.index(cell.table.name), _place(cell)))
    # A column may be read twice, and a join repeats rows.
    cells = list({(c.table.name, _place(c), c.header, c.problem): c for c in noted}.values())
    if len(cells) > 1:
        lines = [f"there are {len(cells):,} faults:", *(cell.sentence for cell in cells[:_MOST_SHOWN])]
        if len(cells) > _MOST_SHOWN:
            lines.append(f"and {len(cells) - _MOST_SHOWN:,} more")
        error.args, error.faults = ("\n  ".join(lines),), tuple(cell.fault for cell in cells)


def _place(cell: BadCell) -> int:
    """A file's line, which stays with its row in a table that was filtered or reshaped; or a position in a frame."""
    row = plain(cell.table.rows[cell.position])
    return row if isinstance(row, int) and cell.table.notation is not None else cell.position
