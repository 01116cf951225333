"""The people in a cell, as the staff list knows them. A "name" that is no person is asked about."""

import re
from collections.abc import Iterator
from datetime import date
from functools import cached_property, lru_cache

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Participant
from drilltrack.core.names import name_key, read_name
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.text import words
from drilltrack.readers.table.reading import (
    EVERYONE,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    Question,
    Reading,
    quoted,
)
from drilltrack.readers.values.names import (
    INITIALS,
    ONE_BY_NUMBER,
    apart,
    are_initials_of,
    casts_doubt,
    is_job,
    is_no_name,
    looks_like_a_name,
    says_away,
)
from drilltrack.readers.values.status import is_blank, speaks_of_absence, verdict_of

#: SharePoint puts ";#14;#" between names.
_BETWEEN = re.compile(r"(?:;#\d+(?:;#)?|\sw/|[;\n\x0b|/&+]|\sand\s)(?![^(]*\))")
_COMMA = re.compile(r",(?![^(]*\))")
_EVERYONE = re.compile(
    r"(?i)((?:all|every(?:one|body)|(?:the )?(?:entire|whole|full))\b[^(,;]*?)"
    r"(?:\W+(?:except(?: for)?|but|minus|excluding)\W+(.*?)\)?)?"
)
_BARE_NAME = re.compile(r"[^\W\d_]{1,40}(?:[ '-][^\W\d_]{1,40}){1,3}")
_FOOTNOTES = "*†‡"
_HONORIFIC = re.compile(r"(?i)^(?:dr|mr|mrs|ms)\.? ")
_HEAD_COUNT = re.compile(r"(?i)[~+]?\d+(?: of \d+)?(?: (?:people|staff|others|employees|total))?")


