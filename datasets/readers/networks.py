"""Reading a network, from whichever format holds it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

from ...core.errors import InputError, warn
from ...reductions.common.advice.trials import advised
from ...reductions.common.files.layers import is_layer, read_layer
from ...reductions.common.files.network_store import is_saved_network
from ...reductions.common.files.paths import FilePath
from ...reductions.common.files.sources import Readable, Source, naming
from ...reductions.common.files.tables import read_grid
from ...reductions.common.files.tntp_trips import is_tntp
from ...reductions.common.layers.lines import links_of_lines
from ...reductions.common.links.links import Links
from ...reductions.common.links.options import UNSTATED, LinkOptions
from ...reductions.common.problem import accounted
from ...reductions.common.tables.layouts import Layout
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...reductions.common.tables.table import Table
from ...reductions.common.tables.table_keys import MAIN, means
from ...reductions.routing.problem import Network
from ...reductions.routing.reading.adjacency import adjacency_grid
from ...reductions.routing.reading.tables import network_links
from ..formats.dimacs import is_gr, read_gr
from ..formats.gmns.reader import is_gmns, read_gmns
from ..formats.gmns.zones import warn_without_centroids
from ..formats.graphml import is_graphml, read_graphml
from ..formats.osm.reader import is_osm, read_osm
from ..formats.tntp import read_net
from .sheets import Sheets, files_of


class _Format(NamedTuple):
    recognises: Callable[[Source], bool]
    read: Callable[[Source, LinkOptions, Ledger], Links]
    options: tuple[str, ...] = ()  # those that it takes, besides a weight and undirected


def _from_table(file: Source, options: LinkOptions, ledger: Ledger) -> Links:
    return network_links(adjacency_grid(file) or read_grid(file), options, ledger)


def _from_layer(file: Source, options: LinkOptions, ledger: Ledger) -> Links:
    # A layer's attributes are not read through the ledger, so they do not see what is addressed to the links.
    addressed = {name: name.rpartition(".") for name in ledger.told.columns}
    keys = {name: purpose for name, (word, _, purpose) in addressed.items() if means(word, MAIN, file.name)}
    ledger.told = replace(ledger.told, columns={keys.get(name, name): own for name, own in ledger.told.columns.items()})
    return links_of_lines(read_layer(file), str(file), ledger, options)


_FORMATS = (
    _Format(is_gmns, read_gmns, ("mode",)),
    _Format(is_osm, read_osm, ("mode",)),
    _Format(is_layer, _from_layer, ("source", "target", "mode", "join_within")),
    _Format(is_graphml, read_graphml, ("mode",)),
    _Format(is_tntp, read_net),
    _Format(is_gr, read_gr),
    _Format(lambda _: True, _from_table, ("source", "target", "mode")),
)


def network_in(file: Source, options: LinkOptions, ledger: Ledger) -> Network:
    """The network in a file. The ledger is left open, for the tables that are read with it."""
    if is_saved_network(file):
        if options._replace(for_traffic=(), avoid_centroids=False, directed=False) != LinkOptions():
            raise InputError("a saved network keeps the options that it was read with, so none can be given")
        return Network.load(cast(FilePath, file))
    found = next(each for each in _FORMATS if each.recognises(file))
    if options.mode is not None and "mode" not in found.options:
        raise InputError("a mode of travel applies to OpenStreetMap's data, GIS lines and GMNS folders only")
    if options.join_within is not None and "join_within" not in found.options:
        raise InputError("join_within applies to GIS lines only, since this format says itself where links join")
    names_ends = "source" in found.options
    if not names_ends and (options.source, options.target) != (None, None):
        warn(f"{file}: source and target are ignored, since this format says itself where links begin and end")
    links = found.read(file, options, ledger)
    if options.avoid_centroids:
        warn_without_centroids(links, file)
    return Network(replace(links, two_way=True) if options.undirected and not names_ends else links)


@advised
def read_network(
    path: Readable,
    *,
    weight: str | None = None,
    undirected: bool = UNSTATED,
    source: str | None = None,
    target: str | None = None,
    mode: str | None = None,
    join_within: float | None = None,
    avoid_centroids: bool = False,
    columns: ColumnChoices | None = None,
    layout: str | None = None,
    header: HeaderChoice = None,
    sheet: Sheets = None,
    encoding: str | None = None,
) -> Network:
    """Read a network.

    Parameters
    ----------
    path : FilePath
        A table of links, an adjacency list, TNTP, DIMACS `.gr`, GraphML, OpenStreetMap, GIS lines or a GMNS folder.
    weight : str, optional
        The column to minimise.
    undirected : bool, optional
        Whether every link may be used both ways. Giving False confirms that a table's links are one-way.
    source, target : str, optional
        A table's columns for the two ends, if their headers are unusual.
    mode : str, optional
        For OpenStreetMap, GIS lines and GMNS: "car" (the default), "bicycle" or "foot". GraphML and tables with
        OpenStreetMap's tags take one too, and by default routes may use all their links.
    join_within : float, optional
        For GIS lines: an end that lies within so many metres of another line on its level is joined to it.
    avoid_centroids : bool, optional
        Whether routes keep out of the centroids of a GMNS network.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.
    header : int, False or mapping, optional
        The line of the header, from 1, or False if there is none. A mapping gives it by table.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    encoding : str, optional
        That of a text file; by default it is detected.

    Returns
    -------
    Network
        The network.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_network(nc.datasets.example("roads.csv"), weight="minutes").distance("Depot", "Harbour")
    16.0
    """
    file = files_of(sheet, encoding, links=path)["links"]
    ledger = Ledger(columns, layout=layout, header=header)
    options = LinkOptions(source, target, weight, bool(undirected), mode, join_within, avoid_centroids)
    options = options._replace(directed=undirected is False)
    with naming(file):
        return accounted(network_in(file, options, ledger), ledger)


class _LedgerOfRoads(Ledger):
    """Knows its table as `network`, since the first table is the stops'."""

    def read(self, given: object, layouts: Sequence[Layout], name: str = "", command: str | None = None) -> Table:
        return super().read(given, layouts, "the network", command)


@advised
def read_roads(
    path: Readable, *, columns: ColumnChoices | None, header: HeaderChoice, sheet: Sheets, **options: Any
) -> Network:
    """The network on which stops are visited, with the choices that are addressed to it. `options` are its links'."""
    file = files_of(sheet, None, network=path)["network"]
    purposes = {name.rpartition(".")[2]: own for name, own in (columns or {}).items()}
    ledger = _LedgerOfRoads(purposes, header=header)
    with naming(file):
        network = accounted(network_in(file, LinkOptions(**options), ledger), ledger)
    if doubt := network.instance.one_way_doubt:
        doubt.advice = "Say which in a column 'oneway', of yes or no"  # these commands have no flag for it
    return network
