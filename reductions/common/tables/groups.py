"""Splitting one table into several problems, such as one for each day or driver, which share the depots' rows."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import NamedTuple

from ....core.errors import InputError
from ..units.clocks import folded
from ..values.labels import listed
from .grid import Cut, Grid
from .headers import header_key
from .table import NOTHING, Table

_SHARED = NOTHING | {"all", "every", "any", "*"}


class Grouped(NamedTuple):
    """A table with a grouping column. `values` has each row's group as first spelled, or None for a shared row."""

    grid: Grid
    cut: Cut
    header: Hashable
    values: list[Hashable]

    @classmethod
    def of(cls, grid: Grid, name: str, *, by_position: bool = False) -> "Grouped | None":
        """The grid grouped by the column `name`, or None if it has no such column."""
        rows = [at for at, cells in enumerate(grid.top()) if header_key(name) in map(header_key, cells)]
        cut, spellings = grid.under(rows[0] if rows else grid.first_wide_row()), dict[str, Hashable]()
        if not rows and not (by_position and cut.table.called(name)):
            return None
        header = cut.table.called(name)[0]
        cells = [None if cell is None or folded(cell) in _SHARED else cell for cell in cut.table.cells(header)]
        return cls(grid, cut, header, [cell and spellings.setdefault(folded(cell), cell) for cell in cells])

    @classmethod
    def required(cls, grid: Grid, name: str) -> "Grouped":
        found = cls.of(grid, name, by_position=True)
        if found is None:
            headers = listed(map(repr, grid.under(grid.first_wide_row()).table.columns), 30)
            raise InputError(f"{grid.name} has no column {name!r} to plan by; it has {headers}")
        return found

    def _grid(self, table: Table) -> Grid:
        return replace(self.grid, frame=self.cut._replace(table=table))

    def rows_for(self, value: Hashable) -> Grid:
        """The rows of one group, together with the shared rows."""
        rows = [row for row, own in enumerate(self.values) if own is None or folded(own) == folded(value)]
        if not rows:
            raise InputError(f"{self.grid.name} has no row for {self.header!r} {value!r}")
        return self._grid(self.cut.table.only(rows))

    def rows_named(self, name: Hashable) -> list[int]:
        """The rows with this name, in the first column that holds it. None stands for the first row's name."""
        table = self.cut.table
        columns = [list(map(str, table.cells(h))) for h in table.columns if h != self.header and h not in table.index]
        for cells in columns:
            wanted = cells[0] if name is None else str(name)
            is_a_name = name is not None or (wanted != "None" and len(set(cells)) > len(set(self.values)))
            if is_a_name and wanted in cells:
                return [row for row, cell in enumerate(cells) if cell == wanted]
        return [0] if name is None else []

    def groups(self, depots: Collection[Hashable]) -> list[Hashable]:
        """The groups that have a stop. Every row but a depot's must belong to one."""
        shared = {row for name in depots for row in self.rows_named(name)}
        for row, value in enumerate(self.values):
            if value is None and row not in shared:
                raise InputError(f"{self.cut.table.cell(row, self.header)} names no group, as only a depot's may")
        found = list(dict.fromkeys(value for row, value in enumerate(self.values) if row not in shared))
        if not found:
            raise InputError(f"{self.grid.name} has no stops")
        return found

    def part(self, value: Hashable, own_depots: Collection[Hashable], depots: Collection[Hashable]) -> Grid:
        """One group's grid: its depots and then its stops. Of a depot's rows, the group's own is preferred."""
        table, shared = self.cut.table, {row for name in depots for row in self.rows_named(name)}
        firsts = [
            min(rows, key=lambda row: self.values[row] != value) for rows in map(self.rows_named, own_depots) if rows
        ]
        rows = [
            *dict.fromkeys(firsts),
            *(row for row, own in enumerate(self.values) if own == value and row not in shared),
        ]
        # A matrix has a column for each place too.
        names = [str(cell) for cell in next(iter(table.columns.values()))]
        is_square = set(names) <= set(map(str, table.columns))
        left_out = set(names) - {names[row] for row in rows} if is_square else set()
        columns = {h: cells for h, cells in table.columns.items() if h != self.header and str(h) not in left_out}
        return self._grid(replace(table, columns=columns).only(rows))
