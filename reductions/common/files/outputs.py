"""Output files, written whole or not at all."""

import contextlib
import errno
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ....core.errors import InputError
from ..values.records import json_ready
from .parquet import require_pyarrow
from .paths import FilePath

PAGE_OUTPUTS = (".html", ".htm")


def _draft_beside(path: FilePath) -> tuple[Path, Path]:
    """The file that a path leads to, and an unused name in its folder."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    return target, target.with_name(f".{uuid.uuid4().hex}.part{Path(path).suffix.lower()}")


def _unwritable(path: FilePath, error: OSError) -> InputError:
    target, reason = _draft_beside(path)[0], error.strerror or str(error)
    # Windows denies access to a file that another program has open.
    if error.errno in (errno.EACCES, errno.EBUSY) and os.path.isfile(target) and os.access(target.parent, os.W_OK):
        is_locked = os.access(target, os.W_OK)
        reason = "it is locked; close it in Excel, or wherever it is open" if is_locked else "it is read-only"
    return InputError(f"{path} cannot be written: {reason}")


def require_writable(path: FilePath, suffixes: tuple[str, ...]) -> None:
    """Refuse a bad destination before any time is spent on solving."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    if suffix == ".parquet":
        require_pyarrow(path)
    target, draft = _draft_beside(path)
    try:
        if target.is_dir() or not target.parent.is_dir():
            raise InputError(f"{path} cannot be written: {'it is a folder' if target.is_dir() else 'no such folder'}")
        if target.is_file():
            target.open("rb+").close()
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def has_contents(path: FilePath) -> bool:
    target = Path(path).expanduser()
    return target.exists() and target.stat().st_size > 0


@contextlib.contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield the path of a draft beside `path`, which replaces it atomically if the block ends without an error."""
    target, draft = _draft_beside(path)
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    except UnicodeEncodeError as error:
        lacked = error.object[error.start]
        raise InputError(f"{path} cannot be written: its encoding has no character {lacked!r}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def write_page(path: FilePath, text: str) -> None:
    require_writable(path, PAGE_OUTPUTS)
    write_text(path, text)


def write_gif(path: FilePath, content: bytes) -> None:
    require_writable(path, (".gif",))
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_json(path: FilePath, data: Any) -> None:
    write_text(path, json.dumps(json_ready(data), ensure_ascii=False) + "\n")
