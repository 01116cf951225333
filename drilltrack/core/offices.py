"""The office directory, which finds an office by any name that people use for it."""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from drilltrack.core.errors import UserError, closest, did_you_mean
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.text import lookup_key, words

OfficeKind = Literal["WFO", "RFC", "CWSU", "CENTER"]

# The first letter of a four-letter station id, by state. Everywhere else it is K, as in KDMX.
_STATION_PREFIXES = {"AK": "P", "HI": "P", "GU": "P", "PR": "T"}

#: The order in which an office's backups take over.
Tier = Literal["primary", "secondary", "tertiary"]
TIERS: tuple[Tier, ...] = get_args(Tier)


class Region(NamedTuple):
    id: str
    name: str


class Office(NamedTuple):
    id: str
    kind: OfficeKind
    region: str
    name: str
    state: str
    timezone: str
    aliases: tuple[str, ...]
    #: The office's name in a product header, if that is different from its name and state.
    masthead: str = ""

    @property
    def label(self) -> str:
        return f"{self.id} {self.name}"

    @property
    def is_center(self) -> bool:
        """Return whether this is a river or national center, which tests by half or by quarter."""
        return self.kind in ("RFC", "CENTER")

    @property
    def word_for_drill(self) -> str:
        """Return "test" for a center, which is its directive's word."""
        return "test" if self.is_center else "drill"

    def names(self) -> Iterator[str]:
        """Yield the ways that people write this office, such as "KDMX" or "WFO Des Moines IA"."""
        for name in (self.id, self.name, *self.aliases):
            for place in (name, f"{name} {self.state}"):
                yield from (place, f"{self.kind} {place}", f"{place} {self.kind}")
        yield from (self.label, f"{self.name} {self.id}")
        if len(self.id) == 3:
            prefix = _STATION_PREFIXES.get(self.state, "K")
            yield from (prefix + code for code in (self.id, *self.aliases) if len(code) == 3)


class Directory:
    """All NWS offices and regions, whether or not a database tracks them."""

    def __init__(self, offices: Iterable[Office], regions: Iterable[Region]) -> None:
        self.offices = {office.id: office for office in offices}
        self.regions = {region.id: region for region in regions}

    @cached_property
    def _by_name(self) -> dict[str, list[Office]]:
        index: dict[str, list[Office]] = {}
        for office in self.offices.values():
            for key in {lookup_key(name) for name in office.names()}:
                index.setdefault(key, []).append(office)
        return index

    def knows(self, name: str) -> bool:
        return _office_key(name) in self._by_name

    def office(self, name: str, preferred: Collection[str] = ()) -> Office:
        """Return the office with this id or name.

        If several offices share the name, prefer those in `preferred`, and then those that aren't
        CWSUs. Raise `UserError` unless that leaves exactly one.
        """
        if name.upper() in self.offices:
            return self.offices[name.upper()]
        key = _office_key(name)
        matches = self._by_name.get(key)
        if not matches:
            similar = closest(key, self._by_name)
            suggestion = self._by_name[similar][0].label if similar else None
            raise UserError(
                f'"{name}" is not a known office.' + did_you_mean(suggestion),
                NextStep("List the offices", Task.LIST_OFFICES),
            )
        matches = [office for office in matches if office.id in preferred] or matches
        matches = [office for office in matches if office.kind != "CWSU"] or matches
        if len(matches) > 1:
            candidates = " or ".join(
                f"{office.id} ({office.name}, {office.state})" for office in matches
            )
            raise UserError(f'"{name}" could be {candidates}. Use the office id.')
        return matches[0]

    def region(self, name: str) -> Region:
        key = lookup_key(name).removesuffix("region")
        for region in self.regions.values():
            if key in (region.id.lower(), lookup_key(region.name).removesuffix("region")):
                return region
        known = ", ".join(f"{region.id} ({region.name})" for region in self.regions.values())
        raise UserError(f'"{name}" is not a known region. The regions are {known}.')


def _office_key(name: str) -> str:
    return "".join(word for word in words(name) if word != "nws")
