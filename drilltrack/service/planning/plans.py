"""Planned drills and assignments. A plan never counts as a drill."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.compliance.status import evaluate
from drilltrack.core.errors import UserError
from drilltrack.core.exercise.lessons import Lessons
from drilltrack.core.facts import Attachment, Cue, Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import DAY, Span, add_months
from drilltrack.core.planning.assignments import moved_to, progress_of
from drilltrack.core.text import required, some, tidy
from drilltrack.readers.formats.files import Upload
from drilltrack.service.drills.actions import LATELY, Listing
from drilltrack.service.drills.attachments import attach, fetch_attachment, files_of
from drilltrack.service.drills.drill_input import DrillInput, warn_if_unlike, with_details
from drilltrack.service.exercise.lessons import lessons_for
from drilltrack.service.exercise.partners import warn_if_unassigned
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.session import Selection, Session, reads, writes


class PlanSheet(NamedTuple):
    progress: Progress
    files: list[Entry[Attachment]]
    #: Each person's uid and day, where they signed off themselves.
    signed: set[tuple[str, date]]
    staff: Staff
    lessons: Lessons
    #: An earlier plan whose words and material it could use, if it has none.
    model: Entry[Plan] | None

    @property
    def outstanding_addresses(self) -> list[str]:
        members = (self.staff.member(part.person) for part in self.progress.remaining)
        return [member.email for member in members if member and member.email]

    def is_own(self, part: PersonProgress) -> bool:
        return part.state == "done" and (part.person.person, part.day) in self.signed


@writes
def add_plan(
    session: Session,
    office: str | None,
    details: DrillInput,
    files: Sequence[Upload] = (),
    like: str | None = None,
) -> Progress:
    """With `like`, it starts as a copy of that plan, with its material and timeline."""
    model = session.find(Plan, like) if like else None
    office = session.office(office or (model and model.office)).id
    if model:
        start = moved_to(model.fact, session.day(office, details.date))
    else:
        start = Plan(session.today(office), ())
        details = details._replace(elements=details.elements or ())
    entry = session.add(office, with_details(session, office, start, details))
    if model:
        _copy_belongings(session, model, entry)
    attach(session, entry, files)
    return _checked(session, entry)


@writes
def reuse_last_time(session: Session, plan_id: str) -> Progress:
    """Give a plan the words and material of the last like it. Its own words stay."""
    entry = open_plan(session, plan_id)
    if not (model := last_like(session, entry)):
        raise UserError(f"No earlier plan of {entry.id}'s elements has instructions or material.")
    texts: dict[str, Any] = {
        name: getattr(entry.fact, name) or getattr(model.fact, name) for name in Plan.texts
    }
    entry = session.revise(entry, replace(entry.fact, automatic=False, **texts))
    _copy_belongings(session, model, entry)
    return progress(session, entry)


def last_like(session: Session, entry: Entry[Plan]) -> Entry[Plan] | None:
    before = Span(add_months(entry.fact.date, -36), entry.fact.date - DAY)
    earlier = session.journal.entries(Plan, [entry.office], only_live=False, within=before)
    for each in reversed(earlier):
        is_like = not set(each.fact.elements).isdisjoint(entry.fact.elements)
        if is_like and (each.fact.instructions or files_of(session, each)):
            return each
    return None


def _copy_belongings(session: Session, model: Entry[Plan], entry: Entry[Plan]) -> None:
    attach(session, entry, [fetch_attachment(session, f.id) for f in files_of(session, model)])
    if not session.journal.children(Cue, entry.key):
        for cue in (each.fact for each in session.journal.children(Cue, model.key)):
            if cue.live:
                session.add(entry.office, replace(cue, actual=None), entry)


@writes
def change_plan(
    session: Session, plan_id: str, details: DrillInput, files: Sequence[Upload] = ()
) -> Progress:
    """An assignment whose first day alone is moved keeps its length."""
    entry = open_plan(session, plan_id)
    before = entry.fact
    plan = with_details(session, entry.office, before, details)
    if plan == before and not (files or details.date):
        raise UserError(f"That would change nothing in {entry.id}. Give what should be different.")
    if before.until and details.until is None:
        plan = replace(plan, until=before.until + (plan.date - before.date))
    if plan.until and not before.until and details.time is None:
        plan = replace(plan, time=None)
    if plan.shift and (plan.date, plan.time) != (before.date, before.time):
        plan = replace(plan, shift=None, people=plan.people if details.people else ())
        session.warn(f"{entry.id} was set for a shift, and no longer lists that shift's people.")
    had_done = {part.person for part in progress(session, entry).done}
    entry = session.revise(entry, replace(plan, automatic=False))
    attach(session, entry, files)
    changed = _checked(session, entry)
    if again := [part.person.name for part in changed.remaining if part.person in had_done]:
        session.warn(f"These had done it, and now owe it again: {some(again)}.")
    return changed


@writes
def cancel_plan(session: Session, plan_id: str, reason: str = "") -> Progress:
    entry = open_plan(session, plan_id)
    cancelled = session.revise(entry, replace(entry.fact, state="cancelled"), tidy(reason))
    return progress(session, cancelled)


@writes
def close_plan(session: Session, plan_id: str, reason: str) -> Progress:
    """Stop waiting for the rest. It gives nobody credit."""
    entry, reason = open_plan(session, plan_id), required(reason, "The reason", "reason")
    closed = progress(session, session.revise(entry, replace(entry.fact, state="done"), reason))
    if closed.remaining:
        names = some([part.person.name for part in closed.remaining])
        session.warn(f"Closing it gives no credit to those who have not drilled: {names}.")
    return closed


@reads
def show_plan(session: Session, plan_id: str, as_of: str | None = None) -> PlanSheet:
    entry = session.find(Plan, plan_id)
    staff = session.staff(entry.office)
    own = session.journal.where_field(Drill, [entry.office], "part", ["own"], entry.fact.date)
    signed = {
        (staff.identify(each), drill.date)
        for drill in (e.fact for e in own)
        if drill.live and set(drill.elements) & set(entry.fact.elements)
        for each in drill.people
    }
    is_bare = entry.fact.live and not (entry.fact.instructions or files_of(session, entry))
    return PlanSheet(
        progress(session, entry, as_of),
        files_of(session, entry),
        signed,
        staff,
        lessons_for(session, entry.office, entry.fact, entry),
        last_like(session, entry) if is_bare else None,
    )


@reads
def list_plans(session: Session, selection: Selection, which: Listing) -> list[Progress]:
    listed = []
    for office in session.select(selection):
        entries = session.journal.entries(Plan, [office], only_live=which == "open")
        for each in progress_of_all(session, office, entries, selection.as_of):
            is_recent = which == "current" and each.plan.day >= each.as_of - LATELY
            if each.plan.live or is_recent or which == "all":
                listed.append(each)
    return sorted(listed, key=lambda each: (each.plan.date, each.entry.office, each.entry.number))


def progress(session: Session, entry: Entry[Plan], as_of: str | None = None) -> Progress:
    return progress_of_all(session, entry.office, [entry], as_of)[0]


def progress_of_all(
    session: Session, office: str, entries: Sequence[Entry[Plan]], as_of: str | None = None
) -> list[Progress]:
    if not entries:
        return []
    profile, day = session.profile(office), session.day(office, as_of)
    lookup, requirements = (
        session.lookup(office),
        requirements_of(profile, session.rulebook),
    )
    fulfillment = Fulfillment(session, profile)
    return [
        progress_of(entry, lookup, requirements, day)
        if entry.fact.until
        else Progress(entry, day, fulfillment.people(entry.fact) if entry.fact.people else [])
        for entry in entries
    ]


def open_plan(session: Session, plan_id: str, *, for_a_part: bool = False) -> Entry[Plan]:
    """A closed assignment still takes a late part."""
    entry = session.find(Plan, plan_id)
    plan = entry.fact
    state = "closed" if plan.state == "done" and not plan.drill else plan.state
    if not (plan.live or (for_a_part and plan.until and state == "closed")):
        raise UserError(f"{entry.id} is already {state}.", NextStep("Plan another", Task.ADD_PLAN))
    return entry


def _checked(session: Session, entry: Entry[Plan]) -> Progress:
    """Refuse an assignment that could never be done, and warn of what looks like a slip."""
    office, plan, today = entry.office, entry.fact, session.today(entry.office)
    for element in map(session.rulebook.element, plan.elements):
        if not covers(plan, element):
            text = f"{element.id} must be drilled alone, and will not count in this drill."
            if plan.until:
                raise UserError(f"{text} Assign it by itself.")
            session.warn(text)
    if plan.day < today and not plan.until:
        session.warn(f"{plan.date} has passed. If the drill was held, log it.")
    warn_if_unassigned(session, office, plan.partner, plan.date, plan.elements)
    warn_if_unlike(session, office, plan.elements)
    made = progress(session, entry)
    others = [e.fact for e in session.journal.entries(Plan, [office]) if e.key != entry.key]
    for requirement in requirements_of(session.profile(office), session.rulebook):
        if requirement.element in plan.elements and requirement.span.holds(today):
            element = session.rulebook.element(requirement.element)
            due = evaluate(
                requirement, session.journal.index.last_drill(office, element), today
            ).due
            in_time = (o for o in others if covers(o, element) and due and today <= o.day <= due)
            if due and plan.day > due and not (any(in_time) or due == made.earlier_deadline):
                session.warn(f"{plan.day} is after the due date of {element.id}, {due}.")
    if made.earlier_deadline and made.remaining:
        session.warn(
            f"The window runs past {made.earlier_deadline}, when the period ends. A part done "
            "after that counts for the next period only."
        )
    if plan.until and not made.expected:
        if session.staff(office):
            session.warn(f"{entry.id} is for nobody: everyone has done it, is excused or has left.")
        else:
            session.warn(
                f"{office} has no staff list, so {entry.id} is for nobody yet.",
                NextStep("Import one", Task.IMPORT_STAFF),
            )
    return made
