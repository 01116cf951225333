"""Which drills a person's calendar and mail should still point them to."""

from drilltrack.core.people.progress import PersonProgress, Progress


def is_expected(drill: Progress, person: PersonProgress) -> bool:
    """Return whether the person needs a drill, or would take part in it anyway.

    The whole office takes part in a one-day drill, even those who did its elements earlier.
    """
    if person.state == "owed":
        return True
    plan = drill.plan
    is_for_whole_office = not (plan.until or plan.people)
    is_still_to_come = not (drill.is_past_due or plan.drill)
    did_it_earlier = person.state == "done" and bool(person.day and person.day < plan.date)
    return is_for_whole_office and is_still_to_come and did_it_earlier


def is_unlogged(drill: Progress) -> bool:
    """Return whether a one-day drill's date has passed, with no record that it was held."""
    plan = drill.plan
    has_record = any(each.day and each.day >= plan.date for each in drill.people)
    return plan.live and not plan.until and drill.is_past_due and not (has_record or drill.was_held)
