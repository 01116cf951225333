"""Distinguishes a header, which may be several rows deep, from a title or a record."""

import re
from functools import lru_cache

from drilltrack.core.text import lookup_key, words
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.headings import hint_of, is_heading, is_period
from drilltrack.readers.drill_log.segment.forms import CELLS_IN_A_PAIR, labeled
from drilltrack.readers.formats.sheets import Row
from drilltrack.readers.lexicon import phrases, verbatim, word_set
from drilltrack.readers.table.blocks import Head, TableKind
from drilltrack.readers.table.reading import NOT_HELD
from drilltrack.readers.table.tables import is_date_cell
from drilltrack.readers.values.days import looks_dated, split_dates, without_dates
from drilltrack.readers.values.status import (
    is_blank,
    is_number,
    is_plain_yes_or_no,
    mentions_completion,
    mentions_plans,
    read_status,
)

_NAMES = ("people", "person")
_SUBHEADINGS = word_set("log_headings.subheadings")
_NUMBER_HEADINGS = verbatim("verbatim.number")
#: What may stand beside the subject of a grid's heading: a note in parentheses, or "due".
_BESIDE_A_SUBJECT = re.compile(rf"(?i)\(.*\)|\b{phrases('grids.beside_a_subject').pattern}\b")

_MOST_HEADER_ROWS = 3
#: How many of a record's first cells are searched for its date.
_OPENING_CELLS = 4
_MOST_DIGITS_IN_A_LINE_NUMBER = 3
_LONGEST_HEADING = 120
#: In a header's later rows, a longer text is data.
_LONGEST_SUBHEADING = 60
#: The limit for a subheading such as "Date done" that is recognized by one of its words.
_LONGEST_SHORT_SUBHEADING = 29


