"""Reads the people in a cell and matches them to the staff list, asking about unclear names."""

import re
from contextlib import suppress
from datetime import date
from functools import cached_property, lru_cache

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Participant
from drilltrack.core.names import name_key, read_name
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.text import words
from drilltrack.readers.table.reading import (
    EVERYONE,
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    Question,
    Reading,
    quoted,
)
from drilltrack.readers.values.names import (
    INITIALS,
    NUMBERED_PERSON,
    are_initials_of,
    is_doubtful_note,
    is_job,
    is_not_a_name,
    looks_like_a_name,
    split_name,
    suggests_absence,
)
from drilltrack.readers.values.status import is_blank, mentions_absence, read_status

#: SharePoint puts ";#14;#" between names.
_SEPARATOR = re.compile(r"(?:;#\d+(?:;#)?|\sw/|[;\n\x0b|/&+]|\sand\s)(?![^(]*\))")
_COMMA = re.compile(r",(?![^(]*\))")
_EVERYONE = re.compile(
    r"(?i)((?:all|every(?:one|body)|(?:the )?(?:entire|whole|full))\b[^(,;]*?)"
    r"(?:\W+(?:except(?: for)?|but|minus|excluding)\W+(.*?)\)?)?"
)
_BARE_NAME = re.compile(r"[^\W\d_]{1,40}(?:[ '-][^\W\d_]{1,40}){1,3}")
_LONGEST_CELL = 1000
_FOOTNOTES = "*†‡"
_HONORIFIC = re.compile(r"(?i)^(?:dr|mr|mrs|ms)\.? ")
_HEAD_COUNT = re.compile(r"(?i)[~+]?\d+(?: of \d+)?(?: (?:people|staff|others|employees|total))?")


