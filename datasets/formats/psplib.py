"""PSPLIB's projects."""

import numpy as np

from ...reductions.inputs.given import Arguments
from ..files.text import Lines

MOST_ACTIVITIES = 5_000_000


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


def read_psplib(lines: Lines) -> Arguments:
    index = _line_that_begins(lines, "jobs (incl")
    count, pairs = lines.count(index, lines.texts[index].split(":")[-1], "number of jobs", MOST_ACTIVITIES, least=1), []
    for job, (index, row) in enumerate(_rows(lines, "PRECEDENCE RELATIONS", count).items(), 1):
        if row[2] != len(row) - 3:
            raise lines.error(index, f"job {job} promises {row[2]:g} successors and lists {len(row) - 3}")
        pairs += [(job, later + 1) for later in lines.positions([index], np.array([row[3:]]), count, "job")[0].tolist()]
    rows = _rows(lines, "REQUESTS/DURATIONS", count).values()
    return {"durations": {job: row[2] for job, row in enumerate(rows, 1)}, "precedences": pairs}
