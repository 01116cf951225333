"""Proposing the year's drills."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import holidays

from drilltrack.core.errors import Refusal, did_you_mean
from drilltrack.core.facts import Cue, Entry, Person, Plan
from drilltrack.core.names import name_key
from drilltrack.core.periods import DAY, Span, add_months, span_holding, year_of
from drilltrack.core.planning.scheduler import Situation, Unplaced, Unreachable, propose
from drilltrack.core.planning.shifts import Slot, crews, shift_hours
from drilltrack.core.profile import Profile, spans_of
from drilltrack.core.requirements import requirements_of
from drilltrack.readers.files import Upload
from drilltrack.readers.sheets import TableOptions
from drilltrack.readers.shift_roster import read_shifts
from drilltrack.service.partners import backups_of, usual_partner
from drilltrack.service.session import Caller, Session, opened
from drilltrack.service.status import recent_drills

NEXT_YEAR_WITHIN = timedelta(days=60)
MAX_YEARS = 3


class Request(NamedTuple):
    office: str | None = None
    start: str | None = None
    through: str | None = None
    blackouts: Sequence[str] = ()
    roster: Upload | None = None
    options: TableOptions = TableOptions()


class Schedule(NamedTuple):
    office: str
    horizon: Span
    #: Each plan with its id, which it has only once it is stored.
    plans: list[tuple[Plan, str | None]]
    #: Earlier automatic plans that no longer fit the blackouts or the roster.
    replaced: list[Entry[Plan]]
    unplaced: list[Unplaced]
    unreachable: list[Unreachable]


def plan_automatically(caller: Caller, request: Request, apply: bool) -> Schedule:
    with opened(caller, "write" if apply else "read") as session:
        schedule = _schedule(session, request)
        if not apply:
            return schedule
        for entry in schedule.replaced:
            session.revise(entry, replace(entry.fact, state="cancelled"), "Planned again")
        plans = [plan for plan, _ in schedule.plans]
        entries = session.journal.add_all(schedule.office, plans, session.stamp())
        return schedule._replace(plans=[(entry.fact, entry.id) for entry in entries])


def _schedule(session: Session, request: Request) -> Schedule:
    office = session.office(request.office).id
    profile, today, rulebook = session.profile(office), session.today(office), session.rulebook
    horizon = _horizon(session, profile, request)
    blackouts = {
        day
        for text in request.blackouts
        for day in _blackout(session, office, text).overlap(horizon).days()
    }
    staff, on_duty = _on_duty(session, profile, request)
    ahead = [entry for entry in session.journal.entries(Plan, [office]) if entry.fact.date >= today]
    replaced = [
        entry
        for entry in ahead
        if horizon.holds(entry.fact.date) and _unfit(entry.fact, blackouts, on_duty)
        # Someone who wrote a timeline for a plan has made it their own.
        if not session.journal.children(Cue, entry.key)
    ]
    for entry in ahead:
        plan = entry.fact
        if all(span_holding(spans_of(profile.exemptions, e), plan.date) for e in plan.elements):
            session.warn(f"{entry.id} falls inside an exemption. Cancel it if it is not needed.")
    requirements = requirements_of(profile, rulebook)
    federal = holidays.country_holidays(
        "US", years=range(horizon.start.year, horizon.end.year + 1), categories=("government",)
    )
    proposal = propose(
        Situation(
            rulebook,
            requirements,
            horizon,
            {
                r.element: session.journal.last_drill(office, rulebook.element(r.element))(today)
                for r in requirements
            },
            recent_drills(session, profile, today),
            [entry.fact for entry in ahead if entry not in replaced],
            frozenset({*federal, *blackouts, *_partners_days(session, office, horizon)}),
            staff,
            on_duty,
            shift_hours(profile),
        )
    )
    plans: list[tuple[Plan, str | None]] = [
        (replace(plan, partner=usual_partner(session, office, plan.date, plan.elements)), None)
        for plan in proposal.plans
    ]
    return Schedule(office, horizon, plans, replaced, proposal.unplaced, proposal.unreachable)


def _horizon(session: Session, profile: Profile, request: Request) -> Span:
    office = profile.office.id
    start = max(session.day(office, request.start), session.today(office))
    if request.start and start != session.day(office, request.start):
        session.warn(f"Drills cannot be planned in the past, so the plan starts on {start}.")
    end = year_of(max(start, profile.since), profile.basis).end
    if request.through:
        end = session.day(office, request.through)
    elif end - start < NEXT_YEAR_WITHIN:
        end = year_of(end + DAY, profile.basis).end
    if end < start:
        raise Refusal(f"The plan would end on {end}, before it starts on {start}. Check --through.")
    if end > add_months(start, 12 * MAX_YEARS):
        raise Refusal(
            f"{end} is over the limit of {MAX_YEARS} years ahead. Give an earlier --through."
        )
    return Span(start, end)


def _blackout(session: Session, office: str, text: str) -> Span:
    first, _, last = text.partition("..")
    span = Span(session.day(office, first), session.day(office, last or first))
    if span.is_empty:
        raise Refusal(f'The blackout "{text}" ends before it starts. Write FIRST..LAST.')
    return span


def _on_duty(
    session: Session, profile: Profile, request: Request
) -> tuple[list[Person], dict[Slot, set[str]]]:
    if request.roster is None:
        return [], {}
    office = profile.office.id
    duties = read_shifts(request.roster, request.options, shift_hours(profile), session.warn)
    staff, roster = session.people(office), session.roster(office)
    spelling: dict[str, str] = {}
    for duty in duties:
        spelling.setdefault(name_key(duty.person), roster.spell(duty.person))
    if not staff:
        session.warn(
            f"{office} has no staff list, so everyone on the shift roster is taken as bound."
        )
        staff = [Person(name, profile.since) for name in spelling.values()]
    for name in spelling.values():
        if roster and name not in roster:
            hint = did_you_mean(roster.near_miss(name))
            session.warn(f'"{name}" is on the shift roster but not on the staff list.{hint}')
    spans: dict[str, list[Span]] = {}
    for person in staff:
        spans.setdefault(person.name, []).append(person.span)
    named = (duty._replace(person=spelling[name_key(duty.person)]) for duty in duties)
    # A roster drawn up before someone left still shows their shifts.
    present = (d for d in named if d.person not in spans or span_holding(spans[d.person], d.day))
    return staff, crews(present)


def _unfit(plan: Plan, blackouts: set[date], on_duty: dict[Slot, set[str]]) -> bool:
    if not plan.automatic:
        return False
    rostered = any(slot.day == plan.date for slot in on_duty)
    crew = on_duty.get(Slot(plan.date, plan.shift))
    return plan.date in blackouts or (rostered and (crew is None or not crew >= set(plan.people)))


def _partners_days(session: Session, office: str, horizon: Span) -> set[date]:
    """Days on which the office's primary backup drills, or the office is another's partner."""
    primaries = backups_of(session, office, horizon.start).tiers["primary"]
    plans = session.journal.entries(Plan, primaries, within=horizon)
    plans += session.journal.where_field(Plan, session.tracked, "partner", [office], horizon.start)
    return {entry.fact.date for entry in plans if entry.fact.live}
