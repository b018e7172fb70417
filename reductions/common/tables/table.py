"""An immutable table: columns of cells under their headers, with the purpose of each, parsed on request."""

import contextlib
import functools
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from ..units.clocks import are_times_in_digits, digits_as_clock_time, evident_date_orders, folded, is_in_figures
from ..units.notation import Notation
from ..units.quantities import Quantity, quantity_of, with_numbers_as_dates
from ..units.units import MOMENT, DayKind, ParsedAmount, WorkingTime, day_kind_in, parsed_amount, unit_named
from ..values.amounts import LARGEST, unusable_amounts
from ..values.labels import as_whole_number, is_missing, listed, plain, warn_of_near_twins
from .faults import EMPTY, BadCell, refuse
from .headers import Column, Header, Holds, header_key, parsed_header
from .table_keys import MAIN, qualified

# Stands in a workbook's cell for a formula that was never calculated.
UNSAVED_FORMULA = "\ue000formula"
NOTHING = frozenset(["", "-", "–", "—", "--", "n/a", "na", "nan"])
NO_LIMIT = frozenset(
    "unlimited|no limit|none|infinite|unbounded|any|anytime|any time|all day|flexible|24/7|no window".split("|")
)
_AMOUNT = re.compile(r"[-+−]? ?[$€£¥]? ?(pt?)?[.,]?\d[\d.,:/ e+-]*(?P<word>[^\W\d]*).*|inf|∞")
SAMPLED = 50


def is_blank(cell: object) -> bool:
    return not cell.strip() if isinstance(cell, str) else is_missing(cell)


def _says_no_time(cell: object) -> bool:
    return is_blank(cell) or folded(cell) in NOTHING | NO_LIMIT


def is_an_amount(cell: object) -> bool:
    """Whether a cell is meant as a number, perhaps with a unit. `1 High St` is not."""
    found = _AMOUNT.fullmatch(folded(cell))
    return bool(found and (not found["word"] or found["word"] in ("am", "pm") or unit_named(found["word"])))


def could_be_a_position(name: Hashable) -> bool:
    return bool(re.fullmatch(r"[1-9]\d{0,5}", str(name)))


