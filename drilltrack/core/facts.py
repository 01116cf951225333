"""What the store holds. Each fact is one version of a record that belongs to one office.

Field names are the stored and bundled format: add fields with defaults, and rename none.
"""

from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar, Generic, Literal, NamedTuple, TypeVar

from drilltrack.core.names import name_key
from drilltrack.core.periods import DAY, FOREVER, Span
from drilltrack.core.text import lookup_key

DrillType = Literal["procedural", "operational", "community", "real-event"]
PlanState = Literal["planned", "done", "cancelled"]
# For annotations inside classes whose own `date` field hides the type.
Date = date


class Fact:
    __slots__ = ()

    kind: ClassVar[str]
    #: What stands between the office and the number in a record's short id.
    id_letter: ClassVar[str]

    @property
    def day(self) -> date | None:
        """The date that the store files the record under."""
        return None

    @property
    def live(self) -> bool:
        """False once the record is void, closed or withdrawn."""
        return True

    @property
    def identity(self) -> object:
        """What two records made in different places share when they are the same thing."""
        raise NotImplementedError


@dataclass(frozen=True, slots=True)
class Participant:
    """Someone named on a drill or a plan. `name` is what they were called at the time."""

    name: str
    #: The uid of their record. None for a guest, and for someone named before they were listed.
    person: str | None = None

    def __str__(self) -> str:
        return self.name


# With slots, since an import holds hundreds of thousands.
@dataclass(frozen=True, slots=True)
class Drill(Fact):
    kind: ClassVar[str] = "drill"
    id_letter: ClassVar[str] = ""
    #: The fields of free text, with their headings. Forms, sheets, merging and output follow it.
    texts: ClassVar[dict[str, str]] = {
        "changes": "Changes to operations",
        "notes": "Notes",
        "task_book": "Task Book credit",
    }

    date: date
    elements: tuple[str, ...]
    type: DrillType | None = None
    people: tuple[Participant, ...] = ()
    partner: str | None = None
    changes: str = ""
    notes: str = ""
    void: bool = False
    undone: bool = False
    purged: bool = False
    #: Set when the record is one person's part of a drill: their own sign-off, or a manager's.
    part: Literal["own", "recorded"] | None = None
    #: What it completes in the Deployment-Ready Task Book of each person named (Central §4.3.2.1).
    task_book: str = ""
    #: When a backup began and ended, as "2026-03-15 16:04" by the office's clock.
    start: str | None = None
    end: str | None = None

    @property
    def day(self) -> Date:
        return self.date

    @property
    def live(self) -> bool:
        return not self.void

    @property
    def identity(self) -> object:
        return self.date, frozenset(self.elements), self.type == "real-event"


@dataclass(frozen=True)
class Setting(Fact):
    kind: ClassVar[str] = "setting"
    id_letter: ClassVar[str] = "S"

    name: str
    value: str | None
    #: Nobody chose the value, so it gives way to one from another store.
    default: bool = False

    @property
    def live(self) -> bool:
        return self.value is not None

    @property
    def identity(self) -> object:
        return self.name


@dataclass(frozen=True)
class ElementSpan(Fact):
    """A time during which an element has a special standing at an office."""

    element: str
    start: date
    until: date | None = None

    @property
    def span(self) -> Span:
        return Span(self.start, self.until or FOREVER)

    @property
    def live(self) -> bool:
        return not self.span.is_empty

    @property
    def identity(self) -> object:
        return self.element, self.start


@dataclass(frozen=True)
class Tracking(ElementSpan):
    kind: ClassVar[str] = "tracking"
    id_letter: ClassVar[str] = "T"


@dataclass(frozen=True)
class Exemption(ElementSpan):
    kind: ClassVar[str] = "exemption"
    id_letter: ClassVar[str] = "X"

    reason: str = ""


@dataclass(frozen=True)
class Duties(Fact):
    """The elements that a position owes, from a day until the next such record. None is all."""

    kind: ClassVar[str] = "duties"
    id_letter: ClassVar[str] = "D"

    position: str
    start: date
    elements: tuple[str, ...] | None = None

    @property
    def identity(self) -> object:
        return lookup_key(self.position), self.start


@dataclass(frozen=True)
class Posting:
    """A change to a person, from a day on. None leaves that field as it was."""

    start: date
    position: str | None = None
    bound: bool | None = None

    def __str__(self) -> str:
        position = [] if self.position is None else [self.position or "no position"]
        bound = [] if self.bound is None else ["bound" if self.bound else "not bound"]
        return f"{' and '.join(position + bound)} from {self.start}"


@dataclass(frozen=True)
class Person(Fact):
    """One stint on an office's staff list. `left` is the first day off it."""

    kind: ClassVar[str] = "person"
    id_letter: ClassVar[str] = "R"

    name: str
    joined: date
    left: date | None = None
    bound: bool = True
    email: str | None = None
    former_names: tuple[str, ...] = ()
    #: For someone who came back: the uid of their first stint, by which the person is known.
    first: str | None = None
    #: Names that were another person's too. A record that has only such a name is not theirs.
    shared_names: tuple[str, ...] = ()
    #: What a purge leaves of the names: enough to know them again in an old list.
    traces: tuple[str, ...] = ()
    #: This and `bound` are as on joining. `as_on` applies the postings since.
    position: str = ""
    postings: tuple[Posting, ...] = ()

    def as_on(self, day: date) -> "Person":
        person = self
        for start, position, bound in ((p.start, p.position, p.bound) for p in self.postings):
            if start <= day:
                person = replace(
                    person,
                    position=person.position if position is None else position,
                    bound=person.bound if bound is None else bound,
                )
        return person

    @property
    def span(self) -> Span:
        return Span(self.joined, self.left - DAY if self.left else FOREVER)

    @property
    def keys(self) -> set[str]:
        return {name_key(name) for name in (self.name, *self.former_names)}

    @property
    def live(self) -> bool:
        return bool(self.name)

    @property
    def identity(self) -> object:
        return name_key(self.name)


