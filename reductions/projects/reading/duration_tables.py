"""The columns of a table that give three estimates for each duration, or what it costs to shorten it."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.tables.grid import Cut
from ...common.tables.headers import Column, header_key, parsed_header
from ...common.tables.layouts import Ranks, Told
from ...common.tables.ledger import Ledger
from ...common.tables.table import Table
from ...common.tables.tasks import DURATION
from ...common.units.quantities import Quantity, converted, in_one_unit, warn_of_long_units
from ...common.units.units import Unit, WorkingTime, unit_named
from ...common.values.amounts import shown, tidied

_TIME = "time duration dur estimate activity task completion"
OPTIMISTIC = Column(
    "optimistic duration",
    "optimistic",
    also="optimist opt best best_case minimum min least shortest low optimistisch",
    extra=f"{_TIME} most a o t to",
    dimension="time",
)
LIKELY = Column(
    "most likely duration",
    "likely most_likely",
    also="probable realistic modal mode wahrscheinlich",
    extra=f"{_TIME} most case m t tm",
    dimension="time",
)
PESSIMISTIC = Column(
    "pessimistic duration",
    "pessimistic",
    also="pessimist pess worst worst_case maximum max greatest longest high pessimistisch",
    extra=f"{_TIME} most b p t tp",
    dimension="time",
)
ESTIMATES = (OPTIMISTIC, LIKELY, PESSIMISTIC)

_CRASH = "crash crashed crashing expedited accelerated rush"
CRASH_TIME = Column(
    "shortest duration",
    "crash_time crash_duration",
    also=f"{_CRASH} minimum_time minimum_duration min_time min_duration shortest_time shortest_duration ct tc",
    extra=f"{_TIME} possible",
    dimension="time",
)
REDUCTION = Column(
    "most time that can be saved",
    "maximum_reduction",
    also="reduction max_crash maximum_crash allowable_crash max_crashing maximum_crashing",
    extra=f"{_TIME} max maximum possible allowable allowed total",
    dimension="time",
)
NORMAL_COST = Column(
    "normal cost", "normal_cost", also="regular_cost nc cn", extra="total direct activity", weak="cost"
)
CRASH_COST = Column(
    "cost at the shortest duration",
    "crash_cost",
    also=" ".join(f"{word}_cost" for word in _CRASH.split()) + " cc",
    extra="total direct activity to",
)
COST_SLOPE = Column(
    "cost of each unit of time saved",
    "cost_slope",
    also="slope cost",
    extra=f"{_CRASH} to reduce reduction shorten expedite extra added additional incremental marginal direct",
    per=r"\D+",
)
CRASH_COLUMNS = (CRASH_TIME, REDUCTION, NORMAL_COST, CRASH_COST, COST_SLOPE)

_SYMBOL = re.compile(r"[abop]|t ?[ompenc0]|[nc] ?[tcn]")
# Letters that mean something only together.
_SYMBOLS = (
    *(dict(zip(letters.split(), ESTIMATES)) for letters in ("a m b", "o m p", "o ml p", "to tm tp", "t0 tm tp")),
    {"nt": DURATION, "ct": CRASH_TIME},
    {"tn": DURATION, "tc": CRASH_TIME},
    {"normal": DURATION, "crash": CRASH_TIME},
)


def slope_header(table: Table, ranks: Ranks) -> list[Hashable]:
    """The headers that can be a cost slope: those that say "slope", or give a cost per unit."""
    return [header for header in ranks if table.header(header).per or "slope" in header_key(header)]


def without_false_unit(cut: Cut, told: Told) -> Cut:
    """Drop the m from a header such as "Most likely (m)", where it is PERT's symbol and not a unit."""

    def plain(header: Hashable) -> Hashable:
        if parsed_header(str(header)).unit != "m" or told.names(header):
            return header
        bare = re.sub(r"[\s,]*[(\[]?(?<![a-z])(t[ _]?)?m[)\]]?\s*$", "", str(header), flags=re.IGNORECASE) or "tm"
        return bare if (bare == "tm" or LIKELY.among([bare])) and bare not in cut.table.columns else header

    return cut._replace(table=replace(cut.table, columns={plain(h): cells for h, cells in cut.table.columns.items()}))


def with_symbols(headers: Sequence[Hashable], told: Told) -> Told:
    """Assign headers that form a set of textbook symbols, such as a, m and b. Of `To` and `to`, the later is used."""
    by_key = {header_key(header): header for header in headers if not told.names(header)}
    for symbols in _SYMBOLS:
        if symbols.keys() <= by_key.keys():
            named = {column.key: [by_key[symbol]] for symbol, column in symbols.items()}
            told = replace(told, columns=named | dict(told.columns))
    return told


def amounts_under(table: Table, column: Column) -> Quantity:
    """A column's amounts. A symbol in brackets, as in "Optimistic (a)", is not warned of as an unknown unit."""
    found = table.quantity(column, blanks=True, working=True)
    return found._replace(remark=None) if _SYMBOL.fullmatch(found.remark or "") else found


