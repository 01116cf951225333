"""The options that many commands share, and helpers that turn them into service arguments."""

import getpass
import os
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option, Typer

from drilltrack.cli.plumbing import terminal
from drilltrack.cli.plumbing.out_option import Commands, Output
from drilltrack.core.errors import UserError
from drilltrack.core.text import one_line

if TYPE_CHECKING:
    from drilltrack.readers.table.options import TableOptions
    from drilltrack.readers.table.reading import Answers
    from drilltrack.service.session import Caller, Selection

#: The value of `--db` when it comes before the command's name.
DB_OPTION: ContextVar[str | None] = ContextVar("db_option", default=None)


def text(flag: str, metavar: str, help: str) -> object:
    """Declare an option that takes a value."""
    return Option(flag, metavar=metavar, help=help, show_default=False)


def argument(metavar: str, help: str) -> object:
    return Argument(metavar=metavar, help=help, show_default=False)


def flag(name: str, help: str) -> object:
    """Declare an on/off option."""
    return Option(name, help=help)


Db = Annotated[
    str | None,
    text("--db", "PATH", "The database file. Default: DRILLTRACK_DB, or your user data folder."),
]
Office = Annotated[
    str | None, text("--office", "OFFICE", "The office's id or name, if the database has several.")
]
Offices = Annotated[
    list[str] | None, text("--office", "OFFICE", "An office's id or name. Repeatable.")
]
Regions = Annotated[
    list[str] | None, text("--region", "REGION", "A region, such as CR or central. Repeatable.")
]
AsOf = Annotated[str | None, text("--as-of", "DATE", "Report as of this date instead of today.")]
Period = Annotated[
    str | None,
    text("--period", "PERIOD", "The reporting period, such as 2026, FY2026, 2026-H1 or 2026-Q3."),
]
Format = Annotated[Output, Option("--format", help="The output format.")]
Reason = Annotated[
    str, text("--reason", "TEXT", "The reason, which is saved with your name and the time.")
]
Elements = Annotated[
    list[str] | None, argument("ELEMENT", "The elements drilled, such as tornado.")
]
ElementName = Annotated[str, argument("ELEMENT", "An element, such as tornado.")]
DrillId = Annotated[str, argument("ID", "The record, such as DMX-12.")]
File = Annotated[str, argument("FILE", "The file to read.")]
Type = Annotated[
    str | None, text("--type", "TYPE", "procedural, operational, community or real-event.")
]
People = Annotated[
    list[str] | None, text("--people", "NAMES", 'Names, such as "Ana Ruiz; Lee Park". Repeatable.')
]
Partner = Annotated[str | None, text("--partner", "OFFICE", "The other office in a backup drill.")]
Notes = Annotated[str | None, text("--notes", "TEXT", "Any other notes.")]
Attach = Annotated[list[str] | None, text("--attach", "FILE", "Attach a file. Repeatable.")]
Base = Annotated[
    str | None, text("--base", "URL", "The server's URL, for links. It is saved for next time.")
]
On = Annotated[
    str | None, text("--on", "DATE", "The day that the change takes effect. Default: today.")
]
From = Annotated[str | None, text("--from", "DATE", "The first day. Default: today.")]
Until = Annotated[str | None, text("--until", "DATE", "The last day. Default: no end date.")]
OnlyOpen = Annotated[bool, flag("--open", "List only the open ones.")]
AllClosed = Annotated[bool, flag("--all", "Include the ones that were closed long ago.")]
Sheet = Annotated[str | None, text("--sheet", "NAME", "Read only this sheet of a workbook.")]
DayFirst = Annotated[bool, flag("--day-first", "The file writes March 4 as 4/3.")]
MonthFirst = Annotated[
    bool, flag("--month-first", "The file writes March 4 as 3/4, even if it looks otherwise.")
]
Encoding = Annotated[
    str | None, text("--encoding", "NAME", "The encoding of a text file, if it can't be detected.")
]


def commands(help: str | None = None) -> Typer:
    """Create a command group. Its commands that have `--format` also get `--out`."""
    return Commands(help=help, no_args_is_help=True, rich_markup_mode=None)


def caller(db: str | None) -> "Caller":
    """Build the `Caller` for a command from `--db` and the environment."""
    from drilltrack.service.session import Caller

    db_path = db or DB_OPTION.get() or os.environ.get("DRILLTRACK_DB")
    office = os.environ.get("DRILLTRACK_OFFICE")
    database = path(db_path) if db_path else _default_database()
    return Caller(
        database, _actor(), lambda notice: terminal.warn(notice.text, notice.next_steps), office
    )


def selection(
    offices: list[str] | None, regions: list[str] | None, as_of: str | None = None
) -> "Selection":
    from drilltrack.service.session import Selection

    return Selection(offices or (), regions or (), as_of)


def names(people: list[str] | None) -> str | None:
    """Join repeated `--people` values into one list of names."""
    return ";".join(people) if people else None


def list_filter(only_open: bool, everything: bool) -> Literal["open", "current", "all"]:
    """Return which records to list, given `--open` and `--all`."""
    if everything:
        return "all"
    return "open" if only_open else "current"


def table_options(
    sheet: str | None, day_first: bool, month_first: bool, encoding: str | None, answers: "Answers"
) -> "TableOptions":
    from drilltrack.readers.table.options import TableOptions

    if day_first and month_first:
        raise UserError("Use --day-first or --month-first, not both.")
    date_order: Literal["day-first", "month-first"] | None = None
    if day_first:
        date_order = "day-first"
    elif month_first:
        date_order = "month-first"
    return TableOptions(sheet, date_order, encoding, answers)


def path(typed: str) -> Path:
    # Windows shells don't expand ~. Unlike `Path.expanduser`, this function never raises.
    return Path(os.path.expanduser(typed))  # noqa: PTH111


def _default_database() -> Path:
    from platformdirs import user_data_path

    return user_data_path("drilltrack", appauthor=False) / "drilltrack.db"


def _actor() -> str:
    """Return the user's name for the audit trail."""
    try:
        return one_line(os.environ.get("DRILLTRACK_USER") or getpass.getuser())
    except (KeyError, OSError):
        return "unknown"
