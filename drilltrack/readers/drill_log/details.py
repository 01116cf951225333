"""Reads a row's type, partner and free text, which are kept with a drill but credit no one."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, get_args

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, DrillType
from drilltrack.core.text import tidy, words
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.filling import getter
from drilltrack.readers.drill_log.layout import Layout
from drilltrack.readers.formats.sheets import UNCOMPUTED, Row
from drilltrack.readers.table.reading import IGNORE, AmbiguousCell, Question, quoted
from drilltrack.readers.values.drill_types import read_type
from drilltrack.readers.values.elements import NamedElements
from drilltrack.readers.values.status import is_blank


class RowDetails:
    """Reads the details of the rows in one block."""

    def __init__(self, layout: Layout, import_context: ImportContext) -> None:
        self._import_context = import_context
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
        self._read_type = cache(self._type_of)
        self._read_partner = cache(self._partner_of)

    def of(self, row: Row, office: str, is_real: bool, named: str | None) -> dict[str, Any]:
        """`named` is an office that the drill's name mentions."""
        drill_type, about_type = self._read_type(row.cell(self._type))
        partner, about_partner = self._read_partner(row.cell(self._partner), office, named)
        details: dict[str, Any] = {
            "type": "real-event" if is_real else drill_type,
            "partner": partner,
        }
        for name, text_of in self._texts.items():
            details[name] = self._kept(text_of(row))
        if about_type or about_partner or self._others:
            others = ((heading, row.cell(column)) for column, heading in self._others)
            remarks = (f"{heading}: {self._kept(text)}" for heading, text in others if text)
            lines = (details["notes"], about_type, about_partner, *remarks)
            details["notes"] = "\n".join(filter(None, lines))
        return details

    def of_all(
        self,
        rows: Sequence[Row],
        texts: Mapping[str, Sequence[str]],
        offices: Sequence[str],
        named: Sequence[NamedElements],
        is_real: bool,
    ) -> dict[str, Sequence[Any]]:
        """As `of`, by field, for rows whose `texts` are at hand by field."""
        types, about_types = zip(*map(self._read_type, texts["type"]), strict=True)
        has_more = any(texts["partner"]) or any(each.office or each.is_real for each in named)
        if not (self._others or any(about_types) or has_more or is_real):
            return {"type": types} | {name: list(map(tidy, texts[name])) for name in self._texts}
        each = [
            self.of(row, office, is_real or own.is_real, own.office)
            for row, office, own in zip(rows, offices, named, strict=True)
        ]
        return {name: [details[name] for details in each] for name in each[0]}

    def _kept(self, text: str) -> str:
        if UNCOMPUTED in text:
            self._import_context.table.warn(
                "A formula was saved without its value, so its text was imported instead."
            )
        return tidy(text)

    def _type_of(self, text: str) -> tuple[DrillType | None, str]:
        """The type, or else a line for the notes."""
        reading = self._import_context.reading
        options = (*get_args(DrillType), IGNORE)
        if answer := text and reading.choice("means", text, options):
            return (None, f"Type: {tidy(text)}") if answer == IGNORE else (read_type(answer), "")
        found = {known for part in (text, *words(text)) if (known := _known_type(part))}
        if is_blank(text) or not (
            words(text) and set(words(text)) - {"drill", "exercise", "not", "stated"}
        ):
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
        """The partner, or else a line for the notes."""
        if is_blank(text):
            return (named if named != office else None), ""
        try:
            return self._import_context.known.partner(text, office), ""
        except UserError:
            self._import_context.table.warn(
                f'The partner "{text}" is not another office, so it was kept in the notes.'
            )
            return None, f"Partner: {tidy(text[:1000])}"


def _known_type(text: str) -> DrillType | None:
    try:
        return read_type(text)
    except UserError:
        return None
