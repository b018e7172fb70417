"""The validated data of a project: activities, generalised precedence relations, time windows and resources."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.runtime.compiled import Array
from ..common.calendars.calendar import ExactTime
from ..common.calendars.workdays import WorkingDays
from ..common.units.units import Unit
from ..common.values.amounts import tidied
from ..common.values.labels import Labels

FROM_START, TO_FINISH = 1, 2  # the bits of a link's kind
KINDS = ("FS", "SS", "FF", "SF")  # indexed by kind
MOST_UNCOMPILED = 32  # activities; a project this small is solved sooner than the kernels load


class Precedences(NamedTuple):
    """Minimum time lags. One end of `later` comes at least `lags` after one end of `earlier`; `kinds` says which."""

    earlier: Array
    later: Array
    lags: Array
    kinds: Array

    def only(self, kept: Array) -> "Precedences":
        return Precedences(*(column[kept] for column in self))

    def gaps(self, durations: Array) -> Array:
        """Each link as a start-to-start lag, for these durations."""
        if not self.kinds.any():
            return np.asarray(durations[self.earlier] + self.lags)
        leaves = np.where(self.kinds & FROM_START, 0, durations[self.earlier])
        return np.asarray(leaves + self.lags - np.where(self.kinds & TO_FINISH, durations[self.later], 0))


class Estimates(NamedTuple):
    """PERT's three estimates of each activity's duration (Malcolm et al. 1959)."""

    optimistic: Array
    likely: Array
    pessimistic: Array

    @property
    def means(self) -> Array:
        means = tidied((self.optimistic + 4 * self.likely + self.pessimistic) / 6)
        return np.where(self.optimistic == self.pessimistic, self.likely, means)

    @property
    def variances(self) -> Array:
        return tidied((self.pessimistic - self.optimistic) ** 2 / 36)


class Crashing(NamedTuple):
    """Each activity's shortest duration, and the cost of each unit of time that is saved on it."""

    shortest: Array
    rates: Array


class Activities(NamedTuple):
    """`order` is a topological order of the links. `release` limits each start, and `deadline` each finish."""

    durations: Array
    links: Precedences
    order: Array
    release: Array
    deadline: Array


class Resources(NamedTuple):
    """Renewable resources. An activity holds what it needs from its start to its finish."""

    names: Labels
    capacity: Array
    needs: Array  # [activity, resource]; none for a milestone


class Arrows(NamedTuple):
    """The events at which each activity starts and ends, in an activity-on-arrow network."""

    events: Labels
    tails: Array
    heads: Array


@dataclass(frozen=True, eq=False)
class Instance:
    names: Labels
    activities: Activities
    resources: Resources | None
    whole: bool  # whether the durations, lags and releases are whole numbers
    horizon: float  # an upper bound on the makespan of any semi-active schedule
    calendar: WorkingDays | None
    unit: Unit | None
    titles: Sequence[Hashable] | None  # where the names are only numbers or codes
    summary_of: Sequence[Hashable] | None  # the summary that directly holds each activity
    own_dates: Mapping[int, tuple[ExactTime, ExactTime]]  # a file's start and finish, if off working hours
    estimates: Estimates | None = None
    crashing: Crashing | None = None
    arrows: Arrows | None = None
    # What is wrong with a table's columns that only some questions need.
    estimates_error: InputError | None = None
    crashing_error: InputError | None = None

    @property
    def times(self) -> Array:
        """All the durations, lags, releases and deadlines, from which a scale to whole numbers is chosen."""
        durations, links, _, release, deadline = self.activities
        return np.concatenate([durations, links.lags, release[release > 0], deadline[np.isfinite(deadline)]])

    def dates(self, earliest: Array, latest: Array) -> tuple[Array, Array, Array]:
        """The calendar dates of each activity's earliest start, earliest finish and latest finish."""
        assert self.calendar is not None
        calendar, durations = self.calendar, self.activities.durations
        # A milestone is reached at the end of the day before, unless it waits for a date of its own.
        is_reached = (durations == 0) & (earliest > self.activities.release)
        starts = calendar.dates(earliest, is_reached)
        finishes, latest_finishes = (
            calendar.dates(ends, is_reached | (ends > earliest)) for ends in (earliest + durations, latest + durations)
        )
        for at, (start, finish) in self.own_dates.items():
            times = [calendar.time_of(moment, at_its_end=False) for moment in (start, finish)]
            if max(abs(times[0] - earliest[at]), abs(times[1] - earliest[at] - durations[at])) < 1e-9:
                ends_at_midnight = finish > start and finish.minute_of_day == 0
                starts[at], finishes[at] = start.date(), np.datetime64(finish.date()) - int(ends_at_midnight)
                if latest[at] == earliest[at] or latest_finishes[at] < finishes[at]:
                    latest_finishes[at] = finishes[at]
        return starts, finishes, latest_finishes
