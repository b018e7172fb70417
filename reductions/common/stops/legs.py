"""Tables of distances or travel times: a square, or a row for each pair of cities."""

import contextlib
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..links.layouts import as_links, with_starts_filled
from ..links.tables import FROM, TO, WEIGHT, table_ends
from ..tables.choice import best_proposal
from ..tables.grid import Grid
from ..tables.headers import Column
from ..tables.layouts import Layout, Proposal, Ranks, Told
from ..tables.ledger import Ledger
from ..tables.squares import SIDE, as_bare_square, as_chart, as_square, empty_triangle, square_of
from ..tables.table import Table
from ..units.quantities import converted
from ..units.units import Unit
from ..values.argument_types import Arguments
from ..values.labels import Labels
from ..values.matrices import square_matrix
from .distances import MOST_CITIES, checked_matrix

_MOST_ZEROS_CHECKED = 200
DISTANCE = WEIGHT._replace(rivals_matter=True)
TRAVEL_TIME = Column(
    "travel time",
    "travel_time time minutes duration seconds hours min mins",
    also="drive_time journey_time",
    extra=WEIGHT.extra,
    dimension="time",
)


class Legs(NamedTuple):
    """A [from, to] matrix of distances or times, with its places' names. `where` names the table for messages."""

    matrix: Array
    names: Sequence[Hashable]
    unit: Unit | None
    where: str
    is_straight: bool = False  # whether they are the straight lines between coordinates

    @property
    def dimension(self) -> str | None:
        return None if self.unit is None else self.unit.dimension

    def to(self, unit: Unit) -> "Legs":
        return self._replace(matrix=converted(self.matrix, self.unit or unit, unit, self.where), unit=unit)


def _of_pairs(table: Table, header: Hashable, noun: str) -> Legs:
    """The legs of a row for each pair. If no pair is given in both directions, each row holds both ways."""
    cities, tails, heads = table_ends(table)
    if len(cities) > MOST_CITIES:
        raise InputError(f"there are {len(cities):,} cities; the limit is {MOST_CITIES:,}")
    distances = table.quantity(header, infinite=True)
    matrix = np.full((len(cities), len(cities)), np.nan)
    np.fmin.at(matrix, (tails, heads), distances.values)
    np.fill_diagonal(matrix, 0)
    has_both_ways = (~np.isnan(matrix) & ~np.isnan(matrix.T)).sum() > len(cities)
    if not has_both_ways:
        matrix = np.fmin(matrix, matrix.T)
    for tail, head in np.argwhere(np.isnan(matrix))[:1]:
        each_way = "" if has_both_ways else "; each row is taken to hold both ways"
        warn(
            f"{table.name} has no {noun} from {cities[tail]!r} to {cities[head]!r}, "
            f"so such legs cannot be used{each_way}"
        )
    return Legs(np.where(np.isnan(matrix), np.inf, matrix), list(cities), distances.unit, distances.where)


def _are_one_place(matrix: Array, one: int, other: int) -> bool:
    """Whether two places are about as far from all the others, so that a distance of 0 between them is plausible."""
    return all(np.allclose(each[one], each[other], 0.05, equal_nan=True) for each in (matrix, matrix.T))


def require_filled(legs: Legs, noun: str) -> None:
    for row, other in np.argwhere(np.isnan(legs.matrix) & ~np.eye(len(legs.names), dtype=bool)):
        raise InputError(
            f"{legs.where}: the {noun} from {legs.names[row]!r} to {legs.names[other]!r} is empty; write a {noun}, or "
            "inf if there is no way",
            hints=[{"layout": "adjacency"}],
        )


def _require_no_road_meant(table: Table, column: Column, matrix: Array, layout: str | None) -> None:
    """A matrix may be negative only where -1 means no road. That is plain if it stands for both directions."""
    is_negative = matrix < 0
    are_marks = bool((matrix[is_negative] == -1).all())
    if are_marks and (layout == "adjacency" or not is_negative.any()):
        return
    if are_marks and (is_negative == is_negative.T).all():
        warn(f'{table.name}: -1 is taken to mean no road. To confirm it, say layout="adjacency" or --layout adjacency')
        return
    try:
        square_of(table, column)  # refuses the negative cells by their addresses
    except InputError as error:
        error.hints = ({"layout": "adjacency"},)
        raise


def _of_square(table: Table, column: Column, noun: str, layout: str | None) -> Legs:
    """The legs of a square, with NaN for a blank."""
    matrix, names, unit, is_crossed_out = square_of(table, column, negative=True)
    triangle = empty_triangle(np.isnan(matrix))
    if triangle is None and len(names) > 2 and (triangle := empty_triangle(matrix == 0)) is not None:
        warn(f"{table.name}: one triangle of the matrix is all zeros, so each {noun} is taken to hold both ways")
    if triangle is not None:  # a mileage chart gives each distance once
        matrix, is_crossed_out = (np.where(triangle, each.T, each) for each in (matrix, is_crossed_out))
    _require_no_road_meant(table, column, matrix, layout)
    matrix[is_crossed_out | (matrix < 0)] = np.inf
    is_zero = (matrix == 0) & ~np.eye(len(names), dtype=bool)
    zeros = np.argwhere(is_zero)[:_MOST_ZEROS_CHECKED] if layout is None and column == DISTANCE else ()
    for row, other in [pair for pair in zeros if not _are_one_place(matrix, *pair)][:1]:
        warn(
            f"{table.name}: the {noun} of 0 from {names[row]!r} to {names[other]!r} is taken as a free leg. To confirm "
            'it, say layout="square" or --layout square; if 0 means no road, say layout="adjacency"'
        )
    return Legs(matrix, names, unit, table.name)


