"""Clearing one cell of a shared drill: it asks first, and the rest still follows the drill."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from drilltrack.database.migrations import SCRIPTS, _statements
from tests.support import CommandLine, credited, flat, send, write
from tests.web.grid import Grid
from tests.web.visitor import fields, parsed

DAY, LATER = "2026-03-02", "2026-03-09"
BOTH = {"Ana Cho", "Lee Park"}
SHEET = f"Date,Drill,People\n{DAY},tornado; flood,Ana Cho; Lee Park\n2026-04-01,hazmat,Lee Park\n"


@pytest.fixture(autouse=True)
def fixed_day(clock):
    """Stop the clock before the database is made."""


@pytest.fixture
def manager(visit):
    return visit("manager")


@pytest.fixture
def split(site, manager):
    """DMX-2 is a drill of two elements, and DMX-3 is Ana's credit for the second."""
    log(site, "tornado flood")
    clear(manager, "Ana Cho, Tornado")
    assert credit(site) == {"tornado": {"Lee Park"}, "flood": BOTH}
    return site


def log(site, elements, people="Ana Cho; Lee Park"):
    site(f"log {elements} --office DMX --date {DAY} --people", people)


def press(manager, label):
    return Grid(manager).press(label, "clear")


def clear(manager, label):
    Grid(manager).save(label, "clear")


def agree(manager, question):
    return manager.post(question.main.form["action"], **fields(question))


def credit(cli, day=DAY, office="DMX"):
    return {key[2]: names for key, names in credited(cli).items() if key[:2] == (office, day)}


def is_held(cli, element):
    return (cli.item(element, "--office DMX")["last"] or "") >= "2026"


def test_voiding_the_drill_voids_the_credit_that_was_kept_from_it(split):
    said = flat(split("void DMX-2 --reason 'Never held'").stderr)
    assert "DMX-3 (the rest of Ana Cho's credit from DMX-2) is now void" in said
    assert credit(split) == {}
    assert not is_held(split, "flood")


def test_it_becomes_a_real_event_with_the_drill_and_comes_back_with_it(split):
    assert "is now a real event" in flat(split("amend DMX-2 --type real-event --reason x").stderr)
    assert not is_held(split, "flood")
    split("amend DMX-2 --type operational --reason x")
    assert split.item("flood", "--office DMX")["yet_to_drill"] == []


def test_it_takes_the_drill_s_new_date(split):
    assert "is now dated 2025-03-02" in flat(
        split("amend DMX-2 --date 2025-03-02 --reason x").stderr
    )
    assert (credit(split), credit(split, "2025-03-02")["flood"]) == ({}, BOTH)


def test_it_loses_an_element_with_the_drill_and_gains_no_new_one(site, manager):
    log(site, "tornado flood blizzard")
    clear(manager, "Ana Cho, Tornado")
    site("amend DMX-2 tornado flood hazmat --reason x")
    assert credit(site) == {"tornado": {"Lee Park"}, "hazmat": {"Lee Park"}, "flood": BOTH}
    site("amend DMX-2 tornado --reason x")
    assert credit(site) == {"tornado": {"Lee Park"}}
    site("amend DMX-2 tornado flood --reason x")
    assert credit(site)["flood"] == BOTH


def test_it_moves_to_another_office_with_the_drill_and_follows_it_there(split):
    split("staff add 'Ana Cho' --office OAX --from 2025-01-01")
    assert "OAX-2" in split("amend DMX-2 --office OAX --date 2026-03-03 --reason x").stderr
    assert credit(split) == {}
    assert credit(split, "2026-03-03", "OAX") == {"tornado": {"Lee Park"}, "flood": BOTH}
    assert split.item("flood", "--office OAX")["yet_to_drill"] == []
    split("void OAX-1 --reason x")
    assert split.drills("--office OAX") == []


def test_naming_the_person_again_replaces_it(split):
    split("amend DMX-2 --people 'Ana Cho; Lee Park' --reason 'Cleared by mistake'")
    assert credit(split) == {"tornado": BOTH, "flood": BOTH}
    split("amend DMX-2 --people 'Lee Park' --reason 'She was away after all'")
    assert credit(split)["flood"] == {"Lee Park"}


