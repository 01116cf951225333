"""Each command's work can be done on a page, or is listed here with the reason why not."""

from urllib.parse import urlsplit

import typer

from drilltrack.cli.main import app as program
from drilltrack.web.plumbing.next_steps import PAGE_OF
from tests.support import ROOT
from tests.web.visitor import parsed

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
    admin, routes, seen, waiting = visit("admin"), app.url_map.bind("localhost"), set(), ["/"]
    while waiting:
        response = admin.client.get(waiting.pop(), follow_redirects=True)
        assert response.status_code == 200, response.request.path
        links = parsed(response).select("a[href^='/']") if response.mimetype == "text/html" else ()
        for link in (each["href"] for each in links):
            endpoint, values = routes.match(urlsplit(link).path)
            if endpoint not in seen and values.get("office", "DMX") == "DMX":
                seen.add(endpoint)
                waiting.append(link)
    assert set(PAGE_OF.values()) - seen == set()


def test_no_page_tells_its_reader_to_run_a_command():
    texts = {path.name: path.read_text("utf-8") for path in ROOT.glob("drilltrack/web/**/*.html")}
    assert len(texts) > 40
    assert [name for name, text in texts.items() if "command line" in text] == []
