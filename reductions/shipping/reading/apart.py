"""Links or a matrix of costs, read beside supplies and demands that come in tables of their own."""

import functools
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ...common.links.tables import FROM, TO
from ...common.tables.grid import Grid
from ...common.tables.headers import Column
from ...common.tables.layouts import Layout, Proposal, Told
from ...common.tables.ledger import Ledger
from ...common.tables.no_header import counts_up
from ...common.tables.squares import SIDE
from ...common.tables.table import Table
from ...common.units.quantities import Quantity
from ...common.values.amounts import amounts
from ...common.values.frames import is_frame
from ...common.values.labels import counted, listed
from .columns import COST, DEMAND, NODE, SUPPLY, UPPER
from .layouts import COSTS, LINKS, as_tableau, distinguish_sides
from .margins import is_a_word, names_or_numbers, split_at_spaces
from .node_layouts import DEMANDS, NODES, SUPPLIES


class Nodes(NamedTuple):
    names: list[Hashable]  # none for a bare list, until a matrix gives them
    supply: Quantity
    demand: Quantity
    capacity: Quantity


def nodes_in(table: Table, names: list[Hashable]) -> Nodes:
    supply, demand = (table.quantity(column, blanks=True, negative=True, infinite=True) for column in (SUPPLY, DEMAND))
    if (demand.values < 0).any() and not (demand.values > 0).any() and not (supply.values < 0).any():
        demand = demand._replace(values=np.abs(demand.values))  # or else nothing would be needed
    if (demand.values < 0).any() and table.has(SUPPLY):
        warn(f"{table.name}: a negative number under {table.find(DEMAND)!r} is taken as a supply")
    return Nodes(names, supply, demand, table.quantity(UPPER, blanks=True, infinite=True))


def warn_if_periods_differ(*tables: Table) -> None:
    periods = {table.header(column).per for table in tables for column in (SUPPLY, DEMAND) if table.has(column)}
    if len(periods - {None}) > 1:
        warn(f"{tables[0].name}: the supplies and demands are for different periods, and are used as they stand")


def _in_one_table(supplies: object, ledger: Ledger) -> Nodes:
    if is_frame(supplies) or isinstance(supplies, Grid):
        table = ledger.read(supplies, [NODES], "the supplies")
        warn_if_periods_differ(table)
        is_indexed = table.notation is None and not table.has(NODE)
        return nodes_in(table, list(table.rows) if is_indexed else table.labels(table.require(NODE))[0])
    if not hasattr(supplies, "items"):
        raise InputError("supplies must be a mapping from nodes to amounts, or a table of node and supply or demand")
    names, given = [name for name, _ in supplies.items()], [value for _, value in supplies.items()]
    values = amounts(given, lambda at: f"the supply of {names[at]!r}", negative=True, infinite=True)
    blanks = Quantity(np.full(len(names), np.nan), None, "")
    return Nodes(names, Quantity(values, None, "the supplies"), blanks, blanks)


def _is_headed(given: object, column: Column, other: Column) -> bool:
    headers = [cell for cells in Grid.of(given, "the table").top()[:3] for cell in cells]
    return bool(column.among(headers)) and not other.among(headers)


def _in_a_table_each(supplies: object, demands: object, ledger: Ledger) -> list[Nodes]:
    if _is_headed(supplies, DEMAND, SUPPLY) and _is_headed(demands, SUPPLY, DEMAND) and not ledger.told.columns:
        supplies, demands = demands, supplies
    tables = ledger.read(supplies, [SUPPLIES], "the supplies"), ledger.read(demands, [DEMANDS], "the demands")
    warn_if_periods_differ(*tables)
    for table in tables:
        if not table.has(NODE) and len(table.columns) > 1:
            hints = [{"columns": {f"{key}.node": next(iter(table.columns))}} for key in ("supplies", "demands")]
            raise InputError(f"{table.name} {table.lacks(NODE)}", hints=hints)
    sources, sinks = (nodes_in(table, table.labels(NODE)[0] if table.has(NODE) else []) for table in tables)
    if (sinks.demand.values < 0).any():
        warn(f"{tables[1].name}: a negative number under {tables[1].find(DEMAND)!r} is taken as a supply")
    return [sources, sinks]


