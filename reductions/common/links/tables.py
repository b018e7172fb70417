"""A table of links, in any application: its columns, its one-way and two-way rows, or an adjacency matrix."""

import itertools
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..tables.headers import NAMING, Column, Holds, is_unnamed, parsed_header
from ..tables.squares import SIDE, empty_triangle, square_of
from ..tables.table import Table
from ..units.units import MINUTES, Unit, unit_named
from ..values.labels import Labels
from .directions import DIRECTION, ONE_WAY, OPEN_BACKWARDS, OPEN_FORWARDS, TWO_WAY, directions_under
from .links import Links

_PLACES = (
    f"node point place site location city town station stop junction vertex zone terminal port airport hub {NAMING}"
)
FROM = Column(
    "start of each link",
    "from source origin tail start u src orig from_node from_node_id from_id init_node start_node a_node node1",
    also="node_a node_1 city_1 city_a point_a point_1 stop_a stop_1 site_a site_1 place_a place_1 town_a town_1 "
    "location_a location_1 begin departure depart leaves von desde",
    extra=_PLACES + " ship warehouse plant depot",
    weak="supplier plant factory warehouse depot sender shipper i",
    holds=Holds.ENDS,
)
TO = Column(
    "end of each link",
    "to target destination head end v dst dest to_node to_node_id to_id term_node end_node b_node node2",
    also="node_b node_2 city_2 city_b point_b point_2 stop_b stop_2 site_b site_2 place_b place_2 town_b town_2 "
    "location_b location_2 arrival arrive sink nach hasta",
    extra=_PLACES + " ship deliver customer store shop",
    weak="customer store shop market receiver consignee j",
    holds=Holds.ENDS,
)
WEIGHT = Column(
    "weight of each link",
    "weight cost distance length time minutes travel_time free_flow_time duration dist km miles metres meters "
    "seconds hours min mins",
    also="fare distanz strecke fahrzeit mileage drive_time journey_time entfernung",
    extra="travel drive driving road link edge total walk walking",
    per="trip|link|leg",
    rivals_matter=False,
)
LINK_ID = Column("name of each link", "link_id edge_id")
CAPACITY = Column("capacity", "capacity cap", also="kapazität capacité capacidad", extra="max maximum total link road")
REVERSE = Column(
    "weight in the other direction",
    "reverse_cost",
    also="reverse rev rcost return back backward",
    extra="cost weight time distance length travel duration",
)
LINK_COLUMNS = (FROM, TO, LINK_ID, ONE_WAY, TWO_WAY, DIRECTION, REVERSE)

_UNITS_ON_OSMNX_MAPS = {"travel_time": "seconds", "length": "metres"}


def table_ends(table: Table) -> tuple[Labels, Array, Array]:
    """The nodes of a table of links, and the two ends of each link."""
    tails, heads = table.labels(table.require(FROM), table.require(TO))
    nodes = Labels.distinct(itertools.chain.from_iterable(zip(tails, heads)), "node")
    return nodes, nodes.positions(tails), nodes.positions(heads)


def link_ids(table: Table, header: Hashable = LINK_ID) -> Labels:
    """The links' ids: a column of distinct ones, or else a DataFrame's index, or else positions from 0."""
    is_named = None not in table.cells(header)
    ids = table.labels(header)[0] if is_named else [] if table.notation else table.rows
    return Labels(ids if len(set(ids)) == len(table) else range(len(table)), "link")


def _allowed_directions(table: Table) -> tuple[Array, Array] | None:
    """Which rows may be used forwards and which backwards, if a column says."""
    for column in filter(table.has, (ONE_WAY, TWO_WAY, DIRECTION)):
        words, codes = directions_under(table, column)
        if any(words) and None not in codes.values():
            own = np.array([codes[word] for word in words])
            return np.isin(own, OPEN_FORWARDS), np.isin(own, OPEN_BACKWARDS)
    return None


def with_ways_back(links: Links, rows: Array, weights: Array) -> Links:
    """The links, followed by a reversed copy of each of `rows` with these weights."""
    both = np.append(np.arange(len(links.ids)), rows)
    return replace(
        links,
        ids=Labels([*links.ids, *(f"{name} reversed" for name in links.ids.take(rows))], "link"),
        tails=np.append(links.tails, links.heads[rows]),
        heads=np.append(links.heads, links.tails[rows]),
        weights=np.append(links.weights, weights),
        two_way=False,
        attributes={name: values[both] for name, values in links.attributes.items()},
        shapes={
            **links.shapes,
            **{
                len(links.ids) + at: links.shapes[row][::-1]
                for at, row in enumerate(rows.tolist())
                if row in links.shapes
            },
        },
        way_back=dict(zip(rows.tolist(), itertools.count(len(links.ids)))),
    )


