"""One office's requirements, people and plans, as of one day."""

from collections.abc import Mapping, Sequence, Set
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.results import PeriodResult, missed
from drilltrack.core.compliance.rules import Element
from drilltrack.core.compliance.status import Rates, RequirementStatus, rates
from drilltrack.core.offices import Office
from drilltrack.core.people.participation import Gap, Participation, share_done
from drilltrack.core.people.progress import Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import Span, add_months


class OfficeReport(NamedTuple):
    profile: Profile
    as_of: date
    statuses: list[RequirementStatus]
    #: The reason that no rule applies to the office. It is set only if `statuses` is empty.
    without_rules: str | None
    #: The plans that have not ended, and that no one has closed or canceled. They list their
    #: people only if the fields below are filled in.
    plans: Sequence[Progress]
    # The fields below are filled in only if the caller asked for that much detail.
    results: Sequence[PeriodResult] = ()
    #: The element and period of each result whose first drill came after the season target.
    late_in_season: Set[tuple[str, Span]] = frozenset()
    members: Sequence[Member] = ()
    #: Who has drilled, for each element that is required of everyone.
    participations: Mapping[str, Participation] = {}
    gaps: Sequence[Gap] = ()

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
        required = (result for result in self.results if not result.requirement.is_optional)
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
        """Return the share of required elements that are held and that no one is behind on."""
        counts = self.rates
        if not counts.required:
            return None
        return (counts.complete - self.partial_count) / counts.required

    @property
    def partial_count(self) -> int:
        return len([status for status in self.statuses if self.is_partial(status)])

    @property
    def open_plans(self) -> list[Progress]:
        return [progress for progress in self.plans if progress.is_open]

    @property
    def open_assignments(self) -> list[Progress]:
        return [progress for progress in self.open_plans if progress.plan.until]

    def is_partial(self, status: RequirementStatus) -> bool:
        """Return whether the office has held the drill, but someone is behind on it."""
        participation = self.participations.get(status.element)
        return status.state == "complete" and bool(participation and participation.behind)

    def is_still_needed(self, status: RequirementStatus) -> bool:
        """Return whether the office has held the drill, but someone needs it today."""
        participation = self.participations.get(status.element)
        return status.state == "complete" and bool(participation and participation.remaining)

    def is_to_do(self, status: RequirementStatus) -> bool:
        return status.state not in ("complete", "exempt") or self.is_partial(status)

    def due(self, status: RequirementStatus) -> date | None:
        """Return when the office's next drill is due or, if anyone is behind, when theirs is."""
        if not self.is_partial(status):
            return status.due
        behind = self.participations[status.element].behind
        theirs = [gap.due for gap in self.gaps_in(status.element) if gap.member.uid in behind]
        due = min(theirs, default=status.requirement.period_of(self.as_of).end)
        return min(due, status.due or due)

    def people_due(self, element: str) -> date | None:
        """Return the earliest due date of the people who need the element."""
        return min((gap.due for gap in self.gaps_in(element)), default=None)

    def urgency(self, status: RequirementStatus) -> tuple[object, ...]:
        """Return a sort key that puts the most urgent work first."""
        return not self.is_to_do(status), status.is_optional, status.urgency

    def status(self, element: str) -> RequirementStatus | None:
        return next((status for status in self.statuses if status.element == element), None)

    def planned(self, element: Element) -> date | None:
        """Return the date of the element's next planned drill, or its assignment's last day."""
        upcoming = (each.plan for each in self.open_plans if not each.is_past_due)
        return min((plan.day for plan in upcoming if covers(plan, element)), default=None)

    def gaps_in(self, element: str) -> list[Gap]:
        return [gap for gap in self.gaps if gap.element == element]

    def yet_to_drill(self, element: str) -> list[str]:
        """Return the names of the people who need the element today."""
        return [gap.person for gap in self.gaps_in(element)]

    def behind(self, element: str) -> list[str]:
        """Return the names of the people who count against the office."""
        return [member.label for member in self.members_behind(element)]

    def members_behind(self, element: str) -> list[Member]:
        participation = self.participations.get(element)
        uids: Set[str] = participation.behind if participation else frozenset()
        return [member for member in self.members if member.uid in uids]

    def unassigned(self, uid: str) -> list[Gap]:
        """Return what a person still needs that none of their drills covers in time."""
        assigned = [
            (drill.plan, drill.progress_of(uid)) for drill in self.plans if drill.is_waiting
        ]

        def is_assigned_in_time(gap: Gap) -> bool:
            return any(
                progress and gap.element in progress.missing and plan.date <= gap.due
                for plan, progress in assigned
            )

        return [gap for gap in self.gaps if gap.member.uid == uid and not is_assigned_in_time(gap)]

    def after_season(self, status: RequirementStatus) -> bool:
        """Return whether this period's first drill of the element came after its season target."""
        return (status.element, status.requirement.period_of(self.as_of)) in self.late_in_season

    def is_after_season(self, result: PeriodResult) -> bool:
        return (result.element, result.period) in self.late_in_season
