"""Requirements: which rules apply to one office, over which dates, and in which periods."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple, get_args

from drilltrack.core.compliance.profile import Profile, spans_of
from drilltrack.core.compliance.rules import CitedRule, Level, Rule, Rulebook
from drilltrack.core.facts import Exemption, Tracking
from drilltrack.core.periods import (
    DAY,
    FOREVER,
    MONTHS,
    Basis,
    Cadence,
    Span,
    add_months,
    month_day_in,
    period_of,
    span_containing,
)
from drilltrack.core.settings import NONE

GRACE_AFTER_EXEMPTION = timedelta(days=30)


class Requirement(NamedTuple):
    """One element that one office drills, for as long as its cadence and level stay the same."""

    office: str
    element: str
    span: Span
    #: Each rule that governs part of `span`, with the day it takes over, oldest first.
    versions: tuple[tuple[date, CitedRule], ...]
    basis: Basis
    exemptions: tuple[Span, ...]
    #: The office's own season target, which overrides the rule's.
    own_target: str | None

    @property
    def cadence(self) -> Cadence:
        return self.versions[0][1].rule.cadence

    @property
    def level(self) -> Level:
        return self.versions[0][1].rule.level

    @property
    def is_optional(self) -> bool:
        return self.level != "required"

    @property
    def is_rolling(self) -> bool:
        return self.basis == "rolling"

    def version_on(self, day: date) -> CitedRule:
        """Return the rule that governs `day`, or the first rule if `day` is before the start."""
        started = [cited for start, cited in self.versions if start <= day]
        return started[-1] if started else self.versions[0][1]

    def season_on(self, day: date) -> str | None:
        """Return the season target as MM-DD, or None if there is none."""
        season = self.own_target or self.version_on(day).rule.target
        return None if season == NONE or self.is_rolling else season

    def target_in(self, period: Span, as_of: date) -> date | None:
        """Return the season target in `period`, unless it falls before the requirement starts."""
        season = self.season_on(as_of)
        target = month_day_in(period, season) if season else None
        return target if target and target >= self.span.start else None

    def exemption_on(self, day: date) -> Span | None:
        return span_containing(self.exemptions, day) if self.exemptions else None

    def period_of(self, day: date) -> Span:
        """Return the period that contains `day`.

        Rolling periods depend on the drills, so there the calendar year stands in for them.
        """
        return period_of(day, "annual" if self.is_rolling else self.cadence, self.basis)

    def periods(self, within: Span) -> Iterator[Span]:
        """Yield each period that has a day of `within` and a day of the requirement."""
        period = self.period_of(max(within.start, self.span.start))
        while period.start <= min(within.end, self.span.end):
            yield period
            period = self.period_of(period.end + DAY)

    def is_required_in(self, period: Span) -> bool:
        """Return False if the period ends during an exemption, or after the requirement does."""
        return period.end <= self.span.end and not self.exemption_on(period.end)

    def counting_window(self, day: date) -> Span:
        """Return the dates on which a drill makes a person current on `day`."""
        if self.is_rolling:
            return Span(add_months(day, -MONTHS[self.cadence]), day)
        return Span(self.period_of(day).start, day)

    def cadence_ending(self, day: date) -> Span:
        """Return the 12, 6 or 3 months that end on `day`."""
        return Span(add_months(day, -MONTHS[self.cadence]) + DAY, day)

    def expiry(self, drilled: date) -> date:
        """Return the last day that a drill is good for on the rolling basis."""
        return add_months(drilled, MONTHS[self.cadence])

    def carries_over(self, drilled: date) -> bool:
        """Return whether a drill had not yet expired when a rolling requirement started."""
        return self.expiry(drilled) >= self.span.start

    def due_after(self, last: date | None) -> date | None:
        """Return when the drill after `last` is due, or None under an exemption with no end."""
        start = self.span.start
        if self.is_rolling:
            due = self.expiry(last if last and self.carries_over(last) else start)
        else:
            earliest = max(start, self.period_of(last).end + DAY) if last else start
            due = self.period_of(earliest).end
        while exemption := self.exemption_on(due):
            if exemption.end == FOREVER:
                return None
            if self.is_rolling:
                due = exemption.end + GRACE_AFTER_EXEMPTION
            else:
                due = self.period_of(exemption.end + DAY).end
        return due

    def applies_to_everyone(self, day: date) -> bool:
        """Return whether the rule requires each person to drill, and not just the office."""
        return not self.is_optional and self.version_on(day).rule.everyone

    def counts_people_on(self, day: date) -> bool:
        """Return whether people are judged on `day`. They aren't if the whole period is exempt."""
        last_day = day if self.is_rolling else self.period_of(day).end
        return self.applies_to_everyone(day) and not self.exemption_on(last_day)


