"""Adjacency lists, as lines such as `A: B 3, C 4` or as a JSON object, turned into a grid with a row for each link."""

import json
import re
from typing import Any

from ...common.files.sources import Source
from ...common.files.text import decode
from ...common.tables.grid import Grid
from ...common.units.notation import Notation

Link = tuple[int, str, str, dict[str, Any]]  # its line, its ends and its attributes

_OPENING = re.compile(rb"(?:\s|#.*\n)*+[^\n,:{\[]+:\s")
_JSON_OPENING = re.compile(rb'[^"\[]{0,20}\{\s*"[^"]*"\s*:\s*[{\[]')
_NEIGHBOUR = re.compile(r"(?:\([^()]*\)|[^,;()])+")
_WEIGHTED = re.compile(r"\(?([^:=(),]*[^\s:=(),])[\s:=(,]+(-?\d+(?:\.\d+)?)\)?")


def _in_text(text: str) -> list[Link]:
    lines = [(at, line) for at, line in enumerate(text.split("\n"), 1) if line.strip()[:1] not in ("", "#")]
    nodes, items = set(), list[tuple[int, str, str]]()
    for at, line in lines:
        node, colon, rest = map(str.strip, line.partition(":"))
        if not colon:
            return []
        nodes.add(node)
        items += [(at, node, item.strip()) for item in _NEIGHBOUR.findall(rest) if item.strip()]
    if all(item in nodes or re.fullmatch(r"\w+", item) for *_, item in items):
        links: list[Link] = [(at, node, item, {}) for at, node, item in items]
    else:
        found = ((at, node, _WEIGHTED.fullmatch(item)) for at, node, item in items if len(item) < 200)
        links = [(at, node, parts[1], {"weight": parts[2]}) for at, node, parts in found if parts]
    # `1: 2 3` may list two neighbours, and `A: B 3 C 4` does not lead to a node "B 3 C".
    is_unclear = all(re.fullmatch(r"[\d\s:]+", line) for _, line in lines) or any(
        head not in nodes and re.search(r"\d\s", head) for _, _, head, _ in links
    )
    return [] if is_unclear or len(links) < len(items) or nodes.isdisjoint(link[2] for link in links) else links


def _in_json(text: str) -> list[Link]:
    links: list[Link] = []
    try:
        nodes = json.loads(text, object_pairs_hook=tuple, parse_int=str, parse_float=str)  # keeps repeated keys
        for at, (node, neighbours) in enumerate(nodes, 1):
            if not isinstance(neighbours, list | tuple):
                return []
            for item in neighbours:
                head, value = (item, ()) if isinstance(item, str) else item
                links.append((at, node, head, dict(value) if isinstance(value, tuple) else {"weight": value}))
    except (ValueError, TypeError, RecursionError):
        return []
    if not all(isinstance(cell, str | bool) for _, _, head, own in links for cell in (head, *own.values())):
        return []
    names, heads = {node for node, _ in nodes}, {link[2] for link in links}
    is_a_table = len(links) == len(names) * len(heads)  # a matrix, of which either side could be the rows
    return [] if is_a_table or names.isdisjoint(heads) else links


def adjacency_grid(file: Source) -> Grid | None:
    """None unless the whole file is an adjacency list, in which some neighbour has an entry of its own."""
    opening = file.data[:5000]
    is_json = _JSON_OPENING.match(opening) is not None
    if file.sheet is not None or b"\0" in opening or not (is_json or _OPENING.match(opening)):
        return None
    links = (_in_json if is_json else _in_text)(decode(file, has_names=True))
    if not links:
        return None
    keys = list(dict.fromkeys(key for *_, own in links for key in own))
    rows = [(at, [tail, head, *(str(own.get(key, "")) for key in keys)]) for at, tail, head, own in links]
    noun = "entry" if is_json else "line"
    return Grid(str(file), [(0, ["node1", "node2", *keys]), *rows], Notation("."), row_noun=noun, has_header=True)
