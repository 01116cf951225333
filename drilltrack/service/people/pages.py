"""The data for the staff list and for one person's page."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.facts import Drill, Entry, Excusal, Person
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import Span, add_months
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.database.accounts import Link
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.completions import drills_of
from drilltrack.service.drills.guests import Guest, list_guests
from drilltrack.service.drills.history import drill_names
from drilltrack.service.people.links import link_owner_by_name, links_at
from drilltrack.service.planning.plans import report_with_drills
from drilltrack.service.session import Session, reads


class PersonStatus(NamedTuple):
    """Where one person stands today."""

    member: Member
    #: Their details today or, if they are not on the staff list today, their latest ones.
    details: Person
    link: Link | None
    #: The elements on which they count against the office, even if they are excused today.
    behind: list[str]
    #: The other elements that they still need.
    needs: list[str]
    #: The elements that they have done in the current period.
    done: list[str]


class PeoplePage(NamedTuple):
    today: date
    #: Everyone who has not left, by name.
    people: list[PersonStatus]
    former: list[Member]
    guests: list[Guest]

    @property
    def behind_first(self) -> list[PersonStatus]:
        return sorted(self.people, key=lambda person: -len(person.behind))


class PersonPage(NamedTuple):
    today: date
    status: PersonStatus
    is_fiscal: bool
    #: The drills that they still have to do, with their own progress, earliest due date first.
    to_do: list[tuple[Progress, PersonProgress]]
    #: Their records of the past two years, newest first.
    records: list[Entry[Drill]]
    drill_names: dict[int, str]

    @property
    def has_left(self) -> bool:
        return self.status.member.latest.fact.span.end < self.today

    @property
    def excusals(self) -> list[Entry[Excusal]]:
        """Return the excusals that have not ended."""
        return [each for each in self.status.member.excusals if each.fact.span.end >= self.today]

    @property
    def unscheduled(self) -> list[str]:
        """Return the elements that they have to do, and that none of their drills covers."""
        covered = {element for drill, _ in self.to_do for element in drill.plan.elements}
        return [each for each in (*self.status.behind, *self.status.needs) if each not in covered]


@reads
def people_page(session: Session, office: str) -> PeoplePage:
    links = links_at(session, office)
    [report] = office_reports(session, [office], None, Depth.PEOPLE)
    current = {member.uid for member, _ in links}
    return PeoplePage(
        report.as_of,
        [_status(report, member, link) for member, link in links],
        [member for member in session.staff(office).members if member.uid not in current],
        list_guests(session, office),
    )


@reads
def person_page(session: Session, office: str, name: str) -> PersonPage:
    member = link_owner_by_name(session, office, name).member
    links = {each.uid: link for each, link in links_at(session, office)}
    evaluator = session.evaluator(office)
    report = report_with_drills(session, evaluator, add_months(evaluator.as_of, -12))
    to_do = [
        (drill, own)
        for drill in report.plans
        if drill.is_waiting and (own := drill.progress_of(member.uid))
        if drill.period.start <= report.as_of and (own.state == "owed" or own.is_outstanding)
    ]
    two_years = Span(add_months(report.as_of, -24))
    records = drills_of(session, evaluator.staff, member, two_years)[::-1]
    return PersonPage(
        report.as_of,
        _status(report, member, links.get(member.uid)),
        report.profile.basis == "fiscal",
        to_do,
        records,
        drill_names(session, records),
    )


@reads
def member_today(session: Session, office: str, name: str) -> tuple[Member, date]:
    """Return a person and today's date at their office, for a form that changes their details."""
    return link_owner_by_name(session, office, name).member, session.today(office)


def _status(report: OfficeReport, member: Member, link: Link | None) -> PersonStatus:
    uid, elements = member.uid, report.participations.items()
    return PersonStatus(
        member,
        member.tenure_on(report.as_of) or member.latest.fact,
        link,
        behind=[element for element, each in elements if uid in each.behind],
        needs=[element for element, each in elements if uid in each.remaining - each.behind],
        done=[element for element, each in elements if uid in each.done],
    )
