"""Users' own names for things, the positions that kernels use instead, and lists of names for messages."""

import difflib
import functools
import itertools
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array

_MAY_BE_NAN = (float, np.floating, np.datetime64, np.timedelta64)


def plain(value: Any) -> Any:
    """A NumPy scalar as the Python value that it holds."""
    if isinstance(value, np.timedelta64):
        return value.astype("m8[us]").item()  # in nanoseconds, it would become a bare integer
    return value.item() if isinstance(value, np.number | np.str_ | np.bool_) else value


def is_missing(value: Any) -> bool:
    """Whether a value is None, NaN, or one of pandas' own blanks."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, _MAY_BE_NAN) and bool(value != value)


def listed(items: Iterable[Any], most: int = 12, joint: str = ", ") -> str:
    """Items for a message or summary, with the middle left out of a long list."""
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[: most - 2], f"... {len(names) - most + 1} more ...", names[-1]]
    return joint.join(names)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def as_whole_number(text: str) -> int | None:
    """The integer that prints as this text, or with `.0` as pandas writes it. `007` is a name, not a number."""
    text = text.removesuffix(".0")
    digits = text.removeprefix("-")
    return int(text) if digits.isascii() and digits.isdigit() and len(text) < 19 and str(int(text)) == text else None


class Labels:
    """Distinct hashable labels in a fixed order. `noun` is what messages call one."""

    def __init__(self, labels: Iterable[Any], noun: str) -> None:
        self.noun = noun
        self._positions: dict[Hashable, int] = {}
        self._labels: Sequence[Any] = labels if isinstance(labels, range) else [plain(label) for label in labels]
        if not isinstance(labels, range):
            try:
                self._positions = dict(zip(self._labels, itertools.count()))
            except TypeError as error:
                raise InputError(f"each {noun} needs a hashable name, such as a string or number ({error})") from None
            if len(self._positions) < len(self._labels):
                repeated = Counter(self._labels).most_common(1)[0][0]
                raise InputError(f"{noun} {repeated!r} is listed more than once; each needs a name of its own")

    @classmethod
    def distinct(cls, labels: Iterable[Any], noun: str) -> "Labels":
        """The labels in order of first appearance."""
        try:
            return cls(dict.fromkeys(labels), noun)
        except TypeError as error:
            raise InputError(f"each {noun} needs a hashable name, such as a string or number ({error})") from None

    def __len__(self) -> int:
        return len(self._labels)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._labels)

    def __getitem__(self, position: Any) -> Any:
        return self._labels[position]

    def _exact(self, label: Any) -> int | None:
        if not isinstance(self._labels, range):
            try:
                return self._positions.get(label)
            except TypeError:
                return None
        if type(label) is not int:
            if not isinstance(label, int | float | np.integer | np.floating) or not float(label).is_integer():
                return None
            label = int(label)
        return self._labels.index(label) if label in self._labels else None

    def find(self, label: Any) -> int | None:
        """A label's position. Files and command lines cannot tell 7 from "7", so either finds the other."""
        position = self._exact(label)
        if position is None and isinstance(label, str) and (number := as_whole_number(label)) is not None:
            return self._exact(number)
        if position is None and isinstance(label, int | np.integer):
            return self._exact(str(label))
        return position

    def position(self, label: Any, where: str = "") -> int:
        position = self.find(label)
        if position is None:
            raise InputError(f"{where}{': ' if where else ''}unknown {self.noun} {plain(label)!r}; {self.hint(label)}")
        return position

    def hint(self, label: Any) -> str:
        """What an unknown label may have been meant as."""
        if not len(self):
            return "there are none"
        if isinstance(self._labels, range):
            return f"they are numbered {self._labels[0]} to {self._labels[-1]}"
        folded = {str(known).casefold(): known for known in self._labels[:30_000]}
        near = difflib.get_close_matches(str(label).casefold()[:200], folded, n=3)
        if near:
            return f"did you mean {' or '.join(repr(folded[name]) for name in near)}?"
        return f"there are {listed(map(repr, self._labels), 8)}"

    def positions(self, labels: Iterable[Any], where: str = "") -> Array:
        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise InputError(f"expected a list of {self.noun} names, not {labels!r}")
        values = labels.tolist() if hasattr(labels, "tolist") else list(labels)
        known = self._labels
        numbered = isinstance(known, range) and known.step == 1 and set(map(type, values)) == {int}
        if numbered and min(values) in known and max(values) in known:
            return np.array(values, np.int64) - int(known[0])
        try:
            found = list(map(self._positions.get, values)) if self._positions else list(map(self._exact, values))
        except TypeError:
            found = [None]
        return np.array([self.position(label, where) for label in values] if None in found else found, np.int64)

    def by_label(self, given: Any, what: str) -> dict[Hashable, Any]:
        """A mapping, a Series or a DataFrame's rows, with the keys spelled as these labels are."""
        names, values = (given, given.values()) if isinstance(given, Mapping) else (given.index, given.to_numpy())
        return one_each(zip(self.take(self.positions(names, what)), values), what)

    @functools.cached_property
    def array(self) -> Array:
        if isinstance(self._labels, range):
            return np.arange(self._labels.start, self._labels.stop, self._labels.step)
        return np.fromiter(self._labels, object, len(self._labels))

    def take(self, positions: Array | Sequence[int]) -> list[Any]:
        return self.array.take(positions).tolist() if len(positions) else []


def one_each(pairs: Iterable[tuple[Any, Any]], what: str) -> dict[Hashable, Any]:
    """(name, value) pairs as a dict. A Series can repeat a name, so two different values for one are refused."""
    found: dict[Hashable, Any] = {}
    for name, value in pairs:
        if name in found and not np.array_equal(found[name], value):
            raise InputError(f"{what}: {plain(name)!r} is given twice, as {found[name]} and as {value}")
        found[name] = value
    return found


def warn_of_near_twins(labels: Collection[object], where: str) -> None:
    """Warn of labels that differ only in case, width, spacing or final punctuation: they are probably one."""
    texts = [label for label in labels if isinstance(label, str) and "\0" not in label]
    joined = unicodedata.normalize("NFKC", "\0".join(texts) + "\0").casefold()
    folded = re.sub(r"[ .。,;]+\0", "\0", re.sub(r"\s\s+", " ", joined)).split("\0")[:-1]
    if len(set(folded)) >= len(texts):
        return
    groups: dict[str, list[str]] = defaultdict(list)
    for key, text in zip(folded, texts):
        groups[key].append(text)
    twins = sorted(" and ".join(map(repr, sorted(group))) for group in groups.values() if len(group) > 1)
    warn(f"{where}: {listed(twins, 5, '; ')} are taken as different names; if they are one, spell them alike")
