"""An office's verdict on a span, and a region's totals."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from datetime import date, timedelta
from typing import Literal, NamedTuple, get_args

from drilltrack.core.compliance.credit import LastDrill
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.offices import Office
from drilltrack.core.people.participation import Participation, applies_to_everyone, share_done
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import DAY, Span
from drilltrack.core.reporting.reporting_periods import ReportingPeriod
from drilltrack.core.reporting.results import PeriodResult, is_at_risk, is_held_early, results_in

#: Worst first.
Verdict = Literal[
    "not-compliant", "in-progress", "partial", "compliant", "nothing-due", "without-rules"
]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
COUNTS = ("met", "missed", "open", "exempt", "at_risk")

#: While a span runs, how old an office's newest bundle may be and still speak for it.
FRESH_FOR = timedelta(days=30)


class Freshness(NamedTuple):
    """`none` is an office of which a store of several has neither a bundle nor a drill."""

    source: Literal["bundle", "here", "none"]
    #: When the bundle was written, or the latest drill was entered.
    day: date | None

    def is_stale(self, span: Span, as_of: date) -> bool:
        if self.source == "bundle" and self.day:
            return self.day < (span.end if span.end < as_of else as_of - FRESH_FOR)
        return self.source == "none"


class Evidence(NamedTuple):
    """All that a verdict asks about one office."""

    profile: Profile
    as_of: date
    requirements: Sequence[Requirement]
    last_drill: Callable[[str], LastDrill]
    participation: Callable[[Requirement, date], Participation | None]
    staff: Callable[[], Staff]
    #: For each element, the days of its open plans.
    plans: Mapping[str, Sequence[Span]]
    freshness: Freshness


class Finding(NamedTuple):
    """A period's result, with who took part."""

    of: PeriodResult
    at_risk: bool
    participation: Participation | None

    def adds_to(self, count: str) -> bool:
        return self.at_risk if count == "at_risk" else self.of.result == count


class Tally(NamedTuple):
    """What an office adds to the totals."""

    verdict: Verdict
    counts: Mapping[str, int]
    #: The elements that it is known to have missed: none, if its data is stale.
    lapses: Set[str]


class OfficeStatus(NamedTuple):
    #: With only the exemptions that bear on the span.
    profile: Profile
    span: Span
    as_of: date
    verdict: Verdict
    counts: Mapping[str, int]
    findings: Sequence[Finding]
    #: Of the elements that fall due after the span, whether each had been held by its end.
    due_later: Mapping[str, bool]
    #: The elements that the office stopped owing within the span.
    dropped: Sequence[str]
    freshness: Freshness
    #: None where no rule binds everyone.
    staff: Staff | None

    @property
    def office(self) -> Office:
        return self.profile.office

    @property
    def participation_rate(self) -> float | None:
        return share_done(each.participation for each in self.findings if each.participation)

    @property
    def is_stale(self) -> bool:
        return self.verdict != "without-rules" and self.freshness.is_stale(self.span, self.as_of)

    @property
    def lapses(self) -> set[str]:
        return set() if self.is_stale else set(self.elements("missed"))

    @property
    def late_start(self) -> date | None:
        """When tracking began, if that cuts into the span or a period that ends in it."""
        first = min((each.of.period.start for each in self.findings), default=self.span.start)
        is_rolling = self.profile.basis == "rolling"
        start = self.span.start if is_rolling else min(first, self.span.start)
        return self.profile.since if self.profile.since > start else None

    @property
    def sources(self) -> list[str]:
        results = (each.of for each in self.findings)
        return list(dict.fromkeys(r.requirement.version_on(r.period.end).source for r in results))

    @property
    def worst_first(self) -> tuple[object, ...]:
        """An office that has sent nothing follows those that are known to be behind."""
        counts, participation_rate = self.counts, self.participation_rate
        behind = -counts["missed"], -counts["at_risk"], -counts["open"]
        share = 1 if participation_rate is None else participation_rate
        return VERDICTS.index(self.verdict), self.is_stale, behind, share, self.office.id

    def elements(self, count: str) -> list[str]:
        """The element of each finding behind one of the `COUNTS`."""
        return [each.of.element for each in self.findings if each.adds_to(count)]

    def remaining(self, finding: Finding) -> list[str]:
        needed = finding.participation.remaining if finding.participation else ()
        return [m.label for m in self.staff.members if m.uid in needed] if self.staff else []


class Totals(NamedTuple):
    reporting_period: ReportingPeriod
    verdicts: Mapping[Verdict, int]
    counts: Mapping[str, int]
    #: How many offices are known to have missed each element.
    lapses: Counter[str]

    @property
    def needed(self) -> int:
        return sum(self.counts[count] for count in ("met", "missed", "open"))


