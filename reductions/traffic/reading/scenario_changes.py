"""Applies a `Scenario` to an instance: closures, new links, and changes of speed, lanes, capacity, tolls and demand."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from ....core.errors import InputError
from ....core.runtime.compiled import Array
from ...common.layers.measures import SPEED
from ...common.links.changes import USUAL_ALPHA, USUAL_BETA, checked_per_link, column_or
from ...common.links.closures import links_closed_by
from ...common.links.links import BARRED, Links
from ...common.links.streets import Chosen, chosen_links, ways_along
from ...common.links.tables import unit_of
from ...common.units.speeds import speed_unit_in
from ...common.units.units import KILOMETRES
from ...common.values.amounts import amounts
from ...common.values.argument_types import ByLabel
from ...common.values.geography import step_lengths
from ...common.values.labels import Labels
from ..curves import Curve
from ..instance import Instance
from ..roads import Roads
from ..scenario import DIRECTION, NewValue, Scenario, value_of, values_of
from .road_tables import LANES, ROAD_COLUMNS, stated_metres

_TIME = "free_flow_time"
_TOTALS = (_TIME, "length", "toll")
_FIELDS = ("capacity", "alpha", "beta", "length", "toll", "curve", "lanes")
# The field that each parameter is kept in, and the curves that have it.
_PARAMETERS = {
    "b": ("alpha", [Curve.BPR]),
    "power": ("beta", [Curve.BPR]),
    "alpha": ("alpha", list(Curve)),
    "beta": ("beta", [Curve.BPR, Curve.CONICAL]),
    "tau": ("beta", [Curve.AKCELIK]),
}
_KPH_IN_MPH = 1.609344


def _new_link(roads: Roads, ends: object, given: Mapping[str, float]) -> dict[str, float]:
    """The fields of an added link. It has the network's commonest curve, unless it is given BPR's parameters."""
    curve = Curve.BPR if {"b", "power"} & given.keys() else roads.usual_curve
    new = {"alpha": USUAL_ALPHA, "beta": USUAL_BETA, "length": 0, "toll": 0, "curve": curve, "lanes": np.nan}
    if curve != Curve.BPR:
        new["alpha"] = np.median(roads.alpha[roads.curve == curve])
        new["beta"] = np.median(roads.beta[roads.curve == curve]) if curve == Curve.AKCELIK else np.nan
    if curve == Curve.AKCELIK and "length" not in given:
        raise InputError(f"new link {ends!r} needs a length, since Akcelik's delay grows with it")
    for name, value in given.items():
        field, curves = _PARAMETERS.get(name, (name, [curve]))
        if curve not in curves:
            raise InputError(f"new link {ends!r} has the {curve.name.lower()} curve, which has no {name}")
        new[field] = float(value)
    return new


def _with_links_added(links: Links, added: ByLabel[object], weights: Array) -> Links:
    """Appends the new links and nodes, so that the base's paths keep their indices for a warm start."""
    ends = [end for pair in added for end in pair]
    fresh = list(dict.fromkeys(end for end in ends if links.nodes.find(end) is None))
    for node in fresh:
        if ends.count(node) < 2:  # a new node that leads nowhere is probably a misspelling, so this raises
            links.nodes.position(node)
    nodes = Labels([*links.nodes, *fresh], "node") if fresh else links.nodes
    tails, heads = nodes.positions(ends).reshape(-1, 2).T
    return replace(
        links,
        nodes=nodes,
        ids=Labels([*links.ids, *(f"new {len(links.ids) + number}" for number in range(len(added)))], "link"),
        tails=np.append(links.tails, tails),
        heads=np.append(links.heads, heads),
        weights=np.append(links.weights, weights),
        points=None if fresh else links.points,
        attributes={
            name: np.append(cells, [None if cells.dtype == object else np.nan] * len(added))
            for name, cells in links.attributes.items()
        },
    )


