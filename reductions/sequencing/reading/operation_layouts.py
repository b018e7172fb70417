"""The layouts of a shop in a single table: a list of operations, a flow shop's matrix, or a route in each row.

Each has a function that proposes a reading of the grid, and one that tidies it into a list of operations, with each
duration for the job's whole quantity.
"""

import re
import string
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from ...common.advice.cells import counts_steps
from ...common.tables.grid import MOST_ATTRIBUTES, TOTAL, Cut, Grid
from ...common.tables.headers import Rank, header_key, is_unnamed
from ...common.tables.layouts import Evidence, Layout, Proposal, Ranks, Told
from ...common.tables.matching import (
    as_list,
    completed,
    first_blank,
    header_row,
    matched,
    one_by_name,
    with_blanks_filled,
)
from ...common.tables.no_header import (
    counts_up,
    has_a_first_row_of_data,
    may_lack_a_header,
    top_row,
    with_numbered_margins,
)
from ...common.tables.relevance import could_matter, could_matter_to_shops
from ...common.tables.table import Table, is_an_amount
from ...common.tables.tasks import DURATION
from ...common.units.quantities import Quantity, in_one_unit
from ...common.values.amounts import tidied
from ...common.values.labels import listed
from ...common.values.words import YES, word_in
from .columns import (
    ALTERNATIVE,
    BY_JOB,
    FLOOR,
    JOB,
    MACHINE,
    OTHER_AMOUNTS,
    POOL,
    PROGRESS,
    QUANTITY,
    SPARE_MACHINE,
    STEP,
    are_jobs,
    are_machines,
)
from .floor_columns import names_under, with_floor_checked

_SUMMARY_ROW = re.compile(r"(?i)\b(total|average|mean|max|maximum|min|minimum|available|capacity|cost|rate|set.?up)\b")
_MACHINE_AND_TIME = re.compile(r"\(?(?P<machine>.*?\S) ?[(,/:] ?(?P<time>\d[\d.,:]* ?[^\W\d]*)\)?")
_NAME, _TIME = r"[^][(){},;:|>→]{1,60}?", r"\d+(?:\.\d+)?(?: ?[^\W\d]+)?"
_STEP_FORMS = (
    re.compile(rf"[(\[] ?({_NAME}) ?, ?({_TIME}) ?[)\]]"),  # (saw, 3)
    re.compile(rf"(\w{_NAME}|\w) ?[(\[]({_TIME})[)\]]"),  # saw(3)
    re.compile(rf"([^\W\d](?:{_NAME})??) ?[:=] ?({_TIME})(?![\w:])"),  # saw: 3
)
_ROUTE_WORDS = frozenset("route routing sequence operation step".split())
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()
_ROMAN = "i ii iii iv v vi vii viii ix x".split()


def step_keys(table: Table, header: Hashable) -> list[tuple[object, ...]] | None:
    """A sort key for each row's step (0010, OP10, 20a, B, second), or None if the cells are names, such as "drill"."""
    texts = [unicodedata.normalize("NFKC", str(cell)).casefold().strip() for cell in table.cells(header)]
    if all(re.fullmatch(r"[-+]?\d+([.,]\d+)?", text) for text in texts):
        return [(number,) for number in table.numbers(header, negative=True).tolist()]
    for words in (_ORDINALS, _ROMAN):
        if set(texts) <= set(words):
            return [(words.index(text),) for text in texts]
    if all(len(text) == 1 and text.isalnum() for text in texts):
        return [(text,) for text in texts]
    parts = [re.split(r"(\d{1,18})", text) for text in texts]
    if any(len(part) == 1 for part in parts) or len({part[0].strip(" .-_#") for part in parts}) > 1:
        return None
    return [tuple(int(each) if at % 2 else each for at, each in enumerate(part) if at) for part in parts]


