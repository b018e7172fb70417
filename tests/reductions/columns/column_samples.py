"""For every layout, a table with only what it needs; and for every other column, a cell and a change to it."""

import functools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import nicholson as nc
from nicholson.reductions.routing.access.sites import SiteOptions, sites_of
from nicholson.reductions.routing.search.locating import Role
from nicholson.reductions.traffic.reading.count_tables import count_sites


class Sample(NamedTuple):
    before: str
    after: str
    others: str = ""  # the cells of the other rows: one for all, or one for each with | between them
    header: str = ""  # by default the column's key
    row: int | None = None  # by default the case's own


class Case(NamedTuple):
    layout: str
    read: Callable[[Path], object]
    table: str  # with / between its rows
    samples: Mapping[str, Sample] = {}
    row: int = 1  # the one that holds a sample's cell, from 0 beneath the header
    in_pairs: bool = True  # false where another case tries the same pairs of columns in the same code


def written(path, table):
    path.write_text(table.replace("/", "\n").replace("÷", "/") + "\n", encoding="utf-8")
    return path


def beside(path, table, name="other.csv"):
    return written(path.with_name(name), table)


def told(read, layout, **options):
    return functools.partial(read, layout=layout, **options)


S = Sample
SQUARE = "km,Depot,Mill,Quay/Depot,0,12,10/Mill,12,0,3/Quay,10,3,0"
BARE_SQUARE = "Depot,Mill,Quay/0,12,10/12,0,3/10,3,0"
CHART = "Depot/12,Mill/10,3,Quay/19,7,6,Farm"
PAIRS = "from,to,km/Depot,Mill,12/Depot,Quay,10/Mill,Quay,3"
TIMED_PAIRS = PAIRS.replace("km", "travel time (min)")

# Shops

SHOP = "job,machine,duration/axle,saw,2/gear,lathe,3/hub,saw,1"
JOBS = {
    "release": S("1", "2"),
    "due": S("8", "9"),
    "deadline": S("18", "19"),
    "weight": S("2", "3"),
    "family": S("red", "blue", "red"),
    "quantity": S("2", "3", "1"),
    "setup": S("1", "2"),
}
OPERATIONS = JOBS | {
    "step": S("10", "20", "10"),
    "alternative": S("1", "2", "1"),
    "alternative_machine": S("mill", "drill"),
    "count": S("2", "3"),
    "operator": S("Ann", "Bob"),
    "setup_operator": S("Cy", "Di"),
    "wait": S("1", "2"),
    "status": S("running", "done"),
    "fixed": S("no", "yes"),
    "fixed_start": S("3", "4"),
    "start": S("5", "6"),
    "fixed_machine": S("lathe", "saw"),
    "remaining": S("1", "2"),
    "base_quantity": S("2", "4", "1"),
}
ORDERS = JOBS | {
    "job": S("W2", "W4", "W1||W3"),
    "priority": S("low", "high"),
    "order_status": S("open", "done"),
}
ROUTINGS = "part,machine,duration per piece/axle,saw,2/gear,lathe,3/hub,saw,1"
WEEK = {
    day: S("08:00-12:00", "08:00-13:00")
    for day in ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
}
RULES = {
    "machine": S("saw", "lathe"),
    "days": S("Tue", "Wed", "Mon"),
    "shift": S("early", "late"),
    "break": S("lunch", "repair"),
}

ON_A_MACHINE = {"machine": S("saw", "lathe", "saw")}


def shop_with(option, table=SHOP, **options):
    return lambda path: nc.read_job_shop(beside(path, table), **{option: path}, **options)


def shop_of_orders(path):
    return nc.read_job_shop(path, routings=beside(path, ROUTINGS))


