"""Backup tables, administrative messages, printed kits and timelines."""

import csv
from datetime import date

import pytest
from bs4 import BeautifulSoup

from drilltrack.rulebook import loader
from tests.support import DATA, flat, write

TIERS = ("primary", "secondary", "tertiary")


def table(name):
    return list(csv.DictReader((DATA / name).read_text("utf-8").splitlines()))


def test_every_row_of_the_southern_tables_in_both_directions(tae):
    rows = table("southern-backup-pairs.csv")
    assert len(rows) == 79
    for row in rows:
        shown = tae.json(f"office show {row['office']} --as-of {row['in_force_from']}")
        assert {tier: ";".join(shown["backups"][tier]) for tier in TIERS} == {
            t: row[t] for t in TIERS
        }
        same_revision = [other for other in rows if other["in_force_from"] == row["in_force_from"]]
        for tier in TIERS:
            expected = {
                other["office"]
                for other in same_revision
                if row["office"] in other[tier].split(";")
            }
            assert set(shown["backs_up"][tier]) == expected


@pytest.mark.parametrize("day", [date(2010, 1, 1), date(2026, 1, 1)])
def test_every_row_of_the_radar_table(day):
    rows = table("southern-radar-backup.csv")
    assert len(rows) == 32
    for row in rows:
        tiers = (
            loader.procedures({})
            .assigned(loader.directory().offices[row["office"]], day, radar=True)
            .tiers
        )
        assert [";".join(tiers[tier]) for tier in TIERS[:2]] == [
            row["primary_for"],
            row["secondary_for"],
        ]


def test_who_takes_over(tae):
    assert tae.json("office show TAE")["backups"] == {
        "primary": ["JAX"],
        "secondary": ["MOB"],
        "tertiary": ["HGX"],
    }
    assert tae.json("office show TAE --as-of 2010-06-01")["backups"]["tertiary"] == []
    assert tae.json("office show JAN --down HUN,SHV")["takes_over"] == ["OHX", "FFC"]
    assert tae.json("office show TAE --down JAX")["takes_over"] == ["MOB"]
    nobody = flat(tae("office show TAE --down JAX --down MOB --down HGX").stdout)
    assert "No one is left. Call the Regional Operations Center" in nobody
    assert tae.json("office show AWC --down AFWA")["takes_over"] == []
    assert tae.json("office show SPC")["backups"]["primary"] == ["AFWA"]


def test_no_table_is_invented_and_an_office_can_set_its_own(dmx):
    assert not any(dmx.json("office show DMX")["backups"].values())
    assert "no backup table lists" in flat(dmx("office show DMX").stdout)
    assert "only PHI by LWX" in flat(dmx("office show BOX").stdout)
    assert "assigned" not in dmx("log backup --partner DVN").stderr
    dmx("office set DMX --backup primary=omaha")
    assert dmx.json("office show OAX")["backs_up"]["primary"] == ["DMX"]
    assert "DVN is not an assigned" in dmx("plan add backup --partner DVN --date 2027-03-01").stderr


def test_an_unassigned_partner_warns_and_the_workbook_shows_each_pairing(tae):
    assert "BMX is not an assigned" in tae("log backup --partner BMX --date 2026-01-05").stderr
    assert "assigned" not in tae("log backup --partner MOB --date 2026-02-05").stderr
    tae("log backup --partner JAX --type real-event")
    exercised = {
        row["Backed up by"]: str(row["Last exercised"]) for row in tae.rows("Backup pairings")
    }
    assert exercised == {"JAX": "Not on record", "MOB": "2026-02-05", "HGX": "Not on record"}


@pytest.mark.parametrize(
    ("command", "header", "date_line", "sender"),
    [
        (
            "start --office TAE --at '2003-03-15 16:04'",
            "NOUS74 KEHU 152104\nADASRH",
            "404 PM EST SAT MAR 15 2003",
            "NWS WFO TALLAHASSEE",
        ),
        (
            "assume --office TAE --at '2026-07-31 21:30'",
            "NOUS74 KEHU 010130\nADASRH",
            "930 PM EDT FRI JUL 31 2026",
            "NWS WFO JACKSONVILLE",
        ),
        (
            "resume --office SJU --at '2026-01-05 00:07'",
            "NOUS74 KEHU 050407\nADASRH",
            "1207 AM AST MON JAN 5 2026",
            "NWS WFO SAN JUAN",
        ),
        (
            "start --office PHI --at '2009-11-18 08:05'",
            "NOUS71 KLWX 181305\nADMERH",
            "805 AM EST WED NOV 18 2009",
            "WFO LWX",
        ),
        (
            "resume --office PHI --at '2009-11-18 12:00'",
            "NOUS71 KPHI 181700\nADMERH",
            "1200 PM EST WED NOV 18 2009",
            "WFO PHI",
        ),
    ],
)
def test_message_headers(tae, command, header, date_line, sender):
    text = tae(f"message {command}").stdout
    assert text.startswith(f"{header}\n")
    assert {date_line, f"FROM: {sender}"} < set(text.splitlines())
    assert "EXERCISE" not in text


