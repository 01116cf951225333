"""Log, amend and void drills."""

from collections.abc import Sequence
from dataclasses import replace

from drilltrack.core.compliance.credit import is_exercise, why_not_counted
from drilltrack.core.drills.receipts import Effect, Receipt
from drilltrack.core.errors import UserError
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.retention import has_expired, purged
from drilltrack.core.exchange.revisions import visible_history
from drilltrack.core.facts import Action, Attachment, Debrief, Drill, Entry, Plan, names_on
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import DAY, Span
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import required
from drilltrack.readers.formats.files import Upload
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.attachments import attach
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.drills.disagreements import confirm_despite_partner
from drilltrack.service.drills.drill_input import DrillInput, warn_if_unlike, with_details
from drilltrack.service.drills.kept_credit import move_kept_credit, unlink_if_separate
from drilltrack.service.drills.partner_drills import PartnerDrill, find_partner_drill
from drilltrack.service.drills.sign_offs import build_sign_off, entered_by_manager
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
    """Record a drill. `plan_id` fills in the blanks from a plan, or from a partner's drill."""
    partner_drill = find_partner_drill(session, office, plan_id) if plan_id else None
    plan = (
        open_plan(session, plan_id, for_completion=True) if plan_id and not partner_drill else None
    )
    if plan and not office:
        office = plan.office
    office = session.office(office).id
    if plan and plan.office != office:
        raise UserError(f"{plan.id} is {plan.office}'s plan. {office} must log its own drill.")

    drill = _build_drill(session, office, details, plan, partner_drill)
    entry = record_drill(session, office, drill)
    attach(session, entry, files)
    closed_plan = None
    if plan and not plan.fact.until:
        closed_plan = Fulfillment(session, session.profile(office)).close_named(plan, entry)
    receipt = _finish(session, entry, drill.elements)
    receipt = receipt._replace(plan=closed_plan or receipt.plan)
    was_planned = bool(plan or receipt.plan or receipt.assignments)
    _warn_if_duplicate(session, entry, was_planned=was_planned)
    return receipt


def record_drill(session: Session, office: str, drill: Drill, reason: str = "") -> Entry[Drill]:
    """Save a new drill with the usual warnings. The caller must then call `after_drills_change`."""
    drill = _purge_if_expired(session, drill)
    _warn_about_details(session, office, drill)
    return session.add(office, drill, reason=reason)


def _build_drill(
    session: Session,
    office: str,
    details: DrillInput,
    plan: Entry[Plan] | None,
    partner_drill: PartnerDrill | None,
) -> Drill:
    if plan and plan.fact.until:
        return build_sign_off(session, office, plan.fact.elements, details, plan=plan)
    if plan:
        defaults = Fulfillment(session, session.profile(office)).drill_from(plan.fact)
    elif partner_drill:
        defaults = partner_drill.drill
    else:
        defaults = Drill(session.today(office), ())
        # Reading an empty list raises the error that asks for an element.
        details = details._replace(elements=details.elements or ())
    return with_details(session, office, defaults, details)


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
    """Correct a drill, or move it to another `office`.

    A form sends back every field, which could undo someone else's change. So it passes
    `revisions_seen`, the number of revisions that the drill had when the form was opened.
    """
    entry, reason = _find_live_drill(session, drill_id), required(reason, "The reason", "reason")
    revisions = session.journal.revisions(entry.key)
    if revisions_seen not in (None, len(visible_history(revisions))):
        raise UserError(
            f"Someone changed {entry.id} after this form was opened, and saving would undo their "
            "change. Open the drill and choose Amend again."
        )
    office = session.office(office).id if office else entry.office
    before, drill = entry.fact, _apply_changes(session, entry, office, details)
    _warn_about_details(session, office, drill)
    if office != entry.office:
        entry = _move(session, entry, office, drill, reason)
    elif drill != before:
        entry = session.revise(entry, drill, reason)
    elif resolve(revisions).conflicting:
        # Saving with no changes settles a conflict in favor of the current version.
        entry = session.journal.revise(entry, drill, session.stamp(reason))
    elif not files:
        raise UserError(f"That would change nothing in {entry.id}. Say what should be different.")
    attach(session, entry, files, reason)
    if drill.identity != before.identity:
        _warn_if_duplicate(session, entry, was_planned=False)
    elements = session.rulebook.in_order((*before.elements, *drill.elements))
    return _finish(session, entry, elements, date_changed=drill.date != before.date)


def _apply_changes(
    session: Session, entry: Entry[Drill], office: str, details: DrillInput
) -> Drill:
    before = drill = entry.fact
    if office != entry.office:
        # Read the names again, since they now refer to the other office's staff.
        drill = replace(drill, people=(), despite_partner=None)
        if details.people is None:
            details = details._replace(people=";".join(names_on(before)))
    drill = with_details(session, office, drill, details)
    if drill.part and drill.people != before.people:
        drill = entered_by_manager(drill)
    if before.purged and drill != purged(drill):
        session.check_not_purged(entry._replace(fact=drill))
        drill = replace(drill, purged=False)
    if office == entry.office:
        drill = confirm_despite_partner(session, entry, drill)
    return unlink_if_separate(session, entry, office, drill)


