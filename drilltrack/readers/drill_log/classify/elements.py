"""Finds the columns that say which drill each row is about."""

from drilltrack.readers.drill_log.classify.column_draft import ColumnDraft
from drilltrack.readers.drill_log.classify.layout_draft import LayoutDraft, first_passing
from drilltrack.readers.lexicon import word_regex
from drilltrack.readers.values.status import read_status

_DESK = word_regex("log_headings.desks")


def find_elements(draft: LayoutDraft) -> None:
    if draft.having("elements") or not (best := _best_column(draft)):
        return
    if _may_contradict_title(draft, best):
        doubt = (
            f'lists elements, but the title says "{draft.caption.elements}". '
            "Does this column say which drill was held?"
        )
        draft.ask(best, doubt, "notes", ("elements", "notes"))
        return
    for column in filter(best.is_sibling_of, draft.free):
        column.take("elements", None if column.hint.field == "elements" else "assumed")


def is_headed_as_elements(column: ColumnDraft) -> bool:
    # Central Region's §4.1 calls the element the "type of drill".
    return column.hint.field in ("elements", "type")


def _best_column(draft: LayoutDraft) -> ColumnDraft | None:
    find, guess = draft.context.find_elements, draft.context.elements.guess
    found = first_passing(
        [column for column in draft.free if _could_have_elements(draft, column)],
        lambda c: c.is_named("elements") and c.has_any(find),
        lambda c: is_headed_as_elements(c) and c.has_any(find),
        lambda c: not c.hint.field and c.mostly(find),
        lambda c: c.is_named("elements") and not c.mostly(draft.is_staff),
        lambda c: c.hint.field != "changes" and c.mostly(find),
        lambda c: (is_headed_as_elements(c) or not c.hint.field) and c.mostly(guess),
    )
    return min(found, key=lambda c: (not c.mostly(find), c.hint.rank, -c.share(find)), default=None)


def _could_have_elements(draft: LayoutDraft, column: ColumnDraft) -> bool:
    return not (
        draft.is_mostly_dates(column) or column.only(read_status) or _DESK.search(column.heading)
    )


def _may_contradict_title(draft: LayoutDraft, column: ColumnDraft) -> bool:
    """Return whether a column that is not clearly of elements differs from the title's drill."""
    find = draft.context.find_elements
    in_title = find(draft.caption.elements)
    differs = bool(in_title) and column.has_any(lambda text: find(text) != in_title)
    return differs and not (is_headed_as_elements(column) or column.only(find))
