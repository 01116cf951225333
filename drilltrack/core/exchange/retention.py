"""What a purge keeps of a record: what a result could depend on. All else is erased."""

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

#: A field that is not listed goes back to its default. docs/safety.md repeats this table.
KEPT: Mapping[str, tuple[str, ...]] = {
    Drill.kind: ("date", "elements", "type", "partner", "void", "undone", "part"),
    Plan.kind: (
        *("date", "elements", "time", "shift", "type", "partner", "state", "automatic", "drill"),
        "until",
    ),
    Exemption.kind: ("element", "start", "until"),
    Person.kind: ("joined", "left", "bound", "first"),
    Excusal.kind: ("start", "until", "elements"),
    Action.kind: ("due", "done", "follow_up", "withdrawn"),
    Attachment.kind: (),
    Cue.kind: ("time", "actual"),
    Debrief.kind: (),
}


def has_expired(fact: Fact, before: date) -> bool:
    """Whether a record ended before the purge date. One with a parent follows that."""
    match fact:
        case Drill(day=day) | Plan(day=day):
            return day < before
        case Exemption(until=last) | Excusal(until=last) | Person(left=last):
            return last is not None and last < before
    return False


def purged(fact: F) -> F:
    kept = {field: getattr(fact, field) for field in KEPT[fact.kind]}
    return type(fact)(**kept, **_stand_ins(fact))


def traces_of(person: Person) -> tuple[str, ...]:
    """Sixteen bits of each name: enough to spot it in an office's list, too few to recover it."""
    own = {f"{zlib.crc32(key.encode()) & 0xFFFF:04x}" for key in person.keys if key}
    return tuple(sorted(own.union(person.traces)))


def purged_revision(revision: Revision, before: date, expired: bool) -> Revision:
    """A revision after a purge. An old one of a record that lives on loses only its who and why."""
    anonymous = revision._replace(stamp=revision.stamp._replace(by=PURGED, reason=""))
    if expired:
        listed = revision.listed and purged(revision.listed)
        return anonymous._replace(fact=purged(revision.fact), listed=listed)
    return anonymous if revision.stamp.at < before.isoformat() else revision


def _stand_ins(fact: Fact) -> dict[str, Any]:
    """What shows that something was erased."""
    match fact:
        case Drill():
            return {"purged": True}
        case Exemption() | Excusal():
            return {"reason": PURGED}
        case Person():
            return {"name": "", "traces": traces_of(fact)}
        case Action():
            # A follow-up's text is the rule's, and nobody's own words.
            return {"text": fact.text if fact.follow_up else PURGED}
        case Attachment():
            return {"name": PURGED, "size": 0, "sha256": "", "removed": True}
        case Cue():
            return {"what": PURGED, "removed": True}
    return {}
