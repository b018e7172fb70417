"""The fastest route whose tolls stay within a budget. Arriving sooner and with more money left is never worse."""

from typing import NamedTuple

import numpy as np

import nicholson as nc


class Trip(NamedTuple):
    node: int
    money: float


def successors(state, data):
    first, head, minutes, toll, _ = data
    for link in range(first[state.node], first[state.node + 1]):
        if toll[link] <= state.money:
            yield link, Trip(head[link], state.money - toll[link]), minutes[link]


def has_arrived(state, data):
    return state.node == data[4]


def model(links, source, target, budget, **options):
    """`links` are (from, to, minutes, toll), between nodes that are numbered from 0."""
    tail, head, minutes, toll = map(np.array, zip(*sorted(links)))
    first = np.searchsorted(tail, np.arange(max(source, target, *tail, *head) + 2))
    data = first, head, minutes, toll, target
    return nc.StateSpace(Trip(source, budget), has_arrived, successors, data=data, more_is_better=["money"], **options)
