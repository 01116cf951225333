"""Changes are told in the words of the forms, and not as they are stored."""

import pytest

from tests.support import flat


def trail(visitor):
    return [flat(cell.get_text(" ")) for cell in visitor.page("/offices/DMX/audit").select("td")]


@pytest.mark.parametrize(
    ("option", "line"),
    [
        ("--basis fiscal", "The office's year: October to September (was January to December)"),
        ("--since 2024-01-01", "Start of tracking: 2024-01-01 (was 2025-01-01)"),
        ("--target flash-flood=04-15", "Season target for Flash Flood: April 15"),
        ("--target tornado=none", "Season target for Tornado: none"),
        ("--backup primary=OAX", "Primary backup: OAX"),
        ("--shift Q=off", "Shift code Q: absent"),
        ("--email mic@example.gov", "Address for the manager's digest: mic@example.gov"),
        (
            "--blackout 2027-05-01..2027-05-09=Upgrade",
            "Blackout from 2027-05-01 to 2027-05-09: Upgrade",
        ),
    ],
)
def test_a_setting_is_called_what_its_form_calls_it(site, visit, option, line):
    site(f"office set DMX {option}")
    assert line in trail(visit("manager"))


def test_a_setting_that_is_cleared_says_what_it_was(site, visit):
    site("office set DMX --target tornado=04-15")
    site("office set DMX --target tornado=")
    assert "Season target for Tornado: the usual one (was April 15)" in trail(visit("manager"))


def test_an_element_has_its_name_and_what_was_typed_stays_as_typed(site, visit):
    site("office exempt DMX rda-power --from 2025-03-01 --reason 'lost in the flood'")
    line = "Exemption from RDA Power recorded From: 2025-03-01 · Reason: lost in the flood"
    assert line in trail(visit("manager"))


def test_the_trail_can_be_read_after_a_purge_and_has_no_erased_name(site, visit, clock):
    site("office set DMX --target tornado=04-15 --contact 'County=555-0100'")
    site("staff remove 'Ana Cho' --office DMX --on 2025-06-01")
    clock.move_to("2029-01-10")
    site("db purge --before 2027-06-01 --yes")
    lines = " ".join(trail(visit("admin")))
    assert "Someone whose name is erased" in lines
    assert "Ana Cho" not in lines


def test_a_person_is_named_in_their_own_office_s_trail_alone(site, visit):
    site("staff add 'Kim Tran' --office OAX")
    admin = visit("admin")
    for office in ("DMX", "OAX"):
        admin.post(f"/offices/{office}/people/links")
    lines = trail(admin)
    assert {line for line in lines if "link" in line} == {
        "Made a personal link for Lee Park",
        "Made a personal link for Ana Cho",
    }
    assert any(line.startswith("Ana Cho added to the staff list Joined: ") for line in lines)
