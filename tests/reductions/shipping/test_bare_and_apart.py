"""Tableaux with bare margins, supplies and demands in a file each, and the advice when neither is found."""

import warnings

import numpy as np
import pandas as pd
import pytest

import nicholson as nc

pytestmark = pytest.mark.filterwarnings("error::nicholson.InputWarning")

PLAIN = ([4, 6, 9, 5, 3, 7], [30, 40, -35, -25, -10])  # the costs by row, and the supplies


@pytest.fixture
def read(tmp_path):
    def from_texts(*texts, **options):
        paths = [tmp_path / f"{name}.csv" for name in "abc"[: len(texts)]]
        for path, text in zip(paths, texts):
            path.write_text(text.replace("/", "\n") + "\n")
        return nc.read_transshipment(*paths, **options)

    return from_texts


def numbers(problem):
    instance = problem.instance
    ends = np.append(np.unique(instance.links.tails), np.unique(instance.links.heads))
    return instance.links.weights.tolist(), instance.supplies[ends].tolist()


def tries(read, *texts, **options):
    with pytest.raises(nc.InputError) as refusal:
        read(*texts, **options)
    assert "--assignment" not in refusal.value.args[0]
    return [each.options for each in refusal.value.tries]


BARE = [
    ("margins-last", "4,6,9,30/5,3,7,40/35,25,10,70"),
    ("margins-last", "4;6;9;30;;/5;3;7;40;;/35;25;10;;;"),
    ("margins-last", "4 6 9 30/5 3 7 40/35 25 10"),
    ("margins-last", "2 3/4 6 9 30/5 3 7 40/35 25 10"),
    ("margins-last", "4,6,9,30/5,3,7,40/35,25,10,0"),
    ("margins-last", ",Lugo,Vigo,Jaén,Oferta/Soria,4,6,9,30/León,5,3,7,40/Pedidos,35,25,10,"),
    ("margins-last", ",A,B,C,/P,4,6,9,30/Q,5,3,7,40/,35,25,10,"),
    ("margins-last", ",A,B,C,Total/P,4,6,9,30/Q,5,3,7,40/Total,35,25,10,70"),
    ("margins-last", "A,B,C,Supply/4,6,9,30/5,3,7,40/35,25,10,"),
    ("margins-last", "plant,1,2,3,a/1,4,6,9,30/2,5,3,7,40/b,35,25,10,"),
    ("margins-first", ",,35,25,10/,,Leeds,York,Derby/30,Hull,4,6,9/40,Bath,5,3,7"),
    ("margins-first", ",,Leeds,York,Derby/,,35,25,10/Hull,30,4,6,9/Bath,40,5,3,7"),
    ("margins-first", "0;35;25;10/30;4;6;9/40;5;3;7"),
    ("margins-first", "Supply,35,25,10/30,4,6,9/40,5,3,7"),
    ("lines-round", "30 40/4 6 9/5 3 7/35 25 10"),
    ("lines-first", "2 3/30 40/35 25 10/4 6 9/5 3 7"),
    ("lines-first", "2/3/35  25  10/30 40/4 6 9/5 3 7"),
    ("lines-last", "4,6,9/5,3,7/30,40/35,25,10"),
]


@pytest.mark.parametrize(("layout", "text"), BARE)
def test_margins_that_balance_are_taken_with_a_warning(layout, text, read):
    with pytest.warns(nc.InputWarning, match=f"balance.*--layout {layout}"):
        assert numbers(read(text)) == PLAIN
    assert numbers(read(text, layout=layout)) == PLAIN


@pytest.mark.parametrize(("layout", "text"), BARE)
def test_other_margins_are_offered_as_a_layout(layout, text, read):
    text = text.replace("40", "45")
    offered = tries(read, text)
    assert {"layout": layout} in offered and all(each.keys() <= {"layout", "assignment"} for each in offered)
    assert ({"assignment": True} in offered) == ("0" in text.replace(";", ",").split(","))
    assert numbers(read(text, layout=layout)) == (PLAIN[0], [30, 45, -35, -25, -10])


