"""Printing. Results go to standard output; warnings and errors to standard error.

Tables are laid out here because importing rich's would add a tenth to the time of `status`.
"""

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar

import typer

from drilltrack.cli.plumbing.next_steps import with_next_steps
from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import NextStep
from drilltrack.core.text import one_line, printable

_CAPTURED: ContextVar[list[bytes] | None] = ContextVar("captured", default=None)
_GAP = "  "
_NARROWEST, _LONGEST_WORD = 14, 30
_COLORS = {"overdue": "red", "missed": "red", "due soon": "yellow", "complete": "green"}


def say(text: str = "", indent: int = 0) -> None:
    """A result in words, wrapped to the terminal."""
    margin = " " * indent
    wrapper = textwrap.TextWrapper(
        _width(),
        initial_indent=margin,
        subsequent_indent=margin + _GAP * bool(indent),
        break_long_words=False,
        break_on_hyphens=False,
    )
    write("".join(f"{wrapper.fill(line)}\n" for line in printable(text).split("\n")))


def line(text: str) -> None:
    """A result that must stay on one line, such as a path or an address."""
    write(f"{one_line(text)}\n")


def tell(text: str) -> None:
    with suppress(OSError):
        print(printable(text), file=sys.stderr, flush=True)


def warn(text: str, next_steps: Iterable[NextStep] = ()) -> None:
    tell(f"Warning: {one_line(with_next_steps(text, next_steps))}")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], empty: str = "") -> None:
    """Columns that fit the terminal. A column with nothing in it is left out."""
    cells = [["" if value is None else one_line(str(value)) for value in row] for row in rows]
    if not cells:
        if empty:
            say(empty)
        return
    columns = [column for column in zip(headings, *cells, strict=True) if any(column[1:])]
    widths, gap = _fitted(columns)
    header, *body = zip(*columns, strict=True)
    lines = [*_lines(header, widths, gap), gap.join("-" * width for width in widths)]
    lines += [text for row in body for text in _lines(row, widths, gap)]
    write("\n".join(lines) + "\n")


def fields(pairs: Mapping[str, object]) -> None:
    """Labels and their values, without the empty ones."""
    shown = {label: printable(str(value)) for label, value in pairs.items() if value}
    margin = max(map(len, shown), default=0) + len(_GAP)
    for label, value in shown.items():
        parts = [p for text in value.split("\n") for p in _wrap(text, max(_width() - margin, 20))]
        write(one_line(label).ljust(margin) + f"\n{' ' * margin}".join(parts) + "\n")


def as_json(document: object) -> None:
    write(json.dumps(document, indent=2, default=str) + "\n")


def as_data(
    output: str,
    name: str,
    columns: Sequence[str],
    rows: Iterable[Mapping[str, object]],
    **more: object,
) -> bool:
    """Print rows as JSON (under `name`, beside `more`) or CSV. False if a table is wanted."""
    if output == "json":
        as_json({**more, name: list(rows)})
    elif output == "csv":
        as_csv(columns, rows)
    return output != "table"


def as_record(output: str, record: Mapping[str, object], **more: object) -> bool:
    """Like `as_data`, for a single record."""
    if output == "json":
        as_json({**record, **more})
    elif output == "csv":
        as_csv(list(record), [record])
    return output != "table"


def as_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    from drilltrack.writers.data.csv_rows import to_csv

    document(to_csv(columns, rows))


def document(text: str) -> None:
    """A file's content: exact UTF-8 when it is redirected, and safe to look at when it is not."""
    write(printable(text) if _is_watched() else text.encode(errors="replace"))


@contextmanager
def captured() -> Iterator[list[bytes]]:
    """Gather results as UTF-8, and print none."""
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
        # Or Python would fail again, noisily, when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise UserError(
                f"Cannot print the result: {error.strerror}. Any change to the store was saved."
            ) from None


def _is_watched() -> bool:
    return _CAPTURED.get() is None and sys.stdout.isatty()


def _width() -> int:
    return max(40, shutil.get_terminal_size((80, 24)).columns)


def _wrap(text: str, width: int) -> list[str]:
    return [text] if len(text) <= width else textwrap.wrap(text, width, break_on_hyphens=False)


def _fitted(columns: Sequence[Sequence[str]]) -> tuple[list[int], str]:
    """Narrow the widest columns until the table fits, and then the gap, but split no word."""
    widths = [max(len(part) for cell in column for part in cell.split("\n")) for column in columns]
    words = [
        max(len(word) for cell in column for word in (*cell.split(), "")) for column in columns
    ]
    least = [max(_NARROWEST, min(longest, _LONGEST_WORD)) for longest in words]
    for _ in range(sum(widths) + len(_GAP) * (len(widths) - 1) - _width()):
        narrowable = [n for n, width in enumerate(widths) if width > least[n]]
        if not narrowable:
            return widths, " "
        widths[max(narrowable, key=widths.__getitem__)] -= 1
    return widths, _GAP


def _lines(row: Sequence[str], widths: Sequence[int], gap: str) -> Iterable[str]:
    wrapped = [
        [part for text in cell.split("\n") for part in _wrap(text, width)]
        for cell, width in zip(row, widths, strict=True)
    ]
    for depth in range(max(map(len, wrapped))):
        parts = (cell[depth] if depth < len(cell) else "" for cell in wrapped)
        padded = (_tinted(p) + " " * (w - len(p)) for p, w in zip(parts, widths, strict=True))
        yield gap.join(padded).rstrip()


def _tinted(text: str) -> str:
    color = "blue" if text.startswith("Held,") else _COLORS.get(text)
    if color and _is_watched() and not os.environ.get("NO_COLOR") and os.name != "nt":
        return typer.style(text, fg=color)
    return text
