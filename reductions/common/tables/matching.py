"""Reading a grid as a list with a row for each item: finding the header row, and each header's purpose.

A purpose gets its column from the user (`_as_told`), or else from a header that names it (`_by_headers`). Only then is
one guessed, from a similar header (`_by_likeness`) or from its position (`_by_position`).
"""

import itertools
import re
import string
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ....core.errors import InputError
from ..values.labels import is_missing, listed
from ..values.lists import printed_list
from .grid import Cut, Grid
from .headers import Column, Holds, Rank, header_key, is_unnamed
from .layouts import Evidence, Layout, Proposal, Ranks, Told
from .table import Table
from .table_keys import qualified

_MOST_COMPARED = 20_000  # rows
_LEAST_LETTERED = 4  # u, v, w and x, y, z are headers


def header_row(layout: Layout, grid: Grid, told: Told) -> int:
    """The position of the first row that names the most of the layout's purposes, or else of the first wide row."""
    named, scores = set(map(header_key, told.headers)), []
    for cells in grid.top():
        words = {cell for cell in cells[:200] if isinstance(cell, str) and not cell[:1].isdigit()}
        score = sum(bool(column.among(words)) for column in layout.columns)
        scores.append(score + len(named.intersection(map(header_key, words) if named else ())))
    wide = grid.first_wide_row()
    best = scores.index(max(scores))
    # Beneath the first wide row, a few known words are as likely to be names.
    is_clear = max(scores) >= min(2, len(layout.needs)) and (best <= wide or max(scores) > scores[wide] + 1)
    return best if is_clear else wide


def _as_told(proposal: Proposal, told: Told) -> tuple[Proposal, list[Column]]:
    """Apply the user's `columns=`. Returns the proposal, and the purposes that the user left open."""
    table, columns, still_open = proposal.table, proposal.layout.columns, []
    for column in columns:
        names = told.headers_for(column, columns) or []
        headers = [header for name in names if name is not None for header in table.called(name)]
        if not headers and None not in names:
            still_open.append(column)
            continue
        others = [each for each in columns if each != column]
        rivals = [h for h in proposal.free if column.rank(h) is not None and all(o.rank(h) is None for o in others)]
        proposal = proposal.leaving(rivals)
        if headers:
            proposal = proposal.using(
                headers if column.several or column.numbered else headers[:1], column, Evidence.TOLD
            )
    ignored = [header for name in told.columns.get("ignore", ()) for header in table.called(name)]
    return proposal.leaving(ignored), still_open


def _assigned(proposal: Proposal, column: Column, ranks: Ranks) -> Proposal:
    """Give `column` the best of the headers in `ranks`, which are sorted. A tie is a fault, and rivals go unused."""
    table, pick = proposal.table, proposal.layout.picks.get(column)
    if column in proposal.layout.refused:
        return proposal.leaving(ranks, proposal.layout.refused[column])
    strong = [header for header in ranks if ranks[header] < Rank.WEAK]
    is_a_series = column.numbered and sum(not re.search(r"\d", str(header)) for header in strong) < min(2, len(strong))
    if column.several or is_a_series:
        return proposal.using(strong or ranks, column, Evidence.NAMED)
    if pick is not None:
        chosen, *rivals = pick(table, ranks) or [None]
    else:
        chosen, *rivals = ranks
        best = [header for header in ranks if ranks[header] == ranks[chosen]]
        if len(best) > 1 and not column.names_rows:
            fault = (
                f"{table.name}: the {column.purpose} could be any of the columns {listed(map(repr, best))}; "
                f"say which, as in {table.option_for(column, repr(chosen))}"
            )
            hints = tuple({"columns": {column.key: header}} for header in best)
            proposal = replace(proposal, fault=proposal.fault or fault, hints=proposal.hints or hints)
    if chosen is None:
        return proposal
    proposal = proposal.using([chosen], column, Evidence.NAMED)
    for rival in (header for header in ranks if header != chosen and header not in proposal.unused):
        is_a_name = not table.is_numeric(rival) or len(set(map(str, table.sample(rival)))) == len(table.sample(rival))
        if rival in rivals and column.rivals_matter:
            swap = f'to swap them, say columns={{"{qualified(table.key, column.key)}": {rival!r}}}'
            proposal = proposal.leaving([rival], f"{chosen!r} serves as the {column.purpose}; {swap}")
        elif column.rivals_matter or is_a_name:
            proposal = proposal.leaving([rival])
    return proposal


