"""Orders and vehicles as strangers word them. The files are model-written."""

import math

import numpy as np
import pandas as pd
import pytest

import nicholson as nc
from nicholson.commands.template import layouts_of

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")

ORDERS = """Order No;Customer;Lat;Lng;Gross weight (kg);Pallets;Deliver after;Deliver before;Stay (min);Chilled?;Phone
;Main Warehouse;51,50;-0,12;;;07:00;18:00;;;
SO-1;Market;51,52;-0,10;1.200,5;2;08:00;12:00;15;yes;020 0001
SO-2;Market;51,52;-0,10;300;1;;;15;no;020 0001
SO-3;Corner Shop;51,47;-0,15;450;1;9:30 am;4 pm;10;no;
"""
VANS = """Driver,Payload (t),Pallet spaces,Refrigerated,Start,Finish,Max hours,£/mile,Hourly rate (£),Day rate,Lunch
Sam,2.2,6,Y,07:30,16:00,8,0.55,15,60,12:00-12:30
Kim,1,4,N,8am,5pm,9,0.40,15,45,
"""
LINE = "name,x,y,{}\nDepot,0,0,{}\nA,10,0,{}\nB,20,0,{}\n"
MINUTES = "minutes,Depot,A,B,C,Z\nDepot,0,5,6,7,9\nA,5,0,3,4,9\nB,6,3,0,2,9\nC,7,4,2,0,9\nZ,9,9,9,9,0\n"
WEEK = "order no,site,day,service (min),notes\n0,Depot,,,\n1,A,Mon,5,side door\n2,C,Mon,5,\n3,A,Tue,5,\n4,B,tue,5,\n"


def test_two_tables_in_other_words_and_units_state_the_problem_that_python_does(saved):
    fleet = nc.read_fleet(saved("orders.csv", ORDERS), saved("vans.csv", VANS), speed=30)
    sam = {"capacity": [2200, 6], "shift": (450, 960), "max_duration": 480, "fixed_cost": 60, "skills": "fridge"}
    sam |= {"distance_cost": 0.55 / 1.609344, "break_duration": 30, "break_window": (720, 720)}
    kim = {"capacity": [1000, 4], "shift": (480, 1020), "max_duration": 540, "fixed_cost": 45}
    same = nc.Fleet.from_coordinates(
        [(51.5, -0.12), (51.52, -0.1), (51.52, -0.1), (51.47, -0.15)],
        geographic=True,
        speed=30,
        vehicles=[
            nc.Vehicle("Sam", time_cost=0.25, **sam),
            nc.Vehicle("Kim", time_cost=0.25, distance_cost=0.4 / 1.609344, **kim),
        ],
        demands=[[0, 0], [1200.5, 2], [300, 1], [450, 1]],
        windows=[(420, 1080), (480, 720), None, (570, 960)],
        service=[0, 15, 15, 10],
        skills={1: "fridge"},
    )
    np.testing.assert_allclose(fleet.instance.kinds, same.instance.kinds)
    for name in ("capacities", "may_serve", "demands", "windows", "service", "times"):
        np.testing.assert_allclose(getattr(fleet.instance, name), getattr(same.instance, name))
    visits = fleet.solve().to_frame().set_index("place")
    assert visits.loc["Market (2)", ["Order No", "Phone"]].tolist() == ["SO-2", "020 0001"]


