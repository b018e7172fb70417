"""Finding a tableau's supplies and demands by where they stand, when no header says which numbers they are."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ....core.errors import InputError
from ...common.links.tables import FROM, TO
from ...common.tables.attempts import remembered
from ...common.tables.grid import ROWS_SEARCHED, Cut, Grid
from ...common.tables.no_header import counts_up
from ...common.tables.table import NOTHING, is_an_amount
from .columns import DEMAND, SUPPLY_MARGIN

CROSSED_OUT = NOTHING | {"x", "m", "no", "none"}
PLACES = {  # by the name of each layout
    "margins-last": "supplies in the last column and demands in the last row",
    "margins-first": "supplies in the first column and demands in the first row",
    "lines-round": "a line of supplies above the costs and a line of demands beneath",
    "lines-first": "a line of supplies and a line of demands above the costs",
    "lines-last": "a line of supplies and a line of demands beneath the costs",
}


class Line(NamedTuple):
    """A row or a column of numbers, with its name if it has one."""

    number: int
    name: str
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))


class Tableau(NamedTuple):
    layout: str
    costs: list[Line]
    columns: list[str]  # their names, if they have any
    down: Line  # an amount for each row
    across: Line  # an amount for each column
    corner: str = ""

    @property
    def is_transposed(self) -> bool:
        """Whether a margin's name says that the rows are the destinations."""
        return DEMAND.fits(self.down.name) or SUPPLY_MARGIN.fits(self.across.name)

    @property
    def could_be_a_matrix(self) -> bool:
        """Whether no cell is missing from the block of numbers, and none is a total."""
        if self.layout.startswith("lines"):
            return len(self.down.cells) == len(self.across.cells) and not self.is_labelled
        return bool(self.corner) and not self.corner.strip("0.,")

    @property
    def is_labelled(self) -> bool:
        names = self.down.name, self.across.name
        return any(map(SUPPLY_MARGIN.fits, names)) and any(map(DEMAND.fits, names))


def is_a_word(cell: str) -> bool:
    return not is_an_amount(cell) and cell.casefold() not in CROSSED_OUT


def split_at_spaces(grid: Grid) -> Grid:
    """Lines of unequal length show no delimiter, and so arrive as one cell each."""
    if any(len(cells) > 1 for _, cells in grid.rows):
        return grid
    return replace(grid, rows=[(line, cells[0].split()) for line, cells in grid.rows])


def without_size(grid: Grid) -> Grid:
    """A bare matrix without a first line that gives its numbers of rows and columns, or one number for both."""
    if grid.frame is not None or len(grid.rows) < 3 or grid.has_header:
        return grid
    (_, top), *rows = split_at_spaces(grid).rows
    size, widths = list(filter(None, top)), {len(cells) for _, cells in rows}
    is_a_size = len(size) < 3 and len(size) < min(widths) == max(widths)
    is_a_size = is_a_size and [size[0], size[-1]] == [str(len(rows)), str(min(widths))]
    return replace(grid, rows=rows) if is_a_size else grid


def could_be_an_edge_list(grid: Grid) -> bool:
    """Whether each row begins with another pair of a few numbered nodes, which count up or are in order."""
    rows = [cells for _, cells in split_at_spaces(grid).rows] if grid.frame is None else []
    if len(rows) < 4 or not all(
        len(row) == len(rows[0]) > 2 and row[0].isdecimal() and row[1].isdecimal() for row in rows
    ):
        return False
    pairs = [(int(row[0]), int(row[1])) for row in rows]
    tails, nodes = [tail for tail, _ in pairs], sorted({node for pair in pairs for node in pair})
    are_few = len(nodes) <= len(pairs) + 1 and len(rows[0]) < len(rows)
    return are_few and len(set(pairs)) == len(pairs) and (counts_up(nodes) or tails == sorted(tails))


def _without_blank_columns(lines: Sequence[Line]) -> list[Line]:
    width = max(len(line.cells) for line in lines)
    blank = {at for at in range(width) if not any(any(line.cells[at : at + 1]) for line in lines)}
    return [line._replace(cells=[cell for at, cell in enumerate(line.cells) if at not in blank]) for line in lines]


