"""One view of a user's table, from a file or a DataFrame: columns found by their words, accounted for, and typed."""

import contextlib
import copy
import functools
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from .amounts import require_amounts
from .frames import as_pandas
from .headers import Column, Header, header_key, parsed_header
from .labels import as_whole_number, is_missing, listed, plain, warn_of_near_twins
from .notation import Notation
from .quantities import Quantity, quantity_of
from .reading import Account, ColumnChoices, Ledger, Relevance
from .relevance import could_matter
from .units import Written, unit_named, written

# Stands in a workbook's cell for a formula that was never calculated.
UNSAVED_FORMULA = "\ue000formula"
_NOTHING = frozenset(["", "-", "–", "—", "n/a", "N/A"])
_NO_LIMIT = frozenset(["unlimited", "no limit", "none", "infinite", "unbounded", "any", "anytime", "any time"])


def _is_blank(cell: object) -> bool:
    return not cell.strip() if isinstance(cell, str) else is_missing(cell)


class Table:
    """Cells from a file are text, written in `notation`. `rows` are line numbers or a DataFrame's index."""

    def __init__(
        self,
        name: str,
        columns: Mapping[Any, Any],
        rows: Sequence[Hashable],
        notation: Notation | None,
        row_noun: str = "line",
        ledger: Ledger | None = None,
    ) -> None:
        self.name, self.columns, self.rows, self.notation = name, dict(columns), rows, notation
        self.row_noun, self.ledger = row_noun, ledger or Ledger()
        self.account = Account(name, self.columns)
        self.units_beneath: dict[Hashable, str] = {}
        self.index_levels: dict[Hashable, Array] = {}  # the named parts of a DataFrame's index
        self.corner = ""  # what a file has in the top left cell of a square
        self.has_working_days = False

    @classmethod
    def of(cls, data: object, name: str = "the table", columns: "ColumnChoices | Ledger | None" = None) -> "Table":
        """A DataFrame as a Table. A Table is passed through."""
        if isinstance(data, Table):
            return data
        frame = as_pandas(data)
        if not hasattr(frame, "columns") or not hasattr(frame, "index"):
            raise InputError(f"{name} must be a pandas DataFrame, not {type(data).__name__}")
        if not frame.columns.is_unique:
            raise InputError(f"{name} has two columns named {frame.columns[frame.columns.duplicated()][0]!r}")
        cells = {header: frame[header].to_numpy() for header in frame.columns}
        ledger = columns if isinstance(columns, Ledger) else Ledger(columns)
        table = cls(name, cells, frame.index.tolist(), None, "row", ledger)
        for position, level in enumerate(frame.index.names):
            if isinstance(level, str) and level not in cells:
                table.index_levels[level] = frame.index.get_level_values(position).to_numpy()
        return table

    def expect(self, *columns: Column, relevance: Relevance = could_matter) -> None:
        """Open the table's account. Each header then goes to the one of these purposes that it fits best."""
        self.account.expected, self.account.relevance = columns, relevance
        if not any(account is self.account for account in self.ledger.accounts):
            self.ledger.accounts.append(self.account)
            self._take_index_levels()
            self._take_row_of_units()

    def _take_index_levels(self) -> None:
        """What `set_index` or `groupby` moved into the index serves a purpose that no column does."""
        unserved = [column for column in self.account.expected if self.index_levels and not self.candidates(column)]
        fitting = {column: column.among(self.index_levels) for column in unserved}
        if any(levels and not column.names_rows for column, levels in fitting.items()):
            self.columns.update({level: self.index_levels[level] for levels in fitting.values() for level in levels})

    def _take_row_of_units(self) -> None:
        if len(self) < 2:
            return
        first = {header: cells[0] for header, cells in self.columns.items() if not _is_blank(cells[0])}
        said = {h: str(cell).strip("()[] ") for h, cell in first.items() if str(cell) not in (str(h), "-")}
        units = {header: text for header, text in said.items() if parsed_header(f"x ({text})").unit or ":mm" in text}
        if all(re.fullmatch(r"[(\[].*[)\]]|units?", str(first[header])) for header in said):
            units = said
        if (units or (first and not said)) and not any(
            re.search(r"\d", text.replace("m3", "")) for text in said.values()
        ):
            beneath = [str(self.columns[header][1]) for header in units]
            if all(re.search(r"\d", cell) or _is_blank(self.columns[h][1]) for h, cell in zip(units, beneath)):
                self.units_beneath, self.rows = units, self.rows[1:]
                self.columns.update({header: cells[1:] for header, cells in self.columns.items()})

    def only(self, rows: Sequence[int]) -> "Table":
        """Some rows, with the same account."""
        part = copy.copy(self)
        part.columns = {header: [cells[row] for row in rows] for header, cells in self.columns.items()}
        part.rows = [self.rows[row] for row in rows]
        return part

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, position: int) -> str:
        return f"{self.name}, {self.row_noun} {self.rows[position]}"

    def cell(self, position: int, header: Hashable) -> str:
        return f"{self.row(position)}: {header!r}"

    def header(self, header: Hashable) -> Header:
        beneath = self.units_beneath.get(header)
        return parsed_header(str(header) if beneath is None else f"{header} ({beneath})")

    def _called(self, name: Hashable) -> list[Hashable]:
        return [name] if name in self.columns else [h for h in self.columns if header_key(h) == header_key(name)]

    def _free_headers(self, column: Column) -> list[Hashable]:
        taken = {header for names in self.ledger.choices.values() for name in names for header in self._called(name)}
        return [h for h in self.columns if h not in taken and self.account.roles.get(h, column.key) == column.key]

    def candidates(self, column: Column, *, numbered: bool = False) -> dict[Hashable, int]:
        """The headers that could serve, best first, with their ranks. The user's own choice leaves no other."""
        chosen = self.ledger.chosen(column, self.account.expected)
        if chosen is not None:
            found = {header: 0 for name in chosen if name is not None for header in self._called(name)}
            if found or None in chosen:
                self.account.harmless.update(h for h in self.columns if column.rank(h) is not None)
                return found
        ranks = {}
        for header in self._free_headers(column):
            rank = column.rank(header, numbered=numbered)
            others = (other.rank(header) for other in self.account.expected if other != column)
            if rank is not None and not any(other is not None and other < rank for other in others):
                ranks[header] = rank
        return dict(sorted(ranks.items(), key=lambda item: item[1]))

    def has(self, *columns: Column) -> bool:
        levels = self.index_levels if len(self.index_levels) > 1 else ()  # one level may only label a matrix's rows
        return all(self.candidates(column) or column.among(levels) for column in columns)

    def use(self, header: Hashable, role: str) -> Hashable:
        self.account.roles[header] = role
        return header

    def set_aside(self, header: Hashable, reason: str | None = None) -> None:
        """Leave a column unused: with a warning that gives the reason, or quietly if it cannot matter."""
        self.account.roles.pop(header, None)
        if reason is None:
            self.account.harmless.add(header)
        else:
            self.account.reasons[header] = reason

    def choose(self, column: Column, header: Hashable, rivals: Iterable[Hashable]) -> Hashable:
        for rival in (rival for rival in rivals if rival != header):
            if column.rivals_matter:
                swap = f'to swap them, say columns={{"{column.key}": {rival!r}}}'
                self.set_aside(rival, f"{header!r} serves as the {column.purpose}; {swap}")
            elif not self.is_numeric(rival) or len(set(map(str, self.columns[rival])) - {""}) == len(self):
                self.set_aside(rival)
        return self.use(header, column.key)

    def find(self, column: Column, named: Hashable = None) -> Hashable:
        """The header that serves as `column`, or None. `named` is the user's own choice."""
        ranks = self.candidates(column) if named is None else dict.fromkeys(self._called(named), 0)
        best = [header for header, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1:
            raise InputError(
                f"{self.name}: the {column.purpose} could be any of the columns {listed(map(repr, best))}; "
                f'say which, as in columns={{"{column.key}": {best[0]!r}}} or --column {column.key}=...'
            )
        if not best and named is not None:
            raise InputError(f"{self.name} has no column {named!r}; it has {listed(map(repr, self.columns), 30)}")
        return self.choose(column, best[0], ranks) if best else None

    def find_all(self, column: Column) -> list[Hashable]:
        """For a purpose that several columns may share, as predecessors do."""
        return [self.use(header, column.key) for header in self.candidates(column, numbered=True)]

    def require(self, column: Column, named: Hashable = None) -> Hashable:
        header = self.find(column, named)
        if header is not None:
            return header
        unclaimed = [h for h in self._free_headers(column) if all(c.rank(h) is None for c in self.account.expected)]
        alike = [header for header in unclaimed if column.resembles(header)] if self.account.expected else []
        how = f'columns={{"{column.key}": ...}} or --column {column.key}=...'
        if len(alike) == 1:
            warn(
                f"{self.name}: column {alike[0]!r} is taken as the {column.purpose}; confirm or change that with {how}"
            )
            return self.use(alike[0], column.key)
        for name in self.ledger.chosen(column, self.account.expected) or ():
            self.find(column, name)
        raise InputError(
            f"{self.name} has no column for the {column.purpose}, "
            f"such as {listed(map(repr, column.names.split()[:3]))}; "
            f"it has {listed(map(repr, self.columns), 30)}. Name one with {how}"
        )

    def cells(self, header: Hashable) -> list[Any]:
        """A column as it stands, with None for a blank."""
        column = self.columns[header]
        if isinstance(column, np.ndarray) and column.dtype.kind in "iub":
            return list(column.tolist())
        if self.notation is None:
            return [None if _is_blank(cell) else plain(cell) for cell in column]
        if UNSAVED_FORMULA in column:
            raise InputError(
                f"{self.cell(column.index(UNSAVED_FORMULA), header)} is a formula with no saved value; "
                "open the workbook in a spreadsheet program and save it again"
            )
        return [cell or None for cell in column]

    def optional_cells(self, column: Column) -> list[Any]:
        """A column that may be absent, and is then all blank."""
        header = self.find(column)
        return [None] * len(self) if header is None else self.cells(header)

    def labels(self, *headers: Hashable) -> list[list[Any]]:
        """Columns of names. Text becomes integers only if every name in all of them is a plain integer."""
        columns = [self.cells(header) for header in headers]
        for header, cells in zip(headers, columns):
            if None in cells:
                raise InputError(f"{self.cell(cells.index(None), header)} is empty; it needs a name")
        try:
            distinct = set().union(*columns)
        except TypeError:
            return columns  # `Labels` says what is wrong with them
        if self.notation is not None and all(as_whole_number(text) is not None for text in distinct):
            return [[int(text.removesuffix(".0")) for text in cells] for cells in columns]
        warn_of_near_twins(distinct, self.name)
        return columns

    def is_numeric(self, header: Hashable) -> bool:
        """Whether a column is meant as numbers, though some cell may be spoilt."""
        cells = [cell for cell in self.cells(header)[:50] if cell is not None and str(cell) not in _NOTHING]
        numbers = sum(bool(re.match(r"[-+$€£¥]? ?[.,]?\d|inf|∞", str(cell))) for cell in cells)
        return 2 * numbers >= len(cells)

    def _parsed(self, header: Hashable, dimension: str | None, infinite: bool) -> Quantity:
        where, said, cells = f"{self.name}: {header!r}", self.header(header), self.columns[header]
        unit = unit_named(said.unit or "", dimension)
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiub":
            return Quantity(cells.astype(float), unit, where)
        cells, notation = self.cells(header), self.notation or Notation(".")
        texts = ["nan" if cell is None else cell for cell in cells]
        with contextlib.suppress(InputError):
            if self.notation is not None:
                return Quantity(np.array(notation.parse(texts, str)), unit, where)
        digits = [re.sub(r"^[^\d+.,-]+|[^\d]+$", "", text) for text in set(map(str, texts))]
        read, known = notation.reader(digits), dict[str, Written]()
        for position, cell in enumerate(texts):
            if str(cell) in known:
                continue
            if str(cell) in _NOTHING or (infinite and str(cell).casefold() in _NO_LIMIT):
                known[str(cell)] = Written(np.nan if str(cell) in _NOTHING else np.inf)
            else:
                number = functools.partial(read, place=self.cell(position, header))
                known[str(cell)] = written(cell, number, dimension)
        parsed = [known[str(cell)] for cell in texts]
        if said.remark == "mm:ss" or (unit is not None and unit.name == "seconds"):
            parsed = [
                each._replace(value=each.value / 60) if str(text).count(":") == 1 else each
                for each, text in zip(parsed, texts)
            ]
        return quantity_of(parsed, unit, where, self.has_working_days)

    def quantity(
        self,
        header: Hashable,
        dimension: str | None = None,
        *,
        blanks: bool = False,
        negative: bool = False,
        infinite: bool = False,
    ) -> Quantity:
        """A column of amounts, with its unit. A `header` of None gives a column of blanks."""
        if header is None:
            return Quantity(np.full(len(self), np.nan), None, self.name)
        found = self._parsed(header, dimension, infinite)._replace(remark=self.header(header).remark)
        if found.unit is not None and dimension not in (None, found.unit.dimension):
            raise InputError(f"{found.where} is in {found.unit.name}, which is no {dimension}")
        empty = np.isnan(found.values)
        if empty.any() and not blanks:
            raise InputError(f"{self.cell(int(empty.argmax()), header)} is empty or NaN; it must be a number")
        require_amounts(found.filled(0), lambda at: self.cell(at, header), negative=negative, infinite=infinite)
        if found.unit is not None:
            self.account.units[header] = "clock time" if found.is_clock else found.unit.name
        return found

    def numbers(self, header: Hashable, *, blank: Any = None, negative: bool = False, infinite: bool = False) -> Array:
        """A column of numbers in its own unit. A blank cell is an error unless `blank` gives its value."""
        found = self.quantity(header, blanks=blank is not None, negative=negative, infinite=infinite)
        if found.is_dated is not None:
            raise InputError(f"{found.where} holds dates, where numbers are needed")
        return found.values if blank is None else found.filled(blank)

    def optional_numbers(
        self, column: Column, default: Any, *, negative: bool = False, infinite: bool = False
    ) -> Array:
        """A column that may be absent or have blanks."""
        return self.numbers(self.find(column), blank=default, negative=negative, infinite=infinite)

    def attribute(self, header: Hashable) -> Array:
        """A column that is only carried along: numbers where it holds nothing else."""
        values = self.columns[header]
        if self.notation is None:
            return np.array(values)
        with contextlib.suppress(InputError):
            if not re.search(r"\n0\d", "\n" + "\n".join(values)):
                return np.array(self.notation.parse([cell or "nan" for cell in values], str))
        return np.array(values, object)
