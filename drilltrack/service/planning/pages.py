"""The data for the page that shows an office's year."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import Basis, Span, year_of
from drilltrack.core.planning.year import Month, months_of
from drilltrack.service.drills.partner_drills import PartnerDrill, unlogged_partner_drills
from drilltrack.service.planning.plans import progress_of_all
from drilltrack.service.session import Session, reads


class YearPage(NamedTuple):
    today: date
    span: Span
    months: list[Month]
    partner_drills: list[PartnerDrill]


@reads
def year_page(session: Session, office: str, day: str | None) -> YearPage:
    """Return the office's year that contains `day`."""
    basis: Basis = "fiscal" if session.profile(office).basis == "fiscal" else "calendar"
    span = year_of(session.day(office, day), basis)
    entries = session.journal.entries(Plan, [office], only_live=False, within=Span(span.start))
    plans = [
        entry
        for entry in entries
        if entry.fact.date <= span.end and entry.fact.state != "cancelled"
    ]
    months = months_with(session, office, span, progress_of_all(session, office, plans))
    partner_drills = [
        each for each in unlogged_partner_drills(session, office) if span.contains(each.drill.date)
    ]
    return YearPage(session.today(office), span, months, partner_drills)


@reads
def months_with(session: Session, office: str, span: Span, plans: list[Progress]) -> list[Month]:
    """Lay out plans by month, along with the office's season targets and blackouts."""
    profile = session.profile(office)
    in_order = sorted(plans, key=lambda each: each.plan.date)
    return months_of(span, in_order, requirements_of(profile, session.rulebook), profile.blackouts)
