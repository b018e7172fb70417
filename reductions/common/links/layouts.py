"""The layouts of a table of links."""

import itertools
import re
from dataclasses import replace

from ..tables.grid import ROWS_SEARCHED, Cut, Grid
from ..tables.headers import Rank
from ..tables.layouts import Evidence, Layout, Proposal, Told
from ..tables.matching import as_list, first_blank, with_blanks_filled
from ..tables.relevance import could_matter_to_routes
from ..tables.squares import SIDE, as_bare_square, as_chart, as_square, has_a_diagonal
from ..tables.table import Table
from .directions import DIRECTION, ONE_WAY, TWO_WAY, directions_under
from .tables import FROM, LINK_COLUMNS, REVERSE, TO, WEIGHT


def as_links(layout: Layout, grid: Grid, told: Told) -> Proposal:
    """Propose a list of links. A column of directions is used only if all its cells are understood."""
    proposal, in_use = as_list(layout, grid, told), None
    table = proposal.table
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


def with_starts_filled(table: Table) -> Table:
    return with_blanks_filled(table, FROM)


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
    for _, cells in top:
        is_weighted = len(cells) == 3 and re.fullmatch(r"[-+.\d][\d.,eE+-]*|inf", cells[2])
        if not (is_weighted or (len(cells) == 2 and grid.is_spaced) or "".join(cells[2:3]).startswith("{")):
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
    doubts = (f"{grid.name} has no weights, so each link counts as 1",) if len(columns) == 2 else ()
    table = Table(
        grid.name, columns | ({"weight": ["1"] * len(body)} if doubts else {}), [n for n, _ in body], grid.notation
    )
    cut_short = (line for line, cells in body if "".join(cells[2:3]).startswith("{") and not cells[-1].endswith("}"))
    fault = next((f"{grid.name}, line {line}: the attributes' braces are not closed" for line in cut_short), None)
    proposal = as_list(layout, Grid(grid.name, [], grid.notation, frame=Cut(table, (), doubts, fault)), told)
    return replace(proposal, evidence={FROM: Evidence.ASSUMED})  # the headers are our own, and so no evidence


_ROADS = "from,to,km,oneway\nDepot,Market,2.1,no\nMarket,Bridge,3.4,no\nDepot,Bridge,6,yes\n"
LINKS = Layout(
    "links",
    "a row for each link, with its two ends and its weight",
    (FROM, TO, WEIGHT),
    LINK_COLUMNS[2:],
    _ROADS,
    propose=as_links,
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
        propose=as_square,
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
