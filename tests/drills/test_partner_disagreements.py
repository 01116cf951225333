"""When one office's record of a backup contradicts its partner's, both are told."""

import pytest

from tests.support import CommandLine, flat, send, write
from tests.web.visitor import fields, said

LOG = "log service-backup --date 2026-03-02"
STILL_COUNTS = "OAX's record OAX-1 still counts"
HEADING = "The partner's record differs"
SHEET = "Date,Drill,Type,Partner\n{},service-backup,{},OAX\n2026-01-05,flood,,\n"
CORRECTIONS = {
    "amend DMX-1 --type real-event": "DMX recorded it as a real event",
    "void DMX-1": "DMX voided its own record of it",
    "amend DMX-1 --office TAE": "DMX voided its own record of it",
    "amend DMX-1 flood": "DMX no longer lists this backup",
    "amend DMX-1 --partner TAE": "DMX now names another partner",
    "amend DMX-1 --date 2026-03-06": "DMX now dates it 2026-03-06",
    "amend DMX-1 --date 2016-03-02": "DMX now dates it 2016-03-02",
}


@pytest.fixture
def offices(cli):
    cli("init --office DMX --office OAX --office TAE --since 2025-01-01")
    return cli


@pytest.fixture
def pair(offices):
    """DMX-1 and OAX-1 are the two sides of one backup drill."""
    offices(f"{LOG} --office DMX --partner OAX --people 'Secret Name' --notes 'Secret note'")
    offices("log --plan DMX-1 --office OAX --people 'Hidden Name' --notes 'Hidden note'")
    return offices


def told(cli, options="--office OAX"):
    """What `status` says about disagreements."""
    return flat(cli(f"status {options}").stdout).partition(HEADING)[2]


def warned(cli, command):
    return flat(cli(command).stderr)


@pytest.mark.parametrize(("correction", "says"), CORRECTIONS.items())
def test_both_offices_are_told_of_a_correction(pair, correction, says):
    before = pair.json("show OAX-1")
    warning = warned(pair, f"{correction} --reason 'Secret reason'")
    assert STILL_COUNTS in warning
    assert "Hidden" not in warning
    for command in ("status --office OAX", "show OAX-1", "remind --office OAX"):
        text = flat(pair(command).stdout)
        assert says in text
        assert ("Secret" in text, "TAE" in text) == (False, False)
    assert pair.json("show OAX-1") == before
    assert pair.item("service-backup", "--office OAX")["status"] == "complete"
    assert told(pair, "--office DMX") == told(pair, "--office OAX --as-of 2026-03-01") == ""


@pytest.mark.parametrize(("correction", "says"), CORRECTIONS.items())
def test_a_partner_in_another_database_must_be_told_by_hand(cli, correction, says):
    cli("init --office DMX --office TAE --since 2015-01-01")
    cli(f"{LOG} --office DMX --partner OAX")
    assert f"Tell OAX that {says}" in warned(cli, f"{correction} --reason x")


def test_only_the_change_itself_says_to_tell_a_partner_in_another_database(dmx):
    dmx(f"{LOG} --partner OAX")
    assert "Tell OAX" not in warned(dmx, "amend DMX-1 --notes Fine --reason x")
    assert "Tell OAX" in warned(dmx, "amend DMX-1 --type real-event --reason x")
    assert "Tell OAX" not in warned(dmx, "amend DMX-1 --notes Real --reason x")


@pytest.mark.parametrize(
    "change", ["--date 2026-03-05", "--notes New", "--partner ''", "flood service-backup"]
)
def test_a_change_that_leaves_it_the_same_drill_tells_no_one(pair, change):
    assert "OAX-1" not in warned(pair, f"amend DMX-1 {change} --reason x")
    assert told(pair) == ""


def test_voiding_a_duplicate_is_no_contradiction_until_the_last_record_goes(pair):
    pair("log service-backup --date 2026-03-03 --office DMX --partner OAX")
    assert ("OAX-1" in warned(pair, "void DMX-1 --reason duplicate"), told(pair)) == (False, "")
    assert STILL_COUNTS in warned(pair, "void DMX-2 --reason x")
    assert "OAX-1" in told(pair)


def test_a_drill_on_a_nearby_day_does_not_hide_a_real_event(pair):
    for office, partner in (("DMX", "OAX"), ("OAX", "DMX")):
        pair(f"log service-backup --date 2026-03-04 --office {office} --partner {partner}")
    pair("amend DMX-1 --type real-event --reason x")
    assert ("OAX-1" in told(pair), "OAX-2" in told(pair)) == (True, False)


@pytest.mark.parametrize("real_event_first", [True, False])
def test_it_was_entered_as_a_real_event_in_the_first_place(offices, real_event_first):
    real = f"{LOG} --office DMX --partner OAX --type real-event"
    drill = f"{LOG} --office OAX --partner DMX"
    offices(real if real_event_first else drill)
    assert told(offices) == ""
    assert "OAX-1" in warned(offices, drill if real_event_first else real)
    assert "DMX recorded it as a real event" in told(offices)
    offices("void DMX-1 --reason 'There was no such event'")
    assert told(offices) == ""


