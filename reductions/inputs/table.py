"""One view of a user's table, from a file or a DataFrame: columns found by their usual names, then typed."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from .amounts import amounts
from .labels import as_whole_number, is_missing, listed, plain
from .notation import Notation


def header_key(header: Any) -> str:
    """A header without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*[(\[][^(\[]*[)\]]\s*$", "", str(header)[:200])).casefold()


class Column(NamedTuple):
    """What a column is for, and the headers that it goes by. The first header wins over the others."""

    purpose: str
    headers: str

    def among(self, headers: Sequence[Any]) -> list[Any]:
        keys = [header_key(name) for name in self.headers.split()]
        found = [header for header in headers if header_key(header) in keys]
        return [header for header in found if header_key(header) == keys[0]] or found


DURATION = Column("duration", "duration time processing_time minutes hours days weeks seconds task_time length")


def _is_blank(cell: Any) -> bool:
    return not cell.strip() if isinstance(cell, str) else is_missing(cell)


class Table:
    """Cells from a file are text, written in `notation`. `rows` are line numbers or a DataFrame's index."""

    def __init__(
        self,
        name: str,
        columns: Mapping[Any, Any],
        rows: Sequence[Any],
        notation: Notation | None,
        row_noun: str = "line",
    ) -> None:
        self.name, self.columns, self.rows, self.notation = name, dict(columns), rows, notation
        self._row_noun = row_noun

    @classmethod
    def of(cls, data: Any, name: str = "the table") -> "Table":
        """A DataFrame as a Table. A Table is passed through."""
        if isinstance(data, Table):
            return data
        if not hasattr(data, "columns") or not hasattr(data, "index"):
            raise InputError(f"{name} must be a pandas DataFrame, not {type(data).__name__}")
        if not data.columns.is_unique:
            raise InputError(f"{name} has two columns named {data.columns[data.columns.duplicated()][0]!r}")
        return cls(name, {header: data[header].to_numpy() for header in data.columns}, data.index.tolist(), None, "row")

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, position: int) -> str:
        return f"{self.name}, {self._row_noun} {self.rows[position]}"

    def cell(self, position: int, header: Any) -> str:
        return f"{self.row(position)}: {header!r}"

    def find(self, column: Column, named: Any = None) -> Any:
        """The header that serves as `column`, or None. `named` is the user's own choice."""
        headers = list(self.columns)
        if named is not None and named in headers:
            return named
        found = column.among(headers) if named is None else [h for h in headers if header_key(h) == header_key(named)]
        if len(found) > 1:
            raise InputError(
                f"{self.name}: the {column.purpose} could be any of the columns {listed(map(repr, found))}; "
                "say which, or rename the others"
            )
        if not found and named is not None:
            raise InputError(f"{self.name} has no column {named!r}; it has {listed(map(repr, headers), 30)}")
        return found[0] if found else None

    def require(self, column: Column, named: Any = None) -> Any:
        header = self.find(column, named)
        if header is None:
            raise InputError(
                f"{self.name} has no column for the {column.purpose}, such as "
                f"{listed(map(repr, column.headers.split()[:3]))}; it has {listed(map(repr, self.columns), 30)}"
            )
        return header

    def cells(self, header: Any) -> list[Any]:
        """A column as it stands, with None for a blank."""
        return [None if _is_blank(cell) else plain(cell) for cell in self.columns[header]]

    def optional_cells(self, column: Column) -> list[Any]:
        """A column that may be absent, and is then all blank."""
        header = self.find(column)
        return [None] * len(self) if header is None else self.cells(header)

    def labels(self, *headers: Any) -> list[list[Any]]:
        """Columns of names. Text becomes integers only if every name in all of them is a plain integer."""
        columns = [self.cells(header) for header in headers]
        for header, cells in zip(headers, columns):
            if None in cells:
                raise InputError(f"{self.cell(cells.index(None), header)} is empty; it needs a name")
        if self.notation is not None:
            numbers = {text: as_whole_number(text) for text in set().union(*columns)}
            if None not in numbers.values():
                return [[numbers[text] for text in cells] for cells in columns]
        return columns

    def numbers(self, header: Any, *, blank: Any = None, negative: bool = False, infinite: bool = False) -> Array:
        """A column of numbers. A blank cell is an error unless `blank` gives its value, which may be NaN."""

        def place(position: int) -> str:
            return self.cell(position, header)

        values, empty = self.columns[header], np.zeros(len(self), bool)
        if isinstance(values, np.ndarray) and values.dtype.kind in "fiumM":
            empty = np.isnan(values)
        else:
            cells = self.cells(header)
            empty = np.array([cell is None for cell in cells], bool)
            values = [0 if cell is None else cell for cell in cells]
            if self.notation is not None:
                values = self.notation.parse([str(cell) for cell in values], place)
        if empty.any():
            if blank is None:
                raise InputError(f"{place(int(empty.argmax()))} is empty or NaN; it must be a number")
            values = [0 if gap else value for value, gap in zip(values, empty)]
        numbers = amounts(values, place, negative=negative, infinite=infinite)
        return numbers if blank is None else np.where(empty, blank, numbers)

    def optional_numbers(self, column: Column, default: Any, **allowed: bool) -> Array:
        """A column that may be absent or have blanks."""
        header = self.find(column)
        if header is None:
            return np.broadcast_to(np.asarray(default, float), len(self)).copy()
        return self.numbers(header, blank=default, **allowed)

    def attribute(self, header: Any) -> Array:
        """A column that is only carried along: numbers where it holds nothing else."""
        values = self.columns[header]
        if self.notation is None:
            return np.array(values)
        try:
            if not any(re.match(r"0\d", cell) for cell in values):
                return self.numbers(header, blank=np.nan, negative=True, infinite=True)
        except InputError:
            pass
        return np.array(values, object)
