"""The layouts of a table of activities."""

import re
from collections.abc import Hashable
from dataclasses import replace

from ....core.errors import InputError
from ...common.tables.grid import Grid
from ...common.tables.headers import Column, header_key
from ...common.tables.layouts import Layout, Proposal, Told
from ...common.tables.matching import as_list, header_row
from ...common.tables.table import Table, is_blank
from ...common.tables.tasks import DURATION, PREDECESSORS, SUCCESSORS, TASK, as_tasks, task_header
from ..instance import KINDS
from .arrow_tables import ARROW, HEAD, TAIL, arrow_header, with_arrows_named
from .duration_tables import (
    COST_SLOPE,
    CRASH_COLUMNS,
    CRASH_COST,
    CRASH_TIME,
    ESTIMATES,
    LIKELY,
    NORMAL_COST,
    OPTIMISTIC,
    PESSIMISTIC,
    REDUCTION,
    slope_header,
    with_symbols,
    without_false_unit,
)
from .links import kind_named
from .resource_tables import ASSIGNMENTS, RESOURCE, UNITS
from .table_dates import BEGINS, DATE_COLUMNS, DEADLINE, ENDS, RELEASE, finish_header, planned_dates, start_header

LAG = Column("lag", "lag", also="delay wait offset", extra="time link after", dimension="time")
KIND = Column("kind of link", "link_type type", also="relationship relation dependency_type", extra="link type")
LEVEL = Column("outline level", "outline_level level", also="indent gliederungsebene")
OUTLINE = Column("outline number", "outline_number outline wbs", also="gliederungsnummer", extra="code")
PARENT = Column("summary of each activity", "parent", also="part_of summary_task", extra="id task name")
MILESTONE = Column("milestone", "milestone", extra="is")
ACTIVE = Column("active", "active", extra="is")
UNLINKED = "unlinked"
_ROWS_JUDGED = 1000
# What planning tools add. None of it changes how soon the project can finish, counted from its start.
_REPORTED = re.compile(
    r"(percent(age)?|pct)?(work|physical|duration|activity)?(complet(ed?|ion)|progress|done)(percent(age)?|pct)?"
    r"|(baseline|bl(?=project|start|finish)|actual|remaining).*|(start|finish|duration|cost|work)variance"
    r"|(total|fixed|planned|estimated)?(cost|budget)|[ab]c(ws|wp)|priority|(is)?critical(path)?|(total|free)?(slack|float)"
    r"|(early|late)(start|finish)|[el][sf]|uniqueid|taskcolou?r|weblink|indicators?"
)
_EXPORTED = re.compile(r"coordinator|(scheduled)?work|summary|info|estimated")  # elsewhere these may mean more
# The plan runs from its start, however far the work has got. Any other status may take an activity out.
_PROGRESS = re.compile(
    r"(not(yet)?)?started|inprogress|ongoing|complete(d)?|done|finished|todo|planned|pending|open|active|late"
    r"|on(schedule|track)|futuretask"
)
_WORKED_OUT = re.compile(r"(activity)?(variance|var|standarddeviation|stddev|sd|σ2?|te|mean|μ)")  # from the estimates


def title_header(table: Table) -> Hashable:
    """The column of descriptive names, where the activities are identified by numbers or codes."""
    others = (header for header in table.columns if header not in (table.roles or {}))
    return next((header for header in others if header_key(header) in ("name", "taskname", "activityname")), None)


def _activities_alone(layout: Layout, grid: Grid, told: Told) -> Grid:
    """The grid without the list of people that GanttProject adds beneath the tasks, under a second header."""
    first = header_row(layout, grid, told)
    for at, (_, cells) in enumerate(grid.rows):
        if at > first + 1 and cells[:2] == grid.rows[first][1][:2] and cells != grid.rows[first][1]:
            return replace(grid, rows=grid.rows[:at])
    return grid


