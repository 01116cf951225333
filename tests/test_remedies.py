"""A remedy is data: below the terminal, no text names a command or a flag."""

import ast
import re

import typer

from drilltrack.cli.main import app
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


def test_every_remedy_names_a_real_command_and_its_real_flags():
    root = typer.main.get_command(app)
    for call in calls("by_command"):
        name, *arguments = (getattr(each, "value", "") for each in call.args[1:])
        command = root
        for word in name.split():
            command = command.get_command(typer.Context(root), word)
            assert command, name
        flags = {"--help", *(flag for each in command.params for flag in each.opts)}
        assert not name or {a for a in arguments if str(a).startswith("--")} <= flags, name
