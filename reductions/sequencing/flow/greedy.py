"""A good order, by Ruiz and Stützle's iterated greedy method: take out a few jobs and reinsert each."""

import numpy as np

from ....core.compiled import Array, int64, kernel

TAKEN_OUT = 4


@kernel
def _insert(times: Array, order: Array, size: int, job: int, work: Array) -> float:
    """Put a job into the first `size` of `order` where the makespan is least, by Taillard's method."""
    machines, heads, tails = times.shape[1], work[0], work[1]
    for machine in range(machines):
        tails[size, machine] = 0.0
    for at in range(size):
        time = later = 0.0
        for machine in range(machines):
            back = machines - 1 - machine
            time = heads[at + 1, machine] = max(time, heads[at, machine]) + times[order[at], machine]
            later = tails[size - 1 - at, back] = max(later, tails[size - at, back]) + times[order[size - 1 - at], back]
    least, place = np.inf, 0
    for at in range(size + 1):
        time = span = 0.0
        for machine in range(machines):
            time = max(time, heads[at, machine]) + times[job, machine]
            span = max(span, time + tails[at, machine])
        if span < least:
            least, place = span, at
    for at in range(size, place, -1):
        order[at] = order[at - 1]
    order[place] = job
    return least


@kernel
def _remove(order: Array, size: int, place: int) -> int:
    job = order[place]
    for at in range(place, size - 1):
        order[at] = order[at + 1]
    return int64(job)


@kernel
def build(times: Array, order: Array, work: Array) -> float:
    """Nawaz, Enscore and Ham's order, from the jobs with the longest first."""
    span = 0.0
    for size in range(len(order)):
        span = _insert(times, order, int64(size), int64(order[size]), work)
    return span


@kernel
def iterate(times: Array, orders: Array, spans: Array, draws: Array, heat: float, work: Array) -> None:
    """`orders` and `spans` are of the walk's place, of its best, and of a trial."""
    trial, size = orders[2], orders.shape[1]
    for draw in draws:
        out, span = min(TAKEN_OUT, size), np.inf
        for at in range(size):
            trial[at] = orders[0, at]
        for step in range(out):
            trial[size - 1 - step] = _remove(trial, size - step, int(draw[step] * (size - step)))
        for step in range(size - out, size):
            span = _insert(times, trial, int64(step), int64(trial[step]), work)
        before = np.inf
        while span < before * (1 - 1e-12):
            before = span
            for at in range(size):
                span = _insert(times, trial, size - 1, _remove(trial, size, (at + int(draw[0] * 1e6)) % size), work)
        for kept, is_taken in enumerate((span <= spans[0] - heat * np.log(draw[-1]), span < spans[1])):
            for at in range(size if is_taken else 0):
                orders[kept, at], spans[kept] = trial[at], span
