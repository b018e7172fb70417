"""Open Matrix files: HDF5 with matrices under `data`, and the zones' ids under `lookup`."""

import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..values.extras import from_gis_extra
from ..values.labels import Labels, listed
from .sources import Source

if TYPE_CHECKING:
    import pandas as pd

_MOST_CELLS = 100_000_000
_SIDES = (("0", "row"), ("1", "col"))  # as Python and R say which side a lookup names


def is_omx(file: Source) -> bool:
    return file.is_of_format((".omx",), rb"^\x89HDF")


def datasets_in(file: Any, group: str) -> dict[str, Any]:
    """A group's datasets by name, without those that HDF5 links to or stores in other files."""
    h5py = from_gis_extra("h5py", "OMX")
    if not isinstance(file.get(group, getlink=True), h5py.HardLink):
        return {}
    own = {
        name: file[group][name]
        for name in file[group]
        if isinstance(file[group].get(name, getlink=True), h5py.HardLink)
    }
    return {
        name: each
        for name, each in own.items()
        if isinstance(each, h5py.Dataset) and not (each.external or each.is_virtual)
    }


def _chosen(file: Source, matrices: dict[str, Any]) -> Any:
    names = Labels(matrices, "matrix")
    if file.sheet is None and len(names) != 1:
        raise InputError(
            f"{file} holds {len(names)} matrices: {listed(map(repr, names))}; choose one with sheet= or --sheet",
            hints=[{"sheet": name} for name in names],
        )
    wanted = file.sheet or 0
    matrix = matrices[
        names[wanted if isinstance(wanted, int) and 0 <= wanted < len(names) else names.position(wanted, str(file))]
    ]
    if matrix.ndim != 2 or matrix.dtype.kind not in "fiu" or matrix.size > _MOST_CELLS:
        raise InputError(f"{file}: a matrix must be a table of numbers, with at most {_MOST_CELLS:,} cells")
    return matrix


def _first(value: Any) -> Any:
    """An attribute as a scalar. R stores one as an array of one element, and text as bytes."""
    value = np.ravel(value)[0] if np.size(value) else ""
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _serves(lookup: Any, size: int, axis: int) -> bool:
    said = [str(_first(value)).casefold() for name, value in lookup.attrs.items() if name.casefold() == "dim"]
    return lookup.shape == (size,) and not any(word.startswith(_SIDES[1 - axis]) for word in said)


def zone_lookups(lookups: dict[str, Any], size: int, axis: int) -> dict[str, list[Any]]:
    """The lookups that give a distinct id to each row (`axis` 0) or to each column (`axis` 1)."""
    fitting = {name: each[:].tolist() for name, each in lookups.items() if _serves(each, size, axis)}
    named = {
        name: [_first(zone) if isinstance(zone, bytes) else zone for zone in zones] for name, zones in fitting.items()
    }
    return {name: zones for name, zones in named.items() if len(set(zones)) == size}


def _zones(file: Source, lookups: dict[str, Any], shape: tuple[int, int], chosen: str | None) -> list[list[Any]]:
    sides = [zone_lookups(lookups, size, axis) for axis, size in enumerate(shape)]
    if chosen is not None:
        name = list(lookups)[Labels(lookups, "lookup").position(chosen, str(file))]
        if not any(name in side for side in sides):
            raise InputError(f"{file}: the lookup {name!r} does not have a different value for each zone")
        sides = [{name: side[name]} if name in side else side for side in sides]
    if not all(sides):
        warn(f"{file}: zones are numbered from 1, since it has no lookup")
    if ambiguous := [side for side in sides if len(set(map(tuple, side.values()))) > 1]:
        first, *others = map(repr, ambiguous[0])
        warn(
            f"{file}: zones are named by its lookup {first}, and not {listed(others)}; choose with lookup= or --lookup"
        )
    return [next(iter(side.values()), list(range(1, size + 1))) for side, size in zip(sides, shape)]


def _values(matrix: Any) -> Array:
    """The matrix with NaN for its NA value. The two are compared in single precision if either is stored so."""
    values, mark = matrix[:], _first(matrix.attrs.get("NA", np.nan))
    try:
        kind = np.float32 if np.float32 in (values.dtype, getattr(mark, "dtype", None)) else np.float64
        with np.errstate(over="ignore"):
            return np.where(values.astype(kind) == kind(mark), np.nan, values)
    except ValueError:  # a mark in words, such as "NA"
        return np.asarray(values, float)


def matrix_names(file: Source) -> list[str]:
    """The names of an OMX file's matrices; empty for any other file."""
    if not is_omx(file):
        return []
    with opened_omx(io.BytesIO(file.data), file) as opened:
        return list(datasets_in(opened, "data"))


@contextlib.contextmanager
def opened_omx(given: io.BytesIO | Path, name: object, mode: str = "r") -> Iterator[Any]:
    try:
        with from_gis_extra("h5py", "OMX").File(given, mode) as opened:
            yield opened
    except (OSError, KeyError, RuntimeError, TypeError) as error:
        raise InputError(f"{name} is not a whole OMX file: {error}") from None


def read_omx(file: Source, lookup: str | None = None) -> "pd.DataFrame":
    import pandas as pd

    with opened_omx(io.BytesIO(file.data), file) as opened:
        matrix = _chosen(file, datasets_in(opened, "data"))
        rows, columns = _zones(file, datasets_in(opened, "lookup"), matrix.shape, lookup)
        values = _values(matrix)
    return pd.DataFrame(values, pd.Index(rows, name="origin"), pd.Index(columns, name="destination"))
