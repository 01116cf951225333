"""Who counts against an office. The examples are those of docs/rules.md."""

from pathlib import Path

import pytest

from tests.support import CommandLine, everyone_drills, flat, hold_all, office_report

LEE = "staff add 'Lee Park'"
EXCUSE = "staff excuse 'Lee Park' --reason x"


@pytest.fixture
def sew(cli):
    """An office with one element, which Ana Cho and everyone else must drill each year."""
    cli("init --office SEW --since 2026-01-01")
    cli("rules add", everyone_drills('cadence = "annual"'))
    cli("staff add 'Ana Cho'")
    return cli


def held(cli, day):
    cli(f"log tornado --date 2026-{day} --people 'Ana Cho'")


@pytest.mark.parametrize(
    ("first_held", "steps", "remark"),
    [
        ("02-01", [LEE, f"{EXCUSE} --from 2026-12-24 --until 2027-01-02"], None),
        ("02-01", [f"{LEE} --from 2026-08-17"], None),
        ("02-01", [f"{LEE} --from 2026-12-21"], "1 joined too late"),
        ("02-01", [LEE, f"{EXCUSE} --from 2026-01-10 --until 2026-12-30"], "1 excused"),
        ("10-05", [LEE, f"{EXCUSE} --from 2026-09-01"], "1 excused"),
        ("12-10", [LEE], None),
        ("02-01", [LEE, "staff remove 'Lee Park' --on 2026-11-01"], "1 left"),
        (
            "02-01",
            [LEE, "staff set 'Lee Park' --not-bound --on 2026-11-01"],
            "1 no longer required",
        ),
        ("02-01", [LEE, f"{EXCUSE} --from 2026-01-01"], "1 N/A"),
        # Exactly 60 days, and one day fewer.
        ("02-01", [f"{LEE} --from 2026-11-02"], None),
        ("02-01", [f"{LEE} --from 2026-11-03"], "1 joined too late"),
        # Exactly half of 22 days, and one day fewer.
        ("12-10", [f"{LEE} --from 2026-12-21"], None),
        ("12-10", [f"{LEE} --from 2026-12-22"], "1 joined too late"),
    ],
)
def test_a_person_is_behind_if_they_had_a_fair_chance(sew, clock, first_held, steps, remark):
    held(sew, first_held)
    for step in steps:
        sew(step)
    clock.move_to("2027-01-10 18:00")
    report, printed = office_report(sew, "--period 2026"), flat(sew("report --period 2026").stdout)
    found = report["verdict"], report["behind"], report["participation"]
    if remark:
        assert found == ("compliant", 0, 1)
        assert f"Not counted: {remark}." in printed
    else:
        assert found == ("partial", 1, 0.5)
        assert "Partially compliant" in printed and "1 person is behind." in printed


def test_leave_at_new_year_does_not_erase_a_year_of_missed_drills(dmx, clock):
    dmx(LEE)
    dmx("staff add 'Ana Cho'")
    hold_all(dmx, "DMX", "2026-02-01", "Ana Cho")
    excused = dmx(f"{EXCUSE} --from 2026-12-24 --until 2027-01-02")
    assert "Lee Park is still behind on tornado" in excused.stderr
    assert "2026-01-01 to 2026-12-31" in excused.stderr
    clock.move_to("2026-12-28 18:00")
    assert dmx.json("staff gaps")["gaps"] == []
    item = dmx.item("tornado")
    assert (item["people"], item["behind"]) == ({"done": 1, "owed": 0}, 1)
    assert (office_report(dmx)["verdict"], office_report(dmx)["participation"]) == ("partial", 0.5)
    assert "behind" not in dmx(f"{EXCUSE} --from 2026-01-01 --until 2026-12-31").stderr
    assert office_report(dmx)["verdict"] == "compliant"