@pytest.mark.parametrize(
    ("column", "vans", "cost"),
    [
        (("crates", "", 3, 4), "van,count,max crates\nv,2,5", 60),
        (("Qty", "", 3, 4), "type,vehicles,Capacity (cages)\nv,2,7", 40),
        (("trolleys", "", 3, 4), "name,number,trolley capacity\nv,unlimited,5", 60),
        (("kg", "", 300, 400), "name,capacity (t),trips per day\nv,0.5,2", 60),
        (("volume (m3)", "", 3, 4), "name,litres,can reload\nv,5000,yes", 60),
        (("demand", "", 3, 4), "name,capacity,returns\nv,9,no", 20),
        (("demand", "", 3, 4), "name,capacity,end\nv,9,last stop", 20),
        (("demand", "", 3, 4), "name,capacity,fixed cost,available\nv,9,1,no\nw,9,7,yes", 47),
        (("needs", "", "Tail-lift", ""), 'name,fixed cost,equipment\nv,1,\nw,7,"tail lift, ADR"', 47),
        (("driver", "", "Kim", "Sam"), "driver,fixed cost\nSam,1\nKim,2", 63),
        (("only vehicle", "", '"Kim, Sam"', ""), "name,fixed cost\nLee,0\nSam,1\nKim,2", 41),
        (("skip penalty", "", "", 15), "name,range\nv,30", 35),
        (("picked up at", "", "B", ""), "name,returns\nv,no", 30),
        (("service (min)", "", 5, 5), "name,cost per hour,speed (km/h)\nv,60,30", 90),
    ],
)
def test_a_rule_in_other_words(column, vans, cost, saved):
    plan = nc.read_fleet(saved("orders.csv", LINE.format(*column)), saved("vans.csv", vans)).solve()
    assert plan.objective == pytest.approx(cost)


@pytest.mark.parametrize(
    ("column", "vans", "words"),
    [
        (("kg", "", 3, 4), "name,max kg,max pallets\nv,9,2", "no load that it could limit"),
        (("kg", "", 3, 4), "name,max kg,max stops\nv,9,1", "'max stops' was not used"),
        (("kg", "", 3, 4), "name,count\nv,2", "no vehicle has a capacity"),
        (("kg", "", 3, ""), "name,max kg\nv,9", "line 4 has no load"),
        (("kg", "", 3, 4), "name,max kg\nv,9\nw,", "line 3 has no capacity"),
        (("priority", "", 1, 2), "name,count\nv,1", "'priority' was not used"),
        (("window", "", "09:00-10:00", ""), "name,shift\nv,08:00-16:00", "no speed"),
        (("window", "", "09:00-10:00", ""), "name,speed\nv,30", "set out at 00:00"),
        (("notes", "", "", ""), "name,speed,shift,max duration\nv,30,08:00-16:00,8", "taken as minutes"),
    ],
)
def test_what_could_change_the_answer_and_is_not_used_is_warned_of(column, vans, words, saved):
    with pytest.warns(nc.InputWarning, match=words):
        nc.read_fleet(saved("orders.csv", LINE.format(*column)), saved("vans.csv", vans))


@pytest.mark.parametrize(
    ("column", "vans", "words"),
    [
        (("kg,pallets", ",", "3,1", "4,1"), "name,capacity\nv,9", "could limit any of 'kg', 'pallets'"),
        (("kg", "", -3, 4), "name,max kg\nv,9", "must be zero or more"),
        (("kg,type", ",depot", "3,pickup", "4,delivery"), "name,max kg\nv,9", "pick-up with no delivery"),
        (("notes", "", "", ""), "name,break (min)\nv,30", "no time of day"),
        (("notes", "", "", ""), "name,depot\nv,Depto", "did you mean 'Depot'"),
        (("notes", "", "", ""), "name,count\nv,1.5", "whole number"),
        (("notes", "", "", ""), "name,speed\nv,30\nw,50", "second speed"),
    ],
)
def test_what_cannot_be_meant_is_refused(column, vans, words, saved):
    with pytest.raises(nc.InputError, match=words):
        nc.read_fleet(saved("orders.csv", LINE.format(*column)), saved("vans.csv", vans))


def test_pairs_are_tied_by_a_shared_name(saved):
    orders = "id,x,y,type,shipment,qty\nD,0,0,depot,,\nto,10,0,delivery,S1,5\nfrom,20,0,pickup,S1,5\n"
    visits = nc.read_fleet(saved("orders.csv", orders), capacity=5).solve().to_frame()
    assert visits[["action", "qty on board"]].values.tolist() == [
        ["start", 0],
        ["pick up", 5],
        ["deliver", 0],
        ["end", 0],
    ]


