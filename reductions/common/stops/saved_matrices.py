"""A saved matrix of distances or times, and the part of it that a list of stops needs."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.errors import InputError
from ..files.omx import is_omx, read_omx
from ..files.paths import is_a_file
from ..files.sources import Source, naming
from ..files.tables import read_grid
from ..links.tables import FROM, TO
from ..tables.grid import Grid
from ..tables.ledger import Ledger
from ..tables.table import Table
from ..values.argument_types import Arguments
from ..values.frames import as_pandas
from ..values.labels import Labels
from ..values.matrices import square_matrix
from .distances import MOST_CITIES
from .legs import Legs, as_a_matrix, as_adjacency, distances_in, legs_given, require_filled, travel_times_in
from .rules import NAME

_NOUNS = {"distances": "distance", "travel_times": "travel time"}


def require_few_cities(grid: Grid) -> None:
    is_of_pairs = any(FROM.among(cells[:50]) and TO.among(cells[:50]) for cells in grid.top())
    if grid.shape[0] > MOST_CITIES + 50 and not is_of_pairs:
        raise InputError(f"there are {grid.shape[0]:,} rows; the limit is {MOST_CITIES:,} cities")


def _of_frame(frame: Any, option: str) -> Any:
    """A labelled matrix as `Legs`. One without names is returned as it is, and is matched by position."""
    matrix, names = square_matrix(frame, _NOUNS[option], MOST_CITIES)
    if names is None or (option == "travel_times" and names == list(range(len(matrix)))):
        return frame
    return Legs(matrix, names, None, f"the {_NOUNS[option]}s")


def with_saved_matrices(options: Arguments, ledger: Ledger) -> Arguments:
    """The options with `distances` and `travel_times` read into `Legs`, where they are files or labelled frames."""
    found = dict(options)
    for option in _NOUNS:
        given = options.get(option)
        if is_a_file(given):
            file = Source.of(options[option])
            with naming(file):
                if is_omx(file):
                    found[option] = _of_frame(read_omx(file), option)
                    continue
                grid = read_grid(file)
                require_few_cities(grid)
                if option == "travel_times":
                    found[option] = travel_times_in(grid, ledger)
                else:
                    found[option], times = distances_in(
                        grid, ledger, "travel_times" not in options and "speed" not in options
                    )
                    found |= {} if times is None else {"travel_times": times}
        elif given is not None and hasattr(as_pandas(given), "columns"):
            found[option] = _of_frame(given, option)
    return found


def with_layout_applied(options: Arguments, stops: Grid, ledger: Ledger) -> Arguments:
    """Beside a list of stops, the layouts "adjacency" and "square" can only speak of the saved matrices."""
    layout, saved = ledger.told.layout, [option for option in _NOUNS if isinstance(options.get(option), Legs)]
    if layout not in ("adjacency", "square") or not saved or as_a_matrix(stops):
        return options
    ledger.told = replace(ledger.told, layout=None)
    return options | {option: as_adjacency(options[option]) for option in saved if layout == "adjacency"}


def positions_among(known: Labels, table: Table, names: Sequence[Hashable], ledger: Ledger, where: str) -> list[int]:
    """Each row's position in `known`: by its name, or by another column that matches more of the known names."""
    columns = {table.find(NAME): table.cells(NAME) if table.has(NAME) else list(names)}
    columns |= {header: table.cells(header) for header in table.columns if header not in (table.roles or {})}
    found = {header: [known.find(cell) for cell in cells] for header, cells in columns.items()}
    # Any column of small numbers would fit a matrix whose places are numbered, so it must say that it names them.
    fitting = [h for h in found if h == table.find(NAME) or not table.is_numeric(h) or NAME.rank(h) is not None]
    header = min(fitting, key=lambda each: found[each].count(None))
    if header != table.find(NAME):
        ledger.use(table, header, "location")
    return [known.position(cell, f"{table.row(row)}, in {where}") for row, cell in enumerate(columns[header])]


def saved_legs(given: Any, names: Sequence[Hashable]) -> Legs:
    """The legs between a table's rows, from what `parts_for` gives. A matrix with no names is taken by position."""
    legs = given._replace(matrix=given.matrix.copy()) if isinstance(given, Legs) else legs_given(given)
    if len(legs.matrix) != len(names):
        raise InputError(f"the matrix has no names, so it must have a row for each of the {len(names)} places")
    return legs._replace(names=names)


def parts_for(options: Arguments, table: Table, names: Sequence[Hashable], ledger: Ledger) -> Arguments:
    """The options with each saved matrix cut down to a table's rows, in their order and under their names."""
    found = dict(options)
    for option in _NOUNS:
        legs = options.get(option)
        if isinstance(legs, Legs):
            at = positions_among(Labels(legs.names, "place"), table, names, ledger, legs.where)
            found[option] = legs._replace(matrix=legs.matrix[np.ix_(at, at)], names=list(names))
            require_filled(found[option], _NOUNS[option])
    return found
