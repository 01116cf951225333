"""The rules in docs/rules.md, tested through the command line and a real database."""

import pytest

from tests.support import flat, write

# Each case is "office element basis start [first and last day of an exemption]" and drill dates.
DMX = ("DMX tornado calendar 2025-01-01", "2025-02-10")
SPC = ("SPC afwa-backup calendar 2026-01-01", "2026-01-02 2026-01-03 2026-08-15")
WGRFC = ("WGRFC rfc-mobile-backup calendar 2025-05-01", "")
FISCAL = ("FWD service-backup fiscal 2024-10-01", "2025-09-30")
OLD_DRILL = ("FWD service-backup calendar 2026-01-01", "2022-05-01")
ROLLING = ("TOP flood rolling 2024-01-01", "2024-02-29 2025-04-01")
EXPIRED = ("TOP flood rolling 2026-01-01", "2022-05-01")
EXEMPT = ("GLD rda-power calendar 2025-01-01 2025-11-01 2026-02-28", "")
ROLLING_EXEMPT = ("GLD rda-power rolling 2025-01-01 2025-11-01 2026-02-28", "")


@pytest.mark.parametrize(
    ("case", "day", "status", "due", "missed"),
    [
        (DMX, "2025-12-20", "complete", "2026-12-31", ""),
        (DMX, "2026-11-30", "open", "2026-12-31", ""),
        (DMX, "2026-12-01", "due-soon", "2026-12-31", ""),
        (DMX, "2026-12-31", "due-soon", "2026-12-31", ""),
        (DMX, "2027-01-01", "overdue", "2026-12-31", "2026-12-31"),
        (SPC, "2026-03-31", "complete", "2026-06-30", ""),
        (SPC, "2026-07-01", "overdue", "2026-06-30", "2026-06-30"),
        (SPC, "2026-08-15", "complete", "2026-12-31", "2026-06-30"),
        (WGRFC, "2026-02-01", "overdue", "2025-06-30", "2025-06-30 2025-12-31"),
        (FISCAL, "2025-10-01", "open", "2026-09-30", ""),
        (OLD_DRILL, "2026-06-01", "open", "2026-12-31", ""),
        (ROLLING, "2025-02-28", "due-soon", "2025-02-28", ""),
        (ROLLING, "2025-03-01", "overdue", "2025-02-28", "2025-02-28"),
        (ROLLING, "2025-04-01", "complete", "2026-04-01", "2025-02-28"),
        (EXPIRED, "2026-01-01", "open", "2027-01-01", ""),
        (EXEMPT, "2026-02-28", "exempt", "2026-12-31", ""),
        (EXEMPT, "2026-03-01", "open", "2026-12-31", ""),
        # The days around each kind of boundary: a drill's date,
        (DMX, "2025-02-09", "open", "2025-12-31", ""),
        (DMX, "2025-02-10", "complete", "2026-12-31", ""),
        (DMX, "2025-02-11", "complete", "2026-12-31", ""),
        # the end of a year, a quarter, a half and a fiscal year,
        (DMX, "2025-12-30", "complete", "2026-12-31", ""),
        (DMX, "2025-12-31", "complete", "2026-12-31", ""),
        (DMX, "2026-01-01", "open", "2026-12-31", ""),
        (SPC, "2026-03-30", "complete", "2026-06-30", ""),
        (SPC, "2026-04-01", "open", "2026-06-30", ""),
        (WGRFC, "2025-06-29", "due-soon", "2025-06-30", ""),
        (WGRFC, "2025-06-30", "due-soon", "2025-06-30", ""),
        (WGRFC, "2025-07-01", "overdue", "2025-06-30", "2025-06-30"),
        (FISCAL, "2025-09-29", "due-soon", "2025-09-30", ""),
        (FISCAL, "2025-09-30", "complete", "2026-09-30", ""),
        # thirty days before a due date, and the due date,
        (DMX, "2026-12-02", "due-soon", "2026-12-31", ""),
        (DMX, "2026-12-30", "due-soon", "2026-12-31", ""),
        (ROLLING, "2025-01-28", "complete", "2025-02-28", ""),
        (ROLLING, "2025-01-29", "due-soon", "2025-02-28", ""),
        (ROLLING, "2025-01-30", "due-soon", "2025-02-28", ""),
        (ROLLING, "2025-02-27", "due-soon", "2025-02-28", ""),
        # and both ends of an exemption.
        (EXEMPT, "2025-10-31", "open", "2026-12-31", ""),
        (EXEMPT, "2025-11-01", "exempt", "2026-12-31", ""),
        (EXEMPT, "2025-11-02", "exempt", "2026-12-31", ""),
        (EXEMPT, "2026-02-27", "exempt", "2026-12-31", ""),
        (ROLLING_EXEMPT, "2026-03-01", "due-soon", "2026-03-30", ""),
        (ROLLING_EXEMPT, "2026-03-31", "overdue", "2026-03-30", "2026-03-30"),
    ],
)
def test_example(cli, case, day, status, due, missed):
    office, element, basis, since, *exemption = case[0].split()
    cli(f"init --office {office} --basis {basis} --since {since}")
    for drill_date in case[1].split():
        cli(f"log {element} --date {drill_date}")
    if exemption:
        cli(
            f"office exempt {office} {element} --reason repairs "
            f"--from {exemption[0]} --until {exemption[1]}"
        )
    item = cli.item(element, f"--as-of {day}")
    assert (item["status"], item["due"], item["missed"]) == (status, due, missed.split())


