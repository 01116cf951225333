"""The stored facts. A fact is one version of a record that belongs to an office.

These classes and fields are the format of the database and of bundles. Give each new field a
default, and never rename one.
"""

from dataclasses import dataclass, replace
from datetime import date
from typing import ClassVar, Generic, Literal, NamedTuple, TypeVar

from drilltrack.core.names import name_key
from drilltrack.core.periods import DAY, FOREVER, Cadence, Span
from drilltrack.core.text import lookup_key

DrillType = Literal["procedural", "operational", "community", "real-event"]
#: How a partner's record of a backup can contradict ours, from the most telling to the least.
PartnerDifference = Literal["real-event", "date", "element", "partner", "void"]
PlanState = Literal["planned", "done", "cancelled"]
# Inside a class that has a field named `date`, annotations use this name for the type.
Date = date


class Fact:
    """The base class of everything that is stored as a record with revisions."""

    __slots__ = ()

    #: The name of this kind of record in the database and in bundles.
    kind: ClassVar[str]
    #: The letter before the number in a record's short id, such as the P in DMX-P3.
    id_letter: ClassVar[str]

    @property
    def day(self) -> date | None:
        """Return the date that the database indexes the record by, if it has one."""
        return None

    @property
    def live(self) -> bool:
        """Return False if the record is void, closed or withdrawn."""
        return True

    @property
    def is_hidden(self) -> bool:
        """Return True if even lists of closed records leave it out. Bundles still carry it."""
        return False

    @property
    def identity(self) -> object:
        """Return a value that matches when two separately entered records are the same thing."""
        raise NotImplementedError


@dataclass(frozen=True, slots=True)
class Participant:
    """Someone named on a drill or a plan. `name` is what they were called at the time."""

    name: str
    #: The uid of their `Person` record. It is None for a guest, and for someone who was named
    #: before they were added to the staff list.
    person: str | None = None

    def __str__(self) -> str:
        return self.name


# Slots save memory, because an import can contain hundreds of thousands of drills.
@dataclass(frozen=True, slots=True)
class Drill(Fact):
    """A drill that was held, one person's completion of a drill, or a real event."""

    kind: ClassVar[str] = "drill"
    id_letter: ClassVar[str] = ""
    #: The free-text fields and their headings. Forms, imports, merging and output all use this.
    texts: ClassVar[dict[str, str]] = {
        "changes": "Changes to operations",
        "notes": "Notes",
        "task_book": "Task Book credit",
    }

    date: date
    elements: tuple[str, ...]
    type: DrillType | None = None
    people: tuple[Participant, ...] = ()
    #: The other office or agency in a backup drill.
    partner: str | None = None
    changes: str = ""
    notes: str = ""
    #: A void drill stays in the history but counts for nothing.
    void: bool = False
    #: True if the drill is void only because no import lists it anymore, not because someone
    #: voided it.
    undone: bool = False
    #: True if a purge has erased its names and text.
    purged: bool = False
    #: Set if the record is one person's completion: "own" if they signed off themselves, or
    #: "recorded" if a manager entered it for them.
    part: Literal["own", "recorded"] | None = None
    #: The uid of the drill that this completion was split off, when one of the person's cells was
    #: cleared. It follows that drill's date, type and elements, and is void whenever the drill is.
    kept_from: str | None = None
    #: Set if the office confirmed the drill, knowing that the partner's record differs this way.
    despite_partner: PartnerDifference | None = None
    #: What the drill completes in each participant's Deployment-Ready Task Book (Central §4.3.2.1).
    task_book: str = ""
    #: When a backup began and ended, as "2026-03-15 16:04" in the office's local time.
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
    """One of an office's settings, such as its start date or email address."""

    kind: ClassVar[str] = "setting"
    id_letter: ClassVar[str] = "S"

    name: str
    #: None means that the setting was removed.
    value: str | None
    #: True if no one chose the value. In a merge, a value from another database replaces it.
    default: bool = False

    @property
    def live(self) -> bool:
        return self.value is not None

    @property
    def identity(self) -> object:
        return self.name


