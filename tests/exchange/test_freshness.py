"""Data is as fresh as the office's last word, however many databases it has passed through."""

import json
from pathlib import Path

import pytest

from tests.support import CommandLine, send, write

MARCH, DECEMBER = "2026-03-02", "2026-12-20"


@pytest.fixture(autouse=True)
def starts_in_march(clock):
    clock.move_to(f"{MARCH} 18:00")


def freshness(cli, options=""):
    [office] = cli.json(f"report --office DMX {options}")["offices"]
    return office["data_as_of"], office["stale"]


def database(options):
    cli = CommandLine("other.db")
    cli(f"init {options} --since 2025-01-01")
    return cli


@pytest.mark.parametrize("options", ["--office DMX", ""])
@pytest.mark.parametrize("entry", ["log tornado", "import log.csv"])
def test_an_office_s_own_data_stays_fresh(dmx, region, clock, entry, options):
    write("log.csv", "date,drill\n2026-02-17,tornado")
    dmx(entry)
    send(dmx, region)
    region("amend DMX-1 --notes Checked --reason review")
    send(region, dmx, options=options)
    clock.move_to("2027-01-20 18:00")
    assert freshness(dmx, "--period 2026") == (MARCH, False)
    send(dmx, region, options="--office DMX")
    assert freshness(region, "--period 2026") == ("2027-01-20", False)


def test_an_office_with_no_drills_yet_is_not_stale_either(dmx, region, clock):
    region("log tornado --office DMX")
    send(region, dmx, options="--office DMX")
    clock.move_to(f"{DECEMBER} 18:00")
    assert freshness(dmx) == (MARCH, False)


def test_an_office_that_moved_to_a_new_database_is_fresh_there(dmx, region, clock):
    dmx("log tornado")
    new = database("--office DMX")
    send(dmx, new)
    new("log flood")
    clock.move_to(f"{DECEMBER} 18:00")
    send(new, region)
    assert (freshness(new), freshness(region)) == ((MARCH, False), (DECEMBER, False))


@pytest.mark.parametrize("tracked", ["--region CR", "--office OAX", "--office DMX"])
def test_passing_a_bundle_on_does_not_make_it_newer(dmx, region, clock, tracked):
    dmx("log tornado")
    send(dmx, region)
    clock.move_to(f"{DECEMBER} 18:00")
    region("log flood --office DMX")
    other = database(tracked)
    send(region, other, options="--office DMX")
    assert freshness(other) == (MARCH, True)
    send(other, region, options="--office DMX")
    assert freshness(region) == (MARCH, True)


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("status", (None, True)),
        ("import log.csv --office DMX", (MARCH, True)),
        ("log tornado --office DMX", (DECEMBER, False)),
    ],
)
def test_a_region_vouches_only_for_offices_that_work_in_its_database(
    region, clock, entry, expected
):
    write("log.csv", "date,drill\n2026-02-17,tornado")
    region(entry)
    clock.move_to(f"{DECEMBER} 18:00")
    other = database("--office OAX")
    send(region, other)
    assert freshness(other) == expected


def test_an_older_release_s_bundle_of_a_region_is_dated_by_the_office_s_last_change(
    dmx, region, clock
):
    dmx("log tornado")
    send(dmx, region)
    clock.move_to(f"{DECEMBER} 18:00")
    region("export bundle --out region.json")
    bundle = json.loads(Path("region.json").read_text("utf-8"))
    del bundle["as_of"]
    other = database("--office OAX")
    other("import", write("region.json", json.dumps(bundle | {"version": 2})))
    assert freshness(other) == (MARCH, True)
