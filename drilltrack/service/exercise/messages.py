"""Drafts the messages that go with a service backup."""

from collections.abc import Sequence
from datetime import date, datetime, time

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.errors import UserError, in_field
from drilltrack.core.exercise import messages
from drilltrack.core.exercise.messages import Party
from drilltrack.core.exercise.procedures import Stage
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.settings import NONE
from drilltrack.core.text import tidy
from drilltrack.readers.values.dates import read_moment
from drilltrack.service.exercise.partners import (
    backups_of,
    find_partner,
    profile_or_default,
    warn_if_unassigned,
)
from drilltrack.service.session import Session, reads


@reads
def draft_message(
    session: Session,
    stage: Stage,
    office: str | None,
    partner: str | None,
    *,
    at: str | None,
    to: Sequence[str],
    reason: str,
    is_drill: bool,
) -> str:
    """Return a message about backing up `office`.

    That office does not have to be tracked in this database, since its partner may be drafting.
    """
    down = session.directory.office(office, session.tracked) if office else session.office(None)
    with in_field("at"):
        moment = _local_moment(session, down.id, at)
    message_format = session.procedures.message_format(down, moment.date())
    if message_format is None:
        raise UserError(
            f"No message format is known for {down.label} ({down.kind}, "
            f"{session.directory.regions[down.region].name}). A rule pack can add one."
        )
    day = moment.date()
    if not backups_of(session, down.id, day).everyone():
        # Formats have no dates, so a message from before the first table uses today's backups.
        day = session.today(down.id)
    partner_id = _partner_office(session, down.id, partner, day)
    warn_if_unassigned(session, down.id, partner_id, day, ())
    backups = backups_of(session, down.id, day)
    uses_table = not (partner and to)
    if backups.note and uses_table:
        session.warn(f"Check the offices, which are from {backups.source}. {backups.note}")
    return messages.draft(
        message_format,
        stage,
        down=party_of(session, down.id),
        partner=party_of(session, partner_id),
        at=moment,
        to=[*_recipients(session, down.id, to, day), partner_id],
        reason=tidy(reason),
        is_drill=is_drill,
    )


def _partner_office(session: Session, office: str, typed: str | None, day: date) -> str:
    """Return the partner that the user typed, or else the office's primary backup."""
    if typed:
        with in_field("partner"):
            partner: str | None = find_partner(session, typed, office)
    else:
        partner = next(iter(backups_of(session, office, day).tiers["primary"]), None)
    if partner is None or partner not in session.directory.offices:
        raise UserError(
            f"No backup office is on record for {office}.",
            retry_with("Name the backup office", "--partner"),
            field="partner",
        )
    return partner


def _recipients(session: Session, office: str, typed: Sequence[str], day: date) -> list[str]:
    """Return the offices that the user typed, or else the ones that `office` usually notifies."""
    if typed:
        with in_field("to"):
            return [
                "ALL" if name.upper() == "ALL" else find_partner(session, name) for name in typed
            ]
    profile = profile_or_default(session, office)
    if "notify" not in profile.settings:
        session.warn(
            "The TO line has only the assigned backups.",
            retry_with("Add the surrounding offices", "--to"),
            NextStep("Or save them in the office's settings", Task.SET_NEIGHBORS, office=office),
        )
    return offices_to_notify(session, profile, day)


@reads
def has_format(session: Session, name: str) -> bool:
    """Return whether a rule pack gives the office a message format."""
    office = session.office(name)
    return session.procedures.message_format(office, session.today(office.id)) is not None


def party_of(session: Session, office: str) -> Party:
    profile = profile_or_default(session, office)
    default = profile.office.masthead or f"{profile.office.name} {profile.office.state}"
    return Party(profile.office, profile.settings.get("masthead", default))


def offices_to_notify(session: Session, profile: Profile, day: date) -> list[str]:
    """Return the surrounding offices from the office's settings, and then its backups."""
    surrounding = [name for name in profile.settings.get("notify", NONE).split(";") if name != NONE]
    backups = session.procedures.backups(profile, day).everyone()
    return list(dict.fromkeys([*surrounding, *backups]))


def _local_moment(session: Session, office: str, text: str | None) -> datetime:
    zone = session.zone(office)
    if text is None:
        return session.now.astimezone(zone)
    day, clock = read_moment(text, session.today(office))
    moment = datetime.combine(day, time.fromisoformat(clock), zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise UserError(
            f"Clocks change at {office} that day, so {day} {clock} is skipped or happens twice. "
            "Enter another time."
        )
    return moment
