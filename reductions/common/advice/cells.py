"""Whether a column could serve a purpose, judged by its cells alone."""

import re
from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise

from ....core.errors import InputError
from ..tables.headers import Column, Holds, is_unnamed
from ..tables.relevance import could_matter
from ..tables.squares import has_a_diagonal
from ..tables.table import NOTHING, SAMPLED, Table, is_blank
from ..tables.tasks import listed_in
from ..units.clocks import folded
from ..units.units import MOMENT
from ..values.labels import Labels

ROWS_JUDGED = 500
_LEAST_IN_A_PATTERN = 3  # rows


def texts_under(table: Table, header: Hashable, most: int | None = ROWS_JUDGED) -> list[str]:
    return [str(cell).removesuffix(".0") for cell in table.columns[header][:most]]


def _is_full(table: Table, header: Hashable) -> bool:
    return not any(is_blank(cell) or folded(cell) in NOTHING for cell in table.columns[header][:ROWS_JUDGED])


def _holds_names(table: Table, header: Hashable) -> bool:
    cells = texts_under(table, header)
    return _is_full(table, header) and not any(re.fullmatch(r"[-+]?\d*[.,]\d+|-\d+", cell) for cell in cells)


def is_unique(table: Table, header: Hashable) -> bool:
    return _holds_names(table, header) and len(set(map(str, table.columns[header]))) == len(table)


def _numbers_the_rows(table: Table, header: Hashable) -> bool:
    """Whether a column holds codes such as 007, or comes first and rises evenly, as 1, 2, 3 and 10, 20, 30 do."""
    cells = texts_under(table, header)
    if len(cells) < _LEAST_IN_A_PATTERN or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    steps = {int(later) - int(cell) for cell, later in pairwise(cells)}
    is_first = header == next(iter(table.columns))
    return all(re.match(r"0\d", cell) for cell in cells[:3]) or (is_first and len(steps) == 1 and min(steps) > 0)


def _is_an_outline(table: Table, header: Hashable) -> bool:
    """Whether a column runs as 1.1, 1.2, 2.1 do: each number adds 1 to a part of the last, or begins a new level."""
    cells = texts_under(table, header)
    if len(cells) <= _LEAST_IN_A_PATTERN or not all(re.fullmatch(r"\d{1,4}(\.\d{1,3})*", cell) for cell in cells):
        return False
    codes = [tuple(map(int, cell.split("."))) for cell in cells]

    def follows(code: tuple[int, ...], later: tuple[int, ...]) -> bool:
        stems = [code, *((*code[:at], code[at] + 1) for at in range(len(code)))]
        return later != code and any(later == stem + (1,) * (len(later) - len(stem)) for stem in stems)

    return max(map(len, codes)) > 1 and all(follows(*pair) for pair in pairwise(codes))


def counts_steps(table: Table, header: Hashable) -> bool:
    """Whether whole numbers rise from one start within each name of another column, as the steps of jobs do."""
    cells = texts_under(table, header)
    if not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    for other in list(table.columns)[:SAMPLED]:
        runs = defaultdict(list)
        for name, cell in zip(texts_under(table, other), cells):
            runs[name].append(int(cell))
        do_rise = all(one < later for run in runs.values() for one, later in pairwise(run))
        if do_rise and 1 < len(runs) < len(cells) and len({run[0] for run in runs.values()}) == 1:
            return True
    return False


def could_be_bounds(table: Table, lesser: Hashable, greater: Hashable) -> bool:
    """Whether one column never exceeds another, and the two are near enough in size to measure one thing."""
    try:
        low, high = (table.quantity(header, "time", blanks=True).values for header in (lesser, greater))
    except InputError:
        return False
    return not (low > high).any() and not 10 * low.sum() < high.sum()


def is_a_matrix(table: Table) -> bool:
    """Whether adjacent columns form a square of numbers with nothing on its diagonal. Two of them are no x and y."""
    headers, size = list(table.columns), len(table)
    squares = (headers[first : first + size] for first in (0, 1)) if size >= _LEAST_IN_A_PATTERN else ()
    return any(has_a_diagonal(table, own) and all(map(table.is_numeric, own)) for own in squares)


def _holds_amounts(table: Table, header: Hashable, column: Column) -> bool:
    cells = table.sample(header)
    if not cells or not table.has_amounts_for(header, column) or not column.takes_unit_of(header):
        return False
    if column.dimension != MOMENT and (_numbers_the_rows(table, header) or _is_an_outline(table, header)):
        return False
    if column.dimension == "angle":  # whole degrees are far likelier to be x and y
        return any(re.search(r"[.,]\d\d", str(cell)) for cell in cells)
    return is_unnamed(header) or could_matter(header, cells)


def could_serve(table: Table, header: Hashable, column: Column, *, names_may_repeat: bool) -> bool:
    if column.holds is Holds.LABELS or (column.names_rows and names_may_repeat):
        cells = texts_under(table, header)
        # Whole numbers that never repeat are amounts.
        return _holds_names(table, header) and (not table.is_numeric(header) or len(set(cells)) < len(cells))
    if column.names_rows:
        cells = texts_under(table, header)
        # Words that repeat now and then are still names, and the reader will say which they are.
        has_few_repeats = 4 * len(set(cells)) > 3 * len(cells) and not table.is_numeric(header)
        return _holds_names(table, header) if has_few_repeats else is_unique(table, header)
    if column.holds is Holds.ENDS:
        return _holds_names(table, header)
    return column.holds is Holds.AMOUNTS and _holds_amounts(table, header, column)


def could_be_ends(table: Table, one: Hashable, other: Hashable) -> bool:
    """Whether two columns of names are alike in kind, and some place is named twice, but never on one row."""
    tails, heads = texts_under(table, one), texts_under(table, other)
    has_few_loops = 2 * sum(tail == head for tail, head in zip(tails, heads)) < len(tails)
    has_repeats = len({*tails, *heads}) < 2 * len(tails)
    return has_repeats and (has_few_loops and table.is_numeric(one) == table.is_numeric(other))


def share_no_word(table: Table, one: Hashable, other: Hashable) -> bool:
    """Whether two columns of words have none in common. Numbers may meet by chance, so they show nothing."""
    return not table.is_numeric(one) and set(texts_under(table, one)).isdisjoint(texts_under(table, other))


def naming_other_rows(table: Table, names: Hashable) -> list[Hashable]:
    """The columns whose cells list other rows by the names under `names`."""
    labels = Labels.distinct(texts_under(table, names, None), "row")

    def lists_rows(header: Hashable) -> bool:
        cells = [str(cell).removesuffix(".0") for cell in table.sample(header)]
        found = [labels.find(name) for cell in cells for name in listed_in(cell, labels)]
        has_a_start = not _is_full(table, header) or not all(listed_in(cell, labels) for cell in cells)
        return bool(found) and None not in found and (has_a_start or len(table) > SAMPLED)

    return [header for header in table.columns if header != names and lists_rows(header)]
