"""Parsing a header into words and a unit, and ranking it against a `Column`, which declares one purpose."""

import difflib
import enum
import functools
import re
import unicodedata
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from ..units.units import unit_named, without_day_kind

_FILLER = frozenset(
    "the of an in for at is immediate immediately direct estimated est planned expected required".split()
)
_FILLER |= {"standard", "std", "avg", "average", "mean", "value", "needed", "approx", "working", "its", "it"}
# These are units only at the end of a header, since `min capacity` and `d zone` are not times.
_SHORT_UNITS = frozenset("min mn d h m s t g l w mi mo mon day week month second minute tag std sek foot".split())
_ITEMS = frozenset("piece pc pcs unit part item each ea stk stück pce".split())
# In brackets, these change what a column holds. Any other remark only explains it.
_CHANGES_MEANING = frozenset(
    "total cumulative batch profit revenue late lateness optimistic pessimistic crash return remaining".split()
)
_SYMBOL = re.compile(r"\b[A-Za-z]_\{?[ijk]{1,3}\b\}?")  # t_i is not in tonnes
_UNNAMED = re.compile(r"column \d+|unnamed: ?\d+|index|\.\.\.\d+", re.IGNORECASE)
NAMING = "id name no nr num number code label ref key"  # words that mark an identifier, as in "task id"


class Header(NamedTuple):
    words: tuple[str, ...]
    unit: str | None  # as written
    per: str | None  # "piece" in min/piece
    remark: str | None  # what stands in brackets and is no unit