class DrillLogKind(TableKind):
    """What the rows of a drill log look like."""

    def __init__(self, context: ImportContext) -> None:
        self._context = context

    def is_record(self, row: Row) -> bool:
        return len(row.cells) > CELLS_IN_A_PAIR and _opens_with_a_date(row)

    def is_title(self, row: Row) -> bool:
        if len(row.texts) == 1:
            return not self._context.is_staff(row.texts[0]) or ":" in row.texts[0]
        return bool(labeled(row, self._context))

    def head_above(self, row: Row, titles: list[Row]) -> Head | None:
        context, texts = self._context, row.texts
        has_subject = any(context.find_elements(text) or context.is_staff(text) for text in texts)
        is_dated = any(looks_dated(text) for text in texts)
        if len(texts) == 1 or not (is_dated and has_subject) or labeled(row, context):
            return None
        is_headed = titles and len(titles[-1].texts) > 1 and not _opens_with_a_date(titles[-1])
        return Head(titles[:-1], titles[-1:]) if is_headed else Head(titles, [])

    def is_header(self, row: Row, head: Head | None, titles: list[Row]) -> bool:
        # A header is expected at the top of a sheet, and under the date of another sign-in sheet.
        is_expected = head is None or any(
            split_dates(text)[0] for title in titles for text in title.texts
        )
        texts = row.texts
        if len(texts) == 1:
            return is_expected and is_heading(texts[0]) and hint_of(texts[0]).field in _NAMES
        if self._is_line_of_a_form(row):
            return False
        if any(looks_dated(text) and not self._is_grid_heading(text) for text in texts):
            return self._has_days_across(texts, is_expected)
        if _is_line_number(texts[0]) or any(map(_is_yes_or_no, texts[1:])):
            return False
        return self._could_be_header(texts) if is_expected else self._is_clearly_header(row)

    def continues(self, head: Head, row: Row) -> bool:
        upper = head.rows[-1]
        # A cell that is merged with the one above it says nothing new.
        new = [text for column, text in enumerate(row.cells) if text and text != upper.cell(column)]
        if not new or len(head.rows) == _MOST_HEADER_ROWS or len(upper.texts) <= 1:
            return False
        label = row.cells[0] if row.cells[0] in new else ""
        is_grid = any(self._is_grid_heading(text) or looks_dated(text) for text in upper.texts)
        if days := _days_under(upper, row, [text for text in new if text != label]):
            return is_grid and (_labels_days_held(label) if label else len(days) > 1)
        if label:
            # Several usual headings are a whole header, and what is above them is its title.
            is_whole_header = not is_grid and sum(map(is_heading, new)) > 1
            if is_whole_header or not is_heading(label):
                return False
        elif _divides_headings(upper, row) and not any(map(_is_data, new)):
            return True
        return len(row.cells) > 1 and all(map(self._is_subheading, new))

    def _is_line_of_a_form(self, row: Row) -> bool:
        texts = row.texts
        if labeled(row, self._context) and not all(text.endswith(":") for text in texts):
            return True
        # As in "Participants:", "Lee Park", "Present".
        ends_in_attendance = self._context.is_staff(texts[-2]) and bool(read_status(texts[-1]))
        return ends_in_attendance and texts[0].endswith(":")

    def _has_days_across(self, texts: list[str], is_expected: bool) -> bool:
        """Return whether a row with dates is the header of a grid with a column for each day."""
        others = [text for text in texts if not looks_dated(text)]
        if not others:
            return is_expected
        return (
            is_heading(others[0])
            and hint_of(others[0]).field in (*_NAMES, "elements")
            and not any(map(self._context.find_elements, others))
        )

    def _could_be_header(self, texts: list[str]) -> bool:
        """Return whether a row is a header, in a place where one is expected."""
        hinted = sum(len(text) < _LONGEST_HEADING and bool(hint_of(text).field) for text in texts)
        of_grid = sum(map(self._is_grid_heading, texts))
        if _is_opening_heading(texts[0]) or hinted > 1 or of_grid > 1:
            return True
        is_wide = len(texts) > CELLS_IN_A_PAIR
        if any(map(is_heading, texts)):
            return of_grid > 0 or (is_wide and not any(map(is_number, texts)))
        # A row that starts with its only drill or name is a record.
        return is_wide and of_grid > 0 and not self._is_grid_heading(texts[0])

    def _is_clearly_header(self, row: Row) -> bool:
        """Return whether a row is a header, in a place where a record is expected."""
        texts = row.texts
        usual, of_grid = sum(map(is_heading, texts)), sum(map(self._is_grid_heading, texts))
        if _is_opening_heading(texts[0]) and usual + of_grid > 1:
            return True
        # A drill and a name together are a record, even with no date.
        is_one_kind = len(set(map(self._context.is_staff, texts))) == 1
        is_grid_with_blank_corner = not row.cells[0] and of_grid == len(texts) and is_one_kind
        return is_grid_with_blank_corner or usual > max(CELLS_IN_A_PAIR, len(texts) // 2)

    def _is_subheading(self, text: str) -> bool:
        is_usual = is_heading(text) or lookup_key(text) in _SUBHEADINGS
        is_short = len(text) <= _LONGEST_SHORT_SUBHEADING
        is_due_or_done = is_short and (mentions_plans(text) or mentions_completion(text))
        return (is_usual or is_due_or_done or self._is_grid_heading(text)) and not looks_dated(text)

    def _is_grid_heading(self, text: str) -> bool:
        """Return whether a heading is an element, a person, an office or a part of the year."""
        if is_heading(text) or len(text) > _LONGEST_HEADING:
            return False
        context = self._context
        subject = _BESIDE_A_SUBJECT.sub("", without_dates(text)).strip()
        return bool(subject) and bool(
            context.find_elements(subject)
            or context.find_elements(text)
            or is_period(text)
            or context.is_staff(text)
            or (text.isupper() and context.known.any_office(text))
        )


def _is_opening_heading(text: str) -> bool:
    # "Done" is a heading too, but a record may start with it.
    return is_heading(text) and read_status(text) is None


def _is_line_number(text: str) -> bool:
    return text.isdigit() and len(text) <= _MOST_DIGITS_IN_A_LINE_NUMBER


def _is_yes_or_no(text: str) -> bool:
    return is_plain_yes_or_no(text) and bool(words(text)) and text not in _NUMBER_HEADINGS


def _days_under(upper: Row, row: Row, texts: list[str]) -> list[str]:
    """Return those of a row's texts that are under a heading, if they are all dates.

    Texts such as "TBD" and "Canceled" are passed over.
    """
    headed = [text for text in texts if upper.cell(row.cells.index(text))]
    days = [text for text in headed if read_status(text) != NOT_HELD and not is_blank(text)]
    return days if all(map(looks_dated, days)) else []


def _labels_days_held(label: str) -> bool:
    return (is_heading(label) or hint_of(label).field == "date") and not mentions_plans(label)


def _divides_headings(upper: Row, row: Row) -> bool:
    """Return whether a row has a cell under the later part of a heading that spans columns."""
    return any(
        row.cell(column) and upper.cell(column) in ("", upper.cell(column - 1))
        for column in range(1, len(upper.cells) + 1)
    )


def _is_data(text: str) -> bool:
    is_mark = read_status(text) and not is_heading(text)
    return bool(looks_dated(text) or is_number(text) or is_mark or len(text) > _LONGEST_SUBHEADING)


def _opens_with_a_date(row: Row) -> bool:
    """Return whether a row has an early date, and is not a merged title or a label's value."""
    cells, first = row.cells, row.cells[0]
    for cell in cells[:_OPENING_CELLS]:
        if is_date_cell(cell):
            is_merged = first == cells[-1] and cells.count(first) == len(cells)
            return not (is_merged or _is_a_label(first))
    return False


@lru_cache(maxsize=8192)
def _is_a_label(text: str) -> bool:
    return text.endswith(":") or is_heading(text)
