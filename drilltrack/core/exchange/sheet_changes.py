"""How a sheet differs from its earlier copies."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple

from drilltrack.core.exchange.claims import PEOPLE, claims_of
from drilltrack.core.facts import Drill, Entry, Participant

#: How far a date may move, in a sheet that has no other row to show that it is the same sheet.
_A_CORRECTION = timedelta(days=31)
_OF_A_COPY = re.compile(
    r"(?i)\.\w+$|\(\d+\)|\b(?:copy(?: of)?|final|new|updated|rev ?\d*|v\d+)\b|\d{4}-\d\d(?:-\d\d)?"
    r"|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b"
)


class Dropped(NamedTuple):
    """What an earlier copy listed, and this one does not."""

    uid: str
    entry: Entry[Drill]
    said: Drill


class Change(NamedTuple):
    #: `edited` is of text or type alone, and `not-held` a row that now says so.
    kind: Literal["changed", "edited", "not-held", "removed"]
    entry: Entry[Drill]
    before: Drill
    after: Drill | None
    #: The listings to withdraw, to follow it.
    sheet_revisions: tuple[str, ...]

    @property
    def alters_credit(self) -> bool:
        """A row that is merely gone may have been moved to another sheet."""
        return self.kind in ("changed", "not-held")


def sheet_name(file: str) -> str:
    """What the copies of one sheet share: "Log (2).xlsx" and "log Dec.csv" are "log"."""
    return "".join(re.findall(r"[^\W_]+", _OF_A_COPY.sub(" ", file.replace("_", " ")))).casefold()


def changes_between(
    dropped: Iterable[Dropped],
    relisted: Mapping[int, Drill],
    added: Sequence[Entry[Drill]],
    ruled_out: set[tuple[date, str]],
    first_day: date,
    overlaps: bool,
) -> list[Change]:
    """`relisted` is what the sheet now says of stored drills, by key. `ruled_out` has the day and
    element of each row that it says was not held. `overlaps` if it repeats any earlier row.
    """
    by_drill: dict[int, list[Dropped]] = {}
    for each in dropped:
        by_drill.setdefault(each.entry.key, []).append(each)
    unpaired: dict[tuple[str, frozenset[Participant]], list[Entry[Drill]]] = {}
    for new in added if by_drill else ():
        unpaired.setdefault((new.office, frozenset(new.fact.people)), []).append(new)
    changes = []
    for key, own in by_drill.items():
        entry, before, sheet_revisions = own[0].entry, own[-1].said, tuple(each.uid for each in own)
        crew = entry.office, frozenset(before.people)
        if now := relisted.get(key):
            lost = {
                field for each in own for field, _ in claims_of(each.said).keys() - claims_of(now)
            }
            if lost:
                changes.append(
                    Change(
                        "changed" if PEOPLE in lost else "edited",
                        entry,
                        before,
                        now,
                        sheet_revisions,
                    )
                )
        elif any((before.date, element) in ruled_out for element in before.elements):
            changes.append(Change("not-held", entry, before, None, sheet_revisions))
        elif successor := _successor(before, unpaired.get(crew, []), overlaps):
            unpaired[crew].remove(successor)
            changes.append(Change("changed", entry, before, successor.fact, sheet_revisions))
        # A sheet that is cut down to its latest rows has removed nothing.
        elif not overlaps or before.date >= first_day:
            changes.append(Change("removed", entry, before, None, sheet_revisions))
    return changes


def _successor(before: Drill, added: Sequence[Entry[Drill]], overlaps: bool) -> Entry[Drill] | None:
    """Of the new drills with the same people, the old one with its date or elements corrected."""

    def fits(after: Drill) -> bool:
        is_near = overlaps or abs(after.date - before.date) <= _A_CORRECTION
        if set(after.elements) == set(before.elements):
            return is_near
        return after.date == before.date and (
            overlaps or not set(after.elements).isdisjoint(before.elements)
        )

    fitting = (entry for entry in added if fits(entry.fact))
    return min(fitting, key=lambda entry: abs(entry.fact.date - before.date), default=None)
