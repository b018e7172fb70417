"""Each field of a benchmark's file is used, named in a warning or refused. The values are worked by hand."""

import pytest

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")

# One route costs 206, two cost 403 and three 600.
POINTS = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\n{keys}NODE_COORD_SECTION\n1 0 0\n2 100 0\n3 100 3\n4 100 6\n"
FLEET = "CAPACITY: 99\n" + POINTS + "DEMAND_SECTION\n1 0\n2 6\n3 6\n4 6\n{sections}EOF\n"
WEIGHTS = "EDGE_WEIGHT_SECTION\n0 1 1 1\n1 0 1 1\n1 1 0 1\n1 1 1 0\n"
PAIRS = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 999 0 0 0\n2 1 0 999 0 0 3\n3 -1 0 999 0 2 0\n4 0 0 999 0 0 0\n"
PROJECT = """jobs (incl. supersource/sink ): 2
horizon : 50
PROJECT INFORMATION:
pronr. #jobs rel.date duedate tardcost MPM-Time
1 2 0 4 1 4
****
PRECEDENCE RELATIONS:
1 1 0
2 1 0
****
REQUESTS/DURATIONS:
1 1 3 1
2 1 4 1
****
RESOURCEAVAILABILITIES:
R 1
1
****
"""


def warned(words, read, path, **options):
    """The objective, after exactly one warning with these words."""
    with pytest.warns(nc.InputWarning, match=words) as said:
        problem = read(path, **options)
    assert len(said) == 1
    return problem.solve().objective


@pytest.mark.parametrize(
    ("name", "words", "cost"),
    [
        ("max_reloads_only", "no vehicle reloads", None),
        ("depot_service", "depot's service", 206),
        ("weights_ignored", "EDGE_WEIGHT_SECTION is not used", 206),
    ],
)
def test_sample_fleets(root, name, words, cost):
    assert warned(words, nc.read_fleet, root / "tests" / "faults" / "formats" / f"{name}.vrp") == cost


def test_a_depots_loading_can_be_given_as_the_warning_says(root):
    path = root / "tests" / "faults" / "formats" / "depot_service.vrp"
    assert warned("service=", nc.read_fleet, path, service={1: 50}) is None


@pytest.mark.parametrize(
    ("keys", "sections", "cost"),
    [
        ("VEHICLES_MAX_DISTANCE: 203\nDISTANCE: 500\n", "", 403),
        ("VEHICLES_MAX_DISTANCE: 500\nDISTANCE: 203\n", "", 403),
        ("DISTANCE: 203\n", "VEHICLES_MAX_DISTANCE_SECTION\n1 500\n2 500\n", 403),
        ("SERVICE_TIME: 1\nVEHICLES_MAX_DURATION: 205\nDISTANCE: 500\n", "", 403),
        ("SERVICE_TIME: 1\nDISTANCE: 205\n", "VEHICLES_MAX_DURATION_SECTION\n1 500\n2 500\n", 403),
        ("COMMENT: one\nCOMMENT: two\nCAPACITY: 99\n", "", 206),
    ],
)
def test_fields_that_can_all_hold_do(keys, sections, cost, saved):
    assert nc.read_fleet(saved("a.vrp", FLEET.format(keys=keys, sections=sections))).solve().objective == cost