@pytest.mark.parametrize("how", ["void", "clear"])
def test_once_removed_by_itself_it_stays_removed(split, manager, how):
    if how == "void":
        split("void DMX-3 --reason x")
    else:
        clear(manager, "Ana Cho, Flood")
    split("amend DMX-2 --date 2026-03-03 --reason x")
    assert credit(split, "2026-03-03")["flood"] == {"Lee Park"}


def test_a_note_keeps_it_with_the_drill_and_its_own_date_parts_it(split):
    assert "no longer" not in split("amend DMX-3 --notes 'By phone' --reason x").stderr
    split("amend DMX-2 --date 2026-03-03 --reason x")
    assert split.json("show DMX-3")["date"] == "2026-03-03"
    assert "no longer follows" in flat(split("amend DMX-3 --date 2026-05-05 --reason x").stderr)
    split("void DMX-2 --reason x")
    assert credit(split, "2026-05-05") == {"flood": {"Ana Cho"}}


@pytest.mark.parametrize(
    "order",
    [
        ["Ana Cho, Tornado", "Lee Park, Flood", "Lee Park, Tornado", "Ana Cho, Flood"],
        ["Ana Cho, Tornado", "Lee Park, Tornado", "Lee Park, Flood", "Ana Cho, Flood"],
        ["Ana Cho, Tornado", "Ana Cho, Flood", "Lee Park, Flood", "Lee Park, Tornado"],
        ["Ana Cho, Tornado", "Lee Park, Flood", "Ana Cho, Flood", "Lee Park, Tornado"],
    ],
)
def test_each_clear_takes_one_cell_and_the_last_takes_the_office_s_credit(site, manager, order):
    log(site, "tornado flood")
    left = {"tornado": set(BOTH), "flood": set(BOTH)}
    for label in order:
        clear(manager, label)
        name, element = label.split(", ")
        left[element.lower()].remove(name)
        assert credit(site) == {element: names for element, names in left.items() if names}


@pytest.mark.parametrize("how", ["undo-import", "import log.csv --office DMX --apply-changes"])
def test_it_is_kept_with_an_imported_drill_that_is_kept(site, manager, how):
    """A clear is an amendment, and taking a sheet back leaves the drills that were amended."""
    site("import --office DMX", write("log.csv", SHEET))
    clear(manager, "Ana Cho, Tornado")
    write("log.csv", "Date,Drill,People\n2026-02-01,blizzard,\n2026-04-01,hazmat,Lee Park\n")
    assert "DMX-2. Void any that are wrong" in flat(site(how).stderr)
    assert credit(site) == {"tornado": {"Lee Park"}, "flood": BOTH}
    site("void DMX-2 --reason x")
    assert credit(site) == {}


@pytest.mark.parametrize(
    ("change", "left"),
    [
        ("void DMX-2 --reason x", set()),
        ("undo-import 2", set()),
        ("import log.csv --apply-changes", set()),
        ("amend DMX-2 --date 2026-03-09 --reason x", {(LATER, "tornado"), (LATER, "flood")}),
        ("amend DMX-2 tornado --reason x", {(DAY, "tornado")}),
    ],
)
def test_it_follows_a_change_that_arrives_in_a_bundle(site, manager, change, left):
    """The region clears the cell, and the office changes the drill without knowing of that."""
    office = CommandLine("office.db")
    office("init --office DMX --since 2025-01-01")
    send(site, office, options="--office DMX")
    office("import", write("log.csv", SHEET))
    send(office, site)
    clear(manager, "Ana Cho, Tornado")
    before = credited(site)
    write("log.csv", "Date,Drill,People\n2026-02-01,blizzard,\n2026-04-01,hazmat,Lee Park\n")
    office(change)

    def in_march(cli):
        return {(day, element) for _, day, element in credited(cli) if day.startswith("2026-03")}

    assert "Ana Cho's credit from DMX-2" in flat(send(office, site).stderr)
    assert in_march(site) == left
    site("undo-import")
    assert credited(site) == before
    send(office, site)
    send(site, office, options="--office DMX")
    assert (in_march(office), credited(office)) == (left, credited(site))


def test_it_comes_back_when_a_conflict_is_settled_for_the_drill(site, manager):
    log(site, "tornado flood")
    office = CommandLine("office.db")
    office("init --office DMX --since 2025-01-01")
    send(site, office, options="--office DMX")
    clear(manager, "Ana Cho, Tornado")
    office("void DMX-2 --reason x")
    send(office, site)
    assert credit(site) == {}
    site("conflicts --settle DMX-2 --use-other")
    assert credit(site) == {"tornado": {"Lee Park"}, "flood": BOTH}


