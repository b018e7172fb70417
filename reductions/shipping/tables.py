"""Tables of links and of nodes, or a transport tableau, turned into a shipping problem."""

import functools
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError, warn
from ..inputs.amounts import amounts
from ..inputs.frames import is_frame
from ..inputs.headers import NAMING, Column
from ..inputs.labels import Labels, listed
from ..inputs.link_tables import CAPACITY, FROM, LINK_ID, TO, link_ids, table_ends
from ..inputs.links import Links
from ..inputs.quantities import Quantity, in_one_unit
from ..inputs.reading import Ledger
from ..inputs.relevance import could_matter
from ..inputs.squares import grid_of, row_names
from ..inputs.table import Table
from ..inputs.units import Unit, unit_named
from .instance import Instance, with_node_capacities

COST = Column(
    "cost of each link",
    "cost unit_cost weight price distance",
    also="rate freight tariff kosten coût",
    extra="unit shipping transport transportation freight delivery rate",
    weak="km miles",
)
LOWER = Column(
    "lower bound",
    "lower lower_bound minimum min min_flow",
    also="least lb",
    extra="flow load quantity qty shipment volume limit",
)
UPPER = Column(
    "capacity",
    CAPACITY.names + " upper upper_bound maximum max max_flow",
    also=CAPACITY.also + " limit most ub throughput",
    extra=CAPACITY.extra + " flow load quantity qty shipment volume unit lane route truck handling node",
)
NODE = Column(
    "node",
    "node name site location place city id",
    also="facility plant warehouse depot",
    extra=NAMING,
    rivals_matter=False,
    names_rows=True,
)
_AMOUNT = "total quantity qty unit amount net"
SUPPLY = Column(
    "supply",
    "supply",
    also="stock available availability inventory production output on_hand angebot",
    extra=_AMOUNT + " max",
)
DEMAND = Column(
    "demand",
    "demand required needed",
    also="requirement need order ordered wanted bedarf nachfrage",
    extra=_AMOUNT + " customer",
)


class _Links(NamedTuple):
    links: Links
    lower: Quantity
    upper: Quantity
    priced_per: Unit | None


class _Nodes(NamedTuple):
    names: list[Hashable]
    supply: Quantity
    demand: Quantity
    capacity: Quantity


def _blanks(count: int) -> Quantity:
    return Quantity(np.full(count, np.nan), None, "")


def _listed_links(table: Table) -> _Links:
    nodes, tails, heads, _ = table_ends(table)
    header = table.require(COST)
    links = Links(nodes, link_ids(table), tails, heads, table.numbers(header, negative=True), "cost")
    per = unit_named(table.header(header).per or "")
    if per is not None and per.dimension not in ("mass", "volume"):
        warn(f"{table.name}: {header!r} is taken as the cost of moving one unit along the whole link")
        per = None
    lower = table.quantity(table.find(LOWER), blanks=True)
    return _Links(links, lower, table.quantity(table.find(UPPER), blanks=True, infinite=True), per)


def _listed_nodes(table: Table, names: list[Hashable]) -> _Nodes:
    supply, demand, capacity = table.find(SUPPLY), table.find(DEMAND), table.find(UPPER)
    if supply is None and demand is not None and capacity is not None:
        warn(f"{table.name} has no supply, so {capacity!r} is taken as what each node can supply")
        supply, capacity = table.use(capacity, SUPPLY.key), None
    elif supply is None and demand is None:
        supply = table.require(SUPPLY)
    amounts_of = functools.partial(table.quantity, blanks=True, negative=True, infinite=True)
    if (amounts_of(demand).values < 0).any() and supply is not None:
        warn(f"{table.name}: a negative number under {demand!r} is taken as a supply")
    return _Nodes(names, amounts_of(supply), amounts_of(demand), table.quantity(capacity, blanks=True, infinite=True))


def _nodes_apart(supplies: object, ledger: Ledger) -> _Nodes:
    if is_frame(supplies):
        table = Table.of(supplies, "the supplies", ledger)
        table.expect(NODE, SUPPLY, DEMAND, UPPER)
        headers, first = list(table.candidates(NODE)), next(iter(table.columns))
        if not headers and not table.is_numeric(first):
            headers = [first]
        if not headers and table.notation is None:
            return _listed_nodes(table, list(table.rows))
        return _listed_nodes(
            table, table.labels(table.choose(NODE, headers[0], headers) if headers else table.require(NODE))[0]
        )
    if not hasattr(supplies, "items"):
        raise InputError("supplies must be a mapping from nodes to amounts, or a table of node and supply or demand")
    names, given = [name for name, _ in supplies.items()], [value for _, value in supplies.items()]
    values = amounts(given, lambda at: f"the supply of {names[at]!r}", negative=True, infinite=True)
    return _Nodes(names, Quantity(values, None, "the supplies"), _blanks(len(names)), _blanks(len(names)))