def _job_header(table: Table, ranks: Ranks) -> list[Hashable]:
    """Picks the job's column among rivals, such as order and product: the one with the most distinct values.

    Rivals that it does not determine are returned after it, as still in doubt.
    """
    headers = [header for header in ranks if ranks[header] < Rank.WEAK] or list(ranks)
    if len(headers) > 1 and not any(STEP.fits(header, Rank.SYNONYM) for header in table.columns):
        headers = [header for header in headers if header_key(header) != "order"]  # it is the order of the steps
    if len(headers) == 1:
        return headers
    groups = {header: table.cells(header) for header in headers}
    chosen = headers[0] if ranks[headers[0]] == Rank.KEY else max(headers, key=lambda header: len(set(groups[header])))
    is_plainly_the_job = ranks[chosen] == Rank.KEY or {"order", "wo", "job"} & set(table.header(chosen).words)
    count = len(set(groups[chosen]))

    def is_implied(rival: Hashable) -> bool:
        follows = len(set(zip(groups[chosen], groups[rival]))) == count
        return follows and bool(is_plainly_the_job or len(set(groups[rival])) == count)

    return [chosen, *(rival for rival in headers if not is_implied(rival) and rival != chosen)]


def step_header(table: Table, ranks: Ranks) -> list[Hashable]:
    """Picks the step's column among rivals: those whose cells can be sorted, since others only name operations."""
    return [header for header in ranks if step_keys(table, header) is not None] or list(ranks)[:1]


def pieces_timed(table: Table, header: Hashable) -> float | None:
    """How many pieces a column's times are for; None if they are for the whole quantity."""
    said = table.header(header)
    if found := re.fullmatch(r"(\d+)( piece)?|piece", said.per or ""):
        return float(found[1] or 1)
    is_of_one = {"unit", "piece", "cycle"} & set(said.words) and not {"total", "batch"} & set(said.words)
    return 1.0 if is_of_one and said.per is None else None


def with_colons_checked(proposal: Proposal) -> Proposal:
    """The proposal with a warning wherever it is unclear whether times are h:mm or mm:ss."""
    table = proposal.table
    for header in table.find_all(DURATION):
        said = table.header(header)
        has_colons = any(str(cell).count(":") == 1 for cell in table.sample(header)) and said.remark != "mm:ss"
        is_short = (pieces_timed(table, header) and not said.unit) or (said.unit or "").startswith("min")
        if has_colons and is_short and "h:mm" not in str(header).casefold():
            how = "put (h:mm) or (mm:ss) in its header to say which"
            proposal = proposal.doubting(f"{table.name}: {header!r} is taken as hours and minutes; {how}")
    return proposal


def _with_times_checked(proposal: Proposal) -> Proposal:
    """As `with_colons_checked`, and with a warning wherever it is unclear whether times are per piece."""
    proposal, table, quantity = with_colons_checked(proposal), proposal.table, proposal.table.find(QUANTITY)
    for header in table.find_all(DURATION):
        said, pieces = table.header(header), pieces_timed(table, header)
        if quantity is None and said.per is not None and pieces is not None:
            how = 'name one with columns={"quantity": ...} or --column quantity=...'
            proposal = proposal.doubting(f"{table.name}: {header!r} is taken as it stands, with no quantity; {how}")
    headers = table.find_all(DURATION)
    if quantity is None or not headers or any(pieces_timed(table, header) for header in headers):
        return proposal
    if "total" in table.header(headers[0]).words or table.header(headers[0]).per in ("job", "order"):
        return proposal.leaving([quantity])
    why = f"{headers[0]!r} is taken as the time of the whole quantity; if it is for one, add 'per piece'"
    return proposal.leaving([quantity], why)


def batch_times(table: Table, header: Hashable, pieces: float | Array | None) -> Quantity:
    """A column's times for each job's whole quantity, from times that are for so many `pieces`."""
    times = table.quantity(header, "time", blanks=True)
    if pieces is None or not table.has(QUANTITY):
        return times
    counts = table.numbers(QUANTITY, blank=np.nan)
    if np.isnan(counts).any():  # given on a job's first row only
        jobs = table.cells(JOB)
        by_job = one_by_name(table, jobs, counts.tolist(), "job {} has a second quantity, and a row with none")
        counts = table.numbers(QUANTITY, blank=[by_job.get(job, np.nan) for job in jobs])
    for row in np.flatnonzero(np.isnan(counts) & (times.values > 0)):
        table.refuse(row, QUANTITY)
    return times._replace(values=tidied(times.values * np.nan_to_num(counts) / pieces))


