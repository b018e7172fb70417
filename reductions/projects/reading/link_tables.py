"""Telling a second table of links from one of capacities."""

from ...common.advice.cells import could_be_ends, texts_under
from ...common.tables.grid import Grid
from ...common.tables.ledger import Ledger
from ...common.tables.matching import as_list
from ...common.tables.table_keys import choice_for, key_of
from ...common.tables.tasks import PAIRS, PRECEDENCES
from ...common.values.frames import is_frame
from .resource_tables import has_capacities

_OTHER = "capacities"  # the key of the table, if it holds no links


def holds_links(given: object, ledger: Ledger) -> bool:
    """Whether its headers say so; or else its cells, as two columns of names of which some stand in both."""
    if not isinstance(given, Grid) and not is_frame(given):
        return False
    grid = Grid.of(given, PRECEDENCES)
    proposal = as_list(PAIRS, grid, ledger.told.for_table(key_of(PRECEDENCES), grid.name))
    if has_capacities(proposal.free):
        return False
    if proposal.lacking is None:
        return True
    table = grid.with_header(False).under(0).table
    is_told = "capacity" in ledger.told.for_table(_OTHER, grid.name).columns
    if len(table.columns) != 2 or is_told or choice_for(ledger.header, _OTHER) is not None:
        return False
    earlier, later = table.columns
    if table.is_numeric(earlier) and set(texts_under(table, earlier)).isdisjoint(texts_under(table, later)):
        return False
    return could_be_ends(table, earlier, later)
