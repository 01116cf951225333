"""Separates a block's records from the section headings, totals and other rows among them."""

from collections.abc import Iterable, Iterator

from drilltrack.readers.drill_log.captions import Caption, caption_of, mark_titles, with_verdict
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.headings import hint_of, is_period
from drilltrack.readers.drill_log.layout import CELLS, PEOPLE, Layout
from drilltrack.readers.drill_log.segment.forms import CELLS_IN_A_PAIR, labeled
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.lexicon import word_regex
from drilltrack.readers.table.reading import CHANGES, DUE, HELD, IGNORE, LeftOut, quoted
from drilltrack.readers.table.tables import is_date_cell, is_label
from drilltrack.readers.values.days import is_month, looks_dated
from drilltrack.readers.values.names import is_not_a_name, looks_like_a_name, split_name
from drilltrack.readers.values.status import (
    is_number,
    mentions_completion,
    mentions_plans,
    read_status,
)

_RECORD, _HEADING, _TOTALS, _OTHER = "record", "heading", "totals", "other"
_DUE_LABEL = word_regex("status.due_row")
_LONGEST_PERIOD = 20


class Sections:
    """Pairs each record of one block with the caption of the section that it is in."""

    def __init__(
        self, sheet: Sheet, layout: Layout, outer: Caption, context: ImportContext
    ) -> None:
        self._sheet = sheet
        self._layout = layout
        self._outer = outer
        self._context = context
        self._grid = layout.of(CELLS)
        self._date = next(iter(layout.indexes("date")), None)
        self._ignored = {column.index for column in layout.of(IGNORE) if not column.question}
        self._caption = outer
        self._over_periods: list[Row] = []
        #: A grid's rows of due dates, and of changes to operations, once they have been passed.
        self.due_rows: list[Row] = []
        self.changes_rows: list[Row] = []

    def records(self, rows: Iterable[Row]) -> Iterator[tuple[Row, Caption]]:
        headings: list[Row] = []
        for row in rows:
            said = self._context.table.pointed.about_row(self._sheet, row)
            kind = said if said in (HELD, DUE, CHANGES) else self._kind_of(row)
            if kind == _HEADING:
                headings.append(row)
            elif kind in (DUE, CHANGES, _TOTALS, _OTHER):
                self._set_aside(row, kind)
            else:
                if headings:
                    self._caption, headings = self._under(headings), []
                yield row, self._caption

    def _kind_of(self, row: Row) -> str:
        if self._has_its_own_date(row):
            return _RECORD
        if self._is_a_count(row) or self._is_all_ignored(row):
            return _OTHER
        if self._grid and (kind := self._kind_in_grid(row)):
            return kind
        if not self._is_heading(row):
            return _RECORD
        # A total or a footer heads nothing, but a year does.
        return _OTHER if is_label(row) and not row.texts[0][-4:].isdigit() else _HEADING

    def _set_aside(self, row: Row, kind: str) -> None:
        if kind == CHANGES:
            self.changes_rows.append(row)
        elif kind == DUE and self._context.creates_drills:
            self.due_rows.append(row)
        elif kind != _OTHER:
            reason = f"{quoted(self._label(row) or row.texts[0])} looks like totals or due dates"
            self._context.table.set_aside(self._sheet, row, None, "", LeftOut(reason))

    def _has_its_own_date(self, row: Row) -> bool:
        """Return whether a row has several cells, one of them a date under the date's heading."""
        is_full = len(row.cells) > CELLS_IN_A_PAIR and row.cells[-1] != row.cells[0]
        return is_full and is_date_cell(row.cell(self._date)) and not is_label(row)

    def _is_all_ignored(self, row: Row) -> bool:
        """Return whether a row has only the end of a list that stands beside the table."""
        filled = [column for column, text in enumerate(row.cells) if text]
        return not row.cells[0] and self._ignored.issuperset(filled)

    def _is_heading(self, row: Row) -> bool:
        texts, context = row.texts, self._context
        if is_label(row) or labeled(row, context):
            return True
        if len(texts) > 1:
            return not self._grid and all(map(context.office_in, texts))
        [text], index = texts, row.cells.index(texts[0])
        if row.cells.count(text) > 1 or index >= len(self._layout.columns):
            return True
        match self._layout.columns[index].field:
            case "date":
                return not looks_dated(text, self._sheet.epoch)
            case "elements":
                return not context.find_elements(text)
            case field if field in PEOPLE:
                # A guest alone on a row is a record only where a name is all that a row needs.
                needs_no_more = not self._grid and (self._date is None or index > 0)
                is_guest = needs_no_more and looks_like_a_name(split_name(text).name)
                return not (is_guest or context.is_staff(text, self._caption.office))
            case field:
                return field != CELLS

    def _is_a_count(self, row: Row) -> bool:
        """Return whether a row is something like "Drills this quarter", "2", under a list."""
        label, *figures = row.texts
        epoch = self._sheet.epoch
        return (
            bool(figures)
            and not self._grid
            and all(is_number(text) and not looks_dated(text, epoch) for text in figures)
            and is_not_a_name(label)
            and not (looks_dated(label, epoch) or self._context.find_elements(label))
        )

    def _kind_in_grid(self, row: Row) -> str | None:
        """Return the kind of a grid's row, if it is about the columns and not about anyone."""
        context, label = self._context, self._label(row)
        marks = [text for column in self._grid if (text := row.cell(column.index))]
        is_someone = context.is_staff(label, self._caption.office) or context.office_in(label)
        if not marks or len(row.texts) == 1 or is_someone:
            return None
        if self._are_totals(label, marks):
            return _TOTALS
        if self._layout.of("elements"):
            return None
        if mentions_plans(label):
            return DUE if _DUE_LABEL.search(label) else _TOTALS
        return CHANGES if hint_of(label).field == "changes" else None

    def _are_totals(self, label: str, marks: list[str]) -> bool:
        if not all(is_number(m) and not looks_dated(m, self._sheet.epoch) for m in marks):
            return False
        # 1 and 0 may be check marks, on the row of a guest or a drill.
        is_subject = looks_like_a_name(label) or self._context.find_elements(label)
        return not (is_subject and all(map(read_status, marks)))

    def _label(self, row: Row) -> str:
        cells = map(row.cell, self._layout.indexes(*PEOPLE, "office", "elements"))
        return " ".join(filter(None, cells))

    def _under(self, headings: list[Row]) -> Caption:
        """Return the caption for the records under some section headings."""
        mark_titles(headings, self._sheet, self._context)
        # "Planned" over "October" is over "November" too.
        wider = [row for row in headings if not _is_a_period(row.texts[0])]
        if wider:
            self._over_periods = wider if _is_a_period(headings[-1].texts[0]) else []
        else:
            headings = [*self._over_periods, *headings]
        section, outer, before = caption_of(headings, self._context), self._outer, self._caption
        section = with_verdict(section, headings, self._sheet, self._context)
        if mentions_completion(headings[-1].texts[0]):
            outer = outer._replace(against="")
        # In a grid, an unknown heading is a team or someone with no drills, unless it has offices.
        if self._grid and self._layout.gives("elements") and before.office == outer.office:
            section = section._replace(unknown="")
        # An office's block may itself be divided, by month or by drill.
        kept = Caption(before.office, year=before.year) if not section.unknown else Caption()
        return section.over(kept).over(outer)


def _is_a_period(heading: str) -> bool:
    return is_month(heading) or (len(heading) < _LONGEST_PERIOD and is_period(heading))
