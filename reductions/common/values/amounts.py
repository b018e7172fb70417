"""Users' numbers: validated, held as floats, and given back as integers when they were whole."""

import contextlib
import datetime
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from .labels import Labels

LARGEST_EXACT = 2.0**53
LARGEST = 1e100
_TIMES = (np.datetime64, np.timedelta64, datetime.date, datetime.time, datetime.timedelta)

Where = Callable[[int], str]  # describes the value at a flat position, for messages


def unmasked(values: Any, blank: float) -> Any:
    """A masked array with `blank` in place of what it hides. Anything else is passed through."""
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):
        return np.where(values.mask, blank, np.asarray(values))
    return values


def _first_time(array: Array) -> int | None:
    """The flat position of a date or a span of time. NumPy would turn one into a count of its own ticks."""
    if array.dtype.kind in "mM":
        return 0
    if array.dtype.kind == "O":
        return next((at for at, value in enumerate(array.flat) if isinstance(value, _TIMES)), None)
    return None


def as_floats(values: Any, place: Where) -> Array:
    """The values as a new float array, or an InputError that names the first unusable one."""
    values, not_plain = unmasked(values, np.nan), None
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        not_plain = 0 if np.iscomplexobj(values) else _first_time(np.asarray(values))
        if not_plain is None:
            return np.array(values, np.float64, order="C")
    if not_plain is None:
        for position, value in enumerate(np.array(values, object).flat):
            try:
                float(value)
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"{place(position)} is {str(value)[:60]!r}, which is not a usable number") from None
    raise InputError(f"{place(not_plain or 0)} is not a plain number; give times and dates as numbers, such as minutes")


def amounts(values: Any, place: Where, *, negative: bool = False, infinite: bool = False) -> Array:
    """The values as a new float array, validated by `require_amounts`."""
    array = as_floats(values, place)
    require_amounts(array, place, negative=negative, infinite=infinite)
    return array


def require_amounts(array: Array, place: Where, *, negative: bool = False, infinite: bool = False) -> None:
    """Refuse NaN and, unless allowed, negative and infinite values."""
    for position, problem in unusable_amounts(array, negative=negative, infinite=infinite):
        raise InputError(f"{place(position)} {problem}")


def unusable_amounts(array: Array, *, negative: bool, infinite: bool) -> Iterator[tuple[int, str]]:
    """The flat position of each value that `require_amounts` would refuse, and what is wrong with it."""
    if array.size == 0 or ((-LARGEST if negative else 0) <= array.min() and array.max() <= LARGEST):
        return
    rules = [
        (np.isnan(array), "is missing or NaN; it must be a number"),
        ((array < 0) & (not negative), "is {value:g}; it must be zero or more"),
        (np.isinf(array) & (not infinite), "is {value:g}; it must be finite"),
        (np.isfinite(array) & (np.abs(array) > LARGEST), f"is {{value:g}}; the largest allowed is {LARGEST:g}"),
    ]
    is_named = np.zeros(array.shape, bool)
    for broken, complaint in rules:
        for position in np.flatnonzero(broken & ~is_named):
            yield int(position), complaint.format(value=array.flat[position])
        is_named |= broken


def amount(value: Any, name: str, *, negative: bool = False, infinite: bool = False) -> float:
    array = amounts(value, lambda _: name, negative=negative, infinite=infinite)
    if array.ndim:
        raise InputError(f"{name} must be one number, not a list")
    return float(array)


def whole_amount(value: Any, name: str, least: int = 1) -> int:
    number = amount(value, name, negative=True)
    if number < least or not number.is_integer():
        raise InputError(f"{name} is {number:g}; it must be a whole number, {least} or more")
    return int(number)


def is_by_label(values: Any, labels: Labels) -> bool:
    """Whether values are keyed by label. A Series whose index only counts its rows is taken by position."""
    if hasattr(values, "to_numpy") and hasattr(values, "index"):
        counting = list(range(len(labels)))
        return list(values.index) != counting or list(labels) == counting
    return isinstance(values, Mapping)


