"""Every visible cell has one state, and what is stored is what the counted cells say."""

import random
from datetime import date

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

from drilltrack.readers.formats.files import MAX_TABLE, read_file
from drilltrack.readers.table.cell_states import SheetPage
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Answers, UnansweredQuestions
from drilltrack.readers.table.tables import BadRows
from drilltrack.service.exchange.importing import import_log
from drilltrack.service.session import Caller
from tests.readers.samples import all_samples, kind_of, name_of
from tests.support import credited

NAMES = ["Ana Muñoz", "Lee Park", "Sam O'Neil", "Kira Tran"]
ELEMENTS = {"Tornado": "tornado", "Flash Flood": "flash-flood", "Blizzard": "blizzard"}
NOT_DATES = ["X", "N/A", "mil leave", "Not started", "#REF!", "3/4/2099", None, None]
FIRST_PAGE = SheetPage()
TYPED_DATE = date(2026, 12, 1)


def try_import(cli, path, answers, page=FIRST_PAGE):
    """Return the reading, and whether the import went through. Bad rows are left out."""
    caller = Caller(cli.database, "tester", lambda notice: None)
    upload, options = read_file(path, MAX_TABLE), TableOptions(answers=answers, show=page)
    try:
        import_log(caller, upload, "DMX", options, dry_run=True, create_drills=True)
    except UnansweredQuestions as questions:
        return questions.reading, False
    except BadRows:
        pass
    saved = import_log(caller, upload, "DMX", options, skip_bad=True, create_drills=True)
    return saved.reading, True


def states_of(reading):
    pairs = [
        ((name, str(address)), state)
        for name, sheet in reading.cells.sheets.items()
        for address, state in sheet
    ]
    assert len(dict(pairs)) == len(pairs) == sum(reading.cells.counts().values())
    return dict(pairs)


def visible_cells(path):
    """The cells with a value, a fill or a comment, by a reader other than the product's."""
    found = set()
    for sheet in openpyxl.load_workbook(path):
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            is_colored = cell.fill.fill_type and cell.fill.fgColor.rgb[2:] != "FFFFFF"
            if (
                str(cell.value if cell.value is not None else "").strip()
                or is_colored
                or cell.comment
            ):
                found.add((sheet.title, cell.coordinate))
    return found


class MadeUpSheet:
    """A workbook with random contents and looks, and the meaning of each cell that gives credit."""

    def __init__(self, seed, path):
        self.rng = random.Random(seed)
        book = openpyxl.Workbook()
        self.sheet = book.active
        #: The person and element of each cell that may have a date.
        self.slots = {}
        self.sheet.append(["Drill tracker 2026"])
        self.sheet.append([])
        self.rng.choice([self.people_down, self.people_across, self.row_per_person])()
        for address in self.slots:
            self.decorate(self.sheet[address])
        self.sheet["E1"].fill = PatternFill("solid", fgColor="00B0F0")
        self.sheet["G2"].comment = Comment("Ask Dave", "Lee")
        book.save(path)

    def value(self, others=NOT_DATES):
        if self.rng.random() < 0.7:
            return date(2026, self.rng.randint(1, 11), self.rng.randint(1, 28))
        return self.rng.choice(others)

    def add_row(self, cells, slots):
        self.sheet.append(cells)
        for column, slot in slots.items():
            self.slots[self.sheet.cell(self.sheet.max_row, column).coordinate] = slot

    def people_down(self):
        self.sheet.append(["Name", *ELEMENTS])
        for name in NAMES:
            slots = {n: (name, element) for n, element in enumerate(ELEMENTS.values(), start=2)}
            self.add_row([name, *(self.value() for _ in slots)], slots)

    def people_across(self):
        self.sheet.append(["Drill", *NAMES])
        for title, element in ELEMENTS.items():
            slots = {n: (name, element) for n, name in enumerate(NAMES, start=2)}
            self.add_row([title, *(self.value() for _ in slots)], slots)

    def row_per_person(self):
        self.sheet.append(["Name", "Drill", "Date completed"])
        for name in NAMES:
            for title, element in ELEMENTS.items():
                day = self.value(["Not started", "#REF!", "3/4/2099", None])
                self.add_row([name, title, day], {3: (name, element)})

    def decorate(self, cell):
        if self.rng.random() < 0.2:
            cell.fill = PatternFill("solid", fgColor=self.rng.choice(["92D050", "FF5050"]))
        if self.rng.random() < 0.1:
            cell.comment = Comment("Ask about this", "Lee")
        if self.rng.random() < 0.1:
            cell.font = Font(strike=True)