def as_adjacency(legs: Legs) -> Legs:
    """The legs with no way wherever a cell is blank or 0."""
    matrix = np.where(legs.matrix > 0, legs.matrix, np.inf)
    np.fill_diagonal(matrix, 0)
    return legs._replace(matrix=matrix)


def _distances_of(table: Table, ledger: Ledger) -> Legs:
    if table.has(SIDE):
        return _of_square(table, DISTANCE, "distance", ledger.told.layout)
    return _of_pairs(table, table.find(DISTANCE) or table.find(TRAVEL_TIME), "distance")


def legs_of(table: Table, ledger: Ledger) -> Legs:
    """The table's distances, or its travel times if it has no distances."""
    legs = _distances_of(table, ledger)
    legs = as_adjacency(legs) if table.has(SIDE) and ledger.told.layout == "adjacency" else legs
    require_filled(legs, "distance")
    return legs


def travel_times_beside(table: Table) -> Legs:
    """The travel times in a table of pairs that also has distances."""
    tails, heads = table_ends(table)[1:]
    if len(set(zip(tails.tolist(), heads.tolist()))) < len(table):
        raise InputError(f"{table.name} lists a pair twice; with travel times, each leg must have one row")
    return _of_pairs(table, TRAVEL_TIME, TRAVEL_TIME.purpose)


_TIMES = (
    Layout("time-pairs", "a row for each pair", (FROM, TO, TRAVEL_TIME), propose=as_links, tidy=with_starts_filled),
    Layout("time-square", "a square of travel times", (SIDE, TRAVEL_TIME), propose=as_square),
    Layout("time-bare-square", "a square with no names down its side", (SIDE, TRAVEL_TIME), propose=as_bare_square),
    Layout("time-chart", "a chart with no header", (SIDE, TRAVEL_TIME), propose=as_chart),
)


def travel_times_in(given: object, ledger: Ledger) -> Legs:
    """Read a table that holds only travel times."""
    table = ledger.read(given, _TIMES, "the travel times")
    if table.has(SIDE):
        return _of_square(table, TRAVEL_TIME, TRAVEL_TIME.purpose, ledger.told.layout)
    return _of_pairs(table, TRAVEL_TIME, TRAVEL_TIME.purpose)


def _headers_that_are_not_times(table: Table, ranks: Ranks) -> list[Hashable]:
    return [header for header in ranks if TRAVEL_TIME.rank(header) is None]


_DISTANCES = (
    replace(
        _TIMES[0],
        name="distance-pairs",
        needs=(FROM, TO, (DISTANCE, TRAVEL_TIME)),
        picks={DISTANCE: _headers_that_are_not_times},
    ),
    *(replace(each, name=each.name.replace("time", "distance"), needs=(SIDE, DISTANCE)) for each in _TIMES[1:]),
)


def as_a_matrix(grid: Grid) -> Proposal | None:
    with contextlib.suppress(InputError):
        return best_proposal(grid, _DISTANCES[1:], Told())
    return None


def distances_in(given: object, ledger: Ledger, wants_times: bool) -> tuple[Legs, Legs | None]:
    """Read a table of distances. Its travel times come second, if it has those too and they are wanted."""
    table = ledger.read(given, _DISTANCES, "the distances")
    has_both = table.has(DISTANCE, TRAVEL_TIME)
    if has_both and not wants_times:
        ledger.set_aside(table, TRAVEL_TIME)
    return _distances_of(table, ledger), travel_times_beside(table) if has_both and wants_times else None


def legs_given(given: Any, noun: str = "distance") -> Legs:
    """A copy of an array, nested lists or a DataFrame. Places without names are numbered from 0."""
    matrix, names = square_matrix(given, noun, MOST_CITIES)
    return Legs(matrix, names or range(len(matrix)), None, f"the {noun}s")


def labels_for(names: Sequence[Hashable], options: Arguments, noun: str) -> Labels:
    """The places' own names, unless `labels=` gives others."""
    labels = Labels(options.get("labels", names), noun)
    if len(labels) != len(names):
        raise InputError(f"there are {len(labels)} labels for {len(names)} {'cities' if noun == 'city' else 'places'}")
    return labels


def travel_times_among(given: Any, places: Labels, unit: Unit | None) -> Array:
    """A new, validated matrix of travel times in the order of `places`, converted to `unit` if both have one."""
    legs = given._replace(matrix=given.matrix.copy()) if isinstance(given, Legs) else legs_given(given, "travel time")
    if isinstance(given, Legs):
        require_filled(legs, "travel time")
    times = legs.matrix if unit is None else legs.to(unit).matrix
    if len(times) != len(places):
        raise InputError(f"there are travel times for {len(times)} cities, and distances for {len(places)}")
    if list(legs.names) != list(range(len(places))):
        order = np.argsort(places.positions(legs.names, legs.where))
        times = times[np.ix_(order, order)]
    return checked_matrix(times, places, "travel time")
