"""Filling the gaps: gathers what the planners need, runs one, and saves its proposal."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

from drilltrack.core.compliance.profile import Profile, spans_of
from drilltrack.core.compliance.status import DUE_SOON
from drilltrack.core.dates import short_date
from drilltrack.core.errors import UserError, did_you_mean
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Drill, Entry, Person, Plan, names_on
from drilltrack.core.names import distinct
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.progress import Progress
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import DAY, Span, add_months, span_containing, year_of
from drilltrack.core.planning.assignments import with_people, without_people
from drilltrack.core.planning.attendance import is_unlogged
from drilltrack.core.planning.scheduler import propose
from drilltrack.core.planning.shifts import Slot, crews, shift_hours, slot_of
from drilltrack.core.planning.situation import Situation, Unplaced, Unreachable
from drilltrack.core.planning.windows import propose_assignments
from drilltrack.core.settings import read_blackout
from drilltrack.core.text import count, some
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.shift_roster import read_shifts
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Reading
from drilltrack.readers.table.reading_summary import reading_lines
from drilltrack.service.exchange.saved_answers import SavedAnswers
from drilltrack.service.exercise.partners import backups_of, usual_partner
from drilltrack.service.planning.plans import progress_of_all
from drilltrack.service.planning.undo_automatic import was_worked_on
from drilltrack.service.planning.years import (
    drills_opening_in,
    federal_holidays,
    read_year,
    year_on,
)
from drilltrack.service.session import Caller, Session, opened, writes

#: When less than this is left of the year, the plan covers the next year too.
NEXT_YEAR_WITHIN = timedelta(days=60)
#: A plan can cover at most this many years.
MAX_YEARS = 3


class Request(NamedTuple):
    """What the user asked the planner for. Dates are still the text that was typed."""

    office: str | None = None
    start: str | None = None
    through: str | None = None
    blackouts: Sequence[str] = ()
    roster: Upload | None = None
    options: TableOptions = TableOptions()
    #: How many days each drill should run. None asks for one-day drills.
    window: int | None = None
    #: The name of one year to keep to, such as 2027 or FY2027.
    year: str | None = None
    #: Whether a one-day drill that names no one is enough to reach everyone. If not, its elements
    #: also get shifts or a window, as they always have with `plan auto`.
    one_day_reaches_everyone: bool = False


class Schedule(NamedTuple):
    """The planner's result, either as a preview or after it was saved."""

    office: str
    horizon: Span
    #: A plan has a number only after it is saved.
    plans: list[Progress]
    #: Earlier automatic plans that no longer fit the blackouts or the roster.
    replaced: list[Entry[Plan]]
    unplaced: list[Unplaced]
    unreachable: list[Unreachable]
    #: How the shift roster was read, if there is one.
    reading: Reading | None = None


def plan_automatically(caller: Caller, request: Request, apply: bool) -> Schedule:
    """Propose a schedule, and save it if `apply` is set."""
    if apply:
        return store_schedule(caller, request)
    # Even a preview writes if there is a roster, because the answers about it are remembered.
    with opened(caller, "write" if request.roster else "read") as session:
        return _schedule(session, request)


@writes
def store_schedule(session: Session, request: Request) -> Schedule:
    schedule = _schedule(session, request)
    for entry in schedule.replaced:
        session.revise(entry, replace(entry.fact, state="cancelled"), "Planned again")
    plans = [each.plan for each in schedule.plans]
    entries = session.journal.add_all(schedule.office, plans, session.stamp())
    return schedule._replace(plans=progress_of_all(session, schedule.office, entries))


def _schedule(session: Session, request: Request) -> Schedule:
    office = session.office(request.office).id
    evaluator = session.evaluator(office)
    profile, today = evaluator.profile, evaluator.as_of
    if request.window and request.roster:
        raise UserError(
            "A drill with a window needs no shift roster, because each person does it on their "
            "own shift.",
            retry_with("Use only one of these", "--window", "--roster"),
        )
    horizon = _horizon(session, profile, request)
    blackouts = _blackout_days(session, profile, request, horizon)
    hours = shift_hours(profile)
    staff, on_duty, reading = _read_roster(session, profile, request)
    upcoming = _upcoming_plans(session.journal.entries(Plan, [office]), evaluator)
    replaced = [
        entry
        for entry in upcoming
        if horizon.contains(entry.fact.date)
        and _no_longer_fits(entry.fact, request, blackouts, on_duty, hours)
        and not was_worked_on(session, entry)
    ]
    _warn_of_exempt_plans(session, profile, upcoming)
    kept = [entry.fact for entry in upcoming if entry not in replaced]
    partner_days = _partner_drill_days(session, office, horizon)
    situation = Situation(
        rulebook=session.rulebook,
        requirements=evaluator.requirements,
        horizon=horizon,
        last_drills=_last_drills(evaluator, request, horizon),
        drills=_recent_drills(session, profile, today),
        plans=kept,
        for_everyone=_for_everyone(session, evaluator, request, kept),
        closed=frozenset(federal_holidays(horizon) | blackouts | partner_days),
        blackouts=frozenset(blackouts),
        staff=staff,
        crews=on_duty,
        hours=hours,
        replaced=[entry.fact for entry in replaced if on_duty and entry.fact.date not in blackouts],
    )
    if request.window:
        proposal = propose_assignments(situation, request.window)
    else:
        proposal = propose(situation)
    plans = progress_of_all(session, office, _unsaved_entries(session, office, proposal.plans))
    _warn_if_year_is_ending(session, evaluator, proposal.plans)
    _warn_of_unlogged(session, evaluator, proposal.plans)
    return Schedule(
        office, horizon, plans, replaced, proposal.unplaced, proposal.unreachable, reading
    )


