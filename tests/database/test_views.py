"""The SQL views, read with sqlite-utils and compared with what the commands print."""

import shutil

import pytest
from sqlite_utils import Database

from tests.support import DATA, CommandLine


def rows(cli, query):
    return [tuple(row.values()) for row in Database(cli.database).query(query)]


def test_the_views_keep_their_columns(dmx):
    columns = {view.name: " ".join(view.columns_dict) for view in Database(dmx.database).views}
    assert columns == {
        "drills": "id office date elements type partner changes notes uid",
        "drill_elements": "drill office date element",
        "stints": "person office name email joined left_on position bound",
        "people": "id office name email position bound joined left_on",
        "took_part": "drill office date person name",
    }


@pytest.mark.parametrize("name", ["office", "region"])
def test_an_upgraded_database_s_views_agree_with_its_history(clock, name):
    cli = CommandLine(shutil.copy(DATA / f"release-1/{name}.db", "upgraded.db"))
    drills = cli.drills()
    expected = [(d["id"], d["date"], ";".join(d["elements"]), d["notes"] or "") for d in drills]
    assert sorted(rows(cli, "SELECT id, date, elements, notes FROM drills")) == sorted(expected)
    named = sorted((drill["id"], name) for drill in drills for name in drill["people"])
    assert sorted(rows(cli, "SELECT drill, name FROM took_part")) == named != []
    assert len(rows(cli, "SELECT * FROM drill_elements")) == sum(len(d["elements"]) for d in drills)


def test_a_person_is_one_through_a_rename_and_a_return_and_apart_from_a_namesake(dmx):
    dmx("log flood --date 2025-02-01 --people 'lee park; Pat Guest'")
    dmx("staff add 'Lee Park' --position Forecaster")
    dmx("staff remove 'Lee Park' --on 2025-06-01")
    dmx("staff add 'Lee Park' --from 2026-01-01")
    dmx("staff rename 'Lee Park' 'Lee Cho'")
    dmx("staff set 'Lee Cho' --position SOO --on 2026-02-01")
    dmx("staff add 'Lee Cho' --namesake --not-bound")
    dmx("log tornado --people 'DMX-R2; DMX-R3'")
    dmx("log hazmat --people DMX-R3")
    dmx("void DMX-3 --reason slip")
    assert rows(dmx, "SELECT id, name, position, bound, left_on FROM people ORDER BY id") == [
        ("DMX-R1", "Lee Cho", "SOO", 1, None),
        ("DMX-R3", "Lee Cho", "", 0, None),
    ]
    assert rows(dmx, "SELECT drill, person FROM took_part ORDER BY 1, 2") == [
        ("DMX-1", None),
        ("DMX-1", "DMX-R1"),
        ("DMX-2", "DMX-R1"),
        ("DMX-2", "DMX-R3"),
    ]
