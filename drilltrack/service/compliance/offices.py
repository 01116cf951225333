"""Add offices to the database, and read and change their settings."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple, cast

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.errors import UserError
from drilltrack.core.exercise.procedures import Backups
from drilltrack.core.facts import Duties, Setting
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.offices import Office
from drilltrack.core.periods import Basis, add_months, year_of
from drilltrack.core.settings import (
    PERIOD_SETTINGS,
    ValueReaders,
    check_emails,
    read_emails,
    read_setting,
)
from drilltrack.core.text import tidy
from drilltrack.readers.values.dates import read_day, read_time
from drilltrack.rulebook import loader
from drilltrack.service.compliance.basis_change import running_year_text
from drilltrack.service.exercise.partners import (
    Partnerships,
    find_partner,
    partnerships,
    profile_or_default,
)
from drilltrack.service.session import Caller, Selection, Session, opened, reads, writes


class TrackedOffice(NamedTuple):
    profile: Profile
    #: How many requirements it has today, or on its start date if that is still to come.
    requirements: int
    is_new: bool = False


class OfficeSheet(NamedTuple):
    """An office's settings and backup partners on one day."""

    profile: Profile
    as_of: date
    partnerships: Partnerships
    radars: Backups
    #: Who takes over if the office is down along with some others. None if no others were named.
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
    """Create the database if there is none, and add the offices that it does not have yet.

    Without `since`, tracking starts at the beginning of this year, or `years_back` years earlier.
    """
    # Check the input first, so that a mistake does not leave an empty database behind.
    directory = loader.directory()
    regions = {directory.region(name).id for name in selection.regions}
    offices = [directory.office(name).id for name in selection.offices]
    offices += [o.id for o in directory.offices.values() if everything or o.region in regions]
    if not offices:
        raise UserError(
            "No office or region was given.",
            retry_with("Choose what to track", "--office DMX", "--region CR", "--all"),
        )
    if since is not None:
        read_day(since, today=date(2000, 1, 1))  # Only a check, so any day will do for today.

    with opened(caller, "create") as session:
        offices = list(dict.fromkeys(offices))
        new = [office for office in offices if office not in session.tracked]
        for office in new:
            session.start_tracking(office)
        for office in new:
            _set_periods(session, office, since, basis, years_back)
        listed = [_tracked_office(session, profile) for profile in session.profiles(offices)]
        return [each._replace(is_new=each.profile.office.id in new) for each in listed]


def _set_periods(
    session: Session, office: str, since: str | None, basis: Basis | None, years_back: int
) -> None:
    """Give a new office its start date and basis. A bundle may replace values marked `default`."""
    year = year_of(add_months(session.today(office), -12 * years_back), basis or "calendar")
    start = session.day(office, since, "since") if since else year.start
    settings = [
        Setting("since", start.isoformat(), default=not (since or years_back)),
        Setting("basis", basis or "calendar", default=not basis),
    ]
    session.journal.add_all(office, settings, session.stamp())


@reads
def list_offices(session: Session, selection: Selection) -> list[TrackedOffice]:
    profiles = session.profiles(session.select(selection))
    return [_tracked_office(session, profile, selection.as_of) for profile in profiles]


def directory_offices(regions: Sequence[str]) -> list[Office]:
    """List the NWS offices. This needs no database, so a new user can look up an id for `init`."""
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
        profile_or_default(session, office.id),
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
    """Change settings, given as typed text by name. An empty text restores the default."""
    office = session.office(name).id
    if not typed:
        raise UserError("Say what to set.", NextStep("List the settings", Task.LIST_SETTINGS))
    readers = ValueReaders(
        day=lambda text: session.day(office, text),
        time=read_time,
        element=session.rulebook.for_offices(office).resolve,
        partner=lambda text: find_partner(session, text, office),
    )
    settings = [read_setting(name, text, readers) for name, text in typed.items()]
    saved = {e.fact.name: e for e in session.journal.entries(Setting, [office], only_live=False)}
    for setting in settings:
        entry = saved.get(setting.name)
        if entry:
            saved[setting.name] = session.revise(entry, setting, tidy(reason))
        elif setting.live:
            saved[setting.name] = session.add(office, setting, reason=tidy(reason))
        if entry and entry.fact.value != setting.value and setting.name in PERIOD_SETTINGS:
            _explain_new_periods(session, office, entry.fact, setting)
    return settings


def _explain_new_periods(session: Session, office: str, old: Setting, new: Setting) -> None:
    if new.name == "basis":
        today = session.today(office)
        session.warn(running_year_text(cast(Basis, old.value), cast(Basis, new.value), today))
    session.warn(f"This change applies to all of {office}'s history, not just from today.")


@reads
def region_email(session: Session, region: str) -> str:
    return session.meta.get(f"email:{region}") or ""


@writes
def set_region_email(session: Session, name: str, addresses: str) -> str:
    region, value = session.directory.region(name), read_emails(addresses)
    if value:
        check_emails(value)
    session.meta.set(f"email:{region.id}", value)
    session.note(f"Set the {region.name}'s email to {value or 'none'}")
    return region.name


def _tracked_office(session: Session, profile: Profile, as_of: str | None = None) -> TrackedOffice:
    day = max(profile.since, session.day(profile.office.id, as_of))
    requirements = requirements_of(profile, session.rulebook)
    return TrackedOffice(
        profile, sum(requirement.span.contains(day) for requirement in requirements)
    )
