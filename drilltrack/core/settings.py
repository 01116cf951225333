"""The settings that an office can have, and how each is read, checked and shown.

A setting's name is its kind, such as `basis`, or its kind and a key, such as `target:tornado`.
To add a kind, subclass `SettingKind` and list it in `KINDS`.
"""

import re
from collections.abc import Callable
from datetime import date
from typing import NamedTuple, get_args

from drilltrack.core.errors import UserError, in_field
from drilltrack.core.facts import Setting
from drilltrack.core.offices import TIERS
from drilltrack.core.periods import EARLIEST, LATEST, Basis, Span, is_month_day
from drilltrack.core.text import humanize, one_line, tidy

#: The value of a season target or a backup that the office has turned off.
NONE = "none"
#: The value of a shift code that means the person is absent.
OFF = "off"
#: The settings that decide when an office's periods start and end. They cannot be removed.
PERIOD_SETTINGS = ("since", "basis")
BASIS_LABELS = {
    "calendar": "January to December",
    "fiscal": "October to September",
    "rolling": "Twelve months from each drill",
}
CLOCK_TIME = r"(?:[01]\d|2[0-3]):[0-5]\d"
_EMAIL = r"[A-Za-z0-9._%+'-]+@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)*"


class ValueReaders(NamedTuple):
    """Functions that read typed text. The service supplies them, since they need the database."""

    day: Callable[[str], date]
    time: Callable[[str], str]
    element: Callable[[str], str]
    partner: Callable[[str], str]


class SettingKind:
    """A setting that holds free text. The other kinds override what is different about them."""

    #: What to show when the office has not set it.
    when_unset = ""

    def __init__(self, title: str) -> None:
        self.title = title

    def read_key(self, typed: str, readers: ValueReaders) -> str:
        return typed

    def read_value(self, typed: str, readers: ValueReaders) -> str:
        """Return the value to store. An empty one restores the default."""
        return typed

    def check(self, key: str, value: str) -> None:
        """Raise `UserError` if the value is unusable. Values from bundles are checked too."""

    def label(self, key: str, element_name: Callable[[str], str]) -> str:
        return f"{self.title} {key}".strip()

    def display(self, value: str) -> str:
        return value


class _StartDate(SettingKind):
    def read_value(self, typed: str, readers: ValueReaders) -> str:
        return readers.day(typed).isoformat()

    def check(self, key: str, value: str) -> None:
        if not _is_iso_date(value):
            raise UserError(f'"{value}" is not a valid start date.')


class _Basis(SettingKind):
    def check(self, key: str, value: str) -> None:
        if value not in get_args(Basis):
            raise UserError(f'"{value}" is not calendar, fiscal or rolling.')

    def display(self, value: str) -> str:
        return BASIS_LABELS.get(value, value)


class _Emails(SettingKind):
    def read_value(self, typed: str, readers: ValueReaders) -> str:
        return read_emails(typed)

    def check(self, key: str, value: str) -> None:
        check_emails(value)


class _SeasonTarget(SettingKind):
    """The key is an element, and the value is MM-DD."""

    when_unset = "the usual one"

    def read_key(self, typed: str, readers: ValueReaders) -> str:
        return readers.element(typed)

    def read_value(self, typed: str, readers: ValueReaders) -> str:
        numbers = typed.lower().replace("/", "-").split("-")
        return "-".join(number.zfill(2) for number in numbers if number)

    def check(self, key: str, value: str) -> None:
        if value != NONE and not is_month_day(value):
            raise UserError(
                f'"{value}" is not a month and day that comes every year. Write it like 03-01.'
            )

    def label(self, key: str, element_name: Callable[[str], str]) -> str:
        return f"{self.title} for {element_name(key)}"

    def display(self, value: str) -> str:
        if value == NONE:
            return value
        day = date.fromisoformat(f"2001-{value}")
        return f"{day:%B} {day.day}"


class _Shift(SettingKind):
    """The key is a code on the shift roster, and the value is its hours."""

    def read_key(self, typed: str, readers: ValueReaders) -> str:
        return shift_code(typed)

    def read_value(self, typed: str, readers: ValueReaders) -> str:
        if typed.lower() == OFF:
            return OFF
        times = [time.strip() for time in typed.split("-") if time]
        return "-".join("00:00" if t in ("24:00", "2400") else readers.time(t) for t in times)

    def check(self, key: str, value: str) -> None:
        if not re.fullmatch(f"{CLOCK_TIME}-{CLOCK_TIME}|{OFF}", value):
            raise UserError(f'"{value}" is not hours such as 08:00-16:00, or {OFF}.')

    def display(self, value: str) -> str:
        return "absent" if value == OFF else value


