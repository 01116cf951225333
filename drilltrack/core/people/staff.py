"""An office's staff list, and how a typed name or a stored record is matched to a person on it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from drilltrack.core.errors import NotFound, UserError, closest, did_you_mean
from drilltrack.core.facts import Duties, Entry, Excusal, Participant, Person
from drilltrack.core.names import distinct, name_key, read_name, read_names
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.text import some, words

# A handle is an email address or an id such as DMX-R7. It can be written alone, or after a name,
# as in "Chris Lane (DMX-R7)" or "Chris Lane <cl@example.gov>".
_NAME_AND_HANDLE = re.compile(
    r"(?:(?P<name>.+?) ?[(<])?(?P<handle>\S+@[^\s)>]+|[A-Za-z]+-[Rr]\d+)[)>]?"
)
#: How alike two names must be, from 0 to 1, for one to be suggested for the other.
_MIN_LIKENESS = 0.8


@dataclass(frozen=True, eq=False)
class Member:
    """One person, across all of their name changes and all of their tenures."""

    uid: str
    #: A tenure is one unbroken stretch of time on the staff list. The oldest comes first.
    tenures: tuple[Entry[Person], ...]
    #: Their name, followed by their email address or id if someone else has had that name too.
    label: str
    #: Each one is cut off at the end of its tenure, so it may differ from the stored record.
    excusals: tuple[Entry[Excusal], ...] = ()

    @property
    def id(self) -> str:
        return self.tenures[0].id

    @property
    def latest(self) -> Entry[Person]:
        return self.tenures[-1]

    @property
    def name(self) -> str:
        return self.latest.fact.name

    @property
    def email(self) -> str | None:
        return self.latest.fact.email

    @cached_property
    def participant(self) -> Participant:
        return Participant(self.label, self.uid)

    @cached_property
    def keys(self) -> set[str]:
        """Return the `name_key` of every name that they have had."""
        return {key for tenure in self.tenures for key in tenure.fact.keys}

    def tenure_on(self, day: date) -> Person | None:
        """Return the person's details on `day`, or None if they were not on the staff list."""
        for tenure in self.tenures:
            person = tenure.fact
            if person.joined <= day and not (person.left and person.left <= day):
                return person.as_on(day)
        return None

    def has_handle(self, handle: str) -> bool:
        """Return whether `handle` is their email address or one of their ids."""
        handles = (self.email or "", *(tenure.id for tenure in self.tenures))
        return handle.casefold() in map(str.casefold, handles)


