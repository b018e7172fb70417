"""A `Layout` is a shape of table that an application declares. A `Proposal` is its reading of one grid."""

import contextlib
import enum
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ....core.errors import InputError
from ..units.units import WorkingTime
from .grid import MOST_ATTRIBUTES, Cut, Grid
from .headers import Column, Rank, header_key
from .relevance import could_matter
from .table import Table, could_be_a_position
from .table_keys import MAIN, means

Ranks = Mapping[Hashable, Rank]  # the headers that could serve a purpose
ColumnChoices = Mapping[str, Hashable | Sequence[Hashable]]
Relevance = Callable[[object, Iterable[object]], bool]  # from its header and cells, whether an unused column matters
# From the candidate headers and their ranks: the one to use, and then any whose omission deserves a warning.
Pick = Callable[[Table, Ranks], Sequence[Hashable]]


class Evidence(enum.IntEnum):
    """How sure it is that a column serves its purpose. The values add up to a proposal's strength."""

    ASSUMED = 1
    NAMED = 2  # by a header whose every word is understood, or by cells that could be nothing else
    TOLD = 3  # by the user


def _is_a_position(name: Hashable, grid: Grid) -> bool:
    if not could_be_a_position(name) or int(str(name)) > grid.shape[1]:
        return False
    return str(name) not in map(str, grid.under(grid.first_wide_row()).table.columns)


@dataclass(frozen=True)
class Told:
    """What the user said of their tables, through `columns=`, `layout=` and `dayfirst=`."""

    columns: Mapping[str, list[Hashable]] = field(default_factory=dict)
    layout: str | None = None
    dayfirst: bool | None = None
    working: WorkingTime | None = None  # as the options' calendar has it
    claimed: frozenset[str] = frozenset()  # the keys of `columns` that are known to be meant for a certain table
    key: str = MAIN  # of the table that this was said of

    @classmethod
    def of(cls, columns: ColumnChoices | None, layout: str | None, dayfirst: bool | None) -> "Told":
        if not isinstance(columns, Mapping | None):
            raise InputError('columns must map purposes to headers, as in columns={"latest": "Shuts at"}')
        if dayfirst not in (None, True, False):
            raise InputError(f"dayfirst must be True or False, not {dayfirst!r}")
        named = {
            str(key): list(headers) if isinstance(headers, list | set | tuple) else [headers]
            for key, headers in (columns or {}).items()
        }
        return cls(named, layout, dayfirst)

    def headers_for(self, column: Column, among: Sequence[Column]) -> list[Hashable] | None:
        """The headers that the user gave for `column`, or None. A key counts for the purpose that it fits best."""
        for key, headers in self.columns.items():
            purpose = key.rpartition(".")[2]
            ranks = {each: rank for each in (*among, column) if (rank := each.rank(purpose)) is not None}
            if ranks and column == min(ranks, key=ranks.__getitem__):
                return headers
        return None

    def for_table(self, key: str, file: str) -> "Told":
        """What was said of all tables, overridden by what was said of this one, as `vehicles.capacity` is."""
        columns = {name: headers for name, headers in self.columns.items() if "." not in name}
        claimed = self.claimed
        for name, headers in self.columns.items():
            table, dot, purpose = name.rpartition(".")
            if dot and means(table, key, file):
                columns[purpose] = [*headers, *columns.get(purpose, ())] if purpose == "ignore" else headers
                claimed -= {purpose}
        return replace(self, columns=columns, claimed=claimed, key=key)

    def without_positions(self, grid: Grid) -> "Told":
        """What reaches a further table. A position that names no table would fit them all, and is for the first."""
        kept = {
            name: [header for header in headers if "." in name or not _is_a_position(header, grid)]
            for name, headers in self.columns.items()
        }
        return replace(self, columns={name: own for name, own in kept.items() if own or not self.columns[name]})

    def claimed_by(self, columns: Iterable[Column], headers: Iterable[Hashable]) -> "Told":
        """A copy in which a table claims each key that is one of its own and names one of its headers."""
        own, present = {header_key(column.key) for column in columns}, set(map(header_key, [*headers, None]))
        keys = {key for key, named in self.columns.items() if not present.isdisjoint(map(header_key, named))}
        return replace(self, claimed=self.claimed | {key for key in keys if header_key(key) in own})

    def about(self, layouts: Sequence["Layout"], read: Callable[["Told"], "Proposal"]) -> "Told":
        """What was said of one table among several, which `read` reads.

        A key that another table has claimed may be a synonym here. It then fills a gap, but displaces nothing.
        """
        columns = [column for layout in layouts for column in layout.columns]
        keys = {key for key in self.columns if key == "ignore" or any(column.fits(key) for column in columns)}
        own = {header_key(column.key) for column in columns}
        borrowed = {key for key in keys & self.claimed if header_key(key) not in own}
        if borrowed:
            with contextlib.suppress(InputError):
                for header, column in (read(self._only(keys - borrowed)).table.roles or {}).items():
                    keys -= {key for key in borrowed if column.fits(key) != self._only({key}).names(header)}
        return self._only(keys)

    def _only(self, keys: set[str]) -> "Told":
        return replace(self, columns={key: named for key, named in self.columns.items() if key in keys})

    @property
    def headers(self) -> list[Hashable]:
        return [header for headers in self.columns.values() for header in headers if header is not None]

    def names(self, header: Hashable) -> bool:
        return header_key(header) in map(header_key, self.headers)


