"""Telling the sheets that we wrote from a user's, by notes in the workbook's document properties."""

import datetime
import hashlib
import zipfile
from collections.abc import Iterable
from typing import Any

from .workbooks import sheet_part

USUAL_TITLE = "nicholson"
# The names of document properties, each followed by a number.
_TITLE, _DIGEST = "nicholson sheet", "nicholson digest"


def digest_of(title: str, rows: Iterable[Iterable[Any]]) -> str:
    """A hash of a sheet's values that outlasts saving in a spreadsheet, which may round them and alter spaces."""
    from openpyxl.utils.datetime import to_excel

    digest = hashlib.sha256(title.encode())
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
                value = round(to_excel(value) * 24 * 60)  # in minutes
            if isinstance(value, int | float):
                value = f"{float(f'{value:.16g}'):z.12g}"  # openpyxl stores 16 digits
            if value is not None and (words := str(value).split()):
                digest.update(f"{line},{column},{words}".encode())
    return digest.hexdigest()


def _noted(book: Any, kind: str) -> set[str]:
    return {str(each.value) for each in book.custom_doc_props if each.name.startswith(kind)}


def last_answer_sheets(book: Any) -> set[str]:
    """The titles of the last answer that had several sheets."""
    return _noted(book, _TITLE)


def _is_as_once_written(sheet: Any, archive: zipfile.ZipFile) -> bool:
    """Whether a sheet looks like those that were written without a digest: plain headers, and values beneath."""
    headers, xml = next(sheet.iter_rows(), ()), archive.read(sheet_part(archive, sheet.title))
    if b"</f>" in xml or any(cell.value is None or cell.has_style for cell in headers):
        return False
    has_widths = b"<cols>" in xml  # only the oldest lack them
    return has_widths or (sheet.title == USUAL_TITLE and all(isinstance(cell.value, str) for cell in headers))


def own_sheets(book: Any, archive: zipfile.ZipFile) -> dict[str, str]:
    """The digest of each sheet that is as we left it, by title. One that was edited has become the user's."""
    digests, titles, own = _noted(book, _DIGEST), last_answer_sheets(book), {}
    for sheet in book.worksheets:
        if sheet.title in titles or sheet.title.startswith(USUAL_TITLE):
            sheet.reset_dimensions()
            digest = digest_of(sheet.title, sheet.values)
            was_named = sheet.title in titles or sheet.title == USUAL_TITLE
            if digest in digests or (not digests and was_named and _is_as_once_written(sheet, archive)):
                own[sheet.title] = digest
    return own


def note_sheets(book: Any, last_answer: Iterable[str], digests: Iterable[str]) -> None:
    from openpyxl.packaging.custom import StringProperty

    notes = [each for each in book.custom_doc_props if not each.name.startswith((_TITLE, _DIGEST))]
    for kind, values in ((_TITLE, last_answer), (_DIGEST, digests)):
        notes += [StringProperty(name=f"{kind} {number}", value=value) for number, value in enumerate(values, 1)]
    book.custom_doc_props.props = notes