@dataclass(frozen=True)
class ElementSpan(Fact):
    """A date range during which an element is tracked or exempt at an office.

    Both ends are included. If `until` is None, the range has no end.
    """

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
    """A date range during which an office chooses to track an element.

    With a `name` and a `cadence`, it also defines the element, as one of the office's own.
    """

    kind: ClassVar[str] = "tracking"
    id_letter: ClassVar[str] = "T"

    name: str | None = None
    cadence: Cadence | None = None
    #: True if the import that added it was undone.
    undone: bool = False

    @property
    def is_hidden(self) -> bool:
        return self.undone


@dataclass(frozen=True)
class Exemption(ElementSpan):
    """A date range during which an office doesn't have to drill an element."""

    kind: ClassVar[str] = "exemption"
    id_letter: ClassVar[str] = "X"

    reason: str = ""


@dataclass(frozen=True)
class Duties(Fact):
    """The elements that a position must drill, from `start` until its next such record."""

    kind: ClassVar[str] = "duties"
    id_letter: ClassVar[str] = "D"

    position: str
    start: date
    #: None means every element.
    elements: tuple[str, ...] | None = None

    @property
    def identity(self) -> object:
        return lookup_key(self.position), self.start


@dataclass(frozen=True)
class Posting:
    """A change to a person that takes effect on `start`. A field that is None doesn't change."""

    start: date
    position: str | None = None
    #: Whether the person must drill.
    bound: bool | None = None

    def __str__(self) -> str:
        changes = []
        if self.position is not None:
            changes.append(self.position or "no position")
        if self.bound is not None:
            changes.append("must drill" if self.bound else "not required to drill")
        return f"{' and '.join(changes)} from {self.start}"


@dataclass(frozen=True)
class Person(Fact):
    """One tenure on an office's staff list. Someone who leaves and comes back has two."""

    kind: ClassVar[str] = "person"
    id_letter: ClassVar[str] = "R"

    name: str
    joined: date
    #: The first day that they were no longer on the staff list.
    left: date | None = None
    #: Whether they had to drill when they joined. `postings` has any later changes.
    bound: bool = True
    email: str | None = None
    former_names: tuple[str, ...] = ()
    #: For someone who came back, the uid of their first tenure, which identifies the person.
    first: str | None = None
    #: Names that someone else also had. A record that has only such a name, and no uid, doesn't
    #: count for this person.
    shared_names: tuple[str, ...] = ()
    #: Short hashes of the names that a purge erased. They are enough to recognize the person if an
    #: old staff list is imported again.
    traces: tuple[str, ...] = ()
    #: Their position when they joined.
    position: str = ""
    #: Later changes to `position` and `bound`, oldest first. `as_on` applies them.
    postings: tuple[Posting, ...] = ()

    def as_on(self, day: date) -> "Person":
        """Return the person with the `position` and `bound` that they had on `day`."""
        person = self
        for posting in self.postings:
            if posting.start <= day:
                person = replace(
                    person,
                    position=person.position if posting.position is None else posting.position,
                    bound=person.bound if posting.bound is None else posting.bound,
                )
        return person

    @property
    def span(self) -> Span:
        return Span(self.joined, self.left - DAY if self.left else FOREVER)

    @property
    def keys(self) -> set[str]:
        """Return the lookup keys of the person's current and former names."""
        return {name_key(name) for name in (self.name, *self.former_names)}

    @property
    def live(self) -> bool:
        return bool(self.name)

    @property
    def identity(self) -> object:
        return name_key(self.name)


