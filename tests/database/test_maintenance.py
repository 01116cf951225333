from contextlib import closing
from pathlib import Path

import pytest

from drilltrack.database.sqlite import sqlite3
from tests.support import CommandLine, send, write


def test_restore_brings_back_a_backup_and_keeps_what_it_replaces(dmx):
    dmx("log tornado")
    dmx("db backup copy.db")
    dmx("db backup copy.db")
    dmx("log flood")
    kept = dmx("db restore copy.db").stdout.split()[-1]
    assert (len(dmx.drills()), len(CommandLine(kept).drills())) == (1, 2)
    fresh = CommandLine("new/place.db")
    fresh("db restore copy.db")
    assert fresh.drills() == dmx.drills()


def test_a_restore_never_lowers_an_event_s_sequence(cli):
    cli("init --office DMX")
    cli("db backup copy.db")
    cli.events()
    cli("log hazmat")
    cli.events()
    cli("db restore copy.db")
    assert cli.events()["2026-12-31-DMX@drilltrack"].sequence.value == "2"


def test_a_backup_replaces_nothing_but_an_older_backup(dmx):
    CommandLine("other.db")("init --office OAX")
    dmx("db backup monday.db")
    dmx("log tornado")
    dmx("db backup friday.db")
    dmx("db restore monday.db")
    for target in (dmx.database, "friday.db", "other.db", write("notes.txt", "mine")):
        assert "not an older backup" in dmx.refuses("db backup", target)
    assert "Cannot write" in dmx.refuses("db backup nowhere/copy.db")


def corrupt(path):
    content = Path(path).read_bytes()
    Path(path).write_bytes(content[:8192] + b"\xff" * (len(content) - 8192))


def test_a_damaged_backup_is_refused_and_a_damaged_database_can_be_restored(dmx):
    dmx("log tornado")
    dmx("db backup good.db")
    dmx("db backup bad.db")
    corrupt("bad.db")
    assert "damaged" in dmx.refuses("db restore bad.db")
    for damage in (corrupt, lambda path: path.write_bytes(b"junk" * 500)):
        damage(dmx.database)
        assert "db restore" in dmx.refuses("log flood")
        assert "damaged" in dmx("db check", code=1).stdout
        assert Path(dmx("db restore good.db").stdout.split()[-1]).exists()
        assert len(dmx.drills()) == 1


@pytest.mark.parametrize(
    ("damage", "found"),
    [
        ("DELETE FROM drilled", "index disagrees with DMX-1"),
        ("UPDATE files SET content = x'00'", "fails its checksum"),
        ("UPDATE revisions SET is_current = 0", "exactly one current revision"),
        ("UPDATE revisions SET fact = '{}'", "cannot be read"),
        ("DELETE FROM offices", "missing row of offices"),
    ],
)
def test_check_finds_what_sqlite_itself_cannot(dmx, damage, found):
    dmx("log tornado --attach", write("sheet.txt", "signed"))
    assert "is OK" in dmx("db check").stdout
    with closing(sqlite3.connect(dmx.database)) as db, db:
        db.execute(damage)
    assert found in dmx("db check", code=1).stdout


def test_a_backup_does_not_replace_a_database_whose_records_came_here_by_bundle(dmx):
    region = CommandLine("region.db")
    region("init --office OAX")
    send(dmx, region)
    assert "not an older backup" in region.refuses("db backup", dmx.database)
