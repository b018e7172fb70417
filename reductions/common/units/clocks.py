"""Times of day and dates as people write them. Every application and every option reads them here."""

import contextlib
import datetime
import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ....core.errors import InputError

DAY = 1440.0  # minutes
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
EPOCH = datetime.datetime(1970, 1, 1)

_NAMED = dict.fromkeys(["noon", "midday"], DAY / 2) | dict.fromkeys(["midnight", "eod", "end of day"], DAY)
_AM_OR_PM = r"(?P<half>[ap])\.?m\.?"
_SPAN_OF_TIME = re.compile(
    rf"(?:(?P<days>\d+) days?,? ?)?(?P<h>\d+):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d+)?))? ?(?:{_AM_OR_PM}|h|hrs|uhr)?"
)
_TWELVE_HOUR = re.compile(rf"(?P<h>\d\d?)(?:\.(?P<m>[0-5]\d))? ?{_AM_OR_PM}")
_CONTINENTAL = re.compile(r"(?P<h>\d\d?)(?: ?h ?|\.(?=\d\d uhr)|(?= uhr))(?P<m>[0-5]\d)?(?: uhr)?")
_OFFSET = re.compile(r"(?P<time>.*:\d\d(?:\.\d+)?) ?(?:z|utc|gmt|(?:utc|gmt)?(?P<sign>[+-])(?P<h>\d\d):?(?P<m>\d\d)?)")
_WEEKDAY, _TIME = r"(?:(?P<weekday>[^\W\d]{2,9})\.?,? )??", r"(?:[t ,]+(?P<time>.+))?"
_IN_FIGURES = re.compile(rf"{_WEEKDAY}(?P<one>\d\d?)([-/.])(?P<other>\d\d?)\3(?P<year>\d{{4}}|\d\d){_TIME}")
_PLAIN_DATE = re.compile(
    rf"{_WEEKDAY}(?P<date>\d{{4}}[-/.]\d\d?[-/.]\d\d?|.*[a-z]{{3}}.*?\d{{4}}|\d\d?-[a-z]{{3}}-\d\d){_TIME}"
)
_FORMS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%a %d %b %Y", "%a %b %d %Y")
_DATED_WITH_OFFSET = re.compile(r".+ (?P<h>\d\d?):\d\d-(?P<offset>0\d|1[012]):[03]0")
_BETWEEN = re.compile(r" (?:-|to|until|till|bis|à) | ?[–—] ?|-")


class ParsedTime(NamedTuple):
    """`minutes` count from midnight, or from 1970 if there is a date. `offset` is the minutes ahead of UTC."""

    minutes: float
    has_date: bool = False
    has_time: bool | None = True  # None for a midnight that may only be how pandas or Excel keeps a date alone
    offset: float | None = None


def folded(cell: object) -> str:
    """A cell's text normalised for comparison: in lower case, with single spaces and no full-width forms."""
    return " ".join(unicodedata.normalize("NFKC", str(cell)[:200]).casefold().split())


def parsed_date(when: datetime.date) -> ParsedTime:
    if not isinstance(when, datetime.datetime):
        return ParsedTime((when - EPOCH.date()).days * DAY, has_date=True, has_time=False)
    minutes, offset = (when.replace(tzinfo=None) - EPOCH).total_seconds() / 60, when.utcoffset()
    if offset is None:
        return ParsedTime(minutes, has_date=True, has_time=minutes % DAY > 0 or None)
    return ParsedTime(minutes, has_date=True, offset=offset.total_seconds() / 60)


def time_of_day(text: str, *, is_moment: bool = True) -> ParsedTime | None:
    """Parse a time such as `1:30` or `9am`; None if the text is not one.

    `1:30` may also be a duration. `11h30`, `EOD` and UTC offsets are accepted only if `is_moment`.
    """
    if is_moment and text in _NAMED:
        return ParsedTime(_NAMED[text])
    offset = None
    if is_moment and (zoned := _OFFSET.fullmatch(text)):
        text = zoned["time"]
        offset = (60 * int(zoned["h"] or 0) + int(zoned["m"] or 0)) * (-1 if zoned["sign"] == "-" else 1)
    found = _SPAN_OF_TIME.fullmatch(text) or _TWELVE_HOUR.fullmatch(text)
    found = found or (_CONTINENTAL.fullmatch(text) if is_moment and not text.endswith("h") else None)
    if found is None:
        return None
    parts = found.groupdict()
    days, hours, minutes, seconds = (float(parts.get(name) or 0) for name in ("days", "h", "m", "s"))
    if parts.get("half"):
        hours = hours % 12 + (12 if parts["half"] == "p" else 0)
    return ParsedTime(DAY * days + 60 * hours + minutes + seconds / 60, offset=offset)


