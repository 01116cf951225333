"""What an office's settings and the rule packs refuse or leave alone."""

import pytest

from tests.support import write

PACK = """id = "{0}"
title = "Made-up drills"
directive = "Memo 1"
revised = 2025-01-01
"""
ELEMENT = """
[[element]]
id = "levee-break"
name = "Levee Break"
group = "Rivers"
"""
RULE = """
[[rule]]
elements = ["levee-break"]
section = "§2"
regions = ["CR"]
cadence = "annual"
level = "required"
"""


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("office exempt DMX flood --from 2026-06-01 --until 2026-05-01 --reason Move", "--from"),
        ("office unexempt DMX flood", "flood"),
        ("office track DMX flood", "flood"),
        ("office set DMX --blackout 2027-03-10..2027-03-01=Move", "2027-03-10"),
        ("plan auto --apply --blackout 2027-03-10..2027-03-01", "2027-03-10"),
        ("office set DMX --backup fourth=OAX", "fourth"),
        ("office set DMX", "--help"),
        ("region set CR --email headquarters", "headquarters"),
        ("rules show western", "western"),
        ("rules remove central", "central"),
        ("status --region SR", "SR"),
    ],
)
def test_a_request_that_makes_no_sense_for_the_office_is_refused(dmx, command, named):
    assert named in dmx.refuses(command)


def test_a_pack_cannot_be_removed_while_another_needs_its_element(dmx):
    dmx("rules add", write("rivers.toml", PACK.format("rivers") + ELEMENT))
    dmx("rules add", write("levees.toml", PACK.format("levees") + RULE))
    assert "levees" in dmx.refuses("rules remove rivers")
    dmx("rules remove levees")
    dmx("rules remove rivers")


def test_ending_an_exemption_leaves_one_that_is_already_over_alone(dmx):
    dmx("office exempt DMX flood --from 2025-02-01 --until 2025-03-01 --reason Move")
    assert "flood" in dmx.refuses("office unexempt DMX flood")


def test_an_element_that_the_office_does_not_track_opens_no_follow_up(dmx):
    optional = RULE.replace("required", "discretionary") + 'follow_ups = ["Call the county"]\n'
    dmx("rules add", write("rivers.toml", PACK.format("rivers") + ELEMENT + optional))
    dmx("log levee-break --date 2026-03-02")
    dmx("office track DMX levee-break --from 2026-06-01")
    dmx("log levee-break")
    assert [action["drill"] for action in dmx.json("action list")["actions"]] == ["DMX-2"]
