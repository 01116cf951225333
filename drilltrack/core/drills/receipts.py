"""What logging, correcting or voiding a drill led to."""

from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.facts import Action, Drill, Entry, Plan
from drilltrack.core.people.participation import Participation
from drilltrack.core.people.progress import Progress


class Effect(NamedTuple):
    """What a drill did for one element."""

    element: str
    #: Why the drill does not count for it. None if it does.
    why_not: str | None
    #: The element's status today. None if the office does not need to drill it.
    status: RequirementStatus | None
    yet_to_drill: list[str]
    participation: Participation | None


class Receipt(NamedTuple):
    """What logging, amending or voiding a drill led to."""

    entry: Entry[Drill]
    effects: list[Effect]
    follow_ups: list[Entry[Action]]
    #: The plan that the drill closed or reopened.
    plan: Entry[Plan] | None
    assignments: list[Progress]
    rulebook: Rulebook
