"""Terminal output. Results go to standard output, and warnings and errors to standard error.

This module lays out its own tables, because importing rich would make `status` about 10% slower.
"""

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import zip_longest

import typer

from drilltrack.cli.plumbing.next_steps import with_next_steps
from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import NextStep
from drilltrack.core.text import one_line, printable

_CAPTURED: ContextVar[list[bytes] | None] = ContextVar("captured", default=None)
_GAP = "  "
_MIN_TERMINAL_WIDTH = 40
_MIN_VALUE_WIDTH = 20
# A column is never squeezed below this width.
_MIN_COLUMN_WIDTH = 14
# A word longer than this may be split across lines.
_MAX_WORD_WIDTH = 30
_COLORS = {
    **dict.fromkeys(("Overdue", "Missed", "Not compliant"), "red"),
    **dict.fromkeys(("Complete", "Compliant"), "green"),
}


def say(text: str = "", indent: int = 0) -> None:
    """Print sentences, wrapped to the width of the terminal."""
    margin = " " * indent
    wrapper = textwrap.TextWrapper(
        _terminal_width(),
        initial_indent=margin,
        subsequent_indent=margin + _GAP if indent else "",
        break_long_words=False,
        break_on_hyphens=False,
    )
    write("".join(f"{wrapper.fill(line)}\n" for line in printable(text).split("\n")))


def line(text: str) -> None:
    """Print text that must stay on one line, such as a path or a URL."""
    write(f"{one_line(text)}\n")


def say_to_stderr(text: str) -> None:
    """Print to standard error."""
    with suppress(OSError):
        print(printable(text), file=sys.stderr, flush=True)


def warn(text: str, next_steps: Iterable[NextStep] = ()) -> None:
    say_to_stderr(f"Warning: {one_line(with_next_steps(text, next_steps))}")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], empty: str = "") -> None:
    """Print a table that fits the terminal, or `empty` if there are no rows.

    A column with no values is left out.
    """
    cells = [["" if value is None else one_line(str(value)) for value in row] for row in rows]
    if not cells:
        if empty:
            say(empty)
        return
    columns = [column for column in zip(headings, *cells, strict=True) if any(column[1:])]
    widths, gap = _fit_columns(columns)
    header, *body = zip(*columns, strict=True)
    lines = [*_row_lines(header, widths, gap), gap.join("-" * width for width in widths)]
    lines += [text for row in body for text in _row_lines(row, widths, gap)]
    write("\n".join(lines) + "\n")


def fields(pairs: Mapping[str, object]) -> None:
    """Print labels with their values, skipping the empty ones."""
    shown = {label: printable(str(value)) for label, value in pairs.items() if value}
    margin = max(map(len, shown), default=0) + len(_GAP)
    value_width = max(_terminal_width() - margin, _MIN_VALUE_WIDTH)
    line_break = "\n" + " " * margin
    for label, value in shown.items():
        write(one_line(label).ljust(margin) + line_break.join(_wrap(value, value_width)) + "\n")


def as_json(document: object) -> None:
    write(json.dumps(document, indent=2, default=str) + "\n")


def as_data(
    output: str,
    name: str,
    columns: Sequence[str],
    rows: Iterable[Mapping[str, object]],
    **more: object,
) -> bool:
    """Print the rows as JSON or CSV and return True, or return False if `output` is a table.

    In JSON, the rows go under the key `name`, and `more` supplies the other keys.
    """
    if output == "json":
        as_json({**more, name: list(rows)})
    elif output == "csv":
        as_csv(columns, rows)
    return output != "table"


def as_record(output: str, record: Mapping[str, object], **more: object) -> bool:
    """Print a single record, in the same way as `as_data`."""
    if output == "json":
        as_json({**record, **more})
    elif output == "csv":
        as_csv(list(record), [record])
    return output != "table"


def as_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    from drilltrack.writers.data.csv_rows import to_csv

    document(to_csv(columns, rows))


def document(text: str) -> None:
    """Print a file's content: as exact UTF-8 if redirected, or made safe for a terminal."""
    write(printable(text) if _is_terminal() else text.encode(errors="replace"))


@contextmanager
def captured() -> Iterator[list[bytes]]:
    """Collect the results as UTF-8 instead of printing them."""
    printed: list[bytes] = []
    token = _CAPTURED.set(printed)
    try:
        yield printed
    finally:
        _CAPTURED.reset(token)


def write(content: str | bytes) -> None:
    if (printed := _CAPTURED.get()) is not None:
        printed.append(content if isinstance(content, bytes) else content.encode(errors="replace"))
        return
    try:
        if isinstance(content, bytes):
            sys.stdout.buffer.write(content)
        else:
            sys.stdout.write(content)
        sys.stdout.flush()
    except OSError as error:
        # Send the rest to the null device, or Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise UserError(
                f"Cannot print the result: {error.strerror}. Any database changes were saved."
            ) from None


def _is_terminal() -> bool:
    return _CAPTURED.get() is None and sys.stdout.isatty()


def _terminal_width() -> int:
    return max(_MIN_TERMINAL_WIDTH, shutil.get_terminal_size((80, 24)).columns)


def _wrap(text: str, width: int) -> list[str]:
    """Split text into lines that fit `width`, keeping its own line breaks."""
    wrapped = []
    for text_line in text.split("\n"):
        if len(text_line) <= width:
            wrapped.append(text_line)
        else:
            wrapped += textwrap.wrap(text_line, width, break_on_hyphens=False)
    return wrapped


def _fit_columns(columns: Sequence[Sequence[str]]) -> tuple[list[int], str]:
    """Return the width of each column, and the gap to put between columns.

    The widest columns are narrowed until the table fits the terminal. The gap shrinks to one space
    if that alone makes it fit, or if narrowing isn't enough.
    """
    widths = [max(map(len, "\n".join(column).split("\n"))) for column in columns]
    min_widths = [_min_width(column) for column in columns]
    excess = sum(widths) + len(_GAP) * (len(widths) - 1) - _terminal_width()
    if 0 < excess < len(widths):
        return widths, " "
    for _ in range(excess):
        narrowable = [index for index, width in enumerate(widths) if width > min_widths[index]]
        if not narrowable:
            return widths, " "
        widest = max(narrowable, key=lambda index: widths[index])
        widths[widest] -= 1
    return widths, _GAP


def _min_width(column: Sequence[str]) -> int:
    """Return how narrow a column can get without splitting an ordinary word."""
    longest_word = max(map(len, " ".join(column).split()), default=0)
    return max(_MIN_COLUMN_WIDTH, min(longest_word, _MAX_WORD_WIDTH))


def _row_lines(row: Sequence[str], widths: Sequence[int], gap: str) -> Iterable[str]:
    """Yield the lines of one row. There are several if a cell has to wrap."""
    wrapped = [_wrap(cell, width) for cell, width in zip(row, widths, strict=True)]
    for texts in zip_longest(*wrapped, fillvalue=""):
        # `ljust` would count the color codes as part of the width.
        padded = (
            _colorize(text) + " " * (width - len(text))
            for text, width in zip(texts, widths, strict=True)
        )
        yield gap.join(padded).rstrip()


def _colorize(text: str) -> str:
    color = _COLORS.get(text)
    if color and _is_terminal() and not os.environ.get("NO_COLOR") and os.name != "nt":
        return typer.style(text, fg=color)
    return text
