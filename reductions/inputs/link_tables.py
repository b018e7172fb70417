"""The columns that a table of links may have, in any application."""

from typing import Any

from ...core.compiled import Array
from ...core.errors import InputError
from .labels import Labels
from .links import Links
from .table import Column, Table

FROM = Column(
    "start of each link",
    "from source origin tail start u src orig from_node from_node_id from_id init_node start_node a_node node1",
)
TO = Column(
    "end of each link",
    "to target destination head end v dst dest to_node to_node_id to_id term_node end_node b_node node2",
)
WEIGHT = Column(
    "weight of each link",
    "weight cost distance length time minutes travel_time free_flow_time duration dist km miles metres meters "
    "seconds hours min mins",
)
LINK_ID = Column("name of each link", "link_id edge_id")
CAPACITY = Column("capacity", "capacity cap")


def table_ends(table: Table, source: Any = None, target: Any = None) -> tuple[Labels, Array, Array, list[Any]]:
    """The nodes of a table of links, the two ends of each link, and the headers that held them."""
    headers = [table.require(FROM, source), table.require(TO, target)]
    tails, heads = table.labels(*headers)
    nodes = Labels.distinct((label for pair in zip(tails, heads) for label in pair), "node")
    return nodes, nodes.positions(tails), nodes.positions(heads), headers


def link_ids(table: Table) -> Labels:
    """A column of distinct ids, or else a DataFrame's index, or else positions from 0."""
    header = table.find(LINK_ID)
    named = header is not None and None not in table.cells(header)
    ids = table.labels(header)[0] if named else [] if table.notation else table.rows
    return Labels(ids if len(set(ids)) == len(table) else range(len(table)), "link")


def from_table(table: Table, source: Any, target: Any, weight: Any, two_way: bool) -> Links:
    nodes, tails, heads, ends = table_ends(table, source, target)
    header = table.require(WEIGHT, weight)
    if header in ends:
        raise InputError(f"{table.name}: column {header!r} names a node, so it cannot be the weight")
    weights = table.numbers(header, infinite=True)
    attributes = {name: table.attribute(name) for name in table.columns if name not in (*ends, header)}
    return Links(nodes, link_ids(table), tails, heads, weights, str(header), two_way, attributes | {header: weights})
