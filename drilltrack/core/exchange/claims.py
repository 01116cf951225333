"""A drill taken apart into claims, each of which stands or falls by itself."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from drilltrack.core.facts import Drill
from drilltrack.core.names import name_key
from drilltrack.core.text import lines_of, printable

#: A field and one thing in it: a name, a line of text or a value.
Claim = tuple[str, str]
#: Each claim with the value to show for it.
Claims = dict[Claim, Any]

HELD: Claim = ("held", "")
PEOPLE = "people"
_OPTIONAL = ("type", "partner", "start", "end")


def claims_of(drill: Drill) -> Claims:
    if drill.void:
        return {}
    claims: Claims = {HELD: True}
    for participant in drill.people:
        claims[PEOPLE, name_key(participant.name)] = participant
    for field in Drill.texts:
        # As a sheet shows them, so that a text which has been through one is the same text.
        claims |= {
            (field, printable(line)): line for line in lines_of(getattr(drill, field)) if line
        }
    for field in _OPTIONAL:
        # Being a real event is part of what the record is, and no detail of it.
        if (value := getattr(drill, field)) and value != "real-event":
            claims[field, value] = value
    return claims


def keeping(drill: Drill, kept: Collection[Claim]) -> Drill:
    """`drill`, less its names and details that are not among `kept`."""
    lost = claims_of(drill).keys() - kept
    changed: dict[str, Any] = {field: None for field, _ in lost if field in _OPTIONAL}
    for field in Drill.texts.keys() & {field for field, _ in lost}:
        lines = (
            line for line in lines_of(getattr(drill, field)) if (field, printable(line)) not in lost
        )
        changed[field] = "\n".join(lines).strip()
    people = (each for each in drill.people if (PEOPLE, name_key(each.name)) not in lost)
    return replace(drill, people=tuple(people), **changed)


def adding(drill: Drill, claims: Mapping[Claim, Any]) -> Drill:
    """`drill`, with those of `claims` that it lacks and has room for."""
    held = claims_of(drill)
    for claim, value in claims.items():
        field = claim[0]
        if claim in held:
            continue
        if field == PEOPLE:
            if not any(value.person and value.person == each.person for each in drill.people):
                drill = replace(drill, people=(*drill.people, value))
        elif field in Drill.texts:
            text: Any = f"{getattr(drill, field)}\n{value}".lstrip("\n")
            drill = replace(drill, **{field: text})
        elif not getattr(drill, field):
            drill = replace(drill, **{field: value})
    return drill
