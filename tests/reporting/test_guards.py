"""What a period's report must not count."""

from pathlib import Path

from bs4 import BeautifulSoup

from tests.support import CommandLine, send


def test_an_office_with_stale_data_adds_nothing_to_the_most_missed_elements(cli, clock):
    clock.move_to("2024-06-03 18:00")
    cli("init --office DMX --office OAX --office TOP --since 2024-01-01")
    # OAX sends one early bundle and TOP sends none, so only DMX is known to have missed anything.
    oax = CommandLine("oax.db")
    oax("init --office OAX --since 2024-01-01")
    send(oax, cli)
    clock.move_to("2026-12-20 18:00")
    cli("log flood --office DMX")
    cli("report --period 2025 --out report.html")
    page = BeautifulSoup(Path("report.html").read_text("utf-8"), "html.parser")
    rows = page.select(".ranking tbody tr")
    in_2025_and_2024 = {tuple(cell.text for cell in row.select("td")) for row in rows}
    assert in_2025_and_2024 == {("1", "1")}


def test_an_element_that_must_be_drilled_alone_stays_at_risk_in_a_combined_drill(dmx):
    dmx("plan add evacuation tornado --date 2026-12-28")
    [office] = dmx.json("report")["offices"]
    assert {"evacuation", "tornado"} & set(office["at_risk_elements"]) == {"evacuation"}