@dataclass(frozen=True)
class Excusal(Fact):
    """A date range during which a person is excused from drills. Its parent is the person."""

    kind: ClassVar[str] = "excusal"
    id_letter: ClassVar[str] = "L"

    start: date
    until: date | None = None
    #: An empty list means every element.
    elements: tuple[str, ...] = ()
    reason: str = ""
    #: True if the import that added it was undone.
    undone: bool = False

    @property
    def is_hidden(self) -> bool:
        return self.undone

    @property
    def span(self) -> Span:
        return Span(self.start, self.until or FOREVER)

    @property
    def live(self) -> bool:
        return not self.span.is_empty

    @property
    def identity(self) -> object:
        return self.start, frozenset(self.elements)

    def covers(self, element: str) -> bool:
        return not self.elements or element in self.elements


@dataclass(frozen=True)
class Action(Fact):
    """An action item from a drill. Its parent is the drill."""

    kind: ClassVar[str] = "action"
    id_letter: ClassVar[str] = "A"

    text: str
    owner: str | None = None
    due: date | None = None
    done: date | None = None
    #: True if a rule created the action, rather than a person.
    follow_up: bool = False
    withdrawn: bool = False
    #: True if it is withdrawn because the user chose not to open it for an imported drill.
    declined: bool = False

    @property
    def live(self) -> bool:
        return not (self.done or self.withdrawn)

    @property
    def identity(self) -> object:
        return self.text


@dataclass(frozen=True)
class Attachment(Fact):
    """An attached file. Its parent is a drill or an assignment."""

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
    """A planned drill. Its date and time are in the office's local time.

    A plan with `until` is an assignment, which each person does between `date` and `until`. Whether
    an assignment is done is calculated from the drills, so its `state` changes only when a manager
    closes or cancels it.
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
    #: True if the planner proposed it.
    automatic: bool = False
    #: The uid of the drill that fulfilled the plan.
    drill: str | None = None
    #: The last day of an assignment.
    until: Date | None = None
    title: str = ""
    instructions: str = ""
    #: True if everyone must do it again, even those who did its elements earlier in the period.
    #: It is None in format 2, where that was so for any element that isn't required of everyone.
    again: bool | None = None
    #: The name of the person who runs it.
    lead: str | None = None
    #: True if the import that added it was undone.
    undone: bool = False

    @property
    def is_hidden(self) -> bool:
        return self.undone

    @property
    def day(self) -> Date:
        """Return the plan's last day."""
        return self.until or self.date

    @property
    def live(self) -> bool:
        return self.state == "planned"

    @property
    def identity(self) -> object:
        return self.date, self.until, self.time, frozenset(self.elements)


@dataclass(frozen=True)
class Cue(Fact):
    """One line of a timeline, which says what should happen and when. Its parent is a plan."""

    kind: ClassVar[str] = "cue"
    id_letter: ClassVar[str] = "E"

    time: str
    what: str
    where: str = ""
    #: The time when it actually happened.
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
    """The lessons learned from a drill. Its parent is a drill or an assignment."""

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
    """A statement that an item on a readiness checklist was true on a given day."""

    kind: ClassVar[str] = "confirmation"
    id_letter: ClassVar[str] = "C"

    #: The item's text exactly as the rule pack has it, with placeholders such as {partner} left in.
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
        Setting,
        Tracking,
        Exemption,
        Duties,
        Person,
        Drill,
        Plan,
        Excusal,
        Action,
        Attachment,
        Cue,
        Debrief,
        Confirmation,
    )
}
#: The kinds of record that belong to another record, and the kinds that their parent can be.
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
    """A record's current fact, together with the record's ids."""

    #: The record's row id, which is valid only in this database.
    key: int
    #: The id that identifies the record in every database.
    uid: str
    office: str
    #: The number in the short id.
    number: int
    #: The `key` of the record that this one belongs to.
    parent: int | None
    fact: F_co

    @property
    def id(self) -> str:
        """Return the short id that people use, such as DMX-12 or DMX-P3."""
        return f"{self.office}-{self.fact.id_letter}{self.number}"