def test_a_new_hire_needs_the_drills_but_does_not_fail_the_office(dmx, clock):
    dmx("staff add 'Ana Cho'")
    hold_all(dmx, "DMX", "2026-02-01", "Ana Cho")
    clock.move_to("2026-12-21 18:00")
    dmx(f"{LEE} --from today")
    assert office_report(dmx)["verdict"] == "compliant"
    assert len(dmx.json("staff gaps")["gaps"]) == 20
    assert dmx.item("tornado")["people"] == {"done": 1, "owed": 1}
    assert dmx.json("status")["offices"][0]["complete_for_everyone"] == 1
    assert dmx.rows("Matrix")[0]["Tornado"] == "Complete"
    assert dmx.rows("Participation")[1]["Tornado"] == "Needed, not counted"
    assert "Still needed by: Lee Park" in dmx("remind").stdout


def test_before_the_first_drill_no_one_is_behind_and_everyone_who_needs_it_is_counted(sew):
    sew(f"{LEE} --from 2026-12-19")
    report = office_report(sew)
    assert (report["verdict"], report["behind"], report["participation"]) == ("in-progress", 0, 0)
    assert sew.rows("Results", "--period 2026")[0]["Took part"] == "0 of 2 people"


def test_a_short_exemption_does_not_hide_who_is_behind(sew):
    held(sew, "02-01")
    sew(LEE)
    sew("office exempt SEW tornado --reason x --from 2026-12-18 --until 2026-12-26")
    assert office_report(sew)["verdict"] == "partial"
    assert (sew.json("staff gaps")["gaps"], sew.item("tornado")["people"]) == ([], None)


def test_a_person_who_is_not_counted_for_two_reasons_is_one_person(dmx):
    dmx("staff add 'Ana Cho'")
    hold_all(dmx, "DMX", "2026-02-01", "Ana Cho")
    dmx(f"{LEE} --from today")
    dmx(f"{EXCUSE} flood")
    assert office_report(dmx)["not_counted"] == {"new": 1}


def test_future_days_count_as_the_staff_list_now_stands(sew):
    held(sew, "02-01")
    sew(f"{LEE} --from 2026-10-01")
    assert office_report(sew, "--as-of 2026-10-01")["behind"] == 1
    sew(f"{EXCUSE} --from 2026-10-15")
    assert office_report(sew, "--as-of 2026-10-01")["behind"] == 0


def test_a_change_of_duties_starts_a_person_s_chance(sew):
    held(sew, "02-01")
    sew(f"{LEE} --position Technician")
    sew("office set SEW --duties Technician=none --on 2026-01-01")
    sew("staff set 'Lee Park' --position Forecaster --on 2026-12-01")
    assert office_report(sew)["behind"] == 0
    sew("staff set 'Lee Park' --position Forecaster --on 2026-09-01")
    assert office_report(sew)["behind"] == 1


def test_on_the_rolling_basis_the_chance_is_in_the_cadence_that_ends_that_day(sew):
    sew("office set SEW --basis rolling")
    held(sew, "02-01")
    sew(f"{LEE} --from 2026-06-01")
    behind = [office_report(sew, f"--as-of 2026-{day}")["behind"] for day in ("07-29", "07-30")]
    assert behind == [0, 1]


def test_without_a_staff_list_participation_is_not_tracked_and_is_counted_apart(cli):
    cli("init --office SEW --office PQR --office TAE --since 2026-01-01")
    cli("rules add", everyone_drills('cadence = "annual"'))
    cli("staff add 'Ana Cho' --office PQR")
    for office in ("SEW", "PQR", "TAE"):
        hold_all(cli, office, "2026-02-01", "Ana Cho")
    report = cli.json("report")
    assert report["totals"]["verdicts"]["compliant"] == 3
    assert [
        (each["office"], each["participation"])
        for each in report["offices"]
        if each["participation_tracked"] is False
    ] == [("SEW", None)]
    assert "2 compliant, 1 compliant (participation not tracked)" in flat(cli("report").stdout)
    statuses = {row[0]: row[2] for row in cli.sheets("--period 2026")["Summary"]}
    assert statuses["SEW"] == "Compliant (participation not tracked)"
    assert statuses["PQR"] == statuses["TAE"] == "Compliant"


