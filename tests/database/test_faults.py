"""The real program when it is killed, shares the file, runs out of disk, or loses its output."""

import os
import random
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from drilltrack.database import connection
from drilltrack.database.sqlite import sqlite3
from tests.support import CommandLine, write

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux signals and limits")

# This runs the program, which kills itself at its nth SQL statement. A two-page cache makes SQLite
# write to the file in mid-transaction, as it does in a large import.
DOOMED = """
import os, signal, sys
from pathlib import Path
from drilltrack.cli.main import run
from drilltrack.database import connection
from drilltrack.database import migrations

connection._WRITER_CACHE_KB = 16
left, connect = int(sys.argv.pop()), connection._connect
migrations.SCRIPTS += Path().glob("*.sql")

has_written = has_committed = False

def trace(statement):
    # Once the writes are committed, the command only reads, so there is nothing left to break.
    global left, has_written, has_committed
    if has_committed:
        return
    has_written |= "INSERT" in statement
    has_committed = has_written and statement.startswith("COMMIT")
    left -= 1
    if left == 0:
        os.kill(os.getpid(), signal.SIGKILL)

def doomed(path):
    db = connect(path)
    db.set_trace_callback(trace)
    return db

connection._connect = doomed
try:
    run()
finally:
    print(-left)
"""


@pytest.fixture
def office():
    cli = CommandLine("office.db")
    cli("init --office TAE --since 2020-01-01")
    cli("log flood --notes acknowledged")
    return cli


def big_log():
    rows = [
        f"{year}-{month}-{day},tornado,Person {day}"
        for year in range(2020, 2025)
        for month in range(1, 13)
        for day in range(1, 9)
    ]
    return write("log.csv", "\n".join(["date,drill,people", *rows]))


def dump(path):
    with closing(sqlite3.connect(path)) as db:
        schema = db.execute("SELECT type, name, sql FROM sqlite_master").fetchall()
        tables = (name for kind, name, _ in schema if kind == "table")
        return schema + [row for name in tables for row in db.execute(f"SELECT * FROM {name}")]


@pytest.mark.parametrize("job", ["log", "import", "migration"])
def test_a_killed_writer_leaves_nothing_half_written(office, job):
    arguments = {
        "log": ["log", "backup", "--attach", write("sheet.pdf", b"x" * 200_000)],
        "import": ["import", big_log()],
        "migration": ["history"],
    }[job]
    if job == "migration":
        write(
            "999_next.sql",
            "CREATE TABLE extra (n INTEGER) STRICT;\n" + "INSERT INTO extra VALUES (1);\n" * 40,
        )

    def attempt(database, statement):
        command = [sys.executable, "-c", DOOMED, *arguments, "--db", database, str(statement)]
        return subprocess.run(command, capture_output=True, text=True)

    before = dump(office.database)
    statements = int(attempt(shutil.copy(office.database, "trial.db"), 0).stdout.split()[-1])
    assert dump("trial.db") != before
    for statement in [*random.Random(job).sample(range(1, statements), 6), statements]:
        assert attempt(office.database, statement).returncode == -signal.SIGKILL
        office("db check")
        assert dump(office.database) == before
    assert attempt(office.database, 0).returncode == 0
    assert len(dump(office.database)) == len(dump("trial.db"))


def test_eight_writers_and_a_backup_at_once_lose_nothing(office):
    commands = [f"log backup --notes {n}" for n in range(16)]
    commands.insert(9, "db backup copy.db")
    with ThreadPoolExecutor(8) as pool:
        assert [result.returncode for result in pool.map(office.run, commands)] == [0] * 17
    assert {drill["notes"] for drill in office.drills()} == {"acknowledged", *map(str, range(16))}
    assert len(office.json("action list")["actions"]) == 32
    office("db check")
    CommandLine("copy.db")("db check")


@pytest.mark.parametrize(
    "command",
    ["import log.csv", "export xlsx --out kept", "export bundle --out kept", "db backup copy.db"],
)
def test_a_full_disk_changes_nothing(office, command):
    import resource

    def no_room():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        limit = office.database.stat().st_size if command.startswith("import") else 500
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    big_log()
    before = dump(office.database), Path(write("kept", "the last export")).read_text()
    result = office.run(
        command, preexec_fn=no_room, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    )
    assert result.returncode == 2
    assert "Traceback" not in result.stderr
    assert "disk is not full" in result.stderr or "has room" in result.stderr
    assert (dump(office.database), Path("kept").read_text()) == before
    assert sorted(path.name for path in Path().iterdir()) == ["kept", "log.csv", "office.db"]


def test_a_read_only_database_reads_and_refuses_writes(office):
    def as_plain_user():
        if os.geteuid() == 0:
            import ctypes

            # Root ignores permissions until it drops CAP_DAC_OVERRIDE from its bounding set.
            ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)

    office.database.chmod(0o444)
    assert office.run("status", preexec_fn=as_plain_user).returncode == 0
    result = office.run("log tornado", preexec_fn=as_plain_user)
    assert (result.returncode, "read-only" in result.stderr) == (2, True)
    assert len(office.drills()) == 1


def test_a_locked_database_says_so(office, monkeypatch):
    monkeypatch.setattr(connection, "WAIT_SECONDS", 0.05)
    with closing(sqlite3.connect(office.database)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert "locked by another program" in office("log tornado", code=2).stderr
        assert len(office.drills()) == 1


def test_a_closed_pipe_is_quiet_and_keeps_the_write_and_the_exit_code(office):
    reader, writer = os.pipe()
    os.close(reader)
    logged = office.run("log tornado --people Ana", stdout=writer)
    checked = office.run("overdue --check", stdout=writer)
    os.close(writer)
    assert (logged.returncode, logged.stderr, checked.returncode, checked.stderr) == (0, "", 1, "")
    assert len(office.drills()) == 2


def test_output_to_a_full_disk_says_that_the_drill_was_saved(office):
    with Path("/dev/full").open("w") as full:
        result = office.run("log tornado --people Ana", stdout=full)
    assert (result.returncode, "were saved" in result.stderr, len(office.drills())) == (2, True, 2)


def test_a_console_that_cannot_print_a_name_still_works(office):
    office("log tornado --people 'Ana Muñoz'")
    result = office.run("show 2", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (result.returncode, "Ana Mu\\xf1oz" in result.stdout) == (0, True)
