"""Rule packs, and the rulebook that they add up to."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from drilltrack.core.errors import UserError, closest, did_you_mean
from drilltrack.core.facts import Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.offices import Office, OfficeKind
from drilltrack.core.periods import EARLIEST, FOREVER, Cadence, Span
from drilltrack.core.text import lookup_key, one_line, words

Level = Literal["required", "recommended", "discretionary"]

# Words that people add to an element's name without changing what it means.
_FILLER = frozenset(["annual", "drill", "drills", "exercise", "test", "warning", "warnings"])
_LIST_ELEMENTS = NextStep("List the elements", Task.LIST_ELEMENTS)
_SEPARATOR = re.compile(r"[;,/&+|\n]|\band\b", re.IGNORECASE)


@dataclass(frozen=True)
class Element:
    """Something to drill: a row of Table 1."""

    id: str
    name: str
    group: str
    aliases: tuple[str, ...] = ()
    stand_alone: bool = False
    plan_alone: bool = False
    with_partner: bool = False

    @property
    def short_name(self) -> str:
        """Thus "Local Area Network (LAN) Failure" is "LAN Failure"."""
        return re.sub(r"^.+ \(([A-Z][A-Z0-9-]+)\)", r"\1", self.name)


@dataclass(frozen=True, kw_only=True)
class Scoped:
    """The offices and dates that a part of a pack applies to. An empty list means any."""

    section: str
    regions: tuple[str, ...] = ()
    kinds: tuple[OfficeKind, ...] = ()
    offices: tuple[str, ...] = ()
    in_force_from: date | None = None
    in_force_until: date | None = None

    @property
    def in_force(self) -> Span:
        return Span(self.in_force_from or EARLIEST, self.in_force_until or FOREVER)

    def applies_to(self, office: Office) -> bool:
        return (
            (not self.regions or office.region in self.regions)
            and (not self.kinds or office.kind in self.kinds)
            and (not self.offices or office.id in self.offices)
        )


@dataclass(frozen=True, kw_only=True)
class Rule(Scoped):
    """An obligation to drill each of some elements once a period."""

    elements: tuple[str, ...]
    cadence: Cadence
    level: Level
    opt_in: bool = False
    everyone: bool = False
    target: str | None = None
    follow_ups: tuple[str, ...] = ()
    note: str = ""

    @property
    def needs_tracking(self) -> bool:
        return self.opt_in or self.level == "discretionary"


@dataclass(frozen=True, kw_only=True)
class Pack:
    """One directive's elements and rules."""

    id: str
    title: str
    directive: str
    revised: date | None = None
    note: str = ""
    #: What its directive says of combining, if it allows only similar elements in one drill.
    similar_only: str = ""
    element: tuple[Element, ...] = ()
    rule: tuple[Rule, ...] = ()

    @property
    def revision(self) -> str:
        return f"revised {self.revised}" if self.revised else "undated"

    def cite(self, part: Scoped) -> str:
        return f"{self.directive}, {part.section}"


class CitedRule(NamedTuple):
    rule: Rule
    source: str


class Rulebook:
    def __init__(self, packs: Iterable[Pack]) -> None:
        self.packs = tuple(packs)
        self.elements = {element.id: element for pack in self.packs for element in pack.element}
        self.rules = [CitedRule(rule, pack.cite(rule)) for pack in self.packs for rule in pack.rule]
        self._positions = {element_id: n for n, element_id in enumerate(self.elements)}

    def element(self, element_id: str) -> Element:
        """An element by id. Records may outlive the pack that defined theirs."""
        return self.elements.get(element_id) or Element(element_id, element_id, "Other")

    def names_of(self, element_ids: Iterable[str]) -> str:
        return ", ".join(self.element(element_id).short_name for element_id in element_ids)

    def title_of(self, plan: Plan) -> str:
        """Its own title, or else its elements' names; or their group's, if there are many."""
        groups = {self.element(element).group for element in plan.elements}
        is_group = len(plan.elements) > 2 and len(groups) == 1
        return one_line(plan.title) or (groups.pop() if is_group else self.names_of(plan.elements))

    def doubt_about_combining(self, office: Office, element_ids: Sequence[str]) -> str | None:
        """Elements of one group are taken to be similar."""
        for pack in self.packs if element_ids[1:] else ():
            own = (e for e in pack.element if e.id in element_ids and not e.stand_alone)
            kinds = {element.group: element.id for element in own}
            if (
                pack.similar_only
                and len(kinds) > 1
                and any(r.applies_to(office) for r in pack.rule)
            ):
                return f"{pack.similar_only}, and {' and '.join(kinds.values())} are unlike."
        return None

    def position(self, element_id: str) -> tuple[int, str]:
        """Sorts elements in the order of Table 1."""
        return self._positions.get(element_id, len(self._positions)), element_id

    def in_order(self, element_ids: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(set(element_ids), key=self.position))

    @cached_property
    def _by_name(self) -> dict[str, str]:
        return {
            element_key(name): element.id
            for element in self.elements.values()
            for name in (element.name, *element.aliases, element.id)
        }

    def find(self, name: str) -> str | None:
        """The id of the element called `name`."""
        return name if name in self.elements else self._by_name.get(element_key(name))

    def suggest(self, name: str) -> str | None:
        near = closest(element_key(name), self._by_name, likeness=0.82)
        return self._by_name[near] if near else None

    def resolve(self, name: str) -> str:
        if element_id := self.find(name):
            return element_id
        raise UserError(
            f'"{name}" is not a known element.' + did_you_mean(self.suggest(name)), _LIST_ELEMENTS
        )

    def resolve_list(self, texts: Iterable[str]) -> tuple[str, ...]:
        """The elements in lists such as "Tornado / SVR" or "Freeze/Frost and fog"."""
        found = self.in_order(map(self.resolve, self._names(";".join(texts))))
        if not found:
            raise UserError("No element is named.", _LIST_ELEMENTS)
        return found

    def find_list(self, text: str) -> tuple[str, ...]:
        """Like `resolve_list`, but empty unless every name in the list is an element's."""
        found = [self.find(name) for name in self._names(text)]
        return self.in_order(filter(None, found)) if all(found) else ()

    def _names(self, text: str) -> Iterator[str]:
        pieces = [piece.strip() for piece in _SEPARATOR.split(text) if piece.strip()]
        while pieces:
            # A name may hold a separator, or have been typed as two arguments: flash flood.
            runs = range(min(len(pieces), 3), 1, -1)
            joinable = (n for n in runs if not all(map(self.find, pieces[:n])))
            length = next((n for n in joinable if self.find(" ".join(pieces[:n]))), 1)
            yield " ".join(pieces[:length])
            del pieces[:length]


def element_key(name: str) -> str:
    kept = "".join(word for word in words(name) if word not in _FILLER and word != "and")
    return kept or lookup_key(name)
