"""What a sign-off or a grid cell must not record or change."""

import re

import pytest

from tests.support import events_in
from tests.web.grid import Grid
from tests.web.visitor import fields

GRID = "/offices/DMX/grid"
ASSIGN_FLOOD = "plan add flood --office DMX --date 2026-12-01 --until 2026-12-30"


@pytest.fixture(autouse=True)
def fixed_day(clock):
    """Stop the clock before the database is made."""


def cell(manager, column, name):
    """The key of someone's cell, whether or not the grid offers that cell."""
    key = Grid(manager).button(f"{name}, Blizzard")["value"]
    return f"{column}.{key.partition('.')[2]}"


def clear_and_agree(manager, clear):
    assert manager.post(GRID, **fields(manager.send(GRID, clear=clear))).status_code == 303


@pytest.mark.parametrize("ending", ["close", "cancel"])
def test_nobody_signs_off_on_a_drill_that_has_ended(site, visit, ending):
    site(ASSIGN_FLOOD)
    link = site.json("staff link 'Lee Park' --office DMX")["url"]
    site(f"plan {ending} DMX-P2 --reason 'Radar down'")
    before = site.drills("--all")
    for visitor, page in ((visit("staff"), "/me"), (visit(), link)):
        assert visitor.page(page).select("form[action$='/plans/2']") == []
        assert visitor.post(f"{page}/plans/2").status_code == 400
    assert site.drills("--all") == before


@pytest.mark.parametrize("people", ["Ana Cho", "Ana Cho; Lee Park"])
def test_clearing_a_cell_leaves_a_real_event_of_the_same_day_alone(site, visit, people):
    log = "log tornado --office DMX --date 2026-03-02"
    event = site.json(f"{log} --type real-event --people", people)["id"]
    site(f"{log} --people 'Ana Cho'")
    before, manager = site.json("show", event), visit("manager")
    clear = f"{cell(manager, 'tornado', 'Ana Cho')}@2026-03-02"
    assert manager.post(GRID, clear=clear).status_code == 303
    assert site.json("show", event) == before
    assert [drill["id"] for drill in site.drills("--element tornado")] == [event]


def test_clearing_a_cell_leaves_the_person_s_other_drill_of_that_day_alone(site, visit):
    log = "--office DMX --date 2026-03-02 --people 'Ana Cho; Lee Park'"
    site(f"log tornado {log}")
    other = site.json(f"log blizzard {log}")["id"]
    before, manager = site.json("show", other), visit("manager")
    clear = f"{cell(manager, 'tornado', 'Ana Cho')}@2026-03-02"
    assert manager.post(GRID, clear=clear).status_code == 303
    assert site.json("show", other) == before


def test_a_page_opened_before_a_cancellation_cannot_fill_the_canceled_drill(site, visit):
    site(ASSIGN_FLOOD)
    manager = visit("manager")
    key = cell(manager, "2", "Ana Cho")
    site("plan cancel DMX-P2 --reason 'Radar down'")
    before = site.drills("--all")
    assert manager.post(GRID, fill=key).status_code == 400
    assert site.drills("--all") == before


def test_clearing_the_cell_that_a_plan_was_closed_for_reopens_the_plan(site, visit):
    site("plan add flood --office DMX --date 2026-12-01")
    site("log flood tornado --office DMX --date 2026-12-01 --people 'Ana Cho'")
    assert site.json("plan show DMX-P2")["state"] == "done"
    manager = visit("manager")
    clear_and_agree(manager, f"{cell(manager, 'flood', 'Ana Cho')}@2026-12-01")
    assert site.json("plan show DMX-P2")["state"] == "planned"


def test_filling_a_cell_that_has_a_date_records_nothing(site, visit):
    site("log tornado --office DMX --date 2026-03-02 --people 'Ana Cho'")
    before, manager = site.drills("--all"), visit("manager")
    assert manager.post(GRID, fill=cell(manager, "tornado", "Ana Cho")).status_code == 303
    assert site.drills("--all") == before


def test_a_cell_that_is_not_on_the_grid_is_refused_with_the_rest_of_the_form(site, visit):
    manager = visit("manager")
    good, before = cell(manager, "tornado", "Ana Cho"), site.database.read_bytes()
    assert manager.post(GRID, tick=[good, cell(manager, "gone", "Ana Cho")]).status_code == 400
    assert manager.post(GRID, tick=[good, "tornado.nobody"]).status_code == 404
    assert manager.post(GRID, tick=good, clear=f"{good}@2026-03-02").status_code == 404
    assert site.database.read_bytes() == before


def test_clearing_a_cell_leaves_someone_else_s_record_alone(site, visit):
    site("log tornado --office DMX --date 2026-03-02 --people 'Lee Park'")
    manager = visit("manager")
    clear, before = f"{cell(manager, 'tornado', 'Ana Cho')}@2026-03-02", site.database.read_bytes()
    assert manager.post(GRID, clear=clear).status_code == 404
    assert site.database.read_bytes() == before


def test_clearing_a_cell_gives_no_credit_for_an_element_that_must_be_drilled_alone(site, visit):
    site("log tornado evacuation --office DMX --date 2026-03-02 --people 'Ana Cho'")
    manager = visit("manager")
    clear = f"{cell(manager, 'tornado', 'Ana Cho')}@2026-03-02"
    clear_and_agree(manager, clear)
    assert site.item("evacuation", "--office DMX")["last"] is None


@pytest.mark.parametrize(
    "path",
    ["/me/plans/2", "/me/drills/2/withdraw", "/me/drills/99/withdraw"],
    ids=["sign off on a colleague's drill", "withdraw a manager's record", "withdraw nothing"],
)
def test_staff_sign_off_only_for_their_own_drills_and_withdraw_only_their_own_sign_off(
    site, visit, path
):
    site("plan add flood --office DMX --date today --people 'Ana Cho'")
    site("log tornado --office DMX --people 'Lee Park'")
    staff = visit("staff")
    before = site.database.read_bytes()
    assert staff.post(path).status_code == 404
    assert site.database.read_bytes() == before


def test_a_person_s_page_and_calendar_leave_out_what_they_need_not_do(site, visit):
    add = "plan add --office DMX"
    site(f"{add} tornado --date 2026-12-28 --people 'Lee Park' --title Theirs")
    site(f"{add} tornado --date 2026-12-29 --people 'Ana Cho' --title Colleague")
    site(f"{add} blizzard --date 2026-12-01 --people 'Lee Park' --title Bygone")
    site(f"{add} flood --date 2026-12-01 --until 2026-12-30 --title Waived")
    site("staff excuse 'Lee Park' flood --office DMX --reason Detail")
    staff = visit("staff")
    page, titles = staff.page("/me").text, ("Bygone", "Theirs", "Colleague", "Waived")
    assert [title for title in titles if title in page] == ["Bygone", "Theirs"]
    feed = re.search(r"/f/[\w-]+\.ics", str(staff.page("/me/subscribe")))[0]
    summaries = " ".join(e.summary.value for e in events_in(staff.client.get(feed).text).values())
    assert ("Theirs" in summaries, "Waived" in summaries) == (True, False)