def _is_a_gantt_table(table: Table) -> bool:
    """Whether the table says when each activity runs. Numbers under `start` and `end` might instead be events."""
    start, finish = start_header(table), finish_header(table)
    if start is None or not table.has(TASK) or arrow_header(table) is not None:
        return False
    if TAIL.among(table.columns) and HEAD.among(table.columns) and start not in TAIL.among(table.columns):
        return False
    if not table.has(DURATION):
        return finish is not None
    return finish is None or _holds_dates(table, start) or _are_times(table, start, finish)


def _holds_dates(table: Table, header: Hashable) -> bool:
    top = table.only(range(min(len(table), _ROWS_JUDGED)))
    in_any_order = (planned_dates(replace(top, told_dayfirst=first), header) for first in (True, False))
    return any(any(dates or ()) for dates in in_any_order)


def _with_gaps_excused(proposal: Proposal) -> Proposal:
    """Starts and finishes stand in for durations and links. Any other table that lacks these gets hints."""
    table, missing = proposal.table, set(proposal.missing)
    if not missing or not missing <= {DURATION, PREDECESSORS}:
        return proposal
    if _is_a_gantt_table(table):
        return replace(proposal, lacking=None)
    if DURATION in missing:
        dated = [header for header in table.columns if _holds_dates(table, header)]
        hints = [{"columns": {BEGINS.key: dated[0], ENDS.key: dated[1]}}] if dated[1:] else []
        return replace(proposal, hints=(*proposal.hints, *hints))
    names = set(map(str, table.sample(TASK)))
    others = [header for header in table.columns if header in proposal.free or header == start_header(table)]
    may_have_links = any(names.intersection(map(str, table.sample(header))) for header in others)
    if may_have_links or table.has(BEGINS, ENDS):
        return proposal
    return replace(proposal, hints=(*proposal.hints, {"layout": UNLINKED}))


def _without_reports(proposal: Proposal) -> Proposal:
    """Set aside the columns that report on a plan and cannot change it."""
    table = proposal.table
    is_an_export = table.has(BEGINS) or title_header(table) is not None
    for header in proposal.free:
        key, cells = header_key(header), (header_key(cell) for cell in table.columns[header] if not is_blank(cell))
        if key.endswith("status"):
            other = "every activity is planned, whatever its status"
            proposal = proposal.leaving([header], None if all(map(_PROGRESS.fullmatch, cells)) else other)
        elif key == "taskmode":
            manual = "tasks that are scheduled by hand are free to move here"
            proposal = proposal.leaving([header], manual if any("manual" in cell for cell in cells) else None)
        elif _REPORTED.fullmatch(key) or (is_an_export and _EXPORTED.fullmatch(key)):
            proposal = proposal.leaving([header])
    return proposal


def _as_activities(layout: Layout, grid: Grid, told: Told) -> Proposal:
    proposal = _with_gaps_excused(as_tasks(layout, _activities_alone(layout, grid, told), told))
    table = proposal.table
    if proposal.lacking or proposal.fault:
        return proposal
    if header_key(table.find(LEVEL)) == "level" and not told.headers_for(LEVEL, layout.columns):  # it may be a floor
        proposal = proposal.leaving(
            [table.find(LEVEL)], 'if it is the outline level, say columns={"outline_level": ...}'
        )
    if table.has(KIND) and all(None in map(kind_named, re.split(r"[,;]", str(cell))) for cell in table.sample(KIND)):
        proposal = proposal.leaving([table.find(KIND)], f"its cells are not kinds of link, such as {', '.join(KINDS)}")
    return _without_reports(proposal)


