"""Fill colors and comments on the cells that would give credit."""

from pathlib import Path

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

from tests.support import credited, flat, guesses, workbook

NAMES = ["Ana Muñoz", "Lee Park", "Sam O'Neil", "Kira Tran"]
GRID = [["Name", "Tornado", "Flood"], *([name, "2/3/2026", "3/4/2026"] for name in NAMES)]
LIST = [["Date", "Drill", "People"], *([f"2/{n}/2026", "Tornado", "Lee Park"] for n in range(1, 9))]
CHECKS = [
    ["Drill", "Date", "Ana Muñoz", "Lee Park"],
    ["Tornado", "2/3/2026", "X", None],
    ["Flood", "3/4/2026", "X", "X"],
]
ATTENDANCE = [
    ["Date", "Drill", "Name", "Attended"],
    *(["2/3/2026", "Tornado", name, "X"] for name in NAMES),
]
GREEN, RED, GRAY, PALE_RED = "92D050", "FF5050", "F2F2F2", "F4CCCC"


def painted(rows, fills, comments=()):
    """`fills` has a color for each range of cells, such as "B2:C2"."""

    def prepare(book):
        for cells, color in fills.items():
            for row in book.active[cells if ":" in cells else f"{cells}:{cells}"]:
                for cell in row:
                    cell.fill = PatternFill("solid", fgColor=color)
        for address, text in dict(comments).items():
            book.active[address].comment = Comment(text, "Lee")

    return workbook("log.xlsx", {"Log": rows}, prepare=prepare)


def completions(cli):
    return sum(map(len, credited(cli).values()))


@pytest.mark.parametrize(
    ("rows", "fills"),
    [
        (GRID, {"A1:C1": "1F3864", "A2:A5": "D9E1F2"}),
        (GRID, {"B2:C5": GREEN}),
        (GRID, {"A3:C3": GRAY, "A5:C5": GRAY}),
        (GRID, {"A2:C2": "B8CCE4", "A3:C3": "DCE6F1", "A4:C4": "B8CCE4", "A5:C5": "DCE6F1"}),
        (LIST, {f"A{n}:C{n}": "E2EFDA" for n in (2, 4, 6, 8)}),
        (LIST, {"A2:A9": GRAY, "B2:B9": "FFFF00"}),
    ],
    ids=["headings", "one color", "bands", "two-tone bands", "green bands", "a color per field"],
)
def test_decoration_raises_no_question(staffed, rows, fills):
    staffed("import --office DMX", painted(rows, fills))
    assert completions(staffed) == 8


@pytest.mark.parametrize(
    ("rows", "fills", "counted"),
    [
        (GRID, {"C3": RED}, 7),
        (GRID, {"C2:C5": RED}, 4),
        (GRID, {"B2:B4": GREEN}, 3),
        (GRID, {"A3:C3": PALE_RED, "A5:C5": PALE_RED}, 4),
        (GRID, {"A2:C2": GREEN, "A3:C3": RED, "A4:C4": GREEN, "A5:C5": RED}, 4),
        (GRID, {"A3:C3": GRAY, "A5:C5": GRAY, "B4": RED}, 7),
        (LIST, {"A4:C4": RED}, 7),
        (LIST, {"C4": RED}, 7),
    ],
    ids=["cell", "column", "green", "pale red", "alternating", "among bands", "row", "name"],
)
def test_colors_that_differ_raise_a_question(staffed, rows, fills, counted):
    message = staffed.refuses("import --office DMX", painted(rows, fills))
    assert "gray" not in message
    staffed("import --office DMX log.xlsx", *guesses(message))
    assert completions(staffed) == counted


def test_a_color_on_what_does_not_count_anyway_raises_no_question(staffed):
    rows = [*GRID[:4], ["Kira Tran", "N/A", "Not started"]]
    staffed("import --office DMX", painted(rows, {"B5": GRAY, "C5": RED}))
    assert completions(staffed) == 6


def test_a_cell_that_turns_red_later_is_a_change(staffed):
    message = staffed.refuses("import --office DMX", painted(GRID, {"C3": RED}))
    staffed("import --office DMX log.xlsx", *guesses(message))
    painted(GRID, {"C3:C4": RED})
    assert "Sam O'Neil" in flat(staffed.refuses("import --office DMX log.xlsx"))
    staffed("import --office DMX log.xlsx --apply-changes")
    assert completions(staffed) == 6


def test_what_a_color_means_is_remembered_only_for_the_same_file(staffed):
    message = staffed.refuses("import --office DMX", painted(GRID, {"C3": GREEN}))
    staffed("import --office DMX log.xlsx", *guesses(message))
    staffed("import --office DMX log.xlsx")
    Path("log.xlsx").rename("winter.xlsx")
    assert guesses(staffed.refuses("import --office DMX winter.xlsx")) == guesses(message)


@pytest.mark.parametrize(
    ("rows", "fills", "comments"),
    [
        (GRID, {"A3": RED}, {}),
        (GRID, {}, {"A3": "Did not attend either drill"}),
        (CHECKS, {"B3": RED}, {}),
        (CHECKS, {}, {"B3": "Canceled"}),
        (ATTENDANCE, {"D3": RED}, {}),
        (ATTENDANCE, {}, {"D3": "Called in sick"}),
        (GRID[:4], {"A3:C3": "BFBFBF"}, {}),
        ([*GRID[:4], [], ["Canceled"]], {"A3:C3": GRAY, "A6": GRAY}, {}),
        ([*GRID[:3], [], GRID[0], *GRID[3:]], {"B2:C3": RED, "B6:C7": GREEN}, {}),
    ],
)
def test_lee_park_gets_no_credit_without_a_question(staffed, rows, fills, comments):
    message = staffed.refuses("import --office DMX", painted(rows, fills, comments))
    answers = [
        flag.replace("=held", "=not-held") if "gray" in flag else flag for flag in guesses(message)
    ]
    staffed("import --office DMX log.xlsx", *answers)
    everyone = set().union(*credited(staffed).values())
    assert everyone and "Lee Park" not in everyone


def test_a_comment_s_answer_does_not_overrule_the_cell_s_color(staffed):
    message = staffed.refuses("import --office DMX", painted(GRID, {"B3": RED}, {"B3": "Fine"}))
    staffed("import --office DMX log.xlsx", *guesses(message))
    assert completions(staffed) == 7


def test_only_a_comment_on_a_cell_that_gives_credit_raises_a_question(staffed):
    painted(GRID, {}, {"A1": "Alphabetical", "A2": "New in May", "B3": "Was out sick"})
    assert guesses(staffed.refuses("import --office DMX log.xlsx")) == [
        "--means",
        "cell B3=not-held",
    ]


def test_an_edited_comment_is_asked_about_again(staffed):
    staffed("import --office DMX --means 'cell B3=held'", painted(GRID, {}, {"B3": "Went well"}))
    staffed("import --office DMX log.xlsx")
    painted(GRID, {}, {"B3": "Did not attend after all"})
    assert "after all" in flat(staffed.refuses("import --office DMX log.xlsx"))
