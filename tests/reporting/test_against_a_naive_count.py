"""Checks the report against a naive count that visits every day and shares no code with it."""

from calendar import monthrange
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from tempfile import mkdtemp

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import CommandLine

DAY = timedelta(days=1)
#: Each office's one required element, and its cadence in months.
OFFICES = {
    "TAE": ("service-backup", 12),
    "WGRFC": ("rfc-mobile-backup", 6),
    "SPC": ("afwa-backup", 3),
}
REPORTING_PERIODS = {
    "2025": (date(2025, 1, 1), date(2025, 12, 31)),
    "FY2025": (date(2024, 10, 1), date(2025, 9, 30)),
    "2025-H1": (date(2025, 1, 1), date(2025, 6, 30)),
    "2025-Q4": (date(2025, 10, 1), date(2025, 12, 31)),
}
# Bugs are most likely on the days around the end of a quarter.
edges = st.builds(
    lambda month, offset: date(2024 + month // 12, month % 12 + 1, 1) + offset * DAY,
    st.integers(0, 10).map(lambda quarter: quarter * 3),
    st.integers(-2, 1),
)
days = edges | st.dates(date(2024, 1, 1), date(2026, 6, 30))


def each_day(first, last):
    return [first + n * DAY for n in range((last - first).days + 1)]


def months_after(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def fixed_results(months, first_month, since, drills, exempt, span, today):
    def period(day):
        return (day.year * 12 + day.month - first_month) // months

    for day in each_day(*span):
        if period(day) != period(day + DAY) and day >= since:
            if any(period(drill) == period(day) and drill <= today for drill in drills):
                yield "met"
            elif day in exempt:
                yield "exempt"
            else:
                yield "missed" if day < today else "open"


def rolling_results(months, since, drills, exempt, span, today):
    def covered_until(day):
        return max(
            (months_after(drill, months) for drill in drills if drill <= day), default=date.min
        )

    def due(day):
        found = covered_until(day) if covered_until(day) >= since else months_after(since, months)
        return max(exempt) + 30 * DAY if found in exempt else found

    def is_overdue(day):
        return since <= day <= today and day not in exempt and day > due(day)

    start, end = span
    last_day = min(end, today)
    if since > end:
        return
    if any(map(is_overdue, each_day(start + DAY, end + DAY))):
        yield "missed"
    elif today <= due(today) <= end or (today <= start and is_overdue(today)):
        yield "open"
    elif last_day in exempt:
        yield "exempt"
    elif covered_until(last_day) >= max(last_day, since):
        yield "met"


@settings(max_examples=45)
@given(
    st.sampled_from(list(OFFICES)),
    st.dates(date(2023, 6, 1), date(2025, 3, 1)),
    st.lists(days, max_size=5, unique=True),
    st.none() | st.tuples(days, st.integers(0, 200)),
    st.lists(days, min_size=2, max_size=2),
)
def test_the_counts_match_on_every_basis(clock, office, since, drills, exemption, as_of_days):
    cli, (element, months) = CommandLine(Path(mkdtemp(dir="."), "s.db")), OFFICES[office]
    cli(f"init --office {office} --since {since}")
    for day in drills:
        cli(f"log {element} --date {day}")
    exempt = set()
    if exemption:
        first, last = exemption[0], exemption[0] + exemption[1] * DAY
        cli(f"office exempt {office} {element} --reason x --from {first} --until {last}")
        exempt = set(each_day(first, last))
    for basis, first_month in (("calendar", 1), ("fiscal", 10), ("rolling", None)):
        cli(f"office set {office} --basis {basis}")
        for (name, span), today in zip(REPORTING_PERIODS.items(), as_of_days * 2, strict=True):
            facts = since, drills, exempt, span, today
            naive = (
                fixed_results(months, first_month, *facts)
                if first_month
                else rolling_results(months, *facts)
            )
            [found] = cli.json(f"report --period {name} --as-of {today}")["offices"]
            counts = {result: found[result] for result in ("met", "missed", "open", "exempt")}
            assert +Counter(counts) == Counter(naive), (basis, name, today)
