"""Reading a traffic problem, its matrices and its scenarios."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ...core.errors import InputError, warn
from ...reductions.common.advice.trials import advised
from ...reductions.common.files.layers import is_layer, layer_names
from ...reductions.common.files.network_store import is_saved_network
from ...reductions.common.files.omx import is_omx, matrix_names, read_omx
from ...reductions.common.files.sources import Readable, Source, naming
from ...reductions.common.files.tables import read_grid
from ...reductions.common.files.tntp_trips import is_tntp
from ...reductions.common.links.links import Links
from ...reductions.common.links.options import LinkOptions
from ...reductions.common.problem import accounted
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...reductions.common.tables.table_keys import key_of, means
from ...reductions.routing.reading.points import holds_points
from ...reductions.traffic.demand import NO_WEIGHT, CostWeights
from ...reductions.traffic.modelling.map_model import MapOptions, instance_from_map, minutes_in, one_way_in_minutes
from ...reductions.traffic.problem import Traffic
from ...reductions.traffic.reading.demand_files import read_demand
from ...reductions.traffic.reading.road_tables import FREE_FLOW, LENGTH, ROAD_COLUMNS
from ...reductions.traffic.reading.scenario_tables import scenarios_of
from ...reductions.traffic.reading.tables import account_for_street_names, traffic_instance
from ...reductions.traffic.scenario import Scenario
from ..formats.gmns.folder import Folder
from ..formats.gmns.traffic import gmns_traffic
from ..formats.gmns.zones import warn_without_centroids
from ..formats.graphml import is_graphml
from ..formats.osm.reader import is_osm
from .networks import network_in
from .sheets import WORKBOOKS, Sheets, files_of, sheets_in

if TYPE_CHECKING:
    import pandas as pd


@advised
def read_traffic(
    network_path: Readable,
    demand_path: Readable | None = None,
    *,
    toll_weight: float | None = None,
    distance_weight: float = NO_WEIGHT,
    curve: str | None = None,
    avoid_centroids: bool = False,
    zones: Readable | None = None,
    trip_rate: float | None = None,
    beta: float | None = None,
    mean_cost: float | None = None,
    join_within: float | None = None,
    lookup: str | None = None,
    columns: ColumnChoices | None = None,
    layout: str | None = None,
    header: HeaderChoice = None,
    sheet: Sheets = None,
    encoding: str | None = None,
) -> Traffic:
    """Read a traffic problem.

    Parameters
    ----------
    network_path : FilePath
        A TNTP network, a table of links, a GMNS folder, or a map.
    demand_path : FilePath, optional
        TNTP trips, OMX, or a list or square table. A GMNS folder has its own, and a table of links may.
    toll_weight, distance_weight : float, optional
        As for `Traffic`; by default a TNTP network's own factors, if it has any.
    curve : str, optional
        As for `Traffic`.
    avoid_centroids : bool, optional
        Whether routes keep out of the centroids of a GMNS network.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.
    header : int, False or mapping, optional
        The line of the header, from 1, or False if there is none. A mapping gives it by table.
    sheet : str, int, a pair of them or mapping, optional
        A sheet, a layer or a matrix; or one for each of two files; or by table, as in {"demand": "AM"}.
    encoding : str, optional
        That of a text file; by default it is detected.
    zones : FilePath, optional
        On a map, a table or layer of zones. With a trip rate, it may stand in place of the demand.
    trip_rate, beta, mean_cost : float, optional
        As for `Traffic.from_map`.
    join_within : float, optional
        As for `read_network`.
    lookup : str, optional
        As for `read_matrix`.

    Returns
    -------
    Traffic
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> traffic = nc.read_traffic(nc.datasets.example("braess.csv"), nc.datasets.example("trips.csv"))
    >>> round(traffic.solve().total_travel_time)
    102000
    """
    ledger, costs = Ledger(columns, layout=layout, header=header), CostWeights(toll_weight, distance_weight, curve)
    options = LinkOptions(join_within=join_within, avoid_centroids=avoid_centroids, for_traffic=ROAD_COLUMNS)
    map_options = MapOptions(None, trip_rate, beta, mean_cost, None, 3)
    others = {"demand": demand_path, "zones": zones}
    sources = {"links": Source(network_path, encoding=encoding)}
    sources |= {key: Source(path, encoding=encoding) for key, path in others.items() if path is not None}
    is_a_map = any(is_own(sources["links"]) for is_own in (is_osm, is_layer, is_graphml, is_saved_network))
    if is_a_map or zones is not None:
        sources, sheet = _for_a_map(sources, sheet)
    file, demand, places = files_of(sheet, encoding, **({"links": None} | others | sources)).values()
    has_rate = (trip_rate, beta, mean_cost) != (None, None, None)
    if places is None and (has_rate or (is_a_map and (demand is None or _holds_zones(demand)))):
        places, demand = demand, None
        if places is None:
            raise InputError(f"{file} is a map, so traffic on it needs a table of zones; give zones= or --zones")
    if places is None and demand is None and is_tntp(file):
        raise InputError(f"{file} holds no demand; give a demand file too")
    if places is None and demand is None and file.is_folder:
        demand = file.inside("demand.csv")
    if lookup is not None and demand is None:
        raise InputError("a lookup names the zones of an OMX file, and no demand is given")
    classes = {} if demand is None else read_demand(demand, ledger, blanks=file.is_folder, lookup=lookup)
    with naming(file, demand, places):
        if places is not None:
            links = _timed_links(file, options, ledger, classes)
            instance = instance_from_map(links, places, map_options._replace(demand=classes or None), ledger, costs)
        elif is_a_map or is_tntp(file):
            links = _timed_links(file, options, ledger, classes)
            links = one_way_in_minutes(links) if is_a_map else links
            instance = traffic_instance(links, classes, ledger, _with_own_factors(costs, links))
        elif join_within is not None:
            raise InputError("join_within applies to GIS lines only")
        elif file.is_folder:
            instance = gmns_traffic(Folder(file), classes, ledger, options, costs)
        else:
            if avoid_centroids:
                warn_without_centroids(None, file)
            instance = traffic_instance(read_grid(file), classes or None, ledger, costs)
        return accounted(Traffic(instance), ledger)


def _for_a_map(files: dict[str, Source], sheet: Sheets) -> tuple[dict[str, Source], Sheets]:
    """The files and sheets by table.

    Sheets that name no table go first to the files of several layers or matrices, then to workbooks, then to the last.
    """
    plain, by_table = sheets_in(sheet)
    named = [key for key in ("demand", "zones") if any(means(word, key) for word in by_table)]
    if files.keys() == {"links", "demand"} and named == ["zones"]:
        files = {"links": files["links"], "zones": files["demand"]}
    if len(files) == 1 and len(plain) == 2:
        return files, sheet

    def need(key: str) -> tuple[bool, bool, bool, int]:
        names = layer_names(files[key]) or matrix_names(files[key])
        return len(names) > 1, not set(names).isdisjoint(plain), files[key].suffix in WORKBOOKS, keys.index(key)

    keys = [key for key, file in files.items() if not file.is_folder]
    keys = [key for key in keys if not any(means(word, key_of(key)) for word in by_table)]
    if len(plain) > len(keys):
        raise InputError("more sheets are given than there are tables")
    neediest = sorted(keys, key=need, reverse=True)[: len(plain)] if plain else []
    return files, by_table | dict(zip(sorted(neediest, key=keys.index), plain))


def _holds_zones(file: Source) -> bool:
    """Whether a file holds zones with coordinates, and not trips between a map's own nodes."""
    if is_omx(file) or is_tntp(file):
        return False
    return holds_points(file)


