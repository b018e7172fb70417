"""The most valuable items that fit. Items are decided one by one, in order of value per unit of weight."""

from typing import NamedTuple

import numpy as np

import nicholson as nc


class Packed(NamedTuple):
    item: int
    room: int


def successors(state, data):
    weight, value = data
    yield "leave", Packed(state.item + 1, state.room), 0
    if weight[state.item] <= state.room:
        yield "take", Packed(state.item + 1, state.room - weight[state.item]), value[state.item]


def all_decided(state, data):
    return state.item == len(data[0])


def room_at_the_best_rate(state, data):
    weight, value = data
    return state.room * value[state.item] // weight[state.item]


def model(weight, value, capacity, **options):
    order = np.argsort(-np.divide(value, weight), kind="stable")
    data = np.take(weight, order), np.take(value, order)
    options |= {"bound": room_at_the_best_rate, "more_is_better": ["room"], "maximise": True}
    return nc.StateSpace(Packed(0, capacity), all_decided, successors, data=data, **options)
