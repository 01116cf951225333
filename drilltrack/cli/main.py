"""The `drilltrack` command. Each subcommand's module is imported only when it is run."""

import io
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from drilltrack import __version__
from drilltrack.cli.plumbing import terminal
from drilltrack.cli.plumbing.next_steps import with_next_steps
from drilltrack.cli.plumbing.options import DB_OPTION, Db
from drilltrack.core.errors import UserError, closest, did_you_mean

#: Each module under `commands`, with the commands that it defines, in the order shown in help.
COMMANDS = {
    "admin.server": ("open", "serve"),
    "admin.start": ("demo", "init"),
    "drills.logbook": ("log", "amend", "void"),
    "compliance.status": ("status", "overdue", "explain"),
    "reporting.report": ("report",),
    "drills.history": ("history", "show", "audit"),
    "exchange.importing": ("import", "imports", "undo-import", "conflicts"),
    "reporting.export": ("export",),
    "compliance.office": ("office",),
    "compliance.region": ("region",),
    "compliance.rules": ("rules",),
    "people.staff": ("staff",),
    "drills.action": ("action", "attachment"),
    "planning.plan": ("plan",),
    "planning.remind": ("remind",),
    "exercise.exercise": ("kit", "message", "timeline"),
    "exercise.debrief": ("debrief",),
    "people.accounts": ("user", "feed"),
    "admin.db": ("db",),
}
_MODULE_OF = {command: module for module, commands in COMMANDS.items() for command in commands}


class LazyCommands(TyperGroup):
    """A command group that imports each command on demand, and prints errors for users.

    Importing and building every command would take longer than an everyday command takes to run.
    """

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_MODULE_OF)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in self.commands and cmd_name in _MODULE_OF:
            module = import_module(f"drilltrack.cli.commands.{_MODULE_OF[cmd_name]}")
            self.commands.update(typer.main.get_group(module.app).commands)
        return self.commands.get(cmd_name)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name = args[0]
        if not (name in _MODULE_OF or name.startswith("-") or ctx.resilient_parsing):
            ctx.fail(f'"{name}" is not a command.{did_you_mean(closest(name, _MODULE_OF))}')
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except UserError as error:
            terminal.say_to_stderr(with_next_steps(f"Error: {error}", error.next_steps))
        except OSError as error:
            # Even checking whether a path exists fails in a folder that the user can't read.
            if error.filename is None:
                raise
            terminal.say_to_stderr(
                f"Error: Cannot use {error.filename}: {error.strerror}. Check the path."
            )
        raise typer.Exit(2)


app = typer.Typer(
    cls=LazyCommands, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)


def _show_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"drilltrack {__version__}")
        raise typer.Exit


@app.callback()
def drilltrack(
    db: Db = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Log drills, see what is overdue, and export the compliance workbook.

    `drilltrack open` does all of this in your browser. `drilltrack demo` shows sample offices.
    """
    DB_OPTION.set(db)


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Don't crash after saving a drill just because the console can't display an ñ.
            stream.reconfigure(errors="backslashreplace")
    # On Windows, Typer would expand ~, %NAME% and * inside a user's notes.
    typer.main.get_command(app).main(prog_name="drilltrack", windows_expand_args=False)
