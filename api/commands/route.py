"""`nicholson route`."""

import functools
import os
import re
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nicholson.commands.shared.printing import ANSWERED, CHECK_DISAGREES, NO_ANSWER, say
from nicholson.commands.shared.reporting import CHECK_SECONDS, Flags, say_json, with_flags
from nicholson.core.errors import InputError
from nicholson.datasets.readers.networks import read_network
from nicholson.datasets.writers import write_table
from nicholson.reductions.common.answers.checking import Verdict
from nicholson.reductions.common.files.outputs import write_json
from nicholson.reductions.common.files.sources import Source
from nicholson.reductions.common.values.amounts import amount, shown
from nicholson.reductions.common.values.labels import listed
from nicholson.reductions.routing.limited.solution import TradeOffs
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.routing.reading.nodes import with_nodes

if TYPE_CHECKING:
    import pandas as pd

NetworkFile = Annotated[
    Path, typer.Argument(help="A table of links, TNTP, DIMACS .gr, OpenStreetMap, GraphML, GMNS or GIS lines.")
]
Weight = Annotated[str | None, typer.Option(metavar="COLUMN", help="The column to minimise.")]
Undirected = Annotated[
    bool | None,
    typer.Option("--undirected/--directed", help="Let every link be used both ways, or confirm a table's as one-way."),
]
Mode = Annotated[
    str | None, typer.Option(help="On a map: car, bicycle or foot. Car is the default, except in a graph.")
]
JoinWithin = Annotated[
    float | None, typer.Option(metavar="METRES", help="Join the ends of GIS lines to any line so near.")
]
PlaceWord = Annotated[str | None, typer.Argument(help="A node, or LATITUDE,LONGITUDE on a map.")]
Limit = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=MOST", help="The most to use of another column; may be repeated.")
]
Refill = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=NODE,NODE", help="The nodes that restore a limited column.")
]
TradeOff = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="List the routes that no other beats in both weight and this.")
]

_MOST_NODES_ACROSS = 20


def located(network: Network, text: str) -> Any:
    """The node of that name, or else the point at those coordinates."""
    numbers = re.fullmatch(r"\s*(-?\d+\.?\d*)\s*,\s*(-?\d+\.?\d*)\s*", text)
    if numbers and text not in network:
        point = float(numbers[1]), float(numbers[2])
        return point if network.router.links.is_a_map else network.nearest(latitude=point[0], longitude=point[1])
    return text


def _by_column(words: list[str] | None, flag: str, example: str) -> list[tuple[str, str]]:
    parts = [word.partition("=") for word in words or ()]
    for column, equals, value in parts:
        if not column.strip() or not value.strip():
            raise InputError(f"{flag} takes a column and a value, such as {example}, not {column + equals + value!r}")
    return [(column.strip(), value.strip()) for column, _, value in parts]


def _limits(words: list[str] | None) -> dict[Hashable, float]:
    limits: dict[Hashable, float] = {}
    for column, most in _by_column(words, "--limit", "toll=5"):
        if column in limits:
            raise InputError(f"--limit is given twice for {column!r}")
        limits[column] = amount(most, f"the limit on {column!r}", infinite=True)
    return limits


def _refills(network: Network, words: list[str] | None) -> dict[Hashable, list[str]]:
    refills: dict[Hashable, list[str]] = {}
    for column, names in _by_column(words, "--refill", "kwh=Mill,Bridge"):
        refills.setdefault(column, []).extend([names] if names in network else map(str.strip, names.split(",")))
    return refills


