"""Read what a user typed about a drill or a plan, in a form or on the command line."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple, TypeVar

from drilltrack.core.errors import in_field
from drilltrack.core.facts import Drill, Participant, Plan
from drilltrack.core.names import read_name
from drilltrack.core.text import tidy
from drilltrack.readers.values.dates import read_moment, read_time
from drilltrack.readers.values.drill_types import read_type
from drilltrack.service.exercise.partners import find_partner
from drilltrack.service.session import Session

DrillOrPlan = TypeVar("DrillOrPlan", Drill, Plan)


class DrillInput(NamedTuple):
    """The fields as they were typed. None leaves a field alone, and an empty string clears it."""

    elements: Sequence[str] | None = None
    date: str | None = None
    type: str | None = None
    people: str | None = None
    partner: str | None = None
    #: Free text, by the name of its field.
    texts: Mapping[str, str | None] = {}
    #: A plan's time of day.
    time: str | None = None
    #: An assignment's last day.
    until: str | None = None
    #: When a drill started and ended.
    start: str | None = None
    end: str | None = None
    #: Whether everyone must do an assignment, even if they did its elements earlier in the period.
    again: bool | None = None
    #: The name of the person who runs a scheduled drill.
    lead: str | None = None


def with_details(
    session: Session, office: str, fact: DrillOrPlan, details: DrillInput
) -> DrillOrPlan:
    """Return a copy of the drill or plan with the typed fields filled in."""
    rulebook = session.rulebook.for_offices(office)
    readers: dict[str, Any] = {
        "elements": lambda texts: rulebook.resolve_at(session.directory.offices[office], texts),
        "date": lambda text: session.day(office, text),
        "type": read_type,
        "partner": lambda text: find_partner(session, text, office) if text.strip() else None,
        "until": lambda text: session.day(office, text) if text.strip() else None,
        "time": lambda text: read_time(text) if text.strip() else None,
        "lead": lambda text: _read_lead(session, office, text) if text.strip() else None,
    }
    typed = {name: getattr(details, name) for name in readers} | dict(details.texts)
    values = {}
    for name, text in typed.items():
        if text is not None:
            with in_field("element" if name == "elements" else name):
                values[name] = readers.get(name, tidy)(text)
    fact = replace(fact, **values)
    if isinstance(fact, Drill):
        fact = replace(fact, **_read_start_and_end(fact, details, session.today(office)))
    elif details.again not in (None, bool(fact.again)):
        fact = replace(fact, again=details.again)
    if details.people is None:
        return fact
    return replace(fact, people=read_people(session, office, details.people, fact))


def _read_lead(session: Session, office: str, text: str) -> str:
    """Return a lead's name as the staff list has it. The lead can also be from somewhere else."""
    return session.staff(office).participant(read_name(text), session.today(office)).name


def _read_start_and_end(drill: Drill, details: DrillInput, today: date) -> dict[str, Any]:
    """Read the start and the end. A time with no date is on the drill's date.

    If no date was typed for the drill, it takes the date of its start.
    """
    values: dict[str, Any] = {}
    for name, text in (("start", details.start), ("end", details.end)):
        if text and text.strip():
            is_time_alone = re.fullmatch(r"[\d:]+ ?(?:[ap]m)?", text.strip().lower())
            default_day = values.get("date", drill.date) if is_time_alone else today
            with in_field(name):
                day, time = read_moment(text, default_day)
            values[name] = f"{day} {time}"
            if name == "start" and details.date is None:
                values["date"] = day
        elif text is not None:
            values[name] = None
    return values


def warn_if_unlike(session: Session, office: str, elements: Sequence[str]) -> None:
    """Warn if the rules say that these elements should not be combined in one drill."""
    if doubt := session.rulebook.combining_warning(session.directory.offices[office], elements):
        session.warn(f"{doubt} The drill still counts for each of them.")


def read_people(
    session: Session, office: str, text: str, fact: Drill | Plan
) -> tuple[Participant, ...]:
    staff = session.staff(office)
    people = staff.reusing_entries_from(staff.read(text, fact.date, fact.people), fact.people)
    for warning in staff.guest_warnings(each for each in people if each not in fact.people):
        session.warn(warning)
    return people
