"""An office's compliance status for a reporting period, and a region's totals."""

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

#: The statuses are listed worst first.
ComplianceStatus = Literal[
    "not-compliant", "in-progress", "partial", "compliant", "nothing-due", "without-rules"
]
COMPLIANCE_STATUSES: tuple[ComplianceStatus, ...] = get_args(ComplianceStatus)
#: What a report counts for each office. A result that is at risk also counts as open.
COUNTS = ("met", "missed", "open", "exempt", "at_risk")

#: During a reporting period, an office's data is stale once its newest bundle is older than this.
FRESH_FOR = timedelta(days=30)


class Freshness(NamedTuple):
    """Where an office's data came from, and how recent it is."""

    #: `here` means that the office's drills are entered in this database. `none` means that the
    #: database has several offices, and has neither a bundle nor a drill from this one.
    source: Literal["bundle", "here", "none"]
    #: The day that the bundle was written, or that the latest drill was entered.
    day: date | None

    def is_stale(self, span: Span, as_of: date) -> bool:
        if self.source == "bundle" and self.day:
            return self.day < (span.end if span.end < as_of else as_of - FRESH_FOR)
        return self.source == "none"


class Evidence(NamedTuple):
    """Everything needed to determine one office's compliance status."""

    profile: Profile
    as_of: date
    requirements: Sequence[Requirement]
    last_drill: Callable[[str], LastDrill]
    participation: Callable[[Requirement, date], Participation | None]
    staff: Callable[[], Staff]
    #: The date ranges of the open plans, by element.
    plans: Mapping[str, Sequence[Span]]
    freshness: Freshness


class Finding(NamedTuple):
    """The result of one requirement in one period, and who took part."""

    period_result: PeriodResult
    at_risk: bool
    participation: Participation | None

    def adds_to(self, count: str) -> bool:
        """Return whether this finding is included in `count`, which is one of `COUNTS`."""
        return self.at_risk if count == "at_risk" else self.period_result.result == count


class Tally(NamedTuple):
    """One office's contribution to the totals."""

    status: ComplianceStatus
    counts: Mapping[str, int]
    #: The elements that the office is known to have missed. It is empty if the data is stale.
    known_missed: Set[str]


class OfficeStatus(NamedTuple):
    """One office's compliance status for a reporting period, and the findings behind it."""

    #: The profile keeps only the exemptions that affect this reporting period.
    profile: Profile
    span: Span
    as_of: date
    status: ComplianceStatus
    counts: Mapping[str, int]
    findings: Sequence[Finding]
    #: For each element that is due after the reporting period, whether it was held by the end.
    due_later: Mapping[str, bool]
    #: The elements that stopped being required during the reporting period.
    no_longer_required: Sequence[str]
    freshness: Freshness
    #: The staff list, or None if no rule requires everyone to drill.
    staff: Staff | None

    @property
    def office(self) -> Office:
        return self.profile.office

    @property
    def id(self) -> str:
        return self.office.id

    @property
    def name(self) -> str:
        return self.office.name

    @property
    def label(self) -> str:
        return self.office.label

    @property
    def participation_rate(self) -> float | None:
        return share_done(
            finding.participation for finding in self.findings if finding.participation
        )

    @property
    def is_stale(self) -> bool:
        return self.status != "without-rules" and self.freshness.is_stale(self.span, self.as_of)

    @property
    def known_missed(self) -> set[str]:
        """Return the missed elements, or an empty set if the data is too stale to be sure."""
        return set() if self.is_stale else set(self.elements("missed"))

    @property
    def held_so_far(self) -> int:
        """Count the elements in `due_later` that have already been held."""
        return list(self.due_later.values()).count(True)

    @property
    def late_start(self) -> date | None:
        """Return the day that tracking began, if the report is incomplete because of it.

        That is so if it began after the start of the reporting period, or after the start of a
        requirement's period that ends in it.
        """
        starts = (finding.period_result.period.start for finding in self.findings)
        first = min(starts, default=self.span.start)
        is_rolling = self.profile.basis == "rolling"
        start = self.span.start if is_rolling else min(first, self.span.start)
        return self.profile.since if self.profile.since > start else None

    @property
    def sources(self) -> list[str]:
        """Return the citations of the rules behind the findings, without duplicates."""
        results = (finding.period_result for finding in self.findings)
        versions = (result.requirement.version_on(result.period.end) for result in results)
        return list(dict.fromkeys(version.source for version in versions))

    @property
    def worst_first(self) -> tuple[object, ...]:
        """Return a sort key. Within a status, stale offices follow those known to be behind."""
        counts, participation_rate = self.counts, self.participation_rate
        behind = -counts["missed"], -counts["at_risk"], -counts["open"]
        share = 1 if participation_rate is None else participation_rate
        return COMPLIANCE_STATUSES.index(self.status), self.is_stale, behind, share, self.office.id

    def elements(self, count: str) -> list[str]:
        """Return the element of each finding in `count`, which is one of `COUNTS`."""
        return [
            finding.period_result.element for finding in self.findings if finding.adds_to(count)
        ]

    def remaining(self, finding: Finding) -> list[str]:
        """Return the names of the people who still needed the finding's drill."""
        uids = finding.participation.remaining if finding.participation else ()
        members = self.staff.members if self.staff else ()
        return [member.label for member in members if member.uid in uids]


