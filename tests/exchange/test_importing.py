import pytest

from tests.support import DATA, write

LOG = """date,drill,people,notes
2026-02-17,tornado,Ana Cho;Lee Park,first
2026-03-04,flood,Ana Cho,
"""
GROWN = LOG.replace("Lee Park", "Lee Park;Sam Tran") + "2026-05-01,hazmat,Ana Cho,\n"


def people(cli):
    return {drill["elements"][0]: drill["people"] for drill in cli.drills()}


def test_a_dry_run_shows_the_drills_and_stores_nothing(dmx):
    before = dmx.database.read_bytes()
    assert "2026-03-04  evacuation" in dmx("import --dry-run", DATA / "clean.csv").stdout
    assert dmx.database.read_bytes() == before


def test_a_grown_sheet_adds_only_what_is_new(dmx):
    dmx("import", write("log.csv", LOG))
    result = dmx.json("import", write("log.csv", GROWN))
    assert (result["added"], result["extended"], result["known"]) == (1, 1, 1)
    assert people(dmx)["tornado"] == ["Ana Cho", "Lee Park", "Sam Tran"]


def test_an_old_sheet_never_undoes_a_correction(dmx):
    dmx("import", write("log.csv", LOG))
    dmx("amend 1 --date 2026-02-18 --people 'Ana Cho' --notes corrected --reason checked")
    dmx("void 2 --reason 'never held'")
    dmx("import", write("log.csv", GROWN))
    assert people(dmx) == {"tornado": ["Ana Cho", "Sam Tran"], "hazmat": ["Ana Cho"]}
    assert (dmx.drills()[0]["date"], dmx.drills()[0]["notes"]) == ("2026-02-18", "corrected")


def test_a_real_event_is_not_the_drill_of_the_same_day(dmx):
    dmx("log tornado --date 2026-02-17 --type real-event")
    assert dmx.json("import", write("log.csv", LOG))["added"] == 2


def test_undoing_an_import_takes_back_its_drills_and_names_and_lets_it_in_again(dmx):
    dmx("import", write("log.csv", LOG))
    before = people(dmx)
    dmx("import", write("log.csv", GROWN))
    after = people(dmx)
    dmx("undo-import")
    assert people(dmx) == before
    dmx("import log.csv")
    assert people(dmx) == after
    dmx("undo-import")
    dmx("undo-import 1")
    assert (people(dmx), dmx.item("flood")["last"]) == ({}, None)
    assert "no such import" in dmx.refuses("undo-import")


@pytest.mark.parametrize(
    "work",
    [
        "amend 1 --notes debrief --reason later",
        "amend 1 --attach log.csv --reason later",
        "action add 1 'Fix the radio'",
    ],
)
def test_undoing_keeps_a_drill_that_someone_has_worked_on_since(dmx, work):
    dmx("import", write("log.csv", LOG))
    dmx(work)
    assert "worked on them: DMX-1" in dmx("undo-import").stderr
    assert list(people(dmx)) == ["tornado"]


def test_a_drill_goes_only_when_every_import_that_lists_it_is_undone(dmx):
    dmx("import", write("log.csv", LOG))
    dmx("import", write("log.csv", GROWN))
    dmx("undo-import 1")
    assert list(people(dmx)) == ["tornado", "flood", "hazmat"]
    dmx("undo-import 2")
    assert people(dmx) == {}


def test_new_names_on_a_void_drill_are_not_dropped_silently(dmx):
    dmx("import", write("log.csv", LOG))
    dmx("void 1 --reason 'not held'")
    assert "DMX-1 was voided" in dmx("import", write("log.csv", GROWN)).stderr


def test_import_says_when_drills_predate_the_start_and_does_not_move_it(dmx):
    warning = dmx("import", write("log.csv", "date,drill\n2021-05-01,flood\n")).stderr
    assert "office set DMX --since 2021-05-01" in warning
    assert dmx.item("flood")["missed"] == ["2025-12-31"]


def test_only_recent_imported_drills_open_follow_ups_and_undoing_withdraws_them(tae):
    tae("import", write("log.csv", "date,drill\n2020-05-01,backup\n2026-05-01,backup\n"))
    assert [action["drill"] for action in tae.json("action list")["actions"]] == ["TAE-2"] * 2
    tae("undo-import")
    assert tae.json("action list")["actions"] == []


@pytest.mark.parametrize("note", ["one\x0btwo", "bell\x01", "one\u2028two"])
def test_a_note_with_a_control_character_comes_back_from_a_workbook_unchanged(dmx, note):
    dmx("log flood --date 2026-03-03 --notes", note)
    dmx("export xlsx --out book.xlsx")
    assert dmx.json("import book.xlsx")["extended"] == 0
    assert [drill["notes"] for drill in dmx.drills()] == [note]


def test_a_region_s_sheet_is_warned_of_dissimilar_elements_once(cli):
    cli("init --office DMX --office OAX")
    rows = "DMX,2026-03-02,tornado;telephone-failure\nOAX,2026-03-02,flood;telephone-failure\n"
    warnings = cli("import", write("log.csv", f"office,date,drill\n{rows}")).stderr
    assert warnings.count("combining similar") == 1


def test_an_answer_about_a_listed_name_is_followed_in_every_cell(dmx):
    dmx("staff import", write("staff.csv", "name\nAna Cho\nLee Park\nSam Tran\n"))
    dmx("import", write("log.csv", LOG), "--means", "Ana Cho=Sam Tran")
    assert people(dmx) == {"tornado": ["Sam Tran", "Lee Park"], "flood": ["Sam Tran"]}
