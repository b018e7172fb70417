"""The layouts of a table of links."""

import itertools
import re
from collections.abc import Hashable
from dataclasses import replace

from ..tables.grid import ROWS_SEARCHED, Cut, Grid
from ..tables.headers import Rank, is_unnamed
from ..tables.layouts import Evidence, Layout, Proposal, Told
from ..tables.matching import as_list, first_blank, with_blanks_filled
from ..tables.relevance import could_matter, could_matter_to_routes
from ..tables.squares import SIDE, as_bare_square, as_chart, as_square, has_a_diagonal
from ..tables.table import Table, is_an_amount
from .directions import DIRECTION, ONE_WAY, TWO_WAY, directions_under
from .tables import FROM, LINK_COLUMNS, REVERSE, TO, WEIGHT


def as_links(layout: Layout, grid: Grid, told: Told) -> Proposal:
    """Propose a list of links. A column of directions is used only if all its cells are understood."""
    return _with_directions(as_list(layout, grid, told), told)


def _with_directions(proposal: Proposal, told: Told) -> Proposal:
    table, in_use = proposal.table, None
    if proposal.lacking or proposal.fault:
        return proposal
    for column in filter(table.has, (ONE_WAY, TWO_WAY, DIRECTION)):
        header, (words, codes) = table.find(column), directions_under(table, column)
        unknown = sorted(word for word, code in codes.items() if code is None)
        if unknown:
            why = f"{unknown[0]!r} does not say which way a link runs; write yes or no under 'oneway'"
            proposal = proposal.leaving([header], why)
        elif in_use is not None:
            proposal = proposal.leaving([header], f"{in_use!r} says which way each link runs")
        elif any(words):
            in_use = header
    if table.has(REVERSE) and not table.is_numeric(REVERSE):
        proposal = proposal.leaving([table.find(REVERSE)], "it holds no weights")
    if (row := first_blank(table, FROM)) is not None:
        proposal = proposal.assuming(
            f"blanks under {table.find(FROM)!r}, as on {table.row_noun} {table.rows[row]}, are taken to repeat the "
            "name above",
            told,
        )
    return proposal


def _could_be_weights(table: Table, header: Hashable) -> bool:
    cells = table.sample(header)
    has_numbers = any(re.match(r"\W*\d", str(cell)) or is_an_amount(cell) for cell in cells)
    return has_numbers and (is_unnamed(header) or could_matter(header, cells))


def _with_hops_counted(proposal: Proposal, told: Told) -> Proposal:
    """The proposal with a weight of 1 for each link, and a warning, if no column could be the weight."""
    table, named = proposal.table, told.headers_for(WEIGHT, proposal.layout.columns)
    if proposal.missing != [WEIGHT] or table.has(REVERSE) or named is not None:
        return proposal
    if any(_could_be_weights(table, header) for header in proposal.free):
        return proposal
    counted = replace(proposal, table=table.with_columns({"weight": ["1"] * len(table)}), lacking=None)
    counted = counted.using(["weight"], WEIGHT, Evidence.ASSUMED)
    return counted.assuming("there are no weights, so each link counts as 1", told)


def _as_links_or_hops(layout: Layout, grid: Grid, told: Told) -> Proposal:
    proposal = _with_directions(_with_hops_counted(as_list(layout, grid, told), told), told)
    table = proposal.table
    if proposal.lacking and len(table.columns) == 2 and _are_alike(*map(table.sample, table.columns)):
        ends = {"columns": dict(zip((FROM.key, TO.key), table.columns))}
        return proposal.unfit(proposal.lacking, ends, {"header": False})
    return proposal


def _are_alike(tails: list[str], heads: list[str]) -> bool:
    """Whether two columns could both name nodes: neither has fractions, and both or neither are all numbers."""
    has_fractions = any(re.fullmatch(r"[-+]?\d*[.,]\d+", str(cell)) for cell in (*tails, *heads))
    return not has_fractions and all(map(is_an_amount, tails[1:])) == all(map(is_an_amount, heads[1:]))


def _are_bare_pairs(grid: Grid, told: Told) -> bool:
    """Whether the rows are two nodes each. The first is no header if it has numbers, or a name that comes again."""
    if grid.has_header or any(len(cells) != 2 and cells[0][:1] not in ("#", "%") for _, cells in grid.rows):
        return False
    rows = [row for row in grid.rows if row[1][0][:1] not in ("#", "%")]
    if not rows or not all(rows[0][1]):
        return False
    if grid.has_header is False or told.layout == "edge-list":
        return True
    tails, heads = ([cells[end] for _, cells in rows] for end in (0, 1))
    if all(map(is_an_amount, rows[0][1])):
        return len(rows) > 2 and _are_alike(tails, heads)  # two such rows may be a matrix
    return _are_alike(tails, heads) and not {*tails[1:], *heads[1:]}.isdisjoint(rows[0][1])