@pytest.mark.parametrize(
    "text",
    [
        "Demand:/20 25/Supply:/30 40/Cost matrix:/4 6/5 3",
        "4,6/5,3/supply,30,40/demand,20,25",
        ",A,B/P,4,6/Q,5,3/Demand,20,25/Supply,30,40",
    ],
)
def test_labelled_lines_need_not_balance(text, read):
    assert numbers(read(text)) == ([4, 6, 5, 3], [30, 40, -20, -25])


def test_a_margin_may_say_that_the_rows_are_destinations(read):
    text = ",P,Q,Demand/A,4,5,35/B,6,3,25/C,9,7,10/Oferta,30,40,"
    assert numbers(read(text, layout="margins-last")) == PLAIN


@pytest.mark.parametrize(
    ("text", "is_one"),
    [
        ("cost,paint,wire/Ann,9,2/Bob,6,4", True),
        ("3 3/9 2 7/6 4 3/5 8 1", True),
        ("1,2,5/1,3,4/2,3,1/3,4,6", False),
        ("9,2,7/6,4,3/5,8,1", True),
        ("worker,job,cost/Ann,paint,9/Ann,wire,2/Bob,paint,6", True),
        ("Warehouse,Customer,Cost/Hull,Leeds,4/Hull,York,6/Bath,York,3", False),
        ("start node i,end node j,c_ij,u_ij/A,B,2,8/B,C,3,9", False),
        ("cost,Leeds,York,supply/Hull,4,6,30/Bath,5,3,40", False),
        ("cost,Leeds,York/Hull,4,6/Bath,5,3/demand,20,25", False),
        ("0,2,7/2,0,3/7,3,0", False),
    ],
)
def test_an_assignment_is_offered_only_where_it_means_something(text, is_one, read):
    assert ({"assignment": True} in tries(read, text)) == is_one


def test_an_assignment_with_margins_that_balance_is_doubted(read):
    with pytest.warns(nc.InputWarning, match="may have supplies in the last column"):
        read(BARE[0][1], assignment=True)


LANES = "Plant,Customer,Cost/P,A,4/P,B,6/P,C,9/Q,A,5/Q,B,3/Q,C,7"
SUPPLIES, DEMANDS = "Plant,Supply/P,30/Q,40", "Customer,Demand/A,35/B,25/C,10"


@pytest.mark.parametrize(
    "texts",
    [
        (LANES, SUPPLIES, DEMANDS),
        (LANES, "Plant,Capacity/Q,40/P,30", "Shop,Crates/A,35/B,25/C,10"),
        (LANES, "node,supply/P,30/Q,40/A,0", "node,demand/P,0/A,-35/B,-25/C,-10"),
        (LANES, "node,supply,demand/P,30,/Q,40,/A,,-35/B,,-25/C,,-10"),
        (LANES, "P,30/Q,40", "A,35/B,25/C,10"),
        (LANES, "P,Q/30,40", "A,B,C/35,25,10"),
        (",A,B,C/P,4,6,9/Q,5,3,7", SUPPLIES, DEMANDS),
        (",P,Q/A,4,5/B,6,3/C,9,7", SUPPLIES, DEMANDS),
        (",A,B,C/P,4,6,9/Q,5,3,7", "30/40", "Demand/35/25/10"),
        ("A,B,C/4,6,9/5,3,7", "30/40", "35/25/10"),
        ("4,6,9/5,3,7", "30/40", "35,25,10"),
        ("4 6 9/5 3 7", "30 40", "-35 -25 -10"),
        (",0,1,2/0,4,6,9/1,5,3,7", ",supply/0,30/1,40", ",demand/0,35/1,25/2,10"),
        (
            "from,to,cost/1,1,4/1,2,6/1,3,9/2,1,5/2,2,3/2,3,7",
            "Plant,Supply/1,30/2,40",
            "Customer,Demand/1,35/2,25/3,10",
        ),
    ],
)
def test_supplies_and_demands_may_stand_apart(texts, read):
    assert numbers(read(*texts)) == PLAIN


