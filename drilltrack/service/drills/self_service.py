"""What a person sees of their own drills, and may record themselves."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.exercise.lessons import Lessons
from drilltrack.core.facts import Attachment, Drill, Entry, Plan
from drilltrack.core.people.participation import Attendance
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import Span, add_months
from drilltrack.core.text import tidy
from drilltrack.readers.formats.files import Upload
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.attachments import fetch_attachment, files_of
from drilltrack.service.drills.completions import as_part_of, drills_of
from drilltrack.service.drills.consequences import follow_drills
from drilltrack.service.drills.logbook import record_drill
from drilltrack.service.exercise.lessons import lessons_for
from drilltrack.service.people.links import LinkOwner
from drilltrack.service.planning.plans import progress
from drilltrack.service.session import Session, reads, writes


class Task(NamedTuple):
    assignment: Progress
    part: PersonProgress
    files: list[Entry[Attachment]]
    lessons: Lessons


class OwnPage(NamedTuple):
    office: str
    member: Member
    today: date
    #: Their parts that are still to do, earliest first.
    tasks: list[Task]
    #: Planned drills on one day that name them.
    dates: list[Entry[Plan]]
    #: What they owe that no assignment covers.
    unassigned: list[Attendance]
    #: Their drills of the past two years, newest first.
    record: list[Entry[Drill]]


@reads
def own_page(session: Session, link_owner: LinkOwner) -> OwnPage:
    office, member = link_owner
    staff = session.staff(office)
    [report] = office_reports(session, [office], None, Depth.PEOPLE)
    tasks = [
        Task(
            each,
            part,
            files_of(session, each.entry),
            lessons_for(session, office, each.plan, each.entry),
        )
        for each in report.open_assignments
        if (part := each.progress_of(member.uid)) and part.state == "owed"
    ]
    dates = [
        entry
        for entry in report.plans
        if not entry.fact.until and entry.fact.date >= report.as_of
        if member.uid in map(staff.identify, entry.fact.people)
    ]
    unassigned = report.unassigned(member.uid)
    record = drills_of(session, staff, member, Span(add_months(report.as_of, -24)))[::-1]
    tasks.sort(key=lambda task: task.assignment.plan.day)
    return OwnPage(office, member, report.as_of, tasks, dates, unassigned, record)


@reads
def own_material(session: Session, link_owner: LinkOwner, number: int) -> Upload:
    """A file of an assignment that is theirs. A drill's files may name other people."""
    for plan in session.journal.entries(Plan, [link_owner.office]):
        for file in files_of(session, plan):
            if file.number == number and progress(session, plan).progress_of(link_owner.member.uid):
                return fetch_attachment(session, file.id)
    raise NotFound("That is not the material of a drill assigned to you.")


@writes
def sign_off(
    session: Session, link_owner: LinkOwner, number: int, on: str | None, remark: str = ""
) -> date:
    """A person's own word that they did their part. Giving it twice records it once."""
    office = link_owner.office
    entry = session.journal.numbered(Plan, office, number)
    part = progress(session, entry).progress_of(link_owner.member.uid) if entry else None
    if not (entry and entry.fact.until and part):
        raise NotFound("That drill is not assigned to you.")
    if part.state == "done" and part.day:
        return part.day
    if not entry.fact.live:
        raise UserError(
            "That assignment has ended. If you did the drill, ask your manager to log it."
        )
    drill = Drill(
        session.day(office, on, "on"),
        entry.fact.elements,
        people=(part.person,),
        part="own",
        notes=tidy(remark),
    )
    follow_drills(session, [record_drill(session, office, as_part_of(entry, drill))])
    return drill.date


@writes
def withdraw_sign_off(session: Session, link_owner: LinkOwner, number: int) -> Entry[Drill]:
    entry, staff = (
        session.journal.numbered(Drill, link_owner.office, number),
        session.staff(link_owner.office),
    )
    named = [staff.identify(each) for each in entry.fact.people] if entry else []
    if not (entry and entry.fact.part == "own" and named == [link_owner.member.uid]):
        raise NotFound("That is not a sign-off of yours.")
    entry = session.revise(entry, replace(entry.fact, void=True), "Withdrawn by who signed it")
    follow_drills(session, [entry])
    return entry