def three_estimates(table: Table, stated: Array, estimates: Sequence[Quantity]) -> Array:
    """[activity, estimate]. An activity with no range has its stated or most likely duration three times."""
    least, likely, most = (each.values for each in estimates)
    if not table.has(LIKELY):
        likely = stated
    is_fixed = np.isnan(least) & np.isnan(most) | ((least == 0) & (most == 0) & (stated > 0))
    for row in np.flatnonzero(~is_fixed & np.isnan(least + likely + most)):
        raise InputError(f"{table.row(row)} has only some of the three estimates; give all of them, or one duration")
    means = (least + 4 * likely + most) / 6
    is_other = ~is_fixed & (np.abs(stated - means) > 0.051) & (stated != likely) & (stated != np.round(means))
    for row in np.flatnonzero(is_other)[:1]:
        warn(
            f"{table.cell(row, DURATION)} is {shown(stated[row])}, but the three estimates have a mean of "
            f"{shown(means[row], 4)}; the estimates are used"
        )
    fixed = np.where(np.isnan(stated), likely, stated)
    return np.where(is_fixed[:, None], fixed[:, None], np.column_stack([least, likely, most]))


def _stated_slopes(table: Table, unit: Unit | None) -> Array:
    """The column of cost slopes, converted to a cost per `unit`."""
    slopes = table.numbers(COST_SLOPE, blank=np.nan)
    per = unit_named((table.header(COST_SLOPE).per or "none").split()[0], "time")
    if per is None or unit is None:
        return slopes
    per = (table.working or WorkingTime()).resized(per)
    warn_of_long_units([unit, per], table.name)
    return slopes * converted(np.ones(1), unit, per, table.name)


def _slopes(table: Table, saved: Array, unit: Unit | None) -> Array:
    """The cost of each unit of time saved: from the normal and crash costs if both are there, or else as stated."""
    if table.has(NORMAL_COST, CRASH_COST):
        normal, crashed = in_one_unit([amounts_under(table, column) for column in (NORMAL_COST, CRASH_COST)])
        for row in np.flatnonzero((crashed.values < normal.values) & (saved > 0)):
            raise InputError(
                f"{table.cell(row, CRASH_COST)} is less than the normal cost; it must be the whole cost when crashed. "
                "If it is the cost of each unit saved, head it 'cost slope'",
                hints=[{"columns": {COST_SLOPE.key: table.find(CRASH_COST)}}],
            )
        slopes = tidied((crashed.values - normal.values) / np.where(saved > 0, saved, np.inf))
        stated = _stated_slopes(table, unit) if table.has(COST_SLOPE) else slopes
        for row in np.flatnonzero((saved > 0) & (np.abs(stated - slopes) > 0.01 * slopes))[:1]:
            warn(f"{table.cell(row, COST_SLOPE)} is not used; the two costs give a slope of {shown(slopes[row], 6)}")
        return slopes
    if table.has(COST_SLOPE):
        return _stated_slopes(table, unit)
    warn(
        f"{table.name} has no normal cost, so {table.find(CRASH_COST)!r} is taken as the cost of each unit of time "
        'saved; confirm that with columns={"cost_slope": ...} or --column cost_slope=..., or add the normal cost'
    )
    return table.numbers(CRASH_COST, blank=np.nan)


def crash_terms(
    table: Table, durations: Array, limits: Sequence[Quantity], ledger: Ledger
) -> dict[int, tuple[float, float]]:
    """The shortest duration and the slope, by row. `limits` are the crash times and the reductions, in one unit."""
    if not any(map(table.has, (CRASH_TIME, REDUCTION))) or not any(map(table.has, (CRASH_COST, COST_SLOPE))):
        for column in CRASH_COLUMNS:
            ledger.set_aside(table, column, "crashing needs both a crash time and its cost")
        return {}
    times, reductions = limits
    shortest = times.values if table.has(CRASH_TIME) else tidied(durations - reductions.values)
    for row in np.flatnonzero(np.abs(durations - shortest - reductions.values) > 1e-6 * durations)[:1]:
        warn(f"{table.cell(row, REDUCTION)} is not used; the crash time is {shown(shortest[row])}")
    slopes = _slopes(table, durations - shortest, times.unit)
    for row in np.flatnonzero((shortest < durations) & np.isnan(slopes)):
        raise InputError(f"{table.row(row)} can be shortened, but has no cost for that")
    for row in np.flatnonzero(np.isnan(shortest) & (table.numbers(COST_SLOPE, blank=0) > 0)):
        raise InputError(f"{table.row(row)} has a cost of crashing, but no crash time")
    return {row: (shortest[row], np.nan_to_num(slopes[row])) for row in np.flatnonzero(~np.isnan(shortest)).tolist()}
