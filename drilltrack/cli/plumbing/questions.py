"""Questions about a table: asked in a terminal, and otherwise printed with a flag to paste."""

import sys
from collections.abc import Callable
from typing import Annotated, TypeVar

import typer

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.cli.plumbing.next_steps import with_next_steps
from drilltrack.core.errors import UserError
from drilltrack.readers.formats.sheets import TableOptions
from drilltrack.readers.table.reading import Answers, Kind, Question, Reading, UnansweredQuestions
from drilltrack.readers.table.reading_summary import reading_lines

T = TypeVar("T")

Column = Annotated[
    list[str] | None, opt.text("--column", "HEADING=FIELD", "What a column holds. Repeatable.")
]
Means = Annotated[
    list[str] | None, opt.text("--means", "TEXT=VALUE", "What a text stands for. Repeatable.")
]
Year = Annotated[str | None, opt.text("--year", "YYYY", "For dates that have none.")]
Forget = Annotated[bool, opt.flag("--forget", "Drop the answers remembered for the office.")]

_TAKES = {"elements": "elements", "person": "a name", "office": "an office", "date": "a date"}


def answers(
    columns: list[str] | None, means: list[str] | None, year: str | None, forget: bool
) -> Answers:
    given = Answers(forget=forget)
    flags: dict[Kind, list[str] | None] = {"column": columns, "means": means}
    for kind, pairs in flags.items():
        for pair in pairs or ():
            subject, _, value = pair.rpartition("=")
            if not (subject.strip() and value.strip()):
                raise UserError(f'--{kind} takes two texts with = between them, and got "{pair}".')
            given = given.with_answer(kind, subject, value)
    return given if year is None else given.with_answer("year", "", year)


def can_ask() -> bool:
    return sys.stdin.isatty() and sys.stderr.isatty()


def asking(read: Callable[[TableOptions], T], options: TableOptions) -> T:
    """Read until no question is left. The store is not held while someone thinks."""
    while True:
        try:
            return read(options)
        except UnansweredQuestions as unanswered:
            if unanswered.problems or not can_ask():
                _print(unanswered)
                raise typer.Exit(2) from None
            terminal.tell(f"{str(unanswered).partition('. Nothing')[0]}. Enter takes the guess.")
            given = options.answers
            for question in unanswered.reading.questions:
                given = given.with_answer(question.kind, question.subject, _prompt(question))
            options = options._replace(answers=given)


def say_how_read(reading: Reading) -> None:
    for line in reading_lines(reading):
        terminal.say(line)


def _prompt(question: Question) -> str:
    terminal.tell(f"\n{question.text}")
    return str(typer.prompt(f"  {_choices(question) or 'Answer'}", question.guess, err=True))


def _choices(question: Question) -> str:
    return " or ".join([*filter(None, [_TAKES.get(question.takes)]), *question.options])


def _print(unanswered: UnansweredQuestions) -> None:
    terminal.tell(str(unanswered))
    for question in unanswered.reading.questions:
        pair = f'"{question.subject}={question.guess}"' if question.subject else question.guess
        terminal.tell(f"  {question.text}" + f" ({_choices(question)})" * bool(_choices(question)))
        terminal.tell(f"      --{question.kind} {pair}")
    if unanswered.problems:
        terminal.tell("These rows need mending as well:")
        terminal.tell(with_next_steps("\n".join(unanswered.problems), unanswered.next_steps))
