"""The import of a staff list from a file or from pasted text."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any, Literal, NamedTuple, cast

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.retention import traces_of
from drilltrack.core.exchange.revisions import Revision, in_history_order
from drilltrack.core.facts import Entry, Person
from drilltrack.core.names import name_key
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.required_staff import with_posting
from drilltrack.core.people.staff import Member, Staff
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.staff_list import StaffRow, read_staff
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Reading, UnansweredQuestions
from drilltrack.readers.table.tables import BadRows
from drilltrack.service.exchange.saved_answers import SavedAnswers
from drilltrack.service.people.staff import (
    add_newcomer,
    add_returning_member,
    default_join_date,
    new_tenure,
)
from drilltrack.service.people.staff_index import StaffIndex
from drilltrack.service.people.staff_moves import Moves
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.session import Session, writes

# This reason is stored with each change that an import makes. Later imports look for it to
# distinguish those changes from a person's corrections, so it must not be reworded.
_IMPORT_REASON = "From a staff list"

_Outcome = Literal["added", "changed", "unchanged"]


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
    only_this_office: bool = False,
    other_offices: Sequence[str] | None = None,
) -> StaffImport:
    """Add the new people in a file, and update the ones who are already on the staff list.

    No one is removed for being missing from the file. With `only_this_office`, a row for any
    other office is an error. If a new person is at one of `other_offices`, which are by default all
    of them, this asks whether they moved.
    """

    def office_of(name: str | None) -> str:
        row_office = session.office(name or office).id
        if only_this_office and row_office != office:
            raise UserError(
                f"This row is for {row_office}, but you are importing {office}'s staff list. "
                "Remove the row."
            )
        return row_office

    if office:
        session.office(office)  # Report an unknown office once, and not for every row.
    saved_answers = SavedAnswers(session, office, "staff", options.answers)
    rows = read_staff(upload, options, saved_answers.reading, office_of, session.warn)
    moves = Moves(session, rows, saved_answers.reading, other_offices)
    emails = _emails_by_office_and_name(rows)
    outcomes: Counter[_Outcome] = Counter()
    problems = []
    indexes = {office: StaffIndex(session, office) for office in {row.office for row in rows}}
    for row, earlier in _oldest_tenure_first(rows):
        try:
            if earlier:
                _check_return_is_dated(row, earlier)
            outcomes[_import_row(session, row, indexes[row.office], emails[_key(row)], moves)] += 1
        except UserError as error:
            problems.append(f"{row.line.place}: {error}")
            row.line.mark(CellState("question", str(error)))
    if saved_answers.reading.questions:
        raise UnansweredQuestions(upload.name, saved_answers.reading, problems)
    if problems:
        raise BadRows(problems, saved_answers.reading)
    saved_answers.keep()
    for profile in session.profiles(sorted({row.office for row in rows if row.left})):
        Fulfillment(session, profile).close_finished()
    return StaffImport(
        outcomes["added"], outcomes["changed"], outcomes["unchanged"], saved_answers.reading
    )


def _key(row: StaffRow) -> tuple[str, str]:
    return row.office, name_key(row.name)


def _oldest_tenure_first(rows: Sequence[StaffRow]) -> Iterator[tuple[StaffRow, StaffRow | None]]:
    """Yield each row with the previous one for its name. Only rows of one name trade places."""
    by_name = defaultdict[tuple[str, str], deque[StaffRow]](deque)
    for row in sorted(rows, key=lambda row: row.left or date.max):
        by_name[_key(row)].append(row)
    latest: dict[tuple[str, str], StaffRow] = {}
    for key in map(_key, rows):
        row = by_name[key].popleft()
        yield row, latest.get(key)
        latest[key] = row


def _check_return_is_dated(row: StaffRow, earlier: StaffRow) -> None:
    """Raise if someone seems to be back, since without a date they would stay off the list."""
    is_someone_else = row.email and earlier.email and row.email.lower() != earlier.email.lower()
    if earlier.left and not (row.joined or row.left or is_someone_else):
        raise UserError(
            f"{row.name} left on {earlier.left} according to {earlier.line.place}, but is also "
            "listed here with no dates. Add the date that they came back, or remove one row."
        )


def _emails_by_office_and_name(rows: Iterable[StaffRow]) -> dict[tuple[str, str], set[str]]:
    emails: dict[tuple[str, str], set[str]] = {}
    for row in rows:
        for_name = emails.setdefault(_key(row), set())
        if row.email:
            for_name.add(row.email.casefold())
    return emails


def _import_row(
    session: Session, row: StaffRow, index: StaffIndex, emails: set[str], moves: Moves
) -> _Outcome:
    """Add or update one person. `emails` has every address that the file gives for their name."""
    staff = index.named(row.name)
    member = _match_member(row, staff, emails)
    tenure = _match_tenure(row, member) if member else None
    if tenure is None and _is_purged(session, row, index, is_known=member is not None):
        return "unchanged"
    if member is None:
        row = moves.settle(row)
        joined = row.joined or min(default_join_date(session, row.office), row.left or date.max)
        shared_names = (row.name,) if len(emails) > 1 else ()
        person = Person(row.name, joined, shared_names=shared_names)
        index.add(
            add_newcomer(session, index.near(row.name), replace(person, **_given_fields(row)))
        )
        return "added"
    if tenure is None and (earlier := _earlier_tenure(session, row, member)):
        tenure = next((each for each in member.tenures if _overlap(each.fact, earlier)), None)
        if tenure is None:
            session.warn(
                f"{member.label} is assumed to be the same person who left on {row.left}, and "
                "that earlier time on the staff list was added."
            )
            index.add(session.add(row.office, earlier))
            return "added"
    tenure = tenure or member.latest
    left = tenure.fact.left
    if row.joined and left and row.joined >= left and row.left != left:
        person = replace(new_tenure(member, row.joined), **_given_fields(moves.settle(row)))
        index.add(add_returning_member(session, member, person))
        return "added"
    if member.latest.fact.span.end < session.today(row.office):
        moves.warn_about_possible_return(row, member)
    return _update_tenure(session, tenure, row)


def _earlier_tenure(session: Session, row: StaffRow, member: Member) -> Person | None:
    """Return the row as a tenure, if it ended before the person's latest one is known to start."""
    latest, default = member.latest.fact, default_join_date(session, row.office)
    if not row.left or row.left > latest.joined or latest.joined == default:
        return None
    return replace(new_tenure(member, min(default, row.left)), **_given_fields(row))


