import io
import re
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from tests.support import DATA, CommandLine, events_in, flat
from tests.web.visitor import fields, parsed

MARKUP = '"><img src=x onerror=alert(1)>'
LOG = {"element": ["tornado", "flood"], "date": "2026-02-17", "person": ["Lee Park"]}


def test_logging_records_the_signed_in_user_and_a_double_submit_logs_once(site, visit):
    manager = visit("manager")
    form = fields(manager.page("/offices/DMX/log")) | LOG | {"attachment": ("sheet.pdf", b"signed")}
    assert [manager.post("/offices/DMX/log", **form).status_code for _ in range(2)] == [303, 303]
    assert (
        "Logged Tornado, Flood for Lee Park on Feb 17, 2026." in manager.page("/offices/DMX").text
    )
    shown = site.json("show DMX-2")
    assert (shown["revisions"][0]["by"], shown["attachments"][0]["size"]) == ("manager", 6)
    assert len(site.drills()) == 2
    # Going back to the same form to enter another drill must not be taken for a repeat.
    manager.post("/offices/DMX/log", **form | {"date": "2026-02-18"})
    assert len(site.drills()) == 3


@pytest.mark.parametrize(
    ("path", "wrong", "cause"),
    [
        ("log", {"date": "2199-01-01"}, "in the future"),
        ("log", {"attachment": ("big.pdf", bytes(25_000_001))}, "25 MB"),
        ("plan", {"partner": "Atlantis"}, "not a known office"),
        ("drills/1/amend", {"reason": " "}, "reason is required"),
    ],
    ids=range(4),
)
def test_a_rejected_form_keeps_what_was_typed(site, visit, path, wrong, cause):
    typed = LOG | {
        "element": ["flood", "dense-fog"],
        "type": "community",
        "others": MARKUP,
        "notes": f"</textarea>{MARKUP}",
    }
    response = visit("manager").post(f"/offices/DMX/{path}", **typed | wrong)
    page = parsed(response)
    assert (response.status_code, page.img) == (400, None)
    assert cause in page.select_one("[role=alert]").text
    kept = fields(page)
    assert [kept[name] for name in ("element", "person", "type")] == [
        typed["element"],
        ["Lee Park"],
        "community",
    ]
    assert kept["notes"] + kept["others"] == [typed["notes"], MARKUP]
    assert len(site.drills()) == 1


def test_a_remedy_is_a_link(visit):
    manager = visit("manager")
    refused = parsed(manager.post("/offices/DMX/log", **LOG | {"date": "2199-01-01"}))
    assert refused.select_one("[role=alert] a")["href"] == "/offices/DMX/plan"
    manager.post("/offices/DMX/log", element="flood", date="2025-02-03", person="Ana Cho")
    manager.post("/offices/DMX/log", element="flood", date="2025-02-04", person="Ana Cho")
    assert manager.page("/offices/DMX").select_one(".warning a")["href"] == "/offices/DMX/drills/3"


def test_amending_and_voiding(site, visit):
    manager = visit("manager")
    form = fields(manager.page("/offices/DMX/drills/1/amend")) | {"reason": "checked"}
    assert "change nothing" in manager.post("/offices/DMX/drills/1/amend", **form).text
    manager.post("/offices/DMX/drills/1/amend", **form | {"date": "2025-02-04"})
    assert "Date: Feb 4, 2025 (was Feb 3, 2025)" in manager.page("/offices/DMX/drills/1").text
    manager.confirm("/offices/DMX/drills/1/void", reason="not held")
    assert site.drills() == []


def test_a_stale_amend_form_cannot_undo_a_newer_correction(site, visit):
    manager = visit("manager")
    form = fields(manager.page("/offices/DMX/drills/1/amend")) | {"reason": "x", "notes": "mine"}
    site("amend DMX-1 --date 2024-02-03 --reason 'wrong year'")
    assert "after this form was opened" in manager.post("/offices/DMX/drills/1/amend", **form).text
    assert site.drills()[0]["date"] == "2024-02-03"


def test_another_file_of_the_same_name_is_not_a_double_submit(site, visit):
    manager = visit("manager")
    form = fields(manager.page("/offices/DMX/drills/1/amend")) | {"reason": "photo"}
    for content in (b"first", b"second"):
        manager.post("/offices/DMX/drills/1/amend", **form, attachment=("image.jpg", content))
    assert len(site.json("show DMX-1")["attachments"]) == 3


