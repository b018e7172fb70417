"""The answers for several days or drivers, each solved separately (`--by`), as one to print, save and check."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..files.outputs import write_page
from ..files.paths import FilePath
from ..pages.driver_pages import page_of
from ..values.records import Columns, Json
from .checking import CrossCheck, Reference, Verdict
from .solution import Solution, Stats, Status

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_WEAKEST_FIRST = (Status.INFEASIBLE, Status.UNKNOWN, Status.FEASIBLE, Status.OPTIMAL)


def _total(values: Sequence[float | None]) -> float | None:
    return None if None in values else sum(value or 0 for value in values)


def stacked(header: str, frames: "Mapping[Hashable, pd.DataFrame]") -> "pd.DataFrame":
    """The frames joined end to end, with a first column that holds the key of each row's frame."""
    import pandas as pd

    filled = {value: frame for value, frame in frames.items() if len(frame)} or frames
    whole = pd.concat(list(filled.values()), ignore_index=True)
    name = header if header not in whole else f"{header} (given)"
    whole.insert(0, name, [value for value, frame in filled.items() for _ in range(len(frame))])
    return whole


@dataclass(frozen=True, repr=False, eq=False)
class BatchSolution(Solution):
    """Its objective and its bound are the sums over its parts, and its status is the weakest of theirs."""

    header: str  # of the column by which the rows were grouped
    parts: Mapping[Hashable, Any]  # tours, or fleets' plans

    @classmethod
    def of(cls, header: str, parts: Mapping[Hashable, Solution]) -> "BatchSolution":
        each = list(parts.values())
        status = min((part.status for part in each), key=_WEAKEST_FIRST.index)
        stopped_by = next((part.stats.stopped_by for part in each if part.stats.stopped_by), None)
        stats = Stats(sum(part.stats.seconds for part in each), sum(part.stats.examined for part in each), stopped_by)
        objective, bound = _total([part.objective for part in each]), _total([part.lower_bound for part in each])
        return cls(status, objective, bound, stats, header, parts)

    def report(self, path: FilePath) -> None:
        own = {value: part._handout() for value, part in self.parts.items()}  # noqa: SLF001
        named = (each._replace(title=f"{value}: {each.title}", prefix=f"{value}: ") for value, each in own.items())
        write_page(path, page_of(*named))

    def to_frame(self) -> "pd.DataFrame":
        return stacked(self.header, {value: part.to_frame() for value, part in self.parts.items()})

    def _saved_frame(self) -> "pd.DataFrame":
        return stacked(self.header, {value: part._saved_frame() for value, part in self.parts.items()})  # noqa: SLF001

    def to_geopandas(self) -> "pd.DataFrame":
        return stacked(
            self.header, {value: part.to_geopandas() for value, part in self.parts.items() if len(part.to_frame())}
        )

    def cross_check(self, *, time_limit: float | None = 60) -> CrossCheck:
        share = None if time_limit is None else time_limit / len(self.parts)
        checks = {value: part.cross_check(time_limit=share) for value, part in self.parts.items()}
        order = (Verdict.DISAGREES, Verdict.INCONCLUSIVE, Verdict.AGREES)
        value, worst = min(checks.items(), key=lambda each: order.index(each[1].status))
        detail = f"for {'each' if worst.status == Verdict.AGREES else value}, {worst.detail}"
        reference = _total([check.reference for check in checks.values()])
        return CrossCheck(worst.status, self.objective, reference, sum(c.tolerance for c in checks.values()), detail)

    def _columns(self) -> Columns:
        return dict(self.to_frame().items())

    def _sheets(self) -> list[tuple[object, Columns]]:
        sheets: list[tuple[object, Columns]] = []
        for value, part in self.parts.items():
            own = part.to_sheets()
            sheets += [
                (f"{value} {title}" if len(own) > 1 else value, dict(frame.items())) for title, frame in own.items()
            ]
        return sheets

    def _own_keys(self) -> Json:
        return {"by": self.header, "groups": {value: part.to_dict() for value, part in self.parts.items()}}

    def _describe(self) -> tuple[str, list[str]]:
        lines = [line for value, part in self.parts.items() for line in f"{value}: {part}".splitlines()]
        return f"{len(self.parts):,} planned apart, by {self.header}", lines

    def _measure(self) -> str:
        return "{} in all"

    def _fault(self) -> str | None:
        raise NotImplementedError("each part is checked separately")

    def _reference(self, time_limit: float) -> Reference:
        raise NotImplementedError("each part is checked separately")

    def _draw(self, ax: "Axes") -> None:
        """Each part gets axes of its own, which replace `ax`."""
        from ..plots.plotting import enlarge, literal

        across = math.ceil(math.sqrt(len(self.parts)))
        down, figure = math.ceil(len(self.parts) / across), ax.figure
        enlarge(ax, 7.0 * across, 5.0 * down)
        figure.suptitle(ax.get_title("left"))
        ax.remove()
        for number, (value, part) in enumerate(self.parts.items(), 1):
            own = part.plot(figure.add_subplot(down, across, number))
            own.set_title(f"{literal(value)}: {own.get_title('left')}", loc="left", fontsize=10)
