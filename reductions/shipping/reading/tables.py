"""A shipping problem from its tables."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.links.directions import (
    BACKWARD,
    BOTH,
    CLOSED,
    FORWARD,
    ONE_WAY,
    TWO_WAY,
    UNSAID,
    WALKERS_ONLY,
    directions_under,
)
from ...common.links.links import Links
from ...common.links.tables import FROM, TO, link_ids, table_ends, with_ways_back
from ...common.tables.grid import Grid
from ...common.tables.headers import Column
from ...common.tables.ledger import Ledger
from ...common.tables.options import own_options
from ...common.tables.squares import SIDE, cells_under
from ...common.tables.table import Table
from ...common.units.quantities import Quantity, in_one_unit
from ...common.units.units import Unit, unit_named
from ...common.values.amounts import tidied
from ...common.values.labels import Labels, as_whole_number, listed
from ..instance import MOST_CELLS, Instance, Sides
from .apart import Nodes, links_and_nodes_apart, nodes_in, warn_if_periods_differ
from .assignment_layouts import ASSIGNMENT_LAYOUTS
from .capacity_layouts import CAPACITY_LAYOUTS, UPPER_BACK
from .columns import COST, DEMAND, LOWER, PRODUCTION_COST, PROFIT, PROFIT_WORDS, SUPPLY, UPPER
from .hints import hints_for
from .layouts import SHIPPING_LAYOUTS
from .matrices import matrix_instance
from .question import Question, as_maximum_flow

_TO_MAXIMISE = "to maximise them, say maximise=True or --maximise"


class _LinkColumns(NamedTuple):
    links: Links
    lower: Quantity
    upper: Quantity
    priced_per: Unit | None


def _objective_column(table: Table, ledger: Ledger, *, maximise: bool) -> Column:
    """The column of costs or of profits, whichever suits. Warns if what looks like a profit is to be minimised."""
    wanted, other = (PROFIT, COST) if maximise else (COST, PROFIT)
    column = wanted if table.has(wanted) else other
    if table.has(COST, PROFIT):
        how = "if it is to be taken off, give the difference" if maximise else _TO_MAXIMISE
        ledger.set_aside(table, other, f"{table.find(wanted)!r} is {'maximised' if maximise else 'minimised'}; {how}")
    if maximise:
        return column
    proposal = ledger.proposals[0]
    texts = [proposal.table.find(SIDE), *proposal.titles] if proposal.table.has(SIDE) else [table.find(column)]
    words = [found[0] for text in texts if (found := PROFIT_WORDS.search(str(text)))]
    if words or column is PROFIT:
        warn(f"{table.name} says {(words or texts)[0]!r}, yet its numbers are minimised as costs; {_TO_MAXIMISE}")
    return column


def _links_in(table: Table, ledger: Ledger, *, maximise: bool) -> _LinkColumns:
    (nodes, tails, heads), column = table_ends(table), _objective_column(table, ledger, maximise=maximise)
    costs = table.numbers(column, negative=True)
    costs = 0 - costs if maximise else costs
    if table.has(PRODUCTION_COST):
        costs = tidied(costs + table.numbers(PRODUCTION_COST, blank=0))
    per = unit_named(table.header(column).per or "")
    if per is not None and per.dimension not in ("mass", "volume"):
        warn(f"{table.name}: {table.find(column)!r} is taken as the cost of moving one unit along the whole link")
        per = None
    links = Links(nodes, link_ids(table), tails, heads, costs, "cost")
    return _LinkColumns(
        links, table.quantity(LOWER, blanks=True), table.quantity(UPPER, blanks=True, infinite=True), per
    )


def _rows_marked(table: Table, *wanted: int) -> Array:
    """Whether a one-way or two-way column gives each row one of these direction codes. A blank gives none."""
    marked = np.zeros(len(table), bool)
    for column in filter(table.has, (TWO_WAY, ONE_WAY)):
        words, codes = directions_under(table, column)
        marked |= np.array([bool(word) and codes[word] in wanted for word in words], bool)
    return marked


def _ways_back(table: Table, upper: Quantity) -> Array:
    """Each row's capacity from its end to its start, or 0."""
    back = table.quantity(UPPER_BACK, blanks=True, infinite=True).to(upper.unit).values
    for row in np.flatnonzero((back > 0) & _rows_marked(table, FORWARD, BACKWARD))[:1]:
        warn(f"{table.cell(row, UPPER_BACK)} is used, though the link is marked as one-way; for no way back, put 0")
    back = np.where(np.isnan(back) & _rows_marked(table, BOTH, UNSAID), upper.filled(np.inf), back)
    return np.where(np.isnan(back), 0, back)


