"""Setting up next year from this year's drills."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Entry, Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import Span
from drilltrack.core.planning.repeating import (
    Copy,
    DaysOff,
    Uncovered,
    already_repeated,
    copy_of,
    is_repeatable,
    uncovered_in,
    with_current_people,
)
from drilltrack.core.reporting.reporting_periods import ReportingPeriod
from drilltrack.core.text import count
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.exercise.partners import warn_if_unassigned
from drilltrack.service.planning.plans import add_plan, progress_of_all
from drilltrack.service.planning.years import (
    drills_opening_in,
    federal_holidays,
    read_year,
)
from drilltrack.service.session import Session, reads, writes


class Dates(NamedTuple):
    """The dates that were typed for one copy. Only a drill with a window has a last day."""

    first: str
    last: str


class Repeat(NamedTuple):
    """Next year's drills, either as a proposal or after they were saved."""

    office: str
    source: ReportingPeriod
    target: ReportingPeriod
    copies: list[Copy]
    #: The progress of each copy, in the same order. A drill has a number only after it is saved.
    drills: list[Progress]
    #: The originals that need no copy, each with the drill that next year already has for it.
    existing: list[tuple[Entry[Plan], Entry[Plan]]]
    uncovered: list[Uncovered]


@reads
def can_repeat(session: Session, office: str, year: ReportingPeriod) -> int:
    """Count the drills of `year` that the next year does not have yet."""
    originals, matches = _originals(session, session.evaluator(office), year)
    return len(originals) - len(matches)


@reads
def propose_repeat(session: Session, office: str | None, year: str | None) -> Repeat:
    """Propose a copy of each drill of `year` that the next year does not have yet."""
    office = session.office(office).id
    evaluator = session.evaluator(office)
    source = read_year(session, office, year)
    target = source.following_year
    originals, matches = _originals(session, evaluator, source)
    holidays = federal_holidays(Span(source.span.start, target.span.end))
    days_off = DaysOff(holidays, list(evaluator.profile.blackouts))
    copies = [copy_of(each, evaluator, days_off) for each in originals if each.key not in matches]
    _warn_of_partners(session, office, copies)
    unsaved = [Entry(0, "", office, 0, None, copy.plan) for copy in copies]
    return Repeat(
        office,
        source,
        target,
        copies,
        progress_of_all(session, office, unsaved),
        [(each, matches[each.key]) for each in originals if each.key in matches],
        _uncovered(session, evaluator, target, [copy.plan for copy in copies]),
    )


@writes
def store_repeat(
    session: Session,
    office: str | None,
    year: str | None,
    chosen: Mapping[int, Dates] | None = None,
) -> Repeat:
    """Save the proposal. `chosen` limits it to some originals, by number, and gives their dates."""
    proposal = propose_repeat(session, office, year)
    office, copies = proposal.office, proposal.copies
    evaluator = session.evaluator(office)
    if chosen is not None:
        copies = [
            _on_dates(session, evaluator, copy, chosen[copy.original.number], proposal.target)
            for copy in copies
            if copy.original.number in chosen
        ]
        if proposal.copies and not chosen:
            raise UserError("Check at least one drill.", field="drill")
    # Adding a drill warns about this year's due dates, which next year's drills are not for.
    warnings = dict(session.warnings)
    drills = [_add(session, copy) for copy in copies]
    session.warnings = warnings
    if passed := [each for each in drills if each.is_past_due]:
        session.warn(f"The due date has already passed for {count(len(passed), 'drill')}.")
    uncovered = _uncovered(session, evaluator, proposal.target)
    return proposal._replace(copies=copies, drills=drills, uncovered=uncovered)


def _originals(
    session: Session, evaluator: Evaluator, year: ReportingPeriod
) -> tuple[list[Entry[Plan]], dict[int, Entry[Plan]]]:
    """Return a year's repeatable drills, and by key, the drill that the next has for some."""
    both_years = Span(year.span.start, year.following_year.span.end)
    entries = drills_opening_in(session, evaluator.profile.office.id, both_years)
    drills = [entry for entry in entries if is_repeatable(entry.fact)]
    originals = [entry for entry in drills if year.span.contains(entry.fact.date)]
    existing = [entry for entry in drills if not year.span.contains(entry.fact.date)]
    return originals, already_repeated(originals, existing, evaluator)


def _uncovered(
    session: Session, evaluator: Evaluator, year: ReportingPeriod, proposed: Sequence[Plan] = ()
) -> list[Uncovered]:
    saved = drills_opening_in(session, evaluator.profile.office.id, year.span)
    return uncovered_in(year, [*(entry.fact for entry in saved), *proposed], evaluator)


def _warn_of_partners(session: Session, office: str, copies: Sequence[Copy]) -> None:
    for plan in (copy.plan for copy in copies):
        warn_if_unassigned(session, office, plan.partner, plan.date, plan.elements)


def _on_dates(
    session: Session, evaluator: Evaluator, copy: Copy, dates: Dates, year: ReportingPeriod
) -> Copy:
    """Move a copy to the dates that were typed for it."""
    office, name = copy.original.office, session.rulebook.title_of(copy.plan)
    first_field, last_field = f"date-{copy.original.number}", f"until-{copy.original.number}"
    if not dates.first:
        raise UserError(f"Enter a date for {name}.", field=first_field)
    first, last = session.day(office, dates.first, first_field), None
    if not year.span.contains(first):
        raise UserError(f"Choose a date in {year.name} for {name}.", field=first_field)
    if copy.plan.until:
        if not dates.last:
            raise UserError(f"Enter a due date for {name}.", field=last_field)
        last = session.day(office, dates.last, last_field)
        if last < first:
            raise UserError(f"{name} would be due before it opens.", field=last_field)
    moved = Copy(copy.original, replace(copy.plan, date=first, until=last), [])
    return with_current_people(moved, evaluator)


def _add(session: Session, copy: Copy) -> Progress:
    plan = copy.plan
    details = DrillInput(
        date=str(plan.date),
        until=str(plan.until or ""),
        people=";".join(person.name for person in plan.people),
        lead=plan.lead or "",
    )
    return add_plan(session, copy.original.office, details, like=copy.original.id)
