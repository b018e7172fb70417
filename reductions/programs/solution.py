"""A route read back as lines and the conditions between them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from nicholson.reductions.checking import Reference, differs
from nicholson.reductions.labels import listed
from nicholson.reductions.routing.solution import Route
from nicholson.reductions.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from nicholson.reductions.programs.problem import ProgramFlow


@dataclass(frozen=True, repr=False, eq=False)
class ProgramRoute(Solution):
    """A way through a `ProgramFlow` to `line`. `objective` is the cost of the lines after the `def`."""

    problem: "ProgramFlow"
    line: int
    _route: Route

    def _visits(self) -> list[tuple[int, str | None]]:
        """Each statement on the way, and the condition under which it is left."""
        flow = self.problem._flow
        conditions = [*(flow.arcs[arc].condition for arc in self._route.links[:-1]), None]
        lines = [flow.lines[node] for node in self._route.nodes[:-1]]
        return [(line, condition) for line, condition in zip(lines, conditions) if line is not None]

    @property
    def lines(self) -> list[int]:
        """The lines in order, from the `def`."""
        lines = [line for line, _ in self._visits()]
        return [line for line, previous in zip(lines, [None, *lines]) if line != previous]

    @property
    def conditions(self) -> list[tuple[int, str]]:
        """What must hold at each branch on the way, with its line."""
        return [(line, condition) for line, condition in self._visits() if condition]

    def _columns(self) -> dict[str, Any]:
        lines, conditions = [line for line, _ in self._visits()], [condition for _, condition in self._visits()]
        return {"line": lines, "code": [self.problem._text[line].strip() for line in lines], "condition": conditions}

    def _answer(self) -> dict[str, Any]:
        return {
            "lines": self.lines,
            "conditions": [{"line": line, "condition": text} for line, text in self.conditions],
        }

    def _describe(self) -> tuple[str, list[str]]:
        way = f"lines {listed(self.lines, 20, ' → ')}" if self.lines else "no way leads there"
        conditions = [f"line {line}: {condition}" for line, condition in self.conditions]
        return f"Way to line {self.line} of {self.problem.name}", [
            way,
            *conditions[:12],
            *["..."] * (len(conditions) > 12),
        ]

    def _measure(self) -> str:
        return "cost {}"

    def _fault(self) -> str | None:
        length = self._route.objective or 0
        return f"its lines cost {length}" if differs(self.objective or 0, length) else self._route._fault()

    def _reference(self, time_limit: float) -> Reference:
        return self._route._reference(time_limit)

    def _draw(self, ax: "Axes") -> None:
        from nicholson.reductions.programs.plot import draw_way

        draw_way(ax, self)
