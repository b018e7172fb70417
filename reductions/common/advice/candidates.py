"""The options that might get a refused table read, the likeliest first. None is offered until it has been tried."""

import contextlib
import itertools
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from ....core.errors import InputError
from ..tables.attempts import Seen
from ..tables.grid import Grid
from ..tables.headers import Column, Holds, is_unnamed
from ..tables.layouts import Evidence, Layout, Proposal, Told
from ..tables.matching import as_list
from ..tables.no_header import has_data_for_headers, is_headless
from ..tables.squares import SIDE
from ..tables.table import Table, is_an_amount
from ..tables.table_keys import MAIN, qualified
from ..tables.tasks import DURATION, PREDECESSORS, SUCCESSORS, lists_later_rows
from .cells import (
    could_be_bounds,
    could_be_ends,
    could_serve,
    counts_steps,
    is_a_matrix,
    is_unique,
    naming_other_rows,
    share_no_word,
    texts_under,
)

Options = dict[str, Any]
Assignment = dict[Column, list[Hashable]]
_MOST_COLUMNS = 12  # that are considered for a purpose
_MOST_IN_A_LIST = 4  # columns, of one that was taken for a matrix
_MOST_ASSIGNMENTS = 300  # of one layout
# The first of each never exceeds the second.
_BOUNDS = (("optimistic", "likely"), ("likely", "pessimistic"), ("crash_time", "duration"))
_STEP = "step"


def _example_order(layout: Layout) -> list[Column] | None:
    """A list's purposes, in the order that is usual; None for a layout that is no list under a header."""
    needs = [group[0] for group in layout.groups]
    if SIDE in layout.columns or any(column.numbered for column in needs):
        return None
    if not layout.example:
        is_of_links = needs[0].holds is Holds.ENDS
        return needs + [column for column in layout.optional if is_of_links and column.key == "capacity"]
    rows = [(line, cells.split(",")) for line, cells in enumerate(layout.example.splitlines()[:2], 1)]
    example = as_list(layout, Grid("the example", rows, None, has_header=True), Told())
    if example.lacking:
        return None
    table, roles = example.table, example.table.roles or {}
    words = [h for h in roles if roles[h] in layout.optional and not roles[h].names_rows and not table.is_numeric(h)]
    return [roles[header] for header in table.columns if header in roles and header not in words]


def _usual_extras(layout: Layout, order: Sequence[Column]) -> list[Column]:
    """The optional purposes that a table is likely to have: its names, and a first amount."""
    others = [column for group in layout.groups for column in group[1:] if column in order]
    others += [column for column in order if column in layout.optional]
    amounts = [each for each in others if each.holds is Holds.AMOUNTS and not (each.names_rows or each.dimension)]
    names = [each for each in layout.optional if each.names_rows or each.holds is Holds.LABELS]
    return [*names, *amounts[:1]]


def _names_may_repeat(layout: Layout) -> bool:
    """Whether a row is known by two names, as an operation is by its job and its machine."""
    return any(group[0].holds is Holds.LABELS for group in layout.groups)


def _assignments(start: Proposal, wanted: Sequence[Column], extras: Sequence[Column]) -> Iterator[Assignment]:
    """Each way to give the `wanted` purposes, and perhaps the `extras`, free columns whose cells fit."""
    table, free = start.table, [header for header in start.free if not is_an_amount(header) or isinstance(header, int)]
    may_repeat = _names_may_repeat(start.layout)
    direct = [column for column in (*wanted, *extras) if column.holds is not Holds.OTHER_ROWS]
    choices: list[list[Hashable]] = []
    for column in direct:
        fitting = [h for h in free[:_MOST_COLUMNS] if could_serve(table, h, column, names_may_repeat=may_repeat)]
        choices.append([*fitting, None] if column in extras else fitting)
    linking: dict[Hashable, list[Hashable]] = {}
    distinct = (each for each in itertools.product(*choices) if len({*each, None}) > len(each) - each.count(None))
    for headers in itertools.islice(distinct, _MOST_ASSIGNMENTS):
        found = {column: [header] for column, header in zip(direct, headers) if header is not None}
        for column in set(wanted) - set(direct):
            names = next((own[0] for each, own in found.items() if each.names_rows), None)
            names = next((h for h, role in (table.roles or {}).items() if role.names_rows), names)
            if names is not None and names not in linking:
                linking[names] = naming_other_rows(table, names)
            links = [header for header in linking.get(names, ()) if header in free and header not in headers]
            are_later = column == PREDECESSORS and links and lists_later_rows(table, names, links)
            found[SUCCESSORS if are_later else column] = links
        if all(found.values()) and _are_in_order(table, found) and _are_within_bounds(table, found):
            yield found


