"""One office's compliance status for a reporting period, which is called `span` here."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from datetime import date, timedelta
from typing import Literal, NamedTuple, get_args

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.results import PeriodResult, period_results
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Entry, Excusal, Exemption
from drilltrack.core.offices import Office
from drilltrack.core.people.participation import NotCounted, Participation, share_done
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import DAY, MONTHS, Span, add_months

#: The statuses are listed worst first.
ComplianceStatus = Literal[
    "not-compliant", "in-progress", "partial", "compliant", "nothing-due", "without-rules"
]
COMPLIANCE_STATUSES: tuple[ComplianceStatus, ...] = get_args(ComplianceStatus)
#: An element is `waiting` once it has been drilled, for as long as someone is behind on it.
ElementProgress = Literal["complete", "waiting", "not-drilled", "missed"]
_BEST_FIRST: tuple[ElementProgress, ...] = get_args(ElementProgress)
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


class Finding(NamedTuple):
    """The result of one requirement in one period, and who took part."""

    period_result: PeriodResult
    at_risk: bool
    #: The day on which people are judged. It is None if they are not, as before the period begins.
    counted_on: date | None
    #: None if people are not judged, or if no one on the staff list had to drill.
    participation: Participation | None

    @property
    def behind(self) -> frozenset[str]:
        return frozenset(self.participation.behind if self.participation else ())

    @property
    def progress(self) -> ElementProgress | None:
        """Return how far the element got in this period, or None if the office was exempt."""
        match self.period_result.result:
            case "met":
                return "waiting" if self.behind else "complete"
            case "open":
                return "not-drilled"
            case "missed":
                return "missed"
        return None

    def is_past_due(self, as_of: date) -> bool:
        """Return whether the time for people to drill has run out."""
        return self.counted_on is not None and self.counted_on < as_of

    def adds_to(self, count: str) -> bool:
        """Return whether this finding is included in `count`, which is one of `COUNTS`."""
        return self.at_risk if count == "at_risk" else self.period_result.result == count


class LateEntry(NamedTuple):
    """An exemption or excusal that was entered, or widened, after a period it covers had ended."""

    entry: Entry[Exemption] | Entry[Excusal]
    entered: date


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
    #: The staff list, or None if people are not judged in this reporting period.
    staff: Staff | None
    freshness: Freshness = Freshness("here", None)
    late_entries: Sequence[LateEntry] = ()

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
    def behind(self) -> frozenset[str]:
        """Return the uid of each person who is behind on anything."""
        return frozenset[str]().union(*(finding.behind for finding in self.findings))

    @property
    def element_progress(self) -> dict[str, ElementProgress]:
        """Return each required element's progress in its worst period. Exempt ones are left out."""
        worst: dict[str, ElementProgress] = {}
        for finding in self.findings:
            if progress := finding.progress:
                element = finding.period_result.element
                worst[element] = max(progress, worst.get(element, progress), key=_BEST_FIRST.index)
        return worst

    @property
    def not_counted(self) -> dict[NotCounted, int]:
        """Count the people who were left out of some element's numbers, by the first reason."""
        people: dict[str, NotCounted] = {}
        for finding in self.findings:
            if finding.participation:
                people = {**finding.participation.not_counted, **people}
        found = Counter(people.values())
        return {reason: found[reason] for reason in get_args(NotCounted) if found[reason]}

    @property
    def participation_rate(self) -> float | None:
        participations = [finding.participation for finding in self.findings if finding.counted_on]
        return share_done(filter(None, participations)) if all(participations) else None

    @property
    def is_untracked(self) -> bool:
        """Return whether everyone had to drill, but there is no way to know who did."""
        return self.staff is not None and self.participation_rate is None

    @property
    def is_compliant_untracked(self) -> bool:
        return self.status == "compliant" and self.is_untracked

    @property
    def is_behind_in_last_third(self) -> bool:
        """Return whether someone is behind in the last third of a period that is still running."""
        for finding in self.findings:
            requirement = finding.period_result.requirement
            if finding.behind and finding.counted_on == self.as_of:
                months = MONTHS["annual" if requirement.is_rolling else requirement.cadence]
                if self.as_of >= _last_third(requirement.period_of(self.as_of).end, months):
                    return True
        return False

    @property
    def is_at_risk(self) -> bool:
        return bool(self.counts["at_risk"]) or self.is_behind_in_last_third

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
        start = min(period.start for period in (self.span, *self.periods))
        return self.profile.since if self.profile.since > start else None

    @property
    def periods(self) -> set[Span]:
        """Return the periods that were judged. On the rolling basis, that is the whole span."""
        if self.profile.basis == "rolling":
            return {self.span}
        return {finding.period_result.period for finding in self.findings}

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

    def excused_by(self, excusal: Entry[Excusal]) -> str:
        """Return the name of the person that an excusal is for."""
        members = self.staff.members if self.staff else ()
        return next(member.label for member in members if excusal in member.excusals)

    def names(self, uids: Set[str]) -> list[str]:
        members = self.staff.members if self.staff else ()
        return [member.label for member in members if member.uid in uids]


