"""Reads labels with their values next to them, as on a sign-in sheet or a report form."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from drilltrack.core.facts import Drill
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.headings import hint_of, is_heading
from drilltrack.readers.formats.sheets import Address, Row
from drilltrack.readers.table.reading import HELD
from drilltrack.readers.values.days import looks_dated, split_dates
from drilltrack.readers.values.names import looks_like_a_name, split_name, suggests_absence
from drilltrack.readers.values.status import cancellation_hint, read_status

#: A row with no more cells than this may be a label and its value, or a title in two parts.
CELLS_IN_A_PAIR = 2
_LONGEST_LABEL = 40
#: A longer text is a sentence, not a heading.
_MOST_WORDS_IN_A_HEADING = 5


class Pair(NamedTuple):
    """A label and its value, with the texts of the cells that each one came from."""

    label: str
    value: str
    label_cell: str
    value_cells: list[str]


@dataclass
class Form:
    """The labels and values for one drill, which can be read as a header and one row."""

    titles: list[Row]
    #: The number of its first row.
    number: int
    #: Whether it has a title above it.
    is_titled: bool
    entries: dict[str, str] = field(default_factory=dict)
    #: Where each entry's label and value are in the file.
    label_sources: dict[str, list[Address]] = field(default_factory=dict)
    value_sources: dict[str, list[Address]] = field(default_factory=dict)

    def add(self, row: Row, pair: Pair) -> None:
        self.entries[pair.label] = pair.value
        self.label_sources[pair.label] = _addresses_of([pair.label_cell], row)
        self.value_sources[pair.label] = _addresses_of(pair.value_cells, row)

    def continue_last_value(self, row: Row) -> None:
        label = next(reversed(self.entries))
        self.entries[label] = "\n".join(filter(None, (self.entries[label], _listed(row.texts))))
        self.value_sources[label] += _addresses_of(row.texts, row)

    @property
    def labels(self) -> Row:
        return Row(self.number, list(self.entries), list(self.label_sources.values()))

    @property
    def values(self) -> Row:
        values = list(map(_with_gaps_marked, self.entries.values()))
        return Row(self.number, values, list(self.value_sources.values()))

    @property
    def has_one_date(self) -> bool:
        dated = [value for label, value in self.entries.items() if hint_of(label).field == "date"]
        return len(dated) == 1 and len(split_dates(dated[0])[0]) == 1


def forms_in(rows: list[Row], context: ImportContext) -> list[Form]:
    """Return the forms in some rows, but only if every one has exactly one date."""
    collector = _FormCollector(context)
    for run in _runs(rows):
        collector.read(run)
    forms = collector.finish()
    return forms if all(form.has_one_date for form in forms) else []


class _FormCollector:
    """Sorts rows into forms. A label that comes a second time starts the next form."""

    def __init__(self, context: ImportContext) -> None:
        self._context = context
        self._forms: list[Form] = []
        #: The titles that will go to the form of the next label.
        self._titles: list[Row] = []

    def read(self, run: list[Row]) -> None:
        """Read some rows that have no blank row between them."""
        lines = [(row, _pairs_in(row, self._context) or _as_one_pair(row)) for row in run]
        labels = {pair.label for row, pairs in lines if row.cells[0] for pair in pairs}
        last_labeled = max((row.number for row, pairs in lines if pairs), default=0)
        # After a blank row, the next form may start with a label that the last one lacks.
        is_new_form = not self._forms or not labels.isdisjoint(self._forms[-1].entries)
        has_entries = False
        for row, pairs in lines:
            is_listed_name = self._is_listed_name(row, pairs)
            is_indented_text = not (pairs or row.cells[0])
            if self._forms and (is_listed_name or is_indented_text):
                self._forms[-1].continue_last_value(row)
            elif not pairs:
                is_footer = has_entries and (row.number > last_labeled or not self._may_head(row))
                (self._forms[-1].titles if is_footer else self._titles).append(row)
            elif not is_listed_name:
                for pair in pairs:
                    self._add(row, pair, is_new_form and not has_entries)
                    has_entries = True

    def finish(self) -> list[Form]:
        if self._forms:
            self._forms[-1].titles += self._titles
        return self._forms

    def _add(self, row: Row, pair: Pair, starts_form: bool) -> None:
        if starts_form or pair.label in self._forms[-1].entries:
            self._forms.append(Form([], row.number, is_titled=bool(self._titles)))
        self._forms[-1].titles += self._titles
        self._forms[-1].add(row, pair)
        self._titles = []

    def _is_listed_name(self, row: Row, pairs: list[Pair]) -> bool:
        """Return whether a row is one more name in a list, perhaps with "Present" beside it."""
        # A name under a title such as "Reviewed by" is not part of the list before that.
        is_name = not self._titles and self._context.is_staff(row.texts[0])
        return is_name and (not pairs or all(map(_is_a_remark, row.texts[1:])))

    def _may_head(self, row: Row) -> bool:
        """Return whether a row between two labels may be the next form's title."""
        # Forms with no gap between them each have a title if the first one does.
        return self._forms[0].is_titled and not cancellation_hint(row.texts[0])


