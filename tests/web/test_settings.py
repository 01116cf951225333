"""A manager's settings, people, plan and history, each checked against the command line."""

from contextlib import closing

import pytest

from drilltrack.database.sqlite import sqlite3
from tests.mail import mail_server
from tests.support import CommandLine, flat, send, write
from tests.web.visitor import fields, parsed, said

DMX = "/offices/DMX"


@pytest.fixture
def manager(clock, visit):
    return visit("manager")


def settings(site):
    return site.json("office show DMX")["settings"]


def test_a_new_start_shows_its_effect_and_is_the_region_s_to_make(site, manager, visit):
    path = f"{DMX}/settings/start?since=2026-01-01&basis=calendar"
    assert "Only your region can" in said(manager.send(path))
    region = visit("region")
    assert "0 missed periods instead of 19" in said(region.page(path))
    assert settings(site)["since"] == "2025-01-01"
    assert "2025 changes from Not compliant to no status" in said(region.page(path))
    confirmed = region.page(path).select_one("[name=confirmed]")["value"]
    region.send(path, reason="A new log", confirmed=confirmed)
    assert settings(site)["since"] == "2026-01-01"
    site("user remove region")
    manager.confirm(f"{DMX}/settings/start?basis=fiscal")
    assert settings(site)["basis"] == "fiscal"


@pytest.mark.parametrize(
    ("page", "typed", "name", "value"),
    [
        ("shifts", {"code": "d", "first": "07:00", "last": "15:00"}, "shift:D", "07:00-15:00"),
        ("shifts", {"code": "TRN"}, "shift:TRN", "off"),
        ("contacts", {"name": "ROC", "number": "555-0100"}, "contact:ROC", "555-0100"),
        ("blackouts", {"first": "2027-05-01"}, "blackout:2027-05-01..2027-05-01", "No drills"),
        ("targets", {"target:tornado": "3/15", "since": "2026-06-01"}, "target:tornado", "03-15"),
        ("partners", {"backup:primary": "Omaha"}, "backup:primary", "OAX"),
        ("mail", {"email": "mic@example.gov"}, "email", "mic@example.gov"),
    ],
)
def test_a_setting_is_saved_and_shown(site, manager, page, typed, name, value):
    before = settings(site)
    shown = manager.send(f"{DMX}/settings/{page}", **typed)
    assert settings(site) == before | {name: value}
    assert value.replace("off", "Absent") in str(shown.main)
    if ":" in name:
        manager.send(f"{DMX}/settings/{page}", remove=name)
        assert settings(site) == before


def test_a_wrong_value_is_marked_beside_its_field_and_the_rest_is_kept(site, manager):
    typed = {"target:tornado": "02-30", "target:flood": "04-01"}
    page = manager.send(f"{DMX}/settings/targets", **typed)
    assert [tag["name"] for tag in page.select("[aria-invalid]")] == ["target:tornado"]
    assert (fields(page)["target:flood"], "target:flood" in settings(site)) == (["04-01"], False)


def test_exempting_and_tracking_by_name(site, manager):
    typed = {"element": ["lan-failure", "rda-power"], "reason": "Works"}
    assert "LAN Failure" in said(manager.send(f"{DMX}/settings/exemptions", **typed))
    manager.send(f"{DMX}/settings/exemptions", end="rda-power")
    manager.send(f"{DMX}/settings/tracked", element="high-wind")
    statuses = [
        site.item(e, "--office DMX")["status"] for e in ("lan-failure", "rda-power", "high-wind")
    ]
    assert statuses == ["exempt", "overdue", "due-soon"]


@pytest.mark.parametrize(
    "pasted",
    [
        'Kira Tran <kira@example.gov>, "Novak, Sam" <sam@example.gov>',
        "Kira Tran, kira@example.gov, Forecaster\n\nNovak, Sam\tsam@example.gov\n",
        "1. Kira Tran (kira@example.gov)\n• Sam Novak sam@example.gov\nPat Ito, Wes Sato, Al Quinn",
        "Name\tE-mail\nKira Tran\tkira@example.gov\nNovak, Sam\tsam@example.gov",
    ],
)
def test_a_pasted_staff_list_is_previewed_and_then_stored(site, manager, pasted):
    def listed():
        return [(p["name"], p["email"]) for p in site.json("staff list --office DMX")["staff"]]

    preview = manager.send(f"{DMX}/people/import", pasted=pasted)
    assert ("kira@example.gov" in preview.text, len(listed())) == (True, 2)
    manager.send(f"{DMX}/people/import", **fields(preview))
    assert {("Kira Tran", "kira@example.gov"), ("Sam Novak", "sam@example.gov")} < set(listed())


