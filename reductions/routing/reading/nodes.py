"""A table of nodes beside a table of links: their other names, and their coordinates."""

from collections.abc import Hashable
from dataclasses import replace

from ....core.errors import InputError, warn
from ...common.files.sources import Source
from ...common.files.tables import read_grid
from ...common.links.links import Links
from ...common.stops.coordinates import map_in
from ...common.tables.ledger import Ledger
from ...common.tables.relevance import could_matter_to_routes
from ...common.values.labels import listed
from .points import holds_points, layouts_of_points


def with_nodes(links: Links, file: Source) -> tuple[Links, dict[str, Hashable]]:
    """The links with the table's coordinates, if it places every node; and the node that each other name stands for."""
    grid = read_grid(file)
    if links.nodes.find(grid.top()[grid.first_wide_row()][0]) is not None:
        grid = grid.with_header(False)
    table = grid.under(grid.first_wide_row()).table
    distinct = [header for header, cells in table.columns.items() if len(set(cells)) == len(cells)]
    found = {header: list(map(links.nodes.find, table.columns[header])) for header in distinct}
    key = min(found, key=lambda header: found[header].count(None), default=None)
    row_of = {node: row for row, node in enumerate(found.get(key, ())) if node is not None}
    if 2 * len(row_of) <= len(links.nodes):
        raise InputError(f"{file} is no table of nodes: no column names most of the network's nodes, once each")
    named = [header for header in distinct if not table.is_numeric(header)]
    names = {str(table.columns[header][row]): links.nodes[node] for header in named for node, row in row_of.items()}
    used = {key, *named}
    if holds_points(file):
        placed = Ledger().read(grid, layouts_of_points("nodes"))
        used.update(placed.roles or ())
        if len(row_of) < len(links.nodes):
            warn(f"{file} does not list every node, so its coordinates are not used")
        elif links.points is None and len(placed) == len(table) and (chart := map_in(placed)) is not None:
            points = chart.points[[row_of[node] for node in range(len(links.nodes))]]
            links = replace(links, points=points, geographic=chart.geographic)
    if unused := [h for h in table.columns if h not in used and could_matter_to_routes(h, table.sample(h))]:
        warn(f"{file}: only names and coordinates are read, and not {listed(map(repr, unused))}")
    return links, names
