"""The column of a road network that gives each link's length, or its travel time."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ....core.errors import InputError, warn
from ..links.links import Links
from ..links.tables import WEIGHT, unit_of
from ..tables.headers import Column
from ..tables.layouts import Layout, Proposal
from ..tables.ledger import Ledger
from ..units.quantities import Quantity
from .legs import TRAVEL_TIME

_ROAD_WORDS = f"{WEIGHT.extra} segment section street shape"
ROAD_LENGTH = Column(
    "length of each road",
    "length distance dist km miles metres meters",
    also="len mileage länge distanz strecke entfernung longueur",
    extra=_ROAD_WORDS,
    dimension="length",
    per=WEIGHT.per,
)
ROAD_TIME = TRAVEL_TIME._replace(
    purpose="travel time of each road",
    also=f"{TRAVEL_TIME.also} free_flow_time travel drive driving fahrzeit",
    extra=_ROAD_WORDS,
    per=WEIGHT.per,
)
# Lengths and times that a road has, and that say nothing of the way along it.
_OTHER_MEASURES = frozenset(
    "width wide breite height höhe headroom clearance depth elevation altitude climb ascent descent rise radius offset "
    "max maximum limit delay wait waiting queue penalty headway dwell service cycle green".split()
)
_INCLUDING = frozenset("incl including with plus".split())  # as in "time incl. delay", which is a travel time
_NOT_DRIVEN = frozenset("walk walking foot bike cycling bus transit".split())
_MEASURED = ("metres", "minutes", "seconds")  # the columns that a map's reader works out
_ROADS = Layout("roads", "a row for each road", (), (ROAD_LENGTH, ROAD_TIME))


def _values(links: Links, header: Hashable) -> Quantity:
    return links.table().quantity(header, blanks=True, infinite=True)._replace(unit=unit_of(links, header))


def _differ(links: Links, header: Hashable, rival: Hashable) -> bool:
    own = _values(links, header)
    return not np.allclose(own.values, _values(links, rival).to(own.unit).values, 0.01, equal_nan=True)


def _header_for(column: Column, links: Links, ledger: Ledger) -> Hashable:
    """The column that the user names, or else the first that means `column`, or else one that might; or None."""
    table, dimension = links.table(), str(column.dimension)
    measuring = [h for h in links.attributes if (unit := unit_of(links, h)) and unit.measures(dimension)]
    for name in ledger.told.columns.get(column.key, ()):
        header = None if name is None else table.require(column, name)
        if header not in (None, *measuring):
            raise InputError(f"{table.name}: {header!r} needs a unit of {dimension} in its header")
        return header
    measuring = [h for h in measuring if table.is_numeric(h) and any(cell is not None for cell in table.cells(h))]
    how = f'columns={{"{column.key}": ...}} or --column {column.key}=...'
    if fitting := [header for header in measuring if column.fits(header)]:
        fitting.sort(key=lambda header: not _NOT_DRIVEN.isdisjoint(table.header(header).words))
        rivals = [h for h in fitting[1:] if not (links.is_a_map and h in _MEASURED) and _differ(links, fitting[0], h)]
        if rivals:
            chosen = f"column {fitting[0]!r} is taken as the {column.purpose}, and not {rivals[0]!r}"
            warn(f"{table.name}: {chosen}; confirm or change that with {how}")
        return fitting[0]
    for header in measuring:
        words = table.header(header).words
        if _OTHER_MEASURES.isdisjoint(words) or not _INCLUDING.isdisjoint(words):
            warn(f"{table.name}: column {header!r} is taken as the {column.purpose}; confirm or change that with {how}")
            return header
    for header in measuring if column is ROAD_TIME else ():
        if {"max", "maximum", "limit"} & set(table.header(header).words):
            warn(f"{table.name}: column {header!r} is not used; if it is the {column.purpose}, say so with {how}")
    return None


def _with_blanks_estimated(links: Links, stated: Quantity) -> Quantity:
    """An open link with a blank gets a value in proportion to its weight, as the other links have on average."""
    is_open = np.isfinite(links.weights)
    is_known, is_blank = is_open & np.isfinite(stated.values), is_open & np.isnan(stated.values)
    if is_blank.any():
        warn(
            f"{stated.where} is empty for {links.describe(is_blank.argmax())}; such a value is estimated from the "
            f"link's {links.weight_name!r}, at the other links' average rate"
        )
    rate = stated.values[is_known].sum() / (links.weights[is_known].sum() or 1)
    values = np.where(is_open, stated.values, np.inf)
    values[is_blank] = rate * links.weights[is_blank]
    return stated._replace(values=values)


def road_measure(column: Column, links: Links, ledger: Ledger) -> tuple[Hashable, Quantity] | None:
    """The header and values that serve as ROAD_LENGTH or ROAD_TIME, with `inf` for a closed link; or None."""
    header = _header_for(column, links, ledger)
    used = {} if header is None else {header: links.attributes[header]}
    ledger.proposals.append(Proposal(_ROADS, replace(links.table(), columns=used, roles=dict.fromkeys(used, column))))
    if header is None:
        return None
    links.warn_if_assumed(header)
    return header, _with_blanks_estimated(links, _values(links, header))
