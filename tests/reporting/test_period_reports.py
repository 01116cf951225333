"""Checks each example under "Period reports" in docs/rules.md."""

import csv
import io

import pytest

from tests.support import CommandLine, flat, hold_all, office_report, send, write

TWELVE_PEOPLE = [f"Pat Number{letter}" for letter in "ABCDEFGHIJKL"]


@pytest.fixture
def examples(cli, clock):
    clock.move_to("2027-01-08 18:00")
    cli("init --office BIS --office BOU --office ABR --office SPC --since 2025-01-01")
    cli("staff import --office ABR", write("staff.csv", "\n".join(["name", *TWELVE_PEOPLE])))
    hold_all(cli, "BIS", "2025-06-02")
    hold_all(cli, "BOU", "2026-06-02")
    hold_all(cli, "ABR", "2026-06-02", TWELVE_PEOPLE[0])
    for day in ("02-02", "05-04", "11-02"):
        cli(f"log afwa-backup --office SPC --date 2026-{day}")
    return cli


@pytest.mark.parametrize(
    ("office", "period", "day", "counts", "expected"),
    [
        ("BIS", "2026", "2027-01-08", (0, 20, 0), "not-compliant"),
        ("BIS", "2026", "2026-12-31", (0, 0, 20), "in-progress"),
        ("BIS", "2025", "2027-01-08", (20, 0, 0), "compliant"),
        ("BIS", "2026-Q3", "2027-01-08", (0, 0, 0), "nothing-due"),
        ("BOU", "2026", "2027-01-08", (20, 0, 0), "compliant"),
        ("ABR", "2026", "2027-01-08", (20, 0, 0), "partial"),
        ("SPC", "2026-Q3", "2026-10-01", (0, 1, 0), "not-compliant"),
        ("SPC", "2026", "2026-06-01", (2, 0, 2), "in-progress"),
        ("SPC", "2026", "2027-01-08", (3, 1, 0), "not-compliant"),
    ],
)
def test_the_worked_examples(examples, office, period, day, counts, expected):
    found = office_report(examples, f"--office {office} --period {period} --as-of {day}")
    assert ((found["met"], found["missed"], found["open"]), found["verdict"]) == (counts, expected)
    assert found["at_risk"] == (20 if day == "2026-12-31" else 0)
    assert found["participation"] == (pytest.approx(1 / 12) if office == "ABR" else None)


def test_a_region_is_worst_first_with_totals_and_the_previous_period(examples):
    report = examples.json("report --period 2026")
    assert report["period"] == {"name": "2026", "from": "2026-01-01", "to": "2026-12-31"}
    assert [each["office"] for each in report["offices"]] == ["BIS", "SPC", "ABR", "BOU"]
    assert (report["totals"]["met"], report["totals"]["missed"]) == (43, 21)
    assert report["previous"] == examples.json("report --period 2025")["totals"]
    assert examples.json("report --period 2027")["previous"] == report["totals"]
    rows = list(csv.DictReader(io.StringIO(examples("report --period 2026 --format csv").stdout)))
    assert (rows[1]["missed"], rows[1]["missed_elements"]) == ("1", "afwa-backup")


@pytest.mark.parametrize(
    ("typed", "name", "start", "end", "previous"),
    [
        ("fy2026", "FY2026", "2025-10-01", "2026-09-30", "FY2025"),
        ("2026-H1", "2026-H1", "2026-01-01", "2026-06-30", "2025-H2"),
        ("'Q1 2026'", "2026-Q1", "2026-01-01", "2026-03-31", "2025-Q4"),
        ("FY2026-Q2", "FY2026-Q2", "2026-01-01", "2026-03-31", "FY2026-Q1"),
    ],
)
def test_each_way_to_write_a_reporting_period(dmx, typed, name, start, end, previous):
    report = dmx.json(f"report --period {typed}")
    assert list(report["period"].values()) == [name, start, end]
    assert report["previous"]["period"]["name"] == previous


@pytest.mark.parametrize("typed", ["26", "2026-Q5", "2026-H3", "0000", "9999", "2026-03", ""])
def test_an_invalid_period_is_refused_with_valid_examples(dmx, typed):
    for command in ("report", "export xlsx --out book.xlsx"):
        error = dmx.refuses(f"{command} --period", typed)
        assert all(form in error for form in ("FY2026", "2026-H1", "2026-Q3"))


