"""A layer's attributes: which column serves which purpose, and which two hold one thing for the two directions."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError
from ..links.unread import enter_in_ledger
from ..tables.headers import Column, Rank, header_key
from ..tables.ledger import Ledger
from ..tables.relevance import could_be_a_rule
from ..tables.table import Table
from ..values.labels import listed
from ..values.words import word_in

# AequilibraE and TransCAD, ArcGIS, and OpenStreetMap
_SIDES = (("ab", "ba"), ("ft", "tf"), ("forward", "backward"), ("fwd", "bwd"))


class HeaderPair(NamedTuple):
    """The headers for a value along a line and against it, as in time_ab and time_ba. An ordinary column is both."""

    name: Hashable
    ahead: Hashable
    back: Hashable

    @property
    def is_a_pair(self) -> bool:
        return self.ahead != self.back


def _pairs(headers: Iterable[Hashable]) -> list[HeaderPair]:
    folded = {header.casefold(): header for header in headers if isinstance(header, str)}
    pairs = []
    for ahead, back in _SIDES:
        for header in folded.values():
            before = re.fullmatch(rf"(?i){ahead}([_: ]?)(.+)", header)
            after = re.fullmatch(rf"(?i)(.+?)([_: ]?){ahead}", header)
            if before and (other := folded.get(f"{back}{before[1]}{before[2]}".casefold())):
                pairs.append(HeaderPair(before[2], header, other))
            elif after and (other := folded.get(f"{after[1]}{after[2]}{back}".casefold())):
                pairs.append(HeaderPair(after[1], header, other))
    return pairs


def plain_columns(frame: Any) -> Any:
    """A GeoDataFrame without its shapes, and with the parts of an index such as OSMnx's as columns."""
    import pandas as pd

    plain = pd.DataFrame(frame.drop(columns=frame.geometry.name) if frame.ndim == 2 else None, frame.index)
    named = [name for name in frame.index.names if name is not None and name not in plain.columns]
    return plain.reset_index(named) if frame.index.nlevels > 1 else plain


class Attributes:
    """A layer's attribute table, in which every row is a feature, and the record of which columns are used."""

    def __init__(self, plain: Any, name: str, ledger: Ledger, known: Sequence[Column]) -> None:
        if not plain.columns.is_unique:
            raise InputError(f"{name} has two columns named {plain.columns[plain.columns.duplicated()][0]!r}")
        self.table = Table(
            name, {header: plain[header].to_numpy() for header in plain}, plain.index.tolist(), None, "row"
        )
        self.used: dict[Hashable, str] = {}  # the purpose of each header that is used
        self.harmless: set[Hashable] = set()  # headers that may go unused without a warning
        self._ledger, self._known = ledger, known
        ignored = {header for each in ledger.told.columns.get("ignore", ()) for header in self.table.called(each)}
        self.headers = [header for header in plain if header not in ignored and plain[header].notna().any()]
        self.pairs = [pair for pair in _pairs(plain) if {pair.ahead, pair.back}.intersection(self.headers)]

    def __len__(self) -> int:
        return len(self.table)

    def _choices(self) -> list[HeaderPair]:
        paired = {header for pair in self.pairs for header in pair}
        return [*(HeaderPair(header, header, header) for header in self.headers if header not in paired), *self.pairs]

    def called(self, name: Hashable) -> HeaderPair | None:
        """The column or pair that the user means by a name. Either header of a pair stands for both."""
        everything = [*self.pairs, *(HeaderPair(header, header, header) for header in self.table.columns)]
        exact = (each for each in everything if name in each)
        alike = (each for each in everything if header_key(name) in map(header_key, each))
        return next(exact, None) or next(alike, None)

    def told(self, column: Column) -> list[Hashable] | None:
        return self._ledger.told.headers_for(column, self._known)

    def candidates(self, column: Column) -> list[HeaderPair]:
        """The unused columns that could serve as `column`, best first; or only the user's choice, if there is one."""
        told = self.told(column) or []
        chosen = [found for name in told if name is not None and (found := self.called(name))]
        fitting = [each for each in self._choices() if column.rank(each.name) is not None]
        if chosen or None in told:
            self.harmless.update(header for each in fitting for header in each)
            return chosen
        free = [each for each in fitting if each.ahead not in self.used and not self._ledger.told.names(each.ahead)]
        return sorted(free, key=lambda each: column.rank(each.name) or Rank.KEY)

    def use(self, found: HeaderPair, role: str) -> HeaderPair:
        self.used.update(dict.fromkeys((header for header in found if header in self.table.columns), role))
        return found

    def find(self, column: Column) -> HeaderPair | None:
        found = self.candidates(column)
        return self.use(found[0], column.key) if found else None

    def require(self, name: Hashable) -> HeaderPair:
        found = self.called(name)
        if found is None:
            raise InputError(
                f"{self.table.name} has no column {name!r}; it has {listed(map(repr, self.table.columns), 30)}"
            )
        return found

    def words(self, header: Hashable) -> list[str]:
        """A column's cells in lower case. Where OSMnx lists the values of merged ways, the first is taken."""
        cells = (
            cell[0] if isinstance(cell, list | np.ndarray) and len(cell) else cell
            for cell in self.table.columns[header]
        )
        words = list(map(word_in, cells))
        firsts = {word: re.sub(r"^\[\s*'?([^',\]]*).*\]$", r"\1", word) for word in set(words)}
        return [firsts[word] for word in words]

    def close(self) -> None:
        """Enter the table in the ledger, which warns of each unused column that could be a rule."""

        def is_a_loss(header: object, cells: Iterable[object]) -> bool:
            return header not in self.harmless and could_be_a_rule(header, cells)

        enter_in_ledger(self._ledger, self.table, self.used, is_a_loss, self._known)
