"""Time windows: read from a table's columns or from an option, checked, and written back as columns."""

import itertools
import math
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..tables.headers import Column
from ..tables.options import is_written
from ..tables.table import NO_LIMIT, NOTHING, Table
from ..units.clocks import DAY, completed_ends, end_in_offsets, folded, spans_in, with_digits_as_times
from ..units.quantities import Quantity
from ..units.timeline import Clock, past_midnight
from ..units.units import MINUTES, MOMENT, Unit
from ..values.amounts import amount
from ..values.argument_types import Arguments
from ..values.labels import Labels, is_missing
from .rules import EARLIEST, LATEST, WINDOW, WINDOW_COLUMNS, by_place

Span = tuple[float, float]


def spans_under(table: Table, header: Hashable) -> list[list[tuple[str, str]]] | None:
    """Each row's (opening, close) texts, if the column holds spans such as 09:00-12:00; otherwise None."""
    ends = [*table.find_all(EARLIEST), *table.find_all(LATEST)]
    if header in ends and end_in_offsets(cell for each in ends for cell in table.cells(each)):
        return None
    cells = [None if folded(cell) in NOTHING | NO_LIMIT else cell for cell in table.cells(header)]
    known = {cell: spans_in(cell) for cell in set(cells) - {None}}
    if not any(known.values()):
        return None
    for row, cell in enumerate(cells):
        if cell is not None and known[cell] is None:
            table.refuse(row, header, f"is {cell!r}; write a window like 09:00-12:00, or leave it blank")
    return with_digits_as_times([known.get(cell) or [] for cell in cells])


def _with_am_pm_completed(table: Table, opens: Hashable, closes: Hashable) -> Table:
    """The table with am or pm at both ends of each window, where its two columns say that at one end only."""
    if not any(re.search(r"(?i)[ap]\.?m", str(cell)) for header in (opens, closes) for cell in table.sample(header)):
        return table
    pairs = [
        ("" if cell is None else folded(cell) for cell in row) for row in zip(table.cells(opens), table.cells(closes))
    ]
    return table.with_columns(dict(zip((opens, closes), map(list, zip(*(completed_ends(*pair) for pair in pairs))))))


def window_ends(table: Table) -> list[Quantity]:
    """Columns of openings and closes in turn, a pair for each window. A date alone closes when that day ends."""
    ends, single = [], {EARLIEST: list[Hashable](), LATEST: []}
    for column in WINDOW_COLUMNS:
        for header in table.find_all(column):
            spans = spans_under(table, header)
            if spans is None and column is WINDOW:
                for cell in (cell for cell in table.sample(header) if folded(cell) not in NO_LIMIT):
                    raise InputError(f"{table.name}: {header!r} holds {cell!r}; write a window like 09:00-12:00")
            elif spans is None:
                single[column].append(header)
            for number, side in itertools.product(range(max(map(len, spans or [[]]))), (0, 1)):
                half = table.with_columns(
                    {header: [own[number][side] if number < len(own) else "" for own in spans or ()]}
                )
                ends.append(half.quantity(header, MOMENT, blanks=True, infinite=True))
    for pair in itertools.zip_longest(*single.values()) if ends or any(single.values()) else [(None, None)]:
        table = table if None in pair else _with_am_pm_completed(table, *pair)
        ends += [table.quantity(header, MOMENT, blanks=True, infinite=True) for header in pair]
    for at, end in list(enumerate(ends))[1::2]:
        if end.is_day is not None:
            ends[at] = end._replace(values=end.values + DAY * end.is_day)
    return ends


def _has_open_end_overlapping(spans: Array) -> bool:
    """Whether a span with one blank end overlaps another, and so widens a window that it was meant to narrow."""
    opens, closes = np.where(np.isnan(spans), (0, np.inf), spans).T
    overlaps = (opens[:, None] < closes) & (opens < closes[:, None])
    return bool((overlaps.sum(axis=1) > 1)[np.isnan(spans).any(axis=1)].any())


def windows_by_row(ends: Sequence[Quantity], clock: Clock, start: int | None) -> list[Array]:
    """Each row's (earliest, latest) pairs. If row `start` runs past midnight, early windows are on the next day."""
    spans = np.column_stack([end.values for end in ends]).reshape(len(ends[0].values), -1, 2)
    spans[..., 1] = past_midnight(spans[..., 0], spans[..., 1], clock)
    if start is not None and clock.is_shown and clock.unit is not None and clock.first_day is None:
        day, (leaves, returns) = DAY / clock.unit.size, spans[start, 0]
        is_next_day = (spans[..., 1] < leaves) | (np.isnan(spans[..., 1]) & (spans[..., 0] + day <= returns))
        if is_next_day.any() and np.isnan(returns) and leaves >= 0.75 * day:
            warn(f"{ends[1].where}: windows that close before the round sets out are taken to be on the next day")
            returns = np.inf
        spans[is_next_day & (returns > day)] += day
    stated = [own[~np.isnan(own).all(axis=1)] if not np.isnan(own).all() else own[:1] for own in spans]
    if any(len(own) > 1 and _has_open_end_overlapping(own) for own in stated):
        how = "to keep both limits, write them as one window"
        warn(f"{ends[-1].where}: a stop has a lone earliest or latest time beside a window, and either will do; {how}")
    return [np.where(np.isnan(own), (0, np.inf), own) for own in stated]


