"""Made-up drill logs, task lists and shift rosters. The same seed always gives the same data."""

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
OVERDUE_TASKS = 100
SECONDS_PER_DAY = 86_400
LEAVE_RATE = 0.08
PEOPLE = [
    f"{given} {family}"
    for given in ("Ana", "Ben", "Kira", "Lee", "Sam")
    for family in ("Cho", "Desai", "Novak", "Park", "Tran")
]
# Each letter is a day, evening or midnight shift, and "-" is a day off.
_IRREGULAR = ("DDEEM-----", "DEM----", "DEM-------", "DEM--")
_ROTATION = "DDDDD--EEEEE--MMMMM--DDDDD---------"


def today() -> date:
    """Return a date that is not in the future in any office's time zone."""
    return (datetime.now(UTC) - timedelta(hours=12)).date()


def since(years: int = YEARS) -> date:
    """Return January 1 of the first of the last `years` calendar years."""
    return date(today().year - years + 1, 1, 1)


def write_staff(path: Path) -> None:
    rows = (f"{office},{name}" for office in loader.directory().offices for name in PEOPLE)
    path.write_text("\n".join(["office,name", *rows]))


def write_one_office_s_staff(path: Path, people: int) -> None:
    """Write a staff list of any length, with names made of random letters."""
    rng = random.Random(people)

    def word() -> str:
        return "".join(rng.choices("abcdefghijklmnopqrstuvwxyz", k=7)).title()

    with path.open("w", newline="") as file:
        rows = ([f"{word()} {word()}", "Meteorologist"] for _ in range(people))
        csv.writer(file).writerows([["Name", "Position"], *rows])


def write_log(path: Path, drills: int) -> None:
    """Write a CSV log of distinct drills over ten years, spread evenly across all 158 offices."""
    rng, rulebook = random.Random(drills), loader.rulebook({})
    pools = {}
    for office in loader.directory().offices.values():
        profile = Profile(office, {"since": str(since()), "basis": "calendar"})
        needed = [requirement.element for requirement in requirements_of(profile, rulebook)]
        pools[office.id] = list(dict.fromkeys([*needed, "service-backup", "evacuation", "flood"]))
    offices = list(pools)
    days = (today() - since()).days
    seen = set()
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["office", "date", "elements", "type", "people", "notes"])
        while len(seen) < drills:
            office = offices[len(seen) % len(offices)]
            day = since() + timedelta(days=rng.randrange(days))
            elements = ";".join(sorted(rng.sample(pools[office], rng.choice((1, 1, 2)))))
            if (office, day, elements) not in seen:
                seen.add((office, day, elements))
                people = ";".join(rng.sample(PEOPLE, 4))
                writer.writerow([office, day, elements, "procedural", people, f"Case {len(seen)}"])


def write_workbook(log: Path) -> Path:
    """Copy a CSV log to a workbook with real date cells, and return its path."""
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    header, *rows = csv.reader(log.read_text("utf-8").splitlines())
    sheet.append(header)
    for office, day, *rest in rows:
        sheet.append([office, date.fromisoformat(day), *rest])
    book.save(log.with_suffix(".xlsx"))
    return log.with_suffix(".xlsx")


def write_recent(log: Path, path: Path, first_day: date) -> None:
    """Copy the drills dated `first_day` or later to another log."""
    header, *rows = log.read_text("utf-8").splitlines()
    recent = [row for row in rows if row.split(",")[1] >= str(first_day)]
    path.write_text("\n".join([header, *recent]))


def write_tasks(folder: Path, tasks: int) -> Path:
    """Write a Taskwarrior task list, and return the path of its settings file.

    Like an office's history, it has some pending tasks, a few of which are overdue, and the rest
    are done.
    """
    folder.mkdir()
    rng, now = random.Random(tasks), int(datetime.now(UTC).timestamp())
    lines = []
    for n in range(tasks):
        is_pending = n < PENDING_TASKS
        if n < OVERDUE_TASKS:
            days = -10
        elif is_pending:
            days = rng.randrange(30, 365)
        else:
            days = -rng.randrange(3650)
        due, key = now + SECONDS_PER_DAY * days, uuid.UUID(int=rng.getrandbits(128), version=4)
        state = 'status:"pending"' if is_pending else f'end:"{due}" status:"completed"'
        lines.append(
            f'[description:"{n}" due:"{due}" entry:"{min(due, now)}" {state} uuid:"{key}"]\n'
        )
    (folder / "pending.data").write_text("".join(lines[:PENDING_TASKS]))
    (folder / "completed.data").write_text("".join(lines[PENDING_TASKS:]))
    (folder / "taskrc").write_text(f"data.location={folder}\nnews.version=99.0.0\n")
    return folder / "taskrc"


def shifts(kind: str, seed: int, year: int) -> Iterator[WorkedShift]:
    """Yield a year of shifts for 25 people.

    A "regular" roster is a five-week rotation with some leave. Any other is random each day.
    """
    rng = random.Random(seed)
    offsets = rng.sample(range(len(_ROTATION)), len(PEOPLE))
    for n in range(365):
        for person, offset in zip(PEOPLE, offsets, strict=True):
            if kind == "regular":
                shift = (
                    _ROTATION[(n + offset) % len(_ROTATION)] if rng.random() > LEAVE_RATE else "-"
                )
            else:
                shift = rng.choice(_IRREGULAR[seed % len(_IRREGULAR)])
            if shift != "-":
                yield WorkedShift(date(year, 1, 1) + timedelta(days=n), shift, person)
