import csv
import io
import re
import zipfile
from contextlib import suppress
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from drilltrack.core.errors import UserError
from drilltrack.readers.drill_log import context
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.table.options import TableOptions
from drilltrack.service.exchange.importing import import_log
from drilltrack.service.session import Caller
from tests.support import DATA, flat, workbook, write

CLEAN = (DATA / "clean.csv").read_text("utf-8")
THREE_DRILLS = [
    (
        "2026-02-17",
        ["tornado", "severe-thunderstorm"],
        "operational",
        ["Ana Muñoz", "Lee Park"],
        "Moved the radio to the warning desk",
        None,
    ),
    (
        "2026-03-04",
        ["evacuation"],
        "procedural",
        ["Ana Muñoz", "Sam O'Neil"],
        None,
        "Out in 4 minutes",
    ),
    (
        "2026-10-21",
        ["winter-storm", "blizzard"],
        "operational",
        ["Lee Park"],
        None,
        "=2 cases replayed",
    ),
]


def stored(cli, fields="date elements type people changes notes"):
    return [tuple(drill[field] for field in fields.split()) for drill in cli.drills()]


def resaved(**dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(csv.reader(io.StringIO(CLEAN)))
    return out.getvalue()


@pytest.mark.parametrize(
    ("first", "second"), [("clean.csv", "windows-export.csv"), ("windows-export.csv", "clean.csv")]
)
def test_the_two_sample_logs_are_the_same_three_drills(dmx, first, second):
    dmx("import --office DMX", DATA / first)
    assert stored(dmx) == THREE_DRILLS
    assert "Added 0 drills" in dmx("import --office DMX", DATA / second).stdout
    assert stored(dmx) == THREE_DRILLS
    before = dmx.database.read_bytes()
    dmx("import --office DMX", DATA / second)
    assert dmx.database.read_bytes() == before


def test_the_sample_grid(dmx):
    dmx("import --office DMX", DATA / "sign-off-grid.xlsx")
    assert stored(dmx, "date elements people") == [
        ("2026-02-17", ["tornado"], ["Ana Muñoz", "Lee Park"]),
        ("2026-02-19", ["tornado"], ["Sam O'Neil"]),
        ("2026-02-24", ["flash-flood"], ["Ana Muñoz"]),
        ("2026-02-26", ["flash-flood"], ["Lee Park"]),
        ("2026-03-04", ["evacuation"], ["Ana Muñoz", "Sam O'Neil"]),
    ]


def test_the_sample_bad_rows_are_all_named(dmx):
    lines = dmx.refuses("import --office DMX", DATA / "bad-rows.csv").splitlines()
    causes = [
        "not a real date",
        "no date",
        "no year",
        'mean "tornado"',
        "not a known office",
        "future",
    ]
    for row, cause in enumerate(causes, start=3):
        assert [cause in line for line in lines if f"row {row}," in line] == [True]
    assert dmx("import --skip-bad", DATA / "bad-rows.csv").stderr.count("Skipped") == 6
    assert len(dmx.drills()) == 1


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
        ),
        *(resaved(delimiter=separator) for separator in ";\t|"),
        "sep=;\n" + resaved(delimiter=";"),
        resaved(quoting=csv.QUOTE_ALL, lineterminator="\r"),
        "Drill log\nExported,2026-11-01\n\n" + CLEAN + ",,,\n2027\n\x1a",
        CLEAN.replace("DMX", "DМХ").replace("ñ", "n\u0303").replace("O'N", "O’N"),
        CLEAN.replace("2026-02-17", "46070").replace("2026-03-04", "4 March 2026"),
    ],
    ids=range(13),
)
def test_a_log_reads_the_same_however_it_is_saved(dmx, content):
    dmx("import", write("log.txt", content))
    assert stored(dmx) == THREE_DRILLS


@pytest.mark.parametrize("encoding", ["mac-roman", "cp437"])
def test_an_unclear_encoding_is_asked_for(dmx, encoding):
    assert "line 2" in dmx.refuses("import", write("log.csv", CLEAN, encoding))
    dmx(f"import log.csv --encoding {encoding}")
    assert stored(dmx) == THREE_DRILLS


@pytest.mark.parametrize(
    ("name", "encoding"), [("동짐벋 닳넋", "cp949"), ("眉味表シゴ", "cp932"), ("Нена", "cp1251")]
)
def test_another_script_is_not_mistaken_for_windows_text(dmx, name, encoding):
    assert "--encoding" in dmx.refuses(
        "import", write("log.csv", f"date,drill,people\n3/4/26,flood,{name}", encoding)
    )


def test_word_processor_punctuation_is_windows_text(dmx):
    note = "Tornado—went well… “café” at 20°C ½ mile – José’s §4"
    dmx("import", write("log.csv", f"date,drill,notes\n3/4/26,flood,{note}", "cp1252"))
    assert dmx.drills()[0]["notes"] == note


