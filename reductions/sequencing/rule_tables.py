"""Tables of set-ups and of breaks, which stand apart from the table of operations."""

import itertools
from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError, warn
from ..inputs.frames import is_frame
from ..inputs.given import Arguments
from ..inputs.headers import NAMING, Column
from ..inputs.quantities import Clock, Quantity
from ..inputs.reading import Ledger
from ..inputs.squares import is_square, square_of
from ..inputs.table import Table
from ..inputs.units import of_date
from .instance import Instance

_BEFORE = Column("job or family before", "from before previous prev", extra="job family product")
_AFTER = Column("job or family after", "to after next", extra="job family product")
_CHANGEOVER = Column(
    "set-up time", "setup time duration minutes hours", also="changeover change_over", extra="time", dimension="time"
)
_ON = Column("machine", "machine resource", extra=NAMING)
_BEGINS = Column("start of each break", "start from begin", extra="time break", dimension="time")
_ENDS = Column("end of each break", "end to until finish", extra="time break", dimension="time")
_MINUTES_A_DAY = 1440
SETUP_COLUMNS, BREAK_COLUMNS = (_BEFORE, _AFTER, _CHANGEOVER, _ON), (_BEGINS, _ENDS, _ON)


def _in_unit(quantity: Quantity, clock: Clock) -> Array:
    if quantity.unit is not None and clock.unit is None:
        warn(
            f"{quantity.where} is in {quantity.unit.name}, and the durations have no unit; "
            f"they are taken to be in the same"
        )
    if quantity.is_dated is not None:
        if clock.first_day is None:
            raise InputError(f"{quantity.where} holds dates, and the jobs have none to count from")
        quantity = quantity._replace(
            values=np.maximum(0, quantity.values - of_date(clock.first_day).value * quantity.is_dated)
        )
    return quantity.to(clock.unit).values


def _setups(table: Table, clock: Clock) -> object:
    if is_square(table):
        matrix, names, unit = square_of(table, _CHANGEOVER.key, has_diagonal=True)
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal(), posinf=0))
        for row, column in np.argwhere(np.isnan(matrix))[:1]:
            warn(
                f"{table.name} has no time from {names[row]!r} to {names[column]!r}; "
                "a cell that is blank or crossed out means no set-up, and does not forbid that order"
            )
        times = _in_unit(Quantity(np.where(np.isnan(matrix), 0, matrix), unit, table.name), clock)
        return dict(zip(itertools.product(names, names), times.ravel().tolist()))
    table.expect(*SETUP_COLUMNS)
    before, (after,) = table.cells(table.require(_BEFORE)), table.labels(table.require(_AFTER))
    before = [int(name) if isinstance(name, float) and name.is_integer() else name for name in before]
    times, machines = _in_unit(table.quantity(table.require(_CHANGEOVER), "time"), clock), table.optional_cells(_ON)
    by_machine: dict[Hashable, dict[tuple[Hashable, Hashable], float]] = defaultdict(dict)
    for row, (machine, pair, time) in enumerate(zip(machines, zip(before, after), times.tolist())):
        if by_machine[machine].setdefault(pair, time) != time:
            raise InputError(f"{table.row(row)}: the set-up from {pair[0]!r} to {pair[1]!r} has a second time")
    if None in by_machine and len(by_machine) > 1:
        raise InputError(f"{table.row(machines.index(None))} names no machine, though other set-ups do")
    return by_machine.get(None) or dict(by_machine)


def _breaks(table: Table, clock: Clock) -> dict[Hashable, list[tuple[float, float]]]:
    table.expect(*BREAK_COLUMNS)
    times = [table.quantity(table.require(column), "time") for column in (_BEGINS, _ENDS)]
    begins, ends = (_in_unit(each, clock).tolist() for each in times)
    has_bare_times = times[0].is_clock and (times[0].is_dated is None or not times[0].is_dated.all())
    if has_bare_times and not clock.is_shown:
        warn(
            f"{times[0].where} holds times of day, and the jobs have none, so work starts at 00:00; give them releases"
        )
    elif has_bare_times and clock.first_day is not None:
        warn(f"{times[0].where} has times with no date; such a break comes once, on {clock.first_day:%Y-%m-%d}")
    breaks = defaultdict(list)
    for machine, span in zip(table.optional_cells(_ON), zip(begins, ends)):
        breaks[machine].append(span)
    return breaks


def warn_of_single_breaks(instance: Instance) -> None:
    """Whoever writes 12:00 to 12:30 may mean every day."""
    clock = instance.clock
    if not clock.is_shown or clock.first_day is not None or clock.unit is None or not instance.breaks.size:
        return
    if instance.breaks.max() * clock.unit.size <= _MINUTES_A_DAY < instance.horizon * clock.unit.size:
        warn("the breaks come on the first day only, and the work may last longer; use dates to list every day's")


def with_rule_tables(options: Arguments, ledger: Ledger, clock: Clock) -> Arguments:
    """The options, with any table among them turned into plain values in the problem's unit."""
    options = dict(options)
    for name, noun, read in (("setups", "set-ups", _setups), ("breaks", "breaks", _breaks)):
        if isinstance(options.get(name), Table) or is_frame(options.get(name)):
            options[name] = read(Table.of(options[name], f"the table of {noun}", ledger), clock)
    return options
