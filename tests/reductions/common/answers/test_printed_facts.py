"""A printed answer says when the work really begins, and gives each depot a name of its own."""

import pandas as pd
import pytest

import nicholson as nc


@pytest.mark.parametrize(
    ("options", "begins"),
    [
        ({"shifts": "Mon-Fri 07:00-15:00"}, "2026-03-02 07:00"),
        ({"release": {"a": "2026-03-03 09:00"}}, "2026-03-03 09:00"),
        ({}, "2026-03-01 05:00"),
    ],
)
def test_a_shops_work_runs_from_its_first_operation(options, begins):
    shop = nc.JobShop({"a": [("saw", 2)]}, start="2026-03-01 05:00", unit="hours", **options)
    assert f"the work runs from {begins} to" in str(shop.solve())


def test_a_project_runs_from_its_first_activity():
    project = nc.Project({"dig": 1, "pour": 1}, [("dig", "pour")], start="2026-03-02", release={"dig": "2026-03-04"})
    text = str(project.solve())
    assert "from 2026-03-04 to 2026-03-05" in text and "dig -> pour" in text


@pytest.mark.parametrize(
    ("first", "starts", "added"),
    [
        (("Yard", 0), [5, 9], ["start of Red", "start of Blue"]),
        (("Home", 0), [5, 5], ["start of Red"]),
        (("Cafe", 1), [5, 9], ["start of Red", "start of Blue"]),
        (("Cafe", 1), [5, 5], ["depot"]),
    ],
)
def test_a_vehicles_start_is_the_depot_only_if_there_is_no_other(first, starts, added):
    orders = pd.DataFrame({"name": [first[0], "A"], "x": [0, 10], "y": [0, 1], "kg": [first[1], 1]})
    vans = pd.DataFrame({"van": ["Red", "Blue"], "payload (kg)": 10, "start x": starts, "start y": starts})
    assert list(nc.Fleet.from_pandas(orders, vans).instance.places)[2:] == added
