"""A second table, with a row for each link between two activities."""

from ....core.errors import InputError
from ...common.tables.grid import Grid
from ...common.tables.headers import NAMING, Column, Holds
from ...common.tables.layouts import Layout
from ...common.tables.ledger import Ledger
from ...common.tables.matching import as_list
from ...common.tables.table_keys import key_of
from ...common.tables.tasks import PREDECESSORS, SUCCESSORS, TASK, Tasks
from ...common.values.frames import is_frame
from ...common.values.labels import is_missing
from .layouts import KIND, LAG
from .resource_tables import has_capacities

_NAME, _EXTRA, _OWN = "the precedences", f"{NAMING} task activity", "task activity"
_EARLIER = Column(
    "earlier activity", "predecessor from source", "pred depends_on prerequisite", _EXTRA, _OWN, holds=Holds.ENDS
)
_LATER = Column("later activity", "successor to target", "succ", _EXTRA, _OWN, holds=Holds.ENDS)
_PAIRS = Layout("pairs", "a row for each link", (_EARLIER, _LATER), (LAG, KIND))


def holds_links(given: object, ledger: Ledger) -> bool:
    if not isinstance(given, Grid) and not is_frame(given):
        return False
    grid = Grid.of(given, _NAME)
    proposal = as_list(_PAIRS, grid, ledger.told.for_table(key_of(_NAME), grid.name))
    return proposal.lacking is None and not has_capacities(proposal.free)


def with_links(tasks: Tasks, given: object, ledger: Ledger) -> Tasks:
    """The tasks with the links of the second table, in place of any of their own."""
    for column in (PREDECESSORS, SUCCESSORS, LAG, KIND):
        ledger.set_aside(tasks.table, column, "the links are those of the second table")
    pairs = ledger.read(given, (_PAIRS,), _NAME)
    for row, (earlier, later) in enumerate(zip(pairs.cells(_EARLIER), pairs.cells(_LATER))):
        if is_missing(later) and not is_missing(earlier) and TASK.fits(pairs.find(_LATER)):
            raise InputError(f"{pairs.cell(row, _LATER)} is empty; name the activity that waits for {earlier!r}")
    pairs = pairs.only([row for row, name in enumerate(pairs.cells(_LATER)) if not is_missing(name)])
    owners = [tasks.names.position(name, pairs.row(row)) for row, name in enumerate(pairs.cells(_LATER))]
    return tasks._replace(listed=pairs.with_columns({PREDECESSORS: pairs.cells(_EARLIER)}), owners=owners)
