"""Rule packs, and the rulebook that combines them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from operator import attrgetter
from typing import Literal, NamedTuple

from drilltrack.core.errors import UserError, closest, did_you_mean
from drilltrack.core.facts import Entry, Plan, Tracking
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.offices import Office, OfficeKind
from drilltrack.core.periods import EARLIEST, FOREVER, Cadence, Span
from drilltrack.core.text import lookup_key, one_line, words

Level = Literal["required", "recommended", "discretionary"]

# Words that people add to an element's name without changing what it means.
_FILLER = frozenset(["annual", "drill", "drills", "exercise", "test", "warning", "warnings"])
_LIST_ELEMENTS = NextStep("List the elements", Task.LIST_ELEMENTS)
_SEPARATOR = re.compile(r"[;,/&+|\n]|\band\b", re.IGNORECASE)
# The most pieces of a list that can make up the name of a pack's element.
_MAX_NAME_PIECES = 3
# How close a misspelled name must be to an element's name to get a suggestion, from 0 to 1.
_SUGGESTION_LIKENESS = 0.82
_OWN_GROUP = "The office's own"
#: This word is an alias of Service Backup, but some offices have backup tests of their own.
BACKUP = "backup"


@dataclass(frozen=True)
class Element:
    """Something that an office drills, such as a row of Table 1."""

    id: str
    name: str
    group: str
    aliases: tuple[str, ...] = ()
    #: It counts only if it is the drill's only element.
    stand_alone: bool = False
    #: The planner never combines it with other elements.
    plan_alone: bool = False
    #: It is drilled with a backup partner.
    with_partner: bool = False

    @property
    def short_name(self) -> str:
        """Return the name with its acronym in place of the words that the acronym stands for.

        For example, "Local Area Network (LAN) Failure" becomes "LAN Failure".
        """
        return re.sub(r"^.+ \(([A-Z][A-Z0-9-]+)\)", r"\1", self.name)


@dataclass(frozen=True, kw_only=True)
class Scoped:
    """The offices and dates that an entry in a pack applies to. An empty list matches all."""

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
    """A rule that says to drill each of its elements once in every period."""

    elements: tuple[str, ...]
    cadence: Cadence
    level: Level
    #: The rule applies only to offices that choose to track the element.
    opt_in: bool = False
    #: Each person must drill, not just the office as a whole.
    everyone: bool = False
    #: The season target, as MM-DD.
    target: str | None = None
    #: The text of each action item that a drill opens.
    follow_ups: tuple[str, ...] = ()
    note: str = ""

    @property
    def needs_tracking(self) -> bool:
        """Return True if the rule applies only while an office chooses to track the element."""
        return self.opt_in or self.level == "discretionary"


@dataclass(frozen=True, kw_only=True)
class Pack:
    """One directive's elements and rules."""

    id: str
    title: str
    directive: str
    revised: date | None = None
    note: str = ""
    #: If the directive allows only similar elements in one drill, the sentence that says so.
    similar_only: str = ""
    # These names are singular to match the [[element]] and [[rule]] tables in the TOML.
    element: tuple[Element, ...] = ()
    rule: tuple[Rule, ...] = ()

    @property
    def revision(self) -> str:
        return f"revised {self.revised}" if self.revised else "undated"

    def cite(self, scoped: Scoped) -> str:
        return f"{self.directive}, {scoped.section}"


class CitedRule(NamedTuple):
    """A rule, with the directive and section that it comes from."""

    rule: Rule
    source: str


