"""Dates as people read them. Terminal tables, JSON and CSV keep ISO dates."""

from datetime import date


def short_date(day: date, near: date | None = None) -> str:
    """Write a date as "Dec 31, 2026", or as "Dec 31" if it is in the same year as `near`."""
    text = f"{day:%b} {day.day}"
    return text if near and day.year == near.year else f"{text}, {day.year}"
