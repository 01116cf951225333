"""Any write that changes an ended period's status or results says so."""

import random
import re
from datetime import date, timedelta

import pytest

from tests.support import CommandLine, everyone_drills, hold_all, send, write

LABELS = {
    "not-compliant": "Not compliant",
    "in-progress": "In progress",
    "partial": "Partially compliant",
    "compliant": "Compliant",
    "nothing-due": "Nothing due",
    "without-rules": "no status",
}


@pytest.fixture
def compliant(dmx):
    dmx("staff add 'Ana Cho'")
    imported = hold_all(dmx, "DMX", "2025-02-03", "Ana Cho")
    assert "At DMX, 2025 changes from Not compliant to Compliant.\n" in imported.stderr
    return dmx


@pytest.mark.parametrize(
    ("command", "change"),
    [
        ("staff add 'Lee Park'", "2025 changes from Compliant to Partially compliant."),
        ("void DMX-1 --reason x", "2025 changes from Compliant to Not compliant."),
        ("amend DMX-1 --date today --reason x", "2025 changes from Compliant to Not compliant."),
        ("undo-import 1", "2025 changes from Compliant to Not compliant."),
        ("office set DMX --since 2026-01-01", "2025 changes from Compliant to no status."),
        ("office set DMX --since 2024-01-01", "2024 changes from no status to Not compliant."),
        ("office set DMX --basis fiscal", "FY2026 changes from no status to Not compliant."),
        ("staff set 'Ana Cho' --from 2026-01-01", "to Compliant (participation not tracked)."),
        ("db purge --before 2025-06-01 --yes", "to Compliant (participation not tracked)."),
    ],
)
def test_each_way_in_says_so(compliant, command, change):
    assert change in compliant(command).stderr


@pytest.mark.parametrize(
    "command",
    [
        "staff add 'Lee Park' --from 2026-01-01",
        "log flood --date 2026-01-01 --people 'Ana Cho'",
        "log flood --date 2025-06-02 --people 'Ana Cho'",
        "office exempt DMX flood --reason x --from 2026-01-01",
        "office set DMX --email mic@example.gov",
        "amend DMX-1 --notes Fine --reason x",
        "init --office OAX --since 2020-01-01",
    ],
)
def test_a_write_that_leaves_the_past_alone_says_nothing_of_it(compliant, command):
    assert "Warning: At " not in compliant(command).stderr


