"""The one error that bad input raises, and the one warning for input read on an assumption."""

import inspect
import warnings


class InputError(ValueError):
    """Bad input. The message names the file, line, column or label, and what would be right."""


class InputWarning(UserWarning):
    """Input was accepted on an assumption that the user should know of."""


def warn(message: str) -> None:
    """Raise an `InputWarning` that points at the user's own line, however deep in the package it arose."""
    frame, depth = inspect.currentframe(), 1
    while frame is not None and str(frame.f_globals.get("__name__")).split(".")[0] == __name__.split(".")[0]:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, InputWarning, stacklevel=depth)
