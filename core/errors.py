"""The one error that bad input raises, and the one warning for input read on an assumption."""

import inspect
import warnings
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple


class Fault(NamedTuple):
    """A bad cell, or a column that is missing, with its address."""

    table: str
    row: Hashable  # a file's line or a frame's index; None for a whole column
    column: Hashable  # the header; for a column that is missing, its purpose
    problem: str
    name: Hashable = None  # the row's own
    value: object = None


class Try(NamedTuple):
    """Options with which refused input has been read, and the sentence of what was read."""

    options: dict[str, Any]
    reads: str
    warns: bool = False


class InputError(ValueError):
    """Bad input. The message names the file, line, column or label, and what would be right.

    Attributes
    ----------
    faults : tuple
        The bad cells and missing columns of a table, each with its `table`, `row`, `column` and `problem`, and the
        row's `name` and the cell's `value`.
    tries : tuple
        Up to three ways in which the same call does read its tables, each with the keyword arguments to add as
        `options`, and the sentence of what it `reads`. The message ends with them.

    Examples
    --------
    >>> import nicholson as nc
    >>> try:
    ...     nc.Project({"dig": -1})
    ... except nc.InputError as error:
    ...     print(error)
    the duration of 'dig' is -1; it must be zero or more
    """

    def __init__(self, *message: object, faults: Iterable[Fault] = (), hints: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__(*message)
        self.faults = tuple(faults)
        self.hints = tuple(hints)  # options that may help; they are offered only once they have been tried
        self.tries: tuple[Try, ...] = ()

    def __str__(self) -> str:
        lines = [super().__str__()]
        for each in self.tries:
            arguments = ", ".join(f"{name}={value!r}" for name, value in each.options.items())
            lines += [f"try: {arguments}", f"     which reads {each.reads}"]
        return "\n".join(lines)


class InputWarning(UserWarning):
    """Input was accepted on an assumption that the user should know of.

    Examples
    --------
    >>> import nicholson as nc
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     problem = nc.Fleet([[0, 1], [1, 0]], demands=[0, 5])
    >>> caught[0].category is nc.InputWarning
    True
    """


def warn(message: str) -> None:
    """Issue an `InputWarning` that points at the user's own line, however deep in the package it arose."""
    frame, depth = inspect.currentframe(), 1
    while frame is not None and str(frame.f_globals.get("__name__")).split(".")[0] == __name__.split(".")[0]:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, InputWarning, stacklevel=depth)