def _are_in_order(table: Table, found: Assignment) -> bool:
    """Cells cannot tell from and to, x and y, or a job and a machine apart, so these go from left to right."""
    position = {header: at for at, header in enumerate(table.columns)}
    ends = [own[0] for column, own in found.items() if column.holds is Holds.ENDS]
    axes = [own[0] for column, own in found.items() if column.key in ("x", "y")]
    names = [own[0] for column, own in found.items() if column.names_rows or column.holds is Holds.LABELS]
    times = [own[0] for column, own in found.items() if column.key in ("duration", "crash_time")]
    if len(ends) == 2 and not could_be_ends(table, *ends):
        return False
    return all(pair == sorted(pair, key=position.__getitem__) for pair in (ends, axes, names, times))


def _are_within_bounds(table: Table, found: Assignment) -> bool:
    headers = {column.key: own[0] for column, own in found.items()}
    pairs = [(headers[low], headers[high]) for low, high in _BOUNDS if low in headers and high in headers]
    return all(could_be_bounds(table, *pair) for pair in pairs)


def _says_nothing(start: Proposal) -> bool:
    """Whether no header is understood, as when there is none or all are in another language."""
    return Evidence.NAMED not in start.evidence.values()


def _implausibility(
    start: Proposal, found: Assignment, order: Sequence[Column], steps: Sequence[Hashable]
) -> tuple[int, ...]:
    """Columns left over; cells, and then headers, unlike their purposes; pairs out of the usual order; gaps."""
    table = start.table
    position = {header: at for at, header in enumerate(table.columns)}
    used = {header for own in found.values() for header in own}
    left_over = sum(table.is_numeric(h) or _says_nothing(start) for h in start.free if h not in used)
    ends = [own[0] for column, own in found.items() if column.holds is Holds.ENDS]
    are_apart = len(ends) == 2 and share_no_word(table, *ends)
    are_steps_timed = any(column.dimension and own[0] in steps for column, own in found.items())
    unlike = sum(not column.resembles(own[0]) for column, own in found.items() if not is_unnamed(own[0]))
    places = [position[found[column][0]] for column in order if column in found]
    swaps = sum(one > other for one, other in itertools.combinations(places, 2))
    return left_over, are_apart + are_steps_timed, unlike, swaps, sum(places)


def _as_options(seen: Seen, grid: Grid, found: Assignment) -> Options:
    columns = {}
    for column, headers in found.items():
        named = [int(str(h).removeprefix("column ")) if grid.has_header is False else h for h in headers]
        columns[qualified(seen.key, column.key)] = named[0] if len(named) == 1 else named
    return {"columns": columns}


def _by_columns(seen: Seen, grid: Grid, layouts: Sequence[Layout]) -> list[Options]:
    """Columns for the purposes that no header names. Only those that leave the fewest columns over are kept."""
    ranked, linking, headless = [], set[Hashable](), is_headless(grid)
    for layout in layouts:
        order = _example_order(layout)
        if order is None:
            continue
        start = as_list(layout, grid, seen.told)
        if _says_nothing(start) and is_a_matrix(start.table):
            continue
        if headless or sum(column.holds is Holds.ENDS for column in start.missing) == 2:
            guessed = [column for column, evidence in start.evidence.items() if evidence is Evidence.ASSUMED]
            start = start.reopening(header for column in guessed for header in start.table.find_all(column))
        if not headless and any(is_an_amount(header) for header in start.free) and _says_nothing(start):
            continue  # the top row may be data, which naming its cells as headers would lose
        step = [column for column in layout.optional if column.key == _STEP]
        steps = [header for header in start.free[:_MOST_COLUMNS] if step and counts_steps(start.table, header)]
        extras = step if steps else []
        if _says_nothing(start):
            extras = _usual_extras(layout, order)
        extras = [column for column in extras if not start.table.has(column)]
        for found in _assignments(start, start.missing, extras):
            ranked.append((_implausibility(start, found, order, steps), found))
            links = found.get(PREDECESSORS) or found.get(SUCCESSORS, [])
            linking.update(header for header in links if None in start.table.cells(header))
    # A column that names other rows, and is blank for some, is no duration, though that would leave less over.
    ranked = [(rank, found) for rank, found in ranked if linking.isdisjoint(found.get(DURATION, ()))] or ranked
    ranked.sort(key=lambda each: each[0])
    return [_as_options(seen, grid, found) for rank, found in ranked if rank[:2] == ranked[0][0][:2] and found]


def _despite_bad_cells(seen: Seen, layouts: Sequence[Layout]) -> Iterator[Options]:
    """Columns that are mostly numbers, for the one amount that is missing. The trial will name the other cells."""
    for layout in filter(_example_order, layouts):
        start = as_list(layout, seen.grid, seen.told)
        for column in start.missing if len(start.missing) == 1 and not _says_nothing(start) else ():
            for header in start.free if column.holds is Holds.AMOUNTS and not column.names_rows else ():
                if start.table.is_numeric(header) and not all(map(is_an_amount, start.table.sample(header))):
                    yield _as_options(seen, seen.grid, {column: [header]})


def _lists_for_a_matrix(seen: Seen) -> list[Options]:
    """Columns for a table that was taken for a matrix only because its headers, being foreign, could be names."""
    proposal = seen.proposal
    if proposal is None or SIDE not in proposal.layout.columns or proposal.agreeing or seen.told.layout is not None:
        return []
    is_narrow = len(proposal.table.columns) <= _MOST_IN_A_LIST
    return _by_columns(seen, seen.grid, seen.layouts) if is_narrow and not is_headless(seen.grid) else []


