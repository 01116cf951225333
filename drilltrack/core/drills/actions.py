"""An action together with the drill that it came from."""

from typing import NamedTuple

from drilltrack.core.facts import Action, Drill, Entry


class ActionItem(NamedTuple):
    entry: Entry[Action]
    drill: Entry[Drill]
