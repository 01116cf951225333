"""From rules to requirements: what binds one office, and from when to when."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import NamedTuple, get_args

from drilltrack.core.compliance.profile import NONE, Profile, spans_of
from drilltrack.core.compliance.rules import CitedRule, Level, Rule, Rulebook
from drilltrack.core.facts import Exemption, Tracking
from drilltrack.core.periods import DAY, FOREVER, MONTHS, Basis, Cadence, Span, span_holding

_OWN_CHOICE = CitedRule(
    Rule(elements=(), section="", cadence="annual", level="discretionary"),
    "The office's own choice",
)


class Requirement(NamedTuple):
    """A rule as it binds one office, for as long as its cadence and level stay the same."""

    office: str
    element: str
    span: Span
    versions: tuple[tuple[date, CitedRule], ...]
    basis: Basis
    exemptions: tuple[Span, ...]
    own_target: str | None

    @property
    def cadence(self) -> Cadence:
        return self.versions[0][1].rule.cadence

    @property
    def level(self) -> Level:
        return self.versions[0][1].rule.level

    def version_on(self, day: date) -> CitedRule:
        started = [cited for start, cited in self.versions if start <= day]
        return started[-1] if started else self.versions[0][1]

    def season_on(self, day: date) -> str | None:
        """The season target, as MM-DD."""
        season = self.own_target or self.version_on(day).rule.target
        return None if season == NONE or self.basis == "rolling" else season

    def exemption_on(self, day: date) -> Span | None:
        return span_holding(self.exemptions, day)


def requirements_of(profile: Profile, rulebook: Rulebook) -> list[Requirement]:
    """Every requirement that the office has had or will have, in the order of Table 1."""
    binding = tuple(
        n for n, cited in enumerate(rulebook.rules) if cited.rule.applies_to(profile.office)
    )
    inputs = _OfficeInputs(
        profile.since,
        profile.basis,
        profile.exemptions,
        profile.trackings,
        tuple(profile.family("target").items()),
    )
    office = profile.office.id
    return [Requirement(office, *each[1:]) for each in _requirements(rulebook, binding, inputs)]


class _OfficeInputs(NamedTuple):
    """What the requirements take from an office. Most of a region's offices have the same."""

    since: date
    basis: Basis
    exemptions: tuple[Exemption, ...]
    trackings: tuple[Tracking, ...]
    targets: tuple[tuple[str, str], ...]


@lru_cache(maxsize=64)
def _requirements(
    rulebook: Rulebook, binding: tuple[int, ...], inputs: _OfficeInputs
) -> list[Requirement]:
    rules: dict[str, list[CitedRule]] = {tracking.element: [] for tracking in inputs.trackings}
    for cited in (rulebook.rules[n] for n in binding):
        for element in cited.rule.elements:
            rules.setdefault(element, []).append(cited)
    return [
        requirement
        for element in rulebook.in_order(rules)
        for requirement in _for_element(inputs, element, rules[element])
    ]


def _for_element(inputs: _OfficeInputs, element: str, rules: list[CitedRule]) -> list[Requirement]:
    result: list[Requirement] = []
    for span, cited in _governing(inputs.since, rules, spans_of(inputs.trackings, element)):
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
                    "",
                    element,
                    span,
                    ((span.start, cited),),
                    inputs.basis,
                    spans_of(inputs.exemptions, element),
                    dict(inputs.targets).get(element),
                )
            )
    return result


def _governing(
    since: date, rules: list[CitedRule], tracked: tuple[Span, ...]
) -> Iterator[tuple[Span, CitedRule]]:
    """Cut time wherever a rule or a tracking starts or ends, and pick each piece's rule."""
    spans = [*(cited.rule.in_force for cited in rules), *tracked]
    cuts = {span.start for span in spans} | {s.end + DAY for s in spans if s.end != FOREVER}
    starts = sorted({since} | {cut for cut in cuts if cut > since})
    ends = [*(start - DAY for start in starts[1:]), FOREVER]
    for start, end in zip(starts, ends, strict=True):
        is_tracked = span_holding(tracked, start) is not None
        candidates = [
            cited
            for cited in rules
            if cited.rule.in_force.holds(start) and (is_tracked or not cited.rule.needs_tracking)
        ]
        if candidates or is_tracked:
            yield Span(start, end), min(candidates, key=_strictest_first, default=_OWN_CHOICE)


def _strictest_first(cited: CitedRule) -> tuple[int, int, int]:
    rule = cited.rule
    return get_args(Level).index(rule.level), MONTHS[rule.cadence], -rule.in_force.start.toordinal()


def why_none(profile: Profile, rulebook: Rulebook, day: date, element: str | None = None) -> str:
    """Why an office has no requirement on `day`: at all, or for one element."""
    office = profile.office.id
    if day < profile.since:
        return f"{office} is tracked from {profile.since}, so it has no status on {day}."
    spans = [r.span for r in requirements_of(profile, rulebook) if element in (None, r.element)]
    subject = f"{office} owes no {element} drill" if element else f"No rule binds {office}"
    if later := [span.start for span in spans if span.start > day]:
        return f"{subject} before {min(later)}."
    if spans:
        return f"{subject} after {max(span.end for span in spans)}."
    if element:
        return f"{subject}."
    return f"No rule that drilltrack holds binds {office}."
