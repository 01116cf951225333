"""A record and its changes in the words of the forms, where the terminal gives stored fields."""

from collections.abc import Sequence
from datetime import date

from flask import g

from drilltrack.core.codec import values_in
from drilltrack.core.compliance.profile import NONE, OFF
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import (
    Debrief,
    Drill,
    Duties,
    Excusal,
    Exemption,
    Fact,
    Person,
    Plan,
    Posting,
    Setting,
    Tracking,
)
from drilltrack.writers.text import labels

BASES = {
    "calendar": "January to December",
    "fiscal": "October to September",
    "rolling": "Twelve months from each drill",
}

_SETTINGS = {
    "since": "Start of tracking",
    "basis": "The office's year",
    "email": "Address for the manager's digest",
    "notify": "Surrounding offices",
    "masthead": "Name in a product's header",
    "shift": "Shift code",
    "contact": "Contact",
}
_HEADINGS = {
    **Plan.texts,
    **Drill.texts,
    **Debrief.texts,
    "start": "From",
    "until": "To",
    "email": "E-mail",
    "bound": "Must drill",
    "left": "First day gone",
    "postings": "Later changes",
    "part": "Signed off by",
    "partner": "Partner office",
    "undone": "Import undone",
}
_UNSHOWN = ("first", "traces", "shared_names", "sha256", "drill")


def subject(fact: Fact) -> str:
    """What a record is about."""
    match fact:
        case Setting():
            return _setting_name(fact.name)
        case Person():
            return fact.name or "Someone whose name is erased"
        case Tracking():
            return f"Tracking of {_names([fact.element])}"
        case Exemption():
            return f"Exemption from {_names([fact.element])}"
        case Duties():
            return f"Duties of the position {fact.position}"
    return labels.spoken(fact.kind)


def particulars(fact: Fact) -> dict[str, str]:
    """What a record holds, by heading. A blank field is an empty text."""
    if isinstance(fact, Setting):
        return {subject(fact): _setting_value(fact)}
    return {
        _HEADINGS.get(name) or labels.spoken(name.replace("_", " ")): _text(fact, name, field)
        for name, field in values_in(fact).items()
        if name not in _UNSHOWN
    }


def summary(fact: Fact, without: Sequence[str] = ()) -> str:
    held = particulars(fact).items()
    return " · ".join(f"{name}: {text}" for name, text in held if text and name not in without)


def differences(before: Fact, after: Fact, without: Sequence[str] = ()) -> list[str]:
    old = particulars(before)
    return [
        f"{name}: {text or 'none'}" + (f" (was {old[name]})" if old.get(name) else "")
        for name, text in particulars(after).items()
        if text != old.get(name) and name not in without
    ]


def what_changed(revision: Revision, revisions: list[Revision]) -> list[str]:
    """How a revision differs from the ones that it was built on."""
    if not revision.parents:
        return [summary(revision.fact)]
    parents = labels.built_on(revision, revisions)
    lines = (line for parent in parents for line in differences(parent, revision.fact))
    return list(dict.fromkeys(lines)) or ["Confirmed as it stood"]


def _names(elements: Sequence[str]) -> str:
    return str(g.site.rulebook.names_of(elements))


def _text(fact: Fact, name: str, field: object) -> str:
    if name == "elements" and isinstance(fact, Duties):
        return "all" if fact.elements is None else _names(fact.elements) or "none"
    if name == "elements" and isinstance(fact, Drill | Plan | Excusal):
        return _names(fact.elements) or "all"
    if name == "postings" and isinstance(fact, Person):
        return "; ".join(map(_posting, fact.postings))
    if name == "bound":
        return "yes" if field else "no"
    if not field:
        return ""
    if name == "element":
        return _names([str(field)])
    if name == "part":
        return "the person" if field == "own" else "a manager"
    return labels.spoken(str(field)) if name in ("type", "state") else labels.value(field)


def _posting(posting: Posting) -> str:
    position = [] if posting.position is None else [posting.position or "no position"]
    bound = [] if posting.bound is None else ["must drill" if posting.bound else "need not drill"]
    return f"{' and '.join(position + bound)} from {posting.start}"


def _setting_name(name: str) -> str:
    family, _, key = name.partition(":")
    if family == "target":
        return f"Season target for {_names([key])}"
    if family == "backup":
        return f"{labels.spoken(key)} backup"
    if family == "blackout":
        return f"Blackout from {key.replace('..', ' to ')}"
    return f"{_SETTINGS.get(family) or labels.spoken(family)} {key}".strip()


def _setting_value(setting: Setting) -> str:
    family, value = setting.name.partition(":")[0], setting.value
    if not value:
        return "the usual one" if family in ("target", "backup") else ""
    if family == "target" and value != NONE:
        day = date.fromisoformat(f"2001-{value}")
        return f"{day:%B} {day.day}"
    if family == "shift" and value == OFF:
        return "absent"
    if family in ("backup", "notify"):
        return value.replace(";", ", ")
    return BASES.get(value, value) if family == "basis" else value