def _with_textbook_columns(layout: Layout, grid: Grid, told: Told) -> tuple[Layout, Grid, Told, set[str]]:
    """Add the columns of PERT or crashing to the layout, if the table has a full set of them.

    A lone "cost" or "max" must not be read as one. The last value returned names the sets that were found.
    """
    cut = without_false_unit(grid.under(header_row(layout, grid, told)), told)
    headers = list(cut.table.columns)
    told, found = with_symbols(headers, told), set()

    def has(column: Column) -> bool:
        return bool(column.among(headers) or told.headers_for(column, layout.columns))

    if has(OPTIMISTIC) and has(PESSIMISTIC):
        found.add("pert")
        layout = replace(layout, optional=(*layout.optional, *(c for c in ESTIMATES if c not in layout.columns)))
    if has(CRASH_COST) or ((has(CRASH_TIME) or has(REDUCTION)) and has(COST_SLOPE)):
        found.add("crashing")
        layout = replace(layout, optional=(*layout.optional, *(c for c in CRASH_COLUMNS if c not in layout.columns)))
    return layout, Grid(grid.name, [], grid.notation, frame=cut), told, found


def _has_durations_of_its_own(table: Table) -> bool:
    """Whether the durations differ from the means of the three estimates by more than rounding to one decimal."""
    stated, least, likely, most = (table.attribute(table.find(column)) for column in (DURATION, *ESTIMATES))
    if any(column.dtype.kind not in "fi" for column in (stated, least, likely, most)):
        return False
    return bool(((most > 0) & (abs(stated - (least + 4 * likely + most) / 6) > 0.051)).any())


def _with_estimates_settled(proposal: Proposal, told: Told) -> Proposal:
    """Decide between a table's durations and its three estimates, and set aside columns derived from the latter."""
    table = proposal.table
    if not any(map(table.has, ESTIMATES)):
        return proposal
    for column in (OPTIMISTIC, PESSIMISTIC):
        if not table.has(column):
            return proposal.unfit(table.lacks(column))
    if table.has(DURATION, LIKELY) and told.layout is None and _has_durations_of_its_own(table):
        why = f'{table.find(DURATION)!r} is not the mean of the three estimates; to use them, say layout="pert"'
        least, *others = map(table.find, ESTIMATES)
        return replace(proposal.leaving(others).leaving([least], why), evidence=proposal.evidence)
    if table.has(DURATION) and not table.has(LIKELY):
        proposal = proposal.assuming(f"{table.find(DURATION)!r} is taken as the most likely duration", told)
    return proposal.leaving(header for header in proposal.free if _WORKED_OUT.fullmatch(header_key(header)))


