"""The real server in its own process, with real clients on loopback."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import requests

from tests.support import events_in, write
from tests.web.visitor import signed_in


def test_vdirsyncer_subscribes_and_follows_a_moved_drill(site):
    def sync(*command):
        return subprocess.run(
            [sys.executable, "-m", "vdirsyncer", "-c", "config", *command], capture_output=True
        ).returncode

    def planned():
        events = [
            e
            for path in Path("local").iterdir()
            for e in events_in(path.read_text("utf-8")).values()
        ]
        return [str(event.dtstart.value) for event in events if "DMX-P1" in event.description.value]

    Path("local").mkdir()
    site("plan move DMX-P1 --date 2099-03-02")
    with site.serving() as base:
        assert base.startswith("http://127.0.0.1:")
        address = site(f"feed url --office DMX --base {base}").stdout.strip()
        write(
            "config",
            '[general]\nstatus_path = "status"\n[pair drills]\na = "feed"\nb = "local"\n'
            f'collections = null\n[storage feed]\ntype = "http"\nurl = "{address}"\n'
            f'[storage local]\ntype = "filesystem"\n'
            f'path = "{Path("local").absolute()}"\nfileext = ".ics"\n',
        )
        assert (sync("discover"), sync("sync"), planned()) == (0, 0, ["2099-03-02"])
        site("plan move DMX-P1 --date 2099-03-09")
        assert (sync("sync"), planned()) == (0, ["2099-03-09"])
        site("feed revoke --office DMX")
        assert requests.get(address).status_code == 404


def test_fifty_clients_see_no_error_while_the_command_line_writes(site):
    seconds = 30 if os.environ.get("CI") else 3
    with site.serving() as base:
        cookies = signed_in(base, "admin").cookies
        feeds = [
            site(f"feed url {scope} --base {base}").stdout.strip()
            for scope in ("--office DMX", "--region CR")
        ]
        addresses = [*feeds, f"{base}/offices/DMX", f"{base}/regions/CR"]
        elements = [item["element"] for item in site.json("status --office DMX")["items"]]
        until = time.monotonic() + seconds

        def poll(n):
            statuses = []
            with requests.Session() as client:
                while time.monotonic() < until or not statuses:
                    address = addresses[(n + len(statuses)) % len(addresses)]
                    response = client.get(
                        address, cookies=cookies, allow_redirects=False, timeout=60
                    )
                    statuses.append(response.status_code)
            return statuses

        with ThreadPoolExecutor(50) as pool:
            polls = pool.map(poll, range(50))
            logged = []
            while time.monotonic() < until or not logged:
                note = str(len(logged))
                result = site.run(f"log {elements[len(logged) % 20]} --office DMX --notes {note}")
                assert result.returncode == 0, result.stderr
                logged.append(note)
            assert {status for statuses in polls for status in statuses} == {200}
    assert [drill["notes"] for drill in site.drills()[1:]] == logged
    site("db check")


@pytest.mark.parametrize(
    ("options", "secure"), [("", False), ("--proxy 127.0.0.1", True), ("--proxy localhost", True)]
)
def test_forwarded_headers_count_only_from_a_named_proxy(site, options, secure):
    with site.serving(options) as base:
        headers = requests.get(f"{base}/sign-in", headers={"X-Forwarded-Proto": "https"}).headers
    assert ("Strict-Transport-Security" in headers, "Secure" in headers["Set-Cookie"]) == (
        secure,
        secure,
    )


def test_a_port_in_use_is_refused(site):
    with site.serving() as base:
        result = site.run(f"serve --port {base.rpartition(':')[2]}")
    assert (result.returncode, "Cannot listen" in result.stderr) == (2, True)
