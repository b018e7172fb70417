"""Writing tables as sheets of a workbook, beside any that it has already."""

import contextlib
import datetime
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....core.errors import InputError, warn
from ..values.labels import is_missing, listed, plain
from ..values.records import sheet_titles
from .outputs import has_contents, replacing
from .own_sheets import digest_of, last_answer_sheets, note_sheets, own_sheets
from .paths import FilePath
from .sources import require_unpackable

if TYPE_CHECKING:
    import pandas as pd

_SHEET_ROWS, _SHEET_COLUMNS = 1_048_575, 16_384
_ROWS_MEASURED = 200
_LONGEST_TEXT = 32_767  # in UTF-16 code units
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Charts, pictures and comments are the user's, even on a sheet of ours.
_DRAWINGS = "xl/drawings/"
# The parts of a workbook that openpyxl writes back as it found them.
_KEPT_PARTS = re.compile(
    r".*(/|\.rels)|\[Content_Types\]\.xml|docProps/.*|xl/(theme|tables|printerSettings)/.*|"
    r"xl/(workbook|styles|sharedStrings|calcChain|worksheets/[^/]*)\.xml"
)
# It drops the value of a formula, and a sheet's extensions such as sparklines.
_LOST_IN_A_SHEET = re.compile(rb"(</f>|<f [^>]*/>)\s*<v>[^<]|<extLst")


def _lost_on_saving(archive: zipfile.ZipFile) -> str | None:
    """A description of something that openpyxl would drop from this workbook, or None."""
    for name in archive.namelist():
        if not _KEPT_PARTS.fullmatch(name):
            return f"a chart, a picture or the like ({name})"
        if name.startswith("xl/worksheets/") and _LOST_IN_A_SHEET.search(archive.read(name)):
            return "the values of formulas, or other features of its sheets"
    return None


def _widen(sheet: Any, frame: "pd.DataFrame") -> None:
    from openpyxl.utils import get_column_letter

    for number, (header, cells) in enumerate(frame.head(_ROWS_MEASURED).items(), 1):
        longest = max(len(str(cell)) for cell in (header, *cells))
        sheet.column_dimensions[get_column_letter(number)].width = min(max(longest + 2, 9), 50)


@contextlib.contextmanager
def _opening(path: FilePath) -> Iterator[Path]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield Path(path).expanduser()
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{path} cannot be opened to keep its sheets ({error}); choose another name") from None


def _survey(path: FilePath) -> tuple[Any, dict[str, str], str | None]:
    """The workbook without its cells, the digests of our sheets in it, and what saving it again would lose."""
    import openpyxl

    if not has_contents(path):
        return openpyxl.Workbook(write_only=True), {}, None
    with _opening(path) as target, zipfile.ZipFile(target) as archive:
        require_unpackable(path, target.stat().st_size, sum(part.file_size for part in archive.infolist()))
        with contextlib.closing(openpyxl.load_workbook(target, read_only=True)) as listing:
            own, loss = own_sheets(listing, archive), _lost_on_saving(archive)
        if len(own) < len(listing.sheetnames) or any(name.startswith(_DRAWINGS) for name in archive.namelist()):
            _require_no_loss(path, loss)
    return listing, own, loss


def _require_no_loss(path: FilePath, loss: str | None) -> None:
    if loss is not None:
        raise InputError(
            f"{path} has other sheets or contents, and writing to it would lose {loss}; choose another name"
        )


def require_workbook_writable(path: FilePath) -> None:
    """Refuse a workbook that no answer could join without loss."""
    _survey(path)


def _book_for(path: FilePath, listing: Any, keeps_sheets: bool) -> Any:
    """The workbook that is there; or, since it is much quicker to write, a new one with its names and properties."""
    import openpyxl

    if keeps_sheets:
        with _opening(path) as target:
            return openpyxl.load_workbook(target, rich_text=True)
    book = openpyxl.Workbook(write_only=True)
    book.defined_names, book.properties = listing.defined_names, listing.properties
    book.custom_doc_props = listing.custom_doc_props
    return book


