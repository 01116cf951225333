"""An action together with the drill that it came from."""

from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.facts import Action, Drill, Entry

if TYPE_CHECKING:
    pass


class ActionItem(NamedTuple):
    entry: Entry[Action]
    drill: Entry[Drill]
