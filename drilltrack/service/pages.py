"""What each web page shows, gathered in one transaction."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.offices import Office, Region
from drilltrack.core.reports import OfficeReport
from drilltrack.core.requirements import requirements_of
from drilltrack.core.rules import Element, Rulebook
from drilltrack.service.exports import freshness
from drilltrack.service.partners import backups_of, partner_label
from drilltrack.service.plans import open_plan
from drilltrack.service.session import Selection, Session, reads
from drilltrack.service.status import Depth, Overview, office_reports, overview

RECENT_DRILLS = 10


class Site(NamedTuple):
    offices: list[Office]
    regions: list[Region]
    is_demo: bool


class RegionPage(NamedTuple):
    rulebook: Rulebook
    reports: list[OfficeReport]
    elements: list[Element]
    freshness: dict[str, date]


class OfficePage(NamedTuple):
    overview: Overview
    recent: list[Entry[Drill]]


class Choices(NamedTuple):
    """What a form for logging or planning a drill offers."""

    today: date
    #: The elements that the office owes, and the rest.
    owed: list[Element]
    others: list[Element]
    staff: list[str]
    #: The assigned backups' ids and names.
    partners: dict[str, str]
    plan: Entry[Plan] | None


@reads
def site(session: Session) -> Site:
    offices = [session.directory.offices[office] for office in session.tracked]
    in_use = {office.region for office in offices}
    regions = [region for region in session.directory.regions.values() if region.id in in_use]
    return Site(offices, regions, session.is_demo)


@reads
def region_page(session: Session, region: str, as_of: str | None) -> RegionPage:
    rulebook, offices = session.rulebook, session.select(Selection(regions=[region]))
    reports = office_reports(session, offices, as_of, Depth.PAST_YEAR)
    owed = rulebook.in_order(s.element for report in reports for s in report.standings)
    return RegionPage(rulebook, reports, [rulebook.element(e) for e in owed], freshness(session))


@reads
def office_page(session: Session, office: str, as_of: str | None) -> OfficePage:
    view = overview(session, Selection([office], as_of=as_of), Depth.PEOPLE)
    return OfficePage(view, session.journal.latest(Drill, office, RECENT_DRILLS))


@reads
def choices(session: Session, office: str, plan_id: str | None = None) -> Choices:
    office, rulebook = session.office(office).id, session.rulebook
    today = session.today(office)
    requirements = requirements_of(session.profile(office), rulebook)
    owed = {requirement.element for requirement in requirements if requirement.span.holds(today)}
    elements = rulebook.elements.values()
    return Choices(
        today,
        [element for element in elements if element.id in owed or not owed],
        [element for element in elements if element.id not in owed and owed],
        [person.name for person in session.people(office) if person.span.holds(today)],
        {p: partner_label(session, p) for p in backups_of(session, office, today).everyone()},
        open_plan(session, plan_id) if plan_id else None,
    )
