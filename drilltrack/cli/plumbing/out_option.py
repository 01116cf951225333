"""`--out FILE` for every command that prints a result, since PowerShell's `>` garbles names."""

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

_OUT = typer.Option("--out", metavar="FILE", help="Write it to a file.", show_default=False)
_BY_SUFFIX: dict[str, Output] = {".json": "json", ".csv": "csv"}


class Commands(typer.Typer):
    def command(self, *names: Any, **options: Any) -> Callable[[Any], Any]:
        register = super().command(*names, **options)

        def decorate(function: Command) -> Command:
            takes = inspect.signature(function).parameters
            register(with_out(function) if "output" in takes and "out" not in takes else function)
            return function

        return decorate


def with_out(function: Command) -> Command:
    @wraps(function)
    def command(*, out: str | None = None, **given: Any) -> None:
        if out is None:
            return function(**given)
        inputs = [given.get("file"), given.get("roster"), *(given.get("attach") or ())]
        if any(os.path.realpath(each) == os.path.realpath(out) for each in inputs if each):
            raise UserError(f"{out} is also being read, and would be lost. Choose another name.")
        if "output" in given:
            given["output"] = format_for(out, given["output"])
        return write_to(out, given.get("output"), lambda: function(**given))

    annotation = Annotated[str | None, _OUT]
    added = inspect.Parameter(
        "out", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
    signature = inspect.signature(function)
    vars(command)["__signature__"] = signature.replace(
        parameters=[*signature.parameters.values(), added]
    )
    command.__annotations__ = {**function.__annotations__, "out": annotation}
    return command


def format_for(out: str, asked: Output) -> Output:
    return _BY_SUFFIX.get(Path(out).suffix.lower(), asked) if asked == "table" else asked


def write_to(out: str, output: str | None, show: Callable[[], None]) -> None:
    from drilltrack.writers.files import check_writable, write_files

    path = Path(os.path.expanduser(out))  # noqa: PTH111
    if path.suffix.lower() in (".xlsx", ".pdf"):
        raise UserError("This is text. Name it .txt, .csv or .json.")
    # Checked first, since the command may change the store.
    check_writable(path)
    if path.exists() and _is_a_bundle(path):
        raise UserError(f"{out} is a bundle, and would be lost. Choose another name.")
    ending = None
    with terminal.captured() as printed:
        try:
            show()
        except typer.Exit as exit_:
            ending = exit_
    # Excel and PowerShell need the mark to read UTF-8; JSON and TOML readers refuse it.
    write_files({path: codecs.BOM_UTF8 * (output in ("table", "csv")) + b"".join(printed)})
    if ending:
        raise ending


def _is_a_bundle(path: Path) -> bool:
    from drilltrack.core.exchange.bundle import FORMAT_NAME

    with path.open("rb") as file:
        return FORMAT_NAME.encode() in file.read(60)
