"""The layouts of an assignment problem: a matrix of costs, or a row for each pair that is allowed."""

import re
from collections.abc import Hashable
from dataclasses import replace

from ...common.links.tables import FROM, TO
from ...common.tables.grid import TOTAL, Cut, Grid
from ...common.tables.headers import is_unnamed
from ...common.tables.layouts import Evidence, Layout, Proposal, Told
from ...common.tables.matching import matched
from ...common.tables.no_header import (
    counts_up,
    has_a_first_row_of_data,
    may_lack_a_header,
    top_row,
    with_numbered_margins,
)
from ...common.tables.squares import SIDE, cell_headers
from ...common.tables.table import is_an_amount
from .columns import COST, DEMAND, PROFIT, SUPPLY_MARGIN
from .margins import CROSSED_OUT, PLACES, could_be_an_edge_list, evident_tableau, is_a_word, without_size

CORNERS = ("cost of row/column", "profit of row/column")  # a tidy table's header over the names of its rows


def _cost_headers(proposal: Proposal) -> list[Hashable]:
    """The columns that hold costs. A column of X, Y and Z holds names, though X alone would forbid a pair."""

    def has_names(header: Hashable) -> bool:
        return any(str(cell).casefold() not in CROSSED_OUT for cell in proposal.table.sample(header))

    def has_amounts(header: Hashable) -> bool:
        return any(map(is_an_amount, proposal.table.sample(header)))

    return [header for header in cell_headers(proposal) if has_amounts(header) or not has_names(header)]


def has_cost_as_corner(proposal: Proposal) -> bool:
    """Whether "cost" stands over a first column of names, as in a matrix with columns called Start and End."""
    table, headers = proposal.table, list(proposal.table.columns)
    return len(headers) > 3 and table.find(COST) == headers[0] and not any(map(is_an_amount, table.sample(COST)))