@pytest.mark.parametrize("pairs", [(1, 2), ["AB"]])
def test_an_option_that_is_no_list_of_pairs_is_refused_beside_a_table(pairs, saved):
    with pytest.raises(nc.InputError, match=r"a pair is \(pick-up, delivery\)"):
        nc.read_fleet(saved("orders.csv", LINE.format("notes", "", "", "")), pairs=pairs)


def test_vehicles_may_give_their_depots_as_coordinates(saved):
    orders, vans = (
        saved("orders.csv", "name,x,y,kg\nA,10,0,1\nB,90,0,1\n"),
        "name,max kg,start x,start y\nv,5,0,0\nw,5,99,0",
    )
    assert nc.read_fleet(orders, saved("vans.csv", vans)).solve().routes == {"v": ["A"], "w": ["B"]}


def test_a_depot_in_another_row_is_found_and_can_be_named(saved):
    orders = saved("orders.csv", "name,x,y,kg\nA,10,0,3\nYard,0,0,\nB,20,0,4\n")
    with pytest.warns(nc.InputWarning, match="'Yard' is taken as the depot"):
        assert nc.read_fleet(orders, capacity=5).solve().objective == 60
    assert nc.read_fleet(orders, capacity=5, depot="Yard").solve().objective == 60


def test_a_night_shift_keeps_windows_and_a_break_in_the_small_hours(saved):
    orders = saved("orders.csv", LINE.format("window", "", "01:00-01:10", "23:00-23:10"))
    vans = saved("vans.csv", "name,speed,shift,break (min),break window\nv,60,22:00-06:00,30,00:00-00:30")
    visits = nc.read_fleet(orders, vans).solve().to_frame()
    assert visits.start_clock.tolist() == ["22:50", "23:10", "00:00 +1d", "01:00 +1d", "01:10 +1d"]


def test_an_option_that_names_stops_changes_just_those(saved):
    orders = saved("orders.csv", LINE.format("kg,window", ",08:00-17:00", "3,09:00-10:00", "4,"))
    instance = nc.read_fleet(
        orders, capacity={"weight": 9}, speed=60, demands={"B": 6}, windows={"B": "11:00-12:00"}
    ).instance
    assert instance.demands.ravel().tolist() == [0, 3, 6]
    assert instance.windows[:, 0].tolist() == [[480, 1020], [540, 600], [660, 720]]


def test_a_list_of_stops_uses_a_larger_saved_matrix(saved):
    stops, minutes = saved("stops.csv", "stop,notes\nDepot,\nC,\nA,side door\n"), saved("minutes.csv", MINUTES)
    frame = pd.read_csv(minutes, index_col=0)
    for matrix in ({"travel_times": minutes}, {"distances": minutes}, {"distances": frame}):
        assert nc.read_fleet(stops, **matrix).solve().objective == nc.read_tsp(stops, **matrix).solve().objective == 16
    pairs = saved("pairs.csv", "from,to,km,minutes\nDepot,A,5,9\nDepot,C,6,9\nA,C,2,9\n")
    for read in (nc.read_fleet, nc.read_tsp):
        found = read(stops, distances=pairs, depart="09:00").solve()
        assert (found.objective, found.to_frame().arrival_clock.iloc[-1]) == (13, "09:27")
    with pytest.raises(nc.InputError, match=r"line 3, in .*minutes.csv: unknown place 'Q'"):
        nc.read_fleet(saved("other.csv", "stop,notes\nDepot,\nQ,\n"), travel_times=minutes)


