"""Says in plain words what a new basis does to the year that is running."""

from datetime import date

from drilltrack.core.dates import short_date
from drilltrack.core.periods import DAY, Basis, year_of


def running_year_text(old: Basis, new: Basis, today: date) -> str:
    was, now = year_of(today, old), year_of(today, new)
    if new == "rolling":
        return (
            f"Annual drills are no longer due when the year ends on {short_date(was.end)}. Each "
            "element is due 12 months after its last drill, or 6 or 3 months if it is semi-annual "
            "or quarterly, so some may be overdue right away."
        )
    year = f"The current year becomes {short_date(now.start)} to {short_date(now.end)}"
    if old == "rolling":
        return (
            f"{year}. Each annual element needs a drill between those dates. A drill from before "
            f"{short_date(now.start)} does not count toward it, even if it is under 12 months old."
        )
    if now.start < was.start:
        return (
            f"{year}, so annual drills are due sooner than {short_date(was.end)}. Everything "
            f"drilled since {short_date(now.start)} counts toward it."
        )
    return (
        f"{year}, instead of ending on {short_date(was.end)}. Drills held from "
        f"{short_date(was.start)} to {short_date(now.start - DAY)} now belong to the year before, "
        "which has ended, and no longer count toward the current one."
    )
