"""Moving a person to another office, by command or by importing a staff list."""

import re
import shlex

import pytest

from drilltrack.cli.plumbing import questions
from tests.support import PASSWORD, CommandLine, flat, guesses, send, write

TRANSFER = "staff transfer 'Lee Park' --to OAX"


@pytest.fixture
def two(cli):
    cli("init --office DMX --office OAX --since 2025-01-01")
    cli("staff add 'Lee Park' --office DMX --email lee@example.gov --position Forecaster")
    cli("log tornado flood --office DMX --date 2026-03-03 --people 'Lee Park'")
    return cli


def tenures(cli):
    staff = cli.json("staff list --all")["staff"]
    return [(each["office"], each["joined"], each["left"]) for each in staff]


def needs(cli, office, day="2026-12-20"):
    return {
        gap["element"] for gap in cli.json(f"staff gaps --office {office} --as-of {day}")["gaps"]
    }


def suggested(result):
    """The commands that a result suggests, without the program's name."""
    return re.findall(r"`drilltrack (.*?)`", result if isinstance(result, str) else result.output)


def test_they_leave_and_join_on_one_day_with_their_details_and_no_credit(two):
    two("staff set 'Lee Park' --office DMX --position Hydrologist --on 2026-06-01")
    two("staff set 'Lee Park' --office DMX --position Manager --on 2026-12-01")
    two("staff excuse 'Lee Park' --office DMX --reason Leave --from 2026-10-01")
    moved = two.json(f"{TRANSFER} --on 2026-11-01")
    assert (moved["id"], moved["from"], moved["excusals"]) == ("OAX-R1", "DMX", [])
    assert (moved["email"], moved["position"]) == ("lee@example.gov", "Hydrologist")
    assert {"element": "flood", "date": "2026-03-03", "until": "2026-12-31"} in moved["completed"]
    assert tenures(two) == [("DMX", "2025-01-01", "2026-11-01"), ("OAX", "2026-11-01", None)]
    assert "flood" in needs(two, "OAX")
    assert needs(two, "DMX") == needs(two, "OAX", "2026-10-31") == set()
    assert two.item("flood", "--office OAX")["status"] != "complete"
    assert two.item("flood", "--office DMX")["status"] == "complete"


def test_someone_who_need_not_drill_still_need_not(two):
    two("staff set 'Lee Park' --office DMX --not-bound --on 2026-06-01")
    assert two.json(TRANSFER)["bound"] is False


def test_the_printed_offer_can_be_run_later(two):
    [offer] = suggested(two(TRANSFER))
    assert suggested(two.refuses(TRANSFER)) == [offer]
    for _ in range(2):
        assert "Completed at DMX on Mar 3, 2026" in flat(two(offer).stdout)
    [lee] = two.json("staff list --office OAX")["staff"]
    assert len(lee["excusals"]) == 1
    assert len(tenures(two)) == 2
    assert {"flood", "tornado"}.isdisjoint(needs(two, "OAX"))
    assert {"flood", "tornado"} <= needs(two, "OAX", "2027-01-01")


@pytest.mark.parametrize(
    ("basis", "until"), [("calendar", ["2026-12-31"]), ("fiscal", []), ("rolling", ["2027-03-03"])]
)
def test_the_excusal_lasts_as_long_as_the_new_office_would_count_the_drill(two, basis, until):
    two(f"office set OAX --basis {basis}")
    excusals = two.json(f"{TRANSFER} --on 2026-11-01 --excuse")["excusals"]
    assert [(each["start"], each["until"]) for each in excusals] == [
        ("2026-11-01", d) for d in until
    ]


def test_the_excusal_does_not_waive_a_rule_that_takes_over_later(two):
    pack = """
        id = "more"
        title = "More often"
        directive = "A supplement"
        [[rule]]
        elements = ["flood"]
        section = "1"
        cadence = "semi-annual"
        level = "required"
        everyone = true
        in_force_from = 2026-07-01
    """
    two("rules add", write("more.toml", pack))
    excusals = two.json(f"{TRANSFER} --on 2026-05-01 --excuse")["excusals"]
    assert [(each["elements"], each["until"]) for each in excusals] == [
        (["flood"], "2026-06-30"),
        (["tornado"], "2026-12-31"),
    ]


def test_only_their_own_counting_drills_of_the_period_are_excused(two):
    for drill in (
        "hazmat --date 2025-12-31 --people 'Lee Park'",
        "hazmat --date 2026-04-01 --people 'Pat Guest'",
        "hazmat --date 2026-04-02 --people 'Lee Park' --type real-event",
        "hazmat --date 2026-04-03 --people 'Lee Park'",
        "hazmat --date 2026-11-02 --people 'Lee Park'",
        "flood --date 2026-05-05 --people 'Lee Park'",
    ):
        two(f"log --office DMX {drill}")
    two("void DMX-5 --reason mistake")
    excusals = two.json(f"{TRANSFER} --on 2026-11-01 --excuse")["excusals"]
    assert [(each["elements"], each["reason"]) for each in excusals] == [
        (["tornado"], "Completed at DMX on Mar 3, 2026"),
        (["flood"], "Completed at DMX on May 5, 2026"),
    ]


