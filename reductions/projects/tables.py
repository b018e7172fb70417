"""A table of activities, turned into a project's arguments."""

import re
from collections.abc import Hashable, Iterator

from ...core.errors import warn
from ..inputs.given import Arguments
from ..inputs.headers import Column
from ..inputs.labels import Labels
from ..inputs.quantities import on_one_clock
from ..inputs.table import Table
from ..inputs.task_tables import DURATION, PREDECESSORS, SUCCESSORS, TASK, Mention, in_range, linked_tasks

LAG = Column("lag", "lag", also="delay wait offset", extra="time link after", dimension="time")


def project_arguments(table: Table) -> Arguments:
    table.expect(TASK, DURATION, PREDECESSORS, SUCCESSORS, LAG)
    durations = table.quantity(table.require(DURATION), "time")
    own_lags = table.quantity(table.find(LAG), "time", blanks=True, negative=True)
    (durations, own_lags), clock = on_one_clock([durations, own_lags], [])
    table.ledger.unit, lags = clock.unit and clock.unit.name, own_lags.filled(0)

    def links(labels: Labels, mention: Mention) -> Iterator[tuple[Hashable, Hashable, float]]:
        others, lag = in_range(mention.text, labels), lags[mention.row]
        lagged = re.fullmatch(r"(.*?\S)\s*([+-])\s*(\d+(?:\.\d+)?)", str(mention.text))
        if lagged and labels.find(mention.text) is None and labels.find(lagged[1]) is not None:
            if others:
                warn(f"{table.row(mention.row)}: {mention.text!r} is read as a lag; for a range, write 'to' instead")
            others, lag = [labels[labels.position(lagged[1])]], lag + float(lagged[2] + lagged[3])
        for other in others or [labels[labels.position(mention.text, table.row(mention.row))]]:
            yield (labels[mention.row], other, lag) if mention.is_successor else (other, labels[mention.row], lag)

    names, precedences = linked_tasks(table, "activity", links)
    return {"durations": dict(zip(names, durations.values.tolist())), "precedences": precedences}
