"""Who can open each route, and how signing in is protected."""

import re
from datetime import timedelta

import pytest
from freezegun import freeze_time

from tests.support import PASSWORD
from tests.web.grid import uid_of

EVERYONE = frozenset([None, "staff", "manager", "neighbor", "region", "south", "admin"])
READERS = {"staff", "manager", "region", "admin"}
WRITERS = {"manager", "admin"}

MERGERS = {"manager", "region", "admin"}
NOT_STAFF = EVERYONE - {None, "staff"}


def pages(roles, **views):
    return {
        f"{blueprint}.{view}": roles for blueprint in views for view in views[blueprint].split()
    }


#: Who gets past each route, for office DMX and region CR. A new route must be added here.
ALLOWED = {
    "static": EVERYONE,
    **pages(EVERYONE, sign_in="form by_one_time_token join", feeds="feed"),
    **pages(
        EVERYONE - {None},
        regions="home",
        sign_in="sign_out password resume_form",
        maintenance="rules",
    ),
    # With an office in the path, these are for its manager and its region alone.
    **pages(
        NOT_STAFF,
        uploads="preview confirm",
        history="imports undo_import conflicts",
        users="page",
    ),
    **pages(
        {"region", "admin"},
        regions="matrix workbook report remind settings",
        feeds="subscribe_region revoke_region",
        backups="table",
    ),
    **pages(
        {"admin"}, setup="choose", maintenance="page backup mail_server purge change_rules restore"
    ),
    **pages(
        READERS,
        offices="page explain kit workbook record reports drills_csv",
        drills="show attachment",
        feeds="subscribe_office",
        plans="show",
        grid="page",
        history="drills",
        schedule="year",
        timelines="page",
        debriefs="report",
        backups="readiness",
    ),
    **pages(MERGERS, offices="bundle", settings="page start", history="audit"),
    **pages(
        WRITERS,
        drills="log amend void add_action close_action remove_attachment",
        plans="add assign edit close cancel reopen remove_material reuse",
        people="listing show excuse unexcuse link make_links record",
        staff_list="add edit remove transfer upload guests duties",
        settings="tracked exemptions targets partners shifts contacts blackouts mail",
        schedule="propose roster repeat undo",
        timelines="change upload message",
        feeds="revoke_office",
        grid="save cell column undo",
        debriefs="form",
        backups="confirm_items",
    ),
    # These admit only an account of someone on the staff list. test_links.py tests personal links.
    **pages(
        {"staff"}, self_service="page sign_off withdraw material record", feeds="subscribe_own"
    ),
}
#: These name a record or a secret that the site does not have, or that is not the visitor's.
NOT_FOUND = re.compile(r"/me/(material|drills)/1|/open/|/join/|/carry-on/|/undo")


def routes(app, site):
    values = {"office": "DMX", "region": "CR", "element": "flood", "number": 1, "plan": 1}
    values |= {"filename": "site.css", "key": "x"}
    values["token"] = site.json("feed url --office DMX")["id"]
    for rule in app.url_map.iter_rules():
        if rule.rule.startswith("/p/"):
            continue
        path = rule.build({name: values[name] for name in rule.arguments})[1]
        if rule.endpoint == "offices.kit":
            path += "?element=flood"
        if rule.endpoint in ("grid.cell", "grid.column"):
            path += f"?column=flood&cell=flood.{uid_of(site, 'Lee Park')}"
        for method in sorted(rule.methods - {"HEAD", "OPTIONS"}):
            yield rule.endpoint, method, path


def test_every_route_declares_its_rule(app):
    assert {rule.endpoint for rule in app.url_map.iter_rules()} == ALLOWED.keys()
    assert [name for name, view in app.view_functions.items() if not hasattr(view, "access")] == []


def test_a_route_without_a_rule_is_closed_even_to_an_admin(app, visit):
    app.add_url_rule("/forgotten", "forgotten", lambda: "secret")
    assert visit("admin").client.get("/forgotten").status_code == 403


