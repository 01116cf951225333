"""What the store holds. Each fact is one version of a record that belongs to one office.

Field names are the stored and bundled format: add fields with defaults, and rename none.
"""

from dataclasses import dataclass
from datetime import date
from typing import ClassVar, Generic, Literal, NamedTuple, TypeVar

from drilltrack.core.names import name_key
from drilltrack.core.periods import DAY, FOREVER, Span

DrillType = Literal["procedural", "operational", "community", "real-event"]
PlanState = Literal["planned", "done", "cancelled"]


class Fact:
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


@dataclass(frozen=True)
class Drill(Fact):
    kind: ClassVar[str] = "drill"
    id_letter: ClassVar[str] = ""

    date: date
    elements: tuple[str, ...]
    type: DrillType | None = None
    people: tuple[str, ...] = ()
    partner: str | None = None
    changes: str = ""
    notes: str = ""
    void: bool = False
    undone: bool = False
    purged: bool = False

    @property
    def day(self) -> "Date":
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
class ElementSpell(Fact):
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
class Tracking(ElementSpell):
    kind: ClassVar[str] = "tracking"
    id_letter: ClassVar[str] = "T"


@dataclass(frozen=True)
class Exemption(ElementSpell):
    kind: ClassVar[str] = "exemption"
    id_letter: ClassVar[str] = "X"

    reason: str = ""


@dataclass(frozen=True)
class Person(Fact):
    """One spell on an office's roster. `left` is the first day off it."""

    kind: ClassVar[str] = "person"
    id_letter: ClassVar[str] = "R"

    name: str
    joined: date
    left: date | None = None
    bound: bool = True
    email: str | None = None
    former_names: tuple[str, ...] = ()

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
    """A file kept with a drill, which is the record's parent."""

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
    """A planned drill, in the office's local time. `drill` is the uid of what fulfilled it."""

    kind: ClassVar[str] = "plan"
    id_letter: ClassVar[str] = "P"

    date: date
    elements: tuple[str, ...]
    time: str | None = None
    shift: str | None = None
    people: tuple[str, ...] = ()
    type: DrillType | None = None
    partner: str | None = None
    notes: str = ""
    state: PlanState = "planned"
    automatic: bool = False
    drill: str | None = None

    @property
    def day(self) -> "Date":
        return self.date

    @property
    def live(self) -> bool:
        return self.state == "planned"

    @property
    def identity(self) -> object:
        return self.date, self.time, frozenset(self.elements)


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


# For annotations inside classes whose own `date` field hides the type.
Date = date

FACT_TYPES: dict[str, type[Fact]] = {
    fact_type.kind: fact_type
    for fact_type in (Setting, Tracking, Exemption, Person, Drill, Plan, Action, Attachment, Cue)
}
PARENT_KINDS = {Action.kind: Drill.kind, Attachment.kind: Drill.kind, Cue.kind: Plan.kind}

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
