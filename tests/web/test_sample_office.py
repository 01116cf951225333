"""The everyday jobs at the sample office, in real Chromium, counting the clicks."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import PASSWORD
from tests.web.hands import WCAG_21_AA, Hands
from tests.web.sample_office import sample_office, served


@pytest.fixture
def office():
    with served(sample_office) as cli_and_address:
        yield cli_and_address


@pytest.fixture
def home(browser, office):
    contexts = []

    def opened(**options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.goto(office[1])
        Hands(page).sign_in("mic", PASSWORD)
        return page

    yield opened
    for context in contexts:
        context.close()


def clicks(page, *steps):
    """Click each link, button or checkbox by name, and return how many that took."""
    for role, name in steps:
        page.get_by_role(role, name=name).first.click()
    return len(steps)


@pytest.mark.parametrize(
    "options",
    [{}, {"java_script_enabled": False, "viewport": {"width": 390, "height": 800}}],
    ids=["desktop", "phone without JavaScript"],
)
def test_the_everyday_jobs_take_few_clicks(office, home, options):
    cli, page = office[0], home(**options)
    rows = {
        row.locator("strong").inner_text(): row.locator(".hint a").all_inner_texts()
        for row in page.locator(".to-do li:has(.hint a)").all()
    }
    assert rows.pop("Winter Wx") == ["Chris Nguyen", "Mike Dahl"]
    assert rows.pop("Aircraft Accident") == ["Aisha Coleman", "Luis Peña"]
    assert list(rows.values()) == [["Aisha Coleman"]] * 6

    assert clicks(page, ("link", "Luis Peña"), ("button", "Mark done")) == 2
    expect(page.locator(".toast")).to_contain_text("Recorded Aircraft Accident for Luis Peña")
    assert cli.item("aircraft-accident")["yet_to_drill"] == ["Aisha Coleman"]
    assert clicks(page, ("button", "Undo")) == 1
    expect(page.get_by_role("link", name="Luis Peña")).to_be_visible()
    assert cli.item("aircraft-accident")["behind"] == 2

    log = [("link", "Log a drill"), ("link", "Phone Outage"), ("checkbox", "Select everyone")]
    assert clicks(page, *log, ("button", "Save")) == 4
    expect(page.locator("#messages")).to_contain_text("Logged Phone Outage for 21 people")
    assert "Tom Brandt" not in cli.drills("--element telephone-failure")[0]["people"]

    assert clicks(page, ("link", "Set up 2027"), ("button", "Set up 2027")) == 2
    headings = page.locator(".grid thead th > a")
    expect(headings).to_have_count(15)
    assert headings.all_inner_texts()[:2] == ["Spring Flood", "Severe Wx"]
    assert headings.last.inner_text() == "AWIPS Operations"


def test_the_grid_works_by_keyboard_and_saves_in_place(office, home):
    cli, page = office[0], home()
    page.goto(f"{office[1]}/offices/FSD/grid")
    page.evaluate("window.wasNotReloaded = true")
    focused, dialog = page.locator(":focus"), page.get_by_role("dialog")

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    def assert_on(label):
        expect(focused).to_have_attribute("aria-label", label)

    assert page.locator(".cell button:not([tabindex='-1'])").count() == 1
    page.locator(".cell button").first.focus()
    press("ArrowDown", "ArrowDown", "End", "ArrowLeft", "ArrowLeft")
    assert_on("Chris Nguyen, Winter Wx: Late")
    press("Enter")
    expect(dialog.get_by_label("Date")).to_be_focused()
    assert Axe().run(page, options=WCAG_21_AA).violations_count == 0
    press("Escape")
    assert_on("Chris Nguyen, Winter Wx: Late")
    press("Enter")
    expect(dialog.get_by_label("Date")).to_be_focused()
    press(*"1018", "Enter")
    assert_on("Chris Nguyen, Winter Wx: Oct 18")
    expect(page.locator("thead")).to_contain_text("15 of 16")
    assert Axe().run(page, options=WCAG_21_AA).violations_count == 0
    press("Control+z")
    assert_on("Chris Nguyen, Winter Wx: Late")

    # A mistake and a question both stay in the dialog.
    press("Enter")
    dialog.get_by_text("Excuse them").click()
    dialog.get_by_role("button", name="Excuse through").click()
    expect(dialog).to_contain_text("The reason is required")
    dialog.get_by_label("Date").fill("2025-12-30")
    dialog.get_by_role("button", name="Mark done").click()
    expect(dialog).to_contain_text("counts for an earlier period")
    dialog.get_by_role("button", name="Don't save").click()
    assert_on("Chris Nguyen, Winter Wx: Late")

    page.get_by_role("link", name="Mark all for Phone Outage").click()
    dialog.get_by_label("Luis Peña").uncheck()
    dialog.get_by_role("button", name="Mark them done").click()
    expect(page.locator(".toast")).to_contain_text("Phone Outage for 20 people")
    assert page.evaluate("window.wasNotReloaded")
    assert cli.item("telephone-failure")["yet_to_drill"] == ["Luis Peña"]


def test_the_forms_show_only_what_applies_and_back_adds_nothing(office, home):
    cli, page = office[0], home()
    page.goto(f"{office[1]}/offices/FSD/log?other=yes")
    expect(page.get_by_label("Backup partner")).to_be_hidden()
    page.get_by_label("Service Backup").check()
    expect(page.get_by_label("Backup partner")).to_be_visible()
    # "Everyone" follows the elements that are checked.
    page.get_by_label("Select everyone").check()
    expect(page.get_by_label("Luis Peña")).to_be_checked()
    expect(page.get_by_label("Tom Brandt")).not_to_be_checked()
    expect(page.get_by_label("Pam Sorensen")).not_to_be_checked()

    page.goto(f"{office[1]}/offices/FSD/plan")
    expect(page.get_by_label("Local time")).to_be_hidden()
    expect(page.get_by_label("Luis Peña")).to_be_hidden()
    for _ in range(2):
        page.get_by_label("AWIPS Operations").check()
        page.get_by_label("Due", exact=True).fill("2026-12-31")
        Hands(page).press("Schedule it")
        shown = page.locator("#messages").inner_text()
        page.go_back()
    assert "already scheduled" in shown
    assert len(cli.json("plan list --all")["planned"]) == 15