def test_planning_logging_from_the_plan_and_closing_an_action(site, visit):
    manager = visit("manager")
    manager.post(
        "/offices/DMX/plan", element="idss", date="2026-03-02", time="14:00", person="Ana Cho"
    )
    assert "IDSS Exercise: nobody has done it yet" in manager.page("/offices/DMX").text
    manager.post("/offices/DMX/log?plan=2", **fields(manager.page("/offices/DMX/log?plan=2")))
    shown = site.json("show DMX-2")
    assert (shown["plan"], shown["date"], shown["people"]) == ("DMX-P2", "2026-03-02", ["Ana Cho"])
    manager.post("/offices/DMX/plans/1/cancel")
    manager.post("/offices/DMX/actions/1/done")
    assert (
        site.json("plan list --open")["planned"] == site.json("action list --open")["actions"] == []
    )


def test_markup_in_a_name_or_note_shows_as_text(site, visit):
    site("staff add --office DMX", MARKUP)
    site(
        "amend DMX-1", *(f"--{flag}={MARKUP}" for flag in ("people", "notes", "changes", "reason"))
    )
    site("action add DMX-1", MARKUP, "--owner", MARKUP)
    manager = visit("manager")
    for path in (
        "",
        "/history",
        "/drills/1",
        "/drills/1/amend",
        "/log",
        "/elements/hazmat",
        "/kit?plan=1",
    ):
        page = manager.page(f"/offices/DMX{path}")
        assert (page.img, page.body.script, MARKUP in page.text) == (None, None, True), path


def test_an_attachment_is_a_download_and_never_a_page(visit):
    response = visit("staff").client.get("/offices/DMX/attachments/1")
    assert response.data == b"<script>1</script>"
    assert response.headers["Content-Disposition"] == "attachment; filename=page.html"
    assert (response.mimetype, response.headers["X-Content-Type-Options"]) == (
        "application/octet-stream",
        "nosniff",
    )


def test_the_matrix_its_reasons_and_its_workbook_follow_the_as_of_date(visit):
    region = visit("region")
    page = region.page("/regions/CR?as_of=2025-06-01")
    cell = next(a for a in page.select("a.mark") if "DMX Flood" in a.text)
    assert cell.text.endswith("1 of 2 people")
    assert "DMX-1 Pat Guest and 1 more Feb 3, 2025 Yes" in flat(
        region.page(cell["href"]).get_text(" ")
    )
    content = region.client.get("/regions/CR/workbook?as_of=2025-06-01").data
    summary = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Summary").to_python()
    )
    assert "As of Jun 1, 2025" in summary[1][0]
    assert [row[0] for row in summary[4:]] == ["DMX", "OAX"]
    assert "not a date" in region.client.get("/regions/CR?as_of=soon").text


def test_an_upload_is_previewed_and_stored_only_when_confirmed(site, visit):
    manager = visit("manager")
    preview = parsed(
        manager.post("/upload", file=("grid.xlsx", (DATA / "sign-off-grid.xlsx").read_bytes()))
    )
    assert "a sign-off grid" in preview.text
    assert len(site.drills()) == 1
    form = {name: values[0] for name, values in fields(preview).items() if name != "csrf_token"}
    assert "expired" in visit("admin").post("/upload/confirm", **form).text
    assert [manager.post("/upload/confirm", **form).status_code for _ in range(2)] == [303, 303]
    assert len(site.drills()) == 6
    assert site.json("imports")["imports"][0]["by"] == "manager"


@pytest.mark.parametrize(
    ("content", "step"),
    [
        (b"office,date,elements\nDMX,2025-02-29,flood\n", "choose to leave out bad rows"),
        (b"office,date,elements\nDMX,17/03/2025,flood\n", "day first or month first"),
        (b"date,elements\n2025-03-17,flood\n", "Choose one"),
        (b"date,elements,people\n2025-03-17,flood,Mu\xc3\xb1oz; Pe\xf1a\n", "as UTF-8"),
        (b"%PDF-1.7", "when you log or amend the drill"),
        (b"\x89PNG", "when you log or amend the drill"),
    ],
)
def test_a_refused_upload_gives_a_remedy_that_needs_no_terminal(visit, content, step):
    page = parsed(visit("admin").post("/upload", file=("log.csv", content)))
    in_the_browser = re.sub(
        r"\([^()]*on the command line[^()]*\)", "", page.find(role="alert").text
    )
    assert step in in_the_browser
    assert "--" not in in_the_browser


