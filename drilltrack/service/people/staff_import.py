"""Taking in a staff list."""

from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple, cast

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.retention import traces_of
from drilltrack.core.exchange.revisions import in_history_order
from drilltrack.core.facts import Entry, Person
from drilltrack.core.names import name_key
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.required_staff import posted
from drilltrack.core.people.staff import Member, Staff
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import TableOptions
from drilltrack.readers.formats.tables import BadRows
from drilltrack.readers.staff_list import StaffRow, read_staff
from drilltrack.readers.table.reading import Reading
from drilltrack.service.exchange.saved_answers import SavedAnswers
from drilltrack.service.people.staff import add_newcomer, add_return, first_day, returning
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.session import Session, writes

_FROM_A_LIST = "From a staff list"


class StaffImport(NamedTuple):
    added: int
    changed: int
    unchanged: int
    reading: Reading


@writes
def import_staff(
    session: Session,
    office: str | None,
    upload: Upload,
    options: TableOptions,
    *,
    only_own: bool = False,
) -> StaffImport:
    """Add who is new and update who is known. Nobody is removed for being absent from the list."""

    def office_of(name: str | None) -> str:
        found = session.office(name or office).id
        if only_own and found != office:
            raise UserError(f"This is {office}'s staff list, and the row is of {found}.")
        return found

    if office:
        session.office(office)
    saved_answers = SavedAnswers(session, office, "staff", options.answers)
    rows = read_staff(
        upload,
        options,
        saved_answers.reading,
        office_of,
        session.warn,
    )
    saved_answers.keep()
    addresses: dict[tuple[str, str], set[str]] = {}
    for row in rows:
        own = addresses.setdefault((row.office, name_key(row.name)), set())
        own.update([row.email.casefold()] if row.email else [])
    outcomes: Counter[str] = Counter()
    problems = []
    for row in rows:
        try:
            outcomes[_take_in(session, row, addresses[row.office, name_key(row.name)])] += 1
        except UserError as error:
            problems.append(f"{row.place}: {error}")
    if problems:
        raise BadRows(problems)
    for profile in session.profiles(sorted({row.office for row in rows if row.left})):
        Fulfillment(session, profile).close_finished()
    return StaffImport(
        outcomes["added"], outcomes["changed"], outcomes["unchanged"], saved_answers.reading
    )


def _take_in(session: Session, row: StaffRow, addresses: set[str]) -> str:
    """`addresses` are all that the list gives for the row's name."""
    staff = session.staff(row.office)
    member = _meant_by(row, staff, addresses)
    tenures = member.tenures if member else ()
    same = (
        s for s in tenures if s.fact.joined == row.joined or (row.left and s.fact.left == row.left)
    )
    entry = next(same, None)
    if entry is None and _is_purged(session, row, is_known=member is not None):
        return "unchanged"
    if member is None:
        joined = row.joined or min(first_day(session, row.office), row.left or date.max)
        person = Person(row.name, joined, shared_names=(row.name,) * (len(addresses) > 1))
        add_newcomer(session, staff, replace(person, **_stated(row)))
        return "added"
    entry = entry or member.latest
    if row.joined and entry.fact.left and row.joined >= entry.fact.left != row.left:
        add_return(session, member, replace(returning(member, row.joined), **_stated(row)))
        return "added"
    today = session.today(row.office)
    news = _news(session, entry, row, today)
    position, bound = news.pop("position", None), news.pop("bound", None)
    person = posted(replace(entry.fact, **news), today, position, bound)
    return "changed" if session.revise(entry, person, _FROM_A_LIST) != entry else "unchanged"


def _meant_by(row: StaffRow, staff: Staff, addresses: set[str]) -> Member | None:
    """One name with two addresses in a list is two people."""
    bearers = staff.called(row.name)
    if same := [member for member in bearers if row.email and member.answers_to(row.email)]:
        return same[0]
    unclaimed = [member for member in bearers if not any(map(member.answers_to, addresses))]
    if len(addresses) > 1 and row.email and not unclaimed:
        return None
    if row.email and row.joined and all(_had_gone(each, row.joined) for each in bearers):
        return None
    if len(addresses) <= 1 and len(bearers) <= 1:
        return next(iter(bearers), None)
    raise UserError(
        f"More than one person is called {row.name}, and this row could be either. Give each "
        "their own address, on the staff list and in the file."
    )


def _had_gone(member: Member, day: date) -> bool:
    """Whether they left, with an address of their own, before a namesake came."""
    return bool(member.email) and member.latest.fact.span.end < day


def _is_purged(session: Session, row: StaffRow, is_known: bool) -> bool:
    """Whether the row is of a stint that ended before the purge date."""
    before = session.purged_before
    if row.left and row.left < before:
        return True
    if is_known or before == date.min or (row.joined and row.joined >= before):
        return False
    [trace] = traces_of(Person(row.name, before))
    tenures = session.journal.entries(Person, [row.office], only_live=False)
    if not any(trace in tenure.fact.traces for tenure in tenures):
        return False
    session.warn(
        f"{row.name} is left out: someone of that name left before {before}, and has been purged.",
        NextStep("If they are here now, add them", Task.ADD_PERSON, person=row.name),
    )
    return True


def _stated(row: StaffRow) -> dict[str, Any]:
    fields = ("joined", "left", "email", "bound", "position")
    return {field: value for field in fields if (value := getattr(row, field)) is not None}


def _news(session: Session, entry: Entry[Person], row: StaffRow, today: date) -> dict[str, Any]:
    """What the row changes. An old list does not bring back what someone corrected here."""
    history = in_history_order(session.journal.revisions(entry.key))
    news = {}
    for field, value in _stated(row).items():
        values = [getattr(cast(Person, revision.fact).as_on(today), field) for revision in history]
        steps = zip(pairwise(values), history[1:], strict=True)
        reasons = [revision.stamp.reason for (old, new), revision in steps if old != new]
        if value == getattr(entry.fact.as_on(today), field):
            continue
        if value in values and reasons and reasons[-1] != _FROM_A_LIST:
            session.warn(
                f"{row.name}'s \"{field}\" was corrected here, so the list's value is left out.",
                NextStep("To change it back", Task.EDIT_PERSON, person=row.name),
            )
        else:
            news[field] = value
    return news
