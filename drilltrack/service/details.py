"""Reading what a user typed about a drill, whether held or planned."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from drilltrack.core.facts import Drill, Plan
from drilltrack.core.text import tidy
from drilltrack.readers.dates import read_time
from drilltrack.readers.drill_types import read_type
from drilltrack.service.partners import find_partner
from drilltrack.service.session import Session

Subject = TypeVar("Subject", Drill, Plan)


class Details(NamedTuple):
    """None leaves a field as it is, and an empty text clears it."""

    elements: Sequence[str] | None = None
    date: str | None = None
    type: str | None = None
    people: str | None = None
    partner: str | None = None
    notes: str | None = None
    #: For a drill that was held.
    changes: str | None = None
    #: For a plan.
    time: str | None = None


def with_details(session: Session, office: str, subject: Subject, details: Details) -> Subject:
    def people(text: str) -> tuple[str, ...]:
        roster = session.roster(office)
        names = roster.read(text)
        session.warn(*roster.about_guests(office, (n for n in names if n not in subject.people)))
        return names

    readers: dict[str, Any] = {
        "elements": session.rulebook.resolve_list,
        "date": lambda text: session.day(office, text),
        "type": read_type,
        "people": people,
        "partner": lambda text: find_partner(session, text, office) if text.strip() else None,
        "notes": tidy,
        "changes": tidy,
        "time": lambda text: read_time(text) if text.strip() else None,
    }
    typed = details._asdict().items()
    return replace(
        subject, **{name: readers[name](text) for name, text in typed if text is not None}
    )
