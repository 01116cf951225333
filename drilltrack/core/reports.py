"""The results that services hand to the terminal, the pages and the writers."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.compliance import Outcome, Rates, Standing, missed, rates
from drilltrack.core.credit import covers
from drilltrack.core.facts import Action, Cue, Drill, Entry, Plan
from drilltrack.core.offices import Office
from drilltrack.core.participation import Attendance
from drilltrack.core.periods import add_months
from drilltrack.core.profile import Profile
from drilltrack.core.rules import Element, Rulebook

if TYPE_CHECKING:
    from drilltrack.core.procedures import Guide, Tier


class OfficeReport(NamedTuple):
    profile: Profile
    as_of: date
    standings: list[Standing]
    #: Why there are no standings, when there are none.
    without_rules: str | None
    # The rest is filled in only as deep as the report was asked to go.
    outcomes: Sequence[Outcome] = ()
    plans: Sequence[Entry[Plan]] = ()
    attendance: Sequence[Attendance] = ()

    @property
    def office(self) -> Office:
        return self.profile.office

    @property
    def rates(self) -> Rates:
        return rates(self.standings)

    @property
    def recently_missed(self) -> int:
        """Required periods missed in the past twelve months."""
        required = (o for o in self.outcomes if o.requirement.level == "required")
        return sum(end >= add_months(self.as_of, -12) for end in missed(required))

    @property
    def by_urgency(self) -> list[Standing]:
        return sorted(self.standings, key=lambda standing: standing.urgency)

    def standing(self, element: str) -> Standing | None:
        return next((each for each in self.standings if each.element == element), None)

    def planned(self, element: Element) -> date | None:
        ahead = (entry.fact for entry in self.plans if entry.fact.date >= self.as_of)
        return min((plan.date for plan in ahead if covers(plan, element)), default=None)

    def yet_to_drill(self, element: str) -> list[str]:
        return [r.person for r in self.attendance if r.element == element and r.state == "owed"]

    def after_season(self, standing: Standing) -> bool:
        """Whether the element was completed, this period, only after its target."""
        return any(
            outcome.after_season and outcome.period.holds(self.as_of)
            for outcome in self.outcomes
            if outcome.requirement == standing.requirement
        )


class Effect(NamedTuple):
    """What a drill did for one element."""

    element: str
    why_not: str | None
    #: Where the element stands today. None if the office does not owe it.
    standing: Standing | None
    yet_to_drill: list[str]


class Receipt(NamedTuple):
    """What logging, amending or voiding a drill led to."""

    entry: Entry[Drill]
    effects: list[Effect]
    follow_ups: list[Entry[Action]]
    plan: Entry[Plan] | None


class ActionItem(NamedTuple):
    entry: Entry[Action]
    drill: Entry[Drill]


class Pairing(NamedTuple):
    office: str
    partner: str
    tier: "Tier"
    last_exercised: date | None


class RegionReport(NamedTuple):
    """Everything in the compliance workbook."""

    rulebook: Rulebook
    offices: list[OfficeReport]
    drills: list[Entry[Drill]]
    actions: list[ActionItem]
    pairings: list[Pairing]
    #: The date of the newest bundle from each office that sends them.
    freshness: dict[str, date]
    is_demo: bool


class Kit(NamedTuple):
    office: Office
    day: date | None
    plan: Entry[Plan] | None
    #: Each element with a sentence on the rule for it.
    rules: list[tuple[Element, str]]
    partner: str | None
    partner_note: str
    issued_by: str | None
    #: Each guide, with its blanks filled in, and its citation.
    sections: list[tuple["Guide", str]]
    #: A contact without a number is printed with a line to write it on.
    contacts: list[tuple[str, str]]
    call_back: list[str]
    cues: list[Entry[Cue]]
    #: Who is on the roster, and whether each still owes one of the elements.
    people: list[tuple[str, bool]]
    is_demo: bool
