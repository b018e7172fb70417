"""Each machine's calendar, from shifts that are given as text, by machine, or as a table."""

import datetime
import re
import statistics
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.calendars.calendar import Calendar
from ...common.calendars.parsing import WEEKDAY_NAMES, calendar_in
from ...common.calendars.spans import ALWAYS, WorkingSpans, spans_of
from ...common.tables.grid import Grid
from ...common.tables.headers import Column
from ...common.tables.layouts import Layout
from ...common.tables.ledger import Ledger
from ...common.tables.table import NOTHING, Table
from ...common.units.clocks import DAY, WEEKDAYS, folded
from ...common.units.units import WorkingTime
from ...common.values.frames import is_frame
from ...common.values.labels import listed
from ..instance import Instance
from .columns import MACHINE
from .machine_rules import MachinePools

_WORKING_DAYS = Column("days of each shift", "days day weekday", also="day_of_week workdays work_days tage")
_BEGINS = Column("start of each shift", "start from begin", also="opens von", extra="time shift")
_ENDS = Column("end of each shift", "end to until finish", also="closes bis", extra="time shift")
_TEXT = Column("shifts", "shifts hours", also="working_hours calendar schedule pattern times", extra="shift work")
_SHIFT_NAME = Column("name of each shift", "shift", extra="name no id code", weak="name")
_WEEKDAYS = tuple(Column(f"hours on {name.title()}", f"{name} {name[:3]}") for name in WEEKDAY_NAMES)
SHIFTS = Layout(
    "shifts",
    "for --shifts: a row for each shift; one with no machine holds for all that have none of their own",
    (_BEGINS, _ENDS),
    (MACHINE, _WORKING_DAYS, _SHIFT_NAME),
    "machine,days,start,end\n,Mon-Fri,07:00,15:30\nmill,Mon-Fri,06:00,14:00\nmill,Mon-Thu,22:00,06:00\n",
)
_LAYOUTS = (
    SHIFTS,
    Layout("shift-texts", "a row for each machine, with its shifts in words", (_TEXT,), (MACHINE, _WORKING_DAYS)),
    Layout("shift-week", "a row for each machine, and a column for each weekday", (_WEEKDAYS,), (MACHINE,)),
)


def _time_in(cell: object) -> str:
    """A cell's time of day as text. A workbook stores it as a fraction of a day, or on a dummy date.

    The dummy date may be hidden by the cell's format, and 08:00 then arrives as 32:00:00. 24:00 may arrive as
    the length of time "1 day, 0:00:00".
    """
    text = re.sub(r"^((1899|1900)-\S+|1 days?,?) ", "", str(cell))
    text = re.sub(r"^\d+(?=:\d\d:\d\d$)", lambda hours: f"{int(hours[0]) % 24:02}", text)
    return (
        "{}:{:02}".format(*divmod(round(float(text) * DAY), 60))
        if re.fullmatch(r"0\.\d{3,}|0\.[257]5?", text)
        else text
    )


def _texts_in(table: Table) -> dict[Hashable, str]:
    """A table of shifts as a text for each machine, with None for the default."""
    days = table.cells(_WORKING_DAYS)
    if table.has(_BEGINS):
        ends = zip(*(table.labels(column)[0] for column in (_BEGINS, _ENDS)))
        hours = [f"{_time_in(opens)} - {_time_in(closes)}" for opens, closes in ends]
        if None in days:
            warn(f"{table.row(days.index(None))} names no days, so its shift is taken to be worked on all seven")
        texts = [f"{day or 'daily'} {span}" for day, span in zip(days, hours)]
    elif table.has(_TEXT):
        texts = [f"{day or ''} {text}" for day, text in zip(days, table.labels(_TEXT)[0])]
    else:
        rows = zip(*(table.cells(column) for column in _WEEKDAYS))
        texts = [
            "; ".join(
                f"{day} {'off' if cell is None or folded(cell) in NOTHING else cell}"
                for day, cell in zip(WEEKDAYS, row)
            )
            for row in rows
        ]
    by_machine = defaultdict(list)
    for machine, text in zip(table.cells(MACHINE), texts):
        by_machine[None if folded(machine) in ("all", "*", "default") else machine].append(text)
    return {machine: _joined(own) for machine, own in by_machine.items()}


