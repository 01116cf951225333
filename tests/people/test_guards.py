"""What the staff list, accounts and links refuse or leave alone."""

import pytest

from tests.support import write


def test_a_rolling_due_date_runs_from_the_day_that_the_person_joined(cli):
    cli("init --office DMX --since 2025-01-01 --basis rolling")
    cli("staff add 'Ana Cho' --from 2020-05-04")
    cli("staff add 'Lee Park' --from 2026-08-17")
    gaps = cli.json("staff gaps --element tornado")["gaps"]
    assert {gap["person"]: gap["due"] for gap in gaps} == {
        "Ana Cho": "2026-01-01",
        "Lee Park": "2027-08-17",
    }


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("user add ana/cho --role admin --no-password", "ana/cho"),
        ("user add chief --role staff --office DMX --no-password", "chief"),
        ("user invite chief --role staff --office DMX", "chief"),
        ("user add deputy --role admin --office DMX --no-password", "--office"),
        ("user set chief --person 'Ana Cho'", "chief"),
        ("feed revoke", "DMX"),
        ("feed url --office DMX --region CR", ""),
        ("staff link 'Ana Cho' --revoke", "Ana Cho"),
        ("staff link 'Ana Cho' --base drills.example.gov", "drills.example.gov"),
        ("staff set 'Ana Cho' --email ana@example.gov --on 2026-06-01", "--position"),
    ],
)
def test_a_mistake_about_an_account_a_link_or_a_person_is_refused(dmx, command, named):
    dmx("staff add 'Ana Cho'")
    dmx("user add chief --role admin --no-password")
    assert named in dmx.refuses(command)


def test_someone_who_has_left_gets_no_link(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff remove 'Ana Cho' --on 2026-06-01")
    assert "Ana Cho" in dmx.refuses("staff link 'Ana Cho'")


def test_a_return_cannot_be_moved_to_before_the_person_left(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff remove 'Ana Cho' --on 2026-03-01")
    dmx("staff add 'Ana Cho' --from 2026-09-01")
    assert "Ana Cho" in dmx.refuses("staff set 'Ana Cho' --from 2026-02-01")


def test_a_staff_list_with_a_row_that_could_be_two_people_adds_nobody(dmx):
    dmx("staff add 'Ana Cho' --email ana@example.gov")
    dmx("staff add 'Ana Cho' --email cho@example.gov --namesake")
    sheet = write("staff.csv", "name,position\nLee Park,Forecaster\nAna Cho,Hydrologist\n")
    assert "Ana Cho" in dmx.refuses("staff import", sheet)


def test_a_position_s_duties_set_twice_in_a_day_are_the_second_ones(dmx):
    dmx("staff add 'Ana Cho' --position Hydrologist")
    dmx("office set DMX --duties Hydrologist=tornado")
    dmx("office set DMX --duties Hydrologist=flood")
    assert [gap["element"] for gap in dmx.json("staff gaps")["gaps"]] == ["flood"]
    assert len(dmx.json("office show DMX")["duties"]) == 1


def test_an_excusal_that_is_over_cannot_be_ended_again(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff excuse 'Ana Cho' --from 2026-02-01 --until 2026-03-01 --reason Leave")
    assert "Ana Cho" in dmx.refuses("staff unexcuse 'Ana Cho'")


def test_a_second_excusal_does_not_replace_the_first(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff excuse 'Ana Cho' flood --reason Detail")
    dmx("staff excuse 'Ana Cho' tornado --reason Detail")
    assert dmx.json("staff gaps --element flood")["gaps"] == []
    assert dmx.json("staff gaps --element tornado")["gaps"] == []
