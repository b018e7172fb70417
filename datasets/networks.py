"""Reads a network from a file of any known format."""

from nicholson.datasets import dimacs, tntp
from nicholson.datasets.tables import read_table
from nicholson.datasets.text import FilePath, suffix_of
from nicholson.reductions.routing.problem import Network
from nicholson.reductions.routing.sources import from_table
from nicholson.reductions.table import FROM, TO, Column
from dataclasses import replace


def read_network(
    path: FilePath,
    *,
    weight: str | None = None,
    undirected: bool = False,
    source: str | None = None,
    target: str | None = None,
) -> Network:
    """Read a table of links, TNTP or DIMACS `.gr`."""
    suffix = suffix_of(path)
    if suffix == ".gr":
        links = dimacs.read_gr(path, weight)
    elif suffix == ".tntp":
        links = tntp.read_net(path, weight)
    else:
        ends = [usual if named is None else Column("", named) for usual, named in ((FROM, source), (TO, target))]
        links = from_table(read_table(path, *ends), source, target, weight, undirected)
    return Network(replace(links, two_way=True) if undirected else links)
