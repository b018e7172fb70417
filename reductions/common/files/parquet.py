"""The cells of a Parquet table as text."""

import importlib.util

from ....core.errors import InputError
from ..values.labels import is_missing
from .sources import Source, require_unpackable
from .workbooks import require_few_cells


def require_pyarrow(name: object) -> None:
    if importlib.util.find_spec("pyarrow") is None:
        raise InputError(f"{name}: Parquet needs the `parquet` extra; run: pip install pyarrow")


def _text(value: object) -> str:
    if isinstance(value, list):
        return ";".join(map(_text, value))
    return "" if is_missing(value) else str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def parquet_rows(source: Source) -> list[tuple[int, list[str]]]:
    require_pyarrow(source)
    import pyarrow
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pyarrow.BufferReader(source.data))
        require_few_cells(source, file.metadata.num_rows * file.metadata.num_columns)
        groups = (file.metadata.row_group(group) for group in range(file.num_row_groups))
        require_unpackable(source, len(source.data), sum(group.total_byte_size for group in groups))
        table = file.read()
        # pandas stores an index that holds names as the last columns.
        index = [
            name for name in (table.schema.pandas_metadata or {}).get("index_columns", ()) if isinstance(name, str)
        ]
        names = index + [name for name in table.column_names if name not in index]
        columns = [list(map(_text, table[name].to_pylist())) for name in names]
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{source} is not a whole Parquet file: {error}") from None
    header = ["index" if name.startswith("__index_level_") else name for name in names]
    return list(enumerate([header, *map(list, zip(*columns))]))
