import codecs
import csv
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from drilltrack import __version__
from tests.support import PROGRAM, CommandLine, flat


def test_only_init_creates_a_database(cli):
    error = cli.refuses("status")
    assert str(cli.database) in error
    assert "drilltrack init" in error
    for mistake in ("init", "init --office XYZ", "init --office DMX --since someday"):
        assert "Error" in cli.refuses(mistake)
    assert not cli.database.exists()


@pytest.mark.parametrize(
    ("basis", "since"),
    [("calendar", "2026-01-01"), ("fiscal", "2026-10-01"), ("rolling", "2026-12-20")],
)
def test_init_prints_the_start_and_leaves_existing_offices_alone(cli, basis, since):
    assert since in cli(f"init --office DMX --basis {basis}").stdout
    cli("init --region central --since 2020-01-01")
    starts = {office["id"]: office["since"] for office in cli.json("office list")["offices"]}
    assert (starts["DMX"], starts["OAX"]) == (since, "2020-01-01")


def test_the_database_and_office_can_come_from_the_environment(cli, monkeypatch):
    cli("init --office DMX --office OAX")
    assert "--office" in cli.refuses("log tornado")
    monkeypatch.setenv("DRILLTRACK_OFFICE", "omaha")
    assert cli.json("log tornado")["office"] == "OAX"
    monkeypatch.setenv("DRILLTRACK_DB", str(cli.database))
    assert "OAX-1" in subprocess.check_output([*PROGRAM, "history"], text=True)
    assert "OAX-1" in CommandLine("elsewhere.db")("history --db", cli.database).stdout


def test_one_office_gets_a_to_do_list_with_the_most_urgent_first(cli):
    cli("init --office DMX --since 2025-01-01")
    everything = [item["element"] for item in cli.json("status")["items"]]
    cli("log --date 2025-06-01", *(e for e in everything if e not in ("hazmat", "evacuation")))
    cli("log evacuation --date 2026-01-05")
    rows = cli("status --as-of 2026-02-01").stdout.splitlines()[6:]
    # A name that is too long for its column goes on in a line that has no state.
    listed = [re.split(" {2,}", row)[1] for row in rows if not row.startswith(" ")]
    assert listed[0].startswith("Support to Hazardous")
    assert listed[1:7] == [
        "Tornado",
        "Severe Thunderstorm",
        "Flash Flood",
        "Flood",
        "Winter Storm",
        "Blizzard",
    ]
    assert listed[19].startswith("Emergency Building")


def test_overdue_sets_the_exit_code_and_lists_season_targets_separately(cli):
    cli("init --office DMX")
    assert "Past the season target" in cli("overdue --check").stdout
    found = cli.json("overdue")
    assert (len(found["items"]), len(found["past_target"])) == (0, 6)
    cli("overdue --check --as-of 2027-01-01", code=1)
    cli("overdue --as-of 2027-01-01", code=0)


def test_settings_exemptions_and_staff_changes_are_audited(dmx):
    assert (
        "all of DMX's history"
        in dmx("office set DMX --basis fiscal --reason 'region asked'").stderr
    )
    dmx("office exempt DMX flood --reason 'no rivers'")
    dmx("staff add 'Lee Park'")
    dmx("staff remove 'Lee Park'")
    trail = flat(dmx("audit").stdout)
    for expected in (
        "by tester: region asked",
        "October to September (was January to December)",
        "no rivers",
        "First day off the staff list: 2026-12-20",
    ):
        assert expected in trail


def test_a_note_cannot_send_control_codes_to_the_terminal(dmx):
    dmx("log tornado --notes", "\x1b[2Jgone\x9b\u202e", "--people", "Lee\x1b]0;x\x07")
    for command in ("show 1", "history", "history --format json"):
        assert not set(dmx(command).stdout_bytes.decode()) & set("\x1b\x9b\x07\u202e")


