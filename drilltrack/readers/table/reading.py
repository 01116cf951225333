"""How a table was read: what each column and value means, how sure that is, and what to ask."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Literal, NamedTuple, TypeVar

from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import NextStep, retry_with
from drilltrack.core.text import count, one_line
from drilltrack.readers.formats.sheets import Address, Sheet
from drilltrack.readers.table.cell_states import CellState, CellStates

T = TypeVar("T")

Kind = Literal["column", "means", "year"]
#: `assumed` is inferred from the cells or a title, and is always reported to the user. `unsure`
#: is only a guess, and comes with a question.
Confidence = Literal["sure", "assumed", "answered", "remembered", "unsure"]

IGNORE, HELD, NOT_HELD, ABOVE, EVERYONE = "ignore", "held", "not-held", "above", "everyone"
MOVED, NOT_MOVED = "moved", "not-moved"
#: A heading that becomes an element of the office's own, and a cell that becomes an excusal.
NEW, EXCUSED = "new", "excused"
#: What a row can be, besides a record.
HEADER, DUE, CHANGES = "header", "due", "changes"
#: Takes back a remembered answer.
FORGET = "forget"
#: Why a cell was left out, if the user pointed at it.
NOT_WANTED = "You chose not to count it"

_LONGEST_SUBJECT = 80
_COLUMN_LETTER = re.compile(r"(?i)column [a-z]{1,3}")
# A subject is printed inside a flag to paste, where a shell would interpret these characters.
_SHELL_CHARACTERS = re.compile(r"[\"`$\\!%^“”]")


class Answers(NamedTuple):
    """A user's answers to questions about a table."""

    #: The field for each column heading.
    columns: Mapping[str, str] = {}
    #: The meaning of each text.
    means: Mapping[str, str] = {}
    #: The year for dates that have none. It is never remembered, because it would go out of date.
    year: int | None = None
    #: Whether to forget the answers from earlier imports.
    forget: bool = False
    #: Remembered answers about single cells, rows and columns, under the keys from `pointing.py`.
    pointed: Mapping[str, str] = {}

    def with_answer(self, kind: Kind, subject: str, value: str) -> "Answers":
        if kind == "year":
            if not re.fullmatch(r"(?:19[7-9]|2[01]\d)\d", value.strip()):
                raise UserError(f'"{value}" is not a year. Use four digits, such as 2026.')
            return self._replace(year=int(value))
        if kind == "column":
            return self._replace(columns={**self.columns, subject: value})
        return self._replace(means={**self.means, subject: value})


class Question(NamedTuple):
    """Something in a table that the user has to clear up, with the best guess at the answer."""

    kind: Kind
    #: The heading or text in question. Answers are saved under it, so it must not be reworded.
    subject: str
    #: What the user reads: what is unclear, and usually a question about it.
    doubt: str
    guess: str
    #: The answers to choose from.
    options: tuple[str, ...] = ()
    #: The kind of value that the user may give instead of one of `options`.
    takes: Literal["elements", "person", "office", "date", ""] = ""
    #: Where the question first comes up, and how many times it does.
    place: str = ""
    times: int = 1
    #: How to type an answer that is not among the choices. A page has a control for that instead.
    tip: str = ""

    @property
    def text(self) -> str:
        more = f" (and {self.times - 1:,} more)" if self.times > 1 else ""
        doubt = f"{self.doubt} {self.tip}".strip()
        return f"{self.place}{more}: {doubt}" if self.place else doubt


class AmbiguousCell(UserError):
    """A cell that cannot be read until someone answers a question."""

    def __init__(self, question: Question, heading: str = "") -> None:
        super().__init__(question.doubt)
        self.question = question
        self.heading = heading


class LeftOut(Exception):
    """A row or cell that does not count. The reason is a sentence without its final period."""

    def __init__(self, reason: str, is_routine: bool = False) -> None:
        self.reason = reason
        #: Whether it goes without saying, as for a cell that says "No". The summary omits it.
        self.is_routine = is_routine


class Meaning(NamedTuple):
    """What a heading or a text was read as."""

    kind: Kind
    subject: str
    value: str
    confidence: Confidence


class ColumnReading(NamedTuple):
    """The field that one column was read as."""

    label: str
    field: str
    confidence: Confidence
    #: In a grid, the element, person, office or day that the column is for.
    detail: str = ""
    elements: tuple[str, ...] = ()
    #: The state of its cells, if there is a question about what the column is.
    question: CellState | None = None
    #: Where its heading is in the file, or its first cell if the table has no header.
    address: Address | None = None
    has_heading: bool = True
    is_filled: bool = True


