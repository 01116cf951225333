"""Gets a row's date, elements, office and people as text, and fills in blanks and dittos."""

from collections.abc import Callable, Sequence

from drilltrack.readers.drill_log.blocks import Block
from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.columns import CELLS, DATE_PARTS, PEOPLE, Column
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import Layout
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.reading import ABOVE, IGNORE, NOT_HELD, AmbiguousCell, Question
from drilltrack.readers.values.status import is_blank, mentions_completion, mentions_plans

Texts = dict[str, str]

DITTO = frozenset(['"', '""', "”", "〃", "''", "ditto", "Ditto", "same", "Same", "same as above"])


class Filler:
    """Fills in the rows of one block from their captions and the rows above them."""

    def __init__(
        self, block: Block, sheet: Sheet, layout: Layout, import_context: ImportContext
    ) -> None:
        self._first_row = block.sample[0]
        self._sheet = sheet
        self._layout = layout
        self._import_context = import_context
        self._reading = import_context.reading
        self._is_grid = bool(layout.of(CELLS))
        self._is_led_by_person = layout.is_led_by_person
        self._columns = {field: layout.of(field) for field in ("date", "elements", "office")}
        self._getters = {field: getter(columns) for field, columns in self._columns.items()}
        if parts := {c.date_part: c.index for c in self._columns["date"] if c.date_part}:
            self._getters["date"] = lambda row: _date_from(
                *(row.cell(parts.get(p)) for p in DATE_PARTS)
            )
        elif later := [column for column in self._columns["date"] if column.is_of_later_days]:
            first, moved = (
                getter([c for c in self._columns["date"] if c not in later]),
                getter(later),
            )
            self._getters["date"] = lambda row: first(row) if is_blank(moved(row)) else moved(row)
        halves = [*layout.of("first-name"), *layout.of("last-name")]
        self._people = getter(halves, " ") if halves else getter(layout.of("people", "person"))
        self._names_people = layout.gives("people") or bool(layout.of(*PEOPLE))
        self._caption = Caption()
        #: The last text in each field.
        self._above: Texts = {}
        self._last_named = ""

    @property
    def office_above(self) -> str:
        return self._above.get("office", "")

    def written(self, row: Row, caption: Caption) -> Texts:
        """What the row or its caption has."""
        if caption is not self._caption:
            self._caption, self._above, self._last_named = caption, {}, ""
        get, above = self._getters, self._above
        texts = {
            "date": get["date"](row) if self._columns["date"] else caption.day,
            "elements": get["elements"](row) or caption.elements,
            "office": get["office"](row) or caption.office,
            "people": self._people(row) if self._names_people else caption.people,
        }
        for field, text in texts.items():
            if text in DITTO:
                texts[field] = above.get(field, "")
            elif text or field == "people":
                above[field] = text
        self._last_named = texts["people"] or self._last_named
        return texts

    def fill(self, row: Row, texts: Texts, has_status: bool) -> bool:
        """Fill its blanks in. False if it is no record of a drill. Raises `AmbiguousCell`."""
        if not self._is_grid and is_blank(texts["date"]):
            texts["date"] = ""
        blanks = [field for field, columns in self._columns.items() if columns and not texts[field]]
        for field in blanks:
            if field == "date" and not has_status and self._is_not_yet():
                self._reading.leave_out("There is no date yet", self._sheet.place(row))
                return False
            if (text := self._understood(field, texts) or self._answered(field, texts)) is None:
                self._reading.leave_out(f"There is no {field.rstrip('s')}", self._sheet.place(row))
                return False
            texts[field] = text
        if not texts["people"] and self._last_named and self._is_led_by_person:
            texts["people"] = self._person_above()
        return True

    def _person_above(self) -> str:
        """A name may be written once, over that person's drills."""
        answer = self._reading.choice("means", "no name", (ABOVE, IGNORE))
        if answer is None:
            doubt = "There is no name. Is it the same as the one above?"
            raise AmbiguousCell(Question("means", "no name", doubt, ABOVE, (ABOVE, IGNORE)))
        return self._last_named if answer == ABOVE else ""

    def _understood(self, field: str, texts: Texts) -> str:
        """An office, or a drill over its people, is often written on its first row alone."""
        above, [column, *_] = self._above.get(field, ""), self._columns[field]
        is_once = len(set(column.cells)) == len(column.cells) and self._first_row.cell(column.index)
        if above and is_once and (field == "office" or (field == "elements" and texts["people"])):
            self._reading.remark(f"A blank {field.rstrip('s')} was read as the one above it.")
            return above
        return ""

    def _answered(self, field: str, texts: Texts) -> str | None:
        above = self._above.get(field, "")
        if field == "office" and (not above or self._import_context.is_default_office(above)):
            return ""
        subject, options = f"no {field}", (ABOVE, IGNORE) if above else (IGNORE,)
        if answer := self._reading.choice("means", subject, (*options, NOT_HELD)):
            return above if answer == ABOVE else "" if field == "office" else None
        advice = "Is it the same as the one above?" if above else "Add one, or ignore the row."
        doubt = f"There is no {field.rstrip('s')}. {advice}"
        guess = ABOVE if above and (field != "date" or texts["people"]) else IGNORE
        raise AmbiguousCell(
            Question("means", subject, doubt, guess, options), self._columns[field][0].label
        )

    def _is_not_yet(self) -> bool:
        """Whether a blank date is how the sheet shows what is still to do."""
        has_plans = bool(self._layout.of("status")) or any(
            mentions_plans(column.heading) for column in self._layout.columns
        )
        is_of_completion = mentions_completion(self._columns["date"][0].heading)
        return has_plans or is_of_completion or not (self._columns["elements"] or self._is_grid)


def _date_from(month: str, day: str, year: str) -> str:
    between = "/" if month.isdigit() else " "
    return between.join(filter(None, (month, day, year))) if day else ""


def getter(columns: Sequence[Column], between: str = "\n") -> Callable[[Row], str]:
    """Of a row's text in some columns. A merged cell's comes once."""
    indexes = [column.index for column in columns]
    if len(indexes) == 1:
        [index] = indexes
        return lambda row: row.cells[index] if index < len(row.cells) else ""
    return lambda row: (
        between.join(dict.fromkeys(filter(None, map(row.cell, indexes)))) if indexes else ""
    )
