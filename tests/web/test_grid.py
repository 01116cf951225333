"""The grid: its columns, everything that a cell can do, and Undo."""

import pytest

from tests.support import CommandLine, credited, flat, send, write
from tests.web.grid import Grid, uid_of
from tests.web.visitor import fields, parsed, said

GRID = "/offices/DMX/grid"
WX = "plan add tornado flood --office DMX --date 2026-03-01 --until 2026-03-31 --title Wx"


@pytest.fixture
def grid(clock, site, visit):
    site(WX)
    return Grid(visit("manager"))


def behind(site, element="tornado", options=""):
    return site.item(element, f"--office DMX {options}")["behind"]


def state(site):
    """Everything that Undo must put back."""
    people = site.json("staff list --office DMX")
    plans = site.json("plan list --all --office DMX")
    actions = site.json("action list --open")
    return credited(site), people, plans, actions, site.json("status --office DMX")["items"]


def test_the_columns_are_the_year_s_drills_and_then_what_they_leave_out(site, grid):
    site("plan add blizzard --office DMX --date 2026-11-02 --people 'Ana Cho' --title Makeup")
    site("plan add idss --office DMX --date 2025-05-01 --title Old")
    site("office track DMX dense-fog")
    headings = grid.headings()
    assert headings[:3] == ["Wx", "Makeup", "Support to Hazardous Material Spill"]
    # A drill for one person leaves the others needing its element.
    assert {"Blizzard", "IDSS Exercise"} <= set(headings)
    assert not {"Tornado", "Flood", "Old", "Dense Fog"} & set(headings)
    assert len(headings) == 3 + 17

    last_year = Grid(grid.visitor, f"{GRID}?year=2025")
    assert last_year.headings()[:2] == ["Old", "Tornado"]
    assert (last_year.text("Lee Park, Flood"), last_year.text("Ana Cho, Flood")) == (
        "Feb 3",
        "Not done",
    )


def test_an_optional_element_gets_a_column_once_it_has_a_date_and_is_never_red(site, grid):
    site("office track DMX 'Active Shooter' --new")
    site("log active-shooter --office DMX --date 2026-05-20 --people 'Ana Cho'")
    assert grid.text("Ana Cho, Active Shooter") == "May 20"
    site("plan add active-shooter --office DMX --date 2026-05-01 --until 2026-05-31 --title AS")
    late = grid.button("Lee Park, AS")
    assert (late.text, "overdue" in late.parent["class"]) == ("Late", False)
    assert "overdue" in grid.button("Lee Park, Wx").parent["class"]


def test_a_cell_is_marked_done_moved_and_cleared(site, grid):
    page = grid.save("Ana Cho, Wx", "done")
    assert said(page) == "Recorded Wx for Ana Cho on Dec 20, 2026."
    site("amend DMX-2 --notes 'On the night shift' --reason x")
    grid.save("Ana Cho, Wx", "move", date="2026-03-04")
    assert grid.text("Ana Cho, Wx") == "Mar 4"
    assert site.drills()[-1].items() >= {"id": "DMX-2", "notes": "On the night shift"}.items()
    assert grid.press("Ana Cho, Wx", "clear").status_code == 303
    assert (grid.text("Ana Cho, Wx"), len(site.drills())) == ("Late", 1)


def test_moving_one_person_s_date_leaves_the_others_on_a_shared_record(site, grid):
    site("log tornado flood --office DMX --date 2026-03-02 --people 'Ana Cho; Lee Park'")
    assert grid.press("Ana Cho, Wx", "move", date="2026-03-09").status_code == 303
    assert (grid.text("Ana Cho, Wx"), grid.text("Lee Park, Wx")) == ("Mar 9", "Mar 2")


def test_moving_a_date_gives_no_more_credit_than_the_record_did(site, grid):
    site("staff excuse 'Ana Cho' flood --office DMX --from 2026-01-01 --reason x")
    both = "--people 'Ana Cho; Lee Park' --type operational"
    site(f"log tornado --office DMX --date 2026-03-02 {both}")
    grid.save("Ana Cho, Wx", "move", date="2026-03-03")
    moved = site.drills()[-1]
    assert (moved["date"], moved["elements"], moved["type"]) == (
        "2026-03-03",
        ["tornado"],
        "operational",
    )


def test_a_record_s_times_move_with_its_date(site, grid):
    times = "--start '2026-03-02 22:00' --end '2026-03-03 02:00'"
    site(f"log tornado flood --office DMX --people 'Ana Cho' {times}")
    grid.save("Ana Cho, Wx", "move", date="2026-03-09")
    assert [site.drills()[-1][key] for key in ("start", "end")] == [
        "2026-03-09 22:00",
        "2026-03-10 02:00",
    ]


