"""Reading a project."""

from typing import Unpack

from ...core.errors import warn
from ...reductions.common.advice.trials import advised
from ...reductions.common.files.lines import Lines
from ...reductions.common.files.paths import is_a_file
from ...reductions.common.files.sources import Readable, naming
from ...reductions.common.files.tables import read_grid
from ...reductions.common.problem import accounted
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...reductions.common.tables.options import overlaid
from ...reductions.common.values.argument_types import ByLabel, TableLike
from ...reductions.common.values.labels import Labels
from ...reductions.projects.problem import Project
from ...reductions.projects.reading.arguments import ProjectOptions, instance_with_options
from ...reductions.projects.reading.resource_tables import OPTION, capacities_in
from ...reductions.projects.reading.tables import instance_of_table
from ...reductions.projects.search.network import earliest_starts
from ..formats.graphviz import holds_arrows, read_arrows
from ..formats.mspdi.plan import read_mspdi
from ..formats.psplib import read_patterson, read_psplib
from .sheets import Sheets, files_of


@advised
def read_project(
    path: Readable,
    *,
    resources: bool | ByLabel[float] | TableLike | Readable = False,
    columns: ColumnChoices | None = None,
    layout: str | None = None,
    header: HeaderChoice = None,
    dayfirst: bool | None = None,
    sheet: Sheets = None,
    encoding: str | None = None,
    **options: Unpack[ProjectOptions],
) -> Project:
    """Read a project.

    Parameters
    ----------
    path : FilePath
        A table of activity, duration and predecessors, such as planning tools export; MS Project's XML; `.sm` or
        `.rcp`.
    resources : bool, mapping, table or path, optional
        True to use the file's resources. Capacities, by name or as a table, do so too, and win over the file's own.
        A table or a Graphviz file of links may stand here instead.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.
    header : int, False or mapping, optional
        The line of the header, from 1, or False if there is none. A mapping gives it by table.
    dayfirst : bool, optional
        Whether a date such as 03/04/2026 has its day first, where no other date shows it.
    sheet : str, int, a pair of them or mapping, optional
        A workbook's sheet, by name or by position from 0. A mapping gives it by table, as in {"capacities": "Crew"}.
    encoding : str, optional
        That of a text file; by default it is detected.
    **options
        `crash`, `release`, `deadline`, `start`, `working_days` and `holidays`, as for `Project`. A mapping changes only
        the activities that it names, and holidays are added to a file's own.

    Returns
    -------
    Project
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_project(nc.datasets.example("project.csv")).solve().critical_path[0]
    'design'
    """
    capacities = resources if is_a_file(resources) else None
    file, second = files_of(sheet, encoding, activities=path, capacities=capacities).values()
    ledger = Ledger(columns, layout=layout, dayfirst=dayfirst, header=header)
    given: object = resources
    if second is not None:
        given = read_arrows(second) if holds_arrows(second) else read_grid(second)
    with naming(file):
        if file.suffix not in (".sm", ".rcp", ".xml"):
            instance = instance_of_table(read_grid(file), given, dict(options), ledger, earliest_starts)
            return accounted(Project(instance), ledger)
        if file.suffix == ".sm":
            arguments = read_psplib(Lines(file), with_resources=given is not False)
        elif file.suffix == ".rcp":
            arguments = read_patterson(Lines(file))
        else:
            arguments = read_mspdi(file, options, with_resources=given is not False)
        if given is False:
            needs = arguments.pop("needs", None)  # those of a .sm file have not been read
            if needs is None or any(needs.values()):
                warn(f"{file}: resources are ignored; only the precedences limit this plan. To use them, say {OPTION}")
            arguments["resources"] = None
        else:
            known = Labels(arguments["resources"], "resource")
            arguments["resources"] = overlaid(arguments["resources"], capacities_in(given, ledger), known, "resources")
        return accounted(Project(instance_with_options(arguments, dict(options), lambda: dayfirst)), ledger)
