"""`nicholson matrix`."""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np
import typer

from nicholson.commands.route import JoinWithin, Mode, NetworkFile, Undirected, Weight, located
from nicholson.commands.shared.printing import ANSWERED, CHECK_DISAGREES, say
from nicholson.commands.shared.reporting import Flags, say_json, with_flags
from nicholson.core.errors import InputError
from nicholson.datasets.readers.networks import read_network
from nicholson.datasets.readers.sheets import Sheets, files_of
from nicholson.reductions.common.advice.trials import advised
from nicholson.reductions.common.answers.checking import CrossCheck, Verdict
from nicholson.reductions.common.files.sources import Source
from nicholson.reductions.common.files.tables import read_grid
from nicholson.reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from nicholson.reductions.common.tables.table_keys import choice_for
from nicholson.reductions.common.values.amounts import reported_array
from nicholson.reductions.common.values.labels import counted
from nicholson.reductions.routing.access.check import check_distance
from nicholson.reductions.routing.access.sites import AT_NODES, NODE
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


def _listed_in(network: Network, file: Source, key: str, ledger: Ledger, *, may_be_points: bool) -> Any:
    """A file's named points; or its nodes, which are the first column unless another is named."""
    links, name, purposes = network.router.links, f"the {key}", ledger.told.for_table(key, "").columns
    may_be_points = may_be_points and links.is_a_map
    if "node" in purposes:
        return ledger.read(read_grid(file), [AT_NODES], name).labels(NODE)[0]
    if may_be_points and (purposes or holds_points(file)):
        return points_by_name(file, links, name, ledger)
    grid = read_grid(file).with_header(choice_for(ledger.header, key))
    names = [cells[0] for _, cells in grid.rows]
    if may_be_points and grid.shape[1] > 1 and not any(each in network for each in names):
        return points_by_name(file, links, name, ledger)
    if purposes:
        raise InputError(f"{file} is a list of nodes, so only {key}.node can be named")
    has_header = names[0] not in network and not names[0].isdigit() if grid.has_header is None else grid.has_header
    return names[1:] if has_header else names


class PlacesRead(NamedTuple):
    """What a file of places holds, with the sentence that advice gives of it."""

    places: Any
    summary: str


@advised
def _read_places(
    network: Network,
    path: str,
    key: str,
    *,
    is_alone: bool,
    columns: ColumnChoices | None,
    header: HeaderChoice,
    sheet: Sheets,
) -> PlacesRead:
    file, ledger = files_of(sheet, None, **{key: path})[key], Ledger(columns, header=header)
    found = _listed_in(network, file, key, ledger, may_be_points=is_alone)
    if columns:
        with warnings.catch_warnings(action="ignore"):  # the other columns only describe the places
            ledger.close()
    return PlacesRead(found, counted(len(found), "place"))


def places_in(flags: Flags, network: Network, words: list[str], key: str) -> Any:
    """A list of nodes and points, or a mapping from names to points. A file among the words is the table `key`."""
    nodes = []
    for word in words:
        if word not in network and Path(word).is_file():
            found = _read_places(network, word, key, is_alone=len(words) == 1, **flags.addressed_to(key)).places
            if isinstance(found, dict):
                return found
            nodes += found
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
    undirected: Undirected = None,
    mode: Mode = None,
    join_within: JoinWithin = None,
) -> None:
    """Find the distance from every origin to every destination."""
    if nodes and origins and destinations:
        raise InputError("NODES would be ignored, since both --origins and --destinations are given")
    sides = {"places": nodes or [], "origins": origins or [], "destinations": destinations or []}
    apart = [key for key, words in sides.items() if any(map(os.path.isfile, words))]
    options = {"weight": weight, "undirected": undirected, "mode": mode, "join_within": join_within}
    roads = flags.read(read_network, network, apart=apart, **options)
    links = roads.router.links
    places, starts, ends = (places_in(flags, roads, words, key) for key, words in sides.items())
    usual = places or starts or links.nodes.take(links.zones) or roads.nodes
    rows, columns = starts or usual, ends or usual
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