def _absence_message(table: Table, missing: Sequence[Column], columns: Sequence[Column], told: Told) -> str:
    if names := [name for column in missing for name in told.headers_for(column, columns) or () if name is not None]:
        return f"has no column {listed(map(repr, names))}; it has {listed(map(repr, table.columns), 30)}"
    return table.lacks(*missing)


def _lettered(headers: Sequence[Hashable]) -> set[Hashable]:
    """The headers that run through the alphabet. They are names: among H, I, J and K, I and J are no link's ends."""
    runs = (headers[at : at + _LEAST_LETTERED] for at in range(len(headers) - _LEAST_LETTERED + 1))
    letters = (run for run in runs if all(isinstance(header, str) and len(header) == 1 for header in run))
    names = {header for run in letters if "".join(map(str, run)) in string.ascii_letters for header in run}
    return set() if names in (set("wxyz"), set("WXYZ")) else names  # these may be coordinates


def _by_headers(proposal: Proposal, columns: list[Column], told: Told) -> Proposal:
    """Each header goes to the purpose that it fits best, and to another only if a better header has taken that."""
    table, picks = proposal.table, proposal.layout.picks
    reserved = {header for name in told.headers for header in table.called(name)} | _lettered(list(table.columns))
    headers = [header for header in proposal.free if header not in reserved]
    ranks = {each: {h: rank for h in headers if (rank := each.rank(h)) is not None} for each in columns}
    waiting = sorted(
        (each for each in columns if ranks[each]), key=lambda c: -1 if c in picks else min(ranks[c].values())
    )
    while waiting:
        column = waiting.pop(0)
        own = {header: rank for header, rank in ranks[column].items() if header not in (proposal.table.roles or {})}
        if column not in picks:
            own = {h: rank for h, rank in own.items() if all(ranks[other].get(h, rank) >= rank for other in waiting)}
        own = {header: rank for header, rank in own.items() if header not in table.index} or own
        if own:
            fault = proposal.fault
            proposal = _assigned(proposal, column, dict(sorted(own.items(), key=lambda item: item[1])))
            if proposal.fault != fault and told.headers_for(column, columns):
                proposal = replace(proposal, fault=f"{table.name} {_absence_message(table, [column], columns, told)}")
    return proposal


def _by_position(proposal: Proposal, column: Column) -> Proposal:
    """Take the rows' names from an index or a first column of text. Names cannot change the answer, so none warns."""
    table = proposal.table
    own = next((header for header in table.columns if header not in table.index), None)
    is_text = own in proposal.free and not table.is_numeric(own)
    index = [header for header in table.index if header in proposal.free]
    named_index = [header for header in index if not is_unnamed(header) or not table.is_numeric(header)]
    header = next(iter(named_index or ([own] if is_text else index)), None)
    return proposal if header is None else proposal.using([header], column, Evidence.ASSUMED)


def _by_likeness(proposal: Proposal, column: Column) -> Proposal:
    """Take the only free header that resembles a required column, with a warning."""
    table, known = proposal.table, proposal.layout.columns
    alike = [h for h in proposal.free if column.resembles(h) and all(each.rank(h) is None for each in known)]
    if len(alike) != 1:
        return proposal
    how = table.option_for(column)
    doubt = f"{table.name}: column {alike[0]!r} is taken as the {column.purpose}; confirm or change that with {how}"
    return proposal.using(alike, column, Evidence.ASSUMED).doubting(doubt)