class _EditedRoads:
    """A working copy of the roads' columns, to which a scenario's changes are made in turn."""

    def __init__(self, roads: Roads, scenario: Scenario, doubts: list[str]) -> None:
        self._roads, self._where, self._doubts = roads, f"scenario {scenario.name!r}", doubts
        added = [_new_link(roads, ends, given) for ends, given in scenario.add.items()]
        own = {name: getattr(roads, name) for name in _FIELDS} | {_TIME: roads.links.weights}
        self.columns = {name: np.append(cells, [new[name] for new in added]) for name, cells in own.items()}
        self.links = roads.links
        if added:
            self.links = _with_links_added(roads.links, scenario.add, self.columns[_TIME][-len(added) :])

    def chosen(self, key: object, direction: object = None) -> Chosen:
        return chosen_links(self._roads.links, key, direction)

    def _open_part(self, chosen: Chosen) -> Chosen:
        """A street's open links, since a change to a street must not reopen its closed ones."""
        is_open = np.isfinite(self._roads.links.weights[chosen.links])
        return chosen._replace(links=chosen.links[is_open]) if chosen.is_a_street and is_open.any() else chosen

    def _shares(self, links: Links, key: object, chosen: Chosen) -> Array:
        """Each link's share of a total, such as a time, that is given for a whole street or a whole split link."""
        if not chosen.is_a_street:
            is_a_part = links.ids.find(key) is not None
            return np.array([1.0 if is_a_part else links.shares.get(link, 1.0) for link in chosen.links.tolist()])
        measures = (stated_metres(links), self._roads.length, links.weights, np.ones(len(links.ids)))
        sizes = next(
            each[chosen.links] for each in measures if each is not None and 0 < each[chosen.links].sum() < np.inf
        )
        ways = ways_along(links, chosen.links)[0].astype(int)
        totals = np.bincount(ways, sizes)[ways]
        return np.divide(sizes, totals, out=1 / np.bincount(ways)[ways], where=totals > 0)

    def set_toll(self, key: object, toll: object) -> None:
        value = value_of("toll", toll, f"{self._where}: the toll of link {key!r}")
        if self.links.ids.find(key) is None and not isinstance(key, tuple):
            self.change(key, self.chosen(key), "toll", value)
        else:  # perhaps a link that the scenario adds
            self._set("toll", key, chosen_links(self.links, key), value, self.links)

    def _set(self, field: str, key: object, chosen: Chosen, value: NewValue, links: Links) -> None:
        cells, at = self.columns[field], chosen.links
        if value.factor is not None:
            at = at[np.isfinite(cells[at])]
            cells[at] = cells[at] * value.factor + value.term
        elif field in _TOTALS and value.term < np.inf:
            cells[at] = value.term * self._shares(links, key, chosen)
        else:
            cells[at] = value.term

    def change(self, key: object, chosen: Chosen, name: str, value: NewValue) -> None:
        chosen = self._open_part(chosen)
        field, curves = _PARAMETERS.get(name, (name, list(Curve)))
        for curve in set(self._roads.curve[chosen.links].tolist()) - set(curves):
            raise InputError(f"{self._where}: {key!r} has the {Curve(curve).name.lower()} curve, which has no {name}")
        if name == "capacity" and value.factor is None and 0 < value.term <= 5:
            self._doubt_a_fraction(key, chosen.links, value.term)
        if name == "speed":
            self._set_speed(key, chosen.links, value)
        elif name == "lanes":
            self._set_lanes(key, chosen.links, value)
        else:
            self._set(field, key, chosen, value, self._roads.links)

    def _doubt_a_fraction(self, key: object, at: Array, capacity: float) -> None:
        if (self.columns["capacity"][at] > 100 * capacity).all():
            self._doubts.append(
                f"{self._where} cuts the capacity of {key!r} to {capacity:g}; if a spreadsheet made that number of a "
                f"percentage, write it as text, such as '+{100 * capacity:g}%'"
            )

    def _set_lanes(self, key: object, at: Array, value: NewValue) -> None:
        """Capacity is in proportion to the lanes, and a link with none left is closed."""
        before = self.columns["lanes"][at]
        after = np.full(len(at), value.term) if value.factor is None else before * value.factor + value.term
        if not np.isfinite(before).all() and not (after == 0).all():
            raise InputError(
                f"{self._where}: the network does not say how many lanes {key!r} has now; "
                "give its links a 'lanes' column, or change the capacity instead"
            )
        if (after < 0).any():
            raise InputError(f"{self._where} takes more lanes from {key!r} than it has")
        is_left = after > 0
        self.columns["capacity"][at[is_left]] *= (after / before)[is_left]
        self.columns["lanes"][at[is_left]] = after[is_left]
        self.columns[_TIME][at[~is_left]] = np.inf
        if value.factor is not None and not is_left.all():
            self._doubts.append(f"{self._where} leaves {key!r} with no lane on some of its links, and so closes those")

    def _set_speed(self, key: object, at: Array, value: NewValue) -> None:
        times = self.columns[_TIME]
        at = at[np.isfinite(times[at])]
        if (value.term if value.factor is None else value.factor) == 0:
            raise InputError(f"{self._where} gives {key!r} a speed of 0; close it instead")
        if value.factor is not None:
            times[at] /= value.factor
        elif len(at):
            times[at] = self._times_at(key, at, value)

    def _own_speeds(self, at: Array) -> tuple[Array | None, float | None]:
        """These links' speeds, if the network has a usable column; and its unit in km/h, if the header gives one."""
        header = column_or(self._roads.links, SPEED, None)
        if header is None:
            return None, None
        cells, unit = self._roads.links.attributes[header][at], speed_unit_in(header)
        is_usable = cells.dtype.kind in "fiu" and (cells > 0).all()
        return cells if is_usable else None, unit and unit.in_kph

    def _metres(self, at: Array) -> Array | None:
        roads, stated = self._roads, stated_metres(self._roads.links)
        if roads.length_unit is not None and self.columns["length"][at].any():
            return np.asarray(self.columns["length"][at] * roads.length_unit.size)
        return None if stated is None else stated[at]

    def _times_at(self, key: object, at: Array, speed: NewValue) -> Array:
        """Free-flow times at a new speed. A plain number is in the unit of the network's speeds, or else km/h."""
        links, metres = self._roads.links, self._metres(at)
        (own, own_unit), time_unit = self._own_speeds(at), unit_of(links, links.weight_name)
        minutes = time_unit.size if time_unit is not None and time_unit.dimension == "time" else None
        if own is not None and own_unit is None and metres is not None and minutes is not None:
            with np.errstate(divide="ignore", invalid="ignore"):
                implied = np.median(0.06 * metres / (links.weights[at] * minutes * own))
            own_unit = _KPH_IN_MPH if abs(implied / _KPH_IN_MPH - 1) < 0.02 else 1.0
        unit = own_unit if speed.unit is None else speed.unit.in_kph
        if own is not None and (metres is None or minutes is None):
            if speed.unit is not None and own_unit is None:
                raise InputError(f"{self._where}: the network's speeds have no unit, so give {key!r} a plain number")
            if own_unit is None and not 0.1 < speed.term / np.median(own) < 10:
                self._doubts.append(
                    f"{self._where}: the speed of {key!r} goes from {np.median(own):g} to {speed.term:g}, since it is "
                    "taken to be in the unit of the network's own speeds"
                )
            return np.asarray(links.weights[at] * own / (speed.term * (unit or 1) / (own_unit or 1)))
        assumed = [] if minutes else ["times are in minutes"]
        if metres is None and links.is_a_map:
            metres = np.array([step_lengths(links.in_degrees.line(link), True).sum() for link in at.tolist()])
        elif metres is None:
            metres = self.columns["length"][at] * KILOMETRES.size
            assumed.append("lengths are in km")
        if not metres.any():
            raise InputError(
                f"{self._where}: a speed needs the length or the present speed of {key!r}, and the network has "
                "neither; give a free_flow_time, or a change such as '-20%'"
            )
        if unit is None and self._roads.length_unit is not None and self._roads.length_unit.name == "miles":
            unit = _KPH_IN_MPH
            assumed.append("the speed is in mph")
        if assumed:
            self._doubts.append(
                f"{self._where}: for the speed of {key!r}, it is assumed that {' and '.join(assumed)}; to confirm "
                "that, put units in the headers, as in 'length (km)', and with the speed, as in '30 km/h'"
            )
        return np.asarray(0.06 * metres / (speed.term * (unit or 1)) / (minutes or 1))

    def _attributes(self, has_new_times: Array) -> dict[Hashable, Array]:
        """The links' attributes, less those that `Roads` holds, with speeds and lanes brought up to date."""
        attributes = self.links.attributes
        kept = {name: attributes[name] for name in attributes if all(each.rank(name) is None for each in ROAD_COLUMNS)}
        speed, lanes = column_or(self.links, SPEED, None), column_or(self.links, LANES, None)
        if speed in kept and kept[speed].dtype.kind in "fiu" and has_new_times.any():
            kept[speed] = kept[speed].astype(float)
            kept[speed][has_new_times] *= self.links.weights[has_new_times] / self.columns[_TIME][has_new_times]
        if lanes in kept and kept[lanes].dtype.kind in "fiu":
            has_new_lanes = np.flatnonzero(abs(self.columns["lanes"][: len(self._roads.lanes)] - self._roads.lanes) > 0)
            kept[lanes] = kept[lanes].astype(float)
            kept[lanes][has_new_lanes] = self.columns["lanes"][has_new_lanes]
        return kept

    def finished(self) -> Roads:
        before, after = self.links.weights, self.columns[_TIME]
        amounts(after, lambda link: f"{self._where}: the time of {self.links.describe(link)}", infinite=True)
        kept = self._attributes(np.isfinite(before) & np.isfinite(after) & (after > 0) & (after != before))
        if BARRED in kept:  # a scenario may open a link that the layer closes, by giving it a time
            kept[BARRED] = (kept[BARRED] == 1) & np.isinf(after)
        links = replace(self.links, attributes=kept).with_weights(after)
        fields = {name: self.columns[name] for name in _FIELDS} | {"curve": self.columns["curve"].astype(np.int8)}
        return Roads(links, **fields, length_unit=self._roads.length_unit)


