"""A route in positions, before it is given the user's labels."""

from typing import NamedTuple

import numpy as np

from ...core.compiled import Array
from ...core.errors import InputError
from ..inputs.links import Links


class Journey(NamedTuple):
    links: Links
    source: int
    target: int
    lanes: Array
    length: float | None  # None if there is no route

    def points(self) -> Array:
        """The places along the route, bends included."""
        links, count = self.links, len(self.links.ids)
        if links.points is None:
            raise InputError("this network has no coordinates")
        parts = [links.points[[self.source]]]
        for lane in self.lanes.tolist():
            shape = links.shapes.get(lane % count)
            head = links.points[[links.lane_heads[lane]]]
            if shape is not None and np.abs(shape[0] - head).sum() < np.abs(shape[-1] - head).sum():
                shape = shape[::-1]
            parts.append(head if shape is None else shape[1:])
        return np.concatenate(parts)
