"""The cells of a JSON or JSON Lines table as text. An object's lists of records serve as its sheets."""

import json
import re
from collections import Counter
from typing import Any

from ....core.errors import InputError, warn
from ..tables.grid import Row
from ..tables.headers import parsed_header
from ..tables.relevance import could_matter
from ..values.labels import is_missing, listed
from ..values.records import Json
from .sources import Source
from .workbooks import chosen_title, require_few_cells, require_one_table

_MOST_DEPTH = 20
_LONGEST_PATH = 2000  # characters in the keys that lead to a value
_SPACE = re.compile(r"\s*")
_OF_THE_FILE = re.compile(r"(?i)version|schema|bks|best.?known|optimum|optimal|seed|(lower|upper).?bound")
_ROUTE = re.compile(r"(?i)operations?|ops|steps|tasks|route|routing|sequence")
_A_JOB = re.compile(r"(?i)jobs\..+|j(ob)?[\W_]?\d+")
_COUNTING = {"n", "nb", "nr", "num", "number", "count", "total"}


def _object(pairs: list[tuple[str, Any]]) -> Json:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError(f"an object has the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} twice")
    return found


def _document(text: str, source: Source) -> Any:
    """The file's one value, or a list of them if it has several, as JSON Lines has."""
    require_few_cells(source, sum(map(text.count, ",[{")))
    decoder, values, at = json.JSONDecoder(object_pairs_hook=_object, strict=False), [], 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            value, at = decoder.raw_decode(text, space.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}, column {error.colno} is not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{source} is nested deeper than the limit of {_MOST_DEPTH} levels") from None
    except ValueError as error:
        raise InputError(f"{source} cannot be read: {error}") from None
    return values[0] if len(values) == 1 and source.suffix == ".json" else values


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, kind) for item in value)


def _is_nested(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, list | dict) for item in value)


def _is_pairs(value: Any) -> bool:
    return _is_list_of(value, list) and all(len(pair) == 2 and not _is_nested(pair) for pair in value)


def _flat(record: Json, path: tuple[str, ...] = ()) -> Json:
    """A record whose inner objects are spread out, under keys such as `window.start`."""
    if len(path) > _MOST_DEPTH or sum(map(len, path)) > _LONGEST_PATH:
        raise InputError(f"objects are nested past the limit of {_MOST_DEPTH} levels, or their keys are too long")
    pairs: list[tuple[str, Any]] = []
    for key, value in record.items():
        if isinstance(value, dict):
            pairs += _flat(value, (*path, key)).items()
        else:
            pairs.append((".".join((*path, key)), value))
    if len(dict(pairs)) < len(pairs):
        raise InputError("two keys are the same once inner objects are spread out, as `a.b` and `b` in `a`; rename one")
    return dict(pairs)


def _text(value: Any) -> str:
    if isinstance(value, dict) or _is_nested(value):
        return "[...]"
    if isinstance(value, list):
        items = list(map(_text, value))
        return ("; " if any("," in item for item in items) else ", ").join(items)
    if isinstance(value, str):
        return value.encode("utf-8", "replace").decode()  # an escape may stand for half a character
    return "" if is_missing(value) else str(value).removesuffix(".0")


def _with_route_as_text(record: Json) -> Json:
    """A job's record with its [machine, time] pairs in one cell."""
    routes = {key: value for key, value in record.items() if _ROUTE.fullmatch(key) and _is_pairs(value)}
    return record | {key: ", ".join(f"({_text(pair)})" for pair in pairs) for key, pairs in routes.items()}


def _keys(records: list[Json]) -> list[str]:
    return list(dict.fromkeys(key for record in records for key in record))


def _nested_keys(records: list[Json]) -> list[str]:
    return list(dict.fromkeys(key for record in records for key, value in record.items() if _is_nested(value)))


def _of_columns(columns: Json) -> list[Json] | None:
    """The records in an object of columns. Each is a list, or an object keyed by row number as pandas writes it."""
    if all(isinstance(column, list) for column in columns.values()):
        if not any(_is_list_of(column, str) for column in columns.values()):
            return None  # lists of numbers alone could as well be rows
        columns = {header: {str(row): cell for row, cell in enumerate(column)} for header, column in columns.items()}
    first = next(iter(columns.values()))
    if not all(isinstance(column, dict) and column.keys() == first.keys() for column in columns.values()):
        return None
    if not all(map(str.isdecimal, first)) or any(map(str.isdecimal, columns)):
        return None
    rows = [{header: column[row] for header, column in columns.items()} for row in first]
    is_indexed = list(first) != list(map(str, range(len(first))))
    return [{"": number} | row for number, row in zip(first, rows)] if is_indexed else rows


def _of_names(named: Json) -> list[Json] | None:
    """The records in an object that is keyed by their names. A matrix is left, since either side could be its rows."""
    records = list(named.values())
    if not _is_list_of(records, dict) or not set(records[0]).intersection(*records):
        return None
    keys = _keys(records)
    if not named.keys().isdisjoint(keys) or {"id", "key"}.issubset(keys):
        return None
    return [{"key" if "id" in keys else "id": name} | record for name, record in named.items()]


def _as_records(value: Any) -> Any:
    """An object that is a table, as a list of records. Any other value is left as it is."""
    if not isinstance(value, dict) or len(value) < 2:
        return value
    return _of_columns(value) or _of_names(value) or value


