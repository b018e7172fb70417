"""The best answer so far and the bound beneath it: what every search prunes against."""

import math
from typing import Generic, TypeVar

Answer = TypeVar("Answer")

# With costs that are not whole, a route must be better by this fraction to count as better.
RELATIVE_TOLERANCE = 1e-9


class Incumbent(Generic[Answer]):
    """`whole` says that every route costs a whole number. Only routes below `ceiling` are wanted.

    None costs less than `floor`.
    """

    def __init__(self, *, whole: bool, ceiling: float = math.inf, floor: float = 0.0) -> None:
        self.whole = whole
        self.cost = float(ceiling)
        self.answer: Answer | None = None
        self.lower_bound = floor

    @property
    def cutoff(self) -> float:
        """A state whose bound exceeds this cannot lead to a better route."""
        if self.cost == math.inf:
            return 1e300
        if self.whole:
            return self.cost - 1
        return math.nextafter(self.cost - abs(self.cost) * RELATIVE_TOLERANCE, -math.inf)

    @property
    def proved(self) -> bool:
        return bool(self.lower_bound > self.cutoff)

    def offer(self, cost: float, answer: Answer) -> None:
        if cost < self.cost:
            self.cost, self.answer = cost, answer
            self.raise_bound(self.lower_bound)

    def raise_bound(self, bound: float) -> None:
        """Record that no route better than the incumbent costs less than `bound`."""
        if bound > self.cutoff:
            self.lower_bound = self.cost
        elif bound > self.lower_bound:
            self.lower_bound = float(math.ceil(bound)) if self.whole else float(bound)
