"""Tables of places, for tours and fleets."""

import math
from functools import partial
from typing import Any

from .drawing import Case, Draw, text_of

_NAME = "name|place|city|stop|id"
_SHAPES = ("pairs", "square", "bare-square", "chart")
Matrix = list[list[Any]]


def _coordinates(draw: Draw, names: list[str], *, on_earth: bool) -> dict[str, dict[str, float]]:
    """The value for each place, by the tidy table's column."""
    if on_earth:
        ranges = {"latitude": (51, 52), "longitude": (-2, -1)}
        return {key: {name: round(draw.uniform(*ends), 4) for name in names} for key, ends in ranges.items()}
    return {key: dict(zip(names, draw.sample(range(1, 100), len(names)))) for key in "xy"}


def _listing(draw: Draw, names: list[str], columns: dict[str, dict[str, Any]]) -> str:
    wordings = {"latitude": "latitude|lat", "longitude": "longitude|lon|lng"}
    rows = [[name, *(values.get(name, "") for values in columns.values())] for name in names]
    return draw.listing([_NAME, *(wordings.get(key, key) for key in columns)], rows)


def _straight_lines(columns: dict[str, dict[str, float]]) -> Matrix:
    points = list(zip(columns["x"].values(), columns["y"].values()))
    return [[math.dist(a, b) for b in points] for a in points]


def _places(draw: Draw, *, on_earth: bool) -> Case:
    names = draw.names(draw.size(2), "stop")
    columns = _coordinates(draw, names, on_earth=on_earth)
    if not on_earth and draw.random() < 0.4:
        columns["earliest"] = {name: draw.randint(1, 200) for name in names[1:]}
        columns["latest"] = {name: draw.randint(5000, 9000) for name in names[1:]}
    facts = {"places": names, **columns} | ({} if on_earth else {"distances": _straight_lines(columns)})
    return Case("read_tsp", {"path": _listing(draw, names, columns)}, facts)


def _bare_points(draw: Draw) -> Case:
    names = draw.names(draw.size(4), "stop")
    columns = _coordinates(draw, names, on_earth=False)
    is_named = draw.style not in ("padded numbers", "tens")  # these could be a third coordinate
    rows = [[name] * is_named + [columns["x"][name], columns["y"][name]] for name in names]
    facts = {"distances": _straight_lines(columns)} | ({"places": names} if is_named else {})
    return Case("read_tsp", {"path": text_of(rows)}, facts, is_a_guess=True)


def _legs(draw: Draw, shape: str, measure: str, but: str = "") -> tuple[list[str], Matrix, str]:
    """The places, their symmetric matrix, and its text in one of the shapes."""
    names = (
        draw.chart_names()
        if shape == "chart"
        else draw.names(draw.size(3, 25 if shape == "pairs" else 60), "stop", but=but)
    )
    drawn, places = draw.matrix(len(names), len(names)), range(len(names))
    cells = [[0 if a == b else drawn[max(a, b)][min(a, b)] for b in places] for a in places]
    if shape == "pairs":
        rows = [(names[a], names[b], cells[a][b]) for a in places for b in places if a < b]
        return names, cells, draw.listing(["from", "to", measure], rows)
    if shape == "square":
        return names, cells, draw.grid(f"|{measure}", names, names, cells)
    if shape == "bare-square":
        return names, cells, text_of([names, *cells])
    return names, cells, text_of([*cells[row][:row], name] for row, name in enumerate(names))


def _distances(draw: Draw, *, shape: str) -> Case:
    names, cells, text = _legs(draw, shape, "km|distance")
    return Case("read_tsp", {"path": text}, {"places": names, "distances": cells})


def _adjacency(draw: Draw) -> Case:
    names = draw.names(draw.size(4), "stop")
    cells: Matrix = draw.matrix(len(names), len(names))
    for at in range(len(names)):
        cells[at][at] = 0
    cells[0][2] = cells[2][0] = math.inf
    text = draw.grid("|km", names, names, [["-" if cell in (0, math.inf) else cell for cell in row] for row in cells])
    return Case("read_tsp", {"path": text}, {"places": names, "distances": cells})