@pytest.mark.parametrize("dates", [("4/3/2026", "17/2/2026"), ("04.03.2026", "02.02.2026")])
def test_signs_of_day_first_refuse_the_whole_file(dmx, dates):
    write("log.csv", "date,drill\n{},flood\n{},tornado\n".format(*dates))
    assert re.search(r"row \d.*--day-first", dmx.refuses("import log.csv --skip-bad"))
    dmx("import log.csv --day-first")
    assert dmx.item("flood")["last"] == "2026-03-04"


def test_a_row_per_person_with_merged_cells_and_a_sheet_per_year(dmx):
    header = ["Type of Drill", "Date", "Employee"]
    sheets = {
        "2025": [
            ["Sign-offs"],
            header,
            ["Tornado", date(2025, 2, 3), "Park, Lee"],
            [None, None, "De La Cruz, Ana María"],
        ],
        "Notes": [["Ask Sam about these"]],
        "2026": [header[::-1], ["Lee  Park", 46070, "Flood"]],
    }
    result = dmx("import", workbook("log.xlsx", sheets, merged=["A1:C1", "A3:A4", "B3:B4"]))
    assert "a row per person" in result.stdout
    assert 'Sheet "Notes" was not read' in result.stderr
    assert stored(dmx, "date elements people") == [
        ("2025-02-03", ["tornado"], ["Lee Park", "Ana María De La Cruz"]),
        ("2026-02-17", ["flood"], ["Lee Park"]),
    ]
    assert dmx.json("import log.xlsx --sheet 2026")["known"] == 1
    assert "2025, Notes, 2026" in dmx.refuses("import log.xlsx --sheet 2024")


def test_a_sheet_per_office_but_not_per_month(cli):
    cli("init --office DMX --office OAX --office JAN")
    rows = [["Date", "Drill"], ["2026-01-05", "Flood"]]
    cli("import --office DMX", workbook("log.xlsx", {"Omaha": rows, "JAN": rows}))
    assert [drill["office"] for drill in cli.drills()] == ["DMX", "OAX"]


def test_serials_follow_the_workbook_epoch_and_a_wrong_dimension_hides_no_row(dmx):
    rows = [["Date", "Drill", "Notes"], [44608, "Flood", "=2 cases"], [44609, "Tornado"]]
    workbook(
        "whole.xlsx", {"Log": rows}, prepare=lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)
    )
    with zipfile.ZipFile("whole.xlsx") as source, zipfile.ZipFile("log.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'ref="A1:C3"', b'ref="A1:A1"'))
    dmx("import log.xlsx")
    assert stored(dmx, "date notes") == [("2026-02-17", "=2 cases"), ("2026-02-18", None)]


def test_grid_columns_that_share_a_date_are_separate_drills(dmx):
    dmx(
        "import",
        write(
            "grid.csv", ",Generator,Evacuation,Hired\nLee Park,3/4/26,3/4/26,1/1/20\nAna Cho,-,,\n"
        ),
    )
    assert stored(dmx, "elements notes") == [
        (["emergency-power"], "Hired: 1/1/20"),
        (["evacuation"], "Hired: 1/1/20"),
    ]


def test_other_columns_are_named_and_kept_in_the_notes(dmx):
    log = "Date,Drill,Minutes,Notes,Partner\n2026-03-04,Flood,45,Went well,Polk County\n"
    assert "Kept in notes Minutes" in flat(dmx("import", write("log.csv", log)).stdout)
    assert dmx.drills()[0]["notes"] == "Went well\nPartner: Polk County\nMinutes: 45"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Date,Drill,Completed\n2026-03-04,Flood,\n", "mean that the drill was done?"),
        ("Due Date,Drill\n2026-03-04,Flood\n", "may not be when the drills were held"),
        ("Drill,Date (due)\nFlood,2026-03-04\n", "may not be when the drills were held"),
        ("Name,Flood (due)\nLee Park,2026-03-04\n", "may not be when the drills were held"),
        ("Planned but not held\nDate,Drill\n2026-03-04,Flood\n", "only planned or not done"),
        ("Date,Drill,Forecast Office\n2026-03-04,Flood,OAX\n", "not in this database"),
        ('Date,Drill,Name\n3/4/26,Flood,"Lee Park, Ana Cho"\n', "one person or two"),
        ("Date,Date,Drill\n2026-03-04,2026-03-05,Flood\n", "both look like the date"),
        ("Date,Drill,People\n2026-03-04,Flood,Park, Lee\n", "more cells than the header"),
        (
            'Date,Drill,Notes\n2026-03-04,Flood,"open\n2026-03-05,Tornado,\n',
            "row 2: a quotation mark",
        ),
        (
            "Name,Flood,Tornadoe\nLee Park,3/4/26,3/5/26\n",  # codespell:ignore tornadoe
            'Did you mean "tornado"',
        ),
        ("Name,Flood\nLee Park,X\n", '"X" is not a date'),
        ("Date,Drill\n2026-03-04,Flood\n,Tornado\n", "row 3, Date: There is no date"),
        (CLEAN.encode() + "DMX,2026-05-01,flood,,Peña\n".encode("cp1252"), "line 5"),
    ],
    ids=range(14),
)
def test_what_could_be_misread_is_refused(dmx, content, cause):
    assert cause in dmx.refuses("import", write("log.csv", content))


