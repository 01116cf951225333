"""Finds the columns that say who took part, and who was absent."""

from drilltrack.core.facts import Drill
from drilltrack.core.text import words
from drilltrack.readers.drill_log.classify.column_draft import MOST, ColumnDraft
from drilltrack.readers.drill_log.classify.layout_draft import LayoutDraft, first_passing
from drilltrack.readers.drill_log.layout import CELLS
from drilltrack.readers.lexicon import fragment_regex, phrases, word_set
from drilltrack.readers.table.reading import IGNORE
from drilltrack.readers.values.days import looks_dated
from drilltrack.readers.values.names import looks_like_a_name
from drilltrack.readers.values.status import is_number, read_status

_OUT = phrases("log_headings.out")
_OTHERS = word_set("log_headings.others")
_SUPERVISOR = fragment_regex("log_headings.supervisors")
_NAME_PARTS = ("first-name", "last-name")
#: Running, checking or signing for a drill is not taking part in it.
_NOT_PARTICIPANTS = ("role", "aside", "signature")
_MOST_WORDS_IN_A_NAME = 3


def find_people(draft: LayoutDraft) -> None:
    _find_absentees_and_emails(draft)
    if draft.having("last-name"):
        return
    is_answered = bool(draft.having("people"))
    candidates = list(filter(_could_have_participants, draft.free))
    if not _take_name_parts(candidates):
        best = _best_column(draft, candidates)
        if best and (best.hint.field or not is_answered):
            _take_with_siblings(draft, best, candidates)
    if not is_answered:
        _check_remaining(draft, [column for column in candidates if not column.field])


def ask_about_names_in_headings(draft: LayoutDraft) -> None:
    for column in draft.free:
        if any(map(draft.is_staff, column.parts)) and not column.hint.field:
            doubt = "has a name as its heading. Does it list who took part?"
            draft.ask(column, doubt, IGNORE, ("people", IGNORE))


def _find_absentees_and_emails(draft: LayoutDraft) -> None:
    for column in draft.free:
        field = column.hint.field
        lists_who_was_out = _OUT.matches(column.heading) and column.mostly(draft.is_staff)
        has_emails = field == "email" or (not field and column.mostly(lambda text: "@" in text))
        if lists_who_was_out or (field == "absent" and _could_have_names(column)):
            column.take("absent")
        elif has_emails and not (draft.having("email") or _SUPERVISOR.search(column.heading)):
            column.take("email")


def _could_have_names(column: ColumnDraft) -> bool:
    others = column.share(lambda text: read_status(text) or is_number(text) or looks_dated(text))
    return others <= MOST


def _could_have_participants(column: ColumnDraft) -> bool:
    is_other = column.is_named(*Drill.texts) or column.hint.field in _NOT_PARTICIPANTS
    return _could_have_names(column) and not is_other


def _take_name_parts(candidates: list[ColumnDraft]) -> bool:
    """Take the first and last names, unless there is a list of people. Return whether they were."""
    parts = {column.hint.field: column for column in candidates if column.hint.field in _NAME_PARTS}
    has_list = any(column.hint.field == "people" and column.cells for column in candidates)
    if has_list or len(parts) < len(_NAME_PARTS):
        return False
    for field, column in parts.items():
        column.take(field)
    return True


def _best_column(draft: LayoutDraft, candidates: list[ColumnDraft]) -> ColumnDraft | None:
    def is_headed(column: ColumnDraft) -> bool:
        return column.hint.field in ("people", "person")

    is_grid_of_people = draft.having(CELLS) and not draft.having("office")
    found = first_passing(
        candidates,
        lambda c: is_headed(c) and c.has_any(draft.is_staff),
        lambda c: c.mostly(draft.is_staff),
        lambda c: is_headed(c) and (c.hint.is_exact or c.mostly(looks_like_a_name)),
        lambda c: c.hint.field == "last-name",
        # A grid's first column may have no heading.
        lambda c: is_grid_of_people and c.index == 0 and c.mostly(looks_like_a_name),
    )
    return min(
        found, key=lambda c: (not c.cells, c.hint.field != "people", c.hint.rank), default=None
    )


def _take_with_siblings(
    draft: LayoutDraft, best: ColumnDraft, candidates: list[ColumnDraft]
) -> None:
    """Take a column of names, any like "Name 2", and any with no heading that it spills into."""
    for column in candidates:
        if not column.parts and column.index > best.index and column.mostly(draft.is_staff):
            column.take("people")
        elif column.is_sibling_of(best):
            column.take("people" if column.hint.field == "people" else "person")


def _check_remaining(draft: LayoutDraft, remaining: list[ColumnDraft]) -> None:
    """Take or ask about the other columns that have names."""
    taken = [column.cells for column in draft.having("people", "person")]
    for column in remaining:
        if column.hint.field == "person":
            # A form's Name is only who sent it, unless the list is of "Others who took part".
            if any(_OTHERS.intersection(words(c.heading)) for c in draft.having("people")):
                column.take("person")
        elif column.hint.field not in _NAME_PARTS and column.cells not in taken:
            _ask_if_also_participants(draft, column)


def _ask_if_also_participants(draft: LayoutDraft, column: ColumnDraft) -> None:
    if column.mostly(draft.is_staff) or (column.is_named("people") and column.cells):
        # One name to a row, beside lists of names, is more likely whoever was in charge.
        is_beside_lists = any(other.has_any(_is_a_list) for other in draft.having("people"))
        guess = "notes" if is_beside_lists and not column.has_any(_is_a_list) else "people"
        doubt = "also has names. Did these people take part in the drill?"
        draft.ask(column, doubt, guess, ("people", "notes"))


def _is_a_list(text: str) -> bool:
    return len(words(text)) > _MOST_WORDS_IN_A_NAME