def test_each_day_is_planned_apart_from_the_shared_depot(cli, saved):
    given = [
        saved("week.csv", WEEK),
        "--travel-times",
        saved("minutes.csv", MINUTES),
        "--by",
        "Day",
        "--depart",
        "8:00",
    ]
    for command in ("tour", "fleet"):
        run = cli(command, *given, "--strict", "--json", "--check", "--output", "a.csv", "--report", "a.html")
        assert {day: own["objective"] for day, own in run.json["groups"].items()} == {"Mon": 16, "Tue": 14}
        assert (run.json["objective"], run.json["check"]["status"]) == (30, "agrees")
        table = pd.read_csv("a.csv")
        assert table.groupby("Day").arrival_clock.last().tolist() == ["08:26", "08:24"] and "side door" in set(
            table.notes
        )
    assert "line 3: 'day' names no group" in cli("tour", saved("b.csv", WEEK.replace("A,Mon", "A,")), *given[1:]).err


def test_vehicles_that_have_the_column_too_serve_only_their_own(cli, saved):
    orders = saved("orders.csv", "name,x,y,day\nDepot,0,0,\nA,10,0,Mon\nB,20,0,Tue\n")
    vans = saved("vans.csv", "name,fixed cost,day\nv,5,Mon\nw,9,Tue\nx,7,Tue\n")
    groups = cli("fleet", orders, vans, "--by", "day", "--strict", "--json").json["groups"]
    assert [groups[day]["routes"] for day in groups] == [{"v": ["A"]}, {"x": ["B"]}]


@pytest.mark.parametrize("layout", [layout.name for layout in layouts_of("fleet")])
def test_every_template_is_solved_with_no_warning(layout, cli):
    cli("template", "fleet", "--output", "orders.csv")
    cli("template", "fleet", "--layout", layout, "--output", "own.xlsx")
    run = cli("fleet", *["orders.csv"] * (layout == "vehicles"), "own.xlsx", "--strict", "--json")
    assert (run.code, run.json["status"], run.json["unserved"]) == (0, "optimal", {}), run.err


def test_the_tidy_table_reads_back_as_the_same_problem(saved):
    vehicles = [
        nc.Vehicle("small", count=2, capacity=[5, 9], end="E", reloads=1, max_distance=90, skills=["lift", "cold"]),
        nc.Vehicle("Red", capacity=[9, math.inf], returns=False, time_cost=0.5, break_duration=5, break_window=(9, 20)),
    ]
    by_hand = nc.Fleet(
        np.random.default_rng(0).uniform(1, 20, (6, 6)),
        labels="DABCPE",
        vehicles=vehicles,
        demands={"A": [4, 1], "B": [4, 2], "P": [1, 1]},
        pairs=[("P", "C")],
        windows={"A": [(0, 5), (30, 60)]},
        service=2,
        skills={"B": ["lift", "cold"]},
        skip_penalties={"A": 25},
    )
    files = [nc.datasets.example(name) for name in ("orders.csv", "vans.csv", "town.geojson")]
    from_files = nc.read_fleet(saved("orders.csv", ORDERS), saved("vans.csv", VANS), speed=30)
    for fleet in (by_hand, from_files, nc.read_fleet(*files[:2], network=files[2])):
        again = nc.Fleet.from_pandas(fleet.to_frame())
        assert again.summary == fleet.summary
        assert again.solve().objective == pytest.approx(fleet.solve().objective)


@pytest.mark.parametrize("skills", [("cold", "fridge"), ("van 1", "truck 1"), ("oil and gas", "none")])
def test_the_tidy_table_keeps_apart_skills_that_a_table_would_merge_or_split(skills):
    vehicles = [nc.Vehicle(name, skills=skill) for name, skill in zip("vw", skills)]
    fleet = nc.Fleet(np.ones((3, 3)), labels="DAB", skills=dict(zip("AB", skills)), vehicles=vehicles)
    assert nc.Fleet.from_pandas(fleet.to_frame()).solve().routes == {"v": ["A"], "w": ["B"]}
