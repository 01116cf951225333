"""Finds the columns of a grid, where each is for one element, person, office or day."""

import re

from drilltrack.core.facts import Drill
from drilltrack.core.text import count
from drilltrack.readers.drill_log.classify.column_draft import ColumnDraft
from drilltrack.readers.drill_log.classify.dates import ask_if_date
from drilltrack.readers.drill_log.classify.elements import is_headed_as_elements
from drilltrack.readers.drill_log.classify.grid_details import detail_field
from drilltrack.readers.drill_log.classify.layout_draft import LayoutDraft
from drilltrack.readers.drill_log.headings import hint_of, is_heading, is_period
from drilltrack.readers.drill_log.layout import CELLS, PEOPLE
from drilltrack.readers.formats.sheets import column_letter
from drilltrack.readers.lexicon import word_regex
from drilltrack.readers.table.reading import IGNORE, NEW, NOT_HELD
from drilltrack.readers.values.days import is_month, looks_dated, split_dates, without_dates
from drilltrack.readers.values.names import INITIALS, looks_like_a_name
from drilltrack.readers.values.status import (
    is_number,
    mentions_completion,
    mentions_plans,
    read_status,
)

_NOT_DRILLS = ("aside", "stamp", "date", "status", "absent")
_QUALIFIERS = word_regex("grids.qualifiers")
_FORM_SUBJECT = re.compile(r"\[(.+)\]|[?:]\W*(\w.*)")
#: A cell this short may be a check mark or someone's initials.
_LONGEST_MARK = 3


def take_answered_columns(draft: LayoutDraft) -> None:
    for column in draft.having(CELLS):
        _make_grid_column(column)


def find_elements_across(draft: LayoutDraft) -> None:
    """Find a column for each element, unless the elements are listed down one column."""
    context, headed = draft.context, filter(is_headed_as_elements, draft.free)
    if draft.having("elements") or any(column.mostly(context.find_elements) for column in headed):
        return
    for column in _candidates(draft):
        if name := _element_name(draft, column):
            is_exact = context.known.rulebook.find(column.parts[-1])
            if is_exact or _has_marks_or_dates(draft, column) or column.mostly(draft.is_staff):
                column.facts["elements"] = name
    _take(draft, [column for column in _candidates(draft) if column.facts])


def find_others_across(draft: LayoutDraft) -> None:
    """Find a column for each person, office, day or part of the year."""
    marked = [column for column in _candidates(draft) if _has_marks_or_dates(draft, column)]
    for column in marked:
        names = [_subject(part) for part in column.parts if not is_heading(part)]
        if person := next(filter(draft.is_staff, names), None):
            column.facts["people"] = person
        elif office := next(filter(None, map(draft.context.office_in, names)), None):
            column.facts["office"] = office
    _find_people_in_form_questions(marked)
    _find_unlisted_people(draft, marked)
    found = [column for column in marked if column.facts or _is_for_a_day(draft, column)]
    _take(draft, found or _periods(draft, marked))


def ask_about_unknown_headings(draft: LayoutDraft) -> None:
    """Ask which drill it is, for each column of dates or check marks with an unknown heading."""
    has_elements_across = any("elements" in column.facts for column in draft.columns)
    names_drills = draft.having("elements", CELLS) or draft.caption.elements
    if not has_elements_across and (names_drills or not draft.having(*PEOPLE)):
        return
    grid = draft.having(CELLS)
    # Beside dates, a check mark is often about something else. It is asked about only when each
    # column is going to be one of the office's drills.
    may_be_a_drill = draft.context.creates_drills or not any(map(draft.has_dates, grid))
    for column in filter(_could_head_a_drill, _candidates(draft)):
        is_checked = has_elements_across and may_be_a_drill and _has_check_marks(column, grid)
        if is_checked or draft.is_mostly_dates(column):
            _ask_which_drill(draft, column)


def _candidates(draft: LayoutDraft) -> list[ColumnDraft]:
    # The answer "date" for a grid's column only means that its dates are those of drills.
    return [column for column in draft.having("", "date") if not column.about]


def _element_name(draft: LayoutDraft, column: ColumnDraft) -> str:
    """Return the elements in the lowest line of a heading that names any, or else ""."""
    for part in reversed(column.parts):
        name = without_dates(part)
        if not name or is_heading(part) or hint_of(name).field == "role":
            continue
        if draft.context.elements.answered(name) is not None:
            return name
        spellings = (_subject(name), name, _QUALIFIERS.sub("", name), name.partition("(")[0])
        if named := next(filter(None, map(draft.context.find_elements, spellings)), None):
            return " + ".join(named.elements)
    return ""


def _find_people_in_form_questions(marked: list[ColumnDraft]) -> None:
    """Find the guests in a form's questions, such as "Who came? [Lee Park]"."""
    subjects = {c: _subject(c.heading) for c in marked if _subject(c.heading) != c.heading}
    has_staff = any("people" in column.facts for column in subjects)
    if has_staff or (len(subjects) > 1 and all(map(looks_like_a_name, subjects.values()))):
        for column, subject in subjects.items():
            if _could_be_a_person(subject):
                column.facts["people"] = subject