def _storable(value: Any, cut: set[str]) -> Any:
    """A value as a cell can hold it. Text that is too long is added to `cut`."""
    value = plain(value)
    if is_missing(value):
        return None
    if isinstance(value, int | float) and abs(value) < (10**15 if isinstance(value, int) else math.inf):
        return value  # a spreadsheet keeps 15 digits, so longer integers go as text
    if isinstance(value, datetime.date | datetime.timedelta) and getattr(value, "tzinfo", None) is None:
        return value
    text = _NOT_IN_XML.sub("\ufffd", str(value))
    units = text.encode("utf-16-le")
    if len(units) > 2 * _LONGEST_TEXT:
        cut.add(text)
        return units[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
    return text


def _never_a_formula(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.data_type = "s"
    return cell


def _fill(sheet: Any, frame: "pd.DataFrame", cut: set[str]) -> str:
    """Write a frame to an empty sheet. Returns the sheet's digest."""
    _widen(sheet, frame)
    rows = [[_storable(value, cut) for value in row] for row in [frame.columns, *frame.itertuples(index=False)]]
    for row in rows:
        sheet.append([_never_a_formula(sheet, value) for value in row])
    return digest_of(sheet.title, rows)


def _select(book: Any, title: str) -> None:
    """Select one tab alone, since typing goes to all that are selected."""
    book.active = book.sheetnames.index(title)
    book.views[0].firstSheet = 0
    for sheet in book:
        sheet.sheet_view.tabSelected = sheet.title == title


def _is_referred_to(book: Any, title: str) -> bool:
    """Whether a formula in the workbook draws on the sheet of this title."""
    name = re.escape(title.replace("'", "''"))
    reference = re.compile(rf"('{name}'|(?<![\w.]){name})!", re.IGNORECASE)
    cells = (cell for sheet in book.worksheets for row in sheet.iter_rows() for cell in row)
    return any(
        cell.data_type == "f" and reference.search(str(getattr(cell.value, "text", cell.value))) for cell in cells
    )


def write_workbook(sheets: "Mapping[str, pd.DataFrame]", path: FilePath) -> None:
    """Write each frame, without its index, as a sheet. One of ours of the same name is replaced in its place."""
    if any(len(frame) > _SHEET_ROWS or len(frame.columns) > _SHEET_COLUMNS for frame in sheets.values()):
        raise InputError("the table is too large for a workbook; write it as .csv")
    listing, own, loss = _survey(path)
    theirs = [title for title in listing.sheetnames if title not in own]
    wanted = [_NOT_IN_XML.sub("\ufffd", title) for title in sheets]
    titles = sheet_titles([*theirs, *wanted])[len(theirs) :]
    last_answer = last_answer_sheets(listing)
    # A stale sheet could send a driver on yesterday's route.
    outdated = {title.casefold() for title in [*titles, *wanted, *(last_answer if len(sheets) > 1 else ())]}
    digests = {title: digest for title, digest in own.items() if title.casefold() not in outdated}
    if digests:
        _require_no_loss(path, loss)
    cut: set[str] = set()
    orphaned = []
    with replacing(path) as draft:
        book = _book_for(path, listing, bool(theirs or digests))
        selected, order = getattr(book.active, "title", ""), list(map(str.casefold, book.sheetnames))
        for title in (own.keys() - digests.keys()) & set(book.sheetnames):
            del book[title]
            if title.casefold() not in map(str.casefold, titles) and _is_referred_to(book, title):
                orphaned.append(repr(title))
        for title, frame in zip(titles, sheets.values()):
            earlier = order[: order.index(title.casefold())] if title.casefold() in order else None
            place = None if earlier is None else sum(name.casefold() in earlier for name in book.sheetnames)
            digests[title] = _fill(book.create_sheet(title, place), frame, cut)
        if not book.write_only:
            _select(book, selected if selected in book.sheetnames else titles[0])
        note_sheets(book, titles if len(sheets) > 1 else sorted(last_answer & digests.keys()), digests.values())
        book.save(draft)
    if kept := [repr(title) for title in theirs if title.casefold() in outdated]:
        warn(f"{path}: kept {listed(kept)} as your own work; the new answer is on {listed(map(repr, titles))}")
    if orphaned:
        warn(f"{path}: the new answer has no sheet {listed(orphaned)}, so your formulas that refer to it will fail")
    if cut:
        warn(f"{path}: text was cut to the {_LONGEST_TEXT:,} characters that a cell holds; .csv keeps it whole")
