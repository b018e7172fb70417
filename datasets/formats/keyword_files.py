"""The layout that TSPLIB and VRPLIB share: keywords with values, and sections of numbers."""

import re
from collections.abc import Collection

import numpy as np

from ...core.errors import InputError, warn
from ...core.runtime.compiled import Array
from ...reductions.common.files.lines import Lines
from ...reductions.common.values.amounts import amounts

_REMARKS = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "BEST_SOLUTION", "OPTIMUM")
_OF_EVERY_FILE = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")


class KeywordFile:
    """The `KEY: value` lines, and the positions of the lines in each section."""

    def __init__(self, lines: Lines, known_sections: Collection[str], most_nodes: int) -> None:
        self.lines, self.path = lines, lines.path
        self.keys: dict[str, tuple[int, str]] = {}
        self.sections: dict[str, list[int]] = {}
        section: list[int] | None = None
        for index, text in lines:
            keyword = re.match(r"(?!(?:inf|nan)\b)([a-z_]+)\s*:?\s*(.*)", text, re.IGNORECASE)
            name = keyword[1].upper() if keyword else ""
            if name == "EOF":
                if any(re.match(r"(?i)\w+_SECTION|\w+\s*:", later) for later in lines.texts[index + 1 :]):
                    warn(f"{lines.place(index)}: the keywords and sections after EOF are not used")
                break
            is_changed = keyword and name in self.keys and self.keys[name][1] != keyword[2] and name not in _REMARKS
            if is_changed or name in self.sections:
                warn(f"{lines.place(index)}: {name} is given again, and only the last is used")
            if keyword and name.endswith("_SECTION"):
                if name not in known_sections:
                    raise lines.error(index, f"{name} is not supported")
                section = self.sections[name] = [index] if keyword[2] else []
                lines.texts[index] = keyword[2]
            elif keyword and (section is None or ":" in text):
                self.keys[name] = (index, keyword[2])
            elif section is None:
                raise lines.error(index, f"expected 'KEYWORD: value' or a section, not {text[:60]!r}")
            else:
                section.append(index)
        self.size = lines.count(*self.key("DIMENSION"), "DIMENSION", most_nodes, least=1)

    def key(self, name: str, default: str | None = None) -> tuple[int, str]:
        """The position of a keyword's line, and the first word of its value in capitals."""
        index, value = self.keys.get(name, (0, default or ""))
        if not value:
            raise InputError(f"{self.path} has no {name} line, which a TSPLIB or VRPLIB file needs")
        if re.match(r"[\d.]+\s+\d", value):
            raise self.lines.error(index, f"{name} takes one number, not {value[:60]!r}")
        return index, value.split()[0].upper()

    def __contains__(self, name: str) -> bool:
        return name in self.keys or name in self.sections

    def warn_of_unused(self, keywords: Collection[str], outcome: str) -> None:
        """Name each keyword that is not among these, and weights that the file's own type overrules."""
        for name, (index, _) in self.keys.items():
            if name not in (*_REMARKS, *_OF_EVERY_FILE, *keywords):
                warn(f"{self.lines.place(index)}: the keyword {name} is not used; {outcome} without it")
        index, measure = self.key("EDGE_WEIGHT_TYPE")
        if measure != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in self:
            advice = "to use it, make that EXPLICIT"
            warn(f"{self.lines.place(index)}: EDGE_WEIGHT_SECTION is not used, since the type is {measure}; {advice}")

    def section(self, name: str) -> list[int]:
        if name not in self.sections:
            raise self.lines.truncated(f"there is no {name}")
        return self.sections[name]

    def points(self, name: str, axes: int) -> tuple[list[int], Array]:
        """The node numbers of a section, and its [node, axis] coordinates."""
        rows = self.section(name)
        if len(rows) != self.size:
            raise self.lines.truncated(f"DIMENSION is {self.size} and {name} has {len(rows)} points")
        values = self.lines.grid(rows, 1 + axes, f"a number and {axes} coordinates")
        numbers = self.lines.positions(rows, values[:, :1], 2.0**53, "node", first=0)[:, 0].tolist()
        place = self.lines.place
        return numbers, amounts(values[:, 1:], lambda at: f"{place(rows[at // axes])}: a coordinate", negative=True)

    def matrix(self, is_sop: bool) -> Array:
        """The full matrix of EDGE_WEIGHT_SECTION. An SOP file may repeat the dimension before its weights."""
        size, (index, form) = self.size, self.key("EDGE_WEIGHT_FORMAT")
        shape = re.fullmatch(r"FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", form)
        if shape is None:
            raise self.lines.error(index, f"EDGE_WEIGHT_FORMAT {form} is not one of TSPLIB's matrix forms")
        values = np.concatenate([[], *(self.lines.numbers(row) for row in self.section("EDGE_WEIGHT_SECTION"))])
        wanted = size * size if shape[1] is None else size * (size + (1 if shape[2] else -1)) // 2
        if is_sop and len(values) > 0 and values[0] == size:
            values = values[1:]
        if len(values) != wanted:
            raise self.lines.truncated(f"a {form} of DIMENSION {size} has {wanted:,} weights, not {len(values):,}")
        if shape[1] is None:
            return values.reshape(size, size)
        # One triangle by columns lists the same cells as the other by rows.
        lower = np.tri(size, k=0 if shape[2] else -1, dtype=bool)
        cells = lower if (shape[1] == "LOWER") == (shape[3] == "ROW") else lower.T
        matrix = np.zeros((size, size))
        matrix[cells] = matrix.T[cells] = values
        return matrix
