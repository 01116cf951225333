"""The table of positions by elements, checked against the command line."""

import pytest

from tests.web.visitor import fields, parsed, said

PATH = "/offices/DMX/people/duties"
#: The columns, in the table's order. Ana Cho is the ESA, Kim Tran the ITO and Lee Park the SOO.
ESA, ITO, SOO = (f"columns-{n}" for n in range(3))


@pytest.fixture
def manager(clock, site, visit):
    site("staff set 'Ana Cho' --position ESA --on 2025-01-01 --office DMX")
    site("staff set 'Lee Park' --position SOO --on 2025-01-01 --office DMX")
    site("staff add 'Kim Tran' --position ITO --office DMX")
    return visit("manager")


def needs(site, name, options=""):
    gaps = site.json(f"staff gaps --office DMX --person '{name}' {options}")["gaps"]
    return {gap["element"] for gap in gaps}


def save(manager, **changes):
    return manager.send(PATH, **fields(manager.page(PATH)) | changes)


def saved_changes(manager):
    rows = manager.page(PATH).select("details tbody tr")
    return [tuple(cell.text.strip() for cell in row.select("th, td")) for row in rows]


def test_the_buttons_change_only_boxes_and_one_save_stores_only_changed_positions(site, manager):
    page = manager.page(PATH)
    for label in ("None for ESA", "Check Facilities for ESA"):
        pressed = page.find("button", {"aria-label": label})["value"]
        page = parsed(manager.post(PATH, **fields(page), select=pressed))
    assert page.select_one("[autofocus]")["aria-label"] == "Clear Facilities for ESA"
    assert saved_changes(manager) == []
    done = manager.send(PATH, **fields(page) | {f"{ITO}-same_as": "ESA"})
    assert said(done) == "Saved the changes for ESA, ITO, from Jan 1, 2026."
    facilities = {"emergency-power", "rda-power", "evacuation"}
    assert needs(site, "Ana Cho") == needs(site, "Kim Tran", "--as-of 2026-01-01") == facilities
    assert len(needs(site, "Lee Park")) == 20
    assert {position for _, position, _ in saved_changes(manager)} == {"ESA", "ITO"}
    assert "nothing to save" in said(save(manager))


def test_an_empty_column_needs_nothing_and_a_full_one_needs_later_elements_too(site, manager):
    save(manager, **{f"{ESA}-needs": []})
    assert needs(site, "Ana Cho") == set()
    save(manager, **{f"{ESA}-same_as": "SOO"})
    assert saved_changes(manager) == [("Jan 1, 2026", "ESA", "Every element")]


def test_a_page_that_was_left_open_keeps_what_it_did_not_show(site, manager):
    form = fields(manager.page(PATH))
    site("office set DMX --duties ESA=high-wind --duties ITO=flood --on 2026-01-01")
    manager.send(PATH, **form | {f"{ESA}-needs": "tornado"})
    assert {position: text for _, position, text in saved_changes(manager)} == {
        "ESA": "Tornado, High Wind",
        "ITO": "Flood",
    }
    assert "high-wind" in fields(manager.page(PATH))[f"{ESA}-needs"]


def test_the_office_s_own_element_has_a_row_and_another_office_s_has_none(site, manager):
    site("office track DMX 'Active Shooter' --new")
    site("office track OAX 'Bomb Threat' --new")
    assert "Bomb Threat" not in manager.page(PATH).text
    save(manager, **{f"{ESA}-needs": "active-shooter"})
    assert saved_changes(manager) == [("Jan 1, 2026", "ESA", "Active Shooter")]


def test_a_change_from_january_is_not_undone_by_one_saved_for_july(site, manager):
    site("office set DMX --duties ESA=flood --on 2026-07-01")
    site("office set DMX --duties ESA=blizzard --on 2027-03-01")
    assert "A later change" in said(save(manager, **{f"{ESA}-needs": ["flood", "tornado"]}))
    assert needs(site, "Ana Cho") == {"flood", "tornado"}
    assert needs(site, "Ana Cho", "--as-of 2027-03-01") == {"blizzard"}
    later = fields(manager.page(manager.page(PATH).select_one("details a")["href"]))
    assert (later["on"], later[f"{ESA}-needs"]) == (["2027-03-01"], ["blizzard"])


def test_a_change_to_an_ended_year_must_be_confirmed(site, manager):
    for element in needs(site, "Ana Cho"):
        people = "Lee Park; Kim Tran; Ana Cho" if element == "tornado" else "Lee Park; Kim Tran"
        site(f"log {element} --office DMX --date 2025-06-02 --people '{people}'")
    form = fields(manager.page(PATH)) | {f"{ESA}-needs": "tornado", "on": "2025-01-01"}
    assert parsed(manager.post(PATH, **form)).select("[name=confirmed]")
    assert saved_changes(manager) == []
    assert "from Partially compliant to Compliant" in manager.confirm(PATH, **form)
    assert saved_changes(manager) == [("Jan 1, 2025", "ESA", "Tornado")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({f"{ESA}-same_as": "ITO", f"{ITO}-same_as": "ESA"}, "nothing to copy"),
        ({f"{ESA}-same_as": "ITO", f"{ESA}-needs": "tornado"}, "one or the other"),
        ({f"{ESA}-needs": "flood", f"{ITO}-needs": "tornadoe"}, "tornadoe"),
        ({"on": "soon"}, "soon"),
    ],
)
def test_a_mistake_saves_nothing_and_keeps_the_boxes(manager, changes, message):
    page = save(manager, **changes, **{f"{SOO}-needs": "flood"})
    assert message in said(page)
    assert fields(page)[f"{SOO}-needs"] == ["flood"]
    assert saved_changes(manager) == []


def test_the_fields_of_earlier_releases_still_set_one_position(site, manager):
    refused = manager.send(PATH, position="ESA")
    assert ("Select the" in said(refused), len(fields(refused)[f"{ESA}-needs"])) == (True, 20)
    manager.send(PATH, position="ESA", owes="nothing")
    assert needs(site, "Ana Cho") == set()
    manager.send(PATH, position="ESA", owes="everything", on="2026-12-20")
    assert len(needs(site, "Ana Cho")) == 20
