"""What logging, correcting or voiding a drill led to."""

from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.facts import Action, Drill, Entry, Plan
from drilltrack.core.people.participation import Participation
from drilltrack.core.people.progress import Progress

if TYPE_CHECKING:
    pass


class Effect(NamedTuple):
    """What a drill did for one element."""

    element: str
    why_not: str | None
    #: Where the element stands today. None if the office does not owe it.
    status: RequirementStatus | None
    yet_to_drill: list[str]
    participation: Participation | None


class Receipt(NamedTuple):
    """What logging, amending or voiding a drill led to."""

    entry: Entry[Drill]
    effects: list[Effect]
    follow_ups: list[Entry[Action]]
    plan: Entry[Plan] | None
    assignments: list[Progress]
