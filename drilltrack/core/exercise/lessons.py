"""Lessons from earlier drills, and the contents of one drill's after-action report."""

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
    """Return, for each element, the last debrief that says what went well or what to improve."""
    wanted, found = set(elements), []
    for lesson in sorted(earlier, key=lambda lesson: lesson.day, reverse=True):
        has_lesson = lesson.debrief.went_well or lesson.debrief.improve
        if has_lesson and not wanted.isdisjoint(lesson.elements):
            found.append(lesson)
            wanted -= set(lesson.elements)
    return found


def merge_debriefs(debriefs: Sequence[Debrief]) -> Debrief:
    """Combine several debriefs into one, without repeating a text or an evaluator."""
    evaluators = dict.fromkeys(name for debrief in debriefs for name in debrief.evaluators)
    return Debrief(
        objectives=_join_distinct(debrief.objectives for debrief in debriefs),
        went_well=_join_distinct(debrief.went_well for debrief in debriefs),
        improve=_join_distinct(debrief.improve for debrief in debriefs),
        evaluators=tuple(evaluators),
    )


def _join_distinct(texts: Iterable[str]) -> str:
    return "\n".join(text for text in dict.fromkeys(texts) if text)


class AfterAction(NamedTuple):
    """One drill, or all the completions of an assignment, with its debrief."""

    office: Office
    #: The record that the debrief belongs to.
    subject: Entry[Drill] | Entry[Plan]
    plan: Entry[Plan] | None
    #: Oldest first. The list is empty until the drill has been held.
    drills: Sequence[Entry[Drill]]
    debrief: Debrief
    actions: Sequence[Entry[Action]]
    cues: Sequence[Entry[Cue]]
    title: str
    #: The names of the drill's elements.
    covers: str
    partner: str | None
    #: How many revisions the debrief has. The form sends this number back, so that a stale form
    #: cannot overwrite someone else's changes.
    revisions: int
    is_demo: bool

    @property
    def people(self) -> list[str]:
        return sorted({name for entry in self.drills for name in names_on(entry.fact)})

    @property
    def remarks(self) -> list[tuple[str, str]]:
        """Return each person's name and the remark that they made when they signed off."""
        sign_offs = (entry.fact for entry in self.drills if entry.fact.part == "own")
        return [("; ".join(names_on(drill)), drill.notes) for drill in sign_offs if drill.notes]

    @property
    def changes(self) -> list[str]:
        """Return the distinct changes to operations that the drills recorded."""
        texts = dict.fromkeys(entry.fact.changes for entry in self.drills)
        return [text for text in texts if text]
