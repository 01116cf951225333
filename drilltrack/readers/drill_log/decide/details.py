"""Reads a row's type, partner and free text, which are kept with a drill but credit no one."""

from functools import cache
from typing import Any, get_args

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, DrillType
from drilltrack.core.text import tidy, words
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import Layout
from drilltrack.readers.drill_log.unpivot.texts import getter
from drilltrack.readers.formats.sheets import UNCOMPUTED, Row, Sheet
from drilltrack.readers.lexicon import word_set
from drilltrack.readers.table.reading import IGNORE, AmbiguousCell, Question, quoted
from drilltrack.readers.values.drill_types import read_type
from drilltrack.readers.values.elements import NamedElements
from drilltrack.readers.values.status import is_blank

_NO_TYPE = word_set("types.meaningless")


class RowDetails:
    """Reads the details of the rows in one block."""

    def __init__(self, sheet: Sheet, layout: Layout, context: ImportContext) -> None:
        self._sheet, self._context = sheet, context
        self._type, self._partner = (
            next((column.index for column in layout.of(field)), None)
            for field in ("type", "partner")
        )
        self._texts = {
            name: getter(layout.of(name))
            for name in Drill.texts
            if layout.of(name) or name == "notes"
        }
        self._others = [(column.index, column.heading or column.label) for column in layout.of("")]
        self._text_columns = layout.indexes("", *Drill.texts)
        self._read_type = cache(self._type_of)
        self._read_partner = cache(self._partner_of)

    def of(
        self, row: Row, office: str, is_real: bool, named: NamedElements | None
    ) -> dict[str, Any]:
        """Return a row's details by the name of their field in a `Drill`."""
        drill_type, about_type = self._read_type(row.cell(self._type))
        partner, about_partner = self._read_partner(
            row.cell(self._partner), office, named and named.office
        )
        details: dict[str, Any] = {
            "type": "real-event" if is_real else drill_type,
            "partner": partner,
        }
        for name, text_of in self._texts.items():
            details[name] = tidy(text_of(row))
        if about_type or about_partner or self._others:
            others = ((heading, row.cell(column)) for column, heading in self._others)
            remarks = (f"{heading}: {tidy(text)}" for heading, text in others if text)
            lines = (details["notes"], about_type, about_partner, *remarks)
            details["notes"] = "\n".join(filter(None, lines))
        self._warn_of_formulas(row)
        return details

    def _warn_of_formulas(self, row: Row) -> None:
        """Name the first cell in each column whose formula has no value."""
        for column in self._text_columns:
            if row.cell(column).startswith(UNCOMPUTED):
                self._text_columns = [other for other in self._text_columns if other != column]
                [address, *_] = row.addresses([column])
                where = f' of sheet "{self._sheet.name}"' if self._sheet.name else ""
                self._context.table.warn(
                    f"Cell {address}{where} could not be read, because its formula was saved "
                    "without a value. The formula's text was kept in its place."
                )

    def _type_of(self, text: str) -> tuple[DrillType | None, str]:
        """Return the type, or else a line for the notes."""
        reading = self._context.reading
        options = (*get_args(DrillType), IGNORE)
        if answer := text and reading.choice("means", text, options):
            return (None, f"Type: {tidy(text)}") if answer == IGNORE else (read_type(answer), "")
        found = {known for part in (text, *words(text)) if (known := _known_type(part))}
        if is_blank(text) or _NO_TYPE.issuperset(words(text)):
            return None, ""
        if exact := _known_type(text):
            return exact, ""
        if len(found) == 1 and "real-event" not in found:
            reading.assume(text, *found)
            return found.pop(), ""
        doubt = f"{quoted(text)} is not a known type of drill. Which type is it?"
        guess = "real-event" if "real-event" in found else IGNORE
        raise AmbiguousCell(Question("means", text, doubt, guess, options))

    def _partner_of(self, text: str, office: str, named: str | None) -> tuple[str | None, str]:
        """Return the partner, or else a line for the notes. `named` is in the drill's name."""
        if is_blank(text):
            return (named if named != office else None), ""
        try:
            return self._context.known.partner(text, office), ""
        except UserError:
            self._context.table.warn(
                f'The partner "{text}" is not another office, so it was kept in the notes.'
            )
            return None, f"Partner: {tidy(text[:1000])}"


def _known_type(text: str) -> DrillType | None:
    try:
        return read_type(text)
    except UserError:
        return None
