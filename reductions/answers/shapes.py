"""The shapes in which answers are handed over."""

import math
from typing import Any

import numpy as np

from ..inputs.labels import is_missing, plain

Columns = dict[str, Any]  # lists and arrays of one length, by header


Json = dict[str, Any]


def json_ready(value: Any) -> Any:
    """Plain lists, dicts, numbers and text. Infinity and NaN become None; an exotic label becomes its text."""
    value = plain(value)
    if isinstance(value, dict):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [json_ready(item) for item in value]
    if is_missing(value):
        return None
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


def records(columns: Columns) -> list[Json]:
    """Columns as a list of rows."""
    return [dict(zip(columns, row)) for row in zip(*columns.values())]
