"""The evidence for a span: an office's record, a person's, and a region's workbook."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import NamedTuple

from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.people.staff import Member
from drilltrack.core.reporting.period_reports import Finding, OfficeStatus, PeriodReport

#: Sittings of the same drill that are further apart than this are shown as two drills.
_ONE_ROUND = timedelta(days=30)


class PeriodRecord(NamedTuple):
    report: PeriodReport
    #: Those dated in the span, oldest first.
    drills: Sequence[Entry[Drill]]
    #: Those still open, from drills up to the span's end.
    actions: Sequence[ActionItem]


class PersonRecord(NamedTuple):
    report: PeriodReport
    member: Member
    drills: Sequence[Entry[Drill]]

    @property
    def office(self) -> OfficeStatus:
        return self.report.offices[0]

    @property
    def findings(self) -> list[tuple[Finding, str]]:
        """Each period that asked something of the person, with how they stood in it."""
        uid = self.member.uid
        return [
            (each, state)
            for each in self.office.findings
            if each.participation and (state := each.participation.state_of(uid))
        ]


def in_rounds(drills: Iterable[Entry[Drill]]) -> list[list[Drill]]:
    """Sittings of one drill together, so that twenty people's parts read as the drill they were."""
    rounds: list[list[Drill]] = []
    latest: dict[object, list[Drill]] = {}
    for drill in (entry.fact for entry in drills):
        kind = frozenset(drill.elements), drill.type, drill.partner
        if kind not in latest or drill.date - latest[kind][-1].date > _ONE_ROUND:
            latest[kind] = []
            rounds.append(latest[kind])
        latest[kind].append(drill)
    return rounds