def test_a_result_or_a_person_can_change_without_the_status(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff add 'Lee Park'")
    first = dmx("log flood --date 2025-02-03 --people 'Ana Cho'").stderr
    assert "2025 stays Not compliant, but Flood changes from missed to drilled." in first
    second = dmx("log flood --date 2025-02-04 --people 'Lee Park'").stderr
    assert "but the number of people who are behind goes from 1 to 0." in second


def test_a_center_hears_about_its_quarter_while_the_year_runs(cli):
    cli("init --office SPC --since 2026-01-01")
    warning = cli("log afwa-backup --date 2026-09-30").stderr
    assert "At SPC, 2026-Q3 changes from Not compliant to Compliant.\n" in warning
    assert "At SPC" not in cli("log afwa-backup --date 2026-10-01").stderr


def test_a_bundle_with_a_backdated_exemption_says_so_even_in_a_dry_run(tae):
    region = CommandLine("region.db")
    region("init --office TAE --office JAX")
    send(tae, region)
    tae("office exempt TAE service-backup --reason x --from 2025-01-01")
    tae("export bundle --out new.json")
    change = "At TAE, 2025 changes from Not compliant to Nothing due."
    assert change in region("import new.json --dry-run").stderr
    assert change in region("import new.json").stderr
    assert "2025 changes from Nothing due to Not compliant." in region("undo-import 2").stderr


def test_a_rule_pack_says_so_for_each_office(cli):
    cli("init --office SEW --office PQR --since 2025-01-01")
    cli("log tornado --office SEW --date 2025-02-03")
    added = cli("rules add", everyone_drills('cadence = "annual"')).stderr
    assert "At PQR, 2025 changes from no status to Not compliant." in added
    assert "At SEW, 2025 changes from no status to Compliant" in added
    assert (
        "At PQR, 2025 changes from Not compliant to no status." in cli("rules remove west").stderr
    )


def test_restoring_a_backup_says_so(compliant):
    compliant("db backup before.db")
    compliant("void DMX-1 --reason x")
    restored = compliant("db restore before.db").stderr
    assert "At DMX, 2025 changes from Not compliant to Compliant." in restored


class Commands:
    """Random commands of every kind that can reach into the past."""

    def __init__(self, cli, rng):
        self.cli, self.rng, self.region = cli, rng, CommandLine("region.db")
        self.region("init --office SEW --office PQR --office TAE")

    def day(self):
        return date(2024, 1, 1) + timedelta(self.rng.randrange(1080))

    def pack(self):
        cadence = self.rng.choice(["annual", "annual", "semi-annual"])
        return everyone_drills(f'cadence = "{cadence}"')

    def sheet(self, name):
        rows = [f"{self.day()},tornado,{name}" for _ in range(3)]
        return write(f"{self.rng.random()}.csv", "\n".join(["date,drill,people", *rows]))

    def bundle(self):
        send(self.cli, self.region)
        self.region(f"log tornado --office SEW --date {self.day()} --people Ana")
        self.region(f"office exempt SEW tornado --reason x --from {self.day()}", code=None)
        self.region(f"office unexempt SEW tornado --on {self.day()}", code=None)
        self.region("export bundle --office SEW --out back.json")
        return "back.json"

    def next(self):
        rng, day = self.rng, self.day()
        name, number = rng.choice(["Ana", "Ben", "Lee"]), rng.randrange(1, 5)
        choices = [
            *[lambda: f"log tornado --office SEW --date {day} --people {name}"] * 4,
            lambda: f"amend SEW-{number} --date {day} --reason x",
            lambda: f"void SEW-{number} --reason x",
            lambda: f"staff add {name} --office SEW",
            lambda: f"staff remove {name} --office SEW --on {day}",
            lambda: f"staff transfer {name} --office SEW --to PQR --on {day}",
            lambda: f"staff set {name} --office SEW --not-bound --on {day}",
            lambda: f"staff rename {name} {rng.choice(['Ana', 'Ben', 'Lee'])} --office SEW",
            lambda: f"staff match {name} Ana --office SEW",
            lambda: f"staff excuse {name} --office SEW --reason x --from {day}",
            lambda: f"staff unexcuse {name} --office SEW --on {day}",
            lambda: f"office exempt SEW tornado --reason x --from {day}",
            lambda: f"office unexempt SEW tornado --on {day}",
            lambda: f"office set SEW --since {rng.choice([2024, 2025])}-01-01",
            lambda: f"office set SEW --basis {rng.choice(['calendar', 'rolling'])}",
            lambda: f"rules add {self.pack()}",
            lambda: f"import {self.sheet(name)} --office SEW",
            lambda: f"import {self.bundle()}",
            lambda: f"undo-import {number}",
            lambda: f"db purge --before {min(day, date(2025, 12, 1))} --yes",
        ]
        return rng.choice(choices)()


def statuses(cli):
    return {
        (office["office"], year): LABELS[office["verdict"]]
        + (
            " (participation not tracked)"
            if office["verdict"] == "compliant" and office["participation_tracked"] is False
            else ""
        )
        for year in ("2024", "2025")
        for office in cli.json(f"report --period {year}")["offices"]
    }


@pytest.mark.parametrize("seed", range(8))
def test_any_command_says_exactly_which_statuses_it_changed(cli, seed):
    cli("init --office SEW --office PQR --since 2024-01-01")
    commands = Commands(cli, random.Random(seed))
    cli("rules add", commands.pack())
    cli("staff add Ana --office SEW")
    before, changes = statuses(cli), 0
    for _ in range(45):
        command = commands.next()
        warnings = cli(command, code=None).stderr
        assert "Usage:" not in warnings
        said = {
            (office, year): (old, new)
            for office, text in re.findall(r"Warning: At (\w+), (.*)", warnings)
            for year, old, new in re.findall(r"(\d{4}) changes from (.+?) to (.+?)\.", text)
        }
        after = statuses(cli)
        changed = {key: (before[key], after[key]) for key in after if before[key] != after[key]}
        assert said == changed, command
        before, changes = after, changes + len(changed)
    assert changes >= 3
