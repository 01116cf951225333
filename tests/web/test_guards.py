"""What the pages of managers and admins refuse, leave out or leave alone."""

import sqlite3
from contextlib import closing

import pytest

from tests.support import write
from tests.web.visitor import fields, parsed

DMX = "/offices/DMX"
SERVER = {"host": "127.0.0.1", "port": "2525", "tls": "starttls", "user": "drills"}


@pytest.fixture(autouse=True)
def fixed_day(clock):
    """Stop the clock before the database is made."""


def test_there_is_nothing_to_reuse_without_an_earlier_drill(site, visit):
    manager = visit("manager")
    before = site.database.read_bytes()
    assert manager.post(f"{DMX}/plans/1/reuse").status_code == 400
    assert site.database.read_bytes() == before


def test_an_attachment_over_the_size_limit_is_refused(site, visit):
    manager = visit("manager")
    before, large = site.database.read_bytes(), ("radar.bin", bytes(27_000_000))
    refused = manager.post(f"{DMX}/log", element="flood", date="2026-12-01", attachment=large)
    assert (refused.status_code, site.database.read_bytes() == before) == (400, True)


def test_ending_one_excusal_leaves_the_person_s_other_one(site, visit):
    for element in ("flood", "tornado"):
        site(f"staff excuse 'Ana Cho' {element} --office DMX --reason Detail")
    assert visit("manager").post(f"{DMX}/people/2/unexcuse", excusal="1").status_code == 303
    gaps = site.json("staff gaps --office DMX --person 'Ana Cho'")["gaps"]
    assert {"flood", "tornado"} & {gap["element"] for gap in gaps} == {"flood"}


def test_someone_who_has_left_is_off_the_list_of_links(site, visit):
    link = site.json("staff link 'Ana Cho' --office DMX")["url"].rpartition("/")[2]
    manager = visit("manager")
    assert link in str(manager.page(f"{DMX}/people"))
    site("staff remove 'Ana Cho' --office DMX --on 2026-06-01")
    assert link not in str(manager.page(f"{DMX}/people"))


def test_the_year_s_schedule_leaves_out_a_canceled_drill(site, visit):
    manager, link = visit("manager"), f"a[href='{DMX}/plans/1']"
    assert manager.page(f"{DMX}/plans").select(link)
    site("plan cancel DMX-P1")
    assert manager.page(f"{DMX}/plans").select(link) == []


def test_a_partner_is_not_asked_to_log_a_backup_that_was_called_off(site, visit):
    site("plan add service-backup --office OAX --partner DMX --date 2026-12-18")
    manager = visit("manager")
    assert "OAX-P1" in str(manager.page(DMX))
    site("plan close OAX-P1 --reason 'Radar down'")
    assert "OAX-P1" not in str(manager.page(DMX))


def test_a_manager_s_sheet_cannot_void_another_office_s_drill(site, visit):
    header = "date,drill,people,status\n"
    site("import --office OAX", write("log.csv", f"{header}2026-03-04,flood,Kim Ito,Done\n"))
    sheet = f"{header}2026-03-04,flood,Ana Cho,Canceled\n2026-03-05,tornado,Ana Cho,Done\n"
    manager = visit("manager")
    preview = parsed(manager.post(f"{DMX}/upload", file=("log.csv", sheet.encode())))
    saved = manager.post(f"{DMX}/upload", **fields(preview) | {"on_change": "apply"})
    assert saved.status_code == 303
    assert [drill["id"] for drill in site.drills("--office OAX")] == ["OAX-1"]


@pytest.mark.parametrize("change", [{}, {"port": "2526"}, {"tls": "ssl"}, {"user": "other"}])
def test_a_saved_mail_password_is_kept_only_for_the_same_server_and_user(site, visit, change):
    def saved():
        with closing(sqlite3.connect(site.database)) as db:
            return "\n".join(db.iterdump())

    admin, form = visit("admin"), SERVER | {"from": "drills@example.gov"}
    assert admin.post("/store/mail", **form, password="made-up secret").status_code == 303
    assert admin.post("/store/mail", **form | change).status_code == 303
    assert ("made-up secret" in saved()) == (not change)
