"""A table of links or an adjacency matrix, turned into a network's links."""

from collections.abc import Hashable

from ...core.errors import InputError
from ..inputs.link_tables import LINK_COLUMNS, WEIGHT, from_adjacency, from_table
from ..inputs.links import Links
from ..inputs.relevance import could_matter_to_routes
from ..inputs.squares import is_square
from ..inputs.table import Table


def network_links(table: Table, source: Hashable, target: Hashable, weight: Hashable, two_way: bool) -> Links:
    if is_square(table) and source is None and target is None:
        if weight is not None:
            raise InputError(f"{table.name} is a matrix, so it has no column {weight!r} to choose")
        return from_adjacency(table, two_way)
    table.expect(*LINK_COLUMNS, WEIGHT, relevance=could_matter_to_routes)
    return from_table(table, source, target, weight, two_way)