def _joined(given: Any) -> str:
    """Several texts as one, in which each keeps its own days."""
    if isinstance(given, str):
        return given
    given = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(each, str) for each in given):
        raise InputError(
            f"shifts are text such as 'Mon-Fri 07:00-15:30', such texts by machine, or a table; not {given!r}"
        )
    return " | ".join(given)


class ShopShifts:
    """The shifts as a text for each machine or pool that is named, and for None, which stands for all others."""

    def __init__(self, given: Any, ledger: Ledger) -> None:
        self._is_a_table = isinstance(given, Grid) or is_frame(given)
        if self._is_a_table:
            table = ledger.read(given, _LAYOUTS, "the table of shifts")
            ledger.set_aside(table, _SHIFT_NAME)  # it only describes
            given = _texts_in(table)
        named = given.items() if isinstance(given, Mapping) else [(None, given)]
        self._texts = {name: _joined(text) for name, text in named if name is not None or text is not None}
        self._calendars: dict[str | None, Calendar] = {}

    def calendar(self, text: str | None) -> Calendar:
        """Each text is parsed once, and so warns once. A machine with none never stops."""
        if text not in self._calendars:
            self._calendars[text] = calendar_in(ALWAYS.text if text is None else text)
        return self._calendars[text]

    def usual_working_time(self) -> WorkingTime:
        """That of the machines with no shifts of their own, or else the commonest."""
        text = self._texts.get(None) or statistics.mode(self._texts.values() or [ALWAYS.text])
        try:
            return self.calendar(text).working_time
        except InputError:  # it is raised again if a machine of this shop has these shifts
            return WorkingTime()

    def by_machine(self, instance: Instance) -> list[str | None]:
        """Each machine's text, or None if it has none."""
        machines = MachinePools.in_shop(instance)
        texts = [self._texts.get(None)] * len(instance.machines)
        named = [name for name in self._texts if name is not None and (machines.knows(name) or not self._is_a_table)]
        for name in sorted(named, key=lambda name: machines.names.find(name) is None):  # pools, then members
            for machine in machines.members_of(name, "the shifts"):
                texts[machine] = self._texts[name]
        return texts

    def warn_of_gaps(self, instance: Instance, is_timed: Array) -> None:
        """Warns of shifts with no machine, and of machines with none. `is_timed` marks the options that need them."""
        texts, machines = self.by_machine(instance), MachinePools.in_shop(instance)
        unknown = [name for name in self._texts if name is not None and not machines.knows(name)]
        # A master table may list machines that have no work. Warn only if one could be a misspelling.
        if unknown and any(text in (None, self._texts.get(None)) for text in texts):
            names = listed(sorted(map(repr, unknown)))
            warn(f"shifts are left out for {names}, since no operation has such a machine")
        lacking = [machine for machine in np.unique(instance.machine[is_timed]) if texts[machine] is None]
        if lacking:
            names, how = listed(map(repr, instance.machines.take(lacking))), "give them shifts, or '24/7' to confirm it"
            warn(f"{names} have no shifts, and so work round the clock; {how}")


def calendars_of(
    shifts: ShopShifts | None, holidays: tuple[datetime.date, ...], instance: Instance, earliest: float
) -> tuple[WorkingSpans, ...]:
    """Each machine's calendar, from the time `earliest` on. Machines with the same hours share one."""
    clock, machines = instance.clock, len(instance.machines)
    if shifts is None and not holidays:
        return (ALWAYS,) * machines
    if clock.first_day is None or clock.unit is None:
        raise InputError("shifts and holidays need a date to start from; give start='2026-03-02 07:00' or --start")
    texts = [None] * machines if shifts is None else shifts.by_machine(instance)
    by_text: dict[str | None, WorkingSpans] = {}
    by_spans: dict[bytes, WorkingSpans] = {}
    for text in dict.fromkeys(texts):
        week = calendar_in(ALWAYS.text) if shifts is None else shifts.calendar(text)
        calendar = week.changed(None, (day.toordinal() for day in holidays))
        spans = spans_of(calendar, clock.first_day, clock.unit, earliest, text or ALWAYS.text)
        by_text[text] = by_spans.setdefault(spans.spans.tobytes(), spans)
    return tuple(by_text[text] for text in texts)
