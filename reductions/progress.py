"""Shows how a long solve is going, in a terminal or a notebook."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from nicholson.core.budget import Budget, Progress

ProgressOption = bool | Callable[[Progress], None] | None

_QUIET_SECONDS = 1.0


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def describe(progress: Progress) -> str:
    seconds, examined, objective, bound = progress
    parts = [f"{seconds:.0f} s", f"{examined:,} examined"]
    if objective is not None:
        parts.append(f"best {objective:.10g}")
    if bound is not None:
        parts.append(f"bound {bound:.10g}")
    if objective and bound is not None:
        parts.append(f"gap {100 * (objective - bound) / abs(objective):.3g}%")
    return ", ".join(parts)


class _Line:
    """One line that is rewritten in place, and wiped at the end."""

    def __init__(self) -> None:
        self._width = 0
        self._handle: Any = None

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= _QUIET_SECONDS:
            self._write(describe(progress))

    def _write(self, text: str) -> None:
        if self._handle is not None:
            self._handle.update({"text/plain": text}, raw=True)
        elif _in_notebook():
            self._handle = sys.modules["IPython"].display.display({"text/plain": text}, raw=True, display_id=True)
        else:
            print(f"\r{text:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = max(self._width, len(text))

    def wipe(self) -> None:
        if self._width:
            self._write("")


@contextlib.contextmanager
def watched(time_limit: float | None, memory_limit: float | None, progress: ProgressOption) -> Iterator[Budget]:
    """The budget of one solve. Progress shows by default where someone is watching."""
    if progress is None:
        progress = _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    line = _Line()
    try:
        with Budget(time_limit, memory_limit, progress if callable(progress) else line if progress else None) as budget:
            yield budget
    finally:
        line.wipe()


def follow(budget: Budget, best: Any, scale: float = 1.0) -> None:
    """Make progress reports show an incumbent whose costs are the user's times `scale`."""
    budget.standing = lambda: (None if best.answer is None else best.cost / scale, best.lower_bound / scale)
