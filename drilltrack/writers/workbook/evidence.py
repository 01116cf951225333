"""The sheets with the evidence behind each status. Each public function adds one sheet."""

from collections.abc import Mapping, Sequence

from drilltrack.core.compliance.results import PeriodResult
from drilltrack.core.compliance.rules import Rule, Rulebook
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.facts import Drill, Entry, names_on
from drilltrack.core.periods import FOREVER
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.office_status import OfficeStatus
from drilltrack.core.reporting.records_by_drill import RecordGroup
from drilltrack.core.reporting.region_report import RegionReport
from drilltrack.core.text import humanize
from drilltrack.writers.text import group_labels
from drilltrack.writers.text.labels import period_mark, ran, reasons_not_counted
from drilltrack.writers.text.period_labels import entered_late
from drilltrack.writers.workbook.book import OFFICE, Book, Column, Styled

_ELEMENT = Column("Element", 42)

Offices = Sequence[OfficeReport | OfficeStatus]


def _date_columns(*headings: str) -> list[Column]:
    return [Column(heading, 12) for heading in headings]


def periods(book: Book, report: RegionReport) -> None:
    def row(office: OfficeReport, result: PeriodResult) -> list[object]:
        requirement, (start, end) = result.requirement, result.period
        tone, text = period_mark(result, office.is_after_season(result), office.as_of)
        return [
            requirement.office,
            report.rulebook.element(requirement.element).name,
            humanize(requirement.level),
            start,
            None if end == FOREVER else end,
            Styled(text, tone),
            result.drilled,
        ]

    columns = [
        OFFICE,
        _ELEMENT,
        Column("Level", 14),
        *_date_columns("From", "To"),
        Column("State", 19),
    ]
    book.sheet(
        "Periods",
        "A drill counts only for the period that it falls in.",
        [*columns, *_date_columns("Last drill")],
        (row(office, result) for office in report.offices for result in office.results),
    )


def drill_records(book: Book, rulebook: Rulebook, drills: Sequence[Entry[Drill]]) -> None:
    # Scripts may read columns by position, so any further text fields go after the fixed columns.
    first_texts = ["changes", "notes"]
    later_texts = [name for name in Drill.texts if name not in first_texts]

    def row(entry: Entry[Drill]) -> list[object]:
        drill = entry.fact
        elements = [rulebook.element(element) for element in drill.elements]
        return [
            entry.office,
            entry.id,
            drill.date,
            "; ".join(element.name for element in elements),
            humanize(drill.type or "not stated"),
            "; ".join(names_on(drill)) or ("(purged)" if drill.purged else "(not recorded)"),
            drill.partner,
            *(getattr(drill, name) for name in first_texts),
            "; ".join(reasons_not_counted(drill, rulebook)),
            *(getattr(drill, name) for name in later_texts),
            ran(drill),
        ]

    columns = [
        OFFICE,
        Column("Drill", 11),
        *_date_columns("Date"),
        Column("Elements", 36),
        Column("Type", 12),
        Column("People", 46),
        Column("Partner", 9),
        *(Column(Drill.texts[name], 30) for name in first_texts),
        Column("Does not count, because", 26),
        *(Column(Drill.texts[name], 16) for name in later_texts),
        Column("Ran", 17),
    ]
    book.sheet(
        "Drill records",
        "Newest first. Voided drills are left out.",
        columns,
        map(row, reversed(drills)),
    )


def drills(book: Book, rulebook: Rulebook, groups: Mapping[str, Sequence[RecordGroup]]) -> None:
    def row(office: str, group: RecordGroup) -> list[object]:
        drill, (tone, state) = group.drill, group_labels.state(group)
        return [
            office,
            group_labels.name(group, rulebook),
            rulebook.names_of(group.elements),
            *group_labels.days(group),
            drill and drill.plan.lead,
            Styled(state, tone),
            group_labels.not_done(group),
            group_labels.changes(group),
            group_labels.partners(group),
            "; ".join(group_labels.no_credit(group, rulebook)),
            drill and drill.plan.time,
            drill and drill.entry.id,
        ]

    columns = [
        OFFICE,
        Column("Drill", 22),
        Column("Covers", 34),
        *_date_columns("From", "To"),
        Column("Lead", 17),
        Column("State", 21),
        Column("Not done by", 28),
        Column("Changes to operations", 30),
        Column("Partner", 9),
        Column("Does not count, because", 18),
        Column("Local time", 7),
        Column("ID", 11),
    ]
    book.sheet(
        "Drills",
        "A row with no ID was logged but never scheduled. Drill records has each name and date.",
        columns,
        (row(office, group) for office in sorted(groups) for group in groups[office]),
    )


