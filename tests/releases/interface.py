"""Reads what the program offers from outside: its commands, its routes, and its SQL views."""

import json
from contextlib import closing
from pathlib import Path

import typer
from sqlite_utils import Database

from drilltrack.cli.main import app
from drilltrack.web.app import create_app
from tests.support import PASSWORD, CommandLine


def commands(command=None, path=""):
    """Each command's flags, and whether each of its arguments is required."""
    command = command or typer.main.get_command(app)
    options = [p for p in command.params if p.param_type_name == "option"]
    found = {
        path: {
            "options": sorted(flag for p in options for flag in p.opts + p.secondary_opts),
            "switches": sorted(p.opts[0] for p in options if p.is_flag),
            "required": sorted(p.opts[0] for p in options if p.required),
            "arguments": [p.required for p in command.params if p.param_type_name == "argument"],
        }
    }
    if hasattr(command, "list_commands"):
        context = typer.Context(command)
        for name in command.list_commands(context):
            found |= commands(command.get_command(context, name), f"{path} {name}".strip())
    return found


def site(database):
    return create_app(Path(database).absolute(), Path())


def routes(database):
    found = {}
    for rule in site(database).url_map.iter_rules():
        found.setdefault(rule.rule, set()).update(rule.methods)
    return {rule: sorted(found[rule]) for rule in sorted(found)}


def views(database):
    with closing(Database(database)) as db:
        return {
            view.name: {
                "columns": list(view.columns_dict),
                "rows": sorted((list(row.values()) for row in view.rows), key=repr),
            }
            for view in db.views
        }


def run_step(step, clock):
    """Run one step of a script. Returns its exit code, with its JSON or its CSV columns."""
    if "at" in step:
        clock.move_to(step["at"])
    result = CommandLine(f"{step['store']}.db")(step["command"], input=PASSWORD, code=None)
    answer = {"exit_code": result.exit_code}
    if result.stdout and "--format json" in step["command"]:
        answer["json"] = json.loads(result.stdout)
    if result.stdout and "--format csv" in step["command"]:
        answer["columns"] = result.stdout.splitlines()[0].split(",")
    return answer
