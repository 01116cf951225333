"""The data for an office's settings pages."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.compliance.rules import Element
from drilltrack.core.facts import Duties
from drilltrack.database.accounts import Accounts
from drilltrack.service.session import Session, reads


class SettingsPage(NamedTuple):
    profile: Profile
    today: date
    #: The current and future requirements.
    requirements: list[Requirement]
    #: The elements of those requirements.
    needed: list[Element]
    #: All other elements.
    others: list[Element]
    duties: list[Duties]
    positions: list[str]
    #: True if the office's region has an account, in which case the region sets the office's start
    #: date and year basis.
    has_region_account: bool

    @property
    def by_element(self) -> dict[str, Requirement]:
        """Each element's current requirement, or else its next one."""
        first: dict[str, Requirement] = {}
        for requirement in self.requirements:
            first.setdefault(requirement.element, requirement)
        return first

    @property
    def chosen(self) -> list[Requirement]:
        """The requirements of the elements that the office tracks by choice."""
        tracked = {each.element for each in self.profile.trackings if each.span.end >= self.today}
        return [each for each in self.by_element.values() if each.element in tracked]


@reads
def settings_page(session: Session, office: str) -> SettingsPage:
    profile = session.profile(session.office(office).id)
    today = session.today(office)
    requirements = [
        requirement
        for requirement in requirements_of(profile, session.rulebook)
        if requirement.span.end >= today
    ]
    needed = {requirement.element for requirement in requirements}
    elements = session.rulebook.elements_for(profile.office.id)
    return SettingsPage(
        profile,
        today,
        requirements,
        needed=[element for element in elements if element.id in needed],
        others=[element for element in elements if element.id not in needed],
        duties=[entry.fact for entry in session.journal.entries(Duties, [office])],
        positions=_positions_on(session, office, today),
        has_region_account=any(
            user.scope == profile.office.region for user in Accounts(session.db).users()
        ),
    )


def _positions_on(session: Session, office: str, day: date) -> list[str]:
    people = (member.tenure_on(day) for member in session.staff(office).members)
    return sorted({person.position for person in people if person and person.position})
