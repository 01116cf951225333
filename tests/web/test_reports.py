"""Checks one reporting period across the terminal, JSON, the workbook and the pages."""

import io
import re
import subprocess
from pathlib import Path

import openpyxl
import pytest
from bs4 import BeautifulSoup
from python_calamine import CalamineWorkbook

from tests.mail import mail_server
from tests.support import flat, program_or_skip, write

MARKUP = "<img src=x>"


@pytest.fixture(autouse=True)
def fixed_day(clock):
    """Set the clock before the database is created."""


def sheets_of(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def from_every_output(site, region):
    """Return DMX's status, elements complete and drills missed for 2025, from each output."""
    options = "--region CR --period 2025"

    def from_text(text):
        row = r"dmx\D*?(not compliant|partial)(?:ly compliant)? (\d+) of 19 (\d+)"
        status, *counts = re.search(row, text.lower()).groups()
        return status.replace(" ", "-"), *map(int, counts)

    def from_sheet(sheets):
        [row] = (row for row in sheets["Summary"] if row[0] == "DMX")
        return from_text(f"DMX {row[2]} {row[3]} {row[4]:.0f}")

    def from_page(page):
        return from_text(flat(page.select_one(".verdicts").get_text(" ")))

    site(f"report {options} --out page.html")
    [found] = (o for o in site.json(f"report {options}")["offices"] if o["office"] == "DMX")
    results = site.json("report --office DMX --period 2025")["offices"][0]["results"]
    return [
        (
            found["verdict"],
            len([each for each in results if each["result"] == "met" and not each["behind"]]),
            found["missed"],
        ),
        from_text(flat(site(f"report {options}").stdout)),
        from_sheet(site.sheets(options)),
        from_sheet(sheets_of(region.client.get("/regions/CR/workbook?period=2025").data)),
        from_page(region.page("/regions/CR?period=2025")),
        from_page(BeautifulSoup(Path("page.html").read_text("utf-8"), "html.parser")),
    ]


def test_every_output_agrees_and_a_drill_logged_late_corrects_them_all(site, visit):
    region = visit("region")
    site("office exempt DMX rda-power --reason 'No radar' --from 2025-01-01")
    assert from_every_output(site, region) == [("not-compliant", 0, 18)] * 6
    assert (
        "Not compliant. 18 elements were missed."
        in region.page("/offices/DMX/record?period=2025").text
    )
    required = [item["element"] for item in site.json("status --office DMX")["items"]]
    together = [element for element in required if element not in ("evacuation", "rda-power")]
    for elements in (together, ["evacuation"]):
        site("log --office DMX --date 2025-11-03 --people 'Ana Cho'", *elements)
    assert from_every_output(site, region) == [("partial", 1, 0)] * 6
    assert (
        "Partially compliant. 1 person is behind."
        in region.page("/offices/DMX/record?period=2025").text
    )


def test_each_count_links_to_evidence_from_that_period_only(site):
    site("log tornado --office DMX --date 2026-03-02")
    site("office exempt DMX idss --reason later --from 2026-01-01")
    sheets = site.sheets("--period 2025")
    assert [row[1] for row in sheets["Drill records"][4:]] == ["DMX-1"]
    assert sheets["Exemptions"][4][0] == "None."
    links = 0
    for row in openpyxl.load_workbook("book.xlsx")["Summary"].iter_rows():
        if row[0].value in ("DMX", "OAX", "TAE"):
            missed = row[4]
            name, number = missed.hyperlink.location.split("!A")
            evidence = sheets[name][int(number) - 1 :][: missed.value]
            assert {(each[0], each[4]) for each in evidence} == {(row[0].value, "Missed")}
            links += 1
        if row[0].value == "DMX":
            name, number = row[3].hyperlink.location.split("!A")
            assert sheets[name][int(number) - 1][:2] == ["DMX", "Flood"]
    assert links == 3


def test_the_first_sheet_prints_on_one_page_however_much_was_missed(cli):
    soffice = program_or_skip("soffice")
    cli("init --region CR --since 2025-01-01")
    offices = {item["office"] for item in cli.json("status")["items"]}
    cli(
        "import",
        write("a.csv", "office,date,drill\n" + "".join(f"{o},2025-03-03,flood\n" for o in offices)),
    )
    cli("export xlsx --period 2025 --out book.xlsx")
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    subprocess.run(
        [soffice, profile, "--headless", "--convert-to", "pdf", "book.xlsx"],
        check=True,
        capture_output=True,
    )
    reader = [program_or_skip("pdftotext"), "-l", "1", "book.pdf", "-"]
    page = subprocess.run(reader, check=True, capture_output=True, text=True).stdout
    assert (len(offices), offices - set(page.split())) == (38, set())
    assert "Each count links to its evidence" in flat(page)


def test_a_day_s_workbook_has_totals_above_its_rows(site):
    totals, header = site.sheets()["Summary"][2:4]
    found = dict(zip(header, totals, strict=True))
    assert (found["Office"], found["Complete"], found["Overdue"]) == ("Total", "0 of 41", 40)


def test_the_region_s_page_charts_the_year_and_ranks_what_is_missed(site, visit):
    site("log tornado flood --office DMX --date 2026-03-02")
    page = visit("region").page("/regions/CR")
    assert len(page.select("svg polyline")) == 2
    assert "5% of 2026's by Dec 20, 2026; 3% of 2025's by Dec 31, 2025" in flat(page.text)
    assert flat(page.select_one(".ranking tbody tr").get_text(" ")) == "Tornado 0 1"


def test_the_region_reminds_those_at_risk_once_a_day(site, visit, port, monkeypatch):
    site("office set DMX --email mic@example.gov")
    region = visit("region")
    path = region.page("/regions/CR").find("a", string="Remind them")["href"]
    with mail_server(port) as inbox:
        region.page(path)
        assert inbox.messages == []
        assert [region.post(path).status_code for _ in range(2)] == [303, 303]
        site("remind --at-risk --send --region CR")
    [message] = inbox.take().values()
    assert message["Subject"] == "DMX Des Moines: 19 drills at risk"
    assert "offices with no email address: OAX" in region.page(path).text
    monkeypatch.delenv("DRILLTRACK_SMTP_HOST")
    assert region.page(path).select_one("a[href^='mailto:mic@example.gov?']")


def test_an_office_s_record_has_what_a_station_evaluation_asks_for(site):
    site(
        "log tornado --office DMX --date 2025-03-04 --type operational --people 'Ana Cho'",
        "--changes",
        MARKUP,
    )
    site("log tornado --office DMX --date 2025-03-09 --type operational --people 'Lee Park'")
    site("log evacuation hazmat --office DMX --date 2025-05-05")
    site("log blizzard --office DMX --date 2026-01-05 --changes 'From another year'")
    site("office exempt DMX rda-power --reason 'No radar' --from 2025-01-01")
    site("report --office DMX --period 2025 --out record.html")
    page = BeautifulSoup(Path("record.html").read_text("utf-8"), "html.parser")
    text = flat(page.get_text(" "))
    assert f"Operational Done by Mar 4 Ana Cho Mar 9 Lee Park Changes {MARKUP}" in text
    assert "Flood 2025 1 of 2 people Feb 3 1 of 2 people Ana Cho" in text
    assert all(each in text for each in ("No radar", "Fix the radio", "must be drilled alone"))
    assert (page.img, "From another year" in text) == (None, False)


def test_a_person_s_record_names_no_one_else(site, visit):
    text = flat(visit("staff").page("/me/record?period=2025").get_text(" "))
    assert "Flood 2025 Feb 3" in text
    assert "Tornado 2025 Not done" in text
    assert not any(other in text for other in ("Ana Cho", "Pat Guest"))
    record = site.json("report --office DMX --person 'Lee Park' --period 2025")
    assert [each["element"] for each in record["results"] if each["date"]] == ["flood"]
