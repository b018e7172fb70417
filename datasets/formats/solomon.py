"""Reads Solomon's (1987) problems with time windows, and Li and Lim's (2001) with pick-ups and deliveries."""

import re

import numpy as np

from ...core.errors import InputError, warn
from ...reductions.common.files.lines import Lines
from ...reductions.common.stops.coordinates import straight_distances
from ...reductions.common.stops.distances import MOST_CITIES, Map
from ...reductions.common.values.amounts import amounts
from ...reductions.common.values.argument_types import Arguments
from ...reductions.fleets.vehicle import Vehicle
from .vrplib import FleetFile, Rounding, paired_stops, rounded

_SOLOMON = "a customer's number, x, y, demand, ready time, due date and service time"
_LI_AND_LIM = "a stop's number, x, y, load, earliest, latest, service time, pick-up and delivery"


def is_solomon(lines: Lines) -> bool:
    return any(re.match(r"(?i)(vehicle\s+)?number\s+capacity$", text) for text in lines.texts[:6])


def is_li_and_lim(lines: Lines) -> bool:
    counts = [len(text.split()) for text in lines.texts[:2] if re.fullmatch(r"[-+\d.\s]+", text)]
    return counts == [3, 9]


def is_cordeau(lines: Lines) -> bool:
    """Its first line has a type and three counts, and its second a longest duration and a capacity."""
    return bool(re.fullmatch(r"\d( \d+){3}\n[\d.]+ [\d.]+", re.sub(r"[ \t]+", " ", "\n".join(lines.texts[:2]))))


def read_solomon(lines: Lines, rounding: Rounding | None) -> FleetFile:
    """Read either format: a line about the vehicles, and then one for each place, with the depot first."""
    has_pairs = is_li_and_lim(lines)
    numeric = [index for index, text in lines if has_pairs or (index and text[0].isdigit())]
    if len(numeric) < 2:
        raise lines.truncated("there are no customers")
    head, rows = numeric[0], list(range(numeric[1], len(lines)))
    for index in range(1, rows[0]):  # the first line is a name, and headings have no numbers
        if index != head and re.search(r"\d", lines.texts[index]):
            warn(f"{lines.place(index)}: {lines.texts[index][:60]!r} is not used; the fleet is planned without it")
    if len(rows) > MOST_CITIES:
        raise InputError(f"{lines.path} has {len(rows):,} places; the limit is {MOST_CITIES:,}")
    fleet = lines.grid([head], 3 if has_pairs else 2, "the number of vehicles and their capacity")[0]
    count = lines.count(head, lines.texts[head].split()[0], "number of vehicles", 10**9, least=1)
    table = lines.grid(rows, 9 if has_pairs else 7, _LI_AND_LIM if has_pairs else _SOLOMON)
    labels = lines.positions(rows, table[:, :1], 2.0**53, "place", first=0)[:, 0].tolist()
    points = amounts(table[:, 1:3], lambda at: f"{lines.place(rows[at // 2])}: a coordinate", negative=True)
    distances = rounded(straight_distances(points, False), rounding or "exact")
    options: Arguments = {"labels": labels, "demands": table[:, 3], "windows": table[:, 4:6], "service": table[:, 6]}
    if has_pairs:
        options |= paired_stops(table[:, 3:], labels, lines.path)
        if fleet[2] not in (0, 1):  # the published files have either, and both mean a speed of 1
            options["travel_times"] = np.divide(distances, fleet[2])
    return FleetFile(distances, [Vehicle(count=count, capacity=fleet[1])], options, Map(points), [0])
