"""What each web page shows, gathered in one transaction."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.facts import Drill, Duties, Entry, Plan
from drilltrack.core.offices import Office, Region
from drilltrack.core.people.progress import Progress
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import Basis, Span, year_of
from drilltrack.core.planning.agenda import NEAR, Agenda, agenda_of
from drilltrack.core.planning.year import Month, months_of
from drilltrack.core.reporting.pace import Pace
from drilltrack.core.reporting.verdicts import PeriodReport
from drilltrack.core.reports import OfficeReport
from drilltrack.rulebook import loader
from drilltrack.service.backup_sides import Side, sides_awaited
from drilltrack.service.compliance.status import Depth, Overview, office_reports, overview
from drilltrack.service.drills.guests import Guest, list_guests
from drilltrack.service.drills.own_parts import OwnPage, own_page
from drilltrack.service.exchange.conflicts import count_conflicts
from drilltrack.service.links import holder_named, links_at
from drilltrack.service.partners import backups_of, partner_label
from drilltrack.service.planning.plans import open_plan, progress_of_all
from drilltrack.service.reporting.verdicts import bundle_dates, paces, period_report
from drilltrack.service.session import Selection, Session, reads
from drilltrack.store.accounts import Accounts, Link

RECENT_DRILLS = 5


class Site(NamedTuple):
    offices: list[Office]
    regions: list[Region]
    is_demo: bool
    rulebook: Rulebook


class RegionPage(NamedTuple):
    rulebook: Rulebook
    reports: list[OfficeReport]
    elements: list[Element]
    freshness: dict[str, date]
    period: PeriodReport
    paces: list[Pace]


class OfficePage(NamedTuple):
    overview: Overview
    agenda: Agenda
    #: The steps of setting up that there is no sign of yet.
    steps_left: list[str]
    conflicts: int
    recent: list[Entry[Drill]]
    #: Partners' backups that are near or past, of which the office has not logged its side.
    sides: list[Side]


class YearPage(NamedTuple):
    today: date
    span: Span
    months: list[Month]
    sides: list[Side]


class SettingsPage(NamedTuple):
    profile: Profile
    today: date
    #: Those that run today or later.
    requirements: list[Requirement]
    owed: list[Element]
    others: list[Element]
    duties: list[Duties]
    positions: list[str]
    #: Whether the office's region has an account here, and so has the say on its start and basis.
    is_overseen: bool


class PeoplePage(NamedTuple):
    today: date
    people: list[tuple[Member, Link | None]]
    former: list[Member]
    guests: list[Guest]


class PersonPage(NamedTuple):
    own: OwnPage
    link: Link | None
    offered: "Choices"


class Choices(NamedTuple):
    """What a form for logging or planning a drill offers."""

    today: date
    year_end: date
    #: The elements that the office owes, and the rest.
    owed: list[Element]
    others: list[Element]
    everyone: Staff
    #: The assigned backups' ids and names.
    partners: dict[str, str]
    plan: Entry[Plan] | None

    @property
    def staff(self) -> list[str]:
        return [member.label for member in self.everyone.on(self.today)]

    def labels_on(self, record: Drill | Plan) -> list[str]:
        """Its people, by the names that they have now."""
        return self.everyone.labels_of(record.people)

    @property
    def by_name(self) -> dict[str, str]:
        elements = sorted([*self.owed, *self.others], key=lambda element: element.short_name)
        return {element.id: element.short_name for element in elements}


@reads
def site(session: Session) -> Site:
    offices = [session.directory.offices[office] for office in session.tracked]
    in_use = {office.region for office in offices}
    regions = [region for region in session.directory.regions.values() if region.id in in_use]
    return Site(offices, regions, session.is_demo, session.rulebook)


def empty_site() -> Site:
    return Site([], [], False, loader.rulebook({}))


@reads
def region_page(session: Session, region: str, as_of: str | None, period: str | None) -> RegionPage:
    rulebook, selection = session.rulebook, Selection(regions=[region], as_of=as_of)
    verdicts = period_report(session, selection, period)
    reports = office_reports(session, session.select(selection), as_of, Depth.PEOPLE)
    owed = rulebook.in_order(s.element for report in reports for s in report.standings)
    return RegionPage(
        rulebook,
        reports,
        [rulebook.element(e) for e in owed],
        bundle_dates(session),
        verdicts,
        paces(session, selection, verdicts.term),
    )


@reads
def office_page(session: Session, office: str, as_of: str | None) -> OfficePage:
    view = overview(session, Selection([office], as_of=as_of), Depth.PEOPLE)
    [report], journal = view.offices, session.journal
    recent = journal.latest(Drill, office, RECENT_DRILLS)
    signs = {"staff": session.staff(office), "log": recent}
    # Only a bundle brings a conflict.
    merged = office in bundle_dates(session)
    return OfficePage(
        view,
        agenda_of(report, view.open_actions, session.rulebook),
        [step for step, sign in signs.items() if not sign],
        count_conflicts(session, office) if merged else 0,
        recent,
        [side for side in sides_awaited(session, office) if side.drill.date <= report.as_of + NEAR],
    )


@reads
def year_page(session: Session, office: str, day: str | None) -> YearPage:
    """The office's year that holds `day`."""
    basis: Basis = "fiscal" if session.profile(office).basis == "fiscal" else "calendar"
    span = year_of(session.day(office, day), basis)
    entries = session.journal.entries(Plan, [office], only_live=False, within=Span(span.start))
    plans = [e for e in entries if e.fact.date <= span.end and e.fact.state != "cancelled"]
    months = months_with(session, office, span, progress_of_all(session, office, plans))
    sides = [side for side in sides_awaited(session, office) if span.holds(side.drill.date)]
    return YearPage(session.today(office), span, months, sides)


