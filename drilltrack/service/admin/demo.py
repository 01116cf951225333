"""A made-up database, dated relative to today: mostly compliant, with a few real problems."""

import random
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Action, Cue, Drill, Entry, Excusal, Participant, Person, Plan
from drilltrack.core.next_steps import retry_with
from drilltrack.core.periods import DAY, Span, year_of
from drilltrack.readers.formats.files import Upload
from drilltrack.service.admin.demo_drills import records_of, schedule, weekday_by
from drilltrack.service.compliance import exemptions, offices, tracking
from drilltrack.service.drills import actions, logbook
from drilltrack.service.drills.attachments import attach
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.exercise import debriefs
from drilltrack.service.exercise.partners import usual_partner
from drilltrack.service.people import accounts
from drilltrack.service.people.links import LinkOwner, link_of
from drilltrack.service.planning import calendars
from drilltrack.service.reporting import exports
from drilltrack.service.session import Caller, Selection, Session, opened
from drilltrack.writers.files import make_folder

_FIRST_NAMES = (
    "Ana Ben Carla Dev Elena Finn Gwen Hugo Iris Jamal Kira Lee Mona Nate Opal Priya Rosa Sam Tess "
    "Victor Wes"
)
_LAST_NAMES = (
    "Muñoz Park O'Neil Okafor Lindqvist Tran Alvarez Whitfield Novak Desai Brandt Yazzie Cho "
    "Haddad Ito Kowalski Mbeki Quinn Rossi Sato Ulrich"
)

#: Offices that have held no drill of an element since tracking began.
_NEGLECTED = {"GLD": "idss", "JKL": "hazmat", "BRO": "service-backup", "AWC": "hnl-backup"}
#: Offices that missed an element in the period before this one.
_LAPSED = {"TOP": "flood", "SPC": "afwa-backup", "WGRFC": "rfc-mobile-backup"}
#: This office combined its evacuation drill with others, so that it does not count.
_COMBINED_EVACUATION = "TOP"
#: The office with the full story. Its first drill is a window that is under way, and its second
#: is a day that is still to come.
SHOWCASE = "DMX"
_UNDER_WAY, _UPCOMING = "flash-flood", "idss"
#: None of the showcase's drills covers this element this year.
_UNCOVERED = "nwr-operations"
#: What does not apply to the showcase's hydrologist.
_NOT_APPLICABLE = ("aircraft-accident", "radar-operations")
#: The chance that a drill of this year was skipped, and that one person missed a drill.
_SKIP_CHANCE = 0.025
_ABSENCE_CHANCE = 0.02
_POSITIONS = (*["Forecaster"] * 13, *["Lead forecaster"] * 5, "SOO", "WCM", "Hydrologist")


class DemoFiles(NamedTuple):
    caller: Caller
    workbook: Path
    calendars: Path


def make_demo(folder: Path) -> DemoFiles:
    make_folder(folder)
    caller = Caller(folder / "demo.db", "demo", warn=lambda _: None)
    _delete_old_demo(caller)
    everyone = Selection(regions=["CR", "SR", "NCEP"])
    offices.init(caller, everyone, everything=False, since=None, basis="calendar")
    with opened(caller, "write") as session:
        session.meta.set("demo", "yes")
    with opened(caller, "write") as session:
        _populate(session)
        _add_showcase_details(session)
    files = DemoFiles(caller, folder / "compliance.xlsx", folder / "calendars")
    exports.export_workbook(caller, Selection(), files.workbook)
    calendars.export_calendar(caller, Selection(), files.calendars, as_folder=True)
    return files


def _delete_old_demo(caller: Caller) -> None:
    if caller.database.exists():
        with opened(caller, "read") as session:
            if not session.is_demo:
                raise UserError(
                    f"{caller.database} is a real database, so the demo did not replace it.",
                    retry_with("Choose another folder", "--out"),
                )
        caller.database.unlink()


def _populate(session: Session) -> None:
    today = min(map(session.today, session.tracked))
    _configure_offices(session, today)
    for profile in session.profiles(session.tracked):
        if requirements_of(profile, session.rulebook):
            _add_staff_and_drills(session, profile, today)
    _add_action_and_amendment(session, today)
    _add_real_event(session, today)


def _configure_offices(session: Session, today: date) -> None:
    since = date(today.year - 1, 1, 1).isoformat()
    for office in session.tracked:
        offices.set_office(session, office, {"since": since})
    for office, element in (
        ("APX", "special-marine"),
        ("CYS", "high-wind"),
        ("MFL", "hydro-file-transfer"),
    ):
        tracking.track(session, office, element, since)
    tracking.add_own_element(session, SHOWCASE, "Active Shooter", "annual", since)
    start, until = str(today - 45 * DAY), str(today + 75 * DAY)
    exemptions.exempt(session, "MQT", "rda-power", "Radar shelter is being rebuilt", start, until)