def _with_names(lines: list[Line]) -> list[Line]:
    """Take each row's name from a column of names, or else from a word with which it begins."""
    for at in (0, 1):
        names = ["".join(line.cells[at : at + 1]) for line in lines]
        is_numbered = at == 0 and len(lines) > 2 and counts_up(names[:-1]) and not is_an_amount(names[-1])
        if is_numbered or 2 * sum(map(is_a_word, names)) >= len(lines):
            return [
                line if is_an_amount(name) and not is_numbered else Line(line.number, name, _but(line.cells, at))
                for line, name in zip(lines, names)
            ]
    return [Line(each.number, each.cells[0], each.cells[1:]) if is_a_word(each.cells[0]) else each for each in lines]


def _but(cells: list[str], at: int) -> list[str]:
    return cells[:at] + cells[at + 1 :]


def _header_and_lines(grid: Grid) -> tuple[list[str], list[Line]]:
    """The names along the top, and the lines of numbers. A title names the line beneath it."""
    header, lines, title = list[str](), list[Line](), ""
    for number, cells in split_at_spaces(grid).rows:
        filled = list(filter(None, cells))
        numbers = [cell for cell in filled if is_an_amount(cell)] if len(lines) < 2 else filled[-2:]
        counts = not lines and not is_an_amount(cells[0]) and len(numbers) > 1 and counts_up(numbers)
        if any(map(is_an_amount, numbers)) and not counts and not cells[0].startswith("#"):
            lines.append(Line(number, title, cells))
            title = ""
        elif len(filled) == 1 or filled[-1].endswith(":") or cells[0].startswith("#"):
            title = " ".join(filled)
        elif len(lines) < 2 and not header:
            header = cells
        else:
            lines.append(Line(number, "", cells))
    return header, lines


def _arrangements(header: list[str], lines: list[Line]) -> Iterator[Tableau]:
    """Each layout's way of dividing the lines, whether or not their lengths agree."""
    *body, last = lines
    body, across = _without_blank_columns(body), last._replace(cells=last.filled)
    width = len(body[0].cells) - 1
    down = Line(0, "".join(header[-1:]), ["".join(line.cells[-1:]) for line in body])
    costs = [line._replace(cells=line.cells[:-1]) for line in body]
    names = [*filter(None, header[:-1])][-width:]
    corner = " ".join(across.cells[width:])
    yield Tableau("margins-last", costs, names, down, across._replace(cells=across.cells[:width]), corner)

    body, demands = _without_blank_columns(lines[1:]), lines[0].filled
    width = len(body[0].cells) - 1
    down = Line(0, "", ["".join(line.cells[:1]) for line in body])
    costs = [line._replace(cells=line.cells[1:]) for line in body]
    # With no names down the side, a word in the corner could be that of either margin.
    top = Line(lines[0].number, lines[0].name if body[0].name else "", demands[-width:])
    yield Tableau("margins-first", costs, [*filter(None, header)][-width:], down, top, " ".join(demands[:-width]))

    for layout, places in (("lines-round", (0, -1)), ("lines-first", (0, 1)), ("lines-last", (-2, -1))):
        one, other = (lines[at]._replace(cells=lines[at].filled) for at in places)
        body = [line for line in lines if line.number not in (one.number, other.number)]
        if body:
            costs = _without_blank_columns(body)
            is_swapped = len(one.cells) != len(costs) or (len(other.cells) == len(costs) and DEMAND.fits(one.name))
            names = [*filter(None, header)][-len(costs[0].cells) :]
            found = Tableau(layout, costs, names, *((other, one) if is_swapped else (one, other)))
            # Rows that all have names, or a header, are a table's unless two of them say otherwise.
            if found.is_labelled or not (header or costs[-1].name):
                yield found


def totals(tableau: Tableau, grid: Grid) -> tuple[float, float]:
    """The sums of the two margins."""
    assert grid.notation is not None
    down, across = (abs(sum(grid.notation.parse(each.cells, str))) for each in (tableau.down, tableau.across))
    return down, across


