from dataclasses import dataclass, fields
from datetime import date

import pytest

from drilltrack.core.exchange.retention import KEPT, purged
from drilltrack.core.facts import FACT_TYPES, Drill
from tests.support import CommandLine, flat, send, write

GONE = "Zzyzx"


@pytest.fixture
def years(cli, clock, monkeypatch):
    """Return a database with one name in every place that can have a name, all in old records."""
    clock.move_to("2024-03-01 18:00")
    with monkeypatch.context() as then:
        then.setenv("DRILLTRACK_USER", GONE)
        cli("init --office DMX --since 2023-01-01")
        cli(f"staff add 'Lee {GONE}' --email {GONE}@example.gov")
        cli(f"staff rename 'Lee {GONE}' 'Leigh {GONE}'")
        cli("staff add 'Ana Stays'")
        cli(f"plan add tornado --date today --people {GONE} --notes {GONE}")
        cli(f"timeline add DMX-P1 10:00 {GONE} --where {GONE}")
        cli(f"log --plan DMX-P1 --changes {GONE} --attach", write(f"{GONE}.txt", GONE * 5000))
        cli(f"amend 1 --notes {GONE * 3000} --reason {GONE}")
        cli(f"action add 1 {GONE} --owner {GONE}")
        cli(f"amend 1 --task-book {GONE} --reason x")
        cli(f"plan add flood --date today --until tomorrow --instructions {GONE}")
        for record in ("1", "DMX-P2"):
            parts = ("objectives", "went-well", "improve", "evaluator")
            cli(f"debrief {record}", *(f"--{part}={GONE}" for part in parts))
        cli(f"office exempt DMX flood --from 2023-06-01 --until 2024-01-31 --reason {GONE}")
        cli(
            "import",
            write(
                f"{GONE}.csv",
                f"date,drill,people\n2023-05-01,hazmat,{GONE}\n2024-02-01,idss,{GONE}\n",
            ),
        )
        cli(f"void 3 --reason {GONE}")
        cli(f"staff remove 'Leigh {GONE}' --on 2024-04-01")
        cli(f"user add {GONE} --role admin --password-stdin", input="a long password")
        cli(f"user remove {GONE}")
        cli("remind")
    cli("export bundle --out old.json")
    clock.move_to("2026-12-20 18:00")
    cli("log flood --people 'Kim Young' --date 2025-12-20")
    return cli


def test_a_purge_changes_no_status_and_leaves_no_trace_of_a_name(years):
    def results():
        days = ("2023-12-31", "2024-06-01", "2026-12-20")
        fields = ("status", "last", "due", "missed", "counted")
        items = [
            years.item(e, f"--as-of {d}")
            for d in days
            for e in ("tornado", "flood", "hazmat", "idss")
        ]
        reports = [years.json(f"status --as-of {d}") for d in days]
        rates = [
            (r["offices"][0]["complete"], r["offices"][0]["missed_past_year"]) for r in reports
        ]
        listed = [
            item | {"people": None, "behind": None}
            for report in reports
            for item in report["items"]
        ]
        return rates, listed, [[i[f] for f in fields] for i in items]

    before = results()
    assert "3 drills" in flat(years("db purge --before 2025-12-20 --yes").stdout)
    assert results() == before
    content = years.database.read_bytes()
    assert GONE.lower().encode() not in content.lower()
    assert b"Ana Stays" in content
    assert b"Kim Young" in content
    years("db check")


def test_old_sheets_and_bundles_bring_back_no_purged_name(years):
    newcomer = CommandLine("newcomer.db")
    newcomer("init --office OAX")
    for cli in (years, newcomer):
        cli("db purge --before 2025-12-20 --yes")
        cli("import old.json")
        cli(
            "import --office DMX",
            write(
                "old.csv", f"date,drill,people\n2023-05-01,hazmat,{GONE}\n2022-01-01,flood,{GONE}\n"
            ),
        )
        assert GONE.encode() not in cli.database.read_bytes()
        assert "2022-01-01" in [drill["date"] for drill in cli.drills()]


