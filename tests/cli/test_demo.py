"""The demo tells the same story on any day of the year."""

import pytest

from tests.support import CommandLine


@pytest.mark.parametrize("day", ["2027-01-01", "2027-07-04", "2027-12-31"])
def test_the_showcase_has_a_year_of_named_drills_and_none_for_the_next(cli, clock, day):
    clock.move_to(f"{day} 18:00")
    cli("demo --out shown")
    demo = CommandLine("shown/demo.db")
    drills = {each["id"]: each for each in demo.json("plan list --office DMX --all")["planned"]}
    this_year = [each for each in drills.values() if each["date"] >= "2027"]
    assert len(this_year) == 14
    assert all(each["title"] and each["lead"] for each in this_year)
    assert max(each["until"] or each["date"] for each in this_year) < "2028"
    assert drills["DMX-P1"]["date"] <= day <= drills["DMX-P1"]["until"]
    assert (drills["DMX-P2"]["until"], drills["DMX-P2"]["state"]) == (None, "planned")
    assert demo.json("explain idss --office GLD")["status"] == "overdue"
    assert len(demo.json("explain afwa-backup --office SPC")["missed"]) == 1
