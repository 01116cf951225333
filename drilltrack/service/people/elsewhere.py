"""Finds out whether someone who is being added to one office is already at another."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property

from drilltrack.core.facts import Entry, Person
from drilltrack.core.names import name_key
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.service.session import Session


class StaffElsewhere:
    """The staff of some offices, or by default of all. They are read once, when first needed."""

    def __init__(self, session: Session, offices: Sequence[str] | None) -> None:
        self._session = session
        self._offices = session.tracked if offices is None else offices

    def matches(
        self, office: str, name: str, email: str | None, joined: date | None
    ) -> list[Entry[Person]]:
        """Return the tenures at other offices that may be this person's.

        Those that are over, or will be by the time that the person has `joined`, are left out.
        """
        day = max(self._session.today(office), joined or date.min)
        found = self._index.get(name_key(name), []) + self._index.get((email or "").casefold(), [])
        return [
            tenure
            for tenure in dict.fromkeys(found)
            if tenure.office != office
            and tenure.fact.span.end >= day
            and may_be(tenure.fact, name, email)
        ]

    @cached_property
    def _index(self) -> dict[str, list[Entry[Person]]]:
        """Index the tenures by the key of each name, and by email address."""
        index: dict[str, list[Entry[Person]]] = {}
        for tenure in self._session.journal.entries(Person, self._offices):
            for key in tenure.fact.keys:
                index.setdefault(key, []).append(tenure)
            if tenure.fact.email:
                index.setdefault(tenure.fact.email.casefold(), []).append(tenure)
        return index


def may_be(person: Person, name: str, email: str | None) -> bool:
    """Return whether the email addresses match, or the names do if an address is missing."""
    if email and person.email:
        return email.casefold() == person.email.casefold()
    return name_key(name) in person.keys


def transfer_step(advice: str, tenure: Entry[Person], to: str, day: date | None) -> NextStep:
    return NextStep(
        advice,
        Task.TRANSFER_PERSON,
        office=tenure.office,
        record=tenure,
        person=tenure.id,
        day=day,
        to=to,
    )
