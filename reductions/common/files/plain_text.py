"""Tables as people type them for their own programs: lines of sizes, rows in brackets, arrows, and end marks."""

import itertools
import re
from collections import Counter

from ....core.errors import InputError
from ..tables.grid import ROWS_SEARCHED, Row
from ..values.labels import listed
from .sources import Source

COMMENT = ("#", "%", "//")
NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")
_MOST_SIZES = 4  # on a line
_LEAST_PAIRS = 4  # beneath a pair that is taken to count them

_MODEL_DATA = {
    "AMPL": r"(?m)^[ \t]*(param\b[^;,=]{0,200}|set [^;=\n]{1,80}):=",
    "GAMS": r"(?im)^[ \t]*(table +\w+\(\w+, ?\w+\)|(sets?|parameters?)\s+\w+[^/,;\n]{0,80}\s/[^/]{1,2000}/\s*(;|$))",
    "OPL or MiniZinc": r"(?m)^[ \t]*\w+ *= *(#?\[|\{|array\dd\()[^;=]*+;",
}
_MARKDOWN_RULE = re.compile(r"(?m)^(?=.*\|)(?=.*--)[-|:+ ]+$")
_NESTED = r"\([^()]*+\)|\[[^][]*+\]|\{[^{}]*+\}|'[^']*+'|\"[^\"]*+\""
_OPENING = r"(?:[^=(){},]{1,40}= *)?(?:[\w.]*array\()?"
_BRACKETED = re.compile(rf"{_OPENING}[\[{{]? *[(\[{{]((?:[^][(){{}}'\":]|{_NESTED})++)[)\]}}][])}} ,;]*")
_LONE_BRACKET = re.compile(rf"{_OPENING}[][(){{}};]+")
_ARROW = re.compile(r"([^\s,;>]+?) *(?:--?>|→) *([^\s,;:=(>]+)(?:[\s,:=(]+(-?[\d.]+)\)?)?;?")
_LABELLED = re.compile(r"([^:,;\t\"{]+):(?:\s+([^:]*))?")


def require_no_model_data(text: str, path: Source) -> None:
    for language, sign in _MODEL_DATA.items():
        # One array alone is a table in brackets.
        if re.search(sign, text[:100_000]) and (language in ("AMPL", "GAMS") or text.count("=") > 1):
            raise InputError(
                f"{path} seems to be data for {language}, which is not read. Export it as CSV, with a row for each "
                "member of a set and a column for each parameter, as in task,duration,predecessors / C,9,A B; "
                "give single values as options. `nicholson template` writes a table to fill in"
            )


def without_marks(text: str) -> str:
    """The text without Markdown's rules, a `;` that only ends lines, or a last line that marks the end."""
    if _MARKDOWN_RULE.search(text[:10_000]):
        text = re.sub(r"(?m)^ *\||\| *$|\*\*", "", _MARKDOWN_RULE.sub("", text))
    if ";" in text and not re.search(r";[ \t]*\S", text) and 2 * text.count(";") > text.strip().count("\n"):
        text = text.replace(";", "")
    *above, last = text.rstrip().rsplit("\n", 3)
    widths = [len(re.split(r"[\s,;|]+", line.strip())) for line in above[1:]]
    # The last row of a triangle is one number, and a task may be called END.
    is_a_number = last.strip() == "-1" and len(set(widths)) == 1 and widths[0] > 1
    is_an_end = last.strip() == "END" and text.count("END") == 1 and re.search(r"[\d,;\t]", text) is not None
    is_a_word = is_an_end or last.strip() == ";" or (last.strip() == "EOF" and text.count("EOF") == 1)
    return "\n".join(above) if above and (is_a_number or is_a_word) else text


def with_tabs_if_aligned(text: str) -> str:
    """Tabs for the runs of spaces that line up columns, where the cells hold single spaces."""
    lines = [line.strip() for line in text[:10_000].split("\n")[:ROWS_SEARCHED] if line.strip()]
    widths = {len(re.split(r"(?<![,;|: ]) {2,}(?![,;| ])", line)) for line in lines}
    if len(widths) != 1 or widths == {1} or len({len(line.split()) for line in lines}) == 1 or "\t" in text:
        return text
    is_delimited = any(all(mark in line for line in lines) for mark in ",;|")
    if is_delimited or re.search(r'["{]|\d +\d+ \d|\d \d+ +\d', "\n".join(lines)):  # or numbers are one space apart
        return text
    return re.sub(r" {2,}", "\t", re.sub(r"(?m)^ +", "", text))


