"""The cells of an .xls or OpenDocument workbook as text, through python-calamine."""

import importlib.util
import io
import json
import re
import struct
import subprocess
import sys
import zipfile
import zlib
from collections import defaultdict
from typing import Any
from xml.etree import ElementTree

from ....core.errors import InputError, warn
from ..tables.grid import Row
from ..tables.table import UNSAVED_FORMULA
from . import calamine_process
from .sources import Source, require_unpackable
from .workbooks import MOST_CELLS, chosen_title, fill_down, require_few_cells, the_table_among

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # an .xls, or an encrypted .xlsx
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
# The row and column in a BoolErr or a Formula record whose value is an error ([MS-XLS] 2.4.24 and 2.4.127).
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00(....)...\x01|\x06\x00..(....)..\x02\x00.\x00\x00\x00\xff\xff", re.DOTALL)

Spans = list[tuple[int, int, int]]  # the top row, bottom row and column of merged cells, from 1
Marks = list[tuple[int, int, str]]  # the row, column and text of cells that calamine leaves blank or makes 0


def _encrypted(source: Source) -> InputError:
    return InputError(f"{source} is encrypted; save a copy without the password")


def _ods_details(archive: zipfile.ZipFile, source: Source) -> tuple[dict[str, Spans], dict[str, Marks]]:
    """What calamine leaves out, by sheet. Since rows and cells may repeat, the sheets are measured on the way."""
    require_unpackable(source, len(source.data), sum(member.file_size for member in archive.infolist()))
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise _encrypted(source)
    spans: dict[str, Spans] = defaultdict(list)
    marks: dict[str, Marks] = defaultdict(list)
    title, line, width = "", 1, 0
    for event, element in ElementTree.iterparse(archive.open("content.xml"), ("start", "end")):
        if (event, element.tag) == ("start", f"{_TABLE}table"):
            title, line, width = element.get(f"{_TABLE}name", ""), 1, 0
        if (event, element.tag) != ("end", f"{_TABLE}table-row"):
            continue
        column, repeats = 1, int(element.get(f"{_TABLE}number-rows-repeated", 1))
        for cell in element:
            after = column + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula"):
                width = max(width, after - 1)
                require_few_cells(source, (line + repeats - 1) * width)
            if cell.get(_CALC_TYPE) == "error":
                marks[title].append((line, column, "".join(cell.itertext())))
            elif cell.get(f"{_TABLE}formula") and not cell.get(_VALUE_TYPE) and not len(cell):
                marks[title].append((line, column, UNSAVED_FORMULA))
            if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                spans[title].append((line, line + height - 1, column))
            column = after
        line += repeats
        element.clear()
    return spans, marks


def _sheets(source: Source) -> dict[str, Any]:
    if importlib.util.find_spec("python_calamine") is None:
        raise InputError(f"{source}: .xls and .ods need the `spreadsheets` extra; run: pip install python-calamine")
    command = [sys.executable, "-P", calamine_process.__file__, str(MOST_CELLS)]
    process = subprocess.run(command, input=source.data, capture_output=True)
    if process.returncode:
        raise InputError(f"{source} is not a readable workbook: it is damaged, or its sheets are past the size limit")
    found = json.loads(process.stdout)
    if found.get("is_encrypted"):
        raise _encrypted(source)
    require_few_cells(source, found.get("cells", 0))
    return dict(found["sheets"])


def _warn_of_xls_errors(cells: dict[int, list[str]], source: Source) -> None:
    for found in _XLS_ERROR.finditer(source.data):
        row, column = struct.unpack("<HH", found[1] or found[2])
        if row + 1 in cells and cells[row + 1][column : column + 1] in ([], [""]) and column < 256:
            warn(f"{source}: an error such as #N/A, as on line {row + 1} of a sheet, is read as a blank")
            return


def other_workbook_rows(source: Source) -> list[Row]:
    """The rows of the sheet chosen, or of the one visible sheet that holds a table."""
    is_xls = source.data.startswith(COMPOUND_FILE)
    if is_xls and "EncryptedPackage".encode("utf-16-le") in source.data:
        raise _encrypted(source)
    try:
        spans, marks = ({}, {}) if is_xls else _ods_details(zipfile.ZipFile(io.BytesIO(source.data)), source)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, LookupError, ValueError, RuntimeError) as error:
        raise InputError(f"{source} is not a readable .ods workbook ({type(error).__name__}: {error})") from None
    sheets = _sheets(source)
    title = chosen_title(list(sheets), source)
    if title is None:
        title = the_table_among({name: each["rows"] for name, each in sheets.items() if each["is_visible"]}, source)
    if title is None:
        return []
    cells = dict(sheets[title]["rows"])
    for line, column, text in marks.get(title, ()):
        if column <= len(cells.get(line, ())):
            cells[line][column - 1] = text
    fill_down(cells, [*sheets[title]["merged"], *spans.get(title, ())])
    if is_xls:
        _warn_of_xls_errors(cells, source)
    return list(cells.items())
