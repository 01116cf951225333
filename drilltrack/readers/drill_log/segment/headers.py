"""Distinguishes a header, which may be several rows deep, from a title or a record."""

import re
from functools import lru_cache

from drilltrack.core.text import lookup_key, words
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.headings import hint_of, is_heading, is_period
from drilltrack.readers.drill_log.segment.forms import labeled
from drilltrack.readers.formats.sheets import Row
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

_DEEPEST_HEADER = 3
#: A record's date is in one of this many first columns.
_OPENING_CELLS = 4
_NAMES = ("people", "person")
_SUBHEADINGS = frozenset(
    ["init", "inits", "by", "score", "result", "time", "sig", "actual", "held"]
)


class DrillLogKind(TableKind):
    """What the rows of a drill log look like."""

    def __init__(self, context: ImportContext) -> None:
        self._context = context

    def is_record(self, row: Row) -> bool:
        return len(row.cells) > 2 and _opens_with_a_date(row)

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
        # One is expected at the top, and under a new sign-in's date. Elsewhere it takes more.
        is_expected = head is None or any(
            split_dates(text)[0] for title in titles for text in title.texts
        )
        texts = row.texts
        if len(texts) == 1:
            return is_expected and is_heading(texts[0]) and hint_of(texts[0]).field in _NAMES
        if labeled(row, self._context) and not all(text.endswith(":") for text in texts):
            return False
        # "Participants:", "Lee Park", "Present" is a line of a form.
        if self._context.is_staff(texts[-2]) and read_status(texts[-1]) and texts[0].endswith(":"):
            return False
        if any(looks_dated(text) and not self._is_series(text) for text in texts):
            return self._has_days_across(texts, is_expected)
        # A numbered line, or one with a yes or a no, is a record.
        if (texts[0].isdigit() and len(texts[0]) < 4) or any(
            is_plain_yes_or_no(text) and words(text) and text.lower() != "no." for text in texts[1:]
        ):
            return False
        usual, series = sum(map(is_heading, texts)), sum(map(self._is_series, texts))
        opens_well = is_heading(texts[0]) and read_status(texts[0]) is None
        # A drill and a name, with no date, are a record.
        is_one_kind = len({self._context.is_staff(text) for text in texts}) == 1
        has_blank_corner = not row.cells[0] and series == len(texts) and is_one_kind
        if not is_expected:
            is_mostly_usual = usual > max(2, len(texts) // 2)
            return (opens_well and usual + series > 1) or has_blank_corner or is_mostly_usual
        loose = sum(len(text) < 120 and bool(hint_of(text).field) for text in texts)
        is_grid = series > 1 or (
            series > 0 and (usual > 0 or not self._is_series(texts[0])) and len(texts) > 2
        )
        is_all_words = len(texts) > 2 and not any(map(is_number, texts))
        return opens_well or loose > 1 or is_grid or (usual > 0 and (series > 0 or is_all_words))

    def _has_days_across(self, texts: list[str], is_expected: bool) -> bool:
        corner = [text for text in texts if not looks_dated(text)]
        if not corner:
            return is_expected
        return (
            is_heading(corner[0])
            and hint_of(corner[0]).field in (*_NAMES, "elements")
            and not any(map(self._context.find_elements, corner))
        )

    def continues(self, head: Head, row: Row) -> bool:
        """Whether a row is one more line of the header above it."""
        upper = head.rows[-1]
        # A cell that is merged with the one above says nothing new.
        fresh = [text for n, text in enumerate(row.cells) if text and text != upper.cell(n)]
        if not fresh or len(head.rows) == _DEEPEST_HEADER or len(upper.texts) < 2:
            return False
        corner = row.cells[0] if row.cells[0] in fresh else ""
        is_grid = any(self._is_series(text) or looks_dated(text) for text in upper.texts)
        days = [text for text in fresh if text != corner and upper.cell(row.cells.index(text))]
        days = [text for text in days if read_status(text) != NOT_HELD and not is_blank(text)]
        if days and all(map(looks_dated, days)):
            is_label = is_heading(corner) or hint_of(corner).field == "date"
            is_labeled = is_label and not mentions_plans(corner)
            return is_grid and (is_labeled or (not corner and len(days) > 1))
        # Under a title in two cells comes the whole header, and under a header its first record.
        if corner and not (is_heading(corner) and (is_grid or sum(map(is_heading, fresh)) < 2)):
            return False
        divides = any(
            text and n and upper.cell(n) in ("", upper.cell(n - 1)) and n <= len(upper.cells)
            for n, text in enumerate(row.cells)
        )
        if divides and not corner and not any(map(_is_data, fresh)):
            return True
        return len(row.cells) > 1 and all(map(self._is_subheading, fresh))

    def _is_subheading(self, text: str) -> bool:
        is_word = is_heading(text) or lookup_key(text) in _SUBHEADINGS
        is_phrase = len(text) < 30 and (mentions_plans(text) or mentions_completion(text))
        return (is_word or is_phrase or self._is_series(text)) and not looks_dated(text)

    def _is_series(self, text: str) -> bool:
        """Whether a heading is one of a grid's: an element, a person, an office or a quarter."""
        if is_heading(text) or len(text) > 120:
            return False
        context = self._context
        name = re.sub(r"(?i)\(.*\)|\b(due|expires?)\b", "", without_dates(text)).strip()
        return bool(
            name
            and (
                context.find_elements(name)
                or context.find_elements(text)
                or is_period(text)
                or context.is_staff(text)
                or (text.isupper() and context.known.any_office(text))
            )
        )


def _is_data(text: str) -> bool:
    is_mark = read_status(text) and not is_heading(text)
    return bool(looks_dated(text) or is_number(text) or is_mark or len(text) > 60)


def _opens_with_a_date(row: Row) -> bool:
    cells, first = row.cells, row.cells[0]
    for cell in cells[:_OPENING_CELLS]:
        if is_date_cell(cell):
            is_merged = first == cells[-1] and cells.count(first) == len(cells)
            return not (is_merged or _is_a_label(first))
    return False


@lru_cache(maxsize=8192)
def _is_a_label(text: str) -> bool:
    return text.endswith(":") or is_heading(text)