def test_nothing_is_excused_at_an_office_whose_rules_do_not_apply_to_everyone(two):
    two("init --office TAE --since 2025-01-01")
    assert "completed nothing" in two("staff transfer 'Lee Park' --to TAE --excuse").stdout
    assert two.json("staff list --office TAE")["staff"][0]["excusals"] == []


def test_someone_who_transfers_back_is_the_same_person_even_with_a_new_name(two):
    two("staff excuse 'Lee Park' --office DMX --reason Leave --from 2026-04-01")
    two(f"{TRANSFER} --on 2026-05-01")
    two("staff rename 'Lee Park' 'Lee Novak' --office OAX")
    two("staff transfer 'Lee Novak' --to DMX --on 2026-09-01")
    remaining = two.json("staff gaps --office DMX")["gaps"]
    assert {gap["person"] for gap in remaining} == {"Lee Novak"}
    assert {"flood", "hazmat"} & needs(two, "DMX") == {"hazmat"}
    assert "is OK" in two("db check").stdout


def test_a_transfer_can_be_taken_back_on_the_same_day(two):
    two(TRANSFER)
    two("staff transfer 'Lee Park' --to DMX")
    assert [each["office"] for each in two.json("staff list")["staff"]] == ["DMX"]
    assert "flood" not in needs(two, "DMX")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("'Lee Park' --to DMX", "the same office"),
        ("'Lee Park' --to Nowhere", "not a known office"),
        ("'Lee Park' --to TAE", "staff remove"),
        ("'Lee Park' --to OAX --on 2024-12-31", "joined DMX on 2025-01-01"),
        ("'Lee Park' --to OAX --on someday", "someday"),
        ("'Lee Parks' --to OAX", "not on any office's staff list"),
        ("'Lee Parks' --to OAX --office DMX", "Did you mean"),
        ("'Ana Cho' --to OAX", "as of 2026-05-01"),
    ],
)
def test_refusals(two, command, cause):
    two("staff add 'Ana Cho' --office DMX")
    two("staff remove 'Ana Cho' --office DMX --on 2026-05-01")
    assert cause in two.refuses(f"staff transfer {command}")


def test_an_office_with_its_own_database_is_told_to_remove_them(dmx):
    dmx("staff add 'Lee Park'")
    [removal] = suggested(dmx.refuses(TRANSFER))
    dmx(removal)
    assert tenures(dmx) == [("DMX", "2025-01-01", "2026-12-20")]


@pytest.mark.parametrize("email", ["", "--email other@example.gov"])
def test_a_namesake_at_the_new_office_must_be_confirmed(two, email):
    two(f"staff add 'Lee Park' --office OAX {email}")
    assert "--namesake" in two.refuses(TRANSFER)
    [offer] = suggested(two(f"{TRANSFER} --namesake").stdout)
    two(offer)
    staff = two.json("staff list --office OAX")["staff"]
    assert {each["id"]: len(each["excusals"]) for each in staff} == {"OAX-R1": 0, "OAX-R2": 1}


@pytest.mark.parametrize("again", ["--excuse", "--excuse --namesake"])
def test_the_offer_finds_a_confirmed_namesake_who_has_no_address(two, again):
    two("staff set 'Lee Park' --office DMX --email ''")
    two("staff add 'Lee Park' --office OAX")
    two(f"{TRANSFER} --namesake")
    assert two.json(f"{TRANSFER} {again}")["id"] == "OAX-R2"


def test_it_does_not_guess_between_two_former_staff_with_their_name(two):
    for number in (1, 2):
        two("staff add 'Lee Park' --office OAX --namesake")
        two(f"staff remove OAX-R{number} --office OAX --on 2025-06-01")
    assert "More than one person" in two.refuses(TRANSFER)
    two("staff set OAX-R2 --office OAX --email lee@example.gov")
    assert "same person who left" in two(TRANSFER).stderr


def test_a_name_at_two_other_offices_needs_the_office(two):
    two("init --office FSD")
    two("staff add 'Lee Park' --office FSD")
    assert "DMX and FSD" in two.refuses(TRANSFER)
    assert two.json(f"{TRANSFER} --office FSD")["from"] == "FSD"


def test_it_warns_about_an_account_and_a_leaving_date_that_it_replaces(two):
    two(
        "user add lee --role staff --office DMX --person 'Lee Park' --password-stdin",
        input=PASSWORD,
    )
    two("staff remove 'Lee Park' --office DMX --on 2027-06-01")
    warnings = two(TRANSFER).stderr
    assert 'The account "lee" still opens DMX' in warnings
    assert "was to leave DMX on 2027-06-01" in warnings


