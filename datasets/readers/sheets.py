"""Which sheet of which file holds each of a problem's tables."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

from ...core.errors import InputError
from ...reductions.common.files.layers import layer_names, read_layer
from ...reductions.common.files.omx import matrix_names, read_omx
from ...reductions.common.files.own_sheets import USUAL_TITLE
from ...reductions.common.files.paths import is_a_file
from ...reductions.common.files.sources import Source, naming
from ...reductions.common.files.tables import read_grid
from ...reductions.common.tables.table_keys import MAIN, key_of, means
from ...reductions.common.values.labels import listed

Sheet = str | int
Sheets = Sheet | Sequence[Sheet] | Mapping[str, Sheet] | None
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".json")


def sheets_in(sheet: Sheets) -> tuple[list[Sheet], dict[str, Sheet]]:
    """The sheets that are given for no table in particular, and those that are given by table."""
    by_table: dict[str, Any] = dict(sheet) if isinstance(sheet, Mapping) else {MAIN: sheet}
    plain = by_table.pop(MAIN, None)
    return [] if plain is None else [plain] if isinstance(plain, Sheet) else list(plain), by_table


def _likeliest(files: Mapping[str, Source]) -> str:
    """The key of the first workbook; failing that, of the first file of layers or matrices, or else of the first."""
    return min(files, key=lambda key: (files[key].suffix not in WORKBOOKS, files[key].suffix not in (".gpkg", ".omx")))


def _sheets_by_key(sheet: Sheets, keys: list[str], files: Mapping[str, Source]) -> dict[str, Sheet]:
    (plain, by_table), found = sheets_in(sheet), {}
    for word, title in by_table.items():
        meant = [key for key in keys if means(word, key_of(key))]
        meant += [key for key, file in files.items() if means(word, key, file.name)]
        if meant:
            found[meant[0]] = title
            continue
        with contextlib.suppress(InputError):  # the name of a sheet may hold an equals sign
            read_grid(files[_likeliest(files)].with_sheet(f"{word}={title}"))
            plain.append(f"{word}={title}")
            continue
        raise InputError(f"there is no table {word!r}; the tables here are {listed(keys)}")
    left = {key: file for key, file in files.items() if key not in found}
    takers = [_likeliest(left)] if len(plain) == 1 and left else keys[:2]
    if len(plain) > len(takers) or any(key in found for key in takers[: len(plain)]):
        raise InputError("give one sheet, or one for each of the two tables; or name each one's table")
    return found | dict(zip(takers, plain))


def _require_a_choice(file: Source, key: str, taken: list[Sheet | None]) -> None:
    """Refuse a file of several tables, with hints that are addressed to the table `key`."""
    if file.sheet is not None or file.is_folder:
        return
    try:
        with naming(file):
            if file.suffix in WORKBOOKS:
                read_grid(file)
            elif len(layer_names(file)) > 1:
                read_layer(file)
            elif len(matrix_names(file)) > 1:
                read_omx(file)
    except InputError as error:
        titles = [hint["sheet"] for hint in error.hints if "sheet" in hint and hint["sheet"] not in taken]
        if titles[:1] == [USUAL_TITLE]:
            return
        titles.sort(key=lambda title: not means(title, key_of(key)))
        error.hints = tuple({"sheet": {key: title}} for title in titles)
        raise


def files_of(sheet: Sheets, encoding: str | None, **tables: Any) -> dict[str, Any]:
    """A problem's tables by key, the main one first, with each file among them as a `Source` that knows its sheet.

    One sheet goes to the first workbook, two go to the first two tables, and a mapping goes by table. A table that
    has a sheet and is itself None is looked for in the first workbook.
    """
    keys = list(tables)
    files = {
        key: given if isinstance(given, Source) else Source(given, encoding=encoding)
        for key, given in tables.items()
        if key == keys[0] or is_a_file(given)
    }
    book = files[_likeliest(files)]
    for key, title in _sheets_by_key(sheet, keys, files).items():
        if key not in files and tables[key] is not None:
            raise InputError(f"the {key} are given both as a sheet and as an option")
        files[key] = files.get(key, book).with_sheet(title)
    if sheet is None and len(files) == 1 and key_of(keys[0]) == MAIN:
        return tables | files  # its reader's own hints need no address
    for key, file in files.items():
        taken = [other.sheet for other in files.values() if other.name == file.name]
        _require_a_choice(file, MAIN if len(files) == 1 and key_of(key) == MAIN else key, taken)
    return tables | files
