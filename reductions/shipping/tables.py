"""Tables of links and of supplies, turned into a shipping problem's arguments."""

from typing import Any

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs.amounts import amounts
from ..inputs.labels import Labels, listed
from ..inputs.link_tables import CAPACITY, FROM, TO, link_ids, table_ends
from ..inputs.links import Links
from ..inputs.table import Column, Table

COST = Column("cost of each link", "cost unit_cost weight price distance")
LOWER = Column("lower bound", "lower lower_bound minimum min min_flow")
UPPER = Column("capacity", CAPACITY.headers + " upper upper_bound maximum max max_flow")
NODE = Column("node", "node name site location place city id")
SUPPLY, DEMAND = Column("supply", "supply"), Column("demand", "demand")


def _net_supplies(table: Table) -> Array:
    if table.find(DEMAND) is None:
        table.require(SUPPLY)
    return table.optional_numbers(SUPPLY, 0, negative=True, infinite=True) - table.optional_numbers(
        DEMAND, 0, negative=True
    )


def shipping_arguments(table: Table, supplies: Any) -> tuple[Links, Array, Array, Array]:
    nodes, tails, heads, _ = table_ends(table)
    costs = table.numbers(table.require(COST), negative=True)
    if hasattr(supplies, "columns"):
        given = Table.of(supplies, "the supplies")
        header = None if given.notation is None and given.find(NODE) is None else given.require(NODE)
        names, values = list(given.rows) if header is None else given.labels(header)[0], _net_supplies(given)
    elif hasattr(supplies, "items"):
        names = [name for name, _ in supplies.items()]
        values = amounts(
            [value for _, value in supplies.items()],
            lambda at: f"the supply of {names[at]!r}",
            negative=True,
            infinite=True,
        )
    else:
        raise InputError("supplies must be a mapping from nodes to amounts, or a table of node and supply or demand")
    isolated = [name for name in Labels(names, "node") if nodes.find(name) is None]
    if isolated:
        warn(f"no link touches {listed(map(repr, isolated))}; is a name misspelt?")
    nodes = Labels([*nodes, *isolated], "node")
    links = Links(nodes, link_ids(table), tails, heads, costs, "cost")
    net = np.bincount(nodes.positions(names), values, len(nodes)).astype(float)
    return links, net, table.optional_numbers(LOWER, 0), table.optional_numbers(UPPER, np.inf, infinite=True)


def _rows(table: Table, wanted: list[bool]) -> Table:
    kept = [row for row, keep in enumerate(wanted) if keep]
    columns = {header: [cells[row] for row in kept] for header, cells in table.columns.items()}
    return Table(table.name, columns, [table.rows[row] for row in kept], table.notation)


def links_and_supplies(table: Table) -> tuple[Table, Table]:
    """Split one table in which a row with no `to` is a supply."""
    stocks = [header for header in (table.find(SUPPLY), table.find(DEMAND)) if header is not None]
    if not stocks:
        raise InputError("there is no 'supply' or 'demand' column; add one, or give a table of supplies too")
    is_link = [head is not None for head in table.cells(table.require(TO))]
    links, supplies = _rows(table, is_link), _rows(table, [not each for each in is_link])
    for header in stocks:
        for row in (row for row, cell in enumerate(links.cells(header)) if cell is not None):
            raise InputError(f"{links.cell(row, header)} is on a link; give it a row of its own, with no 'to'")
    supplies.columns = {"node": supplies.columns[table.require(FROM)]} | {
        name: supplies.columns[name] for name in stocks
    }
    return links, supplies