def with_starts_filled(table: Table) -> Table:
    return with_blanks_filled(table, FROM)


def _as_adjacency(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Propose a matrix, unless the rows are pairs of nodes, whose first row may look like a matrix's header."""
    return None if _are_bare_pairs(grid, told) else as_square(layout, grid, told)


def _as_bare_adjacency(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Propose a bare matrix only if its diagonal is empty, since three links with no header are square too."""
    proposal = as_bare_square(layout, grid, told)
    is_one = proposal is not None and has_a_diagonal(proposal.table, proposal.table.find_all(WEIGHT))
    if proposal is None or is_one or told.layout == layout.name:
        return proposal
    return replace(proposal, evidence={}).unfit("has numbers on its diagonal, so it is no adjacency matrix")


def _attributes_in(words: list[str]) -> dict[str, str]:
    text = " ".join(words)
    if not text.startswith("{"):
        return {"weight": text} if words else {}
    return dict(re.findall(r"""['"]([^'"]+)['"]:\s*(?:np\.\w+\()?['"]?([^,}'")]*)""", text))


def as_edge_list(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Propose an edge list: no header, and on each line `a b 3`, or networkx's `a b {'weight': 3}`."""
    rows = (row for row in grid.rows if row[1][0][:1] not in ("#", "%"))
    top = list(itertools.islice(rows, ROWS_SEARCHED))
    may_be_pairs = grid.is_spaced or _are_bare_pairs(grid, told)
    for _, cells in top:
        is_weighted = len(cells) == 3 and re.fullmatch(r"[-+.\d][\d.,eE+-]*|inf", cells[2])
        if not (is_weighted or (len(cells) == 2 and may_be_pairs) or "".join(cells[2:3]).startswith("{")):
            return None
    body = [*top, *rows]
    if not body or any(len(cells) < 2 for _, cells in body):
        return None
    if len(top[0][1]) == 2 and FROM.fits(top[0][1][0], Rank.USUAL) and TO.fits(top[0][1][1], Rank.USUAL):
        return None  # it is a header
    attributes = [_attributes_in(cells[2:]) for _, cells in body]
    columns = {"from": [cells[0] for _, cells in body], "to": [cells[1] for _, cells in body]}
    for name in dict.fromkeys(name for each in attributes for name in each):
        columns[name] = [each.get(name, "") for each in attributes]
    table = Table(grid.name, columns, [line for line, _ in body], grid.notation)
    cut_short = (line for line, cells in body if "".join(cells[2:3]).startswith("{") and not cells[-1].endswith("}"))
    fault = next((f"{grid.name}, line {line}: the attributes' braces are not closed" for line in cut_short), None)
    proposal = as_list(layout, Grid(grid.name, [], grid.notation, frame=Cut(table, fault=fault)), told)
    proposal = _with_hops_counted(proposal, told)
    if not _are_alike(table.sample("from"), table.sample("to")):
        proposal = proposal.assuming("there is no header row, so the first two columns are taken as nodes", told)
    return replace(proposal, evidence={FROM: Evidence.ASSUMED})  # the headers are our own, and so no evidence


_ROADS = "from,to,km,oneway\nDepot,Market,2.1,no\nMarket,Bridge,3.4,no\nDepot,Bridge,6,yes\n"
LINKS = Layout(
    "links",
    "a row for each link, with its two ends and its weight",
    (FROM, TO, WEIGHT),
    LINK_COLUMNS[2:],
    _ROADS,
    propose=_as_links_or_hops,
    tidy=with_starts_filled,
    may_turn=True,
    relevance=could_matter_to_routes,
)
LAYOUTS = (
    LINKS,
    Layout(
        "square",
        "an adjacency matrix, in which a blank or 0 means no link",
        (SIDE, WEIGHT),
        example="km,Depot,Market,Bridge\nDepot,,2.1,6\nMarket,2.1,,3.4\nBridge,,3.4,\n",
        propose=_as_adjacency,
    ),
    Layout(
        "bare-square",
        "an adjacency matrix with no names down its side",
        (SIDE, WEIGHT),
        example="Depot,Market,Bridge\n0,2.1,6\n2.1,0,3.4\n0,3.4,0\n",
        propose=_as_bare_adjacency,
    ),
    Layout("chart", "a mileage chart with no header", (SIDE, WEIGHT), propose=as_chart),
    Layout(
        "edge-list",
        "no header, and two ends and a weight on each line",
        (FROM, TO, WEIGHT),
        example="Depot,Market,2.1\nMarket,Bridge,3.4\nDepot,Bridge,6\n",
        propose=as_edge_list,
        relevance=could_matter_to_routes,
    ),
)
