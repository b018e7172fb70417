"""The shortest tour from city 0 that keeps every time window. Travel times keep the triangle inequality."""

import math
from typing import NamedTuple

import numpy as np

import nicholson as nc


class At(NamedTuple):
    left: tuple  # a set of any size; the way home is city 0
    city: int
    now: int


def successors(state, data):
    travel, opens, closes, _ = data
    for city in range(nc.bits.count(state.left) > 1, len(opens)):
        arrival = state.now + travel[state.city, city]
        if nc.bits.has(state.left, city) and arrival <= closes[city]:
            yield city, At(nc.bits.remove(state.left, city), city, max(arrival, opens[city])), travel[state.city, city]


def cheapest_ways_in(state, data):
    (travel, _, closes, way_in), total = data, 0
    for city in range(len(closes)):
        if nc.bits.has(state.left, city):
            if state.now + travel[state.city, city] > closes[city]:
                return math.inf
            total += way_in[city]
    return total


def model(travel, opens, closes, **options):
    ways_in = np.where(np.eye(len(travel), dtype=bool), np.max(travel), travel).min(axis=0)
    start, data = At(nc.bits.full(len(travel)), 0, 0), (np.array(travel), opens, closes, ways_in)
    options |= {"bound": cheapest_ways_in, "less_is_better": ["now"]}
    return nc.StateSpace(start, lambda state, data: nc.bits.count(state.left) == 0, successors, data=data, **options)