class BlockReading(NamedTuple):
    """How the rows under one header were read."""

    sheet: str | None
    layout: str
    columns: Sequence[ColumnReading]


class Reading:
    """A record of how a table was read.

    The readers fill it in as they go. It is returned with the table's records, or with its
    questions.
    """

    def __init__(self, given: Answers, remembered: Answers) -> None:
        self.year = given.year
        self.blocks: list[BlockReading] = []
        #: Sentences about other assumptions. The dict serves as an ordered set.
        self.remarks: dict[str, None] = {}
        #: The rows and cells that were left out, grouped by the reason.
        self.left_out: dict[str, list[str]] = {}
        self._meanings: dict[tuple[Kind, str], Meaning] = {}
        self._questions: dict[tuple[Kind, str], Question] = {}
        self._times = Counter[tuple[Kind, str]]()
        #: Why an answer was rejected. This is shown when its question is asked again.
        self._rejections: dict[tuple[Kind, str], str] = {}
        self._remembered = _by_key(remembered, "remembered")
        self._answers = self._remembered | _by_key(given, "answered")
        #: The answers about single cells, rows and columns to remember for the next import.
        self.pointed = dict(remembered.pointed)
        self._pointed_keys: set[tuple[Kind, str]] = set()
        #: What became of each cell, if the check page has asked for that.
        self.cells: CellStates | None = None

    @staticmethod
    def is_same(subject: str, other: str) -> bool:
        return _key(subject) == _key(other)

    @property
    def meanings(self) -> list[Meaning]:
        """Return the meanings that were assumed, answered, or remembered from earlier imports."""
        return [each for each in self._meanings.values() if as_word(each.value) != FORGET]

    @property
    def to_remember(self) -> Answers:
        """Return the earlier answers, updated with the new ones that were used."""
        answers = Answers(pointed=self.pointed)
        for key, (kind, subject, value, confidence) in self._answers.items():
            is_used = confidence == "answered" and key in self._meanings
            if key in self._pointed_keys or not is_used:
                if key not in self._remembered:
                    continue
                kind, subject, value, _ = self._remembered[key]
            if as_word(self._answers[key].value) != FORGET:
                answers = answers.with_answer(kind, subject, value)
        return answers

    @property
    def questions(self) -> list[Question]:
        return [
            question._replace(times=self._times[key]) for key, question in self._questions.items()
        ]

    @property
    def unused(self) -> list[Meaning]:
        """Return the new answers that matched nothing in the table."""
        return [answer for answer in self.unmatched if as_word(answer.value) != FORGET]

    @property
    def unmatched(self) -> list[Meaning]:
        """Return the new answers that have matched nothing yet, including any to forget."""
        return [
            answer
            for key, answer in self._answers.items()
            if answer.confidence == "answered" and key not in self._meanings
        ]

    def why_unused(self, answer: Meaning) -> str:
        if rejection := self._rejections.get((answer.kind, _key(answer.subject))):
            return rejection
        unused = f"The answer about {quoted(answer.subject)} was not needed for this file."
        if answer.kind == "column" and _COLUMN_LETTER.fullmatch(answer.subject):
            return f"{unused} Name the column by its heading, or give its letter with --means."
        return unused

    def has_answer(self, kind: Kind, text: str) -> bool:
        return bool(self._answers) and (kind, _key(text)) in self._answers

    def answer(self, kind: Kind, text: str, read: Callable[[str], T]) -> T | None:
        """Return the user's answer about `text`, as converted by `read`.

        Return None if there is no answer, or if `read` rejects it by raising `UserError`.
        """
        if not self._answers or (key := (kind, _key(text))) not in self._answers:
            return None
        if key in self._pointed_keys:
            return None
        if as_word(self._answers[key].value) == FORGET:
            self._meanings[key] = self._answers[key]
            return None
        try:
            value = read(self._answers[key].value)
        except UserError as error:
            self._rejections[key] = str(error)
            return None
        self._meanings[key] = self._answers[key]
        return value

    def choice(self, kind: Kind, text: str, options: Sequence[str]) -> str | None:
        """Return the user's answer about `text`, if it is one of `options`."""
        return self.answer(kind, text, partial(read_choice, options))

    def use_pointed(self, answer: Meaning) -> None:
        """Record that an answer turned out to be about a place in the file, and not a text."""
        key = answer.kind, _key(answer.subject)
        self._meanings[key] = answer
        self._pointed_keys.add(key)

    def confidence_of(self, kind: Kind, text: str) -> Confidence:
        return self._meanings[kind, _key(text)].confidence

    def remark(self, text: str) -> None:
        self.remarks[text] = None

    def assume(self, text: str, value: str) -> None:
        """Record that `text` was read as `value` without asking, so that the user is told."""
        self._meanings["means", _key(text)] = Meaning("means", subject_of(text), value, "assumed")

    def add_default_answer(self, text: str, value: str) -> None:
        """Use the table's own definition of `text` as the answer, unless the user gave one."""
        meaning = Meaning("means", subject_of(text), value, "assumed")
        self._answers.setdefault(("means", _key(text)), meaning)

    def ask(self, question: Question, place: str = "") -> CellState:
        """Add a question, or count it again. Return the state for the cells that wait on it."""
        key = question.kind, _key(question.subject)
        self._times[key] += 1
        if key not in self._questions:
            doubt = " ".join(filter(None, [question.doubt, self._rejections.get(key)]))
            subject, guess = subject_of(question.subject), _SHELL_CHARACTERS.sub("", question.guess)
            self._questions[key] = question._replace(
                subject=subject, doubt=one_line(doubt), guess=one_line(guess), place=one_line(place)
            )
        first = self._questions[key]
        return CellState("question", first.doubt, ((first.kind, first.subject),))

    def mark(self, sheet: Sheet, addresses: Iterable[Address], state: CellState) -> None:
        if self.cells:
            self.cells.mark(sheet, addresses, state)

    def leave_out(self, reason: str, place: str) -> None:
        """Record a skipped row or cell. The reason is a sentence without its final period."""
        self.left_out.setdefault(reason, []).append(place)


