"""Record a release for `tests/releases`: `python -m tools.freeze_release NUMBER`.

Run it once, on the release's own source. First add whatever is new to the scripts below.
Every name, address and drill in them is made up.
"""

import importlib
import json
import os
import pkgutil
import shutil
import sys
from contextlib import chdir
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from freezegun import freeze_time

import drilltrack
from tests.releases import interface
from tests.releases.recordings import VARIES
from tests.support import DATA, NOW, CommandLine, events_in, write

FILES = {
    "staff.csv": (
        "Name,Email,Position,Must drill\n"
        "Ana Muñoz,ana@example.gov,Forecaster,yes\n"
        '"Park, Lee",lee@example.gov,Forecaster,yes\n'
        "Sam Tran,,ASA,no\n"
        "Gus Olsen,,HMT,yes\n"
    ),
    "log.csv": (
        "date,drill,people,notes\n"
        "2025-04-01,blizzard,Gus Olsen,Last year\n"
        "2026-02-17,tornado,Ana Muñoz;Lee Park,First run\n"
        "2026-03-04,flood,Ana Muñoz,\n"
    ),
    "mistake.csv": (
        "date,drill,people\n2026-02-17,tornado,Sam Tran\n2026-05-01,hazmat,Pat Guest\n"
    ),
    "unclear.csv": "When,Drill,Zone B\n2026-06-02,Big Blue,Lee Park\n",
    "unclear-later.csv": "When,Drill,Zone B\n2026-09-08,Big Blue,Ana Muñoz\n",
    "bad.csv": "date,drill,people\n2026-07-07,idss,Lee Park\n2026-02-31,flood,Lee Park\n",
    "timeline.csv": "Time,Event\n14:20,Shelter order\n14:40,All clear\n",
    "roster.csv": (
        "Name,2027-03-02,2027-03-03,2027-03-04\nAna Muñoz,D,D,\nLee Park,E,D,D\nKira Desai,,,\n"
    ),
    "backups.csv": "office,primary,secondary\nDMX,OAX,DVN\nOAX,DMX,GID\n",
    "local.toml": (
        'id = "local"\ntitle = "River drills"\ndirective = "Local Memo 1"\nrevised = 2026-01-01\n'
        '[[element]]\nid = "ice-jam"\nname = "Ice Jam"\ngroup = "River"\n'
        '[[rule]]\nelements = ["ice-jam"]\nsection = "§2"\noffices = ["DMX"]\n'
        'in_force_from = 2026-01-01\ncadence = "annual"\nlevel = "required"\n'
    ),
    "sheet.txt": "signed",
}

