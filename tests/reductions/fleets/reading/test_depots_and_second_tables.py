"""Depots with a demand, coordinates in one cell, and second tables that hold no vehicles."""

import pandas as pd
import pytest

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")

# A 3-4-5 triangle: one route costs 12, and a route for each stop costs 16.
NODES = "id,x,y\n0,0,0\n1,3,0\n2,3,4"
NAMED = "name,x,y\nHome,0,0\nA,3,0\nB,3,4"
CUSTOMERS = "id,x,y,demand\n1,3,0,2\n2,3,4,3"


def cost(saved, first, second=None, **options):
    other = None if second is None else saved("more.csv", second)
    return nc.read_fleet(saved("first.csv", first), other, **options).solve().objective


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("id,x,y,demand\n0,0,0,9\n1,3,0,2\n2,3,4,3", {}),
        ("id,name,x,y,demand\n7,Main_Depot,0,0,9\n8,A,3,0,2\n9,B,3,4,3", {}),
        ("name,type,x,y,demand\nA,customer,3,0,2\nH,depot,0,0,9\nB,customer,3,4,3", {}),
        ("name,x,y,demand\nA,3,0,2\nH,0,0,9\nB,3,4,3", {"depot": "H"}),
    ],
)
def test_a_named_depot_loses_its_demand(rows, options, saved):
    with pytest.warns(nc.InputWarning, match="its demand is left out"):
        assert cost(saved, rows, capacity=4, **options) == 16


@pytest.mark.parametrize("rows", [CUSTOMERS, "x,y,demand\n3,0,2\n3,4,3", ",x,y,demand\n0,3,0,2\n1,3,4,3"])
def test_a_list_with_no_depot_is_refused(rows, saved):
    with pytest.raises(nc.InputError, match=r"no depot.*Add a row") as refusal:
        cost(saved, rows, capacity=4)
    (tried,) = refusal.value.tries
    assert list(tried.options) == ["depot"]
    assert "leaving out the demand of" in tried.reads


def test_a_capacity_that_names_its_measure_is_no_load(saved):
    assert cost(saved, "id,x,y,demand_pallets,vehicle_capacity_pallets\n0,0,0,0,4\n1,3,0,2,4\n2,3,4,3,4") == 16


@pytest.mark.parametrize("cell", ['"({}, {})"', '"[{},{}]"', "POINT ({} {})", "{} {}"])
def test_x_and_y_in_one_cell(cell, saved):
    rows = "\n".join(["location", *(cell.format(*point) for point in [(0, 0), (3, 0), (3, 4)])])
    assert nc.read_tsp(saved("a.csv", rows)).solve().objective == cost(saved, rows) == 12


def test_degrees_in_one_cell():
    points = [(48.4, 15.6), (48.5, 15.9), (48.1, 15.7)]
    right = nc.TravellingSalesman.from_coordinates(points, geographic=True).solve().objective

    def length(header, cell):
        frame = pd.DataFrame({"name": list("ABC"), header: [cell.format(*point) for point in points]})
        return nc.TravellingSalesman.from_pandas(frame).solve().objective

    assert length("lat_lng", "{}, {}") == length("lon/lat", "{1},{0}") == right
    with pytest.warns(nc.InputWarning, match="as latitude and then longitude"):
        assert length("gps", "{}, {}") == right
    with pytest.warns(nc.InputWarning, match="as longitude and then latitude"):
        assert length("WKT", "POINT({1} {0})") == right


def test_decimal_commas_are_no_points(saved):
    with pytest.raises(nc.InputError):
        nc.read_tsp(saved("a.csv", "name;position\nA;3,4\nB;5,25\nC;7,1"))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (NODES, "node,demand\n2,3\n1,2"),
        (NAMED, "customer;kg\nB;3,000\nA;1,5"),
        ("km,Home,A,B\nHome,0,3,5\nA,3,0,4\nB,5,4,0", "name,demand\nB,3\nA,2"),
        ("0,3,5\n3,0,4\n5,4,0", "id,demand\n0,0\n1,2\n2,3"),
        (CUSTOMERS, "name,x,y\nDepot,0,0"),
        (CUSTOMERS, "y,x\n0,0"),
        (CUSTOMERS, "depot_id,name,x,y\n1,North Hub,0,0"),
    ],
)
def test_a_second_table_joins_the_first(first, second, saved):
    assert [cost(saved, first, second, capacity=capacity) for capacity in (4, 5)] == [16, 12]


