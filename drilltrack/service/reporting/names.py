"""The names that listings show in place of ids."""

from collections.abc import Sequence
from datetime import date
from functools import cache

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.reporting.records_by_drill import drill_of
from drilltrack.service.drills.history import all_drills
from drilltrack.service.session import Session, reads


@reads
def rulebook_of(session: Session) -> Rulebook:
    return session.rulebook


@reads
def drills_of(session: Session, records: Sequence[Entry[Drill]]) -> dict[str, Entry[Plan]]:
    """Return the drill of each record that belongs to one, by the record's id."""

    @cache
    def scheduled(office: str) -> list[Progress]:
        return all_drills(session, office)

    @cache
    def collecting(office: str, day: date) -> list[Progress]:
        return [drill for drill in scheduled(office) if drill.period.start <= day <= drill.ends]

    found = {each.id: drill_of(each, collecting(each.office, each.fact.date)) for each in records}
    return {record_id: drill.entry for record_id, drill in found.items() if drill}
