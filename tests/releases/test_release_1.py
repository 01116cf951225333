"""What is particular to release 1, whose databases need an upgrade."""

import pytest

from tests.releases import interface
from tests.releases.recordings import folder, frozen
from tests.support import PASSWORD, events_in

FEED = "/f/dsau2xQquoGMQEYfDzvC9A.ics"


def test_its_account_and_feed_address_still_work(clock):
    site = interface.site(frozen(1, "office").store)
    assert events_in(site.test_client().get(FEED).text)
    site.config["WTF_CSRF_ENABLED"] = False
    signed_in = site.test_client().post("/sign-in", data={"name": "lee", "password": PASSWORD})
    assert signed_in.status_code == 303


def test_an_upgrade_keeps_a_merge_that_today_s_rules_would_decide_otherwise_and_says_so(clock):
    desk = frozen(1, "region")
    assert "DMX-1." in desk("status").stderr
    assert desk("status").stderr == ""
    assert "DMX-1." in desk.json("audit")["changes"][-1]["what"]


@pytest.mark.parametrize("upgraded_first", [False, True])
def test_a_flaw_that_it_let_through_still_travels_with_a_warning(desk, upgraded_first):
    desk("init --office SEW")
    bundle = folder(1) / "region.bundle.json"
    if upgraded_first:
        frozen(1, "region")("export bundle --out", bundle := "new.json")
    warning = desk("import", bundle).stderr
    assert "LUB" in warning and "partner" in warning
    assert desk.json("show LUB-1")["partner"] == "LUB"


def test_its_imports_can_still_be_undone_and_its_people_are_records(clock):
    desk = frozen(1, "office")
    desk("undo-import 2")
    assert [desk.json(f"show {n}")["void"] for n in (3, 4)] == [False, True]
    desk("undo-import 4")
    assert desk.json("show 3")["void"]
    desk("staff add 'Lee Park' --namesake")
    assert desk.item("evacuation")["yet_to_drill"] == ["Kim Young", "Lee Park (DMX-R7)"]
