"""The audit trail in words, for both the terminal and the pages."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from drilltrack.core.exchange.revisions import History, Revision
from drilltrack.core.facts import Fact, Person, Setting
from drilltrack.writers.text.record_text import RecordText

# The log refers to a person by id, so that purging their name does not have to rewrite it.
_LINK_OWNER = re.compile(rf"personal link.*\b(?P<id>(?P<office>[A-Z0-9]+)-{Person.id_letter}\d+)$")


class AuditLine(NamedTuple):
    at: str
    by: str
    #: The id of the record that changed. None for a change to the database as a whole.
    record: str | None
    what: str
    details: Sequence[str] = ()
    reason: str = ""

    @property
    def extra_reason(self) -> str:
        """The reason, unless the details already give it, as an exemption's often do."""
        is_repeated = any(line.endswith(f"Reason: {self.reason}") for line in self.details)
        return "" if is_repeated else self.reason


def audit_lines(
    histories: Sequence[History[Fact]], log: Iterable[tuple[str, str, str]], text: RecordText
) -> list[AuditLine]:
    """Merge the records' revisions with the database's own log, oldest first."""
    people = [entry for entry, _ in histories if isinstance(entry.fact, Person)]
    names_by_id = {entry.id: text.subject(entry.fact) for entry in people}
    names_by_key = {entry.key: text.subject(entry.fact) for entry in people}

    lines = [AuditLine(at, by, None, _log_text(what, names_by_id)) for at, by, what in log]
    for entry, revisions in histories:
        for revision in revisions:
            subject = text.subject(revision.fact)
            if entry.parent in names_by_key:
                subject += f" of {names_by_key[entry.parent]}"
            what, details = _describe(subject, revision, revisions, text)
            stamp = revision.stamp
            lines.append(AuditLine(stamp.at, stamp.by, entry.id, what, details, stamp.reason))
    return sorted(lines, key=lambda line: line.at)


def is_about_another_office(log_text: str, office: str) -> bool:
    """Return whether a line of the log is about the personal link of another office's person."""
    match = _LINK_OWNER.search(log_text)
    return match is not None and match["office"] != office


def _log_text(what: str, names_by_id: Mapping[str, str]) -> str:
    match = _LINK_OWNER.search(what)
    if match and match["id"] in names_by_id:
        return what[: match.start("id")] + names_by_id[match["id"]]
    return what


def _describe(
    subject: str, revision: Revision, revisions: list[Revision], text: RecordText
) -> tuple[str, list[str]]:
    """Return a one-line description of a revision, and its details."""
    fact, changes = revision.fact, text.what_changed(revision, revisions)
    if isinstance(fact, Setting):
        if changes[0].startswith(subject):
            return "; ".join(changes), []
        return f"{subject}: {changes[0].lower() or 'none'}", []
    if isinstance(fact, Person):
        if revision.parents:
            return f"Details of {subject} changed", changes
        obvious = ("Name", "Must drill") if fact.bound else ("Name",)
        return f"{subject} added to the staff list", [text.summary(fact, without=obvious)]
    if not revision.parents:
        return f"{subject} recorded", [text.summary(fact, without=("Element", "Position"))]
    if not fact.live:
        return f"{subject} withdrawn", []
    return f"{subject} changed", changes