def header_key(header: object) -> str:
    """A header without case, spacing, punctuation or what stands in brackets at its end."""
    text = unicodedata.normalize("NFKC", str(header)[:200])
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*[(\[][^(\[]*[)\]]\s*$", "", text)).casefold()


def is_unnamed(header: object) -> bool:
    """Whether a header was made up, by us, pandas or R, for a blank cell."""
    return bool(_UNNAMED.fullmatch(str(header)))


def _singular(word: str) -> str:
    if len(word) > 4 and word.endswith("ies"):
        return word[:-3] + "y"
    return word[:-1] if len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us")) else word


def _tokens(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=M)(?=3)", " ", text).casefold().replace("#", " no ")
    spaced = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", spaced)
    spaced = re.sub(r"\bset[ _-]up", "setup", re.sub(r"km ?(/| per ) ?hr?\b", "kph", spaced))
    return re.findall(r"m3|[^\W\d_]+|\d+|[$€£¥₹°/]", re.sub(r"(?<=\d)[,. ](?=000)", "", spaced))


def _rate(tokens: list[str], *, bracketed: bool) -> tuple[list[str], str | None]:
    """Split "min per piece" into the words before "per" and the text after. The slash in Task/Activity is no "per"."""
    for at, (word, following) in enumerate(zip(tokens, tokens[1:])):
        is_counted = following in _ITEMS or following.isdigit() or following in ("batch", "lot")
        follows_unit = at > 0 and unit_named(tokens[at - 1]) is not None
        if word == "per" or (word == "/" and (bracketed or is_counted or follows_unit or unit_named(following))):
            rest = ("piece" if _singular(each) in _ITEMS else each for each in tokens[at + 1 :] if each != "/")
            return tokens[:at], " ".join(rest)
    if len(tokens) > (0 if bracketed else 1) and tokens[-1] in ("each", "ea"):
        return tokens[:-1], "piece"
    return tokens, None


def _unit_and_rate(text: str, *, bracketed: bool) -> tuple[list[str], str | None, str | None]:
    """The words of a text without its unit; the unit; and what follows "per"."""
    tokens, per = _rate(_tokens(text), bracketed=bracketed)
    is_lettered = re.search(r"[a-z] [A-Z]\s*$", text)  # Machine D is not in days
    tokens, (*rest, last) = [word for word in tokens if word != "/"], (per or "").split() or [""]
    if rest and "piece" in rest and unit_named(last):  # as in time_per_unit_min
        tokens, per = [*tokens, last], " ".join(word for word in rest if word not in _FILLER)
    for at in reversed(range(len(tokens))):
        is_last = at == len(tokens) - 1 and (at > 0 or len(tokens[at]) > 1) and not is_lettered
        if unit_named(tokens[at]) and (bracketed or is_last or tokens[at] not in _SHORT_UNITS):
            return tokens[:at] + tokens[at + 1 :], tokens[at], per
    return tokens, None, per


@functools.lru_cache(4096)
def parsed_header(header: str) -> Header:
    text = without_day_kind(unicodedata.normalize("NFKC", header[:200]))
    text = re.sub(r"(?i)(?<=[a-z]{3})\(e?s\)", lambda found: "" if "time" not in text.casefold() else found[0], text)
    brackets = " ".join(re.findall(r"[(\[]([^(\[]*)[)\]]", text))
    brackets = _SYMBOL.sub("", brackets)
    inside, bracket_unit, bracket_per = _unit_and_rate(brackets, bracketed=True)
    words, unit, per = _unit_and_rate(re.sub(r"[(\[][^(\[]*[)\]]", " ", text), bracketed=False)
    remark = " ".join(word for word in inside if word not in _FILLER and word not in ("hh", "mm", "ss"))
    if re.search(r"h:mm", brackets, re.IGNORECASE):
        bracket_unit, remark = None, ""
    elif re.search(r"mm?:ss", brackets, re.IGNORECASE):
        bracket_unit, remark = None, "mm:ss"
    words += [word for word in inside if word in _CHANGES_MEANING]
    if bracket_per and not bracket_unit and not re.search(r"(?i)\bper\b|\beach\b", brackets) and bracket_per != "piece":
        bracket_per = None  # as in (y/n) or (dd/mm/yyyy)
    kept = tuple(_singular(word) for word in words if word not in _FILLER)
    return Header(kept, bracket_unit or unit, bracket_per or per, remark or None)


@functools.cache
def _phrases(names: str) -> list[frozenset[str]]:
    return [frozenset(_singular(word) for word in _tokens(name) if word not in _FILLER) for name in names.split()]


class Rank(enum.IntEnum):
    """How well a header fits a purpose, the best first."""

    KEY = enum.auto()  # the name that `columns=` uses
    USUAL = enum.auto()  # another of its `names`
    SYNONYM = enum.auto()  # one of its `also`, or any name with `extra` words
    WEAK = enum.auto()


class Holds(enum.Enum):
    """What a column's cells are like, so that it can be found where no header names it."""

    AMOUNTS = enum.auto()
    LABELS = enum.auto()  # names, which may repeat
    ENDS = enum.auto()  # names of the places at one end of each link
    OTHER_ROWS = enum.auto()  # lists of other rows' names


class Column(NamedTuple):
    """A purpose that a column can serve, such as a duration, and the headers that name it.

    Each list of headers has spaces between its entries, and `_` between the words of one.
    """

    purpose: str
    names: str  # the usual headers; the first is the key in `columns=`, and wins over any other
    also: str = ""  # other ways to say it
    extra: str = ""  # words that may be added to any of those without changing the meaning
    weak: str = ""  # headers that serve only if no other does
    dimension: str | None = None  # a header with a unit of any other kind is something else
    rivals_matter: bool = True  # false where a second candidate is only another name or another weight
    names_rows: bool = False  # true where a DataFrame's index or a first column of text serves, if no other does
    per: str = ""  # a pattern for the rates that are understood, such as "piece" in min/piece
    several: bool = False  # true where every column that fits shares the purpose, as predecessors may
    numbered: bool = False  # true where columns share it only if they are numbered, as "opens 2" is
    verbatim: str = ""  # headers that serve only with their words in this order and number
    is_elapsed: bool = False  # true for a length of time whose days pass on the clock, whatever the shifts
    holds: Holds = Holds.AMOUNTS  # unless it `names_rows`

    @property
    def key(self) -> str:
        return self.names.split()[0]

    def rank(self, header: object) -> Rank | None:
        """How well a header fits. None unless its every word is understood."""
        return _rank(self, str(header))

    def fits(self, header: object, at_least: Rank = Rank.WEAK) -> bool:
        rank = self.rank(header)
        return rank is not None and rank <= at_least

    def among(self, headers: Iterable[Hashable]) -> list[Hashable]:
        """The headers that fit best."""
        ranks = {header: rank for header in headers if (rank := self.rank(header)) is not None}
        return [header for header, rank in ranks.items() if rank == min(ranks.values())]

    def resembles(self, header: object) -> bool:
        """Whether a header is a near miss: it has a fitting unit, contains a known name, or misspells one."""
        if not self.takes_unit_of(header):
            return False
        if self.dimension is not None and parsed_header(str(header)).unit is not None:
            return True
        words, phrases = set(parsed_header(str(header)).words), _phrases(f"{self.names} {self.also}")
        if any(phrase <= words for phrase in phrases if len("".join(phrase)) > 2):
            return True
        keys = [key for key in _keys(f"{self.names} {self.also}") if len(key) > 5]
        return bool(difflib.get_close_matches(header_key(header), keys, 1, 0.85))

    def takes_unit_of(self, header: object) -> bool:
        unit = unit_named(parsed_header(str(header)).unit or "", self.dimension)
        return unit is None or self.dimension is None or unit.measures(self.dimension)


@functools.cache
def _keys(names: str) -> list[str]:
    return [header_key(name) for name in names.split()]


@functools.lru_cache(16_384)
def _rank(column: Column, header: str) -> Rank | None:
    if not re.search(r"[^\W\d]|#", header) or is_unnamed(header) or not column.takes_unit_of(header):
        return None
    key, parsed = header_key(header), parsed_header(header)
    if parsed.per is not None and not re.fullmatch(column.per, parsed.per):
        return None
    words = frozenset(word for word in parsed.words if not (word.isdigit() and (column.several or column.numbered)))
    extra = frozenset().union(*_phrases(column.extra))
    if key in _keys(f"{column.names} {column.verbatim}") and words.isdisjoint(
        _CHANGES_MEANING - {*_tokens(key)} - extra
    ):
        return Rank.KEY if key == header_key(column.key) else Rank.USUAL
    squashed = "".join(word for word in parsed.words if word in words)

    def fits(names: str) -> bool:
        if squashed and squashed in map(_singular, _keys(names)):
            return True
        return any(phrase and phrase <= words <= phrase | extra for phrase in _phrases(names))

    if fits(f"{column.names} {column.also}"):
        return Rank.SYNONYM
    names_its_unit = parsed.unit is not None and unit_named(parsed.unit) in map(unit_named, column.names.split())
    if names_its_unit and words <= extra:
        return Rank.SYNONYM
    return Rank.WEAK if fits(column.weak) else None
