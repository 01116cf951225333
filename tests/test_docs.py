"""The manual's examples run, its links lead somewhere, and the derived files are true."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from drilltrack.cli import server
from drilltrack.rulebook import loader
from tests.support import DATA, PASSWORD, ROOT, Desk, write
from tools.generate import generated

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page):
    return re.findall(r"^drilltrack (.*)", "".join(blocks(page, "sh")), re.MULTILINE)


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_examples_run_in_order(desk, page, monkeypatch):
    shutil.copy(DATA / "sign-off-grid.xlsx", "drill-log.xlsx")
    write("staff.csv", "name\nAna Muñoz\nLee Park\n")
    write("shifts.csv", "date,shift,person\n2027-02-09,D,Lee Park\n")
    write("sign-in.pdf", "signed")
    write("western.toml", "".join(blocks(page, "toml")))
    sender = Desk("sender.db")
    sender("init --office DMX")
    sender("export bundle --out dmx.json")
    # The server would never return; tests/web runs it.
    monkeypatch.setattr(server, "run_server", lambda *arguments: None)
    for command in commands(page):
        desk(command + " --password-stdin" * command.startswith("user add"), input=PASSWORD)
    assert "is sound" in desk("db check").stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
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
    desk = Desk(shutil.copy(DATA / "format-1.db", "store.db"))
    desk("init --office SEW --office DMX")
    for command in ("status", "overdue"):
        validator("status").validate(desk.json(command))
    described = validator("status").schema["$defs"]["item"]["properties"]
    assert desk.json("status")["items"][0].keys() == described.keys()
    desk("export bundle --out bundle.json")
    validator("bundle").validate(json.loads(Path("bundle.json").read_text("utf-8")))
    for text in loader.pack_texts({}).values():
        validator("rule-pack").validate(json.loads(json.dumps(tomllib.loads(text), default=str)))
