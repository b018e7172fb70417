"""What follows from an order of the cities: the stops, the legs and the times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..answers.shapes import Columns
from ..inputs.amounts import reported_array, reported_sums
from .instance import Instance


def stops_of(instance: Instance, order: Sequence[int]) -> list[int]:
    """The cities in order, with the first again at the end of a closed tour."""
    return [*order, *order[:1]] if instance.closed else list(order)


def itinerary(instance: Instance, order: Sequence[int]) -> Columns:
    stops = stops_of(instance, order)
    legs = np.append(0, instance.distances[stops[:-1], stops[1:]])[: len(stops)]
    columns: Columns = {"stop": range(len(stops)), "city": instance.cities.take(stops)}
    columns["distance"] = reported_array(legs, instance.whole)
    columns["total"] = reported_sums(legs.cumsum(), instance.whole)
    if instance.windows is not None:
        arrivals, starts = np.zeros((2, len(stops)))
        for step, city in enumerate(stops):
            left = starts[step - 1] + instance.service[stops[step - 1]] if step else instance.windows[city, 0]
            arrivals[step] = left + (instance.times[stops[step - 1], city] if step else 0)
            starts[step] = instance.start_of_service(city, arrivals[step])
        for name, values in (("arrival", arrivals), ("start", starts)):
            columns[name] = reported_sums(values, instance.whole_times)
        columns |= instance.clock.columns(arrival=arrivals, start=starts)
    return columns


class Conflict(NamedTuple):
    """Cities that cannot all be visited, even with every other left out; and why, in words."""

    cities: list[int]
    reason: str
