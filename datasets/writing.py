"""Output files, written whole or not at all."""

import contextlib
import json
import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nicholson.core.errors import InputError
from nicholson.datasets.text import FilePath
from nicholson.reductions.solution import json_ready

if TYPE_CHECKING:
    import pandas as pd

TABLE_OUTPUTS = (".csv", ".tsv", ".xlsx", ".json")
PICTURE_OUTPUTS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_575, 16_384


def require_writable(path: FilePath, suffixes: tuple[str, ...]) -> None:
    """Refuse a bad destination before any time is spent on solving."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    if target.is_dir() or not target.parent.is_dir():
        raise InputError(f"{path} cannot be written: {'it is a folder' if target.is_dir() else 'no such folder'}")


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A draft beside `path` that takes its place only once it is complete."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part{Path(path).suffix.lower()}")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def write_json(path: FilePath, data: Any) -> None:
    write_text(path, json.dumps(json_ready(data), ensure_ascii=False) + "\n")


def _guarded(cell: Any) -> Any:
    """CSV has no types, so text that a spreadsheet would run gets the apostrophe that marks it as text."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _write_workbook(frame: "pd.DataFrame", draft: Path) -> None:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    if len(frame) > _SHEET_ROWS or len(frame.columns) > _SHEET_COLUMNS:
        raise InputError("the table is too large for a workbook; write it as .csv")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("nicholson")

    def cell(value: Any) -> Any:
        if value is None or (isinstance(value, int | float) and abs(value) != float("inf")):
            return value if value == value else None
        text = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "\ufffd", str(value)))
        text.data_type = "s"
        return text

    for row in [frame.columns, *frame.itertuples(index=False)]:
        sheet.append([cell(value) for value in row])
    book.save(draft)


def write_table(frame: "pd.DataFrame", path: FilePath) -> None:
    """Write a table as .csv, .tsv, .xlsx or .json, without its index. Labels never become formulas."""
    require_writable(path, TABLE_OUTPUTS)
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_json(path, frame.to_dict("records"))
        return
    with replacing(path) as draft:
        if suffix == ".xlsx":
            _write_workbook(frame, draft)
        else:
            safe = frame.apply(lambda column: column if column.dtype.kind in "fiub" else column.map(_guarded))
            safe.rename(columns=_guarded).to_csv(draft, sep="," if suffix == ".csv" else "\t", index=False)


def write_picture(draw: Callable[[Any], object], path: FilePath) -> None:
    from matplotlib.figure import Figure

    from nicholson.reductions.plotting import FIGURE_SIZE

    figure = Figure(FIGURE_SIZE, layout="constrained")
    draw(figure.subplots())
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150)
