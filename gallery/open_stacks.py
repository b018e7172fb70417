"""The order of production that keeps the fewest customers' stacks open at once.

Customers are finished one by one, which opens the stack of everyone who shares a product with them. The peak so far is
part of the state, and a move costs what it adds to the peak.
"""

from typing import NamedTuple

import numpy as np

import nicholson as nc


class Stacks(NamedTuple):
    waiting: int  # sets, as bits
    opened: int
    peak: int


def successors(state, neighbours):
    for customer in range(len(neighbours)):
        if state.waiting >> customer & 1:
            opened = state.opened | neighbours[customer]
            peak = max(state.peak, nc.bits.count(opened & state.waiting))
            yield customer, Stacks(state.waiting ^ 1 << customer, opened, peak), peak - state.peak


def model(orders, **options):
    """`orders[customer, product]` is true where the customer wants the product."""
    shares = np.array(orders, int) @ np.array(orders, int).T > 0
    neighbours = [sum(1 << int(other) for other in np.flatnonzero(row)) for row in shares]
    start = Stacks((1 << len(orders)) - 1, 0, 0)
    return nc.StateSpace(start, lambda state, _: state.waiting == 0, successors, data=neighbours, **options)
