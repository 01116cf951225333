"""Elements that an office adds for itself."""

import json
import re
from pathlib import Path

import pytest

from drilltrack.service.compliance.tracking import add_own_element
from drilltrack.service.session import Caller, opened
from tests.support import CommandLine, flat, hold_all, office_report, send, write

ADD = "office track DMX 'Active Shooter' --new --from 2025-01-01"
SHEET = "Date,Drill\n2026-03-02,Active Shooter drill\n"


@pytest.fixture
def region(dmx):
    region = CommandLine("region.db")
    region("init --office DMX --office OAX --since 2025-01-01")
    return region


def own(cli, office="DMX"):
    """The level and cadence that `explain` gives."""
    text = cli(f"explain active-shooter --office {office}").stdout
    return re.search(r"^Rule +(\w+), ([\w-]+)", text.lower(), re.M | re.I).groups()


def names(cli, options=""):
    return {each["id"]: each["name"] for each in cli.json(f"rules elements {options}")["elements"]}


def pack(element, name):
    return write(
        "safety.toml",
        f'id = "safety"\ntitle = "Made up"\ndirective = "Memo 1"\n'
        f'[[element]]\nid = "{element}"\nname = "{name}"\ngroup = "Safety"\n'
        f'[[rule]]\nelements = ["{element}"]\nsection = "§1"\noffices = ["DMX"]\n'
        'cadence = "semi-annual"\nlevel = "required"\n',
    )


def edited_bundle(cli, **changes):
    cli("export bundle --out bundle.json")
    bundle = json.loads(Path("bundle.json").read_text("utf-8"))
    [record] = [record for record in bundle["records"] if record["kind"] == "tracking"]
    record["revisions"][0]["fact"] |= changes
    return write("bundle.json", json.dumps(bundle))


def test_an_own_element_is_logged_scheduled_and_imported_by_name(dmx):
    added = dmx.json(ADD)
    assert (added["element"], added["name"]) == ("active-shooter", "Active Shooter")
    assert own(dmx) == ("discretionary", "annual")
    dmx("import", write("log.csv", SHEET))
    dmx("log active shooter --date 2026-06-01")
    assert [drill["elements"] for drill in dmx.drills()] == [["active-shooter"]] * 2
    assert dmx.item("active-shooter")["status"] == "complete"
    assert dmx.json("plan add 'Active Shooter' --date 2027-02-01")["elements"] == ["active-shooter"]
    assert "Active Shooter (active-shooter, annual)" in dmx("office show").stdout


@pytest.mark.parametrize("basis", ["calendar", "fiscal", "rolling"])
@pytest.mark.parametrize("office", ["DMX", "SEW"])
def test_an_own_element_never_changes_the_status(cli, office, basis):
    """SEW has no rules at all."""
    cli(f"init --office {office} --since 2025-01-01 --basis {basis}")
    if office == "DMX":
        hold_all(cli, office, "2025-02-01")
        hold_all(cli, office, "2026-01-20")

    def statuses():
        return [office_report(cli, f"--period {year}")["verdict"] for year in (2025, 2026)]

    before = statuses()
    cli(f"office track {office} Lockdown --new --cadence quarterly --from 2025-01-01")
    assert statuses() == before
    cli("log lockdown --date 2025-03-01")
    assert statuses() == before


def test_the_session_knows_an_element_as_soon_as_it_is_added_and_forgets_a_dry_run(region):
    with opened(Caller(region.database, "tester", print), "write") as session:
        assert session.rulebook.find("Active Shooter") is None
        add_own_element(session, "DMX", "Active Shooter")
        assert session.rulebook.resolve("active shooter") == "active-shooter"
        *from_packs, last = session.rulebook.elements_for("DMX")
        assert (last.name, from_packs) == ("Active Shooter", session.rulebook.elements_for("OAX"))
        session.discard()
        assert session.rulebook.find("Active Shooter") is None


