"""Logging a drill, and correcting the record."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from drilltrack.core.compliance.credit import is_exercise, why_not_counted
from drilltrack.core.drills.receipts import Effect, Receipt
from drilltrack.core.errors import UserError
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.retention import has_expired, purged
from drilltrack.core.exchange.revisions import changes_in
from drilltrack.core.facts import Action, Attachment, Debrief, Drill, Entry, Plan, names_on
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import DAY, Span
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import required
from drilltrack.readers.formats.files import Upload
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.actions import sync_follow_ups
from drilltrack.service.drills.attachments import attach
from drilltrack.service.drills.drill_input import DrillInput, warn_if_unlike, with_details
from drilltrack.service.drills.partner_drills import side_of
from drilltrack.service.exercise.partners import warn_if_unassigned
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.planning.plans import open_plan
from drilltrack.service.session import Session, writes


@writes
def log_drill(
    session: Session,
    office: str | None,
    details: DrillInput,
    files: Sequence[Upload] = (),
    plan_id: str | None = None,
) -> Receipt:
    side = side_of(session, office, plan_id) if plan_id else None
    plan = open_plan(session, plan_id, for_a_part=True) if plan_id and not side else None
    office = session.office(office or (plan and plan.office)).id
    if plan and plan.office != office:
        raise UserError(f"{plan.id} is {plan.office}'s plan. {office} logs its own drill.")
    if not (plan or side):
        details = details._replace(elements=details.elements or ())
    fulfillment = Fulfillment(session, session.profile(office))
    if plan and plan.fact.until:
        drill = _part_of(session, plan, details)
    else:
        start = fulfillment.drill_from(plan.fact) if plan else Drill(session.today(office), ())
        start = side.drill if side else start
        drill = with_details(session, office, start, details)
    entry = record_drill(session, office, drill)
    attach(session, entry, files)
    closed = fulfillment.close_named(plan, entry) if plan and not plan.fact.until else None
    receipt = _settle(session, entry, drill.elements)
    receipt = receipt._replace(plan=closed or receipt.plan)
    _warn_if_double(session, entry, was_planned=bool(plan or receipt.plan or receipt.assignments))
    return receipt


def record_drill(session: Session, office: str, drill: Drill, reason: str = "") -> Entry[Drill]:
    drill = _within_retention(session, drill)
    _warn_of_doubts(session, office, drill)
    return session.add(office, drill, reason=reason)


def check_in_window(plan: Entry[Plan], day: date) -> None:
    if day < plan.fact.date:
        raise UserError(
            f"{day} is before {plan.fact.date}, when {plan.id} opens. Only a drill from that day "
            "on is part of it.",
            NextStep("Log an earlier one by itself", Task.LOG_DRILL),
        )


def _part_of(session: Session, plan: Entry[Plan], details: DrillInput) -> Drill:
    fact = plan.fact
    start = Drill(session.today(plan.office), fact.elements, fact.type, partner=fact.partner)
    drill = with_details(session, plan.office, start, details)
    if not drill.people:
        raise UserError(
            f"{plan.id} is an assignment, which each person does for themselves.",
            retry_with("Say who did it", "--people"),
        )
    check_in_window(plan, drill.date)
    return replace(drill, part="recorded" if len(drill.people) == 1 else None)


@writes
def amend_drill(
    session: Session,
    drill_id: str,
    reason: str,
    details: DrillInput,
    files: Sequence[Upload] = (),
    office: str | None = None,
    revisions_seen: int | None = None,
) -> Receipt:
    """A form sends back every field, so it says how many revisions the drill had when opened."""
    entry, reason = _correctable(session, drill_id), required(reason, "The reason", "reason")
    revisions = session.journal.revisions(entry.key)
    if revisions_seen not in (None, len(changes_in(revisions))):
        raise UserError(
            f"{entry.id} has been changed since this form was opened, and saving it would undo "
            "that. Open the drill and choose Amend again."
        )
    office = session.office(office).id if office else entry.office
    before = drill = entry.fact
    if office != entry.office:
        # The names now mean the other office's people.
        drill = replace(drill, people=())
        details = details._replace(
            people=";".join(names_on(before)) if details.people is None else details.people
        )
    drill = with_details(session, office, drill, details)
    if drill.part and drill.people != before.people:
        drill = replace(drill, part="recorded" if len(drill.people) == 1 else None)
    if before.purged and drill != purged(drill):
        session.check_kept(entry._replace(fact=drill))
        drill = replace(drill, purged=False)
    _warn_of_doubts(session, office, drill)
    if office != entry.office:
        entry = _move(session, entry, office, drill, reason)
    elif drill != before:
        entry = session.revise(entry, drill, reason)
    elif resolve(revisions).conflicting:
        entry = session.journal.revise(entry, drill, session.stamp(reason))
    elif not files:
        raise UserError(f"That would change nothing in {entry.id}. Give what should be different.")
    attach(session, entry, files, reason)
    if drill.identity != before.identity:
        _warn_if_double(session, entry, was_planned=False)
    elements = session.rulebook.in_order((*before.elements, *drill.elements))
    return _settle(session, entry, elements, redated=drill.date != before.date)


@writes
def void_drill(session: Session, drill_id: str, reason: str) -> Receipt:
    entry, reason = _correctable(session, drill_id), required(reason, "The reason", "reason")
    entry = session.revise(entry, replace(entry.fact, void=True), reason)
    return _settle(session, entry, entry.fact.elements)


def _correctable(session: Session, drill_id: str) -> Entry[Drill]:
    entry = session.find(Drill, drill_id)
    if entry.fact.void:
        raise UserError(f"{entry.id} is already void. If the drill did take place, log it again.")
    return entry


def _within_retention(session: Session, drill: Drill) -> Drill:
    if not has_expired(drill, session.purged_before):
        return drill
    session.warn(
        f"This store keeps no names or text from before {session.purged_before}, so the drill is "
        "recorded without them."
    )
    return purged(drill)


def _warn_of_doubts(session: Session, office: str, drill: Drill) -> None:
    if not (drill.people or drill.purged):
        still = "The drill counts, but a" if is_exercise(drill) else "A"
        session.warn(f"No names are recorded. {still} record should say who took part.")
    warn_if_unassigned(session, office, drill.partner, drill.date, drill.elements)
    if is_exercise(drill) and not drill.part:
        warn_if_unlike(session, office, drill.elements)


def _move(
    session: Session, entry: Entry[Drill], office: str, drill: Drill, reason: str
) -> Entry[Drill]:
    """A record never changes office, so that bundles and access rights can go by office."""
    moved = session.add(office, drill, reason=f"Moved from {entry.id}: {reason}")
    for kind in (Attachment, Debrief):
        for child in session.journal.children(kind, entry.key):
            session.add(office, child.fact, moved, reason)
    for action in session.journal.children(Action, entry.key):
        if not action.fact.follow_up:
            session.add(office, action.fact, moved, reason)
            session.revise(action, replace(action.fact, withdrawn=True), f"Moved to {moved.id}")
    void_drill(session, entry.id, f"Moved to {moved.id}: {reason}")
    session.warn(f"{entry.id} is now void, and the drill is {moved.id}.")
    return moved


def _settle(
    session: Session, entry: Entry[Drill], elements: Sequence[str], redated: bool = False
) -> Receipt:
    """Bring follow-ups and plans into line with a drill, and say where its elements now stand."""
    [report] = office_reports(session, [entry.office], None, Depth.PEOPLE, elements)
    if entry.fact.live and entry.fact.date < report.profile.since:
        session.warn(
            f"The drill is dated before {report.profile.since}, when tracking starts.",
            NextStep(
                "To judge earlier periods, move the start", Task.SET_START, office=entry.office
            ),
        )
    return Receipt(
        entry,
        [_effect(session, report, entry.fact, element) for element in elements],
        sync_follow_ups(session, report.profile, entry),
        Fulfillment(session, report.profile).sync(entry, redated),
        [each for each in report.assignments if _touches(entry.fact, elements, each)],
    )


def _touches(drill: Drill, elements: Sequence[str], assignment: Progress) -> bool:
    """Whether a drill bears on an assignment that is open, or that it has just finished."""
    plan = assignment.plan
    is_current = plan.live or any(part.day == drill.date for part in assignment.done)
    return is_current and plan.date <= drill.date and not set(plan.elements).isdisjoint(elements)


def _effect(session: Session, report: OfficeReport, drill: Drill, element: str) -> Effect:
    why_not = why_not_counted(drill, session.rulebook.element(element), report.as_of)
    return Effect(
        element,
        why_not if element in drill.elements else "it is no longer part of the drill",
        report.status(element),
        report.yet_to_drill(element),
        report.participations.get(element),
    )


def _warn_if_double(session: Session, entry: Entry[Drill], was_planned: bool) -> None:
    """A repeat for another shift has a plan of its own, or other people."""
    drill = entry.fact
    around = Span(drill.date - DAY, drill.date + DAY)
    for other in session.journal.entries(Drill, [entry.office], within=around):
        shared = [element for element in drill.elements if element in other.fact.elements]
        ours, theirs = set(drill.people), set(other.fact.people)
        if is_exercise(other.fact) != is_exercise(drill) or (ours and theirs and not ours & theirs):
            continue
        same_people = ours == theirs
        same_day = other.fact.date == drill.date and not (was_planned or other.fact.part)
        if other.key != entry.key and shared and (same_day or same_people):
            session.warn(
                f"This may be a double entry: {other.id} on {other.fact.date} also covers "
                f"{', '.join(shared)}.",
                NextStep("If so, void it", Task.VOID_DUPLICATE, record=entry),
            )
