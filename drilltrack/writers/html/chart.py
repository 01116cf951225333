"""The coordinates of the pace chart, which a template draws as SVG."""

from datetime import date

from drilltrack.core.periods import add_months
from drilltrack.core.reporting.pace import Pace

WIDTH, HEIGHT = 560, 230
#: The edges of the plot area, inside the axis labels.
LEFT, RIGHT, TOP, BOTTOM = 44, 548, 12, 204


def x_of(pace: Pace, day: date) -> float:
    start, end = pace.year.span
    days_so_far, days_in_year = (day - start).days + 1, (end - start).days + 1
    return round(LEFT + (RIGHT - LEFT) * days_so_far / days_in_year, 1)


def y_of(share: float) -> float:
    return round(BOTTOM - (BOTTOM - TOP) * share, 1)


def line(pace: Pace) -> str:
    """Return the `points` attribute of the pace's SVG polyline."""
    return " ".join(f"{x_of(pace, day)},{y_of(share)}" for day, share in pace.points)


def months(pace: Pace) -> list[tuple[float, str]]:
    """Return the x position and the text of each month's label."""
    middles = (add_months(pace.year.span.start, n).replace(day=15) for n in range(12))
    return [(x_of(pace, day), f"{day:%b}") for day in middles]
