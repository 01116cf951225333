"""Everything that the compliance workbook shows."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.offices import Tier
from drilltrack.core.reporting.office_report import OfficeReport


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
    drills: list[Entry[Drill]]
    actions: list[ActionItem]
    pairings: list[PartnerStatus]
    #: The date of the newest bundle from each office that sends them.
    bundle_dates: dict[str, date]
    is_demo: bool
