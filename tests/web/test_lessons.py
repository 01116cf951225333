"""The web pages for debriefs, copying a plan, and a partner's record of a backup drill."""

from tests.support import write
from tests.web.visitor import fields, said

DMX = "/offices/DMX"
LESSON = '"><img src=x> Call first'


def test_a_remark_reaches_the_debrief_and_the_lesson_reaches_next_year_s_staff_page(
    clock, site, visit
):
    site(
        "plan add tornado --office DMX --date 2026-12-01 --until 2026-12-28 --instructions Work",
        "--attach",
        write("case.txt", "made up"),
    )
    staff, manager = visit("staff"), visit("manager")
    staff.send("/me/plans/2", remark="The phone list was old")
    form = manager.page(f"{DMX}/plans/2/debrief")
    assert "The phone list was old (Lee Park)" in form.text
    typed = fields(form) | {"improve": LESSON, "action-1": "New list", "owner-1": "Ana Cho"}
    manager.send(f"{DMX}/plans/2/debrief", **typed)
    stale = manager.send(f"{DMX}/plans/2/debrief", **typed | {"improve": "From an old tab"})
    assert ("has changed" in said(stale), "From an old tab" in stale.text) == (True, True)
    assert "The phone list was old" in staff.page(f"{DMX}/plans/2/report").text

    again = f"{DMX}/assign?like=2"
    assignment = manager.send(again, **fields(manager.page(again)))
    clock.move_to("2027-12-02 18:00")
    for page in (assignment, visit("staff").page("/me")):
        assert (LESSON in page.select_one(".lessons").text, page.img) == (True, None)
        assert "case.txt" in page.text
    assert ("New list" in page.text, "Ana Cho" in page.text) == (True, False)


def test_an_empty_plan_reuses_last_time_s_material_in_one_click(clock, site, visit):
    site("plan add flood --office DMX --date 2026-02-01 --until 2026-02-20 --instructions Work")
    site("plan add flood tornado --office DMX --date 2027-02-01 --until 2027-02-20")
    manager = visit("manager")
    assert "Use them again" in manager.page(f"{DMX}/plans/3").text
    manager.send(f"{DMX}/plans/3/reuse")
    assert site.json("plan show DMX-P3")["instructions"] == "Work"


def test_the_partner_sees_the_drill_without_its_names_and_logs_its_side(clock, site, visit):
    site("plan add backup --office DMX --partner OAX --date today --people 'Lee Park' --notes Ours")
    neighbor = visit("neighbor")
    assert "DMX's Service Backup, with you" in neighbor.page("/offices/OAX/plans").text
    link = neighbor.page("/offices/OAX").select_one("a[href*=side]")["href"]
    form = neighbor.page(link)
    assert ("Lee Park" in str(form), "Ours" in str(form)) == (False, False)
    assert neighbor.send(link, **fields(form)).select("a[href*=side]") == []
    assert [site.json("show OAX-1")[k] for k in ("partner", "elements")] == [
        "DMX",
        ["service-backup"],
    ]
    assert neighbor.client.get("/offices/OAX/log?side=DMX-1").status_code == 404


def test_a_region_uploads_its_table_and_an_office_confirms_its_readiness(clock, site, visit):
    region, admin = visit("region"), visit("admin")
    preview = region.send("/regions/CR/backups", file=("t.csv", b"Office,Primary\nDMX,DVN\n"))
    assert site.json("office show DMX")["backups"]["primary"] == []
    region.send("/regions/CR/backups", **fields(preview))
    assert site.json("office show DMX")["backups"]["primary"] == ["DVN"]
    assert admin.send("/offices/TAE/readiness", item=[1, 3]).table.text.count("Dec 20, 2026") == 2


def test_a_renamed_person_stays_checked_and_a_void_drill_can_be_logged_again(site, visit):
    site("staff rename 'Lee Park' 'Lee Wolf' --office DMX")
    manager = visit("manager")
    form = fields(manager.page(f"{DMX}/drills/1/amend"))
    assert (form["person"], form["others"]) == (["Lee Wolf"], ["Pat Guest"])
    assert "change nothing" in said(manager.send(f"{DMX}/drills/1/amend", **form | {"reason": "x"}))
    site("void DMX-1 --reason mistake")
    manager.confirm(f"{DMX}/log", **fields(manager.page(f"{DMX}/log?again=1")))
    assert [(d["date"], d["people"]) for d in site.drills()] == [
        ("2025-02-03", ["Lee Wolf", "Pat Guest"])
    ]