def per_label(labels: Labels, values: Any, default: Any, what: str, **allowed: bool) -> Array:
    """A number, or a pair if `default` is one, for each label: from a list in order, or by label."""
    shape, width = (len(labels), *np.shape(default)), np.size(default)
    if is_by_label(values, labels):
        found = labels.by_label(values, what)
        values = [found.get(label, default) for label in labels]
    elif values is None or (np.isscalar(values) and width == 1):
        values = [default if values is None else values] * len(labels)
    if np.array(values, object).shape != shape:
        raise InputError(
            f"{what} must be a {'pair' if width == 2 else 'number'} for each {labels.noun}, {shape[0]} in all"
        )
    return amounts(values, lambda at: f"{what} of {labels[at // width]!r}", **({"infinite": width == 2} | allowed))


def is_whole(values: Array | float) -> bool:
    return bool((np.floor(values) == values).all())


def require_exact(total: float, what: str) -> None:
    """Refuse a total too large for exact arithmetic, since whole numbers are added as floats."""
    if total >= LARGEST_EXACT:
        raise InputError(
            f"{what} can add up to {total:.3g}, past 2**53, where sums stop being exact; use a larger unit, "
            "and leave out what is impossible instead of giving it a huge number"
        )


def reported(value: float, whole: bool) -> float:
    """A number for an answer: an int if the input was `whole`, and otherwise a float."""
    return int(value) if whole and math.isfinite(value) else float(value)


def reported_array(values: Array, whole: bool) -> Array:
    return values.astype(np.int64) if whole and (np.abs(values) < 2.0**62).all() else values


def tidied(sums: Array, magnitude: float = 0.0) -> Array:
    """Sums of short decimals without their rounding error: 0.3 for 0.1 + 0.2. Other numbers stay as they are.

    `magnitude` is that of the terms, where it is greater than the sums' own.
    """
    sums = np.asarray(sums, float)
    sample = sums.ravel()[:1000]
    for part in (sample, sums):  # the sample rules most arrays out cheaply
        finite = np.isfinite(part)
        largest = max(magnitude, np.abs(part).max(where=finite, initial=0))
        if not 1e-9 < largest < 1e11:
            short = part
            continue
        short = np.round(part, 11 - math.floor(math.log10(largest))) + 0.0
        if np.abs(np.subtract(short, part, where=finite, out=np.zeros(part.shape))).max(initial=0) > 2e-14 * largest:
            return sums
    return short


def reported_sum(value: float, whole: bool) -> float:
    """As `reported_sums`, for one number."""
    if whole and math.isfinite(value):
        return int(value)
    short = float(f"{value:.12g}")
    return short if abs(short - value) <= 2e-14 * abs(value) else float(value)


def reported_sums(values: Array, whole: bool, magnitude: float = 0.0) -> Array:
    """Computed numbers for an answer: integers if the input was `whole`, and otherwise `tidied`."""
    return reported_array(values, True) if whole else tidied(values, magnitude)


def decimal_scale(values: Array, most: float) -> float | None:
    """The least power of ten, up to `most`, that makes every value whole: 10 for 0.1 and 0.2."""
    for digits in range(16):
        scale = 10.0**digits
        if scale > most:
            break
        # A sample rules most scales out cheaply.
        for part in (values.ravel()[:1000], values):
            scaled = part[np.isfinite(part)] * scale
            if (np.abs(scaled - np.rint(scaled)) > (4e-16 * np.abs(scaled) if digits else 0)).any():
                break
        else:
            return scale
    return None


def read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


def shown(value: float | None, digits: int = 12) -> str:
    """A number for people to read."""
    if value is None:
        return "none"
    if 10**digits <= abs(value) < 1e15:
        return f"{value:.0f}"
    return str(value) if isinstance(value, int) else f"{value:.{digits}g}"
