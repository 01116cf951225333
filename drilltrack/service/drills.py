"""Logging a drill, and correcting the record."""

from collections.abc import Sequence
from dataclasses import replace

from drilltrack.core.credit import why_not_counted
from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Action, Attachment, Drill, Entry
from drilltrack.core.periods import DAY, Span
from drilltrack.core.reports import Effect, OfficeReport, Receipt
from drilltrack.core.revisions import judge
from drilltrack.core.text import required
from drilltrack.readers.files import Upload
from drilltrack.service.actions import sync_follow_ups
from drilltrack.service.attachments import attach
from drilltrack.service.details import Details, with_details
from drilltrack.service.fulfilment import close_named_plan, drill_from, sync_plan
from drilltrack.service.partners import warn_if_unassigned
from drilltrack.service.plans import open_plan
from drilltrack.service.session import Session, writes
from drilltrack.service.status import Depth, office_reports


@writes
def log_drill(
    session: Session,
    office: str | None,
    details: Details,
    files: Sequence[Upload] = (),
    plan_id: str | None = None,
) -> Receipt:
    plan = open_plan(session, plan_id) if plan_id else None
    office = session.office(office or (plan and plan.office)).id
    if plan and plan.office != office:
        raise Refusal(f"{plan.id} is {plan.office}'s plan. {office} logs its own drill.")
    if plan is None:
        details = details._replace(elements=details.elements or ())
    start = drill_from(session, plan) if plan else Drill(session.today(office), ())
    drill = with_details(session, office, start, details)
    _check(session, office, drill)
    entry = session.add(office, drill)
    attach(session, entry, files)
    closed = plan and close_named_plan(session, session.profile(office), entry, plan)
    receipt = _settle(session, entry, drill.elements)
    receipt = receipt._replace(plan=closed or receipt.plan)
    _warn_if_double(session, entry, was_planned=receipt.plan is not None)
    return receipt


@writes
def amend_drill(
    session: Session,
    drill_id: str,
    reason: str,
    details: Details,
    files: Sequence[Upload] = (),
    office: str | None = None,
    revisions_seen: int | None = None,
) -> Receipt:
    """A form sends back every field, so it says how many revisions the drill had when opened."""
    entry, reason = _correctable(session, drill_id), required(reason, "The reason")
    if revisions_seen not in (None, len(session.journal.revisions(entry.key))):
        raise Refusal(
            f"{entry.id} has been changed since this form was opened, and saving it would undo "
            "that. Open the drill and choose Amend again."
        )
    office = session.office(office).id if office else entry.office
    before, drill = entry.fact, with_details(session, office, entry.fact, details)
    _check(session, office, drill)
    if office != entry.office:
        entry = _move(session, entry, office, drill, reason)
    elif drill != before or judge(session.journal.revisions(entry.key)).conflicting:
        entry = session.journal.revise(entry, drill, session.stamp(reason))
    elif not files:
        raise Refusal(f"That would change nothing in {entry.id}. Give what should be different.")
    attach(session, entry, files, reason)
    if drill.identity != before.identity:
        _warn_if_double(session, entry, was_planned=False)
    elements = session.rulebook.in_order((*before.elements, *drill.elements))
    return _settle(session, entry, elements, redated=drill.date != before.date)


@writes
def void_drill(session: Session, drill_id: str, reason: str) -> Receipt:
    entry, reason = _correctable(session, drill_id), required(reason, "The reason")
    entry = session.revise(entry, replace(entry.fact, void=True), reason)
    return _settle(session, entry, entry.fact.elements)


def _correctable(session: Session, drill_id: str) -> Entry[Drill]:
    entry = session.find(Drill, drill_id)
    if entry.fact.void:
        raise Refusal(f"{entry.id} is already void. If the drill did take place, log it again.")
    return entry


def _check(session: Session, office: str, drill: Drill) -> None:
    today = session.today(office)
    if drill.date > today:
        raise Refusal(
            f"{drill.date} is in the future: today is {today} at {office}. Give the date that the "
            "drill was held, or schedule it with `drilltrack plan add`."
        )
    if not (drill.people or drill.purged):
        session.warn(
            "No names are recorded. The drill counts, but a record should say who took part."
        )
    warn_if_unassigned(session, office, drill.partner, drill.date, drill.elements)


def _move(
    session: Session, entry: Entry[Drill], office: str, drill: Drill, reason: str
) -> Entry[Drill]:
    """A record never changes office, so that bundles and access rights can go by office."""
    moved = session.add(office, drill, reason=f"Moved from {entry.id}: {reason}")
    for file in session.journal.children(Attachment, entry.key):
        session.add(office, file.fact, moved, reason)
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
    [report] = office_reports(session, [entry.office], None, Depth.PEOPLE)
    if entry.fact.live and entry.fact.date < report.profile.since:
        session.warn(
            f"The drill is dated before {report.profile.since}, when tracking starts. To judge "
            f"earlier periods: `drilltrack office set {entry.office} --since DATE`."
        )
    return Receipt(
        entry,
        [_effect(session, report, entry.fact, element) for element in elements],
        sync_follow_ups(session, report.profile, entry),
        sync_plan(session, report.profile, entry, redated),
    )


def _effect(session: Session, report: OfficeReport, drill: Drill, element: str) -> Effect:
    why_not = why_not_counted(drill, session.rulebook.element(element), report.as_of)
    return Effect(
        element,
        why_not if element in drill.elements else "it is no longer part of the drill",
        report.standing(element),
        report.yet_to_drill(element),
    )


def _warn_if_double(session: Session, entry: Entry[Drill], was_planned: bool) -> None:
    """A repeat for another shift has a plan of its own, or other people on another day."""
    drill = entry.fact
    around = Span(drill.date - DAY, drill.date + DAY)
    for other in session.journal.entries(Drill, [entry.office], within=around):
        shared = [element for element in drill.elements if element in other.fact.elements]
        same_people = set(other.fact.people) == set(drill.people)
        same_day = other.fact.date == drill.date and not was_planned
        if other.key != entry.key and shared and (same_day or same_people):
            session.warn(
                f"This may be a double entry: {other.id} on {other.fact.date} also covers "
                f'{", ".join(shared)}. If so: `drilltrack void {entry.id} --reason "duplicate"`.'
            )
