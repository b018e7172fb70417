"""What a command prints, and its exit status. Nothing here loads a solver."""

import re
import sys

from nicholson.reductions.common.answers.console import encodable

ANSWERED, NO_ANSWER, BAD_INPUT, CHECK_DISAGREES = range(4)


def _printable(text: str) -> str:
    """Labels come from files, and must not be able to drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def say(text: object) -> None:
    print(encodable(_printable(str(text)), sys.stdout), flush=True)


def complain(text: str) -> None:
    print(encodable(_printable(text), sys.stderr), file=sys.stderr)
