"""Show an error's or a warning's next steps as links, and carry messages over a redirect."""

import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

from flask import current_app, flash, g, request, url_for

from drilltrack.core.next_steps import NextStep, Task
from drilltrack.web.plumbing import access

PAGES = {
    Task.ADD_OFFICE: "setup.choose",
    Task.ADD_REGION: "setup.choose",
    Task.LIST_OFFICES: "setup.choose",
    Task.BACK_UP: "maintenance.page",
    Task.CHECK_DATABASE: "maintenance.page",
    Task.RESTORE: "maintenance.restore",
    Task.PURGE: "maintenance.purge",
    Task.LIST_PACKS: "maintenance.rules",
    Task.LIST_ELEMENTS: "maintenance.rules",
    Task.EXPLAIN: "offices.explain",
    Task.TRACK_ELEMENT: "settings.tracked",
    Task.EXEMPT_OFFICE: "settings.exemptions",
    Task.SHOW_SETTINGS: "settings.page",
    Task.LIST_SETTINGS: "settings.page",
    Task.SET_START: "settings.start",
    Task.SET_EMAIL: "settings.mail",
    Task.SET_SHIFT: "settings.shifts",
    Task.SET_NEIGHBORS: "settings.partners",
    Task.LOG_DRILL: "drills.log",
    Task.LIST_DRILLS: "history.drills",
    Task.AMEND_DRILL: "drills.show",
    Task.VOID_DUPLICATE: "drills.show",
    Task.LIST_ACTIONS: "offices.page",
    Task.ADD_PLAN: "plans.add",
    Task.LIST_PLANS: "grid.page",
    Task.SHOW_PLAN: "plans.show",
    Task.REOPEN_PLAN: "plans.show",
    Task.DO_AGAIN: "plans.edit",
    Task.CLOSE_PLAN: "plans.show",
    Task.MAKE_FEED: "feeds.subscribe_office",
    Task.LIST_STAFF: "people.listing",
    Task.IMPORT_STAFF: "staff_list.upload",
    Task.ADD_PERSON: "staff_list.add",
    Task.EDIT_PERSON: "people.listing",
    Task.SET_JOINED: "staff_list.edit",
    Task.REMOVE_PERSON: "staff_list.remove",
    Task.TRANSFER_PERSON: "staff_list.transfer",
    Task.EXCUSE_TRANSFERRED: "staff_list.transfer",
    Task.MAKE_LINK: "people.listing",
    Task.LIST_GUESTS: "staff_list.guests",
    Task.LIST_USERS: "users.page",
    Task.LIST_IMPORTS: "history.imports",
    Task.UNDO_IMPORT: "history.imports",
    Task.LIST_CONFLICTS: "history.conflicts",
    Task.EXPORT_BUNDLE: "offices.reports",
}
_MAX_WARNINGS = 5


class Advice(NamedTuple):
    text: str
    link: str | None


def advice(next_steps: Iterable[NextStep]) -> list[Advice]:
    """Return the steps that make sense for the current user, each with its link if it has one."""
    return [each for step in next_steps if (each := _advice(step))]


def flash_result(text: str, undo: str | None = None) -> None:
    """Show a result and its warnings on the next page. They must fit in the session cookie."""
    if undo:
        flash([text[:1500], undo], "undoable")  # type: ignore[arg-type]
    else:
        _flash("done", text[:1500])
    # The user saw the others before saving.
    notices = [notice for notice in g.warnings if not notice.needs_confirmation]
    for notice in notices[:_MAX_WARNINGS]:
        _flash("warning", textwrap.shorten(notice.text, 400, placeholder="…"), notice.next_steps)
    if len(notices) > _MAX_WARNINGS:
        _flash("warning", f"And {len(notices) - _MAX_WARNINGS} more warnings.")


def _flash(kind: str, text: str, next_steps: Iterable[NextStep] = ()) -> None:
    flash([text, [list(each) for each in advice(next_steps)]], kind)  # type: ignore[arg-type]


def _advice(step: NextStep) -> Advice | None:
    if step.task is None:
        return Advice(step.advice, None)
    if not g.get("user") or g.user.role == "staff":
        return None
    page = PAGES[step.task]
    gate = getattr(current_app.view_functions[page], "access", None)
    if gate in (access.admin, access.first_run, access.restores) and g.user.role != "admin":
        return Advice(f"{step.advice}, which an admin can do", None)
    return Advice(step.advice, _link(page, step))


def _link(page: str, step: NextStep) -> str | None:
    """Return the page's most specific address that the step has all the values for."""
    known: dict[str, Any] = {
        "office": _office_for(step),
        "number": step.record.number if step.record else None,
        "element": step.element,
    }
    since = step.day if step.task is Task.SET_START else None
    on = step.day if step.to else None
    rules = sorted(current_app.url_map.iter_rules(page), key=lambda rule: -len(rule.arguments))
    for rule in rules:
        values = {name: known.get(name) for name in rule.arguments}
        if all(values.values()):
            return url_for(page, since=since, to=step.to, on=on, **values)
    return None


def _office_for(step: NextStep) -> str | None:
    """Return the step's own office, or else the page's, or else the user's only one."""
    readable = [o.id for o in (g.site.offices if g.get("site") else ()) if g.user.reads(o)]
    named = step.record.office if step.record else step.office
    if named in readable:
        return named
    if current := (request.view_args or {}).get("office") or request.form.get("office"):
        return str(current)
    return readable[0] if len(readable) == 1 else None
