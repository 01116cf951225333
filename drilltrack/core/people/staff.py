"""An office's people, and which of them a name or a record means."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from drilltrack.core.errors import NotFound, UserError, closest, did_you_mean
from drilltrack.core.facts import Duties, Entry, Excusal, Participant, Person
from drilltrack.core.names import distinct, name_key, read_name, read_names
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.text import some, words

_WITH_HANDLE = re.compile(r"(?:(.+?) ?[(<])?(\S+@[^\s)>]+|[A-Za-z]+-[Rr]\d+)[)>]?")


@dataclass(frozen=True, eq=False)
class Member:
    """One person, through every rename and every stint on the staff list."""

    uid: str
    #: Oldest first.
    tenures: tuple[Entry[Person], ...]
    #: Their name, with their address or id if someone else has had that name too.
    label: str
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
        return {key for tenure in self.tenures for key in tenure.fact.keys}

    def tenure_on(self, day: date) -> Person | None:
        """The person as they were that day, if they were on the staff list."""
        for tenure in self.tenures:
            person = tenure.fact
            if person.joined <= day and not (person.left and person.left <= day):
                return person.as_on(day)
        return None

    def answers_to(self, handle: str) -> bool:
        """Whether `handle` is their address or one of their ids."""
        handles = (self.email or "", *(tenure.id for tenure in self.tenures))
        return handle.casefold() in map(str.casefold, handles)


class Staff:
    """Everyone who is or was at an office."""

    def __init__(
        self,
        office: str,
        tenures: Iterable[Entry[Person]],
        aliases: Mapping[str, str] | None = None,
        excusals: Sequence[Entry[Excusal]] = (),
        duties: Sequence[Duties] = (),
    ) -> None:
        """`aliases` has the uids under which other stores entered records that are joined here."""
        self.office = office
        self.duties = duties
        self._aliases = aliases or {}
        by_person: dict[str, list[Entry[Person]]] = {}
        for tenure in sorted(tenures, key=lambda tenure: (tenure.fact.joined, tenure.number)):
            uid = tenure.fact.first or tenure.uid
            by_person.setdefault(self._aliases.get(uid, uid), []).append(tenure)
        bearers = Counter(
            key for own in by_person.values() for key in {k for e in own for k in e.fact.keys}
        )
        addresses = Counter(own[-1].fact.email for own in by_person.values())
        members = []
        for uid, own in by_person.items():
            label, email = own[-1].fact.name, own[-1].fact.email
            if bearers[name_key(label)] > 1:
                tells_apart = email and addresses[email] == 1 and "," not in email
                label += f" ({email if tells_apart else own[0].id})"
            excused = tuple(e for e in excusals if any(e.parent == tenure.key for tenure in own))
            members.append(Member(uid, tuple(own), label, excused))
        self.members = sorted(members, key=lambda member: member.label.casefold())

    def __bool__(self) -> bool:
        return bool(self.members)

    def __contains__(self, name: str) -> bool:
        return bool(self.called(name))

    def on(self, day: date) -> list[Member]:
        return [member for member in self.members if member.tenure_on(day)]

    def with_uid(self, uid: str | None) -> Member | None:
        return self._by_uid.get(self._aliases.get(uid, uid)) if uid else None

    def member(self, participant: Participant) -> Member | None:
        """Whom a record means. None for a guest."""
        return self.with_uid(participant.person) or self._by_bare_name.get(
            name_key(participant.name)
        )

    def identify(self, participant: Participant) -> str:
        """Equal for two mentions of one person, guests included."""
        member = self.member(participant)
        return member.uid if member else name_key(participant.name)

    def labels_of(self, people: Iterable[Participant]) -> list[str]:
        """The names that they have now."""
        return [m.label if (m := self.member(each)) else each.name for each in people]

    def called(self, name: str) -> list[Member]:
        """Everyone whom a name, an address, an id or a label could mean."""
        if found := self._by_key.get(name_key(name)):
            return found
        if not (match := _WITH_HANDLE.fullmatch(name)):
            return []
        among = self._by_key.get(name_key(match[1]), []) if match[1] else self.members
        return [member for member in among if member.answers_to(match[2])]

    def find(self, typed: str, day: date) -> Member:
        name = read_name(typed)
        if member := self._one(name, day):
            return member
        raise NotFound(
            f'"{name}" is not on {self.office}\'s staff list.{did_you_mean(self.near_miss(name))}',
            NextStep("See who is", Task.LIST_STAFF),
        )

    def participant(self, name: str, day: date) -> Participant:
        member = self._one(name, day)
        return member.participant if member else Participant(name)

    def read(
        self, text: str, day: date, already: Iterable[Participant] = ()
    ) -> tuple[Participant, ...]:
        """The people in a typed list, for a drill on `day` that may `already` name some."""
        known = {each.name: each for each in already}
        people = (known.get(n) or self.participant(n, day) for n in read_names(text, self._by_key))
        return tuple(dict.fromkeys(people))

    def as_in(
        self, people: Iterable[Participant], earlier: Iterable[Participant]
    ) -> tuple[Participant, ...]:
        """`people`, each as `earlier` has them, so that a new name is not taken for a change."""
        known = {self.identify(participant): participant for participant in earlier}
        return tuple(dict.fromkeys(known.get(self.identify(each), each) for each in people))

    def told_apart(self, people: Iterable[Participant]) -> tuple[Participant, ...]:
        """`people`, with a label for any whose name has since become somebody else's too."""
        return tuple(
            member.participant if len(self.called(p.name)) > 1 and (member := self.member(p)) else p
            for p in people
        )

    def near_miss(self, name: str) -> str | None:
        """Who a name that is not on the staff list might be. Only ever a suggestion."""
        if not self:
            return None
        parts = words(name)
        for key, [member, *_] in self._by_key.items():
            # "Park", "L. Park", "Park Lee" and "Ana Munoz"
            if parts and all(any(w.startswith(part) for w in words(key)) for part in parts):
                return member.name
        near = closest(name_key(name), self._by_key, likeness=0.8)
        return self._by_key[near][0].name if near else None

    def about_guests(self, people: Iterable[Participant]) -> list[str]:
        """A warning for each name that may be a misspelling, and one for the other guests."""
        if not self:
            return []
        named = {each.person or each.name: each for each in people}
        names = distinct(each.name for each in named.values() if not self.member(each))
        guests = {name: self.near_miss(name) for name in names}
        warnings = [
            f'"{name}" is not on {self.office}\'s staff list, so is kept as a guest.'
            + did_you_mean(near)
            for name, near in guests.items()
            if near
        ]
        if others := [name for name, near in guests.items() if not near]:
            warnings.append(f"Kept as guests of {self.office}: {some(others)}.")
        return warnings

    def _one(self, name: str, day: date) -> Member | None:
        """Of several with one name, the only one who was there that day."""
        found = self.called(name)
        if len(found) > 1:
            found = [member for member in found if member.tenure_on(day)] or found
        if len(found) > 1:
            labels = " or ".join(f'"{member.label}"' for member in found)
            raise UserError(f'"{name}" could be {labels}. Write it as one of those.')
        return found[0] if found else None

    @cached_property
    def _by_uid(self) -> dict[str, Member]:
        tenures = {tenure.uid: member for member in self.members for tenure in member.tenures}
        return tenures | {member.uid: member for member in self.members}

    @cached_property
    def _by_key(self) -> dict[str, list[Member]]:
        index: dict[str, list[Member]] = {}
        for member in self.members:
            for key in sorted({*member.keys, name_key(member.label)}):
                index.setdefault(key, []).append(member)
        return index

    @cached_property
    def _by_bare_name(self) -> dict[str, Member]:
        """Who had each name first. A record that points to nobody counts for them."""
        index = {}
        for key, members in self._by_key.items():
            first = [
                member
                for member in members
                if key not in (name_key(n) for s in member.tenures for n in s.fact.shared_names)
            ]
            if len(first) == 1:
                index[key] = first[0]
        return index
