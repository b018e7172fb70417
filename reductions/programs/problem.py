"""A Python function, parsed and never run."""

import ast
import inspect
import textwrap
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from nicholson.core.errors import InputError
from nicholson.core.trees import shortest_tree
from nicholson.reductions.amounts import amount, reported
from nicholson.reductions.frozen import Frozen
from nicholson.reductions.labels import Labels, counted, listed
from nicholson.reductions.programs.network import ENTRY, EXIT, ControlFlow, Function
from nicholson.reductions.programs.solution import ProgramRoute
from nicholson.reductions.routing.links import Links
from nicholson.reductions.routing.problem import Network

if TYPE_CHECKING:
    import networkx as nx

MOST_CHARACTERS = 2_000_000


def _functions(node: ast.AST, prefix: str = "") -> Iterator[tuple[str, Function]]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, Function):
            yield prefix + child.name, child
        if not isinstance(child, ast.expr):
            yield from _functions(
                child, f"{prefix}{child.name}." if isinstance(child, Function | ast.ClassDef) else prefix
            )


def _chosen(module: ast.Module, name: str | None) -> Function:
    functions = dict(_functions(module))
    outermost = [known for known in functions if not any(known.startswith(f"{other}.") for other in functions)]
    fitting = outermost if name is None else [known for known in functions if known.endswith(f".{name}")]
    if name not in functions and len(fitting) == 1:
        return functions[fitting[0]]
    if name is None:
        raise InputError(f"say which function is meant; the source has {listed(functions) or 'none'}")
    names = Labels(functions, "function")
    return functions[names[names.position(name)]]


def _source_of(function: Callable[..., Any]) -> str:
    """A function's source, pushed down so that its lines keep the numbers that they have in their file."""
    try:
        lines, first = inspect.getsourcelines(function)
    except (OSError, TypeError) as error:
        raise InputError(f"the source of {function!r} cannot be found: {error}") from None
    return "\n" * (first - 1) + "".join(lines)


class ProgramFlow(Frozen):
    """The ways through one function. Conditions are not evaluated, so a way may be one that no input takes.

    `source` is text or a function; `function` names one of several. Each line costs 1, or what `costs` says.

    >>> ProgramFlow("def sign(x):\\n    if x < 0:\\n        return -1\\n    return 1").solve(4).conditions
    [(2, 'x < 0 is false')]
    """

    def __init__(
        self, source: str | Callable[..., Any], *, function: str | None = None, costs: Mapping[int, float] | None = None
    ) -> None:
        text = textwrap.dedent(source if isinstance(source, str) else _source_of(source))
        if len(text) > MOST_CHARACTERS:
            raise InputError(f"the source is longer than the limit of {MOST_CHARACTERS:,} characters")
        try:
            with warnings.catch_warnings(action="ignore"):
                chosen = _chosen(ast.parse(text), function)
            self._flow = ControlFlow(chosen)
        except SyntaxError as error:
            raise InputError(f"line {error.lineno} is not valid Python: {error.msg}") from None
        except (RecursionError, MemoryError):
            raise InputError("the source is nested too deeply to analyse") from None
        except ValueError as error:
            raise InputError(str(error)) from None
        self.name, self._text = chosen.name, dict(enumerate(text.split("\n"), 1))
        self._span = range(chosen.lineno, (chosen.end_lineno or chosen.lineno) + 1)
        self._network = self._weighted(
            {self._statement(line): amount(cost, f"the cost of line {line}") for line, cost in (costs or {}).items()}
        )

    def _statement(self, line: int) -> int:
        if not isinstance(line, int | np.integer) or line not in self._flow.statement_at:
            raise InputError(f"line {line!r} holds no statement of {self.name}; these do: {listed(self.lines, 30)}")
        return self._flow.statement_at[line]

    def _weighted(self, costs: Mapping[int, float]) -> Network:
        """The control flow, and for each line one more node, which all of that line's copies lead to."""
        lines, arcs = self._flow.lines, self._flow.arcs
        nodes = Labels([*range(len(lines)), *(("line", line) for line in self.lines)], "node")
        steps = [
            (tail, head, 0 if lines[head] in (None, lines[tail]) else costs.get(lines[head] or 0, 1))
            for tail, head, _ in arcs
        ]
        steps += [(node, nodes.position(("line", line)), 0) for node, line in enumerate(lines) if line is not None]
        tails, heads, weights = np.array(steps, float).T
        return Network(
            Links(nodes, Labels(range(len(steps)), "arc"), tails.astype(int), heads.astype(int), weights.copy(), "cost")
        )

    @property
    def lines(self) -> list[int]:
        """The line of the `def`, and the first line of each statement."""
        return sorted(set(self._flow.statement_at.values()))

    def __repr__(self) -> str:
        return f"ProgramFlow of {self.name}, {counted(len(self.lines), 'line')}"

    def solve(self, line: int) -> ProgramRoute:
        """The shortest way from the entry to a line. Its status is `infeasible` when there is none."""
        route = self._network.route(ENTRY, ("line", self._statement(line)))
        return ProgramRoute(route.status, route.objective, route.lower_bound, route.stats, self, int(line), route)

    def unreachable_lines(self) -> list[int]:
        """The statements that no way from the entry reaches."""
        distances = shortest_tree(self._network._search.graph.forward, [ENTRY]).distance[len(self._flow.lines) :]
        return [line for line, distance in zip(self.lines, distances) if distance == np.inf]

    def to_networkx(self) -> "nx.MultiDiGraph":
        """Nodes have a `line` and its `code`; edges have a `weight` and a `condition`."""
        import networkx as nx

        network, links = nx.MultiDiGraph(source=ENTRY, target=EXIT), self._network._links
        for node, line in enumerate(self._flow.lines):
            network.add_node(node, line=line, code=self._text.get(line or 0, "").strip())
        for arc, weight in zip(self._flow.arcs, links.weights.tolist()):
            network.add_edge(arc.tail, arc.head, weight=reported(weight, links.whole), condition=arc.condition)
        return network
