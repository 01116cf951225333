"""Made-up stores, task lists and shift rosters. The same seed gives the same data."""

import csv
import random
import uuid
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from openpyxl import Workbook

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.planning.shifts import WorkedShift
from drilltrack.rulebook import loader

YEARS = 10
PENDING_TASKS = 830
PEOPLE = [
    f"{given} {family}"
    for given in ("Ana", "Ben", "Kira", "Lee", "Sam")
    for family in ("Cho", "Desai", "Novak", "Park", "Tran")
]
_IRREGULAR = ("DDEEM-----", "DEM----", "DEM-------", "DEM--")
_ROTATION = "DDDDD--EEEEE--MMMMM--DDDDD---------"


def today() -> date:
    """A date that has begun at every office."""
    return (datetime.now(UTC) - timedelta(hours=12)).date()


def since(years: int = YEARS) -> date:
    return date(today().year - years + 1, 1, 1)


def write_staff(path: Path) -> None:
    rows = (f"{office},{name}" for office in loader.directory().offices for name in PEOPLE)
    path.write_text("\n".join(["office,name", *rows]))


def write_log(path: Path, drills: int) -> None:
    """Distinct drills over a decade, shared evenly among all 158 offices."""
    dice, rulebook = random.Random(drills), loader.rulebook({})
    pools = {}
    for office in loader.directory().offices.values():
        profile = Profile(office, {"since": str(since()), "basis": "calendar"})
        needed = [requirement.element for requirement in requirements_of(profile, rulebook)]
        pools[office.id] = list(dict.fromkeys([*needed, "service-backup", "evacuation", "flood"]))
    offices, days, seen = list(pools), (today() - since()).days, set()
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["office", "date", "elements", "type", "people", "notes"])
        while len(seen) < drills:
            office = offices[len(seen) % len(offices)]
            day = since() + timedelta(days=dice.randrange(days))
            elements = ";".join(sorted(dice.sample(pools[office], dice.choice((1, 1, 2)))))
            if (office, day, elements) not in seen:
                seen.add((office, day, elements))
                people = ";".join(dice.sample(PEOPLE, 4))
                writer.writerow([office, day, elements, "procedural", people, f"Case {len(seen)}"])


def write_workbook(log: Path) -> Path:
    """The same log, with its dates as dates."""
    book = Workbook(write_only=True)
    sheet, (header, *rows) = book.create_sheet(), csv.reader(log.read_text("utf-8").splitlines())
    sheet.append(header)
    for office, day, *rest in rows:
        sheet.append([office, date.fromisoformat(day), *rest])
    book.save(log.with_suffix(".xlsx"))
    return log.with_suffix(".xlsx")


def write_recent(log: Path, path: Path, first_day: date) -> None:
    """The drills of a log from a day on."""
    header, *rows = log.read_text("utf-8").splitlines()
    path.write_text("\n".join([header, *(r for r in rows if r.split(",")[1] >= str(first_day))]))


def write_tasks(folder: Path, tasks: int) -> Path:
    """Taskwarrior tasks as an office's history is: some pending, a hundred overdue, the rest done.

    Gives the settings file.
    """
    folder.mkdir()
    dice, now = random.Random(tasks), int(datetime.now(UTC).timestamp())
    lines = []
    for n in range(tasks):
        is_pending = n < PENDING_TASKS
        days = -10 if n < 100 else dice.randrange(30, 365) if is_pending else -dice.randrange(3650)
        due, key = now + 86400 * days, uuid.UUID(int=dice.getrandbits(128), version=4)
        state = 'status:"pending"' if is_pending else f'end:"{due}" status:"completed"'
        lines.append(
            f'[description:"{n}" due:"{due}" entry:"{min(due, now)}" {state} uuid:"{key}"]\n'
        )
    (folder / "pending.data").write_text("".join(lines[:PENDING_TASKS]))
    (folder / "completed.data").write_text("".join(lines[PENDING_TASKS:]))
    (folder / "taskrc").write_text(f"data.location={folder}\nnews.version=99.0.0\n")
    return folder / "taskrc"


def shifts(kind: str, seed: int, year: int) -> Iterator[WorkedShift]:
    """A year for 25 people: a five-week rotation with some leave, or shifts drawn day by day."""
    dice = random.Random(seed)
    offsets = dice.sample(range(len(_ROTATION)), len(PEOPLE))
    for n in range(365):
        for person, offset in zip(PEOPLE, offsets, strict=True):
            if kind == "regular":
                shift = _ROTATION[(n + offset) % len(_ROTATION)] if dice.random() > 0.08 else "-"
            else:
                shift = dice.choice(_IRREGULAR[seed % len(_IRREGULAR)])
            if shift != "-":
                yield WorkedShift(date(year, 1, 1) + timedelta(days=n), shift, person)
