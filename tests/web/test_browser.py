"""The demo, as a newcomer starts it, in real Chromium."""

import subprocess

import pytest
from axe_playwright_python.sync_playwright import Axe
from python_calamine import CalamineWorkbook

from tests.support import DATA, PROGRAM
from tests.web.hands import WCAG_21_AA, Hands

PAGES = [
    *("regions/CR", "regions/SR", "regions/CR/subscribe", "upload", "nowhere", "offices/ZAU"),
    *(
        f"offices/DMX{path}"
        for path in ("", "/history", "/log", "/plan", "/subscribe", "/drills/1")
    ),
    *(
        "offices/DMX/drills/1/amend",
        "offices/DMX/elements/evacuation",
        "offices/DMX/kit?element=tornado&type=community",
    ),
    *(f"offices/DMX/{path}" for path in ("assign", "grid", "plans/1", "plans/1/edit", "plans/2")),
    *("offices/DMX/people", "offices/DMX/people/1", "offices/GLD/plans/1/edit", "offices/ZAU/grid"),
    *(
        "regions/CR/report",
        "regions/CR/remind",
        "offices/DMX/record",
        "offices/DMX/people/1/record",
    ),
    "offices/TAE/kit?element=service-backup",
    *("offices/DMX/log?plan=1", "offices/DMX/log?other=yes", "offices/DMX/grid?behind=yes"),
    *("offices/DMX/grid/column?column=P1", "offices/DMX/people/1/transfer", "offices/DMX/imports"),
    *(f"offices/SPC{path}" for path in ("", "/log", "/plan", "/history", "/plans", "/settings")),
    *("setup", "accounts", "imports", "conflicts", "password", "rules", "regions/CR/settings"),
    *("store", "store/mail", "store/purge?before=2020-01-01", "join/expired"),
    *(f"offices/DMX/{path}" for path in ("reports", "accounts", "audit", "upload?setup=yes")),
    *(
        f"offices/DMX/people/{path}"
        for path in ("add", "import", "guests", "duties", "1/edit", "1/remove")
    ),
    *(f"offices/DMX/plans{path}" for path in ("", "/auto", "/repeat", "/roster", "/2/timeline")),
    *(
        f"offices/TAE/settings{path}"
        for path in ("", "/start?basis=fiscal", "/tracked", "/exemptions", "/targets", "/partners")
    ),
    *(f"offices/TAE/settings/{path}" for path in ("shifts", "contacts", "blackouts", "mail")),
    *("offices/TAE/message?stage=start", "offices/TAE/readiness", "regions/SR/backups"),
    *("offices/DMX/plans/1/debrief", "offices/DMX/plans/1/report", "store/restore"),
]
NOT_PAGES = {
    *("drills.attachment", "feeds.feed", "maintenance.backup", "offices.bundle", "static"),
    *("offices.drills_csv", "offices.workbook", "regions.workbook", "self_service.material"),
    *("regions.home", "sign_in.by_one_time_token"),
}
#: These have no fixed address, so the test gets there as a user would.
REACHED_BY_LINK = {
    *("grid.cell", "history.undo_import", "sign_in.form", "sign_in.resume_form"),
    *("self_service.page", "self_service.record", "feeds.subscribe_own"),
}


@pytest.fixture
def demo(browser):
    command = [*PROGRAM, "demo", "--out", "demo", "--serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split()[-1], server.stdout.readline().split()[1]
        finally:
            server.terminate()


def test_sign_in_log_a_drill_see_the_cell_change_and_download_the_workbook(browser, demo):
    password, base = demo
    with browser.new_context(java_script_enabled=False) as context:
        page, requested = context.new_page(), []
        page.on("request", lambda request: requested.append(request.url))
        hands = Hands(page)
        page.goto(base)
        hands.sign_in("demo", password)
        hands.follow("GLD IDSS Exercise: Overdue")
        hands.follow("Log a drill")
        page.locator("[name=person]").first.check()
        page.get_by_text("Notes, attachments and more").click()
        page.get_by_label("Notes").fill("From the browser")
        hands.press("Save")
        assert "Logged IDSS Exercise" in page.get_by_role("status").first.inner_text()
        hands.follow("Central Region")
        assert page.get_by_role("link", name="GLD IDSS Exercise: 1 of 10 people").count() == 1
        with page.expect_download() as download:
            page.get_by_role("button", name="Download the workbook").click()
        download.value.save_as("book.xlsx")
        # Typed, and not yet shown.
        page.get_by_label("As of").fill("2026-03-04")
        for button in ("Download the workbook", "Download the status workbook"):
            with page.expect_download() as download:
                page.get_by_role("button", name=button).click()
            download.value.save_as("dated.xlsx")
            caption = (
                CalamineWorkbook.from_path("dated.xlsx").get_sheet_by_index(0).to_python()[1][0]
            )
            assert "March 4, 2026" in caption or "Mar 4, 2026" in caption
    records = CalamineWorkbook.from_path("book.xlsx").get_sheet_by_name("Drill records").to_python()
    assert any("From the browser" in row for row in records)
    assert all(address.startswith(base) for address in requested)


def test_that_list_has_every_page(app):
    routes = app.url_map.bind("localhost")
    paths = (f"/{path.partition('?')[0]}" for path in PAGES if path != "nowhere")
    gettable = {rule.endpoint for rule in app.url_map.iter_rules() if "GET" in rule.methods}
    assert gettable - {routes.match(path)[0] for path in paths} == NOT_PAGES | REACHED_BY_LINK


def test_every_page_meets_wcag_and_fits_a_phone(browser, demo):
    password, base = demo
    with browser.new_context() as context:
        page, blocked = context.new_page(), []
        page.on("console", lambda line: "inline style" in line.text and blocked.append(line.text))

        def check():
            page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
            for width in (1280, 390, 360):
                page.set_viewport_size({"width": width, "height": 800})
                assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
            assert not page.locator("datalist:visible").count(), page.url
            # Tab reaches every control. Within the grid, the arrow keys do.
            assert not page.locator("[tabindex='-1']:not(.cell button, section)").count(), page.url
            results = Axe().run(page, options=WCAG_21_AA)
            assert results.violations_count == 0, results.generate_report()

        hands = Hands(page)
        page.goto(base)
        hands.sign_in("demo", "wrong")
        check()
        hands.sign_in("demo", password)
        for path in PAGES:
            page.goto(base + path)
            check()
        page.goto(base + "offices/DMX/grid")
        cell = page.locator(".cell button").first.get_attribute("value")
        page.goto(f"{base}offices/DMX/grid/cell?cell={cell}")
        check()
        page.goto(base + "offices/DMX/people")
        for link in page.locator(".secret").all_text_contents()[:3]:
            page.goto(link)
            check()
        for path in ("/record", "/subscribe"):
            page.goto(link + path)
            check()
        for name in ("bad-rows.csv", "layouts/names-two-surnames.csv", "clean.csv"):
            page.goto(base + "upload")
            page.get_by_label("File", exact=True).set_input_files(DATA / name)
            hands.press("Preview")
            check()
        if page.get_by_role("button", name="Continue").count():
            hands.press("Continue")
        hands.press("Import")
        assert "Imported 3 records" in page.get_by_role("status").first.inner_text()
        check()
        page.goto(base + "imports")
        hands.follow("Undo")
        check()
        page.goto(base + "offices/DMX/log?other=yes")
        context.clear_cookies()
        hands.press("Save")
        hands.sign_in("demo", password)
        assert "/carry-on/" in page.url
        check()
    assert blocked == []
