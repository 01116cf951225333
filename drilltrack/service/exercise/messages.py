"""Drafting the messages that go with a backup."""

from collections.abc import Sequence
from datetime import date, datetime, time

from drilltrack.core.compliance.profile import NONE, Profile
from drilltrack.core.errors import UserError, in_field
from drilltrack.core.exercise import messages
from drilltrack.core.exercise.messages import Party
from drilltrack.core.exercise.procedures import Stage
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.text import tidy
from drilltrack.readers.values.dates import read_moment
from drilltrack.service.exercise.partners import (
    any_profile,
    backups_of,
    find_partner,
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
    drill: bool,
) -> str:
    """`office` is the one being backed up. It need not be tracked: its partner may be drafting."""
    down = session.directory.office(office, session.tracked) if office else session.office(None)
    with in_field("at"):
        moment = _local_moment(session, down.id, at)
    form = session.procedures.message_format(down, moment.date())
    if form is None:
        raise UserError(
            f"No message format is known for {down.label} ({down.kind}, "
            f"{session.directory.regions[down.region].name}). A rule pack can add one."
        )
    # Formats are undated, so a message from before the first table uses today's assignments.
    day = (
        moment.date()
        if backups_of(session, down.id, moment.date()).everyone()
        else session.today(down.id)
    )
    primaries = backups_of(session, down.id, day).tiers["primary"]
    is_named = bool(partner)
    with in_field("partner"):
        partner = (
            find_partner(session, partner, down.id) if partner else next(iter(primaries), None)
        )
    if partner is None or partner not in session.directory.offices:
        raise UserError(
            f"No backup office is on record for {down.id}.", retry_with("Name it", "--partner")
        )
    warn_if_unassigned(session, down.id, partner, day, ())
    if (backups := backups_of(session, down.id, day)).note and not (is_named and to):
        session.warn(f"Check the offices, which are from {backups.source}. {backups.note}")
    profile = any_profile(session, down.id)
    with in_field("to"):
        named = ["ALL" if name.upper() == "ALL" else find_partner(session, name) for name in to]
    if not (named or "notify" in profile.settings):
        session.warn(
            "The TO line has only the assigned backups.",
            retry_with("Add the surrounding offices", "--to"),
            NextStep("Or set them for good", Task.SET_NEIGHBORS, office=down.id),
        )
    recipients = [*(named or to_notify(session, profile, day)), partner]
    parties = party_of(session, down.id), party_of(session, partner)
    return messages.draft(form, stage, *parties, moment, recipients, tidy(reason), drill)


@reads
def has_format(session: Session, office: str) -> bool:
    place = session.office(office)
    return session.procedures.message_format(place, session.today(place.id)) is not None


def party_of(session: Session, office: str) -> Party:
    profile = any_profile(session, office)
    usual = profile.office.masthead or f"{profile.office.name} {profile.office.state}"
    return Party(profile.office, profile.settings.get("masthead", usual))


def to_notify(session: Session, profile: Profile, day: date) -> list[str]:
    surrounding = [o for o in profile.settings.get("notify", NONE).split(";") if o != NONE]
    return list(dict.fromkeys([*surrounding, *session.procedures.backups(profile, day).everyone()]))


def _local_moment(session: Session, office: str, text: str | None) -> datetime:
    zone = session.zone(office)
    if text is None:
        return session.now.astimezone(zone)
    day, clock = read_moment(text, session.today(office))
    moment = datetime.combine(day, time.fromisoformat(clock), zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise UserError(
            f"Clocks change at {office}, so {day} {clock} comes twice or never. Give another time."
        )
    return moment