def test_a_message_is_plain_upper_case_within_69_columns_and_marks_a_drill(tae):
    offices = [f"--to={office}" for office in list(loader.directory().offices)[38:60]]
    southern = tae("message start --drill", *offices).stdout
    eastern = tae(
        "message start --office PHI --drill --reason", "A tree—notified—fell on the café\n$$\n" * 6
    ).stdout
    for text in (southern, eastern):
        assert max(map(len, text.splitlines())) <= 69
        assert text == text.upper().encode("ascii").decode()
        assert text.count("THIS IS AN EXERCISE") == 2
    assert "...MFL" in southern or "\nMFL" in southern
    assert "NATIONAL WEATHER SERVICE BALTIMORE MD/WASHINGTON DC" in eastern


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--reason 'power outage'", "cannot give a reason"),
        ("--office PHI --reason 'A Pipebomb threat'", "never announces"),
        ("--office DMX", "No message format is known"),
        ("--office BOX", "--partner"),
        ("--at '2026-03-08 02:30'", "Clocks change"),
        ("--at 2026-03-08", "not a date and time"),
    ],
)
def test_messages_that_are_refused(tae, options, cause):
    assert cause in tae.refuses(f"message start {options}")


def test_a_pack_can_lift_the_ban_on_reasons(tae):
    text = tae("rules show southern").stdout.replace(
        "reason_allowed = false", "reason_allowed = true"
    )
    tae("rules add", write("south.toml", text))
    assert "POWER OUTAGE" in tae("message start --reason 'power outage'").stdout


def kit(cli, options):
    return flat(BeautifulSoup(cli(f"kit {options}").stdout, "html.parser").main.get_text(" "))


@pytest.mark.parametrize(
    ("office", "options", "has", "lacks"),
    [
        (
            "TAE",
            "service-backup",
            [
                "Steps for TAE",
                "Steps for JAX",
                "ISSUED BY NATIONAL WEATHER SERVICE JACKSONVILLE FL",
                "Readiness",
                "significant change",
            ],
            "817",
        ),
        (
            "PHI",
            "backup-review",
            ["Call-back list, kept by LWX", "Long-fused", "TOR", "BALTIMORE MD/WASHINGTON DC"],
            "SRHADASRH",
        ),
        ("WGRFC", "rfc-mobile-backup", ["Steps for ABRFC", "daily is recommended"], "ISSUED BY"),
        (
            "AWC",
            "tpc-backup",
            ["New York FIR", "Suspended", "Tropical Prediction Center"],
            "AIRMET",
        ),
        ("SPC", "afwa-backup", ["Day 1", "Mesoscale"], "SIGMET"),
        ("DMX", "tornado", ["Table 1"], "public information statement"),
        (
            "DMX",
            "tornado --type community",
            ["public information statement", "as exercise only"],
            "Partner",
        ),
    ],
)
def test_what_a_kit_contains(cli, office, options, has, lacks):
    cli(f"init --office {office}")
    cli("staff add '<b>Lee Park'")
    text = kit(cli, options)
    assert [
        phrase for phrase in ["Rule", "<b>Lee Park", "Debrief", *has] if phrase not in text
    ] == []
    assert lacks not in text


def test_contacts_are_the_office_s_settings(tae):
    tae("office set TAE --contact 'Regional Operations Center=555-0100'")
    assert "Regional Operations Center 555-0100" in kit(tae, "service-backup")


def test_a_timeline_shows_delays_prints_in_the_kit_and_stays_with_the_drill(dmx):
    dmx("plan add tornado --date today --time 23:30 --type community")
    sheet = "Scheduled Time,Event,Location,Channel\n00:10,All clear,,\n"
    sheet += "11:55 PM,Spotter call,Ames,radio\n"
    dmx("timeline import DMX-P1", write("events.csv", sheet))
    assert dmx("timeline import DMX-P1 events.csv").stdout.startswith("0 events")
    dmx("timeline add DMX-P1 23:30 'Test watch' --where office")
    for actual in ("00:01", "00:02", "00:01"):
        seen = f"Time,Event,Where,Actual\n23:55,Spotter call; Channel: radio,Ames,{actual}\n"
        dmx("timeline import DMX-P1", write("seen.csv", seen))
    dmx("timeline record DMX-E3 23:29")
    assert "Spotter call; Channel: radio Ames 00:02 7 min late" in kit(dmx, "tornado --date today")
    assert "did not happen" not in dmx("timeline show DMX-P1").stdout
    dmx("log tornado")
    assert [(e["time"], e["delay"]) for e in dmx.json("show DMX-1")["timeline"]] == [
        ("23:30", -1),
        ("23:55", 7),
        ("00:10", None),
    ]
    assert "did not happen" in dmx("timeline show DMX-1").stdout
