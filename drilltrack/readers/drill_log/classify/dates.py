"""Finds the columns that say when each drill was held."""

from drilltrack.core.text import lookup_key
from drilltrack.readers.drill_log.classify.column_draft import ColumnDraft
from drilltrack.readers.drill_log.classify.layout_draft import (
    LayoutDraft,
    first_passing,
    with_best_heading,
)
from drilltrack.readers.drill_log.layout import CELLS, MAKE_UP
from drilltrack.readers.lexicon import vocabulary
from drilltrack.readers.table.reading import IGNORE
from drilltrack.readers.values.status import mentions_completion, mentions_plans, read_status

_PART_HEADINGS = vocabulary("log_headings.date_parts")
_MOST_DAYS_IN_A_MONTH = 31
_MOST_DIGITS_IN_A_COUNT = 2


def find_date(draft: LayoutDraft) -> None:
    if any(not column.is_of_later_days for column in draft.having("date")):
        return
    if parts := _date_parts(draft):
        for part, column in parts.items():
            column.take("date", "sure")
            column.date_part = part
    elif candidates := _candidates(draft):
        draft.take_best(candidates, "date")
    else:
        _take_timestamp(draft)


def ask_about_later_days(draft: LayoutDraft) -> None:
    """Ask about a second column of dates, such as "Make-up date"."""
    if not draft.having("date"):
        return
    for column in draft.free:
        if not (column.is_of_later_days and draft.is_mostly_dates(column)):
            continue
        if draft.having("absent"):
            doubt = "also has dates. Did the people who were absent do the drill on that date?"
            draft.ask(column, doubt, MAKE_UP, (MAKE_UP, "date", "notes"))
        else:
            doubt = "also has dates. If a row has one, is that when the drill was held?"
            draft.ask(column, doubt, "date", ("date", "notes"))


def ask_for_missing_date(draft: LayoutDraft) -> None:
    """If a block names drills but not when they were held, ask about any dates that it has."""
    has_date = draft.having("date", CELLS) or draft.caption.day
    if has_date or not (draft.having("elements") or draft.caption.elements):
        return
    if column := next(filter(draft.is_mostly_dates, draft.free), None):
        ask_if_date(draft, column, "date" if draft.having("status") else IGNORE)


def ask_if_date(draft: LayoutDraft, column: ColumnDraft, guess: str) -> None:
    doubt = "may not be when the drills were held. Should it be used as the date?"
    draft.ask(column, doubt, guess, ("date", IGNORE))


def _date_parts(draft: LayoutDraft) -> dict[str, ColumnDraft]:
    """Return the month, day and any year columns, if the date is spread over several."""
    by_heading = {lookup_key(column.heading): column for column in draft.free}
    parts: dict[str, ColumnDraft] = {}
    for part, headings in _PART_HEADINGS.items():
        if found := [by_heading[heading] for heading in headings if heading in by_heading]:
            parts[part] = found[0]
    is_spread = "month" in parts and "day" in parts and parts["day"].mostly(_is_a_day_number)
    return parts if is_spread else {}


def _candidates(draft: LayoutDraft) -> list[ColumnDraft]:
    def is_dated(column: ColumnDraft) -> bool:
        is_other = column.hint.field in ("aside", "stamp") or mentions_plans(column.heading)
        return draft.is_mostly_dates(column) and not is_other

    def is_headed(column: ColumnDraft) -> bool:
        # The heading "Date" is believed over mistyped cells, but not over check marks or counts.
        is_other = column.mostly(read_status) or column.only(_is_a_count)
        return column.is_named("date") and (not is_other or draft.has_dates(column))

    def is_of_completion(column: ColumnDraft) -> bool:
        has_dates = is_dated(column) or (is_headed(column) and draft.has_dates(column))
        return has_dates and mentions_completion(column.heading)

    return first_passing(
        [column for column in draft.free if not column.is_of_later_days],
        is_of_completion,
        lambda c: is_headed(c) and c.cells,
        lambda c: is_dated(c) and c.hint.field == "date",
        lambda c: is_dated(c) and c.hint.field in ("", "elements", "status"),
        is_headed,
    )


def _take_timestamp(draft: LayoutDraft) -> None:
    """Use the time that a form was sent as the date, for lack of a better one."""
    stamps = [c for c in draft.free if c.hint.field == "stamp" and draft.is_mostly_dates(c)]
    if stamps:
        best = with_best_heading(stamps)[0]
        best.take("date", "assumed")
        draft.context.reading.remark(
            f'The "{best.label}" column was used as the date of the drill.'
        )


def _is_a_day_number(text: str) -> bool:
    return text.isdigit() and int(text) <= _MOST_DAYS_IN_A_MONTH


def _is_a_count(text: str) -> bool:
    return text.isdigit() and len(text) <= _MOST_DIGITS_IN_A_COUNT
