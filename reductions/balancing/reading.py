"""An assembly line from plain arguments or a table of tasks, and the tidy table of a line."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError
from ..common.tables.layouts import Layout
from ..common.tables.ledger import Ledger
from ..common.tables.options import own_options, with_own_options
from ..common.tables.table import Table
from ..common.tables.tasks import (
    DURATION,
    PREDECESSORS,
    SUCCESSORS,
    TASK,
    as_tasks,
    mention_columns,
    task_header,
    tasks_of,
    with_links,
)
from ..common.units.quantities import finite_or_blank
from ..common.units.timeline import Clock, on_one_clock
from ..common.values.amounts import amount, decimal_scale, is_whole, per_label, reported, whole_amount
from ..common.values.argument_types import ByLabel, Pairs
from ..common.values.labels import Labels, counted
from ..common.values.precedence import precedence_pairs
from .instance import MOST_TASKS, Instance

if TYPE_CHECKING:
    import pandas as pd

_MOST_UNITS = 1e12  # of all the tasks together, once their times are scaled to integers
_TASKS = Layout(
    "tasks",
    "a row for each task, with its time and the tasks that come before it",
    (TASK, DURATION, (PREDECESSORS, SUCCESSORS)),
    example='task,time (s),predecessors\nframe,6,\nfork,3,frame\ncrank,4,frame\nwheels,5,"fork, crank"\nseat,2,frame\n',
    propose=as_tasks,
    picks={TASK: task_header},
    may_turn=True,
)
_UNLINKED = replace(
    _TASKS,
    name="unlinked-tasks",
    summary="a row for each task, where they may be done in any order",
    needs=(TASK, DURATION),
    example="task,time (s)\ncollar,5\ncuff,6\nhem,3\npocket,4\n",
)
LAYOUTS = (_TASKS, _UNLINKED)


def line_of_arguments(
    times: Iterable[float] | ByLabel[float], precedences: Pairs, cycle_time: float | None, stations: int | None
) -> Instance:
    given: Any = times if hasattr(times, "keys") else list(times)
    if not 0 < len(given) <= MOST_TASKS:
        raise InputError(f"a line has from 1 to {MOST_TASKS:,} tasks, not {len(given):,}")
    if (cycle_time is None) == (stations is None):
        raise InputError("give either a cycle time or a number of stations")
    tasks = Labels(given.keys() if hasattr(given, "keys") else range(len(given)), "task")
    durations = per_label(tasks, given, 0, "the time")
    pairs = precedence_pairs(tasks, precedences)
    stations = None if stations is None else whole_amount(stations, "the number of stations")
    cycle = 0.0 if cycle_time is None else amount(cycle_time, "the cycle time")
    if cycle_time is not None and cycle == 0:
        raise InputError("the cycle time is 0; it must be more")
    is_too_long = durations > cycle * (1 + 1e-15)
    if cycle and is_too_long.any():
        task = int(is_too_long.argmax())
        raise InputError(f"task {tasks[task]!r} takes {durations[task]:g}, longer than the cycle time of {cycle:g}")
    cycle_time = None if cycle_time is None else reported(cycle, is_whole(cycle))
    whole = is_whole(durations)
    total = float(durations.sum())
    if whole and total > _MOST_UNITS:
        raise InputError(f"the times add up to {total:.3g}; the limit is {_MOST_UNITS:g}, so use a larger unit")
    exact = decimal_scale(durations, max(1, _MOST_UNITS / max(total, 1)))
    # Times that are not short decimals are rounded, and a station may then run over by that rounding.
    scale, grace = (exact, 0) if exact else (_MOST_UNITS / total, len(durations))
    return Instance(tasks, durations, pairs, cycle_time, stations, whole, scale, grace)


def _with_repeats_told_apart(table: Table, ledger: Ledger) -> Table:
    """Where no task names another, rows that share a name are tasks of their own, once the user has said so."""
    if table.has(PREDECESSORS) or table.has(SUCCESSORS):
        return table
    names = [name if name is None else str(name) for name in table.cells(TASK)]
    repeated = {name: count for name, count in Counter(names).items() if name is not None and count > 1}
    if not repeated:
        return table
    if ledger.told.layout != _UNLINKED.name:
        message = f"task {next(iter(repeated))!r} is listed more than once; each needs a name of its own"
        raise InputError(message, hints=[{"layout": _UNLINKED.name}])
    apart = [f"{name} ({table.row_noun} {row})" if name in repeated else name for name, row in zip(names, table.rows)]
    return table.with_columns({table.find(TASK): apart})


def line_of_table(
    given: object, cycle_time: float | None, stations: int | None, ledger: Ledger, links: object = None
) -> Instance:
    tasks = tasks_of(_with_repeats_told_apart(ledger.read(given, LAYOUTS, command="balance"), ledger), "task")
    if links is not None:
        tasks = with_links(tasks, links, ledger)
    (times,), clock = on_one_clock([tasks.table.quantity(DURATION)], [])
    ledger.unit = clock.unit and clock.unit.name
    names, precedences = tasks.names, []
    for mention in tasks.mentions():
        own = names[mention.task]
        for other in tasks.named_by(mention.text, mention.row):
            precedences.append((own, other) if mention.is_successor else (other, own))
    if cycle_time is None and stations is None:
        cycle_time, stations = map(own_options(given).get, ("cycle_time", "stations"))
    line = line_of_arguments(dict(zip(names, times.values.tolist())), precedences, cycle_time, stations)
    return replace(line, unit=clock.unit)


def tidy_table(instance: Instance) -> "pd.DataFrame":
    import pandas as pd

    before: list[list[str]] = [[] for _ in instance.tasks]
    for earlier, later in instance.precedences:
        before[later].append(str(instance.tasks[earlier]))
    columns = {"task": list(instance.tasks), Clock(instance.unit).header("time"): finite_or_blank(instance.times)}
    options = {"stations": instance.stations} if instance.cycle_time is None else {"cycle_time": instance.cycle_time}
    return with_own_options(pd.DataFrame(columns | mention_columns(before)), options)


def sentence(instance: Instance) -> str:
    size = f"{counted(len(instance.tasks), 'task')} with {counted(len(instance.precedences), 'precedence')}"
    return size + (f", in {instance.unit.name}" if instance.unit else "")