def from_table(table: Table, two_way: bool, weight: Column = WEIGHT, *, directed: bool = False) -> Links:
    """The links of a list or an adjacency matrix. A `oneway` or `reverse_cost` column overrules `two_way`."""
    if table.has(SIDE):
        return _from_adjacency(table, two_way, directed)
    (nodes, tails, heads), header = table_ends(table), table.require(weight)
    ways, reverse = _allowed_directions(table), table.find(REVERSE)
    # pgRouting marks a direction that cannot be used by a negative cost.
    ahead = table.quantity(header, infinite=True, negative=reverse is not None)
    if ahead.is_dated is not None:
        raise InputError(f"{ahead.where} holds dates, where weights are needed")
    weights = np.where(ahead.values < 0, np.inf, ahead.values)
    others = table.columns.keys() - {table.find(FROM), table.find(TO), header, *filter(is_unnamed, table.index)}
    attributes = {name: table.attribute(name) for name in table.columns if name in others}
    links = Links(nodes, link_ids(table), tails, heads, weights, str(header), two_way, attributes | {header: weights})
    links = _in_unit(links, ahead.unit)
    if ways is None and reverse is None:
        return links
    forward, backward = ways or (np.ones(len(table), bool), np.ones(len(table), bool))
    back = (
        table.quantity(reverse, ahead.unit and ahead.unit.dimension, blanks=True, negative=True, infinite=True)
        .to(ahead.unit)
        .values
    )
    if reverse is None:
        # An export may list both directions of a two-way street as rows of their own.
        backward = backward & ~(forward & np.isin(heads * len(nodes) + tails, tails * len(nodes) + heads))
    if ways is not None or two_way:
        back = np.where(np.isnan(back), weights, back)
    rows = np.flatnonzero(backward & (back >= 0))
    links = with_ways_back(replace(links, weights=np.where(forward, weights, np.inf)), rows, back[rows])
    return replace(links, attributes={**links.attributes, header: links.weights})


def _from_adjacency(table: Table, two_way: bool, directed: bool) -> Links:
    """The links of an adjacency matrix. A blank means no link, and so does 0 unless blanks outnumber zeros."""
    matrix, names, unit, _ = square_of(table, WEIGHT)
    off_diagonal = ~np.eye(len(names), dtype=bool)
    is_blank, is_zero = ~np.isfinite(matrix), (matrix == 0) & off_diagonal
    triangle = empty_triangle(is_blank | is_zero)
    if is_zero.any() and is_blank.any() and triangle is None:
        are_free = is_blank.sum() > is_zero.sum()
        warn(f"{table.name} has both zeros and blanks; a zero is taken as {'a free link' if are_free else 'no link'}")
        is_zero &= not are_free
    if triangle is not None and not (two_way or directed):
        warn(f"{table.name}: one triangle of the matrix is empty, so links run one way; for both, say undirected")
    tails, heads = np.nonzero(off_diagonal & ~is_blank & ~is_zero)
    nodes, ids = Labels(names, "node"), Labels(range(len(tails)), "link")
    return _in_unit(Links(nodes, ids, tails, heads, matrix[tails, heads], "weight", two_way), unit)


def _in_unit(links: Links, unit: Unit | None) -> Links:
    """Record the weights' unit in the notes, where the cells gave it and the header does not."""
    if unit is None or unit == unit_of(links, links.weight_name):
        return links
    return replace(links, notes={**links.notes, "units": {links.weight_name: unit.name}})


def unit_of(links: Links, column: Hashable) -> Unit | None:
    """The unit of the weight, or of another column of the links, if it is known."""
    name = str(column)
    usual = _UNITS_ON_OSMNX_MAPS if "osmid" in links.attributes else {}
    unit = unit_named(links.notes.get("units", {}).get(name) or parsed_header(name).unit or usual.get(name, ""))
    return unit or (MINUTES if name == "free_flow_time" and links.points is not None else None)  # as GMNS has it


def minutes_per_unit(links: Links, column: Hashable) -> float | None:
    """The minutes in one unit of a column of the links; None if it is not known to be a time."""
    unit = unit_of(links, column)
    return unit.size if unit is not None and unit.dimension == "time" else None
