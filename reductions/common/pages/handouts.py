"""What drivers are given, as data: a sheet for each vehicle, with its numbers and times rounded for reading."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....core.runtime.compiled import Array
from ..units.timeline import Clock
from ..units.units import MINUTES
from ..values.amounts import is_whole, reported_array
from ..values.records import Columns
from .route_map import RouteMap


class DriverSheet(NamedTuple):
    name: Hashable
    facts: str
    columns: Columns


class Handout(NamedTuple):
    title: str
    facts: Sequence[str]
    summary: Columns
    sheets: Sequence[DriverSheet]
    unserved: Columns
    route_map: RouteMap
    prefix: str = ""  # before the name of each sheet, where a page holds several handouts


def for_reading(values: ArrayLike, digits: int = 2) -> Array:
    """Rounded to so many decimals, or to three digits if the numbers are small."""
    numbers = np.array(values, float)
    largest = numbers.max(initial=0)
    numbers = numbers.round(max(digits, 2 - math.floor(math.log10(largest))) if largest and digits else digits)
    return reported_array(numbers, is_whole(numbers))


def moments(clock: Clock, values: ArrayLike) -> list[str] | Array:
    return list(map(clock.text, np.asarray(values))) if clock.is_shown else for_reading(values)


def durations(clock: Clock, name: str, values: ArrayLike) -> Columns:
    if clock.unit == MINUTES:
        return {f"{name} (min)": for_reading(values, 0)}
    return {clock.header(name): for_reading(values)}


def windows_in_words(clock: Clock, windows: Iterable[Sequence[float]]) -> str | None:
    spans = []
    for opens, closes in windows:
        if closes < math.inf:
            spans.append(
                f"{clock.text(opens)}-{clock.text(closes)}"
                if opens or not clock.is_shown
                else f"by {clock.text(closes)}"
            )
        elif opens:
            spans.append(f"from {clock.text(opens)}")
    return ", ".join(spans) or None
