"""Reading a travelling salesman problem."""

import re
from typing import Any, Unpack

from numpy.typing import ArrayLike

from ...core.errors import InputError
from ...reductions.common.advice.trials import advised
from ...reductions.common.files.lines import Lines
from ...reductions.common.files.sources import Readable, Source, naming
from ...reductions.common.files.tables import read_grid
from ...reductions.common.problem import accounted
from ...reductions.common.stops.saved_matrices import with_layout_applied, with_saved_matrices
from ...reductions.common.tables.grid import Grid
from ...reductions.common.tables.groups import Grouped
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...reductions.common.tables.options import given_only, is_written
from ...reductions.common.tables.table_keys import MAIN, choice_for
from ...reductions.common.values.argument_types import Arguments
from ...reductions.routing.problem import Network
from ...reductions.routing.rounds import Round, round_of
from ...reductions.salesman.instance import Instance
from ...reductions.salesman.problem import TravellingSalesman
from ...reductions.salesman.reading.arguments import TourOptions
from ...reductions.salesman.reading.tables import tour_of_table
from ..formats.time_windows import read_time_windows
from ..formats.tsplib import read_tsplib
from .benchmarks import benchmark_or_table
from .fleets import grid_of_stops
from .groups import ProblemGroups
from .sheets import Sheets, files_of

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
    sheet: Sheets = None,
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
    sheet : str, int, a pair of them or mapping, optional
        A workbook's sheet, by name or by position from 0. A mapping gives it by table, as in {"distances": "Km"}.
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
    ledger = Ledger(columns, layout=layout, dayfirst=dayfirst, header=header)
    file, given = _files(path, sheet, encoding, {"distances": distances, **options})
    is_alone = given.keys().isdisjoint({"distances", "travel_times"})
    given = with_saved_matrices(given, ledger)
    with naming(file):
        instance = benchmark_or_table(
            file,
            ledger,
            lambda: _benchmark(Lines(file, comments="#"), given),
            lambda: _of_table(read_grid(file), given, ledger),
            is_alone=is_alone,
        )
        return accounted(TravellingSalesman(instance), ledger)


def _files(path: Readable, sheet: Sheets, encoding: str | None, options: Arguments) -> tuple[Source, Arguments]:
    """The file of stops, and the options with any saved matrices as sources."""
    files = files_of(sheet, encoding, stops=path, **{name: options.get(name) for name in ("distances", "travel_times")})
    return files.pop("stops"), given_only(options | files)


def _of_table(grid: Grid, options: Arguments, ledger: Ledger) -> Instance:
    return tour_of_table(grid, with_layout_applied(options, grid, ledger), ledger)


@advised
def read_rounds(
    path: Readable,
    *,
    roads: Network | None,
    split_by: str | None,
    columns: ColumnChoices | None,
    layout: str | None,
    header: HeaderChoice,
    dayfirst: bool | None,
    sheet: Sheets,
    encoding: str | None,
    **options: Any,
) -> TravellingSalesman | Round | ProblemGroups:
    """A tour on roads; or, with or without them, a tour for each value in a column."""
    file, given = _files(path, sheet, encoding, options)
    grid = grid_of_stops(file)

    def stated(stops: Grid) -> TravellingSalesman | Round:
        ledger = Ledger(columns, layout=layout, dayfirst=dayfirst, header=header)
        if roads is not None:
            return round_of(roads.router, stops, given, ledger)
        with naming(file):
            return accounted(TravellingSalesman(_of_table(stops, with_saved_matrices(given, ledger), ledger)), ledger)

    if split_by is None:
        return stated(grid)
    table = Grouped.required(grid.with_header(choice_for(header, MAIN, grid.name)), split_by)
    depots = [given.get("start"), *([given["end"]] if "end" in given else [])]
    parts = ((value, stated(table.part(value, depots, depots))) for value in table.groups(depots))
    return ProblemGroups.of(split_by, parts)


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
