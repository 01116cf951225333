"""The Settings page, optional elements, and the preview of a new basis."""

import pytest

from tests.web.visitor import parsed, said

SETTINGS = "/offices/DMX/settings"
OPTIONAL = f"{SETTINGS}/tracked"


@pytest.fixture
def manager(clock, visit):
    return visit("manager")


def offered(page):
    return [tag["value"] for tag in page.select("[name=element]")]


def links(page):
    return {link.text: link["href"] for link in page.select("main dt a")}


def test_a_manager_adds_stops_and_resumes_an_own_element(site, manager, visit):
    page = manager.send(OPTIONAL, name=" <b>Active</b>  Shooter", cadence="quarterly")
    assert said(page) == 'Added "<b>Active</b> Shooter".'
    assert ("Quarterly" in page.tbody.text, page.main.b) == (True, None)
    element = page.select_one("[name=end]")["value"]
    assert element in offered(manager.send(OPTIONAL, end=element))
    assert element not in offered(visit("neighbor").page("/offices/OAX/settings/tracked"))
    assert "Quarterly" in manager.send(OPTIONAL, element=element).tbody.text


@pytest.mark.parametrize("name", ["", "SVR", "x" * 61])
def test_a_bad_name_is_marked_and_the_typing_is_kept(manager, name):
    response = manager.post(OPTIONAL, name=name, cadence="quarterly")
    page = parsed(response)
    [wrong] = page.select("[aria-invalid]")
    assert (response.status_code, wrong["name"], wrong["value"]) == (400, "name", name)
    assert page.select_one("[name=cadence][checked]")["value"] == "quarterly"
    assert page.select_one("[name=from]")["value"] == "2026-12-20"


def test_a_near_miss_is_saved_only_after_a_warning(site, manager):
    manager.post(OPTIONAL, name="Tornadoe")
    assert site.json("office show DMX")["tracked"] == []
    assert "looks like Tornado" in manager.confirm(OPTIONAL, name="Tornadoe")
    assert [each["cadence"] for each in site.json("office show DMX")["tracked"]] == ["annual"]


def test_a_center_sees_people_settings_instead_of_shifts_until_it_has_staff(site, visit):
    site("init --office SPC")
    admin, path = visit("admin"), "/offices/SPC/settings"
    without_staff = links(admin.page(path))
    for title in ("Staff list", "Accounts"):
        admin.page(without_staff[title])
    site("staff add 'Ben Desai' --office SPC")
    with_staff = links(admin.page(path))
    assert without_staff.keys() - with_staff.keys() == {"Staff list", "Accounts"}
    assert with_staff.keys() - without_staff.keys() == {"Season targets", "Blackouts", "Shifts"}


def test_the_region_gets_links_only_to_pages_that_it_can_open(site, visit):
    region = visit("region")
    assert set(links(region.page(SETTINGS))) == {
        "Start date and year",
        "Rules",
        "Download a bundle",
    }


def test_the_start_page_says_what_a_new_basis_does_before_saving(site, clock, visit):
    region = visit("region")
    page = region.page(f"{SETTINGS}/start?basis=fiscal")
    assert "The current year becomes Oct 1, 2026 to Sep 30, 2027" in said(page)
    assert site.json("office show DMX")["basis"] == "calendar"
    assert "not calendar, fiscal or rolling" in said(region.page(f"{SETTINGS}/start?basis=x"))


def test_a_setting_that_is_not_posted_stays_as_it_is(site, manager):
    site("office set DMX --backup primary=OAX --notify 'OAX;DVN' --target flood=04-01")
    page = manager.send(f"{SETTINGS}/partners", masthead="DES MOINES IA")
    assert page.select_one("[name=notify]")["value"] == "OAX;DVN"
    manager.send(f"{SETTINGS}/targets", **{"target:tornado": "none"})
    manager.send(f"{SETTINGS}/partners", notify="")
    settings = site.json("office show DMX")["settings"]
    assert (settings["backup:primary"], settings["target:flood"]) == ("OAX", "04-01")
    assert "notify" not in settings


def test_an_unknown_office_in_the_takeover_question_is_marked(site, visit):
    page = visit("admin").page("/offices/TAE/settings/partners?down=Atlantis")
    assert [tag["name"] for tag in page.select("[aria-invalid]")] == ["down"]
