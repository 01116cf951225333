"""The data for the staff list and for one person's page."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.facts import Excusal, Plan
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import add_months
from drilltrack.database.accounts import Link
from drilltrack.service.drills.guests import Guest, list_guests
from drilltrack.service.drills.pages import Choices, choices
from drilltrack.service.drills.self_service import OwnPage, own_page
from drilltrack.service.people.links import link_owner_by_name, links_at
from drilltrack.service.planning.plans import progress
from drilltrack.service.session import Session, reads


class PeoplePage(NamedTuple):
    today: date
    #: Everyone who has not left, with their personal link if they have one.
    people: list[tuple[Member, Link | None]]
    former: list[Member]
    guests: list[Guest]


class PersonPage(NamedTuple):
    #: What the person sees on their own page.
    own_page: OwnPage
    link: Link | None
    #: The options for the form that excuses them.
    choices: Choices
    #: The form's starting values. From a drill's page, they waive that drill for the whole period.
    excusal: Excusal


@reads
def people_page(session: Session, office: str) -> PeoplePage:
    people = links_at(session, office)
    current = {member.uid for member, _ in people}
    former = [member for member in session.staff(office).members if member.uid not in current]
    return PeoplePage(session.today(office), people, former, list_guests(session, office))


@reads
def person_page(session: Session, office: str, name: str, plan_id: str | None = None) -> PersonPage:
    link_owner = link_owner_by_name(session, office, name)
    links = {member.uid: link for member, link in links_at(session, office)}
    excusal = Excusal(session.today(office))
    if plan_id:
        drill = progress(session, session.find(Plan, plan_id))
        start = drill.period.start
        if session.profile(office).basis == "rolling":
            start = add_months(min(drill.plan.date, drill.as_of), -12)
        excusal = Excusal(start, drill.ends, drill.plan.elements)
    return PersonPage(
        own_page(session, link_owner),
        links.get(link_owner.member.uid),
        choices(session, office),
        excusal,
    )
