"""Answers that point at one cell, row or column of a file: "cell H18", "row 4" or "column C".

Every other answer is about a text, wherever it appears. These are about a place, so they are
remembered only for the same file, and only while the place has the same contents.
"""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.sheet_changes import sheet_name
from drilltrack.core.text import count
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
from drilltrack.readers.table.reading import (
    CHANGES,
    DUE,
    EXCUSED,
    FORGET,
    HEADER,
    HELD,
    IGNORE,
    NOT_HELD,
    Kind,
    Meaning,
    Reading,
    as_word,
)

ROW_ANSWERS = (HELD, NOT_HELD, HEADER, DUE, CHANGES, IGNORE)
#: Any other answer about a cell is the text to read in its place.
CELL_ANSWERS = (HELD, NOT_HELD, EXCUSED, IGNORE)

_ROWS_THAT_IDENTIFY_A_COLUMN = 8
_PLACE = re.compile(
    r"(?i)(?:cell ([a-z]{1,3})(\d{1,7})|row (\d{1,7})|column ([a-z]{1,3}))(?: on (.+))?"
)
#: A row's number and a column. A whole row has no column, and a whole column has no row.
_Spot = tuple[int | None, int | None]


@dataclass
class _SheetAnswers:
    by_spot: dict[_Spot, str] = field(default_factory=dict)
    #: The user's new answers that have not been matched to the sheet yet, by row.
    waiting: dict[int | None, dict[int | None, Meaning]] = field(default_factory=dict)


