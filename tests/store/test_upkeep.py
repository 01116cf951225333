import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import Desk, flat, write

GONE = "Zzyzx"


def test_restore_brings_back_a_backup_and_keeps_what_it_replaces(dmx):
    dmx("log tornado")
    dmx("db backup copy.db")
    dmx("db backup copy.db")
    dmx("log flood")
    kept = dmx("db restore copy.db").stdout.split()[-1]
    assert (len(dmx.drills()), len(Desk(kept).drills())) == (1, 2)
    fresh = Desk("new/place.db")
    fresh("db restore copy.db")
    assert fresh.drills() == dmx.drills()


def test_a_restore_never_lowers_an_event_s_sequence(desk):
    desk("init --office DMX")
    desk("db backup copy.db")
    desk.events()
    desk("log hazmat")
    desk.events()
    desk("db restore copy.db")
    assert desk.events()["2026-12-31-DMX@drilltrack"].sequence.value == "2"


def test_a_backup_replaces_nothing_but_an_older_backup(dmx):
    Desk("other.db")("init --office OAX")
    dmx("db backup monday.db")
    dmx("log tornado")
    dmx("db backup friday.db")
    dmx("db restore monday.db")
    for target in (dmx.store, "friday.db", "other.db", write("notes.txt", "mine")):
        assert "not an older backup" in dmx.refuses("db backup", target)
    assert "Cannot write" in dmx.refuses("db backup nowhere/copy.db")


def corrupt(path):
    content = Path(path).read_bytes()
    Path(path).write_bytes(content[:8192] + b"\xff" * (len(content) - 8192))


def test_a_damaged_backup_is_refused_and_a_damaged_store_can_be_restored(dmx):
    dmx("log tornado")
    dmx("db backup good.db")
    dmx("db backup bad.db")
    corrupt("bad.db")
    assert "damaged" in dmx.refuses("db restore bad.db")
    for damage in (corrupt, lambda path: path.write_bytes(b"junk" * 500)):
        damage(dmx.store)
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
    assert "is sound" in dmx("db check").stdout
    with closing(sqlite3.connect(dmx.store)) as db, db:
        db.execute(damage)
    assert found in dmx("db check", code=1).stdout


@pytest.fixture
def years(desk, clock, monkeypatch):
    """A store in which one name stands everywhere that a name can, and all of it is old."""
    clock.move_to("2024-03-01 18:00")
    with monkeypatch.context() as then:
        then.setenv("DRILLTRACK_USER", GONE)
        desk("init --office DMX --since 2023-01-01")
        desk(f"staff add 'Lee {GONE}' --email {GONE}@example.gov")
        desk(f"staff rename 'Lee {GONE}' 'Leigh {GONE}'")
        desk("staff add 'Ana Stays'")
        desk(f"plan add tornado --date today --people {GONE} --notes {GONE}")
        desk(f"timeline add DMX-P1 10:00 {GONE} --where {GONE}")
        desk(f"log --plan DMX-P1 --changes {GONE} --attach", write(f"{GONE}.txt", GONE * 5000))
        desk(f"amend 1 --notes {GONE * 3000} --reason {GONE}")
        desk(f"action add 1 {GONE} --owner {GONE}")
        desk(f"office exempt DMX flood --from 2023-06-01 --until 2024-01-31 --reason {GONE}")
        desk(
            "import",
            write(
                f"{GONE}.csv",
                f"date,drill,people\n2023-05-01,hazmat,{GONE}\n2024-02-01,idss,{GONE}\n",
            ),
        )
        desk(f"void 3 --reason {GONE}")
        desk(f"staff remove 'Leigh {GONE}' --on 2024-04-01")
        desk(f"user add {GONE} --role admin --password-stdin", input="a long password")
        desk(f"user remove {GONE}")
        desk("remind")
    desk("export bundle --out old.json")
    clock.move_to("2026-12-20 18:00")
    desk("log flood --people 'Kim Young' --date 2025-12-20")
    return desk


def test_a_purge_changes_no_status_and_leaves_no_trace_of_a_name(years):
    def judged():
        days = ("2023-12-31", "2024-06-01", "2026-12-20")
        fields = ("status", "last", "due", "missed", "counted")
        items = [
            years.item(e, f"--as-of {d}")
            for d in days
            for e in ("tornado", "flood", "hazmat", "idss")
        ]
        return [years.json(f"status --as-of {d}") for d in days], [
            [i[f] for f in fields] for i in items
        ]

    before = judged()
    assert "3 drills" in flat(years("db purge --before 2025-12-20 --yes").stdout)
    assert judged() == before
    content = years.store.read_bytes()
    assert GONE.lower().encode() not in content.lower()
    assert b"Ana Stays" in content
    assert b"Kim Young" in content
    years("db check")


def test_old_sheets_and_bundles_bring_back_no_purged_name(years):
    newcomer = Desk("newcomer.db")
    newcomer("init --office OAX")
    for desk in (years, newcomer):
        desk("db purge --before 2025-12-20 --yes")
        desk("import old.json")
        desk(
            "import --office DMX",
            write(
                "old.csv", f"date,drill,people\n2023-05-01,hazmat,{GONE}\n2022-01-01,flood,{GONE}\n"
            ),
        )
        assert GONE.encode() not in desk.store.read_bytes()
        assert "2022-01-01" in [drill["date"] for drill in desk.drills()]


def test_participation_before_a_purge_is_unknown_not_missing(years):
    years("db purge --before 2025-12-20 --yes")
    owed = [gap["element"] for gap in years.json("staff gaps --as-of 2024-06-01")["gaps"]]
    assert "tornado" not in owed
    assert "blizzard" in owed


def test_a_purge_keeps_a_year_and_asks(years):
    assert "2025-12-20 or an earlier" in years.refuses("db purge --before 2025-12-21 --yes")
    assert "--yes" in years.refuses("db purge --before 2025-12-20")
