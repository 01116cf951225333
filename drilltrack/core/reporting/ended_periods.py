"""What an office's ended periods came to, so that a change to any of them can be noticed."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.periods import DAY
from drilltrack.core.reporting.office_status import ComplianceStatus, OfficeStatus, evaluate_office
from drilltrack.core.reporting.reporting_periods import ReportingPeriod, year_containing

#: The parts of a year that a cadence is reported in, besides the whole year.
_PARTS = {"semi-annual": ("H1", "H2"), "quarterly": ("Q1", "Q2", "Q3", "Q4")}

#: Identifies a period by its year and part. A fiscal year shares its key with the calendar year
#: that it ends in, so that the two are compared when an office changes its basis.
Key = tuple[int, str]


class EndedPeriod(NamedTuple):
    """The little that is compared, since a large import keeps one for every office and year."""

    name: str
    status: ComplianceStatus
    #: Whether the office is compliant with no record of who took part.
    is_untracked: bool
    #: The result of each of an element's periods.
    results: Mapping[str, Sequence[str]]
    behind: frozenset[str]
    #: The rules that it was judged by, which have the elements' names.
    rulebook: Rulebook


#: Stands in for a period on the side of a change where the office had no status for it.
NO_STATUS = EndedPeriod("", "without-rules", False, {}, frozenset(), Rulebook(()))


class Change(NamedTuple):
    before: EndedPeriod
    after: EndedPeriod

    @property
    def changes_status(self) -> bool:
        before, after = self
        return before.status != after.status or before.is_untracked != after.is_untracked

    @property
    def changed_elements(self) -> list[str]:
        """Return the elements whose results differ."""
        before, after = self.before.results, self.after.results
        return [each for each in {**before, **after} if before.get(each) != after.get(each)]


def ended_periods(evaluator: Evaluator, first: date, last: date) -> dict[Key, EndedPeriod]:
    """Return the office's status for each period that has ended, from `first` to `last`."""
    found = {}
    for period in _reporting_periods(evaluator, max(first, evaluator.profile.since)):
        if first <= period.span.end <= min(last, evaluator.as_of - DAY):
            office = evaluate_office(evaluator, period.span)
            if office.status != "without-rules":
                found[period.year, period.part] = _summary(period.name, office, evaluator.rulebook)
    return found


def changes_between(before: dict[Key, EndedPeriod], after: dict[Key, EndedPeriod]) -> list[Change]:
    """Return the periods that differ, newest year first."""
    keys = sorted(before.keys() | after.keys(), key=lambda key: (-key[0], key[1]))
    changes = (Change(before.get(key, NO_STATUS), after.get(key, NO_STATUS)) for key in keys)
    return [
        change
        for change in changes
        if change.changes_status
        or change.changed_elements
        or change.before.behind != change.after.behind
    ]


def _reporting_periods(evaluator: Evaluator, first: date) -> Iterator[ReportingPeriod]:
    """Yield the office's years, and their halves or quarters if it has to drill that often."""
    basis = evaluator.profile.basis
    parts = {""}
    for requirement in evaluator.requirements:
        if not requirement.is_optional and not requirement.is_rolling:
            parts.update(_PARTS.get(requirement.cadence, ()))
    is_fiscal = basis == "fiscal"
    first_year, last_year = (year_containing(day, is_fiscal) for day in (first, evaluator.as_of))
    for year in range(first_year.year, last_year.year + 1):
        yield from (ReportingPeriod(year, is_fiscal, part) for part in parts)


def _summary(name: str, office: OfficeStatus, rulebook: Rulebook) -> EndedPeriod:
    results: dict[str, list[str]] = {}
    for finding in office.findings:
        results.setdefault(finding.period_result.element, []).append(finding.period_result.result)
    return EndedPeriod(
        name, office.status, office.is_compliant_untracked, results, office.behind, rulebook
    )