def _capacity_links_in(table: Table) -> _LinkColumns:
    """Links that have capacities and no costs."""
    nodes, tails, heads = table_ends(table)
    is_reversed = _rows_marked(table, BACKWARD)
    tails, heads = np.where(is_reversed, heads, tails), np.where(is_reversed, tails, heads)
    lower, upper = table.quantity(LOWER, blanks=True), table.quantity(UPPER, blanks=True, infinite=True)
    links, back = Links(nodes, link_ids(table), tails, heads, np.zeros(len(table)), "cost"), _ways_back(table, upper)
    is_closed = _rows_marked(table, CLOSED, WALKERS_ONLY)
    upper = upper._replace(values=np.where(is_closed, 0, upper.values))
    rows = np.flatnonzero((back > 0) & ~is_closed)
    if len(rows):
        links = with_ways_back(links, rows, np.zeros(len(rows)))
        lower = lower._replace(values=np.append(lower.values, np.zeros(len(rows))))
        upper = upper._replace(values=np.append(upper.values, back[rows]))
    return _LinkColumns(links, lower, upper, None)


def _links_and_nodes(table: Table) -> tuple[Table, list[Nodes]]:
    """Split a table into its links and its nodes, which are the rows with no `to`."""
    is_link = np.array([head is not None for head in table.cells(TO)])
    links, nodes = table.only(np.flatnonzero(is_link).tolist()), table.only(np.flatnonzero(~is_link).tolist())
    for column in (SUPPLY, DEMAND):
        for row in np.flatnonzero(~np.isnan(links.numbers(column, blank=np.nan, negative=True, infinite=True))):
            raise InputError(f"{links.cell(row, column)} is on a link; give it a row of its own, with no 'to'")
    for column in (COST, PROFIT, LOWER):
        if nodes.numbers(column, blank=0, negative=True).any():
            warn(f"{table.name}: {table.find(column)!r} is not used on a row with no 'to'; only links have one")
    warn_if_periods_differ(nodes)
    return links, [nodes_in(nodes, nodes.labels(FROM)[0])]


def _with_node_capacities(instance: Instance, throughput: Array) -> Instance:
    """Split each node that has a capacity into an in-node and an out-node, joined by a link of that capacity."""
    links, split_nodes = instance.links, np.flatnonzero(np.isfinite(throughput))
    if not len(split_nodes):
        return instance
    out_node, names = np.arange(len(links.nodes)), links.nodes.take(split_nodes)
    out_node[split_nodes] = len(links.nodes) + np.arange(len(split_nodes))
    split = replace(
        links,
        nodes=Labels([*links.nodes, *((name, "out") for name in names)], "node"),
        ids=Labels([*links.ids, *((name, "through") for name in names)], "link"),
        tails=np.append(out_node[links.tails], split_nodes),
        heads=np.append(links.heads, out_node[split_nodes]),
        weights=np.append(links.weights, np.zeros(len(split_nodes))),
    )
    # A supply must pass through the node to leave it, and a demand to arrive.
    supplies = np.append(instance.supplies, np.minimum(instance.supplies[split_nodes], 0))
    supplies[split_nodes] = np.maximum(supplies[split_nodes], 0)
    lower, capacities = (
        np.append(instance.lower, np.zeros(len(split_nodes))),
        np.append(instance.capacities, throughput[split_nodes]),
    )
    return replace(
        instance,
        links=split,
        supplies=supplies,
        lower=lower,
        capacities=capacities,
        split_nodes=tuple(split_nodes.tolist()),
    )


