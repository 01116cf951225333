"""What debriefs and timelines refuse or leave out."""

import pytest

from tests.support import write


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("debrief DMX-9 --went-well Calls", "DMX-9"),
        ("timeline add DMX-P9 10:00 'First report'", "DMX-P9"),
        ("timeline add DMX-1 10:00 'First report'", "DMX-1"),
    ],
)
def test_a_debrief_needs_a_drill_and_a_timeline_needs_a_scheduled_one(dmx, command, named):
    dmx("log flood")
    assert named in dmx.refuses(command)


def test_no_action_comes_of_a_drill_that_has_not_been_held(dmx):
    dmx("plan add flood --date 2026-12-28")
    dmx.refuses("debrief DMX-P1 --objectives Calls --action 'Fix the radio'")


def test_a_debrief_leaves_out_real_events_and_void_completions(dmx):
    dmx("plan add flood --date 2026-12-01 --until 2026-12-30 --people 'Ana Cho; Lee Park'")
    dmx("log --plan DMX-P1 --people 'Ana Cho'")
    dmx("log --plan DMX-P1 --people 'Lee Park'")
    dmx("void DMX-2 --reason 'Wrong person'")
    dmx("log flood --type real-event --people 'Lee Park'")
    assert dmx.json("debrief DMX-P1")["drills"] == ["DMX-1"]


def test_a_canceled_drill_leaves_no_lesson_for_the_next(dmx):
    dmx("plan add flood --date 2026-12-01 --until 2026-12-30")
    dmx("debrief DMX-P1 --improve 'Call the county first'")
    dmx("plan add flood --date 2027-02-01")
    assert dmx.json("plan show DMX-P2")["lessons"]
    dmx("plan cancel DMX-P1")
    assert dmx.json("plan show DMX-P2")["lessons"] == []


def test_a_copy_of_a_drill_leaves_out_the_events_that_were_removed(dmx):
    dmx("plan add flood --date 2026-12-28")
    dmx("timeline add DMX-P1 10:00 'First report'")
    dmx("timeline add DMX-P1 10:30 'Levee fails'")
    dmx("timeline remove DMX-E1")
    dmx("plan add --like DMX-P1 --date 2027-02-01")
    assert len(dmx.json("timeline show DMX-P2")["events"]) == 1


def test_a_backup_message_needs_a_partner_that_is_an_office(tae):
    assert "--partner" in tae.refuses("message start --partner AFWA")


def test_confirming_a_checklist_item_twice_in_a_day_stores_it_once(tae):
    tae("office readiness TAE --confirm 1")
    before = tae.database.read_bytes()
    tae("office readiness TAE --confirm 1")
    assert tae.database.read_bytes() == before


def test_a_new_backup_table_does_not_reuse_the_id_of_an_earlier_one(dmx):
    for backup in ("ICT", "TOP"):
        dmx("region backups CR", write("table.csv", f"Office,Primary\nDMX,{backup}\n"))
    dmx("rules remove backups-cr-2")
    assert dmx.json("office show DMX")["backups"]["primary"] == ["ICT"]


def test_a_purged_drill_leaves_no_lesson_for_the_next(dmx):
    dmx("log flood --date 2025-02-03")
    dmx("action add DMX-1 'Fix the radio'")
    dmx("plan add flood --date 2027-02-01")
    assert "DMX-A1" in dmx("plan show DMX-P1").stdout
    dmx("db purge --before 2025-06-01 --yes")
    assert "DMX-A1" not in dmx("plan show DMX-P1").stdout
