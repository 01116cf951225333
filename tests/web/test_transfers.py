"""Transfers on the pages, and what a manager of one office sees of the other."""

import pytest

from tests.support import flat
from tests.web.visitor import fields, parsed, said

TRANSFER = "/offices/DMX/people/1/transfer"
IMPORT = "/offices/OAX/people/import"


@pytest.fixture(autouse=True)
def drilled(clock, site):
    site("log tornado --office DMX --date 2026-03-03 --people 'Lee Park'")


def lee_at(site, office):
    staff = site.json(f"staff list --office {office}")["staff"]
    return next((each for each in staff if each["name"] == "Lee Park"), None)


@pytest.mark.parametrize("checked", [{}, {"excuse": "yes"}])
def test_an_admin_transfers_someone_and_may_excuse_what_they_completed(site, visit, checked):
    link = site.json("staff link 'Lee Park' --office DMX --base http://localhost")["url"]
    admin = visit("admin")
    page = admin.page(f"{TRANSFER}?to=OAX&on=2026-11-01")
    assert [flat(cell.text) for cell in page.select("tbody th, tbody td")][1:] == [
        "Mar 3",
        "Dec 31",
    ]
    assert "Tornado" in page.tbody.text
    assert lee_at(site, "OAX") is None
    done = admin.send(TRANSFER, **fields(page), **checked)
    assert "Lee Park leaves DMX and joins OAX on Nov 1, 2026." in said(done)
    assert len(lee_at(site, "OAX")["excusals"]) == len(checked)
    assert lee_at(site, "DMX") is None
    assert visit().client.get(link).status_code == 404
    assert visit("staff").client.get("/offices/OAX").status_code == 403


def test_a_refusal_keeps_the_choices_and_a_namesake_can_be_confirmed(site, visit):
    site("staff add 'Lee Park' --office OAX")
    admin = visit("admin")
    assert "Choose the office" in said(admin.page(f"{TRANSFER}?to="))
    too_early = admin.page(f"{TRANSFER}?to=OAX&on=2024-01-01")
    assert "joined DMX on Jan 1, 2025" in said(too_early)
    assert fields(too_early) == {"to": "OAX", "on": ["2024-01-01"]}
    refused = admin.send(TRANSFER, to="OAX", on="2026-11-01", excuse="yes")
    assert refused.select_one("[name=namesake]")
    assert "excused from 1 element" in said(admin.send(TRANSFER, **fields(refused), namesake="yes"))


def test_a_manager_is_told_what_to_do_and_cannot_change_the_other_office(site, visit):
    manager = visit("manager")
    page = manager.page(TRANSFER)
    assert "an admin can make the transfer" in page.main.text
    assert not page.main.form
    assert not manager.page(f"{TRANSFER}?to=OAX").main.form
    assert manager.post(TRANSFER, to="OAX").status_code == 400
    assert lee_at(site, "DMX")
    assert not lee_at(site, "OAX")


def test_the_preview_asks_an_admin_and_then_offers_the_excusal(site, visit):
    admin = visit("admin")
    asked = parsed(admin.post(IMPORT, pasted="Lee Park"))
    assert "Did they move to OAX on Dec 20, 2026?" in asked.select_one(".asked").text
    preview = parsed(admin.post(IMPORT, **fields(asked), again=""))
    assert "Lee Park leaves DMX" in said(preview)
    assert lee_at(site, "DMX")
    done = admin.send(IMPORT, **fields(preview))
    assert (lee_at(site, "DMX"), lee_at(site, "OAX")["joined"]) == (None, "2026-12-20")
    offer = admin.page(done.select_one(".notice a[href*=transfer]")["href"])
    admin.send(TRANSFER, **fields(offer), excuse="yes")
    assert len(lee_at(site, "OAX")["excusals"]) == 1


def test_a_manager_s_list_neither_reveals_nor_changes_another_office_s_staff(site, visit):
    neighbor = visit("neighbor")
    preview = parsed(neighbor.post(IMPORT, pasted="Lee Park"))
    assert "DMX" not in preview.main.text
    answer = {"means:Lee Park (DMX-R1) at OAX": "moved"}
    preview = parsed(neighbor.post(IMPORT, **fields(preview), **answer))
    neighbor.send(IMPORT, **fields(preview))
    assert lee_at(site, "DMX")
    assert lee_at(site, "OAX")


@pytest.mark.parametrize(("user", "is_told"), [("admin", True), ("neighbor", False)])
def test_adding_a_person_mentions_another_office_only_to_those_who_see_it(visit, user, is_told):
    page = visit(user).send("/offices/OAX/people/add", name="Lee Park", joined="2026-11-01")
    assert ("DMX" in said(page)) == is_told


def test_the_page_ends_one_excusal_in_the_terminal_s_words(site, visit):
    site("staff excuse 'Lee Park' --office DMX --reason Leave --from 2026-03-01")
    manager, path = visit("manager"), "/offices/DMX/people/1/unexcuse"
    assert "has no excusal" in said(manager.send(path, excusal="x"))
    assert "Ended DMX-L1 as of Dec 20, 2026." in said(manager.send(path, excusal="1"))
