"""Fills in a row's blank date, drill, office or name from the row above, or asks about it."""

from collections.abc import Callable

from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import CELLS, Layout
from drilltrack.readers.drill_log.unpivot import Line
from drilltrack.readers.drill_log.unpivot.texts import Texts
from drilltrack.readers.formats.sheets import Row
from drilltrack.readers.table.reading import (
    ABOVE,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    LeftOut,
    Question,
)
from drilltrack.readers.values.status import is_blank, mentions_completion, mentions_plans


class BlankFiller:
    def __init__(self, layout: Layout, context: ImportContext) -> None:
        self._layout, self._context, self._reading = layout, context, context.reading
        self._is_grid = bool(layout.of(CELLS))
        self._is_led_by_person = layout.is_led_by_person
        #: The first column of each field that the rows should have.
        self._columns = {
            field: columns[0]
            for field in ("date", "elements", "office")
            if (columns := layout.of(field))
        }

    def filled(self, line: Line, has_status: Callable[[Row], bool]) -> Texts:
        """Return a line's texts with its blanks filled, or raise `LeftOut` or `AmbiguousCell`."""
        texts = line.texts
        if texts.date and not self._is_grid and is_blank(texts.date):
            texts = texts._replace(date="")
        for field in self._columns:
            if not getattr(texts, field):
                if (
                    field == "date"
                    and not has_status(line.row)
                    and self._blank_date_means_not_yet()
                ):
                    raise LeftOut("There is no date yet")
                texts = texts._replace(**{field: self._in_place_of(field, line)})
        if not texts.people and line.above.people and self._is_led_by_person:
            texts = texts._replace(people=self._person_above(line))
        return texts

    def _in_place_of(self, field: str, line: Line) -> str:
        above: str = getattr(line.above, field)
        name, column, has_people = field.rstrip("s"), self._columns[field], bool(line.texts.people)
        # An office, or a drill above its people, is often written on its first row alone.
        is_shared = field == "office" or (field == "elements" and has_people)
        if above and is_shared and column.is_written_once:
            self._reading.remark(f"A blank {name} was read as the one above it.")
            return above
        if field == "office" and (not above or self._context.names_office(above)):
            return ""
        subject, options = f"no {field}", (ABOVE, IGNORE) if above else (IGNORE,)
        answer = self._reading.choice("means", subject, (*options, NOT_HELD))
        if answer is None:
            advice = "Is it the same as the one above?" if above else "Add one, or ignore the row."
            guess = ABOVE if above and (field != "date" or has_people) else IGNORE
            question = Question("means", subject, f"There is no {name}. {advice}", guess, options)
            raise AmbiguousCell(question, column.label)
        if answer == ABOVE:
            return above
        if field == "office":
            return ""
        raise LeftOut(f"There is no {name}")

    def _person_above(self, line: Line) -> str:
        """A name may be written once, above all of that person's drills."""
        answer = self._reading.choice("means", "no name", (ABOVE, IGNORE))
        if answer is None:
            doubt = "There is no name. Is it the same as the one above?"
            raise AmbiguousCell(Question("means", "no name", doubt, ABOVE, (ABOVE, IGNORE)))
        return line.above.people if answer == ABOVE else ""

    def _blank_date_means_not_yet(self) -> bool:
        """Return whether a blank date is how the sheet shows what is still to do."""
        has_plans = bool(self._layout.of("status")) or any(
            mentions_plans(column.heading) for column in self._layout.columns
        )
        is_of_completion = mentions_completion(self._columns["date"].heading)
        return has_plans or is_of_completion or not ("elements" in self._columns or self._is_grid)
