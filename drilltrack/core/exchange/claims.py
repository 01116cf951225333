"""A drill split into claims, so that a merge can keep or drop each one separately.

A drill claims that it took place, that each person took part, each line of its text fields, and
each optional value that it has. Its date and elements are not claims: they say which drill it is.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from drilltrack.core.facts import Drill
from drilltrack.core.names import name_key
from drilltrack.core.text import lines_of, printable

#: A field and one item in it, such as ("notes", "The radio failed") or ("partner", "OAX").
Claim = tuple[str, str]
#: Each claim, with the value that it puts in the drill.
Claims = dict[Claim, Any]

TOOK_PLACE: Claim = ("held", "")
PEOPLE = "people"
_OPTIONAL_FIELDS = ("type", "partner", "start", "end")


def claims_of(drill: Drill) -> Claims:
    """Return the claims that a drill makes. A void drill makes none."""
    if drill.void:
        return {}
    claims: Claims = {TOOK_PLACE: True}
    for participant in drill.people:
        claims[PEOPLE, name_key(participant.name)] = participant
    for field in Drill.texts:
        for line in lines_of(getattr(drill, field)):
            # The key is the line as a sheet shows it, so it still matches after an export.
            if line:
                claims[field, printable(line)] = line
    for field in _OPTIONAL_FIELDS:
        value = getattr(drill, field)
        # Being a real event is part of a drill's identity, so it is not a claim.
        if value and value != "real-event":
            claims[field, value] = value
    return claims


def with_only(drill: Drill, kept: Collection[Claim]) -> Drill:
    """Return the drill without the names and details that are not in `kept`."""
    lost = claims_of(drill).keys() - kept
    changed: dict[str, Any] = {}
    for field in {field for field, _ in lost}:
        if field in _OPTIONAL_FIELDS:
            changed[field] = None
        elif field in Drill.texts:
            lines = lines_of(getattr(drill, field))
            kept_lines = [line for line in lines if (field, printable(line)) not in lost]
            changed[field] = "\n".join(kept_lines).strip()
    people = (person for person in drill.people if (PEOPLE, name_key(person.name)) not in lost)
    return replace(drill, people=tuple(people), **changed)


def with_claims(drill: Drill, claims: Mapping[Claim, Any]) -> Drill:
    """Return the drill with `claims` added. An optional field that has a value keeps that value."""
    existing = claims_of(drill)
    for claim, value in claims.items():
        if claim in existing:
            continue
        field, _ = claim
        if field == PEOPLE:
            # The same person may already be on the drill under another name.
            if not any(value.person and value.person == other.person for other in drill.people):
                drill = replace(drill, people=(*drill.people, value))
        elif field in Drill.texts:
            text: Any = f"{getattr(drill, field)}\n{value}".lstrip("\n")
            drill = replace(drill, **{field: text})
        elif not getattr(drill, field):
            drill = replace(drill, **{field: value})
    return drill
