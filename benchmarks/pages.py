"""Time an office's everyday pages, with five years of per-person records for Central Region."""

import csv
import html
import random
import re
import subprocess
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import requests

from benchmarks import made_up
from benchmarks.timing import (
    DRILLTRACK,
    Prepared,
    compile_program,
    csrf_token,
    drilltrack,
    floor,
    race,
    server,
)
from drilltrack.rulebook import loader

YEARS = 5
ROUNDS = 21
#: The elements of each of an office's 14 drills. One is due every 25 days.
DRILLS = (
    "flood",
    "tornado;severe-thunderstorm;flash-flood",
    "service-backup",
    "radar-operations",
    "hazmat;civil-emergency",
    "aircraft-accident",
    "idss",
    "emergency-power;rda-power",
    "nwr-operations",
    "awips-operations",
    "awips-failure;lan-failure",
    "evacuation",
    "winter-storm;blizzard",
    "telephone-failure",
)
WINDOW_DAYS = 25
#: The share of completions that are missing, so that some people are late.
LATE_RATE = 0.03


def windows() -> Iterator[tuple[str, date]]:
    """Yield each drill's elements and first day, for every year."""
    for year in range(made_up.since(YEARS).year, made_up.today().year + 1):
        for number, elements in enumerate(DRILLS):
            yield elements, date(year, 1, 1) + timedelta(number * WINDOW_DAYS)


def build(folder: Path) -> Path:
    """Make the database. Each person has their own day in a window, so no two share a record."""
    database, staff, log = (folder / name for name in ("central.db", "staff.csv", "log.csv"))
    directory, rng = loader.directory(), random.Random(0)
    offices = [o.id for o in directory.offices.values() if (o.region, o.kind) == ("CR", "WFO")]
    people = (f"{office},{name}" for office in offices for name in made_up.PEOPLE)
    staff.write_text("\n".join(["office,name", *people]))
    with log.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["office", "date", "elements", "people"])
        for office in offices:
            for elements, first in windows():
                for offset, name in enumerate(rng.sample(made_up.PEOPLE, len(made_up.PEOPLE))):
                    day = first + timedelta(offset)
                    if day <= made_up.today() and rng.random() > LATE_RATE:
                        writer.writerow([office, day, elements, name])
    drilltrack(database, "init", "--region", "CR", "--since", made_up.since(YEARS))()
    drilltrack(database, "staff", "import", staff)()
    drilltrack(database, "import", log)()
    for elements, first in windows():
        dates = ("--date", first, "--until", first + timedelta(WINDOW_DAYS - 1))
        drilltrack(database, "plan", "add", elements, "--office", "DMX", *dates)()
    return database


class Cell:
    """Saves one cell as the page does: it posts the form, and gets the new grid in reply."""

    def __init__(self, client: requests.Session, grid: str, day: date) -> None:
        self._client, self._grid, self._day, self._posts = client, grid, day, count()
        page = client.get(grid).text
        key = re.search(r'value="([^"]+)" data-edit\s+aria-label="[^"]*: (Late|Needed)"', page)[1]
        self.address = f"{grid}/cell?cell={key}"
        self._token = csrf_token(page)
        self._undo = ""

    def save(self) -> None:
        page = self._post(self.address, action="done", date=str(self._day))
        self._undo = html.unescape(re.search(r'action="([^"]*/undo\?[^"]*)"', page)[1])

    def undo(self) -> None:
        if self._undo:
            self._post(requests.compat.urljoin(self._grid, self._undo))
            self._undo = ""

    def _post(self, address: str, **fields: str) -> str:
        form = {"csrf_token": self._token, "once": next(self._posts), **fields}
        response = self._client.post(address, form)
        if not (response.history and response.ok):
            raise RuntimeError(f"{address} was not saved")
        return response.text


def main() -> None:
    compile_program()
    with TemporaryDirectory() as name:
        database = build(Path(name))
        listing = [DRILLTRACK, "history", "--format", "csv", "--db", database]
        records = subprocess.check_output(listing).count(b"\n") - 1
        with server(database) as (base, client):
            home = f"{base}offices/DMX"
            cell = Cell(client, f"{home}/grid", made_up.today())
            jobs = {
                "Home": lambda: client.get(home).raise_for_status(),
                "The grid": lambda: client.get(f"{home}/grid").raise_for_status(),
                "Opening a cell": lambda: client.get(cell.address).raise_for_status(),
                "Saving a cell, and getting the new grid": Prepared(cell.undo, cell.save),
            }
            times = race({"floor": floor(database), **jobs}, ROUNDS)
    print("| Page | Target | ÷ floor |\n|---|---|---|")
    for job in jobs:
        print(f"| {job} | ≤ 0.25 | {times[job] / times['floor']:.2f} |")
    print(f"\nThe database had {records:,} records, and the floor took {times['floor']:.2f} s.")


if __name__ == "__main__":
    main()
