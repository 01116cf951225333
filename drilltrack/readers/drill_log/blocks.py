"""Cuts a sheet into blocks. A block has titles, a header, and the rows under that header."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import NamedTuple

from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.forms import forms_in, labeled
from drilltrack.readers.drill_log.headers import Head, HeaderFinder
from drilltrack.readers.drill_log.headings import hint_of, is_heading
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.formats.tables import is_date_cell
from drilltrack.readers.values.days import looks_dated, split_dates

#: How many rows are looked at to tell what a column holds.
SAMPLE = 200


class Block(NamedTuple):
    """One table within a sheet."""

    head: Head
    sample: list[Row]
    #: All of them, the sample first.
    rows: Iterator[Row]


def blocks_of(sheet: Sheet, import_context: ImportContext) -> Iterator[Block]:
    for head, group in groupby(_Cutter(sheet, import_context).rows(), itemgetter(0)):
        rows = map(itemgetter(1), group)
        sample = list(islice(rows, SAMPLE))
        yield Block(head, sample, chain(sample, rows))


class _Cutter:
    """Pairs each row of a sheet with the titles and header above it."""

    def __init__(self, sheet: Sheet, import_context: ImportContext) -> None:
        self._sheet = sheet
        self._import_context = import_context
        self._headers = HeaderFinder(import_context)

    def rows(self) -> Iterator[tuple[Head, Row]]:
        head: Head | None = None
        # Rows that are titles if a header follows them, and the block's own if not.
        held: list[Row] = []
        last: Row | None = None
        for row in self._sheet.rows:
            # Nearly every row of a long log goes this way.
            if head and last and not held and len(row.cells) > 2 and _is_record(row):
                yield head, (last := row)
            elif head and not (last or held) and self._headers.continues(head, row):
                head.rows.append(row)
            elif (
                head and head.rows and row.cells == head.rows[-1].cells
            ) or self._headers.is_header(
                row, is_expected=head is None or (bool(held) and self._is_form(held))
            ):
                own = self._trailing(held, last)
                if head:
                    yield from ((head, each) for each in held[:own])
                # A header with nothing under it was a title.
                unused = [*head.titles, *head.rows] if head and not last else []
                head, held, last = Head([*unused, *held[own:]], [row]), [], None
            elif head is None and self._starts_data(row):
                is_headed = bool(held) and len(held[-1].texts) > 1 and not _is_record(held[-1])
                head = Head(held[:-1], held[-1:]) if is_headed else Head(held, [])
                held = []
                yield head, (last := row)
            elif head is None or self._is_caption(row):
                held.append(row)
            else:
                yield from ((head, each) for each in (*held, row))
                held, last = [], row
        if head and (last or held):
            yield from ((head, each) for each in held)
        elif forms := forms_in([*head.titles, *head.rows] if head else held, self._import_context):
            yield from ((Head(form.titles, [form.labels]), form.values) for form in forms)
        elif head:
            fields = {hint_of(text).field for row in head.rows for text in row.texts}
            self._import_context.has_header |= {"date", "elements"} <= fields

    def _starts_data(self, row: Row) -> bool:
        """For a sheet whose headings mean nothing, or that has none."""
        import_context, texts = self._import_context, row.texts
        has_subject = any(
            import_context.find_elements(text) or import_context.is_staff(text) for text in texts
        )
        is_dated = any(looks_dated(text) for text in texts)
        return len(texts) > 1 and is_dated and has_subject and not labeled(row, import_context)

    def _is_caption(self, row: Row) -> bool:
        if len(row.texts) == 1:
            return not self._import_context.is_staff(row.texts[0]) or ":" in row.texts[0]
        return bool(labeled(row, self._import_context))

    def _is_form(self, held: list[Row]) -> bool:
        """Whether the rows open another sign-in sheet, which has a date of its own."""
        return any(split_dates(text)[0] for row in held for text in row.texts)

    def _trailing(self, held: list[Row], last: Row | None) -> int:
        """How many of the rows run straight on from the last record, with a gap after them."""
        for position, row in enumerate(held):
            if not last or row.number != last.number + position + 1:
                return position
        return 0


def _is_record(row: Row) -> bool:
    cells, first = row.cells, row.cells[0]
    for cell in cells[:4]:
        if is_date_cell(cell):
            is_merged = first == cells[-1] and cells.count(first) == len(cells)
            return not (is_merged or _is_a_label(first))
    return False


@lru_cache(maxsize=8192)
def _is_a_label(text: str) -> bool:
    return text.endswith(":") or is_heading(text)