def test_it_asks_before_clearing_a_date_that_comes_from_a_later_drill(site, grid):
    site("plan add tornado flood --office DMX --date 2026-10-10 --title Fall")
    site("log --plan DMX-P3 --people 'Ana Cho'")
    assert "another drill's record" in said(grid.press("Ana Cho, Wx", "clear"))
    assert grid.press("Ana Cho, Fall", "clear").status_code == 303


def test_part_of_a_drill_shows_as_such(site, grid):
    site("log tornado --office DMX --date 2026-03-02 --people 'Ana Cho'")
    assert grid.text("Ana Cho, Wx") == "Partly"
    assert "Still needs Flood" in grid.editor("Ana Cho, Wx").text


def test_marking_a_column_does_not_assume_that_a_new_hire_was_there(site, grid):
    site("staff add 'New Hire' --office DMX --from 2026-08-01")
    site("plan add idss --office DMX --date 2026-03-10")
    form = grid.visitor.page(f"{GRID}/column?column=P3").main.form
    assert len(fields(form)["person"]) == 2
    everyone = [box["value"] for box in form.select("[name=person]")]
    asked = grid.visitor.post(form["action"], **fields(form) | {"person": everyone})
    assert "will get credit: New Hire" in said(asked)


@pytest.mark.parametrize("people", ["Ana Cho", "Ana Cho; Lee Park"])
def test_after_an_undo_an_imported_record_still_follows_its_sheet(site, grid, people):
    row = "date,drill,people\n2026-04-01,hazmat,Lee Park\n2026-03-10,blizzard,{}\n"
    site("import --office DMX", write("log.csv", row.format(people)))
    grid.undo(grid.save("Ana Cho, Blizzard", "clear"))
    assert grid.text("Ana Cho, Blizzard") == "Mar 10"
    region = CommandLine("region.db")
    region("init --region CR --since 2025-01-01")
    send(site, region, options="--office DMX")
    assert credited(region) == credited(site)
    site("import --office DMX --apply-changes", write("log.csv", row.format("Lee Park")))
    assert grid.text("Ana Cho, Blizzard") == ""
    for number in (2, 1):
        site(f"undo-import {number}")
    assert len(site.drills()) == 1


def test_filling_the_gaps_and_setting_up_a_year_can_be_undone_at_once(site, grid):
    before = site.json("plan list --office DMX --open")
    for path in ("/offices/DMX/plans/auto?year=2026", "/offices/DMX/plans/repeat"):
        page = grid.visitor.send(
            path, **fields(grid.visitor.page(path).select("form[method=post]")[-1])
        )
        assert site.json("plan list --office DMX --open") != before
        grid.undo(page)
        assert site.json("plan list --office DMX --open") == before


def test_clearing_says_so_if_another_date_is_left(site, grid):
    for day in ("02", "09"):
        site(f"log tornado flood --office DMX --date 2026-03-{day} --people 'Ana Cho'")
    assert "They also did it on Mar 9, 2026" in said(grid.save("Ana Cho, Wx", "clear"))


@pytest.mark.parametrize("basis", ["calendar", "fiscal", "rolling"])
@pytest.mark.parametrize(("action", "shown"), [("excuse", "Excused"), ("not-applicable", "N/A")])
def test_a_waiver_takes_a_person_out_of_the_count_and_can_be_taken_back(
    clock, site, visit, basis, action, shown
):
    clock.move_to("2026-04-04 18:00")
    site(f"office set DMX --basis {basis}")
    site("log tornado --office DMX --date 2025-09-01 --people 'Ana Cho'")
    site(WX)
    site("log --plan DMX-P2 --date 2026-03-05 --people 'Ana Cho'")
    grid = Grid(visit("manager"))
    grid.save("Lee Park, Wx", action, reason="Detail")
    assert (grid.text("Lee Park, Wx"), behind(site)) == (shown, 0)
    assert "Lee Park" in site.item("hazmat", "--office DMX")["yet_to_drill"]
    grid.save("Lee Park, Wx", "require")
    assert (grid.text("Lee Park, Wx"), behind(site)) == ("Late", 1)


