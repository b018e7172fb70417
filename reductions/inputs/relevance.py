"""Whether a column that went unused could have changed the answer. It is taken to, unless it plainly describes."""

import itertools
import re
from collections.abc import Iterable

from .headers import parsed_header
from .labels import is_missing

_PROSE = frozenset(
    """note comment remark description desc detail info address street road city town county state region country
    district area colour color email url website link contact title label name customer client company category
    tag author owner manager department dept material drawing finish phase section project highway surface geometry
    wkt shape bemerkung notiz kommentar adresse beschreibung farbe""".split()
)
_REFERENCES = frozenset(
    """id uid guid uuid ref reference code key index unnamed no nr num number phone telephone tel mobile fax zip
    postcode postal plz wbs sku osmid fid row serial invoice account""".split()
)
_NEUTRAL = frozenset("full short long line house post part item task activity job stop site node edge e mail".split())
_FLAGS = frozenset(
    "yes no y n true false t f 0 1 -1 0.0 1.0 x both forward backward reverse ft tf b open closed "
    "blocked ja nein".split()
)
_LINK_RULES = frozenset(
    """oneway way direction directed dir reverse back backward return closed closure close open blocked barred ban
    banned forbidden restricted restriction allowed access status active enabled passable turn penalty delay
    available""".split()
)
_SAMPLED = 2000


def _filled(cells: Iterable[object]) -> list[str]:
    filled = (str(cell).strip().casefold() for cell in cells if not is_missing(cell))
    return list(itertools.islice(filter(None, filled), _SAMPLED))


def _are_amounts(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[-+$€£]?[\d.,:e+ -]*\d ?([ap]m|h|min|days?)?|inf", cell) for cell in cells)


def could_matter(header: object, column: Iterable[object]) -> bool:
    cells, words = _filled(column), {word for word in parsed_header(str(header)).words if not word.isdigit()}
    if not cells:
        return False
    if words & _REFERENCES and words <= _REFERENCES | _PROSE | _NEUTRAL:
        return parsed_header(str(header)).unit is not None
    if words & _PROSE and words <= _PROSE | _NEUTRAL:
        return _are_amounts(cells)
    is_a_count_of_rows = cells in ([str(row + first) for row in range(len(cells))] for first in (0, 1))
    return not (words == {"column"} and is_a_count_of_rows)


def could_matter_to_routes(header: object, column: Iterable[object]) -> bool:
    """A network carries its other columns along as weights to choose from, so only a rule is a loss."""
    cells, words = _filled(column), set(parsed_header(str(header)).words)
    if not cells or (words & _REFERENCES and not words & _LINK_RULES):
        return False
    is_a_flag = set(cells) <= _FLAGS or any(re.search(r"(one|two|both)[ -]?way|closed", cell) for cell in set(cells))
    if is_a_flag and _are_amounts(cells):
        is_a_weight = parsed_header(str(header)).unit or words & {
            "weight",
            "cost",
            "toll",
            "lane",
            "b",
            "power",
            "time",
        }
        is_a_flag = not is_a_weight and not words & {"length", "distance", "capacity", "type"}
    return is_a_flag or bool(words & _LINK_RULES and not words & _PROSE)
