"""A report on several offices for one reporting period, with its totals."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.reporting.office_status import (
    COMPLIANCE_STATUSES,
    COUNTS,
    ComplianceStatus,
    ElementProgress,
    OfficeStatus,
)
from drilltrack.core.reporting.reporting_periods import ReportingPeriod


class Statuses(NamedTuple):
    """Each office's status for one reporting period."""

    reporting_period: ReportingPeriod
    by_office: Mapping[str, OfficeStatus]


class Totals(NamedTuple):
    reporting_period: ReportingPeriod
    #: How many offices have each status.
    statuses: Mapping[ComplianceStatus, int]
    #: How many of the compliant offices have no record of who took part.
    untracked: int
    counts: Mapping[str, int]
    #: How many offices are known to have missed each element.
    offices_that_missed: Counter[str]
    #: How many of the offices' required elements have got how far.
    progress: Counter[ElementProgress]

    @property
    def required_drills(self) -> int:
        """Count the drills that were due, leaving out the exempt ones."""
        return sum(self.counts[count] for count in ("met", "missed", "open"))


class PeriodReport(NamedTuple):
    #: The name of the region or office that the report covers.
    scope: str
    rulebook: Rulebook
    #: The offices are sorted worst first.
    offices: Sequence[OfficeStatus]
    totals: Totals
    previous: Totals
    is_demo: bool

    @property
    def reporting_period(self) -> ReportingPeriod:
        return self.totals.reporting_period

    @property
    def as_of(self) -> date:
        return min(office.as_of for office in self.offices)

    @property
    def with_rules(self) -> list[OfficeStatus]:
        return [office for office in self.offices if office.status != "without-rules"]

    @property
    def without_rules(self) -> list[OfficeStatus]:
        return [office for office in self.offices if office.status == "without-rules"]

    @property
    def at_risk(self) -> list[OfficeStatus]:
        return [office for office in self.offices if office.is_at_risk]

    def most_missed(self, limit: int = 8) -> list[str]:
        """Return the elements that the most offices missed. The previous period breaks ties."""
        now, before = self.totals.offices_that_missed, self.previous.offices_that_missed
        ranked = sorted(
            now | before,
            key=lambda element: (-now[element], -before[element], self.rulebook.position(element)),
        )
        return ranked[:limit]


def totals_of(reporting_period: ReportingPeriod, offices: Sequence[OfficeStatus]) -> Totals:
    statuses = Counter(office.status for office in offices)
    counts = {count: sum(office.counts[count] for office in offices) for count in COUNTS}
    missed = Counter(element for office in offices for element in office.known_missed)
    return Totals(
        reporting_period,
        {status: statuses[status] for status in COMPLIANCE_STATUSES},
        len([office for office in offices if office.is_compliant_untracked]),
        counts,
        missed,
        Counter(each for office in offices for each in office.element_progress.values()),
    )
