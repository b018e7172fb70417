"""The time-window format of Dumas and of Potvin and Bengio: n, an n by n matrix, then n windows."""

from typing import Any

import numpy as np

from nicholson.datasets.text import Lines
from nicholson.reductions.salesman.problem import MOST_CITIES, TravellingSalesman


def read_time_windows(lines: Lines, options: dict[str, Any]) -> TravellingSalesman:
    size = lines.count(0, lines.texts[0], "number of points", MOST_CITIES, least=1)
    values = np.concatenate([[], *(lines.numbers(index) for index in range(1, len(lines)))])
    wanted = size * (size + 2)
    if len(values) != wanted:
        raise lines.truncated(f"{size} points need a matrix and windows of {wanted:,} numbers, not {len(values):,}")
    matrix, windows = values[: size * size].reshape(size, size), values[size * size :].reshape(size, 2)
    return TravellingSalesman(matrix, **{"windows": windows, **options})
