"""Reading an assembly line."""

from ...reductions.balancing.problem import AssemblyLine
from ...reductions.balancing.reading import line_of_table
from ...reductions.common.advice.trials import advised
from ...reductions.common.files.lines import Lines
from ...reductions.common.files.sources import Readable, naming
from ...reductions.common.files.tables import read_grid
from ...reductions.common.problem import accounted
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ..formats.salbp import read_alb, read_in2
from .sheets import Sheets, files_of


@advised
def read_line(
    path: Readable,
    *,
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
    cycle_time, stations : float, optional
        One of the two, as for `AssemblyLine`. An `.alb` file may give its own.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.
    header : int, False or mapping, optional
        The line of the header, from 1, or False if there is none. A mapping gives it by table.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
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
    file, ledger = files_of(sheet, encoding, tasks=path)["tasks"], Ledger(columns, layout=layout, header=header)
    with naming(file):
        if file.suffix == ".alb":
            return accounted(AssemblyLine(**read_alb(Lines(file), cycle_time, stations)), ledger)
        if file.suffix == ".in2":
            return accounted(AssemblyLine(*read_in2(Lines(file)), cycle_time=cycle_time, stations=stations), ledger)
        return accounted(AssemblyLine(line_of_table(read_grid(file), cycle_time, stations, ledger)), ledger)