class UnfinishedReading(UserError):
    """Nothing was imported, but the check page can show the file and take answers about it."""

    def __init__(
        self, message: str, reading: Reading, problems: Sequence[str], *next_steps: NextStep
    ) -> None:
        super().__init__(message, *next_steps)
        self.reading = reading
        #: The errors in rows.
        self.problems = problems


class UnknownLayout(UnfinishedReading):
    def __init__(self, name: str, expected: str, reading: Reading) -> None:
        super().__init__(
            f"{name} has no header row that drilltrack recognizes. {expected}",
            reading,
            (),
            retry_with("Say which row is the header", '--means "row 1=header"'),
            retry_with("Or say what is in each column", '--means "column A=FIELD"'),
        )


class UnansweredQuestions(UnfinishedReading):
    """Nothing was imported, because there are questions about the table."""

    def __init__(
        self, name: str, reading: Reading, problems: Sequence[str], *next_steps: NextStep
    ) -> None:
        self.summary = f"{count(len(reading.questions), 'question')} about {name}."
        super().__init__(f"{self.summary} Nothing was imported.", reading, problems, *next_steps)


def subject_of(text: str) -> str:
    """Return `text` as the subject of a question: one short line that is safe to paste."""
    return one_line(_SHELL_CHARACTERS.sub("", text[: _LONGEST_SUBJECT * 4]))[
        :_LONGEST_SUBJECT
    ].strip()


def as_word(answer: str) -> str:
    """Return an answer as the word for a choice is spelled: "Not held" gives "not-held"."""
    return answer.strip().lower().replace(" ", "-")


def read_choice(options: Sequence[str], answer: str) -> str:
    if (word := as_word(answer)) not in options:
        raise UserError(f'"{answer}" is not a valid answer. Choose from: {", ".join(options)}.')
    return word


def quoted(text: str) -> str:
    """Put a cell's text in quotes for a message, and shorten it if it is long."""
    if len(text) > _LONGEST_SUBJECT:
        return f'"{text[:_LONGEST_SUBJECT]}…"'
    return f'"{text}"'


def sheet_says(text: str) -> str:
    """Return the reason for leaving out a row or cell because of a text such as "Postponed"."""
    return f"The sheet says {quoted(text)}"


def _key(text: str) -> str:
    return subject_of(text).casefold()


def _by_key(answers: Answers, confidence: Confidence) -> dict[tuple[Kind, str], Meaning]:
    kinds: dict[Kind, Mapping[str, str]] = {"column": answers.columns, "means": answers.means}
    return {
        (kind, _key(subject)): Meaning(kind, subject_of(subject), value, confidence)
        for kind, given in kinds.items()
        for subject, value in given.items()
    }
