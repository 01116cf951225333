"""Finding how a sheet differs from the copies of it that were imported earlier."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple

from drilltrack.core.exchange.claims import PEOPLE, claims_of
from drilltrack.core.facts import Drill, Entry, Participant

#: How far a date may move and still count as corrected, if the sheet repeats no earlier row.
_MAX_DATE_CORRECTION = timedelta(days=31)
#: The parts of a file name that vary between copies: the extension, "(2)", "final", a date.
_COPY_MARKERS = re.compile(
    r"(?i)\.\w+$|\(\d+\)|\b(?:copy(?: of)?|final|new|updated|rev ?\d*|v\d+)\b|\d{4}-\d\d(?:-\d\d)?"
    r"|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b"
)

ChangeKind = Literal["changed", "edited", "not-held", "removed"]


class DroppedRow(NamedTuple):
    """A row that was in an earlier copy of the sheet and is not in this one."""

    #: The uid of the sheet revision that the row made.
    uid: str
    entry: Entry[Drill]
    listed: Drill


class Change(NamedTuple):
    """A difference between this sheet and its earlier copies, for one stored drill."""

    #: "changed" is a new date, new elements or a name removed. "edited" affects only other details.
    #: "not-held" means that the row now says the drill was not held. "removed" means it is gone.
    kind: ChangeKind
    entry: Entry[Drill]
    before: Drill
    after: Drill | None
    #: The uids of the sheet revisions to withdraw in order to apply the change.
    sheet_revisions: tuple[str, ...]

    @property
    def alters_credit(self) -> bool:
        # "removed" is left out, because the row may only have moved to another sheet.
        return self.kind in ("changed", "not-held")


def sheet_name(file: str) -> str:
    """Return the name that copies of a sheet share. "Log (2).xlsx" and "log Dec.csv" give "log"."""
    unmarked = _COPY_MARKERS.sub(" ", file.replace("_", " "))
    return "".join(re.findall(r"[^\W_]+", unmarked)).casefold()


def changes_between(
    dropped: Iterable[DroppedRow],
    relisted: Mapping[int, Drill],
    added: Sequence[Entry[Drill]],
    not_held: set[tuple[date, str]],
    first_day: date,
    overlaps: bool,
) -> list[Change]:
    """Work out what became of each row that the sheet has dropped.

    The other arguments describe the new copy. `relisted` has its rows for stored drills, by key,
    and `added` has its new drills. `not_held` has the day and element of each row that it marks as
    not held. `first_day` is its earliest date, and `overlaps` is true if it lists any drill that an
    earlier copy listed.
    """
    rows_by_drill: dict[int, list[DroppedRow]] = {}
    for row in dropped:
        rows_by_drill.setdefault(row.entry.key, []).append(row)
    if not rows_by_drill:
        return []
    added_by_crew: dict[tuple[str, frozenset[Participant]], list[Entry[Drill]]] = {}
    for new in added:
        added_by_crew.setdefault((new.office, frozenset(new.fact.people)), []).append(new)

    changes = []
    for key, rows in rows_by_drill.items():
        entry, before = rows[0].entry, rows[-1].listed
        uids = tuple(row.uid for row in rows)
        same_crew = added_by_crew.get((entry.office, frozenset(before.people)), [])
        if after := relisted.get(key):
            if kind := _kind_of_edit(rows, after):
                changes.append(Change(kind, entry, before, after, uids))
        elif any((before.date, element) in not_held for element in before.elements):
            changes.append(Change("not-held", entry, before, None, uids))
        elif replacement := _find_replacement(before, same_crew, overlaps):
            same_crew.remove(replacement)
            changes.append(Change("changed", entry, before, replacement.fact, uids))
        # Trimming a sheet to its latest rows does not remove the older drills.
        elif not overlaps or before.date >= first_day:
            changes.append(Change("removed", entry, before, None, uids))
    return changes


def _kind_of_edit(rows: list[DroppedRow], after: Drill) -> ChangeKind | None:
    """Classify a new row for the same drill. Return None if it only adds to the earlier rows."""
    lost = {claim for row in rows for claim in claims_of(row.listed)} - claims_of(after).keys()
    if not lost:
        return None
    return "changed" if any(field == PEOPLE for field, _ in lost) else "edited"


def _find_replacement(
    before: Drill, added: Sequence[Entry[Drill]], overlaps: bool
) -> Entry[Drill] | None:
    """Return the new drill that looks like `before` with its date or its elements corrected."""

    def could_replace(after: Drill) -> bool:
        if set(after.elements) == set(before.elements):
            return overlaps or abs(after.date - before.date) <= _MAX_DATE_CORRECTION
        shares_an_element = not set(after.elements).isdisjoint(before.elements)
        return after.date == before.date and (overlaps or shares_an_element)

    candidates = (entry for entry in added if could_replace(entry.fact))
    return min(candidates, key=lambda entry: abs(entry.fact.date - before.date), default=None)
