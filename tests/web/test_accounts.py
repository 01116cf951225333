"""Invitations, passwords, and forms that are submitted after their sign-in has expired."""

import io
from datetime import timedelta

import pytest

from tests.support import PASSWORD
from tests.web.visitor import fields, said

CHOSEN = {"new_password": "one of my own", "password_again": "one of my own"}
OWN_SITE = {"Origin": "http://localhost"}
LOG = {"element": "tornado", "date": "2026-02-17", "notes": "A long\naccount of it"}


def users(site):
    return {user["name"]: (user["role"], user["scope"]) for user in site.json("user list")["users"]}


def test_an_invitation_works_once_and_opening_it_changes_nothing(site, visit):
    page = visit("manager").send("/accounts", name="ana", role="staff", person="Ana Cho")
    link, ana = page.code.text, visit()
    assert link.rpartition("/")[2].encode() not in site.database.read_bytes()
    assert ana.sign_in("ana", "").status_code == 400
    before = site.database.read_bytes()
    assert "ana" in ana.page(link).main.text
    assert "don't match" in said(ana.send(link, **CHOSEN | {"password_again": "another"}))
    assert site.database.read_bytes() == before
    assert "Ana Cho's drills" in ana.send(link, **CHOSEN).text
    assert visit().post(link, **CHOSEN).status_code == 404
    assert visit().sign_in("ana", "one of my own").status_code == 303


def test_an_invitation_expires(clock, site, visit):
    link = site("user invite hq --role region --region CR --base http://localhost").stdout.strip()
    clock.tick(timedelta(days=6, hours=23))
    assert visit().client.get(link).status_code == 200
    clock.tick(timedelta(hours=2))
    assert visit().post(link, **CHOSEN).status_code == 404


@pytest.mark.parametrize(
    ("by", "grantable"),
    [
        ("manager", {("staff", "DMX"), ("manager", "DMX")}),
        ("region", {("region", "CR")}),
    ],
)
def test_no_one_can_grant_more_access_than_they_have(site, visit, by, grantable):
    visitor, before = visit(by), users(site)
    for role in ("staff", "manager", "region", "admin", "root"):
        for scope in ("DMX", "OAX", "CR", "SR", ""):
            for path in ("/accounts", "/offices/DMX/accounts"):
                visitor.post(path, name=f"{role}{scope}{len(path)}", role=role, scope=scope)
    assert {rights for name, rights in users(site).items() if name not in before} == grantable


def test_a_manager_resets_and_removes_only_their_own_staff(site, visit):
    site("user add peer --role manager --office DMX --password-stdin", input=PASSWORD)
    site("user add theirs --role staff --office OAX --password-stdin", input=PASSWORD)
    manager, staff = visit("manager"), visit("staff")
    for name in ("peer", "theirs", "region", "admin", "manager"):
        for job in ("reset", "remove", "person"):
            assert "not allowed to change" in said(manager.send("/accounts", name=name, job=job))
    assert "theirs" not in manager.page("/accounts").main.text
    link = manager.send("/accounts", name="staff", job="reset").code.text
    assert (staff.client.get("/me").status_code, staff.sign_in("staff").status_code) == (303, 400)
    assert "Lee Park" in staff.send(link, **CHOSEN).text
    manager.send("/accounts", name="staff", job="remove")
    assert "staff" not in users(site)


def test_changing_a_password_needs_the_old_one_and_ends_other_sign_ins(visit):
    here, elsewhere = visit("staff"), visit("staff")
    assert "wrong" in said(here.send("/password", password="a guess", **CHOSEN))
    assert "was changed" in said(here.send("/password", password=PASSWORD, **CHOSEN))
    assert [browser.client.get("/me").status_code for browser in (here, elsewhere)] == [200, 303]


@pytest.mark.parametrize("ending", ["time", "cookie", "another tab"])
def test_a_form_sent_after_its_sign_in_ended_can_be_resumed_with_its_file(
    clock, site, visit, ending
):
    manager = visit("manager")
    form = fields(manager.page("/offices/DMX/log")) | LOG
    if ending == "time":
        clock.tick(timedelta(hours=13))
    elif ending == "cookie":
        manager.client.delete_cookie("drilltrack")
    else:
        manager.sign_in("manager")
    sent = form | {"attachment": (io.BytesIO(b"signed"), "sheet.pdf")}
    next_url = manager.client.post("/offices/DMX/log", data=sent, headers=OWN_SITE).location
    if ending != "another tab":
        assert "What you typed is kept" in said(manager.page(next_url))
        next_url = manager.sign_in("manager", path=next_url).location
    page = manager.page(next_url)
    assert (LOG["notes"] in page.text, len(site.drills())) == (True, 1)
    for _ in range(2):
        manager.post(page.main.form["action"], **fields(page))
    shown = site.json("show DMX-2")
    assert (shown["notes"], shown["attachments"][0]["size"]) == (LOG["notes"], 6)
    assert len(site.drills()) == 2


def test_a_form_is_never_kept_for_another_site_or_shown_to_another_user(clock, visit):
    manager = visit("manager")
    clock.tick(timedelta(hours=13))
    forged = manager.client.post("/offices/DMX/log", data=LOG, headers={"Origin": "http://a.test"})
    assert forged.location == "/sign-in"
    next_url = manager.post("/offices/DMX/log", **LOG).location
    assert manager.client.get(manager.sign_in("admin", path=next_url).location).status_code == 404


@pytest.mark.parametrize("job", ["reset", "remove"])
def test_an_invitation_stops_working_when_its_sender_loses_access(visit, job):
    link = visit("manager").send("/accounts", name="second", role="manager").code.text
    visit("admin").send("/accounts", name="manager", job=job)
    assert visit().post(link, **CHOSEN).status_code == 404


def test_an_admin_of_one_office_is_refused_and_not_made_an_admin_of_all(site, visit):
    assert "has neither" in said(
        visit("admin").send("/accounts", name="a", role="admin", scope="DMX")
    )