IN_SHIFTS = shop_with("shifts", start="2026-03-02 07:00", unit="hours")
WITH_FIXED = shop_with("fixed", "job,step,machine,duration/axle,1,saw,2/gear,1,lathe|saw,3")
SHOPS = [
    Case("sequencing/operations", nc.read_job_shop, SHOP, OPERATIONS),
    Case("sequencing/one-machine", nc.read_job_shop, "job,duration/axle,2/gear,3/hub,1", OPERATIONS, in_pairs=False),
    Case("sequencing/jobs-down", nc.read_job_shop, "job,saw,lathe/axle,2,5/gear,1,3/hub,4,2", JOBS),
    Case("sequencing/jobs-across", nc.read_job_shop, "job,saw,lathe/axle,2,5/gear,1,3/hub,4,2", JOBS),
    Case(
        "sequencing/routes",
        nc.read_job_shop,
        "job,machine 1,time 1,machine 2,time 2/axle,saw,2,lathe,5/gear,lathe,3,mill,4",
        JOBS,
    ),
    Case("sequencing/orders", shop_of_orders, "part/axle/gear/hub", ORDERS),
    Case(
        "sequencing/routings",
        shop_with("routings", "job,part,quantity/W1,axle,4/W2,gear,8/W3,hub,4"),
        ROUTINGS,
        OPERATIONS | {"job": ORDERS["job"]},
        in_pairs=False,
    ),
    Case(
        "sequencing/routings",
        shop_with("routings", "job,quantity/axle,4/gear,8/hub,4"),
        ROUTINGS.replace("part", "job"),
        OPERATIONS | {"part": S("pin", "bolt", "nut")},
    ),
    Case(
        "sequencing/plan",
        nc.read_job_shop,
        "job,operation,machine,start,duration,end/axle,0,saw,0,2,2/gear,0,lathe,7,3,10",
        OPERATIONS,
    ),
    Case("sequencing/fixed", WITH_FIXED, "job,step,fixed start/axle,1,0/gear,1,2", OPERATIONS | RULES),
    Case("sequencing/fixed", WITH_FIXED, "job,step,status/axle,1,running/gear,1,done", OPERATIONS | RULES, row=0),
    Case("sequencing/setup-pairs", shop_with("setups"), "from,to,setup/hub,axle,1/axle,hub,2", RULES | ON_A_MACHINE),
    Case("sequencing/setup-square", shop_with("setups"), ",axle,gear,hub/axle,0,1,2/gear,3,0,4/hub,5,6,0"),
    Case("sequencing/breaks", shop_with("breaks"), "start,end/4,6/14,16", RULES),
    Case("sequencing/shifts", IN_SHIFTS, "start,end/07:00,11:00/12:00,16:00", RULES),
    Case("sequencing/shift-texts", IN_SHIFTS, "shifts/07:00-11:00/12:00-16:00", RULES),
    Case("sequencing/shift-week", IN_SHIFTS, "machine,monday/lathe,07:00-11:00/saw,12:00-16:00", WEEK),
]

# Projects and assembly lines

