"""Finds the staff members that a name could mean, when it is shortened or is a nickname."""

from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cache, cached_property
from typing import TYPE_CHECKING

from drilltrack.core.errors import UserError, closest
from drilltrack.core.names import SUFFIXES, read_name
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.text import lookup_key
from drilltrack.readers.values.names import are_initials_of, without_honorific

if TYPE_CHECKING:
    from nicknames import NickNamer

_MOST_INITIALS = 3
#: How alike a single word must be to a first or last name, from 0 to 1, to be suggested for it.
_MIN_LIKENESS = 0.85


class StaffNames:
    """The names that one office's staff may go by in a sheet."""

    def __init__(self, staff: Staff) -> None:
        self._staff = staff

    def members(self, text: str) -> list[Member]:
        """Return who a full name, email address, first name, last name or "L. Park" could be."""
        if not (name := self._name_in(text)):
            return []
        if found := self._staff.called(name):
            return found
        is_initials = name.isupper() and len(name) <= _MOST_INITIALS
        return [] if is_initials else self._short_forms.get("".join(_parts_of(name)), [])

    def nicknamed(self, text: str) -> list[Member]:
        """Return who may go by a name such as "Bob", "Bob H." or "Bob Hansen", likeliest first.

        A nickname is only ever a suggestion, and never gives credit by itself.
        """
        given, candidates = self._candidates(text)
        found = [each for each in candidates if _are_related(given, _given_name(each))]
        return sorted(found, key=lambda each: _likelihood(given, _given_name(each)), reverse=True)

    def rivals(self, text: str) -> list[Member]:
        """Return who else a short name may mean: "Mike" is Mike Dahl, but also Michael Tran."""
        given, candidates = self._candidates(text)
        return [each for each in candidates if _given_name(each) in _full_forms(given)]

    def misspelled(self, name: str) -> list[Member]:
        """Return whose name this nearly is, or who has its last name and first initial."""
        if near := self._staff.near_miss(name):
            return self._staff.called(near)
        parts = _parts_of(name)
        if len(parts) == 1 and (near := closest(parts[0], self._short_forms, _MIN_LIKENESS)):
            return self._short_forms[near]
        return [
            member
            for member in self._staff.members
            if parts and _parts_of(member.name)[-1:] == parts[-1:]
            if _given_name(member)[:1] == parts[0][:1]
        ]

    def with_initials(self, text: str) -> list[Member]:
        return [member for member in self._staff.members if are_initials_of(text, member.name)]

    def _candidates(self, text: str) -> tuple[str, list[Member]]:
        """Return a text's first name, and the people whose last names fit the rest of it."""
        name = self._name_in(text)
        if not _parts_of(name) or self._staff.called(name):
            return "", []
        given, *rest = _parts_of(name)
        return given, [each for each in self._staff.members if _starts_last_name(rest, each)]

    def _name_in(self, text: str) -> str:
        """Return the text as one person's name, or "" if it cannot be anyone on the staff list."""
        try:
            return read_name(without_honorific(text)) if self._staff else ""
        except UserError:
            return ""

    @cached_property
    def _short_forms(self) -> dict[str, list[Member]]:
        """Return the staff members that each shortened form of a name could mean."""
        forms: dict[str, list[Member]] = {}
        for member in self._staff.members:
            given, others = _given_name(member), _other_names(member)
            last = others[-1] if others else given
            for form in {
                given + "".join(others),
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


def _parts_of(name: str) -> list[str]:
    """Return the lookup key of each part of a name, without any middle initials."""
    parts = [lookup_key(part) for part in name.replace(".", " ").split()]
    if len(parts) <= 2:
        return parts
    first, *middle, last = parts
    return [first, *(part for part in middle if len(part) > 1), last]


def _given_name(member: Member) -> str:
    return lookup_key(member.name.split()[0])


def _other_names(member: Member) -> list[str]:
    return _without_suffixes(map(lookup_key, member.name.split()[1:]))


def _without_suffixes(parts: Iterable[str]) -> list[str]:
    return [part for part in parts if part not in SUFFIXES]


def _starts_last_name(parts: list[str], member: Member) -> bool:
    """Return whether the parts are the start of a member's last name, or there are none."""
    start = "".join(_without_suffixes(parts))
    if not start:
        return True
    others = _other_names(member)
    return any("".join(others[first:]).startswith(start) for first in range(len(others)))


def _are_related(name: str, other: str) -> bool:
    # The list does not link every pair directly. It links Katie to Katherine only through Katy.
    return not _relatives(name).isdisjoint(_relatives(other))


def _likelihood(name: str, other: str) -> tuple[bool, float]:
    """Return a key that ranks a direct link first, and then the closer spelling."""
    return other in _relatives(name), SequenceMatcher(None, name, other).ratio()


def _relatives(name: str) -> set[str]:
    return {name} | _full_forms(name) | _nicknamer().nicknames_of(name)


def _full_forms(name: str) -> set[str]:
    return _nicknamer().canonicals_of(name)


@cache
def _nicknamer() -> "NickNamer":
    # A sheet that has only full names never needs this library.
    from nicknames import NickNamer

    return NickNamer()