def test_an_excusal_ends_with_the_year_and_not_applicable_goes_on(site, grid):
    grid.save("Ana Cho, Wx", "excuse", reason="Detail")
    grid.save("Lee Park, Wx", "not-applicable")
    next_year = Grid(grid.visitor, f"{GRID}?year=2027")
    assert [next_year.text(f"{name}, Flood") for name in ("Ana Cho", "Lee Park")] == ["", "N/A"]
    site("plan add tornado flood --office DMX --date 2027-03-01 --until 2027-03-31 --title Next")
    next_year.save("Lee Park, Next", "require")
    assert (next_year.text("Lee Park, Next"), grid.text("Lee Park, Wx")) == ("", "Excused")


def test_leave_is_shown_but_a_cell_cannot_end_it(site, grid):
    site("staff excuse 'Ana Cho' --office DMX --from 2026-01-01 --reason Surgery")
    editor = grid.editor("Ana Cho, Wx")
    assert ("Surgery" in editor.text, editor.select("[value=require]")) == (True, [])
    address = editor.select_one("#editor form")["action"]
    assert grid.visitor.post(address, action="require").status_code == 400


@pytest.mark.parametrize(
    ("action", "typed", "cause"),
    [
        ("done", {"date": "2026-12-21"}, "in the future"),
        ("done", {"date": ""}, "date"),
        ("excuse", {"reason": " "}, "reason is required"),
    ],
)
def test_a_mistake_is_shown_beside_its_field_and_saves_nothing(site, grid, action, typed, cause):
    before = site.database.read_bytes()
    response = grid.press("Ana Cho, Wx", action, **typed)
    assert cause in parsed(response).select_one("#editor label.wrong .fault").text
    assert (response.status_code, site.database.read_bytes()) == (400, before)


def test_a_drill_that_has_not_opened_is_not_locked(site, grid):
    add = "plan add --office DMX --date 2026-12-28 --until 2026-12-31"
    site(f"{add} idss --title Soon")
    site(f"{add} blizzard --again --title Again")
    assert grid.press("Ana Cho, Soon", "done").status_code == 303
    assert "moves its start to Dec 20" in said(grid.press("Ana Cho, Again", "done"))
    grid.save("Ana Cho, Again", "done")
    assert (grid.text("Ana Cho, Soon"), grid.text("Ana Cho, Again")) == ("Dec 20", "Dec 20")


def test_a_date_in_another_year_is_confirmed_and_an_ended_drill_suggests_none(site, grid):
    last_year = Grid(grid.visitor, f"{GRID}?year=2025")
    assert last_year.editor("Ana Cho, Flood").find(type="date")["value"] == ""
    assert "another period" in said(last_year.press("Ana Cho, Flood", "done", date="2026-01-05"))
    assert "an earlier period" in said(grid.press("Ana Cho, Wx", "done", date="2025-12-30"))


def test_a_date_shows_even_for_someone_who_was_not_asked(site, grid):
    site("plan add idss --office DMX --date 2026-06-01 --people 'Ana Cho' --title Shift")
    site("staff add 'Sam Novak' --office DMX --from 2025-01-01 --position ESA")
    site("office set DMX --on 2025-01-01 --duties ESA=idss")
    assert (grid.text("Lee Park, Shift"), grid.text("Sam Novak, Wx")) == ("–", "N/A")
    for cell in ("Lee Park, Shift", "Sam Novak, Wx", "Ana Cho, Shift"):
        grid.save(cell, "done", date="2026-11-03")
        assert grid.text(cell) == "Nov 3"


def test_someone_who_missed_a_one_day_drill_is_late_until_they_make_it_up(site, grid):
    site("plan add evacuation --office DMX --date 2026-10-07 --title Fire")
    site("log evacuation --office DMX --date 2026-10-07 --people 'Ana Cho'")
    assert grid.text("Lee Park, Fire") == "Late"
    grid.save("Lee Park, Fire", "done")
    assert (grid.text("Lee Park, Fire"), behind(site, "evacuation")) == ("Dec 20", 0)


@pytest.mark.parametrize(("until", "records"), [("", 1), ("--until 2026-12-30", 2)])
def test_a_whole_column_is_marked_at_once_without_those_who_are_excused(site, grid, until, records):
    site("staff add 'Sam Novak' --office DMX --from 2025-01-01")
    site("staff excuse 'Sam Novak' --office DMX --from 2026-09-01 --reason Leave")
    site(f"plan add idss --office DMX --date 2026-12-15 {until} --title Phones")
    manager = grid.visitor
    form = manager.page(manager.page(GRID).select_one("#column-P3")["href"]).main.form
    page = manager.send(form["action"], **fields(form) | {"date": "2026-12-15"})
    assert said(page) == "Recorded Phones for 2 people on Dec 15, 2026."
    assert credited(site)["DMX", "2026-12-15", "idss"] == {"Ana Cho", "Lee Park"}
    assert len(site.drills()) == 1 + records


