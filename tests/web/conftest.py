import io
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from werkzeug.security import generate_password_hash

from drilltrack.service import accounts
from drilltrack.web.app import create_app
from tests.support import PASSWORD, Desk, write

USERS = {
    "staff": "--role staff --office DMX",
    "manager": "--role manager --office DMX",
    "neighbour": "--role manager --office OAX",
    "region": "--role region --region CR",
    "south": "--role region --region SR",
    "admin": "--role admin",
}


class Visitor:
    """A browser without scripts: it keeps cookies, and sends forms with their hidden fields."""

    def __init__(self, app):
        self.client = app.test_client()

    def page(self, path):
        response = self.client.get(path, follow_redirects=True)
        assert response.status_code == 200
        return BeautifulSoup(response.text, "html.parser")

    def token(self):
        return self.page("/sign-in").select_one("[name=csrf_token]")["value"]

    def post(self, path, **fields):
        files = {k: (io.BytesIO(v[1]), v[0]) for k, v in fields.items() if isinstance(v, tuple)}
        return self.client.post(path, data={"csrf_token": self.token(), **fields, **files})

    def sign_in(self, name, password=PASSWORD, path="/sign-in"):
        return self.post(path, name=name, password=password)


@pytest.fixture
def site(monkeypatch):
    """A store with a user of each kind, and one record of each kind at DMX."""
    # The real hash takes a tenth of a second by design. The browser tests use it.
    monkeypatch.setattr(
        accounts,
        "generate_password_hash",
        lambda text: generate_password_hash(text, "pbkdf2:sha256:1"),
    )
    desk = Desk("site.db")
    desk("init --office DMX --office OAX --office TAE --since 2025-01-01")
    for name, options in USERS.items():
        desk(f"user add {name} {options} --password-stdin", input=PASSWORD)
    desk("staff add 'Lee Park' --office DMX")
    desk("staff add 'Ana Cho' --office DMX")
    desk(
        "log flood --office DMX --date 2025-02-03 --people 'Pat Guest; Lee Park' --attach",
        write("page.html", "<script>1</script>"),
    )
    desk("action add DMX-1 'Fix the radio'")
    desk("plan add hazmat --office DMX --date today")
    return desk


@pytest.fixture
def app(site):
    Path("uploads").mkdir()
    return create_app(site.store, Path("uploads").absolute())


@pytest.fixture
def visit(app):
    def signed_in(name=None):
        visitor = Visitor(app)
        if name:
            assert visitor.sign_in(name).status_code == 303
        return visitor

    return signed_in
