"""Service backup from both offices' sides, readiness checklists, and backup tables."""

import pytest

from tests.support import DATA, CommandLine, flat, send, write

CAVEAT = "2016 and 2019 revisions are not included"


def test_the_partner_logs_its_own_side_and_only_the_partner_can(tae):
    tae("init --office JAX --office MOB")
    tae(
        "plan add backup tornado --office TAE --partner JAX --date yesterday "
        "--people Ana --notes Ours"
    )
    assert any("TAE drill with JAX" in e.summary.value for e in tae.events("--office JAX").values())
    assert "must log its own" in tae.refuses("log --plan TAE-P1 --office MOB")
    partner_drill = tae.json("log --plan TAE-P1 --office JAX --people Lee")
    assert [partner_drill[k] for k in ("id", "date", "elements", "partner", "people")] == [
        "JAX-1",
        "2026-12-19",
        ["service-backup"],
        "TAE",
        ["Lee"],
    ]
    assert (bool(partner_drill["notes"]), tae.json("plan show TAE-P1")["state"]) == (
        False,
        "planned",
    )
    assert tae.json("log --plan JAX-1 --office TAE")["partner"] == "JAX"


def test_a_real_backup_has_a_start_and_an_end_which_survive_a_bundle_and_a_sheet(tae):
    tae("log backup --type real-event --start '2026-03-14 22:10'")
    assert "before it starts" in tae.refuses("amend 1 --end 06:00 --reason over")
    assert "future" in tae.refuses("amend 1 --end '2027-01-01 06:00' --reason over")
    assert "Correct one" in tae.refuses("amend 1 --date 2026-03-01 --reason mistake")
    assert "no start" in tae.refuses("log backup --end 06:00")
    tae("amend 1 --end '2026-03-15 06:00' --reason over")
    tae("history --out log.csv")
    tae("export xlsx --out book.xlsx")
    for name in ("log.csv", "book.xlsx"):
        assert tae.json("import", name)["known"] == 1
    region = CommandLine("region.db")
    region("init --office JAX")
    send(tae, region)
    [drill] = region.drills()
    assert [drill[k] for k in ("date", "start", "end")] == [
        "2026-03-14",
        "2026-03-14 22:10",
        "2026-03-15 06:00",
    ]


@pytest.mark.parametrize(("office", "items"), [("TAE", 15), ("PHI", 5), ("DMX", 0)])
def test_each_readiness_item_keeps_the_day_it_was_last_confirmed(cli, office, items):
    cli(f"init --office {office}")
    assert len(cli.json("office readiness")["items"]) == items
    assert "no item" in cli.refuses(f"office readiness --confirm {items + 1}")
    if items:
        cli("office readiness --confirm 2 --confirm 4 --on 2026-06-01")
        cli("office readiness --confirm 2 --on 2026-01-01")
        assert "future" in cli.refuses("office readiness --confirm 1 --on tomorrow")
        region = CommandLine("region.db")
        region("init --office OAX")
        send(cli, region)
        listed = region.json(f"office readiness {office}")["items"]
        assert [item["confirmed"] for item in listed[:4]] == [None, "2026-06-01"] * 2
        assert cli("kit backup").stdout.count("Last confirmed 2026-06-01") == 2


def test_the_southern_table_says_what_it_lacks_until_the_region_imports_its_own(tae):
    def caveats():
        shown = [tae(c).output for c in ("office show TAE", "kit backup", "message start")]
        shown += [
            tae.json("office show TAE")["backups_note"],
            tae.rows("Backup pairings")[0]["Source"],
        ]
        return {CAVEAT in flat(text) for text in shown}

    assert caveats() == {True}
    table = "Made-up table\nWFO,Primary Backup,Secondary Backup\nTallahassee,MOB,JAX / TBW\n"
    assert "keep the backups they had" in tae("region backups SR", write("t.csv", table)).stderr
    assert caveats() == {False}
    now, before = (tae.json(f"office show TAE {o}")["backups"] for o in ("", "--as-of yesterday"))
    assert now == {"primary": ["MOB"], "secondary": ["JAX", "TBW"], "tertiary": []}
    assert (before["primary"], CAVEAT in tae.json("office show SJU")["backups_note"]) == (
        ["JAX"],
        True,
    )
    other = CommandLine("other.db")
    other("init --office JAX")
    assert "other rule packs" not in send(tae, other).stderr
    tae("rules remove backups-sr-1")
    assert caveats() == {True}