@pytest.mark.parametrize("start", ["2025-01-01", "2026-12-20"])
def test_tracking_it_again_keeps_its_name_and_cadence(dmx, start):
    dmx(f"office track DMX 'Active Shooter' --new --cadence quarterly --from {start}")
    assert "already has" in dmx.refuses("office track DMX 'active shooter drill' --new")
    dmx("office untrack DMX 'Active Shooter'")
    assert "active-shooter" not in [item["element"] for item in dmx.json("status")["items"]]
    dmx("office track DMX active-shooter")
    assert own(dmx) == ("discretionary", "quarterly")
    dmx("office untrack DMX active-shooter")
    dmx("office track DMX 'active shooter drill' --new --cadence semi-annual")
    assert own(dmx) == ("discretionary", "semi-annual")
    assert names(dmx)["active-shooter"] == "Active Shooter"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Tornado drill", "is already a name for the element"),
        ("SVR", "and DMX tracks it"),
        ("afwa-backup", "`drilltrack office track DMX afwa-backup`"),
        ("Tornado / Flash Flood", "lists elements that already exist"),
        ("  ", "The name is required"),
        ("2026", "with letters"),
        ("!?", "with letters"),
        ("x" * 61, "Shorten it to 60"),
        ("Lock\u200bdown", "invisible character"),
        ("Lock\x1b[2Jdown", "invisible character"),
        ("Date", "too general"),
        ("Annual drill", "too general"),
        ("none", "too general"),
    ],
)
def test_a_name_that_is_taken_or_unusable_is_refused(dmx, name, message):
    assert message in flat(dmx.refuses("office track DMX --new", name))


def test_the_flags_explain_each_other(dmx):
    assert "--new" in dmx.refuses("office track DMX 'Active Shooter'")
    assert 'Did you mean "tornado"' in dmx.refuses("office track DMX tornadoe")
    assert "only to --new" in dmx.refuses("office track DMX afwa-backup --cadence quarterly")
    assert "not a cadence" in dmx.refuses(f"{ADD} --cadence monthly")


@pytest.mark.parametrize("name", ["Tornadoe", "Tornado WES case", "Loss of phones", "Fire Drill"])
def test_a_near_miss_is_added_with_a_warning(dmx, name):
    assert "do not count toward" in flat(dmx("office track DMX --new", name).stderr)


@pytest.mark.parametrize(
    ("name", "element"),
    [
        ("Search and Rescue", "search-and-rescue"),
        ("Run/Hide/Fight & Report, Recover", "run-hide-fight-report-recover"),
        ("Tornado and Cake", "tornado-and-cake"),
        ("Evacuación de Niños", "evacuacion-de-ninos"),
        ("地震", "地震"),
        ("<b>Lockdown</b>", "b-lockdown-b"),
        ("=HYPERLINK(A1)", "hyperlink-a1"),
    ],
)
def test_an_unusual_name_survives_typing_exporting_and_importing(dmx, region, name, element):
    assert dmx.json("office track DMX --new", name)["element"] == element
    send(dmx, region)
    dmx("log --date 2026-05-01", name)
    dmx("log --date 2026-05-02", f"flood, {name}")
    dmx("export csv --out log.csv")
    region("import log.csv")
    for cli in (dmx, region):
        assert sorted(each["elements"] for each in cli.drills()) == sorted(
            [[element], ["flood", element]]
        )
    assert any(name in row for rows in dmx.sheets().values() for row in rows)


def test_a_name_stays_whole_even_if_its_parts_become_elements(dmx):
    for name in ("Search and Rescue", "Search", "Rescue"):
        dmx("office track DMX --new", name)
    assert dmx.json("log search-and-rescue")["elements"] == ["search-and-rescue"]


def test_two_offices_add_the_same_name_with_their_own_cadences(region):
    region(ADD)
    region("office track OAX 'Active shooter' --new --cadence quarterly")
    assert (own(region)[1], own(region, "OAX")[1]) == ("annual", "quarterly")
    region("log active-shooter --office OAX")
    assert region.item("active-shooter", "--office DMX")["status"] != "complete"