def requirements_of(profile: Profile, rulebook: Rulebook) -> list[Requirement]:
    """Return the office's past, current and future requirements, in the order of Table 1."""
    rule_indexes = tuple(
        index for index, cited in enumerate(rulebook.rules) if cited.rule.applies_to(profile.office)
    )
    inputs = _OfficeInputs(
        profile.since,
        profile.basis,
        profile.exemptions,
        profile.trackings,
        tuple(profile.family("target").items()),
    )
    office = profile.office.id
    shared = _shared_requirements(rulebook, rule_indexes, inputs)
    # This fills in `office`, the first field, and is faster than `_replace`.
    return [Requirement(office, *requirement[1:]) for requirement in shared]


class _OfficeInputs(NamedTuple):
    """The settings that requirements depend on. Most offices in a region have the same ones."""

    since: date
    basis: Basis
    exemptions: tuple[Exemption, ...]
    trackings: tuple[Tracking, ...]
    targets: tuple[tuple[str, str], ...]


@lru_cache(maxsize=64)
def _shared_requirements(
    rulebook: Rulebook, rule_indexes: tuple[int, ...], inputs: _OfficeInputs
) -> list[Requirement]:
    """Return requirements with a blank `office`, so that similar offices share a cached result."""
    rules: dict[str, list[CitedRule]] = {tracking.element: [] for tracking in inputs.trackings}
    for cited in (rulebook.rules[index] for index in rule_indexes):
        for element in cited.rule.elements:
            rules.setdefault(element, []).append(cited)
    return [
        requirement
        for element in rulebook.in_order(rules)
        for requirement in _element_requirements(inputs, element, rules[element])
    ]


def _element_requirements(
    inputs: _OfficeInputs, element: str, rules: list[CitedRule]
) -> list[Requirement]:
    """Return an element's requirements. A gap or a new cadence or level starts another one."""
    result: list[Requirement] = []
    trackings = [tracking for tracking in inputs.trackings if tracking.element == element]
    for span, cited in _governing_rules(inputs.since, rules, trackings):
        previous = result[-1] if result else None
        if (
            previous
            and previous.span.end + DAY == span.start
            and (previous.cadence, previous.level) == (cited.rule.cadence, cited.rule.level)
        ):
            result[-1] = previous._replace(
                span=Span(previous.span.start, span.end),
                versions=(*previous.versions, (span.start, cited)),
            )
        else:
            result.append(
                Requirement(
                    office="",
                    element=element,
                    span=span,
                    versions=((span.start, cited),),
                    basis=inputs.basis,
                    exemptions=spans_of(inputs.exemptions, element),
                    own_target=dict(inputs.targets).get(element),
                )
            )
    return result


def _governing_rules(
    since: date, rules: list[CitedRule], trackings: list[Tracking]
) -> Iterator[tuple[Span, CitedRule]]:
    """Yield each date range in which the element applies, with the strictest rule for it."""
    spans = [*(cited.rule.in_force for cited in rules), *(each.span for each in trackings)]
    for start, end in _split_at_boundaries(since, spans):
        choices = [_own_choice(each) for each in trackings if each.span.contains(start)]
        candidates = [
            cited
            for cited in rules
            if cited.rule.in_force.contains(start) and (choices or not cited.rule.needs_tracking)
        ]
        # The office's own cadence applies only where no pack has a rule.
        if candidates or choices:
            yield Span(start, end), min(candidates or choices, key=_strictest_first)


def _own_choice(tracking: Tracking) -> CitedRule:
    """Return the rule for an element that an office tracks although no rule pack asks for it."""
    cadence = tracking.cadence or "annual"
    rule = Rule(elements=(), section="", cadence=cadence, level="discretionary")
    return CitedRule(rule, "The office's own choice")


def _split_at_boundaries(since: date, spans: list[Span]) -> Iterator[tuple[date, date]]:
    """Split the time from `since` onward wherever one of the spans starts or ends."""
    cuts = {span.start for span in spans}
    cuts |= {span.end + DAY for span in spans if span.end != FOREVER}
    starts = sorted({since} | {cut for cut in cuts if cut > since})
    ends = [*(start - DAY for start in starts[1:]), FOREVER]
    return zip(starts, ends, strict=True)


def _strictest_first(cited: CitedRule) -> tuple[int, int, int]:
    """Sort by the stricter level, then the shorter cadence, and then the newer rule."""
    rule = cited.rule
    return get_args(Level).index(rule.level), MONTHS[rule.cadence], -rule.in_force.start.toordinal()


def why_no_requirement(
    profile: Profile, rulebook: Rulebook, day: date, element: str | None = None
) -> str:
    """Explain why an office has no requirement on `day`, either for `element` or at all."""
    office = profile.office.id
    if day < profile.since:
        return f"{office} is tracked from {profile.since}, so it has no status on {day}."
    spans = [
        requirement.span
        for requirement in requirements_of(profile, rulebook)
        if element is None or requirement.element == element
    ]
    subject = f"{office} needs no {element} drill" if element else f"No rule applies to {office}"
    if later := [span.start for span in spans if span.start > day]:
        return f"{subject} before {min(later)}."
    if spans:
        return f"{subject} after {max(span.end for span in spans)}."
    if element:
        return f"{subject}."
    return f"drilltrack has no rules that apply to {office}."
