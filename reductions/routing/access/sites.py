"""Origins and destinations, with the amount at each: from a list, a mapping, a table or a layer."""

import contextlib
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError, warn
from ....core.runtime.compiled import Array
from ...common.files.sources import Source
from ...common.files.tables import read_grid
from ...common.stops.rules import LATITUDE, LONGITUDE, NAME, X, Y
from ...common.tables.headers import NAMING, Column, is_unnamed
from ...common.tables.layouts import Layout
from ...common.tables.ledger import ColumnChoices, HeaderChoice, Ledger
from ...common.tables.relevance import could_matter
from ...common.tables.table import Table
from ...common.tables.table_keys import means
from ...common.values.amounts import amounts
from ...common.values.labels import listed
from ..reading.points import coordinates_in, holds_points, is_a_table, layouts_of_points, point_names, table_of_places
from ..search.locating import Role, at_nodes
from ..search.router import Places, Router

NODE = Column(
    "node",
    "node node_id",
    also="osmid junction vertex",
    extra=NAMING,
    weak="place id zone origin destination name",
    names_rows=True,
)
AT_NODES = Layout("nodes", "a row for each node", (NODE,))
PURPOSES = ("latitude", "longitude", "x", "y", "name", "node", "amount")
_AMOUNT = Column("amount", "amount weight opportunities count quantity", extra="total no number")
_JOBS = Column("jobs", "jobs employment workplaces employees", extra="total no number")
_PEOPLE = Column("population", "population pop residents inhabitants people households", extra="total no number")
_SIZE = Column("size", "size capacity beds seats places pupils students doctors", extra="total no number")


class Sites(NamedTuple):
    """Origins or destinations on the network, with the opportunities or the weight at each."""

    places: Places
    amounts: Array
    amount_name: Hashable = None
    shapes: list[Any] | None = None  # of a layer's rows, in degrees


class SiteOptions(NamedTuple):
    """How to read the origins or the destinations. If `has_amounts`, then `amount` may name their column."""

    role: Role
    has_amounts: bool = False
    amount: Hashable = None
    columns: ColumnChoices | None = None
    header: HeaderChoice = None
    side: str | None = None  # where it does not follow from the role, as for origins that are travelled towards

    @property
    def key(self) -> str:
        return self.side or ("origins" if self.role == Role.SOURCE else "destinations")

    @property
    def noun(self) -> str:
        return f"the {self.key}"


def is_a_table_of_sites(file: Source) -> bool:
    """Whether a file is a table or a layer of places, and not a bare list of nodes."""
    return holds_points(file) or any(NODE.among(row) or len(row) > 1 for row in read_grid(file).top())


def _amount_header(table: Table, asked: SiteOptions, ledger: Ledger) -> Hashable:
    """The column of amounts, or None if every row counts as one."""
    told = ledger.told.for_table(asked.key, "").columns
    named = told.get("amount", [None])[0] if asked.amount is None else asked.amount
    if named is not None:
        return table.require(_AMOUNT, named)
    free = [header for header in table.columns if header not in (table.roles or {}) and header not in table.index]
    numeric = [
        header
        for header in free
        if not is_unnamed(header)
        and table.is_numeric(header)
        and NODE.rank(header) is None
        and could_matter(header, table.columns[header])
    ]
    usual, other = (_PEOPLE, _JOBS) if asked.role == Role.SOURCE else (_JOBS, _PEOPLE)
    known = _AMOUNT.among(numeric) or usual.among(numeric) or _SIZE.among(numeric) or other.among(numeric)
    candidates = known or numeric
    if len(candidates) > 1:
        raise InputError(
            f"{table.name}: the amount could be any of the columns {listed(map(repr, candidates))}; say which with "
            "amount= or --amount, or give a mapping from places to amounts",
            hints=[{"columns": {"amount": header}} for header in candidates],
        )
    if candidates and not known:
        warn(
            f"{table.name}: column {candidates[0]!r} is taken as the amount at each place; confirm that with amount= "
            "or --amount, or leave the column out to count the places"
        )
    return next(iter(candidates), None)