def test_purging_part_of_a_year_makes_its_participation_unknown(dmx):
    dmx(LEE)
    dmx("staff add 'Ana Cho'")
    hold_all(dmx, "DMX", "2025-02-01", "Ana Cho")
    dmx("log tornado --date 2025-11-01 --people 'Ana Cho'")
    assert office_report(dmx, "--period 2025")["participation"] == 0.5
    purge = dmx("db purge --before 2025-07-01 --yes")
    assert "Partially compliant to Compliant (participation not tracked)." in purge.stderr
    assert office_report(dmx, "--period 2025")["participation"] is None
    assert dmx.json("status --as-of 2025-12-31")["offices"][0]["participation"] is None
    assert "(participation not tracked)" in flat(dmx("report --period 2025").stdout)


def test_someone_known_to_be_behind_still_counts_after_a_purge(dmx):
    dmx(LEE)
    dmx("staff add 'Ana Cho'")
    hold_all(dmx, "DMX", "2025-11-01", "Ana Cho")
    dmx("log tornado --date 2025-02-01 --people 'Lee Park'")
    dmx("db purge --before 2025-07-01 --yes")
    report = office_report(dmx, "--period 2025")
    assert (report["verdict"], report["participation"]) == ("partial", None)


@pytest.mark.parametrize(
    ("basis", "too_early", "last_third"),
    [("calendar", "08-31", "09-01"), ("fiscal", "05-31", "06-01"), ("rolling", "08-31", "09-01")],
)
def test_in_the_last_third_an_office_with_anyone_behind_is_at_risk(
    sew, basis, too_early, last_third
):
    sew(f"office set SEW --basis {basis}")
    held(sew, "02-01")
    sew(LEE)
    sew("plan add tornado --date 2026-09-02 --until 2026-09-20")
    at_risk = [
        office_report(sew, f"--as-of 2026-{day}")["on_at_risk_list"]
        for day in (too_early, last_third)
    ]
    assert at_risk == [False, True]
    assert not office_report(sew, "--period 2026 --as-of 2027-01-01")["on_at_risk_list"]


def test_a_report_marks_what_was_entered_after_the_period_ended(dmx, clock):
    clock.move_to("2025-06-01 18:00")
    dmx(LEE)
    dmx("office exempt DMX rda-power --reason 'No radar'")
    dmx(f"{EXCUSE} flood --from 2025-03-01 --until 2025-03-31")
    dmx(f"{EXCUSE} hazmat --from 2025-03-01")
    clock.move_to("2026-01-05 18:00")
    dmx("office unexempt DMX rda-power")
    dmx("staff unexcuse 'Lee Park' --id 2")
    assert office_report(dmx, "--period 2025")["entered_late"] == []

    dmx("office exempt DMX tornado --reason Backdated --from 2025-01-01")
    dmx(f"{EXCUSE} flood --from 2025-03-01 --until 2025-12-31")
    region = CommandLine("region.db")
    region("init --office DMX --office OAX")
    dmx("export bundle --out bundle.json")
    region("import bundle.json")
    for cli in (dmx, region):
        options = "--office DMX --period 2025"
        assert office_report(cli, options)["entered_late"] == ["DMX-X2", "DMX-L1"]
        assert office_report(cli, "--office DMX --period 2026")["entered_late"] == []
        printed = flat(cli(f"report {options}").stdout)
        assert "Entered after the period ended: 1 exemption and 1 excusal." in printed
        late = "Entered on Jan 5, 2026, after the period ended."
        assert {row["Remark"] for row in cli.rows("Exemptions", options)} == {"", late}
        cli(f"report {options} --out record.html")
        assert Path("record.html").read_text("utf-8").count(late) == 2