@reads
def months_with(session: Session, office: str, span: Span, plans: list[Progress]) -> list[Month]:
    profile = session.profile(office)
    in_order = sorted(plans, key=lambda each: each.plan.date)
    return months_of(span, in_order, requirements_of(profile, session.rulebook), profile.blackouts)


@reads
def settings_page(session: Session, office: str) -> SettingsPage:
    profile, today = session.profile(session.office(office).id), session.today(office)
    stints = (member.stint_on(today) for member in session.staff(office).members)
    running = [r for r in requirements_of(profile, session.rulebook) if r.span.end >= today]
    owed, elements = {r.element for r in running}, session.rulebook.elements.values()
    return SettingsPage(
        profile,
        today,
        running,
        [element for element in elements if element.id in owed],
        [element for element in elements if element.id not in owed],
        [entry.fact for entry in session.journal.entries(Duties, [office])],
        sorted({person.position for person in stints if person and person.position}),
        any(user.scope == profile.office.region for user in Accounts(session.db).users()),
    )


@reads
def people_page(session: Session, office: str) -> PeoplePage:
    people = links_at(session, office)
    current = {member.uid for member, _ in people}
    former = [member for member in session.staff(office).members if member.uid not in current]
    return PeoplePage(session.today(office), people, former, list_guests(session, office))


@reads
def person_page(session: Session, office: str, name: str) -> PersonPage:
    holder = holder_named(session, office, name)
    links = {member.uid: link for member, link in links_at(session, office)}
    return PersonPage(
        own_page(session, holder), links.get(holder.member.uid), choices(session, office)
    )


@reads
def choices(session: Session, office: str, plan_id: str | None = None) -> Choices:
    office, rulebook = session.office(office).id, session.rulebook
    today = session.today(office)
    profile = session.profile(office)
    requirements = requirements_of(profile, rulebook)
    owed = {requirement.element for requirement in requirements if requirement.span.holds(today)}
    elements = rulebook.elements.values()
    return Choices(
        today,
        year_of(today, profile.basis).end,
        [element for element in elements if element.id in owed or not owed],
        [element for element in elements if element.id not in owed and owed],
        session.staff(office),
        {p: partner_label(session, p) for p in backups_of(session, office, today).everyone()},
        open_plan(session, plan_id) if plan_id else None,
    )
