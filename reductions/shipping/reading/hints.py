"""The options that may get a file read, when it has no supplies and demands that can be found."""

from typing import Any

from ....core.errors import InputError
from ...common.links.tables import FROM, TO
from ...common.tables.choice import best_proposal
from ...common.tables.grid import Grid
from ...common.tables.layouts import Told
from ...common.tables.no_header import is_headless
from ...common.tables.squares import SIDE, has_a_diagonal
from .assignment_layouts import ASSIGNMENT_LAYOUTS, PAIRS, begins_with_costs
from .columns import COST, DEMAND, SUPPLY, UPPER
from .margins import could_be_an_edge_list, evident_tableau, tableaux, totals


def _could_be_an_assignment(grid: Grid) -> bool:
    """Whether a table has costs alone, between two sets of things. Links and distances are within one set."""
    try:
        proposal = best_proposal(grid, ASSIGNMENT_LAYOUTS, Told())
    except InputError:
        return False
    table = proposal.table
    if any(column.resembles(header) for column in (SUPPLY, DEMAND, UPPER) for header in table.columns):
        return False
    if proposal.layout is PAIRS:
        are_links = FROM.among(table.columns) and TO.among(table.columns)
        return not are_links and set(table.cells(FROM)).isdisjoint(table.cells(TO))
    costs = table.find_all(COST)
    could_be_links = is_headless(grid) and len(costs) < min(5, len(table))
    has_demands = any(map(DEMAND.fits, table.cells(SIDE)))
    return len(costs) > 1 and not (could_be_links or has_demands or proposal.free or has_a_diagonal(table, costs))


def hints_for(grid: Grid) -> list[dict[str, Any]]:
    """The layouts that fit, with enough supply first; and an assignment, unless the shape is a tableau's alone."""
    if could_be_an_edge_list(grid):
        return []
    found = sorted(tableaux(grid), key=lambda each: totals(each, grid)[0] < totals(each, grid)[1])
    hints: list[dict[str, Any]] = [{"layout": each.layout} for each in found]
    # In a square of small numbers, a corner may equal a margin's sum by chance.
    is_square = any(each.corner and len(each.down.cells) == len(each.across.cells) for each in found)
    could_be_a_matrix = all(each.could_be_a_matrix for each in found) or (is_square and not evident_tableau(grid))
    if could_be_a_matrix and _could_be_an_assignment(grid):
        hints.insert(0, {"assignment": True} | ({"header": False} if begins_with_costs(grid) else {}))
    return hints
