"""The resources that a table's activities need, and a second table of capacities."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ....core.errors import InputError, warn
from ...common.tables.grid import Grid
from ...common.tables.headers import NAMING, Column, Holds, header_key, parsed_header
from ...common.tables.layouts import Layout
from ...common.tables.ledger import Ledger
from ...common.tables.table import Table
from ...common.values.argument_types import Arguments
from ...common.values.frames import is_frame
from ...common.values.labels import listed, one_each
from ...common.values.words import NO, YES

RESOURCE = Column(
    "resources of each activity",
    "resource resources resource_names",
    also="assigned_to assignee equipment ressourcennamen ressources recursos",
    extra=NAMING + " needed required used",
    weak="who crew team",
    several=True,
)
UNITS = Column(
    "amount of its resource", "units", also="amount quantity qty need demand", extra="resource needed required"
)
ASSIGNMENTS = Column("load on each resource", "assignments")
_NAME = Column("resource", "resource name resource_name", extra=NAMING, holds=Holds.LABELS)
_CAPACITY = Column(
    "capacity", "capacity max_units", also="available availability limit count units quantity number", extra="max no"
)
_CAPACITIES = (Layout("capacities", "a row for each resource", (_NAME, _CAPACITY), may_turn=True),)
OPTION = "resources=True or --resources"

_FILLER = {"need", "needed", "required", "used", "number", "no", "unit", "demand"}
_MARKS = dict.fromkeys(YES, "1") | dict.fromkeys(NO, "0")
_AMOUNT = r"(?P<units>\d+(?:[.,]\d+)?) ?(?P<percent>%?)"
_OUT_OF = re.compile(r"([^;]+): ([\d.]+) of (\d[\d.]*|inf)(?=;|$)")
_FORMS = [
    re.compile(rf"(?P<name>.+?) ?[\[(]{_AMOUNT}[\])]"),
    re.compile(rf"(?P<name>.+?)(?: ?[:=×*] ?| x ?){_AMOUNT}"),
    re.compile(rf"{_AMOUNT}(?: ?[×*] ?| ?x | )(?P<name>\D.*)"),
]


def has_capacities(headers: Sequence[Hashable]) -> bool:
    """Whether a table is of resources, though its `from` and `to` might suggest links."""
    return bool(_NAME.among(headers) and _CAPACITY.among(headers))


def capacities_in(given: object, ledger: Ledger) -> dict[Hashable, Any]:
    """The capacities that `resources=` gives, as a mapping or as a table. True and False give none."""
    if isinstance(given, bool) or given is None:
        return {}
    if not isinstance(given, Grid) and not is_frame(given):
        if not hasattr(given, "items"):
            raise InputError("resources must be True, a mapping of capacities, or a table of resource and capacity")
        return one_each(given.items(), "the capacities")
    table = ledger.read(given, _CAPACITIES, "the capacities")
    (names,), header = table.labels(_NAME), table.find(_CAPACITY)
    for row, name in enumerate(names):
        if name in names[:row]:
            raise InputError(f"{table.row(row)}: {name!r} has a second capacity")
    cells = table.cells(header)
    table = table.with_columns({header: [str(cell or 0).rstrip("% ") for cell in cells]})
    values = table.numbers(header, infinite=True).tolist()
    return {name: value / (100 if "%" in str(cell) else 1) for name, value, cell in zip(names, values, cells)}


def _needs_in(cell: Any, known: dict[str, Hashable], usual: float) -> dict[Hashable, float]:
    """The needs in a cell such as "2 x crew; van". `known` has the names by their folded case, and gains new ones."""
    needs: dict[Hashable, float] = {}
    text = "" if cell is None else str(cell)
    parts = (
        [text] if text.casefold() in known else re.split(r"[;|\n]" if ";" in text else r"[,|\n](?![^\[(]*[\])])", text)
    )
    for part in filter(None, map(str.strip, parts)):
        found = None if part.casefold() in known else next(filter(None, (f.fullmatch(part) for f in _FORMS)), None)
        if found is None and (re.search(r"\[.*\d.*\]$", part) or part.casefold() in ("-", "none")):
            continue  # MS Project writes a material so, as in Sand[3 t]; it is used up and limits nothing
        name = found["name"] if found else part
        units = float(found["units"].replace(",", ".")) / (100 if found["percent"] else 1) if found else usual
        name = known.setdefault(name.casefold(), name)
        needs[name] = needs.get(name, 0) + units
    return needs


def _is_column_of(resource: Hashable, header: Hashable, table: Table) -> bool:
    """Whether a column holds the needs for one resource, as "Cranes needed" does, in numbers or ticks."""
    wanted = set(parsed_header(str(resource)).words)
    is_named = (
        header_key(header) == header_key(resource) or wanted <= set(table.header(header).words) <= wanted | _FILLER
    )
    has_another_role = header in (table.roles or {}) and header not in table.find_all(RESOURCE)
    if not is_named or not wanted or has_another_role:
        return False
    return table.is_numeric(header) or all(str(cell).casefold() in _MARKS for cell in table.cells(header) if cell)


def _with_stated_capacities(table: Table, given: Mapping[Hashable, Any]) -> tuple[Table, dict[Hashable, Any]]:
    """Take the capacities out of cells such as `crane: 1 of 2`. Those in `given` override them."""
    stated, plain = dict[Hashable, Any](), {}
    for header in table.find_all(RESOURCE):
        cells = table.cells(header)
        for name, _, capacity in (each for cell in set(map(str, cells)) for each in _OUT_OF.findall(cell)):
            stated[name.strip()] = float(capacity)
        plain[header] = [cell and _OUT_OF.sub(r"\1: \2", str(cell)) for cell in cells]
    own = {
        name: capacity
        for name, capacity in sorted(stated.items(), key=str)
        if str(name).casefold() not in (str(each).casefold() for each in given)
    }
    return table.with_columns(plain), own | dict(given)


def resources_in(table: Table, names: Sequence[Hashable], given: object, ledger: Ledger) -> Arguments:
    """The arguments `resources` and `needs`, from a column of names or from a column for each resource."""
    if given is False or given is None:
        for header in (header for header in table.find_all(RESOURCE) if any(table.cells(header))):
            ledger.set_aside(table, header, f"resources are ignored; to use them, say {OPTION}")
        ledger.set_aside(table, ASSIGNMENTS)
        ledger.set_aside(table, UNITS, f"resources are ignored; to use them, say {OPTION}")
        return {}
    table, capacities = _with_stated_capacities(table, capacities_in(given, ledger))
    known, needs = {str(name).casefold(): name for name in capacities}, [dict[Hashable, float]() for _ in names]
    own_columns = {
        header: name for name in capacities for header in table.columns if _is_column_of(name, header, table)
    }
    for header, name in own_columns.items():
        ledger.use(table, header, "need")
        ticked = table.with_columns(
            {header: [_MARKS.get(str(cell).casefold(), cell) for cell in table.columns[header]]}
        )
        for own, units in zip(needs, ticked.numbers(header, blank=0).tolist()):
            own.update({name: units} if units else {})
    headers = [header for header in table.find_all(RESOURCE) if header not in own_columns]
    if not headers and not own_columns:
        worded = [h for h in table.columns if h not in (table.roles or {}) and not table.is_numeric(h)]
        shared = [header for header in worded if len(set(map(str, table.sample(header)))) < len(table.sample(header))]
        raise InputError(
            f"{table.name} has no column of resources. Add one, with cells such as 'crane; crew x2'; or, where each "
            "resource has a column, give their capacities under the same names",
            hints=[{"columns": {RESOURCE.key: header}} for header in shared or worded],
        )
    for header in headers:
        texts = {str(cell) for cell in table.cells(header) if cell is not None}
        if texts and all(re.fullmatch(r"[\d.,]+", text) for text in texts) and not known.keys() & texts:
            raise InputError(
                f"{table.name}: {header!r} holds numbers; if they are needs, give it a capacity by that name"
            )
        for own, cell, usual in zip(needs, table.cells(header), table.numbers(UNITS, blank=1).tolist()):
            own |= _needs_in(cell, known, usual)
    for row, (own, cell) in enumerate(zip(needs, table.cells(ASSIGNMENTS))):
        loads = re.findall(r":(\d+(?:\.\d+)?)", str(cell or ""))  # GanttProject's id:percent, in the names' order
        if loads and len(loads) != len(own):
            raise InputError(f"{table.row(row)} has {len(own)} resources and {len(loads)} assignments")
        own.update(zip(list(own), (float(load) / 100 for load in loads)))
    unknown = list(dict.fromkeys(name for own in needs for name in own if name not in capacities))
    if unknown:
        warn(
            f"{table.name}: no capacity is given for {listed(map(repr, unknown))}, so there is taken to be one of each"
        )
    return {"resources": capacities | dict.fromkeys(unknown, 1), "needs": dict(zip(names, needs))}
