"""The JSON that scripts read. Fields may be added here, and never renamed or removed."""

from datetime import date
from typing import Any

from drilltrack.core.compliance import Standing
from drilltrack.core.facts import Attachment, Cue, Drill, Entry, Person, Plan
from drilltrack.core.reports import ActionItem, OfficeReport
from drilltrack.core.revisions import Revision
from drilltrack.core.timeline import delay

Json = dict[str, Any]

ITEM_FIELDS = (
    *("office", "element", "level", "status", "last", "due", "target", "source"),
    *("past_target", "planned", "as_of"),
)
DRILL_FIELDS = (
    *("id", "office", "date", "elements", "type", "people", "partner", "changes", "notes"),
    *("void", "uid"),
)
PLAN_FIELDS = (
    *("id", "office", "elements", "date", "time", "shift", "people", "state", "type"),
    *("partner", "notes", "automatic", "unlogged"),
)
ACTION_FIELDS = ("id", "office", "drill", "text", "owner", "due", "done")
PERSON_FIELDS = ("id", "office", "name", "joined", "left", "bound", "email", "former_names")
CUE_FIELDS = ("id", "time", "what", "where", "actual", "delay")


def item(standing: Standing, planned: date | None) -> Json:
    given = {"level": standing.requirement.level, "planned": planned}
    return _fields(ITEM_FIELDS, standing, **given)


def rates(report: OfficeReport) -> Json:
    figures = report.rates
    return {
        "office": report.office.id,
        "required": figures.required,
        "complete": figures.share_complete,
        "not_overdue": figures.share_not_overdue,
        "missed_past_year": report.recently_missed,
        "why_without_rules": report.without_rules,
    }


def drill(entry: Entry[Drill]) -> Json:
    return _fields(DRILL_FIELDS, entry.fact, id=entry.id, office=entry.office, uid=entry.uid)


def plan(office: str, fact: Plan, plan_id: str | None, unlogged: bool = False) -> Json:
    return _fields(PLAN_FIELDS, fact, id=plan_id, office=office, unlogged=unlogged)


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
    return {**stamp, "values": _fields(tuple(vars(version.fact)), version.fact)}


def _fields(names: tuple[str, ...], source: object, **given: object) -> Json:
    values = ((name, given[name] if name in given else getattr(source, name)) for name in names)
    return {name: None if value == "" else value for name, value in values}
