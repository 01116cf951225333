"""The office's drills, which are stored as plans. Only their records count toward a status."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.exchange.retention import purged
from drilltrack.core.exercise.lessons import Lessons
from drilltrack.core.facts import Attachment, Cue, Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import DAY, Span, add_months
from drilltrack.core.planning.assignments import moved_to, with_people, without_people
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import required, some, tidy
from drilltrack.readers.formats.files import Upload
from drilltrack.service.compliance.status import Depth, office_report
from drilltrack.service.drills.actions import RECENTLY_CLOSED, Listing
from drilltrack.service.drills.attachments import attach, fetch_attachment, files_of
from drilltrack.service.drills.drill_input import DrillInput, with_details
from drilltrack.service.exercise.lessons import lessons_for
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.planning.plan_checks import check_plan, name_of
from drilltrack.service.session import Selection, Session, reads, writes

# How far back to look for a plan whose instructions and material could be reused.
_REUSE_WITHIN_MONTHS = 36


class PlanSheet(NamedTuple):
    """Everything that is shown about one plan."""

    progress: Progress
    files: list[Entry[Attachment]]
    #: The person's uid and the date of each completion that people recorded for themselves.
    self_signed: set[tuple[str, date]]
    staff: Staff
    lessons: Lessons
    #: An earlier plan with instructions or material to reuse, if this one has neither.
    reusable: Entry[Plan] | None

    @property
    def remaining_emails(self) -> list[str]:
        members = (self.staff.member(each.person) for each in self.progress.remaining)
        return [member.email for member in members if member and member.email]

    def is_self_signed(self, row: PersonProgress) -> bool:
        return (row.person.person, row.day) in self.self_signed

    def remark(self, row: PersonProgress) -> str:
        if row.state == "left":
            return "Has left"
        if row.day and row.day < self.progress.plan.date:
            return "Done earlier"
        return "Own sign-off" if self.is_self_signed(row) else ""


@writes
def add_plan(
    session: Session,
    office: str | None,
    details: DrillInput,
    files: Sequence[Upload] = (),
    like: str | None = None,
) -> Progress:
    """Add a plan. With `like`, start from a copy of that plan, its material and its timeline."""
    original = session.find(Plan, like) if like else None
    if original and not office:
        office = original.office
    office = session.office(office).id
    if original:
        start = moved_to(original.fact, session.day(office, details.date))
    else:
        start = Plan(session.today(office), (), again=False)
        details = details._replace(elements=details.elements or ())
    entry = session.add(office, with_details(session, office, start, details))
    _check_keeps_no_purged_text(session, entry)
    if original:
        _copy_material_and_timeline(session, original, entry)
    attach(session, entry, files)
    added = progress(session, Fulfillment(session, session.profile(office)).close_if_held(entry))
    check_plan(session, entry, added)
    return added


@writes
def reuse_last_time(session: Session, plan_id: str) -> Progress:
    """Copy the text, material and timeline of the last similar plan. Existing text is kept."""
    entry = open_plan(session, plan_id)
    if not (original := _last_similar_plan(session, entry)):
        raise UserError(
            f"There is nothing to reuse. No earlier drill with any of {entry.id}'s elements "
            "has instructions or material."
        )
    texts: dict[str, Any] = {
        name: getattr(entry.fact, name) or getattr(original.fact, name) for name in Plan.texts
    }
    entry = session.revise(entry, replace(entry.fact, automatic=False, **texts))
    _check_keeps_no_purged_text(session, entry)
    _copy_material_and_timeline(session, original, entry)
    return progress(session, entry)


def _check_keeps_no_purged_text(session: Session, entry: Entry[Plan]) -> None:
    """Raise if a plan from before the purge date has been given names or text."""
    if entry.fact != purged(entry.fact):
        session.check_not_purged(entry)


def _last_similar_plan(session: Session, entry: Entry[Plan]) -> Entry[Plan] | None:
    """Return the latest earlier plan that shares an element and has instructions or material."""
    before = Span(add_months(entry.fact.date, -_REUSE_WITHIN_MONTHS), entry.fact.date - DAY)
    earlier = session.journal.entries(Plan, [entry.office], only_live=False, within=before)
    for plan in reversed(earlier):
        is_similar = not set(plan.fact.elements).isdisjoint(entry.fact.elements)
        if is_similar and (plan.fact.instructions or files_of(session, plan)):
            return plan
    return None


def _copy_material_and_timeline(
    session: Session, original: Entry[Plan], entry: Entry[Plan]
) -> None:
    files = [fetch_attachment(session, file.id) for file in files_of(session, original)]
    attach(session, entry, files)
    if not session.journal.children(Cue, entry.key):
        for cue in (each.fact for each in session.journal.children(Cue, original.key)):
            if cue.live:
                session.check_not_purged(entry)
                session.add(entry.office, replace(cue, actual=None), entry)


@writes
def change_plan(
    session: Session, plan_id: str, details: DrillInput, files: Sequence[Upload] = ()
) -> Progress:
    """Edit or move a plan, and warn if that makes anyone have to drill again."""
    entry = session.find(Plan, plan_id)
    before = entry.fact
    plan = with_details(session, entry.office, before, details)
    # Once a drill has been held, it can still get another name, lead or instructions.
    if not (before.drill and (plan.identity, plan.people) == (before.identity, before.people)):
        open_plan(session, plan_id)
    if plan == before and not (files or details.date):
        raise UserError(f"That would change nothing in {entry.id}. Enter at least one new value.")
    plan = _adjust_schedule(session, entry, plan, details)
    had_done = {each.person for each in progress(session, entry).done}
    entry = session.revise(entry, replace(plan, automatic=False))
    _check_keeps_no_purged_text(session, entry)
    attach(session, entry, files)
    changed = progress(session, entry)
    check_plan(session, entry, changed)
    if again := [each.person.name for each in changed.remaining if each.person in had_done]:
        session.warn(f"These people had completed it, and now need to do it again: {some(again)}.")
    return changed


def _adjust_schedule(session: Session, entry: Entry[Plan], plan: Plan, details: DrillInput) -> Plan:
    """Update the last day, time and shift that an edit left out of date."""
    before = entry.fact
    if before.until and details.until is None:
        # An assignment keeps its length when only its first day is moved.
        plan = replace(plan, until=before.until + (plan.date - before.date))
    if plan.until and not before.until and details.time is None:
        # A one-day drill that becomes an assignment loses its time of day.
        plan = replace(plan, time=None)
    if plan.shift and (plan.date, plan.time) != (before.date, before.time):
        plan = replace(plan, shift=None, people=plan.people if details.people else ())
        session.warn(
            f"{entry.id} was moved off its shift, so it no longer lists that shift's people."
        )
    return plan


@writes
def cancel_plan(session: Session, plan_id: str, reason: str = "") -> Progress:
    entry = open_plan(session, plan_id)
    canceled = session.revise(entry, replace(entry.fact, state="cancelled"), tidy(reason))
    return progress(session, canceled)


@writes
def close_plan(session: Session, plan_id: str, reason: str) -> Progress:
    """Stop waiting for the people who have not drilled. They get no credit."""
    entry = open_plan(session, plan_id)
    reason = required(reason, "The reason", "reason")
    closed = progress(session, session.revise(entry, replace(entry.fact, state="done"), reason))
    if closed.remaining:
        names = some([each.person.name for each in closed.remaining])
        session.warn(f"Closing it gives no credit to the people who have not drilled: {names}.")
    return closed


@writes
def reopen_plan(session: Session, plan_id: str, reason: str = "") -> Progress:
    """Undo closing or canceling a plan."""
    entry = session.find(Plan, plan_id)
    if entry.fact.live:
        if not progress(session, entry).is_done_automatically:
            raise UserError(f"{entry.id} has not been closed or canceled.")
        raise UserError(
            f"{entry.id} has not been closed or canceled. It is done because no one needs it.",
            NextStep("To have everyone do it again, change the drill", Task.DO_AGAIN, record=entry),
        )
    entry = session.revise(entry, replace(entry.fact, state="planned", drill=None), tidy(reason))
    reopened = progress(session, entry)
    if reopened.has_ended:
        session.warn(f"It ended on {reopened.ends}, so no one will be reminded of it.")
    elif reopened.is_done_automatically:
        session.warn("No one needs it, so it shows as done.")
    return reopened


@reads
def show_plan(session: Session, plan_id: str, as_of: str | None = None) -> PlanSheet:
    entry = session.find(Plan, plan_id)
    staff = session.staff(entry.office)
    files = files_of(session, entry)
    is_bare = entry.fact.live and not (entry.fact.instructions or files)
    return PlanSheet(
        progress(session, entry, as_of),
        files,
        _self_sign_offs(session, entry, staff),
        staff,
        lessons_for(session, entry.office, entry.fact, entry),
        _last_similar_plan(session, entry) if is_bare else None,
    )


def _self_sign_offs(session: Session, entry: Entry[Plan], staff: Staff) -> set[tuple[str, date]]:
    plan = entry.fact
    sign_offs: set[tuple[str, date]] = set()
    for record in session.journal.where_field(Drill, [entry.office], "part", ["own"], plan.date):
        drill = record.fact
        if drill.live and set(drill.elements) & set(plan.elements):
            sign_offs.update((staff.identify(person), drill.date) for person in drill.people)
    return sign_offs


@reads
def list_plans(session: Session, selection: Selection, which: Listing) -> list[Progress]:
    listed = []
    for office in session.select(selection):
        entries = session.journal.entries(Plan, [office], only_live=which == "open")
        for each in progress_of_all(session, office, entries, selection.as_of):
            is_recent = which == "current" and each.plan.day >= each.as_of - RECENTLY_CLOSED
            is_listed = each.is_open if which == "open" else each.plan.live or each.is_late
            if is_listed or is_recent or which == "all":
                listed.append(each)
    return sorted(listed, key=lambda each: (each.plan.date, each.entry.office, each.entry.number))


@reads
def show_progress(session: Session, plan_id: str) -> Progress:
    return progress(session, session.find(Plan, plan_id))


def drills_in(session: Session, evaluator: Evaluator, span: Span) -> list[Progress]:
    """Return the drills that have a day in `span` and are not canceled, by due date."""
    office, fulfillment = evaluator.profile.office.id, Fulfillment(session, evaluator.profile)
    return [
        progress_with(evaluator, fulfillment, entry)
        for entry in session.journal.entries(
            Plan, [office], only_live=False, within=Span(span.start)
        )
        if entry.fact.date <= span.end and entry.fact.state != "cancelled"
    ]


def report_with_drills(session: Session, evaluator: Evaluator, since: date) -> OfficeReport:
    """Return an office's report with every drill due from `since` on, even if it is done."""
    drills = drills_in(session, evaluator, Span(since))
    return office_report(evaluator, Depth.PEOPLE)._replace(plans=drills)


