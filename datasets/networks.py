"""Reads a network from a file of any known format."""

from dataclasses import replace

from nicholson.core.errors import InputError, warn
from nicholson.datasets import dimacs, gmns, graphml, osm, tntp
from nicholson.datasets.tables import read_table
from nicholson.datasets.text import FilePath, existing, naming, suffix_of
from nicholson.reductions.routing.links import Links
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.routing.sources import from_table
from nicholson.reductions.table import FROM, TO, Column


def read_network(
    path: FilePath,
    *,
    weight: str | None = None,
    undirected: bool = False,
    source: str | None = None,
    target: str | None = None,
    mode: str | None = None,
    avoid_centroids: bool = False,
) -> Network:
    """Read a table of links, TNTP, DIMACS `.gr`, GraphML, OpenStreetMap or a GMNS folder. Files may be gzipped.

    `source` and `target` name a table's columns, if their headers are unusual. `mode` is "car", "bicycle" or "foot",
    for OpenStreetMap. `avoid_centroids` keeps routes from passing through the centroids of a GMNS network.
    """
    suffix = suffix_of(path)
    with naming(path):
        is_table = suffix not in (".osm", ".pbf", *_READERS) and not existing(path).is_dir()
        if not is_table and (source is not None or target is not None):
            warn(f"{path}: source and target are ignored, since this format says itself where links begin and end")
        if suffix in (".osm", ".pbf"):
            links = osm.read_osm(path, weight, mode or "car")
            if undirected:
                raise InputError("a map has its own one-way streets; to ignore them, use mode 'foot'")
        elif mode is not None:
            raise InputError("a mode of travel applies to OpenStreetMap files only")
        elif existing(path).is_dir():
            links = gmns.read_gmns(path, weight, avoid_centroids)
        elif suffix in _READERS:
            links = _READERS[suffix](path, weight)
        else:
            links = _read_links_table(path, source, target, weight)
        if avoid_centroids:
            gmns.warn_without_centroids(links, path)
        return Network(replace(links, two_way=True) if undirected else links)


def _read_links_table(path: FilePath, source: str | None, target: str | None, weight: str | None) -> Links:
    ends = [
        usual if named is None else Column("", named.replace(" ", "_"))
        for usual, named in ((FROM, source), (TO, target))
    ]
    return from_table(read_table(path, *ends), source, target, weight, two_way=False)


_READERS = {".gr": dimacs.read_gr, ".tntp": tntp.read_net, ".graphml": graphml.read_graphml}