def _holds_together(tableau: Tableau, grid: Grid) -> bool:
    """Whether the lengths agree, the costs are numbers, and any corner is a total or 0."""
    height, width = len(tableau.down.cells), len(tableau.across.cells)
    if len(tableau.costs) != height or {len(line.cells) for line in tableau.costs} != {width}:
        return False
    if min(height, width) < 2 or len(tableau.columns) not in (0, width):
        return False
    if any(is_a_word(cell) for line in tableau.costs[:ROWS_SEARCHED] for cell in line.cells[:ROWS_SEARCHED]):
        return False
    with contextlib.suppress(InputError):
        sums, corner = totals(tableau, grid), tableau.corner if is_an_amount(tableau.corner) else "0"
        assert grid.notation is not None
        return any(math.isclose(grid.notation.parse([corner], str)[0], each) for each in (0, *sums))
    return False


def _tableaux(grid: Grid) -> list[Tableau]:
    top = grid.top()[0]
    if grid.frame is not None or (FROM.among(top) and TO.among(top[1:3])) or without_size(grid) is not grid:
        return []
    header, lines = _header_and_lines(grid)
    while header and not header[-1] and not any(any(line.cells[len(header) - 1 :]) for line in lines):
        header = header[:-1]
    for skipped in (2, 1, 0):  # a file may begin with the numbers of its rows and its columns
        sizes = sorted(cell for line in lines[:skipped] for cell in line.filled)
        if len(sizes) != (2 if skipped else 0) or len(lines) < skipped + 3:
            continue
        body = _with_names(_without_blank_columns(lines[skipped:]))
        found = [each for each in _arrangements(header, body) if _holds_together(each, grid)]
        found = [t for t in found if sizes in ([], sorted(str(len(each.cells)) for each in (t.down, t.across)))]
        if found:
            return [each for each in found if each.is_labelled] or found
    return []


def tableaux(grid: Grid) -> list[Tableau]:
    """The ways in which a file's numbers could be costs, supplies and demands."""
    return remembered(("tableaux", grid), lambda: _tableaux(grid))


def evident_tableau(grid: Grid) -> Tableau | None:
    """The only one whose margins are labelled, or balance."""
    found = [each for each in tableaux(grid) if each.is_labelled or _balances(each, grid)]
    return found[0] if len(found) == 1 else None


def _balances(tableau: Tableau, grid: Grid) -> bool:
    # The last row and column of a matrix of distances balance too.
    is_symmetric = tableau.could_be_a_matrix and bool(tableau.corner) and tableau.down.cells == tableau.across.cells
    return math.isclose(*totals(tableau, grid)) and not is_symmetric


def labelled_table(tableau: Tableau, grid: Grid) -> Cut:
    """The tableau as it would be with a name on every row and column, and its sources down the side."""
    down, across, costs = tableau.down.cells, tableau.across.cells, [line.cells for line in tableau.costs]
    numbers, rows, columns = [line.number for line in tableau.costs], [c.name for c in tableau.costs], tableau.columns
    if tableau.is_transposed:
        down, across, costs, rows, columns = across, down, [list(each) for each in zip(*costs)], columns, rows
        numbers = list(range(1, len(costs) + 1))
    header = ["cost", *names_or_numbers(columns, "destination", len(across)), "supply"]
    names = names_or_numbers(rows, "source", len(down))
    body = [(number, [name, *cells, supply]) for number, name, cells, supply in zip(numbers, names, costs, down)]
    # Every line from the first is used, so none is a title.
    cut = grid.cut((0, header), [(grid.rows[0][0], ["demand", *across]), *body])
    titles = tuple(" ".join(filter(is_a_word, cells[:1])) for _, cells in grid.rows[:2])
    table = replace(cut.table, row_noun="column") if tableau.is_transposed else cut.table
    return cut._replace(table=table, titles=titles)


def names_or_numbers(names: Sequence[str], noun: str, count: int) -> list[str]:
    return list(names) if names and all(names) else [f"{noun} {at + 1}" for at in range(count)]
