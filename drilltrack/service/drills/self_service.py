"""What staff members see on their personal page, and what they can record there themselves."""

from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.exercise.lessons import Lessons
from drilltrack.core.facts import Attachment, Drill, Entry, Plan
from drilltrack.core.people.participation import Gap
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import Span, add_months
from drilltrack.core.planning.attendance import is_expected
from drilltrack.readers.formats.files import Upload
from drilltrack.service.drills.attachments import fetch_attachment, files_of
from drilltrack.service.drills.completions import drills_of
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.drills.history import drill_names
from drilltrack.service.drills.logbook import record_drill
from drilltrack.service.drills.sign_offs import build_sign_off
from drilltrack.service.exercise.lessons import lessons_for
from drilltrack.service.people.links import LinkOwner
from drilltrack.service.planning.plans import progress, report_with_drills
from drilltrack.service.session import Session, reads, writes

#: How long after a drill has ended staff can still sign off for it themselves.
BACKDATE_WITHIN = timedelta(days=30)


class Task(NamedTuple):
    """A drill that the person still needs to do."""

    assignment: Progress
    part: PersonProgress
    files: list[Entry[Attachment]]
    lessons: Lessons
    may_sign_off: bool


class OwnPage(NamedTuple):
    office: str
    member: Member
    today: date
    #: Earliest deadline first.
    tasks: list[Task]
    #: Drills that ended without their sign-off, which they can still backdate.
    just_ended: list[Progress]
    #: Their drills that have not started yet.
    coming_up: list[Plan]
    #: The elements that they still need and that no drill covers.
    unassigned: list[Gap]
    #: Their drills of the past two years, newest first.
    record: list[Entry[Drill]]
    drill_names: dict[int, str]


@reads
def own_page(session: Session, link_owner: LinkOwner) -> OwnPage:
    office, member = link_owner
    evaluator = session.evaluator(office)
    staff, today = evaluator.staff, evaluator.as_of
    # A drill ends within a year of its last day.
    report = report_with_drills(session, evaluator, add_months(today - BACKDATE_WITHIN, -12))
    tasks, just_ended, coming_up = [], [], []
    for drill in report.plans:
        own = drill.progress_of(member.uid)
        if own is None or drill.is_closed:
            continue
        if drill.has_ended:
            is_unfinished = own.state == "owed" or own.is_outstanding
            if is_unfinished and _is_their_own(drill, evaluator) and not _is_too_late(drill):
                just_ended.append(drill)
            continue
        if own.state == "owed":
            lessons = lessons_for(session, office, drill.plan, drill.entry)
            files, may_sign_off = files_of(session, drill.entry), _is_their_own(drill, evaluator)
            tasks.append(Task(drill, own, files, lessons, may_sign_off))
        if is_expected(drill, own) and not drill.has_opened:
            coming_up.append(drill.plan)
    record = drills_of(session, staff, member, Span(add_months(today, -24)))[::-1]
    return OwnPage(
        office,
        member,
        today,
        tasks,
        just_ended,
        coming_up=sorted(coming_up, key=lambda plan: plan.date),
        unassigned=report.unassigned(member.uid),
        record=record,
        drill_names=drill_names(session, record),
    )


def _is_their_own(drill: Progress, evaluator: Evaluator) -> bool:
    """Return False for a one-day drill that only the office has to hold. Its manager logs it."""
    plan = drill.plan
    requirements = filter(None, (evaluator.requirement_on(e, plan.date) for e in plan.elements))
    is_for_each = any(each.applies_to_everyone(plan.date) for each in requirements)
    return bool(plan.until or plan.people or is_for_each)


def _is_too_late(assignment: Progress) -> bool:
    return assignment.as_of > assignment.ends + BACKDATE_WITHIN


@reads
def own_material(session: Session, link_owner: LinkOwner, number: int) -> Upload:
    """Return a file from one of the person's assignments.

    Files on logged drills are not offered, since they may name other people.
    """
    for plan in session.journal.entries(Plan, [link_owner.office]):
        for file in files_of(session, plan):
            if file.number == number and progress(session, plan).progress_of(link_owner.member.uid):
                return fetch_attachment(session, file.id)
    raise NotFound("That file does not belong to a drill that is assigned to you.")


@writes
def sign_off(
    session: Session, link_owner: LinkOwner, number: int, on: str | None, remark: str = ""
) -> date:
    """Record that the person did assignment `number`, and return the date. Repeats are safe."""
    office, member = link_owner
    assignment = session.journal.numbered(Plan, office, number)
    current = progress(session, assignment) if assignment else None
    own = current.progress_of(member.uid) if current else None
    if not (assignment and current and own and _is_their_own(current, session.evaluator(office))):
        raise NotFound("That drill is not assigned to you.")
    if own.state == "done" and own.day:
        return own.day
    if current.is_closed or _is_too_late(current):
        raise UserError("That drill has ended. If you did it, ask your manager to log it.")
    drill = build_sign_off(
        session,
        office,
        assignment.fact.elements,
        DrillInput(date=on, texts={"notes": remark}),
        person=own.person,
        plan=assignment,
        by_self=True,
    )
    after_drills_change(session, [record_drill(session, office, drill)])
    return drill.date


@writes
def withdraw_sign_off(session: Session, link_owner: LinkOwner, number: int) -> Entry[Drill]:
    entry = session.journal.numbered(Drill, link_owner.office, number)
    staff = session.staff(link_owner.office)
    named = [staff.identify(each) for each in entry.fact.people] if entry else []
    if not (entry and entry.fact.part == "own" and named == [link_owner.member.uid]):
        raise NotFound("That is not one of your sign-offs.")
    entry = session.revise(
        entry, replace(entry.fact, void=True), "Withdrawn by the person who signed off"
    )
    after_drills_change(session, [entry])
    return entry