def open_actions(book: Book, actions: Sequence[ActionItem]) -> None:
    columns = [
        OFFICE,
        Column("Action", 11),
        Column("What", 66),
        Column("Owner", 20),
        *_date_columns("Due"),
        Column("Record", 11),
        *_date_columns("Drill date"),
    ]
    rows = (
        [
            entry.office,
            entry.id,
            entry.fact.text,
            entry.fact.owner,
            entry.fact.due,
            drill.id,
            drill.fact.date,
        ]
        for entry, drill in actions
    )
    book.sheet("Open actions", "A drill still counts even if it has open actions.", columns, rows)


def exemptions(book: Book, rulebook: Rulebook, offices: Offices) -> None:
    rows = (
        [
            office.id,
            rulebook.element(exemption.element).name,
            exemption.start,
            exemption.until or "No end",
            "Yes" if exemption.span.contains(office.as_of) else "No",
            exemption.reason,
            entered_late(office, exemption) if isinstance(office, OfficeStatus) else "",
        ]
        for office in offices
        for exemption in office.profile.exemptions
    )
    columns = [
        OFFICE,
        _ELEMENT,
        *_date_columns("From", "Until"),
        Column("In force", 9),
        Column("Reason", 50),
        Column("Remark", 44),
    ]
    book.sheet("Exemptions", "", columns, rows)


def pairings(book: Book, report: RegionReport) -> None:
    columns = [
        OFFICE,
        Column("Backed up by", 14),
        Column("Tier", 12),
        Column("Last exercised", 18),
        Column("Source", 70),
    ]
    rows = (
        [
            pair.office,
            pair.partner,
            humanize(pair.tier),
            pair.last_exercised or "Not on record",
            pair.source,
        ]
        for pair in report.pairings
    )
    book.sheet(
        "Backup pairings",
        "The dates come from each office's own drills with that partner.",
        columns,
        rows,
    )


def rules(book: Book, rulebook: Rulebook, offices: Offices) -> None:
    rows = []
    for pack in rulebook.packs:
        for rule in pack.rule:
            covered = [office for office in offices if rule.applies_to(office.office)]
            if not covered:
                continue
            rows.append(
                [
                    pack.cite(rule),
                    pack.revised or "Undated",
                    "; ".join(rulebook.element(element).name for element in rule.elements),
                    _level_text(rule),
                    humanize(rule.cadence),
                    rule.in_force_from or "Always",
                    rule.in_force_until,
                    _offices_by_basis(covered),
                    f"{rule.note} {pack.note}".strip(),
                ]
            )
    columns = [
        Column("Citation", 28),
        *_date_columns("Pack revised"),
        Column("Elements", 48),
        Column("Level", 14),
        *_date_columns("Cadence", "In force from", "In force until"),
        Column("Basis, start and offices", 44),
        Column("Note", 38),
    ]
    book.sheet("Rules", "The rules that apply to these offices.", columns, rows)


def _level_text(rule: Rule) -> str:
    level = humanize(rule.level)
    return f"{level}, once tracked" if rule.needs_tracking else level


def _offices_by_basis(offices: Offices) -> str:
    """Return a line for each year basis and start date, such as "Fiscal from 2025-01-01: DMX"."""
    groups: dict[str, list[str]] = {}
    for office in offices:
        label = f"{office.profile.basis.capitalize()} from {office.profile.since}"
        groups.setdefault(label, []).append(office.id)
    return "\n".join(f"{label}: {' '.join(office_ids)}" for label, office_ids in groups.items())
