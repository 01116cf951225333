"""The warnings that pages show before they save."""

import pytest

from tests.support import flat, hold_all
from tests.web.visitor import fields, parsed, said

DMX = "/offices/DMX"
MET = "2025 stays Not compliant, but Tornado changes from missed to drilled."


@pytest.fixture
def manager(clock, visit):
    return visit("manager")


@pytest.fixture
def ended(clock, site):
    """An assignment that Ana Cho did in March, seen in January."""
    site("plan add tornado --office DMX --date 2026-03-01 --until 2026-03-31 --title Wx")
    site("log --plan DMX-P2 --date 2026-03-05 --people 'Ana Cho'")
    clock.move_to("2027-01-30 18:00")
    return site


def test_a_late_drill_is_saved_once_with_its_file_and_only_after_the_warning(site, manager):
    typed = {"element": "tornado", "date": "2025-03-03", "notes": '"><b>\nx', "once": "1"}
    question = parsed(manager.post(f"{DMX}/log", attachment=("case.txt", b"A case"), **typed))
    assert MET in said(question) and not question.main.b
    assert question.q.text.startswith("Logged Tornado on Mar 3, 2025")
    assert len(site.drills()) == 1
    for _ in range(2):
        assert manager.post(f"{DMX}/log", **fields(question)).status_code == 303
    assert [drill["notes"] for drill in site.drills()] == [None, typed["notes"]]
    assert [file["size"] for file in site.json("show DMX-2")["attachments"]] == [6]


def test_it_asks_again_if_the_effect_has_changed_meanwhile(site, manager):
    question = parsed(manager.post(f"{DMX}/drills/1/void", reason="x"))
    hold_all(site, "DMX", "2025-06-02", "Ana Cho; Lee Park")
    site("void --reason x", *[d["id"] for d in site.drills() if d["elements"] == ["flood"]][1:])
    again = manager.post(f"{DMX}/drills/1/void", **fields(question))
    assert "2025 changes from Partially compliant to Not compliant." in said(again)
    assert not site.json("show DMX-1")["void"]


def test_a_preview_shows_the_warning_so_there_is_no_second_question(site, manager):
    sheet = ("log.csv", b"date,drill,people\n2025-03-03,tornado,Ana Cho\n")
    preview = parsed(manager.post(f"{DMX}/upload", file=sheet))
    assert MET in said(preview)
    assert manager.post(preview.main.form["action"], **fields(preview)).status_code == 303
    assert len(site.drills()) == 2


def test_the_purge_page_shows_it_first(clock, site, visit):
    hold_all(site, "DMX", "2025-06-02", "Ana Cho")
    preview = visit("admin").page("/store/purge?before=2025-07-01")
    assert "from Partially compliant to Compliant (participation not tracked)" in said(preview)
    assert site.drills()[0]["people"]


def test_a_date_in_another_period_is_confirmed_first(ended, manager):
    cell = manager.page(f"{DMX}/plans/2").select_one(".cell button")["value"]
    warning = manager.confirm(f"{DMX}/grid/cell?cell={cell}", action="done", date="2027-01-30")
    assert "counts for a later period, and not for Wx, which has ended" in warning
    assert ended.json("plan show DMX-P2")["owed"] == 1
    assert ended.item("tornado", "--office DMX")["last"] == "2027-01-30"


def test_so_is_a_one_day_plan_s_drill_in_another_period(ended, manager):
    warning = manager.confirm(f"{DMX}/log?plan=1", element="hazmat", date="2027-01-04")
    assert "not for Support to Hazardous Material Spill, which has ended" in warning


def test_staff_can_backdate_for_30_days_and_then_only_the_manager_can(ended, clock, visit):
    form = visit("staff").page("/me").select_one(".task form")
    assert (form.find(type="date")["value"], form.find(type="date")["max"]) == ("", "2026-12-31")
    visit("staff").post("/me/plans/2", date="2026-12-30")
    assert ended.json("plan show DMX-P2")["state"] == "done"
    ended("void DMX-3 --reason x")
    clock.move_to("2027-01-31 18:00")
    staff = visit("staff")
    assert not staff.page("/me").select(".task")
    assert "ask your manager" in said(staff.send("/me/plans/2", date="2026-12-29"))
    ended("log --plan DMX-P2 --date 2026-12-30 --people 'Lee Park'")
    assert ended.json("plan show DMX-P2")["state"] == "done"


def test_a_plan_is_reopened_and_set_to_be_done_again_on_its_pages(site, manager):
    site("log tornado --office DMX --date 2026-02-02 --people 'Ana Cho'")
    window = {"element": "tornado", "date": "2026-12-01", "until": "2026-12-28"}
    assert "did it earlier in the period: Ana Cho" in said(manager.send(f"{DMX}/assign", **window))
    manager.send(f"{DMX}/plans/2/edit", again="on", **window)
    assert fields(manager.page(f"{DMX}/plans/2/edit"))["again"]
    manager.send(f"{DMX}/plans/2/cancel")
    assert manager.page(f"{DMX}/plans/2").select_one("form[action$='/reopen']")
    assert "Open, 0 of 2 people" in manager.send(f"{DMX}/plans/2/reopen").main.text


def test_the_region_can_remind_an_office_whose_people_are_behind(clock, site, visit):
    hold_all(site, "DMX", "2026-06-02", "Ana Cho")
    region = visit("region")
    assert "DMX" in region.page("/regions/CR").select_one(".at-risk").text
    message = flat(region.page("/regions/CR/remind").main.text)
    assert "some of your people are behind on these drills: Tornado, 1 person" in message
    assert "Lee Park" not in message
