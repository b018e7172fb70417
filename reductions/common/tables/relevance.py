"""Whether an unused column could have changed the answer, and so deserves a warning. Plain descriptions do not."""

import itertools
import re
from collections.abc import Hashable, Iterable

from ..values.words import NO, YES, word_in
from .headers import is_unnamed, parsed_header
from .table import Table

_PROSE = frozenset(
    """note comment remark description desc detail info address street road city town county state region country
    district area colour color email url website link contact title label name customer client company category
    tag author owner manager department dept material drawing finish phase section project highway surface geometry
    wkt shape bemerkung notiz kommentar adresse beschreibung farbe instruction memo recipient bezeichnung kunde ort
    summary""".split()
)
_REFERENCES = frozenset(
    """id uid guid uuid ref reference code key index unnamed no nr num number phone telephone tel mobile fax zip
    postcode postal plz wbs sku osmid fid row serial invoice account""".split()
)
# Whatever else a header says, these mark it as free text.
_FREE_TEXT = frozenset(
    "text note comment remark description desc address instruction phone telephone email postcode".split()
)
_NEUTRAL = frozenset(
    """full short long line house post part item task activity job stop site node edge e mail order delivery product
    sale po tracking shipment store place location lane route link element work operation op step""".split()
)
_FLAGS = (YES | NO) - {"none"} | set("-1 both forward backward reverse ft tf b open closed blocked".split())
_LINK_RULES = frozenset(
    """oneway direction directed dir reverse backward closed closure close open blocked barred ban banned forbidden
    prohibited restricted restriction allowed allow access accessible status active enabled passable turn penalty delay
    available private barrier gated seasonal conditional maxheight maxweight maxwidth
    clearance pedestrianised drivable driveable routable nonped""".split()
)
_TABLE_RULES = _LINK_RULES | {"way", "back", "return"}
_MAP_RULES = _LINK_RULES | set(
    "construction gate permit mode pedestrian car motorcar motor vehicle vehicular truck hgv".split()
)
_MAP_NAMES = frozenset(
    """name nm label title alias ref reference id ids uid guid uuid fid gid objectid globalid toid osmid key no nr num
    number geometry wkt address zip postcode url source created modified updated date version editor user strasse nom
    nombre""".split()
)
_MAP_DESCRIPTIONS = frozenset(
    """type class classification fclass category function form kind hierarchy highway surface material structure bridge
    tunnel lit sidewalk junction service reversed lane width note comment remark description desc street road city town
    county state region country district ward borough area owner jurisdiction colour color loop fictitious trunk primary
    toll cost weight time length distance capacity speed b power alpha beta layer level facility parking""".split()
)
_DIRECTION_CELLS = re.compile(r"(one|two|both)[ _-]?way|closed")
_NO_ROAD_CELLS = re.compile(
    r"private|restricted|no (access|entry)|pedestrian|foot(way|path|bridge)|cycle ?(way|path|track)|construction|only|"
    r"\b(path|trail|steps|stairs|walkway|sidewalk|railway|river|proposed|planned)\b"
)
_MOST_CODES, _LONGEST_CODE = 12, 4
# Under these headers, a column of 0 and 1 holds numbers and not flags.
_LINK_NUMBERS = frozenset("weight cost toll lane b power time length distance capacity type".split())
# Text under any of these headers, or with any of these words in it, may say who does what, when, or whether at all.
_RULE_HEADERS = frozenset(
    """operator worker staff driver vehicle van truck lorry crew team contractor trade gang skill resource
    machine equipment tooling fixture side zone station group family day shift slot window when time hour
    period deadline due open close priority urgent must need only before after precede follow depend
    constraint rule restriction optional mandatory fixed allowed forbidden pickup start end route mode via
    direction unit""".split()
)
_RULE_CELLS = re.compile(
    r"\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?s?\b|\b(am|pm|mornings?|afternoons?|evenings?|nights?|"
    r"first|last|before|after|only|must|optional|urgent|closed|cancell?ed|done|completed?|hold|pick.?up|collection|"
    r"supply|demand)\b|\d:\d\d"
)
_OF_THE_PAST = frozenset("last created updated modified entered".split())
_SAMPLED = 2000
_CRASH_TIME = re.compile(r"crash(ed|ing)?( time| duration)?")
_OSM_MARKS = re.compile(r"highway|fclass|amenity|osm_?id|@id|other_tags|addr:.*")
_OSM_ELEMENT = re.compile(r"(node|way|relation)(/\d+)?")
# OpenStreetMap's keys that describe a way or a place, or that bind only those whom we never route.
_OSM_DESCRIPTIONS = """horse ski snowmobile mtb moped mofa motorcycle bus psv taxi tram trolleybus emergency dog
    agricultural hazmat boat golf_cart wheelchair stroller abutters bicycle_road cyclestreet bridge tunnel covered
    cutting embankment crossing crossing_ref cycleway footway sidewalk shoulder busway segregated expressway
    dual_carriageway priority_road overtaking lane_markings lit surface smoothness tracktype sac_scale trail_visibility
    incline handrail ramp step_count tactile_paving kerb traffic_calming traffic_sign traffic_signals noexit noname
    informal indoor level layer width est_width height min_height ele lcn rcn ncn nhs hfcs railway electrified gauge
    voltage frequency public_transport destination placement fixme note source created_by check_date start_date
    timestamp version changeset uid element element_type osm_type nodes ways wikidata wikipedia wikimedia_commons
    image mapillary amenity shop tourism leisure office craft healthcare historic heritage natural landuse man_made
    building entrance brand operator network cuisine religion denomination sport fee charge atm dispensing takeaway
    delivery drive_through self_service outdoor_seating indoor_seating smoking reservation internet_access
    air_conditioning toilets changing_table organic second_hand bulk_purchase vending bench shelter bin backrest
    supervised parking park_ride stars rooms beds drinking_water brewery bar house_number"""
