"""Tables of set-ups and of breaks, to and from the plain arguments that `machine_rules.py` takes."""

import itertools
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.tables.grid import Grid
from ...common.tables.headers import Column, Holds
from ...common.tables.layouts import Layout
from ...common.tables.ledger import Ledger
from ...common.tables.squares import SIDE, as_square, square_of
from ...common.tables.table import Table
from ...common.units.clocks import DAY
from ...common.units.quantities import Quantity
from ...common.units.timeline import Clock, past_midnight
from ...common.units.units import MINUTES, MOMENT, DayKind, Unit, day_kind_in
from ...common.values.argument_types import Arguments
from ...common.values.frames import is_frame
from ..instance import Instance
from .columns import MACHINE

_BEFORE = Column("job or family before", "from before previous prev", extra="job family product", holds=Holds.ENDS)
_AFTER = Column("job or family after", "to after next", extra="job family product", holds=Holds.ENDS)
_CHANGEOVER = Column(
    "set-up time", "setup time duration minutes hours", also="changeover change_over", extra="time", dimension="time"
)
_BEGINS = Column("start of each break", "start from begin", extra="time break date down", dimension=MOMENT)
_ENDS = Column("end of each break", "end to until finish", extra="time break date down", dimension=MOMENT)
_WHY = Column("name of each break", "break reason", also="name cause type")
_SETUPS = (
    Layout("setup-pairs", "a row for each set-up", (_BEFORE, _AFTER, _CHANGEOVER), (MACHINE,)),
    Layout("setup-square", "a square of set-ups", (SIDE, _CHANGEOVER), propose=as_square),
)
_BREAKS = (Layout("breaks", "a row for each break", (_BEGINS, _ENDS), (MACHINE, _WHY)),)
_DAYS_OF_WORK = (DayKind.BARE, DayKind.WORKING)


def _in_unit(quantity: Quantity, clock: Clock) -> Array:
    if quantity.unit is not None and clock.unit is None:
        warn(
            f"{quantity.where} is in {quantity.unit.name}, and the durations have no unit; "
            f"they are taken to be in the same"
        )
    return clock.times(quantity)


def day_kind_in_corner(square: Table) -> DayKind | None:
    """What the corner of a square of set-ups says of its unit."""
    return day_kind_in(f"{square.find(SIDE)}, 1 {square.header(SIDE).unit}") if square.header(SIDE).unit else None


def _with_days_of_work_sized(square: Table) -> Table:
    """The square with any cells in days of work as elapsed time, which is all that `square_of` knows."""
    if square.working is None or day_kind_in_corner(square) is DayKind.CALENDAR:
        return square
    headers, is_in_corner = square.find_all(_CHANGEOVER), day_kind_in_corner(square) in _DAYS_OF_WORK
    if is_in_corner:
        square = replace(square, units_beneath=dict.fromkeys(headers, str(square.header(SIDE).unit)))
    for header in headers:
        if is_in_corner or (square.header(header).words and square.day_kind(header) in _DAYS_OF_WORK):
            cells = [cell if any(map(str.isdigit, str(cell))) else None for cell in square.cells(header)]
            times = square.with_columns({header: cells}).quantity(header, "time", blanks=True)
            unit = (times.unit or MINUTES).elapsed
            square = square.with_columns({header: times.to(unit).values})
            square = replace(square, units_beneath={**square.units_beneath, header: unit.name})
    return square


def _setups(table: Table, clock: Clock) -> object:
    if table.has(SIDE):
        matrix, names, unit, _ = square_of(_with_days_of_work_sized(table), _CHANGEOVER, has_diagonal=True)
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal(), posinf=0))
        for row, column in np.argwhere(np.isnan(matrix))[:1]:
            warn(
                f"{table.name} has no time from {names[row]!r} to {names[column]!r}; "
                "a cell that is blank or crossed out means no set-up, and does not forbid that order"
            )
        times = _in_unit(Quantity(np.where(np.isnan(matrix), 0, matrix), unit, table.name), clock)
        return dict(zip(itertools.product(names, names), times.ravel().tolist()))
    before, (after,) = table.cells(_BEFORE), table.labels(_AFTER)
    before = [int(name) if isinstance(name, float) and name.is_integer() else name for name in before]
    times, machines = _in_unit(table.quantity(_CHANGEOVER), clock), table.cells(MACHINE)
    by_machine: dict[Hashable, dict[tuple[Hashable, Hashable], float]] = defaultdict(dict)
    for row, (machine, pair, time) in enumerate(zip(machines, zip(before, after), times.tolist())):
        if by_machine[machine].setdefault(pair, time) != time:
            raise InputError(f"{table.row(row)}: the set-up from {pair[0]!r} to {pair[1]!r} has a second time")
    if None in by_machine and len(by_machine) > 1:
        raise InputError(f"{table.row(machines.index(None))} names no machine, though other set-ups do")
    return by_machine.get(None) or dict(by_machine)


