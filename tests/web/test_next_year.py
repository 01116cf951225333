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
