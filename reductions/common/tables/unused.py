"""The one warning about those of a problem's columns that went unused, and could have changed the answer."""

import re
import shlex
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..values.labels import listed
from .headers import Column, Holds, parsed_header
from .layouts import Proposal
from .matching import rows_naming_others
from .relevance import is_known_harmless
from .table import Table, is_blank
from .table_keys import qualified

_MOST_NAMED, _MOST_SUGGESTED = 10, 2


class Unused(NamedTuple):
    proposal: Proposal
    header: Hashable

    @property
    def why(self) -> str | None:
        return self.proposal.unused.get(self.header)


def deserves_a_warning(proposal: Proposal, header: Hashable) -> bool:
    table = proposal.table
    cells = table.columns[header]
    if all(map(is_blank, cells)):
        return False
    if header in proposal.unused:
        return proposal.unused[header] is not None
    if is_known_harmless(table, header):
        return False
    is_text = not table.is_numeric(header)
    return proposal.layout.relevance(header, cells) or (is_text and bool(rows_naming_others(table, header)))


def _free_purposes(proposal: Proposal) -> list[Column]:
    """Those that are still open. What a layout needs is served already, and names cannot change the answer."""
    return [column for column in proposal.layout.optional if not (column.names_rows or proposal.table.has(column))]


def _header_fits(header: Hashable, column: Column) -> bool:
    """Whether a header's words suggest a purpose. A unit may rule one out, but is no evidence for it."""
    parsed, by_words = parsed_header(str(header)), column._replace(dimension=None)
    if not parsed.words or not column.takes_unit_of(header):
        return False
    if parsed.per is not None and not re.fullmatch(column.per, parsed.per):
        return False
    last = parsed.words[-1]
    if str(header).casefold().endswith(f"{last}s") and not by_words.resembles(last):
        return False  # it counts something else, as "service calls" does
    return by_words.resembles(header)


def _cells_fit(table: Table, header: Hashable, column: Column) -> bool:
    if column.holds is Holds.OTHER_ROWS:
        return bool(rows_naming_others(table, header))
    if column.holds is not Holds.AMOUNTS:
        return not table.is_numeric(header)
    return table.has_amounts_for(header, column)


def _suggestions(unused: Sequence[Unused]) -> list[str]:
    """A sentence for each free purpose that some column fits, by both its header and its cells."""
    found: dict[str, str] = {}
    for proposal, header in (each for each in unused if each.why is None):
        for column in _free_purposes(proposal):
            if _header_fits(header, column) and _cells_fit(proposal.table, header, column):
                purpose = qualified(proposal.table.key, column.key)
                flag = f"--column {purpose}={shlex.quote(str(header))}"
                found.setdefault(purpose, f"If {header!r} is the {column.purpose}, say {flag}")
                break
    return list(found.values())[:_MOST_SUGGESTED]


def _statements(unused: Sequence[Unused]) -> list[str]:
    """A sentence for each table and reason. Where there are several reasons, each loses the advice that follows it."""
    groups: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    for each in unused:
        groups[each.proposal.table.name, each.why].append(repr(each.header))
    has_many_reasons = len({why for _, why in groups if why}) > 1
    sentences, named = [], None
    for (name, why), headers in groups.items():
        subject = f"column {headers[0]} was" if len(headers) == 1 else f"columns {listed(headers, _MOST_NAMED)} were"
        sentence = f"{name}: {subject} not used" if name != named else f"C{subject[1:]} not used"
        if why:
            sentence += f": {why.partition('; ')[0] if has_many_reasons else why}"
        sentences.append(sentence)
        named = name
    return sentences


def unused_warning(unused: Sequence[Unused]) -> str:
    """Which columns went unused and why, and how to use them or to silence the warning."""
    suggestions = _suggestions(unused)
    advice = f"To leave {'it' if len(unused) == 1 else 'them'} out, say --column ignore=..."
    if not suggestions and not all(each.why for each in unused):
        advice = "Say --column PURPOSE=... or --column ignore=..."
    return ". ".join([*_statements(unused), *suggestions, f"{advice} (columns= in Python)"])
