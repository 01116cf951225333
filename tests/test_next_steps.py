"""A next step is data: only the terminal turns it into a command, and only a page into a link."""

import ast
import re

import pytest
import typer

from drilltrack.cli.main import app
from drilltrack.cli.plumbing.next_steps import COMMANDS
from drilltrack.core.next_steps import Task
from drilltrack.web.app import create_app
from drilltrack.web.plumbing.next_steps import PAGES
from tests.support import ROOT

SOURCES = [
    ast.parse(path.read_text("utf-8"))
    for path in (ROOT / "drilltrack").rglob("*.py")
    if "cli" not in path.relative_to(ROOT).parts
]
NODES = [node for tree in SOURCES for node in ast.walk(tree)]


def calls(*names):
    called = (node for node in NODES if isinstance(node, ast.Call))
    return [c for c in called if getattr(c.func, "id", getattr(c.func, "attr", "")) in names]


def test_no_cause_or_warning_names_a_command_or_flag():
    causes = calls("UserError", "NotFound", "DatabaseUnavailable", "warn", "_warn")
    assert len(causes) > 100
    texts = [ast.unparse(call.args[0]) for call in causes if call.args]
    assert [text for text in texts if re.search(r"`drilltrack|--[a-z]", text)] == []


@pytest.mark.parametrize("task", Task)
def test_every_task_is_a_real_command_with_real_flags(task):
    command, words = typer.main.get_command(app), COMMANDS[task].split()
    while hasattr(command, "list_commands"):
        command = command.get_command(typer.Context(command), words.pop(0))
    flags = {"--help", *(flag for each in command.params for flag in each.opts)}
    assert {word for word in words if word.startswith("--")} <= flags


def test_every_task_is_a_real_page(dmx, tmp_path):
    assert PAGES.keys() == set(Task)
    assert set(PAGES.values()) <= create_app(dmx.database, tmp_path).view_functions.keys()