class Rulebook:
    """The elements and rules of all the packs that a database uses, and its offices' own elements.

    It can name any office's element. To read what was typed for one office, use `for_offices`.
    """

    def __init__(self, packs: Iterable[Pack], trackings: Iterable[Entry[Tracking]] = ()) -> None:
        self.packs = tuple(packs)
        self._pack_elements = {each.id: each for pack in self.packs for each in pack.element}
        self._definitions = [entry for entry in trackings if entry.fact.name]
        self._own_elements = {
            fact.element: Element(fact.element, fact.name, _OWN_GROUP, plan_alone=True)
            for fact in sorted(
                (entry.fact for entry in self._definitions), key=attrgetter("element")
            )
            # An office can never redefine a pack's element.
            if fact.name and fact.element not in self._pack_elements
        }
        self.elements = self._pack_elements | self._own_elements
        self.rules = [CitedRule(rule, pack.cite(rule)) for pack in self.packs for rule in pack.rule]
        self._positions = {element_id: index for index, element_id in enumerate(self.elements)}

    def for_offices(self, *office_ids: str) -> "Rulebook":
        """Return the rulebook without the elements that only other offices have added."""
        kept = [entry for entry in self._definitions if entry.office in office_ids]
        return self if len(kept) == len(self._definitions) else Rulebook(self.packs, kept)

    def elements_for(self, office_id: str) -> list[Element]:
        """Return the packs' elements, and then the office's own."""
        return list(self.for_offices(office_id).elements.values())

    def own_elements(self, office_id: str) -> dict[str, Tracking]:
        """Return the latest definition of each element that the office has added, by id."""
        return {e.fact.element: e.fact for e in self._definitions if e.office == office_id}

    def is_own(self, element_id: str) -> bool:
        """Return whether some office added the element, and no pack has it."""
        return element_id in self._own_elements

    def element(self, element_id: str) -> Element:
        """Return the element with this id, or a placeholder if its pack has been removed."""
        return self.elements.get(element_id) or Element(element_id, element_id, "Other")

    def names_of(self, element_ids: Iterable[str]) -> str:
        return ", ".join(self.element(element_id).short_name for element_id in element_ids)

    def title_of(self, plan: Plan) -> str:
        """Return the plan's title, or else the names of its elements.

        Three or more elements from a single group are called by the group's name.
        """
        if title := one_line(plan.title):
            return title
        groups = {self.element(element).group for element in plan.elements}
        if len(plan.elements) > 2 and len(groups) == 1:
            return groups.pop()
        return self.names_of(plan.elements)

    def combining_warning(self, office: Office, element_ids: Sequence[str]) -> str | None:
        """Return a warning if the office's directive doesn't allow these elements in one drill.

        Elements in the same group are considered similar.
        """
        if len(element_ids) < 2:
            return None
        for pack in self.packs:
            if not pack.similar_only:
                continue
            one_per_group = {
                element.group: element.id
                for element in pack.element
                if element.id in element_ids and not element.stand_alone
            }
            if len(one_per_group) > 1 and any(rule.applies_to(office) for rule in pack.rule):
                names = " and ".join(one_per_group.values())
                return f"{pack.similar_only}, but {names} are not similar."
        return None

    def position(self, element_id: str) -> tuple[int, str]:
        """Return a key that sorts elements in the order of Table 1."""
        return self._positions.get(element_id, len(self._positions)), element_id

    def in_order(self, element_ids: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted(set(element_ids), key=self.position))

    @cached_property
    def _by_name(self) -> dict[str, str]:
        own = {
            element_key(name): element.id
            for element in self._own_elements.values()
            for name in (element.short_name, element.name)
        }
        # If a pack uses the same name, it means the pack's element.
        return own | {
            element_key(name): element.id
            for element in self._pack_elements.values()
            for name in (element.name, *element.aliases, element.id)
        }

    def find(self, name: str) -> str | None:
        """Return the id of the element with this id, name or alias, or None if there is none."""
        return name if name in self.elements else self._by_name.get(element_key(name))

    def suggest(self, name: str) -> str | None:
        """Return the id of the element that `name` is probably a misspelling of."""
        similar_key = closest(element_key(name), self._by_name, likeness=_SUGGESTION_LIKENESS)
        return self._by_name[similar_key] if similar_key else None

    def resolve(self, name: str) -> str:
        """Return the id of the element called `name`, or raise `UserError`."""
        if element_id := self.find(name):
            return element_id
        raise UserError(
            f'"{name}" is not a known element.' + did_you_mean(self.suggest(name)), _LIST_ELEMENTS
        )

    def resolve_list(self, texts: Iterable[str]) -> tuple[str, ...]:
        """Return the element ids in lists such as "Tornado / SVR", or raise `UserError`."""
        found = self.in_order(map(self.resolve, self._split_names(";".join(texts))))
        if not found:
            raise UserError("Choose at least one element.", _LIST_ELEMENTS, field="element")
        return found

    def find_list(self, text: str) -> tuple[str, ...]:
        """Return the element ids in a list, or an empty tuple if any name is unknown."""
        found = [self.find(name) for name in self._split_names(text)]
        return self.in_order(filter(None, found)) if all(found) else ()

    def says_only_backup(self, text: str) -> bool:
        """Return whether a text has the word "backup", without saying "service backup"."""
        key, usual = element_key(text), self.find(BACKUP)
        full_names = (name for name, found in self._by_name.items() if found == usual)
        return BACKUP in key and not any(name in key for name in full_names if name != BACKUP)

    def own_backups(self, office: Office) -> tuple[str, ...]:
        """Return the backup tests that the rules give an office instead of Service Backup."""
        backups = self.in_order(
            element
            for rule, _ in self.rules
            if rule.applies_to(office)
            for element in rule.elements
            if self.element(element).with_partner
        )
        return () if self.find(BACKUP) in backups else backups

    def readings_at(
        self, office: Office, text: str, found: tuple[str, ...]
    ) -> list[tuple[str, ...]]:
        """Return each thing that the elements `found` in a text could mean at an office.

        "Backup" alone is the office's own backup test, so there is a reading for each that it has.
        """
        usual = self.find(BACKUP)
        if usual not in found or not self.says_only_backup(text):
            return [found]
        if not (backups := self.own_backups(office)):
            return [found]
        others = tuple(element for element in found if element != usual)
        # In "Backup (TPC)", the rest of the text says which test it was.
        if any(self.element(element).with_partner for element in others):
            return [others]
        return [self.in_order([*others, backup]) for backup in backups]

    def resolve_at(self, office: Office, texts: Sequence[str]) -> tuple[str, ...]:
        """Return the element ids in lists that were typed for an office, or raise `UserError`."""
        readings = self.readings_at(office, ";".join(texts), self.resolve_list(texts))
        if len(readings) > 1:
            backups = self.own_backups(office)
            raise UserError(
                f"{office.id} has {len(backups)} backup tests. Choose from: {', '.join(backups)}.",
                field="element",
            )
        return readings[0]

    def _split_names(self, text: str) -> Iterator[str]:
        pieces = list(self._pieces(text)) if self._own_elements else _pieces_of(text)
        while pieces:
            length = self._pieces_in_first_name(pieces)
            yield " ".join(pieces[:length])
            del pieces[:length]

    def _pieces_in_first_name(self, pieces: list[str]) -> int:
        """Return how many of the leading pieces make up one name.

        A name may contain a separator, or may have been typed as two arguments, like `flash flood`.
        Pieces that are all valid names by themselves are not joined.
        """
        for length in range(min(len(pieces), self._max_name_pieces), 1, -1):
            leading = pieces[:length]
            if not all(map(self.find, leading)) and self.find(" ".join(leading)):
                return length
        return 1

    @cached_property
    def _max_name_pieces(self) -> int:
        own = (len(_pieces_of(element.name)) for element in self._own_elements.values())
        return max([_MAX_NAME_PIECES, *own])

    def _pieces(self, text: str) -> Iterator[str]:
        """Split a list. An own element stays whole, even if the parts of its name are elements."""
        for item in text.split(";"):
            item = item.strip()
            yield from [item] if self.is_own(self.find(item) or "") else _pieces_of(item)


def _pieces_of(text: str) -> list[str]:
    return [piece.strip() for piece in _SEPARATOR.split(text) if piece.strip()]


def element_key(name: str) -> str:
    """Return the lookup key for an element's name, ignoring filler words such as "drill"."""
    kept = "".join(word for word in words(name) if word not in _FILLER and word != "and")
    return kept or lookup_key(name)
