"""Tables of tasks and their precedences, for projects and assembly lines."""

from functools import partial
from typing import Any

from .drawing import Case, Draw

_ACTIVITY = "activity|task|id|name"
_PREDECESSORS = "predecessors|immediate predecessors|depends on"


def _tasks(draw: Draw) -> tuple[dict[str, float], set[tuple[str, str]], dict[str, str]]:
    """Each task's time, the precedences, and each task's predecessors as one cell. A third are plain chains."""
    names = draw.names(draw.size(), "task")
    pairs = [(at - 1, at) for at in range(1, len(names))] if draw.random() < 1 / 3 else draw.pairs(len(names))
    separator, nothing = draw.word(", |,|;"), draw.word("|-")
    cells = {
        name: separator.join(names[before] for before, after in pairs if after == at) or nothing
        for at, name in enumerate(names)
    }
    return dict(zip(names, draw.amounts(len(names)))), {(names[a], names[b]) for a, b in pairs}, cells


def _listing(draw: Draw, columns: dict[str, dict[str, Any]], name: str = _ACTIVITY) -> str:
    rows = [[task, *(values[task] for values in columns.values())] for task in next(iter(columns.values()))]
    return draw.listing([name, *columns], rows)


def _line(draw: Draw, *, is_linked: bool) -> Case:
    times, precedences, cells = _tasks(draw)
    columns = {"time|duration|time (s)": times} | ({_PREDECESSORS: cells} if is_linked else {})
    facts = {"task times": times, "line's precedences": precedences if is_linked else set()}
    return Case("read_line", {"path": _listing(draw, columns, "task")}, facts, {"cycle_time": 100}, not is_linked)


def _activities(draw: Draw) -> Case:
    times, precedences, cells = _tasks(draw)
    text = _listing(draw, {"duration|duration (days)|time|weeks": times, _PREDECESSORS: cells})
    return Case("read_project", {"path": text}, {"durations": times, "precedences": precedences})


def _unlinked(draw: Draw) -> Case:
    """Only its name gets this layout read, since the links might be under an unknown header."""
    times, _, _ = _tasks(draw)
    text = _listing(draw, {"duration|duration (days)|time": times})
    return Case("read_project", {"path": text}, {"durations": times, "precedences": set()}, {"layout": "unlinked"})


def _pairs(draw: Draw) -> Case:
    names = draw.names(draw.size(2), "task")
    times = dict(zip(names, draw.amounts(len(names))))
    pairs = [(names[before], names[after]) for before, after in draw.pairs(len(names))]
    headers = draw.word("predecessor successor|from to|predecessor task").split()
    files = {"path": _listing(draw, {"duration": times}), "resources": draw.listing(headers, pairs)}
    return Case("read_project", files, {"durations": times, "precedences": set(pairs)})


def _pert(draw: Draw) -> Case:
    times, precedences, cells = _tasks(draw)
    likely, worst = ({name: round(time + more, 1) for name, time in times.items()} for more in (2, 9))
    headers = draw.choice([("optimistic", "most likely", "pessimistic"), ("a", "m", "b")])
    text = _listing(draw, dict(zip(headers, (times, likely, worst))) | {_PREDECESSORS: cells})
    facts = {"optimistic": times, "likely": likely, "pessimistic": worst, "precedences": precedences}
    return Case("read_project", {"path": text}, facts)


def _crashing(draw: Draw) -> Case:
    shortest, precedences, cells = _tasks(draw)
    times = {name: round(time + 2, 1) for name, time in shortest.items()}
    costs, slopes = ({name: 10 * draw.randint(1, 90) for name in times} for _ in range(2))
    dearest = {name: costs[name] + 2 * slopes[name] for name in times}
    columns = {"normal time": times, "crash time": shortest, "normal cost": costs, "crash cost": dearest}
    facts = {"durations": times, "precedences": precedences, "crash time": shortest, "cost slope": slopes}
    return Case("read_project", {"path": _listing(draw, columns | {_PREDECESSORS: cells})}, facts)


def _arrows(draw: Draw, *, is_named: bool) -> Case:
    events = draw.size(2, 40)
    pairs = [(tail + 1, head + 1) for tail, head in draw.pairs(events)]
    names = draw.names(len(pairs), "task") if is_named else [f"{tail}-{head}" for tail, head in pairs]
    times = dict(zip(names, draw.amounts(len(names))))
    tails, heads = (dict(zip(names, ends)) for ends in zip(*pairs))
    columns = {"duration|duration (days)": times} | ({"from": tails, "to": heads} if is_named else {})
    facts = {"durations": times, "from": tails, "to": heads}
    return Case("read_project", {"path": _listing(draw, columns, "activity")}, facts)


def _resources(draw: Draw) -> Case:
    times, _, cells = _tasks(draw)
    capacities = {name: draw.randint(3, 9) for name in draw.names(draw.size(1, min(8, len(times))), "resource")}
    needs = {task: list(capacities)[at % len(capacities)] for at, task in enumerate(times)}
    columns = {"duration": times, _PREDECESSORS: cells, "resource": needs, "units": dict.fromkeys(times, 2)}
    files = {"path": _listing(draw, columns), "resources": draw.listing(["resource", "capacity"], capacities.items())}
    uses = {task: f"{name}: 2 of {capacities[name]}" for task, name in needs.items()}
    return Case("read_project", files, {"durations": times, "resources": uses})


GENERATORS = {
    "balancing/tasks": partial(_line, is_linked=True),
    "balancing/unlinked-tasks": partial(_line, is_linked=False),
    "projects/activities": _activities,
    "projects/unlinked": _unlinked,
    "projects/pairs": _pairs,
    "projects/pert": _pert,
    "projects/crashing": _crashing,
    "projects/arrows": partial(_arrows, is_named=True),
    "projects/arrow-pairs": partial(_arrows, is_named=False),
    "projects/capacities": _resources,
}