READ_ONLY_COMMANDS = [
    "status",
    "status --office DMX",
    "status --office TAE",
    "overdue",
    "history --office DMX",
    "show DMX-1",
    "explain evacuation --office DMX",
    "office list",
    "office show TAE",
    "rules list",
    "rules elements",
    "staff list --office DMX",
    "staff gaps --office DMX",
    "action list",
    "plan list",
    "plan auto --office OAX",
    "audit --office MQT",
    "timeline show DMX-P2",
    "imports",
    "conflicts",
    "user list",
]


def test_the_demo_reads_well_at_80_columns_and_in_every_format(cli):
    cli("demo --out shown")
    assert not cli.database.exists()
    assert {"CR.ics", "DMX.ics", "SR.ics"} < {
        path.name for path in Path("shown/calendars").iterdir()
    }
    demo = CommandLine("shown/demo.db")
    assert 3 <= len(demo.json("overdue")["items"]) <= 10
    demo("db check")
    for command in READ_ONLY_COMMANDS:
        assert max(map(len, demo(command).stdout.splitlines())) <= 80, command
        assert demo.json(command)
        rows = list(csv.reader(io.StringIO(demo(f"{command} --format csv").stdout)))
        assert len({len(row) for row in rows}) == 1, command


@pytest.mark.parametrize("day", ["2027-01-01 06:30", "2028-02-29 12:00"])
def test_the_demo_works_on_any_day_and_can_be_rerun(cli, clock, day):
    clock.move_to(day)
    assert cli("demo --out shown").stdout == cli("demo --out shown").stdout


def test_the_demo_never_replaces_a_real_database(clock):
    real = CommandLine("demo.db")
    real("init --office DMX")
    assert "real database" in real.refuses("demo --out .")


def test_version_and_completion(monkeypatch):
    assert (
        subprocess.check_output([*PROGRAM, "--version"], text=True) == f"drilltrack {__version__}\n"
    )
    monkeypatch.setenv("_DRILLTRACK_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "drilltrack plan a")
    monkeypatch.setenv("COMP_CWORD", "2")
    assert subprocess.check_output(PROGRAM, text=True).split() == ["add", "auto"]


@pytest.mark.parametrize("command", ["log tornado", "status", "overdue"])
def test_everyday_commands_import_nothing_heavy(command):
    cli = CommandLine("drills.db")
    cli("init --office DMX")
    arguments = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "drilltrack",
        *command.split(),
        "--db",
        cli.database,
    ]
    imported = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr.split()
    assert "sqlite_utils" in imported
    assert not {"openpyxl", "icalendar", "flask", "rich", "holidays", "jinja2"} & set(imported)


@pytest.mark.parametrize("command", ["history", "staff list", "staff gaps", "audit", "show DMX-1"])
def test_out_writes_what_would_be_printed_in_a_form_that_windows_reads(dmx, command):
    dmx("staff add 'Ana Muñoz'")
    dmx("log flood --people 'Ana Muñoz'")
    for name, output in (("a.txt", "table"), ("a.csv", "csv"), ("a.json", "json")):
        assert dmx(f"{command} --out {name}").stdout == ""
        bom = b"" if output == "json" else codecs.BOM_UTF8
        assert Path(name).read_bytes() == bom + dmx(f"{command} --format {output}").stdout_bytes
    assert "Muñoz" in Path("a.txt").read_text("utf-8")


def test_out_keeps_the_exit_code_and_is_checked_before_anything_is_stored(dmx):
    dmx("overdue --check --out late.txt", code=1)
    assert "Tornado" in Path("late.txt").read_text("utf-8")
    dmx("report --out year.json")
    assert json.loads(Path("year.json").read_bytes()) == dmx.json("report")
    dmx("export bundle --out b.json")
    assert "being read" in dmx.refuses("import b.json --dry-run --out ./b.json")
    for place in ("b.json", "nowhere/a.txt", "a.xlsx", dmx.database):
        assert "Error" in dmx.refuses("log flood --out", place)


def test_clearing_a_setting_says_that_it_is_back_to_the_default(dmx):
    dmx("office set DMX --shift D=07:00-15:00")
    assert dmx("office set DMX --shift D=").stdout == "Shift code D: the default\n"
