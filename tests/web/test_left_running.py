"""An unattrevoked server: its daily jobs, its limits, and reading while someone else writes."""

import asyncio
import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from tempfile import mkdtemp

import pytest

from drilltrack.database import connection
from drilltrack.database.sqlite import sqlite3
from drilltrack.service.admin.daily_jobs import DailyJobs
from drilltrack.service.exchange import importing
from drilltrack.service.planning.reminders import send_reminders
from drilltrack.service.session import Caller, Selection
from drilltrack.web.app import create_app
from drilltrack.writers import mail
from tests.mail import Inbox, mail_server
from tests.support import PASSWORD, CommandLine, events_in, write
from tests.web.visitor import Visitor, fields, parsed, said, signed_in


def daily_jobs_for(cli, keep=3, remind=False):
    return DailyJobs(Caller(cli.database, "server", print), None, keep, remind)


def test_one_backup_is_made_each_day_and_only_old_daily_backups_are_deleted(dmx, clock):
    folder = Path("store.db.backups")
    folder.mkdir()
    write(folder / "mine.db", "not the server's")
    for _ in range(5):
        dmx("log flood")
        for _ in range(2):
            daily_jobs_for(dmx).run_due_jobs()
        clock.tick(timedelta(days=1))
    kept = sorted(path.name for path in folder.iterdir())
    assert [name[-8:] for name in kept] == ["mine.db", "12-22.db", "12-23.db", "12-24.db"]
    assert len(CommandLine(folder / kept[-1]).drills()) == 5


def test_a_damaged_database_does_not_replace_a_good_backup_and_the_admin_is_told(clock, site):
    daily_jobs = daily_jobs_for(site, keep=1)
    daily_jobs.run_due_jobs()
    admin = Visitor(create_app(site.database, Path("uploads"), daily_jobs=daily_jobs))
    admin.sign_in("admin")
    assert "It last worked on" in admin.page("/store").text
    clock.tick(timedelta(hours=7))
    with closing(sqlite3.connect(site.database)) as db, db:
        db.execute("UPDATE files SET content = x'00'")
    daily_jobs.run_due_jobs()
    assert [path.name[-13:] for path in daily_jobs.folder.iterdir()] == ["2026-12-20.db"]
    assert "daily backup failed" in said(admin.page("/offices/DMX"))
    assert "damaged" in said(admin.page("/store"))


def test_the_day_s_mail_goes_once_across_restarts_and_is_retried_after_a_failure(dmx, clock, port):
    dmx("office set DMX --email mic@example.gov")
    daily_jobs = daily_jobs_for(dmx, keep=0, remind=True)
    daily_jobs.run_due_jobs()
    assert (
        daily_jobs.health()["mail"].last_success,
        "Cannot send" in daily_jobs.troubles["mail"],
    ) == (
        None,
        True,
    )
    with mail_server(port) as inbox:
        daily_jobs.run_due_jobs()
        assert (len(inbox.take()), daily_jobs.troubles) == (1, {})
        dmx("plan add flood --date tomorrow")
        daily_jobs_for(dmx, keep=0, remind=True).run_due_jobs()
        assert inbox.take() == {}
        clock.tick(timedelta(days=1))
        daily_jobs_for(dmx, keep=0, remind=True).run_due_jobs()
        assert len(inbox.take()) == 1


def test_the_real_server_runs_its_daily_jobs(site, port):
    site("office set DMX --email mic@example.gov")
    with (
        mail_server(port) as inbox,
        site.serving("--remind --base http://localhost --backups daily"),
    ):
        deadline = time.monotonic() + 60
        while not inbox.messages and time.monotonic() < deadline:
            time.sleep(0.1)
    assert list(inbox.take()) == ["mic@example.gov"]
    [backup] = Path("daily").iterdir()
    assert CommandLine(backup).drills() == site.drills()


def test_two_runs_at_once_send_once_greeting_by_name_and_waiting_for_a_slow_server(
    site, port, monkeypatch
):
    greetings, accept = [], Inbox.handle_DATA

    async def slowly(self, server, session, envelope):
        greetings.append(session.host_name)
        await asyncio.sleep(1.5)
        return await accept(self, server, session, envelope)

    monkeypatch.setattr(Inbox, "handle_DATA", slowly)
    monkeypatch.setattr(mail, "_CONNECT_SECONDS", 1)
    monkeypatch.setattr(socket, "getfqdn", lambda *name: "localhost")
    site("office set DMX --email mic@example.gov")
    caller = Caller(site.database, "cron", print)
    with mail_server(port) as inbox, ThreadPoolExecutor(2) as pool:
        sent = pool.map(lambda _: send_reminders(caller, Selection(["DMX"])), range(2))
        assert sorted(map(len, sent)) == [0, 1]
    assert (len(inbox.messages), greetings) == (1, ["example.gov"])


@pytest.mark.parametrize("path", ["/upload", "/sign-in", "/nowhere"])
def test_a_stranger_s_large_request_is_refused_before_its_body_is_sent(site, path):
    with (
        site.serving() as base,
        socket.create_connection(("127.0.0.1", base.split(":")[2])) as client,
    ):
        client.settimeout(20)
        client.sendall(
            f"POST {path} HTTP/1.1\r\nHost: x\r\nContent-Length: 2000000\r\n\r\n".encode()
        )
        assert client.recv(100).startswith(b"HTTP/1.1 413")