#: Each line has a database and a command. JSON and CSV stand for `--format json` and `csv`.
SCRIPT = """
office init --office DMX --since 2025-01-01 JSON
office staff import staff.csv JSON
office staff add 'Kira Novak' --from 2026-05-10 --email kira@example.gov --position SOO JSON
office staff rename 'Kira Novak' 'Kira Desai' JSON
office staff set 'Kira Desai' --email kd@example.gov --position WCM --on 2026-09-01 JSON
office staff remove 'Gus Olsen' --on 2025-11-01 JSON
office staff excuse 'Lee Park' flood --reason 'On detail' --from 2026-01-01 JSON
office staff excuse 'Ana Muñoz' --reason 'On leave' --from 2026-08-01 JSON
office staff unexcuse 'Ana Muñoz' --on 2026-08-20
office import log.csv --dry-run JSON
office import log.csv JSON
office import mistake.csv JSON
office undo-import
office import unclear.csv JSON
office import unclear.csv --column 'Zone B=people' --means 'Big Blue=flash-flood' JSON
office import bad.csv JSON
office import bad.csv --skip-bad JSON
office log evacuation --date 2026-04-02 --type operational \
--people 'Ana Muñoz; Pat Guest; Le Prak' --changes 'New desk' --task-book 'Task 4' \
--attach sheet.txt JSON
office staff guests JSON
office staff match 'Le Prak' 'Lee Park'
office amend DMX-7 --notes 'Out in 4 minutes' --reason 'From the debrief' JSON
office log high-wind --date 2026-10-05 --attach sheet.txt JSON
office attachment get DMX-F1 --out copy.txt
office attachment remove DMX-F2 --reason 'Wrong file'
office void DMX-8 --reason 'Entered twice' JSON
office log no-such-element JSON
office action add DMX-7 'Fix the radio' --owner 'Ana Muñoz' --due 2027-01-15 JSON
office action done DMX-A1 JSON
office debrief DMX-7 --objectives 'Clear the building' --went-well 'Quick exit' \
--improve 'Head count' --evaluator 'Sam Tran' --action 'Post the route' --due 2026-12-01 JSON
office office track DMX high-wind --from 2026-01-01 JSON
office office untrack DMX high-wind --on 2027-01-01
office office exempt DMX rda-power --reason 'No radar' --from 2026-01-01 JSON
office office unexempt DMX rda-power --on 2027-06-01
office office set DMX --target tornado=03-15 --email mic@example.gov --shift D=07:00-15:00 \
--backup primary=OAX --contact 'Front desk=555-0100' --blackout '2027-03-15..2027-03-19=Open house'
office office set DMX --duties WCM=tornado,evacuation --on 2026-09-01
office rules check local.toml JSON
office rules add local.toml JSON
office rules show local
office log service-backup --partner OAX --date 2026-05-12 --start '2026-05-12 09:00' \
--end '2026-05-12 13:00' --people 'Lee Park' JSON
office plan add hazmat --date 2026-12-18 --time 14:00 --people 'Ana Muñoz' JSON
office timeline add DMX-P1 14:10 'Spill reported' --where Ames JSON
office timeline import DMX-P1 timeline.csv
office timeline record DMX-E1 14:13 JSON
office timeline remove DMX-E3
office kit --plan DMX-P1 --out kit.html
office log --plan DMX-P1 JSON
office plan add idss --date 2026-12-28 JSON
office plan move DMX-P2 --date 2026-12-29 JSON
office plan cancel DMX-P2 --reason 'Short staffed' JSON
office plan add winter-storm --date 2026-12-01 --until 2026-12-31 --title 'Winter case' \
--instructions 'Work the case.' --attach sheet.txt JSON
office log --plan DMX-P3 --people 'Lee Park' --date 2026-12-10 JSON
office plan add ice-jam --date 2026-11-01 --until 2026-11-20 JSON
office plan close DMX-P4 --reason 'No ice yet' JSON
office plan add evacuation --date 2027-01-12 --time 10:00 JSON
office plan show DMX-P5 JSON
office plan auto --from 2027-03-02 --through 2027-03-04 --roster roster.csv JSON
office user add lee --role manager --person 'Lee Park' --password-stdin JSON
office user add sam --role staff --no-password JSON
office user set sam --person 'Sam Tran'
office user password sam --password-stdin
office user remove sam
office user invite kira --role staff --person 'Kira Desai' --base https://drills.example.gov
office staff link 'Ana Muñoz' JSON
office feed url --office DMX JSON
office feed revoke --office DMX
office overdue --check JSON
office explain tornado JSON
office report --period 2026 --person 'Lee Park' JSON
office rules list --office DMX JSON
office rules elements JSON
office remind
office export xlsx --out book.xlsx
office export ics --out drills.ics
office export csv --out drills.csv
office export bundle --out dmx.json
office db backup copy.db
office db check JSON
spare db restore copy.db
spare db purge --before 2025-12-01 --yes
spare show DMX-1 JSON
spare rules remove local
spare plan auto --from 2027-03-01 --through 2027-04-30 --window 21 --apply JSON
region init --office DMX --office OAX --office TAE --since 2025-01-01 JSON
region region set CR --email roc@example.gov
region region backups CR backups.csv --from 2026-01-01
region staff add 'Ana Muñoz' --office DMX --email ana@example.gov JSON
region log tornado --office DMX --date 2026-02-17 --people 'Ana Muñoz' JSON
region log service-backup --office TAE --date 2026-03-10 JSON
region office readiness TAE --confirm 1 --on 2026-10-01 JSON
region message start --office TAE --drill
region import dmx.json JSON
region amend DMX-7 --notes 'Out in 5 minutes' --reason 'Region review' JSON
office amend DMX-7 --notes 'Out in 3 minutes' --reason 'Checked the clock' JSON
office export bundle --out dmx-2.json
region import dmx-2.json JSON
region user add roc --role region --region CR --password-stdin JSON
region conflicts JSON
region report --period 2026 JSON
region office list JSON
office status JSON
office history --all JSON
office show DMX-7 JSON
office audit JSON
office imports JSON
office office show JSON
office staff list --all JSON
office staff gaps --element tornado JSON
office action list --all JSON
office plan list --all JSON
office timeline show DMX-P1 JSON
office user list JSON
region conflicts CSV
region report --period 2026 CSV
region office readiness TAE CSV
"""
LISTINGS = (
    *("status", "overdue", "explain tornado", "history", "show DMX-7", "audit", "imports"),
    *("office list", "office show", "rules list", "rules elements", "staff list", "staff guests"),
    *("staff gaps", "action list", "plan list", "plan show DMX-P3", "timeline show DMX-P1"),
    *("debrief DMX-7", "user list", "db check"),
)

#: What someone does next with the two databases. Later releases run this after their upgrade.
NEXT_STEPS = """
office import unclear-later.csv JSON
office import log.csv JSON
office import mistake.csv JSON
office undo-import 4
office log --plan DMX-P3 --people 'Ana Muñoz' JSON
office history --all JSON
office staff add 'Noor Reyes' JSON
region import office.bundle.json JSON
region conflicts --settle DMX-7 --use-other
region conflicts JSON
region history --all JSON
"""