def _network(read: _LinkColumns, tables: list[Nodes]) -> Instance:
    given = [each for nodes in tables for each in (nodes.supply, nodes.demand, nodes.capacity)]
    *by_node, lower, upper = in_one_unit([*given, read.lower, read.upper], read.priced_per)
    names = dict.fromkeys(name for nodes in tables for name in Labels(nodes.names, "node"))
    isolated = [name for name in names if read.links.nodes.find(name) is None]
    if isolated:
        warn(f"no link touches {listed(map(repr, isolated))}; is a name misspelt?")
    links = replace(read.links, nodes=Labels([*read.links.nodes, *isolated], "node"))
    net, throughput = np.zeros(len(links.nodes)), np.full(len(links.nodes), np.inf)
    for nodes, supply, demand, capacity in zip(tables, by_node[::3], by_node[1::3], by_node[2::3]):
        positions = links.nodes.positions(nodes.names)
        np.minimum.at(throughput, positions, capacity.filled(np.inf))
        np.add.at(net, positions, supply.filled(0) - demand.filled(0))
    return _with_node_capacities(Instance(links, net, lower.filled(0), upper.filled(np.inf)), throughput)


def _assignment(given: object, question: Question, ledger: Ledger) -> Instance:
    table = ledger.read(given, ASSIGNMENT_LAYOUTS, "the costs", "ship")
    column = _objective_column(table, ledger, maximise=question.maximise)
    if table.has(SIDE):
        headers = table.find_all(COST)
        is_numbered = table.notation is not None and all(as_whole_number(str(h)) is not None for h in headers)
        columns = [as_whole_number(str(header)) for header in headers] if is_numbered else headers
        sides = Sides(Labels(table.labels(SIDE)[0], "row"), Labels(columns, "column"))
        values = cells_under(table, headers, negative=True).values
    else:
        (firsts,), (seconds,) = table.labels(FROM), table.labels(TO)
        Labels(zip(firsts, seconds), "pair")
        sides = Sides(Labels.distinct(firsts, "row"), Labels.distinct(seconds, "column"))
        if len(sides.rows) * len(sides.columns) > MOST_CELLS:
            raise InputError(
                f"an assignment may have {MOST_CELLS:,} rows times columns; give supplies of 1 and -1 instead"
            )
        values = np.full((len(sides.rows), len(sides.columns)), np.nan)
        places = sides.rows.positions(firsts), sides.columns.positions(seconds)
        values[places] = table.numbers(column, negative=True, infinite=True)
    matrix = np.where(np.isfinite(values), 0 - values if question.maximise else values, np.inf)
    return matrix_instance(matrix, sides, maximise=question.maximise, allow_shortage=question.allow_shortage)


def _whole_problem(given: object, ledger: Ledger) -> Table:
    """The one table that has the supplies and demands as well as the links."""
    try:
        return ledger.read(given, SHIPPING_LAYOUTS, "the links", "ship")
    except InputError as error:
        if isinstance(given, Grid) and not ledger.proposals and ledger.told.layout in (None, "tableau"):
            error.hints += tuple(hints_for(given))
        raise


def shipping_instance(
    given: object, supplies: object, question: Question, ledger: Ledger, demands: object = None
) -> Instance:
    question = question._replace(
        **{
            key: own
            for key, own in own_options(given).items()
            if key in question._fields and not getattr(question, key)
        }
    )
    if supplies is None:
        supplies, demands = demands, None
    is_assignment = question.assignment or ledger.told.layout in [layout.name for layout in ASSIGNMENT_LAYOUTS]
    if is_assignment + (question.max_flow is not None) + (supplies is not None) > 1:
        raise InputError("an assignment, a maximum flow and a table of supplies are different problems; ask for one")
    if is_assignment:
        return _assignment(given, question, ledger)
    if question.max_flow is not None:
        links, nodes = _links_and_nodes(ledger.read(given, CAPACITY_LAYOUTS, "the links", "ship"))
        return as_maximum_flow(_network(_capacity_links_in(links), nodes), question.max_flow)
    if ledger.told.layout in [layout.name for layout in CAPACITY_LAYOUTS]:
        raise InputError(f"the layout {ledger.told.layout!r} is for a maximum flow; say --max-flow SOURCE SINK")
    if supplies is None:
        links, nodes = _links_and_nodes(_whole_problem(given, ledger))
    else:
        links, nodes = links_and_nodes_apart(given, supplies, demands, ledger)
    instance = _network(_links_in(links, ledger, maximise=question.maximise), nodes)
    is_tableau = ledger.proposals[0].table.has(SIDE)
    return replace(instance, maximise=question.maximise, allow_shortage=question.allow_shortage, is_tableau=is_tableau)
