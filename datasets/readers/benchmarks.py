"""Whether a file of text is a benchmark or a table."""

from collections.abc import Callable
from typing import TypeVar

from ...core.errors import InputError, warn
from ...reductions.common.files.layers import is_layer
from ...reductions.common.files.sources import Source
from ...reductions.common.files.tables import TABLE_SUFFIXES, read_grid
from ...reductions.common.tables.ledger import Ledger
from ...reductions.common.tables.table_keys import MAIN, choice_for, means

Read = TypeVar("Read")
_EITHER = (".txt", ".dat", "")


def _is_told_to_be_a_table(file: Source, ledger: Ledger, *, is_alone: bool) -> bool:
    """Beside other tables, a layout or a column that names no table may be meant for one of those."""
    words = [name.rpartition(".")[0] for name in ledger.told.columns]
    if choice_for(ledger.header, MAIN, file.name) is not None or any(means(word, MAIN, file.name) for word in words):
        return True
    return is_alone and bool(words or ledger.told.layout)


def _looks_like_a_table(file: Source) -> bool:
    """Whether all its rows are equally wide, but perhaps for a count or a title above them."""
    try:
        grid = read_grid(file)
        rows = grid.with_header(None).rows if len(grid.rows[0][1]) == 1 else grid.rows  # without lines of sizes
        first, *widths = [len(cells) for _, cells in rows]
    except InputError:
        return False
    return len(set(widths)) == 1 and widths[0] > 1 and first in (1, widths[0])


def benchmark_or_table(
    file: Source, ledger: Ledger, benchmark: Callable[[], Read | None], table: Callable[[], Read], *, is_alone: bool
) -> Read:
    """What `benchmark` reads, unless the file is a table. It gives None if the file is in none of its formats."""
    could_be_either = file.suffix in _EITHER
    if file.suffix in TABLE_SUFFIXES or is_layer(file):
        return table()
    if could_be_either and _is_told_to_be_a_table(file, ledger, is_alone=is_alone):
        return table()
    try:
        found = benchmark()
    except InputError as error:
        if not could_be_either or not _looks_like_a_table(file):
            raise
        try:
            found = table()
        except InputError as refusal:
            refusal.args = (f"{error.args[0]}\nAs a table: {refusal.args[0]}",)
            raise
        name = next(each.layout.name for each in ledger.proposals if each.table.name == file.name)
        confirm = f'To confirm it, say layout="{name}" or --layout {name}'
        warn(f"{file} is no whole benchmark, so it is read as a table. {confirm}")
    return table() if found is None else found
