"""A made-up database, dated relative to today: mostly compliant, with a few real problems."""

import random
import secrets
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Action, Cue, Drill, DrillType, Participant, Person, Plan
from drilltrack.core.next_steps import retry_with
from drilltrack.core.periods import DAY, Span, year_of
from drilltrack.readers.formats.files import Upload
from drilltrack.service.compliance import exemptions, offices, tracking
from drilltrack.service.drills import actions, logbook, self_service
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.exercise import debriefs
from drilltrack.service.exercise.partners import usual_partner
from drilltrack.service.people import accounts, duties
from drilltrack.service.people.links import LinkOwner, link_of
from drilltrack.service.planning import calendars, plans, scheduling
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
_CHANGES = (
    "Moved the radio to the warning desk",
    "Added the backup office's numbers to the shift binder",
    "Checklist now starts with the call to emergency managers",
    *[""] * 9,
)
_TYPES: tuple[DrillType, ...] = ("procedural", "procedural", "operational")

#: Offices that have held no drill of an element since tracking began.
_NEGLECTED = {"GLD": "idss", "JKL": "hazmat", "BRO": "service-backup", "AWC": "hnl-backup"}
#: Offices that missed an element in the period before this one.
_LAPSED = {"TOP": "flood", "SPC": "afwa-backup", "WGRFC": "rfc-mobile-backup"}
#: This office combined its evacuation drill with others, so that it does not count.
_COMBINED_EVACUATION = "TOP"
#: Offices that have let the planner schedule their drills.
_PLANNERS = ("GLD", "TAE", "SPC")
#: The office that uses assignments, and the element of the one that is in progress.
SHOWCASE = "DMX"
_IN_PROGRESS = "flash-flood"
#: The chance that a drill of the current period was skipped, and that one person missed a drill.
_SKIP_CHANCE = 0.05
_ABSENCE_CHANCE = 0.04
_SATURDAY = 5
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
        _add_assignment(session)
    for request in (*map(scheduling.Request, _PLANNERS), scheduling.Request(SHOWCASE, window=21)):
        scheduling.plan_automatically(caller, request, apply=True)
    with opened(caller, "write") as session:
        _add_timeline(session)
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
    start, until = str(today - 45 * DAY), str(today + 75 * DAY)
    exemptions.exempt(session, "MQT", "rda-power", "Radar shelter is being rebuilt", start, until)


def _add_staff_and_drills(session: Session, profile: Profile, today: date) -> None:
    office = profile.office.id
    # Seeding with the office's id makes the demo the same on every run.
    rng = random.Random(office)
    staff = session.journal.add_all(office, _make_staff(profile, rng), session.stamp())
    people = [Participant(entry.fact.name, entry.uid) for entry in staff]
    drills = sorted(
        _make_drills(session, profile, today, people, rng), key=lambda drill: drill.date
    )
    for entry in session.journal.add_all(office, drills, session.stamp()):
        for follow_up in after_drills_change(session, [entry]).new_follow_ups:
            if entry.fact.date < today - 45 * DAY:
                actions.finish_action(session, follow_up.id, str(entry.fact.date + DAY))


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


def _make_drills(
    session: Session, profile: Profile, today: date, staff: list[Participant], rng: random.Random
) -> Iterator[Drill]:
    """Yield the office's history: each group of elements, drilled once in each period so far."""
    office = profile.office.id
    for group in _group_requirements(session, profile):
        periods = list(group[0].periods(Span(profile.since, today)))
        for period in periods:
            left_out = _element_left_out(office, period, periods)
            elements = tuple(member.element for member in group if member.element != left_out)
            day = _pick_weekday(period, group[0].target_in(period, today), rng)
            if not elements or (period == periods[-1] and rng.random() < _SKIP_CHANCE):
                continue
            partner = usual_partner(session, office, day, elements)
            for held_on, people in _split_by_shift(staff, day, rng):
                if held_on <= today:
                    drill_type, changes = rng.choice(_TYPES), rng.choice(_CHANGES)
                    yield Drill(held_on, elements, drill_type, tuple(people), partner, changes)