#: The commands that show what each database holds. Every drill and plan is shown as well.
EVERYWHERE = (
    *("history --all", "staff list --all", "plan list --all", "action list --all"),
    *("office show DMX", "imports", "audit", "user list"),
)
CONTENTS = {
    "office": (
        *EVERYWHERE,
        *("status", "staff gaps", "staff guests", "report --period 2026", "debrief DMX-7"),
        "timeline show DMX-P1",
    ),
    "region": (*EVERYWHERE, "conflicts", "report --period 2026", "office readiness TAE"),
}


def save(path: Path, content: dict | list) -> None:
    """Write JSON with one line for each entry."""

    def text(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    if isinstance(content, dict):
        body = "{\n" + ",\n".join(f"{text(k)}: {text(v)}" for k, v in content.items()) + "\n}\n"
    else:
        body = "[\n" + ",\n".join(map(text, content)) + "\n]\n"
    path.write_text(body, "utf-8", newline="\n")


def masked(value):
    """Replace what differs on each run: uids, secret addresses, and the database's path."""
    if isinstance(value, list):
        return [masked(entry) for entry in value]
    if not isinstance(value, dict):
        return value
    varying = {"uid", "store", "url", "id"} if "url" in value else {"uid", "store"}
    return {name: VARIES if name in varying else masked(each) for name, each in value.items()}


def run_script(script: str, start: datetime, clock) -> list[dict]:
    """The steps run a minute apart, so that the order of their revisions is certain."""
    steps = []
    for number, line in enumerate(script.strip().splitlines()):
        line = line.replace(" JSON", " --format json").replace(" CSV", " --format csv")
        database, command = line.split(" ", 1)
        step = {"store": database, "command": command, "at": str(start + timedelta(minutes=number))}
        steps.append(step | masked(interface.run_step(step, clock)))
        if code := steps[-1]["exit_code"]:
            print(f"Check that exit code {code} is intended: {line}")
    return steps


def access(office: CommandLine) -> dict:
    """The ways into the office's pages, with the events in each calendar feed."""
    link = urlsplit(office.json("staff link 'Ana Muñoz'")["url"]).path
    invitation = office("user invite ana --role staff --person 'Ana Muñoz'").stdout.strip()
    client = interface.site(office.database).test_client()
    own_feed = "/f/" + client.get(f"{link}/subscribe").text.split("/f/")[1].split(".ics")[0]
    feeds = [urlsplit(office.json("feed url --office DMX")["url"]).path, f"{own_feed}.ics"]
    return {
        "account": "lee",
        "feeds": {feed: sorted(events_in(client.get(feed).text)) for feed in feeds},
        "link": {"path": link, "person": "Ana Muñoz"},
        "invitation": {"path": urlsplit(invitation).path, "account": "ana"},
    }


def record(folder: Path, clock) -> None:
    now = datetime.fromisoformat(NOW)
    for name, text in FILES.items():
        write(name, text)
    script = SCRIPT + "".join(f"office {command} CSV\n" for command in LISTINGS)
    save(folder / "script-files.json", FILES)
    save(folder / "script.json", run_script(script, now - timedelta(hours=6), clock))
    clock.move_to(now)
    save(folder / "commands.json", interface.commands())
    save(folder / "routes.json", interface.routes("office.db"))
    save(folder / "access.json", access(CommandLine("office.db")))
    for name, commands in CONTENTS.items():
        cli = CommandLine(f"{name}.db")
        cli("export bundle --out", f"{name}.bundle.json")
        for suffix in ("db", "bundle.json"):
            shutil.copyfile(f"{name}.{suffix}", folder / f"{name}.{suffix}")
        shown = [f"show {drill['id']}" for drill in cli.drills("--all")]
        shown += [f"plan show {plan['id']}" for plan in cli.json("plan list --all")["planned"]]
        save(folder / f"{name}.expected.json", {c: cli.json(c) for c in (*commands, *shown)})
        save(folder / f"{name}.views.json", interface.views(cli.database))
    save(folder / "next-steps.json", run_script(NEXT_STEPS, now, clock))


def main() -> None:
    if len(sys.argv) != 2 or not sys.argv[1].isdigit():
        sys.exit(__doc__)
    folder = DATA / f"release-{sys.argv[1]}"
    if folder.exists():
        sys.exit(f"{folder.name} is already frozen. A release is recorded only once.")
    # Commands import lazily. Under a frozen clock, a module would keep freezegun's classes.
    for module in pkgutil.walk_packages(drilltrack.__path__, "drilltrack."):
        importlib.import_module(module.name)
    for name in [name for name in os.environ if name.startswith("DRILLTRACK_")]:
        del os.environ[name]
    with TemporaryDirectory() as scratch, chdir(scratch), freeze_time(NOW) as clock:
        os.environ.update(DRILLTRACK_USER="tester", COLUMNS="80", XDG_STATE_HOME=scratch)
        Path("recorded").mkdir()
        record(Path("recorded"), clock)
        shutil.copytree("recorded", folder)
    print(f"Recorded {folder.name}.")


if __name__ == "__main__":
    main()
