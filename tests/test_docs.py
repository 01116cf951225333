"""The manual's examples run, its links lead somewhere, and the derived files are true."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest
import requests
import trustme
from jsonschema import Draft202012Validator
from sqlite_utils import Database

from drilltrack.cli.commands.admin import server
from drilltrack.rulebook import loader
from tests.nginx import nginx
from tests.support import DATA, PASSWORD, ROOT, CommandLine, flat, write
from tools.generate import generated

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page):
    examples = "".join(blocks(page, "sh") + blocks(page, "ini"))
    return re.findall(r"^(?:ExecStart=\S+/)?drilltrack (.*)", examples, re.MULTILINE)


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_examples_run_in_order(cli, page, monkeypatch, port):
    shutil.copy(DATA / "sign-off-grid.xlsx", "drill-log.xlsx")
    write("staff.csv", "name\nAna Muñoz\nLee Park\n")
    write("shifts.csv", "date,shift,person\n2027-02-09,D,Lee Park\n")
    write("sign-in.pdf", "signed")
    write("western.toml", "".join(blocks(page, "toml")))
    sender = CommandLine("sender.db")
    sender("init --office DMX")
    sender("export bundle --out dmx.json")
    write("backups.csv", "office,primary\nDMX,DVN\n")
    # A server would never return; tests/web runs them.
    for name in ("run_server", "run_own_server"):
        monkeypatch.setattr(server, name, lambda *arguments: None)
    for command in commands(page):
        cli(command + " --password-stdin" * command.startswith("user add"), input=PASSWORD)
    assert page.name == "README.md" or "is OK" in cli("db check").stdout


def test_the_sql_example_runs(dmx):
    dmx("staff add 'Lee Park'")
    dmx("log flood --people 'Lee Park'")
    [query] = blocks(ROOT / "docs/scripting.md", "sql")
    assert list(Database(dmx.database).query(query)) == [{"name": "Lee Park", "drills": 1}]


def test_the_nginx_example_serves_the_pages_over_https(port):
    [site] = blocks(ROOT / "docs/server.md", "nginx")
    authority = trustme.CA()
    authority.cert_pem.write_to_path("authority.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path("own.pem")
    cli = CommandLine("store.db")
    cli("init --office DMX")
    with cli.serving("--proxy 127.0.0.1") as base:
        site = re.sub(r"/etc/ssl/drills\.\w+", "own.pem", site).replace(
            "http://127.0.0.1:8000", base
        )
        with nginx(site.replace("listen 443", f"listen 127.0.0.1:{port}"), port):
            response = requests.get(f"https://127.0.0.1:{port}/", verify="authority.pem")
    assert (response.url, response.status_code) == (f"https://127.0.0.1:{port}/sign-in?next=/", 200)
    assert "Strict-Transport-Security" in response.headers


@pytest.mark.parametrize("name", ["managers", "staff", "regions", "server", "importing"])
def test_each_button_and_link_that_the_manual_names_is_on_a_page(name):
    page = ROOT / f"docs/{name}.md"
    paths = [*ROOT.glob("drilltrack/web/**/*.html"), *ROOT.glob("drilltrack/web/**/*.py")]
    shown = " ".join(path.read_text("utf-8") for path in paths).replace("{{ noun }}", "drill")
    named = re.findall(r"\*\*(.+?)\*\*", flat(page.read_text("utf-8")))
    assert [
        name for name in named if not re.search(f'[>"]\\s*{re.escape(name)}[<"\\s]', shown)
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r'src="([^"]+)"', r"](\1)", page.read_text("utf-8"))
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_generated_files_are_current():
    stale = [path.name for path, text in generated().items() if path.read_text("utf-8") != text]
    assert stale == [], "run `make generated`"


def validator(name):
    schema = json.loads((ROOT / f"schemas/{name}.schema.json").read_text("utf-8"))
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema, format_checker=Draft202012Validator.FORMAT_CHECKER)


def test_real_output_fits_the_schemas(clock):
    cli = CommandLine(shutil.copy(DATA / "format-1.db", "store.db"))
    cli("init --office SEW --office DMX")
    for command in ("status", "overdue"):
        validator("status").validate(cli.json(command))
    described = validator("status").schema["$defs"]["item"]["properties"]
    assert cli.json("status")["items"][0].keys() == described.keys()
    cli("export bundle --out bundle.json")
    validator("bundle").validate(json.loads(Path("bundle.json").read_text("utf-8")))
    for text in loader.pack_texts({}).values():
        validator("rule-pack").validate(json.loads(json.dumps(tomllib.loads(text), default=str)))