@dataclass(frozen=True, eq=False)
class Table:
    """Columns by header. A file's cells are text, in `notation`; a DataFrame's keep their types, and it is None.

    `rows` are line numbers or a DataFrame's index, for messages. A method that reads a column takes its header, or the
    `Column` that it serves as. A column that a layout has computed is a `Quantity`.
    """

    name: str
    columns: Mapping[Any, Any]
    rows: Sequence[Hashable]
    notation: Notation | None
    row_noun: str = "line"
    roles: Mapping[Hashable, Column] | None = None  # None where a format fixes the headers, so that none are matched
    units_beneath: Mapping[Hashable, str] = field(default_factory=dict)  # from a row of units under the header
    index: tuple[Hashable, ...] = ()  # the headers that stand for a DataFrame's index, or for one that pandas saved
    told_dayfirst: bool | None = None
    working: WorkingTime | None = None  # the problem's own day and week, if it has a calendar
    key: str = MAIN  # by which options reach it

    def __len__(self) -> int:
        return len(self.rows)

    def only(self, rows: Sequence[int]) -> "Table":
        def part(cells: Any) -> Any:
            if isinstance(cells, Quantity):
                return Quantity._make(part(each) if isinstance(each, np.ndarray) else each for each in cells)
            return cells[np.asarray(rows, np.int64)] if isinstance(cells, np.ndarray) else [cells[row] for row in rows]

        columns = {header: part(cells) for header, cells in self.columns.items()}
        return replace(self, columns=columns, rows=part(self.rows))

    def with_columns(self, columns: Mapping[Any, Any]) -> "Table":
        """A copy with these columns added or replaced. A key that is a `Column` makes a new header for that purpose."""
        cells, roles = dict(self.columns), dict(self.roles or {})
        for key, values in columns.items():
            header = key
            if isinstance(key, Column):
                roles = {other: role for other, role in roles.items() if role != key}
                header = f"{key.key} " if key.key in roles else key.key  # the space avoids a header in use
                roles[header] = key
            cells[header] = values
        return replace(self, columns=cells, roles=roles if roles else self.roles)

    def row(self, position: int | np.integer[Any]) -> str:
        """A row's address, for messages."""
        return f"{self.name}, {self.row_noun} {self.rows[int(position)]}"

    def cell(self, position: int | np.integer[Any], header: Hashable) -> str:
        return f"{self.row(position)}: {self._header(header)!r}"

    def refuse(self, position: int | np.integer[Any], header: Hashable, problem: str = EMPTY) -> None:
        """Refuse a bad cell. This returns only while the other faults are sought, and the reading is then discarded."""
        refuse(BadCell(self, int(position), self._header(header), problem))

    @functools.cached_property
    def naming_headers(self) -> list[Hashable]:
        """The columns by which people know a row: its own name, or else its two ends, or what it belongs to."""
        roles = [(header, role) for header, role in (self.roles or {}).items() if header in self.columns]
        names = [header for header, role in roles if role.names_rows]
        ends = [header for header, role in roles if role.holds is Holds.ENDS]
        return names[:1] or ends[:2] or [header for header, role in roles if role.holds is Holds.LABELS][:1]

    def header(self, header: Hashable) -> Header:
        header = self._header(header)
        beneath = self.units_beneath.get(header)
        return parsed_header(str(header) if beneath is None else f"{header} ({beneath})")

    def called(self, name: Hashable) -> list[Hashable]:
        """The headers that a user means by a name, whatever its case and spacing; or else by a position from 1."""
        found = [name] if name in self.columns else [h for h in self.columns if header_key(h) == header_key(name)]
        if found or not could_be_a_position(name):
            return found
        if f"column {name}" in self.columns:
            return [f"column {name}"]
        own = [header for header in self.columns if self.notation is not None or header not in self.index]
        return own[int(str(name)) - 1 :][:1]

    def find_all(self, column: Column) -> list[Hashable]:
        if self.roles is None:
            return column.among(self.columns)
        return [header for header in self.columns if self.roles.get(header) == column]

    def find(self, column: Column) -> Hashable:
        """The header that serves as `column`, or None."""
        return next(iter(self.find_all(column)), None)

    def has(self, *columns: Column) -> bool:
        return all(map(self.find_all, columns))

    def option_for(self, column: Column, example: str = "...") -> str:
        """How to say which of this table's columns serves a purpose, for messages."""
        purpose = qualified(self.key, column.key)
        return f'columns={{"{purpose}": {example}}} or --column {purpose}=...'

    def lacks(self, column: Column, *others: Column) -> str:
        """The message, after the table's name, that no header serves as these columns."""
        usual = (f"{each.purpose}, such as {listed(map(repr, each.names.split()[:3]))}" for each in (column, *others))
        seen = listed((repr(header) for header in self.columns if header not in self.index), 30)
        how = self.option_for(column)
        return f"has no column for the {'; nor for the '.join(usual)}; it has {seen}. Name one with {how}"

    def require(self, column: Column, named: Hashable = None) -> Hashable:
        """The header that serves as `column`, or the one that the user `named`; an InputError if there is none."""
        found = self.find_all(column) if named is None else self.called(named)
        if not found and named is not None:
            raise InputError(f"{self.name} has no column {named!r}; it has {listed(map(repr, self.columns), 30)}")
        if not found:
            raise InputError(f"{self.name} {self.lacks(column)}")
        return found[0]

    def _header(self, header: Hashable) -> Hashable:
        return self.find(header) if isinstance(header, Column) else header

    def cells(self, header: Hashable) -> list[Any]:
        """A column as it stands, with None for a blank. One that is absent is all blank."""
        header = self._header(header)
        if header is None:
            return [None] * len(self)
        column = self.columns[header]
        if isinstance(column, Quantity):
            column = column.values
        if isinstance(column, np.ndarray) and column.dtype.kind in "iub":
            return list(column.tolist())
        if self.notation is None or isinstance(column, np.ndarray):
            return [None if is_blank(cell) else plain(cell) for cell in column]
        if UNSAVED_FORMULA in column:
            raise InputError(
                f"{self.cell(column.index(UNSAVED_FORMULA), header)} is a formula with no saved value; "
                "open the workbook in a spreadsheet program and save it again"
            )
        return [None if cell == "" else cell for cell in column]

    def sample(self, header: Hashable) -> list[Any]:
        """The first cells that hold something, as evidence of what a column is."""
        cells = self.columns[self._header(header)][: 20 * SAMPLED]
        return [plain(cell) for cell in cells if not is_blank(cell) and folded(cell) not in NOTHING][:SAMPLED]

    def labels(self, *headers: Hashable) -> list[list[Any]]:
        """Columns of names. Text becomes integers only if every name in all of them is a plain integer."""
        columns = [self.cells(header) for header in headers]
        for header, cells in zip(headers, columns):
            if None in cells:
                for position in [at for at, cell in enumerate(cells) if cell is None]:
                    self.refuse(position, header, "is empty; it needs a name")
                    cells[position] = f"(no name, {self.row_noun} {self.rows[position]})"
        try:
            distinct = set().union(*columns)
        except TypeError:
            return columns  # `Labels` says what is wrong with them
        if self.notation is not None and all(as_whole_number(str(text)) is not None for text in distinct):
            return [[int(str(text).removesuffix(".0")) for text in cells] for cells in columns]
        warn_of_near_twins(distinct, self.name)
        return columns

    def is_numeric(self, header: Hashable) -> bool:
        """Whether a column is meant as numbers: at least half of its sampled cells are amounts."""
        cells = self.sample(header)
        return 2 * sum(map(is_an_amount, cells)) >= len(cells)

    def has_amounts_for(self, header: Hashable, column: Column) -> bool:
        """Whether all of a column's sampled cells are amounts. Dates count only where the purpose is a moment."""
        cells = self.sample(header)
        has_dates = any(re.search(r"\d([-/.])\d\d?\1\d", str(cell)) for cell in cells)
        return all(map(is_an_amount, cells)) and (column.dimension == MOMENT or not has_dates)

    @functools.cached_property
    def dayfirst(self) -> bool | None:
        """Whether dates in figures have the day first: as the user said, or as any of them in the table shows."""
        if self.told_dayfirst is not None:
            return self.told_dayfirst
        texts = {header: cells for header, cells in self.columns.items() if not isinstance(cells, Quantity)}
        dated = [cells for header, cells in texts.items() if any(map(is_in_figures, self.sample(header)))]
        shown = set().union(*map(evident_date_orders, dated))
        if len(shown) > 1:
            raise InputError(f"{self.name} has dates with the day first and others with the month first")
        return next(iter(shown), None)

    @functools.cached_property
    def _times_in_digits(self) -> list[Hashable]:
        """The columns of moments, if they hold times of day as 0850. One column's leading zero speaks for them all."""
        roles = (self.roles or {}).items()
        headers = [header for header, role in roles if role.dimension == MOMENT and not self.header(header).unit]
        headers = [header for header in headers if not isinstance(self.columns[header], Quantity)]
        if not are_times_in_digits(cell for h in headers for cell in self.sample(h) if not _says_no_time(cell)):
            return []
        cells = {cell for header in headers for cell in self.columns[header]}
        return headers if are_times_in_digits(cell for cell in cells if not _says_no_time(cell)) else []

    def day_kind(self, header: Hashable) -> DayKind | None:
        """Whether a column's days are worked or elapsed, as its header or any cell says."""
        if isinstance(self.columns[header], Quantity):
            return cast(Quantity, self.columns[header]).day_kind
        said = [f"{header} {self.units_beneath.get(header, '')}", f"1 {self.header(header).unit}"]
        if getattr(self.columns[header], "dtype", np.dtype(object)).kind not in "fiub":
            said += [cell for cell in set(self.columns[header]) if isinstance(cell, str) and not cell[-1:].isdigit()]
        kinds = {day_kind_in(text[:200]) for text in said}
        if {DayKind.WORKING, DayKind.CALENDAR} <= kinds:
            raise InputError(f"{self.name}: {header!r} has both working and calendar time; give each a column")
        return next((kind for kind in (DayKind.WORKING, DayKind.CALENDAR, DayKind.BARE) if kind in kinds), None)

    def _working_time(self, header: Hashable, dimension: str | None, kind: DayKind | None) -> WorkingTime | None:
        """The problem's day and week, if a column counts in those."""
        role = (self.roles or {}).get(header)
        is_work = dimension == "time" and not (role and role.is_elapsed)
        return self.working if kind is DayKind.WORKING or (is_work and kind is DayKind.BARE) else None

    def _parsed(
        self, header: Hashable, dimension: str | None, infinite: bool, working: WorkingTime | None, prefers_days: bool
    ) -> Quantity:
        where, said, cells = f"{self.name}: {header!r}", self.header(header), self.columns[header]
        unit = unit_named(said.unit or "", dimension)
        if unit is not None and working is not None:
            unit = working.resized(unit)
        is_in_digits = dimension == MOMENT and not prefers_days and header in self._times_in_digits
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiub" and not is_in_digits:
            return Quantity(cells.astype(float), unit, where)
        notation = self.notation or Notation(".")
        notation = notation.of_degrees() if dimension == "angle" else notation
        texts = ["nan" if cell is None else cell for cell in self.cells(header)]
        if is_in_digits:
            texts = [cell if _says_no_time(cell) else digits_as_clock_time(cell) for cell in texts]
        with contextlib.suppress(InputError):
            if self.notation is not None and isinstance(cells, list):
                return Quantity(np.array(notation.parse(texts, str)), unit, where)
        digits = [re.sub(r"^[^\d+.,-]+|[^\d]+$", "", text) for text in set(map(str, texts))]
        read, known = functools.partial(notation.reader(digits), place=""), dict[str, ParsedAmount]()
        problems: dict[str, str] = {}
        counts_seconds = said.remark == "mm:ss" or (unit is not None and unit.name == "seconds")
        for position, cell in enumerate(texts):
            text = str(cell)
            if text in problems:
                self.refuse(position, header, problems[text])
            if text in known or text in problems:
                continue
            if folded(text) in NOTHING or (dimension == MOMENT and folded(text) in NO_LIMIT):
                known[text] = ParsedAmount(np.nan)
            elif infinite and folded(text) in NO_LIMIT:
                known[text] = ParsedAmount(np.inf)
            else:
                dayfirst = self.dayfirst if is_in_figures(cell) else None
                try:
                    known[text] = parsed_amount(cell, read, dimension, dayfirst, "", working)
                except InputError as error:
                    if error.hints:  # an option settles it, so the cell is not at fault
                        raise InputError(f"{self.cell(position, header)}{error}", hints=error.hints) from None
                    problems[text] = str(error).lstrip()
                    self.refuse(position, header, problems[text])
                    continue
            if counts_seconds and text.count(":") == 1:
                known[text] = known[text]._replace(value=known[text].value / 60)
        stand_in = next((each for each in known.values() if 0 <= each.value <= LARGEST), ParsedAmount(1))
        return quantity_of([known.get(str(cell), stand_in) for cell in texts], unit, where, prefers_days=prefers_days)

    def quantity(
        self,
        header: Hashable,
        dimension: str | None = None,
        *,
        blanks: bool = False,
        negative: bool = False,
        infinite: bool = False,
        working: bool = False,
    ) -> Quantity:
        """A column of amounts, with its unit. With `working` it is in working days, whatever its column and cells."""
        if isinstance(header, Column):
            dimension = dimension or header.dimension
        header = self._header(header)
        if header is None:
            return Quantity(np.full(len(self), np.nan), None, self.name)
        found = self.columns[header]
        if not isinstance(found, Quantity):
            kind = self.day_kind(header) if working or dimension in ("time", MOMENT) else None
            lengths = (self.working or WorkingTime()) if working else self._working_time(header, dimension, kind)
            found = self._parsed(header, dimension, infinite, lengths, prefers_days=working)
            found = found._replace(remark=self.header(header).remark, day_kind=kind)
        if found.unit is not None and dimension is not None and not found.unit.measures(dimension):
            wanted = "time" if dimension == MOMENT else dimension
            raise InputError(f"{found.where} is in {found.unit.name}, which is no {wanted}")
        problems = {} if blanks else dict.fromkeys(np.flatnonzero(np.isnan(found.values)).tolist(), EMPTY)
        problems.update(unusable_amounts(found.filled(0), negative=negative, infinite=infinite))
        for position, problem in problems.items():
            self.refuse(position, header, problem)
        if problems:
            found = found._replace(values=np.where(np.isin(np.arange(len(self)), list(problems)), 1, found.values))
        return with_numbers_as_dates(found, str(header)) if dimension == MOMENT else found

    def numbers(self, header: Hashable, *, blank: Any = None, negative: bool = False, infinite: bool = False) -> Array:
        """A column of numbers in its own unit. A blank cell is an error unless `blank` gives its value."""
        found = self.quantity(header, blanks=blank is not None, negative=negative, infinite=infinite)
        if found.is_dated is not None:
            raise InputError(f"{found.where} holds dates, where numbers are needed")
        return found.values if blank is None else found.filled(blank)

    def unit_of(self, header: Hashable, dimension: str | None) -> str | None:
        """The name of the unit that a column's header or first cells show, for the `Reading`."""
        stated = unit_named(self.header(header).unit or "", dimension)
        for cell in self.sample(header)[:5]:
            with contextlib.suppress(InputError, ValueError):
                first = parsed_amount(cell, lambda _: 0.0, dimension, True if is_in_figures(cell) else None, "")
                if first.moment is not None:
                    return "clock time"
                stated = stated or first.unit
        return stated and stated.name

    def attribute(self, header: Hashable) -> Array:
        """A column to keep as an attribute: floats if every cell is a number, and otherwise as it stands."""
        values = self.columns[header]
        if self.notation is None or isinstance(values, np.ndarray):
            return np.array(values)
        with contextlib.suppress(InputError):
            if not re.search(r"\n0\d", "\n" + "\n".join(values)):
                return np.array(self.notation.parse([cell or "nan" for cell in values], str))
        return np.array(values, object)
