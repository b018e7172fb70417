"""Reading a travelling salesman problem."""

import re
from typing import Unpack

from numpy.typing import ArrayLike

from ...core.errors import InputError
from ...reductions.common.advice.trials import advised
from ...reductions.common.files.lines import Lines
from ...reductions.common.files.sources import Readable, Source, naming
from ...reductions.common.files.tables import TABLE_SUFFIXES, read_grid
from ...reductions.common.problem import accounted
from ...reductions.common.stops.saved_matrices import with_saved_matrices
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...reductions.common.tables.options import given_only, is_written
from ...reductions.common.values.argument_types import Arguments
from ...reductions.salesman.instance import Instance
from ...reductions.salesman.problem import TravellingSalesman
from ...reductions.salesman.reading.arguments import TourOptions
from ...reductions.salesman.reading.tables import tour_of_table
from ..formats.time_windows import read_time_windows
from ..formats.tsplib import read_tsplib

_DIMENSION_LINE = re.compile(r"\s*DIMENSION\s*(:|\d+\s*$)", re.IGNORECASE)


@advised
def read_tsp(
    path: Readable,
    *,
    distances: ArrayLike | Readable | None = None,
    columns: ColumnChoices | None = None,
    layout: str | None = None,
    header: HeaderChoice = None,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    **options: Unpack[TourOptions],
) -> TravellingSalesman:
    """Read a travelling salesman problem.

    Parameters
    ----------
    path : FilePath
        TSPLIB, a time-window file, or a table of distances or coordinates.
    distances : FilePath or DataFrame, optional
        A saved matrix, in which a list of stops is found by name. It may hold other places too.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.
    header : int, False or mapping, optional
        The line of the header, from 1, or False if there is none. A mapping gives it by table.
    dayfirst : bool, optional
        Whether a date such as 03/04/2026 has its day first, where no other date shows it.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    encoding : str, optional
        That of a text file; by default it is detected.
    **options
        Those of `TravellingSalesman`. `travel_times` may also be a file with a square, or a row for each pair.
        For a list of stops with no coordinates, it serves as the distances too.

    Returns
    -------
    TravellingSalesman
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> round(nc.read_tsp(nc.datasets.example("cities.csv")).solve().objective)
    1174
    """
    file, ledger = (
        Source(path, sheet=sheet, encoding=encoding),
        Ledger(columns, layout=layout, dayfirst=dayfirst, header=header),
    )
    given = with_saved_matrices(given_only({"distances": distances, **options}), ledger, encoding)
    with naming(file):
        instance = None if file.suffix in TABLE_SUFFIXES else _benchmark(Lines(file, comments="#"), given)
        return accounted(TravellingSalesman(instance or tour_of_table(read_grid(file), given, ledger)), ledger)


def _benchmark(lines: Lines, options: Arguments) -> Instance | None:
    """The instance in a TSPLIB or time-window file, or None if the file is a table."""

    def plain() -> Arguments:
        if "distances" in options or is_written(options.get("depart")):
            raise InputError("this file has its own distances, and its times are plain numbers")
        return options

    if lines.path.suffix in (".tsp", ".atsp", ".sop") or any(map(_DIMENSION_LINE.match, lines.texts)):
        return read_tsplib(lines, plain())
    is_a_list_of_points = lines.texts[0] == str(len(lines.texts) - 1) and len(lines.texts[-1].split()) in (2, 3)
    if re.fullmatch(r"[\d.]+", lines.texts[0]) and not is_a_list_of_points:
        return read_time_windows(lines, plain())
    return None