def _breaks(table: Table, clock: Clock) -> dict[Hashable, list[tuple[float, float]]]:
    times = [table.quantity(column) for column in (_BEGINS, _ENDS)]
    begins, ends = (_in_unit(each, clock) for each in times)
    if times[1].is_day is not None and times[1].is_day.any():
        warn(f"{times[1].where} holds dates with no time of day; each break is taken to end as that day begins")
    if times[0].is_clock:
        ends = past_midnight(begins, ends, Clock(clock.unit or times[0].unit, is_shown=True))
    for row in np.flatnonzero(ends < begins):
        raise InputError(f"{table.row(row)}: the break ends before it starts; if it ends on the next day, write dates")
    has_bare_times = times[0].is_clock and (times[0].is_dated is None or not times[0].is_dated.all())
    if has_bare_times and not clock.is_shown:
        warn(
            f"{times[0].where} holds times of day, and the jobs have none, so work starts at 00:00; give them releases"
        )
    elif has_bare_times and clock.first_day is not None:
        warn(f"{times[0].where} has times with no date; such a break comes once, on {clock.first_day:%Y-%m-%d}")
    breaks = defaultdict(list)
    for machine, span in zip(table.cells(MACHINE), np.maximum(0, np.column_stack([begins, ends])).tolist()):
        breaks[machine].append(tuple(span))
    return breaks


def warn_of_long_operations(instance: Instance) -> None:
    """Warns of an operation too long for any gap between breaks, which would silently go after the last."""
    for machine in np.flatnonzero(np.diff(instance.first_break) > 1).tolist():
        breaks, options = instance.breaks_of(machine), np.flatnonzero(instance.machine == machine)
        jobs = instance.job_of[np.searchsorted(instance.first_option, options, "right") - 1]
        worked = instance.calendar_of(machine).worked
        between = (worked(breaks[1:, 0]) - worked(breaks[:-1, 1])).max()
        longest = np.maximum(between, worked(breaks[0, 0]) - worked(instance.release[jobs]))
        is_too_long = (instance.duration[options] > longest + instance.grace) & (instance.release[jobs] < breaks[-1, 0])
        for job in jobs[is_too_long][:1]:
            warn(
                f"an operation of job {instance.jobs[job]!r} fits between none of the breaks of "
                f"{instance.machines[machine]!r}, and is never split, so it can only go after the last; "
                "for work that pauses overnight, give shifts instead"
            )
            return


def warn_of_single_breaks(instance: Instance) -> None:
    """Warns that undated breaks come only once, since whoever writes 12:00 to 12:30 may mean every day."""
    clock = instance.clock
    if not clock.is_shown or clock.first_day is not None or clock.unit is None or not instance.breaks.size:
        return
    if instance.breaks.max() * clock.unit.size <= DAY < instance.horizon * clock.unit.size:
        warn("the breaks come on the first day only, and the work may last longer; use dates to list every day's")


def with_rule_tables(options: Arguments, ledger: Ledger, clock: Clock, work_unit: Unit | None) -> Arguments:
    """The options, with any table among them turned into plain values: set-ups in `work_unit`, breaks by the clock."""
    options = dict(options)
    for name, noun, layouts, read, own_clock in (
        ("setups", "set-ups", _SETUPS, _setups, replace(clock, unit=work_unit)),
        ("breaks", "breaks", _BREAKS, _breaks, clock),
    ):
        given = options.get(name)
        if isinstance(given, _SetupRows):
            options[name] = given.by_machine()
        elif isinstance(given, Grid) or is_frame(given):
            table = ledger.read(given, layouts, f"the table of {noun}")
            ledger.set_aside(table, _WHY)  # it only describes
            options[name] = read(table, own_clock)
    return options


class _SetupRows(list[list[Any]]):
    """Set-ups as rows of machine, before, after and time. A frame's `attrs` must be JSON, with no pairs as keys."""

    def by_machine(self) -> dict[Hashable, dict[tuple[Hashable, Hashable], float]]:
        found: dict[Hashable, dict[tuple[Hashable, Hashable], float]] = defaultdict(dict)
        for machine, before, after, time in self:
            found[machine][before, after] = time
        return dict(found)


def rules_as_options(instance: Instance) -> Arguments:
    """The set-ups between jobs and the breaks, which have no column among the operations."""
    used, jobs = np.unique(instance.kind, return_index=True)
    names = [*(instance.families.take(used) if instance.families else instance.jobs.take(jobs)), None]
    setups, breaks = _SetupRows(), {}
    for machine in np.unique(instance.machine).tolist():
        name = instance.machines[machine]
        if len(instance.breaks_of(machine)):
            breaks[name] = instance.breaks_of(machine).tolist()
        if instance.table_of[machine] >= 0:
            times = instance.changeovers[instance.table_of[machine]][np.ix_(np.append(used, -1), used)]
            setups += [[name, names[one], names[other], float(times[one, other])] for one, other in np.argwhere(times)]
    return {name: value for name, value in (("setups", setups), ("breaks", breaks)) if value}
