"""What release 1 offered keeps working. Its answers were recorded by running it."""

import json
import shutil
from pathlib import Path

import pytest
import typer

from drilltrack.cli.main import app
from drilltrack.web.app import create_app
from tests.support import DATA, PASSWORD, Desk, events_in, flat, shortfalls, write

RELEASE = DATA / "release-1"
FEED = "/f/dsau2xQquoGMQEYfDzvC9A.ics"


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text("utf-8"))


def frozen(name):
    return Desk(shutil.copy(RELEASE / f"{name}.db", f"{name}.db"))


def test_every_command_takes_what_it_took_and_demands_no_more():
    root = typer.main.get_command(app)
    for path, then in recorded("commands").items():
        command = root
        for name in path.split():
            command = command.get_command(typer.Context(root), name)
        options = [p for p in command.params if p.param_type_name == "option"]
        arguments = [p.required for p in command.params if p.param_type_name == "argument"]
        assert {flag for p in options for flag in p.opts + p.secondary_opts} >= set(then["options"])
        assert {p.opts[0] for p in options if p.required} <= set(then["required"]), path
        assert len(arguments) >= len(then["arguments"]), path
        assert sum(arguments) <= sum(then["arguments"]), path


def test_a_script_gets_the_same_json_and_the_same_leading_csv_columns(clock):
    for name, text in recorded("script-files").items():
        write(name, text)
    for step in recorded("script"):
        printed = Desk(f"{step['store']}.db")(step["command"], input=PASSWORD).stdout
        if step["command"].startswith("plan add hazmat --date 2026-12-18"):
            # Corrected: `plan list` has always said this of a plan whose day has passed.
            step["json"]["unlogged"] = True
        if step["command"].startswith("rules elements"):
            # Corrected: another unit took over AFWA's work in 2009. The old name is an alias.
            now, then = json.loads(printed)["elements"][31], step["json"]["elements"][31]
            assert {then["name"], *then["aliases"]} < set(now["aliases"])
            then |= {"name": now["name"], "aliases": now["aliases"]}
        if step["command"].startswith("plan auto"):
            # Which days are federal holidays depends on the version of `holidays`.
            for plan in step["json"]["planned"]:
                del plan["date"]
        if "json" in step:
            assert shortfalls(json.loads(printed), step["json"]) == [], step["command"]
        if columns := step.get("columns"):
            assert printed.splitlines()[0].split(",")[: len(columns)] == columns, step["command"]


def test_every_route_account_and_feed_address_still_works(clock):
    site = create_app(frozen("office").store, Path())
    routes = {rule.rule: rule.methods for rule in site.url_map.iter_rules()}
    for rule, methods in recorded("routes").items():
        assert routes[rule] >= set(methods), rule
    assert events_in(site.test_client().get(FEED).text)
    site.config["WTF_CSRF_ENABLED"] = False
    signed_in = site.test_client().post("/sign-in", data={"name": "lee", "password": PASSWORD})
    assert signed_in.status_code == 303


@pytest.mark.parametrize("name", ["office", "region"])
def test_a_store_with_undoes_merges_rehires_and_a_purge_opens_whole(clock, name):
    desk = frozen(name)
    desk("db check")
    for command, then in recorded(f"{name}.expected").items():
        if (name, command) == ("region", "show DMX-1"):
            # Voided against today's rules. It stays so, by a last revision that says why.
            [pin] = desk.json(command)["revisions"][len(then["revisions"]) :]
            assert (pin["values"]["void"], "before the upgrade" in pin["reason"]) == (True, True)
            then |= {"revisions": [*then["revisions"], pin], "conflicts": []}
        assert shortfalls(desk.json(command), then) == [], command


def test_its_bundle_opens_whole(desk):
    desk("init --office DMX")
    desk("import", RELEASE / "office.bundle.json")
    for command, then in recorded("office.expected").items():
        if command not in ("imports", "user list"):
            assert shortfalls(desk.json(command), then) == [], command


def test_an_upgrade_keeps_a_merge_that_today_s_rules_would_decide_otherwise_and_says_so(clock):
    desk = frozen("region")
    assert "Check each: DMX-1." in desk("status").stderr
    assert desk("status").stderr == ""
    assert "Check each: DMX-1." in flat(desk("audit").stdout)


@pytest.mark.parametrize("upgraded_first", [False, True])
def test_a_flaw_that_it_let_through_still_travels_with_a_warning(desk, upgraded_first):
    desk("init --office SEW")
    bundle = RELEASE / "region.bundle.json"
    if upgraded_first:
        frozen("region")("export bundle --out", bundle := "new.json")
    assert "LUB cannot be its own partner" in desk("import", bundle).stderr
    assert desk.json("show LUB-1")["partner"] == "LUB"


def test_its_imports_can_still_be_undone_and_its_people_are_records(clock):
    desk = frozen("office")
    desk("undo-import 2")
    assert [desk.json(f"show {n}")["void"] for n in (3, 4)] == [False, True]
    desk("undo-import 4")
    assert desk.json("show 3")["void"]
    desk("staff add 'Lee Park' --namesake")
    assert desk.item("evacuation")["yet_to_drill"] == ["Kim Young", "Lee Park (DMX-R7)"]


def test_its_bundle_merges_with_the_upgraded_store_that_wrote_it(clock):
    desk = frozen("office")
    before = desk.drills("--all")
    result = desk.json("import", RELEASE / "office.bundle.json")
    assert (result["added"], result["updated"], desk.drills("--all")) == (0, 0, before)