def stem(name: object) -> str:
    """A machine's name without its last number or letter, so that "Lathe 1" and "Lathe B" have one stem."""
    return re.sub(r"[\W_]*(\d+|(?<=[ _-])[a-z])$", "", str(name).casefold())


def _rows_of_steps(table: Table) -> list[list[int]]:
    """The rows that share each job and step. Without steps, each row stands alone."""
    steps = table.cells(STEP) if table.has(STEP) else range(len(table))
    rows_of = defaultdict(list)
    for row, operation in enumerate(zip(with_blanks_filled(table, JOB).cells(JOB), steps)):
        rows_of[operation].append(row)
    return list(rows_of.values())


def with_alternatives_checked(proposal: Proposal, job: Hashable) -> Proposal:
    """Tells from its cells whether a column of alternatives names other machines or numbers the rows of a step."""
    table = proposal.table
    headers = table.find_all(ALTERNATIVE) + table.find_all(SPARE_MACHINE)
    if not headers:
        return proposal
    steps = _rows_of_steps(proposal.using([job], JOB, Evidence.NAMED).table)
    has_numbered_machines, machines = table.is_numeric(MACHINE), set(table.cells(MACHINE))
    for header in headers:
        cells, named = table.cells(header), set(names_under(table, header)) - {None}
        is_numbering = any(len(rows) > 1 and len({cells[row] for row in rows} - {None}) == len(rows) for rows in steps)
        if header in table.find_all(ALTERNATIVE):
            are_names = bool(named) and named <= machines and not has_numbered_machines and not is_numbering
        elif table.is_numeric(header):
            are_names = not named or (has_numbered_machines and not is_numbering)
        else:
            are_names = not is_numbering or not named.isdisjoint(machines)
            is_numbering = False  # they may be machines that are named nowhere else
        lone = {cells[rows[0]] for rows in steps if len(rows) == 1} - {None}  # a step's only row is always its first
        if are_names and YES.isdisjoint(word_in(name) for name in named - machines):
            proposal = proposal.using([header], SPARE_MACHINE, Evidence.NAMED)
        elif len(lone) > 1 or not (is_numbering or table.is_numeric(header)):
            why = "for a choice of machines, name the others under 'alternative machine', or give one step several rows"
            proposal = proposal.leaving([header], why)
        else:
            proposal = proposal.using([header], ALTERNATIVE, Evidence.NAMED)
    return proposal


def repeated_step_warning(proposal: Proposal) -> str | None:
    """A warning if rows with the same job and step may not be alternative machines, as they will be read.

    There is none if the machines share a stem and the rows' other columns agree.
    """
    table = with_blanks_filled(proposal.table, JOB)
    repeated, machines = [rows for rows in _rows_of_steps(table) if len(rows) > 1], table.cells(MACHINE)
    if not repeated or table.has(ALTERNATIVE) or step_keys(table, STEP) is None:
        return None
    others = [
        table.cells(header)
        for header in table.columns
        if header not in (table.roles or {}) and header not in table.index
    ]
    for rows in repeated:
        if len({machines[row] for row in rows}) < len(rows):
            return None  # they can only follow one another, which is warned of when they are put in order
        if len({stem(machines[row]) for row in rows}) > 1 or any(
            len({str(each[row]) for row in rows}) > 1 for each in others
        ):
            return (
                f"job {table.cells(JOB)[rows[0]]!r} has the same step on "
                f"{listed(repr(machines[row]) for row in rows)}, "
                "which is taken as a choice of one of them; if each is work to be done, give it its own step or job"
            )
    return None


def with_stages_as_machines(proposal: Proposal, told: Told) -> Proposal:
    """A flow shop's list may name no machine but the stage."""
    table = proposal.table
    if proposal.missing != [MACHINE] or not table.has(STEP):
        return proposal
    if "stage" not in table.header(STEP).words or told.names(table.find(STEP)):
        return proposal
    if table.is_numeric(STEP) and not counts_steps(table, table.find(STEP)):
        return proposal  # the rows are not in the order of the stages
    doubt = f"each {table.find(STEP)!r} is taken as one machine, visited in the order of the rows"
    proposal = replace(proposal.leaving([table.find(STEP)]), lacking=None).using(
        [table.find(STEP)], MACHINE, Evidence.ASSUMED
    )
    return proposal.doubting(f"{table.name}: {doubt}; confirm that with {table.option_for(MACHINE)}")


