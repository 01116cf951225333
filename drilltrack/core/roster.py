"""Matching the names on a record to the people on an office's roster."""

from collections.abc import Iterable

from drilltrack.core.errors import closest
from drilltrack.core.facts import Person
from drilltrack.core.names import distinct, name_key, read_names
from drilltrack.core.text import some, words


class Roster:
    """Everyone who is or was at an office, under every name they have had."""

    def __init__(self, people: Iterable[Person]) -> None:
        self._spelling = {key: person.name for person in people for key in person.keys}

    def __bool__(self) -> bool:
        return bool(self._spelling)

    def __contains__(self, name: str) -> bool:
        return name_key(name) in self._spelling

    def spell(self, name: str) -> str:
        """The roster's spelling of a name; a guest's stays as it is."""
        return self._spelling.get(name_key(name), name)

    def read(self, text: str) -> tuple[str, ...]:
        return distinct(map(self.spell, read_names(text, self._spelling)))

    def near_miss(self, name: str) -> str | None:
        """Who a name that is not on the roster might be. Only ever a suggestion."""
        parts = words(name)
        for key, spelling in self._spelling.items():
            # "Park", "L. Park", "Park Lee" and "Ana Munoz"
            if parts and all(any(w.startswith(part) for w in words(key)) for part in parts):
                return spelling
        near = closest(name_key(name), self._spelling, likeness=0.8)
        return self._spelling[near] if near else None

    def about_guests(self, office: str, names: Iterable[str]) -> list[str]:
        """A warning for each name that may be a misspelling, and one for the other guests."""
        if not self:
            return []
        guests = {name: self.near_miss(name) for name in distinct(names) if name not in self}
        warnings = [
            f'"{name}" is not on {office}\'s roster, so is kept as a guest. Did you mean "{near}"?'
            for name, near in guests.items()
            if near
        ]
        if others := [name for name, near in guests.items() if not near]:
            warnings.append(f"Kept as guests of {office}: {some(others)}.")
        return warnings
