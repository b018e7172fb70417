"""A shop as rows of bare numbers in no public format, perhaps under a few lines of sizes.

The rows are pairs of a machine and a time, a block of machines and one of times, or a flow shop's matrix.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ...reductions.common.files.lines import Lines
from ...reductions.common.tables.grid import Grid, Row
from ...reductions.common.tables.no_header import counts_up, with_numbered_margins
from ...reductions.common.units.notation import Notation
from ...reductions.common.values.labels import listed

_MOST_ABOVE = 12  # lines before the first job
_NUMBER = re.compile(r"\d{1,15}(\.\d+)?")
_NAMED_SIZE = re.compile(r"[^\d,;\t]+[\s:=,;](\d{1,15})[,;]*")


def _numbers(text: str) -> list[str]:
    """A line's numbers; none if it holds anything else, or has a blank cell."""
    words = re.split(r" *[;\t] *| +" if ";" in text else r" *[,\t] *| +", re.sub(r"[][()]", "", text).strip(" ,;"))
    return words if all(map(_NUMBER.fullmatch, words)) else []


def _are_routes(rows: list[list[str]]) -> bool:
    """Whether the rows are machines numbered from 0 or 1: each of them once in a row, unless the rows are ragged."""
    machines = sorted({word for row in rows for word in row}, key=float)
    is_ragged = len(set(map(len, rows))) > 1
    are_whole_routes = all(sorted(row, key=float) == machines for row in rows)
    return len(rows) > 1 and len(machines) > 1 and counts_up(machines) and (is_ragged or are_whole_routes)


def _operations(lines: Lines, machines: list[Row], times: list[Row]) -> Grid:
    rows = [(0, ["job", "machine", "duration"])]
    for job, ((_, route), (line, own)) in enumerate(zip(machines, times)):
        rows += [(line, [str(job), *step]) for step in zip(route, own)]
    return Grid(str(lines.path), rows, Notation("."), has_header=True)


def _routed(lines: Lines, ways: list[tuple[list[Row], list[Row]]], sizes: list[int]) -> Grid | None:
    """The operations, if just one of these ways to part machines from times gives routes, and the sizes agree."""
    ways = [way for pair in ways for way in (pair, pair[::-1]) if _are_routes([cells for _, cells in way[0]])]
    if len(ways) != 1:
        return None
    machines, times = ways[0]
    counts = [len(machines), len({word for _, cells in machines for word in cells})]
    return _operations(lines, machines, times) if Counter(counts[: len(sizes)]) <= Counter(sizes[:3]) else None


def _flow_shop(lines: Lines, block: list[Row], jobs: int, machines: int, layout: str | None) -> Grid | None:
    """The matrix, if it has these sizes. A square is left with no header, so that the user is asked which way it is."""
    if len(block[0][1]) > 3 and _are_routes([cells[::2] for _, cells in block]):
        return None  # pairs, of which some rows are missing
    if len(block[0][1]) not in (jobs, machines) and counts_up(cells[0] for _, cells in block):
        block = [(line, cells[1:]) for line, cells in block]
    if sorted([len(block), len(block[0][1])]) != sorted([jobs, machines]) or min(jobs, machines) < 2:
        return None
    grid = Grid(str(lines.path), block, Notation("."), has_header=False)
    if layout is None and jobs == machines:
        return grid
    is_down = len(block) == jobs if layout is None else layout == "jobs-down"
    return with_numbered_margins(grid, *(("job", "J", "M") if is_down else ("machine", "M", "J")))


def _left_out(lines: Lines, used: list[Row], sizes: list[int]) -> Iterator[str]:
    if others := [size for size in sizes[2:] if size not in (*sizes[:2], sizes[0] * sizes[1])]:
        yield f"only the sizes above the rows are used, and not {listed(map(str, others))}"
    read = {line for line, _ in used}
    later = (
        line for line, text in zip(lines.line_numbers, lines.texts) if line > used[0][0] and re.search(r"\d", text)
    )
    if unread := [str(line) for line in later if line not in read]:
        yield f"the numbers on these lines are not read: {listed(unread, 5)}"


def _is_of_the_table(text: str, width: int) -> bool:
    """Whether a line above rows of this width is a header or one more row, and so no title or line of sizes."""
    if numbers := _numbers(text):
        return len(numbers) == width > 2 or not all(map(str.isdigit, numbers))
    return bool(re.search(r"\w[,;\t]", text)) or len(text.split()) == width


def _shop_under(lines: Lines, start: int, body: list[Row], layout: str | None) -> Grid | None:
    """The shop in the rows of numbers `body`, which begin at the line with index `start`."""
    above, width = lines.texts[:start], len(body[0][1])
    named = [found[1] if (found := _NAMED_SIZE.fullmatch(text)) else text for text in above]
    sizes = [int(word) for text in named for word in _numbers(text) if word.isdigit()]
    if any(_is_of_the_table(text, width) for text in named) or (not sizes and start > 1):
        return None
    block = list(itertools.takewhile(lambda row: len(row[1]) == width, body))
    grid, guess, used = None, "", block if len(block) in sizes[:2] and len(body) not in sizes[:2] else body
    if width > 3 and not any(len(cells) % 2 for _, cells in used):
        one, other = ([(line, cells[at::2]) for line, cells in used] for at in (0, 1))
        grid = _routed(lines, [(one, other)], sizes)
        guess = "" if len(sizes) > 1 else "each row is taken as a job, in pairs of a machine and a time"
    half = sizes[0] if sizes and 2 * sizes[0] < len(block) else len(block) // 2
    if grid is None and half and (sizes or 2 * half == len(body)):
        used = block[: 2 * half]
        grid = _routed(lines, [(used[:half], used[half:]), (used[::2], used[1::2])], sizes)
        guess = "half of the rows are taken as the jobs' machines, and half as the times of the same steps"
    if layout is not None:
        grid = None  # the user says that it is a matrix
    if grid is None and len(sizes) > 1:
        nouns = list(dict.fromkeys(re.findall("job|machine", " ".join(above).lower())))
        jobs, machines = sizes[1::-1] if nouns == ["machine", "job"] else sizes[:2]
        grid, used = _flow_shop(lines, block, jobs, machines, layout), block
        is_clear = len(nouns) == 2 or (jobs >= machines and len(_numbers(above[-1])) != width)
        guess = "" if is_clear else f"the first numbers are taken as sizes: {jobs} jobs and {machines} machines"
    if grid is None or grid.has_header is False:
        return grid
    doubts = [f"{grid.name}: {doubt}" for doubt in (guess, *_left_out(lines, used, sizes)) if doubt]
    return replace(grid, frame=grid.under(0)._replace(doubts=tuple(doubts), is_numbered=True))


def bare_shop(lines: Lines, layout: str | None) -> Grid | None:
    """The file as a table with a header; None if its numbers make no shop."""
    starts = [index for index, text in enumerate(lines.texts[:_MOST_ABOVE]) if len(_numbers(text)) > 1]
    if not starts or layout not in (None, "jobs-down", "jobs-across"):
        return None
    if re.search(r"[^\W\d][,;\t]", lines.texts[0]) and not _NAMED_SIZE.fullmatch(lines.texts[0]):
        return None  # an ordinary table, which may be long
    rows = [(int(line), _numbers(text)) for line, text in zip(lines.line_numbers, lines.texts)]
    shops = (_shop_under(lines, start, [row for row in rows[start:] if row[1]], layout) for start in starts[:4])
    return next(filter(None, shops), None)
