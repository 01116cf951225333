"""The sheets that hold the evidence behind each status."""

from collections.abc import Iterator, Sequence

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import Outcome
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.facts import Drill, Entry, names_on
from drilltrack.core.periods import FOREVER
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.period_reports import OfficeStatus
from drilltrack.core.reporting.region_report import RegionReport
from drilltrack.writers.text.labels import RESULT_TONES, plan_mark, ran, reasons_not_counted, spoken
from drilltrack.writers.workbook.book import OFFICE, Book, Column, Styled

_ELEMENT = Column("Element", 42)

Offices = Sequence[OfficeReport | OfficeStatus]


def _dated(*headings: str) -> list[Column]:
    return [Column(heading, 12) for heading in headings]


def periods(book: Book, report: RegionReport) -> None:
    def row(outcome: Outcome) -> list[object]:
        requirement, (start, end) = outcome.requirement, outcome.period
        result = Styled(spoken(outcome.result), RESULT_TONES[outcome.result])
        return [
            requirement.office,
            report.rulebook.element(requirement.element).name,
            spoken(requirement.level),
            start,
            None if end == FOREVER else end,
            Styled("Met, after season", "after-season") if outcome.after_season else result,
            outcome.drilled,
        ]

    columns = [OFFICE, _ELEMENT, Column("Level", 14), *_dated("From", "To"), Column("Result", 17)]
    book.sheet(
        "Periods",
        "A drill counts only for the period that it falls in.",
        [*columns, *_dated("Drilled")],
        (row(outcome) for each in report.offices for outcome in each.outcomes),
    )


def drill_records(book: Book, rulebook: Rulebook, drills: Sequence[Entry[Drill]]) -> None:
    # Programs may count columns, so new ones come last.
    first, later = list(Drill.texts)[:2], list(Drill.texts)[2:]

    def row(entry: Entry[Drill]) -> list[object]:
        drill = entry.fact
        elements = [rulebook.element(element) for element in drill.elements]
        return [
            entry.office,
            entry.id,
            drill.date,
            "; ".join(element.name for element in elements),
            spoken(drill.type or "not stated"),
            "; ".join(names_on(drill)) or ("(purged)" if drill.purged else "(not recorded)"),
            drill.partner,
            *(getattr(drill, name) for name in first),
            "; ".join(reasons_not_counted(drill, rulebook)),
            *(getattr(drill, name) for name in later),
            ran(drill),
        ]

    columns = [
        *(OFFICE, Column("Drill", 11), *_dated("Date"), Column("Elements", 36), Column("Type", 12)),
        *(Column("People", 46), Column("Partner", 9)),
        *(Column(Drill.texts[name], 30) for name in first),
        Column("Does not count, because", 26),
        *(Column(Drill.texts[name], 16) for name in later),
        Column("Ran", 17),
    ]
    book.sheet(
        "Drill records",
        "Newest first; void drills are left out.",
        columns,
        map(row, reversed(drills)),
    )


def plan(book: Book, report: RegionReport) -> None:
    def rows() -> Iterator[list[object]]:
        for each in report.offices:
            for progress in each.open_plans:
                fact, (tone, state) = progress.plan, plan_mark(progress)
                names = "; ".join(report.rulebook.element(e).name for e in fact.elements)
                remaining = "; ".join(part.person.name for part in progress.remaining)
                when = fact.date, fact.time, fact.shift
                who = fact.partner, "; ".join(names_on(fact))
                more = Styled(state, tone), fact.until, fact.title, remaining
                yield [each.office.id, progress.entry.id, *when, names, *who, *more]

    columns = [
        *(OFFICE, Column("Plan", 11), *_dated("Date"), Column("Local time", 8), Column("Shift", 8)),
        *(Column("Elements", 36), Column("Partner", 9), Column("People", 24), Column("State", 18)),
        *(*_dated("Until"), Column("Title", 24), Column("Outstanding", 44)),
    ]
    book.sheet("Plan", "A planned drill counts for nothing until it is logged.", columns, rows())


def open_actions(book: Book, actions: Sequence[ActionItem]) -> None:
    columns = [
        *(OFFICE, Column("Action", 11), Column("What", 66), Column("Owner", 20)),
        *(*_dated("Due"), Column("Drill", 11), *_dated("Drill date")),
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
    book.sheet("Open actions", "An open action does not take a drill's credit away.", columns, rows)


def exemptions(book: Book, rulebook: Rulebook, offices: Offices) -> None:
    rows = (
        [
            each.office.id,
            rulebook.element(exemption.element).name,
            exemption.start,
            exemption.until or "No end",
            "Yes" if exemption.span.holds(each.as_of) else "No",
            exemption.reason,
        ]
        for each in offices
        for exemption in each.profile.exemptions
    )
    columns = [
        OFFICE,
        _ELEMENT,
        *_dated("From", "Until"),
        Column("In force", 9),
        Column("Reason", 66),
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
            spoken(pair.tier),
            pair.last_exercised or "Not on record",
            pair.source,
        ]
        for pair in report.pairings
    )
    book.sheet(
        "Backup pairings", "From each office's own drills that name the partner.", columns, rows
    )


def rules(book: Book, rulebook: Rulebook, offices: Offices) -> None:
    def rows() -> Iterator[list[object]]:
        for pack in rulebook.packs:
            for rule in pack.rule:
                bound = [each for each in offices if rule.applies_to(each.office)]
                bases: dict[str, list[str]] = {}
                for each in bound:
                    key = f"{each.profile.basis} from {each.profile.since}"
                    bases.setdefault(key, []).append(each.office.id)
                if bound:
                    yield [
                        pack.cite(rule),
                        pack.revised or "Undated",
                        "; ".join(rulebook.element(e).name for e in rule.elements),
                        spoken(rule.level) + ", once tracked" * rule.needs_tracking,
                        spoken(rule.cadence),
                        rule.in_force_from or "Always",
                        rule.in_force_until,
                        "\n".join(f"{b.capitalize()}: {' '.join(ids)}" for b, ids in bases.items()),
                        f"{rule.note} {pack.note}".strip(),
                    ]

    columns = [
        *(Column("Citation", 28), *_dated("Pack revised"), Column("Elements", 48)),
        *(Column("Level", 14), *_dated("Cadence", "In force from", "In force until")),
        *(Column("Basis, start and offices", 44), Column("Note", 38)),
    ]
    book.sheet("Rules", "The rules that judged these offices.", columns, rows())