def test_an_imported_table_with_its_own_dates_matches_the_shipped_one(tae):
    def tables():
        days = ("2010-01-01", "2026-01-01")
        return [
            tae.json(f"office show {o} --as-of {d}")["backups"]
            for o in ("ABQ", "SJU")
            for d in days
        ]

    shipped = tables()
    tae("region backups SR", DATA / "southern-backup-pairs.csv")
    assert (tables(), tae.json("office show SJU")["backups_note"]) == (shipped, "")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("TAE,OAX", "not in the Central"),
        ("DMX,", "no primary"),
        ("DMX,OAX;OAX", "twice"),
        ("DMX,DMX", "its own partner"),
        ("DMX,Atlantis", "not a known office"),
        ("DMX,OAX\nDMX,DVN", "another row"),
    ],
)
def test_a_bad_table_is_refused(dmx, rows, cause):
    assert cause in dmx.refuses("region backups CR", write("t.csv", f"Office,Primary\n{rows}\n"))


def test_afwa_and_the_15th_squadron_are_the_same_partner_and_element(cli):
    cli("init --office SPC")
    for element, partner in (("15 OWS", "15th OWS"), ("AFWA", "Air Force Weather Agency")):
        drill = cli.json("log", element, "--partner", partner)
        assert (drill["elements"], drill["partner"]) == (["afwa-backup"], "AFWA")
    assert "15th Operational Weather Squadron" in flat(cli("office show").stdout)
    assert "ncep" not in cli("import", DATA / "format-1.bundle.json").stderr


@pytest.mark.parametrize(
    ("office", "header"),
    [
        ("IWX", "NORTHERN INDIANA"),
        ("DVN", "QUAD CITIES IA IL"),
        ("FWD", "FORT WORTH TX"),
        ("LIX", "NEW ORLEANS LA"),
        ("TBW", "TAMPA BAY RUSKIN FL"),
        ("OAX", "OMAHA/VALLEY NE"),
    ],
)
def test_a_header_names_the_office_as_its_products_do(dmx, office, header):
    assert f"WEATHER SERVICE {header}<" in dmx(f"kit backup --partner {office}").stdout


def test_eastern_pairs_run_both_ways_and_say_what_is_inferred(dmx):
    given, reverse = (dmx.json(f"office show {office}") for office in ("PBZ", "RLX"))
    assert (given["backups"]["primary"], reverse["backups"]["primary"]) == (["RLX"], ["PBZ"])
    notes = given["backups_note"], reverse["backups_note"]
    assert [("long-fused" in note, "Inferred" in note) for note in notes] == [
        (True, False),
        (True, True),
    ]
    assert "TO: WFOS CTP BGM ERH\n" in dmx("message start --office PHI --to CTP --to BGM").stdout
    assert "TO: ALL ERH\n" in dmx("message start --office PHI --to ALL").stdout


def test_the_partner_s_record_has_the_actual_date_and_its_own_time_zone(tae):
    tae("init --office MOB --since 2025-01-01")
    tae("plan add backup --office TAE --partner MOB --date 2025-12-30 --title Ours")
    assert not any("Ours" in event.summary.value for event in tae.events("--office MOB").values())
    tae("log --plan TAE-P1 --date 2025-12-31 --start 09:00 --end 15:00")
    partner_drill = tae.json("log --plan TAE-P1 --office MOB")
    assert (partner_drill["start"], partner_drill["end"]) == (
        "2025-12-31 08:00",
        "2025-12-31 14:00",
    )


def test_a_table_with_informal_headings_names_and_footnotes_is_read(dmx):
    table = (
        "WFO,Primary Service Backup,Secondary Backup Office(s)\nIowa\n"
        'Des Moines (DMX),"Wichita, KS (ICT)",TBD\n* Reviewed each spring\n'
    )
    dmx("region backups CR", write("t.csv", table))
    assert dmx.json("office show")["backups"] == {
        "primary": ["ICT"],
        "secondary": [],
        "tertiary": [],
    }
