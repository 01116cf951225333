"""A made-up store, dated relative to today: mostly compliant, with a few real problems."""

import random
import secrets
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.compliance.status import target_in
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Action, Cue, Drill, DrillType, Participant, Person, Plan
from drilltrack.core.next_steps import retry_with
from drilltrack.core.periods import DAY, Span, periods_from, year_of
from drilltrack.readers.formats.files import Upload
from drilltrack.service.compliance import exemptions, offices, tracking
from drilltrack.service.drills import actions, logbook, self_service
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.exercise import debriefs
from drilltrack.service.exercise.partners import usual_partner
from drilltrack.service.people import accounts, duties
from drilltrack.service.people.links import LinkOwner, link_of
from drilltrack.service.planning import calendars, plans, scheduling
from drilltrack.service.reporting import exports
from drilltrack.service.session import Caller, Selection, Session, opened
from drilltrack.writers.files import make_folder

_GIVEN = (
    "Ana Ben Carla Dev Elena Finn Gwen Hugo Iris Jamal Kira Lee Mona Nate Opal Priya Rosa Sam Tess "
    "Victor Wes"
)
_FAMILY = (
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
#: Offices that missed one period, and have since caught up or have yet to.
_LAPSED = {"TOP": "flood", "SPC": "afwa-backup", "WGRFC": "rfc-mobile-backup"}
_COMBINED_EVACUATION = "TOP"
_PLANNERS = ("GLD", "TAE", "SPC")
#: The office that works by assignment, and the one that it has under way.
SHOWCASE, _UNDER_WAY = "DMX", "flash-flood"
_POSITIONS = (*["Forecaster"] * 13, *["Lead forecaster"] * 5, "SOO", "WCM", "Hydrologist")


class DemoFiles(NamedTuple):
    caller: Caller
    workbook: Path
    calendars: Path


def make_demo(folder: Path) -> DemoFiles:
    make_folder(folder)
    caller = Caller(folder / "demo.db", "demo", warn=lambda _: None)
    _clear(caller)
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


def _clear(caller: Caller) -> None:
    if caller.database.exists():
        with opened(caller, "read") as session:
            if not session.is_demo:
                raise UserError(
                    f"{caller.database} is a real store, and was not touched.",
                    retry_with("Choose another folder", "--out"),
                )
        caller.database.unlink()


def _populate(session: Session) -> None:
    today = min(map(session.today, session.tracked))
    since = date(today.year - 1, 1, 1).isoformat()
    for office in session.tracked:
        offices.set_office(session, office, {"since": since})
    for office, element in (
        ("APX", "special-marine"),
        ("CYS", "high-wind"),
        ("MFL", "hydro-file-transfer"),
    ):
        tracking.track(session, office, element, since)
    exempt_from, until = (str(today + timedelta(days=n)) for n in (-45, 75))
    exemptions.exempt(
        session, "MQT", "rda-power", "Radar shelter is being rebuilt", exempt_from, until
    )

    for profile in session.profiles(session.tracked):
        office, dice = profile.office.id, random.Random(profile.office.id)
        if not requirements_of(profile, session.rulebook):
            continue
        staff = _staff(profile, dice)
        entries = session.journal.add_all(office, staff, session.stamp())
        people = [Participant(entry.fact.name, entry.uid) for entry in entries]
        held = sorted(_drills(session, profile, today, people, dice), key=lambda drill: drill.date)
        for entry in session.journal.add_all(office, held, session.stamp()):
            for follow_up in actions.sync_follow_ups(session, profile, entry):
                if entry.fact.date < today - timedelta(days=45):
                    actions.finish_action(session, follow_up.id, str(entry.fact.date + DAY))

    [latest] = session.journal.latest(Drill, "DMX", 1)
    fix = Action(
        "Replace the battery in the satellite phone", latest.fact.people[0].name, today + 12 * DAY
    )
    session.add("DMX", fix, latest)
    logbook.amend_drill(
        session,
        latest.id,
        "Debrief notes came in",
        DrillInput(texts={"notes": "Ran 20 minutes over"}),
    )
    outage = DrillInput(
        ["service-backup"],
        str(today - 20 * DAY),
        "real-event",
        texts={"notes": "Fibre cut"},
        partner="LCH",
        start="03:10",
        end="09:45",
    )
    logbook.log_drill(session, "BRO", outage)


def _staff(profile: Profile, dice: random.Random) -> list[Person]:
    positions = _POSITIONS if profile.office.id == SHOWCASE else ("",) * 10
    names = (dice.sample(pool.split(), len(positions)) for pool in (_GIVEN, _FAMILY))
    return [
        Person(
            f"{given} {family}",
            profile.since,
            email=f"{given.lower()}@example.gov" if position else None,
            position=position,
        )
        for given, family, position in zip(*names, positions, strict=True)
    ]


def _drills(
    session: Session, profile: Profile, today: date, staff: list[Participant], dice: random.Random
) -> Iterator[Drill]:
    office = profile.office.id
    groups: dict[str, list[Requirement]] = {}
    for requirement in requirements_of(profile, session.rulebook):
        element = session.rulebook.element(requirement.element)
        alone = element.plan_alone or (element.stand_alone and office != _COMBINED_EVACUATION)
        if _NEGLECTED.get(office) != element.id:
            groups.setdefault(element.id if alone else element.group, []).append(requirement)
    for members in groups.values():
        periods = periods_from(profile.since, members[0].cadence, profile.basis)
        begun = list(takewhile(lambda period: period.start <= today, periods))
        for period in begun:
            lapsed = _LAPSED.get(office) if period == begun[-2] else None
            assigned = _UNDER_WAY if (office, period) == (SHOWCASE, begun[-1]) else None
            elements = tuple(r.element for r in members if r.element not in (lapsed, assigned))
            day = _a_day_in(period, target_in(members[0], period, today), dice)
            if not elements or (period == begun[-1] and dice.random() < 0.05):
                continue
            partner = usual_partner(session, office, day, elements)
            crew = dice.sample(staff, len(staff) - (dice.random() < 0.04))
            # Two sittings, for the rotating shifts.
            for people, held in ((crew[::2], day), (crew[1::2], day + 7 * DAY)):
                if held <= today:
                    details = dice.choice(_TYPES), tuple(people), partner, dice.choice(_CHANGES)
                    yield Drill(held, elements, *details)


def _a_day_in(period: Span, target: date | None, dice: random.Random) -> date:
    usual = Span(period.start + 5 * DAY, period.end - 25 * DAY)
    span = Span(target - 45 * DAY, target + 2 * DAY) if target else usual
    return dice.choice([day for day in span.days() if day.weekday() < 5])


def _add_assignment(session: Session) -> None:
    today, dice = session.today(SHOWCASE), random.Random(SHOWCASE)
    window = Span(today - 9 * DAY, today + 12 * DAY).overlap(year_of(today, "calendar"))
    texts = {
        "title": "Flash flood on the night shift",
        "instructions": "Load the made-up case on the training workstation. Issue the warning and "
        "one follow-up statement in practice mode, then check both against the list.",
    }
    details = DrillInput([_UNDER_WAY], str(window.start), texts=texts, until=str(window.end))
    checklist = Upload("checklist.txt", b"Made up.\n1. Polygon\n2. Source\n3. Call to action\n")
    flooded = [
        e for e in session.journal.entries(Drill, [SHOWCASE]) if _UNDER_WAY in e.fact.elements
    ]
    learned = {
        "objectives": "Issue the warning within ten minutes of the first report",
        "went_well": "The polygon was drawn quickly",
        "improve": "The call to the county came after the warning. Make it first",
    }
    debriefs.write_debrief(session, flooded[-1].id, learned, None)
    assignment = plans.add_plan(session, SHOWCASE, details, [checklist])
    away, *others = dice.sample(session.staff(SHOWCASE).members, len(_POSITIONS))
    duties.excuse(session, SHOWCASE, away.id, (), "On detail at the region", None, str(window.end))
    for member in others[:13]:
        day = dice.choice(list(Span(window.start, today).days()))
        self_service.sign_off(
            session, LinkOwner(SHOWCASE, member), assignment.entry.number, str(day)
        )
    for member in (away, *others):
        link_of(session, LinkOwner(SHOWCASE, member))


def _add_timeline(session: Session) -> None:
    plan = session.add(
        "DMX", Plan(session.today("DMX") + 45 * DAY, ("tornado",), "10:00", type="community")
    )
    for cue in (
        Cue("10:00", "Test tornado watch issued", "Forecast office"),
        Cue("10:12", "Spotter reports a wall cloud", "County emergency operations centre"),
        Cue("10:15", "Test tornado warning issued", "Forecast office"),
    ):
        session.add("DMX", cue, plan)


def add_visitor(caller: Caller) -> tuple[str, str]:
    """A sign-in for one showing. The next demo replaces the store, and the account with it."""
    password = secrets.token_urlsafe(9)
    return accounts.add_user(caller, "demo", "admin", None, None, password).name, password
