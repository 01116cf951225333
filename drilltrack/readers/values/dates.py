"""Reads dates and times. Flags, forms and cells all go through here."""

import re
import unicodedata
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal

from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with
from drilltrack.core.periods import DAY, EARLIEST, LATEST

Order = Literal["month-first", "day-first"]

EXCEL_EPOCH = date(1899, 12, 30)
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME = re.compile(
    r"(?:(?:t|,?\s+(?:at\s+)?)\d\d?:\d\d(?::\d\d(?:\.\d+)?)?|(?<=[/-]\d{4})\s+\d{4})"
    # A US time zone is assumed to be the office's own.
    r"\s*(?:[ap]\.?m\.?)?\s*(?:(?:[ecmpah]|ak|ch)[sd]?t|gmt-(?:[4-9]|10))?"
    r"(?P<zone>\s*(?:z|utc|gmt|[+-]\d\d:?\d\d))?$"
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)")
_NO_YEAR = re.compile(r"\d\d?[-/.]\d\d?")
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_SERIAL = re.compile(r"\d{5}(?:\.\d+)?")
_ORDINAL_OR_OF = re.compile(r"(?<=\d)(st|nd|rd|th)\b|\bof\b")  # codespell:ignore nd
_DASHES = str.maketrans("‐‑–—", "----")


class DayFirst(UserError):
    """A date that makes sense only with the day before the month."""


def read_date(text: str, order: Order = "month-first", epoch: date | None = None) -> date:
    """Read a date in any common format. Spreadsheet serial numbers need an `epoch`."""
    bare = _date_only(text)
    if not bare:
        raise UserError("There is no date. Enter one as YYYY-MM-DD.")
    if epoch and _SERIAL.fullmatch(bare):
        day = epoch + timedelta(days=int(float(bare)))
    else:
        year, month, day_of_month = _year_month_day(text, bare, order)
        try:
            day = date(year, month, day_of_month)
        except ValueError:
            raise UserError(f'"{text}" is not a real date. Check the month and day.') from None
    if not EARLIEST <= day <= LATEST:
        raise UserError(
            f'"{text}" is outside the years {EARLIEST.year} to {LATEST.year}. Check the year.'
        )
    return day


def read_day(text: str | None, today: date) -> date:
    """Read a typed date, or a word such as "yesterday". None means today."""
    if text is None:
        return today
    named = {"today": today, "yesterday": today - DAY, "tomorrow": today + DAY}
    return named.get(text.strip().lower()) or read_date(text)


def is_date(text: str, epoch: date | None = None) -> bool:
    """Return whether the text is a date, with either the month or the day first."""
    try:
        read_date(text, epoch=epoch)
    except UserError as error:
        return isinstance(error, DayFirst)
    return True


def is_only_day_first(text: str) -> bool:
    """Return whether the text is a date such as 25/03/2026, which cannot be month-first."""
    try:
        read_date(text)
    except UserError as error:
        return isinstance(error, DayFirst)
    return False


def swapped(day: date) -> date | None:
    """Return the date with the day and month exchanged, if that is another date."""
    if day.day == day.month or day.day > len(MONTH_NAMES):
        return None
    return date(day.year, day.day, day.month)


def read_time(text: str) -> str:
    """Read a time of day, and return it as HH:MM."""
    pattern = r"(\d\d?)(?::?([0-5]\d)(?::[0-5]\d)?)?\s*(?:([ap])\.?m\.?)?"
    if match := re.fullmatch(pattern, unicodedata.normalize("NFKC", text).strip().lower()):
        hour, minute, am_or_pm = int(match[1]), match[2], match[3]
        if am_or_pm and 1 <= hour <= 12:
            hour %= 12
            if am_or_pm == "p":
                hour += 12
            return f"{hour:02}:{int(minute or 0):02}"
        if not am_or_pm and minute and hour < 24:
            return f"{hour:02}:{int(minute):02}"
    raise UserError(f'"{text}" is not a time of day. Write it as HH:MM, such as 14:30.')