def _timed_links(file: Source, options: LinkOptions, ledger: Ledger, classes: Mapping[Hashable, object]) -> Links:
    """The links in a file. A column that is named as the weight is a time, in minutes unless it says otherwise."""
    earlier_tables = len(ledger.proposals)
    links = network_in(file, options, ledger).instance
    for proposal in ledger.proposals[earlier_tables:]:
        account_for_street_names(links, proposal.table, ledger)
    if not is_layer(file):
        return links
    if "modes" in links.attributes and set(classes) - {"all", "car"}:
        warn(f"{file}: every class of vehicle goes where its 'modes' let a car go")
    name, is_named = links.weight_name, ledger.told.names(links.weight_name)
    is_a_time = (is_named or FREE_FLOW.rank(name) is not None) and LENGTH.rank(name) is None
    if is_a_time and minutes_in(links, name) is None:
        warn(f"{file}: column {name!r} has no unit, and is taken as minutes")
        return replace(links, weight_name="minutes")
    return links


def _with_own_factors(costs: CostWeights, links: Links) -> CostWeights:
    """The cost weights, with a TNTP network's own toll and distance factors where the user gave none."""
    toll = links.notes.get("toll_weight") if costs.toll is None else costs.toll
    has_lengths = "distance_weight" in links.notes and links.attributes["length"].any()
    distance = links.notes["distance_weight"] if costs.distance is NO_WEIGHT and has_lengths else costs.distance
    return costs._replace(toll=toll, distance=distance)


def read_matrix(path: Readable, *, sheet: str | int | None = None, lookup: str | None = None) -> pd.DataFrame:
    """Read a matrix from an OMX file. This needs the `gis` extra.

    Parameters
    ----------
    path : FilePath
        The file.
    sheet : str or int, optional
        Which matrix, if there are several: by name, or by position from 0.
    lookup : str, optional
        Which lookup holds the zones' ids, if there are several.

    Returns
    -------
    pandas.DataFrame
        With the zones' ids along both sides.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.write_table(nc.Network.from_matrix([[0, 4], [5, 0]]).matrix([0, 1]), "skim.omx")
    >>> float(nc.read_matrix("skim.omx").loc[1, 0])
    5.0
    """
    return read_omx(Source(path, sheet=sheet), lookup)


@advised
def read_scenarios(
    path: Readable,
    *,
    columns: ColumnChoices | None = None,
    header: HeaderChoice = None,
    sheet: Sheets = None,
    encoding: str | None = None,
) -> list[Scenario]:
    """Read scenarios for a study.

    Parameters
    ----------
    path : FilePath
        A table of scenario, action (close, change, add, toll or scale), from, to, and the values that change.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    header : int or False, optional
        The line of the header, from 1, or False if there is none.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    encoding : str, optional
        That of a text file; by default it is detected.

    Returns
    -------
    list[Scenario]
        In the order of the table.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_scenarios(nc.datasets.example("scenarios.csv"))[0].name
    'close the shortcut'
    """
    file = files_of(sheet, encoding, scenarios=path)["scenarios"]
    ledger = Ledger(columns, header=header if isinstance(header, Mapping | None) else {"scenarios": header})
    with naming(file):
        scenarios = scenarios_of(read_grid(file), ledger)
        ledger.close()
        return scenarios
