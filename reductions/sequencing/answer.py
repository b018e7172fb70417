"""A schedule by position, before it is given the user's labels."""

from typing import NamedTuple

import numpy as np

from ...core.compiled import Array
from .instance import Instance


class Timetable(NamedTuple):
    """For each operation: the option that it takes, and when its set-up and its work begin."""

    options: Array
    starts: Array
    setup_starts: Array
    setups: Array

    def ends(self, instance: Instance) -> Array:
        return np.asarray(self.starts + instance.duration[self.options])

    def completions(self, instance: Instance) -> Array:
        """NaN for a job with no operations."""
        return np.where(np.diff(instance.first) > 0, np.append(self.ends(instance), 0)[instance.first[1:] - 1], np.nan)
