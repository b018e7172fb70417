"""Reading a trans-shipment problem."""

from collections.abc import Hashable

from ...reductions.common.advice.trials import advised
from ...reductions.common.files.lines import Lines
from ...reductions.common.files.sources import Readable, naming
from ...reductions.common.files.tables import TABLE_SUFFIXES, read_grid
from ...reductions.common.problem import accounted
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...reductions.shipping.problem import Transshipment
from ...reductions.shipping.reading.question import Question, with_question
from ...reductions.shipping.reading.tables import shipping_instance
from ..formats import dimacs
from .sheets import Sheets, files_of


@advised
def read_transshipment(
    path: Readable,
    supplies_path: Readable | None = None,
    demands_path: Readable | None = None,
    *,
    assignment: bool = False,
    max_flow: tuple[Hashable, Hashable] | None = None,
    maximise: bool = False,
    maximize: bool = False,
    allow_shortage: bool = False,
    columns: ColumnChoices | None = None,
    layout: str | None = None,
    header: HeaderChoice = None,
    sheet: Sheets = None,
    encoding: str | None = None,
) -> Transshipment:
    """Read a trans-shipment, transportation, assignment or maximum flow problem.

    Parameters
    ----------
    path : FilePath
        A DIMACS `.min` file, a tableau, or a table of links in which a row with no `to` is a supply.
    supplies_path : FilePath, optional
        A table of node and supply or demand, if they stand apart.
    demands_path : FilePath, optional
        A table of node and demand, if each has a file. Beside a matrix of costs, both may be bare lists of numbers.
    assignment : bool, optional
        Whether the table has the cost of pairing each row with each column.
    max_flow : (source, sink), optional
        To send as much as possible between these two nodes.
    maximise, maximize : bool, optional
        Whether the numbers are profits, to be made as great as possible.
    allow_shortage : bool, optional
        Where not all demand can be met, whether to find the cheapest plan that ships the most.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.
    header : int, False or mapping, optional
        The line of the header, from 1, or False if there is none. A mapping gives it by table.
    sheet : str, int, a pair of them or a mapping, optional
        A workbook's sheet, or one for each of the first two tables. A mapping gives it by table.
    encoding : str, optional
        That of a text file; by default it is detected.

    Returns
    -------
    Transshipment
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> print(nc.read_transshipment(nc.datasets.example("shipping.csv")).solve().status)
    optimal
    """
    file, *apart = files_of(sheet, encoding, table=path, supplies=supplies_path, demands=demands_path).values()
    ledger = Ledger(columns, layout=layout, header=header)
    question = Question(bool(maximise or maximize), bool(allow_shortage), bool(assignment), max_flow)
    with naming(file, *apart):
        is_dimacs = file.suffix == ".min" or (
            file.suffix not in TABLE_SUFFIXES and Lines(file, comments="cC").texts[0][:2] in ("p ", "p\t", "P ")
        )
        if is_dimacs and apart == [None, None]:
            return accounted(Transshipment(with_question(dimacs.read_min(file), question)), ledger)
        supplies, demands = (None if each is None else read_grid(each) for each in apart)
        return accounted(Transshipment(shipping_instance(read_grid(file), supplies, question, ledger, demands)), ledger)
