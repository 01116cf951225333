import os
import pty
import subprocess
from datetime import date
from pathlib import Path

import pytest
from openpyxl.styles import Font

from tests.support import credited, flat, guesses, program_or_skip, workbook, write

GRID = "Name,Flood,Severe Wx Drill\nLee Park,3/2/26,3/4/26\nAna Muñoz,,3/5/26\n"
IMPORT = "import --office DMX"


def elements(cli):
    return sorted({element for _, _, element in credited(cli)})


def test_a_question_is_asked_once_and_its_answer_remembered_shown_and_forgotten(staffed):
    assert staffed.refuses(IMPORT, write("log.csv", GRID)).splitlines() == [
        "1 question about log.csv. Nothing was imported.",
        '  "Severe Wx Drill" (column C, 2 filled cells) is not a known element. '
        "Which elements does it cover? (elements or ignore)",
        '      --means "Severe Wx Drill=severe-thunderstorm"',
    ]
    staffed(f"{IMPORT} log.csv --dry-run --means 'severe wx drill=tornado'")
    staffed.refuses(f"{IMPORT} log.csv")
    staffed(f"{IMPORT} log.csv --means 'severe wx drill=SVR'")
    printed = staffed(IMPORT, write("next.csv", GRID + "Kira Tran,,4/1/26\n")).stdout
    assert 'From earlier answers: "severe wx drill" means SVR' in flat(printed)
    assert elements(staffed) == ["flood", "severe-thunderstorm"]
    assert "1 question" in staffed.refuses("import --office OAX next.csv")
    assert "1 question" in staffed.refuses(f"{IMPORT} next.csv --forget")
    staffed(f"{IMPORT} --forget", write("other.csv", "date,drill\n3/2/26,flood\n"))
    assert "1 question" in staffed.refuses(f"{IMPORT} next.csv")


def test_an_answer_that_does_not_fit_is_asked_again_and_one_not_needed_is_named(staffed):
    misspelled = "Severe Wx Drill=tornadoe"  # codespell:ignore tornadoe
    again = staffed.refuses(IMPORT, write("log.csv", GRID), "--means", misspelled)
    assert 'Did you mean "tornado"' in again
    flags = "--means 'Severe Wx Drill=ignore' --means 'Hail=tornado'"
    assert 'The answer about "Hail"' in staffed(f"{IMPORT} log.csv {flags}").stderr
    assert "= between them" in staffed.refuses(f"{IMPORT} log.csv --column Flood")


def test_in_a_terminal_it_prompts(staffed):
    ours, theirs = pty.openpty()
    with staffed.process(IMPORT, write("log.csv", GRID), stdin=theirs, stderr=theirs) as process:
        os.write(ours, b"\n")
        assert "Added 3 drills" in process.stdout.read()
    os.close(ours)
    os.close(theirs)
    assert elements(staffed) == ["flood", "severe-thunderstorm"]