def _travel_times(draw: Draw, *, shape: str) -> Case:
    names, cells, text = _legs(draw, shape, "time")
    columns = _coordinates(draw, names, on_earth=False)
    columns["latest"] = {name: draw.randint(5000, 9000) for name in names}
    files = {"path": _listing(draw, names, columns), "travel_times": text}
    return Case("read_tsp", files, {"places": names, "travel times": cells})


def _listed(draw: Draw, *, shape: str) -> Case:
    names, cells, text = _legs(draw, shape, "km|distance")
    columns = {"penalty": {name: draw.randint(100, 900) for name in names[1:]}}
    files = {"path": _listing(draw, names, columns), "distances": text}
    return Case("read_tsp", files, {"places": names, "distances": cells, **columns})


def _demands(draw: Draw, names: list[str]) -> dict[str, float]:
    return dict(zip(names[1:], draw.amounts(len(names) - 1, 20)))


def _orders(draw: Draw, *, on_earth: bool) -> Case:
    names, capacity = draw.names(draw.size(2), "stop", but="Demand"), draw.randint(20, 99)
    columns = _coordinates(draw, names, on_earth=on_earth) | {"demand": _demands(draw, names)}
    text = _listing(draw, names, columns | {"vehicle capacity": {names[0]: capacity}})
    return Case("read_fleet", {"path": text}, {"depot": names[0], "vehicle capacities": [capacity], **columns})


def _orders_square(draw: Draw) -> Case:
    names, capacity = draw.names(draw.size(3), "stop", but="Demand"), draw.randint(20, 99)
    cells, demands = draw.matrix(len(names), len(names)), _demands(draw, names)
    for at in range(len(names)):
        cells[at][at] = 0
    rows = [[*row, demands.get(name, ""), "" if name in demands else capacity] for name, row in zip(names, cells)]
    text = draw.grid("|km", names, [*names, "demand", "vehicle capacity"], rows)
    legs = {(a, b, cell) for a, row in zip(names, cells) for b, cell in zip(names, row)}
    facts = {"depot": names[0], "vehicle capacities": [capacity], "demand": demands, "matrix": legs}
    return Case("read_fleet", {"path": text}, facts)


def _orders_listed(draw: Draw) -> Case:
    names, cells, text = _legs(draw, "square", "km", but="Demand")
    demands = _demands(draw, names)
    orders = _listing(draw, names, {"demand": demands, "vehicle capacity": {names[0]: 50}})
    legs = {(a, b, cell) for a, row in zip(names, cells) for b, cell in zip(names, row)}
    return Case(
        "read_fleet", {"path": orders, "distances": text}, {"depot": names[0], "demand": demands, "matrix": legs}
    )


def _vehicles(draw: Draw) -> Case:
    rows = [(name, draw.randint(20, 99), draw.randint(1, 500)) for name in draw.names(draw.size(), "van")]
    orders = "name,x,y,demand\nYard,1,1,\nCafe,3,4,2\nInn,5,1,3\n"
    vehicles = draw.listing(["name|vehicle", "capacity", "fixed cost"], rows)
    return Case("read_fleet", {"path": orders, "vehicles": vehicles}, {"vehicles": set(rows)})


GENERATORS = {
    "salesman/places": partial(_places, on_earth=True),
    "salesman/points": partial(_places, on_earth=False),
    "salesman/bare-points": _bare_points,
    "salesman/adjacency": _adjacency,
    "salesman/listed": partial(_listed, shape="square"),
    **{f"salesman/{shape}": partial(_distances, shape=shape) for shape in _SHAPES},
    **{f"salesman/time-{shape}": partial(_travel_times, shape=shape) for shape in _SHAPES},
    **{f"salesman/distance-{shape}": partial(_listed, shape=shape) for shape in _SHAPES},
    "fleets/orders": partial(_orders, on_earth=True),
    "fleets/orders-xy": partial(_orders, on_earth=False),
    "fleets/orders-square": _orders_square,
    "fleets/orders-listed": _orders_listed,
    "fleets/vehicles": _vehicles,
}
