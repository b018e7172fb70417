"""`nicholson matrix`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from nicholson.commands.route import JoinWithin, Mode, NetworkFile, Undirected, Weight, located
from nicholson.commands.shared.printing import ANSWERED, CHECK_DISAGREES, say
from nicholson.commands.shared.reporting import Flags, say_json, with_flags
from nicholson.core.errors import InputError
from nicholson.datasets.readers.networks import read_network
from nicholson.reductions.common.answers.checking import CrossCheck, Verdict
from nicholson.reductions.common.files.sources import Source
from nicholson.reductions.common.files.tables import read_grid
from nicholson.reductions.common.values.amounts import reported_array
from nicholson.reductions.routing.access.check import check_distance
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.routing.reading.points import holds_points, points_by_name

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

PlaceWords = Annotated[
    list[str] | None,
    typer.Option(metavar="NODES", help="Nodes with commas between, or a file of nodes or named points."),
]

_CELLS_CHECKED = 12
_WORTH_PREPARING = 200  # rows and columns; with more, a contraction hierarchy repays its cost on a sparse network


def places_in(network: Network, words: list[str]) -> Any:
    """A list of nodes and points, or a mapping from names to points."""
    nodes = []
    for word in words:
        if (
            word not in network
            and Path(word).is_file()
            and len(words) == 1
            and network.router.links.is_a_map
            and holds_points(Source(word))
        ):
            return points_by_name(Path(word), network.router.links)
        if word not in network and Path(word).is_file():
            names = [cells[0] for _, cells in read_grid(Source(word)).rows]
            nodes += names[1:] if names[0] not in network and not names[0].isdigit() else names  # skips a header
        elif word not in network and all(part.strip() in network or "." not in part for part in word.split(",")):
            nodes += [part.strip() for part in word.split(",")]
        else:
            nodes.append(located(network, word))
    return nodes


def _check_sample(network: Network, table: "pd.DataFrame", *sides: Any) -> CrossCheck:
    origins, destinations = (list(side.values()) if isinstance(side, dict) else side for side in sides)
    for cell in np.random.default_rng(0).choice(table.size, min(table.size, _CELLS_CHECKED), replace=False):
        row, column = divmod(cell, table.shape[1])
        check = check_distance(network.route(origins[row], destinations[column]), table.iloc[row, column])
        if check.status != Verdict.AGREES:
            return check
    detail = f"OR-Tools confirms {min(table.size, _CELLS_CHECKED)} of the {table.size:,} cells; the last is shown"
    return CrossCheck(Verdict.AGREES, check.objective, check.reference, check.tolerance, detail)


def _draw(ax: "Axes", table: "pd.DataFrame", weight: str) -> None:
    from nicholson.reductions.common.plots.plotting import titled_axes
    from nicholson.reductions.routing.output.plot import draw_matrix

    draw_matrix(titled_axes(ax, f"Shortest routes by {weight}"), table, weight)


@with_flags(".omx")
def matrix(
    flags: Flags,
    network: NetworkFile,
    nodes: Annotated[list[str] | None, typer.Argument(help="By default the zones, or else every node.")] = None,
    origins: PlaceWords = None,
    destinations: PlaceWords = None,
    weight: Weight = None,
    undirected: Undirected = False,
    mode: Mode = None,
    join_within: JoinWithin = None,
) -> None:
    """Find the distance from every origin to every destination."""
    if nodes and origins and destinations:
        raise InputError("NODES would be ignored, since both --origins and --destinations are given")
    roads = flags.read(read_network, network, weight=weight, undirected=undirected, mode=mode, join_within=join_within)
    links = roads.router.links
    usual = places_in(roads, nodes or origins or []) or links.nodes.take(links.zones) or roads.nodes
    rows, columns = places_in(roads, origins or []) or usual, places_in(roads, destinations or []) or usual
    is_roadlike = len(links.ids) < 5 * len(links.nodes)
    searched = roads.prepare() if is_roadlike and min(len(rows), len(columns)) > _WORTH_PREPARING else roads
    table = searched.matrix(rows, None if columns is rows else columns)
    table = table.astype(reported_array(table.to_numpy(), links.whole).dtype)
    flags.save_table(table)
    flags.save_plot(lambda ax: _draw(ax, table, links.weight_name))
    check = _check_sample(roads, table, rows, columns) if flags.check else None
    if flags.as_json:
        answer = {"origins": list(table.index), "destinations": list(table.columns), "matrix": table.to_numpy()}
        checked = {"check": check.to_dict()} if check else {}
        say_json(
            {"status": "optimal", "objective": None, "lower_bound": None} | answer | table.attrs | flags.notes | checked
        )
    else:
        say(table.to_string(max_rows=60, max_cols=20) + (f"\n{check}" if check else ""))
    raise typer.Exit(CHECK_DISAGREES if check and check.status == Verdict.DISAGREES else ANSWERED)
