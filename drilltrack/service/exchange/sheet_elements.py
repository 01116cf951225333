"""Adding the elements that the user chose to make the office's own while importing a sheet."""

from collections.abc import Iterator, Sequence
from datetime import date

from drilltrack.core.exchange.sheet_year import SheetYear
from drilltrack.core.facts import Drill, Tracking
from drilltrack.database.imports import Imports
from drilltrack.service.compliance.new_element_names import check_new_name
from drilltrack.service.planning.years import year_on
from drilltrack.service.session import Session


def add_elements(
    session: Session, office: str, year: SheetYear, rows: Sequence[Drill], import_id: int
) -> list[str]:
    """Add the new elements that one office's part of a sheet uses, and return their names."""
    trackings = session.journal.entries(Tracking, [office], only_live=False)
    existing = [entry for entry in trackings if entry.fact.name]
    if not (existing or year.new_elements):
        return []
    first_days: dict[str, date] = {}
    for element, day in _uses(year, rows):
        first_days[element] = min(day, first_days.get(element, day))
    repeated = [entry.uid for entry in existing if entry.fact.element in first_days]
    Imports(session.db).add_repeats(import_id, repeated)

    added = []
    for element, name in year.new_elements.items():
        if element in first_days and element not in session.rulebook.own_elements(office):
            check_new_name(session, office, name)
            start = year_on(session, office, first_days[element]).span.start
            session.add(office, Tracking(element, start, name=name, cadence="annual"))
            added.append(name)
    return added


def _uses(year: SheetYear, rows: Sequence[Drill]) -> Iterator[tuple[str, date]]:
    """Yield each element that the sheet names, with the day that it is named for."""
    for row in rows:
        yield from ((element, row.date) for element in row.elements)
    for column in year.drills:
        yield from ((element, column.due or column.in_year) for element in column.elements)
    for cell in year.excusals:
        yield from ((element, cell.in_year) for element in cell.elements)
