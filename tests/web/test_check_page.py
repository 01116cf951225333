"""The page that shows an upload before it is saved, as a browser with no JavaScript uses it."""

import pytest

from tests.support import DATA, credited, flat
from tests.web.visitor import fields, parsed

GRID = "Name,Tornado,Fire Drill\nLee Park,2/3/2026,3/4/2026\nAna Cho,X,3/4/2026\n"


class Checking:
    def __init__(self, visitor, content, name="log.csv", path="/offices/DMX/upload", **typed):
        self.visitor, self.path = visitor, path
        content = content if isinstance(content, bytes) else content.encode()
        self.response = visitor.post(path, file=(name, content), **typed)

    @property
    def page(self):
        return parsed(self.response)

    def press(self, text, **typed):
        """Press the first button that starts with some text, as a screen reader would say it."""
        button = next(b for b in self.page.select("#check button") if flat(b.text).startswith(text))
        pressed = {button["name"]: button.get("value", "")} if button.has_attr("name") else {}
        self.response = self.visitor.post(self.path, **fields(self.page) | typed | pressed)
        return self

    def cell(self, address):
        texts = (flat(button.text) for button in self.page.select("td.cell button"))
        return next(text for text in texts if text.startswith(f"{address},"))

    @property
    def questions(self):
        return [flat(legend.text) for legend in self.page.select(".asked legend")]

    @property
    def answers(self):
        return [flat(item.span.text) for item in self.page.select(".answers li")]


@pytest.fixture
def manager(visit):
    return visit("manager")


def new_credit(site):
    return {key[1:]: who for key, who in credited(site).items() if key[1] > "2026"}


def test_looking_around_accepts_no_guess(manager):
    check = Checking(manager, GRID)
    asked = check.questions
    assert len(asked) == 2
    assert check.press("B2,").press("Row 2").press("Close").questions == asked
    assert check.answers == []


def test_an_answer_typed_before_looking_around_is_kept(manager):
    check = Checking(manager, GRID).press("B2,", **{"means:cell B3": "2026-02-10"})
    assert check.answers == ["Cell B3 is read as Feb 10, 2026."]
    assert check.cell("B3") == "B3, will count: ✓ X Read as 2/10/26"
    assert len(check.questions) == 1


def test_an_answer_can_be_changed_even_if_it_was_remembered(site, manager):
    assert Checking(manager, GRID).press("Continue").press("Import").response.status_code == 303
    check = Checking(manager, GRID)
    assert (check.questions, len(check.answers)) == ([], 2)
    [question] = check.press("Change the answer about cell B3").questions
    assert "Ana Cho" in question
    check.press("Continue", **{"means:cell B3": "2026-02-10"}).press("Import")
    assert new_credit(site)["2026-02-10", "tornado"] == {"Ana Cho"}


def test_a_cell_can_be_left_out_or_excused(site, manager):
    check = Checking(manager, GRID).press("B3,").press("Excuse them").press("Continue")
    check.press("C2,").press("Don't count it")
    assert (check.cell("C2"), check.cell("B3")) == (
        "C2, not used: – 3/4/2026",
        "B3, used for something else: X Excused",
    )
    check.press("Import")
    assert new_credit(site) == {
        ("2026-02-03", "tornado"): {"Lee Park"},
        ("2026-03-04", "evacuation"): {"Ana Cho"},
    }
    assert "Ana Cho" not in site.item("tornado", "--office DMX")["yet_to_drill"]


def test_a_wrong_cell_can_be_corrected_in_place(site, manager):
    check = Checking(manager, "Date,Drill,People\n2/30/2026,Tornado,Lee Park\n")
    assert check.response.status_code == 400
    assert "not a real date" in check.press("Show the first one").page.select_one("#selected").text
    check.press("Apply", **{"means:cell A2": "2/3/2026"}).press("Import")
    assert new_credit(site) == {("2026-02-03", "tornado"): {"Lee Park"}}


def test_a_table_that_is_not_recognized_can_be_brought_in(site, manager):
    check = Checking(manager, "Uno,Dos,Tres\n46056,twister,L Park\n")
    assert check.cell("B2") == "B2, not used: – twister"
    for letter, field in zip("ABC", ("date", "elements", "people"), strict=True):
        check.press(f"Column {letter}")
        check.press("Apply", **{check.page.select_one("#selected select")["name"]: field})
    check.press("Continue", **{"elements:means:twister": ["tornado", "flood"]}).press("Import")
    assert new_credit(site) == {("2026-02-03", e): {"Lee Park"} for e in ("tornado", "flood")}


