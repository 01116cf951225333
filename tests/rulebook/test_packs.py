import tomllib
from collections import Counter
from zoneinfo import ZoneInfo

import pytest

from drilltrack.core.errors import UserError
from drilltrack.rulebook import loader
from drilltrack.rulebook.checker import check_pack
from tests.support import write

PACK = """id = "western"
title = "Made-up Western drills"
directive = "Western Memo 1"
revised = 2025-01-01

[[element]]
id = "tsunami"
name = "Tsunami Warning"
group = "Coastal"

[[rule]]
elements = ["tsunami"]
section = "§2"
regions = ["WR"]
cadence = "semi-annual"
level = "required"
"""


@pytest.mark.parametrize("pack", loader.pack_texts({}))
def test_each_built_in_pack_passes_the_check_and_loads_the_same_without_it(pack):
    checked = check_pack(loader.pack_texts({})[pack], pack, {})
    assert checked in loader.procedures({}).packs


def test_what_each_office_must_drill(cli):
    cli("init --all")
    status = cli.json("status")
    counts = Counter((item["element"], item["level"]) for item in status["items"])
    central = {item["element"] for item in status["items"] if item["office"] == "DMX"}
    assert len(central) == 20
    assert counts == {
        **{(element, "required"): 38 for element in central},
        ("service-backup", "required"): 38 + 32,
        ("rfc-mobile-backup", "required"): 4,
        ("backup-review", "recommended"): 23,
        ("afwa-backup", "required"): 2,
        ("tpc-backup", "required"): 1,
        ("hnl-backup", "required"): 1,
    }
    assert len(status["without_rules"]) == 158 - 38 - 32 - 4 - 23 - 2
    rules = cli.json("rules list --office DMX")["rules"]
    assert Counter(rule["level"] for rule in rules) == {"required": 20, "discretionary": 10}


def test_every_office_has_a_time_zone_and_is_found_by_its_id():
    directory = loader.directory()
    for office in directory.offices.values():
        assert ZoneInfo(office.timezone).key == office.timezone
        assert directory.office(office.id.lower()) == office


@pytest.mark.parametrize(
    ("name", "office"),
    [
        ("kdmx", "DMX"),
        ("des moines", "DMX"),
        ("NWS WFO Des Moines, IA", "DMX"),
        ("ВМХ", "BMX"),
        ("Chicago", "LOT"),
        ("CWSU Chicago", "ZAU"),
        ("Jackson MS", "JAN"),
        ("PGUM", "GUM"),
        ("HNL", "HFO"),
    ],
)
def test_office_names(name, office):
    assert loader.directory().office(name).id == office


def test_a_shared_name_is_refused_unless_only_one_such_office_is_tracked():
    with pytest.raises(UserError, match=r"JKL \(Jackson, KY\) or JAN \(Jackson, MS\)"):
        loader.directory().office("Jackson", ["JKL", "JAN"])
    assert loader.directory().office("Jackson", ["JAN"]).id == "JAN"


@pytest.mark.parametrize(
    ("text", "elements"),
    [
        ("Tornado / SVR", "tornado severe-thunderstorm"),
        ("Freeze/Frost and fog", "dense-fog freeze-frost"),
        ("CEM, generator + WSR-88D", "civil-emergency emergency-power radar-operations"),
        ("flash; flood; winter; storm", "flash-flood winter-storm"),
        ("RDA / generator", "emergency-power rda-power"),
        ("Flash Flood Warning Drill", "flash-flood"),
        ("Radar Data Acquisition (RDA) Power", "rda-power"),
    ],
)
def test_element_names(text, elements):
    assert loader.rulebook({}).resolve_list([text]) == tuple(elements.split())


def test_a_name_that_fits_two_elements_is_not_guessed():
    with pytest.raises(UserError, match="not a known element"):
        loader.rulebook({}).resolve("AWIPS")


def test_an_added_pack_is_saved_in_the_database_and_can_be_removed(cli):
    cli("init --office SEW")
    cli("rules add", write("west.toml", PACK.replace("\n", "\r\n"), "utf-16"))
    write("west.toml", "gone")
    cli("log tsunami --date 2026-03-01")
    assert cli.item("tsunami")["due"] == "2026-12-31"
    cli("rules remove western")
    assert cli.json("status")["without_rules"] == ["SEW"]
    assert cli.drills()[0]["elements"] == ["tsunami"]
    assert "Removed the rule pack western" in cli("audit").stdout


def test_a_pack_replaces_the_built_in_one_with_the_same_id(tae):
    text = tae("rules show southern").stdout.replace('cadence = "annual"', 'cadence = "quarterly"')
    assert tomllib.loads(text)["id"] == "southern"
    assert "replaces" in tae("rules add", write("south.toml", text)).stderr
    assert tae.item("service-backup")["due"] == "2025-03-31"


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("cadence =", "cadense =", 'rule[1].cadense: unknown key. Did you mean "cadence"?'),
        ('"semi-annual"', '"monthly"', "rule[1].cadence: Input should be 'annual'"),
        ('section = "§2"', "", "rule[1].section: this key is required"),
        ('section = "§2"', 'section = " "', "rule[1].section: cite"),
        ('["tsunami"]', '["tornaod"]', 'rule[1].elements: "tornaod" is not a known element id'),
        ('["WR"]', '["XR"]', 'rule[1].regions: "XR"'),
        ('["WR"]', '["WR"]\noffices = ["DMX"]', "rule[1]: its regions, kinds and offices together"),
        ('["WR"]', '["WR"]\ntarget = "31-05"', "rule[1].target"),
        ("2025-01-01", "0", "revised: Input should be a valid date"),
        ('"Tsunami Warning"', '"SVR"', '"SVR" already names another element'),
        ('id = "western"', 'id = "central"', 'the pack "southern" needs "service-backup"'),
        ('id = "western"', "id = ", "not valid TOML"),
    ],
)
def test_a_bad_pack_is_refused_with_file_key_and_cause(dmx, good, bad, message):
    for verb in ("check", "add"):
        error = dmx.refuses(f"rules {verb}", write("west.toml", PACK.replace(good, bad)))
        assert "west.toml" in error
        assert message in error


def test_a_guide_s_placeholders_cannot_access_python_attributes(dmx):
    guide = '[[guide]]\ntitle = "{office.__class__}"\nsection = "1"\nstyle = "list"\nitems = ["{"]'
    error = dmx.refuses("rules add", write("west.toml", PACK + guide))
    assert error.count("guide[1]") == 2