@pytest.mark.parametrize(
    ("since", "before", "first", "why"),
    [
        ("2025-01-01", "2024-12-31", "2025-01-01", "tracked from 2025-01-01"),
        ("2015-01-01", "2019-09-04", "2019-09-05", "before 2019-09-05"),
    ],
)
def test_a_requirement_has_no_status_before_its_start(cli, since, before, first, why):
    cli(f"init --office DMX --since {since}")
    assert cli.json(f"status --as-of {before}")["without_rules"] == ["DMX"]
    assert why in flat(cli(f"status --as-of {before}").stdout)
    assert why in cli.refuses(f"explain flood --as-of {before}")
    assert len(cli.json(f"status --as-of {first}")["items"]) == 20


def test_the_rule_in_force_on_the_day_is_cited_and_the_start_is_the_first_revision(cli):
    cli("init --office TAE --since 2005-01-01")
    assert "(2009)" in cli.item("backup", "--as-of 2011-06-26")["source"]
    later = cli.item("backup", "--as-of 2011-06-27")
    assert "(2011)" in later["source"]
    assert later["missed"] == ["2009-12-31", "2010-12-31"]


def test_what_does_not_count_is_recorded_with_its_reason(dmx):
    dmx("log evacuation generator --date 2026-02-01")
    dmx("log evacuation --date 2026-03-01 --type real-event")
    dmx("log evacuation --date 2026-04-01")
    dmx("void DMX-3 --reason mistake")
    dmx("log evacuation --date 2026-06-01")
    item = dmx.item("evacuation", "--as-of 2026-05-01")
    assert (item["status"], item["counted"]) == ("overdue", [])
    reasons = [drill["reason"] for drill in item["not_counted"]]
    for reason, word in zip(reasons, ["alone", "real event", "void", "after"], strict=True):
        assert word in reason
    assert dmx.item("emergency-power")["status"] == "complete"


def test_a_partner_gets_no_credit(cli):
    cli("init --office TAE --office JAX")
    cli("log service-backup --office TAE --partner JAX")
    assert cli.item("service-backup", "--office JAX")["status"] == "due-soon"