def test_the_default_is_this_year_on_the_office_s_basis(dmx):
    assert dmx.json("report")["period"]["name"] == "2026"
    dmx("office set DMX --basis fiscal")
    assert dmx.json("report")["period"]["name"] == "FY2027"


def test_at_risk_is_past_target_or_late_in_the_period_and_unplanned(dmx):
    def at_risk(day):
        return office_report(dmx, f"--period 2026 --as-of 2026-{day}")["at_risk_elements"]

    assert (at_risk("03-01"), len(at_risk("03-02"))) == ([], 4)
    assert (len(at_risk("08-31")), len(at_risk("09-01"))) == (4, 20)
    dmx("plan add tornado --date 2026-12-22")
    dmx("plan add flood --date 2026-12-01 --until 2026-12-28")
    dmx("plan add hazmat --date 2027-01-04")
    dmx("plan add idss --date 2026-12-02")
    assert {"tornado", "flood", "hazmat", "idss"} & set(at_risk("12-20")) == {"hazmat", "idss"}


def test_a_quarter_shows_the_annual_drills_held_so_far(dmx):
    dmx("log flood tornado --date 2026-02-02")
    dmx("log hazmat --date 2026-10-02")
    found = office_report(dmx, "--period 2026-Q3")
    assert (found["verdict"], found["held_so_far"], found["due_later"]) == ("nothing-due", 2, 20)


def test_compliant_hides_no_exemption_late_start_or_dropped_requirement(tae):
    tae("office set TAE --since 2026-07-01")
    tae("office track TAE hydro-file-transfer --from 2026-07-01")
    tae("office untrack TAE hydro-file-transfer --on 2026-12-01")
    tae("office exempt TAE service-backup --reason Rebuilding --from 2026-08-01 --until 2026-09-01")
    tae("log service-backup")
    printed = flat(tae("report").stdout)
    assert "2026: Compliant." in printed
    for remark in (
        "Exempt for part of the period",
        "Tracked only from Jul 1, 2026",
        "No longer required",
    ):
        assert remark in printed
    assert office_report(tae, "--period 2025")["verdict"] == "without-rules"


def test_participation_is_counted_on_the_period_s_last_day(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff add 'Lee Park'")
    hold_all(dmx, "DMX", "2025-06-02", "Ana Cho")
    dmx("staff add 'New Comer' --from 2026-01-01")
    dmx("staff remove 'Lee Park' --on 2026-01-01")
    assert office_report(dmx, "--period 2025")["verdict"] == "partial"
    dmx("staff excuse 'Lee Park' --reason leave --from 2025-01-01")
    assert office_report(dmx, "--period 2025")["verdict"] == "compliant"


def test_an_office_that_sent_nothing_does_not_look_like_one_that_did_nothing(cli, clock):
    cli("init --office DMX --office OAX --office TOP --office ICT --since 2025-01-01")
    cli("log flood --office DMX --date 2026-01-05")
    for office, day in (("OAX", "2025-06-02"), ("ICT", "2026-01-02")):
        clock.move_to(f"{day} 18:00")
        office_cli = CommandLine(f"{office}.db")
        office_cli(f"init --office {office} --since 2025-01-01")
        send(office_cli, cli)
    clock.move_to("2026-12-20 18:00")
    offices = cli.json("report --period 2025")["offices"]
    assert [(o["office"], o["missed"], o["stale"]) for o in offices] == [
        ("DMX", 20, False),
        ("ICT", 20, False),
        ("OAX", 20, True),
        ("TOP", 20, True),
    ]
    sheet = {row[0]: row[-2:] for row in cli.sheets("--period 2025")["Summary"]}
    assert [(sheet[o][0], sheet[o][1].partition(":")[0]) for o in ("ICT", "OAX", "TOP")] == [
        ("Sent Jan 2, 2026", "Missed"),
        ("NONE SINCE Jun 2, 2025", "Not on record"),
        ("NONE RECEIVED", "Not on record"),
    ]