def _as_pert_or_crashing(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    layout, grid, told, found = _with_textbook_columns(layout, _activities_alone(layout, grid, told), told)
    if told.layout != layout.name and layout.name != ("pert" if "pert" in found else next(iter(found), None)):
        return None
    return _with_estimates_settled(_as_activities(layout, grid, told), told)


def _as_unlinked(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Proposed only when it is named, since a table with no links more likely has them under an unknown header."""
    return _as_pert_or_crashing(layout, grid, told) if told.layout == layout.name else None


def with_links_optional(layout: Layout) -> Layout:
    links = (PREDECESSORS, SUCCESSORS)
    needs = tuple(need for need in layout.needs if need != links)
    return replace(layout, needs=needs, optional=layout.optional if needs == layout.needs else links + layout.optional)


def _as_arrows(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """Proposed only if there are no predecessors, since `From` and `To` may be dates and 1-2 may be a mere name."""
    layout, grid, told, _ = _with_textbook_columns(layout, grid, told)
    table, is_told = grid.under(0).table, told.layout == layout.name
    links = [
        column for column in (PREDECESSORS, SUCCESSORS) if column.among(table.columns) or column.among(told.columns)
    ]
    has_ends = all(column.among(table.columns) or column.among(told.columns) for column in (TAIL, HEAD))
    if ARROW in layout.columns and ARROW.key not in told.columns and (header := arrow_header(table)) is not None:
        told = replace(told, columns={**told.columns, ARROW.key: [header]})
    is_in_this_form = ARROW.key in told.columns and not has_ends if ARROW in layout.columns else has_ends
    if not is_told and (links or not is_in_this_form):
        return None
    proposal = _with_estimates_settled(as_list(layout, grid, told), told)
    table = proposal.table
    proposal = proposal if proposal.lacking else _without_reports(proposal)
    if proposal.lacking or not table.has(TAIL, HEAD) or is_told:
        return proposal
    if any(re.search(r"\d[-/:]\d|\d\.\d+\.\d", str(cell)) for cell in table.sample(TAIL)):
        return None
    if table.has(DURATION) and _are_times(table, TAIL, HEAD):
        return proposal.assuming(f"{table.find(TAIL)!r} and {table.find(HEAD)!r} are taken as events, not times", told)
    return proposal


def _are_times(table: Table, start: Hashable, end: Hashable) -> bool:
    """Whether the start plus the duration is the end in every row, which suggests times rather than events."""
    try:
        starts, ends, durations = map(table.numbers, (start, end, DURATION))
    except InputError:
        return False
    return len(table) > 1 and bool((starts + durations == ends).all())


_ACTIVITIES = Layout(
    "activities",
    "a row for each activity, with its duration and its predecessors",
    (TASK, DURATION, (PREDECESSORS, SUCCESSORS)),
    (LAG, KIND, LEVEL, OUTLINE, PARENT, MILESTONE, ACTIVE, RESOURCE, UNITS, ASSIGNMENTS, *DATE_COLUMNS),
    'activity,duration (days),predecessors\ndesign,10,\npermit,15,design\norder,12,design\nbuild,20,"permit, order"\n',
    propose=_as_activities,
    picks={TASK: task_header, COST_SLOPE: slope_header},
    may_turn=True,
)
_ARROWS = Layout(
    "arrows",
    "a row for each activity, with the events at its two ends",
    (TAIL, HEAD, (DURATION, LIKELY)),
    (TASK, RESOURCE, UNITS, RELEASE, DEADLINE),
    "activity,from,to,duration (days)\nA,1,2,4\nB,1,3,3\ndummy,2,3,0\nC,2,4,6\nD,3,4,6\nE,4,5,2\n",
    propose=_as_arrows,
    tidy=with_arrows_named,
    picks={COST_SLOPE: slope_header},
    may_turn=True,
)
LAYOUTS = (
    _ACTIVITIES,
    replace(
        _ACTIVITIES,
        name="pert",
        summary="a row for each activity, with three estimates of its duration and its predecessors",
        needs=(TASK, OPTIMISTIC, (LIKELY, DURATION), PESSIMISTIC, (PREDECESSORS, SUCCESSORS)),
        example="activity,predecessors,optimistic,most likely,pessimistic\ndesign,,6,9,18\npermit,design,8,14,26\n"
        'order,design,8,13,24\nbuild,"permit, order",17,20,23\n',
        propose=_as_pert_or_crashing,
    ),
    replace(
        _ACTIVITIES,
        name="crashing",
        summary="a row for each activity, with its normal and crash times and costs, and its predecessors",
        needs=(TASK, DURATION, (CRASH_TIME, REDUCTION), (CRASH_COST, COST_SLOPE), (PREDECESSORS, SUCCESSORS)),
        optional=(NORMAL_COST, *_ACTIVITIES.optional),
        example="activity,predecessors,normal time,crash time,normal cost,crash cost\ndesign,,10,8,4000,4600\n"
        'permit,design,15,10,500,1000\norder,design,12,11,9000,9250\nbuild,"permit, order",20,16,30000,32000\n',
        propose=_as_pert_or_crashing,
    ),
    _ARROWS,
    replace(
        _ARROWS,
        name="arrow-pairs",
        summary="a row for each activity, which goes by its two events, as 1-2 does",
        needs=(ARROW, (DURATION, LIKELY)),
        example="activity,duration (days)\n1-2,4\n1-3,3\n2-3,0\n2-4,6\n3-4,6\n4-5,2\n",
    ),
    replace(
        with_links_optional(_ACTIVITIES),
        name=UNLINKED,
        summary="a row for each activity, with its duration; none waits for another",
        needs=(TASK, (DURATION, LIKELY)),
        example="activity,duration (days)\ndesign,10\npermit,15\n",
        propose=_as_unlinked,
    ),
)
