"""The days in a cell: one or several, with initials beside them, or without their year."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.tables import is_date_cell
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    Question,
    Reading,
    quoted,
)
from drilltrack.readers.values.dates import MONTH_NAMES, FileDates, is_date, read_date
from drilltrack.readers.values.status import (
    is_blank,
    is_leave_code,
    speaks_of_plans,
    verdict_of,
    warning_sign,
)

_MONTH = rf"\b(?:{'|'.join(f'{name[:3]}(?:{name[3:]})?' for name in MONTH_NAMES)}|sept)\b\.?"
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_DATE = re.compile(
    r"(?<![\d/])(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d{4}|\d\d)"
    rf"|{_MONTH} ?{_DAY}(?:,? \d{{4}})?|{_DAY}[ -]{_MONTH}(?:,? \d{{4}}|-\d{{4}}|-\d\d)?"
    r"|(?:1[0-2]|0?[1-9])/(?:3[01]|[12]\d|0?[1-9]))(?![\d/:])",
    re.IGNORECASE,
)
_MONTH_ONLY = re.compile(rf"{_MONTH}[ ,'-]*(?:\d{{4}})?|\d\d?/\d{{4}}|\d{{4}}-\d\d", re.IGNORECASE)
_RANGE = re.compile(r"\0 ?(?:[-–—]|to|through|thru|until) ?(?:\0|(\d\d?)(?:,? (\d{4}))?\b)")
_HARMLESS = re.compile(
    r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?|\b(?:and|on|at|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)\b"
    r"|[\0,;&+()\[\]\n*@/–—-]",
    re.IGNORECASE,
)
_INITIALS = re.compile(r"(?:[A-Z]\.?){2,3}|(?:[A-Za-z]\.?){2}")
#: Beside one date, these leave no doubt that it is not that of a drill held.
_AHEAD = re.compile(r"(?i)(?:due|planned|sched(?:uled)?|tentative|cancell?ed)\W*(?: (?:for|by))?")
_DIGIT = re.compile(r"\d")


class Year(NamedTuple):
    number: int
    is_fiscal: bool
    #: Where it was found, for saying so.
    source: str


@lru_cache(maxsize=16384)
def split_dates(text: str) -> tuple[tuple[str, ...], str]:
    """The dates in a text, and the text with a NUL in the place of each."""
    if len(text) > 200 or not _DIGIT.search(text):
        return (), text
    if is_date_cell(text):
        return (text,), "\0"
    return tuple(match[0] for match in _DATE.finditer(text)), _DATE.sub("\0", text)


def undated(text: str) -> str:
    bare = re.sub(r"\(\s*\)", "", split_dates(text)[1].replace("\0", " "))
    return " ".join(bare.split()).strip(" -–—,:")


def looks_dated(text: str, epoch: date | None = None) -> bool:
    """Whether a cell is a date, or is little more than dates. Serials count only with `epoch`."""
    dates, rest = split_dates(text)
    if dates:
        return len(_HARMLESS.sub("", rest).strip()) <= 12
    return bool(epoch and text[:1] in "34" and is_date(text, epoch)) or is_month(
        text, with_year=True
    )


def is_month(text: str, with_year: bool = False) -> bool:
    return bool(_MONTH_ONLY.fullmatch(text)) and (not with_year or bool(_DIGIT.search(text)))


def year_in(text: str, source: str) -> Year | None:
    """Of a title that names just one."""
    found = {
        (int(long or f"20{short}"), bool(fiscal or short))
        for fiscal, long, short in re.findall(
            r"(?i)(fy ?|fiscal year )?(?<![\d/])((?:19|20)\d\d)(?!\d)|\bfy ?(\d\d)\b", text
        )
    }
    is_span = re.search(r"\d{4} ?[-–/] ?\d\d(?:\d\d)?\b(?![-/])", text)
    return Year(*found.pop(), source) if len(found) == 1 and not is_span else None


class DayReader:
    def __init__(self, dates: FileDates, reading: Reading, this_year: int) -> None:
        self._dates = dates
        self._reading = reading
        self._this_year = this_year

    def days(
        self, text: str, place: str, epoch: date, year: Year | None, is_name: Callable[[str], bool]
    ) -> tuple[date, ...]:
        """None for a cell that someone has said is no drill."""
        answered = self._reading.answer("means", text, _as_day)
        if isinstance(answered, tuple):
            return answered
        if is_date_cell(text):
            return (self._dates.read(text, place, epoch),)
        found, rest = split_dates(text)
        if is_month(text):
            raise _ask(text, "is a month, and not the day of a drill.", IGNORE)
        if not found:
            if len(text.split()) > 1 and not _DIGIT.search(text):
                raise _ask(text, "is not a date.", IGNORE)
            found, rest = (text,), "\0"
        last_year = re.search(r"\d{4}", found[-1]) or re.search(r"(?<=\0)\D+\d\d?, (\d{4})", rest)
        year = Year(int(last_year[0][-4:]), False, "") if last_year else year
        remark = " ".join(_HARMLESS.sub(" ", rest).split())
        if answered != HELD and len(found) == 1 and _AHEAD.fullmatch(remark):
            self._reading.leave_out(quoted(text), place)
            return ()
        days = tuple(self._one(each, place, epoch, year) for each in found)
        if span := _RANGE.search(rest):
            last = f"{days[0]:%Y-%m}-{int(span[1]):02}" if span[1] else str(days[-1])
            raise _ask(text, "is a range, and not the day of a drill.", last)
        if remark and answered != HELD and not (verdict_of(remark) == HELD or is_name(remark)):
            is_moved = re.search(r"(?i)\b(moved|by|before|try|maybe|hop\w+|needs?)\b", remark)
            signs = (verdict_of, speaks_of_plans, warning_sign, is_leave_code, is_blank)
            is_against = is_moved or any(sign(remark) for sign in signs)
            if is_against or remark.lower() == "est" or not _INITIALS.fullmatch(remark):
                doubt = f"{quoted(text)} may not be a day on which the drill was held."
                guess = NOT_HELD if is_against else HELD
                raise AmbiguousCell(Question("means", text, doubt, guess, (HELD, NOT_HELD), "date"))
        return days

    def _one(self, text: str, place: str, epoch: date, year: Year | None) -> date:
        if is_date(text, epoch) or not (dated := _with_year(text, 2000)):
            return self._dates.read(text, place, epoch)
        if self._reading.year:
            year = Year(self._reading.year, False, "")
        if year is None:
            raise AmbiguousCell(
                Question("year", "", f'"{text}" has no year.', str(self._this_year))
            )
        if year.source:
            said = f"Dates without a year are taken to be in {'FY' * year.is_fiscal}{year.number}"
            self._reading.remark(f"{said}, from {year.source}.")
        month = self._dates.read(dated, place, epoch).month
        number = year.number - (year.is_fiscal and month >= 10)
        return self._dates.read(_with_year(text, number) or text, place, epoch)


def _with_year(text: str, year: int) -> str | None:
    dated = f"{text}/{year}" if "/" in text else f"{text} {year}"
    return dated if is_date(dated) else None


def _as_day(value: str) -> tuple[date, ...] | str:
    word = value.strip().lower()
    return HELD if word == HELD else () if word in (IGNORE, NOT_HELD) else (read_date(value),)


def _ask(text: str, doubt: str, guess: str) -> UserError:
    return AmbiguousCell(
        Question("means", text, f"{quoted(text)} {doubt}", guess, (IGNORE,), "date")
    )
