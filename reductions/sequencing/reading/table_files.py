"""Loads the files that are given for a shop's options, such as its set-ups or its shifts."""

import os
from pathlib import Path

from ...common.files.own_sheets import USUAL_TITLE
from ...common.files.paths import is_a_file
from ...common.files.sources import Source
from ...common.files.tables import TABLE_SUFFIXES, read_grid
from ...common.files.workbooks import SeveralTablesError
from ...common.tables.grid import Grid
from ...common.values.argument_types import Arguments


def grid_in(file: Source) -> Grid:
    """A file's grid. Of a workbook that we wrote, that is the sheet with the whole plan, and no machine's sheet."""
    try:
        return read_grid(file)
    except SeveralTablesError as error:
        if error.titles[0] != USUAL_TITLE:
            raise
        return read_grid(file.with_sheet(USUAL_TITLE))


def files_among(options: Arguments) -> Arguments:
    """The options that take a table: each file, None for each that is not given, and nothing for the others."""
    tables = {name: options.get(name) for name in ("routings", "setups", "breaks", "shifts", "fixed")}
    shifts = tables["shifts"]
    if isinstance(shifts, str) and Path(shifts.lower()).suffix not in TABLE_SUFFIXES and not os.path.isfile(shifts):
        del tables["shifts"]
    return {name: given for name, given in tables.items() if given is None or is_a_file(given)}


def with_files_read(options: Arguments) -> Arguments:
    """The options, with each file among them replaced by its grid."""
    files = files_among(options)
    return options | {name: grid_in(Source.of(given)) for name, given in files.items() if given is not None}