def _blackout_days(
    session: Session, profile: Profile, request: Request, horizon: Span
) -> set[date]:
    """Return the days in the office's saved blackouts and in those given with the request."""
    read_day = partial(session.day, profile.office.id)
    requested = [read_blackout(text, read_day) for text in request.blackouts]
    spans = [*profile.blackouts, *requested]
    return {day for span in spans for day in span.overlap(horizon).days()}


def _upcoming_plans(entries: Sequence[Entry[Plan]], evaluator: Evaluator) -> list[Entry[Plan]]:
    """Return the assignments that have not ended, and the one-day plans that have not passed."""
    plans = (without_people(entry, evaluator) for entry in entries)
    return [
        each.entry
        for each in plans
        if not (each.has_ended if each.plan.until else each.is_past_due)
    ]


def _last_drills(evaluator: Evaluator, request: Request, horizon: Span) -> dict[str, date | None]:
    """Return the last drill of each element, as the planner should assume it to be."""
    elements, today = [each.element for each in evaluator.requirements], evaluator.as_of
    if request.year and horizon.start > today and evaluator.profile.basis != "rolling":
        # What is still to do this year would count as overdue, and be crammed into January.
        return dict.fromkeys(elements, horizon.start - DAY)
    return {element: evaluator.last_drill(element)(today) for element in elements}


def _for_everyone(
    session: Session, evaluator: Evaluator, request: Request, upcoming: list[Plan]
) -> list[Plan]:
    """Return the drills that name no one, and that people can still complete."""
    if not request.one_day_reaches_everyone:
        return [plan for plan in upcoming if plan.until and not plan.people]
    office, today = evaluator.profile.office.id, evaluator.as_of
    this_year = drills_opening_in(session, office, year_on(session, office, today).span)
    drills = progress_of_all(session, office, [each for each in this_year if not each.fact.until])
    held = [each.plan for each in drills if each.plan.drill or each.was_held]
    return [plan for plan in (*upcoming, *held) if not plan.people]


def _warn_if_year_is_ending(session: Session, evaluator: Evaluator, plans: list[Plan]) -> None:
    today = evaluator.as_of
    year = year_on(session, evaluator.profile.office.id, today)
    last_day = year.span.end
    squeezed = [plan for plan in plans if plan.day <= last_day]
    if squeezed and last_day - today < DUE_SOON and evaluator.profile.basis != "rolling":
        left = f"in {count((last_day - today).days, 'day')}" if today < last_day else "today"
        session.warn(
            f"{year.name} ends {left}, so {len(squeezed)} of these would have to be done by "
            f"{short_date(last_day, today)}. Being scheduled does not count.",
            NextStep("If you have already held some, log them instead", Task.LOG_DRILL),
        )


def _warn_of_unlogged(session: Session, evaluator: Evaluator, plans: list[Plan]) -> None:
    """Explain a proposal for elements that already have a drill, whose day has passed."""
    names = []
    for entry in session.journal.entries(Plan, [evaluator.profile.office.id]):
        drill = without_people(entry, evaluator)
        in_period = (plan for plan in plans if drill.period.contains(plan.date))
        proposed = {element for plan in in_period for element in plan.elements}
        if proposed & set(drill.plan.elements) and is_unlogged(with_people(drill, evaluator)):
            names.append(session.rulebook.title_of(drill.plan))
    if names:
        session.warn(
            f"These passed without being logged, so they count as gaps: {some(distinct(names))}.",
            NextStep("If one was held, log it instead", Task.LOG_DRILL),
        )


def _warn_of_exempt_plans(session: Session, profile: Profile, plans: list[Entry[Plan]]) -> None:
    today = session.today(profile.office.id)
    for entry in plans:
        plan = entry.fact
        exemptions = (spans_of(profile.exemptions, element) for element in plan.elements)
        if plan.day >= today and all(span_containing(spans, plan.date) for spans in exemptions):
            session.warn(f"{entry.id} falls within an exemption. Cancel it if it is not needed.")


