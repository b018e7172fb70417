"""The cells of an .xlsx workbook as text, and what all formats with sheets share."""

import datetime
import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping
from typing import Any
from xml.etree import ElementTree

from ....core.errors import InputError, InputWarning, warn
from ..tables.grid import Row
from ..tables.table import UNSAVED_FORMULA
from ..values.labels import Labels, listed
from .sources import Source, require_unpackable

MOST_CELLS = 20_000_000
_FORMULA = re.compile(r"<(?:\w+:)?c( [^>]*[^/])>\s*(<(?:\w+:)?f[ >/].*?)</(?:\w+:)?c>", re.DOTALL)


class SeveralTablesError(InputError):
    """No sheet was chosen, and several hold a table."""

    titles: tuple[str, ...] = ()


def require_few_cells(path: Source, count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"{path} has more cells than the limit of {MOST_CELLS:,}")


def chosen_title(names: list[str], path: Source) -> str | None:
    if path.sheet is None:
        return None
    titles = Labels(names, "sheet")
    if titles.find(path.sheet) is None and str(path.sheet).isdigit() and int(path.sheet) < len(titles):
        return str(titles[int(path.sheet)])
    return str(titles[titles.position(path.sheet, str(path))])


def require_one_table(titles: list[str], path: Source) -> None:
    if len(titles) > 1:
        error = SeveralTablesError(
            f"{path} has tables on the sheets {listed(map(repr, titles))}; choose with sheet= or --sheet",
            hints=[{"sheet": title} for title in titles],
        )
        error.titles = tuple(titles)
        raise error


def the_table_among(sheets: Mapping[str, list[Row]], path: Source) -> str | None:
    """The title of the one sheet that holds a table, or else of the first."""
    tables = [name for name, rows in sheets.items() if sum(sum(map(bool, row)) > 1 for _, row in rows) > 1]
    require_one_table(tables, path)
    return next(iter(tables or sheets), None)


def fill_down(cells: dict[int, list[str]], merged: Iterable[tuple[int, int, int]]) -> None:
    """Repeat each merged cell in the rows that it spans. It is given as its top row, bottom row and column, from 1."""
    last = max(cells, default=0)
    for top, bottom, column in merged:
        if column > len(cells.get(top, ())):
            continue
        for row in range(top + 1, min(bottom, last) + 1):
            if row in cells:
                cells[row][column - 1] = cells[top][column - 1]


def _hours_past_midnight(value: datetime.datetime) -> str:
    """A time such as 26:00, which openpyxl gives as a date just after the workbook's epoch of 1900 or 1904."""
    day_0 = datetime.datetime(1904, 1, 1) if value.year == 1904 else datetime.datetime(1899, 12, 31)
    minutes, seconds = divmod(round((value - day_0).total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _text(cell: Any) -> str:
    value = cell.value
    if (
        isinstance(value, datetime.datetime)
        and value.year <= 1904
        and not re.search("[dy]", cell.number_format.lower())
    ):
        return _hours_past_midnight(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("0{2,}", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # shown as 007
    return "" if value is None else str(value)


def _sheet_rows(sheet: Any, path: Source) -> list[Row]:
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
    require_few_cells(path, width * len(rows))
    return [(line, texts + [""] * (width - len(texts))) for line, texts in rows]


def _add_unstreamed_cells(rows: list[Row], xml: str, path: Source) -> None:
    """Add what openpyxl leaves out when it streams: formulas that were never calculated, and merged cells."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    cells, values = dict(rows), []
    for found in _FORMULA.finditer(xml) if re.search(r"<(\w+:)?f[ >/]", xml) else ():
        place, saved = re.search(r'\br="(\w+)"', found[1]), re.search(r"<(?:\w+:)?v[^>]*>([^<]+)", found[2])
        values.append(saved and saved[1])
        if place and not saved and 't="str"' not in found[1]:
            row, column = coordinate_to_tuple(place[1])
            if column <= len(cells.get(row, ())):
                cells[row][column - 1] = UNSAVED_FORMULA
    if len(values) > 0 and set(values) == {"0"}:
        warn(f"{path}: every formula has the saved value 0; if they were never calculated, open and save the workbook")
    merged = map(range_boundaries, re.findall(r'mergeCell ref="(\w+:\w+)"', xml))
    fill_down(cells, ((top, bottom, column) for column, top, _, bottom in merged))


def sheet_part(archive: zipfile.ZipFile, title: str) -> str:
    """Where a sheet's XML lies in the archive, as the workbook's own relationships say."""

    def targets(part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        relations = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        paths = (posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/") for each in relations)
        return {each.attrib["Id"]: (each.attrib["Type"], path) for each, path in zip(relations, paths)}

    book = next(path for kind, path in targets("").values() if kind.endswith("/officeDocument"))
    sheets = ElementTree.fromstring(archive.read(book)).iterfind("{*}sheets/{*}sheet")
    attributes = next(sheet.attrib for sheet in sheets if sheet.get("name") == title)
    return targets(book)[next(value for key, value in attributes.items() if key.endswith("}id"))][1]


def _rows_of(path: Source, archive: zipfile.ZipFile) -> list[Row]:
    import openpyxl

    require_unpackable(path, len(path.data), sum(member.file_size for member in archive.infolist()))
    if not any(name.startswith("xl/") for name in archive.namelist()):
        raise InputError(f"{path} is a zip archive of {listed(archive.namelist(), 5)}; unpack it first")
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(path.data), read_only=True, data_only=True)
        title = chosen_title(book.sheetnames, path)
        wanted = [book[title]] if title else [sheet for sheet in book if sheet.sheet_state == "visible"]
        sheets = {sheet.title: _sheet_rows(sheet, path) for sheet in wanted}
    title = the_table_among(sheets, path)
    if title is None:
        return []
    _add_unstreamed_cells(sheets[title], archive.read(sheet_part(archive, title)).decode("utf-8", "replace"), path)
    return sheets[title]


def workbook_rows(path: Source) -> list[Row]:
    """The rows of the sheet chosen, or of the one visible sheet that holds a table."""
    try:
        with zipfile.ZipFile(io.BytesIO(path.data)) as archive:
            return _rows_of(path, archive)
    except (InputError, InputWarning):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML layers raise
        raise InputError(f"{path} is not a readable .xlsx workbook ({type(error).__name__}: {error})") from None
