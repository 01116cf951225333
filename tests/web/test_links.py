"""A person's link and calendar feed show that person's own drills, and nothing else."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest
import requests
from bs4 import BeautifulSoup

from tests.support import events_in, write
from tests.web.visitor import fields

#: Each person has their own assignment, file and sign-off, all named after them.
PEOPLE = {"Lee Park": "DMX", "Ana Cho": "DMX", "Kira Tran": "DMX", "Sam Novak": "OAX"}
ELEMENTS = ("tornado", "blizzard", "idss", "lan-failure")
START = datetime.now(UTC).date() - timedelta(days=2)


@pytest.fixture
def links(site):
    site("plan move DMX-P1 --people 'Pat Guest'")
    site("staff add 'Kira Tran' --office DMX")
    site("staff add 'Sam Novak' --office OAX")
    for (name, office), element in zip(PEOPLE.items(), ELEMENTS, strict=True):
        site(
            f"plan add {element} --office {office} --date {START} --until {START + timedelta(20)}",
            *("--people", name, "--title", f"Case of {name}", "--instructions", f"Ask {name}"),
            *("--attach", write(f"{name}.txt", f"File of {name}")),
        )
    return {name: link_of(site, name) for name in PEOPLE}


def link_of(site, name):
    return urlsplit(site.json(f"staff link --office {PEOPLE[name]}", name)["url"]).path


def feed_of(visitor, link):
    return urlsplit(visitor.page(f"{link}/subscribe").select_one(".address").text).path


def sign_off(visitor, link, **typed):
    page = visitor.page(link)
    return visitor.post(page.main.form["action"], **fields(page) | typed)


def own_drills(site):
    return [drill for drill in site.drills() if drill["own"]]


def test_opening_a_link_shows_only_that_person_and_changes_nothing(site, links, visit):
    before = site.database.read_bytes()
    for name, link in links.items():
        scanner = visit()
        page = scanner.page(link)
        followed = [a["href"] for a in page.select("a[href^='/']")]
        assert all(path.startswith(link) for path in followed)
        text = "".join(scanner.client.get(path).text for path in (link, *followed))
        assert all(
            phrase in text for phrase in (f"Case of {name}", f"Ask {name}", f"File of {name}")
        )
        assert [other for other in (*PEOPLE, "Pat Guest") if other in text] == [name]
        assert scanner.client.get(page.main.form["action"]).status_code == 405
    assert site.database.read_bytes() == before


def test_a_feed_contains_only_its_owner_s_drills_and_does_not_open_their_page(site, links, visit):
    for name, link in links.items():
        visitor = visit()
        feed = feed_of(visitor, link)
        text = visitor.client.get(feed).text
        summaries = [event.summary.value for event in events_in(text).values()]
        assert f"{PEOPLE[name]} drill: Case of {name}" in summaries
        assert [other for other in PEOPLE if other in text] == [name]
        assert visitor.client.get(f"/p/{feed[3:-4]}").status_code == 404
        assert visitor.client.get(f"/f/{link[3:]}.ics").status_code == 404
        sign_off(visitor, link)
        assert f"Done: {PEOPLE[name]} drill: Case of {name}" in visitor.client.get(feed).text


def test_no_number_reaches_anyone_else_s_file_assignment_or_sign_off(site, links, visit):
    for link in links.values():
        sign_off(visit(), link)
    for name, link in links.items():
        visitor, before = visit(), own_drills(site)
        files = (visitor.client.get(f"{link}/material/{number}") for number in range(1, 7))
        assert [file.text for file in files if file.status_code != 404] == [f"File of {name}"]
        posts = [visitor.post(f"{link}/plans/{number}").status_code for number in range(1, 7)]
        assert (sorted(posts), own_drills(site)) == ([303] + [404] * 5, before)
        for number in range(1, 7):
            visitor.post(f"{link}/drills/{number}/withdraw")
        assert own_drills(site) == [drill for drill in before if drill["people"] != [name]]
    assert len(site.drills()) == 1


def test_a_link_opens_no_other_route(app, site, links, visit):
    link_owner = visit()
    link_owner.page(links["Lee Park"])
    values = {
        "office": "DMX",
        "region": "CR",
        "element": "flood",
        "number": 1,
        "plan": 1,
        "filename": "x",
    }
    values |= dict.fromkeys(("token", "ticket", "key"), links["Lee Park"][3:])
    before = site.database.read_bytes()
    for rule in app.url_map.iter_rules():
        if not rule.rule.startswith(("/p/", "/static/", "/sign-in")):
            path = rule.build({name: values[name] for name in rule.arguments})[1]
            path += f"?token={values['token']}"
            response = (
                link_owner.client.get(path) if "GET" in rule.methods else link_owner.post(path)
            )
            assert response.status_code == 404 or response.location.startswith("/sign-in"), path
    assert site.database.read_bytes() == before


def test_a_link_acts_for_its_owner_no_matter_who_is_signed_in(site, links, visit):
    sign_off(visit("staff"), links["Ana Cho"])
    [drill] = own_drills(site)
    by = site.json("show", drill["id"])["revisions"][0]["by"]
    assert (drill["people"], by) == (["Ana Cho"], "Ana Cho, by their link")


@pytest.mark.parametrize("ending", ["link --revoke", "remove --on 2026-01-05"])
def test_a_link_and_its_feed_end_for_good(app, site, links, visit, ending):
    visitor, link = visit(), links["Lee Park"]
    feed = feed_of(visitor, link)
    site(f"staff {ending} 'Lee Park' --office DMX")
    if "remove" in ending:
        assert visit("staff").client.get("/me").status_code == 403
        site("staff add 'Lee Park' --office DMX --from 2026-02-01")
    assert link_of(site, "Lee Park") != link
    for rule in app.url_map.iter_rules():
        if rule.rule.startswith("/p/"):
            path = rule.build({"token": link[3:], "number": 2})[1].partition("?")[0]
            response = visitor.client.get(path) if "GET" in rule.methods else visitor.post(path)
            assert (response.status_code, "Lee" in response.text) == (404, False), path
    assert visitor.client.get(feed).status_code == 404
    assert visitor.client.get(links["Ana Cho"]).status_code == 200


def test_links_are_long_and_stay_out_of_bundles(site, links):
    assert min(map(len, links.values())) >= len("/p/") + 32
    site("export bundle --out all.json")
    bundle = (site.database.parent / "all.json").read_text("utf-8")
    assert not any(link[3:] in bundle for link in links.values())


def test_a_double_click_or_two_devices_make_one_record(site, links):
    with site.serving() as base:

        def device():
            client = requests.Session()
            page = BeautifulSoup(client.get(base + links["Lee Park"]).text, "html.parser")
            return client, base + page.main.form["action"], fields(page)

        def submit(click):
            client, url, form = click
            return client.post(url, form).status_code

        clicks = [device(), device()] * 3
        with ThreadPoolExecutor(len(clicks)) as pool:
            assert set(pool.map(submit, clicks)) == {200}
    assert len(own_drills(site)) == 1


@pytest.mark.parametrize(("days", "cause"), [(-1, "is before"), (5, "in the future")])
def test_a_sign_off_is_dated_from_the_window_s_first_day_to_today(site, links, visit, days, cause):
    refused = sign_off(visit(), links["Lee Park"], date=str(START + timedelta(days)))
    assert (refused.status_code, cause in refused.text, own_drills(site)) == (400, True, [])


def test_an_account_leads_to_the_same_page_and_can_withdraw(site, links, visit):
    lee = visit("staff")
    assert "Case of Lee Park" in lee.page("/").text
    sign_off(lee, "/me")
    assert site.json("plan show DMX-P2")["state"] == "done"
    lee.post(lee.page("/me").select_one("td form")["action"])
    assert site.json("plan show DMX-P2")["state"] == "planned"


def test_a_manager_makes_and_revokes_links_on_the_pages(site, visit):
    manager = visit("manager")
    manager.post("/offices/DMX/people/links")
    ana, lee = (code.text for code in manager.page("/offices/DMX/people").select(".secret"))
    manager.post("/offices/DMX/people/1/link", revoke="")
    assert [visit().client.get(link).status_code for link in (ana, lee)] == [200, 404]
