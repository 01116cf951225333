"""What each release offered keeps working. Its answers were recorded by running it."""

import re
import shutil

import pytest

from tests.releases import interface
from tests.releases.corrections import correct_contents, correct_step
from tests.releases.recordings import (
    RELEASES,
    differences,
    folder,
    frozen,
    recorded,
    releases_with,
)
from tests.support import PASSWORD, events_in, write

pytestmark = pytest.mark.usefixtures("clock")
every_release = pytest.mark.parametrize("release", RELEASES)
both_databases = pytest.mark.parametrize("name", ["office", "region"])
#: These commands show things that a bundle does not carry.
NOT_IN_A_BUNDLE = ("imports", "user list", "audit")


def replay(release, name, clock):
    files = recorded(release, "script-files")
    for file, text in files.items():
        write(file, text)
    steps = recorded(release, name)
    typed = "\n".join(step["command"] for step in [*recorded(release, "script"), *steps])
    for step in steps:
        now = interface.run_step(step, clock)
        assert now["exit_code"] == step.get("exit_code", 0), step["command"]
        if "json" in step:
            correct_step(release, step["command"], step["json"], now["json"])
            assert differences(now["json"], step["json"], typed) == [], step["command"]
        if columns := step.get("columns"):
            assert now["columns"][: len(columns)] == columns, step["command"]


def browser(release):
    site = interface.site(frozen(release, "office").database)
    site.config["WTF_CSRF_ENABLED"] = False
    return site.test_client()


def signs_in(client, name, password):
    return client.post("/sign-in", data={"name": name, "password": password}).status_code == 303


def methods_by_pattern(routes):
    """A placeholder's name is not part of the address, so it is left out."""
    found = {}
    for rule, methods in routes.items():
        found.setdefault(re.sub(r"\w+>", ">", rule), set()).update(methods)
    return found


@every_release
def test_every_command_takes_what_it_took_and_requires_no_more(release):
    commands = interface.commands()
    for path, then in recorded(release, "commands").items():
        now = commands[path]
        assert set(now["options"]) >= set(then["options"]), path
        assert set(now["switches"]) >= set(then.get("switches", [])), path
        assert set(now["required"]) <= set(then["required"]), path
        assert len(now["arguments"]) >= len(then["arguments"]), path
        assert sum(now["arguments"]) <= sum(then["arguments"]), path


@every_release
def test_every_route_takes_the_same_methods(release):
    now = methods_by_pattern(interface.routes(frozen(release, "office").database))
    for pattern, methods in methods_by_pattern(recorded(release, "routes")).items():
        assert now.get(pattern, set()) >= methods, pattern


@every_release
def test_a_script_gets_the_same_exit_codes_json_and_leading_csv_columns(release, clock):
    replay(release, "script", clock)


@every_release
@both_databases
def test_a_database_keeps_everything(release, name):
    cli = frozen(release, name)
    cli("db check")
    for command, then in recorded(release, f"{name}.expected").items():
        now = cli.json(command)
        correct_contents(release, name, command, then, now)
        if command == "audit":
            # An upgrade may add entries at the end.
            del now["changes"][len(then["changes"]) :]
        assert differences(now, then) == [], command


@pytest.mark.parametrize("release", releases_with("next-steps"))
def test_work_continues_in_its_databases(release, clock):
    for name in ("office.db", "region.db", "office.bundle.json"):
        shutil.copyfile(folder(release) / name, name)
    replay(release, "next-steps", clock)


@pytest.mark.parametrize("release", releases_with("office.views"))
@both_databases
def test_the_sql_views_keep_their_leading_columns_and_their_rows(release, name):
    cli = frozen(release, name)
    cli("db check")
    views = interface.views(cli.database)
    for view, then in recorded(release, f"{name}.views").items():
        width = len(then["columns"])
        assert views[view]["columns"][:width] == then["columns"], view
        assert sorted((row[:width] for row in views[view]["rows"]), key=repr) == then["rows"], view


@every_release
def test_an_office_s_bundle_keeps_everything(release, cli):
    cli("init --office DMX")
    # Rule packs do not travel in a bundle.
    for file, text in recorded(release, "script-files").items():
        if file.endswith(".toml"):
            cli("rules add", write(file, text))
    cli("import", folder(release) / "office.bundle.json")
    for command, then in recorded(release, "office.expected").items():
        if command not in NOT_IN_A_BUNDLE:
            now = cli.json(command)
            # These name the imports of one database.
            then.pop("listed_by", None)
            assert differences(now, then) == [], command


@every_release
def test_an_office_s_bundle_adds_nothing_to_the_database_that_wrote_it(release):
    cli = frozen(release, "office")
    before = cli.drills("--all")
    result = cli.json("import", folder(release) / "office.bundle.json")
    assert (result["added"], result["updated"], cli.drills("--all")) == (0, 0, before)


@pytest.mark.parametrize("release", releases_with("access"))
def test_its_password_feeds_personal_link_and_invitation_still_work(release):
    access, client = recorded(release, "access"), browser(release)
    for path, events in access["feeds"].items():
        assert set(events_in(client.get(path).text)) >= set(events), path
    page = client.get(access["link"]["path"])
    assert (page.status_code, access["link"]["person"] in page.text) == (200, True)
    assert not signs_in(client, access["account"], "the wrong password")
    assert signs_in(client, access["account"], PASSWORD)

    invitation, chosen = access["invitation"], "another made-up password"
    client = client.application.test_client()
    form = {"new_password": chosen, "password_again": chosen}
    assert client.post(invitation["path"], data=form).status_code == 303
    assert client.get(invitation["path"]).status_code == 404
    assert signs_in(client.application.test_client(), invitation["account"], chosen)
