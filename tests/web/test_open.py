"""`drilltrack open`: who gets in, and a manager's first day with no other command."""

import io
import os
import subprocess
import sys
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import pytest
import requests

from drilltrack.web.app import create_app
from drilltrack.web.plumbing.local_login import LocalLogin
from tests.support import CommandLine, program_or_skip, write
from tests.web.hands import Hands
from tests.web.visitor import Visitor, fields

LAST_YEAR = datetime.now(UTC).year - 1


@contextmanager
def opened(cli):
    with cli.process("open --port 0", stderr=None) as server:
        try:
            yield server.stdout.readline().split()[1], server.stdout.readline().split()[-1]
        finally:
            server.terminate()


def test_only_the_link_gets_in_and_only_once(site):
    with opened(site) as (base, link):
        owner = requests.Session()
        assert "Central Region" in owner.get(link).text
        for path in ("", "offices/DMX", "store/backup", "sign-in", link.removeprefix(base)):
            response = requests.get(base + path)
            assert (response.status_code, "DMX Des" in response.text) == (403, False), path
        # This is a request from another site that has pointed its own host name at this address.
        rebound = requests.get(base, headers={"Host": "a.test"}, cookies=owner.cookies.get_dict())
        assert rebound.status_code == 403
        assert owner.post(f"{base}offices/DMX/drills/1/void", {"reason": "x"}).status_code == 400
    assert len(site.drills()) == 1


@pytest.mark.skipif(sys.platform != "linux" or os.getuid(), reason="needs root, to be another user")
def test_another_user_of_the_machine_gets_nothing_even_with_the_link(site):
    with opened(site) as (base, link):
        fetch = f"exec 3<>/dev/tcp/127.0.0.1/{base.split(':')[2][:-1]}; "
        fetch += f"printf 'GET /{link.removeprefix(base)} HTTP/1.0\\r\\n\\r\\n' >&3; head -1 <&3"
        command = [
            program_or_skip("bash"),
            "-c",
            fetch.replace("1.0\\r", "1.0\\r\\nHost: localhost\\r"),
        ]
        assert b" 403 " in subprocess.check_output(command, user=65534, cwd="/")
        assert requests.get(link).status_code == 200


def test_a_second_run_opens_the_same_server_and_one_after_a_crash_starts_fresh(site, monkeypatch):
    browser = Path(write("browser", f'#!/bin/sh\necho "$1" > {Path("opened").absolute()}\n'))
    browser.chmod(0o755)
    with opened(site) as (base, _):
        monkeypatch.setenv("BROWSER", str(browser.absolute()))
        second = site.run("open")
        assert (second.returncode, second.stdout.split()[1]) == (0, base)
        assert "Central Region" in requests.get(Path("opened").read_text().strip()).text
    with opened(site) as (_, link):
        assert requests.get(link).status_code == 200


def test_from_no_database_to_the_year_s_record(browser):
    names = [f"{given} {family}" for given in ("Ana", "Lee", "Kim") for family in ("Cho", "Ruiz")]
    days = [f"2/{n}/{LAST_YEAR}" for n in range(3, 9)]
    rows = (f"{name},{day},{day}\n" for name, day in zip(names, days, strict=True))
    write("log.csv", "Name,Tornado,LAN Failure\n" + "".join(rows))
    cli = CommandLine("new/store.db")
    with (
        opened(cli) as (_, link),
        browser.new_context(
            java_script_enabled=False, viewport={"width": 390, "height": 800}
        ) as context,
    ):
        page = context.new_page()
        page.goto(link)
        hands = Hands(page)
        hands.field("Office or region").select_option("DMX")
        hands.field("Track it from").select_option(label="The start of last year")
        hands.press("Start")
        hands.field("Paste the names").fill("\n".join(names))
        hands.press("Preview")
        hands.press("Import")
        hands.field("File").set_input_files("log.csv")
        hands.press("Preview")
        hands.press("Import")
        hands.field("RDA").check()
        hands.field("Reason").fill("No radar on site")
        hands.press("Exempt the office")
        assert f"{LAST_YEAR} stays Not compliant, but RDA" in page.locator("main").inner_text()
        hands.press("Save it")
        hands.follow("Finish")
        assert (page.locator("#status").inner_text(), hands.inputs) == ("In progress", 14)

        hands.follow("Schedule a drill")
        hands.field("Hazardous").check()
        hands.field("Due", exact=True).fill(f"{LAST_YEAR + 1}-12-31")
        hands.press("Schedule it")
        hands.press("Ana Cho")
        hands.press("Mark done")
        assert "1 of 6 people" in page.locator("main").inner_text()

        hands.follow("Drills")
        hands.follow("All records")
        for records in page.get_by_text("6 records").all():
            records.click()
        hands.follow("DMX-6")
        hands.follow("Correct it")
        hands.field("Date").fill(f"{LAST_YEAR}-02-18")
        hands.field("Reason for the change").fill("A mistake in the old log")
        hands.press("Save")

        hands.follow("Reports")
        hands.field("Period").select_option(str(LAST_YEAR))
        hands.press("The office's record")
        page.pdf(path="record.pdf")
    assert hands.inputs == 30
    printed = subprocess.check_output([program_or_skip("pdftotext"), "record.pdf", "-"], text=True)
    for text in ("No radar on site", "Feb 18", "Kim Ruiz"):
        assert text in " ".join(printed.split())
    assert len(cli.json("plan list")["planned"]) == 1


@pytest.mark.parametrize("database", [None, b"junk" * 500])
def test_its_owner_restores_a_backup_over_a_missing_or_damaged_database(site, database):
    lost = CommandLine(write("lost.db", database) if database else "lost.db")
    local_login = LocalLogin("mic", single_user=True)
    owner = Visitor(create_app(lost.database, Path("uploads"), local_login=local_login))
    owner.client.get(local_login.link("/"))
    assert "/store/restore" in owner.client.get("/", follow_redirects=True).text
    for content, status in ((b"date,drill\n" * 99, 400), (site.database.read_bytes(), 200)):
        form = fields(owner.page("/store/restore")) | {"file": (io.BytesIO(content), "b.db")}
        assert owner.client.post("/store/restore", data=form).status_code == status
    assert lost.drills() == site.drills()
