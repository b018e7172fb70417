"""TSPLIB (Reinelt 1991): `.tsp`, `.atsp` and `.sop` problems, and `.tour` answers."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.runtime.compiled import Array
from ...reductions.common.answers.omissions import warn_of_omissions
from ...reductions.common.files.lines import Lines
from ...reductions.common.files.outputs import write_text
from ...reductions.common.files.paths import FilePath
from ...reductions.common.stops.distances import MOST_CITIES, Map
from ...reductions.common.values.argument_types import Arguments
from ...reductions.common.values.labels import Labels
from ...reductions.salesman.instance import Instance
from ...reductions.salesman.reading.arguments import tour_through
from ...reductions.salesman.solution import Tour
from .keyword_files import KeywordFile

_IGNORED_SECTIONS = ("DISPLAY_DATA_SECTION", "TOUR_SECTION")
_READ_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "FIXED_EDGES_SECTION")


def _nearest(values: Array) -> Array:
    return np.asarray(np.floor(values + 0.5))


def _euclidean(point: Array, points: Array) -> Array:
    return np.asarray(np.sqrt(((points - point) ** 2).sum(axis=1)))


def _degrees(written: Array) -> Array:
    """Decimal degrees from TSPLIB's DDD.MM, whose fraction is minutes."""
    return np.asarray(np.trunc(written) + 5 * (written - np.trunc(written)) / 3)


def _geographical(point: Array, points: Array) -> Array:
    """TSPLIB's GEO distance. The published optima depend on its value of pi and its truncation."""
    (latitude, longitude), (latitudes, longitudes) = (3.141592 * _degrees(p) / 180 for p in (point, points.T))
    q1, q2, q3 = np.cos(longitude - longitudes), np.cos(latitude - latitudes), np.cos(latitude + latitudes)
    return np.asarray(np.trunc(6378.388 * np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)) + 1))


_DISTANCES: dict[str, Callable[[Array, Array], Array]] = {
    "EUC": lambda point, points: _nearest(_euclidean(point, points)),
    "CEIL": lambda point, points: np.ceil(_euclidean(point, points)),
    "MAN": lambda point, points: _nearest(np.abs(points - point).sum(axis=1)),
    "MAX": lambda point, points: _nearest(np.abs(points - point)).max(axis=1),
    "ATT": lambda point, points: np.ceil(np.sqrt(((points - point) ** 2).sum(axis=1) / 10)),
    "GEO": _geographical,
}


def read_tsplib(lines: Lines, options: Arguments) -> Instance:
    file = KeywordFile(lines, _READ_SECTIONS + _IGNORED_SECTIONS, MOST_CITIES)
    index, kind = file.key("TYPE", "TSP")
    if kind not in ("TSP", "ATSP", "SOP"):
        raise lines.error(index, f"TYPE {kind} is not supported; it must be TSP, ATSP or SOP")
    for name, (index, value) in file.keys.items():
        if name in ("SALESMEN", "VEHICLES") and value.strip() != "1":
            raise lines.error(
                index, f"{name} is {value}, and only tours of one salesman are solved, not of several salesmen"
            )
    file.warn_of_unused(("EDGE_DATA_FORMAT", "SALESMEN", "VEHICLES"), "the tour is solved")
    index, measure = file.key("EDGE_WEIGHT_TYPE")
    labels, picture = list(range(1, file.size + 1)), None
    if measure == "EXPLICIT":
        matrix = file.matrix(kind == "SOP")
        if len(file.sections.get("DISPLAY_DATA_SECTION", ())) == file.size:
            picture = Map(file.points("DISPLAY_DATA_SECTION", 2)[1])
    elif re.fullmatch(r"(EUC|MAN|MAX)_[23]D|CEIL_2D|ATT|GEO", measure):
        labels, points = file.points("NODE_COORD_SECTION", 3 if measure.endswith("3D") else 2)
        matrix = np.array([_DISTANCES[measure.split("_")[0]](point, points) for point in points])
        picture = Map(_degrees(points[:, ::-1]), True, "km") if measure == "GEO" else Map(points[:, :2])
    else:
        known = "EXPLICIT, EUC_2D, EUC_3D, CEIL_2D, MAN_2D, MAN_3D, MAX_2D, MAX_3D, ATT and GEO"
        raise lines.error(index, f"EDGE_WEIGHT_TYPE {measure} is not supported; these are: {known}")
    if "FIXED_EDGES_SECTION" in file.sections:
        ends = [end for row in file.section("FIXED_EDGES_SECTION") for end in lines.numbers(row) if end != -1]
        if len(ends) % 2:
            raise lines.truncated("FIXED_EDGES_SECTION must hold pairs of nodes")
        options = options | {"fixed_edges": [*zip(ends[::2], ends[1::2]), *options.get("fixed_edges", ())]}
    if kind == "SOP":
        np.fill_diagonal(matrix, 0)
        pairs = [(labels[earlier], labels[later]) for later, earlier in np.argwhere(matrix == -1)]
        matrix[matrix == -1] = np.inf
        own = {"start": labels[0], "end": labels[-1]} | options
        options = own | {"precedences": [*pairs, *options.get("precedences", ())]}
    return tour_through(matrix, picture, **{"labels": labels, **options})


def write_tour(tour: Tour, path: FilePath) -> None:
    """Write a TSPLIB `.tour` file.

    Parameters
    ----------
    tour : Tour
        Its cities are numbered from 1 in the problem's order, unless they have such numbers.
    path : FilePath
        Where to write.

    Examples
    --------
    >>> import nicholson as nc
    >>> from pathlib import Path
    >>> nc.write_tour(nc.TravellingSalesman([[0, 1], [2, 0]]).solve(), "short.tour")
    >>> Path("short.tour").read_text().split()[-4:]
    ['1', '2', '-1', 'EOF']
    """
    if tour.objective is None:
        raise InputError(f"there is no tour to write to {path}")
    cities = tour.cities
    has_numbers = all(type(city) is int and city > 0 for city in cities)
    numbers = tour.tour if has_numbers else (Labels(cities, "city").positions(tour.tour) + 1).tolist()
    head = [f"NAME : {' '.join(Path(path).name.split())}", f"COMMENT : Length {tour.objective}, {tour.status}"]
    body = ["TYPE : TOUR", f"DIMENSION : {len(numbers)}", "TOUR_SECTION", *map(str, numbers), "-1", "EOF"]
    write_text(path, "\n".join(head + body) + "\n")
    warn_of_omissions(tour, path, lists_stops=False)
