"""The JSON that scripts read. Fields may be added here, but never renamed or removed."""

from datetime import date
from typing import Any

from drilltrack.core.codec import field_values
from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.exercise.timeline import delay
from drilltrack.core.facts import Attachment, Cue, Drill, Entry, Excusal, Person
from drilltrack.core.people.progress import Progress
from drilltrack.core.reporting.office_report import OfficeReport

Json = dict[str, Any]

ITEM_FIELDS = (
    "office",
    "element",
    "level",
    "status",
    "last",
    "due",
    "target",
    "source",
    "past_target",
    "planned",
    "as_of",
    "people",
    "behind",
)
DRILL_FIELDS = (
    "id",
    "office",
    "date",
    "elements",
    "type",
    "people",
    "partner",
    "changes",
    "notes",
    "void",
    "uid",
    # Scripts may read CSV columns by position, so new ones go last.
    *(name for name in Drill.texts if name not in ("changes", "notes")),
    "own",
    "start",
    "end",
)
PLAN_FIELDS = (
    "id",
    "office",
    "elements",
    "date",
    "time",
    "shift",
    "people",
    "state",
    "type",
    "partner",
    "notes",
    "automatic",
    "unlogged",
    "until",
    "title",
    "instructions",
    "done",
    "owed",
    "late",
    "ended",
    "again",
    "lead",
)
ACTION_FIELDS = ("id", "office", "drill", "text", "owner", "due", "done")
PERSON_FIELDS = (
    "id",
    "office",
    "name",
    "joined",
    "left",
    "bound",
    "email",
    "former_names",
    "position",
)
CUE_FIELDS = ("id", "time", "what", "where", "actual", "delay")


def item(report: OfficeReport, status: RequirementStatus, planned: date | None) -> Json:
    """Return one of the `items` in the status output: one requirement of one office."""
    participation = report.participations.get(status.element)
    people = None
    if participation:
        people = {"done": len(participation.done), "owed": len(participation.remaining)}
    level = status.requirement.level
    return _fields(
        ITEM_FIELDS,
        status,
        status=status.state,
        level=level,
        planned=planned,
        people=people,
        behind=len(participation.behind) if participation else None,
    )


def rates(report: OfficeReport) -> Json:
    figures = report.rates
    return {
        "office": report.office.id,
        "required": figures.required,
        "complete": figures.share_complete,
        "not_overdue": figures.share_not_overdue,
        "missed_past_year": report.recently_missed,
        "why_without_rules": report.without_rules,
        "complete_for_everyone": report.share_complete_for_everyone,
        "participation": report.participation_rate,
    }


def drill(entry: Entry[Drill]) -> Json:
    return _fields(
        DRILL_FIELDS,
        entry.fact,
        id=entry.id,
        office=entry.office,
        uid=entry.uid,
        own=entry.fact.part == "own",
    )


def as_released(progress: Progress) -> Progress:
    """Leave the staff out of a one-day drill that names no one, since scripts expect no people."""
    if progress.plan.until or progress.plan.people:
        return progress
    return progress._replace(people=(), was_held=False)


def plan(progress: Progress) -> Json:
    """Return a plan's fields. A plan that is only proposed has no number, so its id is null."""
    progress = as_released(progress)
    entry, fact = progress.entry, progress.plan
    is_late = progress.is_open and progress.is_late
    return _fields(
        PLAN_FIELDS,
        fact,
        id=entry.id if entry.number else None,
        office=entry.office,
        unlogged=is_late and not fact.until,
        done=len(progress.done),
        owed=len(progress.remaining),
        late=is_late,
        ended=progress.has_ended,
        again=bool(fact.again),
    )


def excusal(entry: Entry[Excusal]) -> Json:
    return _fields(("id", "start", "until", "elements", "reason"), entry.fact, id=entry.id)


def action(item: ActionItem) -> Json:
    entry = item.entry
    return _fields(ACTION_FIELDS, entry.fact, id=entry.id, office=entry.office, drill=item.drill.id)


def person(entry: Entry[Person]) -> Json:
    return _fields(PERSON_FIELDS, entry.fact, id=entry.id, office=entry.office)


def cue(entry: Entry[Cue]) -> Json:
    return _fields(CUE_FIELDS, entry.fact, id=entry.id, delay=delay(entry.fact))


def attachment(entry: Entry[Attachment]) -> Json:
    return _fields(("id", "name", "size", "sha256"), entry.fact, id=entry.id)


def revision(version: Revision) -> Json:
    stamp = _fields(("at", "by", "reason"), version.stamp)
    return {**stamp, "values": _fields(tuple(field_values(version.fact)), version.fact)}


def _fields(names: tuple[str, ...], source: object, **overrides: object) -> Json:
    """Return the named attributes of `source`. Keyword arguments override them."""
    values = (
        (name, overrides[name] if name in overrides else getattr(source, name)) for name in names
    )
    return {name: _json_value(value) for name, value in values}


def _json_value(value: object) -> object:
    if isinstance(value, tuple):
        return [str(item) for item in value]
    return None if value == "" else value
