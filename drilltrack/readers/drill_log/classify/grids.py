"""Finds the columns of a grid, where each is for one element, person, office or day."""

import re

from drilltrack.core.facts import Drill
from drilltrack.core.text import count, words
from drilltrack.readers.drill_log.classify.classifier import MAY_NOT_BE_HELD, ColumnClassifier
from drilltrack.readers.drill_log.classify.drafts import MOST, ColumnDraft
from drilltrack.readers.drill_log.headings import hint_of, is_heading, is_period
from drilltrack.readers.drill_log.layout import CELLS, PEOPLE
from drilltrack.readers.formats.sheets import column_letter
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
_QUALIFIERS = re.compile(
    r"(?i)\b(due|deadline|expir\w+|exp|next|target|sched\w*|planned|assigned|last)\b"
)


class GridFinder:
    """Finds one block's grid columns, and the status or notes columns that go with each."""

    def __init__(self, classifier: ColumnClassifier, has_element: bool) -> None:
        """`has_element` if a title says which drill the block is of."""
        self._classifier = classifier
        self._context = classifier.context
        self._has_element = has_element

    def take_answered(self) -> None:
        for column in self._classifier.having(CELLS):
            _make_grid_column(column)

    def find_elements_across(self) -> None:
        classifier, context = self._classifier, self._context
        hinted = (column for column in classifier.free if column.hint.field in ("elements", "type"))
        if classifier.having("elements") or any(c.mostly(context.find_elements) for c in hinted):
            return
        for column in self._candidates:
            if name := self._element_name(column):
                is_plain = context.known.rulebook.find(column.parts[-1])
                if is_plain or self._is_of_marks(column) or column.mostly(classifier.is_staff):
                    column.facts["elements"] = name
        self._take([column for column in self._candidates if column.facts])

    def find_others_across(self) -> None:
        """People, offices, days or quarters across the top."""
        classifier = self._classifier
        marked = list(filter(self._is_of_marks, self._candidates))
        for column in marked:
            names = [_subject(part) for part in column.parts if not is_heading(part)]
            if person := next(filter(classifier.is_staff, names), None):
                column.facts["people"] = person
            elif office := next(filter(None, map(self._context.office_in, names)), None):
                column.facts["office"] = office
        self._find_unlisted_people(marked)
        days = [
            c for c in marked if c.parts and looks_dated(c.parts[0]) and not classifier.dated(c)
        ]
        periods = [c for c in marked if is_period(c.heading) or is_month(c.heading)]
        periods = [c for c in periods if classifier.dated(c) or not _field_beside(c)]
        if len(periods) < 2 or any(column.is_named("date") for column in classifier.free):
            periods = []
        found = [column for column in marked if column.facts or column in days]
        if not found and any(map(classifier.dated, periods)):
            found = periods
        self._take(found)

    def ask_about_unknown_headings(self) -> None:
        """In a grid, dates or check marks under an unknown heading are drills of something."""
        classifier, elements = self._classifier, self._context.elements
        is_grid = any("elements" in column.facts for column in classifier.columns)
        has_subject = classifier.having("elements", CELLS) or self._has_element
        if not is_grid and (has_subject or not classifier.having(*PEOPLE)):
            return
        has_ticks = is_grid and not any(map(classifier.dated, classifier.having(CELLS)))
        ones_are_ticks = any("1" in column.cells for column in classifier.having(CELLS))
        for column in self._candidates:
            is_dated = classifier.dated(column) >= MOST
            is_count = column.share(is_number) and not (
                ones_are_ticks and set(column.cells) <= {"0", "1"}
            )
            is_ticked = has_ticks and column.mostly(read_status) and not is_count
            is_other = column.hint.field in _NOT_DRILLS or column.is_named(*Drill.texts)
            if (
                not (column.parts and (is_dated or is_ticked))
                or is_other
                or mentions_plans(column.heading)
            ):
                continue
            name = without_dates(column.parts[0]) or column.heading
            if elements.answered(name) is not None:
                column.facts["elements"] = name
                self._take([column])
                continue
            cells = count(len(column.cells), "date" if is_dated else "check mark")
            where = f" (column {column_letter(column.index)}, {cells})"
            question = elements.question(name, where)
            if self._context.creates_drills:
                guess = NEW if question.guess == IGNORE else question.guess
                question = question._replace(guess=guess, options=(NEW, IGNORE))
            column.question = self._context.reading.ask(question)
            column.take(IGNORE, "unsure")

    def find_what_each_has_beside_it(self) -> None:
        """A Status, say, that is named for a drill or comes again with each, is that one's."""
        classifier, cells = self._classifier, self._classifier.having(CELLS)
        others = classifier.having("", "status", "notes", "type", "people", "person")
        kinds = {column: _field_beside(column) for column in others if column.parts}
        for column, kind in kinds.items():
            alike = [c for c in kinds if c.parts[-1] == column.parts[-1] or kinds[c] == kind]
            if kind and len(cells) > 1 and not column.about:
                column.about = self._named_in(column, cells) or _in_turn(column, alike, cells)
            if column.about and not column.field:
                column.take(kind, "assumed")

    def _named_in(self, column: ColumnDraft, cells: list[ColumnDraft]) -> ColumnDraft | None:
        named, own = (
            set(self._context.elements.guess(column.heading)),
            set(words(column.heading)),
        )
        fitting = [
            cell
            for cell in cells
            if named == set(cell.facts.get("elements", "").split(" + "))
            or set() < set(words(cell.heading)) - {"date"} < own
        ]
        return fitting[0] if len(fitting) == 1 else None

    @property
    def _candidates(self) -> list[ColumnDraft]:
        """To say that a grid's column is "date" is to say that its dates are those of drills."""
        return [column for column in self._classifier.having("", "date") if not column.about]

    def _find_unlisted_people(self, marked: list[ColumnDraft]) -> None:
        """Guests, or everyone if there is no staff list."""
        classifier = self._classifier
        asked = [c for c in marked if _subject(c.heading) != c.heading]
        if any("people" in column.facts for column in asked) or (
            len(asked) > 1 and all(looks_like_a_name(_subject(c.heading)) for c in asked)
        ):
            for column in (c for c in asked if _could_be_a_person(_subject(c.heading))):
                column.facts["people"] = _subject(column.heading)
        others = (column for column in classifier.free if column not in marked)
        has_people = any(c.hint.field in PEOPLE or c.mostly(classifier.is_staff) for c in others)
        if has_people or not (classifier.having("elements") or self._has_element):
            return
        named = [
            c for c in marked if not (c.facts or c.hint.field) and _could_be_a_person(c.heading)
        ]
        if len(named) > 1 or any(column.facts for column in marked):
            for column in named:
                column.facts["people"] = column.heading

    def _take(self, found: list[ColumnDraft]) -> None:
        classifier = self._classifier
        done = [column for column in found if not mentions_plans(column.heading)]
        # Under one heading there may be a column of dates, and another of initials or scores.
        dated = [column.facts for column in done if classifier.dated(column)]
        done = [c for c in done if classifier.dated(c) or not c.facts or c.facts not in dated]
        subjects = [dict(column.facts) for column in done]
        for column in found:
            is_ahead = mentions_plans(column.heading)
            days = _days_in_heading(column)
            # "Tornado (due 3/1)" has its due date in the heading, and the days held below.
            if (
                column.field == "date"
                or column in done
                or (is_ahead and days and classifier.dated(column))
            ):
                _make_grid_column(column)
            elif is_ahead and self._has_marks(column) and column.facts not in subjects:
                classifier.ask(column, MAY_NOT_BE_HELD, IGNORE, "date", IGNORE)
            elif is_ahead or classifier.dated(column) or not _field_beside(column):
                column.take(IGNORE, "sure")
            else:
                column.about = next(each for each in done if each.facts == column.facts)

    def _element_name(self, column: ColumnDraft) -> str:
        for part in reversed(column.parts):
            name = without_dates(part)
            if not name or is_heading(part) or hint_of(name).field == "role":
                continue
            if self._context.elements.answered(name) is not None:
                return name
            forms = (_subject(name), name, _QUALIFIERS.sub("", name), name.partition("(")[0])
            if named := next(filter(None, map(self._context.find_elements, forms)), None):
                return " + ".join(named.elements)
        return ""

    def _has_marks(self, column: ColumnDraft) -> bool:
        return bool(column.share(lambda text: read_status(text) != NOT_HELD))

    def _is_of_marks(self, column: ColumnDraft) -> bool:
        is_marks = column.mostly(lambda text: read_status(text) or len(text) <= 3)
        return is_marks or not column.cells or self._classifier.dated(column) > 0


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


