"""Saving a command's files, so that one that cannot be written loses neither the answer nor the other files."""

import contextlib
import itertools
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import typer

from nicholson.commands.shared.printing import ANSWERED, BAD_INPUT, NO_ANSWER, complain
from nicholson.core.errors import InputError, InputWarning

Writer = Callable[[Path], object]

_failures: list[Path] = []


def _unused(folder: Path, stem: str, suffix: str) -> Path:
    paths = (folder / f"{stem}-{number}{suffix}" for number in itertools.count(2))
    return next(path for path in paths if not os.path.lexists(path))


def _kept_elsewhere(path: Path, writers: list[tuple[str, Writer]]) -> Path | None:
    for folder in (path.expanduser().parent, Path(tempfile.gettempdir())):
        for suffix, write in writers:
            other = _unused(folder, path.stem, suffix)
            with contextlib.suppress(InputError):
                write(other)
                return other
    return None


def save(path: Path | None, write: Writer, as_csv: Writer | None = None) -> None:
    """Write a file, if one was asked for. Failing that, use another name, and then `as_csv`."""
    if path is None:
        return
    # --strict is about the input, and so does not stop a file from being written.
    with warnings.catch_warnings(action="always", category=InputWarning):
        try:
            write(path)
        except InputError as error:
            _failures.append(path)
            other = _kept_elsewhere(path, [(path.suffix, write), *([(".csv", as_csv)] if as_csv else [])])
            complain(f"error: {error}" + (f". The answer is kept in {other}" if other else ""))


@contextlib.contextmanager
def failing_if_unsaved() -> Iterator[None]:
    """Let a command finish, and then have its exit status say if a file is not where it was asked for."""
    _failures.clear()
    try:
        yield
    except typer.Exit as end:
        if _failures and end.exit_code in (ANSWERED, NO_ANSWER):
            raise typer.Exit(BAD_INPUT) from None
        raise
