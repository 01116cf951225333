"""The question that an imported staff list raises when it shows someone from another office."""

from collections.abc import Sequence
from datetime import date

from drilltrack.core.facts import Entry, Person
from drilltrack.core.names import name_key
from drilltrack.core.people.staff import Member
from drilltrack.readers.staff_list import StaffRow
from drilltrack.readers.table.reading import MOVED, NOT_MOVED, Question, Reading
from drilltrack.service.people.elsewhere import StaffElsewhere, may_be, transfer_step
from drilltrack.service.people.transfers import leave_old_office, new_details, plan_transfer
from drilltrack.service.session import Session

# A question's subject is cut off at a fixed length, and must keep the ids that follow the name.
_MAX_NAME_IN_SUBJECT = 50


class Moves:
    """Asks whether the people in one file moved from other offices, and acts on the answers."""

    def __init__(
        self,
        session: Session,
        rows: Sequence[StaffRow],
        reading: Reading,
        offices: Sequence[str] | None,
    ) -> None:
        self._session = session
        self._reading = reading
        self._elsewhere = StaffElsewhere(session, offices)
        #: The rows by their office, and by the key of their name or their email address.
        self._rows: dict[tuple[str, str], list[StaffRow]] = {}
        for row in rows:
            for key in filter(None, (name_key(row.name), (row.email or "").casefold())):
                self._rows.setdefault((row.office, key), []).append(row)

    def settle(self, row: StaffRow) -> StaffRow:
        """Return the row that is about to be added, after settling whether the person moved.

        If they did, they leave their old office, and its details fill in the row's blanks.
        """
        for tenure in self._tenures_elsewhere(row):
            day = row.joined or self._session.today(row.office)
            if self._has_moved(row, tenure, day):
                row = self._move(row, tenure, day)
        return row

    def warn_about_possible_return(self, row: StaffRow, member: Member) -> None:
        """Warn about a row for someone who left for another office.

        This is not a question, because an old copy of the list has such a row too.
        """
        for tenure in self._tenures_elsewhere(row._replace(email=row.email or member.email)):
            self._session.warn(
                f"{member.label} left {row.office} on {member.latest.fact.left} and is on "
                f"{tenure.office}'s staff list, so they were not added back.",
                transfer_step("If they have returned, transfer them", tenure, row.office, None),
            )

    def _tenures_elsewhere(self, row: StaffRow) -> list[Entry[Person]]:
        """Return where else the person may work, leaving out what the file itself explains."""
        if row.left and row.left <= self._session.today(row.office):
            return []
        return [
            tenure
            for tenure in self._elsewhere.matches(row.office, row.name, row.email, row.joined)
            if not self._is_in_file(tenure)
        ]

    def _is_in_file(self, tenure: Entry[Person]) -> bool:
        keys = (*tenure.fact.keys, (tenure.fact.email or "").casefold())
        rows = (row for key in keys for row in self._rows.get((tenure.office, key), ()))
        return any(may_be(tenure.fact, row.name, row.email) for row in rows)

    def _has_moved(self, row: StaffRow, tenure: Entry[Person], day: date) -> bool:
        """Return the user's answer. If there is none yet, ask, and go on as if they had not."""
        # The id keeps a remembered answer from applying to a namesake, or to a later move.
        subject = f"{row.name[:_MAX_NAME_IN_SUBJECT]} ({tenure.id}) at {row.office}"
        options = (MOVED, NOT_MOVED)
        answer = self._reading.choice("means", subject, options)
        if answer is None:
            known_as = "" if tenure.fact.name == row.name else f" as {tenure.fact.name}"
            doubt = (
                f"{row.name} is on {tenure.office}'s staff list{known_as}. Did they move to "
                f"{row.office} on {day}? If not, this is someone else, or they work at both."
            )
            guess = MOVED if day > tenure.fact.joined else NOT_MOVED
            question = Question("means", subject, doubt, guess, options)
            row.line.mark(self._reading.ask(question, row.line.place))
        return answer == MOVED

    def _move(self, row: StaffRow, tenure: Entry[Person], day: date) -> StaffRow:
        session = self._session
        transfer = plan_transfer(session, tenure.office, tenure.id, row.office, str(day))
        news = f"{row.name} leaves {tenure.office} and joins {row.office} on {day}."
        if transfer.completed:
            names = session.rulebook.names_of(each.element for each in transfer.completed)
            session.warn(f"{news} They completed {names} at {tenure.office}.", transfer.offer)
        else:
            session.warn(news)
        leave_old_office(session, transfer)
        person = new_details(transfer)
        return row._replace(
            joined=day,
            email=row.email or person.email,
            bound=person.bound if row.bound is None else row.bound,
            position=row.position or person.position,
        )