class _OfficeList(SettingKind):
    """The value is office ids with semicolons between them."""

    def read_value(self, typed: str, readers: ValueReaders) -> str:
        if typed.lower() == NONE:
            return NONE
        names = [name.strip() for name in re.split("[,;]", typed) if name.strip()]
        return ";".join(dict.fromkeys(map(readers.partner, names)))

    def display(self, value: str) -> str:
        return value.replace(";", ", ")


class _Backup(_OfficeList):
    """The key is a tier."""

    when_unset = "the usual one"

    def read_key(self, typed: str, readers: ValueReaders) -> str:
        if typed not in TIERS:
            raise UserError(f'"{typed}" is not a tier. Use primary, secondary or tertiary.')
        return typed

    def label(self, key: str, element_name: Callable[[str], str]) -> str:
        return f"{humanize(key)} {self.title.lower()}"


class _Blackout(SettingKind):
    """The key is FIRST..LAST, the days that the planner avoids. The value is the reason."""

    def read_key(self, typed: str, readers: ValueReaders) -> str:
        days = read_blackout(typed, readers.day)
        return f"{days.start}..{days.end}"

    def check(self, key: str, value: str) -> None:
        first, _, last = key.partition("..")
        if not (_is_iso_date(first) and _is_iso_date(last)) or blackout_days(key).is_empty:
            raise UserError(f'The blackout "{key}" has no days. Give its first and last day.')

    def label(self, key: str, element_name: Callable[[str], str]) -> str:
        return f"{self.title} from {key.replace('..', ' to ')}"


KINDS = {
    "since": _StartDate("Start of tracking"),
    "basis": _Basis("The office's year"),
    "email": _Emails("Address for the manager's digest"),
    "target": _SeasonTarget("Season target"),
    "shift": _Shift("Shift code"),
    "backup": _Backup("Backup"),
    "notify": _OfficeList("Surrounding offices"),
    "blackout": _Blackout("Blackout"),
    "masthead": SettingKind("Name in a product's header"),
    "contact": SettingKind("Contact"),
}


def read_setting(name: str, typed: str, readers: ValueReaders) -> Setting:
    """Turn a setting's name and value, as they were typed, into what is stored."""
    kind, key = _kind_and_key(name)
    with in_field(name):
        key = kind.read_key(one_line(key), readers)
        value = kind.read_value(one_line(tidy(typed)), readers)
    prefix = name.partition(":")[0]
    return Setting(f"{prefix}:{key}" if key else prefix, value or None)


def check_setting(setting: Setting) -> None:
    kind, key = _kind_and_key(setting.name)
    with in_field(setting.name):
        if setting.value is not None:
            kind.check(key, setting.value)
        elif setting.name in PERIOD_SETTINGS:
            raise UserError(f'An office must have a "{setting.name}" setting.')


def setting_label(name: str, element_name: Callable[[str], str] = str) -> str:
    kind, key = _kind_and_key(name)
    return kind.label(key, element_name)


def setting_text(setting: Setting) -> str:
    kind, _ = _kind_and_key(setting.name)
    return kind.display(setting.value) if setting.value else kind.when_unset


def read_emails(typed: str) -> str:
    return ", ".join(typed.replace(",", " ").replace(";", " ").split())


def check_emails(addresses: str) -> None:
    if not re.fullmatch(f"{_EMAIL}(?:, {_EMAIL})*", addresses):
        raise UserError(
            f'"{addresses}" is not an email address such as mic@example.gov.', field="email"
        )


def shift_code(typed: str) -> str:
    return one_line(typed).upper()


def read_blackout(typed: str, read_day: Callable[[str], date]) -> Span:
    """Read FIRST..LAST, or a single day."""
    first, _, last = typed.partition("..")
    days = Span(read_day(first), read_day(last or first))
    if days.is_empty:
        raise UserError(f"The blackout would end on {days.end}, before it starts on {days.start}.")
    return days


def blackout_days(key: str) -> Span:
    first, _, last = key.partition("..")
    return Span(date.fromisoformat(first), date.fromisoformat(last))


def _kind_and_key(name: str) -> tuple[SettingKind, str]:
    prefix, _, key = name.partition(":")
    # A bundle from a later release may hold a kind that this one does not know.
    return KINDS.get(prefix) or SettingKind(humanize(prefix)), key


def _is_iso_date(text: str) -> bool:
    try:
        return EARLIEST <= date.fromisoformat(text) <= LATEST
    except ValueError:
        return False