def test_a_season_target_is_flagged_but_does_not_change_the_status(cli):
    cli("init --office DMX")
    on, after = (cli.item("tornado", f"--as-of 2026-03-0{day}") for day in (1, 2))
    assert (on["status"], on["target"], on["past_target"]) == ("open", "2026-03-01", False)
    assert (after["status"], after["past_target"]) == ("open", True)
    cli("log tornado --date 2026-03-02")
    cli("log flood --date 2026-03-01")
    cli("log flood --date 2026-07-01")
    assert cli.item("tornado")["after_season"]
    assert not cli.item("flood")["after_season"]


def test_a_target_follows_the_office_s_setting_and_fiscal_year(cli):
    cli("init --office DMX --basis fiscal --since 2026-11-15")
    assert cli.item("tornado")["target"] == "2027-03-01"
    assert cli.item("blizzard")["target"] is None
    cli("office set DMX --target tornado=4/15 --target flood=none")
    assert (cli.item("tornado")["target"], cli.item("flood")["target"]) == ("2027-04-15", None)
    assert "every year" in cli.refuses("office set DMX --target tornado=02-29")


def test_rates_leave_out_exempt_and_discretionary_elements(dmx):
    dmx("office track DMX fog --from 2025-01-01")
    dmx("office exempt DMX rda-power --reason 'no radar' --from 2025-01-01")
    dmx("log tornado fog")
    dmx("log flood --date 2025-05-01")
    [rates] = dmx.json("status")["offices"]
    assert (rates["required"], rates["complete"], rates["not_overdue"]) == (19, 1 / 19, 2 / 19)
    assert rates["missed_past_year"] == 18
    assert dmx.item("rda-power")["due"] is None


def test_an_office_without_rules_is_never_shown_as_compliant(cli):
    cli("init --office SEW --office PHI")
    status = cli.json("status")
    assert status["without_rules"] == ["SEW"]
    assert [(o["complete"], o["not_overdue"]) for o in status["offices"]] == [(None, None)] * 2
    assert "%" not in cli("status").stdout


def test_untracking_and_unexempting_leave_the_past_as_it_was(tae):
    tae("office track TAE hydro-file-transfer --from 2025-01-01")
    before = tae.item("hydro-file-transfer", "--as-of 2026-02-01")
    assert (before["level"], before["missed"]) == ("required", ["2025-12-31"])
    tae("office untrack TAE hydro-file-transfer --on 2026-03-01")
    assert tae.item("hydro-file-transfer", "--as-of 2026-02-01") == before
    assert "after 2026-02-28" in tae.refuses("explain hydro-file-transfer --as-of 2026-03-01")
    tae("office track TAE hydro-file-transfer")
    assert tae.item("hydro-file-transfer")["missed"] == ["2025-12-31"]

    tae("office exempt TAE backup --reason repairs --from 2025-06-01")
    tae("office unexempt TAE backup --on 2026-03-01")
    statuses = [
        tae.item("backup", f"--as-of {day}")["status"] for day in ("2026-02-28", "2026-03-01")
    ]
    assert statuses == ["exempt", "open"]


def test_exempting_warns_about_a_canceled_period_and_about_short_notice(dmx):
    exempt = "office exempt DMX flood --reason repairs --from"
    assert "No flood drill is required" in dmx(f"{exempt} 2025-12-01 --until 2026-01-05").stderr
    assert "only 11 days" in dmx(f"{exempt} 2026-06-01 --until 2026-12-20").stderr
    assert not dmx(f"{exempt} 2027-06-01 --until 2027-07-01").stderr


def test_a_stricter_cadence_does_not_reach_into_the_past(tae):
    pack = """id = "local"\ntitle = "Local"\ndirective = "Memo 1"\n[[rule]]\nsection = "§1"
elements = ["service-backup"]\noffices = ["TAE"]\nin_force_from = 2026-07-01
cadence = "quarterly"\nlevel = "required"\n"""
    tae("rules add", write("local.toml", pack))
    tae("log backup --date 2026-02-01")
    item = tae.item("backup")
    assert (item["status"], item["source"]) == ("overdue", "Memo 1, §1")
    assert item["missed"] == ["2025-12-31", "2026-09-30"]
