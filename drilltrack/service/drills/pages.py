"""The choices on the forms that log and schedule a drill."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.rules import Element
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.people.required_staff import required_staff_on
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import Span, add_months
from drilltrack.service.exercise.partners import backups_of, partner_label
from drilltrack.service.planning.plans import drills_in
from drilltrack.service.session import Session, reads


class Choices(NamedTuple):
    """What a form for logging or scheduling a drill offers."""

    today: date
    #: The elements that the office needs to drill. If it needs none, this is every element.
    needed: list[Element]
    others: list[Element]
    #: Everyone who has ever been on the staff list.
    everyone: Staff
    #: The names of the office's assigned backups, by id.
    partners: dict[str, str]
    #: Whether any rule asks each person to drill, and not just the office.
    trains_each_person: bool
    #: The office's one required element, to preselect. It is empty if there is a choice.
    only_element: list[str]

    @property
    def staff(self) -> list[str]:
        return [member.label for member in self.everyone.on(self.today)]

    def only_partner(self, elements: Sequence[str]) -> str | None:
        """Return the partner to preselect, if the elements need one and the office has just one."""
        needs_one = any(each.with_partner for each in self.needed if each.id in elements)
        return next(iter(self.partners)) if needs_one and len(self.partners) == 1 else None

    def labels_on(self, record: Drill | Plan) -> list[str]:
        """Return the current names of the people on a record or a drill."""
        return self.everyone.labels_of(record.people)

    def expected_at(self, elements: Sequence[str], day: date) -> list[str]:
        """Return who "everyone" is for a drill: those who need any element of it on that day."""
        required = required_staff_on(self.everyone, day)
        uids = frozenset[str]().union(*map(required.needing, elements))
        return [member.label for member in self.everyone.members if member.uid in uids]

    def needs_by_name(self) -> dict[str, list[str]]:
        """Return the elements that each person needs today, for "Select everyone" in a browser."""
        required, elements = required_staff_on(self.everyone, self.today), self.by_name
        needing = {element: required.needing(element) for element in elements}
        return {
            member.label: [element for element in elements if member.uid in needing[element]]
            for member in self.everyone.members
        }

    @property
    def by_name(self) -> dict[str, str]:
        elements = sorted([*self.needed, *self.others], key=lambda element: element.short_name)
        return {element.id: element.short_name for element in elements}


@reads
def choices(session: Session, office: str) -> Choices:
    evaluator = session.evaluator(session.office(office).id)
    today, elements = evaluator.as_of, session.rulebook.elements_for(office)
    current = [each for each in evaluator.requirements if each.span.contains(today)]
    needed = {each.element for each in current} or {element.id for element in elements}
    required = [each.element for each in current if not each.is_optional]
    return Choices(
        today,
        [element for element in elements if element.id in needed],
        [element for element in elements if element.id not in needed],
        evaluator.staff,
        {p: partner_label(session, p) for p in backups_of(session, office, today).everyone()},
        any(each.applies_to_everyone(today) for each in current),
        required if len(required) == 1 else [],
    )


@reads
def drills_to_log(session: Session, office: str) -> list[Progress]:
    """Return the drills of the current period, starting with those that no one has done."""
    evaluator = session.evaluator(office)
    today = evaluator.as_of
    drills = drills_in(session, evaluator, Span(add_months(today, -12)))
    current = [each for each in drills if each.period.start <= today <= each.ends]
    return sorted(current, key=lambda each: (each.is_complete or each.is_closed, each.has_begun))