def with_names_joined(rows: list[Row]) -> list[Row]:
    """Where most rows are one word among numbers, the words of a longer row are one name, such as New York."""
    shapes = Counter(tuple(not NUMBER.fullmatch(cell) for cell in cells) for _, cells in rows[:ROWS_SEARCHED] if cells)
    is_word = min((shape for shape in shapes if not all(shape)), key=len, default=())
    if sum(is_word) != 1 or is_word[-1] or 2 * shapes[is_word] < shapes.total():
        return rows
    first = is_word.index(True)
    for _, cells in rows:
        end = first + len(cells) - len(is_word) + 1
        if end > first + 1 and NUMBER.fullmatch(cells[-1]) and not any(map(NUMBER.fullmatch, cells[first:end])):
            cells[first:end] = [" ".join(cells[first:end])]
    return rows


def _in_brackets(line: str) -> list[str] | None:
    if not (found := _BRACKETED.fullmatch(line)):
        return None
    cells = re.findall(rf"((?:{_NESTED}|[^,])*+),", found[1].rstrip(", ") + ",")
    cells = cells if len(cells) > 1 else re.findall(rf"{_NESTED}|\S+", found[1])
    return [re.sub(r"""^(['"])(.*)\1$|^None$""", r"\2", cell.strip()) for cell in cells]


def _round_an_arrow(line: str) -> list[str] | None:
    found = _ARROW.fullmatch(line)
    return list(filter(None, found.groups())) if found else None


def _after_a_label(line: str) -> list[str] | None:
    found = _LABELLED.fullmatch(line)
    return [found[1], *re.findall(r"[^\s,]+", found[2] or "")] if found else None


def _lists_neighbours(rows: list[Row]) -> bool:
    """Whether what follows each label is other labels, as in an adjacency list."""
    labels, named = {cells[0] for _, cells in rows}, {cell for _, cells in rows for cell in cells[1:]}
    are_alike = len({bool(NUMBER.fullmatch(name)) for name in labels | named}) == 1
    return are_alike and 2 * len(named & labels) > len(named) and all(len({*row}) == len(row) for _, row in rows)


def _is_part_of_names(lines: list[str], header: str | None, rows: list[Row]) -> bool:
    """Whether the colons or arrows of these lines belong to the names in an ordinary table, as in `Phase 1: dig,3`."""
    labels = {cells[0] for _, cells in rows}
    are_words = all(cells[1:] and cells[1] not in labels and not NUMBER.fullmatch(cells[1]) for _, cells in rows)
    if header is None:
        return are_words and any(len({line.count(mark) for line in lines}) == 1 for mark in ",;|\t" if mark in lines[0])
    marks = [mark for mark in ",;|\t" if mark in header]
    is_as_wide = any(line.count(mark) == header.count(mark) for mark in marks for line in lines)
    return is_as_wide if marks else are_words


def punctuated_rows(text: str) -> list[Row] | None:
    """The rows, if all are like `(1, 2)`, `A -> B 3` or `A: 1 2`, but for any header and lines of sizes."""
    lines = ((at, line.strip()) for at, line in enumerate(text.split("\n"), 1))
    lines = (row for row in lines if row[1] and not row[1].startswith(COMMENT) and not _LONE_BRACKET.fullmatch(row[1]))
    top = list(itertools.islice(lines, 5))
    split = next((each for each in (_in_brackets, _round_an_arrow, _after_a_label) if top and each(top[-1][1])), None)
    if split is None:
        return None
    above, rows, header = list[Row](), list[Row](), None
    for at, line in itertools.chain(top, lines):
        if cells := split(line):
            rows.append((at, cells))
        elif rows or (above and not NUMBER.fullmatch(above[-1][1][0])):
            return None
        else:
            above.append((at, re.split(r"\s*[,;\t]\s*" if re.search(r"[,;\t]", line) else " +", line)))
            header = None if NUMBER.fullmatch(above[-1][1][0]) else line
    if len(rows) < 2 or all(len(cells) < 2 for _, cells in rows):
        return None
    sample = [line for _, line in top[len(above) :]]
    if split is not _in_brackets and _is_part_of_names(sample, header, rows):
        return None
    if split is _after_a_label and _lists_neighbours(rows) and all(NUMBER.fullmatch(row[0]) for _, row in above):
        return [(0, ["from", "to"]), *((at, [cells[0], cell]) for at, cells in rows for cell in cells[1:])]
    return above + rows


