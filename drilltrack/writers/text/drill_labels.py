"""Labels for the office's drills, and for each person's progress on one."""

from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.dates import short_date
from drilltrack.core.facts import Excusal, Plan
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.periods import FOREVER, Span
from drilltrack.core.text import humanize
from drilltrack.writers.text.labels import Mark

if TYPE_CHECKING:
    from drilltrack.core.planning.grid import Column


class CellMark(NamedTuple):
    tone: str
    text: str
    #: What a screen reader says, since a blank or a dash says nothing.
    spoken: str


def plan_mark(progress: Progress) -> Mark:
    plan, tally = progress.plan, progress.tally
    if plan.state == "cancelled":
        return Mark("exempt", "Canceled")
    is_still_to_come = not (plan.until or plan.drill or progress.was_held or progress.is_past_due)
    if is_still_to_come and not (plan.people or progress.is_closed):
        # The whole office takes part, even if everyone has done its elements before.
        return Mark("open", "Scheduled")
    if progress.is_complete:
        return Mark("complete", _with_tally("Complete", tally))
    if progress.is_closed:
        return Mark("exempt", _with_tally("Closed", tally))
    if progress.has_ended:
        return Mark("exempt", _with_tally("Ended", tally))
    if plan.until and plan.people and not tally:
        return Mark("exempt", "No one needs it")
    late = "open" if progress.is_optional else "overdue"
    if progress.is_past_due and (plan.until or progress.has_begun):
        return Mark(late, _with_tally("Late", tally))
    if progress.is_past_due:
        return Mark(late, "Not logged")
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


def dates(plan: Plan, near: date | None = None) -> str:
    """Say when a drill is, as in "Mar 1 to Mar 31" or "Wed, Oct 7 at 14:00"."""
    if plan.until:
        return date_range(Span(plan.date, plan.until), near)
    day = f"{plan.date:%a}, {short_date(plan.date, near)}"
    return f"{day} at {plan.time}" if plan.time else day


def date_range(days: Span, near: date | None = None) -> str:
    if days.end == FOREVER:
        return f"From {short_date(days.start, near)}"
    last = short_date(days.end, near)
    return last if days.start == days.end else f"{short_date(days.start, days.end)} to {last}"


def covers(column: "Column", rulebook: Rulebook) -> str:
    """Sum up a drill's elements in a word or two, unless its name already does."""
    if column.is_optional:
        return "Optional"
    if len(column.elements) > 1:
        return f"{len(column.elements)} elements"
    name = rulebook.names_of(column.elements)
    return "" if name == column.name else name


def column_mark(column: "Column") -> Mark:
    """Return the count for a column's heading, or a word if there is nothing to count yet."""
    drill, tally = column.drill, f"{column.done} of {column.expected}"
    if drill and (drill.is_closed or not column.expected):
        tone, text = plan_mark(drill)
        return Mark(tone, text.partition(",")[0])
    if drill and not (drill.has_opened or column.done):
        return Mark("open", "Scheduled")
    if not column.has_started:
        return Mark("open", "Not yet")
    if column.done and column.done == column.expected:
        return Mark("complete", tally)
    if not column.expected:
        return Mark("open", "No names")
    if column.is_past_due and not column.is_optional:
        return Mark("overdue", tally)
    return Mark("held" if column.done else "open", tally)


def cell_mark(column: "Column", uid: str) -> CellMark:
    person = column.cells.get(uid)
    if person is None:
        return CellMark("exempt", "–", "Not theirs")
    if person.day:
        day = short_date(person.day, column.due)
        return CellMark("complete", day, day)
    is_late = person.is_outstanding and column.is_past_due
    tone = "overdue" if is_late and not column.is_optional else "open"
    if uid in column.partly_done and person.state == "owed":
        return CellMark(tone, "Partly", "Partly done")
    if is_late:
        text = "Not done" if column.has_ended else "Late"
        return CellMark(tone, text, text)
    if person.state == "owed":
        return CellMark("open", "", "Needed")
    text = "Behind" if person.is_outstanding else person_mark(person, is_past_due=False).text
    return CellMark("due-soon" if person.is_outstanding else "exempt", text, text)


def notes_by_name(drill: Progress) -> dict[str, str]:
    """Return a word for each person who does not need a drill, to show beside their name."""
    notes = {}
    for each in drill.people:
        if each.day:
            notes[each.person.name] = f"Done {short_date(each.day, drill.as_of)}"
        elif each.state == "excused":
            notes[each.person.name] = "N/A" if each.is_not_applicable else "Excused"
    return notes


def excusal_note(excusal: Excusal, today: date) -> str:
    days = date_range(excusal.span, today)
    return f"{days}: {excusal.reason}" if excusal.reason else days


def person_mark(person: PersonProgress, is_past_due: bool, late: str = "Late") -> Mark:
    """Say where a person stands on a drill. The text is their date if they have done it."""
    if person.day:
        return Mark("complete", str(person.day))
    if person.is_outstanding and is_past_due:
        return Mark("overdue", late)
    if person.is_not_applicable:
        return Mark("exempt", "N/A")
    if person.is_outstanding:
        return Mark("due-soon", "Needed" if person.state == "owed" else "Excused, but behind")
    if person.state == "owed":
        return Mark("open", "Needed, not counted")
    return Mark("exempt", humanize(person.state))
