"""Reading a problem's tables, and recording which column served as what, in which unit, and which went unused."""

import functools
import re
import shlex
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import NamedTuple

from ....core.errors import InputError, warn
from ..units.units import WorkingTime
from ..values.labels import listed
from .attempts import Seen, recorded
from .choice import best_proposal
from .grid import Grid
from .headers import Column, header_key, is_unnamed
from .layouts import ColumnChoices, Evidence, Layout, Proposal, Told
from .matching import rows_naming_others
from .table import Table, is_blank
from .table_keys import HeaderChoice, choice_for, key_of, means

__all__ = ["ColumnChoices", "HeaderChoice", "Ledger", "Reading"]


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


def _unused_warning(proposal: Proposal, header: Hashable) -> str:
    """The warning for an unused column, with the option that would use or silence it."""
    start = f"{proposal.table.name}: column {header!r} was not used"
    silence = 'If it does not matter, say columns={"ignore": ...} or --column ignore=...'
    if header in proposal.unused:
        return f"{start}: {proposal.unused[header]}. {silence}"
    known = [column for column in proposal.layout.columns if column not in proposal.layout.refused]
    free = [column for column in known if not proposal.table.has(column)]
    by_words = re.sub(r"[(\[].*", "", str(header))
    pairs = ((column, text) for text in (by_words, header) for column in (*free, *known))
    alike = next((column for column, text in pairs if column.resembles(text) and column.takes_unit_of(header)), None)
    key = alike.key if alike else "PURPOSE"
    how = f'say columns={{"{key}": {header!r}}} or --column {key}={shlex.quote(str(header))}'
    if alike is not None:
        return f"{start}, though it resembles the {alike.purpose}. To use it, {how}. {silence}"
    keys = listed((column.key for column in free or known), 20)
    return f"{start}, and resembles nothing that is known here. To use it as one of {keys}, {how}. {silence}"


def _deserves_a_warning(proposal: Proposal, header: Hashable) -> bool:
    cells = proposal.table.columns[header]
    if all(map(is_blank, cells)):
        return False
    if header in proposal.unused:
        return proposal.unused[header] is not None
    is_text = not proposal.table.is_numeric(header)
    return proposal.layout.relevance(header, cells) or (is_text and bool(rows_naming_others(proposal.table, header)))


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
        seen = recorded(Seen(key, grid, layouts, self.told.for_table(key, grid.name)))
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
            for header in named:
                if header is not None and not any(each.table.called(header) for each in self.proposals):
                    raise InputError(f"the input has no column {header!r}; it has {listed(map(repr, headers), 30)}")

    def close(self) -> Reading:
        """Check the user's `columns=` and `layout=`, warn of each unused column that could matter, and sum up."""
        self._require_layout_known()
        self._require_tables_known()
        self._require_choices_known()
        ignored, uses = set(map(header_key, self.told.columns.get("ignore", ()))), []
        for proposal in self.proposals:
            table, roles = proposal.table, proposal.table.roles or {}
            for header in table.columns:
                role = roles.get(header)
                if role is not None:
                    unit = None if role.names_rows else table.unit_of(header, role.dimension)
                    uses.append(ColumnUse(table.name, header, role.key, unit))
                elif not (header in table.index and is_unnamed(header)):
                    uses.append(ColumnUse(table.name, header, None, None))
                    if header_key(header) not in ignored and _deserves_a_warning(proposal, header):
                        warn(_unused_warning(proposal, header))
        return Reading(tuple(uses), self.unit)