def _possible_dates(found: re.Match[str]) -> dict[bool, datetime.date]:
    """What a date in figures could be, by whether the day comes first. A weekday before it must agree."""
    one, other, year = (int(found[part]) for part in ("one", "other", "year"))
    weekday, readings = (found["weekday"] or "")[:3], {}
    for dayfirst, month, day in ((True, other, one), (False, one, other)):
        with contextlib.suppress(ValueError):
            date = datetime.date(year + 2000 if year < 100 else year, month, day)
            if weekday not in WEEKDAYS or WEEKDAYS[date.weekday()] == weekday:
                readings[dayfirst] = date
    return readings


def evident_date_orders(cells: Iterable[object]) -> set[bool]:
    """The values of `dayfirst` that are implied by those dates that can be read in one way only."""
    dates = (_IN_FIGURES.fullmatch(folded(cell)) for cell in set(cells) if isinstance(cell, str))
    return {order for found in dates if found and len(readings := _possible_dates(found)) == 1 for order in readings}


def is_in_figures(cell: object) -> bool:
    """Whether a cell is a date such as 03/04/2026, in which either the day or the month could come first."""
    return isinstance(cell, str) and bool(_IN_FIGURES.fullmatch(folded(cell)))


def _date_in_figures(found: re.Match[str], dayfirst: bool | None, place: str) -> datetime.date:
    readings = _possible_dates(found)
    dates = {date for order, date in readings.items() if dayfirst in (None, order)}
    if len(dates) > 1:
        raise InputError(
            f"{place} is {found[0]!r}, whose day and month are unclear; it must be a date such as 2026-01-05, with "
            "the year first, unless you say dayfirst=True or False (--dayfirst or --no-dayfirst)",
            hints=[{"dayfirst": True}, {"dayfirst": False}],
        )
    if not dates:
        order = "" if dayfirst is None else f" with the {'day' if dayfirst else 'month'} first"
        raise InputError(f"{place} is {found[0]!r}, which is no date{order}")
    return dates.pop()


