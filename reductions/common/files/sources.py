"""Where input comes from: a path, an open file or standard input; compressed or not; and of which format."""

import bz2
import contextlib
import copy
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import IO

from ....core.errors import InputError
from ..tables.attempts import remembered
from .paths import FilePath

Readable = FilePath | IO[str] | IO[bytes]

MOST_BYTES = 256_000_000
_MOST_PACKING = 150  # real networks pack about 5 to 1, and only small files may do far better
_ALWAYS_UNPACKED = 16_000_000
# A stream has no suffix, so its first bytes must tell.
_GEOJSON = rb'"type"\s*:\s*"FeatureCollection"|"features"\s*:\s*\[\s*\{\s*"geometry"'  # or with its keys sorted
_SIGNATURES = {
    ".geojson": _GEOJSON,
    ".json": rb'^(\xef\xbb\xbf)?\s*(\[\s*[\[{]|\{\s*")',
    ".xml": rb"<Project\b",
    ".alb": rb"<number of tasks>",
    ".sm": rb"jobs \(incl",
    ".min": rb"(^|\n)p min ",
    ".in2": rb"\n-1 ?, ?-1",
    ".xls": rb"^\xd0\xcf\x11\xe0",
    ".ods": rb"^PK\x03\x04.{,200}opendocument\.spreadsheet",
    ".xlsx": rb"^PK\x03\x04",
    ".parquet": rb"^PAR1",
}
_BINARY_FORMATS = {
    b"SQLite format 3": "a GeoPackage (.gpkg) or another SQLite database",
    b"\x89HDF": "an OMX matrix (.omx) or another HDF5 file",
    b"\x00\x00\x27\x0a": "a shapefile (.shp)",
    b"PK\x03\x04": "a zip archive or a workbook",
    b"PAR1": "a Parquet table",
    b"ARROW1": "an Arrow or Feather table",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a PNG picture",
    b"\x80\x04\x95": "a pickle, which is never opened,",
    b"\x80\x05\x95": "a pickle, which is never opened,",
    b"\x93NUMPY": "a NumPy array (.npy)",
}


def require_unpackable(name: object, packed: int, unpacked: int) -> None:
    """Refuse a compressed file that would expand implausibly far, before memory is spent on it."""
    most = min(MOST_BYTES, max(_ALWAYS_UNPACKED, _MOST_PACKING * packed))
    if unpacked > most:
        raise InputError(f"{name} unpacks to over {most // 10**6} MB, the limit for a packed file of its size")


def _unpacked(data: bytes, name: str) -> bytes:
    is_gzip = data.startswith(b"\x1f\x8b")
    if not is_gzip and not re.match(rb"BZh[1-9](1AY&SY|[^ -~])", data):
        return data
    file = io.BytesIO(data)
    try:
        with gzip.open(file) if is_gzip else bz2.open(file) as packed:
            while packed.read(1 << 20):  # measure first, holding nothing
                require_unpackable(name, file.tell(), packed.tell())
        return gzip.decompress(data) if is_gzip else bz2.decompress(data)
    except (EOFError, OSError, zlib.error):
        kind = "a truncated or damaged gzip file" if is_gzip else "a bzip2 file (.bz2) that cannot be unpacked"
        raise InputError(f"{name} is {kind}") from None


class Source:
    """One input, with the user's choices of sheet and encoding. It prints as its name, and is read once."""

    def __init__(self, given: Readable, *, sheet: str | int | None = None, encoding: str | None = None) -> None:
        self.sheet, self.encoding, self.path = sheet, encoding, None
        if isinstance(given, str | os.PathLike) and str(given) != "-":
            self.name, self.path = str(given), Path(os.path.expanduser(given))
            if not os.path.exists(self.path):
                raise InputError(f"{given}: there is no such file")
        elif isinstance(given, str | os.PathLike):
            self.name, self._stream = "standard input", getattr(sys.stdin, "buffer", sys.stdin)
        elif hasattr(given, "read"):
            name = getattr(given, "name", None)
            self.name, self._stream = name if isinstance(name, str) and name else "the open file", given
        else:
            raise InputError(f"expected the path of a file or an open file, not {type(given).__name__}")

    @classmethod
    def of(cls, given: "Readable | Source") -> "Source":
        return given if isinstance(given, Source) else cls(given)

    def __str__(self) -> str:
        return self.name

    @property
    def is_folder(self) -> bool:
        return self.path is not None and self.path.is_dir()

    def inside(self, name: str) -> "Source":
        assert self.path is not None
        return Source(self.path / name, encoding=self.encoding)

    def with_sheet(self, sheet: str | int | None) -> "Source":
        other = copy.copy(self)
        other.sheet, other.data = sheet, self.data
        return other

    @cached_property
    def _named_suffix(self) -> str:
        suffix = Path(re.sub(r"\.(gz|bz2)$", "", self.name.lower()).replace(".osm.xml", ".osm")).suffix
        return ".geojson" if suffix == ".json" and self._begins_like(_GEOJSON) else suffix

    def _begins_like(self, sign: bytes) -> bool:
        return not self.is_folder and re.search(sign, self.data[:100_000], re.DOTALL) is not None

    def is_of_format(self, suffixes: tuple[str, ...], sign: bytes) -> bool:
        """Whether the file has one of these suffixes or, if it has no suffix, the pattern `sign` in its first bytes."""
        return self._named_suffix in suffixes if self._named_suffix else self._begins_like(sign)

    @cached_property
    def suffix(self) -> str:
        """The suffix in lower case, without any `.gz` or `.bz2`. If the name has none, the content suggests one."""
        return self._named_suffix or next(
            (suffix for suffix, sign in _SIGNATURES.items() if self._begins_like(sign)), ""
        )

    def _read(self) -> bytes:
        if self.path is None:
            content = remembered(id(self._stream), lambda: self._stream.read(MOST_BYTES + 1))
            if isinstance(content, str):
                self.encoding = "utf-8"
                return content.encode("utf-8", "replace")
            return bytes(content)
        with self.path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > MOST_BYTES:
                raise InputError(f"{self} is larger than the limit of {MOST_BYTES // 10**6} MB")
            return file.read(size or MOST_BYTES + 1)

    @cached_property
    def data(self) -> bytes:
        try:
            data = self._read()
        except OSError as error:
            raise InputError(f"{self} cannot be read: {error.strerror or error}") from None
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{self} cannot be read: {error}") from None
        if len(data) > MOST_BYTES:
            raise InputError(f"{self} is larger than the limit of {MOST_BYTES // 10**6} MB")
        return _unpacked(data, self.name)

    def require_no_binary_format(self) -> None:
        for sign, kind in _BINARY_FORMATS.items():
            if self.data.startswith(sign):
                raise InputError(f"{self} is {kind} and cannot serve here; export what is needed as CSV")
        if self.sheet is not None:
            raise InputError(f"{self} is not a workbook, so it has no sheet {self.sheet!r}")


@contextlib.contextmanager
def naming(*sources: Source | str | None) -> Iterator[None]:
    """Put the first file's name on errors that come from validating what it holds, unless they name one already."""
    try:
        yield
    except InputError as error:
        if not any(str(source) in str(error) for source in sources if source is not None):
            error.args = (f"{sources[0]}: {error.args[0]}",)
        raise
