"""The `--out FILE` option, which every command that prints a result has.

It exists because redirecting with `>` in PowerShell garbles accented names.
"""

import codecs
import inspect
import os
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from drilltrack.cli.plumbing import terminal
from drilltrack.core.errors import UserError

Command = Callable[..., None]
Output = Literal["table", "json", "csv"]

_OUT = typer.Option("--out", metavar="FILE", help="Write the output to a file.", show_default=False)
_BY_SUFFIX: dict[str, Output] = {".json": "json", ".csv": "csv"}
# A bundle names its format within this many bytes of the start of the file.
_BUNDLE_HEADER_BYTES = 60


class Commands(typer.Typer):
    """A Typer app that adds `--out` to every command that has `--format`."""

    def command(self, *names: Any, **options: Any) -> Callable[[Any], Any]:
        register = super().command(*names, **options)

        def decorate(function: Command) -> Command:
            parameters = inspect.signature(function).parameters
            needs_out = "output" in parameters and "out" not in parameters
            register(with_out(function) if needs_out else function)
            return function

        return decorate


def with_out(function: Command) -> Command:
    """Wrap a command so that it accepts `--out`."""

    @wraps(function)
    def command(*, out: str | None = None, **arguments: Any) -> None:
        if out is None:
            return function(**arguments)
        inputs = [arguments.get("file"), arguments.get("roster"), *(arguments.get("attach") or ())]
        if any(os.path.realpath(path) == os.path.realpath(out) for path in inputs if path):
            raise UserError(f"{out} is being read and would be overwritten. Choose another name.")
        if "output" in arguments:
            arguments["output"] = format_for(out, arguments["output"])
        return write_to(out, arguments.get("output"), lambda: function(**arguments))

    # Typer finds a command's options in its signature, so add `out` there.
    annotation = Annotated[str | None, _OUT]
    out_parameter = inspect.Parameter(
        "out", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
    signature = inspect.signature(function)
    vars(command)["__signature__"] = signature.replace(
        parameters=[*signature.parameters.values(), out_parameter]
    )
    command.__annotations__ = {**function.__annotations__, "out": annotation}
    return command


def format_for(out: str, requested: Output) -> Output:
    """Return the format to write. The file's extension decides, unless JSON or CSV was chosen."""
    if requested != "table":
        return requested
    return _BY_SUFFIX.get(Path(out).suffix.lower(), "table")


def write_to(out: str, output: str | None, show: Callable[[], None]) -> None:
    """Run `show` and write what it prints to the file `out`, keeping its exit code."""
    from drilltrack.writers.files import check_writable, write_files

    path = Path(os.path.expanduser(out))  # noqa: PTH111
    if path.suffix.lower() in (".xlsx", ".pdf"):
        raise UserError("This command writes text. Use a .txt, .csv or .json file name.")
    # Check the path before running the command, because the command may change the database.
    check_writable(path)
    if path.exists() and _is_a_bundle(path):
        raise UserError(f"{out} is a bundle and would be overwritten. Choose another name.")
    exit_request = None
    with terminal.captured() as printed:
        try:
            show()
        except typer.Exit as exit_:
            exit_request = exit_
    content = b"".join(printed)
    # Excel and PowerShell need a byte order mark to read UTF-8. JSON and TOML readers reject it.
    if output in ("table", "csv"):
        content = codecs.BOM_UTF8 + content
    write_files({path: content})
    if exit_request:
        raise exit_request


def _is_a_bundle(path: Path) -> bool:
    from drilltrack.core.exchange.bundle import FORMAT_NAME

    with path.open("rb") as file:
        return FORMAT_NAME.encode() in file.read(_BUNDLE_HEADER_BYTES)
