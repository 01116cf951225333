"""What an office's ended periods came to, so that a change to any of them can be noticed."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from drilltrack.core.evaluator import Evaluator
from drilltrack.core.periods import DAY
from drilltrack.core.reporting.office_status import OfficeStatus, evaluate_office
from drilltrack.core.reporting.reporting_periods import ReportingPeriod, year_containing

#: The parts of a year that a cadence is reported in, besides the whole year.
_PARTS = {"semi-annual": ("H1", "H2"), "quarterly": ("Q1", "Q2", "Q3", "Q4")}

#: Identifies a period by its year and part. A fiscal year shares its key with the calendar year
#: that it ends in, so that the two are compared when an office changes its basis.
Key = tuple[int, str]


class EndedPeriod(NamedTuple):
    period: ReportingPeriod
    office: OfficeStatus


class Change(NamedTuple):
    """A period before and after a write. One side is None if it had no status then."""

    before: EndedPeriod | None
    after: EndedPeriod | None

    @property
    def changes_status(self) -> bool:
        return _status(self.before) != _status(self.after)

    @property
    def changed_elements(self) -> list[str]:
        """Return the elements whose results differ."""
        before, after = _results(self.before), _results(self.after)
        return [each for each in before | after if before.get(each) != after.get(each)]

    @property
    def changes_who_is_behind(self) -> bool:
        return _behind(self.before) != _behind(self.after)


def ended_periods(evaluator: Evaluator, first: date, last: date) -> dict[Key, EndedPeriod]:
    """Return the office's status for each period that has ended, from `first` to `last`."""
    found = {}
    for period in _reporting_periods(evaluator, max(first, evaluator.profile.since)):
        if first <= period.span.end <= min(last, evaluator.as_of - DAY):
            office = evaluate_office(evaluator, period.span)
            if office.status != "without-rules":
                found[period.year, period.part] = EndedPeriod(period, office)
    return found


def changes_between(before: dict[Key, EndedPeriod], after: dict[Key, EndedPeriod]) -> list[Change]:
    """Return the periods that differ, newest year first."""
    keys = sorted(before.keys() | after.keys(), key=lambda key: (-key[0], key[1]))
    changes = (Change(before.get(key), after.get(key)) for key in keys)
    return [
        change
        for change in changes
        if change.changes_status or change.changed_elements or change.changes_who_is_behind
    ]


def _reporting_periods(evaluator: Evaluator, first: date) -> Iterator[ReportingPeriod]:
    """Yield the office's years, and their halves or quarters if it has to drill that often."""
    basis = evaluator.profile.basis
    parts = {""}
    for requirement in evaluator.requirements:
        if requirement.level == "required" and not requirement.is_rolling:
            parts.update(_PARTS.get(requirement.cadence, ()))
    is_fiscal = basis == "fiscal"
    first_year, last_year = (year_containing(day, is_fiscal) for day in (first, evaluator.as_of))
    for year in range(first_year.year, last_year.year + 1):
        yield from (ReportingPeriod(year, is_fiscal, part) for part in parts)


def _status(ended: EndedPeriod | None) -> tuple[str, bool] | None:
    if ended is None:
        return None
    office = ended.office
    return office.status, office.status == "compliant" and office.is_untracked


def _results(ended: EndedPeriod | None) -> dict[str, list[str]]:
    results: dict[str, list[str]] = {}
    for finding in ended.office.findings if ended else ():
        results.setdefault(finding.period_result.element, []).append(finding.period_result.result)
    return results


def _behind(ended: EndedPeriod | None) -> frozenset[str]:
    return ended.office.behind if ended else frozenset()