def evaluate_office(
    evaluator: Evaluator, span: Span, plans: Mapping[str, Sequence[Span]] | None = None
) -> OfficeStatus:
    """Determine an office's status. `plans` has the dates of its open plans, by element."""
    profile, as_of = evaluator.profile, evaluator.as_of
    required = [each for each in evaluator.requirements if not each.is_optional]
    findings = []
    for result in evaluator.reported_results(span):
        at_risk = _is_at_risk(result, (plans or {}).get(result.element, ()), span, as_of)
        day = _counted_on(result, span, as_of)
        participation = evaluator.participation(result.requirement, day) if day else None
        findings.append(Finding(result, at_risk, day, participation))
    results = Counter[str](finding.period_result.result for finding in findings)
    results["at_risk"] = len([finding for finding in findings if finding.at_risk])
    has_rules = any(not requirement.span.overlap(span).is_empty for requirement in required)
    exemptions = [each for each in profile.exemptions if not each.span.overlap(span).is_empty]
    return OfficeStatus(
        profile=profile._replace(exemptions=tuple(exemptions)),
        span=span,
        as_of=as_of,
        status=_compliance_status(results, findings) if has_rules else "without-rules",
        counts={count: results[count] for count in COUNTS},
        findings=findings,
        due_later=_due_later(evaluator, span),
        no_longer_required=_no_longer_required(required, span),
        staff=evaluator.staff if any(finding.counted_on for finding in findings) else None,
    )


def _no_longer_required(required: Sequence[Requirement], span: Span) -> list[str]:
    """Return the elements whose requirement ended in `span`, and was not replaced the next day."""
    starts = {(requirement.element, requirement.span.start) for requirement in required}
    return [
        requirement.element
        for requirement in required
        if span.start <= requirement.span.end < span.end
        and (requirement.element, requirement.span.end + DAY) not in starts
    ]


def _compliance_status(results: Counter[str], findings: Sequence[Finding]) -> ComplianceStatus:
    if results["missed"]:
        return "not-compliant"
    if results["open"]:
        return "in-progress"
    if not results["met"]:
        return "nothing-due"
    return "partial" if any(finding.behind for finding in findings) else "compliant"


def _counted_on(result: PeriodResult, span: Span, as_of: date) -> date | None:
    """Return the day on which people are judged: the period's last, or `as_of` if earlier."""
    requirement = result.requirement
    period = span if requirement.is_rolling else result.period
    day = min(period.end, as_of)
    is_required = period.contains(day) and requirement.span.contains(day)
    return day if is_required and requirement.counts_people_on(day) else None


def _is_at_risk(result: PeriodResult, plans: Sequence[Span], span: Span, as_of: date) -> bool:
    """Return whether an open drill is unplanned, and past its target or in its last third."""
    if result.result != "open" or span.end < as_of:
        return False
    requirement, period = result.requirement, result.period
    target = requirement.target_in(period, as_of)
    is_past_target = target is not None and as_of > target
    is_last_third = as_of >= _last_third(period.end, MONTHS[requirement.cadence])
    days_left = Span(max(as_of, period.start), period.end)
    is_planned = any(not days.overlap(days_left).is_empty for days in plans)
    return (is_last_third or is_past_target) and not is_planned


def _last_third(due: date, months: int) -> date:
    """Return the first day of the last third of a period that is this many months long."""
    return add_months(due + DAY, -months // 3)


def _due_later(evaluator: Evaluator, span: Span) -> dict[str, bool]:
    """Return whether each element that is due after `span` had been held by its end."""
    day, held = min(span.end, evaluator.as_of), {}
    for requirement in evaluator.requirements:
        if requirement.is_optional or requirement.is_rolling:
            continue
        if requirement.span.contains(span.end) and requirement.period_of(span.end).end > span.end:
            last_drill = evaluator.last_drill(requirement.element)
            for result in period_results(requirement, last_drill, day, Span(span.end, span.end)):
                if result.result != "exempt":
                    held[result.element] = result.result == "met"
    return held