def _numbers_of(cells: list[str]) -> list[str]:
    """The numbers on a line that could give sizes, before any comment."""
    words = re.split(r"#|%|//", " ".join(cells))[0].split()
    return words if cells[0] and len(words) <= _MOST_SIZES and all(map(NUMBER.fullmatch, words)) else []


def _count_of_nodes(body: list[list[str]]) -> int | None:
    """How many nodes the first two columns name, if they could be the ends of links."""
    nodes = {cell for cells in body for cell in cells[:2]}
    are_numbered = any(nodes == set(map(str, range(first, first + len(nodes)))) for first in (0, 1))
    return len(nodes) if are_numbered or not any(map(NUMBER.fullmatch, nodes)) else None


def beneath_sizes(rows: list[Row], name: str) -> tuple[int, tuple[str, ...]]:
    """The line after any leading lines of sizes, or 0; and warnings of their numbers that count nothing."""
    filled = (row for row in rows if not row[1][0].startswith(COMMENT))
    top = next(filled, None)
    if top is None or not (first := _numbers_of(top[1])) or not first[0].isdecimal() or int(first[0]) < 2:
        return 0, ()
    rows = [top, *filled]
    width = len(rows[-1][1])
    if len(first) > 1 and len(top[1]) == width and not top[1][-1]:
        return 0, ()  # a row with a blank cell, such as a task with no predecessor
    usual = max(sum(map(bool, cells)) for _, cells in rows[-3:])
    sizes = list(itertools.takewhile(lambda row: 0 < len(_numbers_of(row[1])) < usual, rows))
    body = [cells for _, cells in rows[len(sizes) or 1 :]]
    if len(body) < 2 or all(sum(map(bool, cells)) == at for at, (_, cells) in enumerate(rows, 1)):
        return 0, ()  # a triangle begins with one number too
    if len(first) == 2 and len(sizes) > 1 and str(len(_numbers_of(sizes[1][1]))) in first:
        return 0, ()  # the sizes count the next line, which may be supplies
    nodes = _count_of_nodes(body)
    if not sizes:
        if width == 2 and len(body) >= _LEAST_PAIRS and first == [str(nodes), str(len(body))]:
            doubt = f"{name}, line {top[0]} is taken to count the nodes and links; if it is data, put a header above it"
            return top[0] + 1, (doubt,)
        return 0, ()
    is_regular = all(len(cells) == width for cells in body)
    heights = [str(len(body))]
    if is_regular or not any(map(NUMBER.fullmatch, body[0])):
        heights += [str(len(body) - 1), str(nodes)]  # a header or a depot may go uncounted
    counts = [*heights, str(width)]
    numbers = [number for _, cells in sizes for number in _numbers_of(cells)]
    is_counted = first[0] in counts and any(number in heights for number in numbers)
    is_counted |= is_regular and len(body) > _LEAST_PAIRS and first[1:] == heights[:1]  # some nodes may have no link
    # Other short lines may be supplies, or a header with no corner.
    is_lone = is_regular and all(len(cells) == len(_numbers_of(cells)) == 1 for _, cells in sizes)
    if not (is_counted or is_lone) or (len(first) > 1 and sorted(cells[0] for cells in body) == sorted(first)):
        return 0, ()
    # Each count explains one number, so the second 10 of `10 10` above ten stops may be a capacity.
    spare = Counter(numbers) - Counter(counts)
    if not spare:
        return sizes[-1][0] + 1, ()
    doubt = (
        f"{name}: {listed(spare, joint=' and ')}, above the table, is not used and does not count its {len(body)} "
        "rows. If it is a capacity or another limit, give it as an option"
    )
    return sizes[-1][0] + 1, (doubt,)