def _as_pairs(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Propose two columns of names and one of numbers. A repeated name shows that the table is not a matrix."""
    cut = grid.under(grid.first_wide_row())
    table, proposal = cut.table, matched(layout, cut, told)
    headers = [header for header in table.columns if not (header in table.index and is_unnamed(header))]
    if not proposal.table.has(FROM, TO):
        if len(headers) == 3:  # the amounts may stand anywhere, if a header says which they are
            headers.sort(key=lambda header: (COST.fits(header) or PROFIT.fits(header)) and table.is_numeric(header))
        if len(headers) < 3 or is_an_amount(headers[0]):
            return None
        start = Proposal.of(layout, cut, told)
        numeric, names = _cost_headers(start), table.cells(headers[0])
        is_repeated = len(set(map(str, names))) < len(names)
        if len(set(headers[2:]).intersection(numeric)) != 1 or (headers[1] in numeric and not is_repeated):
            return None
        if grid.has_header is None and headers[0] in names and is_an_amount(headers[2]):
            return start.unfit(f"has a pair for its header, since {headers[0]!r} is also beneath it", {"header": False})
        start = start.using(headers[:1], FROM, Evidence.NAMED).using(headers[1:2], TO, Evidence.NAMED)
        proposal = matched(layout, cut, told, start)
    elif has_cost_as_corner(proposal):
        return None
    if proposal.table.has(COST) or proposal.table.has(PROFIT):
        return proposal
    others = cell_headers(proposal)
    return proposal.using(others, COST, Evidence.NAMED) if len(others) == 1 else proposal.unfit(table.lacks(COST))


def _numbered(grid: Grid) -> Cut | None:
    """A file of numbers alone, with its rows and columns named from 1; or None if it has a header."""
    top = top_row(grid)
    if grid.frame is not None or not top[0] or not all(is_an_amount(c) or c.casefold() in CROSSED_OUT for c in top):
        return None
    return with_numbered_margins(grid, "row").frame


def begins_with_costs(grid: Grid) -> bool:
    """Whether the top row is a name and its costs. Numbers that name columns differ, and are often sorted."""
    if grid.frame is not None or grid.has_header is not None or not may_lack_a_header(grid, (COST, PROFIT)):
        return False
    (name, *cells), height = top_row(grid), len(grid.rows) - grid.first_wide_row()
    if not is_a_word(name) or re.search(r"[/\\]", name) or not has_a_first_row_of_data(grid):
        return False
    is_in_order = cells == sorted(cells, key=lambda cell: (len(cell), cell))
    could_be_names = len(set(cells)) == len(cells) and (is_in_order or height == len(cells) + 1)
    return height == len(cells) or not could_be_names


def _with_side(layout: Layout, cut: Cut, told: Told) -> Proposal:
    """Find the column that names the rows. A first column of numbers may do so, or may hold costs."""
    table, start = cut.table, Proposal.of(layout, cut, told)
    headers, numeric = list(table.columns), _cost_headers(start)
    if corners := [header for header in headers if header in CORNERS]:
        return start.using(corners[:1], SIDE, Evidence.NAMED)
    first = headers[0]
    worded = [header for header in headers[:2] if header not in numeric and not TOTAL.fullmatch(str(header))]
    elsewhere = [h for h in headers if h not in numeric and not any(map(is_an_amount, table.sample(h)))]
    if not worded and len(elsewhere) == 1 and len(numeric) >= len(table) and not counts_up(table.cells(first)):
        return start.using(elsewhere, SIDE, Evidence.NAMED).assuming(
            f"{elsewhere[0]!r} is taken to name the rows", told
        )
    if worded:
        side = next((header for header in worded if not table.is_numeric(header)), worded[0])
        before = headers[: headers.index(side)]
        why = "it stands before the names, and is taken to number the rows"
        return start.using([side], SIDE, Evidence.NAMED).leaving(
            before, None if all(counts_up(table.cells(h)) or h in table.index for h in before) else why
        )
    stems = {re.sub(r"\d+$|\b[A-Za-z]$", "", str(header)) for header in headers}
    if len(stems) > 1 and (is_unnamed(first) or counts_up(table.cells(first)) or re.search(r"[/\\]", str(first))):
        return start.using([first], SIDE, Evidence.NAMED)
    if len(stems) > 1 and len(headers) != len(table):
        return start.using([first], SIDE, Evidence.NAMED).assuming(f"{first!r} is taken to name the rows", told)
    names = list(table.rows) if table.notation is None else [str(at + 1) for at in range(len(table))]
    named = replace(start, table=start.table.with_columns({SIDE: names}))
    named = replace(named, evidence={SIDE: Evidence.NAMED})
    return named if len(stems) == 1 else named.assuming(f"{first!r} is taken to hold costs, not the rows' names", told)


def _without_margins(proposal: Proposal, told: Told) -> Proposal:
    """Drop the supplies and demands of 1 that some textbooks write round the matrix."""
    table, headers = proposal.table, cell_headers(proposal)
    supplies = SUPPLY_MARGIN.among(headers)[:1]
    demands = [row for row, name in enumerate(table.cells(SIDE)) if DEMAND.rank(name) is not None][:1]
    body = table.only([row for row in range(len(table)) if row not in demands])
    margins = [cell for header in supplies for cell in body.cells(header)]
    margins += [table.cells(header)[row] for row in demands for header in headers if header not in supplies]
    if all(str(cell).removesuffix(".0") == "1" for cell in margins):
        return replace(proposal, table=body).leaving(supplies)
    if supplies and demands:
        fault = f"{table.name} has supplies and demands, so it is a transportation problem, and no assignment"
        return replace(proposal, fault=proposal.fault or fault)
    name = supplies[0] if supplies else table.cells(SIDE)[demands[0]]
    return proposal.assuming(f"the numbers of {name!r} are taken as costs, since each is paired only once", told)


def _as_matrix(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    if told.layout != layout.name and _as_pairs(PAIRS, grid, told) is not None:
        return None
    cut = _numbered(without_size(grid))
    if cut is None and begins_with_costs(grid) and (cut := with_numbered_margins(grid, "row").frame):
        line = cut.table.rows[0]
        doubt = (
            f"{grid.name}: {grid.row_noun} {line} is taken as costs, and not as a header; say which it is with "
            f"header=False or header={line} (--no-header or --header {line})"
        )
        cut = cut._replace(doubts=(*cut.doubts, doubt))
    cut = cut or grid.under(grid.first_wide_row())
    if cut.fault is not None or not cut.table.columns:
        return Proposal.of(layout, cut, told)
    proposal = _with_side(layout, cut, told)
    ignored = [header for name in told.columns.get("ignore", ()) for header in cut.table.called(name)]
    proposal = _without_margins(proposal.leaving(ignored), told)
    headers = cell_headers(proposal)
    if not headers:
        return proposal.unfit("has no columns of costs")
    proposal = proposal.using(headers, COST, Evidence.NAMED)
    if len(headers) == 3 and could_be_an_edge_list(grid):
        how = 'if each row is a pair and its cost, say layout="pairs" and header=False (--layout pairs --no-header)'
        proposal = proposal.assuming(f"{how}. Here it is taken as a matrix", told)
    elif (found := evident_tableau(grid)) and not found.is_labelled and not found.could_be_a_matrix:
        proposal = proposal.assuming(
            f"all its numbers are taken as costs, though it may have {PLACES[found.layout]}", told
        )
    return proposal.leaving(h for h in proposal.free if TOTAL.fullmatch(str(h)) or h in proposal.table.index)


PAIRS = Layout(
    "pairs",
    "with --assignment, a row for each pair that is allowed",
    (FROM, TO, (COST, PROFIT)),
    example="worker,job,cost\nAnn,paint,9\nAnn,plaster,2\nBob,paint,6\nBob,wire,3\nCy,plaster,8\nCy,wire,1\n",
    propose=_as_pairs,
)
ASSIGNMENT_LAYOUTS = (
    Layout(
        "assignment",
        "with --assignment, the cost of pairing each row with each column; a blank or x forbids a pair",
        (SIDE, COST),
        example="cost,paint,plaster,wire\nAnn,9,2,7\nBob,6,4,3\nCy,5,x,1\n",
        propose=_as_matrix,
    ),
    PAIRS,
)
