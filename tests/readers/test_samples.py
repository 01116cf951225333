"""Drill logs that once imported wrongly, each with its right result."""

import pytest

from tests.support import DATA, credited, flat, guesses

JEN, BILL, TOM = "Jennifer Alvarez", "William Becker", "Thomas Kowalski"
PRIYA, MIKE, DANA = "Priya Nair", "Michael Tran", "Dana Whitfield"
KATE, BOB = "Katherine Olsen", "Robert Hansen"

#: Words that the questions must have, and who gets credit once their guesses are accepted.
SAMPLES = {
    "green-and-red-dates.xlsx": (
        ["Should the green cells count?", "Should the red cells count?", 'legend says "Not done"'],
        {
            **{"02-17 tornado": {JEN}, "02-18 tornado": {BILL}, "02-19 tornado": {PRIYA}},
            **{"03-18 flash-flood": {JEN}, "03-23 flash-flood": {PRIYA}},
            **{"03-24 flash-flood": {TOM}, "06-09 idss": {JEN, BILL}, "06-10 idss": {TOM}},
            **{"10-13 winter-storm": {JEN}, "10-15 winter-storm": {PRIYA}},
        },
    ),
    "cell-comments.xlsx": (
        ["Called in sick", "Found the old sheriff number"],
        {
            **{"03-03 severe-thunderstorm": {JEN}, "03-04 severe-thunderstorm": {PRIYA, TOM}},
            **{"05-12 civil-emergency": {JEN, BILL}, "05-13 civil-emergency": {PRIYA}},
            **{"08-18 awips-failure": {JEN, BILL}, "08-19 awips-failure": {PRIYA, TOM}},
        },
    ),
    "make-up-dates.xlsx": (
        ["Did the people who were absent do the drill on that date?"],
        {
            "02-10 severe-thunderstorm": {KATE, JEN, BILL},
            "02-17 severe-thunderstorm": {TOM},
            "05-12 telephone-failure": {DANA, PRIYA, TOM},
            "10-13 winter-storm": {MIKE, JEN, PRIYA, TOM},
        },
    ),
    "sloppy-log.csv": (
        ["has no year", "Flash flod"],
        {
            **{"03-03 tornado": {JEN, BILL}, "03-05 tornado": {PRIYA}},
            **{"04-07 flash-flood": {TOM, JEN}, "08-20 hazmat": {BILL}},
            "06-11 evacuation": {JEN, BILL, PRIYA, MIKE, DANA, KATE, BOB},
            "10-22 winter-storm": {PRIYA, TOM},
        },
    ),
    "hyphenated-absence.csv": (["Out-of-office"], {"02-17 tornado": {PRIYA}}),
    "unsigned-sign-in.xlsx": (['blank under "Signature"'], {}),
    "error-cells.xlsx": (["#REF!"], {"02-04 tornado": {PRIYA, MIKE}, "02-05 flood": {MIKE}}),
    "unsaved-formula.xlsx": ([], {"02-04 tornado": {PRIYA}}),
    "drop-down-source.xlsx": (
        [],
        {"02-04 tornado": {PRIYA, MIKE, DANA}, "02-05 flood": {PRIYA, DANA}},
    ),
}


@pytest.fixture
def office(dmx):
    dmx("staff import", DATA / "imports/staff.csv")
    return dmx


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample(office, name):
    path, (asked, expected) = DATA / "imports" / name, SAMPLES[name]
    message = office.refuses("import", path) if asked else ""
    assert [words for words in asked if words not in flat(message)] == []
    office("import", path, *guesses(message))
    found = {f"{day[5:]} {element}": who for (_, day, element), who in credited(office).items()}
    assert found == expected
    assert (
        office.json("import", path, *(["--year=2026"] * (name == "sloppy-log.csv")))["added"] == 0
    )


def test_a_formula_with_no_value_is_named(office):
    assert "Cell D2" in office("import", DATA / "imports/unsaved-formula.xlsx").stderr


def test_cells_under_a_blank_heading_are_notes(office):
    path = DATA / "imports/sloppy-log.csv"
    office("import", path, *guesses(office.refuses("import", path)))
    assert "need to redo snow squall part" in office.drills()[-1]["notes"]
