"""Show an error's or a warning's next steps as commands to run."""

from collections.abc import Iterable

from drilltrack.core.next_steps import NextStep, Task

COMMANDS = {
    Task.ADD_OFFICE: "init --office {office}",
    Task.ADD_REGION: "init --region {region}",
    Task.LIST_OFFICES: "office list --all",
    Task.BACK_UP: "db backup",
    Task.CHECK_DATABASE: "db check",
    Task.RESTORE: "db restore",
    Task.PURGE: "db purge --before {date}",
    Task.LIST_PACKS: "rules list",
    Task.LIST_ELEMENTS: "rules elements",
    Task.EXPLAIN: "explain {element}",
    Task.TRACK_ELEMENT: "office track {office} {element}",
    Task.EXEMPT_OFFICE: "office exempt {office} {element}",
    Task.SHOW_SETTINGS: "office show {office}",
    Task.LIST_SETTINGS: "office set --help",
    Task.SET_START: "office set {office} --since {date}",
    Task.SET_EMAIL: "office set {office} --email ADDRESS",
    Task.SET_SHIFT: "office set {office} --shift {shift}",
    Task.SET_NEIGHBORS: "office set {office} --notify OFFICES",
    Task.LOG_DRILL: "log",
    Task.LIST_DRILLS: "history --all",
    Task.AMEND_DRILL: "amend {id} --reason TEXT",
    Task.VOID_DUPLICATE: "void {id} --reason duplicate",
    Task.LIST_ACTIONS: "action list --all",
    Task.ADD_PLAN: "plan add",
    Task.LIST_PLANS: "plan list --all",
    Task.SHOW_PLAN: "plan show {id}",
    Task.REOPEN_PLAN: "plan reopen {id}",
    Task.DO_AGAIN: "plan move {id} --again",
    Task.CLOSE_PLAN: "plan close {id} --reason TEXT",
    Task.MAKE_FEED: "feed url",
    Task.LIST_STAFF: "staff list",
    Task.IMPORT_STAFF: "staff import FILE",
    Task.ADD_PERSON: "staff add {person} --from DATE",
    Task.EDIT_PERSON: "staff set {person}",
    Task.SET_JOINED: "staff set {person} --office {office} --from DATE",
    Task.REMOVE_PERSON: "staff remove {person} --office {office} --on {date}",
    Task.TRANSFER_PERSON: "staff transfer {person} --office {office} --to {to} --on {date}",
    Task.EXCUSE_TRANSFERRED: (
        "staff transfer {person} --office {office} --to {to} --on {date} --excuse"
    ),
    Task.MAKE_LINK: "staff link {person}",
    Task.LIST_GUESTS: "staff guests",
    Task.LIST_USERS: "user list",
    Task.LIST_IMPORTS: "imports",
    Task.UNDO_IMPORT: "undo-import {import_id}",
    Task.LIST_CONFLICTS: "conflicts",
    Task.EXPORT_BUNDLE: "export bundle",
}


def with_next_steps(text: str, next_steps: Iterable[NextStep]) -> str:
    return " ".join([text, *map(_sentence, next_steps)])


def _sentence(step: NextStep) -> str:
    if step.task is None:
        return f"{step.advice} ({' or '.join(step.options)})."
    values = {
        "office": step.office,
        "region": step.region,
        "id": step.record.id if step.record else None,
        "element": step.element,
        "person": step.person,
        "date": step.day,
        "shift": step.shift,
        "import_id": step.import_id,
        "to": step.to,
    }
    arguments = {name: _argument(name, value) for name, value in values.items()}
    return f"{step.advice}: `drilltrack {COMMANDS[step.task].format_map(arguments)}`."


def _argument(name: str, value: object) -> str:
    """Return the value as one would type it, or a placeholder such as DATE if it is not known."""
    if value is None:
        return name.upper()
    # Windows shells understand double quotes, but not single ones.
    return f'"{value}"' if " " in str(value) else str(value)