def _add_staff_and_drills(session: Session, profile: Profile, today: date) -> None:
    office = profile.office.id
    # Seeding with the office's id makes the demo the same on every run.
    rng = random.Random(office)
    made_up = _make_staff(profile, rng)
    if profile.office.is_center:
        # A center needs no staff list, so its records only say who was on duty.
        staff, people = [], [Participant(person.name) for person in made_up[:2]]
    else:
        staff = session.journal.add_all(office, made_up, session.stamp())
        people = [Participant(entry.fact.name, entry.uid) for entry in staff]
    excusals = _add_excusals(session, staff, today) if office == SHOWCASE else {}
    plans = _plans(session, profile, today, [person.name for person in people[-5:]], rng)
    records: dict[Plan, list[Drill]] = {}
    for plan, absent in _absences(office, plans, today, rng):
        present = [
            person
            for person in people[absent:]
            if not (person.person in excusals and _excuses(excusals[person.person], plan))
        ]
        # Last year's windows are two records each, except in the showcase, so the demo builds fast.
        one_by_one = bool(plan.until) and (office == SHOWCASE or plan.date.year == today.year)
        records[plan] = records_of(plan, present, today, rng, one_by_one=one_by_one)
    _save(session, office, plans, records, today)


def _plans(
    session: Session, profile: Profile, today: date, leads: Sequence[str], rng: random.Random
) -> list[Plan]:
    """Return the office's drills for last year and this one, in the order of their ids."""
    office, year = profile.office.id, year_of(today, "calendar")
    requirements = requirements_of(profile, session.rulebook)
    gaps = _gaps(office, requirements, today)
    plans = []
    for plan in schedule(requirements, Span(profile.since, year.end), leads, rng):
        if not any(element in plan.elements and days.contains(plan.date) for element, days in gaps):
            partner = usual_partner(session, office, plan.date, plan.elements)
            plans.append(replace(plan, partner=partner))
    if office == _COMBINED_EVACUATION:
        plans = [_with_power_test(plan) for plan in plans]
    plans.sort(key=lambda plan: plan.date)

    soon = max(today, weekday_by(min(today + 20 * DAY, year.end - 2 * DAY)))
    tabletop = Plan(
        soon,
        (_UPCOMING,),
        "10:00",
        type="community",
        title="County Tabletop",
        again=False,
        lead=leads[0],
    )
    if office == SHOWCASE:
        return [_window_under_way(today, leads[1]), tabletop, *plans]
    if _NEGLECTED.get(office) == _UPCOMING:
        return [tabletop, *plans]
    return plans


def _gaps(office: str, requirements: Sequence[Requirement], today: date) -> list[tuple[str, Span]]:
    """Return each element that the office's usual schedule leaves out, and for which days."""
    if office == SHOWCASE:
        year = year_of(today, "calendar")
        return [(element, year) for element in (_UNDER_WAY, _UPCOMING, _UNCOVERED)]
    gaps = []
    for requirement in requirements:
        if requirement.element == _NEGLECTED.get(office):
            gaps.append((requirement.element, requirement.span))
        if requirement.element == _LAPSED.get(office):
            previous = requirement.period_of(requirement.period_of(today).start - DAY)
            gaps.append((requirement.element, previous))
    return gaps


def _with_power_test(plan: Plan) -> Plan:
    if plan.elements == ("evacuation",):
        return replace(plan, elements=("emergency-power", "evacuation"))
    return plan


def _window_under_way(today: date, lead: str) -> Plan:
    window = Span(today - 9 * DAY, today + 12 * DAY).overlap(year_of(today, "calendar"))
    return Plan(
        window.start,
        (_UNDER_WAY,),
        until=window.end,
        type="procedural",
        title="Flash Flood",
        instructions="Load the made-up case on the training workstation. Issue the warning and "
        "one follow-up statement in practice mode, then check both against the list.",
        again=False,
        lead=lead,
    )


def _absences(
    office: str, plans: Sequence[Plan], today: date, rng: random.Random
) -> Iterator[tuple[Plan, int]]:
    """Yield each drill that was not skipped, with the number of people who never do it."""
    if office == SHOWCASE:
        under_way, _, *others = plans
        past_due = [p for p in others if p.until and p.until < today and p.date.year == today.year]
        late = {under_way: 5, **dict(zip(reversed(past_due), (1, 2), strict=False))}
        yield from ((plan, late.get(plan, 0)) for plan in (under_way, *others))
        return
    for plan in plans:
        is_skipped = plan.date.year == today.year and rng.random() < _SKIP_CHANCE
        if not (is_skipped or _NEGLECTED.get(office) in plan.elements):
            yield plan, 1 if rng.random() < _ABSENCE_CHANCE else 0