SHAPEFILE_LETTERS = 10  # a shapefile cuts the name of a field to this many
_OSM_HARMLESS = {spelling for key in _OSM_DESCRIPTIONS.split() for spelling in (key, key[:SHAPEFILE_LETTERS])}
_OSM_RULES = _MAP_RULES - {"turn"} | set("foot bicycle motor_vehicle maxspeed maxlength opening_hours".split())
# Exports write these prefixes with an underscore in place of the colon.
_OSM_PREFIX = re.compile(r"(addr|tiger|gnis|source|name|ref|brand|building|roof|contact|payment|diet|check_date)_.*")


def _filled(cells: Iterable[object]) -> list[str]:
    return list(itertools.islice(filter(None, map(word_in, cells)), _SAMPLED))


def _are_amounts(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[-+$€£]?[\d.,:e+ -]*\d ?([ap]m|h|min|days?)?|inf", cell) for cell in cells)


def _is_from_osm(table: Table) -> bool:
    if any(_OSM_MARKS.fullmatch(str(header)) for header in table.columns):
        return True
    ids = (header for header in ("id", "element", "element_type", "osm_type") if header in table.columns)
    return any(_OSM_ELEMENT.fullmatch(str(cell)) for header in ids for cell in table.sample(header)[:1])


def _is_a_harmless_tag(key: str) -> bool:
    """True of `lit`, `name:de` and `oneway:bus`; false of `oneway:conditional`, and of a column that the user added."""
    first, *rest = key.lstrip("@").split(":")
    if first in _OSM_RULES:
        return not _OSM_HARMLESS.isdisjoint(rest)
    is_namespaced = re.fullmatch(r"[a-z_]+(:[\w-]+)+", key)
    return first in _OSM_HARMLESS or bool(is_namespaced or _OSM_PREFIX.fullmatch(key))


def is_known_harmless(table: Table, header: Hashable) -> bool:
    """True of a crash time, which shortens nothing without its cost, and of OpenStreetMap's descriptive tags."""
    if _CRASH_TIME.fullmatch(" ".join(parsed_header(str(header)).words)):
        return True
    return _is_a_harmless_tag(str(header)) and _is_from_osm(table)


def could_matter(header: object, column: Iterable[object]) -> bool:
    """The default test: true of numbers and flags, and of text that may state a rule; false of ids and notes."""
    cells, words = _filled(column), {word for word in parsed_header(str(header)).words if not word.isdigit()}
    if not cells:
        return False
    if "depot" in cells[1:] and cells[0] != "depot" and not words & (_FREE_TEXT | {"name"}):
        return True  # a tour starts at its first row
    if words & _REFERENCES and words <= _REFERENCES | _PROSE | _NEUTRAL and not is_unnamed(header):
        return parsed_header(str(header)).unit is not None
    if words & _FREE_TEXT or (words & _PROSE and words <= _PROSE | _NEUTRAL):
        return _are_amounts(cells) and words.isdisjoint(_REFERENCES)
    if all(re.match(r"\d{4}-\d\d-\d\d|\d\d?([/.])\d\d?\1\d{4}", cell) for cell in cells):
        return words.isdisjoint(_OF_THE_PAST) and (len(set(cells)) > 1 or not words <= {"date", "delivery", "order"})
    has_amounts = any(re.match(r"[-+$€£]?\.?\d", cell) and _are_amounts([cell.split()[0]]) for cell in set(cells))
    return has_amounts or set(cells) <= _FLAGS or bool(words & _RULE_HEADERS) or any(map(_RULE_CELLS.search, cells))


def could_matter_to_shops(header: object, column: Iterable[object]) -> bool:
    """As `could_matter`, and also true of repeated values, which may mean a shared resource or a set-up family."""
    cells, words = _filled(column), set(parsed_header(str(header)).words)
    return could_matter(header, cells) or (len(set(cells)) < len(cells) and words.isdisjoint(_PROSE | _REFERENCES))


def could_matter_to_routes(header: object, column: Iterable[object]) -> bool:
    """True only of rules, such as one-way flags, since a network keeps its other columns as alternative weights."""
    cells, words = _filled(column), set(parsed_header(str(header)).words)
    if not cells or (words & _REFERENCES and not words & _TABLE_RULES):
        return False
    is_a_flag = set(cells) <= _FLAGS or any(map(_DIRECTION_CELLS.search, set(cells)))
    if is_a_flag and _are_amounts(cells):
        is_a_flag = not parsed_header(str(header)).unit and words.isdisjoint(_LINK_NUMBERS)
    return is_a_flag or bool(words & _TABLE_RULES and not words & _PROSE)


def could_be_a_rule(header: object, column: Iterable[object]) -> bool:
    """The test for a map, which may hold lines that are no roads, and has many flags that only describe."""
    cells = [word for word in map(word_in, column) if word]
    values, words = set(cells), set(parsed_header(str(header)).words)
    if not cells:
        return False
    if words & _MAP_RULES and "name" not in words:
        return True
    if words & _MAP_NAMES:
        return False
    if any(_DIRECTION_CELLS.search(value) or _NO_ROAD_CELLS.search(value) for value in values):
        return True
    if words & _MAP_DESCRIPTIONS or parsed_header(str(header)).unit:
        return False
    if values <= _FLAGS:
        return values != {"0"}
    if any(re.fullmatch(r"[-+]?[\d.,:/e+ -]+|inf", value) for value in values):
        return False
    are_codes = max(map(len, values)) <= _LONGEST_CODE or 2 * len(values) <= len(cells)
    return are_codes and 1 < len(values) <= _MOST_CODES
