"""Status, explain, reports and people's due dates all use the same periods."""

import pytest

from tests.support import everyone_drills, flat, hold_all, office_report


@pytest.fixture
def rolling(cli):
    cli("init --office SEW --since 2025-01-01 --basis rolling")
    cli("rules add", everyone_drills('cadence = "annual"'))
    return cli


def test_a_rolling_office_is_in_progress_until_it_has_held_every_drill(cli, clock):
    cli("init --office DMX --since 2026-01-01 --basis rolling")
    assert office_report(cli)["verdict"] == "in-progress"
    cli("log tornado --date 2026-03-01")
    report = office_report(cli)
    assert (report["verdict"], report["met"], report["open"]) == ("in-progress", 1, 19)
    assert office_report(cli, "--period 2027 --as-of 2027-01-02")["verdict"] == "not-compliant"
    hold_all(cli, "DMX", "2026-04-01")
    assert office_report(cli)["verdict"] == "compliant"


def test_a_drill_that_ran_out_before_tracking_began_is_no_better_than_none(rolling):
    rolling("log tornado --date 2023-06-01")
    assert office_report(rolling, "--period 2025-H1")["verdict"] == "in-progress"


def test_an_exempt_element_does_not_hold_a_rolling_office_back(cli):
    cli("init --office AWC --since 2026-06-01 --basis rolling")
    cli("log afwa-backup tpc-backup --date 2026-08-01")
    cli("log afwa-backup --date 2026-10-20")
    assert office_report(cli)["verdict"] == "in-progress"
    cli("office exempt AWC hnl-backup --reason x")
    assert office_report(cli)["verdict"] == "compliant"


@pytest.mark.parametrize(
    ("day", "missed", "verdict"),
    [("2026-03-01", [], "compliant"), ("2026-03-02", ["2026-03-01"], "not-compliant")],
)
def test_a_rolling_drill_that_is_one_day_late_is_missed_everywhere(rolling, day, missed, verdict):
    rolling("log tornado --date 2025-03-01")
    rolling(f"log tornado --date {day}")
    assert rolling.item("tornado")["missed"] == missed
    assert rolling.json("status")["offices"][0]["missed_past_year"] == len(missed)
    assert office_report(rolling)["verdict"] == verdict


def test_an_exemption_from_the_day_after_the_due_date_does_not_undo_the_miss(rolling):
    rolling("log tornado --date 2025-03-01")
    rolling("office exempt SEW tornado --reason x --from 2026-03-02")
    assert rolling.item("tornado")["missed"] == ["2026-03-01"]
    assert office_report(rolling)["verdict"] == "not-compliant"


def test_a_person_s_rolling_due_date_is_worked_out_like_the_office_s(rolling):
    rolling("staff add 'Ana Cho'")
    rolling("log tornado --date 2023-12-01 --people 'Ana Cho'")
    rolling("office exempt SEW tornado --reason x --from 2025-12-01 --until 2026-01-31")
    [gap] = rolling.json("staff gaps --as-of 2025-06-01")["gaps"]
    assert gap["due"] == rolling.item("tornado", "--as-of 2025-06-01")["due"] == "2026-03-02"


@pytest.fixture
def revised(cli):
    """An office whose rule goes from annual to semi-annual on July 1."""
    cli("init --office SEW --since 2026-01-01")
    rules = 'cadence = "annual"\nin_force_until = 2026-06-30'
    cli("rules add", everyone_drills(rules, 'cadence = "semi-annual"\nin_force_from = 2026-07-01'))
    cli("staff add 'Ana Cho'")
    cli("staff add 'Lee Park'")
    cli("log tornado --date 2026-08-03 --people 'Ana Cho; Lee Park'")
    return cli


@pytest.mark.parametrize("basis", ["calendar", "rolling"])
def test_a_drill_after_a_requirement_ended_does_not_meet_it(revised, basis):
    revised(f"office set SEW --basis {basis}")
    report = office_report(revised)
    assert (report["verdict"], report["met"]) == ("compliant", 1)
    assert (
        len([row for row in revised.rows("Periods") if row["State"] in ("Drilled", "Complete")])
        == 1
    )


def test_no_one_is_behind_on_a_requirement_that_ended_before_its_period(revised):
    revised("log tornado --date 2026-02-02 --people 'Ana Cho'")
    report = office_report(revised)
    assert (report["verdict"], report["met"], report["behind"]) == ("compliant", 2, 0)


def test_explain_shows_when_the_people_who_are_behind_are_due(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff add 'Lee Park'")
    dmx("log flood --people 'Ana Cho'")
    shown = flat(dmx("explain flood").stdout)
    assert "State 1 of 2 people Behind Lee Park" in shown
    assert "Still needed by Lee Park (due Dec 31, 2026) Due Dec 31, 2026" in shown
    dmx("log flood --people 'Lee Park'")
    assert "Next due Dec 31, 2027" in flat(dmx("explain flood").stdout)


def test_a_rolling_element_is_not_due_later_because_someone_is_behind(rolling):
    rolling("staff add 'Ana Cho'")
    rolling("log tornado --date 2026-02-20 --people 'Ana Cho'")
    rolling("staff add 'Lee Park' --from 2026-06-01")
    assert "Still needed by Lee Park (due Jun 1, 2027) Due Feb 20, 2027" in flat(
        rolling("explain tornado").stdout
    )


def test_a_rolling_drill_and_its_element_agree_on_who_is_behind(rolling):
    rolling("staff add 'Ana Cho'")
    rolling("staff add 'Lee Park'")
    rolling("log tornado --date 2026-02-01 --people 'Ana Cho; Lee Park'")
    rolling("staff add 'Sam Novak' --from 2026-11-20")
    rolling("plan add tornado --date 2026-12-01 --until 2026-12-10")
    rolling("log --plan SEW-P1 --date 2026-12-02 --people 'Ana Cho'")
    shown = flat(rolling("plan show SEW-P1").stdout)
    assert "Lee Park Late Sam Novak Needed, not counted" in shown
    rolling("log --plan SEW-P1 --date 2026-12-03 --people 'Lee Park'")
    assert "Complete, 2 of 2 people" in flat(rolling("plan show SEW-P1").stdout)
    assert rolling.item("tornado")["behind"] == 0


def test_an_exemption_that_is_still_to_come_does_not_make_a_rolling_office_compliant(cli):
    cli("init --office AWC --since 2026-11-01 --basis rolling")
    cli("log afwa-backup tpc-backup")
    cli("office exempt AWC hnl-backup --reason x --from 2027-05-01")
    assert office_report(cli)["verdict"] == "in-progress"


def test_a_rolling_year_that_was_exempt_throughout_is_not_missed(rolling):
    rolling("office set SEW --since 2023-01-01")
    rolling("log tornado --date 2023-06-01")
    rolling("office exempt SEW tornado --reason x --from 2025-01-01 --until 2025-12-31")
    assert office_report(rolling, "--period 2025")["exempt"] == 1


def test_an_optional_element_comes_after_required_ones_and_is_never_red(tae):
    tae("log service-backup --date 2025-05-01")
    tae("office track TAE tornado --from 2025-01-01")
    printed = tae("status").stdout
    assert printed.index("Service Backup") < printed.index("Overdue (optional)")
    to_do = [row["Element"] for row in tae.rows("Overdue and upcoming")]
    assert to_do[-1] == "Tornado"
    digest = tae("remind").stdout
    assert digest.index("Service Backup") < digest.index("Optional") < digest.index("Tornado")
    assert "overdue" not in digest.splitlines()[0]