class PeopleReader:
    """For one office."""

    def __init__(self, staff: Staff, reading: Reading) -> None:
        self._staff = staff
        self._reading = reading
        #: Names that mean the same whatever the day. A log has the same few on every row.
        self._known = self._as_listed()

    def read(self, text: str, day: date, is_one: bool | None = False) -> tuple[Participant, ...]:
        """`is_one` if a comma is inside a name; None if that is likely. Raises `AmbiguousCell`s."""
        if self._reading.has_answer("means", text):
            return _distinct(self._read(text, day, is_one))
        try:
            return tuple(dict(map(self._known.__getitem__, text.split(";"))).values())
        except KeyError:
            return _distinct(self._read(text, day, is_one))

    def knows(self, text: str) -> bool:
        """Whether a cell names someone on the staff list."""
        if len(text) > 1000 or not self._staff:
            return False
        pieces = (text, *_BETWEEN.split(text), *_COMMA.split(text))
        return any(self._members(apart(piece.strip()).name) for piece in pieces if piece.strip())

    def _read(self, text: str, day: date, is_one: bool | None) -> list[Participant]:
        if (answered := self._answered(text, day)) is not None:
            return list(answered)
        if is_blank(text) or _HEAD_COUNT.fullmatch(text):
            return []
        whole, aside = apart(text)
        if _EVERYONE.fullmatch(whole) and not _EVERYONE.fullmatch(text) and self._lists(aside):
            return list(self.read(aside, day))
        if (group := _EVERYONE.fullmatch(text)) and not self._members(text):
            everyone = self._one(group[1].strip(), day)
            but = self.read(group[2], day) if group[2] else ()
            return [each for each in everyone if each not in but]
        people: list[Participant] = []
        doubts = []
        for piece in filter(str.strip, _BETWEEN.split(text)):
            if piece in self._known:
                people.append(self._known[piece][1])
                continue
            found: list[Participant] = []
            names = list(self._at_commas(piece.strip(" ,\t\r"), day, is_one))
            for name in names:
                try:
                    found += self._one(name, day)
                except AmbiguousCell as doubt:
                    doubts.append(doubt)
            is_single = len(found) == 1 == len(names) and not doubts and "," not in piece
            if is_single and not _EVERYONE.match(names[0]) and self._is_always(names[0], found[0]):
                self._known[piece] = _identity(found[0]), found[0]
            people += found
        if doubts:
            raise ExceptionGroup("names", doubts)
        return people

    def _as_listed(self) -> dict[str, tuple[str, Participant]]:
        """The staff list's own spellings, where they can mean nothing else."""
        return {
            member.label: (member.uid, member.participant)
            for member in self._staff.members
            if _is_plain(member.label) and self._staff.called(member.label) == [member]
            if not self._reading.has_answer("means", member.label)
        }

    def _is_always(self, name: str, person: Participant) -> bool:
        """Whether the day played no part: the name means them on a day when nobody was there."""
        try:
            return self._one(name, date.min) == (person,)
        except UserError:
            return False

    def _lists(self, text: str) -> bool:
        """Whether a text is several of the staff, and nothing else."""
        names = [name.strip() for part in _BETWEEN.split(text) for name in part.split(",")]
        return len(names) > 1 and all(map(self._members, names))

    def _at_commas(self, piece: str, day: date, is_one: bool | None) -> Iterator[str]:
        parts: list[str] = []
        for part in filter(None, map(str.strip, _COMMA.split(piece))):
            if parts and is_job(part) and not self._members(part):
                parts[-1] = f"{apart(parts[-1]).name} ({part})"
            else:
                parts.append(part)
        bare = [apart(part).name for part in parts]
        whole = ", ".join(parts)
        if len(parts) < 2 or (len(parts) < 4 and len(self._members(apart(whole).name)) == 1):
            yield from filter(None, [whole])
        elif (is_turned := self._are_turned_names(bare)) and is_one and len(parts) == 2:
            yield whole
        elif is_turned:
            turned = zip(bare[1::2], bare[::2], strict=True)
            raise _ask(
                piece, "could be surnames first, or a list.", "; ".join(map(" ".join, turned))
            )
        elif (members := [self._members(name) for name in bare]) and (
            (all(members) and len({m[0].uid for m in members}) == len(members))
            or all(INITIALS.fullmatch(name) for name in bare)
        ):
            yield from parts
        elif is_one and len(parts) == 2:
            yield whole
        elif bare != parts or "@" in piece:
            yield from parts
        else:
            people = self._staff.read(piece, day)
            if is_one is None and len(people) == len(parts) == 2 and not any(members):
                raise _ask(piece, "could be one person or two.", "; ".join(parts))
            yield from (each.name for each in people)

    def _are_turned_names(self, parts: list[str]) -> bool:
        """As "Muñoz, Ana" is, at an office that has a Victor Muñoz and an Ana Cho."""
        found = [self._members(part) for part in parts]
        if len(parts) % 2 or not all(found) or len({m[0].uid for m in found}) < len(parts):
            return False
        ends = (words(m[0].name.split()[0 if n % 2 else -1]) for n, m in enumerate(found))
        return list(ends) == list(map(words, parts))

    def _one(self, text: str, day: date) -> tuple[Participant, ...]:
        if (answered := self._answered(text, day)) is not None:
            return answered
        if is_blank(text) or _HEAD_COUNT.fullmatch(text):
            return ()
        if self._staff.called(read_name(text)):
            return (self._staff.participant(read_name(text), day),)
        name, aside = apart(text)
        if aside and (speaks_of_absence(aside) or verdict_of(aside) == NOT_HELD):
            if any(self._members(word) for word in re.findall(r"\b[A-Z]\w+", aside)):
                raise _ask(text, "speaks of an absence, which may be someone else's.", name)
            self._reading.assume(text, "absent")
            return ()
        if says_away(aside) or casts_doubt(aside) or name[-1] in _FOOTNOTES:
            guess = IGNORE if says_away(aside) else name.rstrip(_FOOTNOTES)
            raise _ask(text, "may not have done this drill on this day.", guess)
        if aside and (answered := self._answered(name, day)) is not None:
            return answered
        members = self._members(name) or ("@" in aside and self._members(aside)) or []
        members = [each for each in members if each.tenure_on(day)] or members
        if len(members) == 1:
            self._reading.assume(text, members[0].label)
            return (members[0].participant,)
        if members:
            labels = " or ".join(each.label for each in members)
            raise _ask(text, f"could be {labels}.", members[0].label)
        return (self._guest(text, name),)

    def _guest(self, text: str, name: str) -> Participant:
        office = self._staff.office
        if _EVERYONE.fullmatch(name):
            doubt = f"{quoted(name)} is no person. Is it everyone on the staff list that day?"
            guess = EVERYONE if self._staff else IGNORE
            raise AmbiguousCell(Question("means", name, doubt, guess, (EVERYONE, IGNORE), "person"))
        if "@" in name:
            local = name.partition("@")[0].replace(".", " ").replace("_", " ").title()
            guess = self._staff.near_miss(local) or local
            raise _ask(name, f"is no address on {office}'s staff list.", guess)
        if INITIALS.fullmatch(name):
            own = [m.label for m in self._staff.members if are_initials_of(name, m.name)]
            raise _ask(name, "looks like initials.", own[0] if own else IGNORE)
        if ONE_BY_NUMBER.fullmatch(name):
            return Participant(read_name(name))
        is_single = (
            len(name.split()) == 1 and not is_no_name(name) and not re.search(r"[\d:=]", name)
        )
        if not (looks_like_a_name(name) or is_single):
            raise _ask(name, "does not look like a person's name.", IGNORE)
        guest = read_name(_HONORIFIC.sub("", name))
        if near := self._staff.near_miss(guest) or self._same_surname(guest):
            raise _ask(name, f'is not on {office}\'s staff list. Did you mean "{near}"?', near)
        if text != name:
            self._reading.assume(text, guest)
        return Participant(guest)

    def _answered(self, text: str, day: date) -> tuple[Participant, ...] | None:
        def read(value: str) -> tuple[Participant, ...]:
            word = value.strip().lower()
            if word == EVERYONE:
                there = [(member, member.tenure_on(day)) for member in self._staff.members]
                return tuple(
                    member.participant
                    for member, person in there
                    if person and not any(e.fact.span.holds(day) for e in member.excusals)
                )
            if word == "held":
                raise UserError("Name the person, or say ignore.")
            return () if word in (IGNORE, NOT_HELD) else self._staff.read(value, day)

        return self._reading.answer("means", text, read)

    def _members(self, text: str) -> list[Member]:
        """Whom a name, an address, a surname, a given name or "L. Park" could mean."""
        if not self._staff:
            return []
        try:
            name = read_name(_HONORIFIC.sub("", text))
        except UserError:
            return []
        if found := self._staff.called(name):
            return found
        tokens = ["".join(words(part)) for part in name.replace(".", " ").split()]
        if len(tokens) > 2:
            tokens = [t for n, t in enumerate(tokens) if len(t) > 1 or n in (0, len(tokens) - 1)]
        is_initials = name.isupper() and len(name) <= 3
        return [] if is_initials else self._short_forms.get("".join(tokens), [])

    def _same_surname(self, name: str) -> str | None:
        """ "Samuel O'Neil" may be Sam."""
        given, surname = name.split()[0].casefold(), words(name.split()[-1])
        for member in self._staff.members:
            own = member.name.split()
            if words(own[-1]) == surname and own[0].casefold()[:1] == given[:1]:
                return member.label
        return None

    @cached_property
    def _short_forms(self) -> dict[str, list[Member]]:
        forms: dict[str, list[Member]] = {}
        for member in self._staff.members:
            given, *others = ["".join(words(part)) for part in member.name.split()]
            others = [each for each in others if each not in ("jr", "sr", "ii", "iii")]
            last = others[-1] if others else given
            whole = given + "".join(others)
            for form in {
                whole,
                given,
                last,
                given + last,
                last + given,
                given[:1] + last,
                given + last[:1],
                last + given[:1],
                # "Van Horn" and "A. Van Horn"
                "".join(others) or given,
                given[:1] + ("".join(others) or given),
            }:
                forms.setdefault(form, []).append(member)
        return forms


@lru_cache(maxsize=8192)
def _is_plain(name: str) -> bool:
    """Whether a text can be nothing but one name."""
    has_more = _BETWEEN.search(name) or _EVERYONE.match(name) or is_blank(name)
    return bool(_BARE_NAME.fullmatch(name) and not has_more and read_name(name) == name)


def _distinct(people: list[Participant]) -> tuple[Participant, ...]:
    return tuple({_identity(each): each for each in people}.values())


def _identity(person: Participant) -> str:
    return person.person or name_key(person.name)


def _ask(text: str, doubt: str, guess: str) -> AmbiguousCell:
    return AmbiguousCell(
        Question("means", text, f"{quoted(text)} {doubt}", guess, (IGNORE,), "person")
    )
