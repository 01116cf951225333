"""The forms that schedule a drill and log one, and the list of records."""

import pytest

from tests.support import credited, flat
from tests.web.grid import Grid
from tests.web.visitor import fields, parsed, said

DMX = "/offices/DMX"
WX = {"title": "Severe Wx", "element": ["tornado", "flood"], "until": "2026-12-30"}


@pytest.fixture
def manager(clock, visit):
    return visit("manager")


def fill(manager, path, **typed):
    """Open a form afresh, as going Back does, type in it and save it."""
    form = manager.page(path).main.form
    return manager.post(form.get("action", path), **fields(form) | typed)


def drills(site):
    return site.json("plan list --all --office DMX")["planned"]


def test_one_form_schedules_a_window_or_a_day(site, manager):
    fill(manager, f"{DMX}/plan", **WX, lead="ana cho", time="14:00", person="Lee Park")
    day = {"kind": "day", "date": "2026-12-29", "time": "14:00", "who": "some"}
    fill(manager, f"{DMX}/plan", element="idss", until="2026-12-31", person="Lee Park", **day)
    shown = [site.json(f"plan show DMX-P{number}") for number in (2, 3)]
    assert [
        [each[key] for key in ("date", "until", "time", "people", "lead")] for each in shown
    ] == [
        ["2026-11-30", "2026-12-30", None, [], "Ana Cho"],
        ["2026-12-29", None, "14:00", ["Lee Park"], None],
    ]


def test_a_window_does_not_open_in_the_year_before_it_is_due(site, manager):
    fill(manager, f"{DMX}/plan", **WX | {"until": "2027-01-15"})
    assert site.json("plan show DMX-P2")["date"] == "2027-01-01"


def test_the_office_s_own_element_is_added_with_its_drill_or_not_at_all(site, manager):
    typed = {"own_element": "Active Shooter", "cadence": "semi-annual"}
    assert fill(manager, f"{DMX}/plan", **typed, until="soon").status_code == 400
    assert site.json("office show DMX")["tracked"] == []
    assert fill(manager, f"{DMX}/plan", **typed, until="2027-07-10").status_code == 303
    shown = site.json("plan show DMX-P2")
    assert (shown["elements"], shown["date"]) == (["active-shooter"], "2027-07-01")
    assert site.json("office show DMX")["tracked"][0]["cadence"] == "semi-annual"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"until": ""}, "The due date is required"),
        ({"kind": "day"}, "The date is required"),
        ({"element": []}, "Choose at least one element"),
        ({"who": "some"}, "Choose at least one person"),
        ({"date": "2026-12-31"}, "before it opens"),
        ({"own_element": "Tornado"}, "Tornado"),
    ],
)
def test_a_mistake_is_beside_its_field_and_the_typing_is_kept(site, manager, typed, cause):
    page = parsed(fill(manager, f"{DMX}/plan", **WX | typed))
    assert cause in page.select_one(".wrong .fault").text
    assert (fields(page)["title"], len(drills(site))) == (["Severe Wx"], 1)


def test_it_asks_about_doing_it_again_only_after_an_earlier_drill(site, manager):
    assert not manager.page(f"{DMX}/plan").select("[name=again]")
    site("log tornado flood --office DMX --date 2026-03-02 --people 'Ana Cho'")
    question = parsed(fill(manager, f"{DMX}/plan", **WX))
    assert "An earlier drill covers Tornado, Flood in this period" in said(question)
    assert len(drills(site)) == 1
    manager.post(f"{DMX}/plan", **fields(question), again="yes")
    assert site.json("plan show DMX-P2").items() >= {"again": True, "owed": 2}.items()


def test_going_back_and_saving_again_does_not_schedule_a_second_drill(site, manager):
    fill(manager, f"{DMX}/plan", **WX)
    repeat = parsed(fill(manager, f"{DMX}/plan", **WX))
    assert repeat.select_one("[role=alert] a")["href"] == f"{DMX}/plans/2"
    for touched_up in ({"title": "Severe Weather"}, {"until": "2026-12-31"}, {"lead": "Ana Cho"}):
        assert "already scheduled" in said(fill(manager, f"{DMX}/plan", **WX | touched_up))
    assert len(drills(site)) == 2


