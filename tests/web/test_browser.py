"""The demo, as a newcomer starts it, in real Chromium."""

import subprocess

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright
from python_calamine import CalamineWorkbook

from tests.support import DATA, PROGRAM, program_or_skip

WCAG_21_AA = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
    "resultTypes": ["violations"],
}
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
    "offices/TAE/kit?element=service-backup",
]


@pytest.fixture(scope="module")
def browser():
    path = program_or_skip("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def demo(browser):
    command = [*PROGRAM, "demo", "--out", "demo", "--serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split()[-1], server.stdout.readline().split()[1]
        finally:
            server.terminate()


def sign_in(page, password):
    page.get_by_label("Name").fill("demo")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def test_sign_in_log_a_drill_see_the_cell_change_and_download_the_workbook(browser, demo):
    password, base = demo
    with browser.new_context(java_script_enabled=False) as context:
        page, requested = context.new_page(), []
        page.on("request", lambda request: requested.append(request.url))
        page.goto(base)
        sign_in(page, password)
        page.get_by_role("link", name="GLD IDSS Exercise: Overdue").click()
        page.get_by_role("link", name="Log this drill").click()
        page.locator("[name=person]").first.check()
        page.get_by_label("Notes").fill("From the browser")
        page.get_by_role("button", name="Save").click()
        assert "idss: counts" in page.get_by_role("status").first.inner_text()
        page.get_by_role("link", name="Central Region").click()
        assert page.get_by_role("link", name="GLD IDSS Exercise: Complete").count() == 1
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the workbook").click()
        download.value.save_as("book.xlsx")
    records = CalamineWorkbook.from_path("book.xlsx").get_sheet_by_name("Drill records").to_python()
    assert any("From the browser" in row for row in records)
    assert all(address.startswith(base) for address in requested)


def test_every_page_meets_wcag_and_fits_a_phone(browser, demo):
    password, base = demo
    with browser.new_context() as context:
        page, blocked = context.new_page(), []
        page.on("console", lambda line: "inline style" in line.text and blocked.append(line.text))

        def check():
            page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
            for width in (1280, 360):
                page.set_viewport_size({"width": width, "height": 800})
                assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
            results = Axe().run(page, options=WCAG_21_AA)
            assert results.violations_count == 0, results.generate_report()

        page.goto(base)
        sign_in(page, "wrong")
        check()
        sign_in(page, password)
        for path in PAGES:
            page.goto(base + path)
            check()
        for name in ("bad-rows.csv", "clean.csv"):
            page.goto(base + "upload")
            page.get_by_label("File", exact=True).set_input_files(DATA / name)
            page.get_by_role("button", name="Preview").click()
            check()
        page.get_by_role("button", name="Import").click()
        assert "Imported 3 drills" in page.get_by_role("status").first.inner_text()
        check()
    assert blocked == []
