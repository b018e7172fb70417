"""The cells of an .xlsx workbook as text."""

import io
import re
import warnings
import zipfile
from typing import Any

from ...core.errors import InputError
from .text import FilePath, require_unpackable

MOST_CELLS = 20_000_000


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("0{2,}", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # shown as 007
    return "" if value is None else str(value)


def _sheet_rows(sheet: Any, path: FilePath) -> list[tuple[int, list[str]]]:
    sheet.reset_dimensions()
    rows, cells = [], 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells += 1 + len(row)
        if cells > MOST_CELLS or line > 1 << 20:
            raise InputError(f"{path} has more cells than the limit of {MOST_CELLS:,}")
        texts = [_text(cell) for cell in row]
        if any(texts):
            rows.append((line, texts))
    width = max((len(texts) for _, texts in rows), default=0)
    if width * len(rows) > MOST_CELLS:
        raise InputError(f"{path} has more cells than the limit of {MOST_CELLS:,}")
    return [(line, texts + [""] * (width - len(texts))) for line, texts in rows]


def workbook_rows(data: bytes, path: FilePath) -> list[tuple[int, list[str]]]:
    """The rows of the one visible sheet that holds a table. Formulas give their saved values."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_unpackable(path, len(data), sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {sheet.title: _sheet_rows(sheet, path) for sheet in book if sheet.sheet_state == "visible"}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML layers raise
        raise InputError(f"{path} is not a readable .xlsx workbook ({type(error).__name__}: {error})") from None
    tables = {name: rows for name, rows in sheets.items() if sum(sum(map(bool, row)) > 1 for _, row in rows) > 1}
    if len(tables) > 1:
        raise InputError(f"{path} has tables on the sheets {', '.join(map(repr, tables))}; keep or unhide only one")
    return next(iter((tables or sheets).values()), [])