def test_a_bare_matrix_takes_its_names_from_the_lists(read):
    with pytest.warns(nc.InputWarning, match="in the order"):
        problem = read("4,6,9/5,3,7", SUPPLIES, DEMANDS)
    assert numbers(problem) == PLAIN and set(problem.instance.links.nodes) == set("PQABC")


def test_the_size_of_an_assignment_is_no_data(read):
    for size in ("3", "3 3"):
        assert numbers(read(f"{size}/9 2 7/6 4 3/5 8 1", assignment=True))[0] == [9, 2, 7, 6, 4, 3, 5, 8, 1]


def test_each_table_can_be_told(read, tmp_path):
    demands = "Customer,May,June/A,1,35/B,1,25/C,1,10"
    assert {"columns": {"demands.demand": "June"}} in tries(read, LANES, SUPPLIES, demands)
    with pd.ExcelWriter(tmp_path / "all.xlsx") as book:
        for title, text in (("Out", DEMANDS), ("Rates", LANES), ("In", SUPPLIES)):
            pd.DataFrame([row.split(",") for row in text.split("/")]).to_excel(
                book, sheet_name=title, header=False, index=False
            )
    sheets = {"links": "Rates", "supplies": "In", "demands": "Out"}
    assert numbers(nc.read_transshipment(tmp_path / "all.xlsx", sheet=sheets, header={"demands": 1})) == PLAIN


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ((LANES, "30/40", DEMANDS), "names no nodes"),
        (("4,6,9/5,3,7", "30/40/5", "35/25/10"), "2 rows of 3 costs, but there are 3 supplies"),
        ((",A,B,C/P,4,6,9/Q,5,3,7", "30/40", "35/25"), "2 amounts, but .* 3 columns"),
    ],
)
def test_tables_that_do_not_agree_are_refused(texts, message, read):
    with pytest.raises(nc.InputError, match=message):
        read(*texts)


@pytest.mark.parametrize("names", ["ABC", "123"])
def test_links_are_never_taken_for_a_matrix(names, read):
    links = "start node i,end node j,c_ij,u_ij/{0},{1},2,Inf/{1},{2},3,9".format(*names)
    nodes = "node i,b_i/{},5/{},0/{},-5".format(*names)
    with warnings.catch_warnings(action="ignore"):
        problem = read(links, nodes, **tries(read, links, nodes)[0])
    assert problem.instance.links.weights.tolist() == [2, 3] and problem.instance.supplies.tolist() == [5, 0, -5]


@pytest.mark.slow
def test_signs_that_would_give_a_plan_if_turned_are_pointed_out(read):
    links = "from,to,cost,capacity/A,B,2,6/B,C,3,6"
    with pytest.warns(nc.InputWarning, match="signs"):
        assert read(links, "node,supply,capacity/A,-5,5/C,5,5").solve().status == "infeasible"
    assert read(links, "node,supply/A,-7/C,7").solve().status == "infeasible"


@pytest.mark.parametrize("last", ["2,4,7", "2,4,2", "4,5,4"])  # the last balances the first
def test_a_bare_edge_list_is_no_tableau(last, read):
    text = f"1,2,10/1,3,4/2,3,1/3,4,6/{last}"
    assert tries(read, text) == []
    assert len(numbers(read(text, layout="lines-round"))[0]) == 9


def test_bare_pairs_are_not_quietly_a_matrix(read):
    text = "1,1,5/1,2,4/2,1,1/2,2,6"
    with pytest.warns(nc.InputWarning, match="--layout pairs --no-header"):
        read(text, assignment=True)
    assert numbers(read(text, layout="pairs", header=False))[0] == [5, 4, 1, 6]
    assert len(numbers(read(text, layout="assignment"))[0]) == 12


def test_the_first_of_bare_pairs_is_no_header(read):
    text = "A,p,5/A,q,4/B,p,1/B,q,6"
    with pytest.raises(nc.InputError, match="try: header=False"):
        read(text, assignment=True)
    assert numbers(read(text, assignment=True, header=False))[0] == [5, 4, 1, 6]
