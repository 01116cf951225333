"""A sheet that has changed since its last import, and the files that drilltrack writes."""

import pytest

from tests.support import CommandLine, credited, flat, write

LOG = """date,drill,people,status
2026-02-17,tornado,Ana Cho;Lee Park,Done
2026-03-04,flood,Ana Cho,Done
2026-04-06,hazmat,Lee Park,Done
"""


def headcounts(cli):
    return {f"{day[5:]} {element}": len(who) for (_, day, element), who in credited(cli).items()}


@pytest.fixture
def imported(dmx):
    dmx("import", write("log.csv", LOG))
    return dmx


@pytest.mark.parametrize(
    ("old", "new", "message", "removed", "added"),
    [
        (
            "03-04",
            "03-05",
            "Changed: DMX-2, flood on 2026-03-04; Date: 2026-03-05",
            "03-04 flood",
            {"03-05 flood": 1},
        ),
        ("flood", "blizzard", "blizzard (was flood)", "03-04 flood", {"03-04 blizzard": 1}),
        ("Cho,Done", "Cho,Cancelled", "as held: DMX-2", "03-04 flood", {}),
        ("Ana Cho;", "", "No longer lists Ana Cho", "02-17 tornado", {"02-17 tornado": 1}),
    ],
)
@pytest.mark.parametrize("name", ["log.csv", "Log (1).csv"])
def test_a_change_is_shown_offered_applied_and_undone(
    imported, name, old, new, message, removed, added
):
    before = headcounts(imported)
    write(name, LOG.replace(old, new) + "2026-06-01,idss,Kim Ito,Done\n")
    offer = flat(imported.refuses("import", name))
    assert all(each in offer for each in (message, "Added: idss on 2026-06-01", "--apply-changes"))
    imported("import --apply-changes", name)
    after = (
        {drill: n for drill, n in before.items() if drill != removed} | added | {"06-01 idss": 1}
    )
    assert headcounts(imported) == after
    assert imported.json("import", name)["id"] is None
    imported("undo-import")
    assert headcounts(imported) == before
    imported("undo-import")
    assert headcounts(imported) == {}
    imported("db check")


def test_keeping_the_earlier_drills_is_not_asked_again(imported):
    write("log.csv", LOG.replace("03-04", "03-05"))
    imported("import log.csv --keep-earlier")
    assert imported("import log.csv").stderr == ""
    assert {"03-04 flood", "03-05 flood"} <= headcounts(imported).keys()


def test_a_row_that_is_only_missing_counts_until_the_changes_are_applied(imported):
    result = imported(
        "import", write("log.csv", LOG.replace("2026-03-04,flood,Ana Cho,Done\n", ""))
    )
    assert ("Removed: DMX-2" in result.stdout, "--apply-changes" in result.stderr) == (True, True)
    assert len(headcounts(imported)) == 3
    imported("import log.csv --apply-changes")
    assert list(headcounts(imported)) == ["02-17 tornado", "04-06 hazmat"]
    imported("import", write("log.csv", LOG))
    assert len(headcounts(imported)) == 3


def test_a_sheet_cut_down_to_its_latest_rows_has_removed_nothing(imported):
    imported("import --apply-changes", write("log.csv", LOG.replace(LOG.splitlines()[1], "")))
    assert len(headcounts(imported)) == 3


def test_another_shift_s_sheet_is_not_a_change(imported):
    imported("import", write("nights.csv", "date,drill,people\n2026-02-17,tornado,Kim Ito\n"))
    assert headcounts(imported)["02-17 tornado"] == 3


def test_applying_changes_keeps_a_drill_that_someone_has_worked_on(imported):
    imported("amend DMX-2 --notes debrief --reason later")
    write("log.csv", LOG.replace("Cho,Done", "Cho,Cancelled"))
    assert "worked on them: DMX-2" in imported("import log.csv --apply-changes").stderr
    assert len(headcounts(imported)) == 3


@pytest.fixture
def varied(dmx):
    dmx("staff add 'Lee Park' --position Forecaster --email lee@example.gov")
    dmx("staff add 'Ana Cho' --not-bound")
    dmx("log TOR frost --date 2026-02-02 --people 'Lee Park; Day shift; Park' --notes Cancelled")
    dmx("log flood --date 2026-02-03 --type real-event --changes '=1+1' --notes 'two\nlines'")
    dmx("log service-backup --date 2026-02-04 --partner OAX --people 'Ana Cho'")
    dmx("log hazmat --date 2026-02-05")
    dmx("void DMX-4 --reason slip")
    dmx("plan add idss --date 2026-12-01 --until 2026-12-28")
    dmx("log --plan DMX-P1 --people 'Lee Park'")
    dmx("timeline add DMX-P1 14:00 'Watch issued' --where Ames")
    dmx("timeline record DMX-E1 14:02")
    return dmx


@pytest.mark.parametrize(
    "command",
    [
        "export csv --out own.csv",
        "export xlsx --out own.xlsx",
        "export xlsx --period 2026 --out own.xlsx",
        "history --all --format csv",
    ],
)
def test_each_log_that_it_writes_imports_back_with_no_change(varied, command):
    printed = varied(command).stdout
    path = command.split()[-1] if "--out" in command else write("history.csv", printed)
    before = varied.drills("--all")
    result = varied.json("import", path)
    assert (result["added"], result["extended"], varied.drills("--all")) == (0, 0, before)
    other = CommandLine("other.db")
    other("init --office DMX")
    other("import", path)
    fields = ("date", "elements", "type", "people", "partner", "changes", "notes")
    assert [[d[f] for f in fields] for d in other.drills()] == [
        [d[f] for f in fields] for d in varied.drills()
    ]


def test_staff_lists_and_timelines_import_back_unchanged_and_plans_are_refused(varied):
    before = varied.database.read_bytes()
    varied("staff import", write("a.csv", varied("staff list --all --format csv").stdout))
    varied(
        "timeline import DMX-P1", write("b.csv", varied("timeline show DMX-P1 --format csv").stdout)
    )
    assert varied.database.read_bytes() == before
    write("c.csv", varied("plan list --all --format csv").stdout)
    assert "is a list of plans" in varied.refuses("import c.csv")


def test_undoing_a_later_copy_does_not_warn_of_what_the_first_one_brought(dmx):
    dmx("import", write("log.csv", "date,drill\n2026-03-02,flood\n2026-04-02,tornado"))
    write("log.csv", "date,drill\n2026-03-02,flood\n2026-04-03,tornado")
    dmx("import log.csv --apply-changes")
    assert dmx("undo-import").stderr == ""
    assert sorted(drill["date"] for drill in dmx.drills()) == ["2026-03-02", "2026-04-02"]