def _as_bare_costs(sources: Nodes, sinks: Nodes, layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """A matrix with no names down its side, and a row for each source and a column for each destination."""
    rows, (height, width) = split_at_spaces(grid).rows, (len(sources.supply.values), len(sinks.demand.values))
    top = rows[0][1]
    has_names = len(top) == width and all(map(is_a_word, top))
    body = rows[1:] if has_names or (len(rows) > height and counts_up(top)) else rows
    if not top[0] or (has_names and FROM.among(top)) or any(is_a_word(c) for _, cells in body for c in cells[:2]):
        return None
    if len(body) != height or any(len(cells) != width for _, cells in body):
        if body is not rows or (sources.names and sinks.names):
            return None
        raise InputError(
            f"{grid.name} has {counted(len(body), 'row')} of {counted(len(top), 'cost')}, but there are "
            f"{counted(height, 'supply', 'supplies')} and {counted(width, 'demand')}"
        )
    names = names_or_numbers(list(map(str, sources.names)), "source", height)
    header = top if has_names else names_or_numbers(list(map(str, sinks.names)), "destination", width)
    cut = grid.cut((0, ["cost", *header]), [(line, [name, *cells]) for (line, cells), name in zip(body, names)])
    proposal = as_tableau(layout, replace(grid, frame=cut), told)
    if proposal is None or not (sources.names or (sinks.names and not has_names)):
        return proposal
    return proposal.assuming("its costs are taken to be in the order of the supplies and the demands", told)


def _as_costs(nodes: Sequence[Nodes], layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """A matrix only if some column names a node, since any table of links has a matrix's shape."""
    if len(nodes) == 2 and (bare := _as_bare_costs(nodes[0], nodes[1], layout, grid, told)):
        return bare
    proposal = as_tableau(layout, grid, told)
    if proposal is None or not nodes[-1].names:
        return proposal
    headers = set(map(str, proposal.table.find_all(COST)))
    if headers.isdisjoint(str(name) for each in nodes for name in each.names):
        return None
    is_transposed = len(nodes) == 2 and headers.isdisjoint(map(str, nodes[1].names))
    return as_tableau(layout, grid.turned, told) if is_transposed and grid.turned else proposal


def _named_by(proposal: Proposal, nodes: Nodes, *, is_supply: bool) -> Nodes:
    """A bare list takes the names of the matrix's rows or columns, in order."""
    table, (amount, noun) = proposal.table, (nodes.supply, "row") if is_supply else (nodes.demand, "column")
    if nodes.names:
        return nodes
    if not table.has(SIDE):
        raise InputError(f"{amount.where} names no nodes; put each one's name beside its amount, as in Hull,30")
    names = table.labels(SIDE)[0] if is_supply else table.find_all(COST)
    if len(names) != len(amount.values):
        count = counted(len(amount.values), "amount")
        raise InputError(f"{amount.where} has {count}, but {table.name} has {counted(len(names), noun)} of costs")
    return nodes._replace(names=names)


def _with_sides_apart(links: Table, sources: Nodes, sinks: Nodes, *, is_matrix: bool) -> tuple[Table, list[Nodes]]:
    """Source 1 is not destination 1 in a matrix, nor where a link runs from 1 to 1."""
    supplying = {str(name) for name, supply in zip(sources.names, sources.supply.values) if supply > 0}
    shared = [n for n, demand in zip(sinks.names, sinks.demand.values) if demand > 0 and str(n) in supplying]
    if not shared:
        return links, [sources, sinks]
    tails, heads = (list(map(str, links.cells(end))) for end in (FROM, TO))
    if not is_matrix and not any(map(str.__eq__, tails, heads)):
        warn(f"{listed(map(repr, shared), 5)} has a supply and a demand, and is taken as one place that serves itself")
        return links, [sources, sinks]
    rows, columns = list(sources.names), list(sinks.names)
    distinguish_sides(rows, columns, sources.supply.values, sinks.demand.values, links.name)
    row_of, column_of = dict(zip(map(str, sources.names), rows)), dict(zip(map(str, sinks.names), columns))
    ends = {FROM: [row_of.get(tail, tail) for tail in tails], TO: [column_of.get(head, head) for head in heads]}
    return links.with_columns(ends), [sources._replace(names=rows), sinks._replace(names=columns)]


def links_and_nodes_apart(
    given: object, supplies: object, demands: object, ledger: Ledger
) -> tuple[Table, list[Nodes]]:
    """The nodes are read first, since their names and their number show whether `given` is a matrix."""
    nodes = [_in_one_table(supplies, ledger)] if demands is None else _in_a_table_each(supplies, demands, ledger)
    links = ledger.read(given, (LINKS, replace(COSTS, propose=functools.partial(_as_costs, nodes))), "the links")
    proposal = ledger.proposals.pop()
    ledger.proposals.insert(0, proposal)  # as the user gave them
    if demands is None:
        return links, nodes
    sources, sinks = _named_by(proposal, nodes[0], is_supply=True), _named_by(proposal, nodes[1], is_supply=False)
    return _with_sides_apart(links, sources, sinks, is_matrix=proposal.table.has(SIDE))
