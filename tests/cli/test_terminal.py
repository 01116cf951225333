"""Behavior that appears only in a real terminal: prompts, the progress bar and color."""

import os
from contextlib import suppress

import pytest

from tests.support import CommandLine, write

pty = pytest.importorskip("pty")


def at_terminal(cli, command, typed=""):
    controller, terminal = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    with cli.process(command, env=environment | {"TERM": "xterm"}, **streams) as process:
        os.close(terminal)
        os.write(controller, typed.encode())
        shown = b""
        # On Linux, reading raises an error once the program exits.
        with suppress(OSError):
            while chunk := os.read(controller, 4096):
                shown += chunk
    os.close(controller)
    return process.returncode, shown.decode()


@pytest.fixture
def office():
    cli = CommandLine("drills.db")
    cli("init --office DMX --since 2020-01-01")
    cli("log flood --date 2020-05-01 --people Ana")
    return cli


@pytest.mark.parametrize(("answer", "code", "people"), [("n\n", 2, ["Ana"]), ("y\n", 0, [])])
def test_a_purge_previews_and_asks(office, answer, code, people):
    returned, shown = at_terminal(office, "db purge --before 2021-01-01", answer)
    assert shown.index("1 drill") < shown.index("Purge?")
    assert (returned, office.drills()[0]["people"]) == (code, people)


def test_an_import_shows_its_progress(office):
    write("log.csv", "date,drill\n" + "2020-06-01,flood\n" * 2000)
    assert "Importing log.csv" in at_terminal(office, "import log.csv")[1]
    assert "Importing" not in office("import log.csv").output


def test_a_status_is_shown_in_color_as_well_as_in_words(office):
    assert "\x1b[31mOverdue" in at_terminal(office, "status")[1]
    assert "\x1b" not in office.run("status").stdout
