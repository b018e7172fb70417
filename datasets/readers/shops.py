"""Reads a job shop from a file: a table, or a benchmark in one of the public formats."""

import contextlib
import re
from typing import Unpack

from ...core.errors import InputError
from ...reductions.common.advice.trials import advised
from ...reductions.common.files.lines import Lines
from ...reductions.common.files.sources import Readable, Source, naming
from ...reductions.common.problem import accounted
from ...reductions.common.tables.grid import Grid
from ...reductions.common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...reductions.common.tables.options import given_only
from ...reductions.common.values.argument_types import Arguments
from ...reductions.sequencing.instance import Instance
from ...reductions.sequencing.problem import JobShop
from ...reductions.sequencing.reading.arguments import ShopOptions
from ...reductions.sequencing.reading.table_files import files_among, grid_in, with_files_read
from ...reductions.sequencing.reading.tables import shop_of_jobs, shop_of_table
from ..formats.bare_shops import bare_shop
from ..formats.jsplib import read_jsplib
from ..formats.shop_benchmarks import is_cicirello, is_tardiness_set, read_cicirello, read_fjs, read_tardiness_set
from ..formats.taillard import is_taillard, read_taillard
from .benchmarks import benchmark_or_table
from .sheets import Sheets, files_of

_NOT_BARE = (".fjs", ".json", ".jsonl", ".ndjson", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")


@advised
def read_job_shop(
    path: Readable,
    *,
    instance: int | None = None,
    columns: ColumnChoices | None = None,
    layout: str | None = None,
    header: HeaderChoice = None,
    dayfirst: bool | None = None,
    sheet: Sheets = None,
    encoding: str | None = None,
    **options: Unpack[ShopOptions],
) -> JobShop:
    """Read a job shop.

    Parameters
    ----------
    path : FilePath
        A table of job, machine and duration; one of orders, with `routings`; an earlier answer; or a JSPLIB, Taillard,
        `.fjs` or weighted-tardiness file.
    columns : mapping, optional
        The header for any purpose that is not recognised, as in {"duration": "Takes"}.
    layout : str, optional
        The table's layout, where it is in doubt. `nicholson template` lists them.
    header : int, False or mapping, optional
        The line of the header, from 1, or False if there is none. A mapping gives it by table.
    dayfirst : bool, optional
        Whether a date such as 03/04/2026 has its day first, where no other date shows it.
    sheet : str, int, a pair of them or mapping, optional
        A workbook's sheet, by name or by position from 0. A mapping gives it by table, as in {"setups": "Changes"}.
    encoding : str, optional
        That of a text file; by default it is detected.
    instance : int, optional
        Which one to read, from 1, of a file of tardiness instances.
    **options
        Those of `JobShop`. Any that takes a table may be given a file.

    Returns
    -------
    JobShop
        The problem.

    Examples
    --------
    >>> import nicholson as nc
    >>> nc.read_job_shop(nc.datasets.example("jobs.csv")).jobs["axle"][0]
    ('saw', 2)
    """
    ledger = Ledger(columns, layout=layout, dayfirst=dayfirst, header=header)
    files = given_only(files_of(sheet, encoding, operations=path, **files_among(dict(options))))
    file = files.pop("operations")
    given = with_files_read(dict(options) | files)
    has_routings = given.get("routings") is not None

    def benchmark() -> Instance | None:
        try:
            found = None if has_routings else _shop_benchmark(Lines(file, comments="#"), instance)
        except InputError:
            if instance is not None or _bare_grid(file, ledger) is None:
                raise
            return None
        return None if found is None else shop_of_jobs(found, given, ledger)

    def table() -> Instance:
        if instance is not None:
            raise InputError("a table holds one instance, so none can be chosen")
        bare = None if has_routings else _bare_grid(file, ledger)
        return shop_of_table(bare or grid_in(file), given, ledger)

    with naming(file, *files.values()):
        return accounted(JobShop(benchmark_or_table(file, ledger, benchmark, table, is_alone=not files)), ledger)


def _bare_grid(file: Source, ledger: Ledger) -> Grid | None:
    """The shop in a text file of bare numbers, unless the user has said what its header or its columns are."""
    is_told = ledger.header is not None or ledger.told.columns or file.sheet is not None
    if not is_told and file.suffix not in _NOT_BARE:
        with contextlib.suppress(InputError):
            return bare_shop(Lines(file, comments="#"), ledger.told.layout)
    return None


def _shop_benchmark(lines: Lines, instance: int | None) -> Arguments | None:
    """The arguments of `JobShop` from a benchmark file, whose format is detected; None if the file is a table."""
    suffix, header = lines.path.suffix, lines.texts[0].split()
    is_flexible = suffix == ".fjs" or (len(header) == 3 and all(re.fullmatch(r"[\d.]+", word) for word in header))
    if not is_flexible and suffix != ".fsp" and is_tardiness_set(lines):
        return read_tardiness_set(lines, instance)
    if instance not in (None, 1):
        raise InputError("only a file of tardiness instances has several to choose from")
    if is_taillard(lines) or suffix == ".fsp":
        return {"jobs": read_taillard(lines)}
    if is_flexible:
        return read_fjs(lines)
    if is_cicirello(lines):
        return read_cicirello(lines)
    is_table = any(re.search(r"[^\W\d].*[,;\t]|(?i:\bjob\b.*\bmachine\b)", text) for text in lines.texts[:20])
    try:
        return None if is_table else {"jobs": read_jsplib(lines)}
    except InputError:
        with contextlib.suppress(InputError):
            return read_fjs(lines)  # its third size is optional
        raise
