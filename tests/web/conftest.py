from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from werkzeug.security import generate_password_hash

from drilltrack.service.people import accounts
from drilltrack.web.app import create_app
from tests.support import PASSWORD, CommandLine, program_or_skip, write
from tests.web.visitor import Visitor

USERS = {
    "staff": "--role staff --office DMX --person 'Lee Park'",
    "manager": "--role manager --office DMX",
    "neighbor": "--role manager --office OAX",
    "region": "--role region --region CR",
    "south": "--role region --region SR",
    "admin": "--role admin",
}


@pytest.fixture
def site(monkeypatch, request):
    """A store with a user of each kind, and one record of each kind at DMX."""
    # Its "today" must be the test's. Not every test can stop the clock: servers wait on it.
    if "clock" in request.fixturenames:
        request.getfixturevalue("clock")
    # The real hash takes a tenth of a second by design. The browser tests use it.
    monkeypatch.setattr(
        accounts,
        "generate_password_hash",
        lambda text: generate_password_hash(text, "pbkdf2:sha256:1"),
    )
    cli = CommandLine("site.db")
    cli("init --office DMX --office OAX --office TAE --since 2025-01-01")
    cli("staff add 'Lee Park' --office DMX")
    cli("staff add 'Ana Cho' --office DMX")
    for name, options in USERS.items():
        cli(f"user add {name} {options} --password-stdin", input=PASSWORD)
    cli(
        "log flood --office DMX --date 2025-02-03 --people 'Pat Guest; Lee Park' --attach",
        write("page.html", "<script>1</script>"),
    )
    cli("action add DMX-1 'Fix the radio'")
    cli("plan add hazmat --office DMX --date today")
    return cli


@pytest.fixture
def app(site):
    Path("uploads").mkdir()
    return create_app(site.database, Path("uploads").absolute())


@pytest.fixture
def visit(app):
    def signed_in(name=None):
        visitor = Visitor(app)
        if name:
            assert visitor.sign_in(name).status_code == 303
        return visitor

    return signed_in


@pytest.fixture(scope="module")
def browser():
    path = program_or_skip("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
