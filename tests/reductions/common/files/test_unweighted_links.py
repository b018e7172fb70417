"""Links with no weight count as 1 each, and never quietly."""

import io

import pandas as pd
import pytest

import nicholson as nc


@pytest.mark.parametrize(
    "text",
    [
        "from,to\nA,B\nB,C\n",
        "id,Source,Target,road\n1,A,B,High St\n2,B,C,A4\n",
        "A,B\nB,C\n",
        "A B\nB C\n",
        "# a graph\nA\tB\nB\tC\n",
        '[["A", "B"], ["B", "C"]]',
    ],
)
def test_each_link_counts_as_one(text):
    with pytest.warns(nc.InputWarning, match="each link counts as 1") as warned:
        network = nc.read_network(io.StringIO(text))
    assert len(warned) == 1
    assert network.to_frame().to_numpy().tolist() == [["A", "B", 1], ["B", "C", 1]]


def test_unlike_ends_with_no_header_are_in_doubt():
    with pytest.warns(nc.InputWarning, match="first two columns are taken as nodes"):
        nc.read_network(io.StringIO("A,1,2\nB,2,3\n"))


def test_directions_still_hold():
    with pytest.warns(nc.InputWarning, match="counts as 1"):
        network = nc.Network.from_pandas(pd.DataFrame({"from": [1, 2], "to": [2, 3], "oneway": ["no", "yes"]}))
    assert network.to_frame()[["from", "to"]].to_numpy().tolist() == [[1, 2], [2, 3], [2, 1]]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("from,to,effort\nA,B,4\nB,C,5\n", {"weight": "effort"}),
        ("parent,child\nA,B\nB,C\n", {"from": "parent", "to": "child"}),
    ],
)
def test_an_unknown_header_gets_a_try(text, columns):
    with pytest.raises(nc.InputError) as refusal:
        nc.read_network(io.StringIO(text))
    assert refusal.value.tries[0][0] == {"columns": columns}


def test_a_weight_that_is_named_must_be_there():
    with pytest.raises(nc.InputError, match="no column 'km'"):
        nc.read_network(io.StringIO("from,to\nA,B\n"), weight="km")
