"""Reading a problem's tables, and recording which column served as what, in which unit, and which went unused."""

import functools
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import NamedTuple

from ....core.errors import InputError, warn
from ..units.units import WorkingTime
from ..values.labels import listed
from .attempts import Seen, recorded
from .choice import best_proposal
from .grid import Grid
from .headers import Column, Rank, header_key, is_unnamed
from .layouts import ColumnChoices, Evidence, Layout, Proposal, Told
from .table import Table, could_be_a_position
from .table_keys import MAIN, HeaderChoice, choice_for, key_of, means
from .unused import Unused, deserves_a_warning, unused_warning

__all__ = ["ColumnChoices", "HeaderChoice", "Ledger", "Reading", "in_brief"]

TAG = "tag"  # the role of a column that holds one of OpenStreetMap's tags
_MOST_IN_BRIEF = 5  # columns


class ColumnUse(NamedTuple):
    table: str
    column: Hashable
    role: str | None
    unit: str | None


@dataclass(frozen=True, repr=False)
class Reading:
    """How a problem's tables were understood.

    Attributes
    ----------
    columns : tuple[ColumnUse, ...]
        For every column: its `table`, its header as `column`, its `role` or None, and its `unit` or None.
    unit : str
        The unit of the problem's times, if the table gave one.

    Examples
    --------
    >>> import pandas as pd
    >>> import nicholson as nc
    >>> table = pd.DataFrame({"Task": ["dig"], "Takes (h)": [3], "After": [None], "Notes": ["wet"]})
    >>> nc.Project.from_pandas(table).reading
    read 'Task' as task, 'Takes (h)' as duration in hours, 'After' as predecessors; times are in hours
    not used: 'Notes'
    """

    columns: tuple[ColumnUse, ...] = ()
    unit: str | None = None
    _not_obvious: tuple[ColumnUse, ...] = field(default=(), compare=False)

    @property
    def used(self) -> dict[Hashable, str]:
        """The purpose that each used column served, by header.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_network(nc.datasets.example("roads.csv"), weight="km").reading.used
        {'from': 'from', 'to': 'to', 'km': 'weight'}
        """
        return {use.column: use.role for use in self.columns if use.role is not None}

    @property
    def unused(self) -> list[Hashable]:
        """The headers of the columns that were not used.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_network(nc.datasets.example("roads.csv"), weight="km").reading.unused
        ['minutes']
        """
        return [use.column for use in self.columns if use.role is None]

    def to_dict(self) -> dict[str, object]:
        """The reading as data that `json.dumps` accepts.

        Returns
        -------
        dict[str, object]
            `used`, a list of table, column, role and unit; `unused`, a list of headers; and `unit`.

        Examples
        --------
        >>> import nicholson as nc
        >>> nc.read_network(nc.datasets.example("roads.csv"), weight="km").reading.to_dict()["unused"]
        ['minutes']
        """
        used = [use._replace(column=str(use.column))._asdict() for use in self.columns if use.role is not None]
        return {"used": used, "unused": list(map(str, self.unused)), "unit": self.unit}

    def __repr__(self) -> str:
        if not self.columns:
            return "no table was read"
        roles: dict[str, list[str]] = defaultdict(list)
        for use in self.columns:
            if use.role is not None:
                headers = roles[use.role + (f" in {use.unit}" if use.unit else "")]
                if repr(use.column) not in headers:  # two tables may share a header
                    headers.append(repr(use.column))
        text = "read " + ", ".join(f"{listed(headers, 5, ' and ')} as {role}" for role, headers in roles.items())
        text += f"; times are in {self.unit}" if self.unit else ""
        return text + (f"\nnot used: {listed(map(repr, self.unused), 20)}" if self.unused else "")


def in_brief(reading: Reading) -> str:
    """One line with the part of a reading that its headers do not make obvious. It is empty for a plain table."""
    uses = sorted(reading._not_obvious, key=lambda use: use.role is None)  # noqa: SLF001
    if not uses:
        return ""
    line = repr(Reading(tuple(uses[:_MOST_IN_BRIEF]))).replace("\n", "; ")
    return line + ("; --show has the rest" if len(uses) > _MOST_IN_BRIEF else "")