ACTIVITIES = {
    "task": S("B", "D", "A||C"),
    "duration": S("7", "8", "5"),
    "likely": S("7", "8", "5"),
    "successors": S("", "C"),
    "lag": S("1", "2"),
    "link_type": S("SS", "FF"),
    "outline_level": S("2", "1", "1", row=-1),
    "outline_number": S("2.1", "3", "1|2|", row=-1),
    "parent": S("", "A", row=-1),
    "milestone": S("no", "yes"),
    "active": S("yes", "no"),
    "resource": S("crane", "van"),
    "units": S("1", "2"),
    "assignments": S("1:50", "1:100"),
    "release": S("3", "4"),
    "deadline": S("30", "40"),
    "constraint_type": S("Start No Earlier Than", "Finish No Later Than"),
    "constraint_date": S("2026-03-18", "2026-03-19"),
    "start": S("2026-03-09", "2026-03-11", "2026-03-02"),
    **dict.fromkeys(["finish", "inclusive_end", "exclusive_end"], S("2026-03-12", "2026-03-20", "2026-03-06")),
    "maximum_reduction": S("1", "2", "1"),
    "cost_slope": S("10", "20", "10"),
    "normal_cost": S("10", "20", "10"),
}
PLAN = "task,duration,predecessors/A,5,/B,4,A/C,5,"
STAFFED = "task,duration,predecessors,resource/A,5,,crane/B,4,A,crane/C,5,,van"
PROJECTS = [
    Case("projects/activities", nc.read_project, PLAN, ACTIVITIES),
    Case(
        "projects/activities",
        functools.partial(nc.read_project, resources={"crane": 2, "van": 2}),
        STAFFED,
        ACTIVITIES,
        in_pairs=False,
    ),
    Case(
        "projects/pert",
        nc.read_project,
        "task,optimistic,likely,pessimistic,predecessors/A,2,5,8,/B,2,4,9,A/C,2,5,8,",
        ACTIVITIES,
        in_pairs=False,
    ),
    Case(
        "projects/crashing",
        nc.read_project,
        "task,duration,crash time,crash cost,predecessors/A,5,3,90,/B,4,2,80,A/C,5,3,70,",
        ACTIVITIES,
        in_pairs=False,
    ),
    Case(
        "projects/unlinked",
        told(nc.read_project, "unlinked"),
        "task,duration/A,5/B,4/C,5",
        ACTIVITIES | {"predecessors": S("", "A")},
        in_pairs=False,
    ),
    Case(
        "tables/pairs",
        lambda path: nc.read_project(beside(path, "task,duration/A,5/B,4/C,5"), resources=path),
        "predecessor,successor/A,B/B,C",
        {"lag": S("1", "2"), "link_type": S("SS", "FF")},
    ),
    Case("projects/arrows", nc.read_project, "from,to,duration/1,2,5/2,3,4/1,3,5", ACTIVITIES),
    Case("projects/arrow-pairs", nc.read_project, "arrow,duration/1-2,5/2-3,4/1-3,5", ACTIVITIES),
    Case(
        "projects/capacities",
        lambda path: nc.read_project(beside(path, STAFFED), resources=path),
        "resource,capacity/crane,2/van,1",
    ),
    Case("balancing/tasks", functools.partial(nc.read_line, cycle_time=12), PLAN, ACTIVITIES),
    Case("balancing/unlinked-tasks", functools.partial(nc.read_line, cycle_time=12), "task,duration/A,5/B,4"),
]

# Shipping

LANES = {
    "profit": S("5", "6"),
    "link_id": S("b", "z", "a||c|d|e|f"),
    "lower": S("1", "2"),
    "capacity": S("30", "40"),
    "reverse_capacity": S("3", "4"),
    "two_way": S("no", "yes"),
    "oneway": S("no", "yes"),
    "production_cost": S("1", "2", "1||"),
    "demand": S("1", "2"),
}
LINKS = "from,to,cost/Hull,Leeds,4/Bath,Leeds,5"
SUPPLIES = "node,supply,demand/Hull,30,/Bath,40,/Leeds,,50"
MOST_FLOW = functools.partial(nc.read_transshipment, max_flow=("Well", "Town"))
ASSIGNMENT = functools.partial(nc.read_transshipment, assignment=True)


def with_supplies(path):
    return nc.read_transshipment(path, beside(path, SUPPLIES))