def test_going_back_and_saving_again_does_not_log_a_second_record(site, manager):
    for _ in range(2):
        response = fill(manager, f"{DMX}/log?plan=1", person="Ana Cho")
    assert "already recorded, as DMX-2" in said(response)
    more = fill(manager, f"{DMX}/log?plan=1", person=["Ana Cho", "Lee Park"])
    assert ("Saving adds a second record" in said(more), len(site.drills())) == (True, 2)
    assert fill(manager, f"{DMX}/log?plan=1", person="Lee Park").status_code == 303


def test_logging_starts_from_the_year_s_drills_or_from_the_only_one(site, manager):
    assert manager.page(f"{DMX}/log").h1.text == "Log Support to Hazardous Material Spill"
    site("plan add flood --office DMX --date 2026-03-01 --until 2026-03-31 --title Spring")
    site("plan add flood --office DMX --date 2025-03-01 --title Old")
    offered = [link.text for link in manager.page(f"{DMX}/log").main.select("li a")]
    assert offered == ["Spring", "Support to Hazardous Material Spill", "Something else"]


def test_select_everyone_leaves_out_those_who_could_not_have_been_there(site, manager):
    for name in ("On Leave", "Not Needed"):
        site(f"staff add '{name}' --office DMX --from 2025-01-01 --position '{name}'")
    site("staff add 'New Hire' --office DMX --from 2026-12-01")
    site("staff excuse 'On Leave' --office DMX --from 2026-10-01 --reason Leave")
    site("office set DMX --on 2025-01-01 --duties 'Not Needed=idss'")
    typed = {"element": "flood", "date": "2026-11-03", "everyone": "y"}
    named = fill(manager, f"{DMX}/log?other=yes", **typed, person="New Hire")
    assert "not on the staff list on Nov 3, 2026, but will get credit: New Hire" in said(named)
    fill(manager, f"{DMX}/log?other=yes", **typed)
    assert credited(site)["DMX", "2026-11-03", "flood"] == {"Ana Cho", "Lee Park"}


def test_it_asks_about_someone_who_was_on_leave_and_declining_keeps_the_typing(site, manager):
    site("staff excuse 'Ana Cho' --office DMX --from 2026-03-01 --until 2026-03-31 --reason x")
    typed = {"element": "flood", "date": "2026-03-10", "person": ["Ana Cho", "Lee Park"]}
    question = parsed(fill(manager, f"{DMX}/log?other=yes", **typed, changes="New checklist"))
    assert "will get credit: Ana Cho." in said(question)
    form = parsed(manager.post(f"{DMX}/log", **fields(question), declined="yes"))
    assert (fields(form)["person"], fields(form)["changes"]) == (typed["person"], ["New checklist"])
    assert len(site.drills()) == 1


def test_a_program_is_asked_nothing_that_it_was_not_asked_before(site, manager):
    site("staff add 'New Hire' --office DMX --from 2026-12-01")
    for names in ("Ana Cho", ["Ana Cho", "Lee Park"], "New Hire"):
        posted = manager.post(f"{DMX}/log", element="flood", date="2026-11-03", person=names)
        assert posted.status_code == 303
    for partner in ("OAX", "TAE"):
        posted = manager.post(f"{DMX}/plan", element="flood", date="2026-12-29", partner=partner)
        assert posted.status_code == 303
    assert (len(site.drills()), len(drills(site))) == (4, 3)


def test_a_one_day_drill_to_do_again_can_be_logged_early(site, manager):
    site("plan add flood --office DMX --date 2026-12-21 --again")
    question = parsed(fill(manager, f"{DMX}/log?plan=2", everyone="y"))
    assert "moves its start to Dec 20" in said(question)
    manager.post(f"{DMX}/log?plan=2", **fields(question))
    assert "Complete, 2 of 2 people" in manager.page(f"{DMX}/plans/2").text


def test_a_one_day_drill_that_is_already_on_record_is_done(site, manager):
    site("log flood --office DMX --date 2026-05-04 --people 'Ana Cho'")
    assert site.json("plan add flood --office DMX --date 2026-05-04")["state"] == "done"
    assert site.json("plan add flood --office DMX --date 2026-05-05")["state"] == "planned"
    # Lee Park missed it, so it is still listed.
    assert "DMX-P2" in site("plan list").stdout and "DMX-P2" in site("status --office DMX").stdout


def test_only_the_manager_logs_a_one_day_drill_that_no_rule_asks_of_each_person(
    site, manager, visit
):
    site("plan add dense-fog --office DMX --date today")
    staff = visit("staff")
    assert "your manager logs it" in staff.page("/me").text
    assert (staff.post("/me/plans/2").status_code, len(site.drills())) == (404, 1)


