"""Adding offices to a store, and each office's settings."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.profile import NONE, OFF, PERIOD_SETTINGS, Profile, check_setting
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.errors import UserError, in_field
from drilltrack.core.exercise.procedures import TIERS, Backups
from drilltrack.core.facts import Duties, Setting
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.offices import Office
from drilltrack.core.periods import Basis, Span, add_months, year_of
from drilltrack.core.planning.shifts import shift_code
from drilltrack.core.text import one_line, tidy
from drilltrack.readers.values.dates import read_day, read_time
from drilltrack.rulebook import loader
from drilltrack.service.exercise.partners import (
    Partnerships,
    any_profile,
    find_partner,
    partnerships,
)
from drilltrack.service.session import Caller, Selection, Session, opened, reads, writes


class TrackedOffice(NamedTuple):
    profile: Profile
    #: How many requirements it has, today or from its start if that is later.
    requirements: int
    is_new: bool = False


class OfficeSheet(NamedTuple):
    profile: Profile
    as_of: date
    partnerships: Partnerships
    radars: Backups
    #: Who takes over if the office and some others are down. None unless that was asked.
    takes_over: tuple[str, ...] | None
    duties: list[Duties]


def init(
    caller: Caller,
    selection: Selection,
    everything: bool,
    since: str | None,
    basis: Basis | None,
    years_back: int = 0,
) -> list[TrackedOffice]:
    """Create the store if need be, and add the offices that it lacks.

    Without `since` they start with the year, or `years_back` before it.
    """
    # Checked first, so that a mistake leaves no empty store behind.
    directory = loader.directory()
    regions = {directory.region(name).id for name in selection.regions}
    offices = [directory.office(name).id for name in selection.offices]
    offices += [o.id for o in directory.offices.values() if everything or o.region in regions]
    if not offices:
        raise UserError(
            "No office is named.",
            retry_with("Say what to track", "--office DMX", "--region CR", "--all"),
        )
    read_day(since, date(2000, 1, 1))

    with opened(caller, "create") as session:
        offices = list(dict.fromkeys(offices))
        new = [office for office in offices if office not in session.tracked]
        for office in new:
            session.start_tracking(office)
        for office in new:
            year = year_of(add_months(session.today(office), -12 * years_back), basis or "calendar")
            start = session.day(office, since, "since") if since else year.start
            settings = [
                Setting("since", start.isoformat(), default=not (since or years_back)),
                Setting("basis", basis or "calendar", default=not basis),
            ]
            session.journal.add_all(office, settings, session.stamp())
        listed = [_listed(session, profile) for profile in session.profiles(offices)]
        return [each._replace(is_new=each.profile.office.id in new) for each in listed]


@reads
def list_offices(session: Session, selection: Selection) -> list[TrackedOffice]:
    profiles = session.profiles(session.select(selection))
    return [_listed(session, profile, selection.as_of) for profile in profiles]


def directory_offices(regions: Sequence[str]) -> list[Office]:
    """Needs no store, so that a newcomer can look up an id for `init`."""
    directory = loader.directory()
    wanted = {directory.region(name).id for name in regions}
    return [o for o in directory.offices.values() if not wanted or o.region in wanted]


@reads
def show_office(
    session: Session, name: str | None, as_of: str | None, down: Sequence[str] | None
) -> OfficeSheet:
    office = session.directory.office(name, session.tracked) if name else session.office(None)
    day = session.day(office.id, as_of)
    partners = partnerships(session, office.id, day)
    also_down = [find_partner(session, other) for other in down or ()]
    return OfficeSheet(
        any_profile(session, office.id),
        day,
        partners,
        session.procedures.assigned(office, day, radar=True),
        partners.backups.takes_over(also_down) if down else None,
        [entry.fact for entry in session.journal.entries(Duties, [office.id])],
    )


@writes
def set_office(
    session: Session, name: str, typed: Mapping[str, str], reason: str = ""
) -> list[Setting]:
    """Change settings, each given as its name and the text typed. An empty text is the default."""
    office = session.office(name).id
    if not typed:
        raise UserError("Say what to set.", NextStep("List the settings", Task.LIST_SETTINGS))
    held = {e.fact.name: e for e in session.journal.entries(Setting, [office], only_live=False)}
    settings = []
    for name, text in typed.items():
        with in_field(name):
            settings.append(_read_setting(session, office, name, text))
    for setting in settings:
        entry = held.get(setting.name)
        if entry and entry.fact.value != setting.value and setting.name in PERIOD_SETTINGS:
            session.warn(f"All of {office}'s history is now judged anew, with this {setting.name}.")
        if entry:
            held[setting.name] = session.revise(entry, setting, tidy(reason))
        elif setting.live:
            held[setting.name] = session.add(office, setting, reason=tidy(reason))
    return settings


@reads
def region_email(session: Session, region: str) -> str:
    return session.meta.get(f"email:{region}") or ""


@writes
def set_region_email(session: Session, name: str, addresses: str) -> str:
    region, value = session.directory.region(name), _addresses(addresses)
    with in_field("email"):
        check_setting(Setting("email", value or None))
    session.meta.set(f"email:{region.id}", value)
    session.note(f"Set the {region.name}'s e-mail to {value or 'none'}")
    return region.name


def read_days(session: Session, office: str, text: str) -> Span:
    """FIRST..LAST, or one day."""
    first, _, last = text.partition("..")
    span = Span(session.day(office, first), session.day(office, last or first))
    if span.is_empty:
        raise UserError(f'The blackout "{text}" ends before it starts. Give its first day first.')
    return span


def _listed(session: Session, profile: Profile, as_of: str | None = None) -> TrackedOffice:
    day = max(profile.since, session.day(profile.office.id, as_of))
    requirements = requirements_of(profile, session.rulebook)
    return TrackedOffice(profile, sum(requirement.span.holds(day) for requirement in requirements))


def _read_setting(session: Session, office: str, name: str, text: str) -> Setting:
    family, _, key = name.partition(":")
    text, key = one_line(tidy(text)), one_line(key)
    if family == "target":
        key = session.rulebook.resolve(key)
        text = "-".join(part.zfill(2) for part in text.lower().replace("/", "-").split("-") if part)
    elif family == "shift":
        key = shift_code(key)
        text = (
            OFF
            if text.lower() == OFF
            else "-".join(map(_shift_edge, filter(None, text.split("-"))))
        )
    elif family == "backup" and key not in TIERS:
        raise UserError(f'"{key}" is not a tier. Write primary=JAX, secondary=… or tertiary=….')
    elif family in ("backup", "notify") and text.lower() == NONE:
        text = NONE
    elif family in ("backup", "notify"):
        names = filter(str.strip, text.replace(",", ";").split(";"))
        text = ";".join(dict.fromkeys(find_partner(session, n.strip(), office) for n in names))
    elif family == "blackout":
        key = "..".join(map(str, read_days(session, office, key)))
    elif family == "since":
        text = session.day(office, text).isoformat()
    elif family == "email":
        text = _addresses(text)
    return Setting(f"{family}:{key}" if key else family, text or None)


def _shift_edge(text: str) -> str:
    return read_time("00:00" if text.strip() in ("24:00", "2400") else text)


def _addresses(text: str) -> str:
    return ", ".join(text.replace(",", " ").replace(";", " ").split())
