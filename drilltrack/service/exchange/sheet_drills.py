"""Saving a sheet's columns as the office's drills."""

from collections.abc import Sequence
from typing import cast

from drilltrack.core.evaluator import Evaluator
from drilltrack.core.exchange.retention import has_expired, purged
from drilltrack.core.exchange.sheet_year import SheetDrill
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.planning.assignments import period_of_plan
from drilltrack.core.planning.column_drills import (
    ColumnDrill,
    after_earlier,
    drill_from,
    match_drills,
)
from drilltrack.database.imports import Imports
from drilltrack.service.planning.plan_checks import name_of
from drilltrack.service.session import Session


def add_drills(
    session: Session,
    office: str,
    columns: Sequence[SheetDrill],
    rows: Sequence[Drill],
    import_id: int,
) -> list[Entry[Plan]]:
    """Add a drill for each of one office's columns that does not have one yet."""
    if not columns:
        return []
    evaluator = session.evaluator(office)
    drills = [drill_from(column, rows, evaluator) for column in columns]
    existing = _existing_plans(session, office)
    matches = match_drills(drills, {key: _versions(session, key) for key in existing})
    Imports(session.db).add_repeats(import_id, (existing[key].uid for key in matches.values()))
    for position, key in matches.items():
        _warn_of_early_dates(session, existing[key], drills[position])
        _warn_of_another_due_date(session, existing[key], columns[position])

    others = [
        _without_column(entry.fact, evaluator)
        for key, entry in existing.items()
        if key not in matches.values() and entry.fact.state != "cancelled"
    ]
    plans = []
    for position, drill in enumerate(drills):
        if position not in matches:
            # Of two columns that begin on the same day, the one on the left is the earlier.
            earlier = [each for each in drills[:position] if each.begins == drill.begins]
            earlier += [each for each in (*drills, *others) if each.begins < drill.begins]
            plan = after_earlier(drill, earlier)
            plans.append(purged(plan) if has_expired(plan, session.purged_before) else plan)
    return session.add_all(office, plans)


def _existing_plans(session: Session, office: str) -> dict[int, Entry[Plan]]:
    """Return the office's plans by key, except for the planner's proposals that were canceled."""
    return {
        entry.key: entry
        for entry in session.journal.entries(Plan, [office], only_live=False)
        if not (entry.fact.automatic and entry.fact.state == "cancelled")
    }


def _versions(session: Session, key: int) -> list[Plan]:
    return [cast(Plan, revision.fact) for revision in session.journal.revisions(key)]


def _without_column(plan: Plan, evaluator: Evaluator) -> ColumnDrill:
    return ColumnDrill(plan, period_of_plan(plan, evaluator), ())


def _warn_of_another_due_date(session: Session, entry: Entry[Plan], column: SheetDrill) -> None:
    if entry.fact.live and column.due and column.due != entry.fact.day:
        session.warn(
            f"The sheet has {name_of(session, entry)} due on {column.due}, but it is still due "
            f"on {entry.fact.day} here.",
            NextStep("Open that drill", Task.SHOW_PLAN, record=entry),
        )


def _warn_of_early_dates(session: Session, entry: Entry[Plan], drill: ColumnDrill) -> None:
    """Warn if a drill that was left as it is cannot show some of its column's dates."""
    plan = entry.fact
    if plan.live and plan.again and drill.days and drill.days[0] < plan.date:
        session.warn(
            f"{name_of(session, entry)} opens on {plan.date}, and everyone must do it again, so "
            f"the sheet's earlier dates do not count for it. To count them, have it open on "
            f"{drill.days[0]}.",
            NextStep("Open that drill", Task.SHOW_PLAN, record=entry),
        )
