"""A made-up store, dated relative to today: mostly compliant, with a few real problems."""

import random
import secrets
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from drilltrack.core.compliance import target_in
from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Action, Cue, Drill, DrillType, Person, Plan
from drilltrack.core.periods import DAY, Span, periods_from
from drilltrack.core.profile import Profile
from drilltrack.core.requirements import Requirement, requirements_of
from drilltrack.service import (
    accounts,
    actions,
    calendars,
    drills,
    exports,
    offices,
    scheduling,
    spells,
)
from drilltrack.service.details import Details
from drilltrack.service.partners import usual_partner
from drilltrack.service.session import Caller, Selection, Session, opened
from drilltrack.writers.files import make_folder

_GIVEN = "Ana Ben Carla Dev Elena Finn Gwen Hugo Iris Jamal Kira Lee Mona Nate Opal Sam Tess Victor"
_FAMILY = "Muñoz Park O'Neil Okafor Lindqvist Tran Alvarez Whitfield Novak Desai Brandt Yazzie Cho"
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
_COMBINED_EVACUATION = "DMX"
_PLANNERS = ("DMX", "GLD", "TAE", "SPC")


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
        session.housekeeping.set("demo", "yes")
    with opened(caller, "write") as session:
        _populate(session)
    for office in _PLANNERS:
        scheduling.plan_automatically(caller, scheduling.Request(office), apply=True)
    with opened(caller, "write") as session:
        _add_timeline(session)
    files = DemoFiles(caller, folder / "compliance.xlsx", folder / "calendars")
    exports.export_workbook(caller, Selection(), files.workbook)
    calendars.export_calendar(caller, Selection(), files.calendars, as_folder=True)
    return files


def _clear(caller: Caller) -> None:
    if caller.store.exists():
        with opened(caller, "read") as session:
            if not session.is_demo:
                raise Refusal(
                    f"{caller.store} is a real store, and was not touched. Choose another --out."
                )
        caller.store.unlink()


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
        spells.track(session, office, element, since)
    exempt_from, until = (str(today + timedelta(days=n)) for n in (-45, 75))
    spells.exempt(session, "MQT", "rda-power", "Radar shelter is being rebuilt", exempt_from, until)

    for profile in session.profiles(session.tracked):
        office, dice = profile.office.id, random.Random(profile.office.id)
        pairs = zip(dice.sample(_GIVEN.split(), 10), dice.sample(_FAMILY.split(), 10), strict=True)
        names = [f"{given} {family}" for given, family in pairs]
        held = sorted(_drills(session, profile, today, names, dice), key=lambda drill: drill.date)
        if held:
            session.journal.add_all(
                office, [Person(name, profile.since) for name in names], session.stamp()
            )
        for entry in session.journal.add_all(office, held, session.stamp()):
            for follow_up in actions.sync_follow_ups(session, profile, entry):
                if entry.fact.date < today - timedelta(days=45):
                    actions.finish_action(session, follow_up.id, str(entry.fact.date + DAY))

    [latest] = session.journal.latest(Drill, "DMX", 1)
    fix = Action(
        "Replace the battery in the satellite phone", latest.fact.people[0], today + 12 * DAY
    )
    session.add("DMX", fix, latest)
    drills.amend_drill(
        session, latest.id, "Debrief notes came in", Details(notes="Ran 20 minutes over")
    )
    outage = Details(
        ["service-backup"], str(today - 20 * DAY), "real-event", notes="Fibre cut", partner="LCH"
    )
    drills.log_drill(session, "BRO", outage)


def _drills(
    session: Session, profile: Profile, today: date, names: list[str], dice: random.Random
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
            elements = tuple(r.element for r in members if r.element != lapsed)
            day = _a_day_in(period, target_in(members[0], period, today), dice)
            if not elements or (period == begun[-1] and dice.random() < 0.05):
                continue
            partner = usual_partner(session, office, day, elements)
            crew = dice.sample(names, len(names) - (dice.random() < 0.3))
            # Two sittings, for the rotating shifts.
            for people, held in ((crew[:5], day), (crew[5:], day + 7 * DAY))[: 1 if partner else 2]:
                if held <= today:
                    details = dice.choice(_TYPES), tuple(people), partner, dice.choice(_CHANGES)
                    yield Drill(held, elements, *details)


def _a_day_in(period: Span, target: date | None, dice: random.Random) -> date:
    usual = Span(period.start + 5 * DAY, period.end - 25 * DAY)
    span = Span(target - 45 * DAY, target + 2 * DAY) if target else usual
    return dice.choice([day for day in span.days() if day.weekday() < 5])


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