def test_colors_and_comments_are_shown(manager):
    name = "green-and-red-dates.xlsx"
    page = Checking(manager, (DATA / "imports" / name).read_bytes(), name).page
    colors = [swatch["aria-label"] for swatch in page.select(".swatch")]
    assert (colors.count("Colored green"), colors.count("Colored red")) == (12, 6)
    assert "A3, used for something else" in flat(page.text)
    name = "cell-comments.xlsx"
    check = Checking(manager, (DATA / "imports" / name).read_bytes(), name)
    assert "Called in sick" in check.cell("B3")
    assert check.cell("C5").startswith("C5, not used: – Comment:")


def test_a_long_sheet_is_shown_in_pages(manager):
    rows = ["Date,Drill,People", *["2/3/2026,Tornado,Lee Park"] * 248, "2/3/2026,Twister,Lee Park"]
    check = Checking(manager, "\n".join(rows))
    assert "744 will count" in check.page.text
    assert len(check.page.select(".sheet tbody tr")) == 100
    assert check.press("Next rows").cell("A101")
    assert check.press("Show it for").cell("B250").startswith("B250, in question")
    assert check.press("Go", page="0").cell("A1")


@pytest.mark.parametrize(
    "typed", [{"select": "9-1-1"}, {"select": "0-0"}, {"show": "7-7"}, {"select": "0-1-9999"}]
)
def test_a_place_that_is_not_in_the_file_does_no_harm(manager, typed):
    check = Checking(manager, GRID)
    assert manager.post(check.path, **fields(check.page) | typed).status_code == 200


def test_a_cell_s_text_stays_text(manager):
    markup = "<img src=x onerror=alert(1)>"
    check = Checking(manager, f"Name,Tornado,{markup}\nLee Park,{markup},2/3/2026\n")
    for address in ("B2,", "C1,"):
        assert check.press(address).page.img is None
    assert markup in check.cell("B2")


@pytest.mark.parametrize(("typed", "opened"), [({}, False), ({"follow_ups": "yes"}, True)])
def test_follow_up_actions_are_opened_only_if_asked_for(site, visit, typed, opened):
    log = "Date,Drill,Partner\n11/3/2026,Service backup,JAX\n"
    check = Checking(visit("admin"), log, path="/offices/TAE/upload")
    assert "follow-up action" in check.page.text
    check.press("Import", **typed)
    assert bool(site.json("action list --office TAE")["actions"]) == opened


def test_the_columns_become_drills_unless_that_is_turned_off(site, manager):
    def drills():
        return [plan["title"] for plan in site.json("plan list --all --office DMX")["planned"]]

    sheet, before = "Name,Tornado\nLee Park,2/3/2026\n", drills()
    form = fields(manager.page("/offices/DMX/upload"))
    check = Checking(manager, sheet, create_drills=form["create_drills"])
    assert check.press("Import", create_drills="").response.status_code == 200
    assert (check.press("Import").response.status_code, drills()) == (303, before)
    Checking(manager, sheet, create_drills="yes").press("Import")
    assert sorted(drills(), key=str) == sorted([*before, "Tornado"], key=str)


def test_a_staff_list_gets_the_same_page(site, manager):
    path = "/offices/DMX/people/import"
    check = Checking(manager, "Name,Grade\nPat Doe,12\nSam Roe,13\n", "staff.csv", path)
    assert [check.cell(address) for address in ("A2", "B2")] == [
        "A2, will count: ✓ Pat Doe",
        "B2, not used: – 12",
    ]
    check.press("A3,").press("Don't count this row").press("Import")
    names = [person["name"] for person in site.json("staff list --office DMX")["staff"]]
    assert ("Pat Doe" in names, "Sam Roe" in names) == (True, False)


def test_a_heading_with_punctuation_can_be_answered_again(site, manager):
    check = Checking(manager, "Name,Tornado!,Flood\nLee Park,2/3/2026,3/4/2026\n")
    for field in ("notes", "ignore"):
        check.press("B1,")
        check.press("Apply", **{check.page.select_one("#selected select")["name"]: field})
        assert len(check.answers) == 1
        if field == "notes":
            check.press("Change the answer")
    check.press("Import")
    assert list(new_credit(site)) == [("2026-03-04", "flood")]


def test_an_answer_that_is_refused_can_be_changed_without_losing_the_others(manager):
    check = Checking(manager, "Name,Tornado,All\nLee Park,X,3/4/2026\nAna Cho,2/3/2026,\n")
    check.press("Continue", **{"means:All": "new", "means:cell B2": "2026-02-10"})
    assert (check.response.status_code, "too general" in check.page.text) == (400, True)
    assert check.press("Change the answer about All").answers == [
        "Cell B2 is read as Feb 10, 2026."
    ]


def test_the_page_warns_when_most_of_a_file_is_not_used(manager):
    rows = ["Date,Drill,Status", "2/3/2026,Tornado,Done", *["3/4/2026,Flood,Canceled"] * 5]
    assert "Most of this file's cells are not used" in Checking(manager, "\n".join(rows)).page.text
