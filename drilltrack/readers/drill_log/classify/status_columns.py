"""Finds the columns that say whether a row counts."""

import re

from drilltrack.core.text import words
from drilltrack.readers.drill_log.classify.column_draft import ColumnDraft
from drilltrack.readers.drill_log.classify.layout_draft import LayoutDraft
from drilltrack.readers.drill_log.layout import CELLS
from drilltrack.readers.lexicon import fragment_regex, phrases, word_regex, word_set
from drilltrack.readers.table.reading import HELD, IGNORE, NOT_HELD, Question, quoted
from drilltrack.readers.values.status import (
    is_number,
    is_plain_yes_or_no,
    mentions_completion,
    read_status,
)

_DOUBT = "looks like attendance or a status. Does it say whether the drill was done?"
_OPTIONS = ("status", "notes")
_STATUS = fragment_regex("status_columns.status")
_OTHER_MATTERS = word_regex("status_columns.other_matters")
_KINDS = word_regex("status_columns.kinds")
_DONE = fragment_regex("status_columns.done")
_EVERY_DRILL = word_regex("status_columns.every_drill")
_UNFINISHED = word_regex("status_columns.unfinished")
_LETTERS = word_set("status_columns.letters")
_ALL_LETTERS = _LETTERS | word_set("status_columns.other_letters")
#: A form's question, but not "Did you attend?" or "Was the drill held?".
_OTHER_QUESTION = re.compile(
    rf"{phrases('status_columns.questions').pattern} (?!{phrases('status_columns.you').pattern}\b"
    rf"|(?:{phrases('status_columns.subjects').pattern} )+{phrases('status_columns.held').pattern})"
)
#: With this many cells that all say "No", a column is probably not about whether drills were held.
_FEWEST_NOES = 3
#: How many words two headings must start with to count as parts of one question.
_OPENING_WORDS = 2


def find_statuses(draft: LayoutDraft) -> None:
    for column in draft.free:
        field = column.hint.field
        if field == "real-event" or (field == "signature" and _is_list_by_person(draft)):
            column.take(field)
        elif field in ("void", "absent") and (_has_verdicts(column) or column.hint.is_exact):
            column.take("void")
        elif _is_about_something_else(column):
            continue
        elif draft.having(CELLS) and not _is_plainly_a_status(column):
            _ask_beside_grid(draft, column)
        elif _sums_up_drills(draft, column):
            column.take(IGNORE, "assumed")
        else:
            _take_or_ask(draft, column)


def _take_or_ask(draft: LayoutDraft, column: ColumnDraft) -> None:
    if column.is_named("status", "date") and not draft.has_dates(column):
        # A Status column that no one has filled in says nothing. An empty Done column does.
        if column.cells or not _STATUS.search(column.plain_heading):
            column.take("status")
        else:
            _ask_on_first_no(column)
    elif _is_likely_a_status(draft, column):
        column.take("status", "assumed")
    elif _has_attendance_letters(column) or _could_rule_out_a_row(column):
        is_all_no = len(column.cells) >= _FEWEST_NOES and _says_only(column, NOT_HELD)
        is_other = is_all_no or _OTHER_QUESTION.match(column.plain_heading)
        draft.ask(column, _DOUBT, "notes" if is_other else "status", _OPTIONS)
    elif _has_verdicts(column) or not column.cells:
        _ask_on_first_no(column)


def _ask_beside_grid(draft: LayoutDraft, column: ColumnDraft) -> None:
    """Ask about a column such as "Complete?" if each row of the grid is one day's drill.

    In any other grid, such a column only sums up the row.
    """
    if draft.having("date") and _could_rule_out_a_row(column):
        is_sum = not _asks_if_held(column) or _EVERY_DRILL.search(column.plain_heading)
        draft.ask(column, _DOUBT, "notes" if is_sum else "status", _OPTIONS)


def _ask_on_first_no(column: ColumnDraft) -> None:
    """Prepare the question to ask if a row past the sample says "No" in a column."""
    doubt = f"{quoted(column.label)} {_DOUBT}"
    column.status_question = Question("column", column.label, doubt, "status", _OPTIONS)


def _is_list_by_person(draft: LayoutDraft) -> bool:
    return bool(draft.having("person", "last-name")) and not draft.having(CELLS)


def _is_about_something_else(column: ColumnDraft) -> bool:
    heading = column.plain_heading
    if column.hint.field in ("aside", "role", "partner", "signature"):
        return True
    is_about_the_kind = _KINDS.search(heading) and not _DONE.search(heading)
    return bool(is_about_the_kind or _OTHER_MATTERS.search(heading))


def _is_plainly_a_status(column: ColumnDraft) -> bool:
    is_headed = column.hint.field == "status" and bool(_STATUS.search(column.plain_heading))
    return is_headed and _has_verdicts(column)


def _is_likely_a_status(draft: LayoutDraft, column: ColumnDraft) -> bool:
    if not _has_verdicts(column) or _OTHER_QUESTION.match(column.plain_heading):
        return False
    # A bare yes or no means nothing without its heading.
    if column.only(is_plain_yes_or_no) and not _asks_if_held(column):
        return False
    # Columns whose headings start alike are more likely a grid that was not recognized.
    openings = [words(other.heading)[:_OPENING_WORDS] for other in draft.having("status")]
    return words(column.heading)[:_OPENING_WORDS] not in openings


def _sums_up_drills(draft: LayoutDraft, column: ColumnDraft) -> bool:
    """Return whether a column has only progress, such as "Incomplete", beside a grid of dates."""
    drills = [each for each in draft.having(CELLS) if "elements" in each.facts]
    against = (text for text in column.cells if read_status(text) != HELD)
    is_dated = len(drills) > 1 and any(map(draft.has_dates, drills))
    return is_dated and all(map(_UNFINISHED.fullmatch, against))


def _asks_if_held(column: ColumnDraft) -> bool:
    return column.hint.field in ("status", "people") or mentions_completion(column.plain_heading)


def _has_verdicts(column: ColumnDraft) -> bool:
    """Return whether a column's cells are yes and no, or words such as "Done" and "Absent"."""
    if column.only(is_plain_yes_or_no):
        return True
    return column.mostly(read_status) and not column.mostly(is_number)


def _has_attendance_letters(column: ColumnDraft) -> bool:
    return _LETTERS <= {text.lower() for text in column.cells} <= _ALL_LETTERS


def _could_rule_out_a_row(column: ColumnDraft) -> bool:
    """Return whether some row would not count if a column were the status."""
    has_blank_for_no = column.has_gaps and not column.has_any(is_number)
    return _has_verdicts(column) and (has_blank_for_no or not _says_only(column, HELD))


def _says_only(column: ColumnDraft, status: str) -> bool:
    return column.only(lambda text: read_status(text) == status)