def progress(session: Session, entry: Entry[Plan], as_of: str | None = None) -> Progress:
    return progress_of_all(session, entry.office, [entry], as_of)[0]


def progress_of_all(
    session: Session, office: str, entries: Sequence[Entry[Plan]], as_of: str | None = None
) -> list[Progress]:
    if not entries:
        return []
    evaluator = session.evaluator(office, as_of)
    fulfillment = Fulfillment(session, evaluator.profile)
    return [progress_with(evaluator, fulfillment, entry) for entry in entries]


def progress_with(evaluator: Evaluator, fulfillment: Fulfillment, entry: Entry[Plan]) -> Progress:
    result = with_people(without_people(entry, evaluator), evaluator)
    if entry.fact.until or not entry.fact.people:
        return result
    # A shift's drill can also be held a little early, which the drill's own dates would miss.
    later = {each.person: each for each in result.done}
    nearby = fulfillment.people(entry.fact)
    people = [each if each.day else later.get(each.person, each) for each in nearby]
    return result._replace(people=people)


def open_plan(session: Session, plan_id: str, *, for_completion: bool = False) -> Entry[Plan]:
    """Find a plan, and raise if it is no longer open.

    With `for_completion`, allow a closed assignment, because it still accepts a late completion.
    """
    entry = session.find(Plan, plan_id)
    plan = entry.fact
    if plan.live:
        return entry
    if plan.state == "cancelled":
        state = "canceled"
    elif plan.drill:
        state = "done"
    elif for_completion and plan.until:
        return entry
    else:
        state = "closed"
    raise UserError(
        f"{name_of(session, entry)} is already {state}.",
        NextStep("Reopen it", Task.REOPEN_PLAN, record=entry),
        NextStep("Or schedule a new drill", Task.ADD_PLAN),
    )
