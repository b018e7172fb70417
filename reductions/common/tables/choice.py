"""Choosing among an application's layouts: each makes a proposal, and the one with the best evidence wins."""

from collections.abc import Sequence
from dataclasses import replace

from ....core.errors import Fault, InputError
from ..units.clocks import folded
from ..units.quantities import Quantity
from ..units.units import MOMENT
from ..values.labels import listed
from .grid import Grid
from .headers import Holds
from .layouts import Evidence, Layout, Proposal, Told
from .matching import as_list
from .no_header import corner_names_a_row, has_a_first_row_of_data, has_data_for_headers, is_headless, may_lack_a_header
from .table import NO_LIMIT, is_an_amount

_NO_HEADER = "has no header row: its first row holds data. Add one, or say what each column is"


def _proposal(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    """A layout's proposal. If making it fails, the error counts against this layout alone."""
    try:
        return (layout.propose or as_list)(layout, grid, told)
    except InputError as error:
        failed = Proposal.of(layout, grid.under(grid.first_wide_row()), told)
        return replace(failed, failure=error, lacking=f"is not laid out as {layout.summary}")


def _is_borne_out(proposal: Proposal, *, wholly: bool) -> bool:
    """Whether the columns that are taken as measurements hold numbers: wholly, or for the most part."""
    table = proposal.table
    for header, column in (table.roles or {}).items():
        if column.dimension in (None, MOMENT) or isinstance(table.columns[header], Quantity):
            continue
        cells = [cell for cell in table.sample(header) if folded(cell) not in NO_LIMIT | {"x"}]
        words = sum(str(cell)[0].isalpha() and not is_an_amount(cell) for cell in cells)
        if words > (0 if wholly else len(cells) / 2):
            return False
    return True


def _is_plain(proposal: Proposal) -> bool:
    """Whether headers name all that the layout needs, and the cells agree."""
    named = {column.key for column, evidence in proposal.evidence.items() if evidence >= Evidence.NAMED}
    has_all = all(any(column.key in named for column in group) for group in proposal.layout.groups)
    return has_all and not proposal.lacking and not proposal.doubts and _is_borne_out(proposal, wholly=False)


def _turned_proposal(layout: Layout, grid: Grid, told: Told) -> Proposal | None:
    if not layout.may_turn or grid.shape[0] > layout.most_turned or grid.turned is None:
        return None
    turned = _proposal(layout, grid.turned, told)
    # Headers that are only guessed at are no reason to transpose a table.
    is_named = turned is not None and not turned.lacking and turned.strength >= 2 * len(turned.evidence) - 1
    return turned if is_named else None


def _is_by_chance(turned: Proposal) -> bool:
    """Whether only a few names down a long list look like headers, and those are not the first."""
    roles = turned.table.roles or {}
    return len(turned.free) > 2 * len(roles) and not all(header in roles for header in list(turned.table.columns)[:2])


def _proposals(layouts: Sequence[Layout], grid: Grid, told: Told) -> tuple[list[Proposal], list[Proposal]]:
    """All the proposals, and those that fit and that their cells bear out.

    A table that is plain as it stands is never transposed, since its names may happen to look like headers.
    """
    upright = [_proposal(layout, grid, told) for layout in layouts]
    is_plain = any(map(_is_plain, filter(None, upright)))
    proposals, sound = [], []
    for layout, own in zip(layouts, upright):
        turned = None if is_plain or (own and not own.lacking) else _turned_proposal(layout, grid, told)
        for proposal in filter(None, (own, turned)):
            proposals.append(proposal)
            is_by_chance = proposal is turned and _is_by_chance(proposal)
            if not proposal.lacking and not is_by_chance and _is_borne_out(proposal, wholly=proposal is turned):
                sound.append(proposal)
    return proposals, sound


def _with_header_judged(proposal: Proposal, grid: Grid, told: Told) -> Proposal:
    """The proposal with a warning if it takes for names a top row that could be data."""
    table = proposal.table
    if proposal.agreeing or grid.has_header is not None or not may_lack_a_header(grid, proposal.layout.columns):
        return proposal
    line, top = grid.rows[grid.first_wide_row()]
    if line in table.rows or top in table.columns.values() or not {*filter(None, top)} <= table.columns.keys():
        return proposal
    if told.names(top[0]) and not is_an_amount(top[0]):
        return proposal
    if corner_names_a_row(grid):
        raise InputError(f"{grid.name} {_NO_HEADER}.", hints=[{"header": False}])
    return proposal.doubting(
        f"{grid.name}: {grid.row_noun} {line} is taken as the header, though it holds numbers; say which it is "
        f"with header=False or header={line} (--no-header or --header {line})"
    )


def _doubts_of_a_short_row(proposal: Proposal, grid: Grid) -> list[str]:
    """A warning if a list with no header begins with a few numbers, which may be sizes that miscount it."""
    if grid.has_header is not False or grid.frame is not None or "column 2" not in proposal.table.columns:
        return []
    (line, top), *rest = grid.rows
    is_short = bool(rest) and all(len(cells) > len(top) for _, cells in rest) and all(map(is_an_amount, top))
    if not is_short or any(column.holds is Holds.OTHER_ROWS for column in proposal.evidence):
        return []
    return [f"{grid.name}: {grid.row_noun} {line} is read as a row, though it is short; if it gives sizes, delete it"]


def _is_only_a_first_row(proposal: Proposal, grid: Grid) -> bool:
    """Whether nothing is understood but a column of names, whose header is as much a name as the rest."""
    if grid.frame is not None or grid.has_header is not None or proposal.strength > Evidence.ASSUMED:
        return False
    has_names = any(column.names_rows for column in proposal.evidence)
    return (
        has_names and proposal.table.rows[0] != grid.rows[0][0] and is_headless(grid) and has_a_first_row_of_data(grid)
    )


def _described(proposal: Proposal) -> str:
    roles = [f"{header!r} as {column.key}" for header, column in (proposal.table.roles or {}).items()]
    return f'"{proposal.layout.name}" ({proposal.layout.summary}), with {listed(roles, 6)}'


def _misfit(nearest: Proposal, grid: Grid, command: str | None) -> InputError:
    """The error for a table that fits no layout. It ends with an example, for where no option can help."""
    layout, table = nearest.layout, nearest.table
    message = f"{table.name} {nearest.lacking}."
    if grid.frame is None and grid.has_header is None and is_headless(grid) and nearest.missing and not nearest.hints:
        message = f"{table.name} {_NO_HEADER}."
    elif has_data_for_headers(grid) and nearest.missing:
        message += " Its headers look like a row of data; if its file has no header row, give pandas header=None."
    if layout.example:
        example = " / ".join(layout.example.splitlines()[:2])
        message += f' The nearest layout is "{layout.name}": {layout.summary}, as in {example}'
    if layout.example and command is not None:
        message += (
            f". For one to fill in, run `nicholson template {command} --layout {layout.name} --output example.csv`"
        )
    faults = [Fault(table.name, None, column.key, "is missing") for column in nearest.missing]
    return InputError(message, faults=faults, hints=nearest.hints)


def best_proposal(grid: Grid, layouts: Sequence[Layout], told: Told, command: str | None = None) -> Proposal:
    """The strongest proposal that fits. It is an InputError if none fits, or if two different ones tie.

    `command` names the command whose templates the error suggests.
    """
    tried = [layout for layout in layouts if layout.name == told.layout] or layouts
    proposals, sound = _proposals(tried, grid, told)
    if not proposals:
        proposals = [as_list(tried[0], grid, told).unfit(f"is not laid out as {tried[0].summary}")]
    fitting = sound or [proposal for proposal in proposals if proposal.lacking is None]
    best = max(fitting or proposals, key=lambda proposal: proposal.strength)
    failures = [proposal.failure for proposal in proposals if proposal.failure]
    if failures and not fitting:
        raise failures[0]
    if best.lacking is not None and (best.fault is None or len(best.table)):
        raise _misfit(best, grid, command)
    if best.fault is not None:
        raise InputError(best.fault, hints=best.hints)
    if _is_only_a_first_row(best, grid):
        raise _misfit(best.unfit(_NO_HEADER), grid, command)
    for other in fitting:
        is_the_same = (other.table.roles, other.layout.tidy) == (best.table.roles, best.layout.tidy)
        if other.strength == best.strength and not is_the_same and other.fault is None:
            raise InputError(
                f"{grid.name} could be read in two ways: as {_described(best)}; or as {_described(other)}. "
                "Say which with layout= or --layout",
                hints=[{"layout": best.layout.name}, {"layout": other.layout.name}],
            )
    best = replace(best, doubts=(*grid.doubts, *_doubts_of_a_short_row(best, grid), *best.doubts))
    return _with_header_judged(best, grid, told)