def _not_obvious(table: Table, named: Collection[Hashable]) -> set[Hashable]:
    """The headers that do not say what they served as, and those among which one was chosen, as a weight is."""
    roles, found = table.roles or {}, set[Hashable]()
    free = [header for header in table.columns if header not in roles and header not in named]
    for role in set(roles.values()):
        headers = [header for header in table.find_all(role) if header not in named and not is_unnamed(header)]
        is_a_matrix = len(headers) > 1 and not any(map(role.fits, headers))
        if not headers or role.names_rows or role.key == TAG or is_a_matrix:
            continue
        rivals = [header for header in free if role.fits(header) and table.is_numeric(header)]
        if rivals and table.is_numeric(headers[0]):
            found.update(headers, rivals)
        unusual = (header for header in headers if not role.fits(header, Rank.USUAL))
        found.update(header for header in unusual if header_key(role.key) not in header_key(header))
    return found


def _use_of(table: Table, header: Hashable) -> ColumnUse:
    role = (table.roles or {}).get(header)
    if role is None:
        return ColumnUse(table.name, header, None, None)
    has_no_unit = role.names_rows or role.key == TAG  # the tag `foot` is no length
    return ColumnUse(table.name, header, role.key, None if has_no_unit else table.unit_of(header, role.dimension))


def role_named(role: str) -> Column:
    """A `Column` for a purpose that the code assigns directly, and that no layout declares."""
    return Column(role, role.replace(" ", "_"))


