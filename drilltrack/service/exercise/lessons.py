"""Last time's lessons and unfinished actions, for the next drill of the same elements."""

from drilltrack.core.exercise.lessons import Lesson, Lessons, last_lessons
from drilltrack.core.facts import Action, Debrief, Drill, Entry, Fact, Plan
from drilltrack.service.session import Session


def lessons_for(
    session: Session, office: str, plan: Plan, plan_entry: Entry[Plan] | None
) -> Lessons:
    """Return the lessons and open actions from drills held on or before the day `plan` starts.

    `plan_entry` is the plan's record, if it has one. Its own debrief and actions are left out.
    """

    def earlier_drill(child: Entry[Fact]) -> Drill | Plan | None:
        """Return what a debrief or an action belongs to, if that is a relevant earlier drill."""
        parent = session.journal.get(Fact, child.parent or 0)
        fact = parent.fact
        if not isinstance(fact, Drill | Plan) or not _was_held(session, office, fact):
            return None
        if plan_entry and (parent.key == plan_entry.key or parent.uid == plan_entry.fact.drill):
            return None
        if fact.date > plan.date or set(fact.elements).isdisjoint(plan.elements):
            return None
        return fact

    lessons = []
    for debrief in session.journal.entries(Debrief, [office]):
        if drill := earlier_drill(debrief):
            lessons.append(Lesson(drill.date, drill.elements, debrief.fact))
    actions = session.journal.entries(Action, [office])
    unfinished = [action for action in actions if earlier_drill(action)]
    return Lessons(last_lessons(lessons, plan.elements), unfinished)


def _was_held(session: Session, office: str, fact: Drill | Plan) -> bool:
    if isinstance(fact, Drill):
        # An assignment's actions are attached to one sign-off, and still count if it is voided.
        return (fact.live or bool(fact.part)) and not fact.purged
    if fact.state == "cancelled":
        return False
    has_opened = fact.until is not None and fact.date <= session.today(office)
    return has_opened or bool(fact.drill)
