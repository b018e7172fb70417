"""Tables in files: encodings, decimal marks, workbooks, and the message for a file that cannot be read."""

import openpyxl
import pytest

import nicholson as nc


def weights(path):
    return nc.read_network(path).links.weight.tolist()


def test_labels_stay_as_typed(saved):
    assert nc.read_network(saved("a.csv", "from,to,km\n007,NA,1\n7,Zürich,2\n1e3,true,3\n")).nodes == [
        *("007", "NA", "7", "Zürich", "1e3", "true")
    ]
    assert nc.read_network(saved("b.csv", "from,to,km\n1,2,1\n")).nodes == [1, 2]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Zürich", "Besançon", "Århus"]),
        ("cp1250", ["Łódź", "Białystok", "Częstochowa"]),
        ("cp1253", ["Αθήνα", "Πάτρα", "Ηράκλειο"]),
        ("cp932", ["東京", "大阪", "名古屋"]),
        ("cp1251", ["Москва", "Новосибирск", "Екатеринбург"]),
    ],
)
def test_a_windows_code_page_is_read_with_a_warning(saved, encoding, names):
    with pytest.warns(nc.InputWarning, match=encoding):
        network = nc.read_network(saved("a.csv", "from;to;km\n{0};{1};1\n{1};{2};2\n".format(*names), encoding))
    assert network.nodes == names


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("from;to;km\na;b;1.234,5\nb;c;1.234\n", [1234.5, 1234]),
        ('from,to,km\na,b,"1,234.5"\nb,c,"1,234"\n', [1234.5, 1234]),
        ("from;to;km\na;b;1,234\nb;c;1 200\n", [1.234, 1200]),
        ("from;to;km\na;b;1.234\nb;c;2.5\n", [1.234, 2.5]),
        ("from,to,Length (km)\na,b,1.234\n", [1.234]),
    ],
)
def test_grouped_thousands_and_decimal_marks(saved, text, expected):
    assert weights(saved("a.csv", text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from;to;km\na;b;1.234\n", "line 2.*decimal or thousands"),
        ('from,to,km\na,b,"1,234"\n', "decimal or thousands"),
        ("from,to,km\na,b,1,5\n", "line 2 has 4 cells"),
        ("from,to,km\na,b,\n", "line 2: 'km' is empty"),
        ("from,to,km\na,b,1\n\nb,c,far\n", "line 4: 'km' is 'far'"),
        ("from,to,km\na,b,-1\n", "zero or more"),
        ("from,to,km\na,,1\n", "'to' is empty"),
        ("from,to,km,minutes\na,b,1,2\n", "'km', 'minutes'"),
        ("from,to,colour\na,b,7\n", "it has 'from', 'to', 'colour'"),
        ("from,to,km,km\na,b,1,2\n", "two columns are named 'km'"),
        ('from,to,km\na,"b,1\nb,c,2\n', "quotation mark"),
        ("from,to,km\n", "no rows"),
        (" \n", "is empty"),
    ],
)
def test_what_cannot_be_read_is_named(saved, text, message):
    with pytest.raises(nc.InputError, match=message):
        nc.read_network(saved("a.csv", text))


def test_a_workbook_keeps_zeros_that_it_shows_and_refuses_two_tables(tmp_path):
    book = openpyxl.Workbook()
    for row in (["from", "to", "km"], [7, "NA", 1.5]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    assert nc.read_network(tmp_path / "a.xlsx").nodes == ["007", "NA"]
    book.copy_worksheet(book.active)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(nc.InputError, match="'Sheet', 'Sheet Copy'"):
        nc.read_network(tmp_path / "a.xlsx")


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(nc.InputError, match="no such file"):
        nc.read_project(tmp_path / "absent.csv")
    with pytest.raises(nc.InputError, match="cannot be read"):
        nc.read_project(tmp_path)


def test_a_row_of_totals_is_skipped_but_a_place_called_total_is_not(saved):
    with pytest.warns(nc.InputWarning, match="line 4 holds totals"):
        assert nc.read_project(saved("a.csv", "task,days,after\nA,2,\nB,3,\nTotal,5,\n")).solve().objective == 3
    assert nc.read_tsp(saved("b.csv", "name,x,y\nA,1,1\nB,2,2\nTotal,9,9\n")).cities == ["A", "B", "Total"]


def test_whole_numbers_that_pandas_wrote_as_floats(saved):
    assert nc.read_project(saved("a.csv", "task,days,after\n1,2,\n2,3,1.0\n")).solve().critical_path == [1, 2]
    assert nc.read_network(saved("b.csv", "from,to,km\n1,2.0,1\n2,3.0,１．５\n")).distance(1, 3) == 2.5


def test_a_stray_byte_in_utf8_is_not_taken_for_a_code_page(saved):
    with pytest.raises(nc.InputError, match="line 3 has a byte that is not UTF-8"):
        nc.read_network(saved("a.csv", "from,to,km\nZürich,Genève,1\n".encode() + b"Z\xfcrich,Bern,1\n"))


def test_a_supplier_that_no_link_touches_is_pointed_out(saved):
    with pytest.warns(nc.InputWarning, match="no link touches 'Hul'"):
        nc.read_transshipment(saved("a.csv", "from,to,cost\nHull,York,1\n"), saved("b.csv", "node,supply\nHul,1\n"))
