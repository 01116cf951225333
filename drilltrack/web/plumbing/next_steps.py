"""The page that does each command's work, so that a remedy can be a link."""

from collections.abc import Iterable
from string import ascii_uppercase
from typing import Any, NamedTuple

from flask import current_app, flash, g, request, url_for

from drilltrack.core.errors import NextStep
from drilltrack.web.plumbing import access

_COMMANDS_OF = {
    "setup.choose": ("init", "office list"),
    "offices.page": ("status", "overdue", "action list", "action done"),
    "offices.explain": ("explain",),
    "offices.reports": ("report", "export xlsx", "export csv", "export bundle"),
    "offices.kit": ("kit",),
    "debriefs.form": ("debrief",),
    "backups.readiness": ("office readiness",),
    "backups.table": ("region backups",),
    "drills.log": ("log",),
    "drills.show": ("show", "amend", "void", "action add", "attachment get", "attachment remove"),
    "grid.page": ("staff gaps",),
    "people.listing": ("staff list",),
    "people.show": ("staff excuse", "staff unexcuse", "staff link"),
    "staff_list.add": ("staff add",),
    "staff_list.edit": ("staff set", "staff rename", "staff remove"),
    "staff_list.upload": ("staff import",),
    "staff_list.guests": ("staff guests", "staff match"),
    "schedule.year": ("plan list",),
    "schedule.propose": ("plan auto",),
    "plans.add": ("plan add",),
    "plans.show": ("plan show", "plan move", "plan close", "plan cancel"),
    "timelines.page": tuple(f"timeline {c}" for c in ("add", "import", "record", "remove", "show")),
    "timelines.message": ("message",),
    "history.drills": ("history",),
    "history.imports": ("imports", "undo-import"),
    "history.conflicts": ("conflicts",),
    "history.audit": ("audit",),
    "uploads.preview": ("import",),
    "feeds.subscribe_office": ("feed url", "feed revoke", "export ics"),
    "settings.page": ("office show", "office set"),
    "settings.tracked": ("office track", "office untrack"),
    "settings.exemptions": ("office exempt", "office unexempt"),
    "settings.mail": ("remind",),
    "regions.settings": ("region set",),
    "users.page": tuple(f"user {c}" for c in ("add", "invite", "list", "set", "remove")),
    "sign_in.password": ("user password",),
    "maintenance.rules": tuple(
        f"rules {c}" for c in ("list", "elements", "show", "check", "add", "remove")
    ),
    "maintenance.page": ("db backup", "db check"),
    "maintenance.restore": ("db restore",),
    "maintenance.purge": ("db purge",),
}
PAGE_OF = {command: page for page, commands in _COMMANDS_OF.items() for command in commands}
#: `office set` has a page for each of these.
_PAGE_OF_FLAG = {
    "--since": "settings.start",
    "--email": "settings.mail",
    "--shift": "settings.shifts",
    "--notify": "settings.partners",
}
#: Where to go when a remedy does not say which record or element it is about.
_LISTINGS = {
    "offices.explain": "offices.page",
    "people.show": "people.listing",
    "staff_list.edit": "people.listing",
}
_MOST_WARNINGS = 5


class Advice(NamedTuple):
    text: str
    link: str | None


def advice(next_steps: Iterable[NextStep]) -> list[Advice]:
    return [each for step in next_steps if (each := _advice(step))]


def flash_result(text: str) -> None:
    """Carry a result and its warnings over a redirect. They ride in a cookie, which is small."""
    _flash("done", text[:1500])
    for notice in g.warnings[:_MOST_WARNINGS]:
        _flash("warning", notice.text[:300], notice.next_steps)
    if len(g.warnings) > _MOST_WARNINGS:
        _flash("warning", f"And {len(g.warnings) - _MOST_WARNINGS} more warnings.")


def _flash(kind: str, text: str, next_steps: Iterable[NextStep] = ()) -> None:
    flash([text, [list(each) for each in advice(next_steps)]], kind)  # type: ignore[arg-type]


def _advice(step: NextStep) -> Advice | None:
    if not step.command:
        return Advice(step.advice, None)
    if not g.get("user") or g.user.role == "staff":
        return None
    page, arguments = PAGE_OF[step.command], step.arguments
    page = next((_PAGE_OF_FLAG[a] for a in arguments if a in _PAGE_OF_FLAG), page)
    page = _LISTINGS.get(page, page)
    gate = getattr(current_app.view_functions[page], "access", None)
    if gate in (access.admin, access.first_run, access.restores) and g.user.role != "admin":
        return Advice(f"{step.advice}, which an admin can do", None)
    return Advice(step.advice, _link(page, arguments))


def _link(page: str, arguments: tuple[str, ...]) -> str | None:
    offices = [o.id for o in (g.site.offices if g.get("site") else ()) if g.user.reads(o)]
    named = (argument.partition("-")[0] for argument in arguments)
    in_path = (request.view_args or {}).get("office") or request.form.get("office")
    office = next((each for each in named if each in offices), in_path)
    known = {"office": office or (offices[0] if len(offices) == 1 else None)}
    if arguments and arguments[0][-1:].isdigit():
        known["number"] = arguments[0].rpartition("-")[2].lstrip(ascii_uppercase)
    since = arguments[-1] if "--since" in arguments and arguments[-1][:1].isdigit() else None
    rules = sorted(current_app.url_map.iter_rules(page), key=lambda rule: -len(rule.arguments))
    for rule in rules:
        if all(map(known.get, rule.arguments)):
            values: dict[str, Any] = {name: known[name] for name in rule.arguments}
            return url_for(page, since=since, **values)
    return None
