"""Where one office stands on one day."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.rules import Element
from drilltrack.core.compliance.status import Outcome, Rates, RequirementStatus, missed, rates
from drilltrack.core.facts import Entry, Plan
from drilltrack.core.offices import Office
from drilltrack.core.people.participation import Attendance, Participation, share_done
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import add_months

if TYPE_CHECKING:
    pass


class OfficeReport(NamedTuple):
    profile: Profile
    as_of: date
    statuses: list[RequirementStatus]
    #: Why there are no standings, when there are none.
    without_rules: str | None
    # The rest is filled in only as deep as the report was asked to go.
    outcomes: Sequence[Outcome] = ()
    #: Those that are open.
    plans: Sequence[Entry[Plan]] = ()
    #: For each element that binds everyone.
    participations: Mapping[str, Participation] = {}
    attendance: Sequence[Attendance] = ()
    #: Those of the past year and later that are neither closed nor cancelled.
    assignments: Sequence[Progress] = ()

    @property
    def office(self) -> Office:
        return self.profile.office

    @property
    def rates(self) -> Rates:
        return rates(self.statuses)

    @property
    def recently_missed(self) -> int:
        """Required periods missed in the past twelve months."""
        required = (o for o in self.outcomes if o.requirement.level == "required")
        return sum(end >= add_months(self.as_of, -12) for end in missed(required))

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
    def share_by_everyone(self) -> float | None:
        """The share of required elements that are held, and that nobody still owes."""
        held, rates = sum(map(self.is_only_held, self.statuses)), self.rates
        return (rates.complete - held) / rates.required if rates.required else None

    @property
    def open_assignments(self) -> list[Progress]:
        return [progress for progress in self.assignments if progress.plan.live]

    def is_only_held(self, status: RequirementStatus) -> bool:
        """Whether the office has held the drill, and someone still owes it."""
        participation = self.participations.get(status.element)
        return status.state == "complete" and bool(participation and participation.remaining)

    def is_to_do(self, status: RequirementStatus) -> bool:
        return status.state not in ("complete", "exempt") or self.is_only_held(status)

    def due(self, status: RequirementStatus) -> date | None:
        """When the office's next drill is due; or, while some still owe this one, theirs."""
        if not self.is_only_held(status):
            return status.due
        return min(row.due for row in self.remaining(status.element))

    def urgency(self, status: RequirementStatus) -> tuple[object, ...]:
        return not self.is_to_do(status), status.urgency

    @property
    def open_plans(self) -> list[Progress]:
        """Only an assignment has its people's parts here."""
        assigned = {each.entry.key: each for each in self.assignments}
        return [assigned.get(plan.key) or Progress(plan, self.as_of, ()) for plan in self.plans]

    def status(self, element: str) -> RequirementStatus | None:
        return next((each for each in self.statuses if each.element == element), None)

    def planned(self, element: Element) -> date | None:
        """The day of its next planned drill, or the last day of its assignment."""
        ahead = (entry.fact for entry in self.plans if entry.fact.day >= self.as_of)
        return min((plan.day for plan in ahead if covers(plan, element)), default=None)

    def remaining(self, element: str) -> list[Attendance]:
        return [row for row in self.attendance if row.element == element and row.state == "owed"]

    def yet_to_drill(self, element: str) -> list[str]:
        return [row.person for row in self.remaining(element)]

    def unassigned(self, uid: str) -> list[Attendance]:
        """What a person owes that none of their assignments covers in time."""
        parts = [(each.plan, each.progress_of(uid)) for each in self.open_assignments]
        return [
            row
            for row in self.attendance
            if row.member.uid == uid and row.state == "owed"
            if not any(
                part and row.element in part.missing and p.date <= row.due for p, part in parts
            )
        ]

    def after_season(self, status: RequirementStatus) -> bool:
        """Whether the element was completed, this period, only after its target."""
        return any(
            outcome.after_season and outcome.period.holds(self.as_of)
            for outcome in self.outcomes
            if outcome.requirement == status.requirement
        )