def test_each_office_s_half_travels_in_its_own_bundle(two):
    two(f"{TRANSFER} --excuse")
    oax = CommandLine("oax.db")
    oax("init --office OAX --since 2025-01-01")
    send(two, oax, options="--office OAX")
    assert tenures(oax) == [("OAX", "2026-12-20", None)]
    assert needs(oax, "OAX") == needs(two, "OAX")


@pytest.mark.parametrize("joined", ["", "--from 2026-11-01"])
def test_adding_someone_from_another_office_warns_with_steps_that_work(two, joined):
    added = two(f"staff add 'Lee Park' --office OAX {joined}")
    assert "also on DMX's staff list" in added.stderr
    for step in suggested(added):
        two(step.replace("DATE", "2026-11-01"))
    assert tenures(two) == [("DMX", "2025-01-01", "2026-11-01"), ("OAX", "2026-11-01", None)]


def test_adding_a_namesake_with_another_address_does_not_warn(two):
    assert two("staff add 'Lee Park' --office OAX --email other@example.gov").stderr == ""


@pytest.mark.parametrize(
    ("rows", "day"),
    [
        ("Name\nLee Park", "2026-12-20"),
        ("Name,Joined\nLee Park,2026-11-01", "2026-11-01"),
        ("Name,Email\nLee Novak,LEE@example.gov", "2026-12-20"),
    ],
)
def test_a_staff_list_asks_whether_a_known_person_moved(two, rows, day):
    command = f"staff import {write('oax.csv', rows)} --office OAX"
    refusal = two.refuses(command)
    assert f"Did they move to OAX on {day}?" in refusal
    [offer] = suggested(two(command, *guesses(refusal)))
    two(offer)
    assert two.json(command) == {"added": 0, "changed": 0, "unchanged": 1}
    assert tenures(two) == [("DMX", "2025-01-01", day), ("OAX", day, None)]
    [lee] = two.json("staff list --office OAX")["staff"]
    assert (lee["email"].lower(), lee["position"]) == ("lee@example.gov", "Forecaster")
    assert "flood" not in needs(two, "OAX")


def test_someone_who_did_not_move_stays_and_is_not_asked_about_again(two, monkeypatch):
    command = "staff import --office OAX " + write("oax.csv", "Name\nLee Park")
    with monkeypatch.context() as at_a_terminal:
        at_a_terminal.setattr(questions, "can_ask", lambda: True)
        assert "Choose from: moved, not-moved" in two(command, input="no\nnot-moved\n").stderr
    assert two(f"{command} --forget").stderr == ""
    assert tenures(two) == [("DMX", "2025-01-01", None), ("OAX", "2025-01-01", None)]


@pytest.mark.parametrize(
    "rows",
    [
        "Name,Office,Email\nLee Park,OAX,other@example.gov",
        "Name,Office\nLee Park,OAX\nLee Park,DMX",
        "Name,Office\nAna Cho,DMX\nAna Cho,OAX",
        "Name,Office,Joined,Left\nLee Park,OAX,2020-01-01,2024-12-01",
    ],
)
def test_a_staff_list_does_not_ask_when_it_is_clear(two, rows):
    assert two("staff import", write("staff.csv", rows)).stderr == ""
    assert ("DMX", "2025-01-01", None) in tenures(two)


def test_a_staff_list_does_not_ask_about_someone_who_has_left(two):
    two("staff remove 'Lee Park' --office DMX --on 2026-05-01")
    two("staff import --office OAX", write("oax.csv", "Name\nLee Park"))


def test_a_move_before_they_joined_is_not_the_guess_and_is_refused(two):
    command = "staff import --office OAX " + write("oax.csv", "Name,Joined\nLee Park,2020-01-01")
    flags = shlex.join(guesses(two.refuses(command)))
    assert "=not-moved" in flags
    assert "joined DMX on 2025-01-01" in two.refuses(f"{command} {flags.replace('not-', '')}")


def test_the_old_office_s_list_moves_them_back_only_with_a_new_date(two):
    two(f"{TRANSFER} --on 2026-05-01")
    old_copy = two("staff import --office DMX", write("dmx.csv", "Name\nLee Park"))
    assert "not added back" in old_copy.stderr
    assert len(tenures(two)) == 2
    command = "staff import --office DMX " + write("dmx.csv", "Name,Joined\nLee Park,2026-09-01")
    two(command, *guesses(two.refuses(command)))
    assert tenures(two)[1:] == [("DMX", "2026-09-01", None), ("OAX", "2026-05-01", "2026-09-01")]
    assert "flood" not in needs(two, "DMX")
