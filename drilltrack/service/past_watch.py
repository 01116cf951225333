"""Notices when a write changes an ended period. See "Changing the past" in docs/rules.md.

The database layer calls `before_change` ahead of every write, so no service has to. That takes a
snapshot of the periods that the write could reach, and `notices` compares it with the outcome.
"""

from collections.abc import Callable, Iterable
from datetime import date
from typing import TYPE_CHECKING

from drilltrack.core.errors import Notice
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Action, Attachment, Confirmation, Cue, Debrief, Drill, Plan
from drilltrack.core.periods import DAY, FOREVER, period_of

if TYPE_CHECKING:
    from drilltrack.core.reporting.ended_periods import EndedPeriod, Key

#: The ended periods of some offices, by office.
Snapshot = dict[str, "dict[Key, EndedPeriod]"]

# No result depends on these. Any other kind of record, including a new one, is watched.
_NOT_JUDGED = {kind.kind for kind in (Plan, Action, Attachment, Cue, Debrief, Confirmation)}


class PastWatch:
    def __init__(
        self, today: Callable[[str], date], evaluator: Callable[[str], Evaluator | None]
    ) -> None:
        """`evaluator` reads an office as it now stands, or returns None if it has no settings."""
        self._today = today
        self._evaluator = evaluator
        self._before: Snapshot = {}
        #: For each office, `_before` has the periods that end on or after this day.
        self._watched_from: dict[str, date] = {}
        self._new_offices: set[str] = set()

    def ignore(self, office: str) -> None:
        """Stop watching an office that is being added, since it has no past to change."""
        self._new_offices.add(office)

    def before_change(self, office: str, kind: str = "", day: date | None = None) -> None:
        """Take note of an office's ended periods, before one of its records changes."""
        if kind in _NOT_JUDGED or office in self._new_offices:
            return
        # A drill cannot affect a period that ended before it. Anything else might.
        first = day if day and kind == Drill.kind else date.min
        watched_from = self._watched_from.get(office)
        # Every period ends with a quarter, so a drill in this quarter needs no snapshot.
        if first >= (watched_from or period_of(self._today(office), "quarterly", "calendar").start):
            return
        last = watched_from - DAY if watched_from else FOREVER
        self._before.setdefault(office, {}).update(self._ended_periods(office, first, last))
        self._watched_from[office] = first

    def snapshot(self, offices: Iterable[str]) -> Snapshot:
        """Return all the ended periods of these offices, before the file itself is replaced."""
        return {office: self._ended_periods(office, date.min, FOREVER) for office in offices}

    def compare_with(self, snapshot: Snapshot) -> None:
        self._before.update(snapshot)
        self._watched_from.update(dict.fromkeys(snapshot, date.min))

    def notices(self) -> list[Notice]:
        """Return a warning for each office whose ended periods have changed, and start over."""
        notices = []
        for office, first in sorted(self._watched_from.items()):
            from drilltrack.core.reporting.ended_periods import changes_between
            from drilltrack.writers.text.past_changes import past_changes_notice

            after = self._ended_periods(office, first, FOREVER)
            if changes := changes_between(self._before[office], after):
                notices.append(past_changes_notice(office, changes))
        self._before.clear()
        self._watched_from.clear()
        return notices

    def _ended_periods(self, office: str, first: date, last: date) -> "dict[Key, EndedPeriod]":
        from drilltrack.core.reporting.ended_periods import ended_periods

        evaluator = self._evaluator(office)
        return ended_periods(evaluator, first, last) if evaluator else {}