def _matrices(seen: Seen, grid: Grid, layouts: Sequence[Layout]) -> Iterator[Options]:
    """The layouts that take a table with no header once they are named, and that have no reason of their own not to."""
    for layout in layouts:
        if layout.propose is not None and _example_order(layout) is None:
            with contextlib.suppress(InputError):
                named = layout.propose(layout, grid, Told(seen.told.columns, layout.name))
                if named is not None and not named.lacking and layout.propose(layout, grid, seen.told) is None:
                    yield {"layout": layout.name}


def _for_repeated_names(seen: Seen, proposal: Proposal) -> Iterator[Options]:
    """Another column that is unique; or one that splits the table into days, within which the names are."""
    table, roles = proposal.table, proposal.table.roles or {}
    names = next((header for header in roles if roles[header].names_rows), None)
    if names is None or _names_may_repeat(proposal.layout) or len(set(map(str, table.columns[names]))) == len(table):
        return
    for header in [header for header in table.columns if header not in roles][:_MOST_COLUMNS]:
        cells = texts_under(table, header, None)
        if is_unique(table, header):
            yield _as_options(seen, seen.grid, {roles[names]: [header]})
        elif len(set(zip(cells, texts_under(table, names, None)))) == len(table) >= 2 * len(set(cells) - {""}):
            yield {"by": header}


def _named_by_links(seen: Seen, proposal: Proposal) -> Iterator[Options]:
    """The column whose names the predecessors use, where they do not use those of the column that was taken."""
    table, roles = proposal.table, proposal.table.roles or {}
    names = next((header for header in roles if roles[header].names_rows), None)
    links = {header for header in roles if roles[header].holds is Holds.OTHER_ROWS}
    if names is None or not links or links <= set(naming_other_rows(table, names)):
        return
    for header in [header for header in table.columns if header not in roles][:_MOST_COLUMNS]:
        if links <= set(naming_other_rows(table, header)):
            yield _as_options(seen, seen.grid, {roles[names]: [header]})


def _by_a_matrix(seen: Seen, earlier: Sequence[Seen]) -> Iterator[Options]:
    """The columns whose cells are all names in a matrix that was read before, as the names of this table's rows."""
    known: set[str] = set()
    for matrix in (each.proposal.table for each in earlier if each.proposal is not None):
        for header, column in (matrix.roles or {}).items():
            if column == SIDE or column.holds is Holds.ENDS:
                known.update(texts_under(matrix, header, None))
    names = next((column for column in seen.layouts[0].columns if column.names_rows), None)
    if not known or names is None:
        return
    table = (seen.proposal or as_list(seen.layouts[0], seen.grid, seen.told)).table
    for header in list(table.columns)[:_MOST_COLUMNS]:
        is_free = header not in (table.roles or {})
        if is_free and known.issuperset(texts_under(table, header)) and is_unique(table, header):
            yield _as_options(seen, seen.grid, {names: [header]})


def lacks_a_header(seen: Seen) -> bool:
    return seen.proposal is None and is_headless(seen.grid)


def _from_cells(seen: Seen, earlier: Sequence[Seen]) -> list[Options]:
    layouts = [layout for layout in seen.layouts if layout.name == seen.told.layout] or seen.layouts
    if seen.proposal is not None:
        other_names = [*_named_by_links(seen, seen.proposal), *_for_repeated_names(seen, seen.proposal)]
        return [*_by_a_matrix(seen, earlier), *other_names]
    if has_data_for_headers(seen.grid):
        return []
    if not is_headless(seen.grid):
        found = list(_by_a_matrix(seen, earlier)) or _by_columns(seen, seen.grid, layouts)
        return found or list(_despite_bad_cells(seen, layouts))
    grid, header = seen.grid.with_header(False), {}
    if grid.frame is None and seen.grid.has_header is None:
        header = _for_table(seen, {"header": False})
    return [header | each for each in (*_matrices(seen, grid, layouts), *_by_columns(seen, grid, layouts))]


def candidates(tables: Sequence[Seen], error: InputError) -> list[Options]:
    """The options to try, after `error` was raised with these tables read, the last perhaps in vain."""
    if not tables:
        return [dict(hint) for hint in error.hints]
    *earlier, last = tables
    found = [*(_for_table(last, hint) for hint in error.hints), *_from_cells(last, earlier)]
    if last.proposal is not None:
        found += [options for seen in tables for options in _lists_for_a_matrix(seen)]
    return [each for at, each in enumerate(found) if each not in found[:at]]


def _for_table(seen: Seen, hint: Mapping[str, Any]) -> Options:
    """A hint with its columns and its header row addressed to the table that it is about."""
    options = dict(hint)
    if seen.key != MAIN:
        if "columns" in hint:
            options["columns"] = {qualified(seen.key, purpose): own for purpose, own in hint["columns"].items()}
        if "header" in hint:
            options["header"] = {seen.key: hint["header"]}
    return options