@pytest.mark.parametrize(("dmx", "oax"), [("--partner OAX", ""), ("", "--partner DMX")])
@pytest.mark.parametrize("correction", ["--type real-event", "--date 2026-07-07"])
def test_one_of_the_two_records_may_name_no_partner(offices, dmx, oax, correction):
    offices(f"{LOG} --office DMX {dmx}")
    offices(f"{LOG} --office OAX {oax}")
    offices(f"{LOG} --office TAE")
    assert STILL_COUNTS in warned(offices, f"amend DMX-1 {correction} --reason x")
    assert ("OAX-1" in told(offices), told(offices, "--office TAE")) == (True, "")


def test_a_backup_with_a_third_office_is_another_backup(offices):
    offices(f"{LOG} --office OAX --partner DMX")
    assert "OAX" not in warned(offices, f"{LOG} --office DMX --partner TAE --type real-event")
    assert told(offices) == ""


@pytest.mark.parametrize(
    ("row", "says"),
    [
        (None, "voided"),
        (("2026-03-02", "real event"), "real event"),
        (("2026-08-08", "operational"), "voided"),
    ],
    ids=["undo", "real event", "new date"],
)
def test_a_changed_or_undone_sheet_tells_both(offices, row, says):
    offices("import --office DMX", write("log.csv", SHEET.format("2026-03-02", "operational")))
    offices(f"{LOG} --office OAX --partner DMX")
    if row:
        write("log.csv", SHEET.format(*row))
    command = "import log.csv --office DMX --apply-changes" if row else "undo-import"
    assert STILL_COUNTS in warned(offices, command)
    assert says in told(offices)


@pytest.mark.parametrize("correction", ["--type real-event", "--date 2026-07-07"])
def test_a_correction_in_a_bundle_tells_both_even_after_an_unknowing_amendment(pair, correction):
    office = CommandLine("office.db")
    office("init --office DMX --since 2025-01-01")
    send(pair, office, options="--office DMX")
    office(f"amend DMX-1 {correction} --reason x")
    pair("amend OAX-1 --notes 'Added before the bundle came' --reason x")
    assert STILL_COUNTS in flat(send(office, pair).stderr)
    assert "OAX-1" in told(pair)
    pair("undo-import")
    assert told(pair) == ""


@pytest.mark.parametrize(
    "answer",
    ["void OAX-1", "amend OAX-1 --type real-event", "amend DMX-1 --type operational"],
)
def test_it_clears_when_either_office_corrects_its_record(pair, answer):
    pair("amend DMX-1 --type real-event --reason x")
    assert warned(pair, f"{answer} --reason x").count("counts") == 0
    assert told(pair) == told(pair, "--office DMX") == ""


@pytest.mark.parametrize("change", ["", "--notes 'We checked'"])
def test_an_office_says_that_its_own_record_is_right(pair, change):
    pair("amend DMX-1 --type real-event --reason x")
    assert "OAX-1 is now confirmed" in warned(
        pair, f"amend OAX-1 {change} --reason 'Ours is right'"
    )
    assert "Confirmed despite the partner's record: yes" in pair("show OAX-1").stdout
    assert "change nothing" in pair.refuses("amend OAX-1 --reason Again")
    pair("amend DMX-1 --notes More --reason x")
    region = CommandLine("region.db")
    region("init --office SEW")
    send(pair, region)
    assert told(pair) == told(region) == ""
    pair("void DMX-1 --reason 'Nothing happened at all'")
    assert "voided" in told(pair)


def test_the_digest_has_it_once(pair, clock):
    pair("amend DMX-1 --type real-event --reason x")
    assert HEADING in pair("remind --office OAX").stdout
    pair("amend DMX-1 --notes More --reason x")
    clock.move_to("2026-12-29")
    assert HEADING not in pair("remind --office OAX").stdout


def test_the_partner_sees_it_on_home_and_settles_it_on_the_drill_s_page(clock, site, visit):
    site(f"{LOG} --office DMX --partner OAX --people 'Lee Park'")
    site("log --plan DMX-2 --office OAX")
    amend = "/offices/DMX/drills/2/amend"
    manager, neighbor = visit("manager"), visit("neighbor")
    form = fields(manager.page(amend)) | {"type": "real-event", "reason": "Secret"}
    assert STILL_COUNTS in said(manager.send(amend, **form))

    says, drill = "DMX recorded it as a real event", "/offices/OAX/drills/1"
    [line] = [li for li in neighbor.page("/offices/OAX").select(".to-do li") if says in li.text]
    assert line.a["href"] == drill
    assert says in said(neighbor.page(drill))
    form = fields(neighbor.page(f"{drill}/amend")) | {"reason": "Ours is right"}
    assert "is now confirmed" in said(neighbor.send(f"{drill}/amend", **form))
    assert says not in neighbor.page("/offices/OAX").text + neighbor.page(drill).text
