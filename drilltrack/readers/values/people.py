"""Reads the people in a cell and matches them to the staff list, asking about unclear names."""

import re
from contextlib import suppress
from datetime import date
from functools import cached_property

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Participant
from drilltrack.core.names import name_key, read_name
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.text import one_line, words
from drilltrack.readers.lexicon import phrases
from drilltrack.readers.table.reading import (
    EVERYONE,
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    Answers,
    Question,
    Reading,
    quoted,
)
from drilltrack.readers.values.name_lists import (
    read_group,
    split_at_commas,
    split_list,
    starts_as_group,
)
from drilltrack.readers.values.names import (
    INITIALS,
    NUMBERED_PERSON,
    is_doubtful_note,
    is_job,
    is_not_a_name,
    looks_like_a_name,
    split_name,
    suggests_absence,
    without_honorific,
)
from drilltrack.readers.values.staff_names import StaffNames
from drilltrack.readers.values.status import is_blank, mentions_absence, read_status

_LONGEST_CELL = 1000
_FOOTNOTES = "*†‡"
_GUEST_NOTE = phrases("people.guest")
_HEAD_COUNT = re.compile(rf"(?i)[~+]?\d+(?: of \d+)?(?: {phrases('people.counted').pattern})?")


class PeopleReader:
    """Reads cells of names for one office."""

    def __init__(self, staff: Staff, reading: Reading) -> None:
        self._staff = staff
        self._reading = reading
        self._names = StaffNames(staff)
        self._members = self._names.members
        #: The identity and participant for each text that was read as the same person on any day.
        #: This saves time, because a log repeats the same few names on every row.
        self._known: dict[str, tuple[str, Participant]] = {}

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
        pieces = (text, *split_list(text), *split_at_commas(text))
        return any(
            self._members(split_name(piece.strip()).name) for piece in pieces if piece.strip()
        )

    def _read(self, text: str, day: date, is_one: bool | None) -> list[Participant]:
        if (answered := self._answered(text, day)) is not None:
            return list(answered)
        if is_blank(text) or _HEAD_COUNT.fullmatch(text):
            return []
        group = read_group(text)
        name, note = split_name(text)
        # In "All staff (Lee, Ana)", the list says who that was.
        if not group and read_group(name) and self._is_list_of_staff(note):
            return list(self.read(note, day))
        if group and not self._members(text):
            everyone = self._read_name(group.name, day)
            excepted = self._read_list(group.excepted, day, False)
            return [person for person in everyone if person not in excepted]
        return self._read_list(text, day, is_one)

    def _read_list(self, text: str, day: date, is_one: bool | None) -> list[Participant]:
        """Read every name in a cell, and raise the questions about all of them together."""
        people: list[Participant] = []
        doubts: list[Exception] = []
        for piece in filter(str.strip, split_list(text)):
            if piece in self._known:
                people.append(self._known[piece][1])
                continue
            try:
                people += self._read_piece(piece, day, is_one)
            except AmbiguousCell as doubt:
                doubts.append(doubt)
            except ExceptionGroup as group:
                doubts += group.exceptions
        if doubts:
            raise ExceptionGroup("names", doubts)
        return people

    def _read_piece(self, piece: str, day: date, is_one: bool | None) -> list[Participant]:
        """Read a part of a cell that has no separators other than commas."""
        text = piece.strip(" ,\t\r")
        if "," in text and (answered := self._answered(text, day)) is not None:
            return list(answered)
        people: list[Participant] = []
        doubts = []
        names = self._split_at_commas(text, day, is_one)
        for name in names:
            try:
                people += self._read_name(name, day)
            except AmbiguousCell as doubt:
                doubts.append(doubt)
        if doubts:
            raise ExceptionGroup("names", doubts)
        if len(people) == len(names) == 1 and "," not in piece:
            self._cache(piece, names[0], people[0])
        return people

    def _cache(self, piece: str, name: str, person: Participant) -> None:
        """Remember whom a piece of a cell means, unless that depends on the day."""
        if starts_as_group(name):
            return
        # The day makes no difference if the name means them even on a day when nobody was on staff.
        with suppress(UserError):
            if self._read_name(name, date.min) == (person,):
                self._known[piece] = _identity(person), person

    def _is_list_of_staff(self, text: str) -> bool:
        """Return whether a text is two or more staff members, and nothing else."""
        names = [name.strip() for part in split_list(text) for name in part.split(",")]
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
            raise _ask(piece, doubt, "; ".join(self._label(" ".join(pair)) for pair in pairs))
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
        may_be_one = is_one is None and len(people) == 2 and not any(map(self._members, parts))
        # "Bob, Zed" was read as Zed Bob, but Bob may be on the staff list.
        may_be_two = len(people) == 1 and self._is_first_name(parts[0])
        if len(parts) == 2 and (may_be_one or may_be_two):
            guess = "; ".join(map(self._label, parts))
            raise _ask(piece, "could be one person or two. Who is it?", guess)
        return [person.name for person in people]

    def _is_first_name(self, name: str) -> bool:
        """Return whether a name is a staff member's first name or nickname."""
        return len(name.split()) == 1 and bool(self._names.nicknamed(name))

    def _likely_members(self, name: str) -> list[Member]:
        return self._members(name) or self._names.nicknamed(name)

    def _label(self, name: str) -> str:
        """Return the label of whom a name is likely to mean, or else the name itself."""
        return next((member.label for member in self._likely_members(name)), name)

    def _suggestion(self, name: str, day: date) -> str | None:
        """Return the label of the staff member to offer for a name, even if it is misspelled."""
        by_initials = self._names.with_initials(name) if INITIALS.fullmatch(name) else []
        members = by_initials or self._likely_members(name)
        if not members and not INITIALS.fullmatch(name):
            members = self._names.misspelled(name)
        return _on_staff(members, day)[0].label if members else None

    def _comma_parts(self, piece: str) -> list[str]:
        """Split a text at its commas, but keep a job title with the name before it."""
        parts: list[str] = []
        for part in filter(None, map(str.strip, split_at_commas(piece))):
            if parts and is_job(part) and not self._members(part):
                parts[-1] = f"{split_name(parts[-1]).name} ({part})"
            else:
                parts.append(part)
        return parts

    def _are_different_members(self, names: list[str]) -> bool:
        matches = [self._likely_members(name) for name in names]
        return all(matches) and len({members[0].uid for members in matches}) == len(names)

    def _look_last_name_first(self, names: list[str]) -> bool:
        """Return whether the names alternate between last and first names of different people.

        "Muñoz, Ana" does, at an office that has a Victor Muñoz and an Ana Cho.
        """
        if len(names) % 2 or not self._are_different_members(names):
            return False
        return all(map(self._is_last_name, names[::2])) and all(
            map(self._is_first_name, names[1::2])
        )

    def _is_last_name(self, name: str) -> bool:
        return any(words(name) == words(each.name.split()[-1]) for each in self._members(name))

    def _read_name(self, text: str, day: date) -> tuple[Participant, ...]:
        """Read one name. It gives nobody if the person was absent, and an answer can give many."""
        if (answered := self._answered(text, day)) is not None:
            return answered
        if is_blank(text) or _HEAD_COUNT.fullmatch(text):
            return ()
        if self._staff.called(read_name(text)):
            return (self._staff.participant(read_name(text), day),)
        name, note = split_name(text)
        if _GUEST_NOTE.matches(note) and not self._staff.called(read_name(name)):
            self._reading.assume(text, read_name(name))
            return (Participant(read_name(name)),)
        if self._was_absent(text, name, note, day):
            self._reading.assume(text, "absent")
            return ()
        if note and (answered := self._answered(name, day)) is not None:
            return answered
        return (self._member_or_guest(text, name, note, day),)

    def _was_absent(self, text: str, name: str, note: str, day: date) -> bool:
        """Return whether a name's note says that they were absent. Raise if that is unclear."""
        if note and (mentions_absence(note) or read_status(note) == NOT_HELD):
            if self._mentions_staff(note):
                doubt = "mentions an absence, which may be someone else's. Who did the drill?"
                raise _ask(text, doubt, self._suggestion(name, day) or name)
            return True
        if suggests_absence(note) or is_doubtful_note(note) or name.endswith(tuple(_FOOTNOTES)):
            name = name.rstrip(_FOOTNOTES)
            guess = IGNORE if suggests_absence(note) else self._suggestion(name, day) or name
            raise _ask(
                text, "may not have done this drill on this day. Who should get credit?", guess
            )
        return False

    def _mentions_staff(self, note: str) -> bool:
        """Return whether a note has a capitalized word that may be a staff member's name."""
        return any(
            self._members(word) or (word.istitle() and self._names.rivals(word))
            for word in re.findall(r"\b[A-Z]\w+", note)
        )

    def _member_or_guest(self, text: str, name: str, note: str, day: date) -> Participant:
        members = self._members(name)
        if members:
            rivals = [each for each in self._names.rivals(name) if each.tenure_on(day)]
            members = list(dict.fromkeys(_on_staff(members, day) + rivals))
        elif "@" in note:
            members = _on_staff(self._members(note), day)
        if not members:
            return self._guest(text, name, day)
        if len(members) > 1:
            labels = " or ".join(member.label for member in members)
            raise _ask(text, f"could be {labels}. Who is it?", members[0].label)
        self._reading.assume(text, members[0].label)
        return members[0].participant

    def _guest(self, text: str, name: str, day: date) -> Participant:
        """Return a guest with this name. Raise if it may be a staff member, or not a person."""
        if question := self._question_if_not_a_name(name, day):
            raise question
        if NUMBERED_PERSON.fullmatch(name):
            return Participant(read_name(name))
        guest = read_name(without_honorific(name))
        if near := self._suggestion(guest, day):
            doubt = f'is not on {self._staff.office}\'s staff list. Did you mean "{near}"?'
            tip = one_line(f"If this is a guest, answer {quoted(name)}.")
            raise AmbiguousCell(_ask(name, doubt, near).question._replace(tip=tip))
        if text != name:
            self._reading.assume(text, guest)
        return Participant(guest)

    def _question_if_not_a_name(self, name: str, day: date) -> AmbiguousCell | None:
        if read_group(name):
            doubt = f"Does {quoted(name)} mean everyone who was on the staff list that day?"
            guess = EVERYONE if self._staff else IGNORE
            return AmbiguousCell(
                Question("means", name, doubt, guess, (EVERYONE, IGNORE), "person")
            )
        if "@" in name:
            mailbox = name.partition("@")[0].replace(".", " ").replace("_", " ").title()
            doubt = f"is not an email address on {self._staff.office}'s staff list. Whose is it?"
            return _ask(name, doubt, self._suggestion(mailbox, day) or mailbox)
        if INITIALS.fullmatch(name):
            guess = self._suggestion(name, day) or IGNORE
            return _ask(name, "looks like initials. Whose are they?", guess)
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
            if word in (IGNORE, NOT_HELD):
                return ()
            if self._reading.is_same(value, text):
                # The name is right as it is written, so unless it is on the list, it is a guest.
                return self._staff.read(value, day)
            return self._answer_reader.read_answer(value.strip(), day)

        return self._reading.answer("means", text, read)

    @cached_property
    def _answer_reader(self) -> "_AnswerReader":
        return _AnswerReader(self._staff, Reading(Answers(means={EVERYONE: EVERYONE}), Answers()))

    def _everyone_on(self, day: date) -> tuple[Participant, ...]:
        """Return everyone who was on the staff list that day and was not excused."""
        return tuple(
            member.participant
            for member in self._staff.members
            if member.tenure_on(day)
            and not any(excusal.fact.span.contains(day) for excusal in member.excusals)
        )


