"""Answers that point at one cell, row or column of a file: "cell H18", "row 4" or "column C".

Other answers are about a text, wherever it appears. These are about a place, so they are remembered
only for copies of the same file, and only while `places.py` can find that place again.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.sheet_changes import sheet_name
from drilltrack.core.text import count, some
from drilltrack.readers.formats.sheets import (
    MAX_COLUMNS,
    Address,
    Row,
    Sheet,
    column_letter,
    column_number,
    make_row,
)
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.places import Description, Places, Spot, digest
from drilltrack.readers.table.reading import (
    CHANGES,
    DUE,
    EXCUSED,
    FORGET,
    HEADER,
    HELD,
    IGNORE,
    NOT_HELD,
    Meaning,
    Question,
    Reading,
    as_word,
    subject_of,
)
from drilltrack.readers.values.dates import is_only_day_first, read_date

T = TypeVar("T")

ROW_ANSWERS = (HELD, NOT_HELD, HEADER, DUE, CHANGES, IGNORE)
#: Any other answer about a cell is the text to read in its place.
CELL_ANSWERS = (HELD, NOT_HELD, EXCUSED, IGNORE)

#: Without one of these answers, a cell could give credit that the user had ruled out.
_WITHHOLDING = (NOT_HELD, EXCUSED, IGNORE, DUE)
_CHECKED = "checked"
_PLACE = re.compile(
    r"(?i)(?:cell ([a-z]{1,3})(\d{1,7})|row (\d{1,7})|column ([a-z]{1,3}))(?: on (.+))?"
)


class PointedAnswers:
    """The answers about the places in one file. `sheets` has the file as if it had been edited."""

    def __init__(self, file_name: str, sheets: Sequence[Sheet], reading: Reading) -> None:
        self._reading = reading
        self._names_sheets = len(sheets) > 1
        self._file = digest(sheet_name(file_name))
        self._answers: dict[str | None, dict[Spot, str]] = {sheet.name: {} for sheet in sheets}
        #: The subject and key of each earlier answer that withheld credit and has lost its place.
        self._lost: list[tuple[str, str]] = []
        self._about_file: dict[str, str | None] = {}
        given = [each for answer in reading.unmatched for each in self._spots(answer, sheets)]
        self.sheets = [
            self._take_up(sheet, {spot: answer for on, spot, answer in given if on is sheet})
            for sheet in sheets
        ]
        self._ask_about_lost_answers(sheets)

    def subject(self, sheet: Sheet, row: int | None, column: int | None) -> str:
        """Return the subject of an answer about a cell, a whole row or a whole column."""
        return place_subject(sheet.name if self._names_sheets else None, row, column)

    def has_any(self, sheet: Sheet) -> bool:
        return bool(self._answers[sheet.name])

    def about_cell(self, sheet: Sheet, address: Address) -> str | None:
        return self._answers[sheet.name].get(Spot(*address))

    def about_row(self, sheet: Sheet, row: Row) -> str | None:
        """Return the answer about a row of the file. A sideways sheet's rows have none."""
        answers = self._answers[sheet.name]
        return answers.get(Spot(row.number, None)) if answers and not sheet.is_transposed else None

    def about_column(self, sheet: Sheet, row: Row, column: int) -> str | None:
        """Return the answer about the column of the file that one of a row's cells is in."""
        if sheet.is_transposed:
            return None
        spots = (Spot(None, address.column) for address in row.addresses([column]))
        return next(map(self._answers[sheet.name].get, spots), None)

    def verdict(self, sheet: Sheet, address: Address) -> str | None:
        """Return `HELD` or `NOT_HELD` if the user said whether a cell, or its record, counts.

        Giving a cell a new text also says that it counts.
        """
        answers = self._answers[sheet.name]
        if answer := answers.get(Spot(*address)):
            return NOT_HELD if answer in (NOT_HELD, EXCUSED) else HELD
        about_row = answers.get(Spot(address.row, None))
        return about_row if about_row in (HELD, NOT_HELD) else None

    def follows_ignored_row(self, sheet: Sheet, row: Row) -> bool:
        answers = self._answers[sheet.name]
        return bool(answers) and answers.get(Spot(row.number - 1, None)) == IGNORE

    def about_this_file(self, subject: str, read: Callable[[str], T], *basis: object) -> T | None:
        """Return an answer that is remembered only for this file, and while `basis` is the same."""
        if subject not in self._about_file:
            key = json.dumps([self._file, "", digest(subject, basis)])
            self._about_file[subject] = self._settle(subject, key, read)
        value = self._about_file[subject]
        return None if value is None else read(value)

    def _settle(self, subject: str, key: str, read: Callable[[str], object]) -> str | None:
        """Return the new answer about a subject if it is valid, or else the one under `key`."""

        def checked(value: str) -> str:
            read(value)
            return value

        reading = self._reading
        if not reading.has_answer("means", subject):
            if value := reading.pointed.get(key):
                reading.use_pointed(Meaning("means", subject, value, "remembered"))
            return value
        reading.pointed.pop(key, None)
        if value := reading.answer("means", subject, checked):
            reading.use_pointed(Meaning("means", subject, value, "answered"))
            reading.pointed[key] = value
        return value

    def _spots(
        self, answer: Meaning, sheets: Sequence[Sheet]
    ) -> Iterator[tuple[Sheet, Spot, Meaning]]:
        """Yield the sheet and spot that an answer points at, if it is that kind of answer."""
        match = _PLACE.fullmatch(answer.subject)
        if not match or answer.kind != "means":
            return
        letters, number = match[1] or match[4], match[2] or match[3]
        spot = Spot(int(number) if number else None, column_number(letters) if letters else None)
        if spot.column is None and as_word(answer.value) not in (*ROW_ANSWERS, FORGET):
            raise UserError(
                f'"{answer.value}" is not a valid answer about {answer.subject}. '
                f"Choose from: {', '.join(ROW_ANSWERS)}."
            )
        if self._names_sheets and not match[5]:
            example = f"{answer.subject} on {sheets[0].name}"
            raise UserError(f'The file has several sheets. Say which one, as in "{example}".')
        for sheet in sheets if (spot.column or 0) < MAX_COLUMNS else ():
            if not match[5] or Reading.is_same(match[5], sheet.name or ""):
                yield sheet, spot, answer

    def _take_up(self, sheet: Sheet, given: dict[Spot, Meaning]) -> Sheet:
        """Find where the sheet's answers apply, remember them, and return the edited sheet."""
        reading, scope = self._reading, [self._file, digest(sheet.name)]
        earlier = [key for key in reading.pointed if json.loads(key)[:2] == scope]
        if not (given or earlier):
            return sheet
        rows = list(sheet.rows)
        places = Places(rows, sheet.appearance)
        found = dict(filter(None, (self._find_earlier(key, sheet, places) for key in earlier)))
        found |= {spot: answer for spot, answer in given.items() if places.has(spot)}
        for spot, answer in found.items():
            reading.use_pointed(answer)
            if (value := _value_for(spot, answer.value)) != FORGET:
                self._answers[sheet.name][spot] = value
                # A row that was left out stays out when it is edited, but one that counts may not.
                is_cell = spot.row is not None and spot.column is not None
                description = places.describe(spot, with_contents=is_cell or value == HELD)
                reading.pointed[json.dumps([*scope, answer.subject, description])] = value
        edited = (self._edited(sheet, row) for row in rows)
        return sheet._replace(rows=[row for row in edited if row])

    def _find_earlier(self, key: str, sheet: Sheet, places: Places) -> tuple[Spot, Meaning] | None:
        _, _, subject, fields = json.loads(key)
        description, value = Description(*fields), self._reading.pointed[key]
        if not (spot := places.find(description)):
            self._note_lost(key)
            return None
        del self._reading.pointed[key]
        if description.contents and description.contents != places.contents(spot):
            self._reading.remark(
                f"The earlier answer about {subject} was dropped, as it has changed."
            )
            return None
        return spot, Meaning("means", self.subject(sheet, *spot), value, "remembered")

    def _note_lost(self, key: str) -> None:
        """The answer stays saved, since this may be another month's file with a similar name."""
        _, _, subject, fields = json.loads(key)
        is_about_a_column = not Description(*fields).matches
        if is_about_a_column or self._reading.pointed[key] in _WITHHOLDING:
            self._lost.append((subject, key))

    def _ask_about_lost_answers(self, sheets: Sequence[Sheet]) -> None:
        known = {"", *(digest(sheet.name) for sheet in sheets)}
        for key in self._reading.pointed:
            file, sheet, *_ = json.loads(key)
            if file == self._file and sheet not in known:
                self._note_lost(key)
        subject = f"earlier answers {digest(sorted(key for _, key in self._lost))}"
        if self._lost and not self._reading.choice("means", subject, (_CHECKED,)):
            places = some([place for place, _ in self._lost])
            doubt = (
                f"This file has changed too much to use {count(len(self._lost), 'earlier answer')} "
                f"about what does not count ({places}). "
                "Have you checked that the right cells count?"
            )
            self._reading.ask(Question("means", subject, doubt, _CHECKED, (_CHECKED,)))

    def _edited(self, sheet: Sheet, row: Row) -> Row | None:
        answers = self._answers[sheet.name]
        if answers.get(Spot(row.number, None)) == IGNORE:
            self._mark_ignored(sheet, row.addresses())
            return None
        cells = list(row.cells)
        for (number, column), answer in answers.items():
            is_new_text = number == row.number and answer not in CELL_ANSWERS
            is_blanked = number in (row.number, None) and answer == IGNORE
            if column is None or not (is_new_text or is_blanked):
                continue
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = "" if answer == IGNORE else answer
            if answer == IGNORE:
                self._mark_ignored(sheet, row.addresses([column]))
            elif self._reading.cells:
                self._reading.cells.sheets[sheet.name].add(row.number, [column])
        return row if cells == row.cells else make_row(row.number, cells + [""] * row.padding)

    def _mark_ignored(self, sheet: Sheet, addresses: Iterable[Address]) -> None:
        self._reading.mark(sheet, addresses, CellState("unused", "You chose to ignore it"))


def is_place(subject: str) -> bool:
    return _PLACE.fullmatch(subject) is not None


def place_subject(sheet: str | None, row: int | None, column: int | None) -> str:
    """Return a subject such as "cell H18", "row 4 on Spring" or "column C"."""
    if column is None:
        place = f"row {row}"
    else:
        place = f"cell {Address(row, column)}" if row else f"column {column_letter(column)}"
    return subject_of(f"{place} on {sheet}" if sheet else place)


def _value_for(spot: Spot, answer: str) -> str:
    """Return an answer as one of the usual words, or else as the text that was typed."""
    word = as_word(answer)
    if spot.column is None or word in (*CELL_ANSWERS, FORGET):
        return word
    if is_only_day_first(answer):
        # Otherwise it would cast doubt on the order of the file's own dates.
        return read_date(answer, "day-first").isoformat()
    return answer.strip()
