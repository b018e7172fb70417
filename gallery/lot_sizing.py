"""How much to make in each period, with a cost for setting up, a cost for holding stock, and a capacity."""

from typing import NamedTuple

import nicholson as nc


class Stock(NamedTuple):
    period: int
    units: int


def successors(state, data):
    demand, capacity, setup, holding = data
    needed = demand[state.period]
    for made in range(max(0, needed - state.units), capacity + 1):
        units = state.units + made - needed
        yield made, Stock(state.period + 1, units), setup * (made > 0) + holding * units


def at_the_end(state, data):
    return state.period == len(data[0])


def model(demand, capacity, setup, holding, **options):
    return nc.StateSpace(Stock(0, 0), at_the_end, successors, data=(demand, capacity, setup, holding), **options)
