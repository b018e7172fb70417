"""A column that is named for one table takes over nothing in another."""

import pandas as pd
import pytest

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error")

ORDERS = pd.DataFrame(
    {"Code": ["Depot", "A", "B"], "x": [0, 10, 10], "y": [0, 0, 1], "kg": [0, 1, 2], "Van": [None, "Red", "Blue"]}
)
VANS = pd.DataFrame({"Van": ["Red", "Blue"], "Driver": ["Ann", "Bo"], "Code": ["r", "b"], "kg": [10, 20]})


@pytest.mark.parametrize(
    "columns", [{"only_vehicle": "Van"}, {"name": "Code"}, {"capacity": "kg"}, {"demand": "kg"}, {"vehicle": "Van"}]
)
def test_confirming_a_fleets_column_changes_nothing(columns):
    assert nc.Fleet.from_pandas(ORDERS, VANS, columns=columns).reading == nc.Fleet.from_pandas(ORDERS, VANS).reading


def test_one_key_may_fill_a_gap_in_both_tables():
    orders = ORDERS.drop(columns="Van").assign(Kit=[None, "ramp", None])
    fleet = nc.Fleet.from_pandas(orders, VANS.assign(Kit=[None, "ramp"]), columns={"skills": "Kit"})
    assert [use.role for use in fleet.reading.columns if use.column == "Kit"] == ["skills", "needs"]
    roads = pd.DataFrame({"P": ["a"], "Q": ["b"], "free_flow_time": [4], "capacity": [10]})
    trips = pd.DataFrame({"P": ["a"], "Q": ["b"], "trips": [7]})
    assert "7 trips" in repr(nc.Traffic(roads, trips, columns={"from": "P", "to": "Q"}))


def test_a_synonym_serves_where_no_other_table_has_the_header():
    fleet = nc.Fleet.from_pandas(ORDERS.drop(columns="Van"), VANS, columns={"name": "Driver"})
    assert fleet.reading.used["Driver"] == "vehicle"


def test_the_ends_of_lanes_leave_the_supplies_their_names():
    lanes = pd.DataFrame({"Site": ["Hull"], "Shop": ["York"], "Cost": [4]})
    supplies = pd.DataFrame({"Region": ["north", "north"], "Site": ["Hull", "York"], "Supply": [3, -3]})
    assert nc.Transshipment(lanes, supplies, columns={"from": "Site", "to": "Shop"}).solve().objective == 12
