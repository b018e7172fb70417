"""What a table of orders says beyond places and times: loads, pairs, skills and the depot."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.advice.flags import quoted
from ...common.stops.rules import NAME
from ...common.tables.headers import Column, Rank
from ...common.tables.ledger import Ledger
from ...common.tables.matching import one_by_name
from ...common.tables.relevance import could_matter
from ...common.tables.table import NOTHING, Table
from ...common.tables.tasks import listed_in
from ...common.units.clocks import folded
from ...common.units.quantities import Quantity
from ...common.values.labels import Labels, listed
from ..vehicle import Vehicle
from . import layouts
from .load_dimensions import load_for
from .skills import flag_in, holds_flags, skill_called, skill_names, skills_in
from .vehicle_tables import StatedFleet

DEPOT = re.compile(r"(?i)\b(depot|warehouse|base|hq|hub|yard|dc|lager|dépôt)\b")


def loads_in(table: Table) -> dict[Hashable, Quantity]:
    return {header: table.quantity(header, blanks=True, negative=True) for header in table.find_all(layouts.LOAD)}


def ends_with_an_order(table: Table) -> bool:
    """Whether the last row has a load or is half of a pair, and so is more than the way home, even at the depot."""
    ties = [table.cells(column)[-1] for column in (layouts.PAIR, layouts.PICKED_UP_AT, layouts.DELIVERED_TO)]
    is_tied = any(cell is not None and folded(cell) not in NOTHING | {"0"} for cell in ties)
    return is_tied or any(load.filled(0)[-1] for load in loads_in(table).values())


def fleet_wide_value(table: Table, column: Column) -> Quantity | None:
    """A value for the whole fleet, which any row may give and all may repeat."""
    stated = table.quantity(column, blanks=True)
    found = one_by_name(table, ["the fleet"] * len(table), stated.values.tolist(), f"{{}} has a second {column.key}")
    return stated._replace(values=np.array(list(found.values()))) if found else None


def with_capacities(
    vehicles: list[Vehicle],
    capacities: Mapping[Hashable, Quantity],
    table: Table,
    loads: Mapping[Hashable, Quantity],
    ledger: Ledger,
) -> list[Vehicle]:
    """Each of a table's capacities limits the load that measures the same thing, in that load's unit."""
    limits: dict[str, Array] = {}
    for header, capacity in capacities.items():
        fitting = load_for(header, list(capacities), list(loads))
        if len(fitting) > 1:
            raise InputError(
                f"{capacity.where} could limit any of {listed(map(repr, fitting))}; put what it measures in its "
                f'header, or say which is the load, as in columns={{"demand": {fitting[0]!r}}} or --column demand=...'
            )
        if not fitting:
            has = f"they have {listed(map(repr, loads))}" if loads else "name one with --column demand=..."
            ledger.set_aside(table, header, f"the orders have no load that it could limit; {has}")
            continue
        name, load = str(fitting[0]), loads[fitting[0]]
        own = np.broadcast_to(capacity.to(load.unit).filled(math.inf), len(vehicles))
        limits[name] = np.minimum(limits.get(name, math.inf), own)
    if not limits:
        return vehicles
    return [
        replace(vehicle, capacity={name: own[row] for name, own in limits.items()})
        if vehicle.capacity is None
        else vehicle
        for row, vehicle in enumerate(vehicles)
    ]


def _roles(table: Table) -> list[str | None]:
    roles = [None if cell is None else layouts.ROLES.get(folded(cell), "") for cell in table.cells(layouts.ROLE)]
    if "" in roles:
        raise InputError(f"{table.cell(roles.index(''), layouts.ROLE)} must be 'depot', 'pickup' or 'delivery'")
    return roles


def pairs_in(table: Table, places: Labels, loads: Array) -> list[tuple[Hashable, Hashable]]:
    """The (pick-up, delivery) pairs of a table. `loads` is each row's total, which may be negative at a delivery."""
    pairs: dict[tuple[int, int], None] = {}
    roles = _roles(table)
    for column in (layouts.PICKED_UP_AT, layouts.DELIVERED_TO):
        for row, cell in enumerate(table.cells(column)):
            if (
                cell is not None
                and folded(cell) not in NOTHING
                and not (folded(cell) == "0" and places.find(0) in (None, 0))
            ):
                other = places.position(cell, table.cell(row, column))
                pairs[(other, row) if column is layouts.PICKED_UP_AT else (row, other)] = None
    sharing = defaultdict(list)
    for row, cell in enumerate(table.cells(layouts.PAIR)):
        sharing[cell].append(row)
    for name, rows in sharing.items():
        if name is not None and len(rows) > 1:
            first, second = sorted(rows[:2], key=lambda row: (roles[row] != "pick-up", loads[row] < 0))
            if len(rows) > 2 or ((roles[first] == "pick-up") == (roles[second] == "pick-up") and loads[second] >= 0):
                raise InputError(
                    f"{table.cell(rows[-1], layouts.PAIR)}: {name!r} must be one pick-up and one delivery, as a column "
                    "'type' or a negative load shows. If it ties no stops together, say --column ignore=..."
                )
            pairs[first, second] = None
    pickups = {pickup for pickup, _ in pairs}
    unpaired = [row for row, role in enumerate(roles) if role == "pick-up" and row not in pickups and loads[row]]
    if unpaired:
        raise InputError(
            f"{table.row(unpaired[0])} is a pick-up with no delivery, and loads that go back to the depot are not "
            "modelled. Add a row for its delivery there, and give both one name in a column 'pair'"
        )
    return [(places[pickup], places[delivery]) for pickup, delivery in pairs]


