"""An office's audit trail, as its page words it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from drilltrack.core.exchange.revisions import History, Revision
from drilltrack.core.facts import Fact, Person, Setting
from drilltrack.web.plumbing import record_words

_TENURE_ID = re.compile(rf"\b[A-Z0-9]+-{Person.id_letter}\d+$")


class Line(NamedTuple):
    at: str
    by: str
    what: str
    details: Sequence[str] = ()
    reason: str = ""


def trail(histories: Sequence[History[Fact]], log: Iterable[tuple[str, str, str]]) -> list[Line]:
    """Newest first."""
    people = [entry for entry, _ in histories if isinstance(entry.fact, Person)]
    lines = list(_notes(log, {entry.id: record_words.subject(entry.fact) for entry in people}))
    whose = {entry.key: f" of {record_words.subject(entry.fact)}" for entry in people}
    for entry, revisions in histories:
        for revision in revisions:
            subject = record_words.subject(revision.fact) + whose.get(entry.parent or 0, "")
            at, by, reason, *_ = revision.stamp
            what, details = _described(subject, revision, revisions)
            # An exemption's own reason is often the revision's too.
            is_said = any(line.endswith(f"Reason: {reason}") for line in details)
            lines.append(Line(at, by, what, details, "" if is_said else reason))
    return sorted(lines, key=lambda line: line.at)[::-1]


def _notes(log: Iterable[tuple[str, str, str]], people: Mapping[str, str]) -> Iterator[Line]:
    """The store's log has a person's id, so that no name in it outlives a purge."""
    for at, by, what in log:
        if "personal link" not in what or not (tenure := _TENURE_ID.search(what)):
            yield Line(at, by, what.replace("feed address", "calendar address"))
        # Anyone else is in their own office's trail.
        elif tenure[0] in people:
            yield Line(at, by, what[: tenure.start()] + people[tenure[0]])


def _described(
    subject: str, revision: Revision, revisions: list[Revision]
) -> tuple[str, list[str]]:
    fact = revision.fact
    if isinstance(fact, Setting):
        lines = record_words.what_changed(revision, revisions)
        is_named = lines[0].startswith(subject)
        return "; ".join(lines) if is_named else f"{subject}: {lines[0].lower() or 'none'}", []
    if not revision.parents:
        if isinstance(fact, Person):
            said = ("Name", "Must drill") if fact.bound else ("Name",)
            return f"{subject} added to the staff list", [record_words.summary(fact, said)]
        return f"{subject} recorded", [record_words.summary(fact, ("Element", "Position"))]
    if not (fact.live or isinstance(fact, Person)):
        return f"{subject} withdrawn", []
    opening = f"Details of {subject}" if isinstance(fact, Person) else subject
    return f"{opening} changed", record_words.what_changed(revision, revisions)
