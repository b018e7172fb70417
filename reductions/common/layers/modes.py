"""A mode of travel on the links of a graph or a table that carry OpenStreetMap's tags, as OSMnx's do."""

from dataclasses import replace

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..links import osm_tags
from ..links.directions import BOTH, FORWARD
from ..links.links import BARRED, Links
from ..links.tables import with_ways_back
from ..tables.ledger import TAG, Ledger
from ..values.labels import counted, listed
from ..values.words import flag_in, word_in
from .access import open_by_tags
from .attributes import Attributes
from .tags import HIGHWAY, Ways, tags_of, warn_of_untagged

_NOT_FOR_CARS = "links_not_for_cars"  # a note: they are open only because no mode was given
_AGAINST = "-1"  # one-way, against the order of its ends


def with_mode(links: Links, mode: str | None, name: str, ledger: Ledger, *, for_traffic: bool = False) -> Links:
    """Close the links that `mode` may not use. With none, all stay open, since the graph may be meant for walkers."""
    if mode is None and not HIGHWAY.among([header for header in links.attributes if isinstance(header, str)]):
        return links
    import pandas as pd

    if mode not in (None, *osm_tags.MODES):
        raise InputError(f"mode {mode!r} is unknown; choose car, bicycle or foot")
    attributes = Attributes(pd.DataFrame(links.attributes), name, ledger, (HIGHWAY,))
    tags = tags_of(attributes)
    if tags is None and mode is not None:
        raise InputError(f"a mode of travel applies to links with OpenStreetMap's tags, and {name} has no 'highway'")
    if tags is None:
        return links
    marks = list(map(word_in, links.attributes.get("oneway", [None] * len(tags))))
    is_one_way = np.array([bool(flag_in(mark)) or mark == _AGAINST for mark in marks])
    ahead, back = open_by_tags(tags, np.where(is_one_way, FORWARD, BOTH), mode or "car")
    if mode is None and not for_traffic:
        return _left_open(links, tags, ahead, name)
    if not ahead.any() and mode is not None:
        raise InputError(f"{name} has no link that is open to mode {mode!r}")
    if not ahead.any():
        warn(f"cars may use no link of {name}, so the traffic uses them all; a Network with mode= confirms who travels")
        return links
    warn_of_untagged(attributes, tags)
    for header in attributes.used:
        ledger.use(attributes.table, header, TAG)
    if not ahead.all():
        barred = {BARRED: ~ahead | links.marked(BARRED)}
        links = replace(
            links, weights=np.where(ahead, links.weights, np.inf), attributes={**links.attributes, **barred}
        )
    is_one_way &= np.isfinite(links.weights)
    if links.two_way and (is_one_way & ~back).any():
        warn(f"{name} is undirected, so its one-way streets are used both ways")
    rows = np.flatnonzero(is_one_way & back)
    return links if links.two_way or not len(rows) else _with_contraflow(links, rows)


def for_cars(links: Links) -> Links:
    """The links of a traffic model. Where no mode was given, what cars may not use is closed now."""
    if _NOT_FOR_CARS not in links.notes:
        return links
    notes = {key: note for key, note in links.notes.items() if key != _NOT_FOR_CARS}
    return with_mode(replace(links, notes=notes), None, "the network", Ledger(), for_traffic=True)


def _left_open(links: Links, tags: list[Ways], takes_cars: Array, name: str) -> Links:
    others = np.flatnonzero(~takes_cars & np.isfinite(links.weights))
    if not len(others):
        return links
    if takes_cars.any():
        kinds = {way.get("highway") for link in others for way in tags[link]}
        paths = sorted(osm_tags.HIGHWAYS.intersection(kinds) - osm_tags.MODES["car"].highways)
        warn(
            f"{name} mixes roads with {counted(len(others), 'link')} that cars may not use "
            f"({listed(paths, 9) or 'by highway and access tags'}), and routes take both; "
            "say who travels with mode= or --mode: car, bicycle or foot"
        )
    return replace(links, notes={**links.notes, _NOT_FOR_CARS: len(others)})


def _with_contraflow(links: Links, rows: Array) -> Links:
    """Add a way back along the one-way streets that do not bind the mode."""
    weights, opposite = links.weights.copy(), dict(links.way_back) | {back: row for row, back in links.way_back.items()}
    for row in opposite.keys() & rows.tolist():  # a table's row may have both links already, of which one is closed
        if np.isinf(weights[opposite[row]]):
            weights[opposite[row]] = weights[row]
    rows = np.setdiff1d(rows, list(opposite))
    both = with_ways_back(replace(links, weights=weights), rows, weights[rows])
    return replace(both, way_back={**links.way_back, **both.way_back})
