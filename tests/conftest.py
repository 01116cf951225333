import importlib
import os
import pkgutil
import socket

import pytest
from freezegun import freeze_time
from hypothesis import HealthCheck, settings

import drilltrack
from tests.support import NOW, CommandLine

# Commands import lazily. Imported under a frozen clock, a module would keep freezegun's classes.
for module in pkgutil.walk_packages(drilltrack.__path__, "drilltrack."):
    importlib.import_module(module.name)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_environment(monkeypatch, tmp_path):
    """No test may reach the developer's store or mail server."""
    for name in [name for name in os.environ if name.startswith("DRILLTRACK_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("DRILLTRACK_DB", str(tmp_path / "default.db"))
    monkeypatch.setenv("DRILLTRACK_USER", "tester")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    # A program that does nothing, in place of the developer's browser.
    monkeypatch.setenv("BROWSER", "true")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def clock():
    with freeze_time(NOW, ignore=["_pytest"]) as frozen:
        yield frozen


@pytest.fixture
def cli(tmp_path, clock):
    """The command line, with no store yet."""
    return CommandLine(tmp_path / "store.db")


@pytest.fixture
def dmx(cli):
    cli("init --office DMX --since 2025-01-01")
    return cli


@pytest.fixture
def tae(cli):
    cli("init --office TAE --since 2025-01-01")
    return cli


@pytest.fixture
def port(monkeypatch):
    with socket.socket() as spare:
        spare.bind(("127.0.0.1", 0))
        port = spare.getsockname()[1]
    for name, value in {"HOST": "127.0.0.1", "PORT": port, "FROM": "drills@example.gov"}.items():
        monkeypatch.setenv(f"DRILLTRACK_SMTP_{name}", str(value))
    return port
