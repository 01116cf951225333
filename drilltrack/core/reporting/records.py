"""The evidence for a reporting period, as shown in printed records and in the workbook."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import NamedTuple

from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.people.staff import Member
from drilltrack.core.reporting.grid import cell_of
from drilltrack.core.reporting.office_status import Finding, OfficeStatus
from drilltrack.core.reporting.period_reports import PeriodReport

#: Records of the same drill that are further apart than this are shown as separate rounds.
_MAX_GAP_IN_ROUND = timedelta(days=30)


class PeriodRecord(NamedTuple):
    report: PeriodReport
    #: The drills in the reporting period, oldest first.
    drills: Sequence[Entry[Drill]]
    #: The actions that are still open, from drills up to the end of the reporting period.
    actions: Sequence[ActionItem]


class PersonRecord(NamedTuple):
    report: PeriodReport
    member: Member
    drills: Sequence[Entry[Drill]]

    @property
    def office(self) -> OfficeStatus:
        return self.report.offices[0]

    @property
    def findings(self) -> list[tuple[Finding, PersonProgress]]:
        """Return each finding that applies to the person, paired with where they stand in it."""
        findings = []
        for finding in self.office.findings:
            element, participation = finding.period_result.element, finding.participation
            if participation and (person := cell_of(self.member, element, participation)):
                findings.append((finding, person))
        return findings


def group_into_rounds(drills: Iterable[Entry[Drill]]) -> list[list[Drill]]:
    """Group the records of each drill, so that twenty people's completions read as one drill.

    `drills` must be sorted oldest first.
    """
    rounds: list[list[Drill]] = []
    latest_round: dict[object, list[Drill]] = {}
    for drill in (entry.fact for entry in drills):
        kind = frozenset(drill.elements), drill.type, drill.partner
        if kind not in latest_round or drill.date - latest_round[kind][-1].date > _MAX_GAP_IN_ROUND:
            latest_round[kind] = []
            rounds.append(latest_round[kind])
        latest_round[kind].append(drill)
    return rounds
