"""Columns of amounts with their units, and bringing those of one problem to a single unit."""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from .amounts import shown, tidied
from .units import DAYS, MINUTES, Unit, Written

_HOURS_LIKE = 8  # durations no longer than this, beside clock times, could as well be hours as minutes
_WORKING_MINUTES = {"days": 480, "weeks": 2400, "months": 9600}


class Quantity(NamedTuple):
    """A blank is NaN. `where` names the column for messages, and `is_dated` marks the cells that hold a date."""

    values: Array
    unit: Unit | None
    where: str
    is_clock: bool = False
    is_dated: Array | None = None
    remark: str | None = None

    @property
    def largest(self) -> float:
        return float(self.values.max(where=np.isfinite(self.values), initial=0))

    def filled(self, blank: float) -> Array:
        return np.where(np.isnan(self.values), blank, self.values)

    def to(self, unit: Unit | None, *, working: bool = False) -> "Quantity":
        if unit is None or self.unit in (None, unit):
            return self._replace(unit=unit or self.unit)
        assert self.unit is not None
        return self._replace(values=converted(self.values, self.unit, unit, self.where, working), unit=unit)


def converted(values: Array, old: Unit, new: Unit, where: str, working: bool) -> Array:
    """Working time has days of 8 hours and weeks of 5 days, as planning tools count it."""
    if old.dimension != new.dimension:
        raise InputError(f"{where} is in {old.name}, which cannot be turned into {new.name}")
    sizes = [_WORKING_MINUTES.get(unit.name, unit.size) if working else unit.size for unit in (old, new)]
    return tidied(values * sizes[0] / sizes[1]) if old != new else values


def warn_of_long_units(units: Collection[Unit], where: str, working: bool) -> None:
    """A day may be one of work or one of the calendar, and only the user knows which."""
    if len(set(units)) > 1 and any(unit.name in _WORKING_MINUTES for unit in units):
        lengths = "a day as 8 hours, a week as 5 days" if working else "a day as 24 hours, a week as 7 days"
        names = " and ".join(sorted({unit.name for unit in units}))
        warn(f"{where} mixes {names}; it takes {lengths}. If that is wrong, write all in one unit")


def quantity_of(cells: list[Written], stated_unit: Unit | None, where: str, working: bool) -> Quantity:
    """Cells without a unit take the header's, or else that of the other cells."""
    values, units = np.array([cell.value for cell in cells]), {cell.unit for cell in cells if cell.unit}
    styles = {cell.style for cell in cells}
    has_bare = any(cell.unit is None and 0 < abs(cell.value) < np.inf for cell in cells)
    if has_bare and stated_unit is None and (len(units) > 1 or "date" in styles):
        raise InputError(f"{where} has numbers without a unit among others with one; give each its unit")
    unit = stated_unit or min(units, key=lambda each: each.size, default=None)
    if styles != {"number"}:
        is_all_clock = stated_unit is None or (stated_unit.dimension == "time" and not has_bare)
        unit = MINUTES if is_all_clock or "date" in styles else stated_unit
    elif working and stated_unit is None and DAYS in units:
        unit = DAYS
    if has_bare and stated_unit is None and unit is not None and unit.dimension == "time":
        warn(f"{where} has numbers without a unit among others with one; they are taken as {unit.name}")
    if styles == {"number"}:
        warn_of_long_units(units | ({stated_unit} if stated_unit and has_bare else set()), where, working)
    for own in {cell.unit for cell in cells}:
        old, mine = own or stated_unit, np.array([cell.unit == own for cell in cells])
        if old is not None and unit is not None:
            values[mine] = converted(values[mine], old, unit, where, working)
    is_dated = np.array([cell.style == "date" for cell in cells]) if "date" in styles else None
    return Quantity(values, unit, where, styles != {"number"}, is_dated)


def in_one_unit(quantities: Sequence[Quantity], unit: Unit | None = None, *, working: bool = False) -> list[Quantity]:
    """In `unit`, or else in that of the first that has one. Those that have none are taken to be in it."""
    unit = unit or next((each.unit for each in quantities if each.unit), None)
    remarks = {each.remark or (each.unit and each.unit.name) for each in quantities if each.largest} - {None}
    for each in quantities:
        if each.unit is None and each.remark and each.largest and len(remarks) > 1:
            warn(f"{each.where}: {each.remark!r} is no unit that can be converted, so its numbers are used as they are")
    return [each.to(unit, working=working) for each in quantities]


@dataclass(frozen=True)
class Clock:
    """How a problem's times read to its user. Time 0 is midnight, on `first_day` if there were dates."""

    unit: Unit | None = None
    is_shown: bool = False
    first_day: datetime.datetime | None = None

    def text(self, time: float) -> str:
        if not self.is_shown or self.unit is None or not abs(time * self.unit.size) < 1e9:
            return shown(time)
        minutes = round(time * self.unit.size)
        if self.first_day is not None:
            return f"{self.first_day + datetime.timedelta(minutes=minutes):%Y-%m-%d %H:%M}"
        days, minutes = divmod(minutes, 1440)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f" {days:+}d" if days else "")

    def columns(self, **times: Array) -> dict[str, list[str]]:
        """Extra columns for an answer's table, where the input had clock times."""
        return {f"{name}_clock": list(map(self.text, values)) for name, values in times.items() if self.is_shown}


def on_one_clock(
    durations: Sequence[Quantity], moments: Sequence[Quantity], unit: Unit | None = None, *, working: bool = False
) -> tuple[list[Quantity], Clock]:
    """The durations and then the moments, all in the unit of the first duration unless `unit` says otherwise."""
    for each in durations:
        if each.is_dated is not None:
            raise InputError(f"{each.where} holds dates, where lengths of time are needed")
    dates = np.concatenate([[], *(each.values[each.is_dated] for each in moments if each.is_dated is not None)])
    midnight = 1440 * (dates.min() // 1440) if len(dates) else 0
    has_clock, everything = any(each.is_clock for each in moments), [*durations, *moments]
    for at, each in enumerate(everything):
        if each.is_dated is not None:
            everything[at] = each._replace(values=each.values - midnight * each.is_dated)
    if not has_clock:
        warn_of_long_units(
            [each.unit for each in everything if each.unit and each.largest], everything[0].where, working
        )
    first, was_given = durations[0] if durations else None, unit is not None
    everything = in_one_unit(everything, unit, working=working)
    unit = everything[0].unit
    if first is not None and first.unit is None and first.largest and unit is not None:
        is_doubtful = len(dates) or first.largest <= _HOURS_LIKE if has_clock or was_given else True
        if is_doubtful:
            warn(
                f"{first.where} has no unit, and is taken as {unit.name}; if that is wrong, put the unit in its header"
            )
    first_day = datetime.datetime(1970, 1, 1) + datetime.timedelta(minutes=midnight) if len(dates) else None
    return everything, Clock(unit, has_clock, first_day)