def test_a_staff_list_cannot_reach_another_office(site, manager):
    page = manager.send(f"{DMX}/people/import", file=("s.csv", b"Name,Office\nKira Tran,OAX\n"))
    assert "This row is for OAX" in said(page)


def test_adding_editing_and_removing_a_person(site, manager):
    for name in ("Lee Park", "ana chó"):
        assert manager.send(f"{DMX}/people/add", name=name).select("[name=namesake]")
    manager.send(f"{DMX}/people/add", name="Kira Tran", joined="2026-05-01")
    form = fields(manager.page(f"{DMX}/people/3/edit"))
    manager.send(f"{DMX}/people/3/edit", **form | {"name": "Kira Novak", "position": "SOO"})
    manager.send(f"{DMX}/people/3/remove", on="2027-02-01")
    found = [site.json(f"staff list --office DMX {o}")["staff"][1] for o in ("", "--as-of 6/1/26")]
    assert [(p["name"], p["position"] or "", p["left"]) for p in found] == [
        ("Kira Novak", "SOO", "2027-02-01"),
        ("Kira Novak", "", "2027-02-01"),
    ]


def test_a_misspelling_becomes_a_person_and_stays_so_when_its_sheet_comes_again(site, manager):
    sheet = write("log.csv", "date,drill,people\n2026-03-02,tornado,Anna Choo; Lee Park\n")
    site("import --office DMX --means 'Anna Choo=Anna Choo'", sheet)
    assert site.item("tornado", "--office DMX")["yet_to_drill"] == ["Ana Cho"]
    form = fields(manager.page(f"{DMX}/people/guests"))
    manager.send(f"{DMX}/people/guests", **form)
    site("import --office DMX", sheet)
    assert site.drills()[-1]["people"] == ["Ana Cho", "Lee Park"]
    assert [g["name"] for g in site.json("staff guests --office DMX")["guests"]] == ["Pat Guest"]
    site("staff match 'Pat Guest' 'Lee Park' --office DMX")
    assert site.drills()[0]["people"] == ["Lee Park"]


def test_a_position_s_duties(site, manager):
    site("staff set 'Ana Cho' --position Hydrologist --office DMX")
    assert "Select the" in said(manager.send(f"{DMX}/people/duties", position="Hydrologist"))
    manager.send(f"{DMX}/people/duties", position="Hydrologist", element="flood")
    owed = site.json("staff gaps --office DMX --person 'Ana Cho'")["gaps"]
    assert [row["element"] for row in owed] == ["flood"]


def test_the_plan_that_is_accepted_is_the_one_shown_and_avoids_a_stored_blackout(site, manager):
    manager.send(f"{DMX}/settings/blackouts", first="2027-06-01", last="2027-08-31")
    path = f"{DMX}/plans/auto?window=0"
    shown = len(manager.page(path).select(".proposed tbody tr"))
    assert len(site.json("plan list --office DMX")["planned"]) == 1
    manager.send(path)
    days = [plan["date"] for plan in site.json("plan list --office DMX")["planned"]]
    assert len(days) == shown + 1 > 8
    assert [day for day in days if "2027-06" <= day < "2027-09"] == []
    year = manager.page(f"{DMX}/plans?day=2027-01-01")
    assert (len(year.select(".days .blackout")), "Ready by Mar 1" in year.text) == (92, True)


def test_a_roster_is_previewed_and_accepted(site, manager):
    roster = "date,shift,person\n" + "".join(f"2026-12-22,D,{n}\n" for n in ("Ana Cho", "Lee Park"))
    preview = manager.send(f"{DMX}/plans/roster", file=("r.csv", roster.encode()))
    assert "Shift D, 2 people" in flat(preview.text)
    manager.send(f"{DMX}/plans/roster", **fields(preview))
    assert "D" in [plan["shift"] for plan in site.json("plan list --office DMX")["planned"]]


def test_a_timeline_is_built_imported_and_timed(site, manager):
    path = f"{DMX}/plans/1/timeline"
    manager.send(path, time="10:00", what="Spill reported")
    preview = manager.send(f"{path}/import", file=("t.csv", b"Time,Event\n10:30,Plume run\n"))
    manager.send(f"{path}/import", **fields(preview))
    assert "5 min late" in manager.send(path, remove=1, **{"actual-2": "10:35"}).text
    assert [event["what"] for event in site.json("timeline show DMX-P1")["events"]] == ["Plume run"]


def test_a_message_is_the_command_s(site, clock, visit):
    page = visit("admin").page("/offices/TAE/message?stage=start&to=TBW")
    assert page.pre.text == site("message start --office TAE --to TBW --drill").stdout


