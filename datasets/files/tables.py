"""The one way in for tables, CSV or .xlsx, as people save them."""

import csv
import io
import itertools
import re
import unicodedata
from collections import Counter

from ...core.errors import InputError
from ...reductions.inputs.notation import Notation
from ...reductions.inputs.table import Column, Table
from .sheets import ROWS_SEARCHED, Row, Sheet
from .text import FilePath, decode, read_bytes, suffix_of
from .workbooks import workbook_rows

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")

_DELIMITERS = "\t;,|"
_INVISIBLE = " \t\n\u00a0\u200b\ufeff\u202f\u3000"


def _records(text: str, delimiter: str, path: FilePath, most: int | None = None) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        return [(reader.line_num, cells) for cells in itertools.islice(reader, most)]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}; is a quotation mark left open?") from None


def _delimiter(text: str, path: FilePath) -> str:
    """The delimiter that splits the most of the first rows into equally many cells."""

    def regularity(delimiter: str) -> tuple[int, int]:
        rows = _records(text[:100_000], delimiter, path, ROWS_SEARCHED)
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