def _as_operations(layout: Layout, grid: Grid, told: Told) -> Proposal:
    proposal = as_list(layout, grid, told)
    if proposal.table.has(JOB) and len(set(proposal.table.cells(JOB))) < len(proposal.table):
        proposal = with_stages_as_machines(proposal, told)
    table = proposal.table
    if proposal.lacking or proposal.fault:
        return proposal
    if not table.has(STEP) and len(set(table.cells(JOB))) == len(table) and _listed_routes(table):
        return proposal.unfit("has a whole route in each row")
    if table.find(JOB) in table.index and is_unnamed(table.find(JOB)) and table.is_numeric(JOB) and table.has(MACHINE):
        return proposal.unfit(table.lacks(JOB))
    if not table.has(MACHINE) and len(set(table.cells(JOB))) < len(table):
        return proposal.unfit(table.lacks(MACHINE))
    is_ordered = table.has(STEP) and step_keys(table, STEP) is not None
    if table.has(STEP) and not is_ordered:
        is_a_name = "operation" in table.header(STEP).words or len(set(table.cells(JOB))) == len(table)
        why = "its cells cannot be put in order, so the rows' own order is used"
        proposal = proposal.leaving([table.find(STEP)], None if is_a_name and not table.is_numeric(STEP) else why)
    if (row := first_blank(table, JOB)) is not None and not _steps_rise(table):
        blanks = f"blanks under {table.find(JOB)!r}, as on {table.row_noun} {table.rows[row]}"
        proposal = proposal.assuming(f"{blanks}, are taken to repeat the job above", told)
    proposal = with_alternatives_checked(proposal, table.find(JOB))
    if is_ordered and (doubt := repeated_step_warning(proposal)):
        proposal = proposal.assuming(doubt, told)
    return _with_times_checked(with_floor_checked(proposal))


def _steps_rise(table: Table) -> bool:
    """Whether the step increases on every row with a blank job, which shows that the job above continues."""
    keys = step_keys(table, STEP) if table.has(STEP) else None
    rows = [row for row, job in enumerate(table.cells(JOB)) if job is None]
    return keys is not None and all(keys[row - 1] < keys[row] for row in rows)


def _tidy_list(table: Table) -> Table:
    table = with_blanks_filled(table, JOB)
    if not table.has(MACHINE):
        table = table.with_columns({MACHINE: ["machine"] * len(table)})
    header = table.find(DURATION)
    return table.with_columns({header: batch_times(table, header, pieces_timed(table, header))})


def _corner_roles(corner: Hashable) -> tuple[object, object]:
    """What a matrix's corner cell says its rows and its columns are. `Machine / Job` says both."""
    parts = re.split(r"[/\\|]| by ", str(corner))
    kinds = [
        JOB if JOB.fits(part, Rank.SYNONYM) else MACHINE if MACHINE.rank(part) is not None else None for part in parts
    ]
    return kinds[0], kinds[1] if len(kinds) == 2 else None


def _could_name_jobs(table: Table, header: Hashable) -> bool:
    """Whether a column could hold job names: text, numbers under a telling corner, or a first column 1, 2, 3."""
    if not table.is_numeric(header) or _corner_roles(header) != (None, None):
        return True
    is_counting = list(map(str, table.cells(header))) == [str(row + 1) for row in range(len(table))]
    return (
        is_counting
        and isinstance(header, str)
        and header == next(iter(table.columns))
        and not are_machines([header])[0]
    )


def _machine_columns(proposal: Proposal) -> list[Hashable]:
    table = proposal.table
    numeric = [header for header in proposal.free if header not in table.index and table.is_numeric(header)]
    return [
        header
        for header in numeric
        if not OTHER_AMOUNTS.intersection(table.header(header).words)
        and DURATION.takes_unit_of(header)
        and (could_matter(header, table.columns[header]) or are_machines([header])[0] or not table.sample(header))
    ]


