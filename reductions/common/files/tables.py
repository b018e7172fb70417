"""Reading CSV, JSON, a workbook or Parquet into a `Grid`. Every table from a file passes through `read_grid`."""

import csv
import io
import itertools
import re
import unicodedata
from collections import Counter

from ....core.errors import InputError
from ..tables.attempts import remembered
from ..tables.grid import ROWS_SEARCHED, Grid, Row
from ..units.notation import Notation
from .json_tables import json_rows
from .other_workbooks import COMPOUND_FILE, other_workbook_rows
from .parquet import parquet_rows
from .sources import Source
from .text import decode
from .workbooks import workbook_rows

_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", *_JSON_SUFFIXES)

_JSON_START = re.compile(r'(?m)^[ \t]*(\{|\[\s*[-\d"{[\]])')
_DELIMITERS = "\t;,|"
_INVISIBLE = " \t\n\u00a0\u200b\ufeff\u202f\u3000"


def _records(text: str, delimiter: str, path: Source, most: int | None = None) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        return [(reader.line_num, cells) for cells in itertools.islice(reader, most)]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}; is a quotation mark left open?") from None


def _begins_wide(rows: list[list[str]]) -> bool:
    """Whether the first line has several words, after skipping one that holds only a count."""
    has_a_count = len(rows) > 1 and len(rows[0]) == 1 and rows[0][0].isdigit()
    return len(rows[1 if has_a_count else 0]) > 1


def _delimiter(text: str, path: Source) -> str:
    """The delimiter that splits the most of the first rows into equally many cells; a space only if no other does."""
    sample = re.sub(r"(?m)^#.*|\{.*\}", "", text[:100_000])

    def regularity(delimiter: str) -> tuple[int, int]:
        rows = _records(sample, delimiter, path, ROWS_SEARCHED)
        widths = Counter(len(cells) for _, cells in rows if sum(bool(cell.strip()) for cell in cells) > 1)
        return widths.total(), max(widths.values(), default=0)

    best = max(_DELIMITERS, key=regularity)
    rows = [line.split() for line in sample.split("\n")[:ROWS_SEARCHED] if line.strip()]
    is_spaced = (
        not regularity(best)[0] and len({len(words) for words in rows[1:-1] or rows}) == 1 and _begins_wide(rows)
    )
    return " " if is_spaced else best


def _text_rows(path: Source) -> tuple[list[Row], str]:
    text = decode(path, has_names=True)
    declared = re.match(r'"?sep=([^\n"])"?[,;]*(?=\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else _delimiter(text, path)
    records = _records(re.sub(r"(?m)^ +| +$", "", text) if delimiter == " " else text, delimiter, path)
    if text.count('"') % 2 and records and any("\n" in cell for cell in records[-1][1]):
        raise InputError(f"{path}: a quotation mark is opened and never closed")
    clean = str.strip if text.isascii() and "=" not in text and "'" not in text else _clean
    return [(line, list(map(clean, cells))) for line, cells in records], delimiter


def _clean(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell.strip(_INVISIBLE))  # macOS spells ü as u and a mark
    # Undo the guards that keep a spreadsheet from taking text for a formula or a number.
    if cell.startswith("'") and cell[1:].lstrip().startswith(("=", "+", "-", "@")):
        return cell[1:].lstrip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def read_grid(path: Source) -> Grid:
    return remembered((path.name, path.sheet, path.data), lambda: _grid_of(path))


def _binary_rows(path: Source) -> list[Row] | None:
    is_zip = path.data.startswith(b"PK\x03\x04")
    if path.data.startswith(COMPOUND_FILE) or (is_zip and path.suffix == ".ods"):
        return other_workbook_rows(path)
    if path.data.startswith(b"PAR1"):
        return parquet_rows(path)
    return workbook_rows(path) if is_zip else None


def _grid_of(path: Source) -> Grid:
    rows, delimiter, is_json = _binary_rows(path), None, False
    if rows is None and path.suffix in _JSON_SUFFIXES:
        text = decode(path.with_sheet(None), has_names=True)
        is_json = _JSON_START.search(text) is not None  # or else it is misnamed CSV
        rows = json_rows(text, path) if is_json else None
    if rows is None:
        rows, delimiter = _text_rows(path)
    else:
        rows = [(line, list(map(_clean, cells))) for line, cells in rows]
    rows = [row for row in rows if any(row[1]) and not row[1][0].startswith("```")]  # as pasted from a page
    if not rows:
        raise InputError(f"{path} is empty")
    notation = Notation("," if delimiter == ";" else ".", lambda: (cell for _, cells in rows for cell in cells))
    name = str(path) if path.sheet is None else f"{path}, sheet {path.sheet!r}"
    if is_json:
        return Grid(name, rows, notation, row_noun="row", has_header=True if rows[0][0] == 0 else None)
    return Grid(name, rows, notation, delimiter == " ")
