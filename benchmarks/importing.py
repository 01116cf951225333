"""Time an office's sheet and staff lists of two sizes: `python -m benchmarks.importing`."""

import shutil
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import made_up
from benchmarks.timing import Prepared, compile_program, csrf_token, drilltrack, floor, race, server

SAMPLE = Path(__file__).parent.parent / "tests/data/office"
TRACKER = SAMPLE / "Drill Tracker 2026.xlsx"
ANSWERS = {
    "Severe Wx (TOR/SVR/FFW)": "tornado,severe-thunderstorm,flash-flood",
    "Fire Drill": "evacuation",
    "88D Ops": "radar-operations",
    "AWIPS/LAN Failure": "lan-failure,awips-failure",
    "Active Shooter": "new",
    "mil leave": "excused",
    "N/A": "excused",
    "4/28 (makeup)": "held",
    "cell H18": "2026-07-20",
    "cell K18": "2026-09-15",
}
STAFF_SIZES = (100, 1000)


def time_previews(folder: Path) -> dict[str, float]:
    database = folder / "office.db"
    drilltrack(database, "init", "--office", "FSD", "--since", "2026-01-01")()
    drilltrack(database, "staff", "import", SAMPLE / "staff.xlsx")()
    flags = [f"--means={subject}={value}" for subject, value in ANSWERS.items()]
    with server(database) as (base, client):
        address = f"{base}offices/FSD/upload"
        token = csrf_token(client.get(address).text)

        def check_page(answers: dict[str, str], heading: str) -> None:
            form = {f"means:{subject}": value for subject, value in answers.items()}
            form |= {"csrf_token": token, "create_drills": "yes"}
            page = client.post(address, form, files={"file": (TRACKER.name, TRACKER.read_bytes())})
            if heading not in page.text:
                raise RuntimeError(f'The check page does not say "{heading}".')

        jobs = {
            "floor": floor(database),
            "asking": partial(check_page, {}, "questions"),
            "ready": partial(check_page, ANSWERS, "Ready to import"),
            "command": drilltrack(
                database, "import", TRACKER, "--dry-run", "--create-drills", *flags
            ),
        }
        return race(jobs, 21)


def time_staff_lists(folder: Path) -> dict[str, float]:
    empty, database = folder / "empty.db", folder / "staff.db"
    drilltrack(empty, "init", "--office", "DMX")()
    jobs = {}
    for size in STAFF_SIZES:
        made_up.write_one_office_s_staff(path := folder / f"staff-{size}.csv", size)
        job = drilltrack(database, "staff", "import", path)
        jobs[str(size)] = Prepared(partial(shutil.copy, empty, database), job)
    return race(jobs, 9)


def main() -> None:
    compile_program()
    with TemporaryDirectory() as name:
        previews, staff = time_previews(Path(name)), time_staff_lists(Path(name))
    print("| Job | Target | Result |\n|---|---|---|")
    for key, job in (
        ("asking", "The check page, with its questions"),
        ("ready", "The check page, ready to import"),
        ("command", "`import --dry-run` of the same sheet"),
    ):
        print(f"| {job} ÷ floor | ≤ 1.5 | {previews[key] / previews['floor']:.2f} |")
    small, large = (staff[str(size)] for size in STAFF_SIZES)
    print(f"| `staff import` of 1,000 people ÷ of 100 | ≤ 12 | {large / small:.1f} |")


if __name__ == "__main__":
    main()
