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
    """A label that comes again opens the next. None, unless each is of one day."""
    forms: list[Form] = []
    titles: list[Row] = []
    for run in _runs(rows):
        lines = [(row, _pairs_in(row, context) or _pair(row)) for row in run]
        labels = {pair.label for row, pairs in lines if row.cells[0] for pair in pairs}
        # After a blank row, the next form may open with a label that the last one lacks.
        is_next = not forms or not labels.isdisjoint(forms[-1].entries)
        has_entries = False
        for row, pairs in lines:
            # A name under "Reviewed by" is no more of the last list.
            is_name = not titles and context.is_staff(row.texts[0])
            is_more = is_name and (not pairs or all(map(_is_a_remark, row.texts[1:])))
            if forms and (is_more or not (pairs or row.cells[0])):
                forms[-1].continue_last_value(row)
            elif not pairs:
                # Forms that run on with no gap each have a title, if the first has.
                may_head_next = forms and forms[0].is_titled and not cancellation_hint(row.texts[0])
                is_last = not any(later for each, later in lines if each.number > row.number)
                is_footer = has_entries and (is_last or not may_head_next)
                (forms[-1].titles if is_footer else titles).append(row)
            if is_more:
                continue
            for pair in pairs:
                if is_next or pair.label in forms[-1].entries:
                    forms.append(Form([], row.number, bool(titles)))
                forms[-1].titles += titles
                forms[-1].add(row, pair)
                titles, is_next, has_entries = [], False, True
    if forms:
        forms[-1].titles += titles
    return forms if all(form.has_one_date for form in forms) else []


def _runs(rows: list[Row]) -> list[list[Row]]:
    """Of rows with no blank one between them."""
    runs = groupby(enumerate(rows), lambda each: each[1].number - each[0])
    return [[row for _, row in run] for _, run in runs]


def labeled(row: Row, context: ImportContext) -> list[tuple[str, str]]:
    """The labels and values of a row such as "Drill:", "Tornado" or "Date: 2/17/2026"."""
    return [(pair.label, pair.value) for pair in _pairs_in(row, context)]


def _pairs_in(row: Row, context: ImportContext) -> list[Pair]:
    texts, pairs = row.texts, list[Pair]()
    while texts:
        cell = texts.pop(0)
        label, colon, value = cell.partition(":")
        value_cells = [cell] if value.strip() else []
        if colon and (not label[-1:].isalpha() or len(label) > 40 or value.startswith("//")):
            return []
        if not value.strip() and texts and not texts[0].endswith(":"):
            value = texts.pop(0)
            value_cells = [value]
        # After "Drill", "Flood" may come "Tornado", "Fire": a grid's header, not another pair.
        may_follow = (pairs and value) and not (
            context.find_elements(label) or looks_dated(label) or context.is_staff(label)
        )
        if not (colon or may_follow or _is_value_of(label, value, context)):
            return []
        pairs.append(Pair(label, value.strip(), cell, value_cells))
    return pairs


def _is_value_of(label: str, value: str, context: ImportContext) -> bool:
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
        return value.endswith(".") or len(value.split()) > 5
    if kind == "office":
        return bool(context.known.any_office(value))
    return kind in ("date", "aside") and looks_dated(value)


def _pair(row: Row) -> list[Pair]:
    label, *rest = row.texts
    return [Pair(label, _listed(rest), label, rest)] if rest else []


def _addresses_of(texts: list[str], row: Row) -> list[Address]:
    return row.addresses(column for column, text in enumerate(row.cells) if text in texts)


def _is_a_remark(text: str) -> bool:
    return bool(read_status(text) or suggests_absence(text))


def _with_gaps_marked(value: str) -> str:
    """Where some names are checked, one that is not is in doubt."""
    lines = [(line, split_name(line).note) for line in value.split("\n")]
    if all(read_status(aside) != HELD for _, aside in lines):
        return value
    return "\n".join(line if aside else f"{line} (not marked)" for line, aside in lines)


def _listed(texts: list[str]) -> str:
    """A "Present" or an "Absent" stays with the name before it."""
    rest = (f" ({text})" if _is_a_remark(text) else f"; {text}" for text in texts[1:])
    return "".join([texts[0], *rest])
