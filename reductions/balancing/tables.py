"""A table of tasks, turned into an assembly line's arguments."""

from collections.abc import Hashable, Iterator

from ..inputs.given import Arguments
from ..inputs.labels import Labels
from ..inputs.quantities import on_one_clock
from ..inputs.table import Table
from ..inputs.task_tables import DURATION, PREDECESSORS, SUCCESSORS, TASK, Mention, in_range, linked_tasks


def line_arguments(table: Table) -> Arguments:
    def pairs(labels: Labels, mention: Mention) -> Iterator[tuple[Hashable, Hashable]]:
        own = labels[mention.row]
        for other in in_range(mention.text, labels) or [labels[labels.position(mention.text, table.row(mention.row))]]:
            yield (own, other) if mention.is_successor else (other, own)

    table.expect(TASK, DURATION, PREDECESSORS, SUCCESSORS)
    (times,), clock = on_one_clock([table.quantity(table.require(DURATION), "time")], [])
    table.ledger.unit = clock.unit and clock.unit.name
    tasks, precedences = linked_tasks(table, "task", pairs)
    return {"times": dict(zip(tasks, times.values.tolist())), "precedences": precedences}
