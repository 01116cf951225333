from datetime import date, timedelta

import pytest

from tests.web.visitor import fields, parsed

GRID = "/offices/DMX/grid"


@pytest.fixture(autouse=True)
def fixed_day(clock):
    """Before the store is made."""


def control(page, label):
    return page.find(attrs={"aria-label": label})["value"]


def remaining(site, element):
    return site.item(element, "--office DMX")["yet_to_drill"]


def test_one_press_fills_a_cell_and_one_clears_it(site, visit):
    manager = visit("manager")
    page = manager.page(GRID)
    for _ in range(2):
        manager.post(GRID, **fields(page), fill=control(page, "Fill Ana Cho, Tornado"))
    assert (remaining(site, "tornado"), len(site.drills())) == (["Lee Park"], 2)
    page = manager.page(GRID)
    manager.post(GRID, **fields(page), clear=control(page, "Clear Ana Cho, Tornado"))
    assert site.item("tornado", "--office DMX")["status"] == "overdue"


def test_many_ticks_are_saved_at_once_with_one_date_or_not_at_all(site, visit):
    manager = visit("manager")
    page = manager.page(GRID)
    ticks = [
        control(page, f"{n}, {e}") for n in ("Ana Cho", "Lee Park") for e in ("Flood", "Blizzard")
    ]
    refused = parsed(manager.post(GRID, tick=ticks, date="2027-01-01"))
    assert (sorted(fields(refused)["tick"]), len(site.drills())) == (sorted(ticks), 1)
    manager.post(GRID, tick=ticks, date="2026-11-03")
    assert remaining(site, "flood") + remaining(site, "blizzard") == []
    assert [each["datetime"] for each in manager.page(GRID).select("time")] == ["2026-11-03"] * 4


def test_clearing_a_cell_leaves_the_rest_of_a_shared_drill(site, visit):
    site("log tornado flood --office DMX --date 2026-03-02 --people 'Ana Cho; Lee Park'")
    manager = visit("manager")
    question = manager.send(GRID, clear=control(manager.page(GRID), "Clear Ana Cho, Tornado"))
    manager.post(GRID, **fields(question))
    assert (remaining(site, "tornado"), remaining(site, "flood")) == (["Ana Cho"], [])


def test_staff_see_who_is_excused_but_not_why_and_can_change_nothing(site, visit):
    visit("manager").post("/offices/DMX/people/2/excuse", reason="Surgery", element="flood")
    site("plan add flood --office DMX --date 2026-12-01 --until 2026-12-30")
    staff = visit("staff")
    assert [cell.text.strip() for cell in staff.page(GRID).select(".excused")] == ["Excused"]
    assert staff.page(GRID).main.select("button, input") == []
    for path in ("", "/grid", "/plans/2", "/elements/flood"):
        assert "Surgery" not in staff.page(f"/offices/DMX{path}").text
    visit("manager").post("/offices/DMX/people/2/unexcuse", excusal="1")
    assert remaining(site, "flood") == ["Ana Cho", "Lee Park"]


def test_an_assignment_s_page_has_the_list_to_paste_and_keeps_text_as_text(site, visit):
    markup = "<img src=x> https://example.gov/case?a=1"
    site("staff set 'Ana Cho' --office DMX --email ana@example.gov")
    manager = visit("manager")
    form = fields(manager.page("/offices/DMX/assign?element=flood"))
    assert form["until"] == ["2026-12-31"]
    manager.post("/offices/DMX/assign", **form | {"title": markup, "instructions": markup})
    page = manager.page("/offices/DMX/plans/2")
    names, addresses = (each.text for each in page.select(".address"))
    assert (names.rpartition(": ")[2], addresses) == ("Ana Cho; Lee Park", "ana@example.gov")
    own = visit("staff").page("/me")
    assert own.select_one(".task .kept a")["href"] == "https://example.gov/case?a=1"
    assert [each.img for each in (page, own, manager.page(GRID))] == [None] * 3


def test_an_assignment_is_changed_and_closed_on_its_page(site, visit):
    manager, edit = visit("manager"), "/offices/DMX/plans/2/edit"
    form = {"element": "flood", "date": "2026-12-01", "attachment": ("old.txt", b"old")}
    assert "last day is empty" in manager.post("/offices/DMX/assign", **form).text
    manager.post("/offices/DMX/assign", **form, until="2026-12-10")
    later = str(date(2026, 12, 10) + timedelta(14))
    manager.post(edit, **fields(manager.page(edit)) | {"until": later})
    assert manager.post("/offices/DMX/plans/2/material", file="DMX-F1").status_code == 400
    manager.post("/offices/DMX/plans/2/material", file="DMX-F2")
    manager.post("/offices/DMX/plans/2/close", reason="Radar down")
    shown = site.json("plan show DMX-P2")
    assert (shown["until"], shown["attachments"], shown["state"]) == (later, [], "done")
    assert remaining(site, "flood") == ["Ana Cho", "Lee Park"]
