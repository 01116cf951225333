"""Saving a sheet's N/A and leave cells as excusals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from drilltrack.core.evaluator import Evaluator
from drilltrack.core.exchange.retention import has_expired, purged
from drilltrack.core.exchange.sheet_year import SheetExcusal, SheetYear
from drilltrack.core.facts import Entry, Excusal, Fact, Person, Plan
from drilltrack.core.people.staff import Member
from drilltrack.core.planning.assignments import whole_period, without_people
from drilltrack.core.text import lookup_key, one_line, some
from drilltrack.database.imports import Imports
from drilltrack.service.people.duties import tenures_for
from drilltrack.service.people.waivers import NOT_APPLICABLE
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.session import Session


class NewExcusal(NamedTuple):
    #: The name of the person who is excused.
    name: str
    entry: Entry[Excusal]


def add_excusals(
    session: Session, office: str, cells: Sequence[SheetExcusal], import_id: int
) -> list[NewExcusal]:
    """Save one office's excusals, except for what a person has, or had until it was ended."""
    if not cells:
        return []
    added, ended = [], []
    for member, wanted in _wanted_excusals(session.evaluator(office), cells):
        tenure = tenures_for(session, member, wanted)[0]
        if wanted.start > tenure.fact.span.end or has_expired(tenure.fact, session.purged_before):
            continue
        earlier = _earlier_excusals(session, tenure, wanted)
        Imports(session.db).add_repeats(import_id, (entry.uid for entry in earlier.values()))
        if not all(_covers(entry.fact, element, wanted) for element, entry in earlier.items()):
            ended.append(member.label)
        if elements := tuple(each for each in wanted.elements if each not in earlier):
            excusal = replace(wanted, elements=elements)
            if has_expired(excusal, session.purged_before):
                excusal = purged(excusal)
            added.append(NewExcusal(member.label, session.add(office, excusal, tenure)))
    if added:
        Fulfillment(session, session.profile(office)).close_finished()
    if ended:
        session.warn(
            "The sheet excuses these people, but their excusals were ended or changed here, so "
            f"they were not added again: {some(list(dict.fromkeys(ended)))}."
        )
    return added


def warn_of_dropped_excusals(session: Session, office: str, year: SheetYear) -> None:
    """Warn about anyone whom an earlier import excused from a drill, and this sheet does not."""
    if not year.drills:
        return
    staff, from_sheets = session.staff(office), Imports(session.db).made_by_sheets(office)
    names = []
    on_sheet = {(staff.identify(cell.person), e) for cell in year.excusals for e in cell.elements}
    for member, column in product(staff.members, year.drills):
        needed = {each for each in column.elements if (member.uid, each) not in on_sheet}
        has_done_it = member.uid in map(staff.identify, column.people)
        for entry in () if has_done_it else member.excusals:
            applies = entry.fact.span.contains(column.due or column.in_year)
            if applies and needed & set(entry.fact.elements) and entry.uid in from_sheets:
                names.append(f"{member.label} ({column.title})")
    if names:
        session.warn(
            f"An earlier import excused these people, but this sheet does not: {some(names)}. "
            "They stay excused until you change that on the Drills page."
        )


def _wanted_excusals(
    evaluator: Evaluator, cells: Sequence[SheetExcusal]
) -> Iterator[tuple[Member, Excusal]]:
    """Yield one excusal for each person, reason and period."""
    groups: dict[object, tuple[Member, Excusal]] = {}
    for cell in cells:
        if member := evaluator.staff.member(cell.person):
            excusal = _excusal_for(cell, member, evaluator)
            key = member.uid, lookup_key(excusal.reason), excusal.span
            _, so_far = groups.get(key, (member, excusal))
            elements = evaluator.rulebook.in_order({*so_far.elements, *cell.elements})
            groups[key] = member, replace(so_far, elements=elements)
    # A sheet's oldest N/A covers its later years too, so it goes first.
    yield from sorted(groups.values(), key=lambda group: group[1].start)


def _excusal_for(cell: SheetExcusal, member: Member, evaluator: Evaluator) -> Excusal:
    """Return what the grid's N/A or Excuse would save for this cell."""
    # With no elements, a drill's period is the whole year.
    drill = Plan(cell.in_year, () if cell.is_not_applicable else cell.elements)
    progress = without_people(Entry(0, "", cell.office, 0, None, drill), evaluator)
    start, end = whole_period(progress, evaluator)
    # For someone who is new, N/A may only mean that the drill was before their time.
    if cell.is_not_applicable and member.tenure_on(max(start, evaluator.profile.since)):
        return Excusal(start, None, cell.elements, NOT_APPLICABLE)
    return Excusal(start, end, cell.elements, one_line(cell.reason))


def _earlier_excusals(
    session: Session, tenure: Entry[Person], wanted: Excusal
) -> dict[str, Entry[Excusal]]:
    """Return the excusal that covers each wanted element, or else one that used to cover it."""
    current: dict[str, Entry[Excusal]] = {}
    former: dict[str, Entry[Excusal]] = {}
    for entry in session.journal.children(Excusal, tenure.key):
        if entry.fact.undone:
            continue
        versions = [revision.fact for revision in session.journal.revisions(entry.key)]
        for element in wanted.elements:
            if _covers(entry.fact, element, wanted):
                current[element] = entry
            elif any(_covers(version, element, wanted) for version in versions):
                former[element] = entry
    return former | current


def _covers(version: Fact, element: str, wanted: Excusal) -> bool:
    """Return whether a version of an excusal covers an element on all of the wanted days."""
    assert isinstance(version, Excusal)
    return version.covers(element) and version.span.overlap(wanted.span) == wanted.span