def test_a_large_upload_from_a_manager_survives_a_restart_and_a_cleaned_temporary_folder(
    site, monkeypatch
):
    monkeypatch.setenv("TMPDIR", mkdtemp(dir=Path.cwd()))
    log = "date,drill,notes\n" + "".join(
        f"2026-01-{d:02},flood,{'x' * 29_000}\n" for d in range(1, 29)
    )
    with site.serving() as base:
        client = signed_in(base, "manager")
        form = fields(parsed(client.get(f"{base}/upload")))
        preview = client.post(
            f"{base}/upload", form, files={"file": ("log.csv", log + "\n" * 300_000)}
        )
    assert list(Path(os.environ["TMPDIR"]).iterdir()) == []
    with site.serving() as base:
        assert "Imported 28 records" in client.post(f"{base}/upload", fields(parsed(preview))).text


def test_a_restart_does_not_reset_the_throttle(site, visit):
    guesser = visit()
    for _ in range(5):
        guesser.sign_in("manager", "wrong")
    restarted = Visitor(create_app(site.database, Path("uploads")))
    assert restarted.sign_in("manager").status_code == 429


def test_a_restore_revives_no_account_password_link_feed_or_sign_in(site, visit):
    def address(command):
        return site(f"{command} --base http://localhost").stdout.strip()

    site("staff add 'Kira Tran' --office DMX")
    revoked = [address(f"staff link '{name}' --office DMX") for name in ("Lee Park", "Ana Cho")]
    revoked.append(address("feed url --office DMX"))
    kept = [address("staff link 'Kira Tran' --office DMX"), address("feed url --region CR")]
    admin = visit("admin")
    site("db backup copy.db")
    admin.post("/sign-out")
    for command in (
        "staff link 'Lee Park' --revoke",
        "staff remove 'Ana Cho' --on 1/5/26",
        "feed revoke",
    ):
        site(f"{command} --office DMX")
    site("user remove manager")
    site("user password region --password-stdin", input="a newer password")
    assert site("db restore copy.db").stderr == ""
    assert [visit().client.get(url).status_code for url in revoked + kept] == [404] * 3 + [200] * 2
    tries = [("manager", PASSWORD), ("region", PASSWORD), ("region", "a newer password")]
    assert [visit().sign_in(*login).status_code for login in tries] == [400, 400, 303]
    elsewhere = CommandLine("elsewhere.db")
    assert "do that again" in elsewhere("db restore copy.db").stderr
    assert len(elsewhere.json("user list")["users"]) == 6


def test_a_feed_and_a_page_load_during_a_write_and_no_sequence_is_used_twice(
    site, visit, monkeypatch
):
    def sequence():
        events = events_in(anyone.get(feed).text).values()
        return next(e.sequence.value for e in events if "DMX-P1" in e.description.value)

    monkeypatch.setattr(connection, "WAIT_SECONDS", 2)
    feed = site("feed url --office DMX --base http://localhost").stdout.strip()
    anyone, manager, seen = visit().client, visit("manager"), []
    for day in ("2099-03-02", "2099-03-09", "2099-03-16"):
        site(f"plan move DMX-P1 --date {day}")
        with closing(sqlite3.connect(site.database)) as writer:
            writer.execute("DELETE FROM drilled")
            seen.append(sequence())
            assert "Fix the radio" in manager.page("/offices/DMX").text
    assert (seen, sequence()) == (["0", "1", "2"], "2")
    assert [e.sequence.value for e in site.events().values() if "-P1" in e.description.value] == [
        "2"
    ]


def test_a_sign_off_gets_in_while_a_sheet_is_being_read(site, monkeypatch):
    read = importing.read_log

    def read_while_someone_writes(*arguments):
        assert site.run("log hazmat --office DMX").returncode == 0
        return read(*arguments)

    monkeypatch.setattr(importing, "read_log", read_while_someone_writes)
    site("import --office DMX", write("log.csv", "date,drill\n2026-01-05,flood\n"))
    assert len(site.drills()) == 3


def test_two_databases_with_the_same_name_can_share_a_backup_folder(clock):
    for office in ("DMX", "OAX"):
        cli = CommandLine(f"{office}/store.db")
        cli(f"init --office {office}")
        DailyJobs(Caller(cli.database, "server", print), Path("shared"), 1, False).run_due_jobs()
    assert len(list(Path("shared").iterdir())) == 2


def test_a_server_s_admin_restores_only_its_own_backup_and_is_told_of_an_undone_purge(
    clock, site, visit
):
    other = CommandLine("other.db")
    other("init --office DMX")
    admin, own = visit("admin"), site.database.read_bytes()
    assert "not a backup of" in said(
        admin.send("/store/restore", file=("b.db", other.database.read_bytes()))
    )
    site("remind")
    site("db purge --before 2025-06-01 --yes")
    assert "before a purge" in said(admin.send("/store/restore", file=("b.db", own)))
    assert (site("remind").stdout, admin.client.get("/store").status_code) == ("", 303)
