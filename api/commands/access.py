"""`nicholson access`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from nicholson.commands.matrix import PlacesRead, places_in
from nicholson.commands.route import JoinWithin, Mode, NetworkFile, Undirected, Weight
from nicholson.commands.shared.printing import ANSWERED, CHECK_DISAGREES, complain, say
from nicholson.commands.shared.reporting import Flags, say_json, with_flags
from nicholson.core.errors import InputError
from nicholson.datasets.readers.networks import read_network
from nicholson.datasets.readers.sheets import Sheets, files_of
from nicholson.reductions.common.advice.trials import advised
from nicholson.reductions.common.answers.checking import CrossCheck, Verdict
from nicholson.reductions.common.files.gis_outputs import GIS_OUTPUTS
from nicholson.reductions.common.tables.ledger import ColumnChoices, HeaderChoice
from nicholson.reductions.common.values.amounts import shown
from nicholson.reductions.common.values.labels import counted
from nicholson.reductions.routing.access.bands import limits_of
from nicholson.reductions.routing.access.check import check_accessibility, check_closest
from nicholson.reductions.routing.access.output import as_table, on_the_map, points_of
from nicholson.reductions.routing.access.search import accessibility_of, closest_facilities
from nicholson.reductions.routing.access.sites import PURPOSES, SiteOptions, Sites, is_a_table_of_sites, sites_of
from nicholson.reductions.routing.output.values import values_at, values_in
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.routing.search.locating import Role
from nicholson.reductions.routing.search.router import Router

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Side = Annotated[
    str | None,
    typer.Argument(help="A table or layer of places, nodes with commas between, LATITUDE,LONGITUDE, or 'all'."),
]
Within = Annotated[
    list[str] | None, typer.Option(metavar="COST", help="The greatest cost. Several, as in 5,10,15, give bands.")
]
Decay = Annotated[float | None, typer.Option(metavar="BETA", help="Count each amount as exp(-BETA x cost) of itself.")]
Amount = Annotated[str | None, typer.Option(metavar="COLUMN", help="The destinations' column of amounts, as jobs.")]
Closest = Annotated[bool, typer.Option("--closest", help="Find each origin's nearest destination (the default).")]
Towards = Annotated[bool, typer.Option("--towards", help="With no destinations: find what can reach the origins.")]
_ROWS_SHOWN = 60


@advised
def _read_sites(
    router: Router, path: str, asked: SiteOptions, *, columns: ColumnChoices, header: HeaderChoice, sheet: Sheets
) -> PlacesRead:
    """The sites in a table or a layer; None if the file is a bare list of nodes."""
    file = files_of(sheet, None, **{asked.key: path})[asked.key]
    if not any("." in name for name in columns) and not is_a_table_of_sites(file):
        return PlacesRead(None, "a list of nodes")
    sites = sites_of(router, file, asked._replace(columns=columns, header=header))
    return PlacesRead(sites, counted(len(sites.amounts), "place"))


def _given(flags: Flags, network: Network, word: str, asked: SiteOptions) -> Any:
    """The sites in a table, or else the places that the word names; None for all the nodes."""
    if word not in network and word == "all":
        return None
    if word not in network and Path(word).suffix[1:].isalpha():
        told = flags.addressed_to(asked.key)
        told["columns"] = {**(asked.columns or {}), **(told["columns"] or {})}
        if (sites := _read_sites(network.router, word, asked, **told).places) is not None:
            return sites
    return places_in(flags, network, [word], asked.key)


def _limits(words: list[str] | None) -> Any:
    parts = ",".join(words).split(",") if words else [None]
    return parts if len(parts) > 1 else parts[0]


def _draw(ax: "Axes", network: Network, title: str, table: "pd.DataFrame", origins: Sites | None) -> None:
    from nicholson.reductions.common.plots.plotting import titled_axes
    from nicholson.reductions.routing.output.value_maps import draw_values

    links = network.instance
    if origins is None or np.isnan(origins.places.points).all():
        values = values_in(
            links, table if origins is None else table.set_axis(links.nodes.take(origins.places.spots.node))
        )
    else:
        values = values_at(table, points_of(links, origins.places))
    draw_values(titled_axes(ax, title), links, values)


def _print_and_exit(flags: Flags, title: str, table: "pd.DataFrame", check: CrossCheck | None) -> None:
    if flags.as_json:
        answer = {"status": "optimal", "objective": None, "lower_bound": None}
        checked = {"check": check.to_dict()} if check else {}
        say_json(answer | {"access": table.reset_index().to_dict("records")} | flags.notes | checked)
    else:
        say(f"{title}\n{table.to_string(max_rows=_ROWS_SHOWN)}" + (f"\n{check}" if check else ""))
    raise typer.Exit(CHECK_DISAGREES if check and check.status == Verdict.DISAGREES else ANSWERED)


def _is_a_layer(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in GIS_OUTPUTS


def _reach(flags: Flags, roads: Network, sources: Any, within: Any, towards: bool) -> None:
    """Answers the command without destinations: what can be reached from the sources, or can reach them."""
    if flags.check:
        raise InputError("--check needs destinations; or check one route with `nicholson route --check`")
    sources, within = roads.nodes if sources is None else sources, np.inf if within is None else within
    found = roads.reachable(sources, within=within, towards=towards)
    table = found.to_frame() if found.ndim == 1 else found
    title = f"{roads.instance.weight_name.capitalize()} {'to' if towards else 'from'} the nearest of the places given"
    if flags.output is not None:
        is_a_layer = _is_a_layer(flags.output)
        flags.save_table(roads.reachable(sources, within=within, towards=towards, shape=True) if is_a_layer else table)
    flags.save_plot(lambda ax: _draw(ax, roads, title, table, None))
    _print_and_exit(flags, title, table, None)


@with_flags(".geojson", ".gpkg")
def access(
    flags: Flags,
    network: NetworkFile,
    origins: Side = None,
    destinations: Side = None,
    within: Within = None,
    decay: Decay = None,
    amount: Amount = None,
    closest: Closest = False,
    towards: Towards = False,
    weight: Weight = None,
    undirected: Undirected = None,
    mode: Mode = None,
    join_within: JoinWithin = None,
) -> None:
    """Find how much each origin can reach, or its nearest destination; with no destinations, what lies in reach."""
    limits, counts = _limits(within), within is not None or decay is not None
    if closest and counts:
        raise InputError("--closest takes neither --within nor --decay")
    if destinations is None and (closest or decay is not None or amount is not None):
        raise InputError("--closest, --decay and --amount need DESTINATIONS")
    if destinations is not None and (towards or (amount is not None and not counts)):
        raise InputError("with DESTINATIONS, --towards has no meaning, and --amount needs --within or --decay")
    for word in filter(None, (origins, destinations)):
        if flags.output is not None and flags.output.exists() and Path(word).exists() and flags.output.samefile(word):
            raise InputError(f"{flags.output} is an input, and would be lost; choose another name")
    columns = {purpose: headers[0] for purpose, headers in flags.columns.items() if purpose in PURPOSES}
    flags = replace(flags, column=[word for word in flags.column or () if word.split("=")[0].strip() not in columns])
    sides = {"origins": origins, "destinations": destinations}
    apart = [key for key, word in sides.items() if word and os.path.isfile(word)]
    options = {"weight": weight, "undirected": undirected, "mode": mode, "join_within": join_within}
    roads = flags.read(read_network, network, apart=apart, **options)
    if origins is None:
        raise InputError("give the ORIGINS, or 'all' for every node")
    asked = SiteOptions(Role.TARGET if towards else Role.SOURCE, columns=columns, side="origins")
    sources = _given(flags, roads, origins, asked)
    if destinations is None:
        if columns and not isinstance(sources, Sites):
            raise InputError("--column can name the columns of places only where they are a table")
        return _reach(flags, roads, sources, limits, towards)
    router, cost = roads.router, roads.instance.weight_name
    starts, asked = sites_of(router, sources, asked), SiteOptions(Role.TARGET, counts, amount, columns)
    ends = sites_of(router, _given(flags, roads, destinations, asked), asked)
    if counts:
        found = accessibility_of(router, starts, ends, limits, decay)
        check = check_accessibility(router, starts, ends, found, limits, decay) if flags.check else None
        title = f"{str(ends.amount_name or 'destinations').capitalize()} in reach"
        if within:
            title += f" within {', '.join(map(shown, limits_of(limits).tolist()))} {cost}"
        if decay is not None:
            title += f", decaying by {decay}"
        complain("each destination counts as one" if ends.amount_name is None else f"amounts are {ends.amount_name!r}")
    else:
        found = closest_facilities(router, starts, ends)
        check = check_closest(router, starts, ends, found) if flags.check else None
        title = f"The nearest destination, by {cost}"
    table = as_table(found)
    flags.save_table(on_the_map(router.links, starts, found) if _is_a_layer(flags.output) else table)
    flags.save_plot(lambda ax: _draw(ax, roads, title, table, starts))
    return _print_and_exit(flags, title, table, check)
