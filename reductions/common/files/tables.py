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
from .plain_text import (
    COMMENT,
    NUMBER,
    beneath_sizes,
    punctuated_rows,
    require_no_model_data,
    with_names_joined,
    with_tabs_if_aligned,
    without_marks,
)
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


def _is_spaced(lines: list[str], delimiter: str) -> bool:
    """Whether spaces separate the cells of these lines, of which the likeliest other `delimiter` may split some."""
    lines = list(itertools.dropwhile(lambda line: NUMBER.fullmatch(line.strip()), lines)) or lines
    rows = [re.sub(r"[,;] +", ",", line).split() for line in lines]
    is_whole = [delimiter not in line.strip(f"{delimiter} ") for line in lines]
    if all(is_whole) and len({len(words) for words in rows[1:-1] or rows}) == 1:
        return len(rows[0]) > 1
    # Rows that are ragged, or that hold lists, show themselves by a column of numbers after the first.
    columns = list(zip(*(rows[1:] if is_whole[0] else rows)))[1:]
    has_numbers = len(rows) > 2 and len(rows[0]) > 1 and any(all(map(NUMBER.fullmatch, column)) for column in columns)
    return has_numbers and any(delimiter not in line for line in lines[1:]) and (all(is_whole) or delimiter in ",;")


def _spaced_records(text: str, path: Source) -> list[Row]:
    """A comment stays whole, unless it stands just above the rows and has a word for each column."""
    text = re.sub(r"(?m)^ +| +$", "", text)
    lines, records = text.split("\n"), _records(re.sub(r"(?<=\w[,;]) +(?=\w)", "", text), " ", path)
    first = next((at for at, (_, cells) in enumerate(records) if cells and not cells[0].startswith(COMMENT)), 0)
    widths = {len(cells) for _, cells in records[first:][:ROWS_SEARCHED]}
    for at, (line, cells) in enumerate(records):
        if cells and cells[0] in COMMENT:
            if at == first - 1 and len(cells) - 1 in widths and len(cells) > 2:
                cells[:2] = [cells[0] + cells[1]]
            elif at != first - 1 or len(cells) not in widths:
                cells[:] = [lines[line - 1]]
    return with_names_joined(records)


def _delimiter(text: str, path: Source) -> str:
    """The delimiter that splits the most of the first rows into equally many cells; a space only if no other does."""
    sample = re.sub(r"(?m)^(#|% |//).*|\{.*\}", "", text[:100_000])

    def regularity(delimiter: str) -> tuple[int, int]:
        rows = _records(sample, delimiter, path, ROWS_SEARCHED)
        widths = Counter(len(cells) for _, cells in rows if sum(bool(cell.strip()) for cell in cells) > 1)
        return widths.total(), max(widths.values(), default=0)

    best = max(_DELIMITERS, key=regularity)
    lines = [line for line in sample.split("\n")[:ROWS_SEARCHED] if line.strip()]
    return " " if lines and _is_spaced(lines, best) else best


def _text_rows(path: Source) -> tuple[list[Row], str]:
    text = decode(path, has_names=True)
    require_no_model_data(text, path)
    text = without_marks(text)
    if rows := punctuated_rows(text):
        return [(line, list(map(_clean, cells))) for line, cells in rows], " "
    declared = re.match(r'"?sep=([^\n"])"?[,;]*(?=\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else with_tabs_if_aligned(text)
    delimiter = declared[1] if declared else _delimiter(text, path)
    records = _spaced_records(text, path) if delimiter == " " else _records(text, delimiter, path)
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
    first_line, doubts = (0, ()) if delimiter is None else beneath_sizes(rows, name)
    return Grid(name, rows, notation, delimiter == " ", first_line=first_line, doubts=doubts)
