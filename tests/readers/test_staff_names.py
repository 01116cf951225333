"""Nicknames, short names, and answers about them."""

from datetime import date

import pytest

from drilltrack.core.errors import UserError
from drilltrack.core.people.staff import Staff
from drilltrack.readers.table.reading import Answers, Reading
from drilltrack.readers.values.people import PeopleReader
from tests.support import DATA, credited, flat, guesses, write

ROBERT, KATHERINE, MICHAEL = "Robert Hansen", "Katherine Olsen", "Michael Tran"
JENNIFER, WILLIAM, THOMAS = "Jennifer Alvarez", "William Becker", "Thomas Kowalski"
PRIYA, DANA = "Priya Nair", "Dana Whitfield"


@pytest.fixture
def office(dmx):
    dmx("staff import", DATA / "imports/staff.csv")
    return dmx


def log_of(cell):
    return write("log.csv", f'Date,Drill,Participants\n3/3/26,Flood,"{cell}"\n')


def people_in(cli):
    return credited(cli)["DMX", "2026-03-03", "flood"]


def test_every_nickname_is_asked_about_with_the_right_guess(office):
    path = DATA / "imports/nicknames.csv"
    flags = guesses(office.refuses("import", path))
    assert dict(flag.split("=") for flag in flags[1::2]) == {
        "Bob": ROBERT,
        "Kate": KATHERINE,
        "Katie": KATHERINE,
        "Mike": MICHAEL,
        "Mike T.": MICHAEL,
        "Bill": WILLIAM,
        "Jen": JENNIFER,
        "Jenny": JENNIFER,
        "Tom": THOMAS,
        "Tom K": THOMAS,
    }
    office("import", path, *flags)
    assert {element: people for (_, _, element), people in credited(office).items()} == {
        "tornado": {ROBERT, KATHERINE, MICHAEL},
        "flash-flood": {JENNIFER, WILLIAM},
        "service-backup": {THOMAS, PRIYA, JENNIFER},
        "rda-power": {DANA, WILLIAM},
        "winter-storm": {KATHERINE, THOMAS, MICHAEL},
    }


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Bob, Kate", {ROBERT, KATHERINE}),
        ("Bob, Zed", {ROBERT, "Zed"}),
        ("Priya, Zed", {PRIYA, "Zed"}),
        ("Hansen, Bob", {ROBERT}),
        ("Bob Hansen", {ROBERT}),
        ("Dr. Bob Hansen (MIC)", {ROBERT}),
        ("BOB", {ROBERT}),
        ("Bill*", {WILLIAM}),
        ("WB (left early)", {WILLIAM}),
        ("Kowalsky", {THOMAS}),
        ("Beckr (late)", {WILLIAM}),
        ("bill.becker@example.org", {WILLIAM}),
        ("Becker (Nair was on leave)", {WILLIAM}),
        ("Becker (Tom was on leave)", {WILLIAM}),
        ("Becker, Dana; Nair", {"Dana Becker", PRIYA}),
        ("Pat Doe (late)", {"Pat Doe"}),
    ],
)
def test_accepting_the_guesses_works_at_once(office, cell, expected):
    flags = guesses(office.refuses("import", log_of(cell)))
    office("import log.csv", *flags)
    assert people_in(office) == expected


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("Becker", {WILLIAM}),
        ("Becker, Nair", {WILLIAM, PRIYA}),
        ("Becker, William", {WILLIAM}),
        ("W. Becker and Dana", {WILLIAM, DANA}),
        ("Bob", {"Bob"}),
        ("Bill (guest)", {"Bill"}),
        ("Bob Smith", {"Bob Smith"}),
        ("Pat Doe (County)", {"Pat Doe (County)"}),
        (
            "everyone except Kowalski, Nair; Dana",
            {ROBERT, KATHERINE, MICHAEL, JENNIFER, WILLIAM},
        ),
    ],
)
def test_an_answer_is_read_the_way_a_cell_is(office, answer, expected):
    office("import", log_of("Bob"), "--means", f"Bob={answer}")
    assert people_in(office) == expected


def test_a_nickname_as_an_answer_is_neither_credited_nor_made_a_guest(office):
    message = flat(office.refuses("import", log_of("XY"), "--means", "XY=Bill"))
    assert (
        '"Bill" may be William Becker. Answer with the full name, or with "Bill (guest)"' in message
    )


@pytest.mark.parametrize(("cell", "guest"), [("Bob Smith", "Bob Smith"), ("Dana (guest)", "Dana")])
def test_a_guest_who_shares_a_first_name_raises_no_question(office, cell, guest):
    office("import", log_of(cell))
    assert people_in(office) == {guest}


def test_a_first_name_that_is_also_someone_elses_nickname_is_asked_about(office):
    office("staff add 'Mike Dahl' --from 2025-01-01")
    assert "could be Mike Dahl or Michael Tran" in flat(office.refuses("import", log_of("Mike")))
    office("import", log_of("Mike D."))
    assert people_in(office) == {"Mike Dahl"}


@pytest.mark.parametrize("run", [" ", ",", "-", "(", ")", " - ", "all but "])
@pytest.mark.parametrize("start", ["Lee", "all"])
def test_a_huge_cell_gives_people_or_a_user_error(run, start):
    reader = PeopleReader(Staff("DMX", []), Reading(Answers(), Answers()))
    cell = f"{start} {run * (100_000 // len(run))} Park"
    with pytest.raises((UserError, ExceptionGroup)):
        reader.read(f"{cell}; XY", date(2026, 3, 3))
