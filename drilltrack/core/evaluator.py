"""The evaluator, which gives the result of each requirement and person in each period.

Every status, report, grid, drill and plan reads from it. docs/rules.md is its specification.
"""

from collections.abc import Callable, Iterator
from datetime import date
from functools import cached_property

from drilltrack.core.compliance.credit import LastDrill
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.compliance.results import (
    PeriodResult,
    is_after_season,
    period_results,
    reported_results,
)
from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.compliance.status import RequirementStatus, status_of
from drilltrack.core.people.participation import Gap, Participation, ParticipationLookup
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import Span, add_months

#: How far back to look for the drill that sets an overdue person's due date on the rolling basis.
_LOOK_BACK_MONTHS = 24


class Evaluator:
    """Judges one office's facts as of one day."""

    def __init__(
        self,
        profile: Profile,
        rulebook: Rulebook,
        as_of: date,
        last_drill: Callable[[Element], LastDrill],
        people: Callable[[], ParticipationLookup],
    ) -> None:
        """`people` is called only if a question depends on the staff list."""
        self.profile = profile
        self.rulebook = rulebook
        self.as_of = as_of
        self.requirements = requirements_of(profile, rulebook)
        self._last_drill = last_drill
        self._people = people

    @cached_property
    def people(self) -> ParticipationLookup:
        return self._people()

    @property
    def staff(self) -> Staff:
        return self.people.staff

    def last_drill(self, element: str) -> LastDrill:
        return self._last_drill(self.rulebook.element(element))

    def requirement_on(self, element: str, day: date) -> Requirement | None:
        for requirement in self.requirements:
            if requirement.element == element and requirement.span.contains(day):
                return requirement
        return None

    def status(self, requirement: Requirement) -> RequirementStatus:
        return status_of(requirement, self.last_drill(requirement.element), self.as_of)

    def results(self, requirement: Requirement, within: Span) -> list[PeriodResult]:
        """Return the result of each period that reaches into `within`, oldest first."""
        if requirement.span.overlap(within).is_empty:
            return []
        return period_results(requirement, self.last_drill(requirement.element), self.as_of, within)

    def reported_results(self, span: Span) -> list[PeriodResult]:
        """Return the results of the required elements in a reporting period."""
        return [
            result
            for requirement in self.requirements
            if not requirement.is_optional
            for result in reported_results(
                requirement, self.last_drill(requirement.element), self.as_of, span
            )
        ]

    def is_after_season(self, result: PeriodResult) -> bool:
        return is_after_season(result, self.last_drill(result.element), self.as_of)

    def participation(self, requirement: Requirement, day: date) -> Participation | None:
        """Return where people stood on `day`, or None if no one had to drill the element then."""
        if not (requirement.counts_people_on(day) and self.people.required_staff(day).must_drill):
            return None
        if requirement.is_rolling:
            period = requirement.counting_window(day)
        else:
            period = requirement.period_of(day)
        found = self.people.participation(requirement.element, period, day, day)
        if requirement.exemption_on(day):
            # No one needs it while the office is exempt, but whoever is behind stays behind.
            return found._replace(remaining=frozenset(), excused=found.excused | found.remaining)
        return found

    def gaps(self, requirement: Requirement, participation: Participation) -> Iterator[Gap]:
        """Yield the due date of each person who needs the element."""
        day, element = self.as_of, requirement.element
        for member in self.staff.members:
            if member.uid in participation.remaining and (person := member.tenure_on(day)):
                due = requirement.period_of(day).end
                if requirement.is_rolling:
                    due = self._rolling_due_date(requirement, member.uid, person.joined)
                yield Gap(requirement.office, member, element, due)

    def _rolling_due_date(self, requirement: Requirement, uid: str, joined: date) -> date:
        """Work out a person's due date like an office's, as if the rule began when they joined."""
        recent = Span(add_months(self.as_of, -_LOOK_BACK_MONTHS), self.as_of)
        last = self.people.drilled(requirement.element, recent).latest.get(uid)
        theirs = requirement._replace(span=requirement.span.overlap(Span(joined)))
        return theirs.due_after(last) or theirs.expiry(last or theirs.span.start)
