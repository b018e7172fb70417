"""What a header says: its words, with the unit and any filler set aside; and the purposes that columns serve."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from .units import unit_named

_FILLER = frozenset(
    "the of an in for at is immediate immediately direct estimated est planned expected required".split()
)
_FILLER |= {"standard", "std", "avg", "average", "mean", "value", "needed", "approx", "working", "its", "it"}
# These are units only at the end of a header, since `min capacity` and `d zone` are not times.
_SHORT_UNITS = frozenset("min mn d h m s t g l w mi mo mon day week month second minute tag std sek foot".split())
_ITEMS = frozenset("piece pc pcs unit part item each ea".split())
NAMING = "id name no nr num number code label ref key"


class Header(NamedTuple):
    words: tuple[str, ...]
    unit: str | None  # as written
    per: str | None  # "piece" in min/piece
    remark: str | None  # what stands in brackets and is no unit


def header_key(header: object) -> str:
    """A header without case, spacing, punctuation or what stands in brackets at its end."""
    text = unicodedata.normalize("NFKC", str(header)[:200])
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*[(\[][^(\[]*[)\]]\s*$", "", text)).casefold()


def _singular(word: str) -> str:
    if len(word) > 4 and word.endswith("ies"):
        return word[:-3] + "y"
    return word[:-1] if len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us")) else word


def _tokens(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("#", " no ").replace("/", " per ")
    spaced = re.sub(r"\bset[ _-]up", "setup", re.sub(r"km per h\b", "kph", spaced))
    return re.findall(r"m3|[^\W\d_]+|\d+|[$€£¥₹°]", spaced)


def _unit_and_rate(tokens: list[str], *, bracketed: bool) -> tuple[list[str], str | None, str | None]:
    per = None
    if "per" in tokens[:-1]:
        at = tokens.index("per")
        if bracketed or tokens[at + 1] in _ITEMS or unit_named(tokens[at + 1]):
            tokens, per = tokens[:at], " ".join(tokens[at + 1 :])
    elif len(tokens) > 1 and tokens[-1] in ("each", "ea"):
        tokens, per = tokens[:-1], "piece"
    for at in reversed(range(len(tokens))):
        is_last = at == len(tokens) - 1 and (at > 0 or len(tokens[at]) > 1)
        if unit_named(tokens[at]) and (bracketed or is_last or tokens[at] not in _SHORT_UNITS):
            return tokens[:at] + tokens[at + 1 :], tokens[at], "piece" if per in _ITEMS else per
    return tokens, None, "piece" if per in _ITEMS else per


@functools.lru_cache(4096)
def parsed_header(header: str) -> Header:
    text = unicodedata.normalize("NFKC", header[:200])
    text = re.sub(r"(?i)(?<=[a-z]{3})\(e?s\)", lambda found: "" if "time" not in text.casefold() else found[0], text)
    brackets = " ".join(re.findall(r"[(\[]([^(\[]*)[)\]]", text))
    inside, bracket_unit, bracket_per = _unit_and_rate(_tokens(brackets), bracketed=True)
    words, unit, per = _unit_and_rate(_tokens(re.sub(r"[(\[][^(\[]*[)\]]", " ", text)), bracketed=False)
    remark = " ".join(word for word in inside if word not in _FILLER and word not in ("hh", "mm", "ss"))
    if re.search(r"h:mm", brackets, re.IGNORECASE):
        bracket_unit, remark = None, ""
    elif re.search(r"mm?:ss", brackets, re.IGNORECASE):
        bracket_unit, remark = None, "mm:ss"
    kept = tuple(_singular(word) for word in words if word not in _FILLER)
    return Header(kept, bracket_unit or unit, bracket_per or per, remark or None)


@functools.cache
def _phrases(names: str) -> list[frozenset[str]]:
    return [frozenset(_singular(word) for word in _tokens(name) if word not in _FILLER) for name in names.split()]


class Column(NamedTuple):
    """A purpose, and the headers that serve it. Each list has spaces between its names, and `_` within one."""

    purpose: str
    names: str  # the usual headers; the first is the key in `columns=`, and wins over any other
    also: str = ""  # other ways to say it
    extra: str = ""  # words that may be added to any of those without changing the meaning
    weak: str = ""  # headers that serve only if no other does
    dimension: str | None = None  # a header with a unit of any other kind is something else
    rivals_matter: bool = True  # false where a second candidate is only another name or another weight
    names_rows: bool = False  # true where a DataFrame's whole index serves, if no column does

    @property
    def key(self) -> str:
        return self.names.split()[0]

    def rank(self, header: object, *, numbered: bool = False) -> int | None:
        """How well a header fits, from 0 for the best. With `numbered`, "predecessor 2" fits as "predecessor" does."""
        return _rank(self, str(header), numbered)

    def among(self, headers: Iterable[Hashable]) -> list[Hashable]:
        """The headers that fit best."""
        ranks = {header: rank for header in headers if (rank := self.rank(header)) is not None}
        return [header for header, rank in ranks.items() if rank == min(ranks.values())]

    def resembles(self, header: object) -> bool:
        if not self.takes_unit_of(header):
            return False
        if self.dimension is not None and parsed_header(str(header)).unit is not None:
            return True
        words, phrases = set(parsed_header(str(header)).words), _phrases(f"{self.names} {self.also}")
        if any(phrase <= words for phrase in phrases if len("".join(phrase)) > 2):
            return True
        keys = [header_key(name) for name in f"{self.names} {self.also}".split() if len(name) > 5]
        return bool(difflib.get_close_matches(header_key(header), keys, 1, 0.85))

    def takes_unit_of(self, header: object) -> bool:
        unit = unit_named(parsed_header(str(header)).unit or "", self.dimension)
        return unit is None or self.dimension in (None, unit.dimension)


@functools.lru_cache(16_384)
def _rank(column: Column, header: str, numbered: bool) -> int | None:
    if not re.search(r"[^\W\d]|#", header) or not column.takes_unit_of(header):
        return None
    keys, parsed = [header_key(name) for name in column.names.split()], parsed_header(header)
    if header_key(header) in keys:
        return int(header_key(header) != keys[0])
    words = frozenset(word for word in parsed.words if not (numbered and word.isdigit()))
    extra = frozenset().union(*_phrases(column.extra))

    def fits(names: str) -> bool:
        squashed = "".join(word for word in parsed.words if word in words)
        if squashed and any(squashed == _singular(header_key(name)) for name in names.split()):
            return True
        return any(phrase and phrase <= words <= phrase | extra for phrase in _phrases(names))

    if fits(f"{column.names} {column.also}"):
        return 2
    names_its_unit = parsed.unit is not None and unit_named(parsed.unit) in map(unit_named, column.names.split())
    if names_its_unit and words <= extra:
        return 2
    return 3 if fits(column.weak) else None
