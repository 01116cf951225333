"""Imports the sample tables, and describes everything that each import did.

`tests/data/import-results.json` has the recorded descriptions. After a deliberate change to the
importer, run `python -m tools.record_imports` and read the diff.
"""

import json
import re
from functools import cache
from itertools import pairwise

from tests.support import DATA, guesses

RESULTS = DATA / "import-results.json"
#: A sample's kind by the first word of its file name. Any other sample is a drill log.
KINDS = {
    "staff": "staff",
    "setup": "staff",
    "roster": "roster",
    "timeline": "timeline",
    "msel": "timeline",
    "southern": "backups",
}
COMMANDS = {
    "log": "import --office DMX --format json",
    "staff": "staff import --format json",
    "roster": "plan auto --office DMX --from 2027-01-01 --format json --roster",
    "timeline": "timeline import DMX-P1",
    "backups": "region backups SR",
}
#: Fields of an import's JSON that list sentences. Only the rows that each one names are recorded.
SENTENCES = ("skipped", "reading", "changes")


def all_samples():
    paths = [*DATA.glob("*"), *DATA.glob("layouts/*"), *DATA.glob("more-layouts/*")]
    tables = [path for path in paths if path.suffix not in ("", ".json", ".db", ".md")]
    # This one is a reference for the radar tests, and no command imports it.
    tables.remove(DATA / "southern-radar-backup.csv")
    return sorted(tables, key=name_of)


def name_of(path):
    return path.relative_to(DATA).as_posix()


def kind_of(path):
    return KINDS.get(path.name.split("-")[0], "log")


@cache
def recorded_results():
    return json.loads(RESULTS.read_text("utf-8"))


def prepare(cli, kind):
    """Start the database that this kind of sample is imported into."""
    if kind in ("log", "roster"):
        cli("init --office DMX --office OAX --office EAX --since 2025-01-01")
        cli("staff import --office DMX", DATA / "layouts/setup-staff.csv")
    else:
        cli(f"init --office {'TAE' if kind == 'backups' else 'DMX'} --since 2025-01-01")
    if kind == "timeline":
        cli("plan add tornado --date 2027-01-12")


#: Any warning but the one that an ended period changes, which is not about reading the file.
_READER_WARNING = re.compile(r"^Warning: (?!At [A-Z]+, (?:FY)?\d{4})", re.MULTILINE)


class SampleImport:
    """One sample, imported into a new database with every guess accepted."""

    def __init__(self, cli, path):
        self.cli, self.path, self.kind = cli, path, kind_of(path)
        prepare(cli, self.kind)
        #: Each run of the command, and the flags that its questions offered.
        self.runs, self.flags = [], []
        self._run()
        if self.flags:
            self._run(*self.flags)
        if self.runs[-1].exit_code and self.kind == "log":
            self._run(*self.flags, "--skip-bad")

    def _run(self, *flags):
        before = self.cli.database.read_bytes()
        run = self.cli(COMMANDS[self.kind], self.path, *flags, code=None)
        self.runs.append(run)
        if run.exit_code:
            assert self.cli.database.read_bytes() == before
            self.flags += guesses(run.stderr)

    def result(self):
        """What was asked, printed and saved, without empty values or the wording of sentences."""
        last = self.runs[-1]
        found = {
            "exit_codes": [run.exit_code for run in self.runs],
            "questions": [q for run in self.runs if run.exit_code for q in _questions(run.stderr)],
            "warnings": len(_READER_WARNING.findall(last.stderr)),
        }
        if last.exit_code == 0:
            found |= getattr(self, f"_{self.kind}")(last.stdout)
        return _filled(found)

    def _log(self, printed):
        summary = json.loads(printed)
        columns = [_column(text) for text in summary.pop("understood")]
        summary |= {field: [_rows(text) for text in summary[field]] for field in SENTENCES}
        return {
            "summary": _filled(summary),
            "columns": dict(columns) if len(dict(columns)) == len(columns) else columns,
            # A drill's id names its office, and its uid is random.
            "drills": [_filled(drill, "office", "uid") for drill in self.cli.drills("--all")],
            "actions": [
                _filled(a, "office") for a in self.cli.json("action list --all")["actions"]
            ],
        }

    def _staff(self, printed):
        staff = self.cli.json("staff list --all")["staff"]
        return {
            "summary": _filled(json.loads(printed)),
            "staff": [_filled(person, "office") for person in staff],
        }

    def _roster(self, printed):
        """No command lists a roster's shifts, so these are the ones that the planner chose."""
        schedule = json.loads(printed)
        shifts = {
            (plan["date"], plan["time"], plan["shift"], "; ".join(plan["people"]))
            for plan in schedule["planned"]
            if plan["shift"]
        }
        return {
            "shifts": [" ".join(shift) for shift in sorted(shifts)],
            "unreachable": sorted({each["person"] for each in schedule["unreachable"]}),
        }

    def _timeline(self, printed):
        return {"events": [_filled(e) for e in self.cli.json("timeline show DMX-P1")["events"]]}

    def _backups(self, printed):
        offices = {row.split(",")[1] for row in self.path.read_text("utf-8").splitlines()[1:]}
        return {
            "backups": [
                {"office": office, **self.cli.json("office show", office)["backups"]}
                for office in sorted(offices)
            ]
        }


def _questions(message):
    """Each question's key and guess, as the flag that answers it, with its choices."""
    for question, line in pairwise(message.splitlines()):
        if flag := guesses(line):
            listed = re.search(r"[.?] \((.*)\)$", question)
            choices = listed[1].split(" or ") if listed else []
            yield {
                "answer": " ".join(flag),
                "rows": _rows(question),
                # A phrase such as "a name" invites a typed answer, and is only wording.
                "choices": [re.sub(r"^an? .*", "(typed)", choice) for choice in choices],
            }


def _rows(sentence):
    return [int(number) for number in re.findall(r"(?i)\brows? (\d+)", sentence)]


def _column(text):
    """The heading and its meaning, from an entry of `understood` such as "Crew as people"."""
    heading, _, meaning = text.rpartition(" as ")
    return [heading or meaning, meaning]


def _filled(fields, *left_out):
    return {name: value for name, value in fields.items() if value and name not in left_out}


def import_as_recorded(cli, path):
    """Import a sample, and check that the result is the recorded one."""
    sample = SampleImport(cli, path)
    found, recorded = sample.result(), recorded_results()[name_of(path)]
    changed = {
        part: {"now": found.get(part), "recorded": recorded.get(part)}
        for part in found | recorded
        if found.get(part) != recorded.get(part)
    }
    assert not changed, f"{changed}\nIf this is intended, run `python -m tools.record_imports`."
    return sample
