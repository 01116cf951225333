"""Describe any record, and how it changed, using the same labels as the forms."""

from collections.abc import Callable, Sequence

from drilltrack.core.codec import field_values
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
    Setting,
    Tracking,
)
from drilltrack.core.settings import setting_label, setting_text
from drilltrack.core.text import humanize

#: The labels of fields whose stored names would not make good ones.
_LABELS = {
    **Plan.texts,
    **Drill.texts,
    **Debrief.texts,
    "start": "From",
    "until": "To",
    "bound": "Must drill",
    "left": "First day off the staff list",
    "postings": "Later changes",
    "part": "Signed off by",
    "partner": "Partner office",
    "undone": "Import undone",
    "despite_partner": "Confirmed despite the partner's record",
}
#: Fields that would mean nothing to a reader.
_HIDDEN = ("first", "traces", "shared_names", "sha256", "drill", "kept_from")


class RecordText:
    """Describes records. Elements are shown by id, unless `name_elements` gives their names."""

    def __init__(self, name_elements: Callable[[Sequence[str]], str] = ", ".join) -> None:
        self._name_elements = name_elements

    def subject(self, fact: Fact) -> str:
        """Say what a record is about, as in "Exemption from Tornado"."""
        match fact:
            case Setting():
                return setting_label(fact.name, self._name_element)
            case Person():
                return fact.name or "Someone whose name is erased"
            case Tracking():
                return f"Tracking of {self._name_element(fact.element)}"
            case Exemption():
                return f"Exemption from {self._name_element(fact.element)}"
            case Duties():
                return f"Duties of the position {fact.position}"
        return humanize(fact.kind)

    def fields(self, fact: Fact) -> dict[str, str]:
        """Return the text of each field, by its label. A blank field has an empty text."""
        if isinstance(fact, Setting):
            return {self.subject(fact): setting_text(fact)}
        return {
            _LABELS.get(name) or humanize(name): self._field_text(fact, name, value)
            for name, value in field_values(fact).items()
            if name not in _HIDDEN
        }

    def summary(self, fact: Fact, without: Sequence[str] = ()) -> str:
        """Put the fields on one line, leaving out blank ones and those labeled in `without`."""
        return " · ".join(
            f"{label}: {text}"
            for label, text in self.fields(fact).items()
            if text and label not in without
        )

    def differences(self, before: Fact, after: Fact, without: Sequence[str] = ()) -> list[str]:
        old_fields, lines = self.fields(before), []
        for label, new in self.fields(after).items():
            old = old_fields.get(label)
            if new != old and label not in without:
                was = f" (was {old})" if old else ""
                lines.append(f"{label}: {new or 'none'}{was}")
        return lines

    def what_changed(self, revision: Revision, revisions: list[Revision]) -> list[str]:
        """Say how a revision differs from its parents. A first revision is described whole."""
        if not revision.parents:
            return [self.summary(revision.fact)]
        lines = [
            line
            for parent in _parent_facts(revision, revisions)
            for line in self.differences(parent, revision.fact)
        ]
        return list(dict.fromkeys(lines)) or ["Confirmed with no changes"]

    def _name_element(self, element: str) -> str:
        return self._name_elements([element])

    def _field_text(self, fact: Fact, name: str, value: object) -> str:
        match fact, name:
            case Duties(elements=elements), "elements":
                return "all" if elements is None else self._name_elements(elements) or "none"
            case Drill() | Plan() | Excusal(), "elements":
                return self._name_elements(fact.elements) or "all"
            case Exemption() | Tracking(), "element":
                return self._name_element(fact.element)
            case Person(), "bound":
                return "yes" if fact.bound else "no"
        return _value_text(name, value) if value else ""


def _value_text(name: str, value: object) -> str:
    if name == "part":
        return "the person" if value == "own" else "a manager"
    if name in ("type", "state"):
        return "Canceled" if value == "cancelled" else humanize(str(value))
    if isinstance(value, tuple):
        return "; ".join(map(str, value))
    return "yes" if value is True or name == "despite_partner" else str(value)


def _parent_facts(revision: Revision, revisions: list[Revision]) -> list[Fact]:
    parents = [other.fact for other in revisions if other.uid in revision.parents]
    # A parent that changed nothing is left out of the list, so use the revision before it.
    return parents or [revisions[revisions.index(revision) - 1].fact]