def _report_trade_offs(flags: Flags, found: TradeOffs) -> None:
    if flags.output is not None and flags.output.suffix.lower() in (".geojson", ".gpkg"):
        raise InputError("trade-offs are written as a table; for one of the routes on a map, use --limit")
    if not flags.as_json:
        say(found)
    if flags.output is not None and found:
        flags.save_table(found.to_frame())
    flags.save_plot(found.plot)
    checks = [each.cross_check(time_limit=flags.time_limit or CHECK_SECONDS) for each in found if flags.check]
    if flags.as_json:
        say_json(found.to_dict() | flags.notes | ({"checks": [check.to_dict() for check in checks]} if checks else {}))
    else:
        for check in checks:
            say(check)
    if any(check.status == Verdict.DISAGREES for check in checks):
        raise typer.Exit(CHECK_DISAGREES)
    raise typer.Exit(ANSWERED if found else NO_ANSWER)


def _say_trace(trace: "pd.DataFrame") -> None:
    """The paper's Table 1: a row for each variable that an iteration can change, and a column for each node."""
    for number, step in trace.groupby("iteration"):
        first = step.iloc[0]
        through = f" through {listed(step.node[step.extended])}" if number else ""
        test = f"shortest found {shown(first.shortest_found)}, least possible {shown(first.least_possible)}"
        say(f"Iteration {number}, {first.direction}{through}: x = {shown(first.x)}, y = {shown(first.y)}; {test}")
        rows = step.set_index("node")[list({"forward": "SP", "backward": "TQ"}.get(first.direction, "SPTQ"))]
        rows = rows.map(lambda cell: shown(cell).replace("inf", "-") if isinstance(cell, float) else str(cell))
        say((rows.T if len(rows) <= _MOST_NODES_ACROSS else rows[rows.iloc[:, 0] != "-"]).to_string() + "\n")


@with_flags(".geojson", ".gpkg")
def route(
    flags: Flags,
    network: NetworkFile,
    source: PlaceWord = None,
    target: PlaceWord = None,
    nodes: Annotated[
        str | None, typer.Argument(help="A file of nodes' names or coordinates; it may come second.")
    ] = None,
    weight: Weight = None,
    undirected: Undirected = None,
    mode: Mode = None,
    join_within: JoinWithin = None,
    limit: Limit = None,
    refill: Refill = None,
    trade_off: TradeOff = None,
    trace: Annotated[bool, typer.Option("--trace", help="Show each iteration of the method as published.")] = False,
) -> None:
    """Find the shortest route between two nodes."""
    words = [word for word in (source, target, nodes) if word is not None]
    if nodes is not None and (nodes := next(filter(os.path.isfile, words), None)) is None:
        raise InputError(f"a route has two ends, not {listed(map(repr, words))}; put quotes round a name with spaces")
    roads = flags.read(read_network, network, weight=weight, undirected=undirected, mode=mode, join_within=join_within)
    if nodes is not None:
        if flags.output is not None and flags.output.exists() and flags.output.samefile(nodes):
            raise InputError(f"{flags.output} is an input, and would be lost; choose another name")
        links, names = with_nodes(roads.instance, Source(nodes, encoding=flags.encoding))
        roads = Network(links)
        words.remove(nodes)
        source, target = (word if word in roads else str(names.get(word, word)) for word in words)
    if source is None or target is None:
        raise InputError("give the SOURCE and the TARGET of the route")
    ends = located(roads, source), located(roads, target)
    if bool(limit or refill) + (trade_off is not None) + trace > 1:
        raise InputError("--limit, --trade-off and --trace each ask for a search of their own; give one of them")
    if trade_off is not None:
        _report_trade_offs(flags, roads.trade_offs(*ends, trade_off, time_limit=flags.time_limit))
    found = roads.route(*ends, limits=_limits(limit), refills=_refills(roads, refill), time_limit=flags.time_limit)
    extra, write = {}, None
    if trace:
        steps = roads.trace(*ends)
        extra, write = (
            {"trace": steps.to_dict("records")},
            functools.partial(write_table, steps, encoding=flags.output_encoding),
        )
        if not flags.as_json:
            _say_trace(steps)
    if flags.output is not None and flags.output.suffix.lower() == ".geojson":
        write = functools.partial(write_json, data=found.to_geojson())
    flags.report(found, extra=extra, write=write)
