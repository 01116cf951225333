"""The staff list and a person's page lead with who is behind, and setup fits the kind of office."""

import pytest

from tests.support import flat
from tests.web.visitor import fields, said

PEOPLE = "/offices/DMX/people"


@pytest.fixture
def manager(clock, site, visit):
    site("staff add 'Bo New' --from 2026-12-18 --office DMX")
    site("plan add tornado --office DMX --date 2026-03-01 --until 2026-03-31 --title 'Severe Wx'")
    site("log --plan DMX-P2 --date 2026-03-05 --people 'Ana Cho'")
    return visit("manager")


def test_whoever_is_behind_comes_first_and_a_newcomer_is_not_behind(manager):
    rows = manager.page(PEOPLE).select(".staff tbody tr")
    assert [flat(row.get_text(" ")) for row in rows] == [
        "Lee Park Behind on 1 element Tornado",
        "Ana Cho Needs 19 elements",
        "Bo New Needs 20 elements",
    ]


def test_a_person_s_page_names_the_drill_that_they_are_late_for(manager):
    first = manager.page(f"{PEOPLE}/1").select_one(".rows li")
    assert flat(first.get_text(" ")) == "Severe Wx Was due Mar 31 Late"
    assert "Severe Wx" not in manager.page(f"{PEOPLE}/2").select_one(".rows").text


def test_a_refused_excusal_keeps_what_was_typed(manager):
    typed = {"reason": "Leave", "from": "2026-12-10", "until": "2026-12-01", "element": "flood"}
    page = manager.send(f"{PEOPLE}/1/excuse", **typed)
    assert [tag["name"] for tag in page.select("details[open] [aria-invalid]")] == ["until"]
    kept = fields(page, f"{PEOPLE}/1/excuse")
    assert {name: kept[name][0] for name in typed} == typed


def test_taking_someone_off_the_list_needs_a_day(site, manager):
    assert "Enter their first day off" in said(manager.send(f"{PEOPLE}/1/remove"))
    assert [each["left"] for each in site.json("staff list --office DMX")["staff"]] == [None] * 3


@pytest.mark.parametrize(
    ("office", "steps"),
    [
        ("FSD", ["Staff list", "Past drills", "What does not apply", "Your drills"]),
        ("SPC", ["Past drills"]),
    ],
)
def test_setup_has_the_steps_that_fit_the_office(visit, office, steps):
    admin = visit("admin")
    page, seen = admin.send("/setup", place=office), []
    while current := page.select_one(".steps [aria-current]"):
        seen.append(current.text.strip())
        assert len(page.select(".steps li")) == len(steps)
        page = admin.page(page.select_one(".steps .button")["href"])
    assert seen == steps


def test_reports_gives_each_tracked_year_its_status_and_names_who_is_behind(manager):
    this_year, last_year = (
        flat(row.get_text(" ")) for row in manager.page("/offices/DMX/reports").select("tbody tr")
    )
    assert this_year.startswith("2026 In progress 11 days left Behind: Lee Park")
    assert last_year.startswith("2025 Not compliant")
