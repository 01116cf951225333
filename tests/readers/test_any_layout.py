"""One set of drills, written in random layouts, headings and spellings."""

import csv
import random
from datetime import date

import pytest

from tests.support import credited, guesses, workbook

NAMES = ["Ana Muñoz", "Lee Park", "Sam O'Neil", "Kira Tran"]
ELEMENTS = {
    "tornado": ["Tornado", "TOR", "tornado drill", "2026 Tornado Drill", "WES case: Tornado"],
    "flash-flood": ["Flash Flood", "FFW", "FLASH FLOODING", "Flash Flood Exercise"],
    "evacuation": ["Evacuation", "Building Evacuation", "Fire Drill"],
    "lan-failure": ["LAN Failure", "Local Area Network (LAN) Failure", "Network failure drill"],
}
HEADINGS = {
    "date": ["Date", "Date Completed", "When did you do it?", "Day", "Completed on", "Fecha"],
    "element": ["Drill", "Type of drill", "Which drill?", "Course title", "Topic", "Thing"],
    "person": ["Name", "Your name", "Employee", "Forecaster", "Who", "Met on duty"],
}
DATES = [
    "%Y-%m-%d",
    "%m/%d/%Y",
    "%m/%d/%y",
    "%b %d, %Y",
    "%d-%b-%Y",
    "%A, %B %d, %Y",
    "%m/%d/%Y 14:05",
]


class Author:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.drills = {
            element: (
                date(2026, rng.randint(1, 11), rng.randint(1, 28)),
                rng.sample(NAMES, rng.randint(1, 3)),
            )
            for element in rng.sample(list(ELEMENTS), rng.randint(2, 4))
        }
        self.heading = {field: rng.choice(words) for field, words in HEADINGS.items()}
        self.element = {element: rng.choice(words) for element, words in ELEMENTS.items()}
        self.date_form, self.name_form, self.check_mark = (
            rng.choice(DATES),
            rng.randrange(6),
            rng.choice(["X", "✓", "Yes", "1"]),
        )

    def day(self, day):
        return day.strftime(self.date_form)

    def name(self, name):
        given, family = name.split()
        address = f"{given}.{family}@example.gov".lower().replace("ñ", "n").replace("'", "")
        return [
            name,
            f"{family}, {given}",
            name.upper(),
            f"{given[0]}. {family}",
            f"{name} (Met)",
            address,
        ][self.name_form]

    def headings(self, *fields):
        return [self.heading[field] for field in fields]

    def row_per_drill(self):
        rows = [
            [self.day(day), self.element[e], "; ".join(map(self.name, who))]
            for e, (day, who) in self.drills.items()
        ]
        return self.shuffled([[*self.headings("date", "element"), "Participants"], *rows])

    def row_per_person(self):
        status, yes, no = self.rng.choice(
            [
                ("Status", "Completed", "Not started"),
                ("Attended?", "Y", "N"),
                ("There", "Present", "Absent"),
            ]
        )
        rows = [
            [self.day(day), self.element[e], self.name(name), yes if name in who else no]
            for e, (day, who) in self.drills.items()
            for name in NAMES
        ]
        return self.shuffled([[*self.headings("date", "element", "person"), status], *rows])

    def dates_by_person(self):
        cells = {
            name: [self.day(day) if name in who else "" for day, who in self.drills.values()]
            for name in NAMES
        }
        header = [self.heading["person"], *map(self.element.get, self.drills)]
        return [header, *([self.name(name), *cells[name]] for name in NAMES)]

    def dates_by_element(self):
        [_, *elements], *rows = self.dates_by_person()
        return list(map(list, zip([self.heading["element"], *elements], *rows, strict=True)))

    def check_marks_by_drill(self):
        rows = [
            [
                self.day(day),
                self.element[e],
                *(self.check_mark if name in who else "" for name in NAMES),
            ]
            for e, (day, who) in self.drills.items()
        ]
        return [[*self.headings("date", "element"), *map(self.name, NAMES)], *rows]

    def check_marks_by_person(self):
        days, elements, *rows = map(list, zip(*self.check_marks_by_drill(), strict=True))
        return [[self.heading["person"], *elements[1:]], ["Date", *days[1:]], *rows]

    def sign_ins(self):
        return [
            row
            for e, (day, who) in self.drills.items()
            for row in (
                ["Drill:", self.element[e]],
                ["Date:", self.day(day)],
                [],
                ["Name", "Agency"],
                *([self.name(name), "NWS"] for name in who),
                [],
            )
        ]

    def shuffled(self, rows):
        order = self.rng.sample(range(len(rows[0])), len(rows[0]))
        return [[row[column] for column in order] for row in rows]

    def write(self):
        layouts = (
            self.row_per_drill,
            self.row_per_person,
            self.dates_by_person,
            self.dates_by_element,
            self.check_marks_by_drill,
            self.check_marks_by_person,
            self.sign_ins,
        )
        rows = self.rng.choice([[], [["Drill log 2026"], []]]) + self.rng.choice(layouts)()
        if self.rng.random() < 0.5:
            return workbook("log.xlsx", {"Sheet1": rows})
        with open("log.csv", "w", newline="", encoding="utf-8") as file:  # noqa: PTH123
            csv.writer(file).writerows(rows)
        return "log.csv"


@pytest.mark.parametrize("seed", range(60))
def test_each_import_gives_that_set_or_asks_with_guesses_that_do(staffed, seed):
    author = Author(seed)
    path = author.write()
    first = staffed("import --office DMX", path, code=None)
    if first.exit_code:
        assert credited(staffed) == {}
        assert "question" in first.stderr
        staffed("import --office DMX", path, *guesses(first.stderr))
    expected = {("DMX", str(day), e): set(who) for e, (day, who) in author.drills.items()}
    assert credited(staffed) == expected
