"""Saying what an answer leaves out, where the file to which it is written cannot."""

from ....core.errors import warn
from ..files.paths import FilePath
from ..values.labels import listed
from .batches import BatchSolution
from .solution import Solution


def _omissions(answer: Solution, lists_stops: bool) -> list[str]:
    if isinstance(answer, BatchSolution):
        parts = answer.parts.items()
        unanswered = [f"all of {value}" for value, part in parts if not len(part._saved_frame())]  # noqa: SLF001
        return unanswered + [f"{each} ({value})" for value, part in parts for each in _omissions(part, lists_stops)]
    if hasattr(answer, "unrouted"):
        return [f"trips from {pair.origin} to {pair.destination}" for pair in answer.unrouted.itertuples()]
    if hasattr(answer, "unmet"):
        return [f"{abs(amount):g} at {node}" for node, amount in answer.unmet.items()]
    return [] if lists_stops else list(map(str, getattr(answer, "unserved", getattr(answer, "skipped", ()))))


def warn_of_omissions(answer: object, path: FilePath, *, lists_stops: bool) -> None:
    """`lists_stops` says that the file has rows for the stops that a tour or a fleet leaves out."""
    if isinstance(answer, Solution) and (omissions := _omissions(answer, lists_stops)):
        warn(f"{path} does not show what the answer leaves out: {listed(omissions, 6)}")
