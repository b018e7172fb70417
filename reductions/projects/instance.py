"""A project, validated."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from ..inputs.amounts import amounts, is_whole, per_label, require_exact
from ..inputs.given import ByLabel
from ..inputs.labels import Labels
from ..inputs.precedence import in_order

Precedence = tuple[Hashable, Hashable] | tuple[Hashable, Hashable, float]


class Activities(NamedTuple):
    """`later` may start `lags` after `earlier` ends. `order` keeps every precedence."""

    durations: Array
    earlier: Array
    later: Array
    lags: Array
    order: Array


@dataclass(frozen=True, eq=False)
class Instance:
    names: Labels
    activities: Activities
    whole: bool
    span: float  # no plan takes longer


def project_with(durations: ByLabel[float] | Iterable[float], precedences: Iterable[Precedence]) -> Instance:
    given: Any = durations if hasattr(durations, "keys") else list(durations)
    if not len(given):
        raise InputError("a project needs at least one activity")
    names = Labels(given.keys() if hasattr(given, "keys") else range(len(given)), "activity")
    links = list(precedences)
    for link in links:
        if not isinstance(link, tuple | list | np.ndarray) or len(link) not in (2, 3):
            raise InputError(f"each precedence must be (earlier, later) or (earlier, later, lag), not {link!r}")
    earlier, later = (names.positions([link[side] for link in links], "precedences") for side in (0, 1))
    lags = amounts(
        [link[2] if len(link) == 3 else 0 for link in links], lambda at: f"the lag of {links[at]!r}", negative=True
    )
    times = per_label(names, given, 0, "the duration")
    activities = Activities(times, earlier, later, lags, in_order(names, earlier, later))
    whole, span = is_whole(times) and is_whole(lags), float(times.sum() + np.abs(lags).sum())
    if whole:
        require_exact(span, "the durations")
    return Instance(names, activities, whole, span)
