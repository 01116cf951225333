"""A rejected form marks the one field that holds the mistake, and links to the next step."""

import pytest

from tests.web.visitor import parsed

DMX = "/offices/DMX"
DRILL = {"element": "tornado", "date": "2026-03-02"}

#: The page, the other fields that it needs, the field with the mistake, and what was typed there.
MISTAKES = [
    (f"{DMX}/log", DRILL, "date", "2199-01-01"),
    (f"{DMX}/log", DRILL, "date", "the 32nd"),
    (f"{DMX}/log", DRILL, "start", "noonish"),
    (f"{DMX}/log", DRILL | {"start": "2026-03-02 10:00"}, "end", "2026-03-02 09:00"),
    (f"{DMX}/assign", DRILL | {"date": "2026-12-21"}, "until", "2026-12-01"),
    (f"{DMX}/drills/1/debrief", {"action-2": "Fix the radio"}, "due-2", "soon"),
    (f"{DMX}/drills/1/debrief", {"owner-3": "Ana Cho"}, "action-3", ""),
    (f"{DMX}/people/add", {"name": "Kim Tran"}, "email", "kim at example"),
    (f"{DMX}/people/add", {"name": "Kim Tran"}, "joined", "last spring"),
    (f"{DMX}/people/add", {}, "name", "Kim; Lou"),
    (f"{DMX}/settings/exemptions", {"element": "flood"}, "reason", ""),
    (f"{DMX}/settings/exemptions", {"element": "flood", "reason": "x"}, "until", "x"),
    (f"{DMX}/settings/tracked", {"element": "high-wind"}, "from", "x"),
    (f"{DMX}/settings/partners", {"backup:primary": "OAX"}, "backup:secondary", "Atlantis"),
    (f"{DMX}/settings/contacts", {"name": "County"}, "number", ""),
    (f"{DMX}/settings/blackouts", {"first": "2027-05-05"}, "last", "2027-05-01"),
    (f"{DMX}/settings/blackouts", {"last": "2027-05-01"}, "first", "1800-01-01"),
    (f"{DMX}/settings/shifts", {"code": "Q", "first": "07:00"}, "last", ""),
    (f"{DMX}/settings/mail", {}, "email", "mic"),
]


@pytest.mark.parametrize(("page", "others", "field", "typed"), MISTAKES)
def test_only_the_field_with_the_mistake_is_marked(site, visit, page, others, field, typed):
    response = visit("manager").post(page, **others | {field: typed})
    assert response.status_code in (400, 404)
    assert [tag["name"] for tag in parsed(response).select("[aria-invalid]")] == [field]


def test_a_next_step_links_to_the_record_that_it_is_about(site, visit):
    manager = visit("manager")
    manager.send(f"{DMX}/log", **DRILL)
    page = manager.send(f"{DMX}/log", **DRILL | {"date": "2026-03-03"})
    duplicate = site.drills()[-1]["id"].removeprefix("DMX-")
    assert page.find("a", string="If so, void it")["href"] == f"{DMX}/drills/{duplicate}"