def test_another_office_cannot_use_it(region):
    region(ADD)
    assert "active-shooter" not in names(region, "--office OAX")
    assert "--new" in region.refuses("office track OAX active-shooter")
    region.refuses("log active-shooter --office OAX")
    region.refuses("plan add active-shooter --office OAX --date 2027-02-01")
    region.refuses("office exempt OAX active-shooter --reason none")
    assert "not a known element" in region.refuses("import --office OAX", write("log.csv", SHEET))
    region.refuses("import", write("all.csv", "Office,Date,Drill\nOAX,2026-03-02,Active Shooter"))


def test_it_travels_in_a_bundle_and_leaves_when_that_is_undone(dmx, region):
    dmx(f"{ADD} --cadence quarterly")
    dmx("log active-shooter")
    assert "rule pack" not in send(dmx, region).stderr
    assert own(region) == ("discretionary", "quarterly")
    assert names(region)["active-shooter"] == "Active Shooter"
    region("undo-import")
    assert "active-shooter" not in names(region)
    region("db check")


def test_it_outlasts_a_purge_and_follows_a_restore(dmx):
    dmx("db backup before.db")
    dmx(ADD)
    dmx("log active-shooter --date 2025-02-01")
    dmx("office untrack DMX active-shooter --on 2025-06-01")
    dmx("db purge --before 2025-12-01 --yes")
    dmx("db backup after.db")
    dmx("db restore before.db")
    assert "active-shooter" not in names(dmx)
    dmx("db restore after.db")
    assert names(dmx)["active-shooter"] == "Active Shooter"
    dmx("db check")


def test_a_later_pack_with_the_same_id_takes_over_until_it_is_removed(dmx):
    dmx(f"{ADD} --cadence quarterly")
    dmx("log active-shooter")
    result = dmx("rules add", pack("active-shooter", "Active Threat"))
    assert "The pack's name and rules apply" in flat(result.stderr)
    assert own(dmx) == ("required", "semi-annual")
    assert dmx.item("'Active Threat'")["status"] == "complete"
    dmx("rules remove safety")
    assert own(dmx) == ("discretionary", "quarterly")


def test_a_later_pack_with_the_same_name_stays_separate(dmx):
    dmx(ADD)
    assert "They stay separate" in flat(dmx("rules add", pack("threat", "Active Shooter")).stderr)
    assert dmx.json("log 'Active Shooter'")["elements"] == ["threat"]
    dmx("office untrack DMX active-shooter")


def test_a_bundle_cannot_redefine_a_packs_element(dmx, region):
    dmx(f"{ADD} --cadence quarterly")
    before = names(region), region.json("status")["items"]
    result = region("import", edited_bundle(dmx, element="tornado", name="TORNADO!"))
    assert "The pack's name and rules apply" in flat(result.stderr)
    assert (names(region), region.json("status")["items"]) == before


@pytest.mark.parametrize(
    "changes",
    [
        {"element": "tornado"},
        {"name": "Tornado"},
        {"cadence": None},
        {"cadence": "daily"},
        {"element": "", "name": ""},
        {"element": "x" * 500, "name": "x" * 500},
    ],
)
def test_a_bundle_with_a_bad_definition_is_refused(dmx, region, changes):
    dmx(ADD)
    assert "not a valid bundle" in region.refuses("import", edited_bundle(dmx, **changes))


@pytest.mark.parametrize(
    ("sheet", "answer"),
    [
        ("Date,Drill\n2026-03-01,Flood\n2026-03-02,Active Shooter\n", "--means"),
        ("Name,Flood,Tornado,Active Shooter\nLee Park,3/1/2026,3/1/2026,3/2/2026\n", "--column"),
    ],
)
def test_a_name_that_an_import_ignored_counts_once_it_is_added(dmx, sheet, answer):
    dmx("staff add 'Lee Park'")
    dmx("import", write("log.csv", sheet), answer, "Active Shooter=ignore")
    assert "Import that sheet again" in flat(dmx(ADD).stderr)
    dmx("import log.csv")
    assert dmx.item("active-shooter")["last"] == "2026-03-02"
