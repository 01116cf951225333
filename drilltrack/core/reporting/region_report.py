"""Everything that the compliance workbook shows."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.offices import Tier
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.period_reports import Statuses
from drilltrack.core.reporting.records_by_drill import RecordGroup


class PartnerStatus(NamedTuple):
    """One of an office's backup partners, and when the office last drilled with it."""

    office: str
    partner: str
    tier: Tier
    last_exercised: date | None
    source: str


class RegionReport(NamedTuple):
    rulebook: Rulebook
    offices: list[OfficeReport]
    year: Statuses
    drills: list[Entry[Drill]]
    #: Each office's drills from the start of the year on, with their records.
    groups: dict[str, list[RecordGroup]]
    actions: list[ActionItem]
    pairings: list[PartnerStatus]
    #: The date of the newest bundle from each office that sends them.
    bundle_dates: dict[str, date]
    is_demo: bool
