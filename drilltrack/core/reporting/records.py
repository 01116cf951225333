"""The evidence for a reporting period, as shown in printed records and in the workbook."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import Span
from drilltrack.core.reporting.grid import cell_of
from drilltrack.core.reporting.office_status import Finding, OfficeStatus
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.core.reporting.records_by_drill import RecordGroup, group_by_drill


class PeriodRecord(NamedTuple):
    report: PeriodReport
    #: The records in the reporting period, oldest first.
    drills: Sequence[Entry[Drill]]
    #: The same records under the drills that they belong to, by office.
    groups: Mapping[str, Sequence[RecordGroup]]
    #: The actions that are still open, from drills up to the end of the reporting period.
    actions: Sequence[ActionItem]


class PersonRecord(NamedTuple):
    report: PeriodReport
    member: Member
    drills: Sequence[Entry[Drill]]
    #: The drill of each record that belongs to one, by the record's id.
    scheduled: Mapping[str, Entry[Plan]]

    @property
    def office(self) -> OfficeStatus:
        return self.report.offices[0]

    def drill_name(self, record: Entry[Drill]) -> str:
        drill = self.scheduled.get(record.id)
        return self.report.rulebook.title_of(drill.fact) if drill else ""

    @property
    def findings(self) -> list[tuple[Finding, PersonProgress]]:
        """Return each finding that applies to the person, paired with where they stand in it."""
        findings = []
        for finding in self.office.findings:
            element, participation = finding.period_result.element, finding.participation
            if participation and (person := cell_of(self.member, element, participation)):
                findings.append((finding, person))
        return findings


def drills_with_records(
    plans: Sequence[Progress], records: Sequence[Entry[Drill]], span: Span
) -> list[RecordGroup]:
    """Group one office's records by drill, and add the drills in `span` that have none."""
    groups = group_by_drill(plans, records)
    recorded = {group.drill.entry.key for group in groups if group.drill}
    for drill in plans:
        is_in_span = not span.overlap(Span(drill.plan.date, drill.plan.day)).is_empty
        if is_in_span and drill.entry.key not in recorded:
            groups.append(RecordGroup(drill, []))
    return sorted(groups, key=lambda each: each.drill.plan.date if each.drill else each.dates.start)
