"""GraphML, as networkx and OSMnx write it."""

import io
import warnings
from dataclasses import replace

from ...core.errors import InputError
from ...reductions.common.files.sources import Source
from ...reductions.common.layers.modes import with_mode
from ...reductions.common.links.links import Links
from ...reductions.common.links.options import LinkOptions
from ...reductions.common.links.sources import from_graph
from ...reductions.common.tables.ledger import Ledger
from ...reductions.common.values.labels import as_whole_number


def is_graphml(file: Source) -> bool:
    return file.is_of_format((".graphml",), rb"<graphml\b")


def read_graphml(path: Source, options: LinkOptions, ledger: Ledger) -> Links:
    import networkx as nx

    data = path.data
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError(f"{path} defines XML entities, which GraphML does not need and which can expand without limit")
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.read_graphml(io.BytesIO(data.lstrip()))
    except Exception as error:  # networkx lets through whatever its XML and type conversions raise
        raise InputError(f"{path} is not a whole GraphML file ({type(error).__name__}: {error})") from None
    numbers = {node: as_whole_number(node) for node in graph}
    if len(set(numbers.values()) - {None}) == len(numbers):  # every id is a number, and no two are the same one
        graph = nx.relabel_nodes(graph, numbers)
    names = set()
    for *_, attributes in graph.edges(data=True):
        attributes.update(graph.graph.get("edge_default", {}) | attributes)
        names.update(attributes)
    # OSMnx's travel times are a car's.
    measures = ("travel_time", "length") if options.mode in (None, "car") else ("length", "travel_time")
    usual = next((name for name in ("weight", *measures) if name in names), "weight")
    links = from_graph(graph, options.weight or usual)
    links = replace(links, two_way=links.two_way or options.undirected)
    return with_mode(links, options.mode, str(path), ledger, for_traffic=bool(options.for_traffic))
