"""Compares `plan auto --roster` with the HiGHS optimum for a Central Region office's year."""

import time
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
import holidays

from benchmarks import made_up
from drilltrack.core.periods import Span
from drilltrack.core.planning.shifts import crews
from drilltrack.readers.formats.files import Upload
from drilltrack.service.compliance import offices
from drilltrack.service.planning import scheduling
from drilltrack.service.session import Caller, Selection

SEEDS = range(8)


def optimum(shifts: set[frozenset[str]]) -> int:
    """Return the fewest of these crews that together include everyone."""
    solver = highspy.Highs()
    solver.silent()
    chosen = {crew: solver.addBinary() for crew in sorted(shifts, key=sorted)}
    for person in made_up.PEOPLE:
        with_person = [variable for crew, variable in chosen.items() if person in crew]
        solver.addConstr(solver.qsum(with_person) >= 1)
    solver.minimize(solver.qsum(chosen.values()))
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError("HiGHS did not prove an optimum")
    return round(solver.getObjectiveValue())


def compare(caller: Caller, kind: str, seed: int, year: int) -> tuple[int, int, float, float]:
    """Return the number of drills planned, the fewest possible, and the seconds each took."""
    shifts = list(made_up.shifts(kind, seed, year))
    rows = ["date,shift,person", *(",".join(map(str, shift)) for shift in shifts)]
    roster = Upload("roster.csv", "\n".join(rows).encode())
    started = time.perf_counter()
    request = scheduling.Request(start=f"{year}-01-01", roster=roster)
    schedule = scheduling.plan_automatically(caller, request, apply=False)
    planned = time.perf_counter()
    if schedule.unplaced or schedule.unreachable:
        raise RuntimeError("The plan is incomplete, so its size cannot be compared")

    # These are the days that the planner may use, with the number of drills that go in each span.
    # Two groups of elements are seasonal, and six can be drilled at any time.
    windows = {
        Span(date(year, 1, 18), date(year, 2, 26)): 1,
        Span(date(year, 9, 20), date(year, 10, 29)): 1,
        Span(date(year, 1, 1), date(year, 12, 1)): 6,
    }
    closed = holidays.country_holidays("US", years=year, categories=("government",))
    on_duty = [
        (slot.day, frozenset(crew))
        for slot, crew in crews(shifts).items()
        if slot.day not in closed
    ]
    fewest = sum(
        groups * optimum({crew for day, crew in on_duty if window.contains(day)})
        for window, groups in windows.items()
    )
    return len(schedule.plans), fewest, planned - started, time.perf_counter() - planned


def main() -> None:
    year = made_up.today().year + 1
    print(
        "| Rosters | Drills planned | HiGHS optimum | Worst excess | Slowest plan | Time ÷ HiGHS |"
    )
    print("|---|---|---|---|---|---|")
    with TemporaryDirectory() as folder:
        caller = Caller(Path(folder, "plan.db"), "benchmark", warn=lambda _: None)
        offices.init(caller, Selection(["DMX"]), False, f"{year}-01-01", "calendar")
        for kind in ("regular", "irregular"):
            ours, fewest, seconds, highs = zip(
                *(compare(caller, kind, seed, year) for seed in SEEDS), strict=True
            )
            excess = max(planned / best - 1 for planned, best in zip(ours, fewest, strict=True))
            print(
                f"| {len(SEEDS)} {kind} | {sum(ours)} | {sum(fewest)} | {excess:.1%} "
                f"| {max(seconds):.1f} s | {sum(seconds) / sum(highs):.2f} |"
            )


if __name__ == "__main__":
    main()
