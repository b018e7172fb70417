"""The fewest edits that turn one text into another."""

from typing import NamedTuple

import nicholson as nc


class Read(NamedTuple):
    first: int
    second: int


def successors(state, data):
    first, second = data
    if state.first < len(first) and state.second < len(second):
        differs = first[state.first] != second[state.second]
        yield "change" if differs else "keep", Read(state.first + 1, state.second + 1), int(differs)
    if state.first < len(first):
        yield "delete", Read(state.first + 1, state.second), 1
    if state.second < len(second):
        yield "insert", Read(state.first, state.second + 1), 1


def difference_in_length(state, data):
    return abs(len(data[0]) - state.first - len(data[1]) + state.second)


def model(first, second, **options):
    data, goal = (list(map(ord, first)), list(map(ord, second))), Read(len(first), len(second))
    return nc.StateSpace(Read(0, 0), goal, successors, data=data, bound=difference_in_length, **options)
