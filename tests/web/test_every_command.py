"""Each command's work can be done on a page, or is listed here with the reason why not."""

from urllib.parse import urlsplit

import typer

from drilltrack.cli.main import app as program
from tests.support import ROOT
from tests.web.visitor import parsed

COMMANDS_OF = {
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
    "staff_list.transfer": ("staff transfer",),
    "staff_list.upload": ("staff import",),
    "staff_list.guests": ("staff guests", "staff match"),
    "schedule.year": ("plan list",),
    "schedule.propose": ("plan auto",),
    "schedule.repeat": ("plan repeat",),
    "plans.add": ("plan add",),
    "plans.show": ("plan show", "plan move", "plan close", "plan cancel", "plan reopen"),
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
PAGE_OF = {command: page for page, commands in COMMANDS_OF.items() for command in commands}
TERMINAL_ONLY = {
    "open": "It starts the pages.",
    "serve": "It starts the pages.",
    "demo": "It makes a store of its own, to be served apart.",
}


def commands(group, path=()):
    for name in group.list_commands(None):
        command = group.get_command(typer.Context(group), name)
        if hasattr(command, "list_commands"):
            yield from commands(command, (*path, name))
        else:
            yield " ".join((*path, name))


def test_every_command_has_a_page_or_a_reason():
    assert sorted(commands(typer.main.get_command(program))) == sorted([*PAGE_OF, *TERMINAL_ONLY])


def test_each_of_those_pages_is_reached_by_links_from_the_front_page(app, site, visit):
    """Some pages are linked only for an office that they apply to, such as a Southern one."""
    admin, routes, seen, waiting = visit("admin"), app.url_map.bind("localhost"), set(), ["/"]
    while waiting:
        response = admin.client.get(waiting.pop(), follow_redirects=True)
        assert response.status_code == 200, response.request.path
        links = parsed(response).select("a[href^='/']") if response.mimetype == "text/html" else ()
        for link in (each["href"] for each in links):
            endpoint, values = routes.match(urlsplit(link).path)
            if (place := (endpoint, values.get("office") or values.get("region"))) not in seen:
                seen.add(place)
                waiting.append(link)
    assert set(PAGE_OF.values()) - {endpoint for endpoint, _ in seen} == set()


def test_no_page_tells_its_reader_to_run_a_command():
    texts = {path.name: path.read_text("utf-8") for path in ROOT.glob("drilltrack/web/**/*.html")}
    assert len(texts) > 40
    assert [name for name, text in texts.items() if "command line" in text] == []