def test_a_held_drill_can_be_renamed_but_not_moved(site, manager):
    site("log --plan DMX-P1 --people 'Ana Cho'")
    assert fill(manager, f"{DMX}/plans/1/edit", date="2026-12-01").status_code == 400
    fill(manager, f"{DMX}/plans/1/edit", title="Spill")
    assert site.json("plan show DMX-P1").items() >= {"title": "Spill", "state": "done"}.items()


def test_a_drill_s_page_has_the_list_to_paste_and_keeps_text_as_text(site, manager, visit):
    markup = "<img src=x> https://example.gov/case?a=1"
    site("staff set 'Ana Cho' --office DMX --email ana@example.gov")
    fill(manager, f"{DMX}/assign", **WX | {"title": markup, "instructions": markup})
    page = manager.page(f"{DMX}/plans/2")
    names, addresses = (each.text for each in page.select(".address"))
    assert (names.rpartition(": ")[2], addresses) == ("Ana Cho; Lee Park", "ana@example.gov")
    own = visit("staff").page("/me")
    assert own.select_one(".task .kept a")["href"] == "https://example.gov/case?a=1"
    others = [manager.page(f"{DMX}{path}") for path in ("", "/grid", "/log")]
    assert [(each.img, markup in each.text) for each in (page, own, *others)] == [(None, True)] * 5


def test_a_program_assigns_changes_and_closes_a_window_as_it_always_has(site, manager):
    form = {"element": "flood", "date": "2026-12-01", "attachment": ("old.txt", b"old")}
    assert "due date is required" in manager.post(f"{DMX}/assign", **form).text
    manager.post(f"{DMX}/assign", **form, until="2026-12-10")
    manager.post(f"{DMX}/plans/2/edit", element="flood", date="2026-12-01", until="2026-12-24")
    assert manager.post(f"{DMX}/plans/2/material", file="DMX-F1").status_code == 400
    manager.post(f"{DMX}/plans/2/material", file="DMX-F2")
    manager.post(f"{DMX}/plans/2/close", reason="Radar down")
    shown = site.json("plan show DMX-P2")
    assert (shown["until"], shown["attachments"], shown["state"]) == ("2026-12-24", [], "done")
    assert site.item("flood", "--office DMX")["yet_to_drill"] == ["Ana Cho", "Lee Park"]


def test_records_are_listed_under_their_drill(site, manager):
    add = "plan add tornado flood --office DMX"
    site(f"{add} --date 2026-03-01 --until 2026-03-31 --title Spring")
    site(f"{add} --date 2026-10-01 --until 2026-10-31 --again --title Fall")
    for day, name in (("03-02", "Ana Cho"), ("09-20", "Lee Park"), ("10-02", "Ana Cho")):
        site(f"log tornado flood --office DMX --date 2026-{day} --people '{name}'")
    site("log tornado --office DMX --date 2026-03-15 --type real-event")

    def rows(query=""):
        found = manager.page(f"{DMX}/history{query}").select("tbody tr")
        return [(flat(row.th.text).split()[0], len(row.select("td a"))) for row in found]

    assert rows() == [("Fall", 1), ("Spring", 2), ("Tornado", 1), ("Flood", 1)]
    assert rows("?words=spri") == [("Spring", 2)]
    assert manager.page(f"{DMX}/drills/3").h1.text == "Spring, Sep 20, 2026"
    assert len(manager.page(f"{DMX}/plans/2").select(".records li")) == 2


def test_a_one_day_drill_s_report_includes_those_who_made_it_up(site, manager):
    site("log --plan DMX-P1 --people 'Ana Cho'")
    Grid(manager).save("Lee Park, Support to Hazardous Material Spill", "done")
    report = manager.page(f"{DMX}/plans/1/report").text
    assert ("Ana Cho" in report, "Lee Park" in report) == (True, True)


def test_staff_see_a_one_day_drill_that_is_for_everyone(site, manager, visit):
    site("plan add evacuation --office DMX --date 2026-12-29 --title 'Fire Drill'")
    assert "Fire Drill" in visit("staff").page("/me").select_one("[aria-label='Coming up']").text
    site("staff excuse 'Lee Park' evacuation --office DMX --reason Detail")
    assert "Fire Drill" not in visit("staff").page("/me").text
