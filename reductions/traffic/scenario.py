"""What-if changes to a traffic problem, as an analyst states them."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from ...core.errors import InputError
from ..common.links.closures import keys_to_close
from ..common.links.keys import LinkChoice
from ..common.links.streets import bearing_of
from ..common.units.speeds import SpeedUnit, speed_unit_in
from ..common.values.amounts import amount
from ..common.values.argument_types import ByLabel, PerLabel
from ..common.values.labels import listed

LINK_PROPERTIES = ("free_flow_time", "capacity", "b", "power", "length", "toll", "alpha", "beta", "tau")
PROPERTIES = ("speed", "lanes", *LINK_PROPERTIES)
DIRECTION = "direction"
_PERCENTAGE = re.compile(r"([-+]?) ?(\d+(?:[.,]\d+)?) ?(?:%|per ?cent)")


class NewValue(NamedTuple):
    """A property becomes `factor` times what it was, plus `term`. With no factor, it is simply replaced."""

    factor: float | None
    term: float
    unit: SpeedUnit | None = None


def value_of(name: str, given: object, where: str) -> NewValue:
    text = str(given).strip().lstrip("'").casefold().translate(str.maketrans("−–", "--"))
    if found := _PERCENTAGE.fullmatch(text):
        percent = float(found[2].replace(",", "."))
        if not found[1]:
            raise InputError(f"{where} is {given!r}; give the change its sign, as in '+{found[2]}%' or '-{found[2]}%'")
        if found[1] == "-" and percent > 100:
            raise InputError(f"{where} is {given!r}; nothing can fall by more than 100%")
        return NewValue(1 + (percent if found[1] == "+" else -percent) / 100, 0)
    if name == "lanes" and text.startswith(("+", "-")):
        return NewValue(1, amount(text, where, negative=True))
    if name == "speed" and text.startswith("+"):
        raise InputError(f"{where} is {given!r}; give the new speed, or a change in percent")
    if name == "speed" and (found := re.fullmatch(r"([\d.]+) ?(\D+)", text)) and (unit := speed_unit_in(found[2])):
        return NewValue(None, amount(found[1], where), unit)
    return NewValue(None, amount(given, where, infinite=name in ("capacity", "free_flow_time")))


@dataclass(frozen=True, eq=False)
class Scenario:
    """What-if changes to a `Traffic` problem.

    Links are given by id, as (from, to), by a street's name, by one direction of a street such as
    "High Street northbound", or as "column=value". A link's properties are speed, lanes, capacity, free_flow_time,
    length and toll, and the parameters of its curve: b and power, alpha and beta, or tau.

    Parameters
    ----------
    name : str
        What results call it.
    close : LinkChoice, optional
        Links that cannot be used: a street's name, a list of links, or a mask.
    change : ByLabel[Mapping[str, float | str]], optional
        New properties, by link. Each is a number, or a change such as "-50%". A speed may have a unit, as in "20 mph",
        and lanes may be "+1". A street's free_flow_time, length or toll is that of the whole street in each direction.
    add : ByLabel[Mapping[str, float]], optional
        New links by (from, to), each with at least a free_flow_time and a capacity.
    tolls : PerLabel, optional
        A toll for each link, or for some.
    demand_factor : float, optional
        Multiplies all trips.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.Scenario("bus lane", change={"High Street northbound": {"speed": 30, "capacity": "-50%"}}).name
    'bus lane'
    """

    name: str
    _: KW_ONLY
    close: LinkChoice = ()
    change: ByLabel[Mapping[str, float | str]] = field(default_factory=dict)
    add: ByLabel[Mapping[str, float]] = field(default_factory=dict)
    tolls: PerLabel | None = None
    demand_factor: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name))
        object.__setattr__(self, "close", keys_to_close(self.close))
        where = f"scenario {self.name!r}"
        amount(self.demand_factor, f"the demand factor of {where}")
        for edits in (self.change, self.add):
            if not isinstance(edits, Mapping) or not all(isinstance(each, Mapping) for each in edits.values()):
                raise InputError(f"{where}: change and add must map each link to its properties")
        for link, properties in self.change.items():
            values_of(properties, link, where)
            bearing_of(properties.get(DIRECTION), where)
        for link, new in self.add.items():
            values = values_of(new, link, where)
            if not (isinstance(link, tuple) and len(link) == 2 and {"free_flow_time", "capacity"} <= set(new)):
                raise InputError(f"{where}: new link {link!r} needs two ends, a free_flow_time and a capacity")
            if not set(new) <= set(LINK_PROPERTIES) or any(value.factor is not None for value in values.values()):
                raise InputError(f"{where}: new link {link!r} takes only plain numbers for {listed(LINK_PROPERTIES)}")


def values_of(properties: Mapping[str, object], link: object, where: str) -> dict[str, NewValue]:
    """A link's new values in the order in which they apply, so that a given capacity overrules the lanes' effect."""
    for name in properties.keys() - {*PROPERTIES, DIRECTION}:
        raise InputError(f"{where}: a link has no {name!r}, only {listed(PROPERTIES)}")
    if {"speed", "free_flow_time"} <= properties.keys():
        raise InputError(f"{where}: link {link!r} is given both a speed and a free_flow_time; give one")
    names = sorted(properties.keys() - {DIRECTION}, key=lambda name: (name != "length", PROPERTIES.index(name)))
    return {name: value_of(name, properties[name], f"{where}: the {name} of link {link!r}") for name in names}
