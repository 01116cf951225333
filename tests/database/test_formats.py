import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from drilltrack.core.facts import FACT_TYPES
from drilltrack.database import migrations
from drilltrack.database.sqlite import sqlite3
from drilltrack.service.compliance import status
from drilltrack.service.session import Caller, Selection, opened
from tests.releases.recordings import RELEASES, differences
from tests.support import DATA, CommandLine, write

EXPECTED = {
    number: json.loads((DATA / f"format-{number}.expected.json").read_text("utf-8"))
    for number in RELEASES
}
#: The commands that show only what a bundle carries.
BUNDLED_COMMANDS = (
    "history",
    "show",
    "staff list",
    "staff gaps",
    "plan",
    "action",
    "debrief",
    "timeline",
    "office readiness",
)


def sql(path, *statements):
    with closing(sqlite3.connect(path)) as db, db:
        return [db.execute(statement).fetchall() for statement in statements][-1]


@pytest.fixture
def frozen(clock):
    return CommandLine(shutil.copy(DATA / "format-1.db", "frozen.db"))


@pytest.mark.parametrize(
    ("number", "command"), [(n, command) for n in EXPECTED for command in EXPECTED[n]]
)
def test_a_frozen_database_opens_whole(clock, number, command):
    frozen = CommandLine(shutil.copy(DATA / f"format-{number}.db", "frozen.db"))
    frozen("db check")
    assert differences(frozen.json(command), EXPECTED[number][command]) == []


@pytest.mark.parametrize("number", EXPECTED)
def test_a_frozen_bundle_opens_whole(cli, number):
    cli("init --office TAE --office SEW")
    cli("import", DATA / f"format-{number}.bundle.json")
    for command, expected in EXPECTED[number].items():
        if command.startswith(BUNDLED_COMMANDS):
            assert differences(cli.json(command), expected) == []


def test_the_newest_frozen_database_has_a_record_of_every_kind():
    frozen = shutil.copy(DATA / f"format-{RELEASES[-1]}.db", "frozen.db")
    assert {kind for [kind] in sql(frozen, "SELECT kind FROM records")} == FACT_TYPES.keys()


def test_tables_are_strict_and_foreign_keys_are_enforced(dmx):
    lax = sql(
        dmx.database,
        "SELECT name FROM pragma_table_list "
        "WHERE type = 'table' AND NOT strict AND name NOT LIKE '%sqlite%'",
    )
    assert lax == []
    with (
        pytest.raises(sqlite3.IntegrityError),
        opened(Caller(dmx.database, "tester", print), "write") as session,
    ):
        session.db.execute("DELETE FROM offices")


def next_format(monkeypatch, script):
    monkeypatch.setattr(
        migrations, "SCRIPTS", [*migrations.SCRIPTS, Path(write("999_next.sql", script))]
    )


def test_a_migration_keeps_a_copy_and_then_older_releases_refuse_the_database(frozen, monkeypatch):
    drills, version = frozen.drills(), migrations.latest_version()
    with monkeypatch.context() as newer:
        next_format(newer, "CREATE TABLE extra (id INTEGER) STRICT;\n")
        assert frozen.drills() == drills
    assert "newer drilltrack" in frozen.refuses("status")
    assert CommandLine(f"frozen.db.format-{version}.bak").drills() == drills


def test_a_migration_that_fails_leaves_the_database_as_it_was(frozen, monkeypatch):
    frozen("status")
    next_format(monkeypatch, "DELETE FROM drilled;\nDELETE FROM missing;\n")
    assert "no such table" in frozen.refuses("status")


@pytest.mark.parametrize(
    "command", ["init --office DMX", "status", "log tornado", "db backup copy.db"]
)
def test_a_foreign_or_newer_database_is_refused_untouched(dmx, command):
    sql("foreign.db", "CREATE TABLE offices (id)")
    assert "not a drilltrack database" in CommandLine("foreign.db").refuses(command)
    assert "not a drilltrack database" in CommandLine(
        write("text.db", "date,drill\n" * 99)
    ).refuses(command)
    sql(dmx.database, "PRAGMA user_version = 99")
    assert "newer drilltrack" in dmx.refuses(command)


def test_a_restore_does_not_replace_another_program_s_database(dmx):
    sql("foreign.db", "CREATE TABLE offices (id)")
    assert "not a drilltrack database" in CommandLine("foreign.db").refuses(
        "db restore", dmx.database
    )


def test_status_does_the_same_work_however_long_the_history(cli):
    def steps():
        counted = []
        with opened(Caller(cli.database, "tester", print), "read") as session:
            session.db.conn.set_progress_handler(lambda: counted.append(1), 10)
            status.overview(session, Selection(), status.Depth.PEOPLE)
        return len(counted)

    def history(years):
        rows = [
            f"{year}-{month}-{day},flood;tornado"
            for year in years
            for month in range(1, 13)
            for day in range(1, 20)
        ]
        cli("import", write(f"{years[0]}.csv", "\n".join(["date,drill", *rows])))

    cli("init --office DMX --since 1990-01-01")
    cli("staff add Ana")
    history([2025])
    short = steps()
    history(range(2000, 2025))
    assert short * 0.98 <= steps() <= short * 1.02
