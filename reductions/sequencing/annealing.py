"""A good schedule under any rules: a dispatching rule, then simulated annealing on the operations that cause delay.

A schedule is a list of turns. At its turn a job does its next operation or, in a permutation shop, all of them.
"""

from typing import NamedTuple

import numpy as np

from ...core.budget import Budget
from ...core.compiled import Array, inline_kernel, int64, kernel
from ...core.incumbent import Incumbent
from ...core.threads import in_parallel
from .works import COUNT, LATEST, Order, Works, offer, setup_time, start_on, with_job

# Tuning.
_WALKS = 2  # fixed, so that the schedule does not depend on the number of cores
_URGENCIES = (0.05, 0.5)  # how much a due date counts against starting soon, in each walk's dispatching rule
_MOST_DISPATCH_WORK = 1e8  # jobs times options; beyond this the jobs simply take turns
_OPERATIONS_A_BATCH = 4_000_000  # timed between looks at the limits
_HEAT, _COOLING = (0.05, 0.6), 25  # a run starts between these shares of a typical operation, and cools by this factor
_SIZE_AT_FULL_HEAT = 150  # operations; a larger shop would not cool down again in time
_CRITICAL_SHARE = 0.75  # of the moves, which take an operation on the chain that delays a costly job
_MOVES_A_SORT = 50  # moves by distance in the list make sense only while it is near the order of time


class _Walk(NamedTuple):
    turns: Array
    options: Array
    following: Array  # each job's next operation
    ready: Array
    free: Array
    last: Array  # each machine's last operation
    links: Array  # [version, field, operation]: what it waited for, the one before it on its machine, and its turn
    starts: Array  # [version, turn]
    ends: Array  # [version, job]
    random: Array


@inline_kernel
def _draw(walk: _Walk) -> float:
    walk.random[0] = walk.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(walk.random[0] >> np.uint64(11)) / 2.0**53


@kernel
def _reset(works: Works, walk: _Walk) -> None:
    for job in range(len(works.release)):
        walk.following[job], walk.ready[job] = works.first[job], works.release[job]
    for machine in range(len(walk.free)):
        walk.free[machine], walk.last[machine] = 0.0, -1


@inline_kernel
def _start(works: Works, walk: _Walk, option: int, job: int) -> float:
    machine = works.machine[option]
    if machine < 0:
        return float(walk.ready[job])
    before = works.kind[works.job[walk.last[machine]]] if walk.last[machine] >= 0 and len(works.changeovers) else -1
    return start_on(works, option, walk.ready[job], walk.free[machine], setup_time(works, option, before, job))


@kernel
def _dispatch(works: Works, walk: _Walk, work_left: Array, urgency: float) -> None:
    """Take the operation that can start first, with an allowance for urgent jobs."""
    _reset(works, walk)
    job, turn = 0, 0
    for _ in range(len(works.job)):
        is_midway = works.permutation and works.first[job] < walk.following[job] < works.first[job + 1]
        least, chosen, begin = np.inf, -1, 0.0
        for other in range(job if is_midway else 0, job + 1 if is_midway else len(works.release)):
            operation = walk.following[other]
            if operation == works.first[other + 1]:
                continue
            for option in range(works.first_option[operation], works.first_option[operation + 1]):
                start, due = _start(works, walk, option, other), min(works.due[other], works.deadline[other], 1e15)
                slack = (
                    due - work_left[operation] if works.measure == LATEST else max(work_left[operation], due - start)
                )
                own = works.duration[option] - (
                    work_left[operation] - work_left[operation + 1] * (operation + 1 < works.first[other + 1])
                )
                if start + own + urgency * slack < least:
                    least, chosen, begin, job = start + own + urgency * slack, option, start, other
        operation, machine = walk.following[job], works.machine[chosen]
        walk.options[operation], walk.ready[job], walk.following[job] = (
            chosen,
            begin + works.duration[chosen],
            operation + 1,
        )
        if machine >= 0:
            walk.free[machine], walk.last[machine] = walk.ready[job], operation
        if not is_midway:
            walk.turns[turn], turn = job, turn + 1