SHIPPING = [
    Case("shipping/pairs", ASSIGNMENT, "from,to,cost/Ann,paint,9/Ann,wire,2/Bob,paint,6", LANES),
    Case("shipping/assignment", ASSIGNMENT, "cost,paint,wire/Ann,9,2/Bob,6,4"),
    Case("shipping/capacities", MOST_FLOW, "from,to,capacity/Well,North,10/North,Town,5", LANES),
    Case("shipping/capacity-matrix", MOST_FLOW, "capacity,Well,North,Town/Well,,10,8/North,1,,3/Town,2,2,"),
    Case(
        "shipping/network",
        nc.read_transshipment,
        "from,to,cost,supply,demand/Hull,Leeds,4,,/Bath,Leeds,5,,/Hull,,,30,/Bath,,,40,/Leeds,,,,50",
        LANES,
    ),
    Case(
        "shipping/tableau", nc.read_transshipment, "cost,Leeds,York,supply/Hull,4,6,30/Bath,5,3,40/demand,20,25,", LANES
    ),
    Case(
        "shipping/lanes",
        nc.read_transshipment,
        "from,to,cost,supply,demand/Hull,Leeds,4,30,20/Bath,York,3,40,25",
        LANES,
    ),
    Case("shipping/links", with_supplies, LINKS, LANES),
    Case("shipping/costs", with_supplies, "cost,Leeds/Hull,4/Bath,5"),
    Case(
        "shipping/supplies",
        lambda path: nc.read_transshipment(beside(path, LINKS), path, beside(path, "node,demand/Leeds,50", "d.csv")),
        "node,supply/Hull,30/Bath,40",
        LANES,
    ),
    Case(
        "shipping/demands",
        lambda path: nc.read_transshipment(beside(path, LINKS), beside(path, "node,supply/Hull,90", "s.csv"), path),
        "node,demand/Leeds,50/Bath,5",
        LANES,
    ),
    *(
        Case(f"shipping/{layout}", told(nc.read_transshipment, layout), table)
        for layout, table in {
            "margins-last": "4,6,30/5,3,40/20,25",
            "margins-first": ",20,25/30,4,6/40,5,3",
            "lines-round": "30,40/4,6/5,3/20,25",
            "lines-first": "30,40/20,25/4,6/5,3",
            "lines-last": "4,6/5,3/30,40/20,25",
        }.items()
    ),
    Case("shipping/nodes", lambda path: nc.read_transshipment(beside(path, LINKS), path), SUPPLIES, LANES),
]

# Tours and fleets

STOPS = {
    "name": S("Mill", "Farm", "Depot||Quay|Inn"),
    "x": S("1", "2", "5"),
    "y": S("1", "2", "5"),
    "earliest": S("10", "20"),
    "latest": S("300", "400"),
    "window": S("30-200", "30-250"),
    "service": S("5", "6"),
    "penalty": S("50", "60"),
    "predecessors": S("", "Quay"),
    "vehicle_speed": S("30", "40"),
    "demand": S("2", "3"),
    "needs": S("", "fridge"),
    "only_vehicle": S("1", "2"),
    "type": S("delivery", "pickup", "depot||delivery"),
    "pair": S("a", "b", "||a"),
    "pickup": S("2", "3"),
    "deliver_to": S("", "Quay"),
    "vehicle_capacity": S("10", "20"),
    "vehicle_count": S("1", "2"),
}
PLACES = "name,latitude,longitude/Depot,51.6,-1.2/Mill,51.7,-1.3/Quay,51.4,-1.1"
POINTS = "name,x,y/Depot,0,0/Mill,12,5/Quay,-9,12"
NAMES = "name/Depot/Mill/Quay"
LOADS = "name,latitude,longitude,demand,needs/Depot,51.6,-1,,/Mill,51.7,-1,2,/Quay,51.4,-1,3,fridge/Yard,51.5,-1,,"
VEHICLES = {
    "vehicle": S("Red", "Green"),
    "count": S("1", "2"),
    "shift": S("08:00-16:00", "08:00-17:00"),
    "fixed_cost": S("10", "20"),
    "distance_cost": S("2", "3"),
    "time_cost": S("2", "3", header="hourly cost"),
    "max_duration": S("300", "400", header="max duration (min)"),
    "max_distance": S("300", "400"),
    "break": S("20", "30", header="break (min)"),
    "shift_start": S("07:00", "09:00"),
    "shift_end": S("15:00", "18:00"),
    "break_from": S("11:00", "11:30"),
    "break_until": S("13:00", "13:30"),
    "break_window": S("12:00-14:00", "12:00-14:30"),
    "start": S("Depot", "Yard"),
    "end": S("Depot", "Yard"),
    "returns": S("yes", "no"),
    "skills": S("crane", "fridge"),
    "reloads": S("1", "2"),
    "trips": S("2", "4"),
    "reload_depot": S("Depot", "Yard"),
    "speed": S("30", "50"),
    **{f"{end}_{axis}": S("51.5", "51.55") for end in ("start", "end") for axis in ("latitude", "x")},
    **{f"{end}_{axis}": S("-1.2", "-1.25") for end in ("start", "end") for axis in ("longitude", "y")},
}
TIMES = {"travel_time": S("5", "6", "5", "travel time (min)")}
MEASURES = {"travel_time": S("5", "6", "5", "drive (min)"), "length": S("5", "6", "5", "len (km)")}


