"""Reads a trans-shipment problem from DIMACS `.min` or from tables."""

from nicholson.core.errors import InputError
from nicholson.datasets import dimacs
from nicholson.datasets.tables import TABLE_SUFFIXES, read_table
from nicholson.datasets.text import FilePath, naming, suffix_of
from nicholson.reductions.shipping.problem import COST, DEMAND, NODE, SUPPLY, Transshipment
from nicholson.reductions.table import FROM, TO, Table


def read_transshipment(path: FilePath, supplies_path: FilePath | None = None) -> Transshipment:
    """Read DIMACS `.min`, a table of links and one of supplies, or one table where a row with no `to` is a supply."""
    with naming(path, supplies_path):
        if supplies_path is not None:
            return Transshipment(read_table(path, FROM, TO, COST), read_table(supplies_path, NODE, SUPPLY, DEMAND))
        if suffix_of(path) not in TABLE_SUFFIXES:
            return dimacs.read_min(path)
        table = read_table(path, FROM, TO, COST)
        stocks = [header for header in (table.find(SUPPLY), table.find(DEMAND)) if header is not None]
        if not stocks:
            raise InputError("there is no 'supply' or 'demand' column; add one, or give a table of supplies too")
        is_link = [head is not None for head in table.cells(table.require(TO))]
        links, supplies = _rows(table, is_link), _rows(table, [not each for each in is_link])
        for header in stocks:
            for row in (row for row, cell in enumerate(links.cells(header)) if cell is not None):
                raise InputError(f"{links.cell(row, header)} is on a link; give it a row of its own, with no 'to'")
        supplies.columns = {"node": supplies.columns[table.require(FROM)]} | {
            name: supplies.columns[name] for name in stocks
        }
        return Transshipment(links, supplies)


def _rows(table: Table, wanted: list[bool]) -> Table:
    kept = [row for row, keep in enumerate(wanted) if keep]
    columns = {header: [cells[row] for row in kept] for header, cells in table.columns.items()}
    return Table(table.name, columns, [table.rows[row] for row in kept], table.notation)
