"""A made-up forecast office on December 24, 2026, with its 22 people and its 14 drills."""

import threading
from contextlib import contextmanager
from pathlib import Path

from freezegun import freeze_time
from werkzeug.serving import make_server

from drilltrack.web.app import create_app
from tests.support import DATA, PASSWORD, CommandLine

TODAY = "2026-12-24 18:00:00"
#: Each drill's name, elements and due date.
DRILLS = [
    ("Spring Flood", "flood", "02-28"),
    ("Severe Wx", "tornado severe-thunderstorm flash-flood", "03-31"),
    ("Service Backup", "service-backup", "04-30"),
    ("88D Ops", "radar-operations", "04-30"),
    ("Active Shooter", "active-shooter", "05-20"),
    ("HazMat/CEM", "hazmat civil-emergency", "05-31"),
    ("Aircraft Accident", "aircraft-accident", "06-30"),
    ("IDSS", "idss", "07-31"),
    ("Generator/RDA Power", "emergency-power rda-power", "08-31"),
    ("NWR", "nwr-operations", "09-30"),
    ("AWIPS/LAN Failure", "awips-failure lan-failure", "09-30"),
    ("Fire Drill", "evacuation", "10-07"),
    ("Winter Wx", "winter-storm blizzard", "10-31"),
    ("Phone Outage", "telephone-failure", "12-31"),
]
ONE_DAY = ("Active Shooter", "Fire Drill")
FOR_EVERYONE = "evacuation,active-shooter,telephone-failure"
TECHNICAL = f"{FOR_EVERYONE},emergency-power,rda-power,awips-failure,lan-failure"
ANSWERS = [
    "Severe Wx (TOR/SVR/FFW)=tornado,severe-thunderstorm,flash-flood",
    "Fire Drill=evacuation",
    "Winter Wx=winter-storm,blizzard",
    "88D Ops=radar-operations",
    "AWIPS/LAN Failure=lan-failure,awips-failure",
    "mil leave=not-held",
    "4/28 (makeup)=held",
    "undated X=ignore",
    "Mike S.=Mike Schultz",
]


@contextmanager
def served(make_office):
    """The server runs in this process, so that it shares the stopped clock."""
    with freeze_time(TODAY, tick=True, ignore=["_pytest", "asyncio", "playwright"]):
        cli = make_office("office.db")
        cli("user add mic --role manager --password-stdin", input=PASSWORD)
        server = make_server("127.0.0.1", 0, create_app(cli.database, Path()), threaded=True)
        threading.Thread(target=server.serve_forever).start()
        try:
            yield cli, f"http://127.0.0.1:{server.port}"
        finally:
            server.shutdown()


def office_with_only_staff(database):
    cli = CommandLine(database)
    cli("init --office FSD --since 2026-01-01")
    cli("staff add 'Aisha Coleman' --from 2026-08-17")
    cli("staff add 'Ben Carter' --from 2026-01-01")
    cli("staff import", DATA / "office/staff.xlsx")
    cli("staff remove 'Ben Carter' --on 2026-06-21")
    return cli


def sample_office(database):
    cli = office_with_only_staff(database)
    cli("office track FSD 'Active Shooter' --new --from 2026-01-01")
    cli("staff excuse 'Tom Brandt' --from 2026-09-01 --until 2027-01-31 --reason 'Military leave'")
    for position in ("ESA", "El Tech", "ITO"):
        cli(f"office set FSD --on 2026-01-01 --duties '{position}={TECHNICAL}'")
    cli(f"office set FSD --on 2026-01-01 --duties 'ASA={FOR_EVERYONE}'")
    answers = [f"--means={answer}" for answer in ANSWERS]
    cli("import --column Notes=ignore", DATA / "office/Drill Tracker 2026.xlsx", *answers)
    cli("log idss --date 2026-07-20 --people 'Josh Peterson'")
    cli("log nwr-operations --date 2026-09-15 --people 'Josh Peterson'")
    for name, elements, due in DRILLS:
        dates = f"--date 2026-{due[:2]}-01 --until 2026-{due}"
        if name in ONE_DAY:
            dates = f"--date 2026-{due}"
        cli(f"plan add {elements} {dates} --lead 'Dave Okafor' --title", name)
    return cli
