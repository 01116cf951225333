"""Finding how a sheet differs from the copies of it that were imported earlier."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Literal, NamedTuple

from drilltrack.core.exchange.claims import PEOPLE, claims_of
from drilltrack.core.facts import Drill, Entry, Participant
from drilltrack.core.periods import Span

#: How far a date may move and still count as corrected, if nothing else suggests that it was.
_MAX_DATE_CORRECTION = timedelta(days=31)
#: The parts of a file name that vary between copies: the extension, "(2)", "final", a date.
_COPY_MARKERS = re.compile(
    r"(?i)\.\w+$|\(\d+\)|\b(?:copy(?: of)?|final|new|updated|rev ?\d*|v\d+)\b|\d{4}-\d\d(?:-\d\d)?"
    r"|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b"
)

ChangeKind = Literal["changed", "edited", "not-held", "removed"]
#: The office, day and element of a row that says its drill was not held.
NotHeld = tuple[str, date, str]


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


@dataclass
class NewCopy:
    """The sheet that is being imported."""

    #: All its drills, by office.
    drills: Mapping[str, Sequence[Drill]]
    not_held: set[NotHeld]
    #: Its rows for drills that were already stored, by the drill's key.
    relisted: Mapping[int, Drill]
    #: The drills that it adds.
    added: Sequence[Entry[Drill]]

    @cached_property
    def offices(self) -> set[str]:
        return {*self.drills, *(office for office, _, _ in self.not_held)}

    @cached_property
    def dates(self) -> Span:
        """Return the range from its first date to its last. The sheet must have a row."""
        days = {row.date for rows in self.drills.values() for row in rows}
        days.update(day for _, day, _ in self.not_held)
        return Span(min(days), max(days))

    def added_with_crew_of(self, row: DroppedRow) -> list[Entry[Drill]]:
        """Return the new drills that have the same office and people as a dropped row."""
        return self._added_by_crew.get((row.entry.office, frozenset(row.listed.people)), [])

    @cached_property
    def _added_by_crew(self) -> dict[tuple[str, frozenset[Participant]], list[Entry[Drill]]]:
        by_crew: dict[tuple[str, frozenset[Participant]], list[Entry[Drill]]] = {}
        for new in self.added:
            by_crew.setdefault((new.office, frozenset(new.fact.people)), []).append(new)
        return by_crew


def sheet_name(file: str) -> str:
    """Return the name that copies of a sheet share. "Log (2).xlsx" and "log Dec.csv" give "log"."""
    unmarked = _COPY_MARKERS.sub(" ", file.replace("_", " "))
    return "".join(re.findall(r"[^\W_]+", unmarked)).casefold()


def comparable_rows(
    dropped: Iterable[DroppedRow], sheet: NewCopy, overlaps: bool
) -> list[DroppedRow]:
    """Return the rows of one earlier import that are for the new sheet's offices and dates.

    A file's name says little, because every office has a "log.csv" for every year. `overlaps` is
    true if the two have a drill in common.
    """
    rows = [row for row in dropped if row.entry.office in sheet.offices]
    if overlaps:
        return rows

    def has_moved(row: DroppedRow) -> bool:
        new = _find_replacement(row.listed, sheet.added_with_crew_of(row), sheet, overlaps=False)
        return new is not None and new.fact.date.year == row.listed.date.year

    # A very short sheet can have all of its dates corrected at once.
    if all(map(has_moved, rows)):
        return rows
    return [row for row in rows if sheet.dates.contains(row.listed.date)]


def changes_between(dropped: Iterable[DroppedRow], sheet: NewCopy, overlaps: bool) -> list[Change]:
    """Work out what became of each row that the sheet has dropped.

    `overlaps` is true if the sheet lists any drill that an earlier copy listed.
    """
    rows_by_drill: dict[int, list[DroppedRow]] = {}
    for row in dropped:
        rows_by_drill.setdefault(row.entry.key, []).append(row)

    changes = []
    replacements: set[int] = set()
    for key, rows in rows_by_drill.items():
        entry, before = rows[0].entry, rows[-1].listed
        uids = tuple(row.uid for row in rows)
        same_crew = (e for e in sheet.added_with_crew_of(rows[-1]) if e.key not in replacements)
        if after := sheet.relisted.get(key):
            if kind := _kind_of_edit(rows, after):
                changes.append(Change(kind, entry, before, after, uids))
        elif any((entry.office, before.date, each) in sheet.not_held for each in before.elements):
            changes.append(Change("not-held", entry, before, None, uids))
        elif replacement := _find_replacement(before, same_crew, sheet, overlaps):
            replacements.add(replacement.key)
            changes.append(Change("changed", entry, before, replacement.fact, uids))
        elif _should_list(sheet, before):
            changes.append(Change("removed", entry, before, None, uids))
    return changes


def _should_list(sheet: NewCopy, drill: Drill) -> bool:
    """Return whether a drill's date is from the sheet's first day to the end of its last year.

    Trimming a sheet to its latest rows, or to an earlier year, does not remove the other drills.
    """
    return sheet.dates.start <= drill.date and drill.date.year <= sheet.dates.end.year


def _kind_of_edit(rows: list[DroppedRow], after: Drill) -> ChangeKind | None:
    """Classify a new row for the same drill. Return None if it only adds to the earlier rows."""
    lost = {claim for row in rows for claim in claims_of(row.listed)} - claims_of(after).keys()
    if not lost:
        return None
    return "changed" if any(field == PEOPLE for field, _ in lost) else "edited"


def _find_replacement(
    before: Drill, added: Iterable[Entry[Drill]], sheet: NewCopy, overlaps: bool
) -> Entry[Drill] | None:
    """Return the new drill that looks like `before` with its date or its elements corrected."""

    def could_replace(after: Drill) -> bool:
        if set(after.elements) == set(before.elements):
            if abs(after.date - before.date) <= _MAX_DATE_CORRECTION:
                return True
            return overlaps and (_should_list(sheet, before) or _is_slip(before.date, after.date))
        shares_an_element = not set(after.elements).isdisjoint(before.elements)
        return after.date == before.date and (overlaps or shares_an_element)

    candidates = (entry for entry in added if could_replace(entry.fact))
    return min(candidates, key=lambda entry: abs(entry.fact.date - before.date), default=None)


def _is_slip(old: date, new: date) -> bool:
    """Return whether a date has either its year corrected, or its month and day, but not both."""
    return old.year == new.year or (old.month, old.day) == (new.month, new.day)
