"""Record what importing each sample table does: `python -m tools.record_imports`.

The tests compare the importer with this recording. Read the diff before you commit a new one.
"""

import importlib
import json
import os
import pkgutil
from pathlib import Path
from tempfile import TemporaryDirectory

from freezegun import freeze_time

import drilltrack
from tests.readers.samples import RESULTS, SampleImport, all_samples, name_of
from tests.support import NOW, CommandLine

#: The parts of a result that get a line for each entry.
LISTS = ("questions", "drills", "actions", "staff", "shifts", "events", "backups")


def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def layout(name: str, result: dict) -> str:
    parts = []
    for part, value in result.items():
        text = as_json(value)
        if part in LISTS:
            text = "[\n" + ",\n".join(f"  {as_json(entry)}" for entry in value) + "\n ]"
        parts.append(f" {as_json(part)}: {text}")
    return f"{as_json(name)}: {{\n" + ",\n".join(parts) + "\n}"


def main() -> None:
    # Commands import lazily. Under a frozen clock, a module would keep freezegun's classes.
    for module in pkgutil.walk_packages(drilltrack.__path__, "drilltrack."):
        importlib.import_module(module.name)
    for name in [name for name in os.environ if name.startswith("DRILLTRACK_")]:
        del os.environ[name]
    results = []
    with TemporaryDirectory() as folder, freeze_time(NOW):
        os.environ.update(DRILLTRACK_USER="tester", COLUMNS="80", XDG_STATE_HOME=folder)
        for number, path in enumerate(all_samples()):
            sample = SampleImport(CommandLine(Path(folder, f"{number}.db")), path)
            results.append(layout(name_of(path), sample.result()))
    RESULTS.write_text("{\n" + ",\n".join(results) + "\n}\n", "utf-8", newline="\n")
    print(f"Recorded {len(results)} samples in {RESULTS.name}.")


if __name__ == "__main__":
    main()