@pytest.mark.parametrize(
    ("sheet", "flag", "credits"),
    [
        (
            "Date,Drill,Name,Ok\n3/2/26,Flood,Lee Park,N\n3/2/26,Flood,Ana Muñoz,Y",
            "Ok=status",
            ["DMX Ana Muñoz"],
        ),
        ("Date,Drill,Name,Notes\n3/2/26,Flood,Lee Park,out sick", "out sick=not-held", []),
        ("Date,Drill,Why\n3/2/26,Flood,Snow: postponed", "Snow: postponed=not-held", []),
        ("Date,Drill\n3/2/26,Flood - cancelled", "Flood - cancelled=not-held", []),
        (
            "Date,Drill,Notes\n3/2/26,Flood,The warning was cancelled late",
            "The warning was cancelled late=held",
            ["DMX "],
        ),
        (
            "Date,Drill\n3/2/26,Flood\nStill to come\n4/2/26,Flood",
            "Still to come=ignore",
            ["DMX "] * 2,
        ),
        ("Date,Drill\n3/2/26,Flood\nPlanned\n4/2/26,Flood", "Planned=not-held", ["DMX "]),
        ("Date,Drill,People\n3/2/26,Flood,Day shift", "Day shift=ignore", ["DMX "]),
        ("Date,Drill,People\n3/2/26,Flood,Lee Prak", "Lee Prak=Lee Park", ["DMX Lee Park"]),
        (
            "Date,Drill,Email\n3/2/26,Flood,l.park@example.gov",
            "l.park@example.gov=Lee Park",
            ["DMX Lee Park"],
        ),
        ("Date,Drill,Where\n3/2/26,Flood,OAX", "Where=office", ["OAX "]),
        (
            "Office,Date,Drill\nOAX,3/2/26,Flood\nOAX,3/3/26,Flood\n,3/4/26,Flood",
            "no office=above",
            ["OAX "] * 3,
        ),
        (
            "Date,Drill,People,Also\n3/2/26,Flood,Lee Park,Ana Muñoz",
            "Also=people",
            ["DMX Ana Muñoz Lee Park"],
        ),
        (
            "Date,Drill,Name,Role\n3/2/26,Flood,Lee Park,Observer\n3/2/26,Flood,Ana Muñoz,Radar",
            "Observer=not-held",
            ["DMX Ana Muñoz"],
        ),
        ("Date,Drill\n3/2/26,Tornado drill (skipped)", "Tornado drill (skipped)=not-held", []),
        ("Date,Drill\n3/2/26,Tornado - TBD", "Tornado - TBD=not-held", []),
        ("Name,Flood\nLee Park,moved to 3/2/26", "moved to 3/2/26=not-held", []),
        (
            "Drill:,Flood\nDate:,3/2/26\nName,Signature\nLee Park,LP\nAna Muñoz,",
            "blank Signature=not-held",
            ["DMX Lee Park"],
        ),
        ("Date,Drill\n3/2,Flood", "2026", ["DMX "]),
        ('Date,Drill\n3/2/26,"$(x) ""Big"" one!"', "(x) Big one=ignore", []),
    ],
    ids=range(20),
)
def test_what_could_change_who_or_what_is_credited_is_a_question(staffed, sheet, flag, credits):
    flags = guesses(staffed.refuses(IMPORT, write("log.csv", sheet)))
    assert flags[1:] == [flag]
    staffed(f"{IMPORT} log.csv", *flags)
    assert [
        f"{key[0]} {' '.join(sorted(who))}" for key, who in credited(staffed).items()
    ] == credits


@pytest.mark.parametrize(
    ("sheet", "credits"),
    [
        ("Date,Drill,Zzz\n3/2/26,Flood,Lee Park", ["DMX Lee Park"]),
        ("Name,Flood\nLee Park,due 3/2/26\nAna Muñoz,3/1/26", ["DMX Ana Muñoz"]),
        ("Date,Drill,Which office held it?\n3/2/26,Flood,OAX - Omaha", ["OAX "]),
        ("3/2/26,Flood,Lee Park", ["DMX Lee Park"]),
        ("Date,Drill,People\n3/2/26,Flood,Lee Park (absent); Ana Muñoz", ["DMX Ana Muñoz"]),
        ("Date,Drill,People,Absent\n3/2/26,Flood,Lee Park; Ana Muñoz,Park", ["DMX Ana Muñoz"]),
        ("Date,Drill,Notes\n3/2/26,Flood,Rescheduled from 2/3", ["DMX "]),
        ("Date,Drill,Follow-up needed?\n3/2/26,Flood,No", ["DMX "]),
        (
            "Date,Drill,Lee Park,Ana Muñoz\n3/2/26,Flood,X,P\nX = absent; P = present",
            ["DMX Ana Muñoz"],
        ),
        (
            "Date,Drill\nOmaha\n3/2/26,Flood\nMarch\n3/3/26,Flood\nDMX\n3/4/26,Flood",
            ["OAX ", "OAX ", "DMX "],
        ),
        ("WFO Omaha drill log\nDate,Drill\n3/2/26,Flood", ["OAX "]),
        ("Drill,Flood\nDate,3/2/26\nParticipants,Lee Park,Ana Muñoz", ["DMX Ana Muñoz Lee Park"]),
        ("Drill,Scheduled,Completed\nFlood,3/1/26,3/2/26\nTornado,4/1/26,", ["DMX "]),
    ],
    ids=range(13),
)
def test_what_the_cells_make_clear_needs_no_question(staffed, sheet, credits):
    staffed(IMPORT, write("log.csv", sheet))
    assert [
        f"{key[0]} {' '.join(sorted(who))}" for key, who in credited(staffed).items()
    ] == credits


