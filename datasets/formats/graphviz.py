"""Precedences written as arrows, `a -> b -> c`: a Graphviz digraph, or bare lines of the same form."""

import itertools
import re

from ...core.errors import InputError, warn
from ...reductions.common.files.sources import Source
from ...reductions.common.files.text import decode
from ...reductions.common.tables.grid import Grid
from ...reductions.common.units.notation import Notation

_QUOTED = r'"(?:\\.|[^"\\])*"'
_NAME = rf"{_QUOTED}|(?:[\w.]|-(?![->]))+"
_IGNORED = re.compile(rf"({_QUOTED})|/\*.*?\*/|(?://|#)[^\n]*|\[(?:{_QUOTED}|[^\]\"])*\]|:\w+", re.DOTALL)
_NAMES = rf"(?:{_NAME})(?:\s*,\s*(?:{_NAME}))*"
_TOKEN = re.compile(rf"->|--|\{{(?:[\s;,]|(?>{_NAME}))*\}}|{_NAMES}|\S")
_OPENING = re.compile(rb"(?im)^\W*(strict\s+)?digraph\b[^,]*\{|\A[^,;\t\n]*->[^,\t\n]*$")


def holds_arrows(file: Source) -> bool:
    is_text = b"\0" not in file.data[:2000]
    return file.suffix in (".dot", ".gv") or (is_text and _OPENING.search(file.data[:2000]) is not None)


def read_arrows(file: Source) -> Grid:
    """A table with a row for each arrow. An end may be several names, as in `a -> {b c}`."""
    text = decode(file, has_names=True)
    if re.search(r'->[^\n;\[]*\[[^\]]*\b(label|weight)\s*=\s*"?[-+]?\d', text):
        warn(f"{file}: the numbers on its arrows are not used; for lags, list the links in a table")
    text = _IGNORED.sub(lambda found: found[1] or " " + "\n" * found[0].count("\n"), text)
    rows, line, counted_to = [(0, ["predecessor", "successor"])], 1, 0
    tokens = list(_TOKEN.finditer(f";{text};"))
    for before, sign, after in zip(tokens, tokens[1:], tokens[2:]):
        if sign[0] not in ("->", "--"):
            continue
        line, counted_to = line + text.count("\n", counted_to, sign.start()), sign.start()
        ends = [[name.strip('"') for name in re.findall(_NAME, end[0])] for end in (before, after)]
        if sign[0] == "--" or not all(ends) or after[0] == "subgraph":
            raise InputError(f"{file}, line {line}: write each precedence as two names with an arrow, as in a -> b")
        rows += [(line, list(pair)) for pair in itertools.product(*ends)]
    if not rows[1:]:
        raise InputError(f"{file} has no precedences, such as a -> b")
    return Grid(str(file), rows, Notation("."), has_header=True)
