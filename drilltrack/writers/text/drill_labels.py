"""Labels for the office's drills, and for each person's progress on one."""

from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.text import humanize
from drilltrack.writers.text.labels import Mark


def plan_mark(progress: Progress) -> Mark:
    plan, tally = progress.plan, progress.tally
    if plan.state == "cancelled":
        return Mark("exempt", "Canceled")
    if progress.is_complete:
        return Mark("complete", _with_tally("Complete", tally))
    if progress.is_closed:
        return Mark("exempt", _with_tally("Closed", tally))
    if progress.has_ended:
        return Mark("exempt", _with_tally("Ended", tally))
    if plan.until and plan.people and not tally:
        return Mark("exempt", "No one needs it")
    if progress.is_past_due and (plan.until or progress.has_begun):
        return Mark("past-target", _with_tally("Late", tally))
    if progress.is_past_due:
        return Mark("past-target", "Not logged")
    if progress.done:
        return Mark("held", tally)
    if plan.until and progress.has_opened:
        return Mark("open", _with_tally("Open", tally))
    return Mark("open", "Scheduled")


def _with_tally(word: str, tally: str) -> str:
    return f"{word}, {tally}" if tally else word


def when(plan: Plan) -> str:
    if plan.until:
        return f"{plan.date} to {plan.until}"
    return f"{plan.date:%a} {plan.date}" + (f" at {plan.time}" if plan.time else "")


def person_mark(person: PersonProgress, is_past_due: bool, late: str = "Late") -> Mark:
    """Say where a person stands on a drill. The text is their date if they have done it."""
    if person.day:
        return Mark("complete", str(person.day))
    if person.is_outstanding and is_past_due:
        return Mark("past-target", late)
    if person.is_not_applicable:
        return Mark("exempt", "N/A")
    if person.is_outstanding:
        return Mark("due-soon", "Needed" if person.state == "owed" else "Excused, but behind")
    if person.state == "owed":
        return Mark("open", "Needed, not counted")
    return Mark("exempt", humanize(person.state))
