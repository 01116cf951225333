"""The choices on the forms for logging and planning a drill."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.compliance.rules import Element
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import year_of
from drilltrack.service.exercise.partners import backups_of, partner_label
from drilltrack.service.planning.plans import open_plan
from drilltrack.service.session import Session, reads


class Choices(NamedTuple):
    """What a form for logging or planning a drill offers."""

    today: date
    year_end: date
    #: The elements that the office needs to drill. If it needs none, this is every element.
    needed: list[Element]
    others: list[Element]
    #: Everyone who has ever been on the staff list.
    everyone: Staff
    #: The names of the office's assigned backups, by id.
    partners: dict[str, str]
    plan: Entry[Plan] | None

    @property
    def staff(self) -> list[str]:
        return [member.label for member in self.everyone.on(self.today)]

    def labels_on(self, record: Drill | Plan) -> list[str]:
        """Return the current names of the people on a drill or a plan."""
        return self.everyone.labels_of(record.people)

    @property
    def by_name(self) -> dict[str, str]:
        elements = sorted([*self.needed, *self.others], key=lambda element: element.short_name)
        return {element.id: element.short_name for element in elements}


@reads
def choices(session: Session, office: str, plan_id: str | None = None) -> Choices:
    office, rulebook = session.office(office).id, session.rulebook
    today = session.today(office)
    profile = session.profile(office)
    requirements = requirements_of(profile, rulebook)
    needed = {
        requirement.element for requirement in requirements if requirement.span.contains(today)
    }
    needed = needed or set(rulebook.elements)
    elements = rulebook.elements.values()
    return Choices(
        today,
        year_of(today, profile.basis).end,
        [element for element in elements if element.id in needed],
        [element for element in elements if element.id not in needed],
        session.staff(office),
        {p: partner_label(session, p) for p in backups_of(session, office, today).everyone()},
        open_plan(session, plan_id) if plan_id else None,
    )