@dataclass(frozen=True, eq=False)
class Layout:
    """A named shape of table. Templates, error messages and the manual's examples come from here."""

    name: str
    summary: str
    needs: tuple[Column | tuple[Column, ...], ...]  # required; of an inner tuple, any one will do
    optional: tuple[Column, ...] = ()
    example: str = ""  # as CSV
    # By default the table is a list, with a row for each item. A function may refine that reading or make its own.
    propose: "Callable[[Layout, Grid, Told], Proposal | None] | None" = None
    tidy: Callable[[Table], Table] | None = None  # reshapes the table into the application's first layout
    picks: Mapping[Column, Pick] = field(default_factory=dict)  # where the cells must decide among headers
    refused: Mapping[Column, str] = field(default_factory=dict)  # purposes that are known and not modelled, with why
    may_turn: bool = False  # whether the table may also be transposed
    most_turned: int = MOST_ATTRIBUTES  # rows of a table that is
    relevance: Relevance = could_matter

    @property
    def groups(self) -> list[tuple[Column, ...]]:
        return [(need,) if isinstance(need, Column) else need for need in self.needs]

    @property
    def columns(self) -> tuple[Column, ...]:
        return (*(column for group in self.groups for column in group), *self.optional, *self.refused)


@dataclass(frozen=True, eq=False)
class Proposal:
    """One layout's reading of a grid. The table's `roles` give the purpose of each column that is used."""

    layout: Layout
    table: Table
    evidence: Mapping[Column, Evidence] = field(default_factory=dict)
    unused: Mapping[Hashable, str | None] = field(default_factory=dict)  # why, or None where it cannot matter
    doubts: tuple[str, ...] = ()  # warnings of assumptions that could change the answer
    titles: tuple[str, ...] = ()
    agreeing: int = 0  # names that stand both down the side and along the top
    lacking: str | None = None  # why the layout does not fit
    fault: str | None = None  # the error to raise if this proposal is chosen
    hints: tuple[Mapping[str, Any], ...] = ()  # options that may help if it is refused
    failure: InputError | None = None  # what stopped it from being made, to be raised if no layout fits
    is_numbered: bool = False  # whether the headers are our own, and so would mean nothing to the user

    @classmethod
    def of(cls, layout: Layout, cut: Cut, told: Told) -> "Proposal":
        table = replace(cut.table, roles={}, told_dayfirst=told.dayfirst, working=told.working, key=told.key)
        return cls(layout, table, doubts=cut.doubts, titles=cut.titles, fault=cut.fault, is_numbered=cut.is_numbered)

    @property
    def strength(self) -> int:
        """The score in the choice of layout. Each purpose counts once, so many guessed columns add little."""
        return sum(self.evidence.values()) + self.agreeing

    @property
    def missing(self) -> list[Column]:
        """The purposes that the layout needs, and that no column serves."""
        return [group[0] for group in self.layout.groups if not any(map(self.table.has, group))]

    @property
    def free(self) -> list[Hashable]:
        """The headers that are not accounted for yet."""
        roles = self.table.roles or {}
        return [header for header in self.table.columns if header not in roles and header not in self.unused]

    def using(self, headers: Iterable[Hashable], column: Column, evidence: Evidence) -> "Proposal":
        """A copy in which these headers serve as `column`."""
        used = dict.fromkeys(headers, column)
        table = replace(self.table, roles={**(self.table.roles or {}), **used})
        unused = {header: why for header, why in self.unused.items() if header not in used}
        return replace(self, table=table, unused=unused, evidence={**self.evidence, column: evidence})

    def leaving(self, headers: Iterable[Hashable], why: str | None = None) -> "Proposal":
        """A copy in which these headers are unused: with a warning that says `why`, or silently if it is None."""
        left = dict.fromkeys(headers, why)
        roles = {header: role for header, role in (self.table.roles or {}).items() if header not in left}
        evidence = {column: weight for column, weight in self.evidence.items() if column in roles.values()}
        return replace(self, table=replace(self.table, roles=roles), unused={**self.unused, **left}, evidence=evidence)

    def reopening(self, headers: Iterable[Hashable]) -> "Proposal":
        """A copy in which these headers are free again."""
        return replace(self.leaving(headers), unused=self.unused)

    def doubting(self, doubt: str) -> "Proposal":
        return replace(self, doubts=(*self.doubts, doubt))

    def assuming(self, assumption: str, told: Told) -> "Proposal":
        """A copy that warns of an assumption about the table's shape, unless the user has named this layout."""
        name = self.layout.name
        if told.layout == name:
            return self
        return self.doubting(f'{self.table.name}: {assumption}. To confirm it, say layout="{name}" or --layout {name}')

    def unfit(self, why: str, *hints: Mapping[str, Any]) -> "Proposal":
        return replace(self, lacking=self.lacking or why, hints=(*self.hints, *hints))
