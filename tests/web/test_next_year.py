"""The pages that set up next year, fill the gaps, and show the calendar."""

import pytest

from tests.support import flat
from tests.web.visitor import fields, parsed, said

pytestmark = pytest.mark.usefixtures("clock")
PLANS = "/offices/DMX/plans"


@pytest.fixture
def manager(site, visit):
    site("plan add tornado flood --office DMX --date 2/1/26 --until 3/31/26 --title <Spring>")
    return visit("manager")


def drills_in(site, year, office="DMX"):
    listed = site.json(f"plan list --all --office {office}")["planned"]
    return [each for each in listed if each["date"][:4] == year and each["state"] != "cancelled"]


def test_next_year_is_set_up_with_one_button_and_only_once(site, manager):
    page = manager.page(f"{PLANS}/repeat")
    assert [button.text for button in page.main.select("button")] == ["Set up 2027"]
    assert "<Spring>" in page.main.text
    assert "Blizzard" in said(page)
    assert "Tornado" not in said(page)
    response = manager.post(f"{PLANS}/repeat", **fields(page))
    assert response.location == "/offices/DMX/grid?year=2027"
    # Going back gives the form a new token, so this is not a double click.
    manager.post(f"{PLANS}/repeat", **fields(page) | {"once": "another"})
    added = [(each["title"], each["date"], each["until"]) for each in drills_in(site, "2027")]
    assert added == [("<Spring>", "2027-02-01", "2027-03-31"), (None, "2027-12-20", None)]
    assert "2027 has every drill from 2026" in manager.page(f"{PLANS}/repeat?year=2026").text


def test_a_drill_can_be_left_out_and_its_dates_changed(site, manager):
    form = fields(manager.page(f"{PLANS}/repeat")) | {"drill": "2", "until-2": "2027-04-15"}
    manager.post(f"{PLANS}/repeat", **form | {"date-1": ""})
    assert [each["until"] for each in drills_in(site, "2027")] == ["2027-04-15"]
    assert fields(manager.page(f"{PLANS}/repeat"))["drill"] == ["1"]


@pytest.mark.parametrize(
    ("field", "typed", "message"),
    [
        ("until-2", "2027-01-15", "would be due before it opens"),
        ("until-2", "", "Enter a due date"),
        ("date-1", "2028-01-03", "Choose a date in 2027"),
        ("date-1", "", "Enter a date"),
        ("date-1", "soon", "soon"),
    ],
)
def test_a_bad_date_is_shown_beside_its_field(site, manager, field, typed, message):
    form = fields(manager.page(f"{PLANS}/repeat")) | {field: typed}
    response = manager.post(f"{PLANS}/repeat", **form)
    [wrong] = parsed(response).select("label.wrong")
    assert (response.status_code, wrong.input["name"], wrong.input["value"]) == (400, field, typed)
    assert message in flat(wrong.text)
    assert drills_in(site, "2027") == []


def test_saving_with_nothing_checked_is_refused(site, manager):
    form = fields(manager.page(f"{PLANS}/repeat")) | {"drill": []}
    assert "Check at least one drill" in said(manager.post(f"{PLANS}/repeat", **form))
    assert drills_in(site, "2027") == []


def test_the_gaps_of_one_year_are_filled_and_that_is_undone(site, manager):
    manager.send(f"{PLANS}/repeat", **fields(manager.page(f"{PLANS}/repeat")))
    path = f"{PLANS}/auto?year=2027"
    page = manager.page(path)
    assert (page.h1.text, said(page)) == ("Fill the gaps in 2027", "")
    assert manager.post(path).location == "/offices/DMX/grid?year=2027"
    added = [each for each in drills_in(site, "2027") if each["automatic"]]
    assert len(added) == len(page.select(".proposed tbody tr")) > 3
    assert not {"tornado", "flood", "hazmat"} & {e for each in added for e in each["elements"]}
    # What is still to do in 2026 does not crowd 2027's drills into January.
    assert len({each["date"][:7] for each in added}) > 3
    assert len(drills_in(site, "2026")) == 2
    assert "There are no gaps" in manager.page(path).text

    manager.post(f"{PLANS}/auto?year=2026")
    this_year = drills_in(site, "2026")
    undo = fields(manager.page(f"{PLANS}?day=2027-01-01"))
    assert f"Canceled {len(added)} automatic" in said(manager.send(f"{PLANS}/auto/cancel", **undo))
    assert (len(drills_in(site, "2027")), drills_in(site, "2026")) == (2, this_year)


def test_a_one_day_drill_for_everyone_is_not_a_gap_even_for_those_who_missed_it(site, manager):
    site("plan add emergency-power --office DMX --date 2026-12-01")
    site("log emergency-power --office DMX --date 2026-12-01 --people 'Ana Cho'")
    site("plan add blizzard --office DMX --date 2026-12-22 --people 'Ana Cho'")
    proposed = manager.page(f"{PLANS}/auto?year=2026").select_one(".proposed").text
    assert [n for n in ("Hazardous", "Emergency Power", "Blizzard") if n in proposed] == [
        "Blizzard"
    ]


def test_automatic_drills_that_stand_in_for_the_office_s_own_can_make_way(manager):
    manager.send(f"{PLANS}/auto?year=2027")
    assert "first undo the automatic plan" in flat(manager.page(f"{PLANS}/repeat").text)
    manager.send(f"{PLANS}/auto/cancel")
    assert fields(manager.page(f"{PLANS}/repeat"))["drill"] == ["2", "1"]


def test_with_days_left_it_says_so_and_points_to_setting_up_next_year(manager):
    page = manager.page(f"{PLANS}/auto")
    assert page.h1.text == "Fill the gaps in 2026 and 2027"
    assert "2026 ends in 11 days" in said(page)
    assert page.main.find("a", string="Set up 2027")["href"] == f"{PLANS}/repeat?year=2026"


@pytest.mark.parametrize(
    ("query", "message"),
    [("year=2025", "2025 ends before"), ("year=x", "such as 2026"), ("through=x", '"x"')],
)
def test_bad_options_propose_nothing(site, manager, query, message):
    assert message in said(manager.page(f"{PLANS}/auto?{query}"))
    assert manager.post(f"{PLANS}/auto?{query}").status_code == 400
    assert len(site.json("plan list --all")["planned"]) == 2


def test_the_calendar_links_to_each_way_to_schedule_only_for_a_manager(manager, visit):
    ways = {"Schedule a drill", "Set up 2027", "Fill the gaps", "From a shift roster"}
    assert ways <= {flat(link.text) for link in manager.page(PLANS).main.select("a")}
    assert not ways & {flat(link.text) for link in visit("region").page(PLANS).main.select("a")}


def test_a_center_with_no_staff_sees_tests_and_nothing_about_staff(site, visit):
    site("init --office SPC --since 2026-01-01")
    admin = visit("admin")
    admin.post("/offices/SPC/plans/auto?year=2027")
    assert [each["until"] for each in drills_in(site, "2027", "SPC")] == [None] * 4
    for path in ("plans", "plans/auto", "plans/repeat?year=2027", "subscribe"):
        text = admin.page(f"/offices/SPC/{path}").main.text.lower()
        assert "test" in text
        assert not any(word in text for word in ("staff", "roster", "shift")), path
