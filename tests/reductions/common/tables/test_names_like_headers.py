"""The smallest tables in which a name was once taken for a header, a unit or a mark."""

import io

import pytest

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")


def test_a_matrix_of_numbered_places_with_a_unit_in_its_corner():
    tour = nc.read_tsp(io.StringIO("km,1,2,3\n1,0,2,3\n2,2,0,4\n3,3,4,0\n"))
    assert tour.cities == [1, 2, 3] and tour.distances[1, 2] == 4


def test_a_chart_with_places_called_m_and_x():
    assert nc.read_tsp(io.StringIO("L\n5,M\n6,7,X\n")).cities == ["L", "M", "X"]


def test_points_called_x_and_y():
    assert nc.read_tsp(io.StringIO("id,X,Y\nV,1,2\nW,3,4\nX,5,9\nY,7,1\nZ,8,8\n")).cities == list("VWXYZ")


def test_lettered_columns_are_names():
    problem = nc.read_transshipment(io.StringIO(",H,I,J,K\nA,1,2,3,4\nB,5,6,7,8\n"), assignment=True)
    assert list(problem.to_frame().columns[1:]) == list("HIJK")


def test_coordinates_between_w_and_z_are_no_names():
    with pytest.warns(nc.InputWarning, match="'w', 'z' were not used"):
        assert nc.read_tsp(io.StringIO("name,w,x,y,z\nA,1,0,1,1\nB,1,3,5,2\nC,2,5,1,1\n")).distances[0, 1] == 5


def test_a_table_across_the_page_with_many_unused_rows():
    text = "job,A,B,C\nduration,3,4,5\nprice,1,2,3\nwidth,4,5,6\nheight,3,3,1\ndepth,5,5,6\nvolume,7,8,9\n"
    with pytest.warns(nc.InputWarning, match="not used"):
        assert list(nc.read_job_shop(io.StringIO(text)).to_frame()["job"]) == list("ABC")


def test_pairs_with_their_cost_in_the_middle():
    problem = nc.read_transshipment(io.StringIO("worker,cost,task\n1,8,5\n1,9,6\n2,7,5\n2,3,6\n"), assignment=True)
    assert problem.to_frame().iloc[:, 1:].to_numpy().tolist() == [[8, 9], [7, 3]]


def test_a_tableau_with_a_source_called_order_and_a_destination_called_name():
    problem = nc.read_transshipment(io.StringIO(",Name,Quay,Supply\nOrder,1,2,9\nMill,3,4,8\nDemand,5,6,\n"))
    supplies = problem.to_frame().dropna(subset="supply")
    assert dict(zip(supplies["from"], supplies["supply"])) == {"Order": 9, "Mill": 8}
    assert problem.to_frame()["cost"].count() == 4
