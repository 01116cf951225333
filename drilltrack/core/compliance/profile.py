"""An office as a store knows it: its settings, exemptions and chosen elements."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple, cast, get_args

from drilltrack.core.errors import UserError
from drilltrack.core.facts import ElementSpan, Exemption, Fact, Setting, Tracking
from drilltrack.core.offices import Office
from drilltrack.core.periods import EARLIEST, LATEST, Basis, Span, is_month_day, joined

#: The value of a target or backup that the office has switched off.
NONE = "none"
#: The value of a shift code that means absent.
OFF = "off"

#: The settings that decide which periods an office owes.
PERIOD_SETTINGS = ("since", "basis")

CLOCK_TIME = r"(?:[01]\d|2[0-3]):[0-5]\d"
_ADDRESS = r"[A-Za-z0-9._%+'-]+@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)*"
_PATTERNS = {
    "basis": ("|".join(get_args(Basis)), "calendar, fiscal or rolling"),
    "email": (f"{_ADDRESS}(?:, {_ADDRESS})*", "an e-mail address such as mic@example.gov"),
    "shift": (f"{CLOCK_TIME}-{CLOCK_TIME}|{OFF}", f"hours such as 08:00-16:00, or {OFF}"),
}


class Profile(NamedTuple):
    office: Office
    settings: Mapping[str, str]
    exemptions: tuple[Exemption, ...] = ()
    trackings: tuple[Tracking, ...] = ()

    @property
    def since(self) -> date:
        return date.fromisoformat(self.settings["since"])

    @property
    def basis(self) -> Basis:
        return cast(Basis, self.settings["basis"])

    def family(self, prefix: str) -> dict[str, str]:
        """The settings named `prefix:key`, by key."""
        return {
            name.partition(":")[2]: value
            for name, value in self.settings.items()
            if name.startswith(f"{prefix}:")
        }

    @property
    def blackouts(self) -> dict[Span, str]:
        """The days that the planner avoids, with the reason."""
        return {_span_in(days): reason for days, reason in sorted(self.family("blackout").items())}


def profile_from(office: Office, facts: Sequence[Fact]) -> Profile:
    return Profile(
        office,
        {fact.name: fact.value or "" for fact in facts if isinstance(fact, Setting)},
        tuple(fact for fact in facts if isinstance(fact, Exemption)),
        tuple(fact for fact in facts if isinstance(fact, Tracking)),
    )


def spans_of(facts: Iterable[ElementSpan], element: str) -> tuple[Span, ...]:
    return joined(fact.span for fact in facts if fact.element == element)


def check_setting(setting: Setting) -> None:
    """Refuse a value that the readers of this setting could not use."""
    family, value = setting.name.partition(":")[0], setting.value
    if value is None:
        if family in PERIOD_SETTINGS:
            raise UserError(f"An office must have a {family} setting.")
    elif family == "since":
        if not _is_date(value):
            raise UserError(f'"{value}" is not a date to track an office from.')
    elif family == "target":
        if value != NONE and not is_month_day(value):
            raise UserError(
                f'"{value}" is not a day that every year has. Write MM-DD, as in 03-01.'
            )
    elif family == "blackout":
        days = setting.name.partition(":")[2]
        if not all(map(_is_date, days.partition("..")[::2])) or _span_in(days).is_empty:
            raise UserError(
                f'The blackout "{days}" has no days. Give its first, and then its last.'
            )
    elif family in _PATTERNS:
        pattern, expected = _PATTERNS[family]
        if not re.fullmatch(pattern, value):
            raise UserError(f'"{value}" is not {expected}.')


def _span_in(days: str) -> Span:
    return Span(*map(date.fromisoformat, days.partition("..")[::2]))


def _is_date(text: str) -> bool:
    try:
        return EARLIEST <= date.fromisoformat(text) <= LATEST
    except ValueError:
        return False
