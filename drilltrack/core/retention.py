"""What a purge leaves of a record: whatever a status could depend on, and no name or free text."""

from dataclasses import replace
from datetime import date
from typing import cast

from drilltrack.core.facts import Action, Attachment, Cue, Drill, Exemption, F, Fact, Person, Plan
from drilltrack.core.revisions import Revision

PURGED = "(purged)"


def has_expired(fact: Fact, before: date) -> bool:
    """Whether a record ended before the purge date. Actions, files and cues follow their parent."""
    match fact:
        case Drill(date=day) | Plan(date=day) | Exemption(until=day) | Person(left=day):
            return day is not None and day < before
    return False


def purged(fact: F) -> F:
    return cast(F, _emptied(fact))


def _emptied(fact: Fact) -> Fact:
    match fact:
        case Drill():
            return replace(fact, people=(), changes="", notes="", purged=True)
        case Plan():
            return replace(fact, people=(), notes="")
        case Exemption():
            return replace(fact, reason=PURGED)
        case Person():
            return replace(fact, name="", email=None, former_names=())
        case Action():
            return replace(fact, text=fact.text if fact.follow_up else PURGED, owner=None)
        case Attachment():
            return replace(fact, name=PURGED, size=0, sha256="", removed=True)
        case Cue():
            return replace(fact, what=PURGED, where="", removed=True)
    return fact


def purged_revision(revision: Revision, before: date, expired: bool) -> Revision:
    """A revision after a purge. An old one of a record that lives on loses only its who and why."""
    anonymous = revision._replace(stamp=revision.stamp._replace(by=PURGED, reason=""))
    if expired:
        return anonymous._replace(fact=purged(revision.fact))
    return anonymous if revision.stamp.at < before.isoformat() else revision
