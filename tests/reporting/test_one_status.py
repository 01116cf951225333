"""The terminal, the workbooks and the printed records give one status, in the same words."""

import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from tests.support import flat

OLD_WORDS = re.compile(r"\b(Verdicts?|Held|Met|[Aa]ssignments?|Plan|[Pp]lanned)\b")


def printed(cli, options=""):
    cli(f"report {options} --out record.html")
    page = BeautifulSoup(Path("record.html").read_text("utf-8"), "html.parser")
    return flat(page.body.get_text(" "))


def every_output(cli):
    books = (cli.sheets(), cli.sheets("--period 2026"))
    return [
        flat(cli("status").stdout),
        flat(cli("report").stdout),
        printed(cli),
        *(
            " ".join(str(c) for sheet in book.values() for row in sheet for c in row)
            for book in books
        ),
    ]


@pytest.fixture
def office(cli):
    """An office where two of three people did Severe Wx, and one did only half of it."""
    cli("init --office DMX --since 2026-01-01")
    for name in ("Ana Cho", "Lee Park", "Sam Ito"):
        cli("staff add", name)
    cli(
        "plan add tornado severe-thunderstorm --title 'Severe Wx' "
        "--date 2026-02-01 --until 2026-02-28 --lead 'Ana Cho'"
    )
    cli("plan add blizzard --title 'Snow Day' --date 2026-12-29")
    cli("log tornado severe-thunderstorm --date 2026-02-03 --people 'Ana Cho' --changes 'New desk'")
    cli("log tornado severe-thunderstorm --date 2026-04-09 --people 'Lee Park'")
    cli("log tornado --date 2026-04-10 --people 'Sam Ito'")
    cli("log hazmat --date 2026-05-05 --people 'Pat Guest'")
    return cli


def test_everything_about_an_office_leads_with_the_same_status(office):
    for text in every_output(office):
        assert (
            "2026: In progress. 11 days left. 1 of 20 required elements is complete." in text[:200]
        )
        assert "2 of 3 people" in text
        assert not OLD_WORDS.findall(text)
    assert "2026: In progress." in printed(office, "--person 'Lee Park'")


@pytest.mark.parametrize("options", ["", "--period 2026"])
def test_the_workbook_has_a_row_for_each_drill_and_loses_no_record(office, options):
    columns = ("Drill", "Lead", "State", "Not done by", "Changes to operations", "ID")
    assert [[row[each] for each in columns] for row in office.rows("Drills", options)] == [
        ["Severe Wx", "Ana Cho", "Late, 2 of 3 people", "Sam Ito", "New desk", "DMX-P1"],
        ["Support to Hazardous Material Spill", "", "Logged, 1 person", "", "", ""],
        ["Snow Day", "", "Scheduled", "", "", "DMX-P2"],
    ]


def test_the_printed_record_does_not_overstate_what_someone_did(office):
    text = printed(office)
    assert "Done by Feb 3 Ana Cho Apr 9 Lee Park Apr 10 Sam Ito (Tornado) Not done by Sam" in text
    assert "May 5 Pat Guest" in text
    assert "Severe Wx" in printed(office, "--period 2026-Q2"), "A late completion keeps its drill."
    assert "Snow Day" not in printed(office, "--period 2026-Q2")


def test_listings_name_the_drill_and_its_elements(office):
    office("action add DMX-1 'Fix the radio'")
    for command in ("status", "history", "show DMX-1", "explain tornado", "action list"):
        assert "Severe Wx" in office(command).stdout, command
    assert "Severe Thunderstorm" in flat(office("staff gaps --person 'Sam Ito'").stdout)
    office("kit --plan DMX-P1 --out kit.html")
    assert "<dt>Lead</dt><dd>Ana Cho</dd>" in Path("kit.html").read_text("utf-8")


def test_every_name_that_status_shows_can_be_typed(office, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    rows = office("status").stdout.split("\n\n")[1].splitlines()[2:22]
    names = [re.split(" {2,}", row)[1] for row in rows]
    assert len({office.json("explain", name)["element"] for name in names}) == 20


@pytest.mark.parametrize(
    ("basis", "headline", "missed"),
    [("calendar", "2026: Not compliant.", "Q3"), ("fiscal", "FY2026: Not compliant.", "Q4")],
)
def test_a_center_sees_its_quarters_and_the_one_that_it_missed(cli, basis, headline, missed):
    cli(f"init --office SPC --since 2025-10-01 --basis {basis}")
    for day in ("2025-11-03", "2026-02-18", "2026-05-11", "2026-10-06"):
        cli(f"log afwa-backup --date {day}")
    day = "2026-12-20" if basis == "calendar" else "2026-10-01"
    command = "status" if basis == "calendar" else "report --period FY2026"
    text = flat(cli(f"{command} --as-of {day}").stdout)
    assert f"{headline} The {missed} test was missed. The one required element is not" in text
    assert f"{missed} Missed" in text
    assert text.count(" Complete ") == 3


def test_several_offices_each_get_the_status_that_the_report_gives(cli):
    cli("init --office SPC --office TAE --office DMX --since 2026-01-01")
    cli("log service-backup --office TAE")
    text = flat(cli("status").stdout)
    assert "1 not compliant, 1 in progress, 1 compliant." in text
    assert "TAE Tallahassee Compliant 1 of 1" in text
    assert "DMX Des Moines In progress 0 of 20 11 days left" in text
    assert "Not compliant 0 of 1 The Q1, Q2 and Q3" in text
