"""Home: one status, one progress line, and one action for each thing to do."""

import pytest

from tests.support import PASSWORD, flat, hold_all
from tests.web.visitor import fields

DMX = "/offices/DMX"
BOTH = "Ana Cho; Lee Park"


@pytest.fixture
def manager(clock, site, visit):
    site("plan cancel DMX-P1")
    site("action done DMX-A1")
    hold_all(site, "DMX", "2025-06-02", BOTH)
    return visit("manager")


@pytest.fixture
def center(clock, site, visit):
    def signed_in(office):
        site(f"init --office {office} --since 2026-01-01")
        site(f"user add chief --role manager --office {office} --password-stdin", input=PASSWORD)
        return visit("chief")

    return signed_in


def to_do(visitor, path=DMX):
    """Each row's state and its one action."""
    rows = []
    for row in visitor.page(path).select(".to-do li"):
        [action] = row.select(".button, button")
        rows.append((row.span.text, action.contents[0]))
    return rows


def test_scheduling_a_drill_clears_nothing(site, manager):
    assert to_do(manager) == [("Due Dec 31", "Fill the gaps")]
    site("plan auto --office DMX --from 2026-12-28 --through 2026-12-31 --window 3 --apply")
    home = manager.page(DMX)
    assert ("0 of 20 required" in home.text, home.select("#all-clear")) == (True, [])
    *drills, next_year = to_do(manager)
    assert ({state[:7] for state, _ in drills}, next_year[1]) == ({"Due Dec"}, "Set up 2027")


def test_it_is_all_clear_until_someone_is_behind(site, manager):
    hold_all(site, "DMX", "2026-06-02", BOTH)
    site("staff add 'Sam Novak' --office DMX --from today")
    home = manager.page(DMX)
    assert (home.select_one("#status").text, bool(home.select("#all-clear"))) == ("Compliant", True)
    site("staff set 'Sam Novak' --office DMX --from 2026-06-01")
    site("staff excuse 'Sam Novak' --office DMX --reason leave")
    home = manager.page(DMX)
    assert home.select_one("#status").text == "Partially compliant"
    assert all("Sam Novak" in row.text for row in home.select(".to-do li"))
    assert not home.select("#all-clear")


@pytest.mark.parametrize("dates", ["--date 2026-03-01 --until 2026-03-31", "--date 2026-03-31"])
def test_a_late_drill_is_listed_even_if_its_element_is_not_due_for_months(site, manager, dates):
    site(f"plan add idss --office DMX {dates}")
    assert ("Late", "Log it") not in to_do(manager, f"{DMX}?as_of=2026-03-31")
    assert ("Late", "Log it") in to_do(manager, f"{DMX}?as_of=2026-04-01")


def test_a_drill_that_is_half_done_does_not_hide_who_is_behind(site, manager):
    site("plan add winter-storm blizzard --office DMX --date 2026-10-01 --until 2026-10-31")
    site("log winter-storm --office DMX --date 2026-10-02 --people 'Ana Cho'")
    rows = [flat(row.p.text) for row in manager.page(DMX).select(".to-do li")]
    assert "Winter Storm: 1 person has not done it Lee Park." in rows
    assert any("nobody has done all of it yet" in row for row in rows)


def test_a_year_with_no_drills_offers_last_year_s(site, manager, clock, visit):
    site("plan add flood --office DMX --date 2026-03-01 --until 2026-03-31")
    for day, expected in (
        ("2026-06-01", []),
        ("2026-11-01", ["Next year"]),
        ("2027-02-01", ["This year"]),
    ):
        clock.move_to(f"{day} 18:00")
        assert [state for state, action in to_do(visit("manager")) if "2027" in action] == expected


def test_an_optional_element_is_last_and_is_not_red(clock, site, visit):
    site("office track TAE tornado --from 2025-01-01")
    home = visit("admin").page("/offices/TAE")
    assert "Tornado" in home.select(".to-do li")[-1].text
    red = [badge.find_parent(["li", "div"]).text for badge in home.select(".status.overdue")]
    assert red and not any("Tornado" in text for text in red)
    assert not visit("admin").page("/offices/TAE/elements/tornado").select(".overdue")


def test_a_national_center_sees_its_quarters_and_nothing_about_staff(site, center):
    chief, home = center("SPC"), "/offices/SPC"
    for day in ("02-18", "05-11"):
        site(f"log afwa-backup --office SPC --date 2026-{day}")
    assert to_do(chief, home) == [("Overdue", "Schedule")]
    # The form starts out complete, so logging a test is two clicks.
    page = chief.send(f"{home}/log", **fields(chief.page(f"{home}/log")))
    assert not page.select(".notice.warning")
    assert flat(page.select_one(".page-head").text).startswith(
        "2026 at SPC Storm Prediction Center Not compliant The Q3 test was missed"
    )
    assert [flat(tile.text) for tile in page.select(".periods li")] == [
        "Q1 Complete Feb 18",
        "Q2 Complete May 11",
        "Q3 Missed No test from Jul 1 to Sep 30",
        "Q4 Complete Dec 20",
    ]
    assert "The next test is due by Mar 31, 2027. It is not scheduled yet. Schedule it" in flat(
        page.text
    )
    chief.post(f"{home}/plan", **fields(chief.page(f"{home}/plan")) | {"date": "2027-02-10"})
    assert "It is scheduled for Wed, Feb 10, 2027." in flat(chief.page(home).text)
    for path in ("", "/plan", "/history", "/plans", "/plans/1"):
        text = chief.page(home + path).main.text.lower()
        assert not ("people" in text or "staff" in text), path


def test_a_test_that_is_scheduled_after_it_is_due_does_not_count_as_scheduled(site, center):
    chief = center("AWC")
    site("plan add tpc-backup --office AWC --date 2027-06-25 --partner NHC")
    assert "It is scheduled" not in chief.page("/offices/AWC").text


def test_a_river_center_sees_its_halves(site, center):
    page = center("ABRFC").page("/offices/ABRFC")
    assert [tile.strong.text for tile in page.select(".periods li")] == ["H1", "H2"]
    assert [link.text for link in page.select("[aria-label=Office] a")] == [
        "Home",
        "Records",
        "Calendar",
        "Reports",
    ]