def _called_a_depot(table: Table) -> list[int]:
    """The one row that a name or a type calls a depot, or else that is numbered 0 where the others count from 1."""
    headers = [header for header in table.columns if NAME.fits(header, Rank.SYNONYM) or layouts.ROLE.fits(header)]
    columns = [list(map(str, table.cells(header))) for header in headers]
    worded = [[row for row, cell in enumerate(cells) if DEPOT.search(cell.replace("_", " "))] for cells in columns]
    counting = set(map(str, range(len(table))))
    numbered = [[cells.index("0")] for cells in columns if set(cells) == counting]
    return next((rows for rows in (*worded, *numbered) if len(rows) == 1), [])


def depots_in(table: Table, places: Labels, loads: Array, needs_one: bool) -> list[int]:
    """The rows marked as depots, or else one guessed by its name. Empty means that the first row is the depot."""
    marked = [row for row, role in enumerate(_roles(table)) if role == "depot"]
    named = [row for row, name in enumerate(places) if DEPOT.search(str(name)) and not loads[row]]
    if needs_one and loads[0] and not marked and not named:
        named = _called_a_depot(table)
        marked = named if named == [0] else []
    if marked or not needs_one or not named or named[0] == 0:
        return marked
    chosen, rival = (named[0], 0) if loads[0] else (0, named[0])
    how, other = "depot= or --depot", places[rival]
    warn(f"{table.name}: {places[chosen]!r} is taken as the depot, and not {other!r}; settle it with {how}")
    return [chosen]


def _free_flags(table: Table | None) -> dict[str, Hashable]:
    """The unused columns of yes and no, by the skill that each header would name."""
    if table is None:
        return {}
    free = [header for header in table.columns if header not in (table.roles or {})]
    return {skill_called(h): h for h in free if h not in table.index and holds_flags(table, h)}


def with_skills(
    table: Table, fleet: StatedFleet, vehicles: list[Vehicle], ledger: Ledger
) -> tuple[list[set[Hashable]], list[Vehicle]]:
    """The skills that each stop needs, and the vehicles with all that they offer.

    A skill is named in a list, or has a column of yes and no. A stop that names its vehicles needs a made-up skill,
    which only they have.
    """
    needs: list[set[Hashable]] = [set() for _ in range(len(table))]
    offers = [set(skill_names(vehicle.skills)) for vehicle in vehicles]
    for own in offers:
        own |= {skill_called(skill) for skill in own}
    for header in table.find_all(layouts.NEEDS):
        for need, cell in zip(needs, table.cells(header)):
            need |= skills_in(cell)
    asked, had = _free_flags(table), _free_flags(fleet.table)
    known = set[Hashable]().union(*needs, *offers, asked.keys() & had.keys())
    for own_table, flags, sets in ((table, asked, needs), (fleet.table, had, offers)):
        for skill, header in flags.items():
            if own_table is not None and skill in known:
                ledger.use(own_table, header, "skills")
                for own, cell in zip(sets, own_table.cells(header)):
                    own |= {skill} if cell is not None and flag_in(cell) else set()
    names = Labels((vehicle.name for vehicle in vehicles), "vehicle")
    cells: list[Any] = [
        None if cell is None or folded(cell) in NOTHING | {"any"} else cell for cell in table.cells(layouts.ONLY_BY)
    ]
    if not any(names.find(name) is not None for cell in cells for name in listed_in(cell, names)):
        ledger.set_aside(table, layouts.ONLY_BY, "it names none of the vehicles; to plan each apart, say --by")
        cells = []
    for row, cell in enumerate(cells):
        allowed = names.positions(listed_in(cell, names), table.cell(row, layouts.ONLY_BY)).tolist()
        for own in [needs[row], *(offers[at] for at in allowed)] if allowed else ():
            own.add("being " + " or ".join(map(str, names.take(allowed))))
    return needs, [replace(vehicle, skills=frozenset(own)) for vehicle, own in zip(vehicles, offers)]


def set_aside_days(table: Table, ledger: Ledger) -> None:
    """Say of an unused column of several delivery dates that they are planned as one day."""
    for header in [header for header in table.columns if header not in (table.roles or {})]:
        days = set(map(str, table.sample(header)))
        are_dates = len(days) > 1 and all(re.fullmatch(r"\d+([-/.])\d+\1\d+( 00:00:00)?", day) for day in days)
        if are_dates and could_matter(header, days) and not ledger.told.names(header):
            flag = f"--by {quoted(str(header))}"
            ledger.set_aside(table, header, f"its dates are planned as one day; to plan each apart, say {flag}")