@pytest.mark.parametrize("seed", range(40))
def test_a_random_sheet_with_random_answers(staffed, tmp_path, seed):
    path = tmp_path / "tracker.xlsx"
    made = MadeUpSheet(seed, path)
    rng, sheet, visible = made.rng, made.sheet, visible_cells(path)
    given = {}
    for address in rng.sample([a for a in made.slots if sheet[a].value], 2):
        given[f"cell {address}"] = rng.choice(["not-held", "ignore", str(TYPED_DATE)])

    is_saved = False
    while not is_saved:
        assert credited(staffed) == {}
        reading, is_saved = try_import(staffed, path, as_answers(given))
        states = states_of(reading)
        assert states.keys() == visible
        waited_on = {key for state in states.values() for key in state.questions}
        assert waited_on == {(question.kind, question.subject) for question in reading.questions}
        for question in reading.questions:
            assert question.subject not in given
            typed = (
                [str(TYPED_DATE)] if question.subject.startswith("cell") and question.takes else []
            )
            choices = [*question.options, *typed] if question.kind == "means" else []
            given[question.subject] = rng.choice(choices or [question.guess])

    expected = {}
    for address, (name, element) in made.slots.items():
        cell, answer = sheet[address], given.get(f"cell {address}")
        day = TYPED_DATE if answer == str(TYPED_DATE) else cell.value
        is_counted = (state := states.get((sheet.title, address))) and state.state == "counted"
        assert bool(is_counted) == (isinstance(day, date) and should_count(cell, answer, given))
        if is_counted:
            expected.setdefault(("DMX", str(day), element), set()).add(name)
    assert credited(staffed) == expected


def as_answers(given):
    columns = {subject: answer for subject, answer in given.items() if subject in NAMES}
    return Answers(columns, {s: answer for s, answer in given.items() if s not in columns})


def should_count(cell, answer, given):
    """Whether a cell with a date counts, going by its looks and the answers."""
    if answer not in (None, "held"):
        return answer == str(TYPED_DATE)
    color = cell.fill.fgColor.rgb[2:] if cell.fill.fill_type else "no color"
    about_color = [answer for subject, answer in given.items() if color in subject]
    is_struck_out = cell.font.strike and given.get("struck through") != "held"
    return "not-held" not in about_color and not is_struck_out


@pytest.mark.parametrize(
    "path", [path for path in all_samples() if kind_of(path) == "log"][::3], ids=name_of
)
def test_a_sample_in_any_layout(staffed, path):
    answers, is_saved = Answers(), False
    while not is_saved:
        reading, is_saved = try_import(staffed, path, answers)
        for question in reading.questions:
            answers = answers.with_answer(question.kind, question.subject, question.guess)
    if path.suffix == ".xlsx":
        assert states_of(reading).keys() >= visible_cells(path)
    said = {}
    # Only the page that is shown has its details. No sample has more than one page to a sheet.
    for position, name in enumerate(reading.cells.sheets):
        reading, _ = try_import(staffed, path, answers, SheetPage(position))
        for _, state in reading.cells.sheets[name]:
            assert bool(state.drills) == (state.state == "counted")
            for office, drill in state.drills:
                for element in drill.elements:
                    people = said.setdefault((office, str(drill.date), element), set())
                    people.update(person.name for person in drill.people)
    assert credited(staffed) == said
