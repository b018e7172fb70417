"""The layouts of a table of activities."""

import re
from collections.abc import Hashable
from dataclasses import replace

from ....core.errors import InputError
from ...common.tables.grid import Grid
from ...common.tables.headers import Column, header_key
from ...common.tables.layouts import Layout, Proposal, Told
from ...common.tables.matching import as_list, header_row
from ...common.tables.table import Table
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
from .table_dates import BEGINS, DATE_COLUMNS, DEADLINE, RELEASE

LAG = Column("lag", "lag", also="delay wait offset", extra="time link after", dimension="time")
KIND = Column("kind of link", "link_type type", also="relationship relation dependency_type", extra="link type")
LEVEL = Column("outline level", "outline_level level", also="indent gliederungsebene")
OUTLINE = Column("outline number", "outline_number outline wbs", also="gliederungsnummer", extra="code")
PARENT = Column("summary of each activity", "parent", also="part_of summary_task", extra="id task name")
MILESTONE = Column("milestone", "milestone", extra="is")
ACTIVE = Column("active", "active", extra="is")
# What planning tools add. None of it changes how soon the project can finish, counted from its start.
_REPORTED = re.compile(
    r"(percent)?(work)?complet(e|ion)|(total|fixed)?cost|coordinator|(scheduled)?work|priority|summary|indicators?|info"
    r"|critical|(total|free)(slack|float)|baseline.*|(early|late)(start|finish)|uniqueid|taskcolou?r|weblink|estimated"
)
_OF_NO_EFFECT = re.compile(r"(total|planned)?budget|priority")  # the makespan does not depend on them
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


def _as_activities(layout: Layout, grid: Grid, told: Told) -> Proposal:
    proposal = as_tasks(layout, _activities_alone(layout, grid, told), told)
    table = proposal.table
    if proposal.lacking or proposal.fault:
        return proposal
    if header_key(table.find(LEVEL)) == "level" and not told.headers_for(LEVEL, layout.columns):  # it may be a floor
        proposal = proposal.leaving(
            [table.find(LEVEL)], 'if it is the outline level, say columns={"outline_level": ...}'
        )
    if table.has(KIND) and all(None in map(kind_named, re.split(r"[,;]", str(cell))) for cell in table.sample(KIND)):
        proposal = proposal.leaving([table.find(KIND)], f"its cells are not kinds of link, such as {', '.join(KINDS)}")
    proposal = proposal.leaving(header for header in proposal.free if _OF_NO_EFFECT.fullmatch(header_key(header)))
    if table.has(BEGINS) or title_header(table) is not None:  # the marks of an export
        proposal = proposal.leaving(header for header in proposal.free if _REPORTED.fullmatch(header_key(header)))
    for header in (header for header in proposal.free if header_key(header) == "taskmode"):
        is_manual = any("manual" in str(cell).casefold() for cell in table.cells(header))
        proposal = proposal.leaving(
            [header], "tasks that are scheduled by hand are free to move here" if is_manual else None
        )
    return proposal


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
    if proposal.lacking or not table.has(TAIL, HEAD) or is_told:
        return proposal
    if any(re.search(r"\d[-/:]\d|\d\.\d+\.\d", str(cell)) for cell in table.sample(TAIL)):
        return None
    if table.has(DURATION) and _are_times(table):
        return proposal.assuming(f"{table.find(TAIL)!r} and {table.find(HEAD)!r} are taken as events, not times", told)
    return proposal


def _are_times(table: Table) -> bool:
    """Whether `from` plus the duration is `to` in every row, which suggests times rather than events."""
    try:
        starts, ends, durations = map(table.numbers, (TAIL, HEAD, DURATION))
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
)
