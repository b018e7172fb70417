"""A tour from a table of places or of distances, with any saved matrices and options."""

from collections.abc import Sequence

from ...common.links.tables import FROM
from ...common.stops.coordinates import layouts_allowed, map_in, straight_legs, without_the_way_home
from ...common.stops.distances import Map
from ...common.stops.frames import kept_start, kept_times, without_removed_places
from ...common.stops.layouts import LISTED, PLACES, POINTS
from ...common.stops.legs import DISTANCE, TRAVEL_TIME, Legs, labels_for, legs_of, travel_times_beside
from ...common.stops.rules import NAME, place_names, speed_in
from ...common.stops.saved_matrices import parts_for, require_few_cities, saved_legs, with_saved_matrices
from ...common.tables.grid import Grid
from ...common.tables.layouts import Layout
from ...common.tables.ledger import Ledger
from ...common.tables.no_header import require_a_header
from ...common.tables.options import given_only, own_options
from ...common.tables.squares import SIDE
from ...common.tables.table import Table
from ...common.units.units import KILOMETRES
from ...common.values.argument_types import Arguments
from ..instance import Instance
from .layouts import LAYOUTS
from .rules import tour_of_legs


def _tour_of_pairs(table: Table, options: Arguments, ledger: Ledger) -> Instance:
    if table.has(DISTANCE, TRAVEL_TIME):
        if options.keys() & {"windows", "depart"} and options.keys().isdisjoint({"speed", "travel_times"}):
            options = options | {"travel_times": travel_times_beside(table)}
        else:
            why = "travel times serve only to keep windows, where no speed or other times are given"
            ledger.set_aside(table, TRAVEL_TIME, why)
    return tour_of_legs(legs_of(table, ledger), None, options, ledger)


def _tour_of_list(table: Table, chart: Map | None, options: Arguments, ledger: Ledger) -> Instance:
    """The legs are the saved distances, or else straight lines, or else the saved travel times."""
    names = place_names(table)
    options = parts_for(options, table, names, ledger)
    if chart is not None and "distances" not in options:
        legs = straight_legs(chart, names)
        return tour_of_legs(legs, table, options, ledger, chart if chart.geographic else Map(chart.points))
    legs = saved_legs(options.pop("distances" if "distances" in options else "travel_times"), names)
    return tour_of_legs(
        legs, table, options, ledger, chart and chart._replace(unit=legs.unit.name if legs.unit else "")
    )


def _kept_by_name(frame: object, table: Table, options: Arguments, *, wants_times: bool) -> Arguments:
    """The travel times and the start of a frame that `to_frame` wrote, wherever its rows now stand."""
    if not getattr(frame, "attrs", None):
        return {}
    names = place_names(table)
    kept: Arguments = {"travel_times": kept_times(frame, names)} if wants_times else {}
    if (
        options.keys().isdisjoint({"start", "end"})
        and options.get("closed", True)
        and (row := kept_start(frame, names))
    ):
        kept["start"] = labels_for(names, options, "city")[row]
    return kept


def tour_of_table(
    given: object, options: Arguments, ledger: Ledger, *, only_places: bool = False, geographic: bool | None = None
) -> Instance:
    grid, own = Grid.of(without_removed_places(given), "the table"), own_options(given)
    require_few_cities(grid)
    wants_times = "travel_times" in own and options.get("travel_times") is None
    options = with_saved_matrices(own | given_only(options), ledger)
    layouts: Sequence[Layout] = (PLACES, POINTS) if only_places else LAYOUTS
    if "distances" in options:
        layouts = (PLACES, POINTS, LISTED)
    elif isinstance(options.get("travel_times"), Legs) and not only_places:
        layouts = (*layouts, LISTED)
    table = ledger.read(grid, layouts_allowed(layouts, grid, geographic), command="tour")
    for saved in (each for each in options.values() if isinstance(each, Legs)):
        require_a_header(grid, table, NAME, saved.names)
    options = given_only({"speed": speed_in(table)}) | options
    if table.has(FROM):
        return _tour_of_pairs(table, options, ledger)
    if table.has(SIDE):
        legs = legs_of(table, ledger)
        options |= _kept_by_name(given, table, options, wants_times=wants_times)
        return tour_of_legs(legs, table if len(table) == len(legs.names) else None, options, ledger)
    table, chart = without_the_way_home(table, map_in(table, geographic, KILOMETRES if "speed" in options else None))
    return _tour_of_list(table, chart, options | _kept_by_name(given, table, options, wants_times=wants_times), ledger)
