"""Reading an assembly line."""

from ...core.errors import InputError
from ...reductions.balancing.problem import AssemblyLine
from ...reductions.balancing.reading import line_of_table
from ...reductions.common.advice.trials import advised
from ...reductions.common.files.lines import Lines
from ...reductions.common.files.sources import Readable, Source, naming
from ...reductions.common.files.tables import read_grid
from ...reductions.common.problem import accounted
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...reductions.common.values.argument_types import TableLike
from ..formats.graphviz import holds_arrows, read_arrows
from ..formats.salbp import read_alb, read_in2
from .sheets import Sheets, files_of


@advised
def read_line(
    path: Readable,
    *,
    precedences: TableLike | Readable | None = None,
    cycle_time: float | None = None,
    stations: int | None = None,
    columns: ColumnChoices | None = None,
    layout: str | None = None,
    header: HeaderChoice = None,
    sheet: Sheets = None,
    encoding: str | None = None,
) -> AssemblyLine:
    """Read an assembly line.

    Parameters
    ----------
    path : FilePath
        An `.alb` or `.IN2` file, or a table of task, time and predecessors.
    precedences : table or path, optional
        A row for each predecessor and successor, or a Graphviz file. They replace those of a table of tasks.
    cycle_time, stations : float, optional
        One of the two, as for `AssemblyLine`. An `.alb` file may give its own.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.
    header : int, False or mapping, optional
        The line of the header, from 1, or False if there is none. A mapping gives it by table.
    sheet : str, int, a pair of them or mapping, optional
        A workbook's sheet, by name or by position from 0. A mapping gives it by table, as in {"precedences": "Links"}.
    encoding : str, optional
        That of a text file; by default it is detected.

    Returns
    -------
    AssemblyLine
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_line(nc.datasets.example("line.csv"), cycle_time=12).solve().objective
    4
    """
    file, links = files_of(sheet, encoding, tasks=path, precedences=precedences).values()
    ledger = Ledger(columns, layout=layout, header=header)
    if links is not None and file.suffix in (".alb", ".in2"):
        raise InputError(f"{file} has precedences of its own, and takes no others")
    if isinstance(links, Source):
        with naming(links):
            links = read_arrows(links) if holds_arrows(links) else read_grid(links)
    with naming(file):
        if file.suffix == ".alb":
            return accounted(AssemblyLine(**read_alb(Lines(file), cycle_time, stations)), ledger)
        if file.suffix == ".in2":
            return accounted(AssemblyLine(*read_in2(Lines(file)), cycle_time=cycle_time, stations=stations), ledger)
        return accounted(AssemblyLine(line_of_table(read_grid(file), cycle_time, stations, ledger, links)), ledger)