def _is_status(column: ColumnDraft) -> bool:
    is_headed = re.search(r"(?i)\b(status|attended|present|done|completed?)\W*$", column.heading)
    return bool(column.cells and (is_headed or column.share(read_status) == 1)) and not (
        column.mostly(is_number)
    )


def _field_beside(column: ColumnDraft) -> str:
    """What a column would be, if it told of one of the grid's."""
    field = column.field or (hint_of(column.parts[-1]).field if column.parts else "")
    if field in ("type", "people", "person"):
        return field
    if _is_status(column):
        return "status"
    return field if field in ("notes", "status") else ""


def _in_turn(
    column: ColumnDraft, alike: list[ColumnDraft], cells: list[ColumnDraft]
) -> ColumnDraft | None:
    """Its own among `cells`, if it and those like it alternate with them."""
    before = [sum(cell.index < each.index for cell in cells) for each in alike]
    if len(alike) < 2 or len(set(before)) < len(alike):
        return None
    position = before[alike.index(column)]
    if before[0]:
        return cells[position - 1]
    return cells[position] if before == list(range(len(cells))) else None


def _subject(heading: str) -> str:
    """What a form's grid question is about: "Who came? [Lee Park]", or "Who came?.Lee Park"."""
    match = re.search(r"\[(.+)\]|[?:]\W*(\w.*)", heading)
    return (match[1] or match[2]) if match else heading


def _could_be_a_person(heading: str) -> bool:
    is_other = mentions_plans(heading) or mentions_completion(heading) or is_period(heading)
    return not is_other and bool(INITIALS.fullmatch(heading) or looks_like_a_name(heading))
