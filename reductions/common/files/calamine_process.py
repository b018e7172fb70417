"""A script that turns the workbook on standard input into JSON, with python-calamine.

calamine allocates the whole rectangle of every sheet on opening a file, and aborts if it cannot. So it runs in a
process of its own, with a limit on memory where the system has one.
"""

import contextlib
import datetime
import io
import json
import re
import sys
from typing import Any

_MOST_MEMORY = 2 << 30


def _text(value: object) -> str:
    # A time such as 26:00 comes as a date just after an .xls file's epoch, or from an .ods file as ISO 8601 text.
    if isinstance(value, datetime.date) and value.year in (1900, 1904):
        day_0 = datetime.datetime(1904, 1, 1) if value.year == 1904 else datetime.datetime(1899, 12, 31)
        value = datetime.datetime.fromisoformat(value.isoformat()) - day_0
    if isinstance(value, str) and (found := re.fullmatch(r"PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S", value)):
        value = datetime.timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' if value.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _sheets(data: bytes, most_cells: int) -> dict[str, Any]:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    except calamine.PasswordError:
        return {"is_encrypted": True}
    sheets, cells = {}, 0
    for about in book.sheets_metadata:
        sheet = book.get_sheet_by_name(about.name)
        bottom, right = sheet.end or (0, 0)
        cells += (bottom + 1) * (right + 1)
        if cells > most_cells:
            return {"cells": cells}
        rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
        sheets[about.name] = {
            "is_visible": about.visible == calamine.SheetVisibleEnum.Visible,
            "rows": [(line, list(map(_text, row))) for line, row in rows if row.count("") < len(row)],
            "merged": [(top + 1, last + 1, left + 1) for (top, left), (last, _) in sheet.merged_cell_ranges or ()],
        }
    return {"sheets": sheets}


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    json.dump(_sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout)