def _runs(rows: list[Row]) -> list[list[Row]]:
    """Split rows into groups wherever the file has a blank row."""
    runs = groupby(enumerate(rows), lambda each: each[1].number - each[0])
    return [[row for _, row in run] for _, run in runs]


def labeled(row: Row, context: ImportContext) -> list[tuple[str, str]]:
    """Return the labels and values of a row such as "Drill:", "Tornado" or "Date: 2/17/2026"."""
    return [(pair.label, pair.value) for pair in _pairs_in(row, context)]


def _pairs_in(row: Row, context: ImportContext) -> list[Pair]:
    """Return a row's labels and values, or nothing if any of its cells is neither."""
    texts, pairs = row.texts, list[Pair]()
    while texts:
        cell = texts.pop(0)
        label, colon, value = cell.partition(":")
        value_cells = [cell] if value.strip() else []
        if colon and not _is_label_before_colon(label, value):
            return []
        if not value.strip() and texts and not texts[0].endswith(":"):
            value = texts.pop(0)
            value_cells = [value]
        is_later_pair = pairs and value and not _could_head_a_grid(label, context)
        if not (colon or is_later_pair or _is_value_of(label, value, context)):
            return []
        pairs.append(Pair(label, value.strip(), cell, value_cells))
    return pairs


def _is_label_before_colon(before: str, after: str) -> bool:
    """Return whether a colon ends a label, and is not part of a time, a link or a sentence."""
    return before[-1:].isalpha() and len(before) <= _LONGEST_LABEL and not after.startswith("//")


def _could_head_a_grid(text: str, context: ImportContext) -> bool:
    # The row "Drill", "Flood", "Tornado", "Fire" is a grid's header, not two pairs.
    return bool(context.find_elements(text) or looks_dated(text) or context.is_staff(text))


def _is_value_of(label: str, value: str, context: ImportContext) -> bool:
    """Return whether a text is the kind of value that a label calls for, and not a heading."""
    kind = hint_of(label).field
    if not value or is_heading(value):
        return False
    if kind in ("elements", "type"):
        return is_heading(label) and bool(context.find_elements(value))
    if kind == "status":
        return read_status(value) is not None
    if kind in ("people", "person"):
        return context.is_staff(value)
    if kind == "role":
        return context.is_staff(value) or (looks_like_a_name(value) and not hint_of(value).field)
    if kind in Drill.texts:
        return value.endswith(".") or len(value.split()) > _MOST_WORDS_IN_A_HEADING
    if kind == "office":
        return bool(context.known.any_office(value))
    return kind in ("date", "aside") and looks_dated(value)


def _as_one_pair(row: Row) -> list[Pair]:
    """Return a row's first text as a label, and any others as its value."""
    label, *rest = row.texts
    return [Pair(label, _listed(rest), label, rest)] if rest else []


def _addresses_of(texts: list[str], row: Row) -> list[Address]:
    return row.addresses(column for column, text in enumerate(row.cells) if text in texts)


def _is_a_remark(text: str) -> bool:
    return bool(read_status(text) or suggests_absence(text))


def _with_gaps_marked(value: str) -> str:
    """If some names in a list are checked, add a note to the rest, which raises a question."""
    lines = [(line, split_name(line).note) for line in value.split("\n")]
    if all(read_status(aside) != HELD for _, aside in lines):
        return value
    return "\n".join(line if aside else f"{line} (not marked)" for line, aside in lines)


def _listed(texts: list[str]) -> str:
    """Join cells into a list. A remark such as "Absent" stays with the name before it."""
    rest = (f" ({text})" if _is_a_remark(text) else f"; {text}" for text in texts[1:])
    return "".join([texts[0], *rest])