def _add_excusals(
    session: Session, staff: Sequence[Entry[Person]], today: date
) -> dict[str | None, Excusal]:
    """Excuse one person for the rest of the year, and make some elements N/A for another."""
    year = year_of(today, "calendar")
    away = Excusal(max(year.start, today - 9 * DAY), year.end, reason="On detail at the region")
    not_applicable = Excusal(year.start, None, _NOT_APPLICABLE, "Not among a hydrologist's duties")
    excusals = ((staff[8], away), (staff[-1], not_applicable))
    for person, excusal in excusals:
        session.add(SHOWCASE, excusal, person)
    return {person.uid: excusal for person, excusal in excusals}


def _excuses(excusal: Excusal, plan: Plan) -> bool:
    return excusal.span.contains(plan.day) and all(map(excusal.covers, plan.elements))


def _save(
    session: Session,
    office: str,
    plans: Sequence[Plan],
    records: dict[Plan, list[Drill]],
    today: date,
) -> None:
    in_order = sorted(chain(*records.values()), key=lambda record: record.date)
    entries = session.journal.add_all(office, in_order, session.stamp())
    for follow_up in after_drills_change(session, entries, in_bulk=True).new_follow_ups:
        held = session.journal.get(Drill, follow_up.parent or 0).fact.date
        if held < today - 45 * DAY:
            actions.finish_action(session, follow_up.id, str(held + DAY))

    uids = {entry.fact: entry.uid for entry in entries}

    def closed_if_held(plan: Plan) -> Plan:
        if plan.until or not records.get(plan):
            return plan
        return replace(plan, state="done", drill=uids[records[plan][0]])

    session.journal.add_all(office, list(map(closed_if_held, plans)), session.stamp())


def _add_action_and_amendment(session: Session, today: date) -> None:
    [latest] = session.journal.latest(Drill, SHOWCASE, 1)
    fix = Action(
        "Replace the battery in the satellite phone", latest.fact.people[0].name, today + 12 * DAY
    )
    session.add(SHOWCASE, fix, latest)
    logbook.amend_drill(
        session,
        latest.id,
        "Debrief notes came in",
        DrillInput(texts={"notes": "Ran 20 minutes over"}),
    )


def _add_real_event(session: Session, today: date) -> None:
    outage = DrillInput(
        ["service-backup"],
        str(today - 20 * DAY),
        "real-event",
        texts={"notes": "Fiber cut"},
        partner="LCH",
        start="03:10",
        end="09:45",
    )
    logbook.log_drill(session, "BRO", outage)


def _make_staff(profile: Profile, rng: random.Random) -> list[Person]:
    positions = _POSITIONS if profile.office.id == SHOWCASE else ("",) * 10
    first_names = rng.sample(_FIRST_NAMES.split(), len(positions))
    last_names = rng.sample(_LAST_NAMES.split(), len(positions))
    return [
        Person(
            f"{first} {last}",
            profile.since,
            email=f"{first.lower()}@example.gov" if position else None,
            position=position,
        )
        for first, last, position in zip(first_names, last_names, positions, strict=True)
    ]


def _add_showcase_details(session: Session) -> None:
    """Add last year's lessons, a checklist, a timeline and everyone's personal link."""
    learned = {
        "objectives": "Issue the warning within ten minutes of the first report",
        "went_well": "The polygon was drawn quickly",
        "improve": "The call to the county came after the warning. Make it first",
    }
    under_way, upcoming = (session.find(Plan, f"{SHOWCASE}-P{number}") for number in (1, 2))
    drills = session.journal.entries(Plan, [SHOWCASE], only_live=False)
    last_time = next(drill for drill in drills if _UNDER_WAY in drill.fact.elements)
    debriefs.write_debrief(session, last_time.id, learned, None)
    checklist = Upload("checklist.txt", b"Made up.\n1. Polygon\n2. Source\n3. Call to action\n")
    attach(session, under_way, [checklist])
    for cue in (
        Cue("10:00", "Test tornado watch issued", "Forecast office"),
        Cue("10:12", "Spotter reports a wall cloud", "County emergency operations center"),
        Cue("10:15", "Test tornado warning issued", "Forecast office"),
    ):
        session.add(SHOWCASE, cue, upcoming)
    for member in session.staff(SHOWCASE).members:
        link_of(session, LinkOwner(SHOWCASE, member))


def add_visitor(caller: Caller) -> tuple[str, str]:
    """Add a demo admin, and return its name and password. The next demo run deletes it."""
    password = secrets.token_urlsafe(9)
    return accounts.add_user(caller, "demo", "admin", None, None, password).name, password