def test_it_follows_the_drill_after_a_purge(split, clock):
    clock.move_to("2029-01-01")
    split("db purge --before 2027-01-01 --yes")
    split("void DMX-2 --reason x")
    assert credit(split) == {}


def test_a_bundle_cannot_tie_a_record_to_another_office_s_drill(split):
    theirs = split.json("log flood --office OAX --date 2026-07-07")["uid"]
    ours = split.json("show DMX-2")["uid"]
    split("export bundle --out all.json")
    bundle = json.dumps(json.loads(Path("all.json").read_bytes()))
    region = CommandLine("region.db")
    region("init --office TAE")
    changed = bundle.replace(f'"kept_from": "{ours}"', f'"kept_from": "{theirs}"')
    assert changed != bundle
    region("import", write("all.json", changed))
    assert credited(region) == credited(split)


def as_release_2_left_it(cli):
    with closing(sqlite3.connect(cli.database)) as db, db:
        db.execute("UPDATE revisions SET fact = json_remove(fact, '$.kept_from'), format = 2")


def run_the_upgrade_again(cli):
    [link] = [s for s in _statements(SCRIPTS[2].read_text("utf-8")) if "Kept from" in s]
    with closing(sqlite3.connect(cli.database)) as db, db:
        db.execute(link)


def test_the_upgrade_links_what_release_2_split_off(split):
    as_release_2_left_it(split)
    run_the_upgrade_again(split)
    split("db check")
    split("void DMX-2 --reason x")
    assert credit(split) == {}


@pytest.mark.parametrize("cells", [["Lee Park, Flood"], ["Lee Park, Tornado", "Lee Park, Flood"]])
def test_the_upgrade_leaves_credit_whose_drill_was_cleared_away_under_it(split, manager, cells):
    as_release_2_left_it(split)
    for label in cells:
        clear(manager, label)
    run_the_upgrade_again(split)
    split("log hazmat --office DMX")
    assert credit(split)["flood"] == {"Ana Cho"}


@pytest.mark.parametrize(
    ("elements", "people", "says"),
    [
        (
            "tornado flood",
            "Ana Cho",
            "DMX-2 (Tornado, Flood, Mar 2, 2026) no longer covers Tornado.",
        ),
        ("tornado flood", "Ana Cho; Pat Guest", "Ana Cho keeps credit for Flood"),
    ],
)
def test_it_asks_before_it_changes_another_drill_s_record(site, manager, elements, people, says):
    log(site, elements, people)
    before = site.database.read_bytes()
    question = parsed(press(manager, "Ana Cho, Tornado"))
    assert says in flat(question.main.text)
    assert site.database.read_bytes() == before
    assert agree(manager, question).status_code == 303
    assert "Ana Cho" not in credit(site).get("tornado", ())


def test_it_asks_about_a_record_from_before_the_assignment_s_window(site, manager):
    log(site, "tornado", "Ana Cho")
    site("plan add tornado --office DMX --date 2026-12-01 --until 2026-12-30")
    response = press(manager, "Ana Cho, Tornado")
    assert "DMX-2 (Tornado, Mar 2, 2026) is voided." in flat(parsed(response).main.text)
    assert credit(site) == {"tornado": {"Ana Cho"}}


def test_a_person_s_own_sign_off_is_cleared_without_a_question(site, manager):
    site("plan add tornado flood --office DMX --date 2026-03-01 --until 2026-12-30 --title Wx")
    site(f"log --plan DMX-P2 --date {DAY} --people 'Ana Cho'")
    assert press(manager, "Ana Cho, Wx").status_code == 303
    assert credit(site) == {}


def test_it_asks_again_if_the_record_changed_after_the_question(site, manager):
    log(site, "tornado blizzard")
    question = parsed(press(manager, "Ana Cho, Tornado"))
    site("amend DMX-2 tornado flood --reason x")
    again = parsed(agree(manager, question))
    assert "keeps credit for Flood" in flat(again.main.text)
    assert credit(site)["tornado"] == BOTH


def test_a_name_comes_off_the_column_s_own_record_without_a_question(site, manager):
    log(site, "tornado")
    assert press(manager, "Ana Cho, Tornado").status_code == 303
    assert credit(site) == {"tornado": {"Lee Park"}}