class Staff:
    """Everyone who is or ever was on an office's staff list."""

    def __init__(
        self,
        office: str,
        tenures: Iterable[Entry[Person]],
        aliases: Mapping[str, str] | None = None,
        excusals: Sequence[Entry[Excusal]] = (),
        duties: Sequence[Duties] = (),
    ) -> None:
        """Group the tenures by person.

        When two databases entered the same record and it was merged, `aliases` maps the other
        database's uid to the one that is used here.
        """
        self.office = office
        self.duties = duties
        self._aliases = aliases or {}
        by_person: dict[str, list[Entry[Person]]] = {}
        for tenure in sorted(tenures, key=lambda tenure: (tenure.fact.joined, tenure.number)):
            uid = tenure.fact.first or tenure.uid
            by_person.setdefault(self._aliases.get(uid, uid), []).append(tenure)
        labels = _unique_labels(by_person)
        members = []
        for uid, their_tenures in by_person.items():
            their_excusals = tuple(_excusals_of(their_tenures, excusals))
            members.append(Member(uid, tuple(their_tenures), labels[uid], their_excusals))
        self.members = sorted(members, key=lambda member: member.label.casefold())

    def __bool__(self) -> bool:
        return bool(self.members)

    def __contains__(self, name: str) -> bool:
        return bool(self.called(name))

    def on(self, day: date) -> list[Member]:
        """Return the people who were on the staff list on `day`."""
        return [member for member in self.members if member.tenure_on(day)]

    def with_uid(self, uid: str | None) -> Member | None:
        return self._by_uid.get(self._aliases.get(uid, uid)) if uid else None

    def member(self, participant: Participant) -> Member | None:
        """Return the person that a name on a drill or a plan refers to, or None for a guest."""
        if member := self.with_uid(participant.person):
            return member
        return self._first_with_name.get(name_key(participant.name))

    def identify(self, participant: Participant) -> str:
        """Return a key that is the same for every mention of one person, including a guest."""
        member = self.member(participant)
        return member.uid if member else name_key(participant.name)

    def labels_of(self, people: Iterable[Participant]) -> list[str]:
        """Return the names that these people go by now."""
        labels = []
        for participant in people:
            member = self.member(participant)
            labels.append(member.label if member else participant.name)
        return labels

    def called(self, name: str) -> list[Member]:
        """Return everyone that a name, an email address, an id or a label could refer to."""
        if members := self._by_key.get(name_key(name)):
            return members
        match = _NAME_AND_HANDLE.fullmatch(name)
        if not match:
            return []
        members = self._by_key.get(name_key(match["name"]), []) if match["name"] else self.members
        return [member for member in members if member.has_handle(match["handle"])]

    def find(self, typed: str, day: date) -> Member:
        """Return the person that a typed name refers to. Raise if it is unknown or ambiguous."""
        name = read_name(typed)
        if member := self._resolve(name, day):
            return member
        raise NotFound(
            f'"{name}" is not on {self.office}\'s staff list.{did_you_mean(self.near_miss(name))}',
            NextStep("See the staff list", Task.LIST_STAFF),
        )

    def participant(self, name: str, day: date) -> Participant:
        """Return the participant for a name. A name that is not on the staff list is a guest."""
        member = self._resolve(name, day)
        return member.participant if member else Participant(name)

    def read(
        self, text: str, day: date, already: Iterable[Participant] = ()
    ) -> tuple[Participant, ...]:
        """Return the people in a typed list of names, for a drill on `day`.

        A name that is `already` on the drill keeps referring to the same person.
        """
        existing = {participant.name: participant for participant in already}
        names = read_names(text, self._by_key)
        people = (existing.get(name) or self.participant(name, day) for name in names)
        return tuple(dict.fromkeys(people))

    def reusing_entries_from(
        self, people: Iterable[Participant], earlier: Iterable[Participant]
    ) -> tuple[Participant, ...]:
        """Return `people`, reusing the entry from `earlier` for anyone who is in both lists.

        That way, a person who has changed their name does not look like a change to the record.
        """
        existing = {self.identify(participant): participant for participant in earlier}
        return tuple(
            dict.fromkeys(existing.get(self.identify(person), person) for person in people)
        )

    def with_unique_labels(self, people: Iterable[Participant]) -> tuple[Participant, ...]:
        """Return `people`, using the unique label of anyone whose name is now shared."""
        unambiguous = []
        for participant in people:
            is_shared = len(self.called(participant.name)) > 1
            member = self.member(participant) if is_shared else None
            unambiguous.append(member.participant if member else participant)
        return tuple(unambiguous)

    def near_miss(self, name: str) -> str | None:
        """Return the name on the staff list that an unknown name might be meant for.

        This is only ever shown as a suggestion, and is never applied automatically.
        """
        if not self:
            return None
        typed_words = words(name)
        for key, members in self._by_key.items():
            # This matches "Park", "L. Park" and "Park Lee" to Lee Park, and "Munoz" to Muñoz.
            if typed_words and _each_starts_a_word(typed_words, words(key)):
                return members[0].name
        nearest = closest(name_key(name), self._by_key, likeness=_MIN_LIKENESS)
        return self._by_key[nearest][0].name if nearest else None

    def guest_warnings(self, people: Iterable[Participant]) -> list[str]:
        """Return a warning for each name that may be misspelled, and one for all other guests."""
        if not self:
            return []
        unique = {person.person or person.name: person for person in people}
        guests = distinct(person.name for person in unique.values() if not self.member(person))
        suggestions = {name: self.near_miss(name) for name in guests}
        warnings = [
            f'"{name}" is not on {self.office}\'s staff list, so they were recorded as a guest.'
            + did_you_mean(suggestion)
            for name, suggestion in suggestions.items()
            if suggestion
        ]
        if others := [name for name, suggestion in suggestions.items() if not suggestion]:
            warnings.append(f"Recorded as guests of {self.office}: {some(others)}.")
        return warnings

    def _resolve(self, name: str, day: date) -> Member | None:
        """Return the person with this name, or None if there is no one.

        If several people share the name, return the one who was on the staff list on `day`.
        Raise if that does not narrow it down to one person.
        """
        found = self.called(name)
        if len(found) > 1:
            found = [member for member in found if member.tenure_on(day)] or found
        if len(found) > 1:
            labels = " or ".join(f'"{member.label}"' for member in found)
            raise UserError(f'"{name}" could be {labels}. Enter the one you mean, as shown here.')
        return found[0] if found else None

    @cached_property
    def _by_uid(self) -> dict[str, Member]:
        tenures = {tenure.uid: member for member in self.members for tenure in member.tenures}
        return tenures | {member.uid: member for member in self.members}

    @cached_property
    def _by_key(self) -> dict[str, list[Member]]:
        """Index the members by the `name_key` of their label and of every name they have had."""
        index: dict[str, list[Member]] = {}
        for member in self.members:
            for key in sorted({*member.keys, name_key(member.label)}):
                index.setdefault(key, []).append(member)
        return index

    @cached_property
    def _first_with_name(self) -> dict[str, Member]:
        """Index who had each name first. A record with a name and no uid counts for that person."""
        index = {}
        for key, members in self._by_key.items():
            first = [member for member in members if key not in _shared_name_keys(member)]
            if len(first) == 1:
                index[key] = first[0]
        return index