@kernel
def _energy(works: Works, walk: _Walk, version: int, limit: float, typical: float) -> tuple[float, float]:
    """What the walk minimises, and the objective. The first also sees missed deadlines, and slopes along plateaus."""
    _reset(works, walk)
    cost, extra, is_late = -np.inf if works.measure == LATEST else 0.0, 0.0, False
    per_machine = 1 / len(walk.free)
    for turn in range(len(walk.turns)):
        job = walk.turns[turn]
        for operation in range(
            walk.following[job], works.first[job + 1] if works.permutation else walk.following[job] + 1
        ):
            option = walk.options[operation]
            machine, start = works.machine[option], _start(works, walk, option, job)
            before = walk.last[machine] if machine >= 0 else -1
            own_before = operation - 1 if operation > works.first[job] else -1
            walk.links[version, 0, operation] = before if start > walk.ready[job] else own_before
            walk.links[version, 1, operation], walk.links[version, 2, operation] = before, turn
            walk.starts[version, turn], walk.ready[job], walk.following[job] = (
                start,
                start + works.duration[option],
                operation + 1,
            )
            if machine >= 0:
                walk.free[machine], walk.last[machine] = walk.ready[job], operation
            extra += 0.3 * per_machine * works.duration[option] * (works.measure == LATEST)
        if walk.following[job] == works.first[job + 1]:
            end = walk.ends[version, job] = walk.ready[job]
            cost = with_job(works, cost, job, end)
            if end > works.deadline[job] + works.grace:
                is_late, extra = (
                    True,
                    extra
                    + (end - works.deadline[job] + typical)
                    * 20
                    * (1 / typical if works.measure == COUNT else works.weight[job] + 1),
                )
            if works.measure == COUNT:
                extra += 0.1 * min(max(0.0, end - works.due[job]) / typical, 3.0)
            elif works.measure == LATEST:
                extra += 0.1 * end / len(works.release)
            if cost + extra > limit:
                return np.inf, np.inf
    return cost + extra, np.inf if is_late else cost


