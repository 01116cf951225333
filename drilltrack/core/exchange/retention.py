"""What a purge keeps of a record: only what a result could depend on. The rest is erased."""

import zlib
from collections.abc import Mapping
from datetime import date
from typing import Any

from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import (
    Action,
    Attachment,
    Cue,
    Debrief,
    Drill,
    Excusal,
    Exemption,
    F,
    Fact,
    Person,
    Plan,
)

PURGED = "(purged)"

#: The fields that a purge keeps. Others go back to their defaults. docs/safety.md repeats this.
KEPT: Mapping[str, tuple[str, ...]] = {
    Drill.kind: (
        "date",
        "elements",
        "type",
        "partner",
        "void",
        "undone",
        "part",
        "kept_from",
        "despite_partner",
    ),
    Plan.kind: (
        "date",
        "elements",
        "time",
        "shift",
        "type",
        "partner",
        "state",
        "automatic",
        "drill",
        "until",
        "again",
        "undone",
    ),
    Exemption.kind: ("element", "start", "until"),
    Person.kind: ("joined", "left", "bound", "first"),
    Excusal.kind: ("start", "until", "elements", "undone"),
    Action.kind: ("due", "done", "follow_up", "withdrawn", "declined"),
    Attachment.kind: (),
    Cue.kind: ("time", "actual"),
    Debrief.kind: (),
}


def has_expired(fact: Fact, before: date) -> bool:
    """Return whether a record ended before the purge date.

    This is false for a record such as an action, which expires along with its parent.
    """
    match fact:
        case Drill(day=day) | Plan(day=day):
            return day < before
        case Exemption(until=last) | Excusal(until=last) | Person(left=last):
            return last is not None and last < before
    return False


def purged(fact: F) -> F:
    """Return the fact with everything erased that is not listed in `KEPT`."""
    kept = {field: getattr(fact, field) for field in KEPT[fact.kind]}
    return type(fact)(**kept, **_placeholders(fact))


def traces_of(person: Person) -> tuple[str, ...]:
    """Return a 16-bit hash of each of a person's names.

    That is enough to recognize the name in an office's staff list, but too little to recover it.
    """
    traces = {f"{zlib.crc32(key.encode()) & 0xFFFF:04x}" for key in person.keys if key}
    return tuple(sorted(traces.union(person.traces)))


def purged_revision(revision: Revision, before: date, expired: bool) -> Revision:
    """Return a revision as a purge leaves it.

    If the record has not expired, its old revisions lose only their author and reason.
    """
    anonymous = revision._replace(stamp=revision.stamp._replace(by=PURGED, reason=""))
    if expired:
        listed = purged(revision.listed) if revision.listed else None
        return anonymous._replace(fact=purged(revision.fact), listed=listed)
    return anonymous if revision.stamp.at < before.isoformat() else revision


def _placeholders(fact: Fact) -> dict[str, Any]:
    """Return the field values that show that something was erased."""
    match fact:
        case Drill():
            return {"purged": True}
        case Exemption() | Excusal():
            return {"reason": PURGED}
        case Person():
            return {"name": "", "traces": traces_of(fact)}
        case Action():
            # A follow-up's text comes from the rule, so it contains nothing personal.
            return {"text": fact.text if fact.follow_up else PURGED}
        case Attachment():
            return {"name": PURGED, "size": 0, "sha256": "", "removed": True}
        case Cue():
            return {"what": PURGED, "removed": True}
    return {}
