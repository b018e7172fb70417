"""The layouts of a shipping problem's tables. Each ends as a row for each link, and one with no `to` for each node."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from ....core.errors import warn
from ....core.runtime.compiled import Array
from ...common.links.layouts import as_links, with_starts_filled
from ...common.links.tables import FROM, LINK_ID, TO
from ...common.tables.grid import TOTAL, Grid
from ...common.tables.headers import NAMING, Column, header_key, parsed_header
from ...common.tables.layouts import Evidence, Layout, Proposal, Told
from ...common.tables.matching import matched, one_by_name
from ...common.tables.squares import SIDE, cell_headers, cells_under
from ...common.tables.table import Table, is_an_amount, is_blank
from ...common.units.quantities import Quantity, in_one_unit
from ...common.units.units import unit_named
from ...common.values.labels import Labels, listed
from .assignment_layouts import ASSIGNMENT_LAYOUTS, has_cost_as_corner
from .capacity_layouts import CAPACITY_LAYOUTS
from .columns import COST, DEMAND, LOWER, PRODUCTION_COST, PROFIT, PROFIT_WORDS, SUPPLY, SUPPLY_MARGIN, UPPER
from .margins import PLACES, could_be_an_edge_list, evident_tableau, labelled_table, tableaux


def _as_network(layout: Layout, grid: Grid, told: Told) -> Proposal:
    """A row with no `to` describes a node. Where there is none, each lane may carry the amounts of its two ends."""
    proposal = as_links(layout, grid, told)
    table = proposal.table
    if has_cost_as_corner(proposal):
        return proposal.unfit(f"has no numbers under {table.find(COST)!r}")
    if proposal.lacking and SUPPLY in proposal.missing and table.has(FROM, TO):
        other = "; or for a maximum flow, name its ends with --max-flow SOURCE SINK" if table.has(UPPER) else ""
        return replace(proposal, lacking=f"{proposal.lacking}. Supplies and demands may follow in files too{other}")
    if proposal.lacking or proposal.fault or SUPPLY not in layout.columns:
        return proposal
    has_nodes = None in table.cells(TO)
    if has_nodes != (layout.name == "network"):
        return proposal.unfit("has rows with no 'to'" if has_nodes else "has no row for a node, with no 'to'")
    if not has_nodes and not table.has(DEMAND) and proposal.evidence.get(SUPPLY) is Evidence.TOLD:
        return proposal.unfit(table.lacks(DEMAND))
    if not has_nodes and not table.has(SUPPLY) and table.has(UPPER):
        assumption = f"there is no supply, so {table.find(UPPER)!r} is taken as what each source can supply"
        return proposal.using([table.find(UPPER)], SUPPLY, Evidence.ASSUMED).assuming(assumption, told)
    return proposal


def _with_node_rows(links: Table, names: Sequence[Hashable], amounts: dict[Column, Quantity]) -> Table:
    """The links, and beneath them a row for each node."""
    count, columns = len(links), dict[Hashable, object]()
    for header, column in (links.roles or {}).items():
        cells = links.columns[header]
        if isinstance(cells, Quantity):
            columns[header] = cells._replace(values=np.append(cells.values, np.full(len(names), np.nan)))
        elif column not in amounts:
            columns[header] = [*cells, *(names if column is FROM else [""] * len(names))]
    roles = {header: column for header, column in (links.roles or {}).items() if header in columns}
    table = replace(links, columns=columns, roles=roles, rows=[*links.rows, *(f"of {name!r}" for name in names)])
    blanks = np.full(count, np.nan)
    return table.with_columns(
        {column: own._replace(values=np.append(blanks, own.values)) for column, own in amounts.items()}
    )


def _tidy_lanes(table: Table) -> Table:
    table, found = with_starts_filled(table), {}
    for column, end in ((SUPPLY, FROM), (DEMAND, TO)):
        stated = table.quantity(column, blanks=True, infinite=True)
        found[column] = (
            stated,
            one_by_name(table, table.cells(end), stated.values.tolist(), f"{{}} has a second {column.key}"),
        )
    names = list(found[SUPPLY][1] | found[DEMAND][1])
    amounts = {
        column: stated._replace(values=np.array([own.get(name, np.nan) for name in names]))
        for column, (stated, own) in found.items()
    }
    return _with_node_rows(table, names, amounts)


def _is_an_amount_of_money(name: object) -> bool:
    return (
        bool(
            PROFIT_WORDS.search(str(name))
            or {"cost", "price", "penalty", "total"} & set(parsed_header(str(name)).words)
        )
        and DEMAND.rank(name) is None
    )


def _row_of(table: Table, column: Column) -> int | None:
    names = table.cells(SIDE)
    return next(map(names.index, column.among(names)), None)


def _has_a_demand(table: Table, header: Hashable, row: int) -> bool:
    is_beyond_the_side = list(table.columns).index(header) > list(table.columns).index(table.find(SIDE))
    return is_beyond_the_side and header_key(header) in NAMING.split() and is_an_amount(table.columns[header][row])


def as_tableau(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Costs from each row to each column, perhaps with the supplies down one margin and the demands along the other."""
    if told.columns.keys() & {"from", "to", "cost"}:
        return None
    cut = grid.under(grid.first_wide_row())
    table, start = cut.table, Proposal.of(layout, cut, told)
    if (
        FROM.among(table.columns)
        and TO.among(table.columns)
        and not all(map(table.is_numeric, TO.among(table.columns)))
    ):
        return None
    side = next((h for h in list(table.columns)[:2] if not table.is_numeric(h)), next(iter(table.columns), None))
    if side is None or len(table.columns) < 2:
        return None
    margins = replace(
        layout, needs=(), optional=(SUPPLY_MARGIN, PRODUCTION_COST) if SUPPLY_MARGIN in layout.columns else ()
    )
    proposal = matched(margins, cut, told, replace(start, layout=margins).using([side], SIDE, Evidence.ASSUMED))
    proposal, headers = replace(proposal, layout=layout), cell_headers(proposal)
    table, demands = proposal.table, _row_of(proposal.table, DEMAND)
    if SUPPLY_MARGIN not in layout.columns:
        if COST.among(headers) or SUPPLY_MARGIN.among(headers) or demands is not None:
            return None
    elif not table.has(SUPPLY_MARGIN) or demands is None:
        return proposal.unfit("needs both a 'supply' column and a 'demand' row to be a tableau")
    else:
        sources = set(map(str, table.cells(SIDE)))
        # A column with a demand is a destination, even one called Name or Key.
        headers = [h for h in proposal.free if h in headers or _has_a_demand(table, h, demands)]
        idle = [h for h in headers if is_blank(table.columns[h][demands]) and str(h) not in sources]
        proposal = proposal.leaving(idle, "it has no demand, so it is taken to be no destination")
        for name in (
            name for name in (*headers, *table.cells(SIDE)) if name not in idle and _is_an_amount_of_money(name)
        ):
            proposal = proposal.assuming(f"{name!r} is taken as a place", told)
        headers = [header for header in headers if header not in idle]
        proposal = replace(proposal, evidence={**proposal.evidence, DEMAND: Evidence.NAMED})
    if not headers:
        return None
    proposal = proposal.using(headers, COST, Evidence.NAMED if SUPPLY_MARGIN in layout.columns else Evidence.ASSUMED)
    return proposal.leaving(h for h in proposal.free if TOTAL.fullmatch(str(h)) or h in table.index)


