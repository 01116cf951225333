"""Backup partners: who backs up whom."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.checks import own_partner_error
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.errors import UserError
from drilltrack.core.text import lookup_key
from drilltrack.service.session import Session

if TYPE_CHECKING:
    from drilltrack.core.exercise.procedures import Backups
    from drilltrack.core.offices import Tier


class Partnerships(NamedTuple):
    backups: "Backups"
    #: The offices that this one backs up, and in which tier.
    backs_up: "dict[str, Tier]"


def find_partner(session: Session, name: str, office: str = "") -> str:
    """Return the id of an office other than `office`, or of an outside agency in a rule pack."""
    try:
        partner = session.directory.office(name, session.tracked).id
    except UserError as error:
        for agency in session.procedures.agencies.values():
            if lookup_key(name) in map(lookup_key, (agency.id, agency.name, *agency.aliases)):
                return agency.id
        # Its next step leads to the offices that can be tracked, which is no help here.
        raise UserError(str(error)) from None
    if partner == office:
        raise own_partner_error(office)
    return partner


def partner_label(session: Session, partner: str) -> str:
    if office := session.directory.offices.get(partner):
        return office.label
    agency = session.procedures.agencies.get(partner)
    return f"{partner} ({agency.name})" if agency else partner


def profile_or_default(session: Session, office: str) -> Profile:
    """Return an office's profile, or one with no settings if the office is not tracked."""
    if office in session.tracked:
        return session.profile(office)
    return Profile(session.directory.offices[office], {})


def backups_of(session: Session, office: str, day: date, elements: Sequence[str] = ()) -> "Backups":
    return session.procedures.backups(profile_or_default(session, office), day, elements)


def usual_partner(session: Session, office: str, day: date, elements: Sequence[str]) -> str | None:
    """Return the primary backup, or None if none of the elements is drilled with a partner."""
    if not any(session.rulebook.element(element).with_partner for element in elements):
        return None
    return next(iter(backups_of(session, office, day, elements).tiers["primary"]), None)


def partnerships(session: Session, office: str, day: date) -> Partnerships:
    """Return who backs up this office, and whom it backs up."""
    backs_up = {}
    for other in session.directory.offices:
        if tier := backups_of(session, other, day).tier_of(office):
            backs_up[other] = tier
    return Partnerships(backups_of(session, office, day), backs_up)


def warn_if_unassigned(
    session: Session, office: str, partner: str | None, day: date, elements: Sequence[str]
) -> None:
    """Warn unless one of the two offices backs up the other, or `office` has no backups listed."""
    if partner is None:
        return
    backups = backups_of(session, office, day, elements)
    assigned = backups.everyone()
    if not assigned or partner in assigned:
        return
    if partner in session.directory.offices and backups_of(session, partner, day).tier_of(office):
        return
    session.warn(
        f"{partner} is not an assigned backup partner of {office} on {day}. Its backups for this "
        f"drill are {', '.join(assigned)}. {backups.note}".strip()
    )
