"""Tables of distances or travel times: a square, or a row for each pair of cities."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs.given import Arguments
from ..inputs.headers import Column
from ..inputs.link_tables import FROM, TO, WEIGHT, table_ends
from ..inputs.quantities import converted
from ..inputs.squares import empty_triangle, is_square, square_of
from ..inputs.table import Table
from ..inputs.units import MINUTES, Unit
from .instance import MOST_CITIES

_DISTANCE = WEIGHT._replace(rivals_matter=True)
TRAVEL_TIME = Column(
    "travel time",
    "travel_time time minutes duration seconds hours min mins",
    also="drive_time journey_time",
    extra=WEIGHT.extra,
    dimension="time",
)


class Legs(NamedTuple):
    """`where` names the table for messages."""

    matrix: Array
    names: list[Hashable]
    unit: Unit | None
    where: str

    def to(self, unit: Unit) -> "Legs":
        return self._replace(matrix=converted(self.matrix, self.unit or unit, unit, self.where, False), unit=unit)


def _of_pairs(table: Table, header: Hashable, noun: str) -> Legs:
    cities, tails, heads, _ = table_ends(table)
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


def _of_square(table: Table, noun: str) -> Legs:
    matrix, names, unit = square_of(table, noun)
    triangle = empty_triangle(np.isnan(matrix))
    if triangle is None and len(names) > 2 and (triangle := empty_triangle(matrix == 0)) is not None:
        warn(f"{table.name}: one triangle of the matrix is all zeros, so each {noun} is taken to hold both ways")
    if triangle is not None:  # a mileage chart gives each distance once
        matrix = np.where(triangle, matrix.T, matrix)
    for row, column in np.argwhere(np.isnan(matrix)):
        raise InputError(f"{table.cell(row, names[column])} is empty; write a {noun}, or inf if there is no way")
    return Legs(matrix, names, unit, table.name)


def legs_of(table: Table, column: Column = _DISTANCE, noun: str = "distance") -> Legs:
    if is_square(table):
        return _of_square(table, noun)
    table.expect(FROM, TO, column, TRAVEL_TIME)
    if not table.has(column):  # a travel time that stands alone is the distance
        table.expect(FROM, TO, column)
    return _of_pairs(table, table.require(column), noun)


def travel_times_beside(distances: Legs, table: Table) -> Legs | None:
    """A second column of the pairs, or else the distances themselves if they are times that may need converting."""
    header = None if is_square(table) else table.find(TRAVEL_TIME)
    if header is None:
        unit = distances.unit
        return distances if unit is not None and unit.dimension == "time" and unit != MINUTES else None
    tails, heads = table_ends(table)[1:3]
    if len(set(zip(tails.tolist(), heads.tolist()))) < len(table):
        raise InputError(f"{table.name} lists a pair twice; with travel times, each leg must have one row")
    return _of_pairs(table, header, TRAVEL_TIME.purpose)


def with_plain_travel_times(options: Arguments, unit: Unit | None) -> Arguments:
    """Travel times from a table become a labelled matrix, in the unit of the windows if they have one."""
    times = options.get("travel_times")
    if not isinstance(times, Legs):
        return options
    import pandas as pd

    matrix = times.matrix if unit is None else times.to(unit).matrix
    return options | {"travel_times": pd.DataFrame(matrix, times.names, times.names)}