def warn_of_hours(ends: Sequence[Quantity], unit: Unit | None) -> None:
    """Warn where bare numbers are taken as minutes but look like times of day, as 9 and 17 or 900 and 1730 do."""
    bare = [end for end in ends if end.unit is None and end.largest]
    if not bare or unit != MINUTES:
        return
    values = np.concatenate([end.values[np.isfinite(end.values) & (end.values > 0)] for end in bare])
    if values.max() <= 24 or (values.min() >= 500 and values.max() <= 2400 and (values % 100 < 60).all()):
        warn(f"{bare[-1].where} has no unit, and is taken as minutes; for times of day, write 09:00")


def written_windows(windows: Any, labels: Labels, dayfirst: bool | None) -> Table | None:
    """An option's windows as a table of stops, if it writes any as ("09:00", "12:00") or as "09:00-12:00"."""
    if not isinstance(windows, Mapping) and not (isinstance(windows, list | tuple) and len(windows) == len(labels)):
        return None
    given = labels.by_label(windows, "the windows") if isinstance(windows, Mapping) else dict(zip(labels, windows))
    given = {name: spans_in(own) or own if isinstance(own, str) else own for name, own in given.items()}
    spans = [np.array(given.get(name, (None, None)), object, ndmin=2) for name in labels]
    if any(own.shape[1:] != (2,) for own in spans) or not any(is_written(end) for own in spans for end in own.flat):
        return None
    columns, roles = dict[Hashable, Any](), dict[Hashable, Column]()
    for number, (side, column) in itertools.product(range(max(map(len, spans))), enumerate((EARLIEST, LATEST))):
        header = column.key + f" {number + 1}" * (number > 0)
        columns[header], roles[header] = [own[number, side] if number < len(own) else None for own in spans], column
    return Table("the windows", columns, list(labels), None, "stop", roles, told_dayfirst=dayfirst)


def warn_of_replaced_windows(given: Any, count: int, where: str) -> None:
    if hasattr(given, "keys") and len(given) < count:
        warn(f"{where}: windows= replaces all that the file says of this, also for the stops that it does not name")


def checked_span(given: Any, what: str, clock: Clock) -> Span:
    opens, closes = (None, None) if given is None else given
    opens = 0.0 if is_missing(opens) else amount(opens, f"the start of {what}")
    closes = math.inf if is_missing(closes) else amount(closes, f"the end of {what}", infinite=True)
    if opens > closes:
        raise InputError(f"{what} opens at {clock.text(opens)}, after it has closed at {clock.text(closes)}")
    return opens, closes


def _merged_windows(place: Hashable, given: Any, clock: Clock) -> list[Span]:
    spans = np.array((None, None) if given is None else given, object, ndmin=2)
    if spans.shape[1:] != (2,) or not len(spans):
        raise InputError(f"the windows of {place!r} must be (earliest, latest) pairs, not {given!r}")
    merged: list[Span] = []
    for opens, closes in sorted(checked_span(span, f"the window of {place!r}", clock) for span in spans):
        if merged and opens <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(closes, merged[-1][1]))
        else:
            merged.append((opens, closes))
    return merged


def checked_windows(places: Labels, given: Any, clock: Clock) -> list[list[Span]]:
    """Each place's windows, sorted, with overlapping ones merged. One that has none is always open."""
    entries = by_place(places, {} if given is None else given, "the windows", "a pair")
    return [_merged_windows(place, own, clock) for place, own in zip(places, entries)]


def window_columns(ends: Array, clock: Clock) -> Arguments:
    """Columns for a tidy table. A row of `ends` has a place's openings and closes in turn, and then infinities."""
    columns = {}
    for number in range(ends.shape[1] // 2):
        suffix = f" {number + 1}" if number else ""
        opens, closes = ends[:, 2 * number], ends[:, 2 * number + 1]
        columns[f"earliest{suffix}"] = np.where((opens == 0) & clock.is_shown, math.inf, opens)
        columns[f"latest{suffix}"] = closes
    return clock.tidy(**columns)
