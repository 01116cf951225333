"""The audit trail, as lines of words."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from drilltrack.core.codec import values_in
from drilltrack.core.exchange.revisions import History, Revision
from drilltrack.core.facts import Fact, Person
from drilltrack.writers.text.labels import what_changed


class AuditLine(NamedTuple):
    at: str
    by: str
    record: str | None
    what: str
    reason: str | None


def audit_lines(
    histories: Sequence[History[Fact]], log: Iterable[tuple[str, str, str]]
) -> list[AuditLine]:
    """Oldest first."""
    people = {
        entry.key: entry.fact.name for entry, _ in histories if isinstance(entry.fact, Person)
    }
    lines = [AuditLine(at, by, None, what, None) for at, by, what in log] + [
        AuditLine(
            *r.stamp[:2],
            entry.id,
            _described(r, revisions, people.get(entry.parent or 0)),
            r.stamp.reason or None,
        )
        for entry, revisions in histories
        for r in revisions
    ]
    return sorted(lines, key=lambda line: line.at)


def _described(revision: Revision, revisions: list[Revision], whose: str | None) -> str:
    fact = values_in(revision.fact)
    about = fact.get("name") or fact.get("element") or fact.get("position")
    subject = f" {about}," if revision.parents and about else ""
    subject = f" of {whose}," if whose else subject
    return f"{revision.fact.kind}{subject} {'; '.join(what_changed(revision, revisions))}"
