"""The one way in for tables, CSV or .xlsx, as people save them."""

import csv
import io
import itertools
import math
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from nicholson.core.errors import InputError, InputWarning
from nicholson.datasets.text import FilePath, decode, read_bytes, suffix_of
from nicholson.datasets.workbooks import workbook_rows
from nicholson.reductions.notation import Notation
from nicholson.reductions.table import Column, Table

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")

_DELIMITERS = "\t;,|"
_ROWS_SEARCHED = 40
_INVISIBLE = " \t\n\u00a0\u200b\ufeff\u202f\u3000"

_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|somme|suma)\s*:?", re.IGNORECASE)

Row = tuple[int, list[str]]


class Sheet(NamedTuple):
    """The rows of a file that are not blank, as text, each with its line number."""

    name: str
    rows: list[Row]
    notation: Notation

    def header_position(self, wanted: Sequence[Column]) -> int:
        """The first row that names most of the wanted columns, or failing that the first wide one."""
        top = [cells for _, cells in self.rows[:_ROWS_SEARCHED]]
        filled = [sum(map(bool, cells)) for cells in top]
        usual = Counter(filled).most_common(1)[0][0]
        scores = [sum(bool(column.among(cells)) for column in wanted) for cells in top]
        if max(scores) >= min(2, len(wanted)) > 0:
            return scores.index(max(scores))
        return next(position for position, count in enumerate(filled) if count >= usual)

    def has(self, *wanted: Column) -> bool:
        return all(column.among(self.rows[self.header_position(wanted)][1]) for column in wanted)

    def table(self, *wanted: Column) -> Table:
        position = self.header_position(wanted)
        header = self.rows[position]
        return self._table(header, [row for row in self.rows[position + 1 :] if row[1] != header[1]])

    def _is_total(self, row: list[str], above: list[list[str]]) -> bool:
        """Whether a row is called a total and is one, since a place may be called Total too."""
        for index in range(len(row)) if _TOTAL.fullmatch(next(filter(None, row), "")) else ():
            try:
                column = [cells[index] for cells in above if index < len(cells) and cells[index]]
                total, *parts = self.notation.parse([row[index], *column], str)
            except InputError:
                continue
            if math.isclose(total, sum(parts), rel_tol=0.01):
                return True
        return False

    def _table(self, top: Row, body: list[Row]) -> Table:
        line, header = top
        if len(body) > 1 and self._is_total(body[-1][1], [cells for _, cells in body[:-1]]):
            warnings.warn(f"{self.name}, line {body[-1][0]} holds totals and is skipped", InputWarning, stacklevel=2)
            body = body[:-1]
        if not body:
            raise InputError(f"{self.name} has a header on line {line} but no rows beneath it")
        for number, cells in body:
            if any(cells[len(header) :]):
                raise InputError(
                    f"{self.name}, line {number} has {len(cells)} cells and the header has {len(header)}; "
                    "put quotes round a cell that holds the delimiter"
                )
        columns: dict[str, list[str]] = {}
        for index, name in enumerate(header):
            cells = [row[index] if index < len(row) else "" for _, row in body]
            if name in columns and columns[name] != cells:
                raise InputError(f"{self.name}, line {line}: two columns are named {name!r}; rename one")
            if name or any(cells):
                columns[name or f"column {index + 1}"] = cells
        return Table(self.name, columns, [number for number, _ in body], self.notation)

    def square(self) -> Table | None:
        """The table, if one column names its rows and most other headers are among those names. That comes first."""
        for position, (line, cells) in enumerate(self.rows[: min(_ROWS_SEARCHED, len(self.rows) - 1)]):
            below, first = self.rows[position + 1 :], self.rows[position + 1][1]
            if len(cells) + 1 == len(first) and cells[0] == first[0]:
                cells = ["", *cells]  # R leaves the corner out
            known = {cell.casefold() for cell in cells}
            leftmost = next(at for at, cell in enumerate(first) if cell)
            worded = [at for at, cell in enumerate(first) if cell.casefold() in known and re.match(r"[^\W\d]", cell)]
            for at in [leftmost, *worded[:1]]:
                names = {row[at] for _, row in below if at < len(row)} - {""}
                spelt = {name.casefold(): name for name in sorted(names)}
                others = cells[:at] + cells[at + 1 :]
                headers = [cell if cell in names else spelt.get(cell.casefold(), cell) for cell in others]
                if 2 * len(names.intersection(headers)) > len(set(headers) - {""}):
                    rows = [(number, row[at : at + 1] + row[:at] + row[at + 1 :]) for number, row in below]
                    return _without_margins(self._table((line, ["\0", *headers]), rows))
        return None


def _without_margins(square: Table) -> Table:
    """Drop columns of totals or remarks."""
    corner, *headers = square.columns
    for header in set(headers) - set(square.columns[corner]):
        if _TOTAL.fullmatch(header) or not any(re.match(r"[-+.]?\d|inf", cell) for cell in square.columns[header]):
            del square.columns[header]
    return square


def _records(text: str, delimiter: str, path: FilePath, most: int | None = None) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        return [(reader.line_num, cells) for cells in itertools.islice(reader, most)]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}; is a quotation mark left open?") from None


def _delimiter(text: str, path: FilePath) -> str:
    """The delimiter that splits the most of the first rows into equally many cells."""

    def regularity(delimiter: str) -> tuple[int, int]:
        rows = _records(text[:100_000], delimiter, path, _ROWS_SEARCHED)
        widths = Counter(len(cells) for _, cells in rows if sum(bool(cell.strip()) for cell in cells) > 1)
        return widths.total(), max(widths.values(), default=0)

    return max(_DELIMITERS, key=regularity)


def _clean(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell.strip(_INVISIBLE))  # macOS spells ü as u and a mark
    # Undo the guards that keep a spreadsheet from taking text for a formula or a number.
    if cell.startswith(("'=", "'+", "'-", "'@")):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def read_sheet(path: FilePath) -> Sheet:
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0") or suffix_of(path) == ".ods":
        raise InputError(f"{path} is an old, encrypted or OpenDocument workbook; save it as plain .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        records, decimal = workbook_rows(data, path), "."
    else:
        text = decode(data, path, has_names=True)
        declared = re.match(r'"?sep=([^\n"])"?[,;]*(?=\n)', text, re.IGNORECASE)
        text = text[declared.end() :] if declared else text
        delimiter = declared[1] if declared else _delimiter(text, path)
        records, decimal = _records(text, delimiter, path), "," if delimiter == ";" else "."
        if text.count('"') % 2 and records and any("\n" in cell for cell in records[-1][1]):
            raise InputError(f"{path}: a quotation mark is opened and never closed")
    cleaned = ((line, [_clean(cell) for cell in cells]) for line, cells in records)
    rows = [row for row in cleaned if any(row[1])]
    if not rows:
        raise InputError(f"{path} is empty")
    return Sheet(str(path), rows, Notation(decimal, lambda: (cell for _, cells in rows for cell in cells)))


def read_table(path: FilePath, *wanted: Column) -> Table:
    """`wanted` helps to tell the header from any title rows above it."""
    return read_sheet(path).table(*wanted)