class PeriodReport(NamedTuple):
    #: A region's name or an office's.
    scope: str
    rulebook: Rulebook
    #: Worst first.
    offices: Sequence[OfficeStatus]
    totals: Totals
    previous: Totals
    is_demo: bool

    @property
    def reporting_period(self) -> ReportingPeriod:
        return self.totals.reporting_period

    @property
    def as_of(self) -> date:
        return min(each.as_of for each in self.offices)

    @property
    def at_risk(self) -> list[OfficeStatus]:
        return [each for each in self.offices if each.counts["at_risk"]]

    def most_missed(self, limit: int = 8) -> list[str]:
        """In this span, and then in the one before."""
        now, before = self.totals.lapses, self.previous.lapses
        ranked = sorted(
            now | before, key=lambda e: (-now[e], -before[e], self.rulebook.position(e))
        )
        return ranked[:limit]


def judge(evidence: Evidence, span: Span) -> OfficeStatus:
    profile, as_of, required = evidence.profile, evidence.as_of, _required(evidence)
    results = results_of(evidence, span)
    findings = [Finding(r, _at_risk(evidence, r), _participation(evidence, r)) for r in results]
    held = (
        (r.element, is_held_early(span, r, evidence.last_drill(r.element), as_of)) for r in required
    )
    starts = {(r.element, r.span.start) for r in required}
    bearing = Span(min([span.start, *(result.period.end for result in results)]), span.end)
    exemptions = tuple(e for e in profile.exemptions if not e.span.overlap(bearing).is_empty)
    counts_people = any(applies_to_everyone(r, span.end) for r in required)
    return OfficeStatus(
        profile._replace(exemptions=exemptions),
        span,
        as_of,
        _verdict(evidence, span, results, (each.participation for each in findings)),
        _counts(results, sum(each.at_risk for each in findings)),
        findings,
        {element: is_held for element, is_held in held if is_held is not None},
        [
            r.element
            for r in required
            if span.start <= r.span.end < span.end and (r.element, r.span.end + DAY) not in starts
        ],
        evidence.freshness,
        evidence.staff() if counts_people or any(each.participation for each in findings) else None,
    )


def tally(evidence: Evidence, span: Span) -> Tally:
    """The verdict and counts of `judge`, asking who took part only as far as the verdict needs."""
    results = results_of(evidence, span)
    verdict = _verdict(
        evidence, span, results, (_participation(evidence, each) for each in results)
    )
    counts = _counts(results, sum(_at_risk(evidence, each) for each in results))
    known = [] if evidence.freshness.is_stale(span, evidence.as_of) else results
    return Tally(verdict, counts, {each.element for each in known if each.result == "missed"})


def totals_of(reporting_period: ReportingPeriod, offices: Sequence[Tally | OfficeStatus]) -> Totals:
    verdicts = Counter(each.verdict for each in offices)
    counts = {count: sum(each.counts[count] for each in offices) for count in COUNTS}
    lapses = Counter(element for each in offices for element in each.lapses)
    return Totals(
        reporting_period, {verdict: verdicts[verdict] for verdict in VERDICTS}, counts, lapses
    )


def results_of(evidence: Evidence, span: Span) -> list[PeriodResult]:
    return [
        result
        for each in _required(evidence)
        for result in results_in(span, each, evidence.last_drill(each.element), evidence.as_of)
    ]


def _verdict(
    evidence: Evidence,
    span: Span,
    results: Sequence[PeriodResult],
    participations: Iterable[Participation | None],
) -> Verdict:
    found = {each.result for each in results}
    if all(each.span.overlap(span).is_empty for each in _required(evidence)):
        return "without-rules"
    if "missed" in found:
        return "not-compliant"
    if "open" in found:
        return "in-progress"
    if "met" not in found:
        return "nothing-due"
    return (
        "partial"
        if any(participation and participation.remaining for participation in participations)
        else "compliant"
    )


def _required(evidence: Evidence) -> list[Requirement]:
    return [each for each in evidence.requirements if each.level == "required"]


def _at_risk(evidence: Evidence, result: PeriodResult) -> bool:
    return is_at_risk(result, evidence.plans.get(result.element, ()), evidence.as_of)


def _participation(evidence: Evidence, result: PeriodResult) -> Participation | None:
    day = result.counted_on
    is_counted = day and result.result != "exempt" and applies_to_everyone(result.requirement, day)
    return evidence.participation(result.requirement, day) if day and is_counted else None


def _counts(results: Sequence[PeriodResult], at_risk: int) -> dict[str, int]:
    found = Counter[str](each.result for each in results)
    return {count: found[count] for count in COUNTS} | {"at_risk": at_risk}
