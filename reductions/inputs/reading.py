"""The account of a user's tables: which column served as what, in which unit, and which went unused."""

import re
import shlex
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.errors import InputError, warn
from .headers import Column, header_key
from .labels import is_missing, listed
from .relevance import could_matter

ColumnChoices = Mapping[str, Hashable | Sequence[Hashable]]
Relevance = Callable[[object, Iterable[object]], bool]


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
                roles[use.role + (f" in {use.unit}" if use.unit else "")].append(repr(use.column))
        text = "read " + ", ".join(f"{listed(headers, 5, ' and ')} as {role}" for role, headers in roles.items())
        text += f"; times are in {self.unit}" if self.unit else ""
        return text + (f"\nnot used: {listed(map(repr, self.unused), 20)}" if self.unused else "")


@dataclass
class Account:
    """One table's entries in a ledger. `reasons` say why a column that was understood could not be used."""

    name: str
    cells: Mapping[Hashable, Iterable[object]]
    expected: Sequence[Column] = ()
    relevance: Relevance = could_matter
    roles: dict[Hashable, str] = field(default_factory=dict)
    units: dict[Hashable, str] = field(default_factory=dict)
    reasons: dict[Hashable, str] = field(default_factory=dict)
    harmless: set[Hashable] = field(default_factory=set)

    def complaint(self, header: Hashable) -> str:
        start = f"{self.name}: column {header!r} was not used"
        silence = 'If it does not matter, say columns={"ignore": ...} or --column ignore=...'
        if header in self.reasons:
            return f"{start}: {self.reasons[header]}. {silence}"
        free = [column for column in self.expected if column.key not in self.roles.values()]
        by_words = re.sub(r"[(\[].*", "", str(header))
        pairs = ((column, text) for text in (by_words, header) for column in (*free, *self.expected))
        alike = next(
            (column for column, text in pairs if column.resembles(text) and column.takes_unit_of(header)), None
        )
        key = alike.key if alike else "PURPOSE"
        how = f'say columns={{"{key}": {header!r}}} or --column {key}={shlex.quote(str(header))}'
        if alike is not None:
            return f"{start}, though it resembles the {alike.purpose}. To use it, {how}. {silence}"
        keys = listed((column.key for column in free or self.expected), 20)
        return f"{start}, and resembles nothing that is known here. To use it as one of {keys}, {how}. {silence}"


class Ledger:
    """Follows all the tables of one problem while they are read. `choices` are the user's `columns=`."""

    def __init__(self, choices: ColumnChoices | None = None) -> None:
        if not isinstance(choices, Mapping | None):
            raise InputError('columns must map purposes to headers, as in columns={"latest": "Shuts at"}')
        self.choices = {
            str(key): list(named) if isinstance(named, list | set | tuple) else [named]
            for key, named in (choices or {}).items()
        }
        self.accounts: list[Account] = []
        self.unit: str | None = None

    def chosen(self, column: Column, expected: Sequence[Column]) -> list[Hashable] | None:
        """The headers that the user named for a purpose, under any of its names."""
        for key, headers in self.choices.items():
            ranks = {each: rank for each in (*expected, column) if (rank := each.rank(key)) is not None}
            if column in ranks and ranks[column] == min(ranks.values()):
                return headers
        return None

    def named_headers(self) -> set[str]:
        return {header_key(header) for headers in self.choices.values() for header in headers if header is not None}

    def require_choices_known(self) -> None:
        expected = [column for account in self.accounts for column in account.expected]
        headers = [header for account in self.accounts for header in account.cells]
        for key, named in self.choices.items():
            if not self.accounts:
                raise InputError("columns were named, but this file is not a table with headers")
            if key != "ignore" and all(column.rank(key) is None for column in expected):
                keys = listed(dict.fromkeys(column.key for column in expected), 30)
                raise InputError(f"no column can serve as {key!r}; the purposes here are {keys} and ignore")
            for header in named:
                if header is not None and header_key(header) not in map(header_key, headers):
                    raise InputError(f"there is no column {header!r}; there are {listed(map(repr, headers), 30)}")

    def close(self) -> Reading:
        """Warn of each unused column that could matter."""
        self.require_choices_known()
        ignored, uses = set(map(header_key, self.choices.get("ignore", ()))), []
        for account in self.accounts:
            for header, cells in account.cells.items():
                if header == CORNER:
                    continue
                uses.append(ColumnUse(account.name, header, account.roles.get(header), account.units.get(header)))
                if header in account.roles or header in account.harmless or header_key(header) in ignored:
                    continue
                is_filled = any(not is_missing(cell) and str(cell) != "" for cell in cells)
                if is_filled and (header in account.reasons or account.relevance(header, cells)):
                    warn(account.complaint(header))
        return Reading(tuple(uses), self.unit)


CORNER = "\0"  # the header of the column that names the rows of a square