def listed_for(read):
    return lambda path: read(path, distances=beside(path, SQUARE))


def tour_with(option, stops):
    return lambda path: nc.read_tsp(beside(path, stops), **{option: path})


def fleet_of(orders):
    return lambda path: nc.read_fleet(beside(path, orders), path)


def fleet_on_roads(path):
    return nc.read_fleet(beside(path, "name,latest (min)/Depot,/Mill,90/Quay,90"), network=path)


BY_TIMES, BY_DISTANCES = tour_with("travel_times", POINTS), tour_with("distances", NAMES)
FOUR = "name,x,y/Depot,0,0/Mill,12,5/Quay,-9,12/Farm,3,3"
TOURS = [
    Case("stops/places", nc.read_tsp, PLACES, STOPS),
    Case("stops/points", nc.read_tsp, POINTS, STOPS, in_pairs=False),
    Case("stops/listed", listed_for(nc.read_tsp), NAMES, STOPS, in_pairs=False),
    Case("salesman/square", nc.read_tsp, SQUARE, STOPS, in_pairs=False),
    Case("salesman/adjacency", told(nc.read_tsp, "adjacency"), SQUARE, STOPS, in_pairs=False),
    Case("salesman/bare-square", nc.read_tsp, BARE_SQUARE, STOPS, in_pairs=False),
    Case("salesman/chart", nc.read_tsp, CHART, STOPS, in_pairs=False),
    Case("salesman/bare-points", nc.read_tsp, "Depot,0,0/Mill,12,5/Quay,-9,12/Farm,3,3", STOPS, in_pairs=False),
    Case("salesman/pairs", nc.read_tsp, PAIRS, TIMES),
    Case("stops/time-pairs", BY_TIMES, TIMED_PAIRS),
    Case("stops/time-square", BY_TIMES, SQUARE.replace("km", "min")),
    Case("stops/time-bare-square", BY_TIMES, BARE_SQUARE),
    Case("stops/time-chart", tour_with("travel_times", FOUR), CHART),
    Case("stops/distance-pairs", BY_DISTANCES, PAIRS, TIMES),
    Case("stops/distance-square", BY_DISTANCES, SQUARE),
    Case("stops/distance-bare-square", BY_DISTANCES, BARE_SQUARE),
    Case("stops/distance-chart", tour_with("distances", NAMES + "/Farm"), CHART),
    Case("stops/roads", fleet_on_roads, PAIRS, MEASURES),
    Case("stops/roads", fleet_on_roads, TIMED_PAIRS, MEASURES),
    Case("fleets/orders", nc.read_fleet, PLACES, STOPS),
    Case("fleets/orders-xy", nc.read_fleet, POINTS, STOPS, in_pairs=False),
    Case("fleets/orders-listed", listed_for(nc.read_fleet), NAMES, STOPS, in_pairs=False),
    Case("fleets/orders-square", nc.read_fleet, SQUARE, STOPS, in_pairs=False),
    Case("fleets/vehicles", fleet_of(LOADS), "capacity/8", VEHICLES, row=0),
    Case(
        "fleets/vehicles",
        fleet_of(LOADS.replace("latitude,longitude", "x,y")),
        "capacity,start x,start y,end x,end y/8,3,4,5,6",
        VEHICLES,
        row=0,
        in_pairs=False,
    ),
]