def _with_list_continued(proposal: Proposal, cut: Cut) -> Proposal:
    """Cells beyond the header continue a last column that lists other rows, as predecessors do."""
    if cut.continued is None or proposal.fault != cut.fault:
        return proposal
    table, last = proposal.table, list(cut.table.columns)[-1]
    column = (table.roles or {}).get(last)
    if column is None or column.holds is not Holds.OTHER_ROWS:
        return proposal
    return replace(proposal, table=table.with_columns({last: cut.continued}), fault=None)


def matched(layout: Layout, cut: Cut, told: Told, start: Proposal | None = None) -> Proposal:
    """A proposal with the purposes that the user and the headers state, added to those that `start` has already."""
    proposal, still_open = _as_told(start or Proposal.of(layout, cut, told), told)
    proposal = _by_headers(proposal, [column for column in still_open if not proposal.table.has(column)], told)
    return _with_list_continued(proposal, cut)


def completed(proposal: Proposal, told: Told) -> Proposal:
    """The proposal with guesses for the purposes that no header names; marked unfit if a required one is missing."""
    layout = proposal.layout
    for group in layout.groups:
        if not any(map(proposal.table.has, group)) and told.headers_for(group[0], layout.columns) is None:
            proposal = _by_likeness(proposal, group[0])
    for column in layout.columns:
        if column.names_rows and not proposal.table.has(column) and told.headers_for(column, layout.columns) is None:
            proposal = _by_position(proposal, column)
    table = proposal.table
    missing = proposal.missing
    if missing:
        proposal = proposal.unfit(_absence_message(table, missing, layout.columns, told))
    return proposal.leaving(header for header in proposal.free if header in table.index and is_unnamed(header))


def as_list(layout: Layout, grid: Grid, told: Told) -> Proposal:
    """The default proposal: a header row, and beneath it a row for each item."""
    return completed(matched(layout, grid.under(header_row(layout, grid, told)), told), told)


def with_blanks_filled(table: Table, column: Column) -> Table:
    """The table with each blank in `column` filled from the cell above, since merged cells are exported so."""
    cells = table.cells(column)
    if None not in cells:
        return table
    filled: Iterable[Any] = itertools.accumulate(cells, lambda above, cell: above if cell is None else cell)
    return table.with_columns({table.find(column): list(filled)})


def first_blank(table: Table, column: Column) -> int | None:
    """The first row that `with_blanks_filled` would fill, or None."""
    cells = table.cells(column)
    return cells.index(None) if None in cells and cells[0] is not None else None


def one_by_name(table: Table, names: Sequence[Hashable], values: Iterable[Any], what: str) -> dict[Hashable, Any]:
    """The value for each name, which any of its rows may give. `what` is the error if they differ, with {} for it."""
    found: dict[Hashable, Any] = {}
    for row, (name, value) in enumerate(zip(names, values)):
        if not is_missing(value) and found.setdefault(name, value) != value:
            raise InputError(f"{table.row(row)}: {what.format(repr(name))}; it can have one")
    return found


def rows_naming_others(table: Table, header: Hashable) -> list[int]:
    """The rows whose cell lists other rows by name, and so may tie them together."""
    own = next((each for each, column in (table.roles or {}).items() if column.names_rows), None)
    if own is None or len(table) > _MOST_COMPARED:
        return []
    printed = [printed_list(str(cell)) for cell in table.sample(header)]
    if not any(printed) and table.is_numeric(header) != table.is_numeric(own):
        return []
    names, cells = list(map(str, table.cells(own))), map(str, table.cells(header))
    lists = ({part.strip() for part in printed_list(cell) or re.split(r"[,;]", cell)} for cell in cells)
    known, filled = set(names), len(printed) - printed.count([])
    rows = [row for row, parts in enumerate(lists) if parts <= known and names[row] not in parts]
    return rows if len(rows) >= filled else []
