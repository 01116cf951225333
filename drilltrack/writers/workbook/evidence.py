"""The sheets that hold the evidence behind each status."""

from collections.abc import Iterator

from drilltrack.core.compliance import Outcome
from drilltrack.core.credit import why_not_counted
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.periods import FOREVER
from drilltrack.core.reports import RegionReport
from drilltrack.writers.labels import plan_state, spoken
from drilltrack.writers.workbook.book import OFFICE, Book, Column, Styled

_ELEMENT = Column("Element", 42)
_RESULT_TONES = {"met": "complete", "missed": "overdue", "exempt": "exempt", "open": "open"}


def _dated(*headings: str) -> list[Column]:
    return [Column(heading, 12) for heading in headings]


def periods(book: Book, report: RegionReport) -> None:
    def row(outcome: Outcome) -> list[object]:
        requirement, (start, end) = outcome.requirement, outcome.period
        result = Styled(spoken(outcome.result), _RESULT_TONES[outcome.result])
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


def drill_records(book: Book, report: RegionReport) -> None:
    def row(entry: Entry[Drill]) -> list[object]:
        drill = entry.fact
        elements = [report.rulebook.element(element) for element in drill.elements]
        reasons = (why_not_counted(drill, element, drill.date) for element in elements)
        return [
            entry.office,
            entry.id,
            drill.date,
            "; ".join(element.name for element in elements),
            spoken(drill.type or "not stated"),
            "; ".join(drill.people) or ("(purged)" if drill.purged else "(not recorded)"),
            drill.partner,
            drill.changes,
            drill.notes,
            "; ".join(dict.fromkeys(filter(None, reasons))),
        ]

    columns = [
        *(OFFICE, Column("Drill", 11), *_dated("Date"), Column("Elements", 36), Column("Type", 12)),
        *(Column("People", 46), Column("Partner", 9), Column("Changes to operations", 30)),
        *(Column("Notes", 30), Column("Does not count, because", 26)),
    ]
    book.sheet(
        "Drill records",
        "Newest first; void drills are left out.",
        columns,
        map(row, reversed(report.drills)),
    )


def plan(book: Book, report: RegionReport) -> None:
    def rows() -> Iterator[list[object]]:
        for each in report.offices:
            for entry in each.plans:
                fact = entry.fact
                names = "; ".join(report.rulebook.element(e).name for e in fact.elements)
                tone = "past-target" if fact.date < each.as_of else "open"
                state = Styled(spoken(plan_state(fact, each.as_of)), tone)
                when = fact.date, fact.time, fact.shift
                yield [
                    entry.office,
                    entry.id,
                    *when,
                    names,
                    fact.partner,
                    "; ".join(fact.people),
                    state,
                ]

    columns = [
        *(OFFICE, Column("Plan", 11), *_dated("Date"), Column("Local time", 8), Column("Shift", 8)),
        *(Column("Elements", 50), Column("Partner", 9), Column("People", 40), Column("State", 18)),
    ]
    book.sheet("Plan", "A planned drill counts for nothing until it is logged.", columns, rows())


def open_actions(book: Book, report: RegionReport) -> None:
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
        for entry, drill in report.actions
    )
    book.sheet("Open actions", "An open action does not take a drill's credit away.", columns, rows)


def exemptions(book: Book, report: RegionReport) -> None:
    rows = (
        [
            each.office.id,
            report.rulebook.element(exemption.element).name,
            exemption.start,
            exemption.until or "No end",
            "Yes" if exemption.span.holds(each.as_of) else "No",
            exemption.reason,
        ]
        for each in report.offices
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
    columns = [OFFICE, Column("Backed up by", 14), Column("Tier", 12), Column("Last exercised", 18)]
    rows = (
        [pair.office, pair.partner, spoken(pair.tier), pair.last_exercised or "Not on record"]
        for pair in report.pairings
    )
    book.sheet(
        "Backup pairings", "From each office's own drills that name the partner.", columns, rows
    )


def rules(book: Book, report: RegionReport) -> None:
    def rows() -> Iterator[list[object]]:
        for pack in report.rulebook.packs:
            for rule in pack.rule:
                bound = [each for each in report.offices if rule.binds(each.office)]
                bases: dict[str, list[str]] = {}
                for each in bound:
                    key = f"{each.profile.basis} from {each.profile.since}"
                    bases.setdefault(key, []).append(each.office.id)
                if bound:
                    yield [
                        pack.cite(rule),
                        pack.revised or "Undated",
                        "; ".join(report.rulebook.element(e).name for e in rule.elements),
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