@pytest.mark.parametrize("second", ["demand\n0\n2\n3", "demand\n2\n3", "id,demand\n1,0\n2,2\n3,3"])
def test_rows_are_joined_in_order_with_a_warning(second, saved):
    with pytest.warns(nc.InputWarning, match="in order"):
        assert cost(saved, NODES, second, capacity=4) == 16


def test_windows_in_a_second_table(saved):
    windows = saved("w.csv", "name,earliest,latest\nB,0,5\nA,0,99")
    assert list(nc.read_fleet(saved("a.csv", NAMED), windows).solve().routes.values()) == [["B", "A"]]


def test_vehicles_stay_vehicles(saved):
    assert cost(saved, NAMED, "name,earliest,latest\nRed,0,11\nBlue,0,11") == 16


@pytest.mark.parametrize(
    ("name", "second"),
    [
        ("fleet.csv", "id,earliest,latest\n1,0,11\n2,0,11"),
        ("shifts.csv", "id,earliest,latest\n1,0,11\n2,0,11"),
        ("more.csv", "id,capacity,earliest,latest\n1,9,0,11\n2,9,0,11"),
    ],
)
def test_numbered_vehicles_are_not_the_stops_of_those_numbers(name, second, saved):
    stops = "id,x,y,demand\n0,0,0,0\n1,3,0,2\n2,3,4,3" if "capacity" in second else NODES
    assert nc.read_fleet(saved("a.csv", stops), saved(name, second)).solve().objective == 16


@pytest.mark.parametrize("limit", ["capacity", "kg"])
def test_one_vehicle_with_its_own_start_stays_one(limit, saved):
    fleet = nc.read_fleet(saved("a.csv", CUSTOMERS), saved("more.csv", f"{limit},x,y\n4,0,0"))
    assert "1 vehicle" in fleet.summary


def test_a_depot_with_a_capacity_is_one_vehicle_with_a_warning(saved):
    stops = saved("a.csv", CUSTOMERS)
    with pytest.warns(nc.InputWarning, match="taken as one vehicle"):
        assert "1 vehicle" in nc.read_fleet(stops, saved("depot.csv", "id,x,y,capacity\n0,0,0,4")).summary
    assert "1 vehicle" in nc.read_fleet(stops, saved("depot.csv", "id,x,y,capacity,count\n0,0,0,4,1")).summary


def test_the_only_load_is_no_capacity(saved):
    assert cost(saved, "name,x,y,max kg\nH,0,0,\nA,3,0,2\nB,3,4,2", capacity=3) == 16


@pytest.mark.parametrize(
    ("first", "second", "address"),
    [(NODES, "id,demand\n2,x\n1,3", "line 4 with line 2:"), (CUSTOMERS, "x,y\nq,0", r"line 2 of \S*more.csv:")],
)
def test_a_bad_cell_has_its_line_in_the_second_table(first, second, address, saved):
    with pytest.raises(nc.InputError, match=address):
        cost(saved, first, second, capacity=4)


@pytest.mark.parametrize("second", ["name,demand\nA,1\nZ,2", "name,demand\nA,1\nA,2", "demand\n1"])
def test_rows_that_match_no_one_stop_are_refused(second, saved):
    with pytest.raises(nc.InputError, match=r"more\.csv"):
        cost(saved, NAMED, second, capacity=4)


@pytest.mark.parametrize(
    "rows", ["name,lat,lon\nA,1,2\nB,95,2\nC,-120,3", "name,x,y\nA,1,2\nB,2026-01-05,2\nC,3/4/2026,3"]
)
def test_bad_coordinates_are_named_together(rows, saved):
    with pytest.raises(nc.InputError) as refusal:
        nc.read_tsp(saved("a.csv", rows))
    assert [fault.name for fault in refusal.value.faults] == ["B", "C"]
