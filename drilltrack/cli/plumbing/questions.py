"""Asks the questions about a table, or prints each with a flag to paste if there is no terminal."""

import sys
from collections.abc import Callable
from typing import Annotated, TypeVar

import typer

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.cli.plumbing.next_steps import with_next_steps
from drilltrack.core.errors import UserError
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Answers, Kind, Question, Reading, UnansweredQuestions
from drilltrack.readers.table.reading_summary import reading_lines

T = TypeVar("T")

Column = Annotated[
    list[str] | None,
    opt.text("--column", "HEADING=FIELD", "Say what a column contains. Can be repeated."),
]
Means = Annotated[
    list[str] | None,
    opt.text("--means", "TEXT=VALUE", "Say what a text in the file means. Can be repeated."),
]
Year = Annotated[str | None, opt.text("--year", "YYYY", "The year for dates that do not have one.")]
Forget = Annotated[bool, opt.flag("--forget", "Forget the office's answers from earlier imports.")]

_TYPED_ANSWERS = {
    "elements": "elements",
    "person": "a name",
    "office": "an office",
    "date": "a date",
}


def answers(
    columns: list[str] | None, means: list[str] | None, year: str | None, forget: bool
) -> Answers:
    """Return the answers that were given as flags."""
    given = Answers(forget=forget)
    flags: dict[Kind, list[str] | None] = {"column": columns, "means": means}
    for kind, pairs in flags.items():
        for pair in pairs or ():
            subject, _, value = pair.rpartition("=")
            if not (subject.strip() and value.strip()):
                raise UserError(
                    f'--{kind} needs a text and its meaning with = between them, but got "{pair}".'
                )
            given = given.with_answer(kind, subject, value)
    return given if year is None else given.with_answer("year", "", year)


def can_ask() -> bool:
    return sys.stdin.isatty() and sys.stderr.isatty()


def ask_until_answered(read: Callable[[TableOptions], T], options: TableOptions) -> T:
    """Call `read` again with the user's answers until there are no more questions.

    The prompts come between calls, so the database is not locked while the user thinks.
    """
    while True:
        try:
            return read(options)
        except UnansweredQuestions as unanswered:
            if unanswered.problems or not can_ask():
                _print_questions(unanswered)
                raise typer.Exit(2) from None
            terminal.say_to_stderr(
                f"{unanswered.summary} Press Enter to accept a suggested answer."
            )
            given = options.answers
            for question in unanswered.reading.questions:
                given = given.with_answer(question.kind, question.subject, _prompt(question))
            options = options._replace(answers=given)


def print_reading(reading: Reading) -> None:
    for line in reading_lines(reading):
        terminal.say(line)


def _prompt(question: Question) -> str:
    terminal.say_to_stderr(f"\n{question.text}")
    return str(typer.prompt(f"  {_choices(question) or 'Answer'}", question.guess, err=True))


def _choices(question: Question) -> str:
    choices = list(question.options)
    if question.takes:
        choices.insert(0, _TYPED_ANSWERS[question.takes])
    return " or ".join(choices)


def _print_questions(unanswered: UnansweredQuestions) -> None:
    terminal.say_to_stderr(str(unanswered))
    for question in unanswered.reading.questions:
        pair = f'"{question.subject}={question.guess}"' if question.subject else question.guess
        choices = _choices(question)
        terminal.say_to_stderr(
            f"  {question.text} ({choices})" if choices else f"  {question.text}"
        )
        terminal.say_to_stderr(f"      --{question.kind} {pair}")
    if unanswered.problems:
        terminal.say_to_stderr("Also fix these rows before you try again:")
        terminal.say_to_stderr(
            with_next_steps("\n".join(unanswered.problems), unanswered.next_steps)
        )
