"""Reads a Python file as text. It is never imported or run."""

import contextlib
import io
import tokenize
from collections.abc import Mapping

from nicholson.datasets.text import FilePath, decode, naming, read_bytes
from nicholson.reductions.programs.problem import ProgramFlow


def read_program(
    path: FilePath, *, function: str | None = None, costs: Mapping[int, float] | None = None
) -> ProgramFlow:
    """Read one function of a Python file as a control-flow network."""
    data = read_bytes(path)
    # A file that is not what it declares is decoded like any other text.
    with contextlib.suppress(SyntaxError, UnicodeError, LookupError):
        data = data.decode(tokenize.detect_encoding(io.BytesIO(data).readline)[0]).encode()
    with naming(path):
        return ProgramFlow(decode(data, path, has_names=True), function=function, costs=costs)
