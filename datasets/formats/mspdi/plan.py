"""The file as a project's arguments, with a warning of whatever they leave out."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import cast
from xml.etree.ElementTree import Element

from ....core.errors import warn
from ....reductions.common.calendars.calendar import Calendar, ExactTime, minutes_in
from ....reductions.common.files.sources import Source
from ....reductions.common.units.units import DAYS
from ....reductions.common.values.argument_types import Arguments
from ....reductions.common.values.labels import listed
from ....reductions.projects.reading.arguments import DateConstraint
from ....reductions.projects.reading.outline import summaries_by_level
from ....reductions.projects.reading.table_dates import RULES, constraints_for
from ....reductions.projects.reading.tables import without_inactive
from .calendars import Calendars
from .elements import moment, number, root_of, text
from .saved_dates import SavedDates
from .tasks import Task, tasks_in, work_resources
from .working_time import duration, precedences

_CALENDAR_OPTIONS = ("start", "working_days", "holidays")
_LONGEST_SHIFT = 12 * 60
_FOR_EVER = ExactTime(2049, 12, 31)  # what older files write for a period with no end


def _constraints(task: Task) -> Iterator[DateConstraint]:
    """A task's date constraints. As in MS Project, actual and manually set dates override its constraint type."""
    if task.has_finished:
        return
    dates = [("finish no later than", task.deadline)]
    is_on_finish = RULES[task.rule][0]
    is_overruled = task.is_manual or (task.has_started and not is_on_finish)
    if task.start is None or not is_overruled:
        dates.append((task.rule, task.rule_date))
    for rule, when in dates:
        if when is not None:
            means_its_whole_day = RULES[rule][0] and when.minute_of_day == 0 and when != task.finish
            yield from constraints_for(task.id, rule, when.date() if means_its_whole_day else when)


def _start(root: Element, activities: Collection[Task], calendars: Calendars) -> ExactTime | None:
    """The project's start. If no task has a start, the default time of day means the start of a single day shift."""
    starts = [task.start for task in activities if task.start is not None]
    start = moment(root, "StartDate") or min(starts, default=None)
    if start is None or starts or start.minute_of_day != calendars.opens:
        return start
    shifts = calendars.project.shifts_on(start.toordinal())
    if minutes_in(shifts) > _LONGEST_SHIFT or any(begin == 0 for begin, _ in shifts):
        return start
    return ExactTime.fromordinal(start.toordinal())


def _beginning(
    start: ExactTime | None, activities: Collection[Task], hours: Calendar
) -> tuple[ExactTime | None, list[DateConstraint]]:
    """Time 0, and any releases that it needs.

    If a task is fixed before the project's start, time 0 moves back to it and the others are released at the start.
    """
    if start is None:
        return None, []
    early, others = [], []
    for task in activities:
        own_start = task.start or (task.rule_date if task.rule == "must start on" else None)
        if own_start is None or own_start >= start:
            others.append(DateConstraint(task.id, start, False, False))
        elif task.keeps_its_start or task.rule.startswith("must"):
            early.append(own_start)
    if early and hours.work_between(min(early), start) > 0:
        return min(early), others
    return start, []


def _own_dates(activities: Collection[Task]) -> dict[int, tuple[ExactTime, ExactTime]]:
    """The dates of tasks that may lie outside working hours, where working time cannot tell Friday from Sunday."""
    dates = {}
    for task in activities:
        if task.start and task.finish and (task.calendars or task.is_elapsed or not task.minutes):
            dates[task.id] = task.start, task.finish
        elif task.rule_date and not task.minutes and task.rule.startswith("must"):
            dates[task.id] = task.rule_date, task.rule_date
    return dates


def _resources(root: Element, tasks: Mapping[int, Task]) -> Arguments:
    names, capacities, needs = dict[str, str](), dict[str, float](), defaultdict[int, dict[str, float]](dict)
    for uid, resource in work_resources(root).items():
        name = text(resource, "Name")
        names[uid] = name if name and name not in capacities else f"{name or 'resource'} {uid}"
        capacities[names[uid]] = number(resource, "MaxUnits", 1)
    ids = {task.uid: task.id for task in tasks.values()}
    for assignment in root.iterfind("Assignments/Assignment"):
        task, used = ids.get(text(assignment, "TaskUID")), names.get(text(assignment, "ResourceUID"))
        if task is not None and used is not None:
            needs[task][used] = number(assignment, "Units", 1)
    return {"resources": capacities, "needs": dict(needs)}