def _values_in(document: Any) -> Json:
    """A file's values by key, with each table among them as a list. A file that is one table has the key ""."""
    if not isinstance(document, dict):
        return {"": document}
    if document.keys() - {"index"} == {"columns", "data"} and _is_list_of(document["data"], list):  # pandas' "split"
        index, rows = document.get("index"), [document["columns"], *document["data"]]
        if isinstance(index, list) and index != list(range(len(index))) and _is_list_of(rows, list):
            names = dict(enumerate(index, 1))
            rows = [[names.get(number), *row] for number, row in enumerate(rows)]
        return {"": rows}
    values = _flat(document)
    jobs = [key for key, value in values.items() if _A_JOB.fullmatch(key) and _is_pairs(value)]
    if len(jobs) > 1:
        return {"jobs": [{"job": key.removeprefix("jobs."), "route": values.pop(key)} for key in jobs]} | values
    if any(map(_is_nested, values.values())):
        return values
    records = _as_records(document)
    if isinstance(records, list):
        return {"": records}
    return _flat({key: _as_records(value) for key, value in document.items()})


def _qualified(key: str, title: str) -> str:
    """A key with the noun for its records, as `id` among `jobs` is `job id`."""
    noun = re.sub("ies$", "y", title.rpartition(".")[2]).removesuffix("s")
    return f"{noun} {key}".strip()


def _unnested(records: list[Json], title: str, source: Source) -> list[Json]:
    """If the records hold one list of records each, a record for each of those, with its owner's values."""
    nested = _nested_keys(records)
    if len(nested) != 1:
        return records
    lists = [record.get(nested[0]) or [{}] for record in records]
    if not all(_is_list_of(each, dict) for each in lists):
        return records
    lists = [list(map(_flat, each)) for each in lists]
    outer = [key for key in _keys(records) if key != nested[0]]
    inner = _keys([record for each in lists for record in each])
    require_few_cells(source, sum(map(len, lists)) * (len(outer) + len(inner)))
    inner_headers = {_qualified(key, nested[0]) if key in ("id", "name") else key: key for key in inner}
    unclear = {"id", "name", *inner_headers}
    outer_headers = {_qualified(key, title) if key in unclear else key: key for key in outer}
    if len(outer_headers | inner_headers) < len(outer) + len(inner):
        raise InputError(f"{source}: the records and their {nested[0]!r} have keys that clash; rename them")
    rows = []
    for owner, each in zip(records, lists):
        shared = {header: owner.get(key) for header, key in outer_headers.items()}
        rows += [shared | {header: record.get(key) for header, key in inner_headers.items()} for record in each]
    return rows


def _rows(table: list[Any], title: str, source: Source) -> list[Row]:
    """A table's rows, counted from 1. The keys of records come before them, as row 0."""
    if all(_is_list_of(row, dict) for row in table):  # as jobs that are only their operations
        table = [{"id": number, "items": row} for number, row in enumerate(table)]
    if all(map(_is_pairs, table)):
        table = [{"job": number, "route": row} for number, row in enumerate(table)]
    if _is_list_of(table, list):
        if any(isinstance(cell, dict) or _is_nested(cell) for row in table for cell in row):
            warn(f"{source}: the objects and lists of lists in its rows do not fit in a table, and were not used")
        return [(number, list(map(_text, row))) for number, row in enumerate(table, 1)]
    for number, record in enumerate(table, 1):
        if not isinstance(record, dict):
            raise InputError(f"{source}: a table's items must be all objects or all lists; see item {number}")
    records = _unnested([_with_route_as_text(_flat(record)) for record in table], title, source)
    unread = dict.fromkeys(_nested_keys(records))
    if unread:
        warn(f"{source}: the lists under {listed(map(repr, unread))} do not fit in a table, and were not used")
    header = [key for key in _keys(records) if key not in unread]
    require_few_cells(source, len(records) * len(header))
    body = ([_text(record.get(key)) for key in header] for record in records)
    return list(enumerate([list(map(_text, header)), *body]))


def _is_a_count(key: str, value: Any, sizes: dict[str, int]) -> bool:
    """Whether a value such as `n_jobs` only says how many the file holds."""
    words = set(parsed_header(key).words)
    nouns = words - _COUNTING - {"of"}
    counted = (size for name, size in sizes.items() if nouns and nouns <= set(parsed_header(name).words))
    return bool(words & _COUNTING) and value in counted


def _warn_of_others(values: Json, tables: Json, rows: list[Row], source: Source) -> None:
    """Warn of the values beside the tables that could change the answer, as a capacity or a depot's name could."""
    columns = [set(column) for column in zip(*(cells for _, cells in rows[1:]))]
    sizes = dict(zip(rows[0][1], map(len, columns))) | {title: len(table) for title, table in tables.items()}
    cells, unused = set().union(*columns) - {""}, []
    for key, value in values.items():
        if key in tables or _OF_THE_FILE.fullmatch(key.rpartition(".")[2]) or _is_a_count(key, value, sizes):
            continue
        is_filled_list = isinstance(value, list) and bool(value)
        if is_filled_list or could_matter(key, [_text(value)]) or (isinstance(value, str) and value in cells):
            unused.append(repr(key) if is_filled_list else f"{key!r} ({_text(value)[:30]})")
    if unused:
        warn(f"{source}: only the table is read, and not {listed(unused, 8)}; give any that matters as an option")


def json_rows(text: str, source: Source) -> list[Row]:
    """The rows of the list that the file is, or of the one that is chosen among those that it holds."""
    values = _values_in(_document(text, source))
    tables = {key: value for key, value in values.items() if _is_nested(value)}
    if not tables:
        example = '[{"from": "A", "to": "B", "km": 2}, ...]'
        raise InputError(f"{source} holds no table; that is a list of records or of rows, as in {example}")
    if source.sheet is not None and "" in tables:
        raise InputError(f"{source} is one list, so it has no sheet {source.sheet!r}")
    title = chosen_title(list(tables), source)
    if title is None:
        require_one_table(list(tables), source)
        title = next(iter(tables))
    rows = _rows(tables[title], title, source)
    _warn_of_others(values, tables, rows, source)
    return rows
