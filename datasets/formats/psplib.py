"""Projects in PSPLIB's `.sm` and Patterson's `.rcp`."""

import itertools
import re

import numpy as np

from ...core.errors import warn
from ...reductions.common.files.lines import Lines
from ...reductions.common.values.argument_types import Arguments
from ...reductions.projects.reading.arguments import DateConstraint

MOST_ACTIVITIES = 5_000_000
_TITLES = "RESOURCES|PROJECT INFORMATION|PRECEDENCE RELATIONS|REQUESTS/DURATIONS|RESOURCE ?AVAILABILITIES"


def _line_that_begins(lines: Lines, words: str) -> int:
    for index, text in lines:
        if " ".join(text.lower().split()).startswith(words.lower()):
            return index
    raise lines.truncated(f"there is no {words!r} line")


def _rows(lines: Lines, title: str, count: int) -> dict[int, list[float]]:
    """The rows of numbers under a title, by line: one for each job, in order."""
    rows = {}
    for index in range(_line_that_begins(lines, title) + 1, len(lines)):
        if lines.texts[index].startswith("*"):
            break
        if lines.texts[index][0].isdigit():
            rows[index] = lines.numbers(index)
            if len(rows[index]) < 3 or rows[index][:2] != [len(rows), 1]:
                raise lines.error(index, f"expected job {len(rows)}, in a single mode")
    if len(rows) != count:
        raise lines.truncated(f"there are {count} jobs and {title} has {len(rows)}")
    return rows


def read_psplib(lines: Lines, *, with_resources: bool) -> Arguments:
    index = _line_that_begins(lines, "jobs (incl")
    count, pairs = lines.count(index, lines.texts[index].split(":")[-1], "number of jobs", MOST_ACTIVITIES, least=1), []
    for job, (index, row) in enumerate(_rows(lines, "PRECEDENCE RELATIONS", count).items(), 1):
        if row[2] != len(row) - 3:
            raise lines.error(index, f"job {job} promises {row[2]:g} successors and lists {len(row) - 3}")
        pairs += [(job, later + 1) for later in lines.positions([index], np.array([row[3:]]), count, "job")[0].tolist()]
    rows = _rows(lines, "REQUESTS/DURATIONS", count)
    durations = {job: row[2] for job, row in enumerate(rows.values(), 1)}
    release = _release_date(lines)
    _warn_of_unused(lines, release + sum(durations.values()))
    releases = [DateConstraint(job, release, False, False) for job in durations if release]
    arguments = {"durations": durations, "precedences": pairs, "constraints": releases}
    return arguments | (_resources(lines, rows) if with_resources else {})


def _release_date(lines: Lines) -> float:
    """The project's release date. Its due date needs no reading, since the shortest plan is also the least tardy."""
    below = itertools.dropwhile(lambda index: not lines.texts[index].lower().startswith("pronr"), range(len(lines)))
    projects = list(itertools.takewhile(lambda index: lines.texts[index][0].isdigit(), list(below)[1:]))
    if len(projects) > 1:
        warn(f"{lines.path}: its {len(projects)} projects are planned as one, without their release and due dates")
    words = lines.texts[projects[0]].split() if len(projects) == 1 else []
    return lines.numbers(projects[0], words[2:3])[0] if len(words) > 2 else 0


def _warn_of_unused(lines: Lines, longest: float) -> None:
    """Name sections that are not PSPLIB's, and a horizon so short that a plan could pass it."""
    for index, text in lines:
        if re.fullmatch(r"[A-Z][A-Z /_-]+:", text) and not re.match(_TITLES, " ".join(text.split())):
            warn(f"{lines.place(index)}: {text[:-1]} is not used; the project is planned without it")
        horizon = re.fullmatch(r"(?i)horizon\s*:\s*(\d+)", text)
        if horizon and float(horizon[1]) < longest:
            warn(f"{lines.place(index)}: the horizon is not used, so the plan may end after {horizon[1]}")


def _resources(lines: Lines, rows: dict[int, list[float]]) -> Arguments:
    """The renewable resources and their needs. A non-renewable one only has to suffice in total."""
    index = _line_that_begins(lines, "RESOURCEAVAILABILITIES") + 2
    if index >= len(lines):
        raise lines.truncated("the capacities are missing")
    names = [name.replace(" ", "") for name in re.findall(r"[RND] ?\d+", lines.texts[index - 1])]
    capacities = lines.numbers(index)
    if index + 1 < len(lines) and lines.texts[index + 1][0].isdigit():
        warn(f"{lines.place(index + 1)}: only the first row of capacities is used")
    for at, values in [(index, capacities), *((at, row[3:]) for at, row in rows.items())]:
        if len(values) != len(names):
            raise lines.error(at, f"expected a number for each of the {len(names)} resources")
    needs = np.array(list(rows.values()))[:, 3:]
    for name, total, capacity in zip(names, needs.sum(axis=0), capacities):
        if name[0] != "R" and total > capacity:
            raise lines.error(index, f"the jobs use up {total:g} of {name}, and there are {capacity:g}")
    renewable = {name: at for at, name in enumerate(names) if name[0] != "N"}
    return {
        "resources": {name: capacities[at] for name, at in renewable.items()},
        "needs": {job: {name: row[at] for name, at in renewable.items()} for job, row in enumerate(needs.tolist(), 1)},
    }


def read_patterson(lines: Lines) -> Arguments:
    """The file has counts of activities and resources, the capacities, then each duration, needs and successors."""
    words = ((index, word) for index, text in lines for word in text.split())

    def take(what: str, most: float = np.inf, least: int = 0) -> int:
        found = next(words, None)
        if found is None:
            raise lines.truncated(f"a {what} is missing")
        return lines.count(*found, what, most, least)

    count, kinds = take("number of activities", MOST_ACTIVITIES, 1), take("number of resources", MOST_ACTIVITIES)
    capacities, durations, needs, pairs = {f"R{kind + 1}": take("capacity") for kind in range(kinds)}, {}, {}, []
    for job in range(1, count + 1):
        durations[job], needs[job] = take("duration"), {name: take("need") for name in capacities}
        pairs += [(job, take("successor", count, 1)) for _ in range(take("number of successors", count))]
    for index, _ in words:
        raise lines.error(index, f"there is more here than the {count} activities that the header promises")
    return {"durations": durations, "precedences": pairs, "resources": capacities, "needs": needs}
