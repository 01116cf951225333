"""The name and id of an element that an office adds for itself. A `Tracking` record defines it."""

from collections.abc import Iterator

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Tracking
from drilltrack.core.text import words

MAX_ELEMENT_NAME = 60


def own_element_id(name: str) -> str:
    """Return the id for a name, such as "active-shooter" for "Active Shooter".

    The id depends only on the name, so separate databases agree on it. Bundles are checked against
    this function, which makes it part of the format.
    """
    return "-".join(words(name))


def name_problems(name: str) -> Iterator[UserError]:
    if len(name) > MAX_ELEMENT_NAME:
        yield UserError(
            f"That name has {len(name):,} characters. Shorten it to {MAX_ELEMENT_NAME} or fewer.",
            field="name",
        )
    elif not name.isprintable():
        yield UserError("That name has an invisible character in it. Retype it.", field="name")
    elif not any(map(str.isalpha, own_element_id(name))):
        yield UserError('Enter a name with letters in it, such as "Active Shooter".', field="name")


def definition_problems(tracking: Tracking) -> Iterator[UserError]:
    """Yield what is wrong with the element that a tracking defines, if it defines one."""
    if tracking.name is None and tracking.cadence is None:
        return
    if tracking.name is None or tracking.cadence is None:
        yield UserError("An office's own element needs both a name and a cadence.")
        return
    yield from name_problems(tracking.name)
    if tracking.element != own_element_id(tracking.name):
        yield UserError(f'The id of the element "{tracking.name}" does not match its name.')
