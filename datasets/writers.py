"""Writing tables and pictures, in the format that a path's suffix names. A file is written whole or not at all."""

import datetime
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError
from ..reductions.common.answers.omissions import warn_of_omissions
from ..reductions.common.answers.solution import Solution
from ..reductions.common.files.gis_outputs import GIS_OUTPUTS, require_gis_writable, write_gis
from ..reductions.common.files.outputs import replacing, require_writable, write_json
from ..reductions.common.files.own_sheets import USUAL_TITLE
from ..reductions.common.files.paths import FilePath
from ..reductions.common.files.workbook_outputs import require_workbook_writable, write_workbook
from ..reductions.common.values.frames import as_pandas
from ..reductions.common.values.labels import plain
from ..reductions.routing.problem import Network
from ..reductions.traffic.studies.comparison import Study
from .formats.vrplib_solutions import write_routes

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

TEXT_OUTPUTS = (".csv", ".tsv")
TABLE_OUTPUTS = (*TEXT_OUTPUTS, ".xlsx", ".json", ".parquet")
PICTURE_OUTPUTS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_OWN_ARROW = re.compile(r"(\b(?:close|link) (?:'[^']*'|-?\d+)) → ")  # as a study names and describes links


def require_output(path: FilePath, suffixes: tuple[str, ...]) -> None:
    """Refuse a destination that cannot be written, or whose other contents could not be kept."""
    require_writable(path, suffixes)
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        require_workbook_writable(path)
    elif suffix in (".gpkg", ".omx"):
        require_gis_writable(path)


def require_encoding(path: FilePath | None, encoding: str | None) -> None:
    if encoding is None:
        return
    if path is None or Path(path).suffix.lower() not in TEXT_OUTPUTS:
        raise InputError("an encoding can be chosen only for an output that is .csv or .tsv")
    try:
        "".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"the encoding {encoding!r} is unknown; use a name such as utf-8-sig or cp1252") from None


def _guarded(cell: Any) -> Any:
    """A cell for CSV, with an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(cell, str):
        return cell
    if "→" in cell:  # Excel would garble it
        cell = _OWN_ARROW.sub(r"\1 -> ", cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _write_csv(frame: "pd.DataFrame", draft: Path, encoding: str | None) -> None:
    safe = frame.copy()
    for at, kind in enumerate(frame.dtypes):
        if kind.kind not in "fiubmM":
            safe.isetitem(at, frame.iloc[:, at].astype(object).map(_guarded))
    separator = "," if draft.suffix == ".csv" else "\t"
    safe.rename(columns=_guarded).to_csv(draft, sep=separator, index=False, encoding=encoding)


def _write_parquet(frame: "pd.DataFrame", draft: Path) -> None:
    """Write Parquet. A column there has one type, so labels of mixed kinds become text."""
    typed = frame.rename(columns=str)
    for name, column in typed.items():
        kinds = {type(plain(cell)) for cell in column.dropna()} if column.dtype == object else set()
        if len(kinds) > 1 or not kinds <= {str, int, float, bool, list, datetime.date}:
            typed[name] = column.map(str, na_action="ignore")
    typed.to_parquet(draft, index=False)


def _flat_frame(given: Any) -> "pd.DataFrame":
    """A DataFrame with one level of headers, and with the index among its columns unless it only counts the rows."""
    import pandas as pd

    given = as_pandas(given)
    if isinstance(given, pd.Series):
        given = given.to_frame("value" if given.name is None else given.name)
    elif not isinstance(given, pd.DataFrame) and hasattr(given, "to_frame"):
        given = given.to_frame()
    if not isinstance(given, pd.DataFrame):
        raise InputError(f"a table must be a DataFrame, a Series or a solution, not {type(given).__name__}")
    frame = given.reset_index(drop=True)
    if frame.columns.nlevels > 1:
        frame.columns = [" ".join(map(str, parts)).strip() for parts in frame.columns]
    for level, name in reversed(list(enumerate(given.index.names))):
        values = given.index.get_level_values(level)
        is_square = values.tolist() == given.columns.tolist() != list(range(len(values)))
        counts_rows = name is None and given.index.nlevels == 1 and values.dtype.kind in "iu" and not is_square
        is_a_column = list(frame.columns).count(name) == 1 and frame[name].tolist() == values.tolist()
        if not (counts_rows or is_a_column or (name is None and not len(values))):
            header = "index" if name is None else name
            while header in frame.columns:
                header = f"{header}_"
            frame.insert(0, header, pd.Series(values))
    return frame


def _write_flat(frame: "pd.DataFrame", path: FilePath, encoding: str | None) -> None:
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_json(path, frame.to_dict("records"))
    elif suffix == ".xlsx":
        write_workbook({USUAL_TITLE: frame}, path)
    else:
        with replacing(path) as draft:
            if suffix == ".parquet":
                _write_parquet(frame, draft)
            else:
                _write_csv(frame, draft, encoding)


def write_table(
    frame: "pd.DataFrame | pd.Series | Solution | Study | Network", path: FilePath, *, encoding: str | None = None
) -> None:
    """Write a table, whole or not at all. Labels never become formulas.

    Parameters
    ----------
    frame : pandas.DataFrame | pandas.Series | Solution | Study
        A DataFrame, a Series or a solution. An index that holds names is written too, and so are the stops that a
        tour or a fleet leaves out.
    path : FilePath
        Its suffix is .csv, .tsv, .xlsx, .json, .parquet, .geojson, .gpkg or .omx. A file's other sheets, layers or
        matrices are kept.
    encoding : str, optional
        For .csv and .tsv; by default UTF-8. Excel on Windows needs "utf-8-sig" to show accents.

    Examples
    --------
    >>> import pandas as pd
    >>> import nicholson as nc
    >>> nc.write_table(nc.Project({"dig": 3}).solve(), "plan.csv")
    >>> pd.read_csv("plan.csv").activity.tolist()
    ['dig']
    """
    require_writable(path, (*TABLE_OUTPUTS, *GIS_OUTPUTS, ".sol"))
    require_encoding(path, encoding)
    suffix = Path(path).suffix.lower()
    if suffix == ".sol":
        write_routes(frame, path)
    elif suffix in GIS_OUTPUTS:
        write_gis(frame, path)
    elif not isinstance(frame, Solution):
        _write_flat(_flat_frame(frame.links if isinstance(frame, Network) else frame), path, encoding)
    elif suffix == ".xlsx":
        write_workbook({title: _flat_frame(sheet) for title, sheet in frame.to_sheets().items()}, path)
    else:
        _write_flat(_flat_frame(frame._saved_frame()), path, encoding)  # noqa: SLF001
    warn_of_omissions(frame, path, lists_stops=suffix in TABLE_OUTPUTS)


def write_picture(draw: Callable[["Axes"], object], path: FilePath) -> None:
    from matplotlib.figure import Figure

    from ..reductions.common.plots.plotting import FIGURE_SIZE, OWN_FIGURE

    figure = Figure(FIGURE_SIZE, layout="constrained", gid=OWN_FIGURE)
    draw(figure.subplots())
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150)
