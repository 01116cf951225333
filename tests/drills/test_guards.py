"""What the log, its actions and its attachments refuse or leave alone."""

from pathlib import Path

import pytest

from tests.support import CommandLine, write


@pytest.mark.parametrize(
    "command",
    [
        "void DMX-1 --reason Again",
        "amend DMX-1 --notes Late --reason Typo",
        "action add DMX-1 'Fix the radio'",
        "debrief DMX-1 --went-well Calls",
    ],
)
def test_a_void_drill_takes_no_more_changes(dmx, command):
    dmx("log flood")
    dmx("void DMX-1 --reason Duplicate")
    assert "DMX-1" in dmx.refuses(command)


def test_an_action_is_not_finished_in_the_future_or_twice(dmx):
    dmx("log flood --date 2026-12-01")
    dmx("action add DMX-1 'Fix the radio'")
    assert "2026-12-21" in dmx.refuses("action done DMX-A1 --on 2026-12-21")
    dmx("action done DMX-A1 --on 2026-12-10")
    assert "DMX-A1" in dmx.refuses("action done DMX-A1")


def test_a_removed_attachment_cannot_be_fetched(dmx):
    dmx("log flood --attach", write("notes.txt", "Calls went well"))
    dmx("attachment remove DMX-F1 --reason 'Wrong file'")
    assert "DMX-F1" in dmx.refuses("attachment get DMX-F1 --out copy.txt")
    assert not Path("copy.txt").exists()


def test_a_damaged_attachment_cannot_be_fetched(dmx):
    dmx("log flood --attach", write("notes.txt", "Calls went well"))
    dmx.database.write_bytes(
        dmx.database.read_bytes().replace(b"Calls went well", b"Calls went awry")
    )
    assert "DMX-F1" in dmx.refuses("attachment get DMX-F1 --out copy.txt")
    assert not Path("copy.txt").exists()


def test_only_a_guest_can_be_matched_to_someone_on_the_staff_list(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff add 'Lee Park'")
    dmx("log flood --people 'Lee Park'")
    assert "Lee Park" in dmx.refuses("staff match 'Lee Park' 'Ana Cho'")


@pytest.mark.parametrize(
    "command",
    [
        "amend DMX-1 --notes Late --reason ' '",
        "void DMX-1 --reason ' '",
        "attachment remove DMX-F1 --reason ' '",
        "action add DMX-1 ' '",
        "timeline add DMX-P1 10:00 ' '",
        "plan close DMX-P1 --reason ' '",
        "office exempt DMX flood --reason ' '",
        "staff excuse 'Ana Cho' --reason ' '",
    ],
)
def test_a_reason_or_a_text_that_is_required_cannot_be_blank(dmx, command):
    dmx("staff add 'Ana Cho'")
    dmx("log flood --attach", write("notes.txt", "Calls went well"))
    dmx("plan add tornado --date 2026-12-28")
    dmx.refuses(command)


def test_a_drill_cannot_be_logged_in_the_future_or_moved_there(dmx):
    dmx.refuses("log flood --date 2026-12-21")
    dmx("log flood")
    dmx.refuses("amend DMX-1 --date 2026-12-21 --reason Typo")


def test_a_file_that_is_attached_twice_is_kept_once(dmx):
    dmx("log flood --attach", write("notes.txt", "Calls went well"))
    dmx("amend DMX-1 --notes Late --reason Typo --attach notes.txt")
    assert len(dmx.json("show DMX-1")["attachments"]) == 1


def test_an_attachment_from_a_bundle_is_saved_in_the_current_folder(dmx, monkeypatch):
    dmx("log flood --attach", write("notes.txt", "Calls went well"))
    dmx("export bundle --out bundle.json")
    bundle = Path("bundle.json").read_text("utf-8").replace("notes.txt", "../moved.txt")
    region = CommandLine("region.db")
    region("init --office OAX")
    region("import", write("bundle.json", bundle))
    Path("inner").mkdir()
    monkeypatch.chdir("inner")
    region("attachment get DMX-F1")
    assert [path.name for path in Path().iterdir()] == ["moved.txt"]


def test_an_attachment_is_not_stored_as_a_hidden_file(dmx):
    dmx("log flood --attach", write(".notes", "Calls went well"))
    assert [file["name"] for file in dmx.json("show DMX-1")["attachments"]] == ["notes"]


def test_an_earlier_day_s_actions_leave_out_those_of_later_drills(dmx):
    dmx("log flood --date 2026-03-02")
    dmx("action add DMX-1 'Fix the radio'")
    assert dmx.json("action list --as-of 2026-03-01")["actions"] == []
    dmx("report --period 2025 --out report.html")
    assert "Fix the radio" not in Path("report.html").read_text("utf-8")


def test_one_region_s_follow_ups_do_not_open_in_another(dmx):
    dmx("log service-backup")
    assert dmx.json("action list")["actions"] == []


def test_a_follow_up_that_no_longer_applies_is_not_shown_with_its_drill(tae):
    tae("log service-backup")
    assert tae.json("show TAE-1")["actions"]
    tae("amend TAE-1 tornado --reason 'Wrong element'")
    assert tae.json("show TAE-1")["actions"] == tae.json("debrief TAE-1")["actions"] == []


@pytest.mark.parametrize(
    "commands",
    [
        ["plan add service-backup --partner JAX --date today", "plan cancel TAE-P1"],
        ["plan add tornado --partner JAX --date today"],
    ],
    ids=["canceled", "not a backup"],
)
def test_a_partner_has_no_side_to_log_unless_a_backup_is_scheduled(tae, commands):
    for command in commands:
        tae(command)
    tae("init --office JAX")
    assert "TAE-P1" in tae.refuses("log tornado --plan TAE-P1 --office JAX")