def _find_unlisted_people(draft: LayoutDraft, marked: list[ColumnDraft]) -> None:
    """Find the headings that name guests, or anyone if there is no staff list."""
    others = (column for column in draft.free if column not in marked)
    has_people_down = any(c.hint.field in PEOPLE or c.mostly(draft.is_staff) for c in others)
    if has_people_down or not (draft.having("elements") or draft.caption.elements):
        return
    named = [c for c in marked if not (c.facts or c.hint.field) and _could_be_a_person(c.heading)]
    if len(named) > 1 or any(column.facts for column in marked):
        for column in named:
            column.facts["people"] = column.heading


def _is_for_a_day(draft: LayoutDraft, column: ColumnDraft) -> bool:
    return bool(column.parts) and looks_dated(column.parts[0]) and not draft.has_dates(column)


def _periods(draft: LayoutDraft, marked: list[ColumnDraft]) -> list[ColumnDraft]:
    """Return the columns such as "Q1" and "Q2", if they are where the block has its dates."""
    if any(column.is_named("date") for column in draft.free):
        return []
    headed = [c for c in marked if is_period(c.heading) or is_month(c.heading)]
    periods = [c for c in headed if draft.has_dates(c) or not detail_field(c)]
    return periods if len(periods) > 1 and any(map(draft.has_dates, periods)) else []


def _could_head_a_drill(column: ColumnDraft) -> bool:
    is_other = column.hint.field in _NOT_DRILLS or column.is_named(*Drill.texts)
    return bool(column.parts) and not (is_other or mentions_plans(column.heading))


def _has_check_marks(column: ColumnDraft, grid: list[ColumnDraft]) -> bool:
    """Return whether a column has check marks. 1 and 0 are counts, unless the grid has 1s too."""
    is_like_grid = set(column.cells) <= {"0", "1"} and any("1" in other.cells for other in grid)
    return column.mostly(read_status) and (is_like_grid or not column.has_any(is_number))


def _ask_which_drill(draft: LayoutDraft, column: ColumnDraft) -> None:
    context, name = draft.context, without_dates(column.parts[0]) or column.heading
    if context.elements.answered(name) is not None:
        column.facts["elements"] = name
        _take(draft, [column])
        return
    where = f" (column {column_letter(column.index)}, {count(len(column.cells), 'filled cell')})"
    question = context.elements.question(name, where)
    if context.creates_drills:
        guess = NEW if question.guess == IGNORE else question.guess
        question = question._replace(guess=guess, options=(NEW, IGNORE))
    column.question = context.reading.ask(question)
    column.take(IGNORE, "unsure")


def _take(draft: LayoutDraft, found: list[ColumnDraft]) -> None:
    """Make the grid from the columns that record what was done, and classify the rest."""
    done = _records_of_drills(draft, found)
    subjects = [dict(column.facts) for column in done]
    for column in found:
        is_plan, has_dates = mentions_plans(column.heading), draft.has_dates(column)
        # "Tornado (due 3/1)" has its due date in the heading, and the days held below.
        is_under_due_date = is_plan and has_dates and _days_in_heading(column)
        if column.field == "date" or column in done or is_under_due_date:
            _make_grid_column(column)
        elif is_plan and column.facts not in subjects and column.has_any(_may_mean_done):
            ask_if_date(draft, column, IGNORE)
        elif is_plan or has_dates or not detail_field(column):
            column.take(IGNORE, "sure")
        else:
            column.about = next(each for each in done if each.facts == column.facts)


def _records_of_drills(draft: LayoutDraft, found: list[ColumnDraft]) -> list[ColumnDraft]:
    """Leave out the plans, and the initials or scores that share a heading with some dates."""
    done = [column for column in found if not mentions_plans(column.heading)]
    dated = [column.facts for column in done if draft.has_dates(column)]
    return [c for c in done if draft.has_dates(c) or not c.facts or c.facts not in dated]


def _make_grid_column(column: ColumnDraft) -> None:
    """Take a column for the grid. A date in its heading is when it was held, or when it is due."""
    column.take(CELLS, column.confidence)
    if days := _days_in_heading(column):
        if mentions_plans(column.heading):
            column.due = days[0]
        else:
            column.facts["date"] = days[0]


def _days_in_heading(column: ColumnDraft) -> list[str]:
    return [day for part in column.parts for day in split_dates(part)[0]]


def _has_marks_or_dates(draft: LayoutDraft, column: ColumnDraft) -> bool:
    """Return whether a column's cells suit a grid. An empty column does."""
    has_marks = column.mostly(lambda text: read_status(text) or len(text) <= _LONGEST_MARK)
    return has_marks or not column.cells or draft.has_dates(column)


def _may_mean_done(text: str) -> bool:
    return read_status(text) != NOT_HELD


def _subject(heading: str) -> str:
    """Return "Lee Park" for a form's "Who came? [Lee Park]" or "Who came?.Lee Park"."""
    match = _FORM_SUBJECT.search(heading)
    return (match[1] or match[2]) if match else heading


def _could_be_a_person(heading: str) -> bool:
    is_other = mentions_plans(heading) or mentions_completion(heading) or is_period(heading)
    return not is_other and bool(INITIALS.fullmatch(heading) or looks_like_a_name(heading))
