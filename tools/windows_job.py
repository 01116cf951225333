"""A smoke test for Windows. It runs an office's main commands and both servers."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

PROGRAM = [sys.executable, "-m", "drilltrack"]
DATA = Path(__file__).parent.parent / "tests/data"
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}


def run(command: str, *more: object) -> str:
    with subprocess.Popen([*PROGRAM, *command.split(), *map(str, more)], **PIPES) as process:
        printed = process.communicate()[0].decode(errors="replace")
    assert process.returncode == 0, f"{command}: {printed}"
    return printed


@contextmanager
def running_server(command: str) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen([*PROGRAM, *command.split()], **PIPES) as server:
        try:
            yield server
        finally:
            server.kill()


def word_after(prefix: str, server: subprocess.Popen[bytes]) -> str:
    """Read the server's output until `prefix` appears, and return the next word."""
    for line in server.stdout:
        if match := re.search(rf"{prefix} (\S+)", line.decode()):
            return match[1]
    raise AssertionError(f'The server never printed "{prefix}".')


def check_commands() -> None:
    run("init --office DMX --since 2025-01-01")
    Path("staff.csv").write_bytes("Name\r\nAna Muñoz\r\nLee Park\r\n".encode("cp1252"))
    run("staff import staff.csv")
    run("import", DATA / "sign-off-grid.xlsx")
    run("plan auto --window 21 --apply")
    run("log flood --attach staff.csv --notes", "~ %PATH% *", "--people", "Ana Muñoz")
    assert json.loads(run("history --format json"))["drills"][-1]["notes"] == "~ %PATH% *"
    for name in ("staff.txt", "list.csv"):
        run("staff list --out", name)
        assert "Ana Muñoz" in Path(name).read_text("utf-8-sig")
    for command in (
        "status",
        "remind",
        "report --out record.html",
        "kit tornado --out kit.html",
        "export xlsx --out book.xlsx",
        "export ics --out calendars/",
        "export csv --out log.csv",
        "export bundle --out b.json",
        "import b.json",
        "import log.csv",
        "db backup copy.db",
        "db restore copy.db",
        "db purge --before 2025-02-01 --yes",
        "db check",
    ):
        run(command)
    run("status --db", shutil.copy(DATA / "format-1.db", "release 1.db"))


def check_servers() -> None:
    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )
    with running_server("open --no-browser --port 0") as server:
        base = word_after("Serving", server)
        assert "To do" in browser.open(word_after("once:", server)).read().decode()
        assert base in run("open --no-browser")
        address = f"{base}offices/DMX/people/import"
        form = {"pasted": "Zoë Quinn"}
        page = browser.open(address).read().decode()
        for _ in ("preview", "import"):
            hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page))
            page = browser.open(address, urlencode(hidden | form).encode()).read().decode()
        assert "Added 1 person" in page
        for path, start in (("offices/DMX/workbook", b"PK"), ("store/backup", b"SQLite")):
            assert browser.open(base + path).read().startswith(start)
    with running_server("serve --port 0 --backups daily") as server:
        feed = run("feed url --base", word_after("Serving", server)).strip()
        run("log hazmat --people Lee")
        assert b"BEGIN:VEVENT" in browser.open(feed).read()
        deadline = time.monotonic() + 30
        while not list(Path("daily").glob("*.db")):
            assert time.monotonic() < deadline, "no daily backup"
            time.sleep(0.2)


if __name__ == "__main__":
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.chdir(folder)
        os.environ["DRILLTRACK_DB"] = str(Path("Muñoz's folder/drills.db").absolute())
        check_commands()
        check_servers()
        os.chdir(Path.home())
    print(f"The main job and both servers work on {sys.platform}.")
