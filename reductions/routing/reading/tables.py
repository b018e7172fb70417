"""A table of links turned into a network's `Links`, and back into a tidy table."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ....core.errors import InputError, warn
from ...common.layers.lines import links_of_lines
from ...common.layers.modes import with_mode
from ...common.layers.places import is_geo_frame
from ...common.links.directions import DIRECTION, ONE_WAY, TWO_WAY
from ...common.links.layouts import LAYOUTS
from ...common.links.links import Links, OneWayDoubt
from ...common.links.options import LinkOptions
from ...common.links.tables import FROM, LINK_ID, REVERSE, TO, WEIGHT, from_table, unit_of
from ...common.tables.headers import parsed_header
from ...common.tables.ledger import Ledger
from ...common.tables.options import own_options, with_own_options
from ...common.tables.squares import SIDE
from ...common.tables.table import Table
from ...common.units.units import unit_named
from ...common.values.amounts import reported_array
from ...common.values.frames import is_frame
from ...common.values.labels import counted

if TYPE_CHECKING:
    import pandas as pd

_STATES_A_START = re.compile(r"(?i)from|source|src|orig|tail|start|init|begin|depart|leave|von|desde")


def _one_way_doubt(table: Table, options: LinkOptions, layout: str) -> OneWayDoubt | None:
    """None if an option, a column or the shape of the table says which way its links run."""
    is_told = options.undirected or options.directed or options.mode is not None or options.for_traffic
    is_marked = any(table.has(each) and table.sample(each) for each in (ONE_WAY, TWO_WAY, DIRECTION, REVERSE))
    if is_told or is_marked or table.has(SIDE) or "osmid" in table.columns:
        return None
    return OneWayDoubt(table.name, layout != "edge-list" and bool(_STATES_A_START.search(str(table.find(FROM)))))


def network_links(given: object, options: LinkOptions, ledger: Ledger) -> Links:
    """The links in a grid or a DataFrame."""
    if options.weight is not None and options.weight in (options.source, options.target):
        raise InputError(f"column {options.weight!r} names a node, so it cannot be the weight")
    ledger.tell({FROM.key: options.source, TO.key: options.target, WEIGHT.key: options.weight})
    table = ledger.read(given, LAYOUTS, command="route")
    if table.has(SIDE) and options.weight is not None:
        raise InputError(f"{table.name} is a matrix, so it has no column {options.weight!r} to choose")
    links = from_table(table, options.undirected, directed=options.directed)
    links = replace(links, one_way_doubt=_one_way_doubt(table, options, ledger.proposals[-1].layout.name))
    links = with_mode(links, options.mode, table.name, ledger, for_traffic=bool(options.for_traffic))
    return replace(links, zones=links.nodes.positions(own_options(given).get("zones", ())))


def given_links(given: object, options: LinkOptions, zones: Iterable[Hashable], ledger: Ledger) -> Links:
    """The links in a DataFrame or a GeoDataFrame of lines, with `zones` added to any that it has."""
    if is_geo_frame(given):
        links = links_of_lines(given, "the lines", ledger, options)
    elif options.join_within is not None:
        raise InputError("join_within applies to a GeoDataFrame of lines only")
    elif is_frame(given):
        links = network_links(given, options, ledger)
    else:
        raise InputError(
            f"expected a DataFrame of links, not {type(given).__name__}; for others, use "
            "Network.from_networkx, Network.from_matrix or read_network"
        )
    return replace(links, zones=np.union1d(links.zones, links.nodes.positions(zones, "zones")).astype(np.int64))


def tidy_table(links: Links) -> "pd.DataFrame":
    import pandas as pd

    if links.has_turn_rules or links.timed_weights is not None:
        warn("a table of links has no place for turn rules or times of day, and leaves them out")
    header, unit = links.weight_name, unit_of(links, links.weight_name)
    if WEIGHT.rank(header) is None or unit != unit_named(parsed_header(header).unit or ""):
        header = "weight" if unit is None else f"weight ({unit.name})"
    ends = (pd.Series(links.nodes.take(end)) for end in (links.lane_tails, links.lane_heads))
    weights = links.lane_weights
    frame = pd.DataFrame(
        {
            "from": next(ends),
            "to": next(ends),
            header: reported_array(weights, links.whole),
        }
    )
    if not links.two_way and list(links.ids) != list(range(len(links.ids))):
        frame.insert(0, LINK_ID.key, pd.Series(list(links.ids)))
    zones = np.intersect1d(links.zones, np.append(links.tails, links.heads))  # the table names no other node
    return with_own_options(frame, {"zones": links.nodes.take(zones)} if len(zones) else {})


def sentence(links: Links) -> str:
    count = counted(len(links.ids), "two-way link" if links.two_way else "one-way link")
    return f"{counted(len(links.nodes), 'node')} and {count}, by {links.weight_name}"