def _plain_date(text: str) -> datetime.date | None:
    """Parse a date whose order is unambiguous, since its year comes first or its month is a word."""
    words = re.sub(r"[-/., ]+", " ", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    for form in _FORMS:
        with contextlib.suppress(ValueError):
            return datetime.datetime.strptime(words, form).date()
    return None


def dated(text: str, dayfirst: bool | None, place: str) -> ParsedTime | None:
    """Parse a date, perhaps with a time; None if the text is not one. `place` names the cell or option in errors."""
    date = None
    if found := _IN_FIGURES.fullmatch(text):
        date = _date_in_figures(found, dayfirst, place)
    elif found := _PLAIN_DATE.fullmatch(text):
        date = _plain_date(found["date"])
    if found is None or date is None:
        return None
    if found["time"] in (None, "00:00:00"):
        return parsed_date(date)._replace(has_time=None if found["time"] else False)
    time = time_of_day(found["time"])
    return time and time._replace(minutes=parsed_date(date).minutes + time.minutes, has_date=True)


@functools.lru_cache(4096)
def date_in_digits(number: float) -> float | None:
    """The minutes from 1970 to 20260413, 202604130830 or 20260413083000; None if the number is no such date."""
    if not 19700101 <= number < 2.1e13 or number % 1:
        return None
    digits = str(int(number))
    if len(digits) not in (8, 12, 14) or not "1970" <= digits[:4] < "2100":
        return None
    try:
        return parsed_date(datetime.datetime.strptime(digits.ljust(14, "0"), "%Y%m%d%H%M%S")).minutes
    except ValueError:
        return None


def are_times_in_digits(cells: Iterable[object]) -> bool:
    """Whether all are such as 0850, 930 and 1730. A leading zero must show that they are no ordinary numbers."""
    texts = set(map(str, cells))
    are_valid = all(re.fullmatch(r"0|([01]?\d|2[0-3])[0-5]\d|2400", text) for text in texts)
    return are_valid and any(len(text) == 4 and text[0] == "0" for text in texts)


def digits_as_clock_time(cell: object) -> str:
    return "{}:{:02}".format(*divmod(int(str(cell)), 100))


def with_digits_as_times(rows: list[list[tuple[Any, Any]]]) -> list[list[tuple[Any, Any]]]:
    """A column's spans with colons, if all are such as 0850-1700."""
    if not are_times_in_digits(end for spans in rows for span in spans for end in span if end is not None):
        return rows
    return [[(a and digits_as_clock_time(a), b and digits_as_clock_time(b)) for a, b in spans] for spans in rows]


def end_in_offsets(cells: Iterable[object]) -> bool:
    """Whether cells such as `2026-03-02 14:30-05:00` end in UTC offsets, and are no windows.

    One that would close before it opens, beside no cell that could only be a window, settles it.
    """
    found = [_DATED_WITH_OFFSET.fullmatch(folded(cell)) for cell in cells if re.search(r":\d\d-\d", str(cell))]
    ends = [(int(each["h"]), int(each["offset"])) for each in found if each]
    return len(ends) == len(found) and any(offset <= hour for hour, offset in ends)


def _could_end_a_span(text: str) -> bool:
    found = _IN_FIGURES.fullmatch(text) or _PLAIN_DATE.fullmatch(text)
    time = (found["time"] or "0:00") if found else text
    return time_of_day(time) is not None or bool(re.fullmatch(r"\d+([.,]\d+)? ?[^\W\d]*", time))


def completed_ends(opens: str, closes: str) -> tuple[str, str]:
    """Both ends of a span in full, where am, pm or the date is written only once, as in `2:00 - 4:00 PM`."""
    date = _IN_FIGURES.fullmatch(opens) or _PLAIN_DATE.fullmatch(opens)
    if date and date["time"] and time_of_day(closes):
        day = opens[: date.start("time")]
        opens, closes = completed_ends(date["time"], closes)
        return day + opens, day + closes
    first, last = (re.fullmatch(rf"(?P<h>1[0-2]|0?\d)([:.]\d\d)? ?(?:{_AM_OR_PM})?", end) for end in (opens, closes))
    if not first or not last or bool(first["half"]) == bool(last["half"]):
        return opens, closes
    half = first["half"] or last["half"]
    if int(first["h"]) % 12 > int(last["h"]) % 12:
        half = "a" if half == "p" else "p"
    return (opens, f"{closes} {half}m") if first["half"] else (f"{opens} {half}m", closes)


def twelve_hour_spans(spans: Sequence[tuple[str, str]]) -> list[tuple[float, float]] | None:
    """The hours of each span, if all could be on the 12-hour clock: none says am or pm, 13:00 or 01:00."""
    found = [re.fullmatch(r"(1[0-2]|[1-9]|0[7-9]):([0-5]\d)", end) for span in spans for end in span]
    hours = [int(each[1]) + int(each[2]) / 60 for each in found if each]
    return list(zip(hours[::2], hours[1::2])) if len(hours) == len(found) else None


def with_afternoons(spans: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The spans with "pm" where their order shows the afternoon, as in `8:00-12:00, 1:00-5:00` and `9:00-5:00`."""
    hours, latest, found = twelve_hour_spans(spans), 0.0, []
    if hours is None:
        return spans
    for (opens, closes), (first, last) in zip(spans, hours):
        if 10 <= latest <= first + 12 and first < 7 and not closes.startswith("0"):
            opens, first = f"{opens} pm", first + 12
        if last < first < last + 12 and not closes.startswith("0"):
            closes, last = f"{closes} pm", last + 12
        found.append((opens, closes))
        latest = last
    return found


def spans_in(cell: object) -> list[tuple[str, str]] | None:
    """The two ends of each span in `09:00-12:00; 14:00-17:00`. None if the cell holds anything else."""
    spans, whole = [], folded(cell)
    if _could_end_a_span(whole) and not re.fullmatch(r"(.* )?\d+:\d\d-\d+:\d\d", whole):
        return None  # a single time, though a date or an offset has dashes in it
    for text in re.split(r" ?(?:[;&|]|,(?! ?\d{4})| / | and | or ) ?", whole):
        halves = ((text[: cut.start()], text[cut.end() :]) for cut in _BETWEEN.finditer(text))
        ends = next((pair for pair in halves if all(map(_could_end_a_span, pair))), None)
        if ends is None:
            return None
        spans.append(completed_ends(*ends))
    return with_afternoons(spans)