@writes
def void_drill(session: Session, drill_id: str, reason: str) -> Receipt:
    entry, reason = _find_live_drill(session, drill_id), required(reason, "The reason", "reason")
    # Kept credit that is voided by itself must not come back with the drill that it came from.
    entry = session.revise(entry, replace(entry.fact, void=True, kept_from=None), reason)
    return _finish(session, entry, entry.fact.elements)


def _find_live_drill(session: Session, drill_id: str) -> Entry[Drill]:
    entry = session.find(Drill, drill_id)
    if entry.fact.void:
        raise UserError(f"{entry.id} is already void. If the drill did take place, log it again.")
    return entry


def _purge_if_expired(session: Session, drill: Drill) -> Drill:
    if not has_expired(drill, session.purged_before):
        return drill
    session.warn(
        f"Names and text from before {session.purged_before} have been purged, so the drill is "
        "recorded without them."
    )
    return purged(drill)


def _warn_about_details(session: Session, office: str, drill: Drill) -> None:
    # A center's directive asks for a test, and not for anyone by name.
    needs_names = not session.directory.offices[office].is_center or session.staff(office)
    if needs_names and not (drill.people or drill.purged):
        if is_exercise(drill):
            session.warn(
                "No names are recorded. The drill counts, but it should say who took part."
            )
        else:
            session.warn("No names are recorded. A record should say who took part.")
    warn_if_unassigned(session, office, drill.partner, drill.date, drill.elements)
    if is_exercise(drill) and not drill.part:
        warn_if_unlike(session, office, drill.elements)


def _move(
    session: Session, entry: Entry[Drill], office: str, drill: Drill, reason: str
) -> Entry[Drill]:
    """Copy a drill to another office, and void the original.

    A record never changes office, because bundles and access rights both go by office.
    """
    moved = session.add(office, drill, reason=f"Moved from {entry.id}: {reason}")
    for kind in (Attachment, Debrief):
        for child in session.journal.children(kind, entry.key):
            session.add(office, child.fact, moved, reason)
    for action in session.journal.children(Action, entry.key):
        if not action.fact.follow_up:
            session.add(office, action.fact, moved, reason)
            session.revise(action, replace(action.fact, withdrawn=True), f"Moved to {moved.id}")
    move_kept_credit(session, entry, moved)
    void_drill(session, entry.id, f"Moved to {moved.id}: {reason}")
    session.warn(f"{entry.id} is now void, and the drill is {moved.id}.")
    return moved


def _finish(
    session: Session, entry: Entry[Drill], elements: Sequence[str], date_changed: bool = False
) -> Receipt:
    """Apply a change's consequences, and report the new status of the drill's elements."""
    follow_ups, plans = after_drills_change(session, [entry], date_changed=date_changed)
    [report] = office_reports(session, [entry.office], None, Depth.PEOPLE, elements)
    if entry.fact.live and entry.fact.date < report.profile.since:
        session.warn(
            f"The drill is dated before {report.profile.since}, when tracking starts.",
            NextStep(
                "To count earlier periods, change the start date",
                Task.SET_START,
                office=entry.office,
            ),
        )
    return Receipt(
        entry,
        [_effect(session, report, entry.fact, element) for element in elements],
        follow_ups,
        plans[0] if plans else None,
        [each for each in report.plans if each.plan.until and _affects(entry.fact, elements, each)],
        session.rulebook,
    )


def _affects(drill: Drill, elements: Sequence[str], assignment: Progress) -> bool:
    """Return whether a drill counts toward an open assignment, or has just finished one."""
    plan = assignment.plan
    is_current = plan.live or any(person.day == drill.date for person in assignment.done)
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


def _warn_if_duplicate(session: Session, entry: Entry[Drill], was_planned: bool) -> None:
    day = entry.fact.date
    for other in session.journal.entries(Drill, [entry.office], within=Span(day - DAY, day + DAY)):
        shared = [element for element in entry.fact.elements if element in other.fact.elements]
        if other.key != entry.key and shared and _may_repeat(entry.fact, other.fact, was_planned):
            session.warn(
                f"This may be a duplicate: {other.id} on {other.fact.date} also covers "
                f"{', '.join(shared)}.",
                NextStep("If so, void it", Task.VOID_DUPLICATE, record=entry),
            )


def _may_repeat(drill: Drill, other: Drill, was_planned: bool) -> bool:
    """Return whether two drills look like one. A second shift has its own plan or people."""
    people, other_people = set(drill.people), set(other.people)
    if is_exercise(drill) != is_exercise(other):
        return False
    if people == other_people:
        return True
    if people and other_people and people.isdisjoint(other_people):
        return False
    return drill.date == other.date and not was_planned and not other.part
