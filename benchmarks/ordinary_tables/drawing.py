"""What every generator draws: names, sizes, numbers and the order of columns."""

import csv
import io
import itertools
import random
import string
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

Rows = Iterable[Sequence[Any]]

_WORDS = "Ash Birch Cedar Elm Fir Hazel Holly Larch Lime Maple Oak Pine Rowan Willow Yew Zürich"
_HEADER_WORDS = (
    "Start End Finish Time Total min h M km kg s Day Hours Miles Name Cost Duration From To Job Task Machine Step Due "
    "Weight Capacity Supply Demand Source Service Order Setup Release X Y"
)
STYLES = ("letters", "numbers", "header words", "padded numbers", "words", "small letters", "codes", "tens")
LARGEST = 60


class Case(NamedTuple):
    """A call of a reader, and what the problem that it returns must hold."""

    reader: str
    files: Mapping[str, str]  # CSV text by argument; the first is given by position, and so is "second"
    facts: Mapping[str, Any]  # by the keys of `outcomes.FACTS`, or by a column of the tidy table
    options: Mapping[str, Any] = {}
    is_a_guess: bool = False  # whether the table leaves something open, so that a warning is due


def text_of(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _letters() -> Iterable[str]:
    return ("".join(each) for length in (1, 2) for each in itertools.product(string.ascii_uppercase, repeat=length))


class Draw(random.Random):
    """The random choices for one table. Consecutive seeds take the styles of name in turn."""

    def __init__(self, layout: str, seed: int) -> None:
        super().__init__(f"{layout} {seed}")
        self.style = STYLES[seed % len(STYLES)]
        self.has_numbers_as_names = self.style in ("numbers", "padded numbers", "tens")

    def size(self, least: int = 1, most: int = LARGEST) -> int:
        """Half are small, since a few rows give a reader the least to go by."""
        return self.randint(least, min(most, least + 5) if self.random() < 0.5 else most)

    def names(self, count: int, noun: str, *, but: str = "") -> list[str]:
        """Names in this table's style. `but` lists words that a person could not tell from the layout's own."""
        numbers = range(1, count + 1)
        if self.style in ("words", "header words"):
            words = _WORDS.split() if self.style == "words" else _HEADER_WORDS.split()
            pool = self.shuffled(word for word in words if word not in but.split())
            pool += self.shuffled(
                f"{word} {side}" for word in _WORDS.split() for side in ("Hill", "Lane", "Park", "Way")
            )
            return pool[:count]
        prefix = self.choice([noun[0].upper(), f"{noun.title()} ", f"{noun[:2].upper()}-"])
        names = {
            "letters": _letters(),
            "small letters": map(str.lower, _letters()),
            "numbers": map(str, numbers),
            "padded numbers": (f"{number:03}" for number in numbers),
            "tens": (str(10 * number) for number in numbers),
            "codes": (f"{prefix}{number}" for number in numbers),
        }
        return list(itertools.islice(names[self.style], count))

    def two_sets(
        self, counts: tuple[int, int], nouns: tuple[str, str], *, but: str = ""
    ) -> tuple[list[str], list[str]]:
        """Two lists with no name in common."""
        if self.style == "codes":
            return self.names(counts[0], nouns[0]), self.names(counts[1], nouns[1])
        names = self.names(sum(counts), nouns[0], but=but)
        return names[: counts[0]], names[counts[0] :]

    def chart_names(self) -> list[str]:
        """A mileage chart has no header, so only words can be told from its distances."""
        names = self.names(self.size(3), "place")
        return [f"Place {name}" for name in names] if self.has_numbers_as_names else names

    def amounts(self, count: int, most: int = 99) -> list[float]:
        """Positive numbers: all whole, or all to one decimal place."""
        if self.random() < 0.7:
            return [self.randint(1, most) for _ in range(count)]
        return [self.randint(10, 10 * most) / 10 for _ in range(count)]

    def matrix(self, height: int, width: int) -> list[list[float]]:
        cells = self.amounts(height * width)
        return [cells[row * width :][:width] for row in range(height)]

    def shuffled(self, items: Iterable[Any]) -> list[Any]:
        items = list(items)
        return self.sample(items, len(items))

    def word(self, choices: str) -> str:
        return self.choice(choices.split("|"))

    def listing(self, headers: Sequence[str], rows: Rows) -> str:
        """A list under one wording of each header, as in "job|order". Half have their columns in another order."""
        spelt = self.choice([str, str.capitalize])
        order = self.shuffled(range(len(headers))) if self.random() < 0.5 else range(len(headers))
        top = [spelt(self.word(header)) for header in headers]
        return text_of([row[at] for at in order] for row in [top, *rows])

    def grid(self, corner: str, side: Sequence[str], top: Sequence[str], cells: Rows) -> str:
        word = self.word(corner)
        return text_of([["" if word in top else word, *top], *([name, *row] for name, row in zip(side, cells))])

    def pairs(self, count: int) -> list[tuple[int, int]]:
        """The links of a connected network, each from a lower position to a higher one."""
        links = {(self.randrange(head), head) for head in range(1, count) for _ in range(self.randint(1, 2))}
        return sorted(links)
