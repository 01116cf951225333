"""The debrief of a drill or an assignment, and its after-action report."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from drilltrack.core.errors import NotFound, UserError, in_field
from drilltrack.core.exercise.lessons import AfterAction, merge_debriefs
from drilltrack.core.exercise.timeline import in_sequence
from drilltrack.core.facts import Action, Cue, Debrief, Drill, Entry, Plan
from drilltrack.core.periods import DAY, Span
from drilltrack.core.text import tidy
from drilltrack.service.drills.actions import add_action
from drilltrack.service.exercise.partners import partner_label
from drilltrack.service.planning.fulfillment import plan_of
from drilltrack.service.session import Session, reads, writes

#: How long after an assignment's last day a completion still counts as part of it.
_LATE_ALLOWANCE = timedelta(days=60)


@reads
def after_action(session: Session, record_id: str) -> AfterAction:
    """Return the report for a drill or plan. A completion's id selects its whole assignment."""
    plan, all_drills = _find_plan_and_drills(session, record_id)
    journal = session.journal
    # A debrief belongs to the plan if that is an assignment or has not been held yet.
    subject: Entry[Drill] | Entry[Plan] = (
        plan if plan and (plan.fact.until or not all_drills) else all_drills[0]
    )
    drills = [drill for drill in all_drills if drill.fact.live or drill == subject]
    saved = _saved_debriefs(session, subject, plan)
    partner = drills[0].fact.partner if drills else subject.fact.partner
    covers = session.rulebook.names_of(subject.fact.elements)
    return AfterAction(
        office=session.directory.offices[subject.office],
        subject=subject,
        plan=plan,
        drills=drills,
        debrief=merge_debriefs([entry.fact for entry in saved]),
        # Void drills are included, because an action outlives the sign-off it is attached to.
        actions=_actions_of(session, all_drills),
        cues=in_sequence(journal.children(Cue, plan.key), plan.fact) if plan else [],
        title=plan.fact.title if plan and plan.fact.title else covers,
        covers=covers,
        partner=partner_label(session, partner) if partner else None,
        revisions=sum(len(journal.revisions(entry.key)) for entry in saved),
        is_demo=session.is_demo,
    )


@writes
def write_debrief(
    session: Session,
    record_id: str,
    texts: Mapping[str, str | None],
    evaluators: str | None,
    revisions_seen: int | None = None,
) -> AfterAction:
    """Save a debrief. None leaves a field unchanged, and an empty string clears it."""
    before = after_action(session, record_id)
    subject, office = before.subject, before.office.id
    if isinstance(subject.fact, Drill) and subject.fact.void:
        raise UserError(f"{subject.id} is void. Debrief the drill that replaced it.")
    if revisions_seen not in (None, before.revisions):
        raise UserError(
            "Someone has changed this debrief since the form was opened. Check their version in "
            "the after-action report, add it to yours, and save again."
        )
    edits: dict[str, Any] = {name: tidy(text) for name, text in texts.items() if text is not None}
    if evaluators is not None:
        with in_field("evaluators"):
            people = session.staff(office).read(evaluators, subject.fact.date)
        edits["evaluators"] = tuple(person.name for person in people)
    debrief = replace(before.debrief, **edits)
    if debrief != before.debrief:
        _save_debrief(session, debrief, subject, before.plan)
    return after_action(session, record_id)


@writes
def add_improvement(
    session: Session, record_id: str, text: str, owner: str | None, due: str | None
) -> None:
    """Add an action item to a drill. For an assignment, it goes on the first completion."""
    drills = after_action(session, record_id).drills
    if not drills:
        raise UserError("This drill has not been held yet. Add the action after it is logged.")
    add_action(session, drills[0].id, text, owner, due)


def _actions_of(session: Session, drills: list[Entry[Drill]]) -> list[Entry[Action]]:
    actions = (action for drill in drills for action in session.journal.children(Action, drill.key))
    return [action for action in actions if not action.fact.withdrawn]


def _save_debrief(
    session: Session,
    debrief: Debrief,
    subject: Entry[Drill] | Entry[Plan],
    plan: Entry[Plan] | None,
) -> None:
    """Save `debrief` on the subject, and empty the other debriefs that were merged into it."""
    session.check_not_purged(subject)
    saved = _saved_debriefs(session, subject, plan)
    on_subject = next((entry for entry in saved if entry.parent == subject.key), None)
    if on_subject is None:
        session.add(subject.office, debrief, subject)
    for entry in saved:
        session.revise(entry, debrief if entry == on_subject else Debrief())


def _saved_debriefs(
    session: Session, subject: Entry[Drill] | Entry[Plan], plan: Entry[Plan] | None
) -> list[Entry[Debrief]]:
    """Return the debriefs of the subject and its plan.

    A drill's plan can have its own, written before the drill was held or in another database.
    """
    parent_keys = dict.fromkeys(parent.key for parent in (plan, subject) if parent)
    return [entry for key in parent_keys for entry in session.journal.children(Debrief, key)]


def _find_plan_and_drills(
    session: Session, record_id: str
) -> tuple[Entry[Plan] | None, list[Entry[Drill]]]:
    """Given the id of a drill or a plan, return the plan (if any) and all of its drills."""
    try:
        drill = session.find(Drill, record_id)
    except NotFound as no_drill:
        try:
            plan = session.find(Plan, record_id)
        except NotFound:
            raise no_drill from None
        return plan, _drills_of(session, plan)
    if fulfilled := plan_of(session, drill):
        drills = _drills_of(session, fulfilled)
        if drill in drills:
            return fulfilled, drills
    return None, [drill]


def _drills_of(session: Session, entry: Entry[Plan]) -> list[Entry[Drill]]:
    """Return the drill that fulfilled a plan, or an assignment's completions, even void ones."""
    plan, journal = entry.fact, session.journal
    if not plan.until:
        drill = journal.with_uid(Drill, plan.drill) if plan.drill else None
        return [drill, *_make_ups(session, entry, drill)] if drill else []
    window = Span(plan.date, _last_day_to_count(session, entry, plan.until))
    candidates = journal.entries(Drill, [entry.office], only_live=False, within=window)
    return [drill for drill in candidates if _belongs_to_assignment(session, drill, plan)]


def _make_ups(session: Session, entry: Entry[Plan], held: Entry[Drill]) -> list[Entry[Drill]]:
    """Return the completions that were entered one by one for a one-day drill."""
    window = Span(held.fact.date, _last_day_to_count(session, entry, entry.fact.date))
    records = session.journal.entries(Drill, [entry.office], within=window)
    return [
        record
        for record in records
        if record.key != held.key and record.fact.part
        if _belongs_to_assignment(session, record, entry.fact)
    ]


def _last_day_to_count(session: Session, assignment: Entry[Plan], until: date) -> date:
    """Return the last day for a late completion. The next plan of the same elements ends it."""
    plan = assignment.fact
    last_day = until + _LATE_ALLOWANCE
    later = Span(plan.date + DAY)
    for entry in session.journal.entries(Plan, [assignment.office], only_live=False, within=later):
        other = entry.fact
        if (
            other.elements == plan.elements
            and other.date > plan.date
            and other.state != "cancelled"
        ):
            last_day = min(last_day, other.date - DAY)
    return last_day


def _belongs_to_assignment(session: Session, entry: Entry[Drill], assignment: Plan) -> bool:
    drill = entry.fact
    if drill.elements != assignment.elements or drill.type == "real-event":
        return False
    if drill.part:
        return True
    # A drill that was held as a group, and has its own debrief, is a separate drill.
    return drill.live and not session.journal.children(Debrief, entry.key)
