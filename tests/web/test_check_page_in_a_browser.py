"""The sample office brings in its tracker on the check page, in real Chromium."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import DATA, PASSWORD
from tests.web.hands import WCAG_21_AA, Hands
from tests.web.sample_office import office_with_only_staff, served

COLUMNS = [
    *("Spring Flood", "Severe Wx (TOR/SVR/FFW)", "Service Backup", "HazMat/CEM"),
    *("Aircraft Accident", "IDSS", "Generator/RDA Power", "Fire Drill", "NWR", "88D Ops"),
    *("AWIPS/LAN Failure", "Winter Wx", "Phone Outage", "Active Shooter"),
]


@pytest.fixture
def checking(browser):
    """Returns a function that uploads a file, from Home, and gives the office and the hands."""
    with served(office_with_only_staff) as (cli, address):
        contexts = []

        def upload(path, **options):
            contexts.append(browser.new_context(**options))
            page = contexts[-1].new_page()
            page.goto(address)
            Hands(page).sign_in("mic", PASSWORD)
            hands = Hands(page)
            hands.follow("Drills")
            hands.follow(re.compile("^Import$"))
            hands.field("File", exact=True).set_input_files(path)
            hands.press("Preview")
            return cli, hands

        yield upload
        for context in contexts:
            context.close()


def click(hands, locator):
    hands.inputs += 1
    locator.click()


def cell(page, address):
    return page.get_by_role("button", name=f"{address},")


@pytest.mark.parametrize(
    "options",
    [{}, {"java_script_enabled": False, "viewport": {"width": 390, "height": 800}}],
    ids=["desktop", "phone without JavaScript"],
)
def test_the_tracker_becomes_the_office_s_year(checking, options):
    cli, hands = checking(DATA / "office/Drill Tracker 2026.xlsx", **options)
    page = hands.page
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    # The reader takes "Winter Wx" for Winter Storm alone, and shows that under the heading.
    click(hands, cell(page, "N4"))
    click(hands, page.locator("#selected").get_by_label("Blizzard"))
    click(hands, page.get_by_role("button", name="Apply").first)
    expect(cell(page, "N4")).to_contain_text("Winter Storm, Blizzard")
    for drill, day in (("IDSS", "2026-07-20"), ("NWR", "2026-09-15")):
        hands.inputs += 1
        page.get_by_role("group", name=f"no date for {drill}").get_by_label("Date").fill(day)
    hands.press("Continue")
    assert cli.drills() == []
    hands.press("Import")

    assert hands.inputs <= 25
    headings = page.locator(".grid thead th > a").all_inner_texts()
    assert sorted(set(headings) & set(COLUMNS)) == sorted(COLUMNS)
    hands.follow("Home")
    behind = {
        row.locator("strong").inner_text(): row.locator(".hint a").all_inner_texts()
        for row in page.locator(".to-do li:has(.hint a)").all()
    }
    assert behind.pop("Winter Wx") == ["Chris Nguyen", "Mike Dahl"]
    assert behind.pop("Aircraft Accident") == ["Aisha Coleman", "Luis Peña"]
    assert list(behind.values()) == [["Aisha Coleman"]] * 7


def test_the_sheet_works_by_keyboard_and_every_editor_is_accessible(checking):
    _, hands = checking(DATA / "office/Drill Tracker 2026.xlsx")
    page = hands.page

    def assert_accessible():
        results = Axe().run(page, options=WCAG_21_AA)
        assert results.violations_count == 0, results.generate_report()

    assert_accessible()
    cell(page, "C6").focus()
    for key in ("ArrowDown", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#selected")).to_be_focused()
    expect(page.locator("#selected")).to_contain_text("Cell D7")
    assert_accessible()
    page.keyboard.press("Escape")
    expect(cell(page, "D7")).to_be_focused()

    for name in ("Row 6", "Column C"):
        page.get_by_role("button", name=name, exact=True).click()
        expect(page.locator("#selected h2")).to_have_text(name)
        assert_accessible()