@pytest.mark.parametrize(
    "content",
    [
        "Date,Drill,Status\n2026-03-04,Flood,Postponed\n",
        "date,elements,void\n2026-03-04,Flood,true\n",
        "Name,Flood\nDue date,2026-03-04\n",
        "Date,Drill,Result\n2026-03-04,Flood,Cancelled\n",
        "Date,Drill,Name,Attended?\n3/4/26,Flood,Lee,No\n",
    ],
    ids=range(5),
)
def test_a_row_that_plainly_was_not_held_is_named_and_left_out(dmx, content):
    assert "Left out: row 2" in dmx("import", write("log.csv", content)).stdout
    assert dmx.drills() == []


@pytest.mark.parametrize(
    "content",
    [
        "2026 Drill Schedule\nDate (due),Drill,Date (completed)\n3/1/2026,Flood,3/4/2026 1400\n",
        "Name,Flood (due),Flood (date completed)\nLee,3/1/2026,3/4/2026 14:00 CST\nTotal,1,1\n",
        "Name,Flood,Flood\n,Due,Done\nLee Park,3/1/26,3/4/26\nAna Cho,3/1/26,\n",
        "Date,Drill,Real Event?\n3/4/26,Flood,No\n5/1/26,Flood,Yes\nLast updated,6/1/26\n",
        "Date,Drill\n3/4/26,Flood\nReal events\nDate,Drill\n5/1/26,Flood\n",
    ],
    ids=range(5),
)
def test_only_the_date_of_a_drill_that_was_held_counts(dmx, content):
    dmx("import", write("log.csv", content))
    assert (dmx.item("flood")["last"], len(dmx.item("flood")["counted"])) == ("2026-03-04", 1)


@pytest.mark.parametrize(
    ("title", "cause"), [("OAX", "not in this database"), ("Schedule", "only planned")]
)
def test_a_sheet_for_another_office_or_a_schedule_earns_no_credit(dmx, title, cause):
    rows = [["Date", "Drill"], ["2026-01-05", "Flood"]]
    assert cause in dmx.refuses("import", workbook("log.xlsx", {title: rows}))


def zip_bomb():
    with (
        zipfile.ZipFile("bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb,
        bomb.open("sheet", "w") as part,
    ):
        for _ in range(301):
            part.write(bytes(1_000_000))
    return Path("bomb.zip").read_bytes()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: (DATA / "sign-off-grid.xlsx").read_bytes()[:3000], "incomplete"),
        (lambda: bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500), "damaged"),
        (lambda: b"%PDF-1.7\n", "a PDF"),
        (lambda: b"", "is empty"),
        (lambda: b"date,drill\n" + b"1,2\n" * 500_001, "500,000 rows"),
        (zip_bomb, "300 MB when uncompressed"),
    ],
    ids=range(6),
)
def test_what_is_not_a_usable_table_is_refused_with_the_cause(dmx, make, cause):
    assert cause in dmx.refuses("import", write("log.xlsx", make()))


def test_an_oversize_file_is_refused_unread(dmx):
    with Path("log.csv").open("wb") as file:
        file.truncate(100_000_001)
    assert "limit of 100 MB" in dmx.refuses("import log.csv")


@settings(max_examples=300)
@given(st.sampled_from(["clean.csv", "windows-export.csv", "sign-off-grid.xlsx"]), st.data())
def test_any_damage_gives_a_result_or_a_user_error(dmx, name, data):
    content = (DATA / name).read_bytes()
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        patch = data.draw(
            st.binary(max_size=4) | st.sampled_from([b",", b'"', b"\n", b"\r", b";", b"date"])
        )
        content = content[:at] + patch + content[at + data.draw(st.integers(0, 9)) :]
    with suppress(UserError):
        caller = Caller(dmx.database, "tester", lambda _: None)
        result = import_log(caller, Upload(name, content), "DMX", TableOptions(), dry_run=True)
        assert all(
            entry.fact.elements and entry.fact.date <= date(2026, 12, 20) for entry in result.added
        )


def test_a_long_list_of_elements_is_not_taken_for_a_row_of_headings(dmx):
    elements = "tornado;flood;blizzard;hazmat;idss;winter-storm;lan-failure"
    dmx("import", write("log.csv", f"Date,Elements,People\n2026-02-10,{elements},Ana;Lee\n"))
    assert [len(drill["elements"]) for drill in dmx.drills()] == [7]


def test_a_grid_with_too_many_dates_is_refused(dmx, monkeypatch):
    monkeypatch.setattr(context, "MAX_ROWS", 3)
    grid = "Name,Tornado,Flood\nLee Park,2/3/2026,3/4/2026\nAna Cho,2/3/2026,3/4/2026\n"
    assert "limit of 3 dates" in dmx.refuses("import", write("log.csv", grid))
