"""The order of jobs on one machine with the least weighted tardiness."""

from typing import NamedTuple

import nicholson as nc


class Done(NamedTuple):
    jobs: int  # a set, as bits
    now: int


def successors(state, data):
    takes, weight, due = data
    for job in range(len(takes)):
        if not state.jobs >> job & 1:
            end = state.now + takes[job]
            yield job, Done(state.jobs | 1 << job, end), weight[job] * max(0, end - due[job])


def all_done(state, data):
    return state.jobs == (1 << len(data[0])) - 1


def model(takes, weight, due, **options):
    return nc.StateSpace(Done(0, 0), all_done, successors, data=(takes, weight, due), **options)
