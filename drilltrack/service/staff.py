"""The roster of each office, and who on it still owes a drill."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import NotFound, Refusal, did_you_mean
from drilltrack.core.facts import Entry, Person, Setting
from drilltrack.core.names import name_key, read_name
from drilltrack.core.participation import Attendance
from drilltrack.core.profile import check_setting
from drilltrack.readers.files import Upload
from drilltrack.readers.sheets import TableOptions
from drilltrack.readers.staff_list import Listed, read_staff
from drilltrack.readers.tables import BadRows
from drilltrack.service.session import Selection, Session, reads, writes
from drilltrack.service.status import Depth, office_reports


class StaffImport(NamedTuple):
    added: int
    changed: int
    unchanged: int


@writes
def add_person(
    session: Session,
    office: str | None,
    name: str,
    joined: str | None = None,
    email: str | None = None,
    bound: bool = True,
) -> Entry[Person]:
    office, name = session.office(office).id, read_name(name)
    spells = _spells(session, office, name)
    # Someone coming back starts a new spell, under the names that they had before.
    person = replace(spells[-1].fact, left=None) if spells else Person(name, date.min)
    day = session.day(office, joined) if joined or spells else session.profile(office).since
    person = replace(person, joined=day, bound=bound, email=email or person.email)
    if any(not spell.fact.span.overlap(person.span).is_empty for spell in spells):
        raise Refusal(
            f"{person.name} is already on {office}'s roster. `drilltrack staff set` edits it."
        )
    return _add(session, office, person)


@writes
def remove_person(session: Session, office: str | None, name: str, on: str | None) -> Entry[Person]:
    entry = _find(session, office, name)[-1]
    return session.revise(entry, _checked(replace(entry.fact, left=session.day(entry.office, on))))


@writes
def set_person(
    session: Session,
    office: str | None,
    name: str,
    joined: str | None,
    email: str | None,
    bound: bool | None,
) -> Entry[Person]:
    entry = _find(session, office, name)[-1]
    day = session.day(entry.office, joined) if joined else None
    return session.revise(entry, _updated(entry.fact, day, None, email, bound))


@writes
def rename_person(session: Session, office: str | None, old: str, new: str) -> Entry[Person]:
    """Drills keep the name that they were logged with, and still count for the person."""
    spells, new = _find(session, office, old), read_name(new)
    if set(_spells(session, spells[0].office, new)) - set(spells):
        raise Refusal(f"{new} is someone else on the roster. Add a middle name to tell them apart.")
    for entry in spells:
        names = (*entry.fact.former_names, entry.fact.name)
        former = tuple(name for name in names if name_key(name) != name_key(new))
        renamed = session.revise(entry, replace(entry.fact, name=new, former_names=former))
    return renamed


@reads
def list_staff(
    session: Session, selection: Selection, with_former: bool = False
) -> list[Entry[Person]]:
    entries = session.journal.entries(Person, session.select(selection))
    return sorted(
        (
            e
            for e in entries
            if with_former or e.fact.span.end >= session.day(e.office, selection.as_of)
        ),
        key=lambda entry: (entry.office, entry.fact.name.casefold()),
    )


@reads
def gaps(session: Session, selection: Selection) -> list[Attendance]:
    reports = office_reports(session, session.select(selection), selection.as_of, Depth.PEOPLE)
    rows = [row for report in reports for row in report.attendance]
    if not rows:
        session.warn(
            "Nobody here is bound to drill: the roster is empty, or no rule binds everyone."
        )
    if any(row.state == "unknown" for row in rows):
        session.warn("Some of this period's drills have been purged of names, and are left out.")
    owed = (row for row in rows if row.state == "owed")
    return sorted(owed, key=lambda row: (row.office, row.person.casefold()))


@writes
def import_staff(
    session: Session, office: str | None, upload: Upload, options: TableOptions
) -> StaffImport:
    """Add who is new and update who is known. Nobody is removed for being absent from the list."""
    if office:
        session.office(office)
    rows = read_staff(upload, options, lambda name: session.office(name or office).id, session.warn)
    outcomes, problems = [], []
    for row in rows:
        try:
            outcomes.append(_take_in(session, row))
        except Refusal as refusal:
            problems.append(f"{row.place}: {refusal}")
    if problems:
        raise BadRows(problems)
    return StaffImport(*(outcomes.count(outcome) for outcome in StaffImport._fields))


def _take_in(session: Session, row: Listed) -> str:
    spells = _spells(session, row.office, row.name)
    if not spells and row.left and row.left < session.purged_before:
        return "unchanged"

    def is_same_spell(spell: Entry[Person]) -> bool:
        return spell.fact.joined == row.joined or (
            row.left is not None and spell.fact.left == row.left
        )

    entry = next(filter(is_same_spell, spells), spells[-1] if spells else None)
    if entry is None or (row.joined and entry.fact.left and row.joined >= entry.fact.left):
        joined = row.joined or min(session.profile(row.office).since, row.left or date.max)
        _add(
            session,
            row.office,
            _updated(Person(row.name, joined), None, row.left, row.email, row.bound),
        )
        return "added"
    # What an earlier version said has since been corrected, and an old list must not bring it back.
    versions = [vars(revision.fact) for revision in session.journal.revisions(entry.key)]
    news = {
        field: value
        for field in ("joined", "left", "email", "bound")
        if (value := getattr(row, field)) not in (None, *(version[field] for version in versions))
    }
    if not news:
        return "unchanged"
    person = _checked(replace(entry.fact, **news))
    session.revise(entry, person, "From a staff list")
    return "changed"


def _add(session: Session, office: str, person: Person) -> Entry[Person]:
    roster = session.roster(office)
    if person.name not in roster and (near := roster.near_miss(person.name)):
        session.warn(f'"{person.name}" is close to "{near}", and is kept as another person.')
    return session.add(office, _checked(person))


def _updated(
    person: Person, joined: date | None, left: date | None, email: str | None, bound: bool | None
) -> Person:
    return _checked(
        replace(
            person,
            joined=joined or person.joined,
            left=left or person.left,
            email=person.email if email is None else email or None,
            bound=person.bound if bound is None else bound,
        )
    )


def _checked(person: Person) -> Person:
    check_setting(Setting("email", person.email))
    if person.left and person.left < person.joined:
        raise Refusal(
            f"{person.name} would leave before joining, on {person.joined}. Check the dates."
        )
    return person


def _spells(session: Session, office: str, name: str) -> list[Entry[Person]]:
    entries = session.journal.entries(Person, [office])
    return sorted(
        (e for e in entries if name_key(name) in e.fact.keys), key=lambda e: e.fact.joined
    )


def _find(session: Session, office: str | None, name: str) -> list[Entry[Person]]:
    office, name = session.office(office).id, read_name(name)
    if spells := _spells(session, office, name):
        return spells
    hint = did_you_mean(session.roster(office).near_miss(name))
    raise NotFound(
        f'"{name}" is not on {office}\'s roster.{hint or " `drilltrack staff list` shows it."}'
    )