# Routes and traffic

ROADS = {
    "link_id": S("b", "z", "a||c|"),
    "oneway": S("no", "yes"),
    "two_way": S("no", "yes"),
    "direction": S("both", "forward"),
    "reverse_cost": S("5", "6"),
    "b": S("0.2", "0.3"),
    "power": S("3", "5"),
    "length": S("2", "3"),
    "toll": S("2", "3"),
    "banned": S("", "lorry"),
    "curve": S("conical", "akcelik"),
    "tau": S("0.5", "0.6"),
    "lanes": S("2", "3"),
    "speed": S("30", "50"),
    "from_centroid": S("no", "yes"),
    "class": S("car", "lorry", "car", row=-1),
    "pce": S("2", "3", row=-1),
}
STREETS = "from,to,free_flow_time,capacity/Home,North,10,1000/North,Work,12,800/Home,Work,25,900"
TRIPS = "origin,destination,trips/Home,Work,2000/Home,North,100"
STREETS_AND_TRIPS = "from,to,free_flow_time,capacity,trips/Home,North,10,1000,/North,Work,12,800,/Home,Work,,,2000"
CHANGES = {name: S("2", "3") for name in "factor speed lanes free_flow_time capacity b power length toll tau".split()}
CHANGES |= {"link": S("High Street", "Low Road"), "direction": S("north", "south")}
CHANGES |= {"from": S("Home", "North"), "to": S("Work", "North")}
COUNTS = {
    "link": S("1", "2", "0"),
    "from": S("North", "Home", "Home"),
    "to": S("Work", "North", "North"),
    "site": S("bridge", "school"),
    "direction": S("north", "south"),
    **{axis: S("51.5", "51.6", "51.5") for axis in ("latitude", "longitude", "x", "y")},
}


def with_trips(path):
    return nc.read_traffic(path, beside(path, TRIPS))


def on_streets(path):
    return nc.read_traffic(beside(path, STREETS), path)


def counts(path):
    return count_sites(with_trips(beside(path, STREETS, "streets.csv")).instance.roads.links, path, None)


def sites(path):
    return sites_of(nc.read_network(beside(path, PAIRS)).router, path, SiteOptions(Role.SOURCE))


def network(path):
    return nc.read_network(path).router.links


NETWORKS = [
    Case("links/links", network, PAIRS, ROADS),
    Case("links/square", network, SQUARE),
    Case("links/bare-square", network, BARE_SQUARE),
    Case("links/chart", network, CHART),
    Case("links/edge-list", network, "Depot,Mill,12/Depot,Quay,10/Mill,Quay,3/Quay,Farm,4"),
    Case("routing/nodes", sites, "node/Depot/Mill"),
    Case("traffic/links", with_trips, STREETS, ROADS),
    Case("traffic/links-and-trips", nc.read_traffic, STREETS_AND_TRIPS, ROADS, in_pairs=False),
    Case("traffic/trip-list", on_streets, TRIPS, ROADS),
    Case("traffic/trip-matrix", on_streets, ",Home,North,Work/Home,0,5,9/North,0,0,4/Work,0,0,0"),
    Case("traffic/counts", counts, "from,to,count/Home,North,900/North,Work,700", COUNTS),
    Case("traffic/scenarios", nc.read_scenarios, "scenario,action,factor/low,scale,0.8/high,scale,1.2", CHANGES),
    Case("traffic/scenarios", nc.read_scenarios, "scenario,action,link/one,close,Quay/two,close,Mill", CHANGES),
    Case(
        "traffic/scenarios",
        nc.read_scenarios,
        "scenario,action,from,to,capacity/one,change,Home,North,900/two,change,North,Work,700",
        CHANGES,
    ),
]
CASES = [*SHOPS, *PROJECTS, *SHIPPING, *TOURS, *NETWORKS]
