"""Ending excusals, one at a time or with the employment."""

import pytest

from tests.support import flat


@pytest.fixture
def lee(dmx):
    dmx("staff add 'Lee Park'")
    return dmx


def needs(cli, day, element="tornado"):
    return bool(cli.json(f"staff gaps --as-of {day} --element {element}")["gaps"])


def excusals(cli):
    staff = cli.json("staff list")["staff"]
    return {each["id"]: each["until"] for person in staff for each in person["excusals"]}


@pytest.mark.parametrize("typed", ["DMX-L2", "dmx-l2", "L2", "2"])
def test_one_excusal_is_ended_by_its_id(lee, typed):
    lee("staff excuse 'Lee Park' flood --reason Detail --from 2026-03-01")
    assert (
        "DMX-L2" in lee("staff excuse 'Lee Park' tornado --reason Leave --from 2026-04-01").stdout
    )
    assert "DMX-L2" in lee("staff list").stdout
    said = lee(f"staff unexcuse 'Lee Park' --id {typed}").stdout
    assert ("DMX-L1" in said, "DMX-L2" in said) == (False, True)
    assert excusals(lee) == {"DMX-L1": None}
    assert (needs(lee, "2026-12-19"), needs(lee, "2026-12-20")) == (False, True)


def test_without_an_id_it_names_every_excusal_that_it_ends(lee):
    lee("staff excuse 'Lee Park' --reason Over --from 2026-01-01 --until 2026-01-31")
    lee("staff excuse 'Lee Park' flood --reason Detail --from 2026-03-01")
    lee("staff excuse 'Lee Park' --reason Leave --from 2027-02-01 --until 2027-02-28")
    assert flat(lee("staff unexcuse 'Lee Park'").stdout) == (
        "Ended DMX-L2 as of 2026-12-20. It excused Lee Park from Flood, 2026-03-01 with no end: "
        "Detail Canceled DMX-L3. It excused Lee Park from every drill, 2027-02-01 to 2027-02-28: "
        "Leave"
    )
    assert excusals(lee) == {}


@pytest.mark.parametrize("typed", ["DMX-L2", "OAX-L1", "DMX-R1", "9", "x", ""])
def test_an_id_that_is_not_one_of_theirs_ends_nothing(lee, typed):
    lee("staff add 'Ana Cho'")
    lee("staff excuse 'Lee Park' --reason Leave")
    lee("staff excuse 'Ana Cho' --reason Leave")
    assert "Lee Park has no excusal" in lee.refuses("staff unexcuse 'Lee Park' --id", typed)


def test_an_excusal_that_is_over_is_not_ended_again_by_its_id(lee):
    lee("staff excuse 'Lee Park' --reason Leave --from 2026-01-01 --until 2026-01-31")
    assert "ended on 2026-01-31" in lee.refuses("staff unexcuse 'Lee Park' --id 1")


@pytest.mark.parametrize(
    "dates", ["--from 2026-02-01", "--from 2026-02-01 --until 2027-01-31", "--from 2026-10-01"]
)
def test_an_excusal_does_not_carry_over_to_a_rehire(lee, dates):
    lee(f"staff excuse 'Lee Park' --reason Detail {dates}")
    lee("staff remove 'Lee Park' --on 2026-05-01")
    lee("staff add 'Lee Park' --from 2026-09-01")
    assert needs(lee, "2026-12-20")
    assert excusals(lee) == {}
    lee.refuses("staff unexcuse 'Lee Park'")


def test_an_excusal_follows_a_corrected_leaving_date(lee):
    lee("staff excuse 'Lee Park' --reason Detail --from 2026-02-01")
    lee("staff remove 'Lee Park' --on 2027-01-01")
    assert excusals(lee) == {"DMX-L1": "2026-12-31"}
    lee("staff excuse 'Lee Park' --reason 'Long detail' --from 2026-02-01")
    lee("staff remove 'Lee Park' --on 2027-03-01")
    assert excusals(lee) == {"DMX-L1": "2027-02-28"}
    lee("staff excuse 'Lee Park' --reason 'Long detail' --from 2026-02-01 --until 2027-02-28")
    lee("staff remove 'Lee Park' --on 2027-06-01")
    assert excusals(lee) == {"DMX-L1": "2027-02-28"}


def test_days_of_an_earlier_tenure_can_be_excused_and_corrected_after_a_rehire(lee):
    lee("staff remove 'Lee Park' --on 2026-05-01")
    lee("staff add 'Lee Park' --from 2026-09-01")
    lee("staff excuse 'Lee Park' --reason Leave --from 2026-02-01 --until 2026-03-31")
    assert (needs(lee, "2026-03-15"), needs(lee, "2026-04-01")) == (False, True)
    lee("staff excuse 'Lee Park' --reason Leave --from 2026-02-01 --until 2026-02-28")
    assert (needs(lee, "2026-02-15"), needs(lee, "2026-03-15")) == (False, True)


def test_the_same_excusal_can_be_given_again_after_a_rehire(lee):
    excuse = "staff excuse 'Lee Park' tornado --reason Waived --from 2026-01-01"
    lee(excuse)
    lee("staff remove 'Lee Park' --on 2026-05-01")
    lee("staff add 'Lee Park' --from 2026-09-01")
    lee(excuse)
    assert excusals(lee) == {"DMX-L2": None}
    assert not needs(lee, "2026-12-20")


def test_an_excusal_with_no_end_stops_short_of_a_return_that_is_already_entered(lee):
    lee("staff remove 'Lee Park' --on 2027-01-01")
    lee("staff add 'Lee Park' --from 2027-06-01")
    lee("staff excuse 'Lee Park' --reason Leave")
    assert (needs(lee, "2026-12-31"), needs(lee, "2027-06-01")) == (False, True)


def test_no_one_is_excused_for_days_after_they_left(lee):
    lee("staff remove 'Lee Park' --on 2026-05-01")
    assert "as of 2026-05-01" in lee.refuses("staff excuse 'Lee Park' --reason Leave")
    lee("staff excuse 'Lee Park' --reason Leave --from 2026-04-01")
    assert not needs(lee, "2026-04-15")
