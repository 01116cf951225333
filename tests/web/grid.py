"""Working the grid without a browser, as one with no JavaScript would."""

import json
from pathlib import Path
from urllib.parse import urlencode

from tests.web.visitor import fields, parsed


class Grid:
    def __init__(self, visitor, path="/offices/DMX/grid"):
        self.visitor, self.path = visitor, path

    def headings(self):
        return [th.a.text for th in self.visitor.page(self.path).select(".grid thead th:has(a)")]

    def button(self, cell, page=None):
        """`cell` is a person and a column, such as "Ana Cho, Tornado"."""
        page = page or self.visitor.page(self.path)
        [button] = [
            b for b in page.select(".cell button") if b["aria-label"].startswith(f"{cell}:")
        ]
        return button

    def text(self, cell):
        return self.button(cell).text

    def editor(self, cell):
        page = self.visitor.page(self.path)
        asked = fields(page, page.select_one("#cells")["action"])
        asked["cell"] = self.button(cell, page)["value"]
        return self.visitor.page(f"{page.select_one('#cells')['action']}?{urlencode(asked, True)}")

    def press(self, cell, action, **typed):
        """Open a cell and press one of its buttons. Return the response."""
        form = self.editor(cell).select_one(f"button[value={action}]").find_parent("form")
        return self.visitor.post(form["action"], **fields(form) | typed, action=action)

    def save(self, cell, action, **typed):
        """Press a button, go ahead if asked, and return the page that it leads to."""
        response = self.press(cell, action, **typed)
        if response.status_code == 200:
            form = parsed(response).select_one("#editor form")
            response = self.visitor.post(form["action"], **fields(form))
        assert response.status_code == 303, parsed(response).main.text
        return self.visitor.page(response.location)

    def undo(self, page):
        form = page.select_one(".toast form")
        return self.visitor.post(form["action"], **fields(form))


def uid_of(cli, name, office="DMX"):
    cli(f"export bundle --office {office} --out uids.json")
    records = json.loads(Path("uids.json").read_text("utf-8"))["records"]
    people = (record["revisions"][0] for record in records if record["kind"] == "person")
    return next(revision["uid"] for revision in people if revision["fact"]["name"] == name)
