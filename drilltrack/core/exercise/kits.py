"""Everything that goes on the printed page for one drill."""

from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.facts import Cue, Entry, Plan
from drilltrack.core.offices import Office

if TYPE_CHECKING:
    from drilltrack.core.exercise.lessons import Lessons
    from drilltrack.core.exercise.procedures import Guide


class Kit(NamedTuple):
    rulebook: Rulebook
    office: Office
    day: date | None
    plan: Entry[Plan] | None
    #: Each element, with a description of the rule that requires it.
    rules: list[tuple[Element, str]]
    partner: str | None
    partner_note: str
    #: The header line that the partner puts on the products that it issues for this office.
    issued_by: str | None
    #: Each guide, with its blanks filled in, and its citation.
    sections: list[tuple["Guide", str]]
    #: A contact without a number is printed with a line to write it on.
    contacts: list[tuple[str, str]]
    #: The offices to list in a call-back table.
    call_back: list[str]
    cues: list[Entry[Cue]]
    #: The names for the sign-in sheet, and whether each person still needs one of the elements.
    people: list[tuple[str, bool]]
    lessons: "Lessons"
    #: When each readiness item was last confirmed, keyed by its text in `sections`.
    confirmed: dict[str, date]
    is_demo: bool