class Totals(NamedTuple):
    reporting_period: ReportingPeriod
    #: How many offices have each status.
    statuses: Mapping[ComplianceStatus, int]
    counts: Mapping[str, int]
    #: How many offices are known to have missed each element.
    offices_that_missed: Counter[str]

    @property
    def required_drills(self) -> int:
        """Count the drills that were due, leaving out the exempt ones."""
        return sum(self.counts[count] for count in ("met", "missed", "open"))


class PeriodReport(NamedTuple):
    #: The name of the region or office that the report covers.
    scope: str
    rulebook: Rulebook
    #: The offices are sorted worst first.
    offices: Sequence[OfficeStatus]
    totals: Totals
    previous: Totals
    is_demo: bool

    @property
    def reporting_period(self) -> ReportingPeriod:
        return self.totals.reporting_period

    @property
    def as_of(self) -> date:
        return min(office.as_of for office in self.offices)

    @property
    def with_rules(self) -> list[OfficeStatus]:
        return [office for office in self.offices if office.status != "without-rules"]

    @property
    def without_rules(self) -> list[OfficeStatus]:
        return [office for office in self.offices if office.status == "without-rules"]

    @property
    def at_risk(self) -> list[OfficeStatus]:
        return [office for office in self.offices if office.counts["at_risk"]]

    def most_missed(self, limit: int = 8) -> list[str]:
        """Return the elements that the most offices missed. The previous period breaks ties."""
        now, before = self.totals.offices_that_missed, self.previous.offices_that_missed
        ranked = sorted(
            now | before,
            key=lambda element: (-now[element], -before[element], self.rulebook.position(element)),
        )
        return ranked[:limit]


def evaluate_office(evidence: Evidence, span: Span) -> OfficeStatus:
    """Determine an office's compliance status for the reporting period `span`."""
    profile, as_of, required = evidence.profile, evidence.as_of, _required(evidence)
    results = results_of(evidence, span)
    findings = [
        Finding(result, _is_at_risk(evidence, result), _participation(evidence, result))
        for result in results
    ]
    held_early = (
        (
            requirement.element,
            is_held_early(span, requirement, evidence.last_drill(requirement.element), as_of),
        )
        for requirement in required
    )
    starts = {(requirement.element, requirement.span.start) for requirement in required}
    relevant_days = Span(min([span.start, *(result.period.end for result in results)]), span.end)
    exemptions = tuple(
        exemption
        for exemption in profile.exemptions
        if not exemption.span.overlap(relevant_days).is_empty
    )
    counts_people = any(applies_to_everyone(requirement, span.end) for requirement in required)
    return OfficeStatus(
        profile=profile._replace(exemptions=exemptions),
        span=span,
        as_of=as_of,
        status=_compliance_status(
            evidence, span, results, (finding.participation for finding in findings)
        ),
        counts=_counts(results, sum(finding.at_risk for finding in findings)),
        findings=findings,
        due_later={element: is_held for element, is_held in held_early if is_held is not None},
        # A requirement that another one replaces the next day is still required.
        no_longer_required=[
            requirement.element
            for requirement in required
            if span.start <= requirement.span.end < span.end
            and (requirement.element, requirement.span.end + DAY) not in starts
        ],
        freshness=evidence.freshness,
        staff=evidence.staff()
        if counts_people or any(finding.participation for finding in findings)
        else None,
    )


def tally(evidence: Evidence, span: Span) -> Tally:
    """Return the same status and counts as `evaluate_office`, with less work.

    It looks up who took part only if the status depends on that.
    """
    results = results_of(evidence, span)
    participations = (_participation(evidence, result) for result in results)
    status = _compliance_status(evidence, span, results, participations)
    counts = _counts(results, sum(_is_at_risk(evidence, result) for result in results))
    known = [] if evidence.freshness.is_stale(span, evidence.as_of) else results
    return Tally(status, counts, {result.element for result in known if result.result == "missed"})


def totals_of(reporting_period: ReportingPeriod, offices: Sequence[Tally | OfficeStatus]) -> Totals:
    statuses = Counter(office.status for office in offices)
    counts = {count: sum(office.counts[count] for office in offices) for count in COUNTS}
    missed = Counter(element for office in offices for element in office.known_missed)
    return Totals(
        reporting_period,
        {status: statuses[status] for status in COMPLIANCE_STATUSES},
        counts,
        missed,
    )


def results_of(evidence: Evidence, span: Span) -> list[PeriodResult]:
    """Return the results of all of an office's required elements in a reporting period."""
    return [
        result
        for requirement in _required(evidence)
        for result in results_in(
            span, requirement, evidence.last_drill(requirement.element), evidence.as_of
        )
    ]


def _compliance_status(
    evidence: Evidence,
    span: Span,
    results: Sequence[PeriodResult],
    participations: Iterable[Participation | None],
) -> ComplianceStatus:
    found = {result.result for result in results}
    if all(requirement.span.overlap(span).is_empty for requirement in _required(evidence)):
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
    return [requirement for requirement in evidence.requirements if requirement.level == "required"]


def _is_at_risk(evidence: Evidence, result: PeriodResult) -> bool:
    return is_at_risk(result, evidence.plans.get(result.element, ()), evidence.as_of)


def _participation(evidence: Evidence, result: PeriodResult) -> Participation | None:
    day = result.counted_on
    is_counted = day and result.result != "exempt" and applies_to_everyone(result.requirement, day)
    return evidence.participation(result.requirement, day) if day and is_counted else None


def _counts(results: Sequence[PeriodResult], at_risk: int) -> dict[str, int]:
    found = Counter[str](result.result for result in results)
    return {count: found[count] for count in COUNTS} | {"at_risk": at_risk}