def _as_bare_tableau(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """A tableau whose margins are known by their place. Unless the layout is named, they must balance."""
    found = next((each for each in tableaux(grid) if each.layout == layout.name), None)
    if found is None or told.columns:
        return None
    cut = labelled_table(found, grid)
    side, *costs, supply = cut.table.columns
    proposal = Proposal.of(layout, cut, told)
    for headers, column in (([side], SIDE), (costs, COST), ([supply], SUPPLY_MARGIN)):
        proposal = proposal.using(headers, column, Evidence.ASSUMED)
    if told.layout != layout.name and could_be_an_edge_list(grid):
        return proposal.unfit("seems to list links. Head it from,to,cost, and give a second file of node,supply")
    if told.layout != layout.name and found != evident_tableau(grid):
        return proposal.unfit("does not say which of its numbers are the supplies and the demands")
    if found.is_labelled:
        return proposal
    return proposal.assuming(f"it is taken to have {PLACES[layout.name]}, since they balance", told)


def distinguish_sides(sources: list[Hashable], sinks: list[Hashable], supply: Array, demand: Array, where: str) -> None:
    """Rename, in place, the sources and destinations that share a name but are different places.

    A name on both sides is one trans-shipment node only if it lacks either a supply or a demand.
    """
    amounts = dict(zip(map(str, sources), supply.tolist())), dict(zip(map(str, sinks), demand.tolist()))
    shared = amounts[0].keys() & amounts[1].keys()
    hubs = {name for name in shared if not (amounts[0][name] > 0 and amounts[1][name] > 0)}
    is_numbered = all(name.isdigit() for name in (*amounts[0], *amounts[1]))
    hubs = set() if is_numbered else hubs
    if doubtful := sorted(name for name in hubs if not (np.isnan(amounts[0][name]) or np.isnan(amounts[1][name]))):
        warn(
            f"{where}: {listed(map(repr, doubtful))} is both a source and a destination, and is taken as one place "
            "that goods may pass through; to confirm it, leave its 0 blank"
        )
    for names, noun in ((sources, "source"), (sinks, "destination")):
        names[:] = [f"{noun} {name}" if is_numbered or str(name) in shared - hubs else name for name in names]


def _tidy_tableau(table: Table) -> Table:
    headers, at = table.find_all(COST), _row_of(table, DEMAND) if table.has(SUPPLY_MARGIN) else None
    body = table.only([row for row in range(len(table)) if row != at])
    (sources,), costs = body.labels(SIDE), cells_under(body, headers, negative=True)
    sinks = [str(header) if table.notation else header for header in headers]
    amounts = {}
    if at is not None:
        supply = body.quantity(SUPPLY_MARGIN, blanks=True, infinite=True)
        demand = cells_under(replace(table.only([at]), name=f"{table.name}, the demands"), headers, negative=True)
        unit = unit_named(parsed_header(str(table.cells(SIDE)[at])).unit or "")
        demand = Quantity(
            np.abs(demand.values[0]), unit or (demand.unit if demand.unit != costs.unit else None), demand.where
        )
        sources = list(map(str, sources)) if table.notation else sources
        distinguish_sides(sources, sinks, supply.values, demand.values, table.name)
        names = list(dict.fromkeys([*sources, *sinks]))
        for column, own, side in ((SUPPLY, supply, sources), (DEMAND, demand, sinks)):
            Labels(side, "source" if column is SUPPLY else "destination")
            by_name = dict(zip(side, own.values.tolist()))
            amounts[column] = own._replace(values=np.array([by_name.get(name, np.nan) for name in names]))
    costs, production = in_one_unit([costs, body.quantity(PRODUCTION_COST, blanks=True)])
    tails, heads = np.nonzero(np.isfinite(costs.values))
    links = Table(
        table.name,
        {},
        [body.rows[tail] for tail in tails.tolist()] if table.notation else range(len(tails)),
        table.notation,
        table.row_noun,
        {},
    )
    ends = {FROM: [sources[tail] for tail in tails], TO: [sinks[head] for head in heads]}
    links = links.with_columns({**ends, COST: costs._replace(values=costs.values[tails, heads])})
    if body.has(PRODUCTION_COST):
        links = links.with_columns({PRODUCTION_COST: production._replace(values=production.values[tails])})
    return links if at is None else _with_node_rows(links, names, amounts)


_NETWORK = Layout(
    "network",
    "a row for each link, and a row with no 'to' for each supply or demand",
    (FROM, TO, (COST, PROFIT), (SUPPLY, DEMAND)),
    (LINK_ID, LOWER, UPPER),
    "from,to,cost,capacity,supply,demand\nHull,Leeds,4,,,\nHull,Derby,6,30,,\nBath,Derby,3,,,\nDerby,Leeds,2,,,\n"
    "Hull,,,,40,\nBath,,,,35,\nLeeds,,,,,50\nDerby,,,,,20\n",
    propose=_as_network,
    tidy=with_starts_filled,
    may_turn=True,
)
_TABLEAU = Layout(
    "tableau",
    "costs from each row to each column, with a supply column and a demand row",
    (SIDE, COST, SUPPLY_MARGIN),
    (PRODUCTION_COST,),
    "cost,Leeds,York,Derby,supply\nHull,4,6,9,30\nBath,5,3,7,40\ndemand,20,25,25,\n",
    propose=as_tableau,
    tidy=_tidy_tableau,
    may_turn=True,
    most_turned=1_000_000,  # its rows are places
)
SHIPPING_LAYOUTS = (
    _NETWORK,
    _TABLEAU,
    replace(
        _NETWORK,
        name="lanes",
        summary="a row for each lane, with its source's supply and its destination's demand",
        example="from,to,cost,supply,demand\nHull,Leeds,4,30,20\nHull,York,6,30,25\nBath,Leeds,5,40,20\nBath,York,3,40,25\n",
        tidy=_tidy_lanes,
    ),
    *(
        Layout(name, f"bare costs, with {places}", _TABLEAU.needs, propose=_as_bare_tableau, tidy=_tidy_tableau)
        for name, places in PLACES.items()
    ),
)
LAYOUTS = (*SHIPPING_LAYOUTS, *ASSIGNMENT_LAYOUTS, *CAPACITY_LAYOUTS)
# For links whose supplies and demands come in a second table or a mapping.
LINKS = replace(_NETWORK, name="links", summary="a row for each link", needs=(FROM, TO, (COST, PROFIT)), example="")
COSTS = Layout("costs", "costs from each row to each column", (SIDE, COST), propose=as_tableau, tidy=_tidy_tableau)
