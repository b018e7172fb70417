"""The layouts of supplies and demands that stand apart from the links: in one table, or in a table each."""

from dataclasses import replace

from ...common.links.tables import FROM, TO
from ...common.tables.grid import Grid
from ...common.tables.headers import is_unnamed
from ...common.tables.layouts import Evidence, Layout, Proposal, Told
from ...common.tables.matching import as_list
from ...common.tables.table import is_an_amount
from .columns import COST, DEMAND, NODE, SUPPLY, UPPER
from .margins import is_a_word, split_at_spaces


def _as_nodes(layout: Layout, grid: Grid, told: Told) -> Proposal:
    proposal = as_list(layout, grid, told)
    table = proposal.table
    if not table.has(NODE) and table.notation is not None:  # nodes that are numbered, under "Customer" or "node i"
        first = [h for h in proposal.free[:1] if NODE.resembles(h) or FROM.fits(h) or TO.fits(h)]
        proposal = proposal.using(first, NODE, Evidence.ASSUMED) if first else proposal
    if table.has(DEMAND, UPPER) and not table.has(SUPPLY) and SUPPLY in layout.columns:
        assumption = f"there is no supply, so {table.find(UPPER)!r} is taken as what each node can supply"
        how = 'confirm that with columns={"supply": ...} or --column supply=...'
        return proposal.using([table.find(UPPER)], SUPPLY, Evidence.ASSUMED).doubting(
            f"{table.name}: {assumption}; {how}"
        )
    return proposal


def _as_columns(grid: Grid, key: str) -> Grid:
    """A bare list of numbers with `key` as its header. One that runs across the page may have names above it."""
    rows = [(line, list(filter(None, cells))) for line, cells in split_at_spaces(grid).rows]
    (line, last), top = rows[-1], rows[0][1]
    if grid.has_header is None and all(len(cells) == 1 and is_an_amount(cells[0]) for _, cells in rows):
        header, body = [key], rows
    elif len(rows) == 1 and len(last) > 1 and all(map(is_an_amount, last[1:])):
        header, body = [key], [(line, [cell]) for cell in last if is_an_amount(cell)]
    elif len(rows) == 2 and len(top) == len(last) > 1 and all(map(is_a_word, top)) and all(map(is_an_amount, last)):
        if any(column.among(top) for column in (SUPPLY, DEMAND, UPPER)):
            return grid
        header, body = ["node", key], [(line, list(pair)) for pair in zip(top, last)]
    else:
        return grid
    return replace(grid, frame=grid.cut((0, header), body))


def _as_one_side(layout: Layout, grid: Grid, told: Told) -> Proposal:
    """The table is known to hold supplies, or demands, so its only column of amounts does whatever its header."""
    (wanted,) = layout.groups[0]
    proposal = _as_nodes(layout, _as_columns(grid, wanted.key), told)
    table, other = proposal.table, DEMAND if wanted is SUPPLY else SUPPLY
    if not proposal.missing or told.headers_for(wanted, layout.columns):
        return proposal
    if other.among(table.columns):
        fault = f"{table.name} has a {other.key} and no {wanted.key}; give the supplies first, and then the demands"
        return replace(proposal, lacking=None, fault=fault)
    amounts = table.find_all(UPPER) or [header for header in proposal.free if table.is_numeric(header)]
    if len(amounts) != 1 or is_an_amount(amounts[0]) or is_unnamed(amounts[0]) or COST.resembles(amounts[0]):
        return proposal
    return replace(proposal, lacking=None).using(amounts, wanted, Evidence.ASSUMED)


NODES = Layout("nodes", "a row for each node", ((SUPPLY, DEMAND),), (NODE, UPPER), propose=_as_nodes, may_turn=True)
SUPPLIES = replace(NODES, name="supplies", summary="a row for each source", needs=(SUPPLY,), propose=_as_one_side)
DEMANDS = replace(SUPPLIES, name="demands", summary="a row for each destination", needs=(DEMAND,))