def test_a_title_can_give_a_fiscal_year_and_a_year_is_never_remembered(staffed):
    staffed(IMPORT, write("a.csv", "FY26 drills\nDate,Drill\nNov 3,Flood\nMar 2,Flood"))
    assert [day for _, day, _ in credited(staffed)] == ["2025-11-03", "2026-03-02"]
    staffed(f"{IMPORT} --year 2025", write("b.csv", "Date,Drill\n3/2,Tornado"))
    assert "--year" in staffed.refuses(f"{IMPORT} b.csv")


def test_a_purge_erases_the_answers(staffed):
    staffed(IMPORT, write("a.csv", "Date,Drill,People\n3/2/24,Flood,ZQ"), "--means", "ZQ=Zed Quill")
    staffed("db purge --before 2025-01-01 --yes")
    assert b"Quill" not in staffed.database.read_bytes()


def test_a_staff_list_asks_too(dmx):
    write("staff.csv", "Name,Notes\nLee Park,\nPat Gone,Retired in May\nHydro Desk Team,x\n")
    flags = guesses(dmx.refuses("staff import staff.csv"))
    assert flags[1::2] == ["Retired in May=ignore", "Hydro Desk Team=ignore"]
    dmx("staff import staff.csv", *flags)
    assert dmx.json("staff import staff.csv")["unchanged"] == 1


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_each_kind_of_workbook_shows_what_is_struck_hidden_merged_or_only_a_month(staffed, kind):
    def prepare(book):
        sheet = book.active
        sheet["B4"].font = Font(strike=True)
        sheet.row_dimensions[5].hidden = True
        sheet["A6"].number_format = "mmm-yy"

    first = date(2026, 3, 1)
    rows = [
        ["Date", "Drill"],
        [first, "Flood"],
        [None, "IDSS"],
        *([first, e] for e in ("TOR", "SVR", "FFW")),
    ]
    workbook("own.xlsx", {"Log": rows}, merged=["A2:A3"], prepare=prepare)
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    convert = [
        program_or_skip("soffice"),
        profile,
        "--headless",
        "--convert-to",
        kind,
        "--outdir",
        "out",
    ]
    subprocess.run([*convert, "own.xlsx"], check=True, capture_output=True)
    flags = guesses(staffed.refuses(f"{IMPORT} out/own.{kind}"))
    assert flags[1::2] == ["struck through=not-held", "hidden=not-held", "March 2026=ignore"]
    staffed(f"{IMPORT} out/own.{kind}", *flags)
    assert elements(staffed) == ["flood", "idss"]


def test_a_numbered_guest_is_a_person_and_a_numbered_team_is_asked_about(dmx):
    dmx("import", write("a.csv", "date,drill,people\n2026-03-02,tornado,Guest 2\n"))
    assert dmx.drills()[0]["people"] == ["Guest 2"]
    teams = write("b.csv", "date,drill,people\n2026-04-02,flood,Team 2\n")
    assert '"Team 2=ignore"' in dmx.refuses("import", teams)


def test_the_last_and_first_names_of_two_people_do_not_credit_both(staffed):
    staffed(IMPORT, write("grid.csv", 'Name,Flood\n"Park, Ana",3/2/26'))
    assert list(credited(staffed).values()) == [{"Ana Park"}]
    write("log.csv", 'Date,Drill,People\n3/3/26,Flood,"Tran, Sam"')
    assert guesses(staffed.refuses(f"{IMPORT} log.csv"))[1:] == ["Tran, Sam=Sam Tran"]