def _unsaved_entries(session: Session, office: str, plans: list[Plan]) -> list[Entry[Plan]]:
    """Give each proposed plan its usual partner, and match its people to the real staff list."""
    staff = session.staff(office)
    entries = []
    for plan in plans:
        partner = usual_partner(session, office, plan.date, plan.elements)
        people = tuple(staff.participant(person.name, plan.date) for person in plan.people)
        entries.append(Entry(0, "", office, 0, None, replace(plan, partner=partner, people=people)))
    return entries


def _recent_drills(session: Session, profile: Profile, day: date) -> list[Drill]:
    """Return enough history to show who has drilled, and when each person's last drill expired."""
    months = 24 if profile.basis == "rolling" else 12
    span = Span(add_months(day, -months), day)
    entries = session.journal.entries(Drill, [profile.office.id], within=span)
    return [entry.fact for entry in entries]


def _horizon(session: Session, profile: Profile, request: Request) -> Span:
    """Return the days to plan. By default they run from today to the end of the office's year."""
    office = profile.office.id
    requested_start = session.day(office, request.start, "from")
    start = max(requested_start, session.today(office))
    if request.start and start != requested_start:
        session.warn(f"Drills cannot be scheduled in the past, so these start on {start}.")
    year = read_year(session, office, request.year) if request.year else None
    if year:
        if year.span.end < start:
            raise UserError(f"{year.name} ends before {start}, so nothing can be scheduled in it.")
        start = max(start, year.span.start)
    end = year_of(max(start, profile.since), profile.basis).end
    if year:
        end = year.span.end
    if request.through:
        end = session.day(office, request.through, "through")
    elif not year and end - start < NEXT_YEAR_WITHIN:
        end = year_of(end + DAY, profile.basis).end
    if end < start:
        raise UserError(
            f"The plan would end on {end}, before it starts on {start}.",
            retry_with("Choose a later last day", "--through"),
            field="through",
        )
    if end > add_months(start, 12 * MAX_YEARS):
        raise UserError(
            f"{end} is too far ahead. A plan can cover at most {MAX_YEARS} years.",
            retry_with("Choose an earlier last day", "--through"),
            field="through",
        )
    return Span(start, end)


def _read_roster(
    session: Session, profile: Profile, request: Request
) -> tuple[Staff, dict[Slot, set[str]], Reading | None]:
    """Return the staff, who is on duty in each slot, and how the shift roster was read."""
    office = profile.office.id
    if request.roster is None:
        return session.staff(office), {}, None
    saved_answers = SavedAnswers(session, office, "roster", request.options.answers)
    staff = session.staff(office)
    hours, today = shift_hours(profile), session.today(office)
    shifts = read_shifts(
        request.roster, request.options, saved_answers.reading, staff, hours, today, session.warn
    )
    saved_answers.keep()
    for line in reading_lines(saved_answers.reading):
        session.warn(f"In the shift roster: {line}")
    names = distinct(shift.person for shift in shifts)
    if not staff:
        session.warn(
            f"{office} has no staff list, so the plan assumes that everyone on the shift roster "
            "must drill."
        )
        people = (Person(name, profile.since) for name in names)
        staff = Staff(office, (Entry(0, person.name, office, 0, None, person) for person in people))
    for name in names:
        if name not in staff:
            hint = did_you_mean(staff.near_miss(name))
            session.warn(f'"{name}" is on the shift roster but not on the staff list.{hint}')
    present = []
    for shift in shifts:
        named = staff.participant(shift.person, shift.day)
        member = staff.member(named)
        # A roster that was made before someone left still shows their shifts.
        if member is None or member.tenure_on(shift.day):
            present.append(shift._replace(person=named.name))
    return staff, crews(present), saved_answers.reading


def _no_longer_fits(
    plan: Plan,
    request: Request,
    blackouts: set[date],
    on_duty: dict[Slot, set[str]],
    hours: dict[str, str],
) -> bool:
    """Return whether an automatic plan conflicts with the blackouts, the roster or the request."""
    if not plan.automatic:
        return False
    if plan.date in blackouts:
        return True
    if plan.until:
        return False
    if request.window:
        # Assignments take the place of one-day drills.
        return True
    slot = slot_of(plan, hours)
    crew = on_duty.get(slot)
    is_rostered = any(each.day == slot.day for each in on_duty)
    return is_rostered and (crew is None or not crew >= set(names_on(plan)))


def _partner_drill_days(session: Session, office: str, horizon: Span) -> set[date]:
    """Return the days on which the primary backup drills, or this office is someone's partner."""
    primaries = backups_of(session, office, horizon.start).tiers["primary"]
    plans = session.journal.entries(Plan, primaries, within=horizon)
    plans += session.journal.where_field(Plan, session.tracked, "partner", [office], horizon.start)
    return {entry.fact.date for entry in plans if entry.fact.live and not entry.fact.until}
