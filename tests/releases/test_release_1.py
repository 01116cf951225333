"""What is particular to release 1, whose databases need an upgrade."""

import pytest

from tests.releases import interface
from tests.releases.recordings import folder, frozen
from tests.support import PASSWORD, events_in

FEED = "/f/dsau2xQquoGMQEYfDzvC9A.ics"


def test_its_account_and_feed_address_still_work(clock):
    site = interface.site(frozen(1, "office").database)
    assert events_in(site.test_client().get(FEED).text)
    site.config["WTF_CSRF_ENABLED"] = False
    signed_in = site.test_client().post("/sign-in", data={"name": "lee", "password": PASSWORD})
    assert signed_in.status_code == 303


def test_an_upgrade_keeps_a_merge_that_today_s_rules_would_decide_otherwise_and_says_so(clock):
    cli = frozen(1, "region")
    assert "DMX-1." in cli("status").stderr
    assert cli("status").stderr == ""
    assert "DMX-1." in cli.json("audit")["changes"][-1]["what"]


@pytest.mark.parametrize("upgraded_first", [False, True])
def test_a_flaw_that_it_let_through_still_travels_with_a_warning(cli, upgraded_first):
    cli("init --office SEW")
    bundle = folder(1) / "region.bundle.json"
    if upgraded_first:
        frozen(1, "region")("export bundle --out", bundle := "new.json")
    warning = cli("import", bundle).stderr
    assert "LUB" in warning and "partner" in warning
    assert cli.json("show LUB-1")["partner"] == "LUB"


def test_its_imports_can_still_be_undone_and_its_people_are_records(clock):
    cli = frozen(1, "office")
    cli("undo-import 2")
    assert [cli.json(f"show {n}")["void"] for n in (3, 4)] == [False, True]
    cli("undo-import 4")
    assert cli.json("show 3")["void"]
    cli("staff add 'Lee Park' --namesake")
    assert cli.item("evacuation")["yet_to_drill"] == ["Kim Young", "Lee Park (DMX-R7)"]
