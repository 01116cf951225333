"""Loads a release's recordings, and compares today's answers with them."""

import json
import shutil

from tests.support import DATA, CommandLine

RELEASES = sorted(int(path.name.removeprefix("release-")) for path in DATA.glob("release-*"))
#: Recorded in place of a value that differs on each run, such as a token or a path.
VARIES = "(varies)"
#: How the paths of JSON fields that hold English end. `[]` stands for each entry of a list.
WORDING = (
    *("/reading[]", "/skipped[]", "/changes[]", "/settings[]", "/lessons[]", "/effect"),
    *("/why_without_rules", "/backups_source", "/backups_note", "/changes[]/what", "/items[]/text"),
    *(f"/{name}[]/reason" for name in ("effects", "not_counted", "unplaced", "unreachable")),
)
#: Fields that are saved as text, which either a person types or the program writes.
SAVED_TEXT = ("/reason", "/text")


def folder(release):
    return DATA / f"release-{release}"


def releases_with(name):
    return [release for release in RELEASES if (folder(release) / f"{name}.json").exists()]


def recorded(release, name):
    return json.loads((folder(release) / f"{name}.json").read_text("utf-8"))


def frozen(release, name):
    """The command line, on a copy of the release's office or region database."""
    return CommandLine(shutil.copyfile(folder(release) / f"{name}.db", f"{name}.db"))


def differences(now, then, typed=None, path=""):
    """Where `now` loses or changes something in `then`. It may add fields and reword English.

    For a script, `typed` is all of its input. Saved text that is not in there was written by the
    program, and may be reworded too. Text that was saved in a frozen database must stay as it is.
    """
    if isinstance(then, dict) and isinstance(now, dict):
        found = [f"{path}/{name} is missing" for name in then if name not in now]
        pairs = [(now[name], then[name], f"{path}/{name}") for name in then if name in now]
    elif isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        found, pairs = [], [(*pair, f"{path}[]") for pair in zip(now, then, strict=True)]
    else:
        if _may_be_any_text(then, typed, path):
            matches = isinstance(now, str) and now.strip()
        else:
            matches = now == then and isinstance(now, bool) == isinstance(then, bool)
        return [] if matches else [f"{path} is {now!r}, and was {then!r}"]
    return found + [line for a, b, where in pairs for line in differences(a, b, typed, where)]


def _may_be_any_text(then, typed, path):
    if not (isinstance(then, str) and then):
        return False
    is_generated = typed is not None and path.endswith(SAVED_TEXT) and then not in typed
    return then == VARIES or path.endswith(WORDING) or is_generated
