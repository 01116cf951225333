"""Driving the product as a user does, and reading its output with other people's readers."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest
import vobject
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

from drilltrack.cli.main import app

NOW = "2026-12-20 18:00:00"
PASSWORD = "a made-up password"
ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests/data"
PROGRAM = [sys.executable, "-m", "drilltrack"]


class CommandLine:
    """One store, and the command line that works on it."""

    def __init__(self, database):
        self.database = Path(database).absolute()

    def __call__(self, command, *more, code=0, input=None):
        arguments = ["--db", str(self.database), *shlex.split(command), *map(str, more)]
        result = CliRunner().invoke(app, arguments, input=input, catch_exceptions=False)
        assert code in (result.exit_code, None), result.output
        return result

    def json(self, command, *more):
        return json.loads(self(command, *more, "--format", "json").stdout)

    def refuses(self, command, *more, input=None):
        """The message of a refusal, which must leave the store's bytes as they were."""
        before = self.database.read_bytes() if self.database.is_file() else None
        result = self(command, *more, code=2, input=input)
        assert (self.database.read_bytes() if self.database.is_file() else None) == before
        return result.stderr

    def item(self, element, options=""):
        return self.json(f"explain {element} {options}")

    def drills(self, options=""):
        return self.json(f"history {options}")["drills"]

    def sheets(self, options=""):
        self(f"export xlsx --out book.xlsx {options}")
        book = CalamineWorkbook.from_path("book.xlsx")
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}

    def rows(self, sheet, options=""):
        header, *rows = self.sheets(options)[sheet][3:]
        return [dict(zip(header, row, strict=True)) for row in rows if row[0] != "None."]

    def events(self, options=""):
        self(f"export ics --out feed.ics {options}")
        return events_in(Path("feed.ics").read_text("utf-8"))

    def process(self, command, *more, **options):
        """The real program, on the real clock."""
        arguments = [*PROGRAM, "--db", str(self.database), *shlex.split(command), *map(str, more)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(arguments, **(pipes | options))

    def run(self, command, *more, **options):
        with self.process(command, *more, **options) as process:
            out, err = process.communicate(timeout=120)
        return subprocess.CompletedProcess(command, process.returncode, out, err)

    @contextmanager
    def serving(self, options=""):
        with self.process(f"serve --port 0 {options}", stderr=None) as server:
            try:
                yield server.stdout.readline().split()[1].rstrip("/")
            finally:
                server.terminate()


def hold_all(cli, office, day, people=""):
    """Record a drill of every element that the office needs today."""
    elements = [item["element"] for item in cli.json(f"status --office {office}")["items"]]
    rows = [f"{office},{day},{element},{people}" for element in elements]
    name = f"{office}{day}{people}.csv"
    return cli("import", write(name, "\n".join(["office,date,drill,people", *rows])))


def office_report(cli, options=""):
    [office] = cli.json(f"report {options}")["offices"]
    return office


def everyone_drills(*rules):
    """A made-up rule pack for SEW and PQR. Each rule is TOML for its dates and cadence."""
    head = 'id = "west"\ntitle = "Made up"\ndirective = "Western Region Memo 1"\n'
    shared = 'section = "§1"\noffices = ["SEW", "PQR"]\nlevel = "required"\neveryone = true\n'
    tables = [f'[[rule]]\nelements = ["tornado"]\n{shared}{rule}\n' for rule in rules]
    return write("west.toml", head + "".join(tables))


def send(sender, receiver, name="bundle.json", options=""):
    sender(f"export bundle {options} --out", name)
    return receiver("import", name)


def events_in(text):
    calendar = vobject.readOne(text, validate=True)
    calendar.validate(raiseException=True)
    events = {event.uid.value: event for event in calendar.vevent_list}
    assert len(events) == len(calendar.vevent_list)
    return events


def write(name, content, encoding="utf-8"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return name


def workbook(name, sheets, merged=(), prepare=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    if prepare:
        prepare(book)
    book.save(name)
    return name


def flat(text):
    """Text without its wrapping."""
    return " ".join(text.split())


def program_or_skip(*names):
    """A program's path. Where it is missing a developer skips the test, and CI fails."""
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return found


def credited(cli):
    """Who has credit for what, however it is divided into records."""
    found = {}
    for drill in cli.drills():
        for element in drill["elements"]:
            found.setdefault((drill["office"], drill["date"], element), set()).update(
                drill["people"]
            )
    return found


def guesses(message):
    """The flags that a refusal offers to paste."""
    return [
        word
        for line in message.splitlines()
        if line.startswith("      --")
        for word in shlex.split(line)
    ]
