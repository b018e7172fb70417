"""A grid is the raw cells of a sheet or a DataFrame. A table is cut from it once a header row is chosen."""

import contextlib
import functools
import math
import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError
from ..units.notation import Notation
from ..values.frames import as_pandas
from ..values.labels import plain
from .headers import is_unnamed, parsed_header
from .table import UNSAVED_FORMULA, Table, is_an_amount, is_blank

ROWS_SEARCHED = 40
MOST_ATTRIBUTES = 500  # rows of a list that runs across the page; matching more as headers is slow
_MOST_TURNED = 2_000_000  # cells
TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|somme|suma)\s*:?", re.IGNORECASE)
_SUMS_UP = re.compile(rf"{TOTAL.pattern}|total (?!.*(demand|supply|requi|need|capac|order|avail)).*", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(?i)(notes?|source|nb|n\.b\.|key|legend|quelle|remarks?)\s*:|[*#]")
_OF_THE_REPORT = re.compile(
    r"(?i)\b(page|date|week|year|report|run|version|rev|no|id|table|exercise|problem|printed)\b"
)

Row = tuple[int, list[str]]  # the line number, and the cells


class Cut(NamedTuple):
    """A table cut from a grid, with the titles above it, warnings of skipped rows, and the error if it is malformed."""

    table: Table
    titles: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    fault: str | None = None
    only_repeats_headers: bool = False  # whether that is all that the fault is, which a layout may allow
    is_numbered: bool = False  # whether the headers are our own, for a matrix that has none
    continued: list[str] | None = None  # the last column with each row's surplus cells, if those are the only fault


@dataclass(frozen=True, eq=False)
class Grid:
    """A file's rows that are not blank, as text with their line numbers; or a DataFrame, whose header is known."""

    name: str
    rows: list[Row]
    notation: Notation | None
    is_spaced: bool = False  # cells are separated by spaces
    row_noun: str = "line"
    frame: Cut | None = None  # the table, where its header is known
    has_header: bool | None = None  # as the user said; if True it is the first row
    first_line: int = 0  # of the table, beneath any lines of sizes, which `with_header` leaves out
    doubts: tuple[str, ...] = ()  # warnings of what those lines hold
    _cuts: dict[int, Cut] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, data: object, name: str) -> "Grid":
        """A Grid is passed through. A Table is taken as it stands, as a layer's attributes are."""
        if isinstance(data, Grid):
            return data
        if isinstance(data, Table):
            return cls(data.name, [], data.notation, frame=Cut(data))
        table = table_of_frame(data, name)
        above = getattr(as_pandas(data).columns, "name", None)
        return cls(name, [], None, frame=Cut(_without_row_of_units(table), () if above is None else (str(above),)))

    @property
    def shape(self) -> tuple[int, int]:
        if self.frame is not None:
            return len(self.frame.table) + 1, len(self.frame.table.columns)
        return len(self.rows), max(len(cells) for _, cells in self.rows[:ROWS_SEARCHED] + self.rows[-1:])

    def with_header(self, row: bool | int | None) -> "Grid":
        """The grid with its header on this line, counted from 1; with none if False; or on its first row if True."""
        if self.first_line and (row is None or isinstance(row, bool)):
            rows = [each for each in self.rows if each[0] >= self.first_line]
            return replace(self, rows=rows, first_line=0).with_header(row)
        if row is None or self.frame is not None:
            return self
        if row is False:
            # Rows may be ragged, so only comments and lone cells are titles.
            is_data = (sum(map(bool, cells)) > 1 and cells[0][:1] not in ("#", "%") for _, cells in self.rows)
            start = next((at for at, fits in enumerate(is_data) if fits), 0)
            return replace(self, rows=self.rows[start:], has_header=False)
        rows = [each for each in self.rows if each[0] >= row]
        if not rows or (row > 1 and rows[0][0] != row):
            raise InputError(f"{self._at(row)} is empty, so it is not the header; lines are counted from 1")
        return replace(self, rows=rows, has_header=True, first_line=0, doubts=self.doubts if row is True else ())

    def top(self) -> list[list[Any]]:
        """The rows that could be the header."""
        if self.frame is not None:
            return [list(self.frame.table.columns)]
        return [cells for _, cells in self.rows[: ROWS_SEARCHED if self.has_header is None else 1]]

    def first_wide_row(self) -> int:
        """The likeliest header row by shape alone: titles are narrower than the table, whose corner may be blank."""
        top = self.top()
        first = min(next((at for at, cell in enumerate(cells) if cell != ""), 0) for cells in top[-3:])
        filled = [sum(cell != "" for cell in cells[first + 1 :]) for cells in top]
        usual = Counter([count for count in filled if count] or [0]).most_common(1)[0][0]
        position = next(position for position, count in enumerate(filled) if count >= usual)
        return position - (position > 0 and self._lacks_its_corner(position - 1))

    def _lacks_its_corner(self, position: int) -> bool:
        """Whether this header is one cell short, as R writes it above row names that repeat it or count from 1."""
        header, below = self.rows[position][1], self.rows[position + 1 :]
        if not below or any(len(cells) != len(header) + 1 or not cells[-1] for _, cells in below[:ROWS_SEARCHED]):
            return False
        names = [cells[0] for _, cells in below]
        return names[0] == header[0] or names == [str(row + 1) for row in range(len(names))]

    def under(self, position: int) -> Cut:
        """The table whose header is this row. With no header, the columns are `column 1` and so on."""
        if self.frame is None and self.has_header is False and position not in self._cuts:
            self._cuts[position] = self.cut((0, [""] * max(len(cells) for _, cells in self.rows)), self.rows)
        if self.frame is None and position not in self._cuts:
            (line, header), below = self.rows[position], self.rows[position + 1 :]
            header = ["", *header] if self._lacks_its_corner(position) else header
            body = [row for row in below if row[1] != header]
            self._cuts[position] = self.cut((line, header), body, self.rows[:position])
        return self.frame or self._cuts[position]

    def cut(self, top: Row, body: list[Row], above: Sequence[Row] = ()) -> Cut:
        """The table with header `top`, without its footnotes, its row of totals or its row of units."""
        (line, header), fault = top, None
        doubts = self._skipped_titles(above)
        body = _without_footnotes(body, len(header))
        if len(body) > 1 and self._is_total(body[-1][1], body[:-1]):
            doubts.append(f"{self._at(body[-1][0])} holds totals and is skipped")
            body = body[:-1]
        if not body:
            fault = f"{self.name} has a header on {self.row_noun} {line} but no rows beneath it"
        for number, cells in body:
            if len(cells) > len(header) and any(cells[len(header) :]):
                fault = (
                    f"{self._at(number)} has {len(cells)} cells and the header has {len(header)}; "
                    "put quotes round a cell that holds the delimiter"
                )
                break
        is_ragged = fault is not None and bool(body and header[-1])
        continued = ["; ".join(filter(None, cells[len(header) - 1 :])) for _, cells in body] if is_ragged else None
        columns: dict[Hashable, list[str]] = {}
        repeats = None
        for index, name in enumerate(header):
            cells = [row[index] if index < len(row) else "" for _, row in body]
            if name in columns and columns[name] != cells:
                repeats = f"{self._at(line)}: two columns are named {name!r}; rename one"
                name = f"{name} {index + 1}"
            if name or any(cells):
                columns[name or f"column {index + 1}"] = cells
        table = Table(self.name, columns, [number for number, _ in body], self.notation, self.row_noun)
        titles = tuple(" ".join(filter(None, cells)) for _, cells in above)
        if self.has_header is not False:
            table = _with_saved_index(_without_row_of_units(table))
        cut = Cut(table, titles, tuple(doubts), repeats or fault, repeats is not None and fault is None)
        return cut if repeats or len(table) < len(body) else cut._replace(continued=continued)

    def _skipped_titles(self, above: Sequence[Row]) -> list[str]:
        return [f"{self._at(line)} holds a number and is skipped as a title" for line in _titles_with_numbers(above)]

    def _at(self, line: int) -> str:
        return f"{self.name}, {self.row_noun} {line}"

    def _is_total(self, row: list[str], above: list[Row]) -> bool:
        """Whether a row is called a total and also sums some column, since a place may be called Total too."""
        if not _SUMS_UP.fullmatch(next(filter(None, row), "")):
            return False
        for index in range(len(row)):
            if row[index] == UNSAVED_FORMULA:
                return True
            column = [row[index], *(cells[index] for _, cells in above if index < len(cells) and cells[index])]
            for mark in ".,":  # a total adds up whichever way 1,234 is meant
                with contextlib.suppress(InputError):
                    total, *parts = Notation(mark).parse(column, str)
                    if math.isclose(total, sum(parts), rel_tol=0.01):
                        return True
        return False

    @functools.cached_property
    def turned(self) -> "Grid | None":
        """The transposed grid, for a table that runs across the page. None if it is too large or has one column."""
        height, width = self.shape
        if height * width > _MOST_TURNED or (self.has_header is False and self.frame is None):
            return None
        if self.frame is not None:
            return _turned_frame(self.frame)
        start = self.first_wide_row()
        rows = _without_footnotes(self.rows[start:], width)
        width = max(len(cells) for _, cells in rows)
        padded = (cells + [""] * (width - len(cells)) for _, cells in rows)
        columns = [(at + 1, list(cells)) for at, cells in enumerate(zip(*padded)) if any(cells)]
        if len(columns) < 2:
            return None
        turned = Grid(self.name, columns, self.notation, row_noun="column")
        cut, upright = turned.under(0), self.under(start)
        skipped = tuple(self._skipped_titles(self.rows[:start]))
        return replace(turned, frame=cut._replace(titles=upright.titles, doubts=skipped + cut.doubts))


def _titles_with_numbers(titles: Sequence[Row]) -> list[int]:
    """The lines above a table that could hold data, as `Cycle time,60` does."""
    lines = []
    for line, cells in titles:
        has_value = any(re.fullmatch(r"(.*\w ?[:=] ?)?[-+]?\d+([.,]\d+)?( ?[^\W\d]{1,7})?", cell) for cell in cells)
        if has_value and not cells[0].startswith(("#", "%")) and not _OF_THE_REPORT.search(" ".join(cells)):
            lines.append(line)
    return lines


def _without_footnotes(body: list[Row], width: int) -> list[Row]:
    """The rows before any footnotes: final lines of prose that begin like "Note:" or follow a blank line."""
    end = len(body)
    for at in reversed(range(1, len(body) if width > 1 else 0)):
        line, cells = body[at]
        filled = [cell for cell in cells if cell]
        is_marked = bool(_FOOTNOTE.match(filled[0])) and not any(map(is_an_amount, filled[1:]))
        if not is_marked and (len(filled) > 1 or len(filled[0].split()) < 4):
            break
        if is_marked or line - body[at - 1][0] > body[1][0] - body[0][0]:
            end = at
    return body[:end] if end < len(body) else body


def _without_row_of_units(table: Table) -> Table:
    """If the first row holds only units, such as "(min)", move it from the data into `units_beneath`."""
    if len(table) < 2:
        return table
    first = {header: str(cells[0]) for header, cells in table.columns.items() if not is_blank(cells[0])}
    said = {header: text for header, text in first.items() if text not in (str(header), "-") and not is_unnamed(header)}
    if not first or any(re.search(r"\d", text.replace("m3", "")) for text in said.values()):
        return table
    units = {}
    for header, text in said.items():
        is_marked, beneath = re.fullmatch(r"[(\[].*[)\]]|units?|text", text, re.IGNORECASE), table.columns[header][1]
        is_unit = parsed_header(f"x ({text.strip('()[] ')})").unit or ":mm" in text
        if is_unit and (is_blank(beneath) or re.search(r"\d", str(beneath))):
            units[header] = text.strip("()[] ")
        elif not is_marked:
            return table
    if not said and any(is_unnamed(header) or is_an_amount(header) for header in first):
        return table
    return replace(table.only(range(1, len(table))), units_beneath=units)


def _with_saved_index(table: Table) -> Table:
    """Mark a first column of row numbers with no header, as pandas and R save one, as the table's index."""
    first = next(iter(table.columns), None)
    if first is None or not is_unnamed(first) or first in table.index:
        return table
    cells = table.sample(first)
    if all(str(cell).isdigit() for cell in cells) and len(set(cells)) == len(cells):
        return replace(table, index=(*table.index, first))
    return table


def table_of_frame(data: object, name: str) -> Table:
    """A DataFrame as a table. Its index becomes the first columns, unless it only counts the rows."""
    frame = as_pandas(data)
    if not hasattr(frame, "columns") or not hasattr(frame, "index"):
        raise InputError(f"{name} must be a pandas DataFrame, not {type(data).__name__}")
    if not frame.columns.is_unique:
        raise InputError(f"{name} has two columns named {frame.columns[frame.columns.duplicated()][0]!r}")
    levels: dict[Hashable, Any] = {}
    for position, level in enumerate(frame.index.names):
        if isinstance(level, str) and level not in frame.columns:
            levels[level] = frame.index.get_level_values(position).to_numpy()
    is_counting = frame.index.dtype.kind in "iu" and np.array_equal(frame.index, np.arange(len(frame)))
    if not levels and not is_counting and "index" not in frame.columns:
        levels["index"] = frame.index.to_numpy()
    columns = levels | {header: frame[header].to_numpy() for header in frame.columns}
    table = Table(name, columns, frame.index.tolist(), None, "row", index=tuple(levels))
    return table if levels else _with_saved_index(table)


def _turned_frame(upright: Cut) -> Grid | None:
    table = upright.table
    corner, *others = table.columns or [None]
    if not others or not len(table):
        return None
    headers = [plain(cell) for cell in table.columns[corner]]
    if not all(isinstance(header, Hashable) for header in headers) or len({corner, *headers}) <= len(headers):
        return None
    columns: Mapping[Hashable, Any] = {corner: others} | {
        header: [table.columns[other][row] for other in others] for row, header in enumerate(headers)
    }
    turned = _with_saved_index(Table(table.name, columns, others, table.notation, "column"))
    return Grid(table.name, [], table.notation, frame=upright._replace(table=turned))