@pytest.mark.parametrize(
    ("keys", "sections", "words", "cost"),
    [
        ("CAPACITY: 12\n", "", "CAPACITY is given again", 403),
        ("", "DEMAND_SECTION\n1 0\n2 60\n3 60\n4 60\n", "DEMAND_SECTION is given again", 600),
        ("", "CAPACITY_SECTION\n1 12\n2 12\n", "CAPACITY is not used", 403),
        ("VEHICLES_FIXED_COST: 9\n", "VEHICLES_FIXED_COST_SECTION\n1 1\n", "FIXED_COST is not used", 207),
        ("SERVICE_TIME: 9\n", "SERVICE_TIME_SECTION\n1 0\n2 1\n3 1\n4 1\n", "SERVICE_TIME is not used", 206),
        ("", "LINEHAUL_SECTION\n1 0\n2 60\n3 60\n4 60\n", "LINEHAUL_SECTION is not used", 206),
        ("TYPE: PDPTW\n", PAIRS, "DEMAND_SECTION is not used", 206),
        ("CAPACITY_VOL: 1\n", "", "CAPACITY_VOL is not used", 206),
        ("DISTANCE: 203\n", "VEHICLES_MAX_RELOADS_SECTION\n1 5\n", "no vehicle reloads", None),
        ("TYPE: SDVRP\n", "", "TYPE is SDVRP", 206),
        ("TYPE: MTVRP\n", "", "no VEHICLES_RELOAD_DEPOT_SECTION", 206),
        ("TYPE: VRPTW\n", "", "no TIME_WINDOW_SECTION", 206),
        ("", "EOF\nDISTANCE: 203\n", "after EOF", 206),
    ],
)
def test_what_a_fleet_goes_without_is_named(keys, sections, words, cost, saved):
    assert warned(words, nc.read_fleet, saved("a.vrp", FLEET.format(keys=keys, sections=sections))) == cost


@pytest.mark.parametrize(
    ("keys", "sections", "words"),
    [
        ("VEHICLES_FIXED_COST: 10 20\n", "", "takes one number"),
        ("VEHICLES: 2 3\n", "", "takes one number"),
        ("VEHICLES_DEPOT: 2\n", "", "starts at node 2, which is no depot"),
        ("", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1 3\n", "reloads at node 3, which is no depot"),
    ],
)
def test_fields_that_make_no_sense_are_refused(keys, sections, words, saved):
    with pytest.raises(nc.InputError, match=words):
        nc.read_fleet(saved("a.vrp", FLEET.format(keys=keys, sections=sections)))


@pytest.mark.parametrize("name", ["p01", "pr01.txt", "p01.vrp"])
def test_cordeaus_format_is_named(name, saved):
    text = "2 4  2 1\r\n0\t80\r\n 1 37 52 0 7 1 1 1\r\n 2 49 49 0 30 1 1 1\r\n 3 20 20 0 0 0 0\r\n"
    with pytest.raises(nc.InputError, match="Cordeau's format"):
        nc.read_fleet(saved(name, text))


def test_a_rule_among_solomons_headings_is_named(saved):
    text = "C1\nVEHICLE\nNUMBER CAPACITY\n2 9\nMAX ROUTE TIME 5\nCUSTOMER\n0 0 0 0 0 99 0\n1 3 4 1 0 99 0\n"
    assert warned("MAX ROUTE TIME", nc.read_fleet, saved("a.txt", text)) == 10


@pytest.mark.parametrize(
    ("keys", "sections", "words"),
    [("", WEIGHTS, "EDGE_WEIGHT_SECTION is not used"), ("TYPE: SOP\nTYPE: TSP\n", "", "TYPE is given again")],
)
def test_what_a_tour_goes_without_is_named(keys, sections, words, saved):
    assert warned(words, nc.read_tsp, saved("a.tsp", POINTS.format(keys=keys) + sections)) == 206


def test_a_projects_release_date_is_kept(saved):
    path = saved("a.sm", PROJECT.replace("1 2 0 4", "1 2 10 4"))
    assert nc.read_project(path, resources=True).solve().objective == 17
    assert nc.read_project(path, resources=True, release={1: 0}).solve().objective == 14


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("horizon : 50", "horizon : 6", "horizon"),
        ("1 2 0 4 1 4\n", "1 1 0 4 1 4\n2 1 9 4 1 4\n", "2 projects"),
        ("R 1\n1\n", "R 1\n1\n2\n", "first row of capacities"),
        ("REQUESTS/", "TIME LAGS:\n1 2 9\n****\nREQUESTS/", "TIME LAGS"),
    ],
)
def test_what_a_project_goes_without_is_named(old, new, words, saved):
    assert warned(words, nc.read_project, saved("a.sm", PROJECT.replace(old, new)), resources=True) == 7
