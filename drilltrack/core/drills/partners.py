"""Whether two offices' records of the same backup agree."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple, get_args

from drilltrack.core.compliance.credit import is_exercise
from drilltrack.core.facts import Drill, Entry, PartnerDifference
from drilltrack.core.periods import Span

#: Two offices may record the same drill on dates that are this far apart.
SAME_DRILL_WITHIN = timedelta(days=3)


class Versions(NamedTuple):
    """One of the partner's records, as it stands and as it has ever been."""

    current: Drill
    ever: Sequence[Drill]


class Difference(NamedTuple):
    """How a partner's record contradicts ours. It holds nothing that we may not see."""

    partner: str
    kind: PartnerDifference
    #: The date of the partner's record.
    day: date

    def __str__(self) -> str:
        what = {
            "real-event": "recorded it as a real event",
            "date": f"now dates it {self.day}",
            "element": "no longer lists this backup in its record",
            "partner": "now names another partner",
            "void": "voided its own record of it",
        }
        return f"{self.partner} {what[self.kind]}"


class Disagreement(NamedTuple):
    """One of our drills that counts, though the partner's record of it says otherwise."""

    ours: Entry[Drill]
    difference: Difference

    def __str__(self) -> str:
        return f"{self.ours.id} counts as a drill on {self.ours.fact.date}, but {self.difference}."


def days_near(day: date) -> Span:
    return Span(day - SAME_DRILL_WITHIN, day + SAME_DRILL_WITHIN)


def is_same_backup(wanted: Drill, drill: Drill) -> bool:
    """Return whether `drill` records the backup `wanted`. It may leave the partner unnamed."""
    shares_an_element = not set(wanted.elements).isdisjoint(drill.elements)
    is_near = days_near(wanted.date).contains(drill.date)
    return is_near and shares_an_element and drill.partner in (wanted.partner, None)


def difference_from(wanted: Drill, partner: str, records: Sequence[Versions]) -> Difference | None:
    """Return how a partner's records contradict `wanted`, the record that it would have of ours.

    Having no such record is not a contradiction, since the partner may not have logged it yet.
    """

    def distance(drill: Drill) -> timedelta:
        return abs(drill.date - wanted.date)

    standing = [now for now, _ in records if now.live and is_same_backup(wanted, now)]
    if standing:
        # A drill can be days apart from a real event, so go by the nearest. A tie is the drill's.
        nearest = min(standing, key=lambda drill: (distance(drill), not is_exercise(drill)))
        return None if is_exercise(nearest) else Difference(partner, "real-event", nearest.date)
    differences = [
        Difference(partner, _what_changed(wanted, now), now.date)
        for now, ever in records
        if any(is_exercise(version) and is_same_backup(wanted, version) for version in ever)
    ]
    return min(differences, key=lambda d: get_args(PartnerDifference).index(d.kind), default=None)


def _what_changed(wanted: Drill, theirs: Drill) -> PartnerDifference:
    if theirs.void:
        return "void"
    if theirs.partner not in (wanted.partner, None):
        return "partner"
    if set(wanted.elements).isdisjoint(theirs.elements):
        return "element"
    return "date" if is_exercise(theirs) else "real-event"
