"""An instance restated for the user: the table of `Fleet.to_frame`, and the sentence of `Fleet.summary`."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ...common.stops.frames import named_times, places_or_distances, with_rows_named
from ...common.stops.rules import SERVICE_TIME, SKIP_PENALTY
from ...common.stops.windows import window_columns
from ...common.tables.fields import Field, tidy_columns
from ...common.tables.notes import with_notes
from ...common.tables.options import given_only, with_own_options
from ...common.units.quantities import finite_or_blank
from ...common.units.timeline import Clock
from ...common.units.units import MINUTES
from ...common.values.argument_types import Arguments
from ...common.values.labels import counted, listed
from ..instance import NO_RETURN, Instance
from .skills import skill_called, skills_in
from .vehicle_amounts import vehicle_arguments
from .vehicle_layout import FIELDS

if TYPE_CHECKING:
    import pandas as pd


def _rule_columns(instance: Instance) -> Arguments:
    """The windows, service times and penalties."""
    windows, clock = instance.windows, instance.clock
    is_padding = np.arange(windows.shape[1]) >= instance.window_counts[:, None]
    ends = np.where(is_padding[..., None], math.inf, windows).reshape(len(windows), -1)
    values = {SERVICE_TIME: instance.service, SKIP_PENALTY: np.where(instance.is_depot, math.inf, instance.penalties)}
    return (window_columns(ends, clock) if (windows != (0, math.inf)).any() else {}) | tidy_columns(values, clock)


def _combined_skills(instance: Instance) -> list[str]:
    """[place]: all that it needs, written as one skill, which just the vehicles that may serve it are given."""
    names = {needs: " ".join(sorted(map(str, needs))) for needs in instance.skills if needs}
    # The reader splits lists and merges synonyms, so names that it would confuse are replaced by numbers.
    are_distinct = len(set(map(skill_called, names.values()))) == len(names)
    if not are_distinct or any(skills_in(name) != {skill_called(name)} for name in names.values()):
        names = {needs: f"skill {number}" for number, needs in enumerate(names, 1)}
    return [names.get(needs, "") for needs in instance.skills]


def _as_option(field: Field, value: float, clock: Clock) -> float | str | None:
    """None for the default. A time of day is written as one, so that the answer shows clock times again."""
    if value == field.default:
        return None
    if field.is_a_moment and clock.is_shown and clock.first_day is None and clock.unit == MINUTES and not value % 1:
        return "{:02}:{:02}".format(*divmod(int(value), 60))
    return value


def _vehicles(instance: Instance, load_names: list[str], skills: list[str]) -> list[Arguments]:
    """The arguments of each `Vehicle`, as plain data. Alike vehicles that are numbered in turn are one entry."""
    entries: list[Arguments] = []
    for number, (kind, names) in enumerate(zip(instance.kinds, instance.vehicle_names)):
        values = {field: getattr(kind, field.option) for field in FIELDS}
        stated = {field: _as_option(field, value, instance.clock) for field, value in values.items()}
        own = given_only(vehicle_arguments(stated))
        if kind.break_duration:
            own.setdefault("break_window", [0, None])
        else:
            own.pop("break_window", None)
        own |= {"reloads": kind.reloads, "start": instance.places[kind.start]}
        own |= {"returns": False} if kind.end == NO_RETURN else {"end": instance.places[kind.end]}
        limits = zip(load_names, instance.capacities[number].tolist())
        own["capacity"] = {name: limit for name, limit in limits if limit < math.inf} or None
        own["skills"] = sorted({skills[stop] for stop in np.flatnonzero(instance.may_serve[number])} - {""})
        own["reload_at"] = instance.places.take(np.flatnonzero(instance.may_reload[number])) or None
        stem = str(names[0]).removesuffix(" 1") if names else ""
        is_numbered = len(names) > 1 and names == tuple(f"{stem} {at + 1}" for at in range(len(names)))
        entries += (
            [own | {"name": stem, "count": len(names)}] if is_numbered else [own | {"name": name} for name in names]
        )
    return entries


def tidy_table(instance: Instance) -> "pd.DataFrame":
    """A table of orders that reads back as the same problem. The vehicles travel in its `attrs`."""
    import pandas as pd

    columns = places_or_distances(instance.places, instance.chart, instance.distances)
    is_matrix = "latitude" not in columns and "x" not in columns
    unit = f" ({instance.distance_unit})" if instance.distance_unit and is_matrix else ""
    columns = {("name" if "name" not in columns else "from") + unit: pd.Series(list(instance.places)), **columns}
    load_names = [name if name not in columns else f"demand {at + 1}" for at, name in enumerate(instance.load_names)]
    columns |= dict(zip(load_names, map(finite_or_blank, (instance.demands + instance.transfers).T)))
    columns |= _rule_columns(instance)
    skills = _combined_skills(instance)
    if any(skills):
        columns["skills"] = [own or None for own in skills]
    if len(instance.pairs):
        pickups = zip(instance.partners.tolist(), instance.is_delivery.tolist())
        columns["pickup stop"] = [
            str(instance.places[other]) if is_delivery else None for other, is_delivery in pickups
        ]
    if instance.is_depot.sum() > 1:
        columns["type"] = ["depot" if is_one else None for is_one in instance.is_depot]
    options: Arguments = {"vehicles": _vehicles(instance, load_names, skills)}
    if instance.times is not instance.distances:
        options["travel_times"] = named_times(instance.places, instance.times)
    frame = pd.DataFrame(with_notes(columns, instance.notes, range(len(instance.places))))
    return with_own_options(with_rows_named(frame, instance.places, int(instance.is_depot.argmax())), options)


def sentence(instance: Instance) -> str:
    depots = instance.places.take(np.flatnonzero(instance.is_depot))
    available, stops = sum(kind.available for kind in instance.kinds), instance.stops
    vehicles = "enough vehicles" if available >= max(2, len(stops)) else counted(available, "vehicle")
    kinds = f" of {len(instance.kinds)} kinds" if len(instance.kinds) > 1 else ""
    parts = [f"{counted(len(stops), 'stop')} from {listed(depots, 4, ' and ')}", vehicles + kinds]
    counts = {
        "with time windows": int((instance.windows[stops] != (0, math.inf)).any(axis=(1, 2)).sum()),
        "optional": int((~instance.is_required[stops]).sum()),
        "in pairs": instance.pairs.size,
        "needing skills": sum(bool(instance.skills[stop]) for stop in stops),
    }
    parts += [f"{count:,} {words}" for words, count in counts.items() if count]
    parts += [f"in {instance.distance_unit}"] if instance.distance_unit else []
    parts += [f"leaving out the demand of {listed(instance.loaded_depots, 4)}"] if instance.loaded_depots else []
    return ", ".join(parts)