def _in_table(router: Router, given: object, asked: SiteOptions) -> Sites:
    ledger = Ledger(asked.columns, header=asked.header)
    for side, _, purpose in (name.rpartition(".") for name in ledger.told.columns):
        if purpose not in PURPOSES:
            raise InputError(f"no column of places can serve as {purpose!r}; the purposes are {listed(PURPOSES)}")
        if side and not (means(side, "origins") or means(side, "destinations")):
            raise InputError(f"there is no table {side!r}; the tables here are origins, destinations")
    at_points = layouts_of_points("points", optional=(NAME,)) if router.links.is_a_map else ()
    table, shapes = table_of_places(given, asked.noun, (*at_points, AT_NODES), ledger)
    if table.has(LATITUDE, LONGITUDE) or table.has(X, Y):
        points = list(map(tuple, coordinates_in(table, router.links).tolist()))
        places = router.located(points, asked.role, point_names(table))
    else:
        others = [header for header in table.called("name") if header != table.find(NODE)]
        names = table.cells(others[0]) if others else None
        nodes = table.labels(NODE)[0]
        if router.links.is_a_map and nodes and all(router.links.nodes.find(node) is None for node in nodes):
            with contextlib.suppress(InputError):  # so that the advice looks for coordinates
                table_of_places(given, asked.noun, at_points, ledger)
            raise InputError(f"{table.name} names no node of the network, and {table.lacks(LATITUDE)}")
        places = router.located(nodes, asked.role, names)
    header = _amount_header(table, asked, ledger) if asked.has_amounts else None
    sizes = np.ones(len(table)) if header is None else table.numbers(header, blank=np.nan)
    if np.isnan(sizes).any():
        warn(f"{table.cell(int(np.isnan(sizes).argmax()), header)} is empty; blanks are taken as 0")
    return Sites(places, np.nan_to_num(sizes), header, shapes or None)


def sites_of(router: Router, given: Any, asked: SiteOptions) -> Sites:
    """The sites that an argument names. None stands for every node, and a place without an amount counts as one."""
    if isinstance(given, Sites):
        return given
    nodes = router.links.nodes
    is_one = nodes.find(given) is not None or (isinstance(given, tuple) and _is_a_lone_point(router, given))
    if not is_one and is_a_table(given):
        return _in_table(router, given, asked)
    if asked.amount is not None:
        raise InputError(f"amount= names a column, and {asked.noun} are not a table")
    if given is None:
        every = Places(list(nodes), at_nodes(np.arange(len(nodes))), np.full((len(nodes), 2), np.nan))
        return Sites(every, np.ones(len(nodes)))
    if is_one or isinstance(given, str | int):
        return Sites(router.located([given], asked.role), np.ones(1))
    is_a_series = hasattr(given, "items") and not isinstance(given, Mapping)
    if not hasattr(given, "items") or (is_a_series and _lists_places(given, asked)):
        places = router.located(given, asked.role)
        return Sites(places, np.ones(len(places.names)))
    keys = list(given.keys())
    values = given.tolist() if is_a_series else list(given.values())
    if _names_places(router, keys, values, asked):
        return Sites(router.located(values, asked.role, keys), np.ones(len(keys)))
    sizes = amounts(values, lambda at: f"the amount at {keys[at]!r}")
    return Sites(router.located(keys, asked.role), sizes, getattr(given, "name", None))


def _is_a_lone_point(router: Router, given: tuple[object, ...]) -> bool:
    return router.is_point(given) and any(isinstance(part, float) for part in given)


def _lists_places(series: Any, asked: SiteOptions) -> bool:
    """Whether a Series holds places, as a table's column of nodes does, and not amounts by place."""
    counts_rows = series.index.name is None and series.index.dtype.kind in "iu"
    is_numeric = series.dtype.kind in "fiub"
    return bool(counts_rows and (not is_numeric or not asked.has_amounts or NODE.rank(series.name) is not None))


def _names_places(router: Router, keys: list[Any], values: list[Any], asked: SiteOptions) -> bool:
    """Whether a mapping is from names to places, and not from places to amounts."""
    if any(isinstance(value, str | tuple | list | np.ndarray) for value in values):
        return True
    are_names = not asked.has_amounts and all(
        isinstance(key, str) and router.links.nodes.find(key) is None for key in keys
    )
    has_numbered_nodes = isinstance(router.links.nodes[0], int)
    return are_names and has_numbered_nodes and all(router.links.nodes.find(value) is not None for value in values)