@pytest.mark.parametrize("name", sorted(EVERYONE, key=str))
def test_every_route_as_every_role(app, site, visit, name):
    visitor = visit(name)
    # Reads go first, because the writes close and cancel things. Signing out goes last.
    in_order = sorted(routes(app, site), key=lambda route: (route[1], "sign-out" in route[2]))
    for endpoint, method, path in in_order:
        allowed = ALLOWED[endpoint] & (READERS if "/DMX" in path else EVERYONE)
        before = site.database.read_bytes()
        response = visitor.client.get(path) if method == "GET" else visitor.post(path)
        if name in allowed:
            passed = (200, 302) if method == "GET" else (303, 400)
            assert response.status_code in ((404,) if NOT_FOUND.search(path) else passed), path
            assert "/sign-in" not in response.headers.get("Location", "") or "out" in endpoint
        else:
            assert response.status_code == (403 if name else 303), path
            assert name or response.location.startswith("/sign-in")
            assert site.database.read_bytes() == before
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]


def test_every_post_needs_its_own_csrf_token(app, site, visit):
    admin, staff, stolen = visit("admin"), visit("staff"), visit().token()
    posts = [path for _, method, path in routes(app, site) if method == "POST"]
    before = site.database.read_bytes()
    for path in posts:
        for form in ({}, {"csrf_token": stolen}):
            visitor = staff if path.startswith("/me") else admin
            response = visitor.client.post(path, data={"reason": "x", **form})
            assert (response.status_code, "form has expired" in response.text) == (400, True)
    assert site.database.read_bytes() == before


def test_a_number_in_the_path_cannot_reach_another_office_s_record(visit):
    neighbor = visit("neighbor")
    for path in ("drills/1", "attachments/1", "kit?plan=1", "log?plan=DMX-P1"):
        assert neighbor.client.get(f"/offices/OAX/{path}").status_code == 404


@pytest.mark.parametrize(
    "command", ["user remove manager", "user password manager --password-stdin"]
)
def test_a_sign_in_ends_with_its_account_or_password(site, visit, command):
    manager = visit("manager")
    site(command, input="another password")
    if "remove" in command:
        site("user add manager --role manager --office DMX --password-stdin", input=PASSWORD)
    assert manager.client.get("/offices/DMX").status_code == 303


def test_a_copied_cookie_is_useless_after_signing_out_or_twelve_hours(visit):
    manager, thief = visit("manager"), visit()
    cookie = manager.client.get_cookie("drilltrack")
    assert (cookie.http_only, cookie.same_site) == (True, "Lax")
    thief.client.set_cookie("drilltrack", cookie.value)
    assert thief.client.get("/offices/DMX").status_code == 200
    with freeze_time(timedelta(hours=12, minutes=1)):
        assert thief.client.get("/offices/DMX").status_code == 303
    manager.post("/sign-out")
    assert thief.client.get("/offices/DMX").status_code == 303


def test_guessing_is_throttled(visit):
    guesser = visit()
    assert [guesser.sign_in("Manager", "wrong").status_code for _ in range(6)] == [400] * 5 + [429]
    assert guesser.sign_in("manager").status_code == 429
    assert guesser.sign_in("staff").status_code == 303
    with freeze_time(timedelta(minutes=16)):
        assert guesser.sign_in("manager").status_code == 303


@pytest.mark.parametrize(
    ("wanted", "location"),
    [
        ("/offices/DMX/log", "/offices/DMX/log"),
        ("//example.org", "/"),
        ("/%5Cexample.org", "/"),
        ("https://example.org", "/"),
        ("/%09/example.org", "/"),
    ],
)
def test_signing_in_leads_only_to_this_site(visit, wanted, location):
    assert visit().sign_in("manager", path=f"/sign-in?next={wanted}").location == location


def test_there_is_no_default_account_and_passwords_are_hashed(dmx):
    assert dmx.json("user list")["users"] == []
    assert "too short" in dmx.refuses("user add sam --role admin --password-stdin", input="short")
    assert "--password-stdin" in dmx.refuses("user add sam --role admin")
    assert "--region for region" in dmx.refuses(
        "user add sam --role region --password-stdin", input=PASSWORD
    )
    dmx("user add sam --role staff --password-stdin", input=PASSWORD)
    content = dmx.database.read_bytes()
    assert PASSWORD.encode() not in content
    assert re.search(rb"scrypt:\d+", content)
