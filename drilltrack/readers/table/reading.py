"""How a table was read: what each column and value means, how sure that is, and what to ask."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeVar

from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import NextStep
from drilltrack.core.text import count, one_line

T = TypeVar("T")

Kind = Literal["column", "means", "year"]
#: `assumed` rests on the cells or a title, and is always said. What is less sure is a question.
Confidence = Literal["sure", "assumed", "answered", "remembered", "unsure"]

IGNORE, HELD, NOT_HELD, ABOVE, EVERYONE = "ignore", "held", "not-held", "above", "everyone"

_LONGEST_SUBJECT = 80
# A subject is shown inside a flag to paste, where a shell would act on these.
_SPECIAL = re.compile(r"[\"`$\\!%^“”]")


class Answers(NamedTuple):
    #: By heading, the field.
    columns: Mapping[str, str] = {}
    #: By text, what it stands for.
    means: Mapping[str, str] = {}
    #: For dates that have none. It is never remembered: next year it would be wrong.
    year: int | None = None
    #: Drop what was remembered.
    forget: bool = False

    def with_answer(self, kind: Kind, subject: str, value: str) -> "Answers":
        if kind == "year":
            if not re.fullmatch(r"(?:19[7-9]|2[01]\d)\d", value.strip()):
                raise UserError(f'"{value}" is not a year. Write it as 2026.')
            return self._replace(year=int(value))
        if kind == "column":
            return self._replace(columns={**self.columns, subject: value})
        return self._replace(means={**self.means, subject: value})


class Question(NamedTuple):
    kind: Kind
    subject: str
    #: A sentence that says what is not known.
    doubt: str
    guess: str
    #: Other answers that fit. With `takes`, they are not the only ones.
    options: tuple[str, ...] = ()
    takes: Literal["elements", "person", "office", "date", ""] = ""
    #: Where it first comes up, and how many times it does.
    place: str = ""
    times: int = 1

    @property
    def text(self) -> str:
        more = f" (and {self.times - 1:,} more)" * (self.times > 1)
        return f"{self.place}{more}: {self.doubt}" if self.place else self.doubt


class AmbiguousCell(UserError):
    """A cell that cannot be read until someone answers a question."""

    def __init__(self, question: Question, heading: str = "") -> None:
        super().__init__(question.doubt)
        self.question = question
        self.heading = heading


class Meaning(NamedTuple):
    kind: Kind
    subject: str
    value: str
    confidence: Confidence


class ColumnReading(NamedTuple):
    label: str
    field: str
    confidence: Confidence
    #: In a grid, the element, person, office or day that the column is for.
    detail: str = ""


class BlockReading(NamedTuple):
    """The rows under one header."""

    sheet: str | None
    layout: str
    columns: Sequence[ColumnReading]
    #: The first few, as the row's number and its cells.
    rows: Sequence[tuple[int, Sequence[str]]]


class Reading:
    """Filled in as a table is read, and handed back with its records or its questions."""

    def __init__(self, given: Answers, remembered: Answers) -> None:
        self.year = given.year
        self.blocks: list[BlockReading] = []
        #: Other assumptions, in words.
        self.remarks: dict[str, None] = {}
        #: For each reason, the places of the rows and cells that it leaves out.
        self.left_out: dict[str, list[str]] = {}
        self._meanings: dict[tuple[Kind, str], Meaning] = {}
        self._questions: dict[tuple[Kind, str], Question] = {}
        self._times = Counter[tuple[Kind, str]]()
        self._unfit: dict[tuple[Kind, str], str] = {}
        self._answers = _by_key(remembered, "remembered") | _by_key(given, "answered")

    @property
    def meanings(self) -> list[Meaning]:
        """Those that are not plain from the text: the assumed, the answered and the remembered."""
        return list(self._meanings.values())

    @property
    def questions(self) -> list[Question]:
        return [each._replace(times=self._times[key]) for key, each in self._questions.items()]

    @property
    def unused(self) -> list[Meaning]:
        """Answers that were given, and that nothing in the table called for."""
        given = {key: each for key, each in self._answers.items() if each.confidence == "answered"}
        return [each for key, each in given.items() if key not in self._meanings]

    def has_answer(self, kind: Kind, text: str) -> bool:
        return bool(self._answers) and (kind, _key(text)) in self._answers

    def answer(self, kind: Kind, text: str, read: Callable[[str], T]) -> T | None:
        """What someone has said of `text`, unless `read` refuses it as not fitting here."""
        if not self._answers or (key := (kind, _key(text))) not in self._answers:
            return None
        try:
            value = read(self._answers[key].value)
        except UserError as error:
            self._unfit[key] = str(error)
            return None
        self._meanings[key] = self._answers[key]
        return value

    def choice(self, kind: Kind, text: str, options: Sequence[str]) -> str | None:
        def read(value: str) -> str:
            if (word := value.strip().lower().replace(" ", "-")) not in options:
                raise UserError(f'"{value}" is not one of {", ".join(options)}.')
            return word

        return self.answer(kind, text, read)

    def confidence_of(self, kind: Kind, text: str) -> Confidence:
        return self._meanings[kind, _key(text)].confidence

    def remark(self, text: str) -> None:
        self.remarks[text] = None

    def assume(self, text: str, value: str) -> None:
        self._meanings["means", _key(text)] = Meaning("means", subject_of(text), value, "assumed")

    def presume(self, text: str, value: str) -> None:
        """Take what the table itself says of a text for an answer, unless someone has given one."""
        meaning = Meaning("means", subject_of(text), value, "assumed")
        self._answers.setdefault(("means", _key(text)), meaning)

    def ask(self, question: Question, place: str = "") -> None:
        key = question.kind, _key(question.subject)
        self._times[key] += 1
        if key not in self._questions:
            doubt = " ".join(filter(None, [question.doubt, self._unfit.get(key)]))
            subject, guess = subject_of(question.subject), _SPECIAL.sub("", question.guess)
            self._questions[key] = question._replace(
                subject=subject, doubt=one_line(doubt), guess=one_line(guess), place=one_line(place)
            )

    def leave_out(self, reason: str, place: str) -> None:
        self.left_out.setdefault(reason, []).append(place)


class UnansweredQuestions(UserError):
    """The table raises questions, and so nothing was stored."""

    def __init__(
        self, name: str, reading: Reading, problems: Sequence[str], *next_steps: NextStep
    ) -> None:
        questions = count(len(reading.questions), "question")
        super().__init__(f"{questions} about {name}. Nothing was stored.", *next_steps)
        self.reading = reading
        #: Bad rows, which no answer will mend.
        self.problems = problems


def subject_of(text: str) -> str:
    return one_line(_SPECIAL.sub("", text[: _LONGEST_SUBJECT * 4]))[:_LONGEST_SUBJECT].strip()


def quoted(text: str) -> str:
    return f'"{text[:_LONGEST_SUBJECT]}{"…" * (len(text) > _LONGEST_SUBJECT)}"'


def remembering(answers: Answers, meanings: Sequence[Meaning]) -> Answers:
    """`answers`, with the answered among `meanings` in place of what they had for those texts."""
    known = _by_key(answers, "remembered")
    known |= {(m.kind, _key(m.subject)): m for m in meanings if m.confidence == "answered"}
    result = Answers()
    for kind, subject, value, _ in known.values():
        result = result.with_answer(kind, subject, value)
    return result


def _key(text: str) -> str:
    return subject_of(text).casefold()


def _by_key(answers: Answers, confidence: Confidence) -> dict[tuple[Kind, str], Meaning]:
    kinds: dict[Kind, Mapping[str, str]] = {"column": answers.columns, "means": answers.means}
    return {
        (kind, _key(subject)): Meaning(kind, subject_of(subject), value, confidence)
        for kind, given in kinds.items()
        for subject, value in given.items()
    }
