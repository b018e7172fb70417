"""A GeoDataFrame of lines as links."""

import contextlib
import itertools
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ..links.links import ASSUMED_SPEEDS, BARRED, LEVELS, SHUT, Links
from ..links.options import LinkOptions
from ..links.tables import FROM, LINK_ID, REVERSE, TO, WEIGHT, link_ids, with_ways_back
from ..tables.ledger import Ledger
from ..values.labels import Labels
from .access import ACCESS_COLUMNS, Access, access_of
from .attributes import Attributes, HeaderPair, plain_columns
from .junctions import Pieces
from .levels import LEVEL_COLUMNS
from .measures import SPEED, Measures, is_a_total, measures_of, warn_of_unused_speeds
from .nodes import id_headers, streets_of
from .shapes import LayerGeometry
from .tags import HIGHWAY, tags_of, with_tags_unpacked
from .weights import chosen_weight, column_weights

_COLUMNS = (FROM, TO, LINK_ID, WEIGHT, REVERSE, SPEED, HIGHWAY, *ACCESS_COLUMNS, *LEVEL_COLUMNS)
_BOTH_WAYS_LISTED = 0.2  # the share of lines with a twin that runs back, from which a layer is plainly directed


def _link_ids(attributes: Attributes, streets: Pieces) -> Labels:
    found = attributes.find(LINK_ID)
    if len(streets.rows) != len(attributes):  # some lines were cut, and their pieces would share an id
        return Labels(range(len(streets.rows)), "link")
    return link_ids(attributes.table, found and found.ahead)


def _has_twin(streets: Pieces, lengths: Array, is_open: Array) -> Array:
    """Whether each piece is listed once more, open and the other way round."""
    keys = list(zip(*streets.ends.T.tolist(), lengths.round(2).tolist()))
    listed = set(itertools.compress(keys, is_open))
    return np.array([tail != head and (head, tail, length) in listed for tail, head, length in keys])


def _columns(
    attributes: Attributes, streets: Pieces, share: Array, weight: Hashable, ends: list[Hashable]
) -> dict[Hashable, Array]:
    """The attributes, each as [piece, direction]. Totals such as lengths are split among pieces by `share`."""
    table, own = attributes.table, {}
    is_cut = bool((share < 1).any())
    stems = {header: pair.name for pair in attributes.pairs for header in pair[1:]}
    for header in (header for header in table.columns if header not in ends):
        own[header] = table.attribute(header)[streets.rows]
        name = stems.get(header, header)
        if is_cut and (name == weight or is_a_total(name)) and table.is_numeric(header):
            with contextlib.suppress(InputError):
                own[header] = table.numbers(header, blank=np.nan, negative=True, infinite=True)[streets.rows] * share
    columns = {header: np.column_stack([cells, cells]) for header, cells in own.items()}
    for name, ahead, back in attributes.pairs:
        columns[ahead] = np.column_stack([own[ahead], own[back]])
        columns[back] = columns[ahead][:, ::-1]
        columns.setdefault(name, columns[ahead])
    if streets.levels.any():
        columns[LEVELS[0]], columns[LEVELS[1]] = streets.levels, streets.levels[:, ::-1]
    return columns


def _weighted(
    attributes: Attributes,
    streets: Pieces,
    measures: Measures,
    access: Access,
    options: LinkOptions,
    ids: list[Hashable],
) -> tuple[dict[Hashable, Array], str, Access]:
    """The links' columns, the name of the one that is the weight, and the access that its values leave."""
    totals = np.bincount(streets.rows, measures.lengths)[streets.rows]
    share = np.divide(measures.lengths, totals, out=np.ones(len(totals)), where=totals > 0)
    weight = chosen_weight(attributes, options, measures.columns)
    if isinstance(weight, HeaderPair):
        if weight.ahead in ids:
            raise InputError(
                f"{attributes.table.name}: column {weight.ahead!r} names a node, so it cannot be the weight"
            )
        weights, access = column_weights(attributes, attributes.use(weight, WEIGHT.key), access)
        weight, weights = weight.name, weights[streets.rows] * share[:, None]
    else:
        weights = measures.columns[weight]
        if weight == "minutes" and measures.speed is not None:
            attributes.use(measures.speed, SPEED.key)
    columns = _columns(attributes, streets, share, weight, ids)
    columns |= {name: values for name, values in measures.columns.items() if name not in attributes.headers}
    for column in options.for_traffic[1:]:
        if found := attributes.find(column):
            columns[column.key] = columns[found.ahead]
    is_open = access.is_open[streets.rows]
    columns[str(weight)] = np.where(is_open, weights, np.inf)
    if not is_open[:, 0].all():
        columns[BARRED] = ~is_open
    return columns, str(weight), access


def _with_ways_back(links: Links, columns: dict[Hashable, Array], has_twin: Array) -> Links:
    """Add a reverse link for each line that may be used backwards, unless the layer lists that itself."""
    ahead, back = columns[links.weight_name].T
    rows = np.flatnonzero(np.isfinite(back) & ~(has_twin & (ahead == back)))
    links = with_ways_back(links, rows, back[rows])
    return replace(links, attributes={name: np.append(cells[:, 0], cells[rows, 1]) for name, cells in columns.items()})


def links_of_lines(frame: Any, name: str, ledger: Ledger, options: LinkOptions) -> Links:
    geometry = LayerGeometry.of(frame, name)
    attributes = Attributes(with_tags_unpacked(plain_columns(frame)), name, ledger, (*_COLUMNS, *options.for_traffic))
    ids, tags = id_headers(attributes, options), tags_of(attributes)
    access = access_of(attributes, tags, "car" if options.for_traffic else options.mode)
    streets, nodes = streets_of(
        attributes, geometry, ids, access.is_open[:, 0] | access.is_open[:, 1], options.join_within
    )
    measures = measures_of(attributes, streets, geometry.ground, access, tags, options.mode)
    columns, weight, access = _weighted(attributes, streets, measures, access, options, ids or [])
    if options.weight is None and attributes.told(WEIGHT) is None and options.mode not in ("bicycle", "foot"):
        warn_of_unused_speeds(attributes, measures, weight)
    ahead = {header: cells[:, 0].copy() for header, cells in columns.items()}
    is_timed = SPEED.key in attributes.used.values()
    if measures.doubt and is_timed:
        warn(measures.doubt)
    may_warn_later = measures.doubt and not is_timed and "minutes" not in attributes.headers
    links = Links(
        nodes,
        _link_ids(attributes, streets),
        streets.ends[:, 0].copy(),
        streets.ends[:, 1].copy(),
        ahead[weight],
        weight,
        attributes=ahead,
        points=streets.points(),
        geographic=geometry.ground.geographic,
        shapes={link: line for link, line in enumerate(streets.lines) if len(line) > 2},
        notes={ASSUMED_SPEEDS: measures.doubt} if may_warn_later else {},
        crs=geometry.ground.crs,
    )
    attributes.harmless.update([BARRED, SHUT])
    attributes.close()
    has_twin = _has_twin(streets, measures.lengths, np.isfinite(links.weights))
    is_two_way = ids is None or options.undirected or options.mode == "foot"
    if access.is_directed or (is_two_way and attributes.pairs):
        return _with_ways_back(links, columns, has_twin)
    if not is_two_way and has_twin.mean() < _BOTH_WAYS_LISTED:
        option = "" if options.for_traffic else "say undirected=True or --undirected, or "
        warn(
            f"{name} has node ids and no direction, so every line is one-way, from its first node to its second. "
            f"For two-way streets, {option}add a 'oneway' column"
        )
    return replace(links, two_way=is_two_way)
