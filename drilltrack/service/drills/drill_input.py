"""Reading what a user typed about a drill, whether held or planned."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple, TypeVar

from drilltrack.core.errors import in_field
from drilltrack.core.facts import Drill, Participant, Plan
from drilltrack.core.text import tidy
from drilltrack.readers.values.dates import read_moment, read_time
from drilltrack.readers.values.drill_types import read_type
from drilltrack.service.exercise.partners import find_partner
from drilltrack.service.session import Session

Subject = TypeVar("Subject", Drill, Plan)


class DrillInput(NamedTuple):
    """None leaves a field as it is, and an empty text clears it."""

    elements: Sequence[str] | None = None
    date: str | None = None
    type: str | None = None
    people: str | None = None
    partner: str | None = None
    #: Free text, by the name of its field.
    texts: Mapping[str, str | None] = {}
    #: For a plan.
    time: str | None = None
    #: For an assignment: its last day.
    until: str | None = None
    #: For a drill: when it began and ended.
    start: str | None = None
    end: str | None = None


def with_details(session: Session, office: str, subject: Subject, details: DrillInput) -> Subject:
    readers: dict[str, Any] = {
        "elements": session.rulebook.resolve_list,
        "date": lambda text: session.day(office, text),
        "type": read_type,
        "partner": lambda text: find_partner(session, text, office) if text.strip() else None,
        "until": lambda text: session.day(office, text) if text.strip() else None,
        "time": lambda text: read_time(text) if text.strip() else None,
    }
    typed = {name: getattr(details, name) for name in readers} | dict(details.texts)
    read = {}
    for name, text in typed.items():
        if text is not None:
            with in_field(name):
                read[name] = readers.get(name, tidy)(text)
    subject = replace(subject, **read)
    if isinstance(subject, Drill):
        subject = replace(subject, **_times(subject, details, session.today(office)))
    if details.people is None:
        return subject
    return replace(subject, people=read_people(session, office, details.people, subject))


def _times(drill: Drill, details: DrillInput, today: date) -> dict[str, Any]:
    """A time alone is on the drill's date, and a start with a date gives the drill that date."""
    read: dict[str, Any] = {}
    for name, text in (("start", details.start), ("end", details.end)):
        if text and text.strip():
            is_time_alone = re.fullmatch(r"[\d:]+ ?(?:[ap]m)?", text.strip().lower())
            default_day = read.get("date", drill.date) if is_time_alone else today
            with in_field(name):
                day, time = read_moment(text, default_day)
            read[name] = f"{day} {time}"
            if name == "start" and details.date is None:
                read["date"] = day
        elif text is not None:
            read[name] = None
    return read


def warn_if_unlike(session: Session, office: str, elements: Sequence[str]) -> None:
    if doubt := session.rulebook.doubt_about_combining(session.directory.offices[office], elements):
        session.warn(f"{doubt} The drill still counts for each.")


def read_people(
    session: Session, office: str, text: str, subject: Drill | Plan
) -> tuple[Participant, ...]:
    staff = session.staff(office)
    people = staff.as_in(staff.read(text, subject.date, subject.people), subject.people)
    for warning in staff.about_guests(each for each in people if each not in subject.people):
        session.warn(warning)
    return people
