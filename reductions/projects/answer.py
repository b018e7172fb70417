"""When each activity can start, by position."""

from typing import NamedTuple

from ...core.compiled import Array


class Timing(NamedTuple):
    earliest: Array
    latest: Array
    free_slack: Array
    critical_path: list[int]
