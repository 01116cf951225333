"""Compare the evaluator with a naive one that goes day by day and shares no code with it."""

from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.results import missed, period_results
from drilltrack.core.compliance.rules import CitedRule, Rule
from drilltrack.core.compliance.status import status_of
from drilltrack.core.periods import FOREVER, Span, joined

DAY = timedelta(days=1)
MONTHS = {"annual": 12, "semi-annual": 6, "quarterly": 3}
END_OF_TIME = date(2034, 1, 1)

month_ends = st.builds(
    lambda year, month, shift: date(year, month, 1) + shift * DAY,
    st.integers(2023, 2027),
    st.sampled_from([1, 3, 4, 7, 10, 12]),
    st.integers(-2, 1),
)
days = month_ends | st.dates(date(2023, 1, 1), date(2027, 12, 31))
spans = st.tuples(days, days | st.just(FOREVER)).map(lambda ends: Span(*sorted(ends)))


def last_among(drills):
    return lambda day: max((drill for drill in drills if drill <= day), default=None)


def each_day(start):
    while start < END_OF_TIME:
        yield start
        start += DAY


def naive_fixed(months, basis, start, drills, exempt, today):
    def period(day):
        return (day.year * 12 + day.month - 1 + (3 if basis == "fiscal" else 0)) // months

    last = max(drills, default=None)
    ends = [d for d in each_day(start) if period(d + DAY) != period(d) and not exempt(d)]
    due = next((end for end in ends if last is None or period(end) > period(last)), None)
    missed_days = [end for end in ends if end < today and period(end) not in map(period, drills)]
    return due, missed_days, last is not None and period(last) == period(today)


def naive_rolling(months, start, drills, exempt, today):
    def one_cadence_after(day):
        wanted = day.year * 12 + day.month + months
        return max(
            d
            for d in (day + n * DAY for n in range(400))
            if d.year * 12 + d.month == wanted and d.day <= day.day
        )

    def due_after(last):
        due = (
            one_cadence_after(last)
            if last and one_cadence_after(last) >= start
            else one_cadence_after(start)
        )
        while due and exempt(due):
            free = next((day for day in each_day(due) if not exempt(day)), None)
            due = free + 29 * DAY if free else None
        return due

    gaps = zip([None, *drills], [*drills, today], strict=True)
    missed_days = [due for first, second in gaps if (due := due_after(first)) and due < second]
    last = max(drills, default=None)
    due = due_after(last)
    from_last = last is not None and one_cadence_after(last) >= start
    return due, missed_days, from_last and (due is None or (due - today).days > 30)


@settings(max_examples=600)
@given(
    st.sampled_from(list(MONTHS)),
    st.sampled_from(["calendar", "fiscal", "rolling"]),
    st.lists(days, min_size=3, max_size=3),
    st.lists(days, max_size=6),
    st.lists(spans, max_size=3),
)
def test_the_evaluator_agrees_with_a_naive_one(cadence, basis, three_days, drills, exemptions):
    start, since, today = sorted(three_days)
    past_drills = sorted({day for day in drills if day <= today})

    def exempt(day):
        return any(first <= day <= last for first, last in exemptions)

    if basis == "rolling":
        due, missed_days, current = naive_rolling(
            MONTHS[cadence], start, past_drills, exempt, today
        )
    else:
        due, missed_days, current = naive_fixed(
            MONTHS[cadence], basis, start, past_drills, exempt, today
        )
    conditions = {
        "exempt": exempt(today),
        "overdue": due and today > due,
        "complete": current,
        "due-soon": due and (due - today).days <= 30,
        "open": True,
    }

    rule = CitedRule(Rule(section="", elements=(), cadence=cadence, level="required"), "")
    requirement = Requirement(
        "X", "x", Span(start), ((start, rule),), basis, joined(exemptions), None
    )
    status = status_of(requirement, last_among(drills), today)
    assert (status.state, status.due) == (next(filter(conditions.get, conditions)), due)
    assert (
        missed(period_results(requirement, last_among(drills), today, Span(date.min, today)))
        == missed_days
    )
    recent = missed(period_results(requirement, last_among(drills), today, Span(since, today)))
    assert [day for day in recent if day >= since] == [day for day in missed_days if day >= since]
