"""The data for the Calendar page, and for the page that fills the gaps."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.facts import Drill
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import Span
from drilltrack.core.planning.year import Month, months_of
from drilltrack.core.reporting.records_by_drill import RecordGroup, group_by_drill
from drilltrack.core.reporting.reporting_periods import ReportingPeriod
from drilltrack.service.drills.partner_drills import unlogged_partner_drills
from drilltrack.service.planning.plans import drills_in
from drilltrack.service.planning.repeating import can_repeat
from drilltrack.service.planning.scheduling import Schedule
from drilltrack.service.planning.undo_automatic import preview_undo
from drilltrack.service.planning.years import drills_opening_in, year_on
from drilltrack.service.session import Session, reads


class YearPage(NamedTuple):
    today: date
    year: ReportingPeriod
    months: list[Month]
    #: The year to offer to set up: this one if it has no drills, or else the next.
    to_set_up: ReportingPeriod | None
    #: The number of automatic drills that an undo would cancel.
    undoable: int
    #: The records that belong to no scheduled drill.
    unscheduled: list[RecordGroup]

    def unscheduled_in(self, month: Month) -> list[RecordGroup]:
        return [group for group in self.unscheduled if month.span.contains(group.dates.start)]

    @property
    def has_drills(self) -> bool:
        return bool(self.unscheduled) or any(month.plans for month in self.months)

    @property
    def kinds(self) -> set[str]:
        """Return the kinds of mark that are on any day, which the legend has to explain."""
        return {kind for month in self.months for marks in month.marks.values() for kind in marks}

    @property
    def has_ended(self) -> bool:
        return self.year.span.end < self.today


class ProposalPage(NamedTuple):
    schedule: Schedule
    #: The proposed drills of each year that the proposal covers.
    years: dict[ReportingPeriod, list[Progress]]
    #: A year that has no drills yet, and could start from those of the year before.
    to_set_up: ReportingPeriod | None
    #: All the days of those years, and the number of their automatic drills that an undo cancels.
    span: Span
    undoable: int


@reads
def year_page(session: Session, office: str, day: str | None) -> YearPage:
    """Return the office's year that contains `day`."""
    evaluator = session.evaluator(office)
    year = year_on(session, office, session.day(office, day))
    drills = sorted(drills_in(session, evaluator, year.span), key=lambda each: each.plan.date)
    partner_drills = [each.drill for each in unlogged_partner_drills(session, office)]
    months = months_of(
        year.span, drills, partner_drills, evaluator.requirements, evaluator.profile.blackouts
    )
    target = year.following_year if drills else year
    can_set_up = target.span.end >= evaluator.as_of and can_repeat(session, office, target.previous)
    undoable = len(preview_undo(session, office, year.span).canceled)
    groups = group_by_drill(drills, session.journal.entries(Drill, [office], within=year.span))
    unscheduled = [group for group in groups if not group.drill]
    to_set_up = target if can_set_up else None
    return YearPage(evaluator.as_of, year, months, to_set_up, undoable, unscheduled)


@reads
def proposal_page(session: Session, schedule: Schedule) -> ProposalPage:
    office = schedule.office
    year, last = (year_on(session, office, day) for day in schedule.horizon)
    span, years = Span(year.span.start, last.span.end), {}
    while year <= last:
        years[year] = [each for each in schedule.plans if year.span.contains(each.plan.date)]
        year = year.following_year
    is_empty = not drills_opening_in(session, office, last.span)
    can_set_up = is_empty and can_repeat(session, office, last.previous)
    undoable = len(preview_undo(session, office, span).canceled)
    return ProposalPage(schedule, years, last if can_set_up else None, span, undoable)