def _changing_capacities(root: Element, start: ExactTime | None) -> Iterator[str]:
    for resource in work_resources(root).values():
        for period in resource.iter("AvailabilityPeriod"):
            first, last = moment(period, "AvailableFrom"), moment(period, "AvailableTo")
            if (first and start and first > start) or (last and last < _FOR_EVER):
                yield text(resource, "Name")


def _has_odd_links_across_inactive_tasks(task: Task, tasks: Mapping[int, Task]) -> bool:
    for link in task.links:
        earlier = tasks[link.earlier]
        if not earlier.is_active and any(each.lag or each.kind != "FS" for each in (link, *earlier.links)):
            return True
    return False


def _left_out(
    activities: Collection[Task], tasks: Mapping[int, Task], *, may_move: bool, with_resources: bool
) -> dict[str, list[str]]:
    """The features that are not modelled, and where. Saved dates account for some, unless tasks `may_move`."""
    left_out = defaultdict[str, list[str]](list)
    for task in activities:
        if task.waits_on_another_project:
            left_out["links to other projects"].append(str(task))
        if task.keeps_its_start and with_resources:
            left_out["manual and actual starts, which count only as earliest starts"].append(str(task))
        if task.is_levelled and not task.keeps_its_start and not (with_resources and task.is_dated):
            left_out["levelling delays, given as LevelingDelay"].append(str(task))
        if task.is_split and (with_resources or not task.is_dated):
            left_out["the gaps in split tasks"].append(str(task))
        if not task.is_dated and _has_odd_links_across_inactive_tasks(task, tasks):
            left_out["lags across inactive tasks, and links there other than finish to start"].append(str(task))
        if task.is_dated and not may_move:
            continue
        if task.is_elapsed or any(link.is_elapsed and link.lag for link in task.links):
            left_out["elapsed times, which become a fixed number of working days"].append(str(task))
        calendars = task.calendars if with_resources or task.is_dated else task.own_calendar
        if calendars:
            left_out["calendars of single tasks or resources"] += calendars
    return left_out


def _warn_of(saved: SavedDates, tasks: Mapping[int, Task], file: Source, *, with_resources: bool) -> None:
    if difference := saved.difference(with_resources=with_resources):
        warn(f"{file}: {difference}")
    if saved.missed:
        which = [f"{str(rule.when)[:16]} for {tasks[cast(int, rule.activity)]}" for rule in saved.missed]
        warn(f"{file}: deadlines or constraints that cannot be met are left out: {listed(which, 5)}")


def read_mspdi(file: Source, options: Mapping[str, object], *, with_resources: bool) -> Arguments:
    """The arguments of `build_instance`. `options` are not applied, but show whether tasks may leave their dates."""
    root = root_of(file)
    calendars = Calendars(root)
    tasks, hours = tasks_in(root, calendars), calendars.project
    arguments: Arguments = {
        "durations": {name: duration(task, hours) for name, task in tasks.items()},
        "precedences": list(precedences(tasks, hours)),
        "constraints": [rule for task in tasks.values() for rule in _constraints(task)],
        "summaries": summaries_by_level(list(tasks), [task.level for task in tasks.values()]),
        "titles": {name: task.title for name, task in tasks.items()},
        "unit": DAYS,
        "hours": hours,
        **_resources(root, tasks),
    }
    arguments = without_inactive(arguments, {name for name, task in tasks.items() if not task.is_active})
    activities = [tasks[name] for name in arguments["durations"] if name not in arguments["summaries"]]
    start, waits_for_the_start = _beginning(_start(root, activities, calendars), activities, hours)
    arguments["start"], rules = start, arguments["constraints"]
    arguments["own_dates"] = _own_dates(activities)
    if any(task.start or task.finish for task in activities) and start is not None:
        saved = SavedDates(arguments, rules + waits_for_the_start, tasks)
        _warn_of(saved, tasks, file, with_resources=with_resources)
        rules = [rule for rule in rules if rule not in saved.missed] + saved.waits
    arguments["constraints"] = rules + waits_for_the_start if options.get("start") is None else rules
    has_another_calendar = any(options.get(name) is not None for name in _CALENDAR_OPTIONS)
    if has_another_calendar:
        del arguments["own_dates"]
    may_move = has_another_calendar or with_resources or options.get("release") is not None
    left_out = _left_out(activities, tasks, may_move=may_move, with_resources=with_resources)
    if with_resources:
        left_out["capacities that change with time"] = list(_changing_capacities(root, start))
    for what, which in left_out.items():
        if which:
            warn(f"{file}: not modelled: {what} ({listed(dict.fromkeys(which), 5)})")
    return arguments