def _in_one_table(table: Table) -> tuple[_Links, _Nodes]:
    """A row with no `to` describes a node."""
    stocks = [header for header in (table.find(SUPPLY), table.find(DEMAND)) if header is not None]
    if not stocks:
        raise InputError("there is no 'supply' or 'demand' column; add one, or give a table of supplies too")
    is_link = np.array([head is not None for head in table.cells(table.require(TO))])
    links, nodes = table.only(np.flatnonzero(is_link).tolist()), table.only(np.flatnonzero(~is_link).tolist())
    for header in stocks:
        for row in (row for row, cell in enumerate(links.cells(header)) if cell is not None):
            raise InputError(f"{links.cell(row, header)} is on a link; give it a row of its own, with no 'to'")
    read = _listed_links(links)
    for header in (table.find(COST), table.find(LOWER)):
        if header is not None and np.nan_to_num(nodes.numbers(header, blank=0, negative=True)).any():
            warn(f"{table.name}: {header!r} is not used on a row with no 'to'; only links have one")
    return read, _listed_nodes(nodes, nodes.labels(table.require(FROM))[0])


def _margin(names: Sequence[Hashable], column: Column) -> int | None:
    wide = column._replace(also=f"{column.also} capacity") if column == SUPPLY else column
    return next((at for at, name in enumerate(names) if wide.rank(name) is not None), None)


def _tableau(table: Table) -> tuple[_Links, _Nodes | None]:
    """Costs from each row to each column, with the supplies down one margin and the demands along the other."""
    table.expect()
    rows, headers = row_names(table)
    headers = [header for header in headers if table.is_numeric(header) or could_matter(header, table.columns[header])]
    is_turned = _margin(headers, DEMAND) is not None and _margin(rows, SUPPLY) is not None
    grid, _ = grid_of(table, headers, COST.key, negative=True)
    sources, sinks = rows, [str(header) if table.notation else header for header in headers]
    if is_turned:
        grid, sources, sinks = grid.T, sinks, sources
    supply_at, demand_at = _margin(sinks, SUPPLY), _margin(sources, DEMAND)
    if (supply_at is None) != (demand_at is None):
        raise InputError(f"{table.name}: a tableau needs both a 'supply' column and a 'demand' row")
    from_at, to_at = (
        [at for at in range(len(names)) if at != margin] for names, margin in ((sources, demand_at), (sinks, supply_at))
    )
    starts, ends = [sources[at] for at in from_at], [sinks[at] for at in to_at]
    if supply_at is not None and all(str(name).isdigit() for name in (*starts, *ends)):
        starts, ends = [f"source {name}" for name in starts], [f"destination {name}" for name in ends]
    nodes, costs = Labels.distinct([*starts, *ends], "node"), grid[np.ix_(from_at, to_at)]
    tails, heads = np.nonzero(np.isfinite(costs))
    links = Links(
        nodes,
        Labels(range(len(tails)), "link"),
        nodes.positions(starts)[tails],
        nodes.positions(ends)[heads],
        costs[tails, heads],
        "cost",
    )
    read = _Links(links, _blanks(len(tails)), _blanks(len(tails)), None)
    if supply_at is None or demand_at is None:
        return read, None
    table.use(headers[demand_at if is_turned else supply_at], (DEMAND if is_turned else SUPPLY).key)
    net = np.bincount(
        nodes.positions([*starts, *ends]),
        np.nan_to_num(np.append(grid[from_at, supply_at], -np.abs(grid[demand_at, to_at])), posinf=np.inf),
    )
    return read, _Nodes(list(nodes), Quantity(net, None, table.name), _blanks(len(nodes)), _blanks(len(nodes)))


def _is_tableau(table: Table) -> bool:
    if table.has(FROM, TO) or len(table.columns) < 2 or table.ledger.choices.keys() - {"ignore"}:
        return False
    return all(
        table.is_numeric(header) or _margin(list(table.columns), SUPPLY) for header in list(table.columns)[1:]
    ) and not table.has(COST)


def shipping_instance(table: Table, supplies: object) -> Instance:
    nodes = None
    if _is_tableau(table):
        read, nodes = _tableau(table)
    elif supplies is None:
        table.expect(FROM, TO, LINK_ID, COST, LOWER, UPPER, SUPPLY, DEMAND)
        read, nodes = _in_one_table(table)
    else:
        table.expect(FROM, TO, LINK_ID, COST, LOWER, UPPER)
        read = _listed_links(table)
    if (nodes is None) == (supplies is None):
        raise InputError(f"{table.name}: give the supplies and demands once, in its margins or in a table of their own")
    nodes = nodes or _nodes_apart(supplies, table.ledger)
    every = in_one_unit([nodes.supply, nodes.demand, nodes.capacity, read.lower, read.upper], read.priced_per)
    supply, demand, capacity, lower, upper = every
    isolated = [name for name in Labels(nodes.names, "node") if read.links.nodes.find(name) is None]
    if isolated:
        warn(f"no link touches {listed(map(repr, isolated))}; is a name misspelt?")
    links = replace(read.links, nodes=Labels([*read.links.nodes, *isolated], "node"))
    positions, throughput = links.nodes.positions(nodes.names), np.full(len(links.nodes), np.inf)
    throughput[positions] = capacity.filled(np.inf)
    net = np.bincount(positions, supply.filled(0) - demand.filled(0), len(links.nodes)).astype(float)
    return with_node_capacities(Instance(links, net, lower.filled(0), upper.filled(np.inf)), throughput)