def read_moment(text: str, today: date) -> tuple[date, str]:
    """Read a date and a time of day. A time alone means today."""
    match = re.fullmatch(r"(?:(.*?)[ T]+)?(\d\d?:\d\d(?: ?[ap]m)?)", text.strip(), re.IGNORECASE)
    if not match:
        raise UserError(f'"{text}" is not a date and time. Write it like "2026-03-15 16:04".')
    return read_day(match[1], today), read_time(match[2])


class FileDates:
    """Reads one file's dates, and watches for signs that they are not month-first."""

    def __init__(self, order: Order | None) -> None:
        self._order = order
        self._known: dict[tuple[str, date], date] = {}
        # The first date that must be day-first, and the first like 04.03.2026, each as a message.
        self._day_first: str | None = None
        self._dotted: str | None = None
        self._surely_month_first = False

    def read(self, text: str, place: str, epoch: date) -> date:
        if day := self._known.get((text, epoch)):
            return day
        try:
            day = read_date(text, self._order or "month-first", epoch)
        except DayFirst:
            self._day_first = self._day_first or f'{place}: "{text}" has the day before the month'
            raise
        if numeric := _YEAR_LAST.fullmatch(_date_only(text)):
            self._surely_month_first |= day.day > 12
            if numeric[2] == "." and day.day != day.month:
                self._dotted = (
                    self._dotted or f'{place}: "{text}" may have the day before the month'
                )
        self._known[text, epoch] = day
        return day

    def confirm_order(self) -> None:
        """Raise if any date looked day-first, because the file's other dates could be misread."""
        if self._order:
            return
        evidence = self._day_first
        if not evidence and not self._surely_month_first:
            evidence = self._dotted
        if evidence:
            raise UserError(
                f"{evidence}.",
                retry_with(
                    "Choose whether the file's dates are day first or month first",
                    "--day-first",
                    "--month-first",
                ),
            )


@lru_cache(maxsize=64)
def _date_only(text: str) -> str:
    """Return the text in lowercase, without its weekday or time of day."""
    if _ISO.fullmatch(text):
        return text
    bare = unicodedata.normalize("NFKC", text).translate(_DASHES).strip().lower()
    bare = _WEEKDAY.sub("", bare[:100])
    if time := _TIME.search(bare):
        if time["zone"]:
            raise UserError(f'"{text}" has a time zone. Give only the office\'s local date.')
        bare = bare[: time.start()]
    return bare.rstrip(".")


def _year_month_day(text: str, bare: str, order: Order) -> tuple[int, int, int]:
    if (match := _YEAR_FIRST.fullmatch(bare)) and (match[2] or len(bare) == 8):
        return int(match[1]), int(match[3]), int(match[4])
    if match := _YEAR_LAST.fullmatch(bare):
        first, second, year = int(match[1]), int(match[3]), _full_year(match[4])
        if order == "day-first":
            return year, second, first
        if 12 < first <= 31 and second <= 12:
            raise DayFirst(f'"{text}" has the day before the month. Write it as YYYY-MM-DD.')
        return year, first, second
    return _parts_with_month_name(text, bare)


def _parts_with_month_name(text: str, bare: str) -> tuple[int, int, int]:
    words = re.findall(r"[^\W\d_]+", _ORDINAL_OR_OF.sub("", bare))
    numbers = re.findall(r"\d+", bare)
    month = month_number(words[0]) if len(words) == 1 else None
    if month and len(numbers) == 2:
        day, year_text = reversed(numbers) if len(numbers[0]) == 4 else numbers
        if len(day) <= 2 and len(year_text) in (2, 4):
            return _full_year(year_text), month, int(day)
    if _NO_YEAR.fullmatch(bare) or (month and len(numbers) == 1 and len(numbers[0]) <= 2):
        raise UserError(f'"{text}" has no year. Write it as YYYY-MM-DD.')
    raise UserError(f'"{text[:60]}" is not a date. Write it as YYYY-MM-DD.')


def month_number(word: str) -> int | None:
    """Return the number of the month that a name, or its first three or more letters, means."""
    starts = (
        number for number, name in enumerate(MONTH_NAMES, start=1) if name.startswith(word.lower())
    )
    return next(starts, None) if len(word) >= 3 else None


def _full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return 1900 + year if year >= 70 else 2000 + year