@kernel
def _shift(turns: Array, low: int, middle: int, high: int) -> None:
    """Put `middle:high` before `low:middle`."""
    for start, stop in ((low, middle), (middle, high), (low, high)):
        for step in range((stop - start) // 2):
            turns[start + step], turns[stop - 1 - step] = turns[stop - 1 - step], turns[start + step]


@kernel
def _delaying(works: Works, walk: _Walk, version: int) -> int:
    """A random operation on the chain that holds back a costly job."""
    job, worst, jobs = 0, -np.inf, len(works.release)
    for trial in range(jobs if works.measure == LATEST else 3):
        other = trial if works.measure == LATEST else int(_draw(walk) * jobs)
        end = walk.ends[version, other]
        lateness = end - works.due[other] + 1e6 * max(0.0, end - works.deadline[other])
        if lateness > worst and works.first[other] < works.first[other + 1]:
            job, worst = other, lateness
    operation, length = max(0, works.first[job + 1] - 1), 0
    while operation >= 0:
        operation, length = walk.links[version, 0, operation], length + 1
    operation = max(0, works.first[job + 1] - 1)
    for _ in range(int(length * _draw(walk) ** (1 if works.measure == LATEST else 2))):
        operation = walk.links[version, 0, operation]
    return int(operation)


@kernel
def _propose(works: Works, walk: _Walk, version: int) -> tuple[int, int, int, int, int]:
    """An operation and its new option, and three places in the list as for `_shift`."""
    size, is_critical = len(walk.turns), _draw(walk) < _CRITICAL_SHARE and len(walk.free) > 1
    operation = _delaying(works, walk, version) if is_critical else int(_draw(walk) * len(works.job))
    turn, option, job = walk.links[version, 2, operation], walk.options[operation], works.job[operation]
    choices, reach = works.first_option[operation + 1] - works.first_option[operation], 1 + int(_draw(walk) ** 2 * size)
    if choices > 1 and _draw(walk) < 0.5:
        option = (
            works.first_option[operation]
            + (option - works.first_option[operation] + 1 + int(_draw(walk) * (choices - 1))) % choices
        )
        low = walk.links[version, 2, operation - 1] + 1 if operation > works.first[job] else 0
        high = walk.links[version, 2, operation + 1] if operation + 1 < works.first[job + 1] else size
        to = low + int(_draw(walk) * (high - low)) if not works.permutation else turn
        return (operation, option, to, turn, turn + 1) if to <= turn else (operation, option, turn, turn + 1, to + 1)
    before = walk.links[version, 1, operation]
    if is_critical and before >= 0:
        while _draw(walk) < 0.5 and walk.links[version, 1, before] >= 0:
            before = walk.links[version, 1, before]
        place = walk.links[version, 2, before]
        return (
            (operation, option, place, turn, turn + 1)
            if _draw(walk) < 0.5
            else (operation, option, place, place + 1, turn + 1)
        )
    piece = 1 if _draw(walk) < 0.4 else 1 + int(_draw(walk) ** 2 * min(size / 3, 20))
    if _draw(walk) < 0.5:
        return operation, option, max(0, turn - reach), turn, min(size, turn + piece)
    return operation, option, turn, min(size, turn + piece), min(size, turn + piece + reach)


@kernel
def _anneal(
    works: Works, walk: _Walk, moves: int, heat: float, typical: float, record: float, best: tuple[Array, Array]
) -> float:
    """Leaves in `best` the turns and options of any schedule that beats `record`, and returns the new record."""
    version, energy = int64(0), np.inf
    for move in range(moves):
        operation, option, low, middle, high = 0, walk.options[0], 0, 0, 0
        if move % _MOVES_A_SORT:
            operation, option, low, middle, high = _propose(works, walk, version)
        for turn in range(1, len(walk.turns) if move and not move % _MOVES_A_SORT and not works.permutation else 0):
            times, at = walk.starts[version], turn
            while at > 0 and times[at - 1] > times[at]:
                times[at - 1], times[at], walk.turns[at - 1], walk.turns[at] = (
                    times[at],
                    times[at - 1],
                    walk.turns[at],
                    walk.turns[at - 1],
                )
                at -= 1
        old, walk.options[operation] = walk.options[operation], option
        _shift(walk.turns, low, middle, high)
        limit = energy - heat * np.log(1 - _draw(walk)) if move % _MOVES_A_SORT else np.inf
        new, cost = _energy(works, walk, 1 - version, limit, typical)
        if new > limit:
            walk.options[operation] = old
            _shift(walk.turns, low, low + high - middle, high)
            continue
        version, energy = 1 - version, new
        if cost < record:
            record = cost
            for at in range(len(walk.options)):
                best[0][at % len(walk.turns)], best[1][at] = walk.turns[at % len(walk.turns)], walk.options[at]
    return record


class Annealer:
    """Runs that each heat a schedule and cool it again."""

    def __init__(self, works: Works) -> None:
        self._works, self._random = works, np.random.default_rng(0)
        least = np.minimum.reduceat(works.duration, works.first_option[:-1])
        done = np.append(0, np.cumsum(least))
        self._work_left = np.append(done[works.first[works.job + 1]] - done[:-1], 0)
        self._typical = (
            float(least.mean() + works.own_setup.mean() + works.changeovers.sum() / max(1, works.changeovers.size))
            or 1.0
        )
        self._walks = [self._first_walk(number) for number in range(_WALKS)]

    def _first_walk(self, number: int) -> _Walk:
        works, jobs, machines = self._works, len(self._works.release), len(self._works.table_of)
        turns = (
            np.unique(works.job)
            if works.permutation
            else works.job[np.argsort(np.arange(len(works.job)) - works.first[works.job], kind="stable")]
        )
        links, starts = np.zeros((2, 3, len(works.job)), np.int64), np.zeros((2, len(turns)))
        seed = np.array([self._random.integers(2**63)], np.uint64)
        walk = _Walk(
            turns,
            works.first_option[:-1].copy(),
            np.zeros(jobs, np.int64),
            np.zeros(jobs),
            np.zeros(machines),
            np.zeros(machines, np.int64),
            links,
            starts,
            np.zeros((2, jobs)),
            seed,
        )
        if jobs * len(works.machine) <= _MOST_DISPATCH_WORK:
            _dispatch(works, walk, self._work_left, _URGENCIES[number])
        return walk

    def _order(self, turns: Array, options: Array) -> Order:
        if self._works.permutation:
            place = np.zeros(len(self._works.release), np.int64)
            place[turns] = np.arange(len(turns))
            return Order(np.argsort(place[self._works.job], kind="stable"), options)
        return Order(np.argsort(np.argsort(turns, kind="stable")), options)

    def _take_up(self, walk: _Walk, order: Order) -> None:
        jobs = self._works.job[order.operations]
        walk.turns[:] = jobs[np.sort(np.unique(jobs, return_index=True)[1])] if self._works.permutation else jobs
        walk.options[:] = order.options

    def _advance(self, best: Incumbent[Order], moves: int, heats: Array) -> None:
        def run(number: int) -> Order | None:
            walk = self._walks[number]
            found = walk.turns.copy(), walk.options.copy()
            record = _anneal(self._works, walk, moves, heats[number], self._typical, best.cost, found)
            return self._order(*found) if record < best.cost else None

        for order in in_parallel(run, range(_WALKS)):
            if order is not None:
                offer(self._works, best, order)

    def _unit_of_heat(self, cost: float) -> float:
        """About what a small move costs. The more jobs are late, the more of them it delays."""
        works = self._works
        if works.measure == COUNT:
            return 1.0
        if works.measure == LATEST:
            return self._typical
        one_job = self._typical * float(works.weight.mean())
        return float(np.clip(0.7 * cost / len(works.job), 0.1 * one_job, 20 * one_job))

    def improve(self, best: Incumbent[Order], budget: Budget, moves: int) -> None:
        """One run of about so many moves. The first walk starts from the best schedule."""
        size = len(self._works.job)
        self._advance(best, 1, np.ones(_WALKS))
        unit = self._unit_of_heat(best.cost) * min(1, _SIZE_AT_FULL_HEAT / size)
        heats = unit * np.exp(self._random.uniform(np.log(_HEAT[0]), np.log(_HEAT[1]), _WALKS))
        if best.answer is not None:
            self._take_up(self._walks[0], best.answer)
        batches = max(8, moves * size // _OPERATIONS_A_BATCH)
        for batch in range(batches):
            if best.proved or budget.exhausted():
                return
            self._advance(best, max(2, moves // batches), heats / _COOLING ** (batch / (batches - 1)))
