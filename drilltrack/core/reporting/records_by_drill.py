"""Lists each record under the drill that it belongs to, so twenty completions read as one drill."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from drilltrack.core.facts import Drill, Entry, Participant
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import Span

#: Records that are alike, and belong to no drill, are one group unless a gap is longer than this.
_MAX_GAP = timedelta(days=30)


class RecordGroup(NamedTuple):
    #: None if the records belong to no drill that the office scheduled.
    drill: Progress | None
    #: Oldest first. `group_by_drill` makes no group without one.
    records: list[Entry[Drill]]

    @property
    def elements(self) -> tuple[str, ...]:
        return (self.drill.plan if self.drill else self.records[0].fact).elements

    @property
    def dates(self) -> Span:
        """Return the first and last dates, leaving out void records unless they all are."""
        records = [entry for entry in self.records if entry.fact.live] or self.records
        return Span(records[0].fact.date, records[-1].fact.date)

    @property
    def people(self) -> list[Participant]:
        """Return everyone who is on a record that is not void, once each."""
        named = (each for entry in self.records if entry.fact.live for each in entry.fact.people)
        return list({each.person or each.name: each for each in named}.values())


def group_by_drill(plans: Sequence[Progress], records: Sequence[Entry[Drill]]) -> list[RecordGroup]:
    """Put each of one office's records in one group. The group that began first comes first."""
    groups: list[RecordGroup] = []
    latest: dict[object, RecordGroup] = {}
    for record in sorted(records, key=lambda entry: (entry.fact.date, entry.number)):
        fact, drill = record.fact, drill_of(record, plans)
        key = drill.entry.key if drill else (frozenset(fact.elements), fact.type, fact.partner)
        group = latest.get(key)
        if group is None or (not drill and fact.date - group.records[-1].fact.date > _MAX_GAP):
            group = latest[key] = RecordGroup(drill, [])
            groups.append(group)
        group.records.append(record)
    return groups


def drill_of(record: Entry[Drill], plans: Sequence[Progress]) -> Progress | None:
    """Return the drill that a record fulfilled, or else the nearest with most of its elements."""
    fact = record.fact

    def rank(drill: Progress) -> tuple[bool, int, timedelta]:
        plan = drill.plan
        distance = max(plan.date - fact.date, fact.date - plan.day, timedelta())
        return plan.drill != record.uid, -len(set(plan.elements) & set(fact.elements)), distance

    candidates = [
        each for each in plans if each.plan.drill == record.uid or _may_belong_to(fact, each)
    ]
    return min(candidates, key=rank, default=None)


def _may_belong_to(record: Drill, drill: Progress) -> bool:
    plan = drill.plan
    first = plan.date if plan.again else drill.period.start
    if not first <= record.date <= drill.ends or set(plan.elements).isdisjoint(record.elements):
        return False
    if record.type == "real-event" or plan.state == "cancelled":
        return False
    named = {each.person or each.name for each in plan.people}
    return not named or any((each.person or each.name) in named for each in record.people)
