from datetime import date, timedelta
from pathlib import Path

from tests.support import events_in, write


def test_a_day_has_one_all_day_event_that_lists_its_elements(cli):
    cli("init --office DMX")
    events = {event.dtstart.value: event for event in cli.events().values()}
    assert sorted(map(str, events)) == [
        "2026-02-15",
        "2026-03-01",
        "2026-10-18",
        "2026-11-01",
        "2026-12-01",
        "2026-12-31",
    ]
    due = events[date(2026, 12, 31)]
    assert due.dtend.value == date(2027, 1, 1)
    assert due.description.value.count("\n- ") == 20
    assert all(alarm.trigger.value < timedelta(0) for alarm in due.valarm_list)
    assert "Heads-up, due Dec 31" in events[date(2026, 12, 1)].summary.value


def test_what_is_overdue_follows_today(tae, clock):
    [(uid, event)] = tae.events().items()
    assert (event.dtstart.value, event.summary.value) == (
        date(2026, 12, 20),
        "TAE drills. OVERDUE: Service Backup",
    )
    clock.tick(timedelta(days=1))
    assert (tae.events()[uid].dtstart.value, tae.events()[uid].sequence.value) == (
        date(2026, 12, 21),
        "1",
    )


def test_uids_are_stable_and_distinct_and_only_a_change_raises_the_sequence(cli, clock):
    cli("init --office DMX --office OAX")
    before, content = cli.events("--office DMX"), Path("feed.ics").read_bytes()
    clock.tick(3600)
    cli.events("--office DMX")
    assert Path("feed.ics").read_bytes() == content
    assert before.keys().isdisjoint(cli.events("--office OAX"))
    cli("log hazmat --office DMX")
    after = cli.events("--office DMX")
    assert {uid[:10] for uid in before if after[uid].sequence.value == "1"} == {
        "2026-12-01",
        "2026-12-31",
    }


def test_an_office_with_nothing_due_still_has_a_valid_calendar(cli):
    cli("init --office SEW")
    assert [event.summary.value for event in cli.events().values()] == [
        "SEW drills: nothing is due"
    ]


def test_a_calendar_contains_no_name_or_free_text(dmx):
    dmx("plan add flood --date 2027-01-05 --people 'Lee Zzyzx' --notes Zzyzx")
    dmx("log tornado --people 'Lee Zzyzx'")
    dmx("office exempt DMX hazmat --reason Zzyzx")
    assert not any("Zzyzx" in event.serialize() for event in dmx.events().values())


def test_a_pack_s_text_stays_text(dmx):
    pack = 'id = "x"\ntitle = "x"\ndirective = "x"\n[[element]]\nid = "odd"\ngroup = "x"\n'
    dmx("rules add", write("x.toml", pack + r'name = "C:\\Notes; a\u0007\r\nEND:VEVENT"'))
    dmx("plan add odd --date 2027-01-05")
    [summary] = [e.summary.value for e in dmx.events().values() if "Notes" in e.summary.value]
    assert summary.replace("\u200b", "") == "DMX drill: C:\\Notes; a\ufffd\nEND:VEVENT"


def test_a_folder_gets_a_file_for_each_office_and_region(cli):
    cli("init --office DMX --office OAX --office TAE")
    cli("export ics --out site/")
    files = {
        path.stem: events_in(path.read_text("utf-8")).keys() for path in Path("site").iterdir()
    }
    assert sorted(files) == ["CR", "DMX", "OAX", "SR", "TAE"]
    assert files["CR"] == files["DMX"] | files["OAX"]