@dataclass(frozen=True)
class Excusal(Fact):
    """Days on which a person, the record's parent, owes none of `elements`; of any, if empty."""

    kind: ClassVar[str] = "excusal"
    id_letter: ClassVar[str] = "L"

    start: date
    until: date | None = None
    elements: tuple[str, ...] = ()
    reason: str = ""

    @property
    def span(self) -> Span:
        return Span(self.start, self.until or FOREVER)

    @property
    def live(self) -> bool:
        return not self.span.is_empty

    @property
    def identity(self) -> object:
        return self.start, frozenset(self.elements)


@dataclass(frozen=True)
class Action(Fact):
    """Something left to do after a drill, which is the record's parent."""

    kind: ClassVar[str] = "action"
    id_letter: ClassVar[str] = "A"

    text: str
    owner: str | None = None
    due: date | None = None
    done: date | None = None
    follow_up: bool = False
    withdrawn: bool = False

    @property
    def live(self) -> bool:
        return not (self.done or self.withdrawn)

    @property
    def identity(self) -> object:
        return self.text


@dataclass(frozen=True)
class Attachment(Fact):
    """A file kept with a drill or an assignment, which is the record's parent."""

    kind: ClassVar[str] = "attachment"
    id_letter: ClassVar[str] = "F"

    name: str
    size: int
    sha256: str
    removed: bool = False

    @property
    def live(self) -> bool:
        return not self.removed

    @property
    def identity(self) -> object:
        return self.name, self.sha256


@dataclass(frozen=True)
class Plan(Fact):
    """A planned drill, in the office's local time. `drill` is the uid of what fulfilled it.

    With `until` it is an assignment, which each person does between the two dates. Whether that
    is done is worked out, so its `state` changes only when a manager closes or cancels it.
    """

    kind: ClassVar[str] = "plan"
    id_letter: ClassVar[str] = "P"
    texts: ClassVar[dict[str, str]] = {
        "title": "Title",
        "instructions": "Instructions",
        "notes": "Notes",
    }

    date: date
    elements: tuple[str, ...]
    time: str | None = None
    shift: str | None = None
    people: tuple[Participant, ...] = ()
    type: DrillType | None = None
    partner: str | None = None
    notes: str = ""
    state: PlanState = "planned"
    automatic: bool = False
    drill: str | None = None
    until: Date | None = None
    title: str = ""
    instructions: str = ""

    @property
    def day(self) -> Date:
        """Its last day."""
        return self.until or self.date

    @property
    def live(self) -> bool:
        return self.state == "planned"

    @property
    def identity(self) -> object:
        return self.date, self.until, self.time, frozenset(self.elements)


@dataclass(frozen=True)
class Cue(Fact):
    """A line of a timeline: what should happen during a planned drill, the record's parent."""

    kind: ClassVar[str] = "cue"
    id_letter: ClassVar[str] = "E"

    time: str
    what: str
    where: str = ""
    actual: str | None = None
    removed: bool = False

    @property
    def live(self) -> bool:
        return not self.removed

    @property
    def identity(self) -> object:
        return self.time, self.what, self.where


@dataclass(frozen=True)
class Debrief(Fact):
    """What was learnt from a drill or an assignment, which is the record's parent."""

    kind: ClassVar[str] = "debrief"
    id_letter: ClassVar[str] = "B"
    texts: ClassVar[dict[str, str]] = {
        "objectives": "Objectives",
        "went_well": "What went well",
        "improve": "What to improve",
    }

    objectives: str = ""
    went_well: str = ""
    improve: str = ""
    evaluators: tuple[str, ...] = ()

    @property
    def live(self) -> bool:
        return self != Debrief()

    @property
    def identity(self) -> object:
        return self.kind


@dataclass(frozen=True)
class Confirmation(Fact):
    """Someone's word that an item of a readiness checklist held on a day."""

    kind: ClassVar[str] = "confirmation"
    id_letter: ClassVar[str] = "C"

    #: As the pack words it, with its blanks unfilled.
    item: str
    on: date

    @property
    def identity(self) -> object:
        return self.item, self.on


def names_on(record: Drill | Plan) -> list[str]:
    return [participant.name for participant in record.people]


FACT_TYPES: dict[str, type[Fact]] = {
    fact_type.kind: fact_type
    for fact_type in (
        *(Setting, Tracking, Exemption, Duties, Person, Drill, Plan),
        *(Excusal, Action, Attachment, Cue, Debrief, Confirmation),
    )
}
PARENT_KINDS = {
    Excusal.kind: (Person.kind,),
    Action.kind: (Drill.kind,),
    Attachment.kind: (Drill.kind, Plan.kind),
    Cue.kind: (Plan.kind,),
    Debrief.kind: (Drill.kind, Plan.kind),
}

F = TypeVar("F", bound=Fact)
F_co = TypeVar("F_co", bound=Fact, covariant=True)


class Entry(NamedTuple, Generic[F_co]):
    """A record as it stands. `key` and `parent` mean something only inside one store."""

    key: int
    uid: str
    office: str
    number: int
    parent: int | None
    fact: F_co

    @property
    def id(self) -> str:
        """The short id that people use, such as DMX-12 or DMX-P3."""
        return f"{self.office}-{self.fact.id_letter}{self.number}"