class _AnswerReader(PeopleReader):
    """Reads an answer the way a cell is read, but takes the user's word for a guest's name."""

    def read_answer(self, answer: str, day: date) -> tuple[Participant, ...]:
        """Return the people in an answer. Raise `UserError` if the answer is itself unclear."""
        try:
            return self.read(answer, day)
        except ExceptionGroup as doubts:
            raise UserError(" ".join(map(str, doubts.exceptions))) from None

    def _was_absent(self, text: str, name: str, note: str, day: date) -> bool:
        # A guest's note is part of the name that the user chose: "Pat Doe (County)".
        return bool(self._members(name)) and super()._was_absent(text, name, note, day)

    def _guest(self, text: str, name: str, day: date) -> Participant:
        if members := _on_staff(self._names.nicknamed(name), day):
            raise UserError(
                f"{quoted(name)} may be {members[0].label}. Answer with the full name, or with "
                f'"{name} (guest)".'
            )
        return Participant(read_name(text))


def _on_staff(members: list[Member], day: date) -> list[Member]:
    """Return those who were on the staff list that day, or all of them if none were."""
    return [member for member in members if member.tenure_on(day)] or members


def _distinct(people: list[Participant]) -> tuple[Participant, ...]:
    return tuple({_identity(person): person for person in people}.values())


def _identity(person: Participant) -> str:
    return person.person or name_key(person.name)


def _ask(text: str, doubt: str, guess: str) -> AmbiguousCell:
    return AmbiguousCell(
        Question("means", text, f"{quoted(text)} {doubt}", guess, (IGNORE,), "person")
    )
