"""Reads the days in a cell, which may have several dates, initials, or no year."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from drilltrack.core.periods import FIRST_FISCAL_MONTH
from drilltrack.readers.lexicon import phrases
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    Question,
    Reading,
    quoted,
    sheet_says,
)
from drilltrack.readers.table.tables import is_date_cell
from drilltrack.readers.values.dates import MONTH_NAMES, FileDates, is_date, read_date
from drilltrack.readers.values.status import (
    cancellation_hint,
    is_blank,
    is_leave_code,
    mentions_plans,
    read_status,
)

_MONTH = rf"\b(?:{'|'.join(f'{name[:3]}(?:{name[3:]})?' for name in MONTH_NAMES)}|sept)\b\.?"
_DAY = r"\d\d?(?:st|nd|rd|th)?"  # codespell:ignore nd
_DATE = re.compile(
    r"(?<![\d/])(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d{4}|\d\d)"
    rf"|{_MONTH} ?{_DAY}(?:,? \d{{4}})?|{_DAY}[ -]{_MONTH}(?:,? \d{{4}}|-\d{{4}}|-\d\d)?"
    r"|(?:1[0-2]|0?[1-9])/(?:3[01]|[12]\d|0?[1-9]))(?![\d/:])",
    re.IGNORECASE,
)
_MONTH_ONLY = re.compile(rf"{_MONTH}[ ,'-]*(?:\d{{4}})?|\d\d?/\d{{4}}|\d{{4}}-\d\d", re.IGNORECASE)
_RANGE = re.compile(
    rf"\0 ?(?:[-–—]|{phrases('dates.range').pattern}) ?(?:\0|(\d\d?)(?:,? (\d{{4}}))?\b)"
)
#: Times, weekdays and separators, which do not change what a date means.
_HARMLESS = re.compile(
    rf"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?|\b{phrases('dates.harmless').pattern}\b"
    r"|[\0,;&+()\[\]\n*@/–—-]",
    re.IGNORECASE,
)
_INITIALS = re.compile(r"(?:[A-Z]\.?){2,3}|(?:[A-Za-z]\.?){2}")
_NOT_INITIALS = phrases("dates.not_initials")
_NOT_HELD_WORDS = phrases("dates.not_held")
_TENTATIVE = phrases("dates.tentative")
_FISCAL = phrases("dates.fiscal_year").pattern
_YEAR = re.compile(rf"(?i)({_FISCAL} ?)?(?<![\d/])((?:19|20)\d\d)(?!\d)|\b{_FISCAL} ?(\d\d)\b")
_DIGIT = re.compile(r"\d")
#: How many characters of other text a cell may have and still look like a date.
_MAX_EXTRA_CHARACTERS = 12
_ANY_LEAP_YEAR = 2000


class Year(NamedTuple):
    number: int
    is_fiscal: bool
    #: Where the year was found, to tell the user. Empty if that is not worth mentioning.
    source: str


@lru_cache(maxsize=16384)
def split_dates(text: str) -> tuple[tuple[str, ...], str]:
    """Return the dates in a text, and the text with each date replaced by a NUL."""
    if len(text) > 200 or not _DIGIT.search(text):
        return (), text
    if is_date_cell(text):
        return (text,), "\0"
    return tuple(match[0] for match in _DATE.finditer(text)), _DATE.sub("\0", text)


def without_dates(text: str) -> str:
    bare = re.sub(r"\(\s*\)", "", split_dates(text)[1].replace("\0", " "))
    return " ".join(bare.split()).strip(" -–—,:")


def looks_dated(text: str, epoch: date | None = None) -> bool:
    """Return whether a cell is dates and little else. Serial numbers count only with `epoch`."""
    dates, rest = split_dates(text)
    if dates:
        return len(_HARMLESS.sub("", rest).strip()) <= _MAX_EXTRA_CHARACTERS
    # The serial numbers from 30000 to 49999 cover 1982 to 2036.
    if epoch and text[:1] in "34" and is_date(text, epoch):
        return True
    return is_month(text, with_year=True)


def is_month(text: str, with_year: bool = False) -> bool:
    return bool(_MONTH_ONLY.fullmatch(text)) and (not with_year or bool(_DIGIT.search(text)))


def year_in(text: str, source: str) -> Year | None:
    """Return the year in a title, if it names exactly one."""
    found = {
        (int(long or f"20{short}"), bool(fiscal or short))
        for fiscal, long, short in _YEAR.findall(text)
    }
    is_span = re.search(r"\d{4} ?[-–/] ?\d\d(?:\d\d)?\b(?![-/])", text)
    return Year(*found.pop(), source) if len(found) == 1 and not is_span else None


class DayReader:
    """Reads the date cells of one table."""

    def __init__(self, dates: FileDates, reading: Reading, this_year: int) -> None:
        self._dates = dates
        self._reading = reading
        self._this_year = this_year

    def days(
        self, text: str, place: str, epoch: date, year: Year | None, is_name: Callable[[str], bool]
    ) -> tuple[date, ...]:
        """Return the days in a cell, or none if it is not a drill. Raise `AmbiguousCell` if unsure.

        `year` is for dates that have none. `is_name` says whether other text in the cell is a name.
        """
        answer = self._reading.answer("means", text, _read_answer)
        if isinstance(answer, tuple):
            return answer
        if is_date_cell(text):
            return (self._dates.read(text, place, epoch),)
        found, rest = _find_dates(text)
        last_year = re.search(r"\d{4}", found[-1]) or re.search(r"(?<=\0)\D+\d\d?, (\d{4})", rest)
        if last_year:
            year = Year(int(last_year[0][-4:]), False, "")
        remark = " ".join(_HARMLESS.sub(" ", rest).split())
        if answer != HELD and len(found) == 1 and _NOT_HELD_WORDS.matches(remark):
            self._reading.leave_out(sheet_says(text), place)
            return ()
        days = tuple(self._read_one(date_text, place, epoch, year) for date_text in found)
        if date_range := _RANGE.search(rest):
            last = f"{days[0]:%Y-%m}-{int(date_range[1]):02}" if date_range[1] else str(days[-1])
            raise _ask_for_day(text, "is a range of dates.", last)
        if remark and answer != HELD and not (read_status(remark) == HELD or is_name(remark)):
            _check_remark(text, remark)
        return days

    def _read_one(self, text: str, place: str, epoch: date, year: Year | None) -> date:
        """Read one date, and supply its year if it has none."""
        trial = None if is_date(text, epoch) else _with_year(text, _ANY_LEAP_YEAR)
        if trial is None:
            return self._dates.read(text, place, epoch)
        if self._reading.year:
            year = Year(self._reading.year, False, "")
        if year is None:
            doubt = f'"{text}" has no year. What year is it in?'
            raise AmbiguousCell(Question("year", "", doubt, str(self._this_year)))
        if year.source:
            label = f"FY{year.number}" if year.is_fiscal else str(year.number)
            self._reading.remark(
                f"Dates without a year are assumed to be in {label}, based on {year.source}."
            )
        month = self._dates.read(trial, place, epoch).month
        calendar_year = year.number
        if year.is_fiscal and month >= FIRST_FISCAL_MONTH:
            calendar_year -= 1
        return self._dates.read(_with_year(text, calendar_year) or text, place, epoch)


def _find_dates(text: str) -> tuple[tuple[str, ...], str]:
    """Split a cell as `split_dates` does, but always return at least one text to read as a date."""
    if is_month(text):
        raise _ask_for_day(text, "is only a month.", IGNORE)
    found, rest = split_dates(text)
    if found:
        return found, rest
    if len(text.split()) > 1 and not _DIGIT.search(text):
        raise _ask_for_day(text, "is not a date.", IGNORE)
    return (text,), "\0"


def _check_remark(text: str, remark: str) -> None:
    """Ask about the words next to a date, unless they are just someone's initials."""
    tests = (
        _TENTATIVE.found_in,
        read_status,
        mentions_plans,
        cancellation_hint,
        is_leave_code,
        is_blank,
    )
    suggests_not_held = any(test(remark) for test in tests)
    if suggests_not_held or _NOT_INITIALS.matches(remark) or not _INITIALS.fullmatch(remark):
        doubt = f"Does {quoted(text)} mean that the drill was done on that date?"
        guess = NOT_HELD if suggests_not_held else HELD
        raise AmbiguousCell(Question("means", text, doubt, guess, (HELD, NOT_HELD), "date"))


def _with_year(text: str, year: int) -> str | None:
    dated = f"{text}/{year}" if "/" in text else f"{text} {year}"
    return dated if is_date(dated) else None


def _read_answer(value: str) -> tuple[date, ...] | str:
    """Return the days that an answer gives, or `HELD` if the cell's own dates are right."""
    word = value.strip().lower()
    if word == HELD:
        return HELD
    if word in (IGNORE, NOT_HELD):
        return ()
    return (read_date(value),)


def _ask_for_day(text: str, problem: str, guess: str) -> AmbiguousCell:
    doubt = f"{quoted(text)} {problem} What day should be used?"
    return AmbiguousCell(Question("means", text, doubt, guess, (IGNORE,), "date"))
