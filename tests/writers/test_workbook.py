import csv
import subprocess
import zipfile
from datetime import date
from pathlib import Path

import pytest

from tests.support import CommandLine, program_or_skip

NOTES = [
    "=1+1",
    "line\x0bbreak",
    r"C:\Notes",
    "#N/A",
    "'=quoted",
    '-5 degrees, "cold"\nand dark',
    "_x000A_",
    "@home",
]


@pytest.fixture
def dmx_with_notes(dmx):
    for day, note in enumerate(NOTES, start=1):
        dmx(
            f"log flood --date 2026-03-{day:02} --people 'Ana Muñoz; +Lee'",
            f"--notes={note}",
            f"--changes={note}",
        )
    return dmx


def test_text_stays_text_in_the_workbook(dmx_with_notes):
    assert [row["Notes"] for row in dmx_with_notes.rows("Drill records")][::-1] == [
        n.replace("\x0b", "\n") for n in NOTES
    ]
    with zipfile.ZipFile("book.xlsx") as book:
        assert not [
            name for name in book.namelist() if "worksheets/" in name and b"<f>" in book.read(name)
        ]


def test_characters_that_are_invalid_in_xml_do_not_break_the_workbook(dmx):
    dmx("log flood --notes", "a\uffff\udcf1\x01z")
    assert dmx.rows("Drill records")[0]["Notes"] == "a\ufffd\ufffd\ufffdz"


def test_the_csv_runs_no_formula_and_imports_back_unchanged(dmx_with_notes):
    dmx_with_notes("export csv --out log.csv")
    with Path("log.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert ",".join(header) == "office,date,elements,type,people,partner,changes,notes"
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]
    other = CommandLine("other.db")
    other("init --office DMX")
    other("import log.csv")
    assert [drill["notes"] for drill in other.drills()] == NOTES
    other("export csv --out again.csv")
    assert Path("again.csv").read_bytes() == Path("log.csv").read_bytes()


def test_libreoffice_opens_the_workbook_with_the_text_as_text(dmx_with_notes):
    soffice = program_or_skip("soffice")
    dmx_with_notes("export xlsx --out book.xlsx")
    sixth_sheet = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,6"
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    subprocess.run(
        [soffice, profile, "--headless", "--convert-to", sixth_sheet, "book.xlsx"],
        check=True,
        capture_output=True,
    )
    assert ",=1+1,=1+1" in Path("book-Drill records.csv").read_text("utf-8")


def test_each_sheet_agrees_with_the_status_command(dmx):
    dmx("init --office MBRFC")
    dmx(
        "log tornado --office DMX --date 2026-03-05 --type operational --people Ana",
        "--changes=New desk",
    )
    dmx("log flood --office DMX --date 2025-02-01")
    dmx("office exempt DMX rda-power --reason 'No radar' --from 2025-01-01")
    dmx("office track DMX red-flag")

    summary, without_rules = dmx.rows("Summary")
    figures = [summary[name] for name in ("Status", "Why", "Complete", "Overdue")]
    assert figures == ["In progress", "11 days left", "1 of 19", 17]
    assert "In progress. 11 days left.\n1 of 19 required" in dmx("status --office DMX").stdout
    assert (without_rules["Status"], without_rules["Complete"]) == ("Without rules", "")
    assert list(dmx.rows("Matrix")[0].items())[2:7] == [
        ("Tornado", "Complete"),
        ("Severe Thunderstorm", "Overdue"),
        ("Flash Flood", "Overdue"),
        ("Flood", "Due Dec 31"),
        ("Red Flag", "Due Dec 31 *"),
    ]
    assert [group for group in dmx.sheets()["Matrix"][2] if group][:3] == [
        "Convective",
        "Non-convective",
        "Special events",
    ]
    assert dmx.rows("Overdue and upcoming")[0]["Due"] == date(2025, 12, 31)
    assert [(row["To"], row["State"]) for row in dmx.rows("Periods")[:2]] == [
        (date(2025, 12, 31), "Missed"),
        (date(2026, 12, 31), "Drilled, after season"),
    ]
    record = dmx.rows("Drill records")[0]
    assert [record[c] for c in ("Type", "People", "Date", "Changes to operations")] == [
        "Operational",
        "Ana",
        date(2026, 3, 5),
        "New desk",
    ]
    assert dmx.rows("Exemptions")[0]["Reason"] == "No radar"
    rule = dmx.rows("Rules")[0]
    assert (rule["Pack revised"], rule["Basis, start and offices"]) == (
        date(2019, 9, 5),
        "Calendar from 2025-01-01: DMX",
    )
    assert len(dmx.rows("Drill records", "--as-of 2026-01-01")) == 1


def test_every_sheet_is_set_up_for_reading_and_printing(dmx):
    names = list(dmx.sheets())
    with zipfile.ZipFile("book.xlsx") as book:
        assert "xl/charts/chart1.xml" in book.namelist()
        for number, _ in enumerate(names, start=1):
            xml = book.read(f"xl/worksheets/sheet{number}.xml").decode()
            assert all(
                setting in xml
                for setting in ('state="frozen"', "<autoFilter", 'fitToPage="1"', "landscape")
            )


def test_a_cell_is_cut_to_excel_s_limit_in_utf_16_units(dmx):
    dmx("log flood --notes", "🌧" * 20_000)
    notes = dmx.rows("Drill records")[0]["Notes"]
    assert notes == "🌧" * 16_383 + "…"
