"""Looks up people during an import, without reading the whole staff list again for each row."""

from bisect import bisect, insort
from collections.abc import Callable, Iterable
from functools import cached_property

from drilltrack.core.facts import Entry, Person
from drilltrack.core.names import name_key
from drilltrack.core.people.staff import Staff
from drilltrack.core.text import words
from drilltrack.service.session import Session

#: Similar names are close together in one of these orders: by their start, by their end, and by
#: their words in any order.
_ORDERS: tuple[Callable[[list[str]], str], ...] = (
    " ".join,
    lambda name_words: " ".join(name_words)[::-1],
    lambda name_words: " ".join(sorted(name_words)),
)
#: How many names on each side of a new one, in each order, are compared with it.
_NEIGHBORS = 3


class StaffIndex:
    """One office's staff by name. Tell it about each tenure that is added."""

    def __init__(self, session: Session, office: str) -> None:
        self._journal, self._office = session.journal, office
        self._aliases = session.journal.aliases(Person, [office])
        #: The record keys of the tenures that each name or email address could refer to.
        self._records: dict[str, set[int]] = {}
        self._sorted: list[list[tuple[str, int]]] = [[] for _ in _ORDERS]
        for member in session.staff(office).members:
            for tenure in member.tenures:
                self.add(tenure, [*member.keys, name_key(member.label)])

    def add(self, tenure: Entry[Person], more_keys: Iterable[str] = ()) -> None:
        person = tenure.fact
        for key in filter(None, (*person.keys, *more_keys, name_key(person.email or ""))):
            self._records.setdefault(key, set()).add(tenure.key)
        for order, names in zip(_ORDERS, self._sorted, strict=True):
            for key in person.keys:
                insort(names, (order(words(key)), tenure.key))

    def named(self, name: str) -> Staff:
        """Return the part of the staff list that has this name."""
        return self._staff(self._records.get(name_key(name), ()))

    def near(self, name: str) -> Staff:
        """Return the part of the staff list that has this name, or may have a similar one."""
        records = set(self._records.get(name_key(name), ()))
        for order, names in zip(_ORDERS, self._sorted, strict=True):
            at = bisect(names, (order(words(name)), 0))
            records.update(record for _, record in names[max(at - _NEIGHBORS, 0) : at + _NEIGHBORS])
        return self._staff(records)

    @cached_property
    def traces(self) -> set[str]:
        """Return what is left of the names that were purged."""
        tenures = self._journal.entries(Person, [self._office], only_live=False)
        return {trace for tenure in tenures for trace in tenure.fact.traces}

    def _staff(self, records: Iterable[int]) -> Staff:
        tenures = [self._journal.get(Person, record) for record in records]
        return Staff(self._office, tenures, self._aliases)