class PeopleReader:
    """Reads cells of names for one office."""

    def __init__(self, staff: Staff, reading: Reading) -> None:
        self._staff = staff
        self._reading = reading
        #: The identity and participant for each name that means the same person on any day. This
        #: saves time, because a log repeats the same few names on every row.
        self._known = self._unambiguous_names()

    def read(self, text: str, day: date, is_one: bool | None = False) -> tuple[Participant, ...]:
        """Return the people in a cell. Raise `AmbiguousCell`, or a group of them, if unsure.

        `is_one` is True if the cell has one person, so that a comma is part of the name. It is None
        if that is only likely.
        """
        if self._reading.has_answer("means", text):
            return _distinct(self._read(text, day, is_one))
        try:
            return tuple(dict(map(self._known.__getitem__, text.split(";"))).values())
        except KeyError:
            return _distinct(self._read(text, day, is_one))

    def knows(self, text: str) -> bool:
        """Return whether a cell names someone on the staff list."""
        if len(text) > _LONGEST_CELL or not self._staff:
            return False
        pieces = (text, *_SEPARATOR.split(text), *_COMMA.split(text))
        return any(
            self._members(split_name(piece.strip()).name) for piece in pieces if piece.strip()
        )

    def _read(self, text: str, day: date, is_one: bool | None) -> list[Participant]:
        if (answered := self._answered(text, day)) is not None:
            return list(answered)
        if is_blank(text) or _HEAD_COUNT.fullmatch(text):
            return []
        group = _EVERYONE.fullmatch(text)
        name, note = split_name(text)
        # In "All staff (Lee, Ana)", the list says who that was.
        if not group and _EVERYONE.fullmatch(name) and self._is_list_of_staff(note):
            return list(self.read(note, day))
        if group and not self._members(text):
            everyone = self._read_name(group[1].strip(), day)
            excepted = self.read(group[2], day) if group[2] else ()
            return [person for person in everyone if person not in excepted]
        return self._read_list(text, day, is_one)

    def _read_list(self, text: str, day: date, is_one: bool | None) -> list[Participant]:
        """Read every name in a cell, and raise the questions about all of them together."""
        people: list[Participant] = []
        doubts = []
        for piece in filter(str.strip, _SEPARATOR.split(text)):
            if piece in self._known:
                people.append(self._known[piece][1])
                continue
            found: list[Participant] = []
            names = self._split_at_commas(piece.strip(" ,\t\r"), day, is_one)
            for name in names:
                try:
                    found += self._read_name(name, day)
                except AmbiguousCell as doubt:
                    doubts.append(doubt)
            if len(found) == len(names) == 1 and not doubts and "," not in piece:
                self._cache(piece, names[0], found[0])
            people += found
        if doubts:
            raise ExceptionGroup("names", doubts)
        return people

    def _unambiguous_names(self) -> dict[str, tuple[str, Participant]]:
        """Return the names as the staff list spells them, if they can mean nothing else."""
        return {
            member.label: (member.uid, member.participant)
            for member in self._staff.members
            if _is_plain_name(member.label) and self._staff.called(member.label) == [member]
            if not self._reading.has_answer("means", member.label)
        }

    def _cache(self, piece: str, name: str, person: Participant) -> None:
        """Remember whom a piece of a cell means, unless that depends on the day."""
        if _EVERYONE.match(name):
            return
        # The day makes no difference if the name means them even on a day when nobody was on staff.
        with suppress(UserError):
            if self._read_name(name, date.min) == (person,):
                self._known[piece] = _identity(person), person

    def _is_list_of_staff(self, text: str) -> bool:
        """Return whether a text is two or more staff members, and nothing else."""
        names = [name.strip() for part in _SEPARATOR.split(text) for name in part.split(",")]
        return len(names) > 1 and all(map(self._members, names))

    def _split_at_commas(self, piece: str, day: date, is_one: bool | None) -> list[str]:
        """Return the names in a text. A comma may separate names, or be in one: "Park, Lee"."""
        parts = self._comma_parts(piece)
        if len(parts) < 2:
            return parts
        joined = ", ".join(parts)
        if len(parts) < 4 and len(self._members(split_name(joined).name)) == 1:
            return [joined]
        names = [split_name(part).name for part in parts]
        is_one_name = is_one and len(parts) == 2
        is_last_name_first = self._look_last_name_first(names)
        if is_last_name_first and is_one_name:
            return [joined]
        if is_last_name_first:
            pairs = zip(names[1::2], names[::2], strict=True)
            doubt = 'could be "Last name, First name" or a list of people. Who is it?'
            raise _ask(piece, doubt, "; ".join(map(" ".join, pairs)))
        if self._are_different_members(names) or all(map(INITIALS.fullmatch, names)):
            return parts
        if is_one_name:
            return [joined]
        if names != parts or "@" in piece:
            return parts
        return self._split_unlisted(piece, parts, day, is_one)

    def _split_unlisted(
        self, piece: str, parts: list[str], day: date, is_one: bool | None
    ) -> list[str]:
        """Split names that the staff list does not settle, the way that typed names are split."""
        people = self._staff.read(piece, day)
        if is_one is None and len(people) == len(parts) == 2 and not any(map(self._members, parts)):
            raise _ask(piece, "could be one person or two. Who is it?", "; ".join(parts))
        return [person.name for person in people]

    def _comma_parts(self, piece: str) -> list[str]:
        """Split a text at its commas, but keep a job title with the name before it."""
        parts: list[str] = []
        for part in filter(None, map(str.strip, _COMMA.split(piece))):
            if parts and is_job(part) and not self._members(part):
                parts[-1] = f"{split_name(parts[-1]).name} ({part})"
            else:
                parts.append(part)
        return parts

    def _are_different_members(self, names: list[str]) -> bool:
        matches = [self._members(name) for name in names]
        return all(matches) and len({members[0].uid for members in matches}) == len(names)

    def _look_last_name_first(self, names: list[str]) -> bool:
        """Return whether the names alternate between last and first names of different people.

        "Muñoz, Ana" does, at an office that has a Victor Muñoz and an Ana Cho.
        """
        if len(names) % 2 or not self._are_different_members(names):
            return False
        for position, name in enumerate(names):
            full_name = self._members(name)[0].name.split()
            expected = full_name[0] if position % 2 else full_name[-1]
            if words(name) != words(expected):
                return False
        return True

    def _read_name(self, text: str, day: date) -> tuple[Participant, ...]:
        """Read one name. It gives nobody if the person was absent, and an answer can give many."""
        if (answered := self._answered(text, day)) is not None:
            return answered
        if is_blank(text) or _HEAD_COUNT.fullmatch(text):
            return ()
        if self._staff.called(read_name(text)):
            return (self._staff.participant(read_name(text), day),)
        name, note = split_name(text)
        if self._was_absent(text, name, note):
            self._reading.assume(text, "absent")
            return ()
        if note and (answered := self._answered(name, day)) is not None:
            return answered
        return (self._member_or_guest(text, name, note, day),)

    def _was_absent(self, text: str, name: str, note: str) -> bool:
        """Return whether a name's note says that they were absent. Raise if that is unclear."""
        if note and (mentions_absence(note) or read_status(note) == NOT_HELD):
            if any(self._members(word) for word in re.findall(r"\b[A-Z]\w+", note)):
                doubt = "mentions an absence, which may be someone else's. Who did the drill?"
                raise _ask(text, doubt, name)
            return True
        if suggests_absence(note) or is_doubtful_note(note) or name[-1] in _FOOTNOTES:
            guess = IGNORE if suggests_absence(note) else name.rstrip(_FOOTNOTES)
            raise _ask(
                text, "may not have done this drill on this day. Who should get credit?", guess
            )
        return False

    def _member_or_guest(self, text: str, name: str, note: str, day: date) -> Participant:
        members = self._members(name)
        if not members and "@" in note:
            members = self._members(note)
        members = [member for member in members if member.tenure_on(day)] or members
        if not members:
            return self._guest(text, name)
        if len(members) > 1:
            labels = " or ".join(member.label for member in members)
            raise _ask(text, f"could be {labels}. Who is it?", members[0].label)
        self._reading.assume(text, members[0].label)
        return members[0].participant

    def _guest(self, text: str, name: str) -> Participant:
        """Return a guest with this name. Raise if it may be a staff member, or not a person."""
        if question := self._question_if_not_a_name(name):
            raise question
        if NUMBERED_PERSON.fullmatch(name):
            return Participant(read_name(name))
        guest = read_name(_HONORIFIC.sub("", name))
        if near := self._staff.near_miss(guest) or self._same_surname(guest):
            doubt = f'is not on {self._staff.office}\'s staff list. Did you mean "{near}"?'
            raise _ask(name, doubt, near)
        if text != name:
            self._reading.assume(text, guest)
        return Participant(guest)

    def _question_if_not_a_name(self, name: str) -> AmbiguousCell | None:
        if _EVERYONE.fullmatch(name):
            doubt = f"Does {quoted(name)} mean everyone who was on the staff list that day?"
            guess = EVERYONE if self._staff else IGNORE
            return AmbiguousCell(
                Question("means", name, doubt, guess, (EVERYONE, IGNORE), "person")
            )
        if "@" in name:
            mailbox = name.partition("@")[0].replace(".", " ").replace("_", " ").title()
            doubt = f"is not an email address on {self._staff.office}'s staff list. Whose is it?"
            return _ask(name, doubt, self._staff.near_miss(mailbox) or mailbox)
        if INITIALS.fullmatch(name):
            labels = (
                member.label for member in self._staff.members if are_initials_of(name, member.name)
            )
            return _ask(name, "looks like initials. Whose are they?", next(labels, IGNORE))
        is_one_word_name = (
            len(name.split()) == 1 and not is_not_a_name(name) and not re.search(r"[\d:=]", name)
        )
        if NUMBERED_PERSON.fullmatch(name) or looks_like_a_name(name) or is_one_word_name:
            return None
        return _ask(name, "does not look like a person's name. Who is it?", IGNORE)

    def _answered(self, text: str, day: date) -> tuple[Participant, ...] | None:
        """Return the people that the user gave for this text, or None if there is no answer."""

        def read(value: str) -> tuple[Participant, ...]:
            word = value.strip().lower()
            if word == EVERYONE:
                return self._everyone_on(day)
            if word == HELD:
                raise UserError('Answer with the person\'s name, or with "ignore".')
            return () if word in (IGNORE, NOT_HELD) else self._staff.read(value, day)

        return self._reading.answer("means", text, read)

    def _everyone_on(self, day: date) -> tuple[Participant, ...]:
        """Return everyone who was on the staff list that day and was not excused."""
        return tuple(
            member.participant
            for member in self._staff.members
            if member.tenure_on(day)
            and not any(excusal.fact.span.contains(day) for excusal in member.excusals)
        )

    def _members(self, text: str) -> list[Member]:
        """Return who a full name, email address, first name, last name or "L. Park" could be."""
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
            # Drop middle initials.
            first, *middle, last = tokens
            tokens = [first, *(token for token in middle if len(token) > 1), last]
        is_initials = name.isupper() and len(name) <= 3
        return [] if is_initials else self._short_forms.get("".join(tokens), [])

    def _same_surname(self, name: str) -> str | None:
        """Find someone with the same last name and first initial: Samuel O'Neil may be Sam."""
        given, surname = name.split()[0].casefold(), words(name.split()[-1])
        for member in self._staff.members:
            member_name = member.name.split()
            if words(member_name[-1]) == surname and member_name[0].casefold()[:1] == given[:1]:
                return member.label
        return None

    @cached_property
    def _short_forms(self) -> dict[str, list[Member]]:
        """Return the staff members that each shortened form of a name could mean."""
        forms: dict[str, list[Member]] = {}
        for member in self._staff.members:
            given, *others = ["".join(words(part)) for part in member.name.split()]
            others = [word for word in others if word not in ("jr", "sr", "ii", "iii")]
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
def _is_plain_name(name: str) -> bool:
    """Return whether a text can only be a single name."""
    has_more = _SEPARATOR.search(name) or _EVERYONE.match(name) or is_blank(name)
    return bool(_BARE_NAME.fullmatch(name) and not has_more and read_name(name) == name)


def _distinct(people: list[Participant]) -> tuple[Participant, ...]:
    return tuple({_identity(person): person for person in people}.values())


def _identity(person: Participant) -> str:
    return person.person or name_key(person.name)


def _ask(text: str, doubt: str, guess: str) -> AmbiguousCell:
    return AmbiguousCell(
        Question("means", text, f"{quoted(text)} {doubt}", guess, (IGNORE,), "person")
    )
