"""The fewest bins for up to 63 items. When nothing fits, the largest item left opens a new bin."""

from typing import NamedTuple

import nicholson as nc


class Left(NamedTuple):
    items: int  # a set, as bits
    room: int
    volume: int


def successors(state, data):
    size, capacity = data
    largest, fitted = -1, False
    for item in range(len(size)):
        if state.items >> item & 1:
            largest = item if largest < 0 else largest
            if size[item] <= state.room:
                fitted = True
                yield item, Left(state.items ^ 1 << item, state.room - size[item], state.volume - size[item]), 0
    if not fitted and largest >= 0:
        yield largest, Left(state.items ^ 1 << largest, capacity - size[largest], state.volume - size[largest]), 1


def bins_for_the_volume(state, data):
    return max(0, state.volume - state.room + data[1] - 1) // data[1]


def model(size, capacity, **options):
    start, data = Left((1 << len(size)) - 1, 0, int(sum(size))), (sorted(size, reverse=True), capacity)
    options |= {"bound": bins_for_the_volume, "more_is_better": ["room"]}
    return nc.StateSpace(start, lambda state, data: state.items == 0, successors, data=data, **options)
