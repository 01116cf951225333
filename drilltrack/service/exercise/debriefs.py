"""Debriefing a drill or an assignment."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from drilltrack.core.errors import NotFound, UserError, in_field
from drilltrack.core.exercise.lessons import AfterAction, joined
from drilltrack.core.exercise.timeline import in_sequence
from drilltrack.core.facts import Action, Cue, Debrief, Drill, Entry, Plan
from drilltrack.core.periods import DAY, Span
from drilltrack.core.text import tidy
from drilltrack.service.drills.actions import add_action
from drilltrack.service.exercise.partners import partner_label
from drilltrack.service.planning.fulfillment import plan_of
from drilltrack.service.session import Session, reads, writes

#: How long after its last day a sitting is still taken to be of that assignment.
_STRAGGLERS = timedelta(days=60)


@reads
def after_action(session: Session, record_id: str) -> AfterAction:
    """Of a drill or a plan. One person's part stands for its whole assignment."""
    plan, drills_held = _occasion(session, record_id)
    journal, rulebook = session.journal, session.rulebook
    subject: Entry[Drill] | Entry[Plan] = (
        plan if plan and (plan.fact.until or not drills_held) else drills_held[0]
    )
    drills = [each for each in drills_held if each.fact.live or each == subject]
    held = _debriefs_of(session, subject, plan)
    first = drills[0].fact if drills else subject.fact
    covers = rulebook.names_of(subject.fact.elements)
    # An action outlives the sign-off that it hangs on.
    actions = (action for drill in drills_held for action in journal.children(Action, drill.key))
    return AfterAction(
        session.directory.offices[subject.office],
        subject,
        plan,
        drills,
        joined(entry.fact for entry in held),
        [action for action in actions if not action.fact.withdrawn],
        in_sequence(journal.children(Cue, plan.key), plan.fact) if plan else [],
        (plan and plan.fact.title) or covers,
        covers,
        first.partner and partner_label(session, first.partner),
        sum(len(journal.revisions(entry.key)) for entry in held),
        session.is_demo,
    )


@writes
def write_debrief(
    session: Session,
    record_id: str,
    texts: Mapping[str, str | None],
    evaluators: str | None,
    revisions_seen: int | None = None,
) -> AfterAction:
    """None leaves a part as it is, and an empty text clears it."""
    before = after_action(session, record_id)
    subject, office = before.subject, before.office.id
    if isinstance(subject.fact, Drill) and subject.fact.void:
        raise UserError(f"{subject.id} is void. Debrief the drill that replaced it.")
    if revisions_seen not in (None, before.revisions):
        raise UserError(
            "Someone has changed this debrief since the form was opened. Theirs is in the report: "
            "bring it into yours, and save again."
        )
    given: dict[str, Any] = {name: tidy(text) for name, text in texts.items() if text is not None}
    if evaluators is not None:
        with in_field("evaluators"):
            named = session.staff(office).read(evaluators, subject.fact.date)
        given["evaluators"] = tuple(each.name for each in named)
    if (debrief := replace(before.debrief, **given)) != before.debrief:
        session.check_kept(subject)
        held = _debriefs_of(session, subject, before.plan)
        own = next((entry for entry in held if entry.parent == subject.key), None)
        if own is None:
            session.add(office, debrief, subject)
        for entry in held:
            session.revise(entry, debrief if entry == own else Debrief())
    return after_action(session, record_id)


@writes
def add_improvement(
    session: Session, record_id: str, text: str, owner: str | None, due: str | None
) -> None:
    """An action belongs to a drill: for an assignment, its first sitting."""
    if not (drills := after_action(session, record_id).drills):
        raise UserError("It has not been held yet, so no action can come of it.")
    add_action(session, drills[0].id, text, owner, due)


def _debriefs_of(
    session: Session, subject: Entry[Drill] | Entry[Plan], plan: Entry[Plan] | None
) -> list[Entry[Debrief]]:
    """A drill's plan may have one too, from before it was held or from another store."""
    owners = dict.fromkeys(each.key for each in (plan, subject) if each)
    return [entry for key in owners for entry in session.journal.children(Debrief, key)]


def _occasion(session: Session, record_id: str) -> tuple[Entry[Plan] | None, list[Entry[Drill]]]:
    try:
        drill = session.find(Drill, record_id)
    except NotFound as no_drill:
        try:
            plan = session.find(Plan, record_id)
        except NotFound:
            raise no_drill from None
        return plan, _sittings(session, plan)
    served = plan_of(session, drill)
    if served and drill in (drills_held := _sittings(session, served)):
        return served, drills_held
    return None, [drill]


def _sittings(session: Session, entry: Entry[Plan]) -> list[Entry[Drill]]:
    plan, journal = entry.fact, session.journal
    if not plan.until:
        held = journal.with_uid(Drill, plan.drill) if plan.drill else None
        return [held] if held else []
    later = journal.entries(Plan, [entry.office], only_live=False, within=Span(plan.date + DAY))
    next_rounds = [
        each.date - DAY
        for each in (other.fact for other in later)
        if each.elements == plan.elements and each.date > plan.date and each.state != "cancelled"
    ]
    window = Span(plan.date, min([plan.until + _STRAGGLERS, *next_rounds]))
    return [
        each
        for each in journal.entries(Drill, [entry.office], only_live=False, within=window)
        if each.fact.elements == plan.elements and each.fact.type != "real-event"
        # One that was held together, and has its own debrief, is a drill apart.
        if each.fact.part or (each.fact.live and not journal.children(Debrief, each.key))
    ]