def test_participation_before_a_purge_is_unknown_not_missing(years):
    years("db purge --before 2025-12-20 --yes")
    needed = [gap["element"] for gap in years.json("staff gaps --as-of 2024-06-01")["gaps"]]
    assert "tornado" not in needed
    assert "blizzard" in needed
    [ana] = years.rows("Participation", "--as-of 2024-06-01")
    assert (ana["Tornado"], ana["Blizzard"]) == ("Unknown", "Needed")


def test_a_purge_keeps_a_year_and_asks(years):
    assert "2025-12-20 or an earlier" in years.refuses("db purge --before 2025-12-21 --yes")
    assert "--yes" in years.refuses("db purge --before 2025-12-20")


def test_a_field_that_nobody_listed_is_erased():
    @dataclass(frozen=True)
    class Later(Drill):
        evaluator: str = ""

    assert purged(Later(date(2020, 1, 1), ("flood",), evaluator=GONE)).evaluator == ""
    for kind, kept in KEPT.items():
        assert set(kept) <= {field.name for field in fields(FACT_TYPES[kind])}


def test_an_old_staff_list_brings_back_nobody_who_was_purged(cli):
    cli("init --office DMX --since 2022-01-01")
    cli("staff import", write("staff.csv", f"Name\nAna Stays\nLee {GONE}\n"))
    cli(f"staff remove 'Lee {GONE}' --on 2023-06-01")
    cli("db purge --before 2024-01-01 --yes")
    longer = write("staff.csv", f"Name\nAna Stays\nLee {GONE}\nKim New\n")
    assert "has been purged" in cli("staff import", longer).stderr
    listed = [(each["name"], each["joined"]) for each in cli.json("staff list --all")["staff"]]
    assert listed == [("Ana Stays", "2022-01-01"), ("Kim New", "2024-01-01")]
    assert GONE.encode() not in cli.database.read_bytes()
    assert cli.json(f"staff add 'Lee {GONE}' --from 2026-01-05")["joined"] == "2026-01-05"


def test_another_database_s_old_entry_brings_back_nobody_who_was_purged(cli, clock):
    other = CommandLine("other.db")
    clock.move_to("2022-03-01")
    for each in (other, cli):
        each("init --office DMX")
        each(f"staff add 'Lee {GONE}'")
        clock.tick(60)
    clock.move_to("2026-12-20")
    cli(f"staff remove 'Lee {GONE}' --on 2023-06-01")
    cli("db purge --before 2024-01-01 --yes")
    send(other, cli)
    assert GONE.encode() not in cli.database.read_bytes()


def test_typing_brings_nothing_back_from_before_the_purge_either(years):
    years("db purge --before 2025-12-20 --yes")
    assert "recorded without them" in years(f"log flood --date 2024-01-05 --people {GONE}").stderr
    for command in (
        f"amend 1 --people {GONE} --reason x",
        f"amend 1 --attach {GONE}.txt --reason x",
        f"action add 1 {GONE}",
    ):
        assert "keeps no names" in years.refuses(command)
    assert GONE.encode() not in years.database.read_bytes()


@pytest.mark.parametrize(
    "command",
    [
        "timeline add DMX-P1 10:00 'Call Ana Cho'",
        "timeline import DMX-P1 events.csv",
        "plan move DMX-P1 --instructions 'Ask Ana Cho'",
        "plan move DMX-P1 --people 'Ana Cho'",
        "plan add flood --date 2025-02-01 --notes 'Ana Cho leads'",
    ],
)
def test_typing_puts_no_name_on_a_plan_from_before_the_purge_date(dmx, command):
    write("events.csv", "time,event\n10:00,Call Ana Cho\n")
    dmx("plan add tornado --date 2025-02-01")
    dmx("db purge --before 2025-06-01 --yes")
    assert "2025-06-01" in dmx.refuses(command)
    dmx("plan move DMX-P1 --date 2027-02-01 --instructions 'Ask Ana Cho'")


def test_a_timeline_cannot_be_copied_to_before_the_purge_date(dmx):
    dmx("db purge --before 2025-06-01 --yes")
    dmx("plan add tornado --date 2027-02-01")
    dmx("timeline add DMX-P1 10:00 'Call Ana Cho'")
    assert "2025-06-01" in dmx.refuses("plan add --like DMX-P1 --date 2025-03-03")