def _group_requirements(session: Session, profile: Profile) -> list[list[Requirement]]:
    """Group the requirements that the office drills together, without the one it neglects."""
    office = profile.office.id
    groups: dict[str, list[Requirement]] = {}
    for requirement in requirements_of(profile, session.rulebook):
        element = session.rulebook.element(requirement.element)
        alone = element.plan_alone or (element.stand_alone and office != _COMBINED_EVACUATION)
        if _NEGLECTED.get(office) != element.id:
            groups.setdefault(element.id if alone else element.group, []).append(requirement)
    return list(groups.values())


def _element_left_out(office: str, period: Span, periods: list[Span]) -> str | None:
    """Return the element that the office missed in this period, or is doing as an assignment."""
    if period == periods[-2]:
        return _LAPSED.get(office)
    if period == periods[-1] and office == SHOWCASE:
        return _IN_PROGRESS
    return None


def _split_by_shift(
    staff: list[Participant], day: date, rng: random.Random
) -> list[tuple[date, list[Participant]]]:
    """Split the staff between two days a week apart, as an office with rotating shifts does."""
    absent = 1 if rng.random() < _ABSENCE_CHANCE else 0
    crew = rng.sample(staff, len(staff) - absent)
    return [(day, crew[::2]), (day + 7 * DAY, crew[1::2])]


def _pick_weekday(period: Span, target: date | None, rng: random.Random) -> date:
    if target:
        span = Span(target - 45 * DAY, target + 2 * DAY)
    else:
        span = Span(period.start + 5 * DAY, period.end - 25 * DAY)
    return rng.choice([day for day in span.days() if day.weekday() < _SATURDAY])


def _add_assignment(session: Session) -> None:
    today, rng = session.today(SHOWCASE), random.Random(SHOWCASE)
    window = Span(today - 9 * DAY, today + 12 * DAY).overlap(year_of(today, "calendar"))
    texts = {
        "title": "Flash flood on the night shift",
        "instructions": "Load the made-up case on the training workstation. Issue the warning and "
        "one follow-up statement in practice mode, then check both against the list.",
    }
    details = DrillInput([_IN_PROGRESS], str(window.start), texts=texts, until=str(window.end))
    checklist = Upload("checklist.txt", b"Made up.\n1. Polygon\n2. Source\n3. Call to action\n")
    drills = session.journal.entries(Drill, [SHOWCASE])
    earlier = [drill for drill in drills if _IN_PROGRESS in drill.fact.elements]
    learned = {
        "objectives": "Issue the warning within ten minutes of the first report",
        "went_well": "The polygon was drawn quickly",
        "improve": "The call to the county came after the warning. Make it first",
    }
    debriefs.write_debrief(session, earlier[-1].id, learned, None)
    assignment = plans.add_plan(session, SHOWCASE, details, [checklist])
    away, *others = rng.sample(session.staff(SHOWCASE).members, len(_POSITIONS))
    duties.excuse(session, SHOWCASE, away.id, (), "On detail at the region", None, str(window.end))
    for member in others[:13]:
        day = rng.choice(list(Span(window.start, today).days()))
        self_service.sign_off(
            session, LinkOwner(SHOWCASE, member), assignment.entry.number, str(day)
        )
    for member in (away, *others):
        link_of(session, LinkOwner(SHOWCASE, member))


def _add_timeline(session: Session) -> None:
    plan = session.add(
        SHOWCASE, Plan(session.today(SHOWCASE) + 45 * DAY, ("tornado",), "10:00", type="community")
    )
    for cue in (
        Cue("10:00", "Test tornado watch issued", "Forecast office"),
        Cue("10:12", "Spotter reports a wall cloud", "County emergency operations center"),
        Cue("10:15", "Test tornado warning issued", "Forecast office"),
    ):
        session.add(SHOWCASE, cue, plan)


def add_visitor(caller: Caller) -> tuple[str, str]:
    """Add a demo admin, and return its name and password. The next demo run deletes it."""
    password = secrets.token_urlsafe(9)
    return accounts.add_user(caller, "demo", "admin", None, None, password).name, password
