"""Finds the columns of the office that held each drill, and of its partner."""

from drilltrack.readers.drill_log.classify.column_draft import ColumnDraft
from drilltrack.readers.drill_log.classify.layout_draft import LayoutDraft, first_passing
from drilltrack.readers.lexicon import fragment_regex, word_regex

_OFFICE_WORD = word_regex("log_headings.offices")
_OFFICE_FRAGMENT = fragment_regex("log_headings.offices")
#: How many of a column's offices have their staff lists searched for the block's names.
_MOST_STAFF_LISTS = 5


def find_offices(draft: LayoutDraft) -> None:
    office_in = draft.context.office_in
    if not draft.having("office"):
        draft.take_best(_headed_as_offices(draft), "office")
    for column in draft.free:
        if column.hint.field == "partner":
            if not draft.having("partner") and (column.hint.is_exact or column.mostly(office_in)):
                column.take("partner")
        elif _has_only_offices(draft, column) and not draft.having("office"):
            _take_or_ask(draft, column)
    for column in draft.having("office"):
        offices = dict.fromkeys(filter(None, map(office_in, column.cells)))
        draft.offices += list(offices)[:_MOST_STAFF_LISTS]


def _headed_as_offices(draft: LayoutDraft) -> list[ColumnDraft]:
    return first_passing(
        [column for column in draft.free if column.is_named("office") or _asks_for_office(column)],
        lambda c: c.has_any(draft.context.office_in) or (c.hint.is_exact and not c.cells),
        # "Station" may be a desk, but a misspelled office must not pass for a note.
        lambda c: c.hint.is_exact and _OFFICE_FRAGMENT.search(c.heading),
    )


def _asks_for_office(column: ColumnDraft) -> bool:
    """Return whether a heading is like "Which office held it?". Gaps would suggest a partner."""
    is_headed = bool(_OFFICE_WORD.search(column.heading))
    return is_headed and column.hint.field != "partner" and not column.has_gaps


def _has_only_offices(draft: LayoutDraft, column: ColumnDraft) -> bool:
    context = draft.context
    if column.only(context.known.any_office):
        return True
    return column.only(context.office_in) and not (
        column.has_any(draft.is_staff) or column.has_any(context.find_elements)
    )


def _take_or_ask(draft: LayoutDraft, column: ColumnDraft) -> None:
    """Classify a column of offices whose heading does not say what they did."""
    if column.index == 0 and not column.has_any(draft.is_staff):
        column.take("office")
    elif not column.only(lambda text: draft.context.names_office(text, draft.caption.office)):
        doubt = "lists offices. Are they the offices that held the drills, or partners?"
        draft.ask(column, doubt, "office", ("office", "partner", "notes"))