def test_only_those_who_are_behind(site, grid):
    site("plan cancel DMX-P1")
    grid.save("Ana Cho, Wx", "done")
    page = grid.visitor.page(f"{GRID}?behind=yes")
    assert [row.th.a.text for row in page.select(".grid tbody tr")] == ["Lee Park"]


@pytest.mark.parametrize(
    ("cell", "action", "typed"),
    [
        ("Lee Park, Wx", "done", {}),
        ("Lee Park, Support to Hazardous Material Spill", "done", {}),
        ("Lee Park, Wx", "excuse", {"reason": "Detail"}),
        ("Lee Park, Wx", "not-applicable", {}),
        ("Ana Cho, Wx", "move", {"date": "2026-04-01"}),
        ("Ana Cho, Wx", "clear", {}),
        ("Ana Cho, Blizzard", "clear", {}),
        ("Ana Cho, Blizzard", "move", {"date": "2026-11-01"}),
        ("Lee Park, IDSS Exercise", "require", {}),
    ],
)
def test_undo_puts_everything_back(site, grid, cell, action, typed):
    rows = "2026-03-02,tornado;flood,Ana Cho\n2026-10-02,blizzard;winter-storm,Ana Cho;Lee Park\n"
    site("import --office DMX", write("log.csv", f"date,drill,people\n{rows}"))
    site("staff excuse 'Lee Park' idss --office DMX --from 2026-01-01 --reason x")
    before = state(site)
    page = grid.save(cell, action, **typed)
    assert state(site) != before
    assert grid.undo(page).status_code == 303
    assert state(site) == before
    site("db check")


def test_undo_is_refused_after_another_change_and_to_anyone_else(site, grid, visit):
    page = grid.save("Ana Cho, Wx", "done")
    address = page.select_one(".toast form")["action"]
    assert visit("admin").post(address).status_code == 404
    assert visit("neighbor").post(address.replace("DMX", "OAX")).status_code == 404
    site("amend DMX-2 --notes Checked --reason x")
    assert "changed since" in flat(parsed(grid.undo(page)).main.text)
    assert grid.text("Ana Cho, Wx") == "Dec 20"


def test_a_stale_cell_changes_nothing(site, grid):
    grid.save("Ana Cho, Wx", "done")
    form = grid.editor("Ana Cho, Wx").select_one("#editor form")
    site("amend DMX-2 --date 2026-03-02 --reason x")
    assert grid.visitor.post(form["action"], **fields(form), action="clear").status_code == 404
    assert grid.text("Ana Cho, Wx") == "Mar 2"


@pytest.mark.parametrize("back", ["//example.org", "/offices/DMX@example.org", "/offices/DMX/%0A"])
def test_a_cell_leads_back_only_to_the_office_s_own_pages(site, grid, back):
    address = f"{GRID}/cell?cell=P2.{uid_of(site, 'Ana Cho')}&back={back}"
    response = grid.visitor.post(address, action="done", date="today")
    assert response.location.startswith(f"{GRID}#")


def test_staff_see_who_is_excused_but_not_why_and_can_change_nothing(site, grid, visit):
    grid.save("Ana Cho, Wx", "excuse", reason="Surgery")
    staff = visit("staff")
    assert "Excused" in [cell.text for cell in staff.page(GRID).select(".cell")]
    assert staff.page(GRID).main.select("button, input") == []
    for path in ("", "/grid", "/plans/2", "/elements/flood"):
        assert "Surgery" not in staff.page(f"/offices/DMX{path}").text


def test_a_program_can_still_fill_and_clear_cells_in_one_post(site, grid):
    ana, lee = (uid_of(site, name) for name in ("Ana Cho", "Lee Park"))
    ticks = [f"2.{ana}", f"blizzard.{lee}"]
    assert grid.visitor.post(GRID, tick=ticks, date="2027-01-01").status_code == 400
    assert len(site.drills()) == 1
    assert grid.visitor.post(GRID, tick=ticks, date="2026-11-03").status_code == 303
    grid.visitor.post(GRID, clear=f"2.{ana}@2026-11-03", fill=f"2.{lee}", date="2026-11-04")
    cells = ("Ana Cho, Wx", "Lee Park, Wx", "Lee Park, Blizzard")
    assert [grid.text(cell) for cell in cells] == ["Late", "Nov 4", "Nov 3"]
