"""Checks that the name of an office's new element can't be mistaken for anything else."""

from drilltrack.core.compliance.own_elements import name_problems
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.settings import NONE
from drilltrack.core.text import lookup_key, words
from drilltrack.readers.drill_log.headings import is_heading
from drilltrack.readers.table.reading import EXCUSED, IGNORE, NEW, NOT_HELD, Answers, Reading
from drilltrack.readers.values.elements import ElementReader
from drilltrack.service.session import Session

# These already mean something wherever an element can be typed.
_RESERVED = {lookup_key(word) for word in (NONE, IGNORE, NOT_HELD, NEW, EXCUSED, "all", "N/A")}
_GENERAL_WORDS = {"a", "an", "the", "and", "annual", "drill", "drills", "exercise", "test"}


def check_new_name(session: Session, office: str, name: str) -> None:
    """Raise if the name is taken or unusable, and warn if it is close to another element's."""
    for problem in name_problems(name):
        raise problem
    rulebook = session.rulebook.for_offices(office)
    if known := rulebook.find(name):
        raise _already_an_element(session, office, name, known)
    if listed := rulebook.find_list(name):
        raise UserError(
            f'"{name}" lists elements that already exist: {rulebook.names_of(listed)}. '
            "One drill can cover several elements, so you don't need a new one.",
            field="name",
        )
    if is_heading(name) or lookup_key(name) in _RESERVED or _GENERAL_WORDS.issuperset(words(name)):
        raise UserError(
            f'"{name}" is too general, and has another meaning in spreadsheets. '
            'Say what is drilled, as in "Active Shooter".',
            field="name",
        )
    # From now on, a sheet that has this title will credit the new element instead.
    reader = ElementReader(rulebook, Reading(Answers(), Answers()), lambda word: False)
    title = reader.find(name)
    if others := rulebook.names_of(title.elements if title else reader.guess(name)):
        session.confirm(
            f'"{name}" looks like {others}, but it is a separate element. Drills that are logged '
            f'or imported as "{name}" do not count toward {others}.'
        )


def _already_an_element(session: Session, office: str, name: str, element: str) -> UserError:
    official = session.rulebook.element(element).name
    if lookup_key(name) == lookup_key(official):
        message = f'"{official}" is already an element'
    else:
        message = f'"{name}" is already a name for the element "{official}"'
    today = session.today(office)
    if any(
        requirement.element == element and requirement.span.contains(today)
        for requirement in requirements_of(session.profile(office), session.rulebook)
    ):
        return UserError(f"{message}, and {office} tracks it.", field="name")
    track = NextStep("Track that one", Task.TRACK_ELEMENT, office=office, element=element)
    return UserError(f"{message}.", track, field="name")