class PointedAnswers:
    """Finds the places that the answers point at, as a file's rows are read."""

    def __init__(self, file_name: str, sheets: Sequence[Sheet], reading: Reading) -> None:
        self._reading = reading
        self._names_sheets = len(sheets) > 1
        self._answers = {sheet.name: _SheetAnswers() for sheet in sheets}
        self._file = _digest(sheet_name(file_name))
        #: The answers from earlier copies of this file, by their row's key and then their own.
        self._earlier: dict[str, dict[str, str]] = {}
        for key in list(reading.pointed):
            file, row_key, own_key = key.split(" ", 2)
            if file == self._file:
                self._earlier.setdefault(row_key, {})[own_key] = reading.pointed.pop(key)
        for answer in reading.unmatched:
            self._note_if_pointed(answer, sheets)

    def subject(self, sheet: Sheet, row: int | None, column: int | None) -> str:
        """Return the subject of an answer about a cell, a whole row or a whole column."""
        return place_subject(sheet.name if self._names_sheets else None, row, column)

    def has_any(self, sheet: Sheet) -> bool:
        """Return whether any answer points at the rows that have been read so far."""
        return bool(self._answers[sheet.name].by_spot)

    def about_cell(self, sheet: Sheet, address: Address) -> str | None:
        return self._answers[sheet.name].by_spot.get(address)

    def about_row(self, sheet: Sheet, row: Row) -> str | None:
        """Return the answer about a row of the file. A sideways sheet's rows have none."""
        if sheet.is_transposed:
            return None
        return self._answers[sheet.name].by_spot.get((row.number, None))

    def about_column(self, sheet: Sheet, row: Row, column: int) -> str | None:
        """Return the answer about the column of the file that one of a row's cells is in."""
        if sheet.is_transposed:
            return None
        by_spot = self._answers[sheet.name].by_spot
        return next((by_spot.get((None, each.column)) for each in row.addresses([column])), None)

    def verdict(self, sheet: Sheet, address: Address) -> str | None:
        """Return what was said of a cell, or else of its row: `HELD`, `NOT_HELD` or `EXCUSED`.

        Giving a cell a new text also says that it counts.
        """
        by_spot = self._answers[sheet.name].by_spot
        if answer := by_spot.get(address):
            return answer if answer in (NOT_HELD, EXCUSED) else HELD
        about_row = by_spot.get((address.row, None))
        return about_row if about_row in (HELD, NOT_HELD) else None

    def apply(self, sheet: Sheet) -> Sheet:
        """Return the sheet as if edited: without what is ignored, and with the new texts."""
        if self._earlier or self._answers[sheet.name].waiting:
            return sheet._replace(rows=self._edited_rows(sheet))
        return sheet

    def report_outdated(self) -> None:
        """Tell the user about earlier answers that matched nothing. Call it after the last row."""
        if outdated := sum(map(len, self._earlier.values())):
            self._reading.remark(
                f"{count(outdated, 'earlier answer')} about a cell, row or column could not be "
                "used, because that part of the sheet has changed."
            )

    def _note_if_pointed(self, answer: Meaning, sheets: Sequence[Sheet]) -> None:
        match = _PLACE.fullmatch(answer.subject)
        if not match or (answer.kind == "column") != bool(match[4]):
            return
        letters, number = match[1] or match[4], match[2] or match[3]
        row, column = int(number) if number else None, column_number(letters) if letters else None
        if column is not None and column >= MAX_COLUMNS:
            return
        if column is None and as_word(answer.value) not in (*ROW_ANSWERS, FORGET):
            raise UserError(
                f'"{answer.value}" is not a valid answer about {answer.subject}. '
                f"Choose from: {', '.join(ROW_ANSWERS)}."
            )
        if self._names_sheets and row and not match[5]:
            example = f"{answer.subject} on {sheets[0].name}"
            raise UserError(f'The file has several sheets. Say which one, as in "{example}".')
        for sheet in sheets:
            if not match[5] or Reading.is_same(match[5], sheet.name or ""):
                self._answers[sheet.name].waiting.setdefault(row, {})[column] = answer

    def _edited_rows(self, sheet: Sheet) -> Iterator[Row]:
        # A row is known by its first text, so that it is still found after others are inserted.
        seen, rest = Counter[str](), iter(sheet.rows)
        # A column is known by its letter and its first few cells, which include its heading.
        top = list(islice(rest, _ROWS_THAT_IDENTIFY_A_COLUMN))
        self._match(sheet, top, None, _digest(sheet.name))
        for row in chain(top, rest):
            first_text = row.texts[0]
            seen[first_text] += 1
            row_key = _digest(sheet.name, first_text, seen[first_text])
            self._match(sheet, [row], row.number, row_key)
            if edited := self._edited(sheet, row):
                yield edited

    def _match(self, sheet: Sheet, rows: list[Row], number: int | None, row_key: str) -> None:
        """Take up the answers about a row and its cells, or with no `number`, about the columns."""
        answers = self._answers[sheet.name]
        kind: Kind = "means" if number else "column"
        found: dict[int | None, Meaning] = {}
        earlier = self._earlier.get(row_key, {})
        for own_key, value in list(earlier.items()):
            column = int(own_key.split()[0]) if own_key[0].isdigit() else None
            if own_key == _own_key(sheet, rows, (number, column), value):
                del earlier[own_key]
                subject = self.subject(sheet, number, column)
                found[column] = Meaning(kind, subject, value, "remembered")
        for column, answer in (found | answers.waiting.pop(number, {})).items():
            self._reading.use_pointed(answer)
            word = as_word(answer.value)
            if word != FORGET:
                is_text = column is not None and word not in CELL_ANSWERS
                value = answers.by_spot[number, column] = answer.value.strip() if is_text else word
                own_key = _own_key(sheet, rows, (number, column), value)
                self._reading.pointed[f"{self._file} {row_key} {own_key}"] = value

    def _edited(self, sheet: Sheet, row: Row) -> Row | None:
        by_spot = self._answers[sheet.name].by_spot
        if by_spot.get((row.number, None)) == IGNORE:
            self._mark_ignored(sheet, row.addresses())
            return None
        cells = list(row.cells)
        for (number, column), answer in by_spot.items():
            if number != row.number or column is None or answer in (HELD, NOT_HELD, EXCUSED):
                continue
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = "" if answer == IGNORE else answer
            if answer == IGNORE:
                self._mark_ignored(sheet, row.addresses([column]))
            elif self._reading.cells:
                self._reading.cells.sheets[sheet.name].add(row.number, [column])
        return make_row(row.number, cells)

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
    return f"{place} on {sheet}" if sheet else place


def _own_key(sheet: Sheet, rows: list[Row], spot: _Spot, answer: str) -> str:
    """Return what must be unchanged for an answer to hold in the next copy of the sheet."""
    number, column = spot
    if column is None:
        # An edit may be the reason that a row should no longer count.
        return f"row {_digest(rows[0].cells if answer == HELD else ())}"
    looks = [Address(number, column).look_up(each) for each in sheet.appearance] if number else []
    return f"{column} {_digest([row.cell(column) for row in rows], looks)}"


def _digest(*contents: object) -> str:
    return hashlib.sha256(json.dumps(contents).encode()).hexdigest()[:16]
