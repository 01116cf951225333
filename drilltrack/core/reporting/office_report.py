"""One office's requirements, people and plans, as of one day."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.rules import Element
from drilltrack.core.compliance.status import Outcome, Rates, RequirementStatus, missed, rates
from drilltrack.core.facts import Entry, Plan
from drilltrack.core.offices import Office
from drilltrack.core.people.participation import Attendance, Participation, share_done
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import add_months


class OfficeReport(NamedTuple):
    profile: Profile
    as_of: date
    statuses: list[RequirementStatus]
    #: The reason that no rule applies to the office. It is set only if `statuses` is empty.
    without_rules: str | None
    # The fields below are filled in only if the caller asked for that much detail.
    outcomes: Sequence[Outcome] = ()
    #: The plans that are still open.
    plans: Sequence[Entry[Plan]] = ()
    #: Who has drilled, for each element that is required of everyone.
    participations: Mapping[str, Participation] = {}
    attendance: Sequence[Attendance] = ()
    #: The assignments from the past year onward that are neither closed nor canceled.
    assignments: Sequence[Progress] = ()

    @property
    def office(self) -> Office:
        return self.profile.office

    @property
    def id(self) -> str:
        return self.office.id

    @property
    def name(self) -> str:
        return self.office.name

    @property
    def rates(self) -> Rates:
        return rates(self.statuses)

    @property
    def recently_missed(self) -> int:
        """Count the required periods that were missed in the past twelve months."""
        required = (outcome for outcome in self.outcomes if outcome.requirement.level == "required")
        year_ago = add_months(self.as_of, -12)
        return len([end for end in missed(required) if end >= year_ago])

    @property
    def by_urgency(self) -> list[RequirementStatus]:
        return sorted(self.statuses, key=self.urgency)

    @property
    def to_do(self) -> list[RequirementStatus]:
        return list(filter(self.is_to_do, self.by_urgency))

    @property
    def participation_rate(self) -> float | None:
        return share_done(self.participations.values())

    @property
    def share_complete_for_everyone(self) -> float | None:
        """Return the share of required elements that are held and that no one still needs."""
        counts = self.rates
        if not counts.required:
            return None
        return (counts.complete - self.only_held_count) / counts.required

    @property
    def only_held_count(self) -> int:
        """Count the elements that the office has held but that someone still needs."""
        return len([status for status in self.statuses if self.is_only_held(status)])

    @property
    def open_assignments(self) -> list[Progress]:
        return [progress for progress in self.assignments if progress.plan.live]

    def is_only_held(self, status: RequirementStatus) -> bool:
        """Return whether the office has held the drill but someone still needs to do it."""
        participation = self.participations.get(status.element)
        return status.state == "complete" and bool(participation and participation.remaining)

    def is_to_do(self, status: RequirementStatus) -> bool:
        return status.state not in ("complete", "exempt") or self.is_only_held(status)

    def due(self, status: RequirementStatus) -> date | None:
        """Return when the office's next drill is due.

        If some people still need the current drill, return the earliest of their due dates.
        """
        if not self.is_only_held(status):
            return status.due
        return min(row.due for row in self.remaining(status.element))

    def urgency(self, status: RequirementStatus) -> tuple[object, ...]:
        """Return a sort key that puts the most urgent work first."""
        return not self.is_to_do(status), status.urgency

    @property
    def open_plans(self) -> list[Progress]:
        """Return the progress of each open plan. Only an assignment lists its people here."""
        assigned = {progress.entry.key: progress for progress in self.assignments}
        return [assigned.get(plan.key) or Progress(plan, self.as_of, ()) for plan in self.plans]

    def status(self, element: str) -> RequirementStatus | None:
        return next((status for status in self.statuses if status.element == element), None)

    def planned(self, element: Element) -> date | None:
        """Return the date of the element's next planned drill, or its assignment's last day."""
        upcoming = (entry.fact for entry in self.plans if entry.fact.day >= self.as_of)
        return min((plan.day for plan in upcoming if covers(plan, element)), default=None)

    def remaining(self, element: str) -> list[Attendance]:
        """Return a row for each person who still needs the element."""
        return [row for row in self.attendance if row.element == element and row.state == "owed"]

    def yet_to_drill(self, element: str) -> list[str]:
        """Return the names of the people who still need the element."""
        return [row.person for row in self.remaining(element)]

    def unassigned(self, uid: str) -> list[Attendance]:
        """Return what a person still needs that none of their assignments covers in time."""
        assigned = [
            (assignment.plan, assignment.progress_of(uid)) for assignment in self.open_assignments
        ]

        def is_assigned_in_time(row: Attendance) -> bool:
            return any(
                progress and row.element in progress.missing and plan.date <= row.due
                for plan, progress in assigned
            )

        needed = (row for row in self.attendance if row.member.uid == uid and row.state == "owed")
        return [row for row in needed if not is_assigned_in_time(row)]

    def after_season(self, status: RequirementStatus) -> bool:
        """Return whether this period's first drill of the element came after its season target."""
        return any(
            outcome.after_season and outcome.period.contains(self.as_of)
            for outcome in self.outcomes
            if outcome.requirement == status.requirement
        )
