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
    #: Those that run today or later.
    requirements: list[Requirement]
    needed: list[Element]
    others: list[Element]
    duties: list[Duties]
    positions: list[str]
    #: Whether the office's region has an account here, and so has the say on its start and basis.
    is_overseen: bool


@reads
def settings_page(session: Session, office: str) -> SettingsPage:
    profile, today = session.profile(session.office(office).id), session.today(office)
    tenures = (member.tenure_on(today) for member in session.staff(office).members)
    running = [r for r in requirements_of(profile, session.rulebook) if r.span.end >= today]
    needed, elements = {r.element for r in running}, session.rulebook.elements.values()
    return SettingsPage(
        profile,
        today,
        running,
        [element for element in elements if element.id in needed],
        [element for element in elements if element.id not in needed],
        [entry.fact for entry in session.journal.entries(Duties, [office])],
        sorted({person.position for person in tenures if person and person.position}),
        any(user.scope == profile.office.region for user in Accounts(session.db).users()),
    )
