"""Assigns each field to the column that fits it best, judging by both headings and cells."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill
from drilltrack.core.text import lookup_key, words
from drilltrack.readers.drill_log.classify.drafts import MOST, ColumnDraft
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import CELLS, DATE_PARTS, MAKE_UP
from drilltrack.readers.formats.sheets import column_letter
from drilltrack.readers.table.reading import IGNORE, NOT_HELD, Question
from drilltrack.readers.values.days import looks_dated
from drilltrack.readers.values.names import is_job, looks_like_a_name
from drilltrack.readers.values.status import (
    is_number,
    mentions_completion,
    mentions_plans,
    read_status,
)

Test = Callable[[ColumnDraft], object]

MAY_NOT_BE_HELD = "may not be when the drills were held. Should it be used as the date?"
#: "Radar" is a desk as well as an element.
_DESK = re.compile(r"(?i)\b(position|role|desk|duty)\b")


class ColumnClassifier:
    """Assigns fields to the columns of one block.

    Each `find` method tries its tests in order, and uses the first one that a free column passes.
    """

    def __init__(
        self, columns: list[ColumnDraft], context: ImportContext, epoch: date, office: str
    ) -> None:
        self.columns = columns
        self.context = context
        self._epoch = epoch
        self._offices = [office]

    def having(self, *fields: str) -> list[ColumnDraft]:
        return [column for column in self.columns if column.field in fields]

    @property
    def free(self) -> list[ColumnDraft]:
        return self.having("")

    def dated(self, column: ColumnDraft) -> float:
        # A bare number is a date only under a heading that leads one to expect it.
        expects = column.hint.field in ("date", "stamp") or self.context.find_elements(
            column.heading
        )
        return column.share(lambda text: looks_dated(text, self._epoch if expects else None))

    def is_staff(self, text: str) -> bool:
        return any(self.context.is_staff(text, office) for office in self._offices)

    def ask(self, column: ColumnDraft, doubt: str, guess: str, *options: str) -> None:
        """Reading goes on with the guess, so that all the questions come at once."""
        letter = column_letter(column.index)
        name = f'"{column.heading}" (column {letter})' if column.heading else f"Column {letter}"
        text = f"{name} {doubt}"
        column.question = self.context.reading.ask(
            Question("column", column.label, text, guess, options)
        )
        column.take(guess, "unsure")

    def find_offices(self) -> None:
        office_in = self.context.office_in
        if not self.having("office"):
            found = _first_of(
                [
                    column
                    for column in self.free
                    if column.is_named("office") or _is_about_an_office(column)
                ],
                lambda column: (
                    column.share(office_in) or (column.hint.is_exact and not column.cells)
                ),
                # "Station" may be a desk, but a misspelled office must not pass for a note.
                lambda column: (
                    re.search(r"(?i)office|wfo", column.heading) and column.hint.is_exact
                ),
            )
            self._take_best(found, "office")
        for column in self.free:
            if column.hint.field == "partner":
                if not self.having("partner") and (
                    column.hint.is_exact or column.mostly(office_in)
                ):
                    column.take("partner")
            elif self._names_offices(column) and not self.having("office"):
                if column.index == 0 and not column.share(self.is_staff):
                    column.take("office")
                elif column.share(self._is_another_office):
                    self.ask(
                        column,
                        "lists offices. Are they the offices that held the drills, or partners?",
                        "office",
                        "office",
                        "partner",
                        "notes",
                    )
        for column in self.having("office"):
            self._offices += list(dict.fromkeys(filter(None, map(office_in, column.cells))))[:5]

    def find_elements(self, in_title: str) -> None:
        def named(column: ColumnDraft) -> float:
            return column.share(self.context.find_elements)

        def is_hinted(column: ColumnDraft) -> bool:
            # Central Region's §4.1 calls the element the "type of drill".
            return column.hint.field in ("elements", "type")

        if self.having("elements"):
            return
        found = _first_of(
            [
                c
                for c in self.free
                if self.dated(c) < MOST and c.share(read_status) < 1 and not _DESK.search(c.heading)
            ],
            lambda c: c.is_named("elements") and named(c),
            lambda c: is_hinted(c) and named(c),
            lambda c: not c.hint.field and named(c) >= MOST,
            lambda c: c.is_named("elements") and not c.mostly(self.is_staff),
            lambda c: c.hint.field != "changes" and named(c) >= MOST,
            lambda c: (is_hinted(c) or not c.hint.field) and c.mostly(self.context.elements.guess),
        )
        if found:
            best = min(found, key=lambda c: (named(c) < MOST, c.hint.rank, -named(c)))
            titled = self.context.find_elements(in_title)
            differs = titled and best.share(lambda text: self.context.find_elements(text) != titled)
            if differs and not is_hinted(best) and named(best) < 1:
                doubt = (
                    f'lists elements, but the title says "{in_title}". '
                    "Does this column say which drill was held?"
                )
                self.ask(best, doubt, "notes", "elements", "notes")
                return
            for column in filter(best.is_sibling_of, self.free):
                column.take("elements", None if column.hint.field == "elements" else "assumed")

    def set_aside_spare_columns(self) -> None:
        """Deal with what stands apart from a table, such as a legend or a drop-down menu's list."""
        last_headed = max((c.index for c in self.columns if c.parts), default=len(self.columns))
        past_header = self.columns[last_headed + 1 :]
        gap = next((c.index for c in past_header if not c.cells), len(self.columns))
        for column in (c for c in self.free if c.index > gap and c.cells):
            if self.having(CELLS):
                column.take(IGNORE, "assumed")
                self.context.reading.remark(
                    f"The text in {column.label} was not used, because it is outside the grid."
                )
            elif column.share(lambda text: read_status(text) == NOT_HELD):
                doubt = "is set apart from the table. Does it say whether each row was done?"
                self.ask(column, doubt, IGNORE, "status", "notes", IGNORE)

    def find_people(self) -> None:
        self._find_addresses_and_absentees()
        is_answered = bool(self.having("people"))
        if self.having("last-name"):
            return
        usable = [c for c in self.free if self._could_name(c) and not c.is_named(*Drill.texts)]
        # Whoever runs or checks a drill has not thereby done it.
        usable = [c for c in usable if c.hint.field not in ("role", "aside", "signature")]
        halves = {c.hint.field: c for c in usable if c.hint.field in ("first-name", "last-name")}
        has_list = any(column.hint.field == "people" and column.cells for column in usable)
        if len(halves) == 2 and not has_list:
            for field, half in halves.items():
                half.take(field)
        elif (best := self._best_for_people(usable)) and not (is_answered and not best.hint.field):
            for column in usable:
                is_spill = (
                    not column.parts and column.index > best.index and self._has_staff(column)
                )
                if is_spill or column.is_sibling_of(best):
                    column.take("people" if column.hint.field == "people" or is_spill else "person")
        named = [column.cells for column in self.having("people", "person")]
        for column in (column for column in usable if not (column.field or is_answered)):
            if column.hint.field == "person" and any(map(_is_of_others, self.having("people"))):
                column.take("person")
                continue
            # Beside a list of those who took part, a form's Name is only who sent it.
            is_other = column.hint.field not in ("person", *halves) and column.cells not in named
            if is_other and (
                self._has_staff(column) or (column.is_named("people") and column.cells)
            ):
                # One name to a row, beside lists of them, is more likely whoever was in charge.
                has_lists = any(c.share(_is_a_list) for c in self.having("people"))
                guess = "notes" if has_lists and not column.share(_is_a_list) else "people"
                doubt = "also has names. Did these people take part in the drill?"
                self.ask(column, doubt, guess, "people", "notes")

    def find_date(self) -> None:
        def is_dated(column: ColumnDraft) -> bool:
            is_other = column.hint.field in ("aside", "stamp") or mentions_plans(column.heading)
            return self.dated(column) >= MOST and not is_other

        def is_headed(column: ColumnDraft) -> bool:
            """ "Date" is believed over cells that are wrong, but not over check marks or counts."""
            is_other = column.mostly(read_status) or column.share(_is_a_count) == 1
            return column.is_named("date") and (not is_other or self.dated(column) > 0)

        if not all(c.is_of_later_days for c in self.having("date")) or self._find_date_in_parts():
            return
        found = _first_of(
            [column for column in self.free if not column.is_of_later_days],
            lambda c: (
                (is_dated(c) or (is_headed(c) and self.dated(c))) and mentions_completion(c.heading)
            ),
            lambda c: is_headed(c) and c.cells,
            lambda c: is_dated(c) and c.hint.field == "date",
            lambda c: is_dated(c) and c.hint.field in ("", "elements", "status"),
            is_headed,
        )
        stamps = [c for c in self.free if c.hint.field == "stamp" and self.dated(c) >= MOST]
        if found:
            self._take_best(found, "date")
        elif stamps:
            best = min(stamps, key=lambda column: column.hint.rank)
            best.take("date", "assumed")
            self.context.reading.remark(
                f'The "{best.label}" column was used as the date of the drill.'
            )

    def _find_date_in_parts(self) -> bool:
        parts = {lookup_key(column.heading): column for column in self.free}
        day = parts.get("day") or parts.get("date")
        if not (day and "month" in parts and day.mostly(lambda t: t.isdigit() and int(t) < 32)):
            return False
        for part, column in zip(DATE_PARTS, (parts["month"], day, parts.get("year")), strict=True):
            if column:
                column.take("date", "sure")
                column.date_part = part
        return True

    def ask_about_later_days(self) -> None:
        for column in self.free if self.having("date") else ():
            if not (column.is_of_later_days and self.dated(column) >= MOST):
                continue
            if self.having("absent"):
                doubt = "also has dates. Did the people who were absent do the drill on that date?"
                self.ask(column, doubt, MAKE_UP, MAKE_UP, "date", "notes")
            else:
                doubt = "also has dates. If a row has one, is that when the drill was held?"
                self.ask(column, doubt, "date", "date", "notes")

    def ask_for_date(self) -> None:
        """When the only dates are of what was due, or of something else."""
        if column := next((column for column in self.free if self.dated(column) >= MOST), None):
            guess = "date" if self.having("status") else IGNORE
            self.ask(column, MAY_NOT_BE_HELD, guess, "date", IGNORE)

    def ignore_positions(self) -> None:
        """Keep each person's job title out of the notes on a grid's drills."""
        for column in self.free if self.having(CELLS) and self.having("person") else ():
            if column.mostly(is_job):
                column.take(IGNORE, "assumed")

    def find_type_and_texts(self) -> None:
        for field in ("type", *Drill.texts):
            fitting = [
                c for c in self.free if c.is_named(field) or c.hint.field == field == "changes"
            ]
            best = min((column.hint.rank for column in fitting), default=None)
            for column in (column for column in fitting if column.hint.rank == best):
                if field != "type" or not self.having("type"):
                    column.take(field)

    def ask_about_names_in_headings(self) -> None:
        for column in (
            c for c in self.free if any(map(self.is_staff, c.parts)) and not c.hint.field
        ):
            self.ask(
                column,
                "has a name as its heading. Does it list who took part?",
                IGNORE,
                "people",
                IGNORE,
            )

    def _find_addresses_and_absentees(self) -> None:
        for column in self.free:
            field = column.hint.field
            is_of_those_out = words(column.heading) in (["out"], ["away"]) and self._has_staff(
                column
            )
            if is_of_those_out or (field == "absent" and self._could_name(column)):
                column.take("absent")
            elif field == "email" or (not field and column.mostly(lambda text: "@" in text)):
                is_another_s = re.search(r"(?i)superv|manager", column.heading)
                if not (self.having("email") or is_another_s):
                    column.take("email")

    def _best_for_people(self, usable: list[ColumnDraft]) -> ColumnDraft | None:
        def is_hinted(column: ColumnDraft) -> bool:
            return column.hint.field in ("people", "person")

        # With no heading at all, the names stand in a grid's first column.
        found = _first_of(
            usable,
            lambda c: is_hinted(c) and c.share(self.is_staff),
            self._has_staff,
            lambda c: is_hinted(c) and (c.hint.is_exact or c.mostly(looks_like_a_name)),
            lambda c: c.hint.field == "last-name",
            lambda c: (
                c.index == 0
                and self.having(CELLS)
                and c.mostly(looks_like_a_name)
                and not self.having("office")
            ),
        )
        return min(
            found, key=lambda c: (not c.cells, c.hint.field != "people", c.hint.rank), default=None
        )

    def _has_staff(self, column: ColumnDraft) -> bool:
        return column.mostly(self.is_staff)

    def _could_name(self, column: ColumnDraft) -> bool:
        return (
            column.share(lambda text: read_status(text) or is_number(text) or looks_dated(text))
            <= MOST
        )

    def _names_offices(self, column: ColumnDraft) -> bool:
        if column.share(self.context.known.any_office) == 1:
            return True
        return column.share(self.context.office_in) == 1 and not (
            column.share(self.is_staff) or column.share(self.context.find_elements)
        )

    def _is_another_office(self, text: str) -> bool:
        with suppress(UserError):
            return self.context.office_in(text) != self.context.known.office(self._offices[0])
        return True

    def _take_best(self, fitting: list[ColumnDraft], field: str) -> None:
        rank = min((column.hint.rank for column in fitting), default=None)
        best = [column for column in fitting if column.hint.rank == rank]
        if any(column.cells != best[0].cells for column in best):
            doubt = (
                f'and "{best[1].label}" both look like the {field}. Is the first one the {field}?'
            )
            self.ask(best[0], doubt, field, field, "notes")
        elif best:
            best[0].take(field)


def _is_about_an_office(column: ColumnDraft) -> bool:
    """As "Which office held it?" is. With gaps, it may as well be a partner."""
    is_headed = re.search(r"(?i)\b(office|wfo)\b", column.heading)
    return bool(is_headed) and column.hint.field != "partner" and not column.has_gaps


def _is_of_others(column: ColumnDraft) -> bool:
    return not {"other", "others", "additional", "else", "also"}.isdisjoint(words(column.heading))


def _is_a_count(text: str) -> bool:
    return len(text) < 3 and text.isdigit()


def _is_a_list(text: str) -> bool:
    return len(words(text)) > 3


def _first_of(columns: list[ColumnDraft], *tests: Test) -> list[ColumnDraft]:
    passing: Iterable[list[ColumnDraft]] = (list(filter(test, columns)) for test in tests)
    return next(filter(None, passing), [])