def _changed_roads(roads: Roads, scenario: Scenario, doubts: list[str]) -> Roads:
    draft = _EditedRoads(roads, scenario, doubts)
    for key, properties in scenario.change.items():
        chosen = draft.chosen(key, properties.get(DIRECTION))
        for name, value in values_of(properties, key, f"scenario {scenario.name!r}").items():
            draft.change(key, chosen, name, value)
    if isinstance(scenario.tolls, Mapping):
        for key, toll in scenario.tolls.items():
            draft.set_toll(key, toll)
    elif scenario.tolls is not None:
        draft.columns["toll"] = checked_per_link(draft.links, scenario.tolls, draft.columns["toll"], "the toll")
    is_closed, shortfalls = links_closed_by(roads.links, tuple(scenario.close))
    draft.columns[_TIME][np.flatnonzero(is_closed)] = np.inf
    doubts += [f"scenario {scenario.name!r}: {shortfall}" for shortfall in shortfalls]
    return draft.finished()


def with_scenario(instance: Instance, scenario: Scenario, doubts: list[str] | None = None) -> Instance:
    """The instance with a scenario's changes. Any assumption that deserves a warning is appended to `doubts`."""
    roads = _changed_roads(instance.roads, scenario, [] if doubts is None else doubts)
    old_tolls = np.pad(instance.roads.toll, (0, len(scenario.add)))
    if (roads.toll != old_tolls).any() and not any(each.toll_weight for each in instance.classes):
        raise InputError(f"scenario {scenario.name!r} sets tolls, which cannot matter while the toll weight is 0")
    classes = (each._replace(volumes=each.volumes * scenario.demand_factor) for each in instance.classes)
    return replace(instance, roads=roads, classes=tuple(classes))
