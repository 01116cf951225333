"""What earlier drills of some elements taught, and what came of one drill."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.facts import Action, Cue, Debrief, Drill, Entry, Plan, names_on
from drilltrack.core.offices import Office


class Lesson(NamedTuple):
    day: date
    elements: tuple[str, ...]
    debrief: Debrief


class Lessons(NamedTuple):
    #: Newest first.
    learned: list[Lesson]
    unfinished: list[Entry[Action]]

    def __bool__(self) -> bool:
        return bool(self.learned or self.unfinished)


def last_lessons(earlier: Iterable[Lesson], elements: Iterable[str]) -> list[Lesson]:
    """For each element, the last debrief that says what went well or what to improve."""
    wanted, found = set(elements), []
    for lesson in sorted(earlier, key=lambda lesson: lesson.day, reverse=True):
        has_lesson = lesson.debrief.went_well or lesson.debrief.improve
        if has_lesson and not wanted.isdisjoint(lesson.elements):
            found.append(lesson)
            wanted -= set(lesson.elements)
    return found


def joined(debriefs: Iterable[Debrief]) -> Debrief:
    """One that says all that any of them does."""
    parts = list(debriefs)
    texts = (dict.fromkeys(getattr(each, name) for each in parts) for name in Debrief.texts)
    objectives, went_well, improve = ("\n".join(filter(None, own)) for own in texts)
    evaluators = tuple(dict.fromkeys(name for each in parts for name in each.evaluators))
    return Debrief(objectives, went_well, improve, evaluators)


class AfterAction(NamedTuple):
    """One drill, or all the sittings of an assignment, with its debrief."""

    office: Office
    #: What the debrief belongs to.
    subject: Entry[Drill] | Entry[Plan]
    plan: Entry[Plan] | None
    #: Oldest first. Empty until it has been held.
    drills: Sequence[Entry[Drill]]
    debrief: Debrief
    actions: Sequence[Entry[Action]]
    cues: Sequence[Entry[Cue]]
    title: str
    covers: str
    partner: str | None
    #: A form says how many it saw, so that it cannot undo another's.
    revisions: int
    is_demo: bool

    @property
    def people(self) -> list[str]:
        return sorted({name for entry in self.drills for name in names_on(entry.fact)})

    @property
    def remarks(self) -> list[tuple[str, str]]:
        """What each person said when they signed off."""
        own = (entry.fact for entry in self.drills if entry.fact.part == "own")
        return [("; ".join(names_on(drill)), drill.notes) for drill in own if drill.notes]

    @property
    def changes(self) -> list[str]:
        return list(dict.fromkeys(e.fact.changes for e in self.drills if e.fact.changes))