def _overlap(person: Person, other: Person) -> bool:
    return not person.span.overlap(other.span).is_empty


def _update_tenure(session: Session, tenure: Entry[Person], row: StaffRow) -> _Outcome:
    today = session.today(row.office)
    changes = _changes(session, tenure, row, today)
    # These two take effect today. The other fields are corrections, which have no date.
    position, bound = changes.pop("position", None), changes.pop("bound", None)
    person = with_posting(replace(tenure.fact, **changes), today, position, bound)
    revised = session.revise(tenure, person, _IMPORT_REASON)
    return "unchanged" if revised == tenure else "changed"


def _match_tenure(row: StaffRow, member: Member) -> Entry[Person] | None:
    """Return the person's tenure that starts or ends on the same date as the row, if any."""
    for tenure in member.tenures:
        if tenure.fact.joined == row.joined or (row.left and tenure.fact.left == row.left):
            return tenure
    return None


def _match_member(row: StaffRow, staff: Staff, emails: set[str]) -> Member | None:
    """Return the person on the staff list that the row is about, or None if they are new.

    A name that the file gives with two email addresses is two people.
    """
    same_name = staff.called(row.name)
    if row.email:
        for member in same_name:
            if member.has_handle(row.email):
                return member
        # The row is a new person if everyone with this name matches a different row, or had left.
        if len(emails) > 1 and all(any(map(member.has_handle, emails)) for member in same_name):
            return None
        if row.joined and all(_left_before(member, row.joined) for member in same_name):
            return None
    if len(emails) <= 1 and len(same_name) <= 1:
        return same_name[0] if same_name else None
    raise UserError(
        f"More than one person is named {row.name}, and this row could be any of them. Give each "
        "one a different email address, both on the staff list and in the file."
    )


def _left_before(member: Member, day: date) -> bool:
    """Return whether they left before `day`, and had an email address that sets them apart."""
    return bool(member.email) and member.latest.fact.span.end < day


def _is_purged(session: Session, row: StaffRow, index: StaffIndex, is_known: bool) -> bool:
    """Return whether the row is about a tenure that ended before the purge date.

    Importing such a row would bring back a name that was erased on purpose.
    """
    before = session.purged_before
    if row.left and row.left < before:
        return True
    if is_known or before == date.min or (row.joined and row.joined >= before):
        return False
    [trace] = traces_of(Person(row.name, before))
    if trace not in index.traces:
        return False
    session.warn(
        f"{row.name} was skipped, because someone with that name left before {before} and has "
        "been purged.",
        NextStep("If they work here now, add them", Task.ADD_PERSON, person=row.name),
    )
    return True


def _given_fields(row: StaffRow) -> dict[str, Any]:
    """Return the fields of `Person` that the row has a value for."""
    fields = ("joined", "left", "email", "bound", "position")
    values = {field: getattr(row, field) for field in fields}
    return {field: value for field, value in values.items() if value is not None}


def _undoes_a_correction(
    history: Sequence[Revision], field: str, value: object, today: date
) -> bool:
    """Return whether the field had this value before, and its last change was not an import's."""
    values = [getattr(cast(Person, revision.fact).as_on(today), field) for revision in history]
    steps = zip(pairwise(values), history[1:], strict=True)
    reasons = [revision.stamp.reason for (old, new), revision in steps if old != new]
    return value in values and bool(reasons) and reasons[-1] != _IMPORT_REASON


def _changes(session: Session, tenure: Entry[Person], row: StaffRow, today: date) -> dict[str, Any]:
    """Return the fields that the row changes. An old file must not undo someone's correction."""
    history = in_history_order(session.journal.revisions(tenure.key))
    current = tenure.fact.as_on(today)
    changes = {}
    for field, value in _given_fields(row).items():
        if value == getattr(current, field):
            continue
        if _undoes_a_correction(history, field, value, today):
            session.warn(
                f'The "{field}" value for {row.name} was corrected here, so the value in the file '
                "was ignored.",
                NextStep("To change it back", Task.EDIT_PERSON, person=row.name),
            )
        else:
            changes[field] = value
    return changes
