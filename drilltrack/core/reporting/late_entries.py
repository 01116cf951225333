"""Exemptions and excusals that were entered after the period that they cover had ended."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import cast

from drilltrack.core.exchange.revisions import Revision, in_history_order
from drilltrack.core.facts import Entry, Excusal, Exemption
from drilltrack.core.periods import Span
from drilltrack.core.reporting.office_status import LateEntry, OfficeStatus


def late_entries(
    office: OfficeStatus,
    entries: Iterable[Entry[Exemption] | Entry[Excusal]],
    revisions_of: Callable[[Entry[Exemption] | Entry[Excusal]], Sequence[Revision]],
    local_day: Callable[[str], date],
) -> list[LateEntry]:
    """Return the entries that cover more of a period than they did on its last day."""
    found = []
    periods = sorted(period for period in office.periods if period.end < office.as_of)
    for entry in entries:
        covered = [period for period in periods if not entry.fact.span.overlap(period).is_empty]
        if not covered:
            continue
        history = [
            (local_day(revision.stamp.at), cast(Exemption | Excusal, revision.fact).span)
            for revision in in_history_order(revisions_of(entry))
        ]
        days = (_entered_after(period, entry.fact.span, history) for period in covered)
        if entered := max(filter(None, days), default=None):
            found.append(LateEntry(entry, entered))
    return found


def _entered_after(period: Span, now: Span, history: Sequence[tuple[date, Span]]) -> date | None:
    """Return the day on which an entry came to cover its days of `period`, if that was later."""
    days, entered = now.overlap(period), None
    for day, span in reversed(history):
        if span.overlap(days) != days:
            break
        entered = day
    return entered if entered and entered > period.end else None
