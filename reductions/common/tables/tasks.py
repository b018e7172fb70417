"""A table of tasks and their precedence relations, as assembly lines and projects have."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError
from ..values.labels import Labels, is_missing, plain
from ..values.lists import printed_list
from .faults import BadCell, refuse
from .grid import Grid
from .headers import NAMING, Column, Holds, header_key
from .layouts import Evidence, Layout, Proposal, Ranks, Told
from .ledger import Ledger
from .matching import as_list, rows_naming_others, with_blanks_filled
from .table import Table

_TASKS = "task activity job operation op step element work"
TASK = Column(
    "name of each task",
    "task activity id task_id activity_id name task_name element job",
    also="operation op step work_element act vorgang aufgabe tâche actividad tarea activiteit taak attività",
    extra=NAMING + " letter work",
    weak="no nr number key ref code item description outline_number outline wbs",
    rivals_matter=False,
    names_rows=True,
)
DURATION = Column(
    "duration",
    "duration time processing_time minutes hours days weeks seconds task_time",
    also="dur run runtime process processing proc machining takes lasts how_long dauer durée duración duur durata "
    "tiempo temps zeit p pj pij smv sam estimate",
    extra=_TASKS + " time total unit piece normal original performance machine press print repair test",
    weak="length cycle_time total_cycle_time batch_time months",
    dimension="time",
    per=r"(\d+ )?piece|\d+|batch|lot|job|order|task|operation",
)
PREDECESSORS = Column(
    "predecessors",
    "predecessors predecessor preds pred after depends_on dependencies immediate_predecessors follows requires",
    also="preceding preceded_by precedence precedent prerequisite prereq depends dependent_on waits_on waits "
    "blocked_by previous prior needs vorgänger prédécesseurs antécédents predecesoras precedentes "
    "predecessori voorgangers tasks_that_must_precede",
    extra=f"{_TASKS} {NAMING} must come start only first second third other list",
    several=True,
    holds=Holds.OTHER_ROWS,
)
SUCCESSORS = Column(
    "successors",
    "successors",
    also="succ succs followed_by follower following precedes next blocks before nachfolger successeurs",
    extra=f"{_TASKS} {NAMING} must come first second third other list",
    several=True,
    holds=Holds.OTHER_ROWS,
)
_EXTRA, _OWN = f"{NAMING} task activity", "task activity"
_EARLIER = Column(
    "earlier activity", "predecessor from source", "pred depends_on prerequisite", _EXTRA, _OWN, holds=Holds.ENDS
)
_LATER = Column("later activity", "successor to target", "succ", _EXTRA, _OWN, holds=Holds.ENDS)
PAIRS = Layout("pairs", "a row for each link", (_EARLIER, _LATER))
PRECEDENCES = "the precedences"  # what messages call a second table, of pairs
_LEAST_AHEAD = 3  # links that show which way a list runs
_NONE = ("-", "–", "—", "--", "none", "n/a", "na", "nil", "nothing", "start", "end")
_LINK = re.compile(r" [FS]{2}([-+][\d.]+)?$")  # a kind and a lag, as a tidy table writes them after a name
_BRACKETED = re.compile(r"\[.*\]|\([^()]*\)|\{[^{}]*\}")
_RANGE = re.compile(r"(\S+?) ?(?:\.\.|–|-| to | through ) ?(\S+)")


def listed_in(cell: object, labels: Labels) -> list[Any]:
    """The names in a cell such as "A, B", "A;B", "A B" or "['A', 'B']". A name may itself hold spaces or commas."""
    if isinstance(cell, list | tuple | set | frozenset | np.ndarray):
        return [plain(name) for name in cell if not is_missing(name)]
    if isinstance(cell, str) and labels.find(cell) is None:
        if (items := printed_list(cell)) is not None:
            items = [item.removesuffix(".0") if labels.find(item) is None else item for item in items]
            return [name for item in items for name in _names_in(item, labels)]
        if _BRACKETED.fullmatch(cell):
            cell = cell[1:-1].replace("'", "")
    return _names_in(cell, labels)


def _names_in(cell: object, labels: Labels) -> list[Any]:
    if cell is None or (cell in (0, "0") and labels.find(0) is None):
        return []
    if not isinstance(cell, str) or any(labels.find(name) is not None for name in (cell, _LINK.sub("", cell))):
        return [cell]
    if cell.strip().casefold() in _NONE:
        return []
    names: list[str] = []
    for part in map(str.strip, re.split(r"[;|]" if re.search(r"[;|]", cell) else r"[,\n]", cell)):
        words = [word for word in re.split(r"[,\s&]+", part) if word and (word != "and" or word in labels)]
        halves = re.split(r" and | & | \+ ", part)
        if labels.find(part) is not None:
            names.append(part)
        elif part.isalpha() and all(letter in labels for letter in part) and all(len(str(n)) == 1 for n in labels):
            names += part  # AB, where every name is one letter
        elif all(labels.find(re.split("[+-]", word)[0]) is not None or labels.find(word) is not None for word in words):
            names += words
        else:
            names += halves if all(labels.find(half) is not None for half in halves) else [part]
    return names


def in_range(name: object, labels: Labels) -> list[Hashable]:
    """The tasks that "1-3" or "A to C" stands for; none if it is no such range."""
    found = _RANGE.fullmatch(str(name))
    first, last = (labels.find(found[end]) for end in (1, 2)) if found else (None, None)
    if first is None or last is None or first >= last or labels.find(name) is not None:
        return []
    return labels.take(range(first, last + 1))


class Mention(NamedTuple):
    """One entry in a cell of predecessors or successors, on a `row` that belongs to `task`."""

    row: int
    task: int
    text: Any
    is_successor: bool


class Tasks(NamedTuple):
    """`table` has a row for each task. `listed` may have several, and `owners` gives the task of each of its rows."""

    names: Labels
    table: Table
    listed: Table
    owners: Sequence[int]

    def mentions(self) -> Iterator[Mention]:
        for column in (PREDECESSORS, SUCCESSORS):
            for header in self.listed.find_all(column):
                for row, cell in enumerate(self.listed.cells(header)):
                    for text in listed_in(cell, self.names):
                        yield Mention(row, self.owners[row], text, column is SUCCESSORS)

    def named_by(self, text: Any, row: int) -> list[Hashable]:
        """The task that a mention on a row of `listed` names, or those of its range. An unknown one is refused."""
        names, table = self.names, self.listed
        if (position := names.find(text)) is not None:
            return [names[position]]
        if others := in_range(text, names):
            return others
        headers = [*table.find_all(PREDECESSORS), *table.find_all(SUCCESSORS)]
        header = next((h for h in headers[1:] if text in listed_in(plain(table.columns[h][row]), names)), headers[0])
        refuse(BadCell(table, row, header, f"unknown {names.noun} {text!r}", lambda: names.hint(text)))
        return []


def task_header(table: Table, ranks: Ranks) -> list[Hashable]:
    """Choose the column that identifies tasks. Between an id and a name, it is the one that predecessors refer to."""
    links = [header for column in (PREDECESSORS, SUCCESSORS) for header in column.among(table.columns)]
    cells = [str(cell) for header in links for cell in table.sample(header)]
    mentions = [text.removesuffix(".0") for cell in cells for text in printed_list(cell) or [cell]]
    usual = [header_key(name) for name in TASK.names.split()]

    def fit(header: Hashable) -> tuple[float, int, int]:
        names = {str(cell).removesuffix(".0") for cell in table.cells(header) if cell is not None}
        starts = ((text[: end.start()] for end in re.finditer(r"(?<=\d)(?!\d)|\b|$", text[:200])) for text in mentions)
        matched = sum(max((len(start) for start in own if start in names), default=0) for own in starts)
        place = usual.index(header_key(header)) if header_key(header) in usual else len(usual) + ranks[header]
        return matched, len(names), -place

    return list(ranks) if len(ranks) == 1 else [max(ranks, key=fit)]


def lists_later_rows(table: Table, names: Hashable, headers: Sequence[Hashable]) -> bool:
    """Whether these columns name only rows further down. Tasks are listed as they are done, so those are successors."""
    labels = Labels.distinct(map(str, table.cells(names)), "task")
    if len(labels) < len(table) or any(map(PREDECESSORS.resembles, headers)):
        return False
    cells = [each for header in headers for each in enumerate(table.cells(header))]
    are_later = [(labels.find(name) or 0) > row for row, cell in cells for name in listed_in(cell, labels)]
    return len(are_later) >= _LEAST_AHEAD and all(are_later)


def as_tasks(layout: Layout, grid: Grid, told: Told) -> Proposal:
    """Propose a list of tasks. If no header names the predecessors, a column that lists other tasks is taken."""
    proposal = as_list(layout, grid, told)
    table = proposal.table
    if PREDECESSORS not in layout.columns or table.has(PREDECESSORS) or table.has(SUCCESSORS) or proposal.fault:
        return proposal
    linking = [h for h in proposal.free if len(table.sample(h)) < len(table) and rows_naming_others(table, h)]
    if len(linking) != 1 or not table.has(TASK) or set(proposal.missing) - {PREDECESSORS}:
        return proposal
    words = set(table.header(linking[0]).words)
    column, other = PREDECESSORS, SUCCESSORS
    if words & {"before", "next", "enable", "unlock"} and "task" not in words:
        column, other = other, column
    how = f"confirm that with {table.option_for(column)}, or say {other.key} instead"
    if column == PREDECESSORS and lists_later_rows(table, table.find(TASK), linking):
        how += ", which is likelier, since it names only rows further down"
    proposal = replace(proposal.using(linking, column, Evidence.ASSUMED), lacking=None)
    return proposal.doubting(f"{table.name}: column {linking[0]!r} is taken as the {column.purpose}; {how}")


def tasks_of(table: Table, noun: str, by_link: Sequence[Column] = ()) -> Tasks:
    """The tasks of a table, in which a task may repeat for each predecessor. The columns `by_link` may then differ."""
    links = [header for column in (PREDECESSORS, SUCCESSORS, *by_link) for header in table.find_all(column)]
    if not table.has(TASK):
        return Tasks(Labels(table.rows, noun), table, table, range(len(table)))
    if not any(name is None and time is not None for name, time in zip(table.cells(TASK), table.cells(DURATION))):
        table = with_blanks_filled(table, TASK)
    (names,) = table.labels(TASK)
    labels = Labels.distinct(names, noun)
    if len(labels) == len(names):
        return Tasks(labels, table, table, range(len(table)))
    owners = labels.positions(names)
    first = np.unique(owners, return_index=True)[1]
    mentioned = list(zip(names, *(map(str, table.cells(header)) for header in links)))
    (name, *_), count = Counter(mentioned).most_common(1)[0]
    if count > 1:
        raise InputError(f"{noun} {name!r} is listed more than once; each needs a name of its own")
    for header in (table.roles or {}).keys() - links:
        cells = table.cells(header)
        for row, cell in enumerate(cells):
            if cell is not None and cell != cells[first[owners[row]]]:
                raise InputError(
                    f"{table.row(row)}: {noun} {names[row]!r} is listed more than once, with another {header!r}"
                )
    return Tasks(labels, table.only(first.tolist()), table, owners.tolist())


def with_links(tasks: Tasks, given: object, ledger: Ledger, by_link: tuple[Column, ...] = ()) -> Tasks:
    """The tasks with the links of a second table, in place of any of their own. It may have the columns `by_link`."""
    for column in (PREDECESSORS, SUCCESSORS, *by_link):
        ledger.set_aside(tasks.table, column, "the links are those of the second table")
    grid, names = Grid.of(given, PRECEDENCES), tasks.names
    if grid.frame is None and grid.has_header is None and None not in map(names.find, grid.rows[0][1][:2]):
        grid = grid.with_header(False)
    pairs = ledger.read(grid, (replace(PAIRS, optional=by_link),), PRECEDENCES)
    starts, rows = set(map(str, pairs.cells(_EARLIER))), []
    for row, (earlier, later) in enumerate(zip(pairs.cells(_EARLIER), pairs.cells(_LATER))):
        if is_missing(later) and not is_missing(earlier) and TASK.fits(pairs.find(_LATER)):
            raise InputError(f"{pairs.cell(row, _LATER)} is empty; name the {names.noun} that waits for {earlier!r}")
        # A diagram may close with an "end" that is no task. Only a lag on the way to it could matter.
        is_the_end = str(later).casefold() in _NONE and names.find(later) is None and later not in starts
        if not is_missing(later) and (not is_the_end or any(map(pairs.has, by_link))):
            rows.append(row)
    pairs = pairs.only(rows)
    owners = [names.position(name, pairs.row(row)) for row, name in enumerate(pairs.cells(_LATER))]
    return tasks._replace(listed=pairs.with_columns({PREDECESSORS: pairs.cells(_EARLIER)}), owners=owners)


def mention_columns(mentions: Sequence[Sequence[str]]) -> dict[str, list[str | None]]:
    """The predecessors for a tidy table: one column, or numbered columns if some name contains a separator."""
    if not any(re.search(r"[;|]", text) for own in mentions for text in own):
        return {"predecessors": ["; ".join(own) or None for own in mentions]}
    places = range(max(map(len, mentions)))
    return {f"predecessor {at + 1}": [own[at] if at < len(own) else None for own in mentions] for at in places}
