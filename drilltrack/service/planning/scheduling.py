"""Proposing the year's drills."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import holidays

from drilltrack.core.compliance.profile import Profile, spans_of
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.errors import UserError, did_you_mean
from drilltrack.core.facts import Attachment, Cue, Debrief, Drill, Entry, Person, Plan, names_on
from drilltrack.core.names import distinct
from drilltrack.core.next_steps import retry_with
from drilltrack.core.people.progress import Progress
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import DAY, Span, add_months, span_holding, year_of
from drilltrack.core.planning.scheduler import propose
from drilltrack.core.planning.shifts import Slot, crews, shift_hours, slot_of
from drilltrack.core.planning.situation import Situation, Unplaced, Unreachable
from drilltrack.core.planning.windows import propose_assignments
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import TableOptions
from drilltrack.readers.shift_roster import read_shifts
from drilltrack.readers.table.reading import Reading
from drilltrack.readers.table.reading_summary import reading_lines
from drilltrack.service.compliance.offices import read_days
from drilltrack.service.exchange.saved_answers import SavedAnswers
from drilltrack.service.exercise.partners import backups_of, usual_partner
from drilltrack.service.planning.plans import progress_of_all
from drilltrack.service.session import Caller, Session, opened, writes

NEXT_YEAR_WITHIN = timedelta(days=60)
MAX_YEARS = 3


class Request(NamedTuple):
    office: str | None = None
    start: str | None = None
    through: str | None = None
    blackouts: Sequence[str] = ()
    roster: Upload | None = None
    options: TableOptions = TableOptions()
    #: How many days each assignment is to run. None for drills on single days.
    window: int | None = None


class Schedule(NamedTuple):
    office: str
    horizon: Span
    #: A plan has a number only once it is stored.
    plans: list[Progress]
    #: Earlier automatic plans that no longer fit the blackouts or the roster.
    replaced: list[Entry[Plan]]
    unplaced: list[Unplaced]
    unreachable: list[Unreachable]
    #: The shift roster's, if there is one.
    reading: Reading | None = None


def plan_automatically(caller: Caller, request: Request, apply: bool) -> Schedule:
    if apply:
        return store_schedule(caller, request)
    # A roster's answers are remembered, which is a write.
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
    profile, today, rulebook = session.profile(office), session.today(office), session.rulebook
    if request.window and request.roster:
        raise UserError(
            "Assignments are done in each person's own time, and need no shift roster.",
            retry_with("Leave one out", "--window", "--roster"),
        )
    horizon = _horizon(session, profile, request)
    avoided = [*profile.blackouts, *(read_days(session, office, t) for t in request.blackouts)]
    blackouts = {day for span in avoided for day in span.overlap(horizon).days()}
    hours = shift_hours(profile)
    staff, on_duty, reading = _on_duty(session, profile, request)
    ahead = [
        entry
        for entry in session.journal.entries(Plan, [office])
        if entry.fact.date >= today or entry.fact.until
    ]
    replaced = [
        entry
        for entry in ahead
        if horizon.holds(entry.fact.date) and _unfit(entry.fact, request, blackouts, on_duty, hours)
        # Someone who wrote a timeline or material for a plan has made it their own.
        if not any(session.journal.children(kind, entry.key) for kind in (Cue, Attachment, Debrief))
    ]
    for entry in ahead:
        plan = entry.fact
        if plan.day >= today and all(
            span_holding(spans_of(profile.exemptions, e), plan.date) for e in plan.elements
        ):
            session.warn(f"{entry.id} falls inside an exemption. Cancel it if it is not needed.")
    requirements = requirements_of(profile, rulebook)
    federal = holidays.country_holidays(
        "US", years=range(horizon.start.year, horizon.end.year + 1), categories=("government",)
    )
    situation = Situation(
        rulebook,
        requirements,
        horizon,
        {
            r.element: session.journal.index.last_drill(office, rulebook.element(r.element))(today)
            for r in requirements
        },
        _recent_drills(session, profile, today),
        [entry.fact for entry in ahead if entry not in replaced],
        frozenset({*federal, *blackouts, *_partners_days(session, office, horizon)}),
        frozenset(blackouts),
        staff,
        on_duty,
        hours,
        [entry.fact for entry in replaced if on_duty and entry.fact.date not in blackouts],
    )
    proposal = (
        propose_assignments(situation, request.window) if request.window else propose(situation)
    )
    listed = session.staff(office)
    entries = []
    for plan in proposal.plans:
        partner = usual_partner(session, office, plan.date, plan.elements)
        people = tuple(listed.participant(each.name, plan.date) for each in plan.people)
        entries.append(Entry(0, "", office, 0, None, replace(plan, partner=partner, people=people)))
    plans = progress_of_all(session, office, entries)
    return Schedule(
        office, horizon, plans, replaced, proposal.unplaced, proposal.unreachable, reading
    )


def _recent_drills(session: Session, profile: Profile, day: date) -> list[Drill]:
    """As many as it takes to tell who has drilled, and when a lapsed person was due."""
    span = Span(add_months(day, -24 if profile.basis == "rolling" else -12), day)
    return [e.fact for e in session.journal.entries(Drill, [profile.office.id], within=span)]


def _horizon(session: Session, profile: Profile, request: Request) -> Span:
    office = profile.office.id
    start = max(session.day(office, request.start, "from"), session.today(office))
    if request.start and start != session.day(office, request.start, "from"):
        session.warn(f"Drills cannot be planned in the past, so the plan starts on {start}.")
    end = year_of(max(start, profile.since), profile.basis).end
    if request.through:
        end = session.day(office, request.through, "through")
    elif end - start < NEXT_YEAR_WITHIN:
        end = year_of(end + DAY, profile.basis).end
    if end < start:
        raise UserError(
            f"The plan would end on {end}, before it starts on {start}.",
            retry_with("Check its last day", "--through"),
        )
    if end > add_months(start, 12 * MAX_YEARS):
        raise UserError(
            f"{end} is over the limit of {MAX_YEARS} years ahead.",
            retry_with("End it earlier", "--through"),
        )
    return Span(start, end)


def _on_duty(
    session: Session, profile: Profile, request: Request
) -> tuple[Staff, dict[Slot, set[str]], Reading | None]:
    office = profile.office.id
    if request.roster is None:
        return session.staff(office), {}, None
    saved_answers, staff = (
        SavedAnswers(session, office, "roster", request.options.answers),
        session.staff(office),
    )
    hours, today = shift_hours(profile), session.today(office)
    tours = read_shifts(
        request.roster, request.options, saved_answers.reading, staff, hours, today, session.warn
    )
    saved_answers.keep()
    for line in reading_lines(saved_answers.reading):
        session.warn(f"In the shift roster: {line}")
    names = distinct(tour.person for tour in tours)
    if not staff:
        session.warn(
            f"{office} has no staff list, so everyone on the shift roster is taken as bound."
        )
        people = (Person(name, profile.since) for name in names)
        staff = Staff(office, (Entry(0, p.name, office, 0, None, p) for p in people))
    for name in names:
        if name not in staff:
            hint = did_you_mean(staff.near_miss(name))
            session.warn(f'"{name}" is on the shift roster but not on the staff list.{hint}')
    present = []
    for tour in tours:
        named = staff.participant(tour.person, tour.day)
        # A roster drawn up before someone left still shows their shifts.
        if not (member := staff.member(named)) or member.tenure_on(tour.day):
            present.append(tour._replace(person=named.name))
    return staff, crews(present), saved_answers.reading


def _unfit(
    plan: Plan,
    request: Request,
    blackouts: set[date],
    on_duty: dict[Slot, set[str]],
    hours: dict[str, str],
) -> bool:
    if not plan.automatic:
        return False
    if plan.date in blackouts:
        return True
    if plan.until or request.window:
        return not plan.until
    slot = slot_of(plan, hours)
    crew = on_duty.get(slot)
    is_rostered = any(each.day == slot.day for each in on_duty)
    return is_rostered and (crew is None or not crew >= set(names_on(plan)))


def _partners_days(session: Session, office: str, horizon: Span) -> set[date]:
    """Days on which the office's primary backup drills, or the office is another's partner."""
    primaries = backups_of(session, office, horizon.start).tiers["primary"]
    plans = session.journal.entries(Plan, primaries, within=horizon)
    plans += session.journal.where_field(Plan, session.tracked, "partner", [office], horizon.start)
    return {entry.fact.date for entry in plans if entry.fact.live and not entry.fact.until}
