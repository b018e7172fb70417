"""A problem for each day or driver."""

import warnings
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...reductions.common.answers.batches import stacked
from ...reductions.common.problem import Tabular
from ...reductions.common.tables.ledger import Reading

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ProblemGroups:
    """A problem for each value of a column, which can be described and shown as a single one is."""

    header: str
    problems: dict[Hashable, Tabular]

    @classmethod
    def of(cls, header: str, groups: Iterable[tuple[Hashable, Tabular]]) -> "ProblemGroups":
        """Read them all, and give each warning once."""
        with warnings.catch_warnings(record=True, action="always") as caught:
            problems = dict(groups)
        for message, category in dict.fromkeys((str(each.message), each.category) for each in caught):
            warnings.warn(message, category, stacklevel=1)
        return cls(header, problems)

    @property
    def reading(self) -> Reading:
        return next(iter(self.problems.values())).reading

    @property
    def summary(self) -> str:
        return "\n".join(f"{value}: {problem.summary}" for value, problem in self.problems.items())

    def to_frame(self) -> "pd.DataFrame":
        frame = stacked(self.header, {value: problem.to_frame() for value, problem in self.problems.items()})
        frame.attrs = {}
        return frame
