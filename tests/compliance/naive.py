"""docs/rules.md for one element, worked out a day at a time. It shares no code with the program."""

from calendar import monthrange
from dataclasses import dataclass, field
from datetime import date, timedelta

DAY = timedelta(days=1)
NO_END = date(2030, 12, 31)


def each_day(first, last):
    return [first + n * DAY for n in range((last - first).days + 1)]


def months_after(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


@dataclass
class Person:
    """The days on which they are on the list, need not drill, and are excused, and their drills."""

    listed: set = field(default_factory=set)
    optional: set = field(default_factory=set)
    excused: set = field(default_factory=set)
    drilled: set = field(default_factory=set)

    def must_drill(self, day):
        return day in self.listed and day not in self.optional

    def is_asked(self, day):
        return self.must_drill(day) and day not in self.excused


@dataclass
class People:
    done: set
    needs: set
    behind: set
    is_held: bool

    @property
    def expected(self):
        return len(self.done) + len(self.behind if self.is_held else self.needs)


@dataclass
class Rule:
    """A cadence in months, and the days on which it is in force."""

    months: int
    first: date
    last: date


@dataclass
class Office:
    basis: str
    rules: list
    drills: set
    exempt: set
    staff: dict

    def rule_on(self, day):
        return next((rule for rule in self.rules if rule.first <= day <= rule.last), None)

    def period(self, rule, day):
        """The days of the calendar or fiscal period that has `day`."""
        shift = 10 if self.basis == "fiscal" else 1

        def number(day):
            return (day.year * 12 + day.month - shift) // rule.months

        first = last = day
        while number(first - DAY) == number(day):
            first -= DAY
        while number(last + DAY) == number(day):
            last += DAY
        return first, last

    def people(self, rule, day):
        if self.basis == "rolling":
            first, last = months_after(day, -rule.months), day
        else:
            first, last = self.period(rule, day)
        required = {name: each for name, each in self.staff.items() if each.must_drill(day)}
        if not required or last in self.exempt:
            return None
        held = sorted(drill for drill in self.drills if first <= drill <= day)
        done = {name for name, each in required.items() if each.drilled & set(held)}
        needs = {name for name, each in required.items() if each.is_asked(day)} - done
        if day in self.exempt:
            needs = set()
        days = each_day(held[0], last) if held else []
        chances = {name: sum(map(each.is_asked, days)) for name, each in required.items()}
        behind = {name for name, n in chances.items() if held and (n >= 60 or 2 * n >= len(days))}
        return People(done, needs, behind - done, bool(held))

    def last_drill(self, rule, day):
        return max((drill for drill in self.drills if drill <= min(day, rule.last)), default=None)

    def covered_until(self, rule, day):
        """When the last rolling drill runs out, or None if none lasted until the rule began."""
        last = self.last_drill(rule, day)
        until = months_after(last, rule.months) if last else None
        return until if until and until >= rule.first else None

    def due(self, rule, day):
        """The due date as it stands at the end of `day`."""
        if self.basis == "rolling":
            due = self.covered_until(rule, day) or months_after(rule.first, rule.months)
            return max(self.exempt) + 30 * DAY if due in self.exempt else due
        last = self.last_drill(rule, day)
        due = self.period(rule, rule.first)[1]
        while due in self.exempt or (last and self.period(rule, due)[0] <= last):
            due = self.period(rule, due + DAY)[1]
        return due

    def missed(self, rule, today):
        """Each due date that passed with no drill on or before it."""
        days = each_day(rule.first, min(rule.last, today - DAY))
        if self.basis == "rolling":
            return [day for day in days if self.due(rule, day) == day]
        ends = [day for day in days if (day + DAY).day == 1 and self.period(rule, day)[1] == day]
        return [end for end in ends if self.fixed_result(rule, end, today) == "missed"]

    def state(self, today):
        rule = self.rule_on(today)
        due, last = self.due(rule, today), self.last_drill(rule, today)
        if today in self.exempt:
            return "exempt"
        if today > due:
            return "overdue"
        if self.basis == "rolling":
            is_complete = self.covered_until(rule, today) and (due - today).days > 30
        else:
            is_complete = last and last >= self.period(rule, today)[0]
        if is_complete:
            return "complete"
        return "due-soon" if (due - today).days <= 30 else "open"

    def fixed_result(self, rule, end, today):
        last = self.last_drill(rule, min(end, today))
        if last and last >= self.period(rule, end)[0]:
            return "met"
        if end > rule.last:
            return None
        if end in self.exempt:
            return "exempt"
        return "missed" if end < today else "open"

    def rolling_result(self, rule, start, end, today):
        def is_overdue(day):
            return day not in self.exempt and day > self.due(rule, day)

        if rule.first > end or rule.last < start:
            return None
        later_days = each_day(max(start + DAY, rule.first), min(end, today, rule.last))
        missed_in_it = any(start <= due <= end for due in self.missed(rule, today))
        if missed_in_it or any(map(is_overdue, later_days)):
            return "missed"
        day = min(end, today, rule.last)
        due, covered_until = self.due(rule, day), self.covered_until(rule, day)
        if due <= min(end, rule.last) and (today <= due or (today <= start and is_overdue(today))):
            return "open"
        if day in self.exempt:
            return "exempt"
        if not covered_until:
            return "open" if due <= rule.last else None
        return "met" if covered_until >= day else None

    def results(self, start, end, today):
        """Yield each result in a reporting period, with where people stood if they are judged."""
        for rule in self.rules:
            if self.basis == "rolling":
                found = [(self.rolling_result(rule, start, end, today), (start, end))]
            else:
                periods = {self.period(rule, day) for day in each_day(start, end) if day.day == 1}
                found = [
                    (self.fixed_result(rule, last, today), (first, last))
                    for first, last in sorted(periods)
                    if rule.first <= last <= end and first <= rule.last
                ]
            for result, (first, last) in found:
                day = min(last, today)
                is_judged = max(first, rule.first) <= day <= rule.last
                if result:
                    yield result, self.people(rule, day) if is_judged else None

    def status(self, start, end, today):
        results = list(self.results(start, end, today))
        words = [result for result, _ in results]
        if all(rule.first > end or rule.last < start for rule in self.rules):
            return "without-rules"
        if "missed" in words:
            return "not-compliant"
        if "open" in words:
            return "in-progress"
        if "met" not in words:
            return "nothing-due"
        return "partial" if any(people and people.behind for _, people in results) else "compliant"