def _as_flow_shop(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """As `_as_matrix`. A matrix with no header is numbered, once the user has said which way round it is."""
    may_be_bare = told.layout == layout.name and (grid.has_header is False or not told.names(top_row(grid)[0]))
    if not (may_be_bare and may_lack_a_header(grid, (JOB, MACHINE)) and has_a_first_row_of_data(grid)):
        return _as_matrix(layout, grid, told)
    margins = ("machine", "M", "J") if layout.name == "jobs-across" else ("job", "J", "M")
    firsts = [cells[0] for _, cells in grid.rows[grid.first_wide_row() :]]
    are_counted = len(firsts) > 3 and counts_up(firsts) and len(top_row(grid)) > 2
    proposal = _as_matrix(layout, with_numbered_margins(grid, *margins, has_names=are_counted), told)
    if proposal is not None and are_counted:
        why = "if it holds times, add a header row"
        proposal = proposal.doubting(
            f"{grid.name}: the first column counts the rows, so it is taken to name them; {why}"
        )
    if proposal is None or grid.has_header is False:
        return proposal
    return proposal.doubting(f"{grid.name} seems to have no header, so its first row is read as times too")


def _as_matrix(layout: Layout, upright: Grid, told: Told) -> Proposal | None:
    """Proposes a flow shop's matrix of jobs by machines, transposing the grid first for `jobs-across`."""
    is_across = layout.name == "jobs-across"
    if is_across and upright.shape[0] > MOST_ATTRIBUTES:
        return None
    grid = upright.turned if is_across else upright
    if grid is None or grid.shape[0] < 2 or grid.has_header is False:
        return None
    cut = grid.under(header_row(layout, grid, told))
    headers, start = list(cut.table.columns), Proposal.of(layout, cut, told)
    if any(column.among(headers[1:]) for column in (MACHINE, DURATION)) and not is_across:
        is_lettered = "P" in headers and "Q" in headers
        if not is_lettered or not all(map(cut.table.is_numeric, headers[1:])):
            return None
    letters = [letter for letter in string.ascii_uppercase if letter in headers]
    if len(letters) > 1 and "".join(letters) in string.ascii_uppercase:
        start = start.using(letters, DURATION, Evidence.ASSUMED)  # D is no due date among A, B and C
    proposal = matched(replace(layout, needs=(JOB,)), cut, told, replace(start, layout=replace(layout, needs=(JOB,))))
    if not proposal.table.has(JOB):
        named = [
            header for header in proposal.free[:2] if header not in cut.table.index or not cut.table.is_numeric(header)
        ]
        side = next((h for h in named if _could_name_jobs(cut.table, h)), None)
        sides = [side] if side is not None else cut.table.index[:1]
        proposal = proposal.using(sides, JOB, Evidence.ASSUMED) if sides else proposal
    machines = [*proposal.table.find_all(DURATION), *_machine_columns(proposal)]
    jobs = proposal.table.cells(JOB) if proposal.table.has(JOB) else cut.table.rows
    least = 1 if is_across and _corner_roles(proposal.table.find(JOB))[0] is MACHINE else 2
    if (
        len(machines) < least
        or len(set(map(str, jobs))) < len(jobs)
        or any(DURATION.fits(h, Rank.USUAL) for h in machines)
    ):
        return None
    proposal = proposal.leaving(
        header for header in proposal.free if TOTAL.fullmatch(str(header)) or header in cut.table.index
    )
    return _with_orientation_judged(replace(proposal, layout=layout), machines, jobs[:100], is_across, told)


def _with_orientation_judged(
    proposal: Proposal, machines: Sequence[Hashable], jobs: Sequence[Hashable], is_across: bool, told: Told
) -> Proposal | None:
    """The proposal with its evidence that the rows are jobs and the columns machines; None if there is none.

    The names on each side count for more than the corner cell, which may describe either side.
    """
    table = proposal.table
    side, top = _corner_roles(table.find(JOB))
    top = top or next((_corner_roles(title)[0] for title in proposal.titles[-1:]), None)
    of_jobs, of_machines = (top, side) if is_across else (side, top)
    is_known = [True] * len(machines) if all(table.header(name).unit for name in machines) else are_machines(machines)
    is_contradicted = 3 * sum(are_machines(jobs)) > 2 * len(jobs) or all(are_jobs(machines))
    has_machines = of_machines is MACHINE or 2 * sum(is_known) >= len(machines)
    has_jobs = of_jobs is JOB or all(are_jobs(jobs)) or (is_across and side is JOB and has_machines)
    is_bare = is_across or (not table.has(JOB) and table.notation is not None)
    if told.layout != proposal.layout.name and is_bare and not (has_machines or has_jobs):
        return None
    evidence = [
        Evidence.NAMED if is_named and not is_contradicted else Evidence.ASSUMED
        for is_named in (has_jobs, has_machines)
    ]
    proposal = proposal.using(table.find_all(JOB), JOB, evidence[0]).using(machines, DURATION, evidence[1])
    is_a_series = len({re.sub(r"\d+|^[A-Z]$", "", str(name)) for name in machines}) == 1
    unknown = [] if is_a_series and has_machines else [name for name, known in zip(machines, is_known) if not known]
    if is_contradicted or (unknown and of_machines is not MACHINE) or (unknown and any(is_known)):
        other = "jobs-down" if is_across else "jobs-across"
        assumption = (
            f"{listed(map(repr, unknown or machines), 6)} are taken as machines, which each job visits in that order"
        )
        proposal = proposal.assuming(f'{assumption}; if they are jobs, the layout is "{other}"', told)
    for name in [name for name in jobs if _SUMMARY_ROW.search(str(name))][:1]:
        proposal = proposal.assuming(f"{name!r} is taken as a job", told)
    return _with_times_checked(proposal)


def _melted(table: Table, machines: Sequence[Sequence[Hashable]]) -> Table:
    """A list of operations from a row for each job, read left to right, skipping blanks.

    `machines` is [column of times, row].
    """
    if not table.has(JOB):
        table = table.with_columns({JOB: list(range(len(table)))})
    columns = in_one_unit(
        [batch_times(table, header, pieces_timed(table, header)) for header in table.find_all(DURATION)]
    )
    times = np.column_stack([column.values for column in columns])  # [job, step]
    is_kept = ~np.isnan(times)
    is_kept[~is_kept.any(axis=1), 0] = True  # a job with no work keeps a row
    rows, steps = np.nonzero(is_kept)
    names = [
        None if np.isnan(times[row, step]) else machines[step][row] for row, step in zip(rows.tolist(), steps.tolist())
    ]
    return table.only(rows.tolist()).with_columns(
        {MACHINE: names, DURATION: columns[0]._replace(values=times[rows, steps])}
    )


def _tidy_matrix(table: Table) -> Table:
    headers = table.find_all(DURATION)
    names = [re.sub(r"\s*[(\[].*[)\]]$", "", h) if isinstance(h, str) and table.header(h).unit else h for h in headers]
    return _melted(table, [[name] * len(table) for name in names])


_MACHINES, _TIMES = MACHINE._replace(numbered=True), DURATION._replace(numbered=True)


class _Routes(NamedTuple):
    headers: list[Hashable]  # of the columns that hold them, with the times last
    steps: list[list[tuple[str, str]]]  # [row]: each machine and time


def _steps_in(cell: object) -> list[tuple[str, str]]:
    """The steps in `saw(3) -> mill(2)` or `[(0, 3), (1, 2)]`; none if the cell holds anything else."""
    text = re.sub("['\"]", "", " ".join(str(cell).split()))
    for form in _STEP_FORMS:
        if re.fullmatch(r"[][(){}\s,;>→=-]*", form.sub("", text)):
            return form.findall(text)
    return []


def _steps_of_lists(machines: object, times: object) -> list[tuple[str, str]]:
    """The steps in `saw, mill` and `[3, 2]`; none unless each machine has one number."""
    names, own = (re.sub("['\"]", "", str(cell)).strip("[]() ") for cell in (machines, times))
    items, numbers = re.split(r" *(?:[-=]*>|[,;→]) *", names), re.split(r"[-=]*>|[,;→ ]", own)
    numbers = list(filter(None, numbers))
    if len(items) == 1 < len(numbers) and len({word.isdecimal() for word in names.split()}) == 1:  # not "Saw 1"
        items = names.split()
    are_paired = len(items) == len(numbers) and all(re.fullmatch(r"[\d.]+", number) for number in numbers)
    return list(zip(items, numbers)) if are_paired else []


def _names_a_route(table: Table, header: Hashable) -> bool:
    return not _ROUTE_WORDS.isdisjoint(table.header(header).words)


def _listed_routes(table: Table) -> _Routes | None:
    """The routes, where one cell holds all of a job's steps, or one lists its machines and another their times."""
    times = [header for header in table.columns if DURATION.fits(header)]
    whole = [
        h
        for h in table.columns
        if (cells := table.sample(h)) and 2 * sum(bool(_steps_in(cell)) for cell in cells) >= len(cells)
    ]
    if len(whole) == 1 and times in ([], whole):
        steps = list(map(_steps_in, table.cells(whole[0])))
        return _Routes(whole, steps) if max(map(len, steps)) > 1 else None
    named = [header for header in table.columns if MACHINE.fits(header) or _names_a_route(table, header)]
    named = [header for header in named if "machine" in table.header(header).words] or named
    if len(times) != 1 or len(named) != 1 or named == times:
        return None
    if all(re.fullmatch(r"[\d.]+( \d{3})?(,\d+)?", str(cell)) for cell in table.sample(times[0])):
        return None  # 3,5 may be one number, and so may 1 200
    steps = list(map(_steps_of_lists, table.cells(named[0]), table.cells(times[0])))
    return _Routes([*named, *times], steps) if max(map(len, steps), default=0) > 1 else None


def _as_listed_routes(layout: Layout, cut: Cut, routes: _Routes, told: Told) -> Proposal | None:
    """Spreads the routes over two columns for each step."""
    table, unit = cut.table, cut.table.header(routes.headers[-1]).unit
    for row in (row for row, steps in enumerate(routes.steps) if not steps):
        raise InputError(f"{table.cell(row, routes.headers[0])} does not give each step one machine and one time")
    columns = {header: cells for header, cells in table.columns.items() if header not in routes.headers}
    proposal = Proposal.of(layout, cut._replace(table=replace(table, columns=columns), is_numbered=True), told)
    per = table.header(routes.headers[-1]).per
    remark = " ".join(filter(None, [unit, per and f"per {per}"]))
    for number, steps in enumerate(zip_longest(*routes.steps, fillvalue=("", "")), 1):
        time = f"time {number} ({remark})" if remark else f"time {number}"
        columns[f"machine {number}"], columns[time] = map(list, zip(*steps))
    proposal = completed(matched(layout, cut._replace(table=proposal.table), told, proposal), told)
    jobs = proposal.table.cells(JOB)
    if len(set(jobs)) < len(jobs):
        return None  # the rows are operations, each with a choice of machines
    machines = [[machine for machine, _ in steps] for steps in routes.steps]
    is_in_order = _names_a_route(table, routes.headers[0]) or ">" in str(table.sample(routes.headers[0]))
    if not is_in_order and sum(map(proposal.table.is_numeric, proposal.free)) > 1:
        return None  # a matrix of times, with a note such as "bolt(4), nut(4)"
    if not is_in_order and all(route == sorted(set(route)) for route in machines):
        proposal = proposal.assuming(f"a job is taken to need all of its {routes.headers[0]!r}, in that order", told)
    used = {machine for route in machines for machine in route}
    if len(routes.headers) == 1 and all(map(str.isdecimal, used)) and max(map(int, used)) > len(used):
        proposal = proposal.assuming("each pair of numbers is taken as a machine and then a time", told)
    return proposal


def _as_routes(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Proposes a row for each job, with each step's machine and time in two columns, or in one as `Saw (3)`."""
    cut = grid.under(header_row(layout, grid, told))
    table = cut.table
    if grid.row_noun != "column" and (routes := _listed_routes(table)):
        return _with_steps_paired(_as_listed_routes(layout, cut, routes, told), cut)
    routed = [
        h for h in table.columns if (cells := table.sample(h)) and all(_is_machine_and_time(cell) for cell in cells)
    ]
    if len(routed) > 1:
        columns = {header: cells for header, cells in table.columns.items() if header not in routed}
        for number, header in enumerate(routed, 1):
            found = [_MACHINE_AND_TIME.fullmatch(str(cell)) for cell in table.cells(header)]
            for row, cell in enumerate(table.cells(header)):
                if not found[row] and cell not in (None, "-"):
                    return Proposal.of(layout, cut, told).unfit(f"has {cell!r} where a machine and a time should be")
            unit = table.header(header).unit
            columns[f"machine {number}"] = [each["machine"] if each else "" for each in found]
            columns[f"time {number}" + (f" ({unit})" if unit else "")] = [
                each["time"] if each else "" for each in found
            ]
        cut = cut._replace(table=replace(table, columns=columns))
    return _with_steps_paired(completed(matched(layout, cut, told), told), cut)


def _with_steps_paired(proposal: Proposal | None, cut: Cut) -> Proposal | None:
    if proposal is None:
        return None
    machines, times = (proposal.table.find_all(column) for column in (_MACHINES, _TIMES))
    if len(machines) < 2 or len(machines) != len(times):
        return None
    if (
        cut.only_repeats_headers
        and proposal.fault is cut.fault
        and all(header in (*machines, *times) for header in proposal.free)
    ):
        proposal = replace(proposal, fault=None)  # each step may have the same two headers
    proposal = proposal.using(machines, MACHINE, Evidence.NAMED).using(times, DURATION, Evidence.NAMED)
    return _with_times_checked(proposal)


def _is_machine_and_time(cell: object) -> bool:
    found = _MACHINE_AND_TIME.fullmatch(str(cell)[:200])
    return bool(found and (not is_an_amount(found["machine"]) or "(" in str(cell)))


def _tidy_routes(table: Table) -> Table:
    return _melted(table, [table.cells(header) for header in table.find_all(MACHINE)])


_PICKS = {JOB: _job_header, STEP: step_header}
OPERATIONS = Layout(
    "operations",
    "a row for each operation, with its job, machine and duration",
    (JOB, MACHINE, DURATION),
    (STEP, ALTERNATIVE, SPARE_MACHINE, POOL, *BY_JOB, *FLOOR, *PROGRESS),
    "job,step,machine,duration (h)\naxle,10,saw,2\naxle,20,lathe,5\ngear,10,lathe,3\ngear,20,mill,4\nhub,10,saw,1\n"
    "hub,20,mill,2\n",
    propose=_as_operations,
    tidy=_tidy_list,
    picks=_PICKS,
    relevance=could_matter_to_shops,
    may_turn=True,
)
SINGLE_TABLES = (
    OPERATIONS,
    replace(
        OPERATIONS,
        name="one-machine",
        summary="a row for each job on a single machine",
        needs=(JOB, DURATION),
        optional=(*BY_JOB, *FLOOR, *PROGRESS),
        example="job,duration (h),release (h),deadline (h)\naxle,5,0,9\ngear,3,1,5\nhub,6,2,20\n",
    ),
    Layout(
        "jobs-down",
        "a flow shop, with a row for each job and a column for each machine",
        (JOB, DURATION),
        BY_JOB,
        "job,saw (h),lathe (h),mill (h)\naxle,2,5,3\ngear,1,3,4\nhub,4,2,2\n",
        propose=_as_flow_shop,
        tidy=_tidy_matrix,
        picks=_PICKS,
        relevance=could_matter_to_shops,
    ),
    Layout(
        "jobs-across",
        "a flow shop, with a row for each machine and a column for each job",
        (JOB, DURATION),
        BY_JOB,
        "machine,axle,gear,hub\nsaw,2,1,4\nlathe,5,3,2\nmill,3,4,2\n",
        propose=_as_flow_shop,
        tidy=_tidy_matrix,
        picks=_PICKS,
        relevance=could_matter_to_shops,
    ),
    Layout(
        "routes",
        "a row for each job, with a machine and a time for each step",
        (JOB, _MACHINES, _TIMES),
        BY_JOB,
        "job,machine 1,time 1,machine 2,time 2\naxle,saw,2,lathe,5\ngear,lathe,3,mill,4\nhub,mill,2,saw,1\n",
        propose=_as_routes,
        tidy=_tidy_routes,
        may_turn=True,
        picks=_PICKS,
        relevance=could_matter_to_shops,
    ),
)