class Ledger:
    """Reads all the tables of one problem, and keeps the proposal that was chosen for each."""

    def __init__(
        self,
        columns: ColumnChoices | None = None,
        *,
        layout: str | None = None,
        dayfirst: bool | None = None,
        header: HeaderChoice = None,
    ) -> None:
        for row in header.values() if isinstance(header, Mapping) else [header]:
            if row is not None and not (isinstance(row, Integral) and row >= 0):
                raise InputError(f"header must be the number of a line, from 1, or False for none; not {row!r}")
        self.header = header
        self._tables: list[Seen] = []
        self.told = Told.of(columns, layout, dayfirst)
        self.proposals: list[Proposal] = []
        self.unit: str | None = None
        self._layouts: list[Layout] = []

    def tell(self, columns: Mapping[str, Hashable]) -> None:
        """Add the columns that options such as `weight=` name. They override those in `columns=`."""
        named = {key: [header] for key, header in columns.items() if header is not None}
        self.told = replace(self.told, columns=named | {k: v for k, v in self.told.columns.items() if k not in named})

    def count_days_as(self, working: WorkingTime) -> None:
        """Give the tables that are still to be read the day and the week of the problem's calendar."""
        self.told = replace(self.told, working=working)

    def read(
        self, given: object, layouts: Sequence[Layout], name: str = "the table", command: str | None = None
    ) -> Table:
        """The tidy table of a grid or a DataFrame. Messages call a frame `name`, and suggest `command`'s templates."""
        self._layouts += layouts
        key, grid = key_of(name), Grid.of(given, name)
        grid = grid.with_header(choice_for(self.header, key, grid.name))
        told = self.told if key == MAIN else self.told.without_positions(grid)
        seen = recorded(Seen(key, grid, layouts, told.for_table(key, grid.name)))
        self._tables.append(seen)
        try:
            read = functools.partial(best_proposal, grid, layouts, command=command)
            proposal = seen.proposal = read(seen.told.about(layouts, read))
        except InputError:
            if command is not None:
                self._require_layout_known()
            raise
        self.proposals.append(proposal)
        self.told = self.told.claimed_by(proposal.layout.columns, proposal.table.columns)
        for doubt in proposal.doubts:
            warn(doubt)
        return proposal.table if proposal.layout.tidy is None else proposal.layout.tidy(proposal.table)

    def _position(self, table: Table, header: Hashable) -> int | None:
        having = (at for at, each in enumerate(self.proposals) if each.table.name == table.name)
        return next((at for at in having if header in self.proposals[at].table.columns), None)

    def set_aside(self, table: Table, header: Hashable, why: str | None = None) -> None:
        """Record a column as unused after all: with a warning that says `why`, or silently if it is None."""
        for each in table.find_all(header) if isinstance(header, Column) else [header]:
            at = self._position(table, each)
            if at is not None:
                self.proposals[at] = self.proposals[at].leaving([each], why)

    def use(self, table: Table, header: Hashable, role: str) -> None:
        """Record a column as used, where its purpose depends on the options or on a map and not on the layout."""
        at = self._position(table, header)
        if at is not None:
            self.proposals[at] = self.proposals[at].using([header], role_named(role), Evidence.NAMED)

    def _require_layout_known(self) -> None:
        names = list(dict.fromkeys(layout.name for layout in self._layouts))
        if self.told.layout not in (None, *names):
            known = f"the layouts here are {listed(names, 20)}" if names else "this file is not a table"
            raise InputError(f"there is no layout {self.told.layout!r}; {known}")

    def _require_tables_known(self) -> None:
        words = [name.rpartition(".")[0] for name in self.told.columns if "." in name]
        for word in (*words, *(self.header if isinstance(self.header, Mapping) else ())):
            if not any(means(word, table.key, table.grid.name) for table in self._tables):
                keys = listed(dict.fromkeys(table.key for table in self._tables)) or "none"
                raise InputError(f"there is no table {word!r}; the tables here are {keys}")
        if self.header is not None and not self._tables:
            raise InputError("a header row was named, but this file is not a table")

    def _require_choices_known(self) -> None:
        known = [column for proposal in self.proposals for column in proposal.layout.columns]
        headers = [header for proposal in self.proposals for header in proposal.table.columns]
        for name, named in self.told.columns.items():
            key = name.rpartition(".")[2]
            if not self.proposals:
                raise InputError("columns were named, but this file is not a table with headers")
            if key != "ignore" and all(column.rank(key) is None for column in known):
                keys = listed(dict.fromkeys(column.key for column in known), 30)
                raise InputError(f"no column can serve as {key!r}; the purposes here are {keys} and ignore")
            tables = [each for each in self.proposals if any(column.fits(key) for column in each.layout.columns)]
            is_lost = not any(key in self._told_of(each.table).columns for each in tables)
            if tables and name == key and is_lost and any(map(could_be_a_position, named)):
                raise InputError(f"a position is for the first table; say {tables[0].table.key}.{key} for {key}")
            for header in named:
                if header is not None and not any(each.table.called(header) for each in self.proposals):
                    raise InputError(f"the input has no column {header!r}; it has {listed(map(repr, headers), 30)}")

    def _told_of(self, table: Table) -> Told:
        """What the user said of a table; or of them all, for one that no layout has read, such as a layer."""
        for seen in self._tables:
            if seen.proposal is not None and seen.proposal.table.columns is table.columns:
                return seen.told
        return self.told

    def close(self) -> Reading:
        """Check the user's `columns=` and `layout=`, warn of the unused columns that could matter, and sum up."""
        self._require_layout_known()
        self._require_tables_known()
        self._require_choices_known()
        uses, not_obvious, unused = [], [], []
        for proposal in self.proposals:
            table = proposal.table
            told = self._told_of(table)
            ignored = {header for name in told.columns.get("ignore", ()) for header in table.called(name)}
            notable = _not_obvious(table, {header for name in told.headers for header in table.called(name)})
            for header in table.columns:
                use = _use_of(table, header)
                if use.role is None and header in table.index and is_unnamed(header):
                    continue
                uses.append(use)
                if use.role is None and header not in ignored and deserves_a_warning(proposal, header):
                    unused.append(Unused(proposal, header))
                elif header in notable and not proposal.is_numbered:
                    not_obvious.append(use)
        if unused:
            warn(unused_warning(unused))
        return Reading(tuple(uses), self.unit, tuple(not_obvious))
