"""What the cells alone show of tasks, their links and their steps."""

import io
import warnings

import networkx as nx
import pytest

import nicholson as nc

TASKS = "task,duration|A,3|B,2|C,4|D,1"
DIAMOND = {("A", "B"), ("A", "C"), ("B", "D"), ("C", "D")}


def table(text):
    return io.StringIO(text.replace("|", "\n") + "\n")


def refusal(read, *arguments, **options):
    with pytest.raises(nc.InputError) as caught:
        read(*arguments, **options)
    return caught.value


def file_of(folder, name, text):
    (folder / name).write_text(table(text).read(), encoding="utf-8")
    return folder / name


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("order.csv", "from,to|A,B|A,C|B,D|C,D"),
        ("order.txt", "A -> B -> D|A->C->D"),
        ("order.txt", "digraph {A -> {B C}; B, C -> D -> end}"),
        ("order.dot", 'digraph G {|rankdir=LR|A [label="x -> y"]|"A":s -> B -> D [color=red] // D -> A|A -> C -> D}'),
        ("order.gv", "digraph {|/* D -> A|*/ subgraph one { A -> B }|A -> C|{B; C} -> D|}"),
    ],
)
def test_precedences_in_a_second_file(tmp_path, name, text):
    links = file_of(tmp_path, name, text)
    with warnings.catch_warnings(action="error"):
        assert set(nc.read_line(table(TASKS), precedences=links, stations=2).precedences) == DIAMOND
        project = nc.read_project(table(TASKS), resources=links)
    assert project.to_frame()["predecessors"].tolist()[1:] == ["A", "A", "B; C"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph {|A -- B}", "line 2: write each"),
        ("digraph {A -> {B -> C}}", "write each"),
        ("digraph {A -> E}", "unknown task 'E'"),
        ("digraph {A -> end -> B}", "unknown task 'end'"),
        ("digraph {A}", "has no precedences"),
    ],
)
def test_no_arrow_is_lost(tmp_path, text, message):
    links = file_of(tmp_path, "order.dot", text)
    assert message in str(refusal(nc.read_line, table(TASKS), precedences=links, stations=2))


def test_numbers_on_arrows_are_warned_of(tmp_path):
    with pytest.warns(nc.InputWarning, match="numbers on its arrows"):
        nc.read_project(table(TASKS), resources=file_of(tmp_path, "order.dot", "digraph {A -> B [label=3]}"))


def test_pairs_with_no_header_keep_their_first_row(tmp_path):
    links = file_of(tmp_path, "order.csv", "A,B|C,D|C,B")
    error = refusal(nc.read_line, table(TASKS), precedences=file_of(tmp_path, "x.csv", "v,n|A,B|B,C"), stations=2)
    assert error.tries[0].options == {"columns": {"precedences.predecessor": "v", "precedences.successor": "n"}}
    with pytest.warns(nc.InputWarning, match="no header row"):
        assert nc.read_line(table(TASKS), precedences=links, stations=2).precedences == [
            ("A", "B"),
            ("C", "D"),
            ("C", "B"),
        ]


def test_descriptive_columns_among_the_needed_ones():
    text = "1,1.1,dig,2,|2,1.2,pour,3,1|3,2.1,build,4,1|4,2.2,roof,1,2;3|5,3.1,paint,2,4"
    (only,) = refusal(nc.read_project, table(text)).tries
    assert only.options["columns"] == {"task": 1, "duration": 4, "predecessors": 5}


@pytest.mark.parametrize("header", ["", "act,pre,o,m,p|"])
def test_three_estimates(header):
    with pytest.warns(nc.InputWarning, match="predecessors"):
        project = nc.read_project(table(f"{header}A,,1,4,7|B,A,2,5,14|C,A,1,3,5|D,B;C,3,6,9"))
    assert project.solve().objective == pytest.approx(4 + 6 + 6)


def test_a_column_of_later_rows_with_no_header_holds_successors():
    with pytest.warns(nc.InputWarning, match="as (the )?successors"):
        line = nc.read_line(table("A,3,B;C|B,2,D|C,4,D|D,1,"), stations=2)
    assert set(line.precedences) == DIAMOND


def test_weighted_links_are_offered_as_arrows():
    links = [("dig", "pour", 2), ("dig", "order", 2), ("pour", "build", 5), ("order", "build", 3)]
    text = "source,target,weight|" + "|".join(",".join(map(str, link)) for link in links)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(links)
    options = refusal(nc.read_project, table(text)).tries[0].options
    assert nc.read_project(table(text), **options).solve().objective == nx.dag_longest_path_length(graph)


def test_steps_are_no_durations():
    text = "WO,OPSEQ,WC,RUNHRS|W1,10,saw,2|W1,20,mill,3|W2,10,mill,4|W2,30,saw,2"
    (only,) = refusal(nc.read_job_shop, table(text)).tries
    assert only.options == {"columns": {"duration": "RUNHRS", "step": "OPSEQ"}}


def test_a_bad_cell_under_an_unknown_header_is_named():
    error = refusal(nc.read_network, table("from,to,dlugosc|A,B,2|B,C,x3|A,C,9"))
    assert "line 3: 'dlugosc' is 'x3'" in str(error)
