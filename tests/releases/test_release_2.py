"""What is particular to release 2: the things that only format 2 can save."""

import pytest

from tests.releases.recordings import folder, frozen, recorded
from tests.support import write

pytestmark = pytest.mark.usefixtures("clock")


def test_its_script_has_the_json_of_every_command_that_offers_json():
    script = [step["command"] for step in recorded(2, "script") if "json" in step]
    for path, command in recorded(2, "commands").items():
        if "--format" in command["options"]:
            assert any(step.startswith(f"{path} ") for step in script), path


def test_its_import_answers_are_remembered_until_they_are_forgotten():
    cli = frozen(2, "office")
    log = write("later.csv", recorded(2, "script-files")["unclear-later.csv"])
    cli("status")  # Upgrade the file first, since a refusal must not change it.
    cli.refuses("import --forget", log)
    cli("import", log)
    [drill] = [drill for drill in cli.drills() if drill["date"] == "2026-09-08"]
    assert (drill["elements"], drill["people"]) == (["flash-flood"], ["Ana Muñoz"])


def test_a_person_who_was_entered_in_two_databases_stays_one_person():
    cli = frozen(2, "region")
    cli("staff rename 'Ana Muñoz' 'Ana Ruiz' --office DMX")
    cli("import", folder(2) / "office.bundle.json")
    names = [person["name"] for person in cli.json("staff list --office DMX")["staff"]]
    assert names == ["Ana Ruiz", "Kira Desai", "Lee Park", "Sam Tran"]


def test_its_region_s_bundle_has_every_drill_and_person(cli):
    cli("init --office SEW")
    cli("import", folder(2) / "region.bundle.json")
    then = recorded(2, "region.expected")
    for command, rows, field in (
        ("history --all", "drills", "uid"),
        ("staff list --all", "staff", "name"),
    ):
        now = cli.json(command)[rows]
        assert {row[field] for row in now} == {row[field] for row in then[command][rows]}


def test_its_attachment_keeps_its_content(tmp_path):
    frozen(2, "office")("attachment get DMX-F1 --out copy.txt")
    assert (tmp_path / "copy.txt").read_text("utf-8") == recorded(2, "script-files")["sheet.txt"]


def test_the_upgrade_says_once_that_results_may_change():
    cli = frozen(2, "office")
    assert "results may change, even for ended periods" in cli("status").stderr
    assert cli("status").stderr == ""
