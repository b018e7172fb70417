"""A saved matrix may hold more than the stops need."""

import pytest

import nicholson as nc


@pytest.mark.filterwarnings("error::nicholson.InputWarning")
def test_blanks_elsewhere_cast_no_doubt_on_two_stops_at_one_place(saved):
    matrix = saved("km.csv", ",A,B,C,D\nA,0,0,2,\nB,0,0,2,\nC,2,2,0,1\nD,,,1,0\n")
    tour = nc.read_tsp(saved("stops.csv", "name\nA\nB\nC\n"), distances=matrix)
    assert tour.to_frame().to_numpy().tolist()[0] == ["A", 0, 0, 2]