def test_searching_the_history(site, manager):
    site(
        "log lan-failure --office DMX --date 2026-04-01 --people 'Ana Cho' --notes 'Señal perdida'"
    )

    def found(query):
        return [a.text.split()[-1] for a in manager.page(f"{DMX}/history?{query}").select("td a")]

    assert found("") == ["DMX-2", "DMX-1"]
    for query in ("words=senal lan", "person=Ana Cho", "element=lan-failure", "since=2026-01-01"):
        assert found(query) == ["DMX-2"]
    assert found("words=guest") == found("until=2025-12-31") == found("words=dmx-1") == ["DMX-1"]


def test_a_manager_sees_and_undoes_only_their_office_s_imports(site, manager):
    site("import", write("both.csv", "office,date,drill\nDMX,3/2/26,idss\nOAX,3/2/26,idss\n"))
    site("import --office OAX", write("theirs.csv", "date,drill\n3/3/26,flood\n"))
    site("import --office DMX", write("ours.csv", "date,drill\n3/4/26,flood\n"))
    page = manager.page("/imports")
    assert [th.text for th in page.select("tbody th")] == ["ours.csv", "both.csv"]
    assert [manager.post(f"/imports/{n}/undo").status_code for n in (1, 2)] == [404, 404]
    assert "1 record" in manager.page("/imports/3/undo").text
    assert len(site.drills()) == 5
    manager.send("/imports/3/undo")
    assert len(site.drills()) == 4


def test_a_conflict_is_on_the_home_page_and_settled_by_whoever_may(site, manager, visit):
    own = CommandLine("own.db")
    own("init --office DMX")
    send(site, own, options="--office DMX")
    for cli, notes in ((own, "theirs"), (site, "ours")):
        cli(f"amend DMX-1 --reason x --notes {notes}")
    send(own, site)
    assert "1 record differently" in manager.page(DMX).text
    assert "You cannot settle" in said(visit("neighbor").send("/conflicts", record="DMX-1"))
    stood = site.drills()[0]["notes"]
    manager.send(f"{DMX}/conflicts", record="DMX-1", other="")
    assert {stood, site.drills()[0]["notes"]} == {"ours", "theirs"}
    assert site.json("conflicts")["conflicts"] == []


def test_an_import_s_remedy_leads_to_the_start_page_with_the_date(site, manager):
    preview = manager.send(f"{DMX}/upload", file=("log.csv", b"date,drill\n3/4/24,flood\n"))
    assert preview.select_one(".warning a")["href"] == f"{DMX}/settings/start?since=2024-03-04"


def test_a_backup_a_bundle_and_a_purge(site, clock, visit):
    admin = visit("admin")
    copy = CommandLine(write("copy.db", admin.client.get("/store/backup").data))
    other = CommandLine("other.db")
    other("init --office DMX")
    other("import", write("b.json", admin.client.get(f"{DMX}/bundle").data))
    assert copy.drills() == other.drills() == site.drills()
    path = "/store/purge?before=2025-06-01"
    assert "Drill 1 record" in flat(admin.page(path).get_text(" "))
    assert "Nothing was purged" in said(admin.send(path))
    assert site.drills()[0]["people"]
    admin.send(path, sure="yes")
    assert site.drills()[0]["people"] == []
    assert "is OK" in said(admin.page("/store?check=yes"))


def test_mail_is_set_up_and_tested_on_the_pages(site, manager, visit, port, monkeypatch):
    for name in ("HOST", "PORT", "FROM"):
        monkeypatch.delenv(f"DRILLTRACK_SMTP_{name}")
    admin, server = visit("admin"), {"host": "127.0.0.1", "port": port, "from": "d@example.gov"}
    assert "not set" in said(admin.send("/store/mail", host="127.0.0.1"))
    assert "a secret" not in str(admin.send("/store/mail", **server, password="a secret"))
    refused = parsed(manager.post(f"{DMX}/settings/mail", send="test"))
    assert refused.select_one("[role=alert] a")["href"] == f"{DMX}/settings/mail"
    manager.send(f"{DMX}/settings/mail", email="mic@example.gov")
    with mail_server(port) as inbox:
        manager.send(f"{DMX}/settings/mail", send="test")
        assert "Sent 1 reminder" in said(manager.send(f"{DMX}/settings/mail", send="reminders"))
    assert [to for to, _ in inbox.messages] == [["mic@example.gov"]] * 2
    admin.send("/store/mail", **server | {"host": "localhost"})
    with closing(sqlite3.connect(site.database)) as db:
        assert (
            "a secret" not in db.execute("SELECT value FROM meta WHERE name = 'mail'").fetchone()[0]
        )
