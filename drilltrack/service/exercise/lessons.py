"""Last time's lessons and unfinished actions, for the next drill of the same elements."""

from drilltrack.core.exercise.lessons import Lesson, Lessons, last_lessons
from drilltrack.core.facts import Action, Debrief, Drill, Entry, Fact, Plan
from drilltrack.service.session import Session


def lessons_for(session: Session, office: str, plan: Plan, own: Entry[Plan] | None) -> Lessons:
    """From before `plan` starts. `own` is its record, whose debrief is no lesson for itself."""

    def earlier(child: Entry[Fact]) -> Drill | Plan | None:
        parent = session.journal.get(Fact, child.parent or 0)
        fact = parent.fact
        if isinstance(fact, Drill):
            # An assignment's actions hang on one of its sign-offs, and outlive it.
            is_held = (fact.live or bool(fact.part)) and not fact.purged
        elif isinstance(fact, Plan):
            has_opened = fact.until and fact.date <= session.today(office)
            is_held = bool(fact.drill or has_opened) and fact.state != "cancelled"
        else:
            return None
        is_own = own and (parent.key == own.key or parent.uid == own.fact.drill)
        is_alike = not set(fact.elements).isdisjoint(plan.elements)
        return fact if is_held and is_alike and fact.date <= plan.date and not is_own else None

    debriefs = session.journal.entries(Debrief, [office])
    learned = (
        Lesson(f.date, f.elements, entry.fact) for entry in debriefs if (f := earlier(entry))
    )
    actions = session.journal.entries(Action, [office])
    return Lessons(last_lessons(learned, plan.elements), list(filter(earlier, actions)))
