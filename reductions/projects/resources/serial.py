"""Good plans: place the activities one by one, each as early as it fits; then push all right, and all left again."""

from typing import NamedTuple

import numpy as np

from ....core.budget import Budget
from ....core.compiled import Array, inline_kernel, kernel
from ....core.incumbent import Incumbent
from ....core.threads import in_parallel
from .works import Works, backwards, length_of

# Tuning.
_WALKS = 2  # fixed, so that the plan does not depend on the number of cores
_PAIRS_A_BATCH = 3e7  # trials times activities squared, between looks at the limits
_MOST_MOVED, _FARTHEST = 6, 8  # activities that a trial moves, by up to so many mean durations
_WORSE_TAKEN = 0.02  # the chance of going on from a longer plan


class _Profile(NamedTuple):
    """What is free, in stretches of time that are linked in order."""

    begins: Array
    following: Array
    free: Array
    stretch_of: Array  # one that begins no later than each activity


class _Walk(NamedTuple):
    profile: _Profile
    order: Array
    keys: Array
    trial: Array
    mirrored: Array
    release: Array
    current: Array
    best: Array


def _profile_for(works: Works) -> _Profile:
    most = 2 * len(works.duration) + 1
    return _Profile(
        np.zeros(most), np.zeros(most, np.int64), np.zeros((most, len(works.capacity))), np.zeros(most, np.int64)
    )


@inline_kernel
def _split(profile: _Profile, stretch: int, time: float, new: int) -> None:
    profile.begins[new], profile.following[new], profile.following[stretch] = time, profile.following[stretch], new
    for resource in range(profile.free.shape[1]):
        profile.free[new, resource] = profile.free[stretch, resource]


@kernel
def _place_in_turn(works: Works, order: Array, release: Array, profile: _Profile, starts: Array) -> None:
    begins, following, count = profile.begins, profile.following, 1
    following[0] = -1
    for resource in range(len(works.capacity)):
        profile.free[0, resource] = works.capacity[resource]
    for activity in order:
        start, first, duration = release[activity], 0, works.duration[activity]
        for link in range(works.first_link[activity], works.first_link[activity + 1]):
            start, near = (
                max(start, starts[works.earlier[link]] + works.gap[link]),
                profile.stretch_of[works.earlier[link]],
            )
            if begins[first] < begins[near] <= start:
                first = near
        while following[first] >= 0 and begins[following[first]] <= start:
            first = following[first]
        uses, stretch = works.used[works.first_use[activity] : works.first_use[activity + 1]], first
        while len(uses) and stretch >= 0 and begins[stretch] < start + duration:
            for resource in uses:
                if profile.free[stretch, resource] < works.need[activity, resource]:
                    first, start = following[stretch], begins[following[stretch]]
                    break
            stretch = following[stretch]
        if len(uses) and begins[first] < start:
            _split(profile, first, start, count)
            first, count = count, count + 1
        starts[activity], profile.stretch_of[activity], stretch = start, first, first
        while len(uses) and begins[stretch] < start + duration:
            if following[stretch] < 0 or begins[following[stretch]] > start + duration:
                _split(profile, stretch, start + duration, count)
                count += 1
            for resource in uses:
                profile.free[stretch, resource] -= works.need[activity, resource]
            stretch = following[stretch]


def placed_in_turn(works: Works, order: Array) -> Array:
    starts = np.empty(len(order))
    _place_in_turn(works, np.ascontiguousarray(order, np.int64), works.release, _profile_for(works), starts)
    return starts


@kernel
def _place_by_keys(works: Works, walk: _Walk, release: Array, starts: Array) -> None:
    """In order of the keys, as far as the links allow. The sort is Shell's, which needs no memory."""
    keys, order, step = walk.keys, walk.order, len(walk.order)
    for activity in range(len(keys)):
        order[activity] = activity
        for link in range(works.first_link[activity], works.first_link[activity + 1]):
            keys[activity] = max(keys[activity], keys[works.earlier[link]])
    while step > 1:
        step = step // 3 + 1
        for index in range(step, len(order)):
            moved, at = order[index], index
            while at >= step and (keys[order[at - step]], order[at - step]) > (keys[moved], moved):
                order[at], at = order[at - step], at - step
            order[at] = moved
    _place_in_turn(works, order, release, walk.profile, starts)


@kernel
def _overrun(works: Works, starts: Array) -> float:
    total = 0.0
    for activity in range(len(starts)):
        total += max(0.0, starts[activity] + works.duration[activity] - works.deadline[activity])
    return total


@kernel
def _try_changes(works: Works, mirror: Works, walk: _Walk, draws: Array, reach: float, record: float) -> float:
    """Returns the new record, whose plan is in `best`. A missed deadline outweighs any length."""
    size, standing = len(walk.keys), (np.inf, np.inf)
    for draw in draws:
        for activity in range(size):
            walk.keys[activity] = walk.current[activity]
        for move in range(1 + int(draw[0] * _MOST_MOVED) if standing[0] < np.inf else 0):
            walk.keys[int(draw[2 + 2 * move] * size)] += reach * (2 * draw[3 + 2 * move] - 1)
        for is_justified in range(2):
            _place_by_keys(works, walk, works.release, walk.trial)
            score = _overrun(works, walk.trial), length_of(works, walk.trial)
            is_best, is_taken = score[0] == 0 and score[1] < record, score <= standing or draw[1] < _WORSE_TAKEN
            for activity in range(size):
                end, twin = walk.trial[activity] + works.duration[activity], size - 1 - activity
                walk.best[activity] = walk.trial[activity] if is_best else walk.best[activity]
                walk.current[activity] = walk.trial[activity] if is_taken else walk.current[activity]
                walk.keys[twin], walk.release[twin] = -end, max(0.0, score[1] - works.deadline[activity])
            record, standing = score[1] if is_best else record, score if is_taken else standing
            if not is_justified:
                _place_by_keys(mirror, walk, walk.release, walk.mirrored)
                for activity in range(size):
                    walk.keys[activity] = -walk.mirrored[size - 1 - activity] - works.duration[activity]
    return record


class PlanImprover:
    """Its walks start from the latest starts and from the latest finishes."""

    def __init__(self, works: Works, latest: Array) -> None:
        self._works, self._mirror, self._random, size = works, backwards(works), np.random.default_rng(0), len(latest)
        self._walks = [
            _Walk(_profile_for(works), np.zeros(size, np.int64), *np.zeros((4, size)), keys, np.zeros(size))  # type: ignore[call-arg]
            for keys in (latest.copy(), latest + works.duration)
        ]

    def improve(self, best: Incumbent[Array], budget: Budget, trials: int) -> None:
        reach = _FARTHEST * float(self._works.duration.mean())
        batch = min(trials, max(2, int(_PAIRS_A_BATCH / len(self._works.duration) ** 2)))

        def advance(task: tuple[_Walk, Array]) -> float:
            return _try_changes(self._works, self._mirror, *task, reach, best.cost)

        for _ in range(-(-trials // batch)):
            draws = self._random.random((_WALKS, batch, 2 + 2 * _MOST_MOVED))
            for walk, length in zip(self._walks, in_parallel(advance, list(zip(self._walks, draws)))):
                best.offer(length, walk.best.copy())
            if best.proved or budget.exhausted():
                return
