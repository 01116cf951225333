"""Separates a block's records from the section headings between them."""

from collections.abc import Iterable, Iterator

from drilltrack.readers.drill_log.captions import Caption, caption_of
from drilltrack.readers.drill_log.columns import CELLS, PEOPLE
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.forms import labeled
from drilltrack.readers.drill_log.headings import is_period
from drilltrack.readers.drill_log.layout import Layout
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.formats.tables import is_date_cell, is_label
from drilltrack.readers.table.reading import quoted
from drilltrack.readers.values.days import is_month, looks_dated
from drilltrack.readers.values.names import is_not_a_name, looks_like_a_name, split_name
from drilltrack.readers.values.status import (
    is_number,
    mentions_completion,
    mentions_plans,
    read_status,
)


class Sections:
    """Pairs each record of one block with the caption of the section that it is in."""

    def __init__(
        self, sheet: Sheet, layout: Layout, outer: Caption, import_context: ImportContext
    ) -> None:
        self._sheet = sheet
        self._layout = layout
        self._outer = outer
        self._import_context = import_context
        self._grid = layout.of(CELLS)
        self._date = next((column.index for column in layout.of("date")), None)
        self._caption = outer
        #: Those since the last record.
        self._headings: list[Row] = []
        self._over_periods: list[Row] = []

    @property
    def settled(self) -> Caption | None:
        """What the next row stands under, unless headings have come since the last record."""
        return None if self._headings else self._caption

    def records(self, rows: Iterable[Row]) -> Iterator[tuple[Row, Caption]]:
        """Of the block's next rows."""
        for row in rows:
            if not self._is_plainly_a_record(row):
                if self._is_a_count(row) or self._is_nobody_s(row, self._caption):
                    continue
                if self._is_heading(row, self._caption):
                    # A total or a footer heads nothing. A year does.
                    if not is_label(row) or row.texts[0][-4:].isdigit():
                        self._headings.append(row)
                    continue
            if self._headings:
                self._caption, self._headings = self._under(self._headings, self._caption), []
            yield row, self._caption

    def _is_plainly_a_record(self, row: Row) -> bool:
        """As is nearly every row of a long log."""
        cells = row.cells
        is_full = len(cells) > 2 and cells[-1] != cells[0]
        return is_full and is_date_cell(row.cell(self._date)) and not is_label(row)

    def _is_heading(self, row: Row, caption: Caption) -> bool:
        texts, import_context = row.texts, self._import_context
        if is_label(row) or labeled(row, import_context):
            return True
        if len(texts) > 1:
            return not self._grid and all(map(import_context.office_in, texts))
        [text], index = texts, row.cells.index(texts[0])
        if row.cells.count(text) > 1 or index >= len(self._layout.columns):
            return True
        match self._layout.columns[index].field:
            case "date":
                return not looks_dated(text, self._sheet.epoch)
            case "elements":
                return not import_context.find_elements(text)
            case field if field in PEOPLE:
                # A guest alone on a row is a record only where a name is all that a row needs.
                needs_no_more = not self._grid and (self._date is None or index > 0)
                is_guest = needs_no_more and looks_like_a_name(split_name(text).name)
                return not (is_guest or import_context.is_staff(text, caption.office))
            case field:
                return field != CELLS

    def _is_a_count(self, row: Row) -> bool:
        """Such as "Drills this quarter", "2", under a list."""
        label, *figures = row.texts
        import_context, epoch = self._import_context, self._sheet.epoch
        return (
            bool(figures)
            and not self._grid
            and all(is_number(text) and not looks_dated(text, epoch) for text in figures)
            and is_not_a_name(label)
            and not (looks_dated(label, epoch) or import_context.find_elements(label))
        )

    def _is_nobody_s(self, row: Row, caption: Caption) -> bool:
        """Whether a grid's row is one of totals, or of due dates."""
        columns = self._layout.of(*PEOPLE, "office", "elements")
        label = " ".join(filter(None, (row.cell(column.index) for column in columns)))
        import_context, marks = (
            self._import_context,
            [t for column in self._grid if (t := row.cell(column.index))],
        )
        if (
            not marks
            or len(row.texts) < 2
            or import_context.is_staff(label, caption.office)
            or import_context.office_in(label)
        ):
            return False
        is_totals = all(map(is_number, marks)) and not any(
            looks_dated(m, self._sheet.epoch) for m in marks
        )
        # 1 and 0 may be check marks, on the row of a guest or a drill.
        is_ticks = all(map(read_status, marks)) and (
            looks_like_a_name(label) or import_context.find_elements(label)
        )
        is_totals &= not is_ticks
        if is_nobody_s := is_totals or (mentions_plans(label) and not self._layout.of("elements")):
            self._import_context.reading.leave_out(
                f"{quoted(label or row.texts[0])} looks like totals or due dates",
                self._sheet.place(row),
            )
        return is_nobody_s

    def _under(self, headings: list[Row], before: Caption) -> Caption:
        # "Planned" over "October" is over "November" too.
        wider = [row for row in headings if not _is_a_period(row.texts[0])]
        if wider:
            self._over_periods = wider if _is_a_period(headings[-1].texts[0]) else []
        else:
            headings = [*self._over_periods, *headings]
        section, outer = caption_of(headings, self._import_context), self._outer
        if mentions_completion(headings[-1].texts[0]):
            outer = outer._replace(against="")
        # In a grid it is a team, or someone with no drills yet; unless others have been offices.
        if self._grid and self._layout.gives("elements") and before.office == outer.office:
            section = section._replace(unknown="")
        # An office's block may itself be divided, by month or by drill.
        kept = Caption(before.office, year=before.year) if not section.unknown else Caption()
        return section.over(kept).over(outer)


def _is_a_period(heading: str) -> bool:
    return is_month(heading) or (len(heading) < 20 and is_period(heading))