def test_an_upload_reaches_only_the_offices_of_whoever_sends_it(site, visit):
    log = ("log.csv", (DATA / "clean.csv").read_bytes())
    assert "may not log drills for DMX" in visit("neighbor").post("/upload", file=log).text
    assert "offices&#39; bundles" in visit("region").post("/upload", file=log).text
    bundle = ("tae.json", (DATA / "format-1.bundle.json").read_bytes())
    for outsider in ("manager", "region"):
        assert "you may not change" in visit(outsider).post("/upload", file=bundle).text
    south = visit("south")
    preview = parsed(south.post("/upload", file=bundle))
    assert "Conflict in TAE-S1" in preview.text
    south.post("/upload/confirm", **fields(preview))
    assert len(site.drills("--office TAE")) == 3


def test_a_manager_s_upload_cannot_move_the_start_without_the_region(site, visit):
    def upload(who):
        preview = parsed(who.post("/upload", file=("dmx.json", Path("dmx.json").read_bytes())))
        who.post("/upload/confirm", **fields(preview))
        return flat(preview.text), site.json("office show DMX")["since"]

    own = CommandLine("own.db")
    own("init --office DMX --since 2026-01-01")
    own("log hazmat")
    own("export bundle --out dmx.json")
    said, since = upload(visit("manager"))
    assert (since, len(site.drills())) == ("2025-01-01", 2)
    assert "left out until the region imports the bundle" in said
    said, since = upload(visit("region"))
    assert (since, "0 missed periods instead of 19" in said) == ("2026-01-01", True)


def test_a_feed_is_current_cacheable_nameless_and_revocable(site, visit):
    address = visit("staff").page("/offices/DMX/subscribe").code.text
    assert address == site("feed url --office DMX --base http://localhost").stdout.strip()
    anyone = visit().client
    first = anyone.get(address)
    assert (first.mimetype, "Park" in first.text) == ("text/calendar", False)
    cached = {"If-None-Match": first.headers["ETag"]}
    assert anyone.get(address, headers=cached).status_code == 304
    site("log hazmat --office DMX")
    assert "Done: DMX drill" in anyone.get(address, headers=cached).text
    regional = events_in(
        anyone.get(site("feed url --region CR --base http://localhost").stdout.strip()).text
    )
    assert {uid.split("@")[0][-3:] for uid in regional} == {"DMX", "OAX"}
    site("feed revoke --office DMX")
    assert [anyone.get(each).status_code for each in (address, "/f/ñ.ics")] == [404, 404]


def test_a_store_in_trouble_shows_no_path_to_a_stranger(site, visit):
    manager = visit("manager")
    site.database.write_bytes(b"junk" * 500)
    for response in (manager.client.get("/"), visit().client.get("/f/x.ics")):
        assert (response.status_code, "site.db" in response.text) == (503, False)
    assert "no database" in CommandLine("missing.db").refuses("serve")


def test_an_upload_shows_its_reading_asks_and_stores_only_what_was_shown(site, visit):
    def send(page, **changes):
        return manager.post("/upload/confirm", **fields(page) | changes)

    manager = visit("manager")
    sheet = f"Date,Drill,Who,Lead\n3/2/26,Fire Drill,Lee Park,Ana Cho\n3/3/26,{MARKUP[2:]},,\n"
    asking = parsed(manager.post("/upload", file=("log.csv", sheet.encode())))
    assert (len(asking.select(".asked")), asking.img) == (2, None)
    shown = parsed(send(asking, again=""))
    assert "Mar 2, 2026 Emergency Building Evacuation Lee Park" in flat(shown.get_text(" "))
    # Import is pressed with a menu changed, so it is shown again first.
    again = parsed(send(shown, **{"column:Who": "ignore", "column:Lead": "people"}))
    assert ("Evacuation Ana Cho" in flat(again.get_text(" ")), len(site.drills())) == (True, 1)
    assert send(again).status_code == 303
    assert site.drills()[-1]["people"] == ["Ana Cho"]

    changed = parsed(
        manager.post("/upload", file=("log.csv", sheet.replace("3/2", "3/9").encode()))
    )
    assert "Date: Mar 9, 2026 (was Mar 2, 2026)" in changed.fieldset.text
    send(changed, on_change="apply")
    assert [drill["date"] for drill in site.drills()] == ["2025-02-03", "2026-03-09"]


def test_an_element_s_page_says_when_the_remaining_people_must_drill_by(site, visit):
    site("log flood --office DMX --people 'Ana Cho'")
    page = visit("manager").page("/offices/DMX/elements/flood")
    remaining = page.find("dt", string="Still needed by").find_next_sibling("dd")
    assert remaining.text == "Lee Park (due Dec 31, 2026)"