def _excusals_of(
    tenures: Sequence[Entry[Person]], excusals: Iterable[Entry[Excusal]]
) -> Iterator[Entry[Excusal]]:
    """Yield the excusals of these tenures, each ending no later than its tenure does.

    The start is left alone, because an excusal that is entered after a rehire may be for days of
    an earlier tenure.
    """
    by_key = {tenure.key: tenure.fact for tenure in tenures}
    for entry in excusals:
        if entry.parent not in by_key:
            continue
        last_day = by_key[entry.parent].span.end
        if entry.fact.span.end <= last_day:
            yield entry
        elif entry.fact.start <= last_day:
            yield entry._replace(fact=replace(entry.fact, until=last_day))


def _unique_labels(by_person: Mapping[str, Sequence[Entry[Person]]]) -> dict[str, str]:
    """Return each person's label by uid. An email address or an id is added to a shared name."""
    name_counts: Counter[str] = Counter()
    for tenures in by_person.values():
        name_counts.update({key for tenure in tenures for key in tenure.fact.keys})
    email_counts = Counter(tenures[-1].fact.email for tenures in by_person.values())
    labels = {}
    for uid, tenures in by_person.items():
        name, email = tenures[-1].fact.name, tenures[-1].fact.email
        if name_counts[name_key(name)] <= 1:
            labels[uid] = name
        elif email and email_counts[email] == 1 and "," not in email:
            labels[uid] = f"{name} ({email})"
        else:
            labels[uid] = f"{name} ({tenures[0].id})"
    return labels


def _shared_name_keys(member: Member) -> set[str]:
    """Return the keys of the names that someone else also had when this person took them."""
    return {name_key(name) for tenure in member.tenures for name in tenure.fact.shared_names}


def _each_starts_a_word(prefixes: Sequence[str], name_words: Sequence[str]) -> bool:
    return all(any(word.startswith(prefix) for word in name_words) for prefix in prefixes)
